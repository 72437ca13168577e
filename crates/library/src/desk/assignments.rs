//! Who is to correct what. An assignment also lets its editor correct the book.

use schemars::JsonSchema;
use serde::Serialize;

use crate::db::{Db, int};
use crate::{Actor, Book, Error, Library, Result, Right};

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
}

impl Db<'_> {
    /// Those in `books`, in the order of the books.
    pub fn assignments(&self, books: &[Book]) -> Result<Vec<Assignment>> {
        let sql = "SELECT assignments.id, name, first_page, MAX(number), SUM(CASE WHEN status = 'checked' THEN 1 ELSE 0 END), SUM(unchecked),
            SUM(errors), MIN(CASE WHEN status <> 'checked' THEN number END)
            FROM assignments JOIN users ON users.id = editor JOIN pages ON pages.book = assignments.book AND number BETWEEN first_page AND last_page
            WHERE assignments.book = ?1 GROUP BY assignments.id, name, first_page ORDER BY first_page, name";
        let own = |book: &Book| {
            self.all(sql, [book.key], |row| {
                let (id, user, title) = (row.get(0)?, row.get(1)?, book.summary.title.clone());
                let (first, last, checked, unchecked_tags, errors) =
                    (row.size(2)?, row.size(3)?, row.size(4)?, row.size(5)?, row.size(6)?);
                Ok(Assignment {
                    id,
                    book: book.id.clone(),
                    title,
                    user,
                    first,
                    last,
                    checked,
                    unchecked_tags,
                    errors,
                    next: row.size(7).ok(),
                })
            })
        };
        Ok(books.iter().map(own).collect::<Result<Vec<_>>>()?.concat())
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
            let own: Vec<i64> =
                db.all("SELECT book FROM assignments WHERE editor = ?1", [actor.id()], |row| {
                    row.get(0)
                })?;
            let mut books = db.books(actor, Right::Edit)?;
            books.retain(|book| own.contains(&book.key));
            let mut all = db.assignments(&books)?;
            all.retain(|own| own.user == actor.name());
            all.sort_by_key(|own| own.next.is_none());
            Ok(all)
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
                return Err(Error::Conflict(format!("{} is a record, and has no pages to assign", book.id)));
            }
            let (first, last) = (first.unwrap_or(1), last.unwrap_or(book.pages));
            if first == 0 || first > last || last > book.pages {
                return Err(Error::Refused(format!("pages {first} to {last} are not among the book’s {}", book.pages)));
            }
            let editor = db.user(user).map_err(|_| Error::Refused(format!("there is no user called {user}")))?;
            let sql = "INSERT INTO assignments (book, editor, first_page, last_page) VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO NOTHING";
            db.run(sql, [book.key, editor.id, int(first), int(last)])?;
            db.audit(actor, Some(id), format!("Assigned pages {first} to {last} to {}", editor.name))
        })
    }

    pub fn unassign(&self, actor: &Actor, id: &str, assignment: i64) -> Result<()> {
        self.db.write(|db| {
            let all = db.assignments(&[db.book(actor, id, Right::Approve)?])?;
            let own =
                all.iter().find(|own| own.id == assignment).ok_or(Error::NotFound("assignment"))?;
            db.run("DELETE FROM assignments WHERE id = ?1", [assignment])?;
            db.audit(
                actor,
                Some(id),
                format!("Took pages {} to {} back from {}", own.first, own.last, own.user),
            )
        })
    }
}
