//! One name, followed from book to book.

use serde::Serialize;
use tei::{NameKind, ReadingText, Snippet};

use super::lists::IN_ORDER;
use super::{Listed, Name, key_of, sightings};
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
    fn mentions_on(&self, book: &Book, page: usize, id: &str) -> Result<PageMentions> {
        let excerpt = Excerpt::load(self, book.key, page..=page)?;
        let (document, mut snippets) = (excerpt.parse()?, Vec::new());
        for sighting in sightings(&document, &ReadingText::of(&document)) {
            if excerpt.page_at(sighting.source.start) == page
                && self.resolve(book.key, &sighting)?.id == id
            {
                snippets.push(sighting.snippet);
            }
        }
        for (_, sighting) in self.drawn_names(book.key, page..=page)? {
            if self.resolve(book.key, &sighting)?.id == id {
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

    fn family(&self, books: &[Book], name: &Name) -> Result<Vec<Listed>> {
        let Some(family) = name.family().map(|family| tei::fold(&family)) else {
            return Ok(Vec::new());
        };
        // A hyphen is the character after the comma that ends a surname.
        let mut kin =
            self.listed(books, NameKind::Person, [&family, &format!("{family}-")], IN_ORDER, 100)?;
        kin.retain(|own| {
            own.name.id != name.id && own.name.family().is_some_and(|own| tei::fold(&own) == family)
        });
        Ok(kin)
    }
}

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
            let id = &db.follow(0, id)?;
let (readable, key) = (db.books(actor, Right::Read)?, key_of(id));
            let name = db.name_in(&readable, key)?.ok_or(Error::NotFound("name"))?;
            let sql = "SELECT book, SUM(mentions), COUNT(*) FROM page_names WHERE name = ?1 GROUP BY book";
            let counts = db.all(sql, [key], |row| Ok((row.get(0)?, (row.size(1)?, row.size(2)?))))?;
            let counts: rustc_hash::FxHashMap<i64, _> = counts.into_iter().collect();
            let family = db.family(&readable, &name)?;
            let mut found = Mentions { name, books: Vec::new(), total: 0, pages: Vec::new(), family };
            for book in readable {
                let Some(&(mentions, pages)) = counts.get(&book.key) else { continue };
                if only.is_none_or(|only| only == book.id) {
                    let (skip, room) = (offset.saturating_sub(found.total), limit - found.pages.len());
                    found.total += pages;
                    if skip < pages && room > 0 {
                        let sql = "SELECT page FROM page_names WHERE name = ?1 AND book = ?2 ORDER BY page LIMIT ?3 OFFSET ?4";
                        for page in db.all(sql, [key, book.key, int(room), int(skip)], |row| row.size(0))? {
                            found.pages.push(db.mentions_on(&book, page, id)?);
                        }
                    }
                }
                found.books.push((book, mentions));
            }
            Ok(found)
        })
    }
}
