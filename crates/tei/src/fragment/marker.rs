//! The instruction that tells `join` what `split` added to a fragment.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use xml::{Document, Kind, Node, Writer, collapse, pseudo_attribute};
use xxhash_rust::xxh3::Xxh3;

const PAGE: &str = "rubrica-page";
const SURFACES: &str = "rubrica-surfaces";

/// Attribute values that TEI's schemas supply, and that some editors write out when they save.
const DEFAULTS: [(&str, &str); 12] = [
    ("part", "N"),
    ("org", "uniform"),
    ("sample", "complete"),
    ("default", "false"),
    ("status", "draft"),
    ("full", "yes"),
    ("instant", "false"),
    ("anchored", "true"),
    ("rows", "1"),
    ("cols", "1"),
    ("role", "data"),
    ("type", "simple"),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Marker {
    pub page: usize,
    pub pages: usize,
    /// The checksum of the book at the time it was split.
    pub book: String,
    /// The fingerprint of the header as this fragment was given it.
    pub header: Option<String>,
    /// Whether that header is a stand-in for one too long to repeat.
    pub abridged: bool,
    pub surface: bool,
    /// How many elements below the root were opened again, and the fingerprint of their tags.
    pub reopened: usize,
    pub tags: Option<String>,
}

impl Marker {
    pub fn write(&self) -> String {
        let mut data = Writer::new();
        data.instruction(PAGE, |data| {
            data.attribute("n", self.page)
                .attribute("of", self.pages)
                .attribute("book", &self.book);
            data.optional(if self.abridged { "abridged" } else { "header" }, self.header.as_ref());
            data.optional("surface", self.surface.then_some("yes"));
            data.optional("reopened", (self.reopened > 0).then_some(self.reopened));
            data.optional("tags", self.tags.as_ref());
        });
        data.finish()
    }

    pub fn find<'d>(document: &'d Document<'d>) -> Option<Node<'d>> {
        document
            .root()
            .children()
            .find(|node| node.kind() == Kind::Instruction && node.name() == PAGE)
    }

    pub fn read(instruction: Node<'_>) -> Option<Self> {
        let value = |name| pseudo_attribute(instruction.value(), name).map(String::from);
        let number = |name| value(name)?.parse().ok();
        let marker = Self {
            page: number("n")?,
            pages: number("of")?,
            book: value("book")?,
            header: value("header").or(value("abridged")),
            abridged: value("abridged").is_some(),
            surface: value("surface").is_some(),
            reopened: value("reopened").map_or(Some(0), |count| count.parse().ok())?,
            tags: value("tags"),
        };
        (1..=marker.pages).contains(&marker.page).then_some(marker)
    }
}

/// Whether `document` is a page that [`split`](super::split) made.
pub fn is_fragment(document: &Document<'_>) -> bool {
    Marker::find(document).is_some()
}

/// Stands in the first fragment where the surfaces of `pages` were taken out.
pub(super) fn write_surfaces(book: &str, pages: RangeInclusive<usize>) -> String {
    let mut data = Writer::new();
    data.instruction(SURFACES, |data| {
        data.attribute("from", pages.start()).attribute("to", pages.end()).attribute("book", book);
    });
    data.finish()
}

pub(super) fn read_surfaces(node: Node<'_>, book: &str) -> Option<RangeInclusive<usize>> {
    let value = |name| pseudo_attribute(node.value(), name);
    let ours =
        node.kind() == Kind::Instruction && node.name() == SURFACES && value("book")? == book;
    ours.then_some(value("from")?.parse().ok()?..=value("to")?.parse().ok()?)
}

/// A checksum of what `nodes` say, blind to indentation, quotes, comments and attribute order, so
/// that saving a fragment in another editor does not count as changing its copied parts.
pub(super) fn fingerprint<'d>(nodes: impl IntoIterator<Item = Node<'d>>) -> String {
    let mut hash = Xxh3::new();
    // The element whose text came last, and whether a space has followed that text.
    let (mut holder, mut spaced) = (None, false);
    for node in nodes {
        if node.is_element() {
            holder = None;
            let mut attributes: Vec<_> = (node.attributes())
                .filter(|a| !DEFAULTS.contains(&(a.name, a.value)))
                .map(|a| [a.name, "=", &collapse(a.value), "\0"].concat())
                .collect();
            attributes.sort();
            // The browser, whose `usize` is smaller, must come to the same result.
            hash.update(&(node.ancestors().count() as u64).to_le_bytes());
            hash.update([node.name(), "\0", &attributes.concat()].concat().as_bytes());
        } else if node.is_text() {
            for (index, word) in node.value().split(xml::is_space).enumerate() {
                spaced |= index > 0;
                if !word.is_empty() {
                    hash.update(if spaced && holder == node.parent() { b" " } else { b"" });
                    hash.update(word.as_bytes());
                    (holder, spaced) = (node.parent(), false);
                }
            }
        }
    }
    short(hash.digest())
}

pub(super) fn short(hash: u64) -> String {
    format!("{:08x}", hash >> 32)
}
