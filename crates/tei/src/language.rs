//! Language codes and scripts.

use isolang::Language;

/// The library codes of ISO 639-2 that differ from ISO 639-3.
const BIBLIOGRAPHIC: [(&str, &str); 20] = [
    ("alb", "sq"),
    ("arm", "hy"),
    ("baq", "eu"),
    ("bur", "my"),
    ("chi", "zh"),
    ("cze", "cs"),
    ("dut", "nl"),
    ("fre", "fr"),
    ("geo", "ka"),
    ("ger", "de"),
    ("gre", "el"),
    ("ice", "is"),
    ("mac", "mk"),
    ("mao", "mi"),
    ("may", "ms"),
    ("per", "fa"),
    ("rum", "ro"),
    ("slo", "sk"),
    ("tib", "bo"),
    ("wel", "cy"),
];

/// The BCP 47 tag for a language given by an ISO 639 code or an English name, as catalogues and OCR
/// engines give them: `fre`, `deu_frak`, `en-GB`, `OldGerman`, `EnglishUnitedStates`.
pub fn language_tag(given: &str) -> Option<&'static str> {
    let word = given.trim().split(['-', '_', '+', ',', ' ']).next()?;
    let code = word.to_ascii_lowercase();
    if let Some((_, tag)) = BIBLIOGRAPHIC.iter().find(|(library, _)| *library == code) {
        return Some(tag);
    }
    let language = match &*code {
        "und" | "mul" | "zxx" | "mis" | "osd" | "equ" => None,
        "frk" | "fraktur" => Some(Language::Deu),
        "cmn" => Some(Language::Zho),
        "greek" => Some(Language::Ell),
        _ if code.len() == 2 => Language::from_639_1(&code),
        _ if code.len() == 3 => Language::from_639_3(&code),
        _ => {
            // FineReader's "Old" languages are modern ones in old type.
            let name = word.strip_prefix("Old").unwrap_or(word);
            let second = name.char_indices().skip(1).find(|(_, c)| c.is_uppercase());
            Language::from_name(second.map_or(name, |(at, _)| &name[..at]))
        }
    }?;
    Some(language.to_639_1().unwrap_or(language.to_639_3()))
}

/// Whether `tag` has the form of a BCP 47 tag.
pub fn is_language_tag(tag: &str) -> bool {
    let mut parts = tag.split('-');
    let first = parts.next().unwrap_or_default();
    (2..=8).contains(&first.len())
        && first.bytes().all(|byte| byte.is_ascii_alphabetic())
        && parts.all(|part| {
            (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
        })
}

/// The English name of the language that `tag` stands for.
pub fn language_name(tag: &str) -> Option<&'static str> {
    let code = tag.split('-').next()?;
    Language::from_639_1(code).or(Language::from_639_3(code)).map(|language| language.to_name())
}

/// Whether the first letter of `text` belongs to a script that runs from right to left.
pub fn runs_leftward(text: &str) -> bool {
    let first = text.chars().find(|c| c.is_alphabetic());
    first.is_some_and(|c| matches!(c, '\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FEFC}'))
}

/// Whether `c` belongs to Chinese or Japanese, which put no spaces between words.
pub fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3001}'..='\u{30FF}' | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}')
        || matches!(c, '\u{FF01}'..='\u{FF9F}' | '\u{20000}'..='\u{323AF}')
}
