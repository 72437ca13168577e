//! One name, followed from book to book.

use serde::Serialize;
use tei::{NameKind, ReadingText, Snippet};

use super::lists::{IN_ORDER, NameIndex};
use super::view::FoundName;
use super::{Listed, Name, NameView, sightings};
use crate::db::{Db, int};
use crate::text::Excerpt;
use crate::{Actor, Book, Error, Library, Result, Right};

#[derive(Clone, Debug, Serialize)]
pub struct Mentions {
    #[serde(flatten)]
    pub name: Name,
    /// The books that mention it, by title, and how often each does.
    pub books: Vec<(Book, usize)>,
    /// How many pages mention it, in the books asked for.
    pub total: usize,
    pub pages: Vec<PageMentions>,
    /// Others who have the same surname.
    pub family: Vec<Listed>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PageMentions {
    pub book: String,
    pub page: usize,
    pub label: Option<String>,
    pub snippets: Vec<Snippet>,
}

impl Db<'_> {
    fn mentions_on(&self, book: &Book, page: usize, key: i64) -> Result<PageMentions> {
        let excerpt = Excerpt::load(self, book.key, page..=page)?;
        let (document, mut snippets) = (excerpt.parse()?, Vec::new());
        for sighting in sightings(&document, &ReadingText::of(&document)) {
            if excerpt.page_at(sighting.source.start) == page
                && self.key_of_sighting(book.key, &sighting)? == key
            {
                snippets.push(sighting.snippet);
            }
        }
        for (_, sighting) in self.drawn_names(book.key, page..=page)? {
            if self.key_of_sighting(book.key, &sighting)? == key {
                snippets.push(sighting.snippet);
            }
        }
        Ok(PageMentions {
            book: book.id.clone(),
            page,
            label: self.leaflet(book, page)?.label,
            snippets,
        })
    }
}

impl NameIndex<'_> {
    fn family(&self, name: &Name) -> Result<Vec<Listed>> {
        let Some(family) = name.family().map(|family| tei::fold(&family)) else {
            return Ok(Vec::new());
        };
        // A hyphen is the character after the comma that ends a surname.
        let mut kin =
            self.list(NameKind::Person, [&family, &format!("{family}-")], IN_ORDER, 100)?;
        kin.retain(|other| {
            other.name.id != name.id
                && other.name.family().is_some_and(|surname| tei::fold(&surname) == family)
        });
        Ok(kin)
    }
}

/// The pages of all the spellings that count for the name `?1`.
const PAGES: &str = "FROM book_names JOIN page_names USING (book, name) WHERE entry = ?1";

impl Library {
    /// The name `id`, with `limit` of the pages that mention it from `offset` on; with `only`, those
    /// of that book.
    pub fn mentions(
        &self,
        actor: &Actor,
        id: &str,
        only: Option<&str>,
        offset: usize,
        limit: usize,
    ) -> Result<Mentions> {
        self.db.read(|db| {
            let readable = db.books(actor, Right::Read)?;
            let view = NameView::with_books(db, actor, &readable);
            let FoundName { key, name } = view.find(id)?.ok_or(Error::NotFound("name"))?;
            let sql = format!(
                "SELECT book, SUM(page_names.mentions), COUNT(DISTINCT page) {PAGES} GROUP BY book"
            );
            let counts =
                db.all(&sql, [key], |row| Ok((row.get(0)?, (row.size(1)?, row.size(2)?))))?;
            let counts: rustc_hash::FxHashMap<i64, _> = counts.into_iter().collect();
            let family = NameIndex::new(&view, &readable).family(&name)?;
            let mut found =
                Mentions { name, books: Vec::new(), total: 0, pages: Vec::new(), family };
            for book in readable {
                let Some(&(mentions, pages)) = counts.get(&book.key) else { continue };
                if only.is_none_or(|only| only == book.id) {
                    let skip = offset.saturating_sub(found.total);
                    let room = limit - found.pages.len();
                    found.total += pages;
                    if skip < pages && room > 0 {
                        let sql = format!(
                            "SELECT DISTINCT page {PAGES} AND book = ?2 ORDER BY page LIMIT ?3 OFFSET ?4"
                        );
                        let values = [key, book.key, int(room), int(skip)];
                        for page in db.all(&sql, values, |row| row.size(0))? {
                            found.pages.push(db.mentions_on(&book, page, key)?);
                        }
                    }
                }
                found.books.push((book, mentions));
            }
            if found.books.is_empty() { Err(Error::NotFound("name")) } else { Ok(found) }
        })
    }
}
