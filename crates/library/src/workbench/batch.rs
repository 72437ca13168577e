//! Changes to many pages of a book at once.

use editing::Palette;
use editing::wire::{Batch, Changed, Occurrence, Wanted};
use xml::Document;

use crate::db::Db;
use crate::text::{Before, Cause};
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
            self.change_book_in(db, actor, &book, cause, |before| edit(db, &book, before))
        })
    }

    /// [`change_book`](Self::change_book) as a part of the transaction `db`.
    pub(crate) fn change_book_in<'c, T>(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: &Book,
        cause: impl Into<Cause<'c>>,
        edit: impl FnOnce(&Before) -> Result<(String, T)>,
    ) -> Result<(Option<i64>, T)> {
        let before = Before::load(db, book.key)?.with_register(db, book.key)?;
        let (text, result) = edit(&before)?;
        if text == before.unbound.bind() {
            return Ok((None, result));
        }
        let rewrite = self.rewrite(db, book, &before, &text)?.map_err(|errors| {
            let first = errors.first().map_or("", |error| &error.message);
            Error::Conflict(format!("that would add an error to the book: {first}"))
        })?;
        if rewrite.revised.is_empty() {
            return Ok((None, result));
        }
        let change = db.begin_change(actor, cause)?;
        rewrite.store(db, book.key, change)?;
        Ok((Some(change), result))
    }

    /// Changes the whole book in a way that the editor offers to undo.
    fn run_batch(
        &self,
        actor: &Actor,
        id: &str,
        note: &str,
        edit: impl FnOnce(&Db<'_>, &Book, &Document<'_>) -> Result<(String, Changed)>,
    ) -> Result<Changed> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (change, changed) = self.change_book_in(db, actor, &book, note, |before| {
                let text = before.unbound.bind();
                edit(db, &book, &Document::parse(&text).map_err(Error::damaged)?)
            })?;
            if let Some(change) = change {
                db.begin_batch(book.key, change)?;
            }
            Ok(Changed { change, ..changed })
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
        let palette = self.db.read(|db| self.toml_of(db, db.book(actor, id, Right::Edit)?.key))?;
        let (text, _) = self.tei(actor, id)?;
        let document = Document::parse(&text).map_err(Error::damaged)?;
        Ok(editing::book::occurrences(&document, wanted, element, &palette))
    }

    pub fn apply_batch(&self, actor: &Actor, id: &str, batch: &Batch) -> Result<Changed> {
        Palette { tags: vec![batch.tag.clone()] }.check().map_err(Error::Refused)?;
        let words: String = batch.wanted.text.chars().take(80).collect();
        let note =
            format!("{} “{words}” throughout", if batch.untag { "Untagged" } else { "Tagged" });
        self.run_batch(actor, id, &note, |db, book, document| {
            let palette = self.toml_of(db, book.key)?;
            Ok(editing::book::apply_batch(document, batch, &super::resp(actor), &palette))
        })
    }

    /// Joins the first paragraph of `page` to the last of the page before.
    pub fn run_on(&self, actor: &Actor, id: &str, page: usize) -> Result<Changed> {
        self.run_batch(actor, id, "Joined paragraphs across the page break", |_, book, document| {
            book.check_page(page)?;
            let joined = editing::book::run_on(document, page).ok_or_else(|| {
                Error::Conflict("the page before does not end with a paragraph".into())
            })?;
            Ok((joined, Changed { done: 1, ..Changed::default() }))
        })
    }
}
