//! The catalogue: which books there are, for whom.

use serde::Serialize;
use tei::Summary;

use crate::access::{Policy, Scope};
use crate::db::{Db, Parameters, Row};
use crate::{Actor, Error, Library, Result, Right, State, Time};

/// A book, as one actor may know it.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Book {
    /// That of the text which the actor is shown: negative if it is the approved one.
    #[serde(skip)]
    pub(crate) key: i64,
    pub id: String,
    pub state: State,
    #[serde(skip)]
    pub right: Right,
    #[serde(skip)]
    pub(crate) stage: Option<String>,
    /// Since when readers have been shown the approved text, while corrections go on.
    #[serde(skip)]
    pub approved: Option<Time>,
    /// When its embargo lifts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub embargo: Option<Time>,
    /// None in a record that is waiting for its text.
    pub pages: usize,
    /// The page whose image stands for the book, if the actor may see one.
    pub cover: Option<usize>,
    pub added: Time,
    #[serde(flatten)]
    pub summary: Summary,
}

const SELECT: &str = "SELECT own.id, own.slug, own.state, own.creator, own.created, own.stage, kept.created,
    own.pages * (1 - own.bare), own.cover, own.summary, kept.pages * (1 - kept.bare), kept.cover, kept.summary
    FROM books own LEFT JOIN books kept ON kept.id = -own.id WHERE own.id > 0 AND own.binned IS NULL";

fn read(row: &Row<'_>, policy: &Policy) -> Result<Option<Book>> {
    let (key, state) = (row.get(0)?, row.word(2)?);
    let Some(right) = policy.reasons(key, state, row.get(3)?).into_iter().map(|own| own.0).max()
    else {
        return Ok(None);
    };
    let approved = row.get::<Option<i64>>(6)?.map(Time);
    let (shown, first) =
        if approved.is_some() && right < Right::Edit { (-key, 10) } else { (key, 7) };
    let cover = row.get::<Option<u32>>(first + 1)?.filter(|_| right >= Right::Read);
    Ok(Some(Book {
        key: shown,
        id: row.get(1)?,
        state,
        right,
        stage: row.get(5)?,
        approved,
        embargo: policy.embargo(Scope::Book(key)).map(|(_, lifts)| lifts),
        pages: row.size(first)?,
        cover: cover.map(|page| page as usize),
        added: Time(row.get(4)?),
        summary: row.json(first + 2)?,
    }))
}

impl Db<'_> {
    /// The book `id`, if `actor` has the right `wanted` to it.
    pub fn book(&self, actor: &Actor, id: &str, wanted: Right) -> Result<Book> {
        let key = self
            .first("SELECT id FROM books WHERE slug = ?1", [id], |row| row.get(0))?
            .unwrap_or(0);
        let policy = Policy::load(self, actor, Some(key))?;
        let found =
            self.first(&format!("{SELECT} AND own.id = ?1"), [key], |row| read(row, &policy))?;
        let book = found.flatten().ok_or(Error::NotFound("book"))?;
        actor.check(&book, wanted)?;
        Ok(book)
    }

    /// The books with pages to which `actor` has the right `wanted`, by title.
    pub fn books(&self, actor: &Actor, wanted: Right) -> Result<Vec<Book>> {
        let mut books = self.books_where(actor, wanted, "own.bare = 0", ())?;
        // Its pages may still await approval.
        books.retain(|book| book.pages > 0);
        Ok(books)
    }

    /// Likewise, with the records that have no pages.
    pub fn works(&self, actor: &Actor, wanted: Right) -> Result<Vec<Book>> {
        self.books_where(actor, wanted, "1 = 1", ())
    }

    pub fn books_where(
        &self,
        actor: &Actor,
        wanted: Right,
        condition: &str,
        values: impl Parameters,
    ) -> Result<Vec<Book>> {
        let policy = Policy::load(self, actor, None)?;
        let books = self
            .all(&format!("{SELECT} AND {condition}"), values, |row| read(row, &policy))?
            .into_iter()
            .flatten();
        let mut books: Vec<_> = books.filter(|book| book.right >= wanted).collect();
        books.sort_by_cached_key(|book| (filing_title(&book.summary.title), book.id.clone()));
        Ok(books)
    }

    pub fn set_state(&self, actor: &Actor, book: &Book, state: State) -> Result<()> {
        self.run("UPDATE books SET state = ?1 WHERE id = ?2", (state.key(), book.key))?;
        self.audit(
            actor,
            Some(&book.id),
            ["Made it a draft", "Restricted it to accounts", "Published it"][state as usize],
        )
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
    /// The key under which its collections, files and settings are stored.
    pub(crate) fn origin(&self) -> i64 {
        self.key.abs()
    }

    pub(crate) fn check_text(&self) -> Result<()> {
        (self.pages > 0).then_some(()).ok_or(Error::NotFound("text yet"))
    }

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
        self.db.write(|db| db.set_state(actor, &db.book(actor, id, Right::Approve)?, state))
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
