//! An excerpt as HTML, with its names and pages linked to the rest of the library.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::Pages;
use tei::html::{self, Link, Setting};
use xml::{Document, Node, NodeId, Writer};

use crate::names::{NameView, Sighting};
use crate::{Book, Result, address};

pub(super) struct Links {
    book: String,
    /// The number of the first page in the window.
    pub first_page: usize,
    window: Range<usize>,
    /// The id of each tag's name, and the tag's bytes.
    names: FxHashMap<NodeId, (String, Range<usize>)>,
    marks: Vec<Range<usize>>,
}

impl Links {
    pub fn new(
        view: &NameView<'_>,
        book: &Book,
        sightings: &[Sighting],
        window: Range<usize>,
    ) -> Result<Self> {
        let mut names = FxHashMap::default();
        for own in sightings
            .iter()
            .filter(|own| own.source.start < window.end && window.start < own.source.end)
        {
            let id = view.resolve(book.key, own)?.id;
            names.extend(own.nodes.iter().map(|&node| (node, (id.clone(), own.source.clone()))));
        }
        Ok(Self { book: book.id.clone(), first_page: 1, window, names, marks: Vec::new() })
    }

    pub fn sources_of(&self, id: &str) -> Vec<Range<usize>> {
        self.names.values().filter(|(own, _)| own == id).map(|(_, source)| source.clone()).collect()
    }

    pub fn mark(&mut self, mut sources: Vec<Range<usize>>) {
        sources.sort_by_key(|source| source.start);
        for source in sources {
            match self.marks.last_mut().filter(|last| source.start <= last.end) {
                Some(last) => last.end = last.end.max(source.end),
                None => self.marks.push(source),
            }
        }
    }

    pub fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    pub fn is_marked(&self, source: &Range<usize>) -> bool {
        let next = self.marks.partition_point(|mark| mark.end <= source.start);
        self.marks.get(next).is_some_and(|mark| mark.start < source.end)
    }

    pub fn render(&self, document: &Document<'_>, pages: &Pages) -> String {
        let mut out = Writer::html();
        html::render(&mut out, document.root(), pages, self);
        out.finish()
    }
}

impl Setting for Links {
    fn name(&self, node: Node<'_>) -> Option<Link> {
        Some(Link { href: address::name(&self.names.get(&node.id())?.0), id: None })
    }

    fn page(&self, place: usize) -> Link {
        let number = self.first_page + place - 1;
        Link { href: address::page(&self.book, number), id: Some(format!("page-{number}")) }
    }

    fn highlights(&self) -> &[Range<usize>] {
        &self.marks
    }

    fn window(&self) -> Range<usize> {
        self.window.clone()
    }
}
