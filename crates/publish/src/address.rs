//! Where things are on the site. The text of a page links to these.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// `text` as one segment of a path, or one value of a query.
pub fn escape(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// `path` with those of `parameters` that are not empty.
pub fn with(path: &str, parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    given.enumerate().fold(path.into(), |address, (index, (name, value))| {
        format!("{address}{}{name}={}", if index == 0 { '?' } else { '&' }, escape(value))
    })
}

pub fn book(id: &str) -> String {
    format!("/books/{}", escape(id))
}

pub fn page(id: &str, number: usize) -> String {
    format!("{}/{number}", book(id))
}

pub fn editor(id: &str, number: usize) -> String {
    format!("{}/edit", page(id, number))
}

pub fn section(id: &str, number: usize) -> String {
    format!("{}/read/{number}", book(id))
}

/// The whole library's if `id` is empty.
pub fn collection(id: &str) -> String {
    if id.is_empty() { "/".into() } else { format!("/collections/{}", escape(id)) }
}

pub fn name(id: &str) -> String {
    format!("/names/{}", escape(id))
}

/// The IIIF image service of a page.
pub fn image(id: &str, number: usize) -> String {
    format!("/iiif/{}/{number}", escape(id))
}

/// A picture of a page that fits a square of `side` pixels.
pub fn picture(id: &str, number: usize, side: u32) -> String {
    format!("{}/full/!{side},{side}/0/default.jpg", image(id, number))
}

/// A page's image at its full size.
pub fn full_picture(id: &str, number: usize) -> String {
    format!("{}/full/max/0/default.jpg", image(id, number))
}

pub fn author(id: &str) -> String {
    format!("/authors/{}", escape(id))
}

pub fn download(id: &str, format: crate::Format) -> String {
    format!("{}/download/{}", book(id), format.key())
}

pub fn manifest(id: &str) -> String {
    format!("/iiif/{}/manifest", escape(id))
}

pub fn canvas(id: &str, number: usize) -> String {
    format!("{}/canvas", image(id, number))
}

/// The part `rect` of the canvas at the address `canvas`, or without one all of it.
pub(crate) fn region(canvas: &str, rect: Option<tei::Rect>) -> String {
    match rect.map(<[i32; 4]>::from) {
        Some([x, y, width, height]) => format!("{canvas}#xywh={x},{y},{width},{height}"),
        None => canvas.into(),
    }
}

pub fn api_book(id: &str) -> String {
    format!("/api/v1/books/{}", escape(id))
}

/// Words in lower case with hyphens between, as ids have them.
pub fn slug(text: &str) -> String {
    let folded = tei::fold(text);
    let words = folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").chars().take(100).collect()
}

fn has_minus(date: &str) -> bool {
    date.strip_prefix('-').is_some_and(|year| year.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether the ISO 8601 `date`, or either end of it, has a year with a minus.
pub fn is_before_common_era(date: &str) -> bool {
    date.split('/').any(has_minus)
}

/// The [`slug`] of an ISO 8601 date, with a word for each sign that tells it from another.
pub fn date_slug(date: &str) -> String {
    let end = |date: &str| match date {
        _ if has_minus(date) => format!("bc {date}"),
        _ if date.starts_with("---") => format!("day {date}"),
        _ => date.into(),
    };
    slug(&match date.split_once('/') {
        Some(("..", to)) => format!("until {}", end(to)),
        Some((from, "..")) => format!("from {}", end(from)),
        Some((from, to)) => format!("{} {}", end(from), end(to)),
        None => end(date),
    })
}
