//! The text that readers see while a book is being corrected. It is kept as a second book, so pages,
//! search, names and downloads all show it without knowing of it.

use crate::db::Db;
use crate::{Book, Library, Result, Stage, State, Time, Workflow};

#[rustfmt::skip]
const COPIED: [(&str, &str); 5] = [
    ("annotations", "id, page, layer, shape, comment, name, version"),
    ("pages", "number, revision, status, image, width, height, edges, label, unchecked, errors, outline, headings"),
    ("entries", "id, details"),
    ("book_names", "name, kind, sort, located, mentions, details, entry"),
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
        self.run("UPDATE books SET awaits_approval = 0 WHERE id = ?1", [book])?;
        if self.one("SELECT COUNT(*) > 0 FROM books WHERE id = ?1", [-book])? {
            self.clear(-book)?;
            self.run("DELETE FROM annotations WHERE book = ?1", [-book])?;
            self.run("DELETE FROM books WHERE id = ?1", [-book])?;
        }
        Ok(())
    }

    /// Leaves readers the text that they may have of `book` in `stage`, where nothing is approved anew.
    pub fn settle_text(&self, book: &Book, stage: &Stage) -> Result<()> {
        if !stage.holds_text() {
            self.release_text(book.key)
        } else if book.has_approved_text || book.awaits_approval {
            Ok(())
        } else if book.state == State::Draft && self.has_corrected_pages(book.key)? {
            // No reader has seen these corrections, and no lead has approved them.
            self.run("UPDATE books SET awaits_approval = 1 WHERE id = ?1", [book.key]).map(drop)
        } else {
            self.hold_text(book.key)
        }
    }

    fn has_corrected_pages(&self, book: i64) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM revisions JOIN changes ON changes.id = change JOIN books ON books.id = book
            WHERE book = ?1 AND part > 0 AND change > imported AND machine = 0 AND arranges = 0)";
        self.one(sql, [book])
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
        if !book.has_approved_text {
            db.hold_text(book.key)?;
        }
        db.run("UPDATE books SET stage = ?2 WHERE id = ?1", (book.key, &stage.name)).map(|_| true)
    }
}
