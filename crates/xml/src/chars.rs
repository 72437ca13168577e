//! The character classes of XML 1.0, fifth edition.

use std::borrow::Cow;

/// Whether `c` is XML white space. A no-break space is not.
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether `text` holds nothing but XML white space.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_space(byte.into()))
}

/// Whether `c` may stand in an XML document at all.
pub fn is_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// Whether a name may begin with `c`.
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// Whether a name may contain `c`.
pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// Whether `text` is an XML name; colons are allowed.
pub fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

/// Whether `text` is a name without a colon.
pub fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// Trims `text` and reduces each run of white space to one space.
pub fn collapse(text: &str) -> Cow<'_, str> {
    let text = text.trim_matches(is_space);
    if !text.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r')) && !text.contains("  ") {
        return text.into();
    }
    text.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").into()
}

/// The first character of `text` that XML forbids, with its offset.
pub(crate) fn first_forbidden(text: &str) -> Option<(usize, char)> {
    const CHUNK: usize = 64;
    // 0xEF leads U+FFFE and U+FFFF. The test has no branch, so that whole chunks are vectorised.
    let suspect = |b: u8| ((b < 0x20) & (b != b'\n') & (b != b'\t') & (b != b'\r')) | (b == 0xEF);
    let chunks = text.as_bytes().chunks(CHUNK).enumerate();
    chunks
        .filter(|(_, chunk)| chunk.iter().fold(false, |any, &byte| any | suspect(byte)))
        .flat_map(|(index, chunk)| index * CHUNK..index * CHUNK + chunk.len())
        .filter_map(|at| Some((at, text.get(at..)?.chars().next()?)))
        .find(|&(_, c)| !is_char(c))
}

/// The text of a character reference or predefined entity, given what stands between `&` and `;`.
pub(crate) fn builtin_reference(name: &str) -> Option<char> {
    let code = |digits: &str, radix| {
        let unsigned = !digits.starts_with('+');
        char::from_u32(u32::from_str_radix(digits, radix).ok().filter(|_| unsigned)?)
    };
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(digits) => code(digits, 16),
            None => code(name.strip_prefix('#')?, 10),
        },
    }
}

/// The text of an entity from the ISO sets, which TEI's DTDs and HTML share.
pub(crate) fn iso_entity(name: &str) -> Option<&'static str> {
    let text = htmlize::ENTITIES.get(format!("&{name};").as_bytes())?;
    std::str::from_utf8(text).ok()
}
