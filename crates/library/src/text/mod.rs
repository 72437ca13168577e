//! The text of books: reading it, changing it, and its history.

mod derive;
mod excerpt;
mod header;
mod history;
mod neighbours;
mod register;
mod renumber;
mod restore;
mod rewrite;
mod save;
mod stored;

pub(crate) use derive::{Facts, Heading};
pub(crate) use excerpt::Excerpt;
pub use header::{FieldChange, HeaderRevision};
pub(crate) use history::{IMAGE_REPLACED, MOVED};
pub(crate) use rewrite::{Before, Rewrite, errors_by_page};
pub use save::{Save, Saved};
pub(crate) use stored::{Cause, Part, unpack};

use editing::Surroundings;
use tei::Word;
use tei::fragment::{Neighbours, Seams};
use xml::Charset;

use crate::db::Db;
use crate::{Actor, Book, Error, Library, Result, Right};

/// A page as a document of its own.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub text: String,
    /// Names this version of the page.
    pub etag: String,
    /// The encoding that the text declares.
    pub charset: Charset,
    pub(crate) seams: Seams,
}

impl Db<'_> {
    pub fn fragment(&self, book: &Book, page: usize) -> Result<Fragment> {
        book.check_page(page)?;
        let (binding, stored) = (self.binding(book.key)?, self.page(book.key, page)?);
        let header = self.part(book.key, Part::Header)?;
        let holds = stored.leaf.holds_register();
        let register = if holds { self.part(book.key, Part::Register)? } else { String::new() };
        let made = binding.fragment(page, (&stored.leaf, &stored.edges), [&header, &register]);
        let (text, seams) = made.map_err(Error::damaged)?;
        // The revision counts too, as a word's box can change while the text does not.
        let etag = xxhash_rust::xxh3::xxh3_64_with_seed(text.as_bytes(), stored.revision as u64);
        Ok(Fragment {
            etag: format!("{etag:016x}"),
            charset: self.charset(book, &text)?,
            text,
            seams,
        })
    }

    /// The first page with the header, which even a record without pages has.
    pub fn front(&self, book: &Book) -> Result<String> {
        let (first, header) = (self.page(book.key, 1)?, self.part(book.key, Part::Header)?);
        Ok(self
            .binding(book.key)?
            .fragment(1, (&first.leaf, &first.edges), [&header, ""])
            .map_err(Error::damaged)?
            .0)
    }

    pub fn charset(&self, book: &Book, text: &str) -> Result<Charset> {
        let signature: String =
            self.one("SELECT signature FROM books WHERE id = ?1", [book.key])?;
        Ok(Charset::of(text, &signature))
    }

    pub fn surroundings(
        &self,
        book: &Book,
        page: usize,
        fragment: &Fragment,
    ) -> Result<Surroundings> {
        let sql = "SELECT outline FROM pages WHERE book = ?1 ORDER BY number";
        let outlines = self.all(sql, [book.key], |row| row.json(0))?;
        Ok(Surroundings {
            seams: fragment.seams.clone(),
            neighbours: Neighbours::of(&outlines, page),
        })
    }
}

impl Library {
    /// The whole book as it is now, and the encoding that it declares.
    pub fn tei(&self, actor: &Actor, id: &str) -> Result<(String, Charset)> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            let text = Before::load(db, book.key)?.unbound.bind();
            let charset = db.charset(&book, &text)?;
            Ok((text, charset))
        })
    }

    pub fn fragment(&self, actor: &Actor, id: &str, page: usize) -> Result<Fragment> {
        self.db.read(|db| db.fragment(&db.book(actor, id, Right::Read)?, page))
    }

    /// The words of a page as printed, with their boxes in pixels of its image.
    pub fn words(&self, actor: &Actor, id: &str, page: usize) -> Result<Vec<Word>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            book.check_page(page)?;
            db.words(book.key, page)
        })
    }
}
