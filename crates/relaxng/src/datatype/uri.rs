//! URI references by RFC 2396, with the characters that XLink would escape let through.

pub(crate) fn scheme(text: &str) -> Option<&str> {
    let end = text.bytes().position(|byte| b":/?#".contains(&byte))?;
    text[end..].starts_with(':').then(|| &text[..end])
}

pub(crate) fn is_valid(text: &str) -> bool {
    let is_escape = |rest: &str| {
        rest.get(..2).is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let special = |byte: u8| b"%#:[]/".contains(&byte);
    if !text.bytes().skip(usize::from(text.starts_with('#'))).any(special) {
        return true;
    }
    let (mut rest, fragment) = text.split_once('#').unwrap_or((text, ""));
    if fragment.contains('#') || !text.split('%').skip(1).all(is_escape) {
        return false;
    }
    if let Some(scheme) = scheme(rest) {
        rest = &rest[scheme.len() + 1..];
        let sound = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
        if !sound || !rest.starts_with('/') {
            return sound && !rest.is_empty();
        }
    }
    let mut path = rest.split('?').next().unwrap_or_default();
    if let Some(after) = path.strip_prefix("//") {
        let authority;
        (authority, path) = after.split_at(after.find('/').unwrap_or(after.len()));
        if (rest == "//" && !text.contains('#'))
            || (authority.contains(['[', ']']) && !is_ipv6(authority))
        {
            return false;
        }
    }
    !path.contains(['[', ']'])
}

fn is_ipv6(authority: &str) -> bool {
    let host =
        authority.rsplit('@').next().and_then(|host| host.strip_prefix('[')?.split_once(']'));
    host.is_some_and(|(address, port)| {
        let is_port = port
            .strip_prefix(':')
            .map_or(port.is_empty(), |digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
        is_port && address.parse::<std::net::Ipv6Addr>().is_ok()
    })
}

/// A single letter before the colon is a drive.
pub(crate) fn is_remote(path: &str) -> bool {
    path.starts_with("//")
        || path.starts_with("\\\\")
        || scheme(path).is_some_and(|scheme| scheme.len() > 1)
}

/// The path of what `href` names, from within the file at the path `base`.
pub(crate) fn resolve(base: &str, href: &str) -> String {
    let local = ["file://localhost", "file://", "file:"]
        .iter()
        .find_map(|start| href.strip_prefix(start).filter(|rest| rest.starts_with('/')));
    let href = local.unwrap_or(href);
    if href.is_empty() || is_remote(href) {
        return if href.is_empty() { base } else { href }.into();
    }
    let absolute = href.starts_with('/') || scheme(href).is_some();
    let folder =
        if absolute { "" } else { &base[..base.rfind(['/', '\\']).map_or(0, |at| at + 1)] };
    let joined =
        format!("{folder}{}", percent_encoding::percent_decode_str(href).decode_utf8_lossy());
    let mut parts: Vec<&str> = Vec::new();
    for part in joined.split('/').filter(|&part| part != ".") {
        if part != ".." || parts.pop_if(|last| !matches!(*last, "" | "..")).is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}
