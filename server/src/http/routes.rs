//! Every route, with who may use it. The router is made from this table and nothing else.

use axum::http::Method;
use library::{Right, Role};

use super::reply::Answer;
use super::{Call, account, api, assets, editing, iiif, names, pages};

/// Who is let in. The library checks again, and leaves out of every list what the sender may not see.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Anyone,
    Role(Role),
    /// A right to the book that the path names.
    Book(Right),
}

#[derive(Debug)]
pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub rule: Rule,
    pub handler: fn(&Call) -> Answer,
}

const fn route(
    method: Method,
    path: &'static str,
    rule: Rule,
    handler: fn(&Call) -> Answer,
) -> Route {
    Route { method, path, rule, handler }
}

const GET: Method = Method::GET;
const POST: Method = Method::POST;
const PUT: Method = Method::PUT;
const ANYONE: Rule = Rule::Anyone;
const EDITOR: Rule = Rule::Role(Role::Editor);
const APPROVER: Rule = Rule::Role(Role::Approver);
const LIST: Rule = Rule::Book(Right::List);
const READ: Rule = Rule::Book(Right::Read);
const EDIT: Rule = Rule::Book(Right::Edit);
const APPROVE: Rule = Rule::Book(Right::Approve);

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    route(GET, "/", ANYONE, pages::home),
    route(GET, "/collections/{collection}", ANYONE, pages::collection),
    route(GET, "/books/{id}", LIST, pages::record),
    route(GET, "/books/{id}/pages", READ, pages::leaves),
    route(GET, "/books/{id}/{n}", READ, pages::page),
    route(GET, "/books/{id}/go", READ, pages::go),
    route(GET, "/books/{id}/read", READ, pages::read),
    route(GET, "/books/{id}/read/{section}", READ, pages::section),
    route(GET, "/books/{id}/download/{format}", READ, pages::download),
    route(GET, "/books/{id}/files/{file}", READ, pages::file),
    route(POST, "/books/{id}/state", APPROVE, pages::set_state),
    route(GET, "/search", ANYONE, pages::search),
    route(GET, "/names/{name}", ANYONE, pages::name),
    route(GET, "/people", ANYONE, pages::people),
    route(GET, "/places", ANYONE, pages::places),
    route(GET, "/organisations", ANYONE, pages::organisations),
    route(GET, "/map", ANYONE, pages::map),
    route(GET, "/timeline", ANYONE, pages::timeline),

    route(GET, "/sign-in", ANYONE, account::sign_in_form),
    route(POST, "/sign-in", ANYONE, account::sign_in),
    route(POST, "/sign-out", Rule::Role(Role::Lister), account::sign_out),
    route(GET, "/setup", ANYONE, account::setup_form),
    route(POST, "/setup", ANYONE, account::setup),

    route(GET, "/iiif/{id}/{n}", READ, iiif::service),
    route(GET, "/iiif/{id}/{n}/info.json", READ, iiif::info),
    route(GET, "/iiif/{id}/{n}/{region}/{size}/{rotation}/{file}", READ, iiif::image),

    route(GET, "/api/v1", ANYONE, api::routes),
    route(GET, "/api/v1/session", ANYONE, account::session),
    route(GET, "/api/v1/search", ANYONE, api::search),
    route(GET, "/api/v1/collections", ANYONE, api::collections),
    route(GET, "/api/v1/names/{name}", ANYONE, api::name),
    route(GET, "/api/v1/books", ANYONE, api::books),
    route(GET, "/api/v1/books/{id}", LIST, api::book),
    route(GET, "/api/v1/books/{id}/tei", READ, api::tei),
    route(GET, "/api/v1/books/{id}/pages", READ, api::pages),
    route(GET, "/api/v1/books/{id}/pages/{n}/tei", READ, api::fragment),
    route(PUT, "/api/v1/books/{id}/pages/{n}/tei", EDIT, api::save),
    route(GET, "/api/v1/books/{id}/pages/{n}/words", READ, api::words),
    route(GET, "/api/v1/books/{id}/pages/{n}/revisions", EDIT, api::history),
    route(GET, "/api/v1/books/{id}/pages/{n}/revisions/{revision}/tei", EDIT, api::revision),

    route(GET, "/books/{id}/{n}/edit", EDIT, editing::editor),
    route(GET, "/api/v1/books/{id}/pages/{n}/workpiece", EDIT, editing::workpiece),
    route(POST, "/api/v1/books/{id}/pages/{n}/revisions", EDIT, editing::submit),
    route(GET, "/api/v1/books/{id}/pages/{n}/revisions/{revision}", EDIT, editing::revision),
    route(POST, "/api/v1/books/{id}/pages/{n}/presence", EDIT, editing::attend),
    route(POST, "/api/v1/books/{id}/pages/{n}/run-on", EDIT, editing::run_on),
    route(GET, "/api/v1/books/{id}/schema", EDIT, editing::schema),
    route(GET, "/api/v1/books/{id}/ids", EDIT, editing::ids),
    route(GET, "/api/v1/books/{id}/entries", EDIT, editing::candidates),
    route(POST, "/api/v1/books/{id}/entries", EDIT, editing::add_entry),
    route(GET, "/api/v1/books/{id}/occurrences", EDIT, editing::occurrences),
    route(POST, "/api/v1/books/{id}/occurrences", EDIT, editing::batch),
    route(POST, "/api/v1/books/{id}/changes/{change}/undo", EDIT, editing::undo),

    route(GET, "/register/{format}", ANYONE, names::export),
    route(GET, "/names/{name}/edit", EDITOR, names::entry),
    route(POST, "/names/{name}/edit", EDITOR, names::describe),
    route(POST, "/names/{name}/merge", EDITOR, names::merge),
    route(POST, "/names/{name}/separate", EDITOR, names::separate),
    route(GET, "/tagger", APPROVER, names::tagger),
    route(POST, "/tagger", APPROVER, names::train),
    route(POST, "/books/{id}/retag", APPROVE, names::retag),

    route(GET, "/assets/{build}/{asset}", ANYONE, assets::serve),
    route(GET, "/favicon.ico", ANYONE, assets::icon),
    route(GET, "/healthz", ANYONE, api::health),
];
