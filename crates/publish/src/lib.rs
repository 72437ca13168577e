//! What is published from a TEI document.

mod kml;
mod names;
mod page;

pub use names::inert;

use tei::{Index, Pages, ReadingText, Summary};
use xml::Document;

/// What a book can be exported as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Html,
    Kml,
    Csv,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Text, Self::Html, Self::Kml, Self::Csv];

    /// Its name on the command line and in addresses.
    pub fn key(self) -> &'static str {
        ["text", "html", "kml", "csv"][self as usize]
    }

    pub fn extension(self) -> &'static str {
        if self == Self::Text { "txt" } else { self.key() }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Text => "text/plain; charset=utf-8",
            Self::Html => "text/html; charset=utf-8",
            Self::Kml => "application/vnd.google-earth.kml+xml",
            Self::Csv => "text/csv; charset=utf-8",
        }
    }

    pub fn named(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.key() == key)
    }
}

/// A document, with the views of it that the outputs share.
#[derive(Debug)]
pub struct Edition<'d> {
    pub document: &'d Document<'d>,
    pub summary: Summary,
    pub pages: Pages,
    pub reading: ReadingText,
    pub index: Index,
}

impl<'d> Edition<'d> {
    pub fn of(document: &'d Document<'d>) -> Self {
        let (pages, reading) = (Pages::of(document), ReadingText::of(document));
        let index = Index::of(document, &reading, &pages);
        Self { document, summary: Summary::of(document), pages, reading, index }
    }

    pub fn write(&self, format: Format) -> String {
        match format {
            Format::Text => self.reading.to_plain_text() + "\n",
            Format::Html => page::write(self),
            Format::Kml => kml::write(self),
            Format::Csv => names::write(self),
        }
    }
}
