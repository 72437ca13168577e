//! What may be done at a place in a document.

use rustc_hash::FxHashMap;
use xml::{Document, Node};

use crate::validate::Walk;
use crate::{AttributeOffer, Cuts, ElementOffer, Matcher, Name};

/// A place between the tags of a document, which may be invalid or only partly read.
#[derive(Debug)]
pub struct Cursor<'d> {
    matcher: Matcher,
    cuts: &'d Cuts,
    parent: Node<'d>,
    offset: usize,
}

impl<'d> Cursor<'d> {
    /// An `offset` within a tag stands for the place before its element.
    pub fn at(
        start: &Matcher,
        document: &'d Document<'d>,
        cuts: &'d Cuts,
        mut offset: usize,
    ) -> Self {
        let (mut walk, mut parent) = (Walk::new(start.clone(), cuts, None), document.top());
        loop {
            let around = |child: &Node<'_>| {
                child.span().start < offset && (offset < child.span().end || !child.is_closed())
            };
            let child = parent.elements().find(around);
            let within = |child: &Node<'_>| {
                !child.is_expanded()
                    && child.inner().start <= offset
                    && (offset <= child.inner().end || !child.is_closed())
            };
            let end = child.map_or(offset, |child| child.span().start);
            walk.content(parent, 0..end);
            match child.filter(within) {
                Some(child) => parent = child,
                None => {
                    offset = end;
                    return Self { matcher: walk.matcher, cuts, parent, offset };
                }
            }
            walk.start_tag(parent);
        }
    }

    /// The element that the place is in, or the document node.
    pub fn parent(&self) -> Node<'d> {
        self.parent
    }

    pub fn allows_text(&self) -> bool {
        self.matcher.allows_text()
    }

    /// The elements that may begin here, whatever follows.
    pub fn elements(&self) -> Vec<ElementOffer> {
        self.matcher.elements()
    }

    /// The attributes of an element `name` that begins here.
    pub fn attributes(&self, name: &Name) -> Vec<AttributeOffer> {
        let mut matcher = self.matcher.clone();
        // A misplaced element still has its own attributes.
        let _ = matcher.start(&name.namespace, &name.local);
        matcher.attributes()
    }

    /// The elements that could enclose the content from here to the offset `end`, in the same parent,
    /// without adding an error. They may need attributes.
    pub fn wrappers(&self, end: usize) -> Vec<ElementOffer> {
        let walk = |matcher: &Matcher| Walk::new(matcher.clone(), self.cuts, None);
        let problems_from = |matcher: &Matcher, offset: usize| {
            let mut walk = walk(matcher);
            walk.content(self.parent, offset..usize::MAX);
            walk.end_tag(self.parent);
            walk.problems
        };
        let before = problems_from(&self.matcher, self.offset);
        let mut after = FxHashMap::default();
        let mut offers = self.elements();
        offers.retain(|offer| {
            let mut walk = walk(&self.matcher);
            // The element is among those allowed, and its attributes are yet to be asked for.
            let _ = (
                walk.matcher.start(&offer.name.namespace, &offer.name.local),
                walk.matcher.close(),
            );
            walk.content(self.parent, self.offset..end);
            let own = walk.problems + usize::from(walk.matcher.end().is_err());
            own <= before
                && own
                    + *after
                        .entry(walk.matcher.rest())
                        .or_insert_with(|| problems_from(&walk.matcher, end))
                    <= before
        });
        offers
    }
}
