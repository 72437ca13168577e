//! Removing the punctuation that cataloguers put between the parts of a description.

use unicode_normalization::UnicodeNormalization;

/// Words whose full stop is their own.
const ABBREVIATIONS: [&str; 38] = [
    "aufl", "ausg", "b", "bros", "ca", "cie", "co", "col", "comp", "corp", "dept", "dr", "ed",
    "enl", "esq", "etc", "facsim", "facsims", "ill", "illus", "inc", "jr", "ltd", "mass", "mr",
    "mrs", "no", "ont", "p", "port", "ports", "pp", "rev", "sr", "st", "v", "vol", "éd",
];

/// `text` in composed form with single spaces, or `None` if it is empty.
pub(crate) fn tidy(text: &str) -> Option<String> {
    // Marks of direction and of non-filing words are for catalogue software, not for readers.
    let marks =
        |c: &char| (c.is_control() && !c.is_whitespace()) || matches!(c, '\u{200E}' | '\u{200F}');
    let text: String = once_encoded(text).chars().filter(|c| !marks(c)).nfc().collect();
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}

/// Undoes UTF-8 that was taken for Latin-1 and encoded again, as in "rÃ¶misch".
fn once_encoded(text: &str) -> String {
    let bytes: Option<Vec<u8>> = text.chars().map(|c| u8::try_from(c).ok()).collect();
    let telling = text.contains(['Â', 'Ã', 'Ä', 'Å', 'Ì', 'Ð', 'â']);
    bytes
        .filter(|_| telling)
        .and_then(|bytes| String::from_utf8(bytes).ok())
        .unwrap_or_else(|| text.into())
}

/// [`tidy`], less the separator or full stop at the end and any bracket that has lost its partner.
pub(crate) fn clean(text: &str) -> Option<String> {
    let text = tidy(text)?;
    let separators = [' ', '/', ':', ';', ',', '=', '+', '،', '؛'];
    let mut text = text.trim_end_matches(separators).trim_start_matches([' ', ':', ';', ',', '=']);
    if let Some(stem) = text.strip_suffix('.').filter(|stem| !keeps_stop(stem)) {
        text = stem.trim_end_matches(separators);
    }
    let text = match (text.contains('['), text.contains(']')) {
        (true, false) => format!("{text}]"),
        (false, true) => format!("[{text}"),
        _ => text.into(),
    };
    tidy(&text.replace(" : ", ": ").replace(" ; ", "; "))
}

fn keeps_stop(stem: &str) -> bool {
    let word = stem.rsplit([' ', '.', '-', '(', '[']).next().unwrap_or_default();
    let initial = word.chars().count() == 1 && word.chars().all(char::is_alphabetic);
    initial || stem.ends_with("..") || ABBREVIATIONS.contains(&word.to_lowercase().as_str())
}

/// A place or publisher, unless the text only says that there is none.
pub(crate) fn known(text: &str) -> Option<String> {
    let letters: String =
        text.chars().filter(|c| c.is_alphabetic()).collect::<String>().to_lowercase();
    let absent = matches!(&*letters, "sl" | "sn" | "np") || letters.ends_with("notidentified");
    clean(text).filter(|_| !absent)
}
