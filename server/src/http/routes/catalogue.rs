//! The API for records, authors, deposits and citations.

use super::Route;
use super::declare::{BYTES, JSON, plain, typed};
use crate::http;
use crate::http::api::{catalogue, jobs};

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    typed!(GET "/catalogue", ANYONE, catalogue::list, "Every work's record, with or without pages"),
    plain!(GET "/catalogue/export/{format}", ANYONE, http::catalogue::export, "Those records in any format of \"rubrica catalog\"", ["q", "kind", "year", "author", "department", "grant", "collection", "editable", "style"], None, BYTES),
    typed!(POST "/catalogue/lookups", CREATOR, catalogue::look_up, "Begin an upload with the records of DOIs and PubMed ids"),
    typed!(GET "/catalogue/imports/{upload}", CREATOR, catalogue::preview, "The records in an upload, their duplicates and how they would be cleaned"),
    typed!(POST "/catalogue/imports/{upload}", CREATOR, catalogue::load, "Load the records of an upload"),
    typed!(PUT "/uploads/{upload}/record", CREATOR, jobs::choose_record_pages, "Say which book of an upload is the pages of its record"),
    typed!(PUT "/catalogue/staff", EDITOR, catalogue::staff, "Import people's departments and grants from a table", file),
    typed!(GET "/books/{id}/description", LIST, catalogue::one, "A work's whole record"),
    typed!(GET "/books/{id}/rights", EDIT, catalogue::rights, "Which versions of an article may go in a repository"),
    typed!(GET "/authors/{name}", ANYONE, catalogue::author, "An author and their works"),
    typed!(GET "/authors/{name}/prospects", EDITOR, catalogue::prospects, "Whom an author may be"),
    typed!(PUT "/authors/{name}/link", EDITOR, catalogue::link, "Link an author to a person"),
    typed!(GET "/deposits", CREATOR, catalogue::deposits, "The deposits that you made or may decide on"),
    typed!(POST "/deposits", CREATOR, catalogue::deposit, "Deposit a file for approval", file),
    typed!(PATCH "/deposits/{deposit}", LEAD, catalogue::decide, "Approve or decline a deposit"),
    typed!(GET "/usage", MEMBER, catalogue::usage, "The views and downloads of the works that you lead or wrote"),
    plain!(GET "/citations", ANYONE, catalogue::citations, "Citations of works or pages, each given as item=ID or item=ID/7", ["item", "style"], None, JSON),
    typed!(GET "/styles", ANYONE, catalogue::styles, "The citation styles"),
    typed!(PUT "/styles/{style}", ADMIN, catalogue::set_style, "Add a citation style in CSL", file),
    typed!(DELETE "/styles/{style}", ADMIN, catalogue::remove_style, "Remove a style that was added"),
];
