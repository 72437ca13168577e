//! The API for a book's text and its history.

use super::Route;
use super::declare::{JSON, TEI, plain};
use crate::http::api::text;

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    plain!(GET "/books/{id}/tei", READ, text::tei, "The whole book", [], None, TEI),
    plain!(GET "/books/{id}/pages/{n}/tei", READ, text::fragment, "A page as a fragment, with an ETag", [], None, TEI),
    plain!(PUT "/books/{id}/pages/{n}/tei", EDIT, text::save, "Save a page. Send its ETag as If-Match", ["status"], Some(TEI), JSON),
    plain!(GET "/books/{id}/pages/{n}/words", READ, text::words, "A page's words, with their boxes in image pixels", [], None, JSON),
    plain!(GET "/books/{id}/pages/{n}/revisions", EDIT, text::history, "A page's history", [], None, JSON),
    plain!(GET "/books/{id}/pages/{n}/revisions/{revision}/tei", EDIT, text::revision, "A page as it was", [], None, TEI),
];
