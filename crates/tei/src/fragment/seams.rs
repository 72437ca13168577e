//! Taking an edited fragment back, one page at a time.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use xml::{Document, Kind, Node};

use super::copies::unfinished;
use super::leaves::{HEADER, REGISTER, punch, register_of, surfaces_hole};
use super::marker::{Marker, fingerprint, read_surfaces};
use super::split::Cut;
use super::{Copies, Leaf, Misfit, Problem};
use crate::{Pages, read_register};

/// How a fragment was cut from its book, which any later version of it must still fit.
///
/// An edit may leave out a paragraph or phrase that an edge of the page cut. The element then ends
/// on the page before, or begins on the page after. Divisions must stay.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Seams {
    marker: Marker,
    /// The name of each reopened element, and the fingerprint of the tags around it.
    reopened: Vec<(String, String)>,
    runs_on: Vec<String>,
    register: bool,
}

/// How many of the open elements called `names` no edit may leave out.
fn fixed<'n>(names: impl Iterator<Item = &'n String>) -> usize {
    let divides = |name: &String| {
        let local = name.rsplit(':').next().unwrap_or_default();
        local.starts_with("div")
            || ["TEI", "TEI.2", "text", "group", "front", "body", "back"].contains(&local)
    };
    names.zip(1..).filter(|(name, _)| divides(name)).last().map_or(0, |(_, count)| count)
}

/// A fragment that fits its seams.
#[derive(Debug)]
pub struct Placed<'d> {
    pub document: &'d Document<'d>,
    pub page: usize,
    pub is_last: bool,
    pub copies: Copies<'d>,
    /// The elements below the root that run on to the next page, outermost first.
    pub unfinished: Vec<Node<'d>>,
    /// The bytes between the copies and the end tags of the unfinished elements.
    pub own: Range<usize>,
    /// The header, whether it is a copy or, on the first page, the real one.
    pub header: Option<Node<'d>>,
    pub register: Option<Node<'d>>,
    /// The instructions that keep the places of other pages' surfaces, with what a leaf has instead.
    pub(super) surfaces: Vec<(Node<'d>, String)>,
}

impl Seams {
    /// `open` are the root and the reopened elements.
    pub(super) fn new(
        marker: Marker,
        open: &[Node<'_>],
        runs_on: Vec<String>,
        register: bool,
    ) -> Self {
        let level =
            |at: usize| (open[at].qualified_name().into(), fingerprint(open[..at].iter().copied()));
        Self { marker, reopened: (1..open.len()).map(level).collect(), runs_on, register }
    }

    fn copies<'d>(&self, document: &'d Document<'d>) -> Result<Copies<'d>, Misfit<'d>> {
        let without = |level: usize| {
            let (name, tags) = &self.reopened[level];
            let marker =
                Marker { reopened: level, tags: Some(tags.clone()), ..self.marker.clone() };
            let copies = Copies::read(document, &marker).ok()?;
            let inner = copies.reopened.last().copied().unwrap_or(document.root());
            let next = inner
                .children()
                .find(|child| !child.is_blank() && child.span().start >= copies.end);
            // With its name but other attributes, it was edited and not left out.
            next.is_none_or(|next| next.qualified_name() != name).then_some(copies)
        };
        let levels = fixed(self.reopened.iter().map(|(name, _)| name))..self.reopened.len();
        Copies::read(document, &self.marker)
            .or_else(|misfit| levels.rev().find_map(without).ok_or(misfit))
    }

    fn unfinished<'d>(&self, document: &'d Document<'d>) -> Result<Vec<Node<'d>>, Misfit<'d>> {
        let first =
            |count: usize| unfinished(document, self.runs_on[..count].iter().map(String::as_str));
        let (least, all) = (fixed(self.runs_on.iter()), self.runs_on.len());
        (least..=all).rev().find_map(|count| first(count).ok()).map_or_else(|| first(least), Ok)
    }

    /// Whether `document` says that it was cut inside other elements than the page is.
    pub fn is_cut_otherwise(&self, document: &Document<'_>) -> bool {
        let marker = Marker::find(document).and_then(Marker::read);
        marker.is_some_and(|marker| {
            marker.reopened != self.marker.reopened || marker.tags != self.marker.tags
        })
    }

    /// Whether the header in the fragment only stands in for one that is too long to repeat.
    pub fn is_abridged(&self) -> bool {
        self.marker.abridged
    }

    pub fn place<'d>(&self, document: &'d Document<'d>) -> Result<Placed<'d>, Misfit<'d>> {
        let (root, marker) = (document.root(), &self.marker);
        if let Some((node, own)) = Marker::find(document).and_then(|n| Some((n, Marker::read(n)?)))
            && own.page != marker.page
        {
            return Err((node, Problem::OtherPage(own.page)));
        }
        let copies = self.copies(document)?;
        if let Some(header) = copies.header.filter(|_| marker.abridged)
            && marker.header != Some(fingerprint(header.descendants()))
        {
            return Err((header, Problem::AbridgedHeader));
        }
        let (is_first, is_last) = (marker.page == 1, marker.page == marker.pages);
        let unfinished = if is_last { Vec::new() } else { self.unfinished(document)? };
        let inner = unfinished.last().unwrap_or(&root).inner();
        let end = if is_last { document.source().len() } else { inner.end };
        let leading =
            |name| root.find(name).filter(|n| is_first && !n.is_expanded() && n.span().end <= end);
        let surfaces = leading("facsimile").into_iter().flat_map(Node::children);
        let hole = |node| Some((node, surfaces_hole(&read_surfaces(node, &marker.book)?)));
        Ok(Placed {
            document,
            page: marker.page,
            is_last,
            own: copies.end..end.max(copies.end),
            header: copies.header.or(leading("teiHeader")),
            register: register_of(root).filter(|_| self.register),
            surfaces: surfaces.filter_map(hole).collect(),
            copies,
            unfinished,
        })
    }
}

impl<'d> Placed<'d> {
    /// The page as a library keeps it. `saved` is the version that it replaces.
    pub fn leaf(&self, saved: &Self) -> Leaf {
        let mut holes: Vec<_> =
            self.surfaces.iter().map(|(n, hole)| (n.span(), hole.clone())).collect();
        holes.extend(Marker::find(self.document).map(|marker| (marker.span(), String::new())));
        holes.extend(self.header.map(|header| (header.span(), HEADER.into())));
        holes.extend(self.register.map(|register| (register.span(), REGISTER.into())));
        let ended = saved.copies.reopened.iter().skip(self.copies.reopened.len()).rev();
        let mut text: String = ended.flat_map(|node| ["</", node.qualified_name(), ">"]).collect();
        text += &punch(self.document.source(), self.own.clone(), &holes);
        for node in saved.unfinished.iter().skip(self.unfinished.len()) {
            // What is left of the element on this page keeps its id.
            let id = node.attributes().find(|own| own.name == "id" && own.span != node.start_tag());
            let id = id.map(|id| (id.span.start - 1..id.span.end, String::new()));
            text += &punch(saved.document.source(), node.start_tag(), id.as_slice());
        }
        Leaf { text, surface: self.copies.surface.map(str::to_owned) }
    }

    /// What stands for the surfaces of other pages. An edit must leave it as it is.
    pub fn kept_places(&self) -> Vec<&str> {
        self.surfaces.iter().map(|(_, hole)| &**hole).collect()
    }

    /// Whether the header says something that the one in `earlier` does not. A program that writes
    /// a copy back with other quotes or indentation has not edited it.
    pub fn changes_header(&self, earlier: &Self) -> bool {
        let meaning = |page: &Self| {
            let nodes = || page.header.into_iter().flat_map(Node::descendants);
            let notes =
                nodes().filter(|node| matches!(node.kind(), Kind::Comment | Kind::Instruction));
            (fingerprint(nodes()), notes.map(Node::source).collect::<Vec<_>>())
        };
        meaning(self) != meaning(earlier)
    }

    /// Whether the page is cut where [`split`](super::split) would cut it, and differs from `earlier`
    /// in nothing that another page is made from or judged by, ids aside.
    pub fn is_local_change_of(&self, earlier: &Self) -> bool {
        let outward = |page: &Self| {
            let (source, root) = (page.document.source(), page.document.root());
            let open = page.copies.reopened.iter().chain(&page.unfinished).copied();
            let open = open.chain(root.find("facsimile"));
            let mut tags: Vec<_> = open.map(|node| Some(&source[node.start_tag()])).collect();
            tags.push(Some(&source[..root.inner().start]));
            tags.extend(root.elements().map(|part| Some(part.qualified_name())));
            let surfaces = root.find("facsimile").into_iter().flat_map(Node::elements);
            tags.extend(surfaces.map(|surface| surface.attribute("xml:id")));
            let breaks = Pages::all_breaks(page.document);
            tags.extend(
                breaks.flat_map(|pb| ["ed", "edRef", "facs"].map(|name| pb.attribute(name))),
            );
            let parts = root
                .elements()
                .filter(|&part| Some(part) != page.header && Some(part) != page.register);
            (tags, parts.flat_map(read_register).collect::<Vec<_>>())
        };
        let first = Pages::all_breaks(self.document).next().filter(|_| self.page > 1);
        let begins = first.is_none_or(|pb| Cut::before(pb).offset <= self.own.start);
        let ends = self.unfinished.last().is_none_or(|open| !open.children().all(Node::is_blank));
        begins && ends && outward(self) == outward(earlier)
    }
}
