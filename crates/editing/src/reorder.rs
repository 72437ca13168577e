//! Putting a book's pages in another order.

use tei::fragment::{Boundary, is_frame};
use tei::{Pages, Splices};
use xml::{Document, Node};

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
        .map(|pb| Boundary::before(document.node(pb.node), 0))
        .collect::<Option<Vec<_>>>()?;
    cuts.push(Boundary::end_of_text(document, source.len())?);
    if cuts.len() != order.len() + 1 || !cuts.is_sorted_by_key(|cut| cut.offset) {
        return None;
    }
    let version = |run_on: bool| {
        let seam = |from: &Boundary<'_>, to: &Boundary<'_>| {
            let runs_on = run_on || from.offset == to.offset;
            from.seam(to, |node: Node<'_>| {
                runs_on || is_frame(node) || node.id() == document.root().id()
            })
        };
        let (mut text, mut at) = (String::new(), &cuts[0]);
        for &page in order {
            let start = &cuts[page - 1];
            text.extend([&*seam(at, start), &source[start.offset..cuts[page].offset]]);
            at = &cuts[page];
        }
        let (mut splices, end) = (Splices::default(), &cuts[order.len()]);
        splices.replace(cuts[0].offset..end.offset, text + &seam(at, end));
        move_surfaces(&mut splices, document, &pages, order);
        splices.apply(source)
    };
    Some([true, false].map(version))
}
