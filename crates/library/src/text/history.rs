//! The earlier versions of a page.

use serde::Serialize;
use tei::Word;
use tei::fragment::Leaf;

use super::Part;
use super::stored::unpack;
use crate::db::{Columns, int};
use crate::{Actor, Error, Library, Result, Right, Time};

#[derive(Clone, Debug, Serialize)]
pub struct Revision {
    /// Counted from 1 for each page.
    pub number: usize,
    pub author: String,
    pub time: Time,
    /// What was done, if it was more than saving the page.
    pub note: String,
}

impl Library {
    /// The revisions of a page, latest first.
    pub fn history(&self, actor: &Actor, id: &str, page: usize) -> Result<Vec<Revision>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            let sql = "SELECT ROW_NUMBER() OVER (ORDER BY revisions.id), author, time, note
                FROM revisions JOIN changes ON changes.id = change
                WHERE book = ?1 AND part = ?2 ORDER BY revisions.id DESC";
            db.all(sql, [book.key, int(page)], |row| {
                Ok(Revision {
                    number: row.size(0)?,
                    author: row.get(1)?,
                    time: Time(row.get(2)?),
                    note: row.get(3)?,
                })
            })
        })
    }

    /// The fragment and words of a page as they were in one revision, with today's header and
    /// register. Saving the fragment restores that revision.
    pub fn revision(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        number: usize,
    ) -> Result<(String, Vec<Word>)> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            let sql = "SELECT text, surface, edges, words FROM revisions
                WHERE book = ?1 AND part = ?2 ORDER BY id LIMIT 1 OFFSET ?3";
            let found =
                db.first(sql, [book.key, int(page), int(number.wrapping_sub(1))], |row| {
                    Ok((
                        Leaf { text: row.get(0)?, surface: row.get(1)? },
                        row.json(2)?,
                        row.get::<_, Vec<u8>>(3)?,
                    ))
                })?;
            let (leaf, mut edges, words): (_, tei::fragment::Edges, _) =
                found.ok_or(Error::NotFound("revision"))?;
            // Tags that begin on earlier pages are as they are now, if the old text still fits them.
            let now = db.page(book.key, page)?.edges.reopened;
            let name =
                |tag: &String| tag.split([' ', '\n', '\r', '\t', '>']).next().map(str::to_owned);
            if now.iter().map(name).eq(edges.reopened.iter().map(name)) {
                edges.reopened = now;
            }
            let parts = [db.part(book.key, Part::Header)?, db.part(book.key, Part::Register)?];
            let made =
                db.binding(book.key)?.fragment(page, (&leaf, &edges), [&parts[0], &parts[1]]);
            Ok((made.map_err(Error::damaged)?.0, unpack(&words)?))
        })
    }
}
