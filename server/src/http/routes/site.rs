//! The pages, and what browsers and image viewers fetch.

use super::{
    ADMIN, ANYONE, APPROVE, APPROVER, Answer, CREATOR, Call, EDIT, EDITOR, GET, LEAD, LIST, MEMBER,
    Method, POST, READ, Route, Rule, Shape,
};
use crate::http::{account, api, assets, desk, editing, iiif, names, pages};

const fn route(
    method: Method,
    path: &'static str,
    rule: Rule,
    handler: fn(&Call) -> Answer,
) -> Route {
    Route { method, path, rule, handler, about: "", shape: Shape::Page, streams: false }
}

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
    route(GET, "/books/{id}/files/{file}", LIST, pages::file),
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
    route(GET, "/sign-in/oidc", ANYONE, account::begin_oidc),
    route(GET, "/sign-in/oidc/callback", ANYONE, account::finish_oidc),
    route(GET, "/sign-in/shibboleth", ANYONE, account::shibboleth),
    route(POST, "/sign-out", MEMBER, account::sign_out),
    route(GET, "/setup", ANYONE, account::setup_form),
    route(POST, "/setup", ANYONE, account::setup),

    route(GET, "/iiif/{id}/{n}", READ, iiif::service),
    route(GET, "/iiif/{id}/{n}/info.json", READ, iiif::info),
    route(GET, "/iiif/{id}/{n}/{region}/{size}/{rotation}/{file}", READ, iiif::image),

    route(GET, "/books/{id}/{n}/edit", EDIT, editing::editor),

    route(GET, "/register/{format}", ANYONE, names::export),
    route(GET, "/names/{name}/edit", EDITOR, names::entry),
    route(POST, "/names/{name}/edit", EDITOR, names::describe),
    route(POST, "/names/{name}/merge", EDITOR, names::merge),
    route(POST, "/names/{name}/separate", EDITOR, names::separate),
    route(GET, "/tagger", APPROVER, names::tagger),
    route(POST, "/tagger", APPROVER, names::train),
    route(POST, "/books/{id}/retag", APPROVE, names::retag),

    route(GET, "/desk", MEMBER, desk::home),
    route(GET, "/desk/books", MEMBER, desk::books),
    route(GET, "/desk/books/{id}", EDIT, desk::book),
    route(GET, "/desk/add", CREATOR, desk::add),
    route(GET, "/desk/add/{upload}", CREATOR, desk::plan),
    route(GET, "/desk/jobs", MEMBER, desk::jobs),
    route(GET, "/desk/jobs/{job}", MEMBER, desk::job),
    route(GET, "/desk/replace", LEAD, desk::replace),
    route(GET, "/desk/rollback", LEAD, desk::rollback),
    route(GET, "/desk/collections", LEAD, desk::collections),
    route(GET, "/desk/access", LEAD, desk::access),
    route(GET, "/desk/settings", LEAD, desk::settings),
    route(GET, "/desk/people", ADMIN, desk::people),
    route(GET, "/desk/audit", APPROVER, desk::audit),
    route(GET, "/desk/bin", LEAD, desk::bin),

    route(GET, "/logo", ANYONE, assets::logo),
    route(GET, "/assets/{build}/{asset}", ANYONE, assets::serve),
    route(GET, "/favicon.ico", ANYONE, assets::icon),
    route(GET, "/healthz", ANYONE, api::health),
];
