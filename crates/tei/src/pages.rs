//! Which `pb` elements make the pages of a book.

use xml::{Document, Node, NodeId};

use crate::name_of;

/// The `pb` that begins a page.
#[derive(Clone, Debug)]
pub struct PageBreak {
    pub node: NodeId,
    /// The number printed on the page.
    pub label: Option<String>,
    offset: usize,
}

/// One pagination of a book. Page `n` begins at the `n`th break; what stands before the first break
/// belongs to page 1, and a book without breaks is one page.
#[derive(Clone, Debug, Default)]
pub struct Pages {
    pub breaks: Vec<PageBreak>,
}

fn edition_of<'d>(pb: Node<'d>) -> &'d str {
    pb.attribute("ed").or(pb.attribute("edRef")).unwrap_or_default()
}

impl Pages {
    /// The `pb` elements in the text of `document`, of whatever edition.
    pub fn all_breaks<'d>(document: &'d Document<'d>) -> impl Iterator<Item = Node<'d>> {
        let apart =
            |node: &Node<'_>| matches!(name_of(*node), "teiHeader" | "facsimile" | "standOff");
        let parts = document.root().elements().filter(move |node| !apart(node));
        parts
            .flat_map(Node::descendants)
            .filter(|&node| name_of(node) == "pb" && !node.is_expanded())
    }

    /// The main pagination. Of several told apart by `ed` it is the one with most images, else the
    /// unnamed one, else the longest; others count too where they cover a different stretch.
    pub fn of(document: &Document<'_>) -> Self {
        let mut editions: Vec<Vec<Node<'_>>> = Vec::new();
        let mut places = rustc_hash::FxHashMap::default();
        for pb in Self::all_breaks(document) {
            let place = *places.entry(edition_of(pb)).or_insert(editions.len());
            editions.resize_with(editions.len().max(place + 1), Vec::new);
            editions[place].push(pb);
        }
        editions.sort_by_cached_key(|breaks| {
            let images = breaks.iter().filter(|pb| pb.attribute("facs").is_some()).count();
            let unnamed = edition_of(breaks[0]).is_empty() && breaks.len() > 1;
            std::cmp::Reverse((images, unnamed, breaks.len()))
        });
        let mut stretches = std::collections::BTreeMap::new();
        for breaks in editions {
            let (first, last) = (breaks[0].id(), breaks[breaks.len() - 1].id());
            let overlaps = |other: &Vec<Node<'_>>| other[other.len() - 1].id() >= first;
            if !stretches.range(..=last).next_back().is_some_and(|(_, other)| overlaps(other)) {
                stretches.insert(first, breaks);
            }
        }
        Self::from_breaks(stretches.into_values().flatten())
    }

    /// The pagination whose `ed` is `edition`, or else the names of those the book has.
    pub fn of_edition(document: &Document<'_>, edition: &str) -> Result<Self, Vec<String>> {
        let named = |pb: &Node<'_>| edition_of(*pb).split_whitespace().any(|name| name == edition);
        let pages = Self::from_breaks(Self::all_breaks(document).filter(named));
        if pages.breaks.is_empty() {
            let names = Self::all_breaks(document).flat_map(|pb| edition_of(pb).split_whitespace());
            let names: std::collections::BTreeSet<_> = names.collect();
            return Err(names.into_iter().map(str::to_owned).collect());
        }
        Ok(pages)
    }

    /// The pagination made of `breaks`, which are in order.
    pub fn from_breaks<'d>(breaks: impl Iterator<Item = Node<'d>>) -> Self {
        let page = |pb: Node<'_>| PageBreak {
            node: pb.id(),
            label: pb.attribute("n").filter(|n| !n.trim().is_empty()).map(str::to_owned),
            offset: pb.span().start,
        };
        Self { breaks: breaks.map(page).collect() }
    }

    pub fn count(&self) -> usize {
        self.breaks.len().max(1)
    }

    /// The page, counted from 1, that holds byte `offset` of the source.
    pub fn at(&self, offset: usize) -> usize {
        self.breaks.partition_point(|page| page.offset <= offset).max(1)
    }

    /// The page that `node` begins, if it is one of this pagination's breaks.
    pub fn begun_by(&self, node: NodeId) -> Option<usize> {
        self.breaks.binary_search_by_key(&node, |page| page.node).ok().map(|index| index + 1)
    }

    /// How to cite page `number`: as printed, or else by its place in brackets.
    pub fn label(&self, number: usize) -> String {
        let printed = self.breaks.get(number - 1).and_then(|page| page.label.clone());
        printed.unwrap_or_else(|| format!("[{number}]"))
    }
}
