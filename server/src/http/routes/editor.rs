//! The API that the editor uses.

use super::Route;
use super::declare::{BYTES, JSON, plain, typed};
use crate::http::api::annotations;
use crate::http::editing;

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    typed!(GET "/books/{id}/layers", READ, annotations::layers, "The names of a book's layers of annotations"),
    typed!(GET "/books/{id}/annotations", READ, annotations::list, "What has been drawn on a book's images"),
    typed!(POST "/books/{id}/annotations", EDIT, annotations::add, "Draw a rectangle or polygon, with a comment or a name"),
    typed!(PUT "/books/{id}/annotations/{annotation}", EDIT, annotations::replace, "Change an annotation"),
    typed!(DELETE "/books/{id}/annotations/{annotation}", EDIT, annotations::remove, "Remove an annotation"),
    plain!(GET "/books/{id}/pages/{n}/workpiece", EDIT, editing::workpiece, "For the editor: all that it needs of a page", ["page_id"], None, JSON),
    plain!(POST "/books/{id}/pages/{n}/revisions", EDIT, editing::submit, "For the editor: save a page, with its boxes", ["page_id"], Some(JSON), JSON),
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
];
