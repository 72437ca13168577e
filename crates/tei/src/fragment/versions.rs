//! Earlier versions of a page.
//!
//! A leaf is cut for one place in its book: the first holds all that precedes the text, the last all
//! that follows it, and each fits the elements that its neighbours leave open. Once pages have moved,
//! or a paragraph has been parted at a page break, an earlier leaf must be fitted to its place again.

use std::ops::Range;

use xml::{Document, Node, is_space};

use super::leaves::{SURFACES, is_hole};
use super::{Binding, Boundary, Edges, Leaf};
use crate::{Pages, facs_target};

/// A leaf, with the edges that it was cut with.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PageVersion {
    pub leaf: Leaf,
    pub edges: Edges,
}

/// A version as a well-formed document, with spaces where its holes are.
#[derive(Debug)]
pub struct Standalone {
    pub text: String,
    /// Where the leaf's bytes are in it.
    leaf: Range<usize>,
    pub is_first: bool,
    pub is_last: bool,
}

/// The sides on which a version keeps its own edge, since its neighbour is made to fit that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KeptEdges {
    pub start: bool,
    pub end: bool,
}

/// A version, parsed.
struct Parsed<'v> {
    version: &'v PageVersion,
    standalone: &'v Standalone,
    document: Document<'v>,
}

/// `text` with a space for each byte of its holes.
fn masked(text: &str) -> String {
    let mask = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.replace(is_hole, " "),
        _ => " ".repeat(piece.len()),
    };
    text.split(SURFACES).enumerate().map(mask).collect::<Vec<_>>().join(" ")
}

/// What the holes in `text` stand for.
fn holes(text: &str) -> Vec<&str> {
    text.matches(is_hole).chain(text.split(SURFACES).skip(1).step_by(2)).collect()
}

impl<'v> Parsed<'v> {
    fn of(version: &'v PageVersion, standalone: &'v Standalone) -> Option<Self> {
        Some(Self { version, standalone, document: Document::parse(&standalone.text).ok()? })
    }

    fn page_break(&self) -> Option<Node<'_>> {
        Pages::all_breaks(&self.document).nth(self.version.edges.foreign_breaks)
    }

    fn start(&self) -> Option<Boundary<'_>> {
        Boundary::before(self.page_break()?, self.standalone.leaf.start)
    }

    fn end(&self) -> Option<Boundary<'_>> {
        Boundary::end_of_text(&self.document, self.standalone.leaf.end)
    }

    /// The leaf's text between two offsets of the document.
    fn between(&self, start: usize, end: usize) -> Option<&'v str> {
        let skipped = self.standalone.leaf.start;
        self.version.leaf.text.get(start.checked_sub(skipped)?..end.checked_sub(skipped)?)
    }

    fn before(&self, offset: usize) -> Option<&'v str> {
        self.between(self.standalone.leaf.start, offset)
    }

    fn after(&self, offset: usize) -> Option<&'v str> {
        self.between(offset, self.standalone.leaf.end)
    }

    /// The page's surface, where the first leaf has that in its text.
    fn inline_surface(&self) -> Option<Node<'_>> {
        let facsimile = self.document.root().find("facsimile");
        facs_target(self.page_break()?)?.ancestors().find(|node| node.parent() == facsimile)
    }

    fn surface(&self) -> Option<&str> {
        let apart = self.version.leaf.surface.as_deref();
        let apart = apart.map(|surface| surface.trim_start_matches(is_space));
        apart.or_else(|| self.inline_surface().map(Node::source))
    }

    /// What leads up to the content of `old` in this version's place, and where that content begins.
    fn lead_to(&self, old: &Self, keeps_edge: bool) -> Option<(String, usize)> {
        let is_alike = old.standalone.is_first == self.standalone.is_first
            && (keeps_edge || old.version.edges.begins_like(&self.version.edges));
        let Some((start, old_start)) = self.start().zip(old.start()) else {
            // A book without page breaks.
            return is_alike.then(|| (String::new(), old.standalone.leaf.start));
        };
        let (lead, old_lead) = (self.before(start.offset)?, old.before(old_start.offset)?);
        if is_alike && holes(lead) == holes(old_lead) {
            return Some((old_lead.into(), old_start.offset));
        }
        let lead = match self.inline_surface().zip(old.surface()) {
            Some((place, surface)) => {
                let rest = self.between(place.span().end, start.offset)?;
                [self.before(place.span().start)?, surface, rest].concat()
            }
            None => lead.into(),
        };
        Some((lead + &start.seam(&old_start, |_| true), old_start.offset))
    }

    /// Where the content of `old` ends, and what follows it in this version's place.
    fn trail_from(&self, old: &Self, keeps_edge: bool) -> Option<(usize, String)> {
        let is_alike = old.standalone.is_last == self.standalone.is_last
            && (keeps_edge || old.version.edges.runs_on == self.version.edges.runs_on);
        let Some((end, old_end)) = self.end().zip(old.end()) else {
            return is_alike.then(|| (old.standalone.leaf.end, String::new()));
        };
        let (trail, old_trail) = (self.after(end.offset)?, old.after(old_end.offset)?);
        Some(if is_alike && holes(trail) == holes(old_trail) {
            (old_end.offset, old_trail.into())
        } else {
            (old_end.offset, old_end.seam(&end, |_| true) + trail)
        })
    }

    /// Where each element that the leaf opens around its page break begins, and then the break itself.
    fn opening_offsets(&self) -> Option<Vec<usize>> {
        let nodes = self.page_break()?.ancestors().filter(|node| node.is_element());
        let mut offsets: Vec<_> = nodes.map(|node| node.span().start).collect();
        offsets.retain(|&offset| offset >= self.standalone.leaf.start);
        offsets.reverse();
        Some(offsets)
    }
}

/// Where the content of `text` ends, and then each of the end tags that follow it.
fn closing_offsets(text: &str) -> Vec<usize> {
    let (mut rest, mut offsets) = (text, Vec::new());
    loop {
        rest = rest.trim_end_matches(is_space);
        offsets.insert(0, rest.len());
        let name = rest.strip_suffix('>').map(|tag| tag.trim_end_matches(xml::is_name_char));
        match name.and_then(|before| before.strip_suffix("</")) {
            Some(before) => rest = before,
            None => return offsets,
        }
    }
}

impl PageVersion {
    /// Its leaf, leaving open at its end what `earlier` left open.
    pub fn ending_like(&self, earlier: &Self) -> Option<Leaf> {
        let ends = [self, earlier].map(|version| {
            let offsets = closing_offsets(&version.leaf.text);
            (version.edges.runs_on.len() + offsets.len(), offsets)
        });
        let shared = ends[0].0.min(ends[1].0);
        let [kept, taken] = ends.map(|(depth, offsets)| offsets.get(depth - shared).copied());
        let text = [&self.leaf.text[..kept?], &earlier.leaf.text[taken?..]].concat();
        Some(Leaf { text, surface: self.leaf.surface.clone() })
    }
}

impl Binding {
    /// `version` as a document of its own. Its markup tells which place in the book it was cut for.
    pub fn standalone(&self, version: &PageVersion) -> Option<Standalone> {
        let (edges, content) = (&version.edges, masked(&version.leaf.text));
        let read_as = |[is_first, is_last]: [bool; 2]| {
            if is_first && !edges.reopened.is_empty() || is_last && !edges.runs_on.is_empty() {
                return None;
            }
            let mut text = String::new();
            if !is_first {
                text.extend([&self.opening].into_iter().chain(&edges.reopened).map(String::as_str));
            }
            let leaf = text.len()..text.len() + content.len();
            text.push_str(&content);
            if !is_last {
                self.close(&mut text, &edges.runs_on);
            }
            let is_whole = Document::parse(&text).ok()?.root().qualified_name() == self.root;
            is_whole.then_some(Standalone { text, leaf, is_first, is_last })
        };
        [[true, true], [true, false], [false, true], [false, false]].into_iter().find_map(read_as)
    }

    fn compare<T>(
        &self,
        old: &PageVersion,
        current: &PageVersion,
        work: impl for<'v> FnOnce(&Parsed<'v>, &Parsed<'v>) -> Option<T>,
    ) -> Option<T> {
        let texts = [self.standalone(old)?, self.standalone(current)?];
        work(&Parsed::of(old, &texts[0])?, &Parsed::of(current, &texts[1])?)
    }

    /// The leaf of `old`, made to stand in the place of `current`. It is the very same leaf if that
    /// place is as it was.
    pub fn refit(&self, old: &PageVersion, current: &PageVersion, kept: KeptEdges) -> Option<Leaf> {
        self.compare(old, current, |old, current| {
            let (lead, start) = current.lead_to(old, kept.start)?;
            let (end, trail) = current.trail_from(old, kept.end)?;
            let surface = current.version.leaf.surface.as_deref().map(|surface| {
                let element = surface.trim_start_matches(is_space);
                let indent = &surface[..surface.len() - element.len()];
                [indent, old.surface().unwrap_or(element)].concat()
            });
            Some(Leaf { text: [&lead, old.between(start, end)?, &trail].concat(), surface })
        })
    }

    /// The leaf of `current`, beginning inside the elements that `earlier` began in.
    pub fn beginning_like(&self, current: &PageVersion, earlier: &PageVersion) -> Option<Leaf> {
        self.compare(earlier, current, |earlier, current| {
            let (taken, kept) = (earlier.opening_offsets()?, current.opening_offsets()?);
            let [outside_taken, outside_kept] =
                [earlier, current].map(|page| page.version.edges.reopened.len());
            let shared = (outside_taken + taken.len()).min(outside_kept + kept.len());
            let text = [
                earlier.before(*taken.get(shared.checked_sub(outside_taken + 1)?)?)?,
                current.after(*kept.get(shared.checked_sub(outside_kept + 1)?)?)?,
            ];
            Some(Leaf { text: text.concat(), surface: current.version.leaf.surface.clone() })
        })
    }

    /// The binding that `first`, a version of the first page, was cut with. Its root's start tag may differ.
    pub fn with_opening_of(&self, first: &Standalone) -> Option<Self> {
        let end = Document::parse(&first.text).ok()?.root().inner().start;
        Some(Self { opening: first.text[..end].into(), ..self.clone() })
    }
}
