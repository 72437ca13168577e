//! Putting page fragments together again.

use std::ops::Range;

use xml::{Document, Node, Position};

use super::copies::{Copies, Problem, unfinished};
use super::marker::{Marker, fingerprint, read_surfaces};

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

/// A parsed fragment.
struct Part<'d> {
    index: usize,
    marker: Marker,
    instruction: Node<'d>,
    copies: Copies<'d>,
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
        let mut copied = part.copies.end;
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
    let mut surfaces: Vec<_> = parts.iter().map(|part| part.copies.surface).collect();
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
        let Some(header) = part.copies.header else { continue };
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
        let marked = Marker::find(document).and_then(|node| Some((node, Marker::read(node)?)));
        let (instruction, marker) =
            marked.ok_or_else(|| damaged(index, document.root(), Problem::NoMarker))?;
        let copies = Copies::read(document, &marker)
            .map_err(|(node, problem)| damaged(index, node, problem))?;
        Ok(Self { index, marker, instruction, copies })
    }

    /// Where this page's own bytes end: before the end tags of what `next` opens again.
    fn end(&self, next: &Self) -> Result<usize, JoinError> {
        let names = next.copies.reopened.iter().map(|open| open.qualified_name());
        let document = self.instruction.document();
        let open = unfinished(document, names).map_err(|(node, why)| self.damaged(node, why))?;
        Ok(open.last().unwrap_or(&document.root()).inner().end)
    }

    fn damaged(&self, node: Node<'_>, problem: Problem) -> JoinError {
        damaged(self.index, node, problem)
    }
}

fn damaged(fragment: usize, node: Node<'_>, problem: Problem) -> JoinError {
    JoinError::Damaged { fragment, position: node.position(), problem }
}
