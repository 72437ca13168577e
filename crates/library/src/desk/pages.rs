//! Reordering a book's pages.

use editing::merge_cleanly;
use rustc_hash::FxHashMap;
use tei::fragment::{Leaf, Unbound};
use xml::Document;

use crate::db::{Db, int};
use crate::settings::matcher;
use crate::text::{Before, Cause, MOVED, Rewrite};
use crate::{Actor, Error, Library, Result, Right};

/// How many of a book's latest moves a new one is compared with.
const MAX_RECALLED_MOVES: i64 = 8;

/// The leaves of `now` without the markup that the move `change` gave them, if that can be told from later work.
fn leaves_without(db: &Db<'_>, book: i64, now: &Before, change: i64) -> Result<Option<Vec<Leaf>>> {
    let sql = "SELECT moved.part, moved.text, moved.surface, earlier.text, earlier.surface FROM revisions moved
        JOIN revisions earlier ON earlier.id = (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = moved.part AND id < moved.id)
        WHERE moved.book = ?1 AND moved.change = ?2 AND moved.part > 0";
    let revised = db.all(sql, [book, change], |row| {
        let moved = Leaf { text: row.get(1)?, surface: row.get(2)? };
        Ok((row.size(0)?, moved, Leaf { text: row.get(3)?, surface: row.get(4)? }))
    })?;
    let mut leaves = now.unbound.leaves.clone();
    for (page, moved, earlier) in revised {
        let Some(leaf) = leaves.get_mut(page - 1) else { return Ok(None) };
        let Some(text) = merge_cleanly(&moved.text, &earlier.text, &leaf.text) else {
            return Ok(None);
        };
        let surface =
            if leaf.surface == moved.surface { earlier.surface } else { leaf.surface.take() };
        *leaf = Leaf { text, surface };
    }
    Ok(Some(leaves))
}

/// The book without an earlier move, if `order` takes that back. A move can part a paragraph, and only
/// the history knows that it was one.
fn moved_back(db: &Db<'_>, book: i64, now: &Before, order: &[usize]) -> Result<Option<String>> {
    let sql = "SELECT DISTINCT change FROM revisions JOIN changes ON changes.id = change JOIN books ON books.id = book
        WHERE book = ?1 AND change > imported AND arranges = 1 AND note = ?2 ORDER BY change DESC LIMIT ?3";
    let (mut back, current) = (order.to_vec(), now.unbound.bind());
    (1..).zip(order).for_each(|(new, &old)| back[old - 1] = new);
    for change in db.all(sql, (book, MOVED, MAX_RECALLED_MOVES), |row| row.get(0))? {
        let Some(leaves) = leaves_without(db, book, now, change)? else { continue };
        let leaves = order.iter().map(|&page| leaves[page - 1].clone()).collect();
        let (header, register) = (now.unbound.header.clone(), now.unbound.register.clone());
        let text = Unbound { header, register, leaves }.bind();
        let moved =
            Document::parse(&text).ok().and_then(|document| editing::reorder(&document, &back));
        if moved.is_some_and(|versions| versions.contains(&current)) {
            return Ok(Some(text));
        }
    }
    Ok(None)
}

impl Library {
    /// Moves `pages`, so that the first of them gets the number `to`.
    pub fn move_pages(
        &self,
        actor: &Actor,
        id: &str,
        pages: std::ops::RangeInclusive<usize>,
        to: usize,
    ) -> Result<()> {
        let count = self.require(actor, id, Right::Approve)?.pages;
        let mut order: Vec<_> = (1..=count).filter(|page| !pages.contains(page)).collect();
        if pages.is_empty()
            || *pages.start() == 0
            || *pages.end() > count
            || !(1..=order.len() + 1).contains(&to)
        {
            return Err(Error::Refused(format!(
                "the book has {count} pages, and those that move must be among them before and after"
            )));
        }
        order.splice(to - 1..to - 1, pages);
        self.reorder(actor, id, &order)
    }

    /// `order` has the present number of each page, in the order wanted.
    pub fn reorder(&self, actor: &Actor, id: &str, order: &[usize]) -> Result<()> {
        self.db.write(|db| {
            let (book, mut sorted) = (db.book(actor, id, Right::Approve)?, order.to_vec());
            sorted.sort_unstable();
            if !sorted.iter().copied().eq(1..=book.pages) {
                return Err(Error::Refused(format!(
                    "the order must have each page from 1 to {} once",
                    book.pages
                )));
            }
            if sorted == order {
                return Ok(());
            }
            let before = Before::load(db, book.key)?;
            let (text, mut cause) =
                (before.unbound.bind(), "its page breaks do not all stand in its text".to_owned());
            let versions =
                editing::reorder(&Document::parse(&text).map_err(Error::damaged)?, order);
            for text in moved_back(db, book.key, &before, order)?
                .into_iter()
                .chain(versions.into_iter().flatten())
            {
                if let Err(errors) = self.rewrite(db, &book, &before, &text)? {
                    cause = errors.into_iter().take(1).map(|own| own.message).collect();
                    continue;
                }
                db.renumber(book.key, order)?;
                let (before, document) = (
                    Before::load(db, book.key)?.with_register(db, book.key)?,
                    Document::parse(&text).map_err(Error::damaged)?,
                );
                let mut rewrite = Rewrite::of(
                    &document,
                    &relaxng::validate(&matcher(&self.schema_of(db, book.key)?), &document),
                    &before,
                )?;
                let words: FxHashMap<_, _> = rewrite
                    .revised_pages()
                    .map(|page| Ok((page, db.words(book.key, page)?)))
                    .collect::<Result<_>>()?;
                rewrite.realign(&before.images, |page, _| {
                    words.get(&page).cloned().unwrap_or_default()
                })?;
                // Exports and harvesters know a book's version by its latest revision.
                if rewrite.revised.is_empty() {
                    let page = (1..).zip(order).position(|(new, &old)| new != old).unwrap_or(0) + 1;
                    rewrite.revise_words(page, db.words(book.key, page)?);
                }
                rewrite.store(
                    db,
                    book.key,
                    db.begin_change(actor, Cause { arranges: true, ..MOVED.into() })?,
                )?;
                let cover = order
                    .iter()
                    .position(|&page| Some(page) == book.cover)
                    .map(|place| int(place + 1));
                db.run("UPDATE books SET cover = ?2 WHERE id = ?1", (book.key, cover))?;
                return db.audit(actor, Some(id), "Reordered its pages");
            }
            Err(Error::Conflict(format!("the pages cannot stand in that order: {cause}")))
        })
    }
}
