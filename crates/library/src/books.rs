//! The catalogue: which books there are, for whom.

use rusqlite::Row;
use serde::Serialize;
use tei::Summary;

use crate::db::{Columns, Db};
use crate::{Actor, Error, Library, Result, Right, State, Time};

/// A book, as one actor may know it.
#[derive(Clone, Debug, Serialize)]
pub struct Book {
    #[serde(skip)]
    pub(crate) key: i64,
    pub id: String,
    pub state: State,
    #[serde(skip)]
    pub right: Right,
    pub pages: usize,
    /// The page whose image stands for the book, if the actor may see one.
    pub cover: Option<usize>,
    pub added: Time,
    #[serde(flatten)]
    pub summary: Summary,
}

const SELECT: &str = "SELECT id, slug, state, creator, pages, cover, created, summary FROM books";

fn read(row: &Row<'_>, actor: &Actor) -> rusqlite::Result<Option<Book>> {
    let state = row.word(2)?;
    let Some(right) = actor.right(state, row.get(3)?) else { return Ok(None) };
    let cover = row.get::<_, Option<u32>>(5)?.filter(|_| right >= Right::Read);
    Ok(Some(Book {
        key: row.get(0)?,
        id: row.get(1)?,
        state,
        right,
        pages: row.size(4)?,
        cover: cover.map(|page| page as usize),
        added: Time(row.get(6)?),
        summary: row.json(7)?,
    }))
}

impl Db<'_> {
    /// The book `id`, if `actor` has the right `wanted` to it.
    pub fn book(&self, actor: &Actor, id: &str, wanted: Right) -> Result<Book> {
        let found =
            self.first(&format!("{SELECT} WHERE slug = ?1"), [id], |row| read(row, actor))?;
        let book = found.flatten().ok_or(Error::NotFound("book"))?;
        actor.check(&book, wanted)?;
        Ok(book)
    }

    /// The books to which `actor` has the right `wanted`, by title.
    pub fn books(&self, actor: &Actor, wanted: Right) -> Result<Vec<Book>> {
        let books = self.all(SELECT, (), |row| read(row, actor))?.into_iter().flatten();
        let mut books: Vec<_> = books.filter(|book| book.right >= wanted).collect();
        books.sort_by_cached_key(|book| (filing_title(&book.summary.title), book.id.clone()));
        Ok(books)
    }

    /// The books that `actor` may read; or with `only`, that one.
    pub fn scope(&self, actor: &Actor, only: Option<&str>) -> Result<Vec<Book>> {
        match only {
            Some(id) => Ok(vec![self.book(actor, id, Right::Read)?]),
            None => self.books(actor, Right::Read),
        }
    }
}

fn filing_title(title: &str) -> String {
    let folded = tei::fold(title.trim_start_matches(|c: char| !c.is_alphanumeric()));
    let bare = ["the ", "a ", "an "].iter().find_map(|article| folded.strip_prefix(article));
    bare.unwrap_or(&folded).into()
}

impl Book {
    pub(crate) fn check_page(&self, number: usize) -> Result<()> {
        (1..=self.pages).contains(&number).then_some(()).ok_or(Error::NotFound("page"))
    }
}

impl Library {
    /// The books that `actor` may list, by title.
    pub fn books(&self, actor: &Actor) -> Result<Vec<Book>> {
        self.db.read(|db| db.books(actor, Right::List))
    }

    pub fn book(&self, actor: &Actor, id: &str) -> Result<Book> {
        self.db.read(|db| db.book(actor, id, Right::List))
    }

    /// The book `id`, if `actor` has the right `wanted` to it.
    pub fn require(&self, actor: &Actor, id: &str, wanted: Right) -> Result<Book> {
        self.db.read(|db| db.book(actor, id, wanted))
    }

    pub fn set_state(&self, actor: &Actor, id: &str, state: State) -> Result<()> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            db.run("UPDATE books SET state = ?1 WHERE id = ?2", (state.key(), book.key)).map(drop)
        })
    }

    /// What was found when the book was last imported.
    pub fn report(&self, actor: &Actor, id: &str) -> Result<pipeline::Report> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let report =
                db.first("SELECT report FROM books WHERE id = ?1", [book.key], |row| row.json(0))?;
            Ok(report.unwrap_or_default())
        })
    }
}
