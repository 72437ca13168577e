//! Reading OCR files, as streams.

mod abbyy;
mod alto;
mod budget;
mod builder;
mod hocr;
mod html;
mod page;

use std::io::Read;

use xml::{Decoder, Error, Event, Fault, Stream, Tag};

use crate::Page;
use budget::Budget;
pub use budget::MOST_IN_A_BOOK;
pub(crate) use budget::MOST_ON_A_PAGE;

/// The OCR formats, from the one that says most about a page to the one that says least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    Page,
    Abbyy,
    Alto,
    Hocr,
}

impl Format {
    pub fn name(self) -> &'static str {
        ["PAGE", "ABBYY FineReader XML", "ALTO", "hOCR"][self as usize]
    }

    /// The format of a file whose text begins with `head` and whose first element is `root`.
    pub fn recognise(root: &str, head: &str) -> Option<Self> {
        let has = |signs: &[&str]| signs.iter().any(|sign| head.contains(sign));
        match &*root.to_ascii_lowercase() {
            "alto" => Some(Self::Alto),
            "pcgts" => Some(Self::Page),
            "document"
                if has(&["FineReader", "abbyy", "blockType", "pagesCount", "resolution="]) =>
            {
                Some(Self::Abbyy)
            }
            "page" if has(&["blockType"]) => Some(Self::Abbyy),
            "html" | "head" | "meta" | "title" | "body" | "div" | "p" | "span" => {
                let signs = ["ocr_page", "ocr_line", "ocrx_", "ocr-system", "=\"bbox ", "='bbox "];
                has(&signs).then_some(Self::Hocr)
            }
            _ => None,
        }
    }
}

/// The pages of one file.
#[derive(Debug)]
pub struct Reading {
    /// Never empty.
    pub pages: Vec<Page>,
    pub warnings: Vec<String>,
}

pub fn read(format: Format, source: impl Read) -> Result<Reading, Error> {
    let (pages, guessed) = match format {
        Format::Abbyy => stream(source, abbyy::Reader::default())?,
        Format::Alto => stream(source, alto::Reader::default())?,
        Format::Page => stream(source, page::Reader::default())?,
        Format::Hocr => {
            let mut decoder = Decoder::new(source);
            (hocr::read(&mut decoder)?, decoder.guessed())
        }
    };
    if pages.is_empty() {
        let fault = Fault::Syntax(format!("the file is {}, but holds no page", format.name()));
        return Err(Error { position: xml::Position { line: 1, column: 1 }, fault });
    }
    let mut warnings = Vec::new();
    if let Some(at) = guessed {
        warnings
            .push(format!("line {} is not UTF-8, so the file was read as Windows-1252", at.line));
    }
    let twice_encoded =
        |text: &str| ["Ã©", "Ã¤", "Ã¼", "Â¬", "â€"].iter().any(|s| text.contains(s));
    if pages.iter().flat_map(Page::lines).any(|l| !l.text.is_ascii() && twice_encoded(&l.text)) {
        warnings.push("the text has signs such as \"Ã©\" or \"Â¬\": it was encoded twice".into());
    }
    Ok(Reading { pages, warnings })
}

/// A reader of one of the XML formats.
trait Visitor {
    fn start(&mut self, tag: Tag<'_>) -> Result<(), Fault>;
    fn end(&mut self, name: &str);
    fn text(&mut self, text: &str);
    /// Those that are finished.
    fn pages(&mut self) -> &mut Vec<Page>;
}

fn stream(
    source: impl Read,
    mut visitor: impl Visitor,
) -> Result<(Vec<Page>, Option<xml::Position>), Error> {
    let (mut stream, mut budget) = (Stream::new(source).trusting("charParams"), Budget::default());
    stream.read(|event| {
        let length = if let Event::Text(text) = event { text.len() } else { 0 };
        match event {
            Event::Start(tag) => visitor.start(tag)?,
            Event::End(name) => visitor.end(name),
            Event::Text(text) => visitor.text(text),
        }
        budget.spend(length, visitor.pages())
    })?;
    Ok((std::mem::take(visitor.pages()), stream.guessed()))
}

/// A coordinate, which may have decimals, after a point or a comma.
#[inline]
fn number(text: &str) -> Option<i32> {
    text.parse().ok().or_else(|| decimal(text).map(|value| value.round() as i32))
}

fn decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The numbers in the attributes `names`, if all are there. One that is no number is a fault.
fn numbers<const N: usize>(tag: Tag<'_>, names: [&str; N]) -> Result<Option<[i32; N]>, Fault> {
    let (mut values, mut found) = ([0; N], 0);
    for (name, value) in tag.raw_attributes().filter(|(_, value)| !value.is_empty()) {
        if let Some(index) = names.iter().position(|&wanted| wanted == name) {
            values[index] = number(value).ok_or_else(|| not_a_number(name, value))?;
            found += 1;
        }
    }
    Ok((found == N).then_some(values))
}

#[cold]
fn not_a_number(name: &str, value: &str) -> Fault {
    Fault::Syntax(format!("the attribute {name} must be a number, not \"{value}\""))
}

/// A confidence that is given either out of 1 or out of 100.
fn fraction(text: &str) -> Option<u8> {
    let value = decimal(text).filter(|value| (0.0..=100.0).contains(value))?;
    Some(if value <= 1.0 { value * 100.0 } else { value }.round() as u8)
}

fn is_true(value: &str) -> bool {
    matches!(value, "1" | "true")
}
