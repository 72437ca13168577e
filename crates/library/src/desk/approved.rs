//! The text that readers see while a book is being corrected. It is kept as a second book, so pages,
//! search, names and downloads all show it without knowing of it.

use crate::db::Db;
use crate::{Book, Library, Result, State, Time, Workflow};

#[rustfmt::skip]
const COPIED: [(&str, &str); 5] = [
    ("annotations", "id, page, layer, shape, comment, name, version"),
    ("pages", "number, revision, status, image, width, height, edges, label, unchecked, errors, outline, headings"),
    ("entries", "id, details"),
    ("book_names", "name, kind, sort, located, mentions, details"),
    ("page_names", "page, name, mentions"),
];

impl Db<'_> {
    /// From now on, readers see the text that `book` has now.
    pub fn hold_text(&self, book: i64) -> Result<()> {
        self.release_text(book)?;
        let columns = "state, pages, cover, summary, description, wording, header, register, signature, binding, bare";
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
            self.run("DELETE FROM annotations WHERE book = ?1", [-book])?;
            self.run("DELETE FROM books WHERE id = ?1", [-book])?;
        }
        Ok(())
    }
}

impl Library {
    /// Keeps readers to the record `book`, which is about to get its pages, unless these come with a `state`. Says whether it does.
    pub(crate) fn await_approval(
        &self,
        db: &Db<'_>,
        book: &Book,
        state: Option<State>,
    ) -> Result<bool> {
        let workflow: Workflow = self.toml_of(db, book.key)?;
        let stage = workflow.states.iter().find(|stage| stage.holds_text());
        let Some(stage) = stage.filter(|_| state.is_none() && book.state != State::Draft) else {
            return db.release_text(book.key).map(|()| false);
        };
        if book.approved.is_none() {
            db.hold_text(book.key)?;
        }
        db.run("UPDATE books SET stage = ?2 WHERE id = ?1", (book.key, &stage.name)).map(|_| true)
    }
}
