//! Where a document says that a page's image is.

use xml::{Node, Writer};

use crate::{Rect, Splices, name_of};

/// The image of one page.
#[derive(Clone, Copy, Debug)]
pub struct Graphic<'g> {
    pub url: &'g str,
    /// Its box, in pixels.
    pub size: Rect,
    /// The box that zones are measured in, unless their surface gives one.
    pub frame: Option<Rect>,
}

/// The element of the `facsimile` that `pb` points to.
pub fn facs_target(pb: Node<'_>) -> Option<Node<'_>> {
    let id = pb.attribute("facs")?.split_whitespace().next()?.strip_prefix('#')?;
    let mut nodes = pb.document().root().all("facsimile").flat_map(Node::descendants);
    nodes.find(|node| node.attribute("xml:id") == Some(id))
}

fn graphic_of(target: Node<'_>) -> Option<Node<'_>> {
    let surface = target.ancestors().find(|&outer| name_of(outer) == "surface");
    [target].into_iter().chain(surface).find_map(|holder| holder.search("graphic").next())
}

/// The address of the image of the page that `pb` begins.
pub fn image_url(pb: Node<'_>) -> Option<&str> {
    match facs_target(pb) {
        Some(target) => graphic_of(target)?.attribute("url"),
        None => pb.attribute("facs").filter(|facs| !facs.starts_with('#')),
    }
}

impl Graphic<'_> {
    /// The changes that make it the image of the page that `pb` begins. A page that points to no
    /// image and no surface is left so.
    pub fn attach_to(self, pb: Node<'_>) -> Splices {
        let mut splices = Splices::default();
        let Some(target) = facs_target(pb) else {
            if image_url(pb).is_some() {
                splices.set_attribute(pb, "facs", Some(self.url));
            }
            return splices;
        };
        let surface = target.ancestors().find(|&outer| name_of(outer) == "surface");
        if let Some(graphic) = graphic_of(target) {
            splices.set_attribute(graphic, "url", Some(self.url));
            splices.set_attribute(graphic, "mimeType", None);
            for (name, pixels) in [("width", self.size.width()), ("height", self.size.height())] {
                let value = graphic.attribute(name).map(|_| format!("{pixels}px"));
                splices.set_attribute(graphic, name, value.as_deref());
            }
        } else if let Some(surface) = surface.filter(|surface| surface.has_end_tag()) {
            let mut graphic = Writer::new();
            graphic.start([surface.prefix(), "graphic"].concat()).attribute("url", self.url);
            splices.insert(surface.inner().start, graphic.finish());
        }
        // Zones in pixels of the image that is replaced would be misplaced on one of another size.
        let is_unmeasured = |surface: &Node<'_>| {
            surface.search("zone").next().is_some()
                && ["lrx", "points"].into_iter().all(|name| surface.attribute(name).is_none())
        };
        let frame = self.frame.filter(|&frame| frame != self.size);
        if let Some((surface, frame)) = surface.filter(is_unmeasured).zip(frame) {
            let Rect { left, top, right, bottom } = frame;
            for (name, at) in [("ulx", left), ("uly", top), ("lrx", right), ("lry", bottom)] {
                splices.set_attribute(surface, name, Some(&at.to_string()));
            }
        }
        splices
    }
}
