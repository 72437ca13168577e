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
    plain!(POST "/books/{id}/pages/{n}/revisions/{revision}/restore", EDIT, text::restore, "Make a page as it was. Send its ETag as If-Match", [], None, JSON),
    plain!(GET "/books/{id}/header/revisions", EDIT, text::header_history, "The header's history", [], None, JSON),
    plain!(GET "/books/{id}/header/revisions/{revision}", EDIT, text::header_revision, "The header as it was, as a string", [], None, JSON),
    plain!(POST "/books/{id}/header/revisions/{revision}/restore", EDIT, text::restore_header, "Make the header as it was", [], None, JSON),
];
