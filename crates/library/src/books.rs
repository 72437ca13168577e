//! The catalogue: which books there are, for whom.

use serde::Serialize;
use tei::Summary;

use crate::access::{BookFacts, Policy, Scope};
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
    /// Whether it has an approved text, which a draft keeps for when it is published.
    #[serde(skip)]
    pub(crate) has_approved_text: bool,
    /// Whether readers get only its record until it is approved.
    #[serde(skip)]
    pub awaits_approval: bool,
    /// Whether a restricted collection keeps it to editors and to those who are granted it.
    pub only_granted: bool,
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

const SELECT: &str = "SELECT own.id, own.state, own.creator, own.awaits_approval,
    own.slug, own.created, own.stage, kept.created, kept.bare,
    own.pages * (1 - own.bare), own.cover, own.summary, kept.pages * (1 - kept.bare), kept.cover, kept.summary
    FROM books own LEFT JOIN books kept ON kept.id = -own.id WHERE own.id > 0 AND own.binned IS NULL";
/// Where the pages, cover and summary of each text begin among those columns.
const WORKING_TEXT: usize = 9;
const APPROVED_TEXT: usize = 12;

fn read(row: &Row<'_>, policy: &Policy) -> Result<Option<Book>> {
    let book = BookFacts::read(row)?;
    let facts = policy.facts(book);
    let Some(right) = facts.right() else { return Ok(None) };
    let held_since = row.get::<Option<i64>>(7)?.map(Time);
    let approved = held_since.filter(|_| book.state != State::Draft);
    let (key, text) = match approved.is_some() && right < Right::Edit {
        true => (-book.key, APPROVED_TEXT),
        false => (book.key, WORKING_TEXT),
    };
    let cover = row.get::<Option<u32>>(text + 1)?.filter(|_| right >= Right::Read);
    Ok(Some(Book {
        key,
        id: row.get(4)?,
        state: book.state,
        right,
        stage: row.get(6)?,
        approved,
        has_approved_text: held_since.is_some(),
        // The approved text of a book that began as a record is that record.
        awaits_approval: book.awaits_approval || row.get::<Option<bool>>(8)? == Some(true),
        only_granted: facts.only_granted,
        embargo: policy.embargo(Scope::Book(book.key)).map(|(_, lifts)| lifts),
        pages: row.size(text)?,
        cover: cover.map(|page| page as usize),
        added: Time(row.get(5)?),
        summary: row.json(text + 2)?,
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
