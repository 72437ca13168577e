//! Words that were keyed all in capitals.

#[rustfmt::skip]
const SMALL: [&str; 45] = [
    "a", "an", "and", "as", "at", "but", "by", "for", "from", "in", "into", "nor", "of", "on", "or", "the", "to", "with", "vs",
    "au", "aux", "de", "des", "du", "en", "et", "la", "le", "les", "sur", "das", "dem", "der", "die", "für", "im", "und", "von", "zur", "del", "della", "di", "el", "los", "y",
];

#[rustfmt::skip]
const ACRONYMS: [&str; 23] = ["ACM", "AIDS", "BC", "GIS", "SARS", "US", "CT", "DNA", "EU", "HIV", "IEEE", "MRI", "NASA", "NATO", "PCR", "PEI", "RNA", "TEI", "UK", "UNESCO", "USA", "USSR", "XML"];

pub(super) fn is_shouted(text: &str) -> bool {
    !text.contains(char::is_lowercase) && text.contains(char::is_uppercase)
}

/// With a capital at its start, after a hyphen, and after `O'` and `Mc`.
pub(super) fn capitalised(word: &str) -> String {
    let mut out = String::new();
    for c in word.to_lowercase().chars() {
        let piece = out
            .rsplit(['-', '/', '(', '[', '"', '“', '‘', '.', '—', '–'])
            .next()
            .unwrap_or_default();
        if ["", "O'", "O’", "D'", "D’", "L'", "L’", "Mc"].contains(&piece) {
            out.extend(c.to_uppercase())
        } else {
            out.push(c)
        }
    }
    out
}

/// `text` with a capital to each important word. `model` is other text of the record, whose acronyms are kept.
pub(super) fn title(text: &str, model: &str) -> Option<String> {
    if !is_shouted(text) || text.chars().filter(|c| c.is_uppercase()).count() < 7 {
        return None;
    }
    let seen: Vec<_> =
        model.split(|c: char| !c.is_alphanumeric()).filter(|_| !is_shouted(model)).collect();
    let is_acronym = |bare: &str| {
        let is_numeral = bare.len() < 6 && bare.chars().all(|c| "IVX".contains(c));
        let is_so_in_model = bare.len() > 1
            && seen.contains(&bare)
            && !seen.contains(&&*bare.to_lowercase())
            && bare.len() < 7;
        is_numeral
            || is_so_in_model
            || ACRONYMS.contains(&bare)
            || bare.contains(|c: char| c.is_ascii_digit())
                && !["TH", "ST", "ND", "RD", "S"]
                    .contains(&bare.trim_start_matches(|c: char| c.is_ascii_digit()))
    };
    let (mut opens, last) = (true, text.split(' ').count() - 1);
    let word = |(index, word): (usize, &str)| {
        let is_first =
            std::mem::replace(&mut opens, word.ends_with([':', '.', '?', '!', '-', '—']));
        // Such as IL-6 and COVID-19.
        let is_code = word
            .trim_end_matches(|c: char| !c.is_alphanumeric())
            .split_once('-')
            .is_some_and(|(letters, number)| letters.len() < 6 && number.parse::<u8>().is_ok());
        let part = |part: &str| {
            let bare = part.trim_matches(|c: char| !c.is_alphanumeric());
            match SMALL.contains(&&*word.to_lowercase()) && !is_first && index < last {
                true => part.to_lowercase(),
                false if is_code || is_acronym(bare) => part.into(),
                false => capitalised(part),
            }
        };
        word.split_inclusive(['-', '/']).map(part).collect::<String>()
    };
    Some(text.split(' ').enumerate().map(word).collect::<Vec<_>>().join(" "))
}
