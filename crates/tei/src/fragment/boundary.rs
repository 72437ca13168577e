//! Where the content of one page meets that of another, and the markup that joins any two.

use xml::{Document, Node};

use crate::{name_of, reopening};

/// A place between two pages, and the elements that are open there, outermost first.
#[derive(Debug)]
pub struct Boundary<'d> {
    pub offset: usize,
    open: Vec<Node<'d>>,
}

/// Whether `node` is one of the elements that hold a book's text, and stay where they are when pages
/// move. Those of a text that is quoted within it are not.
pub fn is_frame(node: Node<'_>) -> bool {
    let holds_text = |node| matches!(name_of(node), "body" | "front" | "back" | "text" | "group");
    let is_book =
        |node: Node<'_>| node == node.document().root() || name_of(node).starts_with("TEI");
    let mut ancestors = node.ancestors().filter(|outer| outer.is_element());
    holds_text(node) && ancestors.all(|outer| holds_text(outer) || is_book(outer))
}

impl<'d> Boundary<'d> {
    fn within(parent: Node<'d>, offset: usize) -> Self {
        let mut open: Vec<_> = parent.ancestors().filter(|node| node.is_element()).collect();
        open.reverse();
        Self { offset, open }
    }

    /// Where the page of `pb` begins. A chapter that begins with it goes with that page, unless its
    /// start tag stands before byte `earliest`.
    pub fn before(pb: Node<'d>, earliest: usize) -> Option<Self> {
        let leads = |node: Node<'d>, parent: Node<'d>| {
            !is_frame(parent)
                && parent != pb.document().root()
                && parent.span().start >= earliest
                && parent.children().find(|child| !child.is_blank()) == Some(node)
        };
        let mut node = pb;
        while let Some(parent) = node.parent().filter(|&parent| leads(node, parent)) {
            node = parent;
        }
        Some(Self::within(node.parent()?, node.span().start))
    }

    /// Where the text of `document` ends, or at byte `latest` if that comes first.
    pub fn end_of_text(document: &'d Document<'d>, latest: usize) -> Option<Self> {
        let elements = || document.root().descendants().filter(|node| node.has_end_tag());
        let frame = elements().rfind(|&node| is_frame(node));
        let offset = frame.map_or(latest, |frame| frame.inner().end.min(latest));
        let is_open = |node: &Node<'_>| (node.inner().start..=node.inner().end).contains(&offset);
        Some(Self::within(elements().rfind(is_open)?, offset))
    }

    /// The markup that leads from here to `next`. Elements that both have open run on, as far as
    /// `runs_on` agrees.
    pub fn seam(&self, next: &Boundary<'_>, runs_on: impl Fn(Node<'_>) -> bool) -> String {
        let alike = |(a, b): &(&Node<'_>, &Node<'_>)| a.name() == b.name() && runs_on(**a);
        let shared = self.open.iter().zip(&next.open).take_while(alike).count();
        let ends = self.open[shared..].iter().rev().map(|node| xml::end_tag(node.qualified_name()));
        ends.chain(next.open[shared..].iter().map(|&node| reopening(node))).collect()
    }
}
