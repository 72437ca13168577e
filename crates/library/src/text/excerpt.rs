//! Some pages of a book as one document. Words and names that a page break divides are whole in
//! it, as it has a page to spare on each side.

use std::ops::{Range, RangeInclusive};

use tei::Pages;
use tei::fragment::{Binding, Edges, Leaf};
use xml::Document;

use crate::db::Db;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Excerpt {
    text: String,
    /// The pages that were asked for.
    pub pages: RangeInclusive<usize>,
    /// The first page in the text, and where it and each later one begins.
    first: usize,
    starts: Vec<usize>,
    foreign_breaks: usize,
}

/// `pages` with the pages to spare, in a book of `count`.
fn widen(pages: &RangeInclusive<usize>, count: usize) -> RangeInclusive<usize> {
    pages.start().saturating_sub(1).max(1)..=(pages.end() + 1).min(count)
}

impl Excerpt {
    fn new(binding: &Binding, pages: RangeInclusive<usize>, own: &[(&Leaf, &Edges)]) -> Self {
        let first = *widen(&pages, binding.pages).start();
        let (text, starts) = binding.excerpt(first, own);
        let foreign_breaks = own.first().map_or(0, |(_, edges)| edges.foreign_breaks);
        Self { text, pages, first, starts, foreign_breaks }
    }

    pub fn load(db: &Db<'_>, book: i64, pages: RangeInclusive<usize>) -> Result<Self> {
        let binding = db.binding(book)?;
        let stored = db.pages(book, widen(&pages, binding.pages))?;
        let pages = *pages.start()..=binding.pages.min(*pages.end());
        Ok(Self::new(
            &binding,
            pages,
            &stored.iter().map(|own| (&own.leaf, &own.edges)).collect::<Vec<_>>(),
        ))
    }

    /// `leaves` and `edges` are those of the whole book.
    pub fn of(
        binding: &Binding,
        leaves: &[Leaf],
        edges: &[Edges],
        pages: RangeInclusive<usize>,
    ) -> Self {
        let own = widen(&pages, binding.pages).map(|page| (&leaves[page - 1], &edges[page - 1]));
        Self::new(binding, pages, &own.collect::<Vec<_>>())
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        Document::parse(&self.text).map_err(Error::damaged)
    }

    /// The page that holds byte `offset`.
    pub fn page_at(&self, offset: usize) -> usize {
        self.first + self.starts.partition_point(|&start| start <= offset).saturating_sub(1)
    }

    /// The place among the pages asked for of the one that holds byte `offset`.
    pub fn slot_at(&self, offset: usize) -> Option<usize> {
        let page = self.page_at(offset);
        self.pages.contains(&page).then(|| page - self.pages.start())
    }

    /// The bytes of `page`.
    pub fn bytes_of(&self, page: usize) -> Range<usize> {
        let start = |page: usize| self.starts.get(page.wrapping_sub(self.first)).copied();
        start(page).unwrap_or(self.text.len())..start(page + 1).unwrap_or(self.text.len())
    }

    /// The breaks that begin the pages asked for.
    pub fn breaks(&self, document: &Document<'_>) -> Pages {
        let mut found = Vec::new();
        for pb in Pages::all_breaks(document).skip(self.foreign_breaks) {
            if self.slot_at(pb.span().start) == Some(found.len()) {
                found.push(pb);
            }
        }
        Pages::from_breaks(found.into_iter())
    }
}
