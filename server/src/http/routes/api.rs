//! The API.

use super::{
    ADMIN, ANYONE, APPROVE, APPROVER, CREATOR, DELETE, EDIT, EDITOR, GET, LEAD, LIST, MEMBER,
    PATCH, POST, PUT, READ, Route, Shape,
};
use crate::http::api::{
    self, access, annotations, books, catalogue, jobs, people, progress, settings, text,
};
use crate::http::operation::{operate, shapes};
use crate::http::{self, account, editing, exports, openapi};

const JSON: &str = "application/json";
const TEI: &str = "application/tei+xml";
const BYTES: &str = "application/octet-stream";

/// A route whose handler's types describe it. With `file`, its body is a file and its input is in the query.
macro_rules! typed {
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal) => { typed!(@ false, $method $path, $rule, $handler, $about) };
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal, file) => { typed!(@ true, $method $path, $rule, $handler, $about) };
    (@ $streams:literal, $method:ident $path:literal, $rule:ident, $handler:path, $about:literal) => {
        Route {
            method: $method, path: concat!("/api/v1", $path), rule: $rule, about: $about, streams: $streams,
            handler: |call| operate(call, $streams, $handler),
            shape: Shape::Typed(|generator| shapes(generator, $handler)),
        }
    };
}

/// A route whose handler makes its own reply.
macro_rules! plain {
    ($method:ident $path:literal, $rule:ident, $handler:path, $about:literal, $query:expr, $takes:expr, $gives:expr) => {
        Route {
            method: $method,
            path: concat!("/api/v1", $path),
            rule: $rule,
            about: $about,
            streams: false,
            handler: $handler,
            shape: Shape::Plain(&$query, $takes, $gives),
        }
    };
}

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    plain!(GET "", ANYONE, api::routes, "Every route, with who may use it", [], None, JSON),
    plain!(GET "/openapi.json", ANYONE, openapi::describe, "This description", [], None, JSON),
    plain!(GET "/session", ANYONE, account::session, "Who is signed in", [], None, JSON),
    plain!(GET "/search", ANYONE, api::search, "Search the text", ["q", "book", "tolerant", "facets", "collection", "author", "subject", "year", "person", "place", "org", "offset", "limit"], None, JSON),
    plain!(GET "/names/{name}", ANYONE, api::name, "A name and its mentions", ["book", "offset", "limit"], None, JSON),

    typed!(GET "/collections", ANYONE, books::collections, "The collections"),
    typed!(POST "/collections", LEAD, books::describe_collection, "Make a collection, or change its title or description"),
    typed!(GET "/books", ANYONE, books::list, "The books, by title"),
    typed!(GET "/books/{id}", LIST, books::one, "A book. Link headers give its collections, files and subjects"),
    typed!(PATCH "/books/{id}", APPROVE, books::set_state, "Publish, restrict or withdraw a book"),
    typed!(DELETE "/books/{id}", APPROVE, books::put_in_bin, "Put a book in the bin"),
    typed!(GET "/books/{id}/record", EDIT, books::record, "The fields of a book's record, and their values"),
    typed!(PATCH "/books/{id}/record", EDIT, books::set_record, "Change fields of the record, and so the TEI header"),
    typed!(POST "/books/{id}/collections", APPROVE, books::add_to_collection, "Add a book to a collection"),
    typed!(DELETE "/books/{id}/collections/{collection}", APPROVE, books::take_from_collection, "Take a book out of a collection"),
    typed!(GET "/books/{id}/files", LIST, books::files, "The files that you may have"),
    plain!(GET "/books/{id}/files/{name}", LIST, books::file, "A file", [], None, BYTES),
    typed!(PUT "/books/{id}/files/{name}", EDIT, books::put_file, "Attach a file, or replace an attachment", file),
    typed!(PATCH "/books/{id}/files/{name}", APPROVE, books::set_public, "Say whether readers may have a file"),
    typed!(DELETE "/books/{id}/files/{name}", EDIT, books::detach, "Remove an attachment"),
    typed!(GET "/books/{id}/pages", READ, books::pages, "Each page's label, image, status, unchecked tags and errors"),
    typed!(POST "/books/{id}/order", APPROVE, books::reorder, "Move pages"),
    typed!(PUT "/books/{id}/pages/{n}/image", APPROVE, books::replace_image, "Replace a page's image", file),
    typed!(GET "/bin", LEAD, books::bin, "The books in the bin"),
    typed!(POST "/bin/{book}/restore", LEAD, books::restore, "Take a book out of the bin"),
    typed!(DELETE "/bin/{book}", ADMIN, books::purge, "Delete a book for good"),

    plain!(GET "/books/{id}/tei", READ, text::tei, "The whole book", [], None, TEI),
    plain!(GET "/books/{id}/pages/{n}/tei", READ, text::fragment, "A page as a fragment, with an ETag", [], None, TEI),
    plain!(PUT "/books/{id}/pages/{n}/tei", EDIT, text::save, "Save a page. Send its ETag as If-Match", ["status"], Some(TEI), JSON),
    plain!(GET "/books/{id}/pages/{n}/words", READ, text::words, "A page's words, with their boxes in image pixels", [], None, JSON),
    plain!(GET "/books/{id}/pages/{n}/revisions", EDIT, text::history, "A page's history", [], None, JSON),
    plain!(GET "/books/{id}/pages/{n}/revisions/{revision}/tei", EDIT, text::revision, "A page as it was", [], None, TEI),

    plain!(GET "/books/{id}/export/{format}", READ, exports::book, "The book in any format of \"rubrica export\"", [], None, BYTES),
    plain!(GET "/books/{id}/pages/{n}/export/{format}", READ, exports::page, "A page as hocr, alto, jsonld or turtle", [], None, BYTES),
    plain!(GET "/collections/{collection}/export/{format}", ANYONE, exports::collection, "A collection as site, iiif, jsonld or turtle", [], None, BYTES),
    plain!(GET "/names/{name}/export/{format}", ANYONE, exports::name, "A name as jsonld or turtle", [], None, BYTES),
    typed!(GET "/books/{id}/layers", READ, annotations::layers, "The names of a book's layers of annotations"),
    typed!(GET "/books/{id}/annotations", READ, annotations::list, "What has been drawn on a book's images"),
    typed!(POST "/books/{id}/annotations", EDIT, annotations::add, "Draw a rectangle or polygon, with a comment or a name"),
    typed!(PUT "/books/{id}/annotations/{annotation}", EDIT, annotations::replace, "Change an annotation"),
    typed!(DELETE "/books/{id}/annotations/{annotation}", EDIT, annotations::remove, "Remove an annotation"),
    plain!(GET "/books/{id}/pages/{n}/workpiece", EDIT, editing::workpiece, "For the editor: all that it needs of a page", [], None, JSON),
    plain!(POST "/books/{id}/pages/{n}/revisions", EDIT, editing::submit, "For the editor: save a page, with its boxes", [], Some(JSON), JSON),
    plain!(GET "/books/{id}/pages/{n}/revisions/{revision}", EDIT, editing::revision, "For the editor: a page as it was", [], None, JSON),
    plain!(POST "/books/{id}/pages/{n}/presence", EDIT, editing::attend, "For the editor: who has the page open", [], Some(JSON), JSON),
    plain!(POST "/books/{id}/pages/{n}/run-on", EDIT, editing::run_on, "Join a page's first paragraph to the one before", [], None, JSON),
    plain!(GET "/books/{id}/schema", EDIT, editing::schema, "For the editor: the compiled schema", [], None, BYTES),
    plain!(GET "/books/{id}/ids", EDIT, editing::ids, "For the editor: the ids in the book", [], None, JSON),
    plain!(GET "/books/{id}/entries", EDIT, editing::candidates, "For the editor: entries to link a name to", ["kind", "q"], None, JSON),
    plain!(POST "/books/{id}/entries", EDIT, editing::add_entry, "For the editor: add an entry to the book's register", [], Some(JSON), JSON),
    plain!(GET "/books/{id}/occurrences", EDIT, editing::occurrences, "For the editor: the occurrences of a name", ["text", "target", "element"], None, JSON),
    plain!(POST "/books/{id}/occurrences", EDIT, editing::batch, "For the editor: tag or untag occurrences", [], Some(JSON), JSON),
    plain!(POST "/books/{id}/changes/{change}/undo", EDIT, editing::undo, "Undo one change", [], None, JSON),

    typed!(GET "/books/{id}/workflow", EDIT, progress::standing, "Where a book is in its workflow"),
    typed!(POST "/books/{id}/workflow", EDIT, progress::advance, "Take a transition"),
    typed!(GET "/books/{id}/assignments", EDIT, progress::assignments, "Who is to correct a book"),
    typed!(POST "/books/{id}/assignments", APPROVE, progress::assign, "Assign a book, or some of its pages"),
    typed!(DELETE "/books/{id}/assignments/{assignment}", APPROVE, progress::unassign, "Take an assignment back"),
    typed!(GET "/work", MEMBER, progress::my_work, "What is assigned to you"),
    typed!(GET "/progress/books", MEMBER, progress::books, "Progress in each book that you may correct"),
    typed!(GET "/progress/editors", MEMBER, progress::editors, "Progress of each editor in those books"),
    plain!(GET "/progress/books.csv", MEMBER, progress::books_csv, "Progress by book, for a spreadsheet", progress::FILTER, None, "text/csv"),
    plain!(GET "/progress/editors.csv", MEMBER, progress::editors_csv, "Progress by editor, for a spreadsheet", progress::FILTER, None, "text/csv"),
    typed!(GET "/filters", MEMBER, progress::filters, "Your saved filters"),
    typed!(PUT "/filters/{name}", MEMBER, progress::save_filter, "Save a filter"),
    typed!(DELETE "/filters/{name}", MEMBER, progress::forget_filter, "Forget a filter"),

    typed!(GET "/inbox", APPROVER, jobs::inbox, "The folders in one of the server's inbox"),
    typed!(GET "/uploads", CREATOR, jobs::uploads, "Your uploads"),
    typed!(POST "/uploads", CREATOR, jobs::begin_upload, "Begin an upload, empty or of a folder in the inbox"),
    typed!(GET "/uploads/{upload}", CREATOR, jobs::plan, "What was recognised as which book"),
    typed!(DELETE "/uploads/{upload}", CREATOR, jobs::discard, "Discard an upload"),
    typed!(PUT "/uploads/{upload}/files/{*path}", CREATOR, jobs::receive, "Add a file or a zip to an upload", file),
    typed!(GET "/jobs", MEMBER, jobs::list, "The jobs, latest first"),
    typed!(POST "/jobs", MEMBER, jobs::order, "Begin a job: import, act on many books, replace or roll back"),
    typed!(GET "/jobs/{job}", MEMBER, jobs::one, "How far a job has got"),
    typed!(GET "/jobs/{job}/tasks", MEMBER, jobs::tasks, "What became of each book of a job"),
    typed!(POST "/jobs/{job}/cancel", MEMBER, jobs::cancel, "Cancel a job"),
    typed!(POST "/jobs/{job}/retry", MEMBER, jobs::retry, "Take up again the books that failed or were cancelled"),
    plain!(GET "/jobs/{job}/export", MEMBER, jobs::export, "What an export wrote", [], None, "application/zip"),
    typed!(POST "/previews/replace", LEAD, jobs::preview_replacement, "What a replacement would change"),
    typed!(POST "/previews/roll-back", LEAD, jobs::preview_rollback, "What a rollback would change, and its clashes"),
    typed!(GET "/batches", LEAD, jobs::batches, "Recent changes to many pages"),

    typed!(GET "/catalogue", ANYONE, catalogue::list, "Every work's record, with or without pages"),
    plain!(GET "/catalogue/export/{format}", ANYONE, http::catalogue::export, "Those records in any format of \"rubrica catalog\"", ["q", "kind", "year", "author", "department", "grant", "collection", "style"], None, BYTES),
    typed!(POST "/catalogue/lookups", CREATOR, catalogue::look_up, "Begin an upload with the records of DOIs and PubMed ids"),
    typed!(GET "/catalogue/imports/{upload}", CREATOR, catalogue::preview, "The records in an upload, their duplicates and how they would be cleaned"),
    typed!(POST "/catalogue/imports/{upload}", CREATOR, catalogue::load, "Load the records of an upload"),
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

    typed!(GET "/access", LEAD, access::of, "The grants and embargoes on a collection, book or file"),
    typed!(GET "/access/why", LEAD, access::explain, "What someone may do with a book or file, and why"),
    typed!(PUT "/access/grant", LEAD, access::grant, "Grant a role; with no role, take the grant away"),
    typed!(PUT "/access/embargo", LEAD, access::embargo, "Set an embargo; with no date, lift it"),
    typed!(GET "/audit", APPROVER, access::audit, "Who did what, latest first"),
    typed!(GET "/users", ADMIN, people::users, "The users"),
    typed!(POST "/users", ADMIN, people::add_user, "Add a user"),
    typed!(PATCH "/users/{user}", ADMIN, people::change_user, "Change a user's role or password"),
    typed!(DELETE "/users/{user}", ADMIN, people::remove_user, "Remove a user"),
    typed!(POST "/users/{user}/tokens", ADMIN, people::new_token, "Make a bearer token"),
    typed!(DELETE "/users/{user}/tokens", ADMIN, people::revoke, "End a user's tokens and sessions"),
    typed!(GET "/groups", ADMIN, people::groups, "The groups"),
    typed!(PUT "/groups/{group}", ADMIN, people::set_group, "Make or change a group"),
    typed!(DELETE "/groups/{group}", ADMIN, people::remove_group, "Remove a group"),

    typed!(GET "/settings", LEAD, settings::list, "The settings that hold for the library, a collection or a book"),
    plain!(GET "/settings/{kind}", LEAD, settings::content, "A setting's value or file", ["collection", "book"], None, BYTES),
    typed!(PUT "/settings/{kind}", LEAD, settings::set, "Set a value or file. A gazetteer joins those that are there", file),
    typed!(DELETE "/settings/{kind}", LEAD, settings::inherit, "Go back to the inherited setting"),
    typed!(GET "/vocabularies", APPROVER, settings::vocabularies, "The vocabularies"),
    typed!(GET "/vocabularies/{name}", MEMBER, settings::terms, "The terms that hold what was typed"),
    typed!(PUT "/vocabularies/{name}", APPROVER, settings::set_vocabulary, "Set a vocabulary: a term on each line, narrower ones indented", file),
    typed!(DELETE "/vocabularies/{name}", APPROVER, settings::remove_vocabulary, "Remove a vocabulary"),
    typed!(GET "/site", ANYONE, settings::appearance, "The site's name and colours"),
    typed!(PUT "/site", ADMIN, settings::set_appearance, "Change the site's name and colours"),
    typed!(PUT "/site/logo", ADMIN, settings::set_logo, "Change the logo", file),
    typed!(DELETE "/site/logo", ADMIN, settings::remove_logo, "Remove the logo"),
];
