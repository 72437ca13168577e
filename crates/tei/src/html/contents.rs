//! A book's table of contents.

use xml::{Node, NodeId};

use super::is_division;
use crate::{Pages, ReadingText, name_of};

/// A division that has a heading.
#[derive(Clone, Debug)]
pub struct Chapter {
    pub node: NodeId,
    pub title: String,
    /// How many such divisions enclose it.
    pub depth: usize,
    pub page: usize,
}

/// The divisions within `root` that have headings, in order.
pub fn contents(root: Node<'_>, pages: &Pages) -> Vec<Chapter> {
    let headed = |node: &Node<'_>| is_division(*node) && node.find("head").is_some();
    let chapter = |division: Node<'_>| {
        if division.ancestors().any(|outer| matches!(name_of(outer), "note" | "floatingText")) {
            return None;
        }
        let first =
            |head| ReadingText::within(head).passages.into_iter().find(|p| p.block == head.id());
        let heads: Vec<_> =
            division.all("head").take(2).filter_map(first).map(|p| p.text).collect();
        heads.first()?;
        Some(Chapter {
            node: division.id(),
            title: heads.join(if heads[0].ends_with(char::is_alphanumeric) { ": " } else { " " }),
            depth: division.ancestors().skip(1).filter(headed).count(),
            page: pages.at(division.find("head")?.span().start),
        })
    };
    root.descendants().filter(headed).filter_map(chapter).collect()
}
