//! Making a page as it was in an earlier revision.
//!
//! A save can reach the page's neighbours and the register, so restoring works on the whole book.

use editing::merge_cleanly;
use tei::Rect;
use tei::fragment::KeptEdges;
use xml::Document;

use super::history::PastPage;
use super::neighbours::{IS_PAGE_SAVE, Neighbour, Neighbours};
use super::save::redraw;
use super::{Before, Fragment, Rewrite, Save, Saved};
use crate::db::{Db, int};
use crate::{Actor, Book, Error, Library, Result, Right};

const JOINED_ANEW: &str = "It does not join the pages around it as it did, because they have been changed or moved since.";

impl Db<'_> {
    /// The revision that `save` sends back unchanged, if it does. One that begins inside other elements
    /// than the page does would be misread as an edit.
    pub(super) fn revision_sent(
        &self,
        book: &Book,
        page: usize,
        current: &Fragment,
        save: &Save<'_>,
    ) -> Result<Option<usize>> {
        if let Some(number) = save.restores {
            return Ok((self.past_fragment(book, page, number)? == save.text).then_some(number));
        }
        if !Document::parse(save.text).is_ok_and(|sent| current.seams.is_cut_otherwise(&sent)) {
            return Ok(None);
        }
        let sql = "SELECT COUNT(*) FROM revisions WHERE book = ?1 AND part = ?2";
        for number in (1..=self.one::<u32>(sql, [book.key, int(page)])? as usize).rev() {
            match self.past_fragment(book, page, number) {
                Ok(text) if text == save.text => return Ok(Some(number)),
                Ok(_) | Err(Error::Conflict(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// `register` without what the saves of `page` since `past` did to it, as far as later work allows.
    fn register_without_saves(
        &self,
        book: i64,
        page: usize,
        past: &PastPage,
        register: &str,
    ) -> Result<String> {
        let sql = format!("SELECT made.text, earlier.text FROM revisions made JOIN changes ON changes.id = made.change
            JOIN revisions earlier ON earlier.id = (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = -1 AND id < made.id)
            WHERE made.book = ?1 AND made.part = -1 AND {IS_PAGE_SAVE}
                AND made.change IN (SELECT change FROM revisions WHERE book = ?1 AND part = ?2 AND id > ?3)
            ORDER BY made.id DESC");
        let mut register = register.to_owned();
        self.all(&sql, [book, int(page), past.id], |row| {
            let (made, earlier): (String, String) = row.try_into()?;
            if let Some(reverted) =
                merge_cleanly(&made, &earlier, &register).filter(|text| !text.is_empty())
            {
                register = reverted;
            }
            Ok(())
        })?;
        Ok(register)
    }
}

impl Library {
    /// Makes a page as it was in revision `number`. `etags` are the versions that this may replace.
    pub fn restore_page(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        number: usize,
        etags: &[&str],
    ) -> Result<Saved> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            let text = db.past_fragment(&book, page, number)?;
            let save = Save { text: &text, etags, restores: Some(number), ..Save::default() };
            self.save_in(db, actor, id, page, &save)
        })
    }

    /// The book with `past` in the place of `page`, joined to its neighbours as it was wherever they
    /// allow. Fails with what stands in the way, in words.
    fn with_past_page(
        &self,
        db: &Db<'_>,
        book: &Book,
        before: &Before,
        page: usize,
        past: &PastPage,
    ) -> Result<std::result::Result<Rewrite, String>> {
        let current = before.version(page).ok_or(Error::NotFound("page"))?;
        let Neighbours { previous, next } = db.neighbours(book.key, before, page, past)?;
        let register = db.register_without_saves(book.key, page, past, &before.unbound.register)?;
        let mut cause = "it does not fit the page's place in the book".to_owned();
        let allows = |side: Option<&Neighbour>, is_changed: bool| {
            side.map_or(!is_changed, |neighbour| is_changed || !neighbour.is_required)
        };
        for [start, end] in [[true, true], [true, false], [false, true], [false, false]] {
            if !allows(previous.as_ref(), start) || !allows(next.as_ref(), end) {
                continue;
            }
            let leaf = before.binding.refit(&past.version, &current, KeptEdges { start, end });
            let Some(leaf) = leaf else { continue };
            let mut unbound = before.unbound.clone();
            unbound.register.clone_from(&register);
            unbound.leaves[page - 1] = leaf;
            if let Some(previous) = previous.as_ref().filter(|_| start) {
                unbound.leaves[page - 2].clone_from(&previous.leaf);
            }
            if let Some(next) = next.as_ref().filter(|_| end) {
                unbound.leaves[page].clone_from(&next.leaf);
            }
            let text = db.with_present_image(book, page, past, unbound.bind())?;
            let text = db.with_entries_in_use(book.key, before, text)?;
            match self.rewrite(db, book, before, &text)? {
                Ok(rewrite) => return Ok(Ok(rewrite)),
                Err(errors) => {
                    let first = errors.first().map_or("", |error| &error.message);
                    cause = format!("it would add an error to the book as it is today: {first}");
                }
            }
        }
        Ok(Err(cause))
    }

    /// Restores a revision, with `boxes` drawn since. Says in what the page is not as it was.
    pub(super) fn put_back(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: &Book,
        page: usize,
        number: usize,
        boxes: &[(usize, Rect)],
    ) -> Result<Option<String>> {
        let before = Before::load(db, book.key)?.with_register(db, book.key)?;
        let past = db.past_page(book.key, page, number)?;
        let mut rewrite =
            self.with_past_page(db, book, &before, page, &past)?.map_err(|cause| {
                Error::Conflict(format!("revision {number} cannot be restored: {cause}"))
            })?;
        let fragment = rewrite.fragment(page)?;
        let mut words = editing::realign(
            &db.words_in(book.key, page, number)?,
            &Document::parse(&fragment).map_err(Error::damaged)?,
            before.images[page - 1],
        );
        redraw(&mut words, boxes)?;
        if !rewrite.revised.is_empty() || words != db.words(book.key, page)? {
            rewrite.revise_words(page, words);
        }
        let (edges, wanted) = (rewrite.edges(page), &past.version.edges);
        let is_exact = edges.begins_like(wanted) && edges.runs_on == wanted.runs_on;
        if !rewrite.revised.is_empty() {
            let exception =
                if is_exact { "" } else { ", but for how it joins the pages around it" };
            // A neighbour's history shows this note too.
            let which = if rewrite.revised_pages().count() > 1 {
                format!(" of page {page}")
            } else {
                String::new()
            };
            let note = format!("Restored revision {number}{which}{exception}");
            rewrite.store(db, book.key, db.begin_change(actor, &*note)?)?;
        }
        Ok((!is_exact).then(|| JOINED_ANEW.into()))
    }
}
