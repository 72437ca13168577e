//! The boxes that a document itself gives, as `zone` elements.

use rustc_hash::FxHashMap;
use tei::{Rect, Word, name_of};
use xml::{Document, Node, NodeId};

use super::unplaced;

/// The box of `zone` in pixels of an image, whose own box is `image`.
pub fn rect_of(zone: Node<'_>, image: Option<Rect>) -> Option<Rect> {
    let rect = corners(zone)?;
    Some(frame_of(zone).zip(image).map_or(rect, |(frame, image)| rect.project(frame, image)))
}

/// The box of the `surface` that `node` is or lies in, which need not be measured in pixels.
pub fn frame_of(node: Node<'_>) -> Option<Rect> {
    corners(node.ancestors().find(|&outer| name_of(outer) == "surface")?)
}

fn corners(zone: Node<'_>) -> Option<Rect> {
    let number = |text: &str| text.trim().parse::<f64>().ok().map(|value| value.round() as i32);
    if let [Some(x0), Some(y0), Some(x1), Some(y1)] =
        ["ulx", "uly", "lrx", "lry"].map(|name| zone.attribute(name).and_then(number))
    {
        return Rect::new(x0, y0, x1, y1);
    }
    let point = |pair: &str| {
        let (x, y) = pair.split_once(',')?;
        Some(Rect::from([number(x)?, number(y)?, 0, 0]))
    };
    Rect::around(zone.attribute("points")?.split_whitespace().map(point))
}

/// For each `lb` that points to a zone of this document, that zone.
pub fn line_zones<'d>(document: &'d Document<'d>) -> impl Iterator<Item = (Node<'d>, Node<'d>)> {
    let zones = document.root().all("facsimile").flat_map(|facsimile| facsimile.search("zone"));
    let zones: FxHashMap<_, _> =
        zones.filter_map(|zone| Some((zone.attribute("xml:id")?, zone))).collect();
    let breaks = document.root().descendants().filter(|&node| name_of(node) == "lb");
    breaks.filter_map(move |lb| Some((lb, *zones.get(lb.attribute("facs")?.strip_prefix('#')?)?)))
}

pub(super) fn of_lines(document: &Document<'_>, image: Option<Rect>) -> FxHashMap<NodeId, Rect> {
    line_zones(document).filter_map(|(lb, zone)| Some((lb.id(), rect_of(zone, image)?))).collect()
}

/// The words that a page's zones record: those of `encode --words`, or of `w` elements.
pub fn words_from_zones(page: &Document<'_>, image: Option<Rect>) -> Vec<Word> {
    let zones = || page.root().search("zone");
    let own = zones().filter(|zone| zone.attribute("type") == Some("word")).filter_map(|zone| {
        let certainty = zone.attribute("cert").and_then(|cert| cert.parse::<f32>().ok());
        Some(Word {
            rect: rect_of(zone, image),
            confidence: certainty.map(|cert| (cert * 100.0).round() as u8),
            estimated: zone.attribute("subtype") == Some("estimated"),
            ..unplaced(zone.attribute("n")?)
        })
    });
    let by_id: FxHashMap<_, _> =
        zones().filter_map(|zone| Some((zone.attribute("xml:id")?, zone))).collect();
    let tokens = page.root().search("w").filter_map(|w| {
        let zone = by_id.get(w.attribute("facs")?.strip_prefix('#')?)?;
        Some(Word { rect: rect_of(*zone, image), ..unplaced(&w.collapsed_text()) })
    });
    Some(own.collect::<Vec<_>>()).filter(|own| !own.is_empty()).unwrap_or_else(|| tokens.collect())
}
