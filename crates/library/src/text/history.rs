//! The earlier versions of a page.

use editing::wire::Revision;
use tei::Word;
use tei::fragment::Leaf;

use super::Part;
use super::stored::unpack;
use crate::db::{Db, int};
use crate::{Actor, Error, Library, Result, Right, Time};

impl Db<'_> {
    /// The words of a page as they were in one revision.
    pub(super) fn words_in(&self, book: i64, page: usize, revision: usize) -> Result<Vec<Word>> {
        let sql = "SELECT words FROM revisions WHERE book = ?1 AND part = ?2 ORDER BY id LIMIT 1 OFFSET ?3";
        let found: Option<Vec<u8>> =
            self.first(sql, [book, int(page), int(revision.wrapping_sub(1))], |row| row.get(0))?;
        unpack(&found.ok_or(Error::NotFound("revision"))?)
    }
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
                    time: Time(row.get(2)?).to_string(),
                    note: row.get(3)?,
                })
            })
        })
    }

    /// The fragment of a page as it was in one revision, with today's header and
    /// register. Saving the fragment restores that revision.
    pub fn revision(&self, actor: &Actor, id: &str, page: usize, number: usize) -> Result<String> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            let sql = "SELECT text, surface, edges FROM revisions
                WHERE book = ?1 AND part = ?2 ORDER BY id LIMIT 1 OFFSET ?3";
            let found =
                db.first(sql, [book.key, int(page), int(number.wrapping_sub(1))], |row| {
                    Ok((Leaf { text: row.get(0)?, surface: row.get(1)? }, row.json(2)?))
                })?;
            let (leaf, mut edges): (_, tei::fragment::Edges) =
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
            Ok(made.map_err(Error::damaged)?.0)
        })
    }
}
