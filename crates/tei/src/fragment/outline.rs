//! What the pages around one page put into the elements that they share with it. With that, a page
//! is validated as part of its book, without reading the book.

use relaxng::{Cut, Cuts, Name};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xml::{Kind, Node};

use super::{Edges, Placed};
use crate::NAMESPACE;

/// The children of an element. Text is an empty name, and a namespace other than TEI's stands in
/// braces.
type Children = Vec<String>;

/// The children that begin on one page, for each element that the page's edges cut.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// For the root and the reopened elements.
    continued: Vec<Children>,
    /// How many of those are still open at the end of the page.
    kept: usize,
    /// For the elements that begin on the page and run on.
    opened: Vec<Children>,
}

/// The children on other pages, for the root and each element that one page's edges cut.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Neighbours {
    /// Each list but the last ends with the next reopened element.
    before: Vec<Children>,
    after: Vec<Children>,
}

impl Outline {
    /// `root` is that of an excerpt of one page.
    pub fn of(root: Node<'_>, edges: &Edges) -> Self {
        let first = |node: &Node<'_>| node.elements().next().map(Node::id);
        let last = |node: &Node<'_>| node.elements().last().map(Node::id);
        let chain = |step: &dyn Fn(&Node<'_>) -> Option<xml::NodeId>, length: usize| -> Vec<_> {
            let next = |node: &Node<'_>| step(node).map(|id| root.document().node(id));
            std::iter::successors(Some(root), next).take(length + 1).collect()
        };
        let (begun, open) =
            (chain(&first, edges.reopened.len()), chain(&last, edges.runs_on.len()));
        let kept = begun.iter().zip(&open).take_while(|(a, b)| a == b).count();
        let children = |parent: &Node<'_>| {
            let name = |child: Node<'_>| match child.kind() {
                Kind::Element if begun.contains(&child) => None,
                Kind::Element if child.namespace() == NAMESPACE => Some(child.name().to_owned()),
                Kind::Element => Some(format!("{{{}}}{}", child.namespace(), child.name())),
                _ => (child.is_text() && !child.is_blank()).then(String::new),
            };
            abridge(parent.children().filter_map(name))
        };
        let opened = open[kept..].iter().map(children).collect();
        Self { continued: begun.iter().map(children).collect(), kept, opened }
    }
}

/// `children` without the stretches that only go round a loop again. Each name keeps its first few
/// places, and no two become neighbours that were not, so a content model treats both lists alike.
fn abridge(children: impl Iterator<Item = String>) -> Children {
    const KEPT: usize = 3;
    let mut list = Children::new();
    // How often each name was seen, and how much of the list must stay.
    let (mut seen, mut fixed) = (FxHashMap::<String, usize>::default(), 0usize);
    for child in children {
        let count = seen.entry(child.clone()).or_default();
        *count += 1;
        let from = fixed.saturating_sub(1);
        match list[from..].iter().position(|own| *own == child).filter(|_| *count > KEPT) {
            Some(earlier) => list.truncate(from + earlier + 1),
            None => list.push(child),
        }
        if *count <= KEPT {
            fixed = list.len();
        }
    }
    list
}

impl Neighbours {
    /// `outlines` are those of all the book's pages.
    pub fn of(outlines: &[Outline], page: usize) -> Self {
        let Some(own) = outlines.get(page.wrapping_sub(1)) else { return Self::default() };
        let before = |level: usize| {
            let mut lists = Vec::new();
            for outline in outlines[..page - 1].iter().rev() {
                let began = level.checked_sub(outline.kept);
                lists.extend(
                    began.map_or(outline.continued.get(level), |at| outline.opened.get(at)),
                );
                if began.is_some() {
                    break;
                }
            }
            abridge(lists.into_iter().rev().flatten().cloned())
        };
        let after = |level: usize| {
            let later = &outlines[page..];
            let reach = later.iter().position(|outline| outline.kept <= level);
            let later = later.iter().take(reach.map_or(usize::MAX, |last| last + 1));
            abridge(later.filter_map(|outline| outline.continued.get(level)).flatten().cloned())
        };
        Self {
            before: (0..own.continued.len()).map(before).collect(),
            after: (0..own.kept + own.opened.len()).map(after).collect(),
        }
    }

    /// What to tell the validator about the parts of the book that `page` leaves out.
    pub fn cuts(&self, page: &Placed<'_>) -> Cuts {
        let name = |child: &String| match child.strip_prefix('{').and_then(|c| c.rsplit_once('}')) {
            Some((namespace, local)) => Some(Name::new(namespace, local)),
            None => (!child.is_empty()).then(|| Name::new(NAMESPACE, child)),
        };
        let along = |chain: &[Node<'_>], lists: &[Children]| -> Vec<Cut> {
            let chain = [page.document.root().id()].into_iter().chain(chain.iter().map(|n| n.id()));
            let names = |level: usize| Some(lists.get(level)?.iter().map(name).collect());
            chain
                .enumerate()
                .map(|(level, element)| Cut { element, children: names(level) })
                .collect()
        };
        let mut cuts = Cuts::default();
        if page.page > 1 {
            cuts.begun = along(&page.copies.reopened, &self.before);
            // The page itself has the elements that it reopens.
            cuts.begun
                .iter_mut()
                .rev()
                .skip(1)
                .flat_map(|cut| &mut cut.children)
                .for_each(|own| _ = own.pop());
            // The copies stand for what comes first in the root.
            if page.copies.header.is_some() || page.copies.surface.is_some() {
                cuts.begun[0].children = None;
            }
        }
        if !page.is_last {
            cuts.unfinished = along(&page.unfinished, &self.after);
            // An element that now begins on the next page is left to the check of the whole book.
            if let Some(last) =
                cuts.unfinished.last_mut().filter(|_| page.unfinished.len() + 1 < self.after.len())
            {
                last.children = None;
            }
        }
        let facsimile = page.surfaces.first().and_then(|(instruction, _)| instruction.parent());
        cuts.begun.extend(facsimile.map(|node| Cut { element: node.id(), children: None }));
        cuts
    }
}
