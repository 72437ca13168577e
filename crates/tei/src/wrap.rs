//! Putting an element around a stretch of reading text.

use std::ops::Range;

use xml::{Document, Node, Writer};

use crate::vocabulary::{Role, admits_names, fits_in_names, role};
use crate::{Ids, NAMESPACE, Passage, Splices};

/// An element to be put around `range` of a passage.
#[derive(Clone, Debug)]
pub struct Markup<'m> {
    pub range: Range<usize>,
    pub name: &'m str,
    pub attributes: Vec<(&'m str, String)>,
    /// Elements for parts of the range, in order. One that would have to be cut is left out.
    pub parts: Vec<Markup<'m>>,
}

/// Source bytes that lie side by side in one element.
struct Site<'d> {
    source: Range<usize>,
    parent: Node<'d>,
}

/// Collects tags for one document. It only ever inserts: where a name cuts another element, it is
/// tagged in pieces linked by `next` and `prev`.
#[derive(Debug)]
pub struct Wrapper<'d> {
    document: &'d Document<'d>,
    pub splices: Splices,
    pub ids: Ids,
}

impl<'d> Wrapper<'d> {
    pub fn new(document: &'d Document<'d>) -> Self {
        Self { document, splices: Splices::default(), ids: Ids::of(document) }
    }

    /// Whether `range` can be tagged. It cannot if it ends inside a CDATA section, an entity or an
    /// element such as `w`, where TEI allows no name.
    pub fn fits(&self, passage: &Passage, range: &Range<usize>) -> bool {
        self.sites(passage, range).is_some()
    }

    /// Adds `markup` if it [fits](Self::fits). Calls for one passage must come in reading order,
    /// with ranges that do not overlap.
    pub fn wrap(&mut self, passage: &Passage, markup: &Markup<'_>) {
        let Some(sites) = self.sites(passage, &markup.range) else { return };
        let pieces = if sites.len() > 1 { sites.len() } else { 0 };
        let ids: Vec<_> = (0..pieces).map(|_| self.ids.next("part")).collect();
        for (index, site) in sites.iter().enumerate() {
            let mut attributes = markup.attributes.clone();
            if let Some(id) = ids.get(index) {
                let p5 = site.parent.namespace() == NAMESPACE;
                let pointer = |id: &String| if p5 { format!("#{id}") } else { id.clone() };
                attributes.push((if p5 { "xml:id" } else { "id" }, id.clone()));
                attributes.extend(ids[..index].last().map(|id| ("prev", pointer(id))));
                attributes.extend(ids.get(index + 1).map(|id| ("next", pointer(id))));
            }
            self.open(site, markup.name, &attributes);
            for part in &markup.parts {
                if let Some([inner]) = self.sites(passage, &part.range).as_deref()
                    && site.source.start <= inner.source.start
                    && inner.source.end <= site.source.end
                {
                    self.open(inner, part.name, &part.attributes);
                    self.close(inner, part.name);
                }
            }
            self.close(site, markup.name);
        }
    }

    fn open(&mut self, site: &Site<'_>, name: &str, attributes: &[(&str, String)]) {
        let mut tag = Writer::new();
        tag.start([site.parent.prefix(), name].concat());
        for (name, value) in attributes {
            tag.attribute(name, value);
        }
        self.splices.insert(site.source.start, tag.into_open());
    }

    fn close(&mut self, site: &Site<'_>, name: &str) {
        self.splices.insert(site.source.end, ["</", site.parent.prefix(), name, ">"].concat());
    }

    fn sites(&self, passage: &Passage, range: &Range<usize>) -> Option<Vec<Site<'d>>> {
        let within = passage.segments_in(range);
        let segments = &passage.segments[within.clone()];
        let (first, last) = (segments.first()?, segments.last()?);
        let before = match first.text.start < range.start {
            true => Some(first),
            false => passage.segments[..within.start].last(),
        };
        let after =
            if last.text.end > range.end { Some(last) } else { passage.segments.get(within.end) };
        for (edge, outside) in [(first, before), (last, after)] {
            if !edge.verbatim && outside.is_some_and(|outside| outside.source == edge.source) {
                return None;
            }
        }

        let node = |id| self.document.node(id);
        let outside = [before, after].map(|segment| segment.map(|segment| node(segment.node)));
        let covered = |element: Node<'_>| {
            !outside.iter().flatten().any(|&other| element.contains(other)) && encloseable(element)
        };
        let holds_all = |e: Node<'_>| e.contains(node(first.node)) && e.contains(node(last.node));

        let mut sites: Vec<Site<'d>> = Vec::new();
        for segment in segments {
            let mut site =
                Site { source: segment.source_of(range), parent: node(segment.node).parent()? };
            while (!holds_all(site.parent) || !admits_names(site.parent)) && covered(site.parent) {
                site = Site { source: site.parent.span(), parent: site.parent.parent()? };
            }
            if !admits_names(site.parent) || site.parent.is_expanded() {
                return None;
            }
            match sites.last_mut() {
                Some(open) if open.parent == site.parent => open.source.end = site.source.end,
                _ => sites.push(site),
            }
        }
        Some(sites)
    }
}

fn encloseable(element: Node<'_>) -> bool {
    let aside = |child: Node<'_>| role(child) == Role::Aside;
    !element.is_expanded()
        && !aside(element)
        && fits_in_names(element)
        && element.elements().all(|child| aside(child) || encloseable(child))
}
