//! Working through tasks. Each can be begun again after a crash without doing anything twice.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tei::count;

use super::consignment::Consignment;
use crate::db::{Db, Hold, Json, int};
use crate::{Actor, Error, Library, Result, State, TaskState, Work};

/// A book that has stopped the server this often is not tried again by itself.
const MOST_STARTS: usize = 3;
const MOST_REMARKS: usize = 200;

/// Imports take hours, and must not keep other jobs waiting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lane {
    Imports,
    Others,
}

pub(super) struct Claim {
    pub task: i64,
    pub job: i64,
    pub book: String,
    author: String,
    cancelled: bool,
    work: Work,
    consignment: Option<Consignment>,
    starts: usize,
}

/// What was done, and remarks on it.
pub(super) type Outcome = (String, Vec<String>);

/// A book's tasks are done one at a time, in the order they were asked for. One that is running is
/// ready too: if its lock is free, its process has stopped.
const READY: &str =
    "FROM tasks task JOIN jobs ON jobs.id = job WHERE state IN ('waiting', 'running')
    AND (state = 'running' OR NOT EXISTS (SELECT 1 FROM tasks WHERE book = task.book
        AND state IN ('waiting', 'running') AND (state = 'running' OR id < task.id)))";

/// One start stays on record, so that the next begins by asking what is done already.
const FORGIVE: &str = "UPDATE tasks SET starts = 1 WHERE id = ?1 AND starts > 1";

fn start(db: &Db<'_>, task: i64) -> Result<Option<Claim>> {
    let sql = format!(
        "SELECT job, book, author, cancelled, work, detail, starts {READY} AND task.id = ?1"
    );
    let claim = db.first(&sql, [task], |row| {
        let (job, book, author, cancelled) = row.try_into()?;
        let (work, consignment, starts) = (row.json(4)?, row.json(5)?, row.size(6)?);
        Ok(Claim { task, job, book, author, cancelled, work, consignment, starts })
    })?;
    let sql = "UPDATE tasks SET state = 'running', starts = starts + 1 WHERE id = ?1";
    claim.map(|claim| db.run(sql, [task]).map(|_| claim)).transpose()
}

fn finish(db: &Db<'_>, claim: &Claim, outcome: Result<Outcome>) -> Result<()> {
    let cancelled: bool = db.one("SELECT cancelled FROM jobs WHERE id = ?1", [claim.job])?;
    let (state, (message, mut remarks)) = match outcome {
        Ok(outcome) => (TaskState::Done, outcome),
        Err(error) if cancelled => (TaskState::Cancelled, (error.to_string(), Vec::new())),
        Err(error) => (TaskState::Failed, (error.to_string(), Vec::new())),
    };
    let more = remarks.drain(MOST_REMARKS.min(remarks.len())..).count();
    remarks.extend((more > 0).then(|| format!("and {more} more")));
    // If this process lost its lock and another took the task, that one has the last word.
    let sql =
        "UPDATE tasks SET state = ?2, message = ?3, remarks = ?4 WHERE id = ?1 AND starts = ?5";
    db.run(sql, (claim.task, state.key(), message, Json(remarks), int(claim.starts + 1))).map(drop)
}

impl Library {
    /// Jobs take turns, a book at a time.
    fn claim(&self, lane: Lane) -> Result<Option<(Claim, Hold<'_>)>> {
        let sql = format!(
            "SELECT task.id {READY} AND (upload IS NOT NULL) = (?1 = 1) ORDER BY place, job LIMIT 500"
        );
        for task in self.db.read(|db| db.all(&sql, [lane == Lane::Imports], |row| row.get(0)))? {
            if let Some(hold) = self.db.hold(task)?
                && let Some(claim) = self.db.write(|db| start(db, task))?
            {
                return Ok(Some((claim, hold)));
            }
        }
        Ok(None)
    }

    /// Says that this process is stopping on purpose, so that the books in hand are not blamed for it.
    pub fn hand_back_tasks(&self) -> Result<()> {
        let tasks = self.in_hand.lock().clone();
        tasks.into_iter().try_for_each(|task| self.db.write(|db| db.run(FORGIVE, [task]).map(drop)))
    }

    /// Does one task, if there is one, and gives a line for the log.
    pub fn work(&self, lane: Lane) -> Result<Option<String>> {
        let Some((claim, _hold)) = self.claim(lane)? else { return Ok(None) };
        self.in_hand.lock().push(claim.task);
        let outcome = match claim.starts {
            MOST_STARTS.. => Err(Error::Refused(format!(
                "the server stopped {MOST_STARTS} times while it worked on this book"
            ))),
            _ => catch_unwind(AssertUnwindSafe(|| self.perform(&claim))).unwrap_or_else(|_| {
                Err(Error::Storage("a fault in Rubrica stopped the work on this book".into()))
            }),
        };
        self.in_hand.lock().retain(|&task| task != claim.task);
        let line = match &outcome {
            // It is no fault of the book's, so the task stays to be begun again.
            Err(error) if error.is_passing() => {
                return self.db.write(|db| db.run(FORGIVE, [claim.task])).and(Err(error.clone()));
            }
            Err(error) => format!("job {}, {}: failed: {error}", claim.job, claim.book),
            Ok(_) => format!("job {}, {}: done", claim.job, claim.book),
        };
        self.db.write(|db| finish(db, &claim, outcome))?;
        if let Work::Import { upload, .. } = &claim.work {
            self.discard_if_imported(upload)?;
        }
        Ok(Some(line))
    }

    /// The job's author acts, with the rights that they have now.
    fn perform(&self, claim: &Claim) -> Result<Outcome> {
        let (actor, id) = (&self.db.read(|db| db.actor(&claim.author))?, &*claim.book);
        let plain = |message: &str| (message.to_owned(), Vec::new());
        let is_done = || match &claim.work {
            Work::Bin => Ok(self.bin(actor)?.iter().any(|own| own.id == id)),
            Work::Advance { transition } => self.standing(actor, id).map(|own| {
                own.workflow
                    .transitions
                    .iter()
                    .any(|step| step.name == *transition && step.to == own.stage)
            }),
            _ => self.db.read(|db| {
                db.one("SELECT COUNT(*) > 0 FROM changes WHERE task = ?1", [claim.task])
            }),
        };
        if claim.starts > 0 && is_done()? {
            return Ok(plain("done before the server stopped"));
        }
        if claim.cancelled {
            return Err(Error::Refused("cancelled".into()));
        }
        if let Some(consignment) = &claim.consignment {
            return self.import_consignment(actor, claim, &claim.work, consignment);
        }
        let book = self.require(actor, id, claim.work.right())?;
        Ok(match &claim.work {
            Work::Import { .. } => return Err(Error::damaged("an import has no files")),
            Work::Publish => {
                let errors: usize = self.pages(actor, id)?.iter().map(|page| page.errors).sum();
                let remark = (errors > 0).then(|| format!("It has {}", count(errors, "error")));
                (self.open_to_readers(actor, id, State::Published)?, remark.into_iter().collect())
            }
            Work::Restrict => plain(&self.open_to_readers(actor, id, State::Restricted)?),
            Work::Withdraw => self.set_state(actor, id, State::Draft).map(|()| plain("a draft"))?,
            Work::Retag => {
                plain(if self.retag_for(actor, id, Some(claim.task))? { "retagged" } else { "" })
            }
            Work::Revalidate => self.revalidate(actor, id).map(|errors| {
                (
                    if errors.is_empty() { "valid".into() } else { count(errors.len(), "error") },
                    errors,
                )
            })?,
            Work::Reindex => self
                .db
                .write(|db| {
                    [book.key]
                        .into_iter()
                        .chain(book.has_approved_text.then_some(-book.key))
                        .try_for_each(|key| db.log(key, 1..=book.pages))
                })
                .map(|()| plain("indexed again"))?,
            Work::Export { format, origin } => self
                .export_to(actor, claim, format.parse().map_err(Error::Refused)?, origin)
                .map(|()| plain("exported"))?,
            Work::Move { collection } => ("moved".into(), self.place(actor, id, collection, true)?),
            Work::Assign { user } => {
                self.assign(actor, id, user, [None; 2]).map(|()| plain("assigned"))?
            }
            Work::Advance { transition } => {
                let before = self.standing(actor, id)?.stage;
                let stage = self.advance(actor, id, transition)?;
                let book = self.book(actor, id)?;
                let mut remarks = Vec::new();
                if book.state == State::Restricted || book.is_held_back() {
                    remarks.push(book.audience_in_words());
                }
                (if stage == before { format!("still {stage}") } else { stage }, remarks)
            }
            Work::CheckRights => plain(&self.check_rights(actor, id)?),
            Work::Bin => self.put_in_bin(actor, id).map(|()| plain("in the bin"))?,
            Work::Replace(substitution) => {
                let (done, left): (Vec<_>, Vec<_>) = self
                    .replace(actor, id, substitution, claim.task)?
                    .into_iter()
                    .partition(|own| own.possible);
                let left = left.iter().map(|own| {
                    format!(
                        "Page {}: “{}” was left, as markup stands in the way",
                        own.page, own.text
                    )
                });
                (
                    if done.is_empty() { String::new() } else { count(done.len(), "replacement") },
                    left.collect(),
                )
            }
            Work::RollBack(selection) => {
                let reversal = self.roll_back(actor, id, selection, claim.task)?;
                let kept = |clash| format!("{clash} has been changed since, and was kept");
                let message = match reversal.parts {
                    0 => String::new(),
                    parts => format!("{} rolled back", count(parts, "page")),
                };
                (message, reversal.clashes.iter().map(kept).collect())
            }
        })
    }

    /// Gives the book `state`, and says what its readers really get.
    fn open_to_readers(&self, actor: &Actor, id: &str, state: State) -> Result<String> {
        self.set_state(actor, id, state)?;
        let book = self.book(actor, id)?;
        Ok(if book.is_held_back() { book.audience_in_words() } else { state.to_string() })
    }

    fn export_to(
        &self,
        actor: &Actor,
        claim: &Claim,
        format: publish::Format,
        origin: &str,
    ) -> Result<()> {
        let path = self.exports(claim.job).join([&claim.book, format.ending()].concat());
        pipeline::replace_file_from(
            &path,
            &mut self.export(actor, &claim.book, format, origin)?.reader(),
        )?;
        self.hand_on(&path)
    }
}
