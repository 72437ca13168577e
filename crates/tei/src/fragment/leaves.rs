//! A book as a library keeps it: in pieces that hold each byte once. The whole book and its
//! fragments are both made from these.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};
use xml::{Document, Node};

use super::marker::write_surfaces;
use super::split::{Frame, HeaderCopy, Plan};
use super::{Seams, SplitError};
use crate::{Pages, name_of};

// XML forbids these characters, so they can keep the place of what a leaf's text leaves out.
pub(super) const HEADER: char = '\u{1}';
pub(super) const REGISTER: char = '\u{2}';
/// Stands on both sides of a range of pages, as in `2-40`.
pub(super) const SURFACES: char = '\u{3}';

pub(super) fn is_hole(c: char) -> bool {
    [HEADER, REGISTER, SURFACES].contains(&c)
}

/// The bytes of one page.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Leaf {
    /// From the cut before the page to the cut after it.
    pub text: String,
    /// The page's `surface`, if that is not in the text of the first page.
    pub surface: Option<String>,
}

/// The elements below the root that are open where a page begins and ends, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edges {
    /// As start tags.
    pub reopened: Vec<String>,
    /// As names.
    pub runs_on: Vec<String>,
    /// How many `pb` of other editions come before the page's own.
    pub foreign_breaks: usize,
}

/// What is needed to make a document of any leaf.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Binding {
    /// Tells this book's fragments from those of others.
    pub book: String,
    pub pages: usize,
    /// The source up to the end of the root's start tag.
    pub(super) opening: String,
    pub(super) root: String,
    /// The `facsimile` element without its content.
    pub(super) facsimile: String,
}

/// A whole book in pieces. The header and the register are apart, since they belong to no page.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unbound {
    pub header: String,
    /// The last `standOff`.
    pub register: String,
    pub leaves: Vec<Leaf>,
}

pub(super) fn register_of(root: Node<'_>) -> Option<Node<'_>> {
    root.elements().filter(|&node| name_of(node) == "standOff" && !node.is_expanded()).last()
}

pub(super) fn surfaces_hole(pages: &RangeInclusive<usize>) -> String {
    format!("{SURFACES}{}-{}{SURFACES}", pages.start(), pages.end())
}

/// `source[range]` with each of `holes` that lies within it put in place of its bytes.
pub(super) fn punch(source: &str, range: Range<usize>, holes: &[(Range<usize>, String)]) -> String {
    let mut holes: Vec<_> =
        holes.iter().filter(|(own, _)| range.start <= own.start && own.end <= range.end).collect();
    holes.sort_by_key(|(own, _)| own.start);
    let (mut text, mut copied) = (String::new(), range.start);
    for (own, hole) in holes {
        text.extend([&source[copied..own.start], hole]);
        copied = own.end;
    }
    text + &source[copied..range.end]
}

impl Edges {
    pub fn reopened_names(&self) -> Vec<&str> {
        let tags = self.reopened.iter().map(|tag| tag.trim_start_matches('<'));
        tags.filter_map(|tag| tag.split(|c| xml::is_space(c) || c == '>').next()).collect()
    }

    /// Whether both pages begin inside elements of the same names.
    pub fn begins_like(&self, other: &Self) -> bool {
        self.reopened_names() == other.reopened_names()
    }
}

impl Leaf {
    pub fn holds_register(&self) -> bool {
        self.text.contains(REGISTER)
    }

    /// Adds the text to `out`, with its holes filled.
    fn fill(
        &self,
        out: &mut String,
        [header, register]: [&str; 2],
        surfaces: impl Fn(&mut String, RangeInclusive<usize>),
    ) {
        let mut rest = &*self.text;
        while let Some(at) = rest.bytes().position(|byte| byte <= SURFACES as u8) {
            out.push_str(&rest[..at]);
            let hole = char::from(rest.as_bytes()[at]);
            rest = &rest[at + 1..];
            match hole {
                HEADER => out.push_str(header),
                REGISTER => out.push_str(register),
                _ => {
                    let (pages, after) = rest.split_once(SURFACES).unwrap_or(("", rest));
                    let (first, last) = pages.split_once('-').unwrap_or_default();
                    surfaces(
                        out,
                        first.parse().unwrap_or(1)
                            ..=last.parse().unwrap_or(0).min(crate::MOST_PAGES),
                    );
                    rest = after;
                }
            }
        }
        out.push_str(rest);
    }
}

impl Unbound {
    /// The pieces of `document`, how to bind them, and the edges of each page.
    pub fn of(
        document: &Document<'_>,
        pages: &Pages,
        book: &str,
    ) -> Result<(Self, Binding, Vec<Edges>), SplitError> {
        let (source, root, plan) = (document.source(), document.root(), Plan::of(document, pages)?);
        let register = register_of(root);
        let mut holes: Vec<_> =
            plan.runs().into_iter().map(|(pages, bytes)| (bytes, surfaces_hole(&pages))).collect();
        holes.extend(plan.header.map(|header| (header.span(), HEADER.into())));
        holes.extend(register.map(|register| (register.span(), REGISTER.into())));
        let leaf = |page: usize| {
            let (start, end) = plan.around(page);
            let own = start.map_or(0, |cut| cut.offset)..end.map_or(source.len(), |cut| cut.offset);
            let surface = plan.surfaces.get(&page).map(|bytes| source[bytes.clone()].into());
            let (before, after) =
                (start.iter().flat_map(|c| &c.open), end.iter().flat_map(|c| &c.open));
            let first = pages.breaks.first().filter(|_| page == 1).map(|first| first.node);
            let edges = Edges {
                reopened: before.map(|open| source[open.start_tag()].into()).collect(),
                runs_on: after.map(|open| open.qualified_name().into()).collect(),
                foreign_breaks: first.map_or(0, |first| {
                    Pages::all_breaks(document).take_while(|pb| pb.id() < first).count()
                }),
            };
            (Leaf { text: punch(source, own, &holes), surface }, edges)
        };
        let (leaves, edges) = (1..=pages.count()).map(leaf).unzip();
        let binding = Binding {
            book: book.into(),
            pages: pages.count(),
            opening: source[..root.inner().start].into(),
            root: root.qualified_name().into(),
            facsimile: plan.facsimile.map_or(String::new(), |node| {
                punch(source, node.span(), &[(node.inner(), String::new())])
            }),
        };
        let [header, register] = [plan.header, register].map(|n| n.map_or("", Node::source).into());
        Ok((Self { header, register, leaves }, binding, edges))
    }

    /// The whole book.
    pub fn bind(&self) -> String {
        let size = |leaf: &Leaf| leaf.text.len() + leaf.surface.as_ref().map_or(0, String::len);
        let size = self.leaves.iter().map(size).sum::<usize>();
        let mut book = String::with_capacity(size + self.header.len() + self.register.len());
        for leaf in &self.leaves {
            leaf.fill(&mut book, [&self.header, &self.register], |book, pages| {
                let leaves = pages.filter_map(|page| self.leaves.get(page.wrapping_sub(1)));
                book.extend(leaves.filter_map(|leaf| leaf.surface.as_deref()));
            });
        }
        book
    }
}

impl Binding {
    pub(super) fn close(&self, text: &mut String, names: &[impl AsRef<str>]) {
        let names = names.iter().rev().map(AsRef::as_ref).chain([&*self.root]);
        text.extend(names.flat_map(|name| ["</", name, ">"]).chain(["\n"]));
    }

    /// The fragment of `page` as [`split`](super::split) would make it, and how it was cut.
    /// `register` is used only if the leaf holds it.
    pub fn fragment(
        &self,
        page: usize,
        (leaf, edges): (&Leaf, &Edges),
        [header, register]: [&str; 2],
    ) -> Result<(String, Seams), xml::Error> {
        let copied = if page > 1 { header } else { "" };
        let mut shell = [&self.opening, copied, &self.facsimile, &edges.reopened.concat()].concat();
        self.close(&mut shell, &edges.reopened_names());
        let shell = Document::parse(&shell)?;
        let mut parts = shell.root().elements();
        let mut part = |source: &str| (!source.is_empty()).then(|| parts.next()).flatten();
        let frame = Frame {
            root: shell.root(),
            header: part(copied).map(HeaderCopy::of),
            facsimile: part(&self.facsimile),
            book: self.book.clone(),
            pages: self.pages,
        };
        let reopened: Vec<_> = parts.flat_map(Node::descendants).collect();
        let (marker, mut text) = frame.begin(page, leaf.surface.as_deref(), &reopened);
        let mut own = String::new();
        leaf.fill(&mut own, [header, register], |own, pages| {
            own.push_str(&write_surfaces(&self.book, pages));
        });
        text.push_str(if page == 1 { own.get(self.opening.len()..).unwrap_or("") } else { &own });
        if page < self.pages {
            self.close(&mut text, &edges.runs_on);
        }
        let open = [&[shell.root()], &reopened[..]].concat();
        Ok((text, Seams::new(marker, &open, edges.runs_on.clone(), leaf.holds_register())))
    }

    /// A document of consecutive pages from `first`, without header, register or moved surfaces; and
    /// the offset at which each page begins in it.
    pub fn excerpt(&self, first: usize, pages: &[(&Leaf, &Edges)]) -> (String, Vec<usize>) {
        let (mut text, mut starts) = (String::new(), Vec::new());
        if let Some((_, edges)) = pages.first().filter(|_| first > 1) {
            text.extend([&self.opening].into_iter().chain(&edges.reopened).map(String::as_str));
        }
        for (leaf, _) in pages {
            starts.push(text.len());
            leaf.fill(&mut text, ["", ""], |_, _| {});
        }
        if let Some((_, edges)) = pages.last().filter(|_| first + pages.len() <= self.pages) {
            self.close(&mut text, &edges.runs_on);
        }
        (text, starts)
    }

    /// A document that holds nothing but `part`, the header or the register.
    pub fn around(&self, part: &str) -> String {
        let mut text = [&self.opening, part].concat();
        self.close(&mut text, &[""; 0]);
        text
    }
}
