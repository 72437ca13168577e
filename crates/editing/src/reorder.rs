//! Putting a book's pages in another order.

use tei::{Pages, Splices, name_of};
use xml::{Document, Node};

use crate::markup::{closing, reopening};

/// A place between two pages, and the elements that are open there, outermost first.
struct Cut<'d> {
    offset: usize,
    open: Vec<Node<'d>>,
}

fn is_frame(node: Node<'_>) -> bool {
    matches!(name_of(node), "body" | "front" | "back" | "text" | "group")
}

impl<'d> Cut<'d> {
    fn within(parent: Node<'d>, offset: usize) -> Self {
        let mut open: Vec<_> = parent.ancestors().filter(|node| node.is_element()).collect();
        open.reverse();
        Self { offset, open }
    }

    /// A chapter that begins with `pb` goes with that page.
    fn before(mut node: Node<'d>) -> Option<Self> {
        let leads = |node: Node<'d>, parent: &Node<'d>| {
            !is_frame(*parent) && parent.children().find(|own| !own.is_blank()) == Some(node)
        };
        while let Some(parent) = node.parent().filter(|parent| leads(node, parent)) {
            node = parent;
        }
        Some(Self::within(node.parent()?, node.span().start))
    }

    /// The markup that leads from here to `next`. Up to `most` elements that both have open run on.
    fn seam(&self, next: &Self, most: impl Fn(Node<'_>) -> bool) -> String {
        let alike = |(a, b): &(&Node<'_>, &Node<'_>)| {
            a.name() == b.name() && (self.offset == next.offset || most(**a))
        };
        let shared = self.open.iter().zip(&next.open).take_while(alike).count();
        let ends = self.open[shared..].iter().rev().map(|&node| closing(node));
        ends.chain(next.open[shared..].iter().map(|&node| reopening(node))).collect()
    }
}

/// Gives each page's surface the place of the surface of the page that it now stands for.
fn move_surfaces(
    splices: &mut Splices,
    document: &Document<'_>,
    pages: &Pages,
    order: &[usize],
) -> Option<()> {
    let surfaces = document
        .root()
        .find("facsimile")?
        .elements()
        .filter_map(|own| Some((own.attribute("xml:id")?, own)));
    let mut surfaces: rustc_hash::FxHashMap<_, _> = surfaces.collect();
    let own = pages.breaks.iter().map(|pb| {
        surfaces.remove(document.node(pb.node).attribute("facs")?.trim_start_matches('#'))
    });
    let own = own.collect::<Option<Vec<_>>>()?;
    own.iter()
        .zip(order)
        .for_each(|(place, &page)| splices.replace(place.span(), own[page - 1].source()));
    Some(())
}

/// Versions of the book with its pages in `order`, which lists each once. In the first, chapters and
/// paragraphs run on from page to page wherever they can; in the second, a moved page begins afresh.
pub fn reorder(document: &Document<'_>, order: &[usize]) -> Option<[String; 2]> {
    let (pages, source) = (Pages::of(document), document.source());
    let mut cuts = pages
        .breaks
        .iter()
        .map(|pb| Cut::before(document.node(pb.node)))
        .collect::<Option<Vec<_>>>()?;
    let last = document.root().descendants().rfind(|&node| is_frame(node) && node.has_end_tag())?;
    cuts.push(Cut::within(last, last.inner().end));
    if cuts.len() != order.len() + 1 || !cuts.is_sorted_by_key(|cut| cut.offset) {
        return None;
    }
    let version = |run_on: bool| {
        let (mut text, mut at, shares) = (String::new(), &cuts[0], |node: Node<'_>| {
            run_on || is_frame(node) || node == document.root()
        });
        for &page in order {
            text.extend([
                &*at.seam(&cuts[page - 1], shares),
                &source[cuts[page - 1].offset..cuts[page].offset],
            ]);
            at = &cuts[page];
        }
        let (mut splices, end) = (Splices::default(), &cuts[order.len()]);
        splices.replace(cuts[0].offset..end.offset, text + &at.seam(end, shares));
        move_surfaces(&mut splices, document, &pages, order);
        splices.apply(source)
    };
    Some([true, false].map(version))
}
