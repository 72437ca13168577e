//! Validating a stored book again.

use tei::Pages;
use xml::Document;

use crate::settings::matcher;
use crate::text::{Before, errors_by_page};
use crate::{Actor, Error, Library, Result, Right};

pub(crate) const OTHER_SCHEMA: &str =
    "If it follows another schema, such as tei_all, give it that in its settings";

#[derive(Debug)]
pub(super) struct BookError {
    /// None if it is in the header.
    pub page: Option<usize>,
    message: String,
}

impl std::fmt::Display for BookError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.page {
            Some(page) => write!(f, "page {page}: {}", self.message),
            None => write!(f, "the header: {}", self.message),
        }
    }
}

impl Library {
    /// Counts each page's errors afresh under the book's present schema, and gives them all in words.
    pub fn revalidate(&self, actor: &Actor, id: &str) -> Result<Vec<String>> {
        Ok(self.recount_errors(actor, id)?.iter().map(BookError::to_string).collect())
    }

    pub(super) fn recount_errors(&self, actor: &Actor, id: &str) -> Result<Vec<BookError>> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let text = Before::load(db, book.key)?.unbound.bind();
            let document = Document::parse(&text).map_err(Error::damaged)?;
            let pages = Pages::of(&document);
            let errors = relaxng::validate(&matcher(&self.schema_of(db, book.key)?), &document);
            db.set_errors(book.key, &errors_by_page(&document, &pages, &errors))?;
            let header = document.root().find("teiHeader").map(xml::Node::span).unwrap_or_default();
            let placed = errors.into_iter().map(|error| BookError {
                page: (!header.contains(&error.span.start)).then(|| pages.at(error.span.start)),
                message: error.message,
            });
            Ok(placed.collect())
        })
    }
}
