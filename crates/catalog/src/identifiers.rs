//! Telling DOIs, ISBNs and ISSNs from each other, and from what only stands in their fields.

/// `text` if it is a web address that can stand in any attribute for one.
pub fn web_address(text: &str) -> Option<String> {
    let rest = text.trim().strip_prefix("https://").or(text.trim().strip_prefix("http://"))?;
    let plain = |c: char| c.is_ascii_alphanumeric() || "-._~/:=?&+,;@".contains(c);
    (!rest.is_empty() && rest.chars().all(plain)).then(|| text.trim().into())
}

/// The DOI in `text`, which may be an address or have a label.
pub fn doi(text: &str) -> Option<String> {
    let is_address = text.contains("://") || text.contains("doi.org");
    let text = if is_address {
        percent_encoding::percent_decode_str(text).decode_utf8_lossy()
    } else {
        text.into()
    };
    let is_doi = |word: &&str| {
        let (prefix, suffix) = word[3..].split_once('/').unwrap_or_default();
        prefix.len() >= 4
            && prefix.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && !suffix.is_empty()
    };
    let found = text
        .match_indices("10.")
        .filter_map(|(at, _)| text[at..].split_whitespace().next())
        .find(is_doi)?;
    let found = if is_address { found.split(['?', '&']).next()? } else { found };
    Some(found.trim_end_matches(['.', ',', ';']).into())
}

/// An ISSN or an ISBN in its usual form, with its kind, if its check digit is right.
pub fn standard_number(text: &str) -> Option<(&'static str, String)> {
    let digits: String = text
        .chars()
        .filter(|c| !matches!(c, '-' | '‐' | '–' | ' '))
        .collect::<String>()
        .to_ascii_uppercase();
    let last = digits.len().checked_sub(1)?;
    let value = |(at, c): (usize, char)| {
        c.to_digit(10).or((c == 'X' && at == last && last < 12).then_some(10))
    };
    let values: Vec<_> = digits.char_indices().map(value).collect::<Option<_>>()?;
    let is_sound =
        values.iter().rev().zip(1..).map(|(value, weight)| value * weight).sum::<u32>() % 11 == 0;
    match values.len() {
        8 if is_sound => Some(("ISSN", format!("{}-{}", &digits[..4], &digits[4..]))),
        10 if is_sound => Some(("ISBN", digits)),
        13 if values
            .iter()
            .zip([1, 3].iter().cycle())
            .map(|(value, weight)| value * weight)
            .sum::<u32>()
            % 10
            == 0 =>
        {
            Some(("ISBN", digits))
        }
        _ => None,
    }
}

/// The ISSNs and ISBNs among the words of `text`. `None` if it also has a number that is neither.
pub fn standard_numbers(text: &str) -> Option<Vec<(&'static str, String)>> {
    let words = text
        .split(|c: char| !c.is_ascii_digit() && !"xX-‐–".contains(c))
        .filter(|word| word.bytes().filter(u8::is_ascii_digit).count() > 4);
    let each: Option<Vec<_>> =
        words.map(|word| standard_number(word.trim_start_matches(['x', 'X']))).collect();
    each.filter(|numbers| !numbers.is_empty())
        .or_else(|| standard_number(text).map(|number| vec![number]))
}
