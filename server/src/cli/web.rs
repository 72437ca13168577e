//! Web addresses given as options.

/// The part of a web address after its host.
pub fn path_of(url: &str) -> Result<&str, &'static str> {
    let rest = url
        .strip_prefix("https://")
        .or(url.strip_prefix("http://"))
        .ok_or("it must begin with https:// or http://")?;
    let (host, path) = rest.split_once('/').unwrap_or((rest, ""));
    let plain = !host.is_empty()
        && host.chars().all(|c| c.is_ascii_alphanumeric() || "-.:[]{}".contains(c));
    plain.then_some(path).ok_or("its host is not valid")
}

pub fn site_url(url: &str) -> Result<String, &'static str> {
    path_of(url)?
        .is_empty()
        .then(|| url.trim_end_matches('/').into())
        .ok_or("the site must be at the root of its host")
}
