//! Undoing a change to a whole book, and remembering which of an editor's can be undone or redone.

use editing::merge_cleanly;
use editing::wire::{BookChange, Changed};
use tei::fragment::{Leaf, Unbound};

use crate::db::Db;
use crate::text::Part;
use crate::{Actor, Error, Library, Result, Right, Time};

const MAX_LISTED: i64 = 10;
/// For how many seconds a change belongs to the present sitting.
const SITTING: i64 = 60 * 60;

/// What a change did to one part of a book.
struct Revised {
    part: Part,
    earlier: Leaf,
    made: Leaf,
}

impl Revised {
    fn take_back(&self, book: &mut Unbound) -> Result<()> {
        let (place, text, surface) = match self.part {
            Part::Header => ("the header".into(), &mut book.header, None),
            Part::Register => ("the register".into(), &mut book.register, None),
            Part::Page(page) => {
                let leaf = book.leaves.get_mut(page - 1).ok_or(Error::NotFound("page"))?;
                (format!("page {page}"), &mut leaf.text, leaf.surface.as_mut())
            }
        };
        let merge = |made: &str, earlier: &str, now: &str| {
            merge_cleanly(made, earlier, now).ok_or_else(|| {
                Error::Conflict(format!(
                    "the same words in {place} have been changed since; use that page's history"
                ))
            })
        };
        *text = merge(&self.made.text, &self.earlier.text, text)?;
        if let Some(surface) = surface {
            let [made, earlier] =
                [&self.made, &self.earlier].map(|leaf| leaf.surface.as_deref().unwrap_or_default());
            *surface = merge(made, earlier, surface)?;
        }
        Ok(())
    }
}

impl Db<'_> {
    /// Nothing for an import or a move of pages, which cannot be undone.
    fn revised_by(&self, book: i64, change: i64) -> Result<Vec<Revised>> {
        let sql = "SELECT made.part, made.text, made.surface, COALESCE(earlier.text, ''), earlier.surface
            FROM revisions made JOIN books ON books.id = made.book JOIN changes ON changes.id = made.change
            LEFT JOIN revisions earlier ON earlier.id =
                (SELECT MAX(id) FROM revisions WHERE book = made.book AND part = made.part AND id < made.id)
            WHERE made.change = ?1 AND made.book = ?2 AND made.change > books.imported AND arranges = 0";
        self.all(sql, [change, book], |row| {
            Ok(Revised {
                part: Part::numbered(row.get(0)?),
                made: Leaf { text: row.get(1)?, surface: row.get(2)? },
                earlier: Leaf { text: row.get(3)?, surface: row.get(4)? },
            })
        })
    }

    /// Lists `change` among those that its author is offered to undo.
    pub(super) fn begin_batch(&self, book: i64, change: i64) -> Result<()> {
        self.run("INSERT INTO batch_steps VALUES (?1, ?1, ?2, 0)", [change, book]).map(drop)
    }

    /// Notes that `reversal` took back `change`. With none, nothing was left of it to take back.
    fn continue_batch(&self, change: i64, reversal: Option<i64>) -> Result<()> {
        match reversal {
            Some(reversal) => self.run(
                "INSERT INTO batch_steps SELECT ?2, batch, book, 1 - undone FROM batch_steps WHERE change = ?1",
                [change, reversal],
            ),
            None => self.run(
                "DELETE FROM batch_steps WHERE batch IN (SELECT batch FROM batch_steps GROUP BY batch HAVING MAX(change) = ?1)",
                [change],
            ),
        }
        .map(drop)
    }

    pub(super) fn book_changes(&self, actor: &Actor, book: i64) -> Result<Vec<BookChange>> {
        let sql = "SELECT step.change, begun.note, step.undone, latest.time FROM batch_steps step
            JOIN changes begun ON begun.id = step.batch JOIN changes latest ON latest.id = step.change
            JOIN books ON books.id = step.book
            WHERE step.book = ?1 AND begun.author = ?2 AND step.batch > books.imported
                AND step.change = (SELECT MAX(change) FROM batch_steps WHERE book = ?1 AND batch = step.batch)
            ORDER BY step.change DESC LIMIT ?3";
        self.all(sql, (book, actor.name(), MAX_LISTED), |row| {
            Ok(BookChange {
                change: row.get(0)?,
                note: row.get(1)?,
                undone: row.get(2)?,
                recent: row.get::<i64>(3)? > Time::now().0 - SITTING,
            })
        })
    }
}

impl Library {
    /// Takes back one change, and keeps whatever was done since, unless that is to the same words.
    pub fn undo(&self, actor: &Actor, id: &str, change: i64) -> Result<Changed> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let revised = db.revised_by(book.key, change)?;
            if revised.is_empty() {
                return Err(Error::NotFound("change"));
            }
            let (reversal, ()) =
                self.change_book_in(db, actor, &book, "Undid a change", |before| {
                    let mut unbound = before.unbound.clone();
                    revised.iter().try_for_each(|part| part.take_back(&mut unbound))?;
                    Ok((unbound.bind(), ()))
                })?;
            db.continue_batch(change, reversal)?;
            let done = if reversal.is_some() { revised.len() } else { 0 };
            Ok(Changed { change: reversal, done, ..Changed::default() })
        })
    }
}
