//! Putting page fragments together again.

use std::ops::Range;

use xml::{Document, Kind, Node, Position};

use super::marker::{Marker, fingerprint, read_surfaces};
use crate::name_of;

/// Why fragments do not make a book. Fragments are named by their index in the list given.
#[derive(Debug, PartialEq)]
pub enum JoinError {
    NoFragments,
    /// No fragment holds these pages, of which at most twenty are listed.
    Missing {
        pages: Vec<usize>,
        of: usize,
    },
    Damaged {
        fragment: usize,
        position: Position,
        problem: Problem,
    },
    /// Two fragments hold the same page.
    Repeated {
        fragments: [usize; 2],
        page: usize,
    },
    /// Two fragments change the header in different ways.
    HeaderConflict {
        fragments: [usize; 2],
    },
}

/// What is wrong with one fragment.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Problem {
    #[error(transparent)]
    Xml(xml::Fault),
    #[error("the <?rubrica-page?> instruction after the root's start tag is missing or altered")]
    NoMarker,
    #[error("this page was split from another book, or from another version of it")]
    OtherBook,
    #[error("the <{0}> that this page was given is missing")]
    Lacks(&'static str),
    #[error("this header only stands in for the real one; make the change on the first page")]
    AbridgedHeader,
    #[error(
        "the tags that reopen elements from the page before were changed; change them on the page where they begin"
    )]
    Reopened,
    #[error("this stands outside the page's text, and would be lost; move it into the text")]
    Outside,
    #[error("the page must end inside the <{0}> that runs on to the next page")]
    RunsOn(String),
    #[error(
        "the <?rubrica-surfaces?> instruction that keeps the place of page {0}'s surface is missing or altered"
    )]
    NoPlaceForSurface(usize),
}

/// A parsed fragment.
struct Part<'d> {
    index: usize,
    marker: Marker,
    instruction: Node<'d>,
    header: Option<Node<'d>>,
    surface: Option<&'d str>,
    reopened: Vec<Node<'d>>,
    /// Where the page's own bytes begin.
    start: usize,
}

/// The book that `fragments` were split from, with their edits. Their order does not matter.
///
/// The header may be edited in any one fragment. Any other change to what `split` copied is an
/// error, never silently dropped.
pub fn join(fragments: &[impl AsRef<str>]) -> Result<String, JoinError> {
    let parse = |(fragment, text)| {
        Document::parse(text).map_err(|xml::Error { position, fault }| JoinError::Damaged {
            fragment,
            position,
            problem: Problem::Xml(fault),
        })
    };
    let texts = fragments.iter().map(AsRef::as_ref);
    let documents = texts.enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut parts = documents.iter().enumerate().map(Part::read).collect::<Result<Vec<_>, _>>()?;
    parts.sort_by_key(|part| part.marker.page);
    check_complete(&parts)?;

    let mut book = String::with_capacity(documents.iter().map(|d| d.source().len()).sum());
    let mut starts = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let source = part.instruction.document().source();
        let end = parts.get(index + 1).map_or(Ok(source.len()), |next| part.end(next))?;
        let mut copied = part.start;
        if index == 0 {
            for (range, replacement) in restorations(&parts)? {
                book.extend([&source[copied..range.start.max(copied)], &replacement]);
                copied = range.end;
            }
        }
        starts.push((book.len(), copied));
        book.push_str(&source[copied..end.max(copied)]);
    }

    // Each fragment is well formed, but one may use a prefix or an entity that it alone declares.
    if let (_, Some((offset, fault))) = Document::parse_partly(&book, xml::Limits::default()) {
        let index = starts.partition_point(|&(start, _)| start <= offset).saturating_sub(1);
        let (part, (start, own)) = (&parts[index], starts[index]);
        let source = part.instruction.document().source();
        let position = Position::of(source, own + offset.saturating_sub(start));
        return Err(JoinError::Damaged {
            fragment: part.index,
            position,
            problem: Problem::Xml(fault),
        });
    }
    Ok(book)
}

fn check_complete(parts: &[Part<'_>]) -> Result<(), JoinError> {
    fn origin<'p>(part: &'p Part<'_>) -> (&'p str, usize) {
        (&part.marker.book, part.marker.pages)
    }
    let mut origins: Vec<_> = parts.iter().map(origin).collect();
    origins.sort();
    let usual = origins.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
    let usual = usual.ok_or(JoinError::NoFragments)?[0];
    if let Some(stranger) = parts.iter().find(|part| origin(part) != usual) {
        return Err(stranger.damaged(stranger.instruction, Problem::OtherBook));
    }
    if let Some([a, b]) = parts.windows(2).find(|pair| pair[0].marker.page == pair[1].marker.page) {
        return Err(JoinError::Repeated { fragments: [a.index, b.index], page: a.marker.page });
    }
    let absent = |page: &usize| parts.binary_search_by_key(page, |part| part.marker.page).is_err();
    let pages: Vec<_> = (1..=usual.1).filter(absent).take(20).collect();
    if pages.is_empty() { Ok(()) } else { Err(JoinError::Missing { pages, of: usual.1 }) }
}

/// What to replace in the first fragment to make it the beginning of the book again.
fn restorations(parts: &[Part<'_>]) -> Result<Vec<(Range<usize>, String)>, JoinError> {
    let first = &parts[0];
    let root = first.instruction.document().root();
    let mut changes = vec![(first.instruction.span(), String::new())];
    changes.extend(edited_header(parts)?);
    let mut surfaces: Vec<_> = parts.iter().map(|part| part.surface).collect();
    for node in root.find("facsimile").into_iter().flat_map(Node::children) {
        if let Some(pages) = read_surfaces(node, &first.marker.book) {
            let take = |page: usize| {
                let surface = surfaces.get_mut(page.wrapping_sub(1)).and_then(Option::take);
                surface.ok_or_else(|| first.damaged(node, Problem::NoPlaceForSurface(page)))
            };
            changes.push((node.span(), pages.map(take).collect::<Result<_, _>>()?));
        }
    }
    if let Some(left) = surfaces.iter().position(Option::is_some) {
        return Err(first.damaged(root, Problem::NoPlaceForSurface(left + 1)));
    }
    changes.sort_by_key(|(range, _)| range.start);
    Ok(changes)
}

/// The header's bytes in the first fragment and their replacement, if a later copy was edited.
fn edited_header(parts: &[Part<'_>]) -> Result<Option<(Range<usize>, String)>, JoinError> {
    let mut edit: Option<(&Part<'_>, Node<'_>, String)> = None;
    for part in parts {
        let Some(header) = part.header else { continue };
        let now = fingerprint(header.descendants());
        match &edit {
            _ if part.marker.header.as_ref() == Some(&now) => {}
            _ if part.marker.abridged => return Err(part.damaged(header, Problem::AbridgedHeader)),
            Some((other, _, theirs)) if *theirs != now => {
                return Err(JoinError::HeaderConflict { fragments: [other.index, part.index] });
            }
            _ => edit = Some((part, header, now)),
        }
    }
    let Some((part, header, now)) = edit else { return Ok(None) };
    let (first, root) = (&parts[0], parts[0].instruction.document().root());
    let own =
        root.find("teiHeader").ok_or_else(|| first.damaged(root, Problem::Lacks("teiHeader")))?;
    match fingerprint(own.descendants()) {
        theirs if theirs == now => Ok(None),
        theirs if Some(&theirs) == part.marker.header.as_ref() => {
            Ok(Some((own.span(), header.source().into())))
        }
        _ => Err(JoinError::HeaderConflict { fragments: [first.index, part.index] }),
    }
}

impl<'d> Part<'d> {
    fn read((index, document): (usize, &'d Document<'d>)) -> Result<Self, JoinError> {
        let root = document.root();
        let marked = Marker::find(document).and_then(|node| Some((node, Marker::read(node)?)));
        let (instruction, marker) =
            marked.ok_or_else(|| damaged(index, root, Problem::NoMarker))?;
        let mut part = Self {
            index,
            marker,
            instruction,
            header: None,
            surface: None,
            reopened: Vec::new(),
            start: 0,
        };
        if part.marker.page > 1 {
            part.skip_copies(root)?;
        }
        Ok(part)
    }

    fn skip_copies(&mut self, root: Node<'d>) -> Result<(), JoinError> {
        let index = self.index;
        let mut children = root.children().filter(|child| !child.is_blank());
        if let Some(stray) = children.next().filter(|&first| first != self.instruction) {
            return Err(damaged(index, stray, Problem::Outside));
        }
        self.start = self.instruction.span().end;
        let mut expect = |name| match children.next() {
            Some(child) if name_of(child) == name => Ok(child),
            Some(child) if root.find(name).is_some() => {
                Err(damaged(index, child, Problem::Outside))
            }
            _ => Err(damaged(index, root, Problem::Lacks(name))),
        };
        if self.marker.header.is_some() {
            let header = expect("teiHeader")?;
            (self.header, self.start) = (Some(header), header.span().end);
        }
        if self.marker.surface {
            let facsimile = expect("facsimile")?;
            self.surface = Some(&root.document().source()[facsimile.inner()]);
            self.start = facsimile.span().end;
        }
        let mut next = children.next();
        while self.reopened.len() < self.marker.reopened {
            let open = next.ok_or_else(|| damaged(index, root, Problem::Reopened))?;
            if !open.is_element() {
                return Err(damaged(index, open, Problem::Outside));
            }
            self.reopened.push(open);
            self.start = open.inner().start;
            next = open.children().find(|child| !child.is_blank());
        }
        let tags = fingerprint([root].into_iter().chain(self.reopened.iter().copied()));
        if self.marker.tags != Some(tags) || self.reopened.iter().any(|open| !open.has_end_tag()) {
            return Err(damaged(index, *self.reopened.last().unwrap_or(&root), Problem::Reopened));
        }
        Ok(())
    }

    /// Where this page's own bytes end: before the end tags of what `next` opens again.
    fn end(&self, next: &Self) -> Result<usize, JoinError> {
        let document = self.instruction.document();
        let mut inner = document.root();
        let note = |node: &Node<'_>| matches!(node.kind(), Kind::Comment | Kind::Instruction);
        let mut trailing = std::iter::successors(inner.next_sibling(), |node| node.next_sibling());
        if let Some(stray) = trailing.find(note) {
            return Err(self.damaged(stray, Problem::Outside));
        }
        for open in &next.reopened {
            let last = inner.children().filter(|child| !child.is_blank()).last();
            let same = |last: &Node<'_>| {
                last.qualified_name() == open.qualified_name() && last.has_end_tag()
            };
            let runs_on =
                || self.damaged(last.unwrap_or(inner), Problem::RunsOn(open.name().into()));
            inner = last.filter(same).ok_or_else(runs_on)?;
        }
        Ok(inner.inner().end)
    }

    fn damaged(&self, node: Node<'_>, problem: Problem) -> JoinError {
        damaged(self.index, node, problem)
    }
}

fn damaged(fragment: usize, node: Node<'_>, problem: Problem) -> JoinError {
    JoinError::Damaged { fragment, position: node.position(), problem }
}
