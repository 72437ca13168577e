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

/// The year of an ISO date, which may have a minus, and what follows it.
fn split_year(iso: &str) -> Option<(i64, &str)> {
    let sign = usize::from(iso.starts_with('-'));
    let digits = iso[sign..].bytes().take_while(u8::is_ascii_digit).count();
    let (year, rest) = iso.split_at(sign + digits);
    Some((year.parse().ok().filter(|_| digits == 4 || (sign == 1 && digits > 4))?, rest))
}

/// TEI writes 44 BC as -0044, and ISO 8601, which has a year zero, as -0043. The words that were tagged
/// show which way `date` was written.
fn has_year_zero(date: &Name) -> bool {
    let words = date.variants.iter().flat_map(|words| words.split(|c: char| !c.is_ascii_digit()));
    let numbers: Vec<i64> = words.filter_map(|digits| digits.parse().ok()).collect();
    let mut years = date.name.split('/').filter_map(split_year).filter(|(year, _)| *year < 0);
    years.any(|(year, _)| {
        numbers.contains(&year.saturating_neg().saturating_add(1))
            && !numbers.contains(&year.saturating_neg())
    })
}

fn year_in_words(year: i64, date: &Name) -> String {
    match year {
        ..0 => format!("{} BC", year.unsigned_abs() + u64::from(has_year_zero(date))),
        0 => "1 BC".into(),
        1..1000 => format!("AD {year}"),
        _ => year.to_string(),
    }
}

/// The year in which `date` begins, as it is said.
pub fn first_year(date: &Name) -> String {
    split_year(&date.name).map(|(year, _)| year_in_words(year, date)).unwrap_or_default()
}

/// `iso` is `date`, or one end of it.
fn spelt_out(iso: &str, date: &Name) -> Option<String> {
    let (year, rest) = match iso.strip_prefix("--") {
        Some(rest) => (String::new(), rest),
        None => match split_year(iso)? {
            (year, "") => return Some(year_in_words(year, date)),
            (year, rest) => (year_in_words(year, date), rest.strip_prefix('-')?),
        },
    };
    let mut numbers = rest.split(['-', 'T']).map(|part| part.parse::<usize>().ok());
    let month = MONTHS.get(numbers.next()??.checked_sub(1)?)?;
    let day = numbers.next().flatten().map(|day| day.to_string()).unwrap_or_default();
    Some(format!("{day} {month} {year}").trim().into())
}

/// A name as it is said: a date is spelt out.
pub fn spoken(name: &Name) -> String {
    let date = |iso: &str| spelt_out(iso, name).unwrap_or(iso.trim_start_matches('0').into());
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
