//! Reordering a book's pages.

use editing::merge_cleanly;
use rustc_hash::FxHashMap;
use tei::fragment::{Leaf, Unbound};
use xml::Document;

use crate::db::{Db, Json, int};
use crate::settings::matcher;
use crate::text::{Before, Cause, MOVED, Rewrite};
use crate::{Actor, Error, Library, Result, Right};

/// How many of the moves whose order is not known a new one is compared with. They are those that were
/// made before format 3, or came in a bag.
const MAX_GUESSED_MOVES: usize = 8;

/// The earlier moves that a new one may be taking back, latest first.
#[derive(Default)]
struct OppositeMoves {
    known: Vec<i64>,
    possible: Vec<i64>,
}

fn opposite_moves(db: &Db<'_>, book: i64, order: &[usize]) -> Result<OppositeMoves> {
    let sql = "SELECT DISTINCT changes.id, page_order FROM revisions JOIN changes ON changes.id = revisions.change
        JOIN books ON books.id = revisions.book LEFT JOIN page_moves ON page_moves.change = changes.id
        WHERE books.id = ?1 AND changes.id > imported AND arranges = 1 AND note = ?2 ORDER BY 1 DESC";
    let history = db.all(sql, (book, MOVED), |row| {
        let is_known = row.get::<Option<String>>(1)?.is_some();
        Ok((row.get::<i64>(0)?, is_known.then(|| row.json::<Vec<usize>>(1)).transpose()?))
    })?;
    let mut moves = OppositeMoves::default();
    // The pages as they stood after each move, by their present numbers.
    let mut after: Vec<_> = (1..=order.len()).collect();
    for (change, moved) in history {
        let Some(moved) = moved.filter(|moved| moved.len() == order.len()) else {
            moves.possible.push(change);
            continue;
        };
        let mut before = after.clone();
        moved.iter().zip(&after).for_each(|(&old, &page)| before[old - 1] = page);
        if after.is_sorted() && before == order {
            moves.known.push(change);
        }
        after = before;
    }
    moves.possible.truncate(MAX_GUESSED_MOVES);
    Ok(moves)
}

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
    let OppositeMoves { known, possible } = opposite_moves(db, book, order)?;
    let (mut back, current) = (order.to_vec(), now.unbound.bind());
    (1..).zip(order).for_each(|(new, &old)| back[old - 1] = new);
    for &change in known.iter().chain(&possible) {
        let Some(leaves) = leaves_without(db, book, now, change)? else { continue };
        let leaves = order.iter().map(|&page| leaves[page - 1].clone()).collect();
        let (header, register) = (now.unbound.header.clone(), now.unbound.register.clone());
        let text = Unbound { header, register, leaves }.bind();
        let Ok(document) = Document::parse(&text) else { continue };
        let moves_to_current = || {
            editing::reorder(&document, &back).is_some_and(|versions| versions.contains(&current))
        };
        if known.contains(&change) || moves_to_current() {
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
                let change = db.begin_change(actor, Cause { arranges: true, ..MOVED.into() })?;
                rewrite.store(db, book.key, change)?;
                db.run(
                    "INSERT INTO page_moves VALUES (?1, ?2, ?3)",
                    (change, book.key, Json(order)),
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
