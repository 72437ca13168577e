//! Telling a fragment's own bytes from those that were copied into it.

use xml::{Document, Kind, Node};

use super::marker::{Marker, fingerprint};
use crate::name_of;

/// What is wrong with one fragment.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Problem {
    #[error(transparent)]
    Xml(xml::Fault),
    #[error("the <?rubrica-page?> instruction after the root's start tag is missing or altered")]
    NoMarker,
    #[error("this page was split from another book, or from another version of it")]
    OtherBook,
    #[error("this is page {0}, and cannot be saved as another")]
    OtherPage(usize),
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

/// A problem, and the node that shows it.
pub type Misfit<'d> = (Node<'d>, Problem);

/// What stands in a fragment before the page's own bytes. The first page has none of it.
#[derive(Debug, Default)]
pub struct Copies<'d> {
    pub header: Option<Node<'d>>,
    /// The content of the fragment's `facsimile`.
    pub surface: Option<&'d str>,
    /// The elements below the root that began on an earlier page, outermost first.
    pub reopened: Vec<Node<'d>>,
    /// Where the page's own bytes begin.
    pub end: usize,
}

impl<'d> Copies<'d> {
    /// `marker` says what to expect. The fragment itself need not have one.
    pub(super) fn read(document: &'d Document<'d>, marker: &Marker) -> Result<Self, Misfit<'d>> {
        let (root, mut copies) = (document.root(), Self::default());
        if marker.page == 1 {
            return Ok(copies);
        }
        let mut children = root.children().filter(|child| !child.is_blank());
        copies.end = root.inner().start;
        if let Some(instruction) = Marker::find(document) {
            if let Some(stray) = children.next().filter(|&first| first != instruction) {
                return Err((stray, Problem::Outside));
            }
            copies.end = instruction.span().end;
        }
        let mut expect = |name| match children.next() {
            Some(child) if name_of(child) == name => Ok(child),
            Some(child) if root.find(name).is_some() => Err((child, Problem::Outside)),
            _ => Err((root, Problem::Lacks(name))),
        };
        if marker.header.is_some() {
            let header = expect("teiHeader")?;
            (copies.header, copies.end) = (Some(header), header.span().end);
        }
        if marker.surface {
            let facsimile = expect("facsimile")?;
            copies.surface = Some(&document.source()[facsimile.inner()]);
            copies.end = facsimile.span().end;
        }
        let mut next = children.next();
        while copies.reopened.len() < marker.reopened {
            let open = next.ok_or((root, Problem::Reopened))?;
            if !open.is_element() {
                return Err((open, Problem::Outside));
            }
            copies.reopened.push(open);
            copies.end = open.inner().start;
            next = open.children().find(|child| !child.is_blank());
        }
        let reopened = || copies.reopened.iter().copied();
        let tags = fingerprint([root].into_iter().chain(reopened()));
        if marker.tags != Some(tags) || reopened().any(|open| !open.has_end_tag()) {
            return Err((reopened().next_back().unwrap_or(root), Problem::Reopened));
        }
        Ok(copies)
    }
}

/// The elements below the root that run on to the next page, which knows them by `names`.
pub(super) fn unfinished<'d, 'n>(
    document: &'d Document<'d>,
    names: impl Iterator<Item = &'n str>,
) -> Result<Vec<Node<'d>>, Misfit<'d>> {
    let (mut inner, mut open) = (document.root(), Vec::new());
    let note = |node: &Node<'_>| matches!(node.kind(), Kind::Comment | Kind::Instruction);
    let mut trailing = std::iter::successors(inner.next_sibling(), |node| node.next_sibling());
    if let Some(stray) = trailing.find(note) {
        return Err((stray, Problem::Outside));
    }
    for name in names {
        let last = inner.children().filter(|child| !child.is_blank()).last();
        let same = |last: &Node<'_>| last.qualified_name() == name && last.has_end_tag();
        inner = last.filter(same).ok_or((last.unwrap_or(inner), Problem::RunsOn(name.into())))?;
        open.push(inner);
    }
    Ok(open)
}
