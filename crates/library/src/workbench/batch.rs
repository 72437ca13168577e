//! Changes to many pages of a book at once, and undoing them.

use editing::wire::{Batch, Changed, Occurrence, Wanted};
use editing::{Palette, merge_cleanly};
use xml::Document;

use crate::db::Db;
use crate::text::{Before, Cause, Part};
use crate::{Actor, Book, Error, Library, Result, Right};

impl Library {
    /// Stores what `edit` makes of the whole book as one change, unless that adds an error.
    pub(crate) fn change_book<'c, T>(
        &self,
        (actor, id): (&Actor, &str),
        cause: impl Into<Cause<'c>>,
        edit: impl FnOnce(&Db<'_>, &Book, &Before) -> Result<(String, T)>,
    ) -> Result<(Option<i64>, T)> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let before = Before::load(db, book.key)?.with_register(db, book.key)?;
            let (text, result) = edit(db, &book, &before)?;
            if text == before.unbound.bind() {
                return Ok((None, result));
            }
            let rewrite = self.rewrite(db, &book, &before, &text)?.map_err(|errors| {
                Error::Conflict(format!(
                    "that would add an error to the book: {}",
                    errors.first().map_or("", |own| &own.message)
                ))
            })?;
            if rewrite.revised.is_empty() {
                return Ok((None, result));
            }
            let change = db.begin_change(actor, cause)?;
            rewrite.store(db, book.key, change)?;
            Ok((Some(change), result))
        })
    }

    /// `element` is the tag that is being worked with.
    pub fn occurrences(
        &self,
        actor: &Actor,
        id: &str,
        wanted: &Wanted,
        element: Option<&str>,
    ) -> Result<Vec<Occurrence>> {
        self.require(actor, id, Right::Edit)?;
        let (text, _) = self.tei(actor, id)?;
        Ok(editing::book::occurrences(
            &Document::parse(&text).map_err(Error::damaged)?,
            wanted,
            element,
        ))
    }

    pub fn apply_batch(&self, actor: &Actor, id: &str, batch: &Batch) -> Result<Changed> {
        Palette { tags: vec![batch.tag.clone()] }.check().map_err(Error::Refused)?;
        let words: String = batch.wanted.text.chars().take(80).collect();
        let note =
            format!("{} “{words}” throughout", if batch.untag { "Untagged" } else { "Tagged" });
        let (change, changed) = self.change_book((actor, id), &*note, |_, _, before| {
            let text = before.unbound.bind();
            Ok(editing::book::apply_batch(
                &Document::parse(&text).map_err(Error::damaged)?,
                batch,
                &super::resp(actor),
            ))
        })?;
        Ok(Changed { change, ..changed })
    }

    /// Joins the first paragraph of `page` to the last of the page before.
    pub fn run_on(&self, actor: &Actor, id: &str, page: usize) -> Result<Changed> {
        let (change, ()) = self.change_book(
            (actor, id),
            "Joined paragraphs across the page break",
            |_, book, before| {
                book.check_page(page)?;
                let text = before.unbound.bind();
                let joined =
                    editing::book::run_on(&Document::parse(&text).map_err(Error::damaged)?, page);
                Ok((
                    joined.ok_or(Error::Conflict(
                        "the page before does not end with a paragraph".into(),
                    ))?,
                    (),
                ))
            },
        )?;
        Ok(Changed { change, done: 1, skipped: 0 })
    }

    /// Takes back one change, and keeps whatever was done since, unless that is to the same words.
    pub fn undo(&self, actor: &Actor, id: &str, change: i64) -> Result<Changed> {
        let (change, done) = self.change_book((actor, id), "Undid a change", |db, book, before| {
            let sql = "SELECT own.part, own.text, own.surface, earlier.text, earlier.surface
                FROM revisions own JOIN books ON books.id = own.book LEFT JOIN revisions earlier ON earlier.id =
                    (SELECT MAX(id) FROM revisions WHERE book = own.book AND part = own.part AND id < own.id)
                WHERE own.change = ?1 AND own.book = ?2 AND own.change > books.imported AND own.change NOT IN (SELECT id FROM changes WHERE id = ?1 AND arranges = 1)";
            let parts = db.all(sql, [change, book.key], |row| {
                let text = |column| row.get::<Option<String>>(column).map(Option::unwrap_or_default);
                Ok((Part::numbered(row.get(0)?), [text(1)?, text(2)?], [text(3)?, text(4)?]))
            })?;
            let mut unbound = before.unbound.clone();
            for (part, made, earlier) in &parts {
                let now = match *part {
                    Part::Header => [Some(&mut unbound.header), None],
                    Part::Register => [Some(&mut unbound.register), None],
                    Part::Page(page) => {
                        let leaf = unbound.leaves.get_mut(page - 1).ok_or(Error::NotFound("page"))?;
                        [Some(&mut leaf.text), leaf.surface.as_mut()]
                    }
                };
                for (index, now) in now.into_iter().enumerate().filter_map(|(index, now)| Some((index, now?))) {
                    let place = if let Part::Page(page) = part { format!("page {page}") } else { "the header or register".into() };
                    let clash = Error::Conflict(format!("the same words in {place} have been changed since; use that page's history"));
                    *now = merge_cleanly(&made[index], &earlier[index], now).ok_or(clash)?;
                }
            }
            if parts.is_empty() { Err(Error::NotFound("change")) } else { Ok((unbound.bind(), parts.len())) }
        })?;
        Ok(Changed { change, done, skipped: 0 })
    }
}
