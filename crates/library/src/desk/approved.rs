//! The text that readers see while a book is being corrected. It is kept as a second book, so pages,
//! search, names and downloads all show it without knowing of it.

use crate::db::Db;
use crate::{Result, Time};

#[rustfmt::skip]
const COPIED: [(&str, &str); 4] = [
    ("pages", "number, revision, status, image, width, height, edges, label, unchecked, errors, outline, headings"),
    ("entries", "id, details"),
    ("book_names", "name, kind, sort, located, mentions, details"),
    ("page_names", "page, name, mentions"),
];

impl Db<'_> {
    /// From now on, readers see the text that `book` has now.
    pub fn hold_text(&self, book: i64) -> Result<()> {
        self.release_text(book)?;
        let columns = "state, pages, cover, summary, header, register, signature, binding";
        let sql = format!(
            "INSERT INTO books (id, slug, created, {columns}) SELECT -id, slug || '/approved', ?2, {columns} FROM books WHERE id = ?1"
        );
        self.run(&sql, [book, Time::now().0])?;
        for (table, columns) in COPIED {
            self.run(&format!("INSERT INTO {table} (book, {columns}) SELECT -book, {columns} FROM {table} WHERE book = ?1"), [book])?;
        }
        self.log(-book, 1..=self.binding(book)?.pages)
    }

    /// From now on, readers see each correction at once.
    pub fn release_text(&self, book: i64) -> Result<()> {
        if self.one("SELECT COUNT(*) > 0 FROM books WHERE id = ?1", [-book])? {
            self.clear(-book)?;
            self.run("DELETE FROM books WHERE id = ?1", [-book])?;
        }
        Ok(())
    }
}
