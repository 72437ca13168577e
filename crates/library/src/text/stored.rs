//! The rows that hold a book's text.

use std::ops::RangeInclusive;

use tei::fragment::{Binding, Edges, Leaf, PageVersion};
use tei::{Rect, Word};

use crate::db::{Db, Json, int};
use crate::{Actor, Error, Result, Time};

/// What has revisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Register,
    Header,
    Page(usize),
}

/// What a change is recorded with. The table of changes explains these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cause<'c> {
    pub note: &'c str,
    pub machine: bool,
    pub arranges: bool,
    pub task: Option<i64>,
}

impl<'c> From<&'c str> for Cause<'c> {
    fn from(note: &'c str) -> Self {
        Self { note, machine: false, arranges: false, task: None }
    }
}

impl Part {
    pub fn numbered(number: i64) -> Self {
        usize::try_from(number)
            .map_or(Self::Register, |page| if page == 0 { Self::Header } else { Self::Page(page) })
    }

    pub fn number(self) -> i64 {
        match self {
            Self::Register => -1,
            Self::Header => 0,
            Self::Page(number) => int(number),
        }
    }
}

/// The current text of a page.
#[derive(Debug)]
pub(crate) struct Stored {
    pub leaf: Leaf,
    pub edges: Edges,
    pub revision: i64,
    /// The box of its whole image.
    pub image: Option<Rect>,
}

impl Stored {
    pub fn into_version(self) -> PageVersion {
        PageVersion { leaf: self.leaf, edges: self.edges }
    }
}

/// A word as postcard keeps it, in a third of the room that JSON takes.
type Packed<'w> = (&'w str, Option<Rect>, Option<u8>, bool, bool);

fn pack(words: &[Word]) -> Result<Vec<u8>> {
    let packed = words.iter().map(|w| (&*w.text, w.rect, w.confidence, w.doubtful, w.estimated));
    postcard::to_allocvec(&packed.collect::<Vec<Packed<'_>>>()).map_err(Error::damaged)
}

pub(crate) fn unpack(bytes: &[u8]) -> Result<Vec<Word>> {
    let packed: Vec<Packed<'_>> = postcard::from_bytes(bytes).map_err(Error::damaged)?;
    let word = |(text, rect, confidence, doubtful, estimated): Packed<'_>| Word {
        text: text.into(),
        rect,
        confidence,
        doubtful,
        estimated,
    };
    Ok(packed.into_iter().map(word).collect())
}

impl Db<'_> {
    pub fn binding(&self, book: i64) -> Result<Binding> {
        self.one("SELECT binding FROM books WHERE id = ?1", [book]).map(|Json(binding)| binding)
    }

    /// The header or the register; empty if the book has none.
    pub fn part(&self, book: i64, part: Part) -> Result<String> {
        let sql = "SELECT text FROM books JOIN revisions
            ON revisions.id = CASE WHEN ?2 = 0 THEN header ELSE register END WHERE books.id = ?1";
        Ok(self.first(sql, [book, part.number()], |row| row.get(0))?.unwrap_or_default())
    }

    pub fn pages(&self, book: i64, pages: RangeInclusive<usize>) -> Result<Vec<Stored>> {
        let sql = "SELECT text, surface, pages.edges, revision, width, height
            FROM pages JOIN revisions ON id = revision
            WHERE pages.book = ?1 AND number BETWEEN ?2 AND ?3 ORDER BY number";
        self.all(sql, [book, int(*pages.start()), int(*pages.end())], |row| {
            let (width, height): (Option<i32>, Option<i32>) = (row.get(4)?, row.get(5)?);
            Ok(Stored {
                leaf: Leaf { text: row.get(0)?, surface: row.get(1)? },
                edges: row.json(2)?,
                revision: row.get(3)?,
                image: width.zip(height).and_then(|(width, height)| Rect::new(0, 0, width, height)),
            })
        })
    }

    pub fn page(&self, book: i64, page: usize) -> Result<Stored> {
        self.pages(book, page..=page)?.pop().ok_or(Error::NotFound("page"))
    }

    pub fn words(&self, book: i64, page: usize) -> Result<Vec<Word>> {
        let sql = "SELECT words FROM pages JOIN revisions ON id = revision WHERE pages.book = ?1 AND number = ?2";
        unpack(&self.one::<Vec<u8>>(sql, [book, int(page)])?)
    }

    /// Records that `actor` is changing something, and gives the change's id.
    pub fn begin_change<'c>(&self, actor: &Actor, cause: impl Into<Cause<'c>>) -> Result<i64> {
        let Cause { note, machine, arranges, task } = cause.into();
        let sql = "INSERT INTO changes (author, time, note, machine, arranges, task) VALUES (?1, ?2, ?3, ?4, ?5, ?6) RETURNING id";
        self.one(sql, (actor.name(), Time::now().0, note, machine, arranges, task))
    }

    /// Forgets a book's current text, but not its history or its files.
    pub fn clear(&self, book: i64) -> Result<()> {
        self.log(book, 1..=self.binding(book)?.pages)?;
        for table in ["pages", "entries", "book_names", "page_names"] {
            self.run(&format!("DELETE FROM {table} WHERE book = ?1"), [book])?;
        }
        self.run("UPDATE books SET header = NULL, register = NULL WHERE id = ?1", [book]).map(drop)
    }

    /// Adds a revision of `part` and makes it the current one.
    pub fn revise(
        &self,
        change: i64,
        book: i64,
        part: Part,
        (leaf, edges): (&Leaf, &Edges),
        words: &[Word],
    ) -> Result<i64> {
        let sql = "INSERT INTO revisions (change, book, part, edges, text, surface, words)
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) RETURNING id";
        let values =
            (change, book, part.number(), Json(edges), &leaf.text, &leaf.surface, pack(words)?);
        let revision = self.one(sql, values)?;
        match part {
            Part::Header => {
                self.run("UPDATE books SET header = ?2 WHERE id = ?1", [book, revision])
            }
            Part::Register => {
                self.run("UPDATE books SET register = ?2 WHERE id = ?1", [book, revision])
            }
            Part::Page(_) => self.run(
                "INSERT INTO pages (book, number, revision, edges) VALUES (?1, ?2, ?3, ?4)
                 ON CONFLICT (book, number) DO UPDATE SET revision = ?3, edges = ?4",
                (book, part.number(), revision, Json(edges)),
            ),
        }?;
        Ok(revision)
    }

    /// Tells the search index that `pages` have changed. A word or phrase can run on to the next
    /// page, so their neighbours are included.
    pub fn log(&self, book: i64, pages: RangeInclusive<usize>) -> Result<()> {
        let values = [book, int(pages.start().saturating_sub(1).max(1)), int(pages.end() + 1)];
        self.run("INSERT INTO log (book, first_page, last_page) VALUES (?1, ?2, ?3)", values)
            .map(drop)
    }
}
