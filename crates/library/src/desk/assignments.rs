//! Who is to correct what. An assignment also lets its editor correct the book.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::Serialize;

use crate::db::{Db, int};
use crate::{Actor, Book, Error, Library, Result, Right, Time};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Assignment {
    pub id: i64,
    pub book: String,
    pub title: String,
    pub user: String,
    pub first: usize,
    pub last: usize,
    /// Of those pages.
    pub checked: usize,
    pub unchecked_tags: usize,
    pub errors: usize,
    /// The first that is not checked.
    pub next: Option<usize>,
    /// When its editor submitted these pages.
    pub submitted: Option<Time>,
}

impl Assignment {
    pub fn pages(&self) -> RangeInclusive<usize> {
        self.first..=self.last
    }
}

impl Db<'_> {
    /// Those in `books`, in the order of the books.
    pub fn assignments(&self, books: &[Book]) -> Result<Vec<Assignment>> {
        let sql = "SELECT assignments.id, name, first_page, MAX(number), SUM(CASE WHEN status = 'checked' THEN 1 ELSE 0 END), SUM(unchecked),
            SUM(errors), MIN(CASE WHEN status <> 'checked' THEN number END), submitted
            FROM assignments JOIN users ON users.id = editor JOIN pages ON pages.book = assignments.book AND number BETWEEN first_page AND last_page
            WHERE assignments.book = ?1 GROUP BY assignments.id, name, first_page, submitted ORDER BY first_page, name";
        let of_book = |book: &Book| {
            self.all(sql, [book.key], |row| {
                Ok(Assignment {
                    id: row.get(0)?,
                    book: book.id.clone(),
                    title: book.summary.title.clone(),
                    user: row.get(1)?,
                    first: row.size(2)?,
                    last: row.size(3)?,
                    checked: row.size(4)?,
                    unchecked_tags: row.size(5)?,
                    errors: row.size(6)?,
                    next: row.get::<Option<u32>>(7)?.map(|page| page as usize),
                    submitted: row.get::<Option<i64>>(8)?.map(Time),
                })
            })
        };
        Ok(books.iter().map(of_book).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Higher than any that there has been, so that a stale "Take back" takes nobody else's.
    pub fn next_assignment_id(&self) -> Result<i64> {
        let sql = "SELECT COALESCE(MAX(id), 0) + 1 FROM
            (SELECT id FROM assignments UNION ALL SELECT last_id FROM last_ids WHERE name = 'assignments') AS ids";
        let next: i64 = self.one(sql, ())?;
        let sql = "INSERT INTO last_ids VALUES ('assignments', ?1) ON CONFLICT (name) DO UPDATE SET last_id = ?1";
        self.run(sql, [next]).map(|_| next)
    }

    /// Joins `pages` with those of the editor's ranges that overlap them, so that no page counts twice.
    /// The range is then to be submitted, even if it has been.
    pub fn add_assignment(
        &self,
        book: i64,
        editor: i64,
        pages: RangeInclusive<usize>,
    ) -> Result<()> {
        let overlapping = "FROM assignments WHERE book = ?1 AND editor = ?2 AND first_page <= ?4 AND last_page >= ?3";
        let (first, last) = (int(*pages.start()), int(*pages.end()));
        let values = [book, editor, first, last];
        let sql = format!("SELECT id, first_page, last_page {overlapping} ORDER BY id");
        let ranges = self.all(&sql, values, |row| <(i64, i64, i64)>::try_from(row))?;
        let Some(&(oldest, ..)) = ranges.first() else {
            let sql = "INSERT INTO assignments (book, editor, first_page, last_page, id) VALUES (?1, ?2, ?3, ?4, ?5)";
            return self
                .run(sql, [book, editor, first, last, self.next_assignment_id()?])
                .map(drop);
        };
        self.run(
            &format!("DELETE {overlapping} AND id <> ?5"),
            [book, editor, first, last, oldest],
        )?;
        let first = ranges.iter().map(|&(_, first, _)| first).fold(first, i64::min);
        let last = ranges.iter().map(|&(_, _, last)| last).fold(last, i64::max);
        let sql = "UPDATE assignments SET first_page = ?2, last_page = ?3, submitted = NULL WHERE id = ?1";
        self.run(sql, [oldest, first, last]).map(drop)
    }
}

impl Library {
    pub fn assignments(&self, actor: &Actor, id: &str) -> Result<Vec<Assignment>> {
        self.db.read(|db| db.assignments(&[db.book(actor, id, Right::Edit)?]))
    }

    /// What is assigned to `actor`, the unfinished first.
    pub fn my_work(&self, actor: &Actor) -> Result<Vec<Assignment>> {
        actor.require(crate::Role::Member)?;
        self.db.read(|db| {
            let is_assigned = "own.id IN (SELECT book FROM assignments WHERE editor = ?1)";
            let books = db.books_where(actor, Right::Edit, is_assigned, [actor.id()])?;
            let mut work = db.assignments(&books)?;
            work.retain(|assignment| assignment.user == actor.name());
            work.sort_by_key(|assignment| {
                (assignment.submitted.is_some(), assignment.next.is_none())
            });
            Ok(work)
        })
    }

    /// The pages from `first` to `last`, which by default are the book's own.
    pub fn assign(
        &self,
        actor: &Actor,
        id: &str,
        user: &str,
        [first, last]: [Option<usize>; 2],
    ) -> Result<()> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            if book.pages == 0 {
                return Err(Error::Conflict(format!(
                    "{} is a record, and has no pages to assign",
                    book.id
                )));
            }
            let (first, last) = (first.unwrap_or(1), last.unwrap_or(book.pages));
            if first == 0 || first > last || last > book.pages {
                return Err(Error::Refused(format!(
                    "pages {first} to {last} are not among the book’s {}",
                    book.pages
                )));
            }
            let editor = db.named_user(user)?;
            db.add_assignment(book.key, editor.id, first..=last)?;
            db.audit(
                actor,
                Some(id),
                format!("Assigned pages {first} to {last} to {}", editor.name),
            )
        })
    }

    pub fn unassign(&self, actor: &Actor, id: &str, assignment: i64) -> Result<()> {
        self.db.write(|db| {
            let assignments = db.assignments(&[db.book(actor, id, Right::Approve)?])?;
            let found = assignments.iter().find(|known| known.id == assignment);
            let Assignment { first, last, user, .. } =
                found.ok_or(Error::NotFound("assignment"))?;
            // It may be from before the highest id was kept.
            db.next_assignment_id()?;
            db.run("DELETE FROM assignments WHERE id = ?1", [assignment])?;
            db.audit(actor, Some(id), format!("Took pages {first} to {last} back from {user}"))
        })
    }
}
