//! Numbers, dates and titles in words.

use library::{Book, Name};
use tei::NameKind;
pub use tei::{count, figure};

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October",
    "November", "December",
];

pub fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

pub fn shorten(text: &str, most: usize) -> String {
    let Some((end, _)) = text.char_indices().nth(most) else { return text.into() };
    let kept = text[..end].rsplit_once(' ').map_or(&text[..end], |(words, _)| words);
    format!("{}…", kept.trim_end_matches([',', ';', ':', '.']))
}

/// Old titles can fill a page.
pub fn short_title(book: &Book) -> String {
    shorten(&book.summary.title, 70)
}

pub fn size(bytes: usize) -> String {
    if bytes < 1_000_000 {
        format!("{} kB", bytes.div_ceil(1000))
    } else {
        format!("{:.1} MB", bytes as f64 / 1e6)
    }
}

fn day(iso: &str) -> Option<String> {
    let (year, rest) = match iso.strip_prefix("--") {
        Some(rest) => ("", rest),
        None => iso.split_once('-')?,
    };
    let mut numbers = rest.split(['-', 'T']).map(|part| part.parse::<usize>().ok());
    let month = MONTHS
        .get(numbers.next()??.checked_sub(1)?)
        .filter(|_| year.is_empty() || year.len() == 4)?;
    let day = numbers.next().flatten().map(|day| day.to_string()).unwrap_or_default();
    Some(format!("{day} {month} {}", year.trim_start_matches('0')).trim().into())
}

/// A name as it is said: a date is spelt out.
pub fn spoken(name: &Name) -> String {
    let date = |iso: &str| day(iso).unwrap_or(iso.trim_start_matches('0').into());
    match name.name.split_once('/') {
        _ if name.kind != NameKind::Date => name.name.clone(),
        Some(("..", to)) => format!("until {}", date(to)),
        Some((from, "..")) => format!("from {}", date(from)),
        Some((from, to)) if from.len() >= 4 => format!("{} to {}", date(from), date(to)),
        _ => date(&name.name),
    }
}

/// The path of the index that lists names of `kind`.
pub fn index_path(kind: NameKind) -> &'static str {
    ["/people", "/places", "/organisations", "/timeline"][kind as usize]
}
