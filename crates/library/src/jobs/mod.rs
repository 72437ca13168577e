//! Work on many books. A job is stored as a task for each book, so it can be watched, cancelled,
//! retried and resumed, and a bad book fails alone.

mod consignment;
mod order;
mod plan;
mod sweep;
mod tesseract;
mod transit;
mod uploads;
mod worker;

pub(crate) use consignment::bare;
pub use order::{Order, Work};
pub use plan::{Plan, Planned};
pub use uploads::Upload;
pub use worker::Lane;

use std::io::Seek;

use schemars::JsonSchema;
use serde::Serialize;

use crate::access::worded;
use crate::db::{Db, Row, int};
use crate::{Actor, Error, Library, Paged, Result, Right, Role, Time};

worded! {
    TaskState { Running = "running", Failed = "failed", Done = "done", Waiting = "waiting", Cancelled = "cancelled" }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Job {
    pub id: i64,
    pub title: String,
    pub author: String,
    pub created: Time,
    pub work: Work,
    /// How many books it has, and how many of them are in each state.
    pub total: usize,
    pub done: usize,
    pub failed: usize,
    pub cancelled: usize,
    pub finished: bool,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Task {
    pub book: String,
    pub state: TaskState,
    /// What was done, or why it failed.
    pub message: String,
    /// Warnings, errors or clashes.
    pub remarks: Vec<String>,
}

/// Those who lead the whole library see every job, and others their own.
const VISIBLE: &str =
    "FROM jobs LEFT JOIN users ON author = 'user ' || users.id WHERE (?1 = 1 OR author = ?2)";

impl Db<'_> {
    fn jobs(
        &self,
        actor: &Actor,
        only: Option<i64>,
        (offset, limit): (usize, usize),
    ) -> Result<Paged<Job>> {
        actor.require(Role::Member)?;
        let (leads, holder) = (actor.role() >= Some(Role::Approver), actor.holder());
        let sql = format!(
            "SELECT jobs.id, COALESCE(name, author), created, work {VISIBLE} AND (?3 IS NULL OR jobs.id = ?3) ORDER BY jobs.id DESC LIMIT ?4 OFFSET ?5"
        );
        let read =
            |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?, Time(row.get(2)?), row.json::<Work>(3)?));
        let job = |(id, author, created, work): (i64, _, _, Work)| {
            let counts = self.all(
                "SELECT state, COUNT(*) FROM tasks WHERE job = ?1 GROUP BY state",
                [id],
                |row| Ok((row.word(0)?, row.size(1)?)),
            )?;
            let count = |state: Option<TaskState>| {
                counts
                    .iter()
                    .filter(|own| state.is_none_or(|state| state == own.0))
                    .map(|own| own.1)
                    .sum()
            };
            let [total, done, failed, cancelled] =
                [None, Some(TaskState::Done), Some(TaskState::Failed), Some(TaskState::Cancelled)]
                    .map(count);
            Ok(Job {
                id,
                title: work.in_words(),
                author,
                created,
                work,
                total,
                done,
                failed,
                cancelled,
                finished: done + failed + cancelled == total,
            })
        };
        let items = self
            .all(&sql, (leads, &holder, only, int(limit), int(offset)), read)?
            .into_iter()
            .map(job)
            .collect::<Result<_>>()?;
        Ok(Paged {
            total: self.one::<u32>(&format!("SELECT COUNT(*) {VISIBLE}"), (leads, &holder))?
                as usize,
            offset,
            limit,
            items,
        })
    }

    fn job(&self, actor: &Actor, id: i64) -> Result<Job> {
        self.jobs(actor, Some(id), (0, 1))?.items.pop().ok_or(Error::NotFound("job"))
    }
}

impl Library {
    /// The latest first.
    pub fn jobs(&self, actor: &Actor, stretch: (usize, usize)) -> Result<Paged<Job>> {
        self.db.read(|db| db.jobs(actor, None, stretch))
    }

    pub fn job(&self, actor: &Actor, id: i64) -> Result<Job> {
        self.db.read(|db| db.job(actor, id))
    }

    /// What most needs looking at comes first.
    pub fn tasks(&self, actor: &Actor, id: i64) -> Result<Vec<Task>> {
        self.db.read(|db| {
            let sql =
                "SELECT book, state, message, remarks FROM tasks WHERE job = ?1 ORDER BY place";
            let read = |row: &Row<'_>| {
                Ok(Task {
                    book: row.get(0)?,
                    state: row.word(1)?,
                    message: row.get(2)?,
                    remarks: row.json(3)?,
                })
            };
            let mut tasks = db.all(sql, [db.job(actor, id)?.id], read)?;
            tasks
                .sort_by_key(|task| (task.state, task.remarks.is_empty(), task.message.is_empty()));
            Ok(tasks)
        })
    }

    /// What is done stays done, and the book in hand is finished, unless it is still in Tesseract.
    pub fn cancel(&self, actor: &Actor, id: i64) -> Result<Job> {
        self.db.write(|db| {
            db.run("UPDATE jobs SET cancelled = 1 WHERE id = ?1", [db.job(actor, id)?.id])?;
            db.run(
                "UPDATE tasks SET state = 'cancelled' WHERE job = ?1 AND state = 'waiting'",
                [id],
            )?;
            db.audit(actor, None, format!("Cancelled job {id}"))?;
            db.job(actor, id)
        })
    }

    /// Takes up again the books that failed or were cancelled.
    pub fn retry(&self, actor: &Actor, id: i64) -> Result<Job> {
        self.db.write(|db| {
            db.run("UPDATE jobs SET cancelled = 0 WHERE id = ?1", [db.job(actor, id)?.id])?;
            let sql = "UPDATE tasks SET state = 'waiting', starts = 0, message = '', remarks = '[]' WHERE job = ?1 AND state IN ('failed', 'cancelled')";
            db.run(sql, [id])?;
            db.audit(actor, None, format!("Retried job {id}"))?;
            db.job(actor, id)
        })
    }

    fn exports(&self, job: i64) -> std::path::PathBuf {
        self.folder.join("exports").join(job.to_string())
    }

    /// A zip of the books that an export has written and `actor` may still correct, and its size.
    pub fn exported(&self, actor: &Actor, id: i64) -> Result<(std::fs::File, usize)> {
        let Work::Export { format, .. } = self.job(actor, id)?.work else {
            return Err(Error::NotFound("export"));
        };
        let (folder, format) =
            (self.exports(id), format.parse::<publish::Format>().map_err(Error::Refused)?);
        self.gather(&folder)?;
        let mut paths = Vec::new();
        for path in pipeline::entries(&folder).map_err(|_| Error::NotFound("export"))? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(book) = name.strip_suffix(format.ending())
                && crate::if_allowed(self.require(actor, book, Right::Edit))?.is_some()
            {
                paths.push(path);
            }
        }
        let pack = || {
            let mut zip = zip::ZipWriter::new(tempfile::tempfile_in(&folder)?);
            for path in &paths {
                zip.start_file(
                    path.file_name().unwrap_or_default().to_string_lossy(),
                    zip::write::SimpleFileOptions::default().large_file(format.is_heavy()),
                )?;
                std::io::copy(&mut std::fs::File::open(path)?, &mut zip)?;
            }
            let mut file = zip.finish()?;
            let size = file.stream_position()? as usize;
            file.rewind().map(|()| (file, size))
        };
        pack().map_err(|cause: std::io::Error| Error::at(&folder, cause))
    }
}
