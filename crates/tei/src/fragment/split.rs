//! Cutting a book into page fragments.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;
use xml::{Document, Node, Writer};

use super::marker::{Marker, fingerprint, short, write_surfaces};
use crate::{Pages, Summary, name_of};

/// A longer header is not repeated: one that lists the book's people grows with the book, and
/// its copies would grow with the square of it.
const LONGEST_COPIED_HEADER: usize = 1 << 16;
const MOST_REPEATED: usize = 512 << 20;

/// Why a book cannot be split.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SplitError {
    #[error("the root element is empty, so there is nothing to split")]
    Empty,
    #[error("the number of pages exceeds the limit of {}", crate::MOST_PAGES)]
    TooManyPages,
    #[error("the markup that every page would repeat exceeds the limit of {} MiB in all", MOST_REPEATED >> 20)]
    TooRepetitive,
}

/// The place between two pages.
pub(super) struct Cut<'d> {
    pub offset: usize,
    /// The elements below the root that are open there, outermost first.
    pub open: Vec<Node<'d>>,
}

impl<'d> Cut<'d> {
    /// Cuts before `pb`, and before any start tags that directly precede it: a chapter that begins
    /// with a page break belongs wholly to the new page.
    pub fn before(pb: Node<'d>) -> Self {
        let root = pb.document().root();
        let leads = |node: Node<'d>, parent: Node<'d>| {
            parent != root && parent.children().find(|child| !child.is_blank()) == Some(node)
        };
        let mut node = pb;
        while let Some(parent) = node.parent().filter(|&parent| leads(node, parent)) {
            node = parent;
        }
        let mut open: Vec<_> =
            node.ancestors().skip(1).take_while(|&outer| outer != root).collect();
        open.reverse();
        Self { offset: node.span().start, open }
    }
}

/// Where a book is cut, and which of its parts move.
pub(super) struct Plan<'d> {
    pub cuts: Vec<Cut<'d>>,
    pub header: Option<Node<'d>>,
    pub facsimile: Option<Node<'d>>,
    pub surfaces: FxHashMap<usize, Range<usize>>,
}

impl<'d> Plan<'d> {
    pub fn of(document: &'d Document<'d>, pages: &Pages) -> Result<Self, SplitError> {
        let root = document.root();
        if !root.has_end_tag() {
            return Err(SplitError::Empty);
        } else if pages.count() > crate::MOST_PAGES {
            return Err(SplitError::TooManyPages);
        }
        let breaks: Vec<_> = pages.breaks.iter().map(|page| document.node(page.node)).collect();
        let cuts: Vec<_> = breaks.iter().skip(1).map(|&pb| Cut::before(pb)).collect();
        let first_end = cuts.first().map_or(usize::MAX, |cut| cut.offset);
        let leading =
            |name| root.find(name).filter(|n| n.span().end <= first_end && !n.is_expanded());
        let facsimile = leading("facsimile");
        let surfaces = facsimile.map(|facsimile| surfaces(facsimile, &breaks)).unwrap_or_default();
        let header = leading("teiHeader");
        let copied = header
            .map(|own| own.span().len())
            .filter(|&length| length <= LONGEST_COPIED_HEADER)
            .unwrap_or(0);
        let frame = root.inner().start + copied + facsimile.map_or(0, |own| own.start_tag().len());
        let repeated = cuts.iter().flat_map(|cut| {
            cut.open.iter().map(|open| open.span().len() - open.inner().len()).chain([frame])
        });
        match repeated.fold(0, usize::saturating_add) {
            ..=MOST_REPEATED => Ok(Self { header, facsimile, surfaces, cuts }),
            _ => Err(SplitError::TooRepetitive),
        }
    }

    /// The cuts before and after `page`.
    pub fn around(&self, page: usize) -> (Option<&Cut<'d>>, Option<&Cut<'d>>) {
        (page.checked_sub(2).map(|index| &self.cuts[index]), self.cuts.get(page - 1))
    }

    /// The surfaces that leave the first page, as runs of neighbours: their pages and their bytes.
    pub fn runs(&self) -> Vec<(RangeInclusive<usize>, Range<usize>)> {
        let mut moved: Vec<_> = self.surfaces.iter().collect();
        moved.sort_by_key(|(_, bytes)| bytes.start);
        let runs = moved.chunk_by(|a, b| *b.0 == a.0 + 1 && a.1.end == b.1.start);
        let ends = runs.map(|run| (run[0], run[run.len() - 1]));
        ends.map(|(first, last)| (*first.0..=*last.0, first.1.start..last.1.end)).collect()
    }
}

/// What the fragments of one book have in common.
pub(super) struct Frame<'d> {
    pub root: Node<'d>,
    pub header: Option<HeaderCopy>,
    pub facsimile: Option<Node<'d>>,
    pub book: String,
    pub pages: usize,
}

impl Frame<'_> {
    /// The marker of `page`, and its fragment up to where the root's own content begins or goes on.
    pub fn begin(
        &self,
        page: usize,
        surface: Option<&str>,
        reopened: &[Node<'_>],
    ) -> (Marker, String) {
        let (root, source) = (self.root, self.root.document().source());
        let header = self.header.as_ref().filter(|_| page > 1);
        let marker = Marker {
            page,
            pages: self.pages,
            book: self.book.clone(),
            header: header.map(|header| header.fingerprint.clone()),
            abridged: header.is_some_and(|header| header.abridged),
            surface: surface.is_some(),
            reopened: reopened.len(),
            tags: (page > 1)
                .then(|| fingerprint([root].into_iter().chain(reopened.iter().copied()))),
        };
        let mut text = [&source[..root.inner().start], &marker.write()].concat();
        if let Some(header) = header {
            text.extend(["\n", &header.markup]);
        }
        if let (Some(facsimile), Some(surface)) = (self.facsimile, surface) {
            text.extend(["\n", &source[facsimile.start_tag()], surface, end_tag(facsimile)]);
        }
        reopened.first().inspect(|_| text.push('\n'));
        text.extend(reopened.iter().map(|open| &source[open.start_tag()]));
        (marker, text)
    }
}

/// The fragments of `document`, one for each of `pages`.
pub fn split(document: &Document<'_>, pages: &Pages) -> Result<Vec<String>, SplitError> {
    let (source, root, plan) = (document.source(), document.root(), Plan::of(document, pages)?);
    let frame = Frame {
        root,
        header: plan.header.map(HeaderCopy::of),
        facsimile: plan.facsimile,
        book: short(xxhash_rust::xxh3::xxh3_64(source.as_bytes())),
        pages: pages.count(),
    };
    let fragment = |page: usize| {
        let (start, end) = plan.around(page);
        let surface = plan.surfaces.get(&page).map(|bytes| &source[bytes.clone()]);
        let (_, mut text) = frame.begin(page, surface, start.map_or(&[], |cut| &cut.open));
        let mut copied = start.map_or(root.inner().start, |cut| cut.offset);
        for (pages, bytes) in if page == 1 { plan.runs() } else { Vec::new() } {
            text.extend([&source[copied..bytes.start], &write_surfaces(&frame.book, pages)]);
            copied = bytes.end;
        }
        text.push_str(&source[copied..end.map_or(source.len(), |cut| cut.offset)]);
        if let Some(cut) = end {
            text.extend(cut.open.iter().rev().copied().chain([root]).map(end_tag).chain(["\n"]));
        }
        text
    };
    Ok((1..=pages.count()).map(fragment).collect())
}

fn end_tag<'d>(element: Node<'d>) -> &'d str {
    &element.document().source()[element.end_tag()]
}

pub(super) struct HeaderCopy {
    markup: String,
    fingerprint: String,
    abridged: bool,
}

impl HeaderCopy {
    pub fn of(header: Node<'_>) -> Self {
        if header.span().len() <= LONGEST_COPIED_HEADER {
            let fingerprint = fingerprint(header.descendants());
            return Self { markup: header.source().into(), fingerprint, abridged: false };
        }
        let title: String = Summary::of(header.document()).title.chars().take(500).collect();
        let mut out = Writer::new();
        out.start("teiHeader").attribute("xmlns", header.namespace()).start("fileDesc");
        out.start("titleStmt").element("title", &title).end();
        for part in ["publicationStmt", "sourceDesc"] {
            out.start(part).element("p", "See the header of the first page.").end();
        }
        let markup = out.finish();
        // The fingerprint counts depth, so the stand-in is measured where it will stand.
        let placed = ["<TEI>", &markup, "</TEI>"].concat();
        let parsed = Document::parse(&placed).map(|d| fingerprint(d.root().descendants().skip(1)));
        Self { fingerprint: parsed.unwrap_or_default(), markup, abridged: true }
    }
}

/// For each page after the first, the bytes of the surface it points to, with the white space
/// before it. A surface that two pages share goes with the earlier.
fn surfaces(facsimile: Node<'_>, breaks: &[Node<'_>]) -> FxHashMap<usize, Range<usize>> {
    let mut pages = FxHashMap::default();
    for (index, pb) in breaks.iter().enumerate().rev() {
        let target = pb.attribute("facs").and_then(|facs| facs.split_whitespace().next());
        pages.extend(target.and_then(|target| Some((target.strip_prefix('#')?, index + 1))));
    }
    let mut surfaces = FxHashMap::default();
    let mut start = facsimile.inner().start;
    for child in facsimile.children().filter(|child| !child.is_blank() || child.is_expanded()) {
        if matches!(name_of(child), "surface" | "graphic" | "surfaceGrp") && !child.is_expanded() {
            let page = child.descendants().filter_map(|n| pages.get(n.attribute("xml:id")?)).min();
            surfaces.extend(page.filter(|&&page| page > 1).map(|&p| (p, start..child.span().end)));
        }
        start = child.span().end;
    }
    surfaces
}
