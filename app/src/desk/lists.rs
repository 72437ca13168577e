//! The collections, the audit log and the bin.

use leptos::prelude::*;
use library::{Binned, Collection, Deed, Paged, Role, address};
use serde_json::json;

use super::Desk;
use super::controls::{
    Form, aside, button_to, fold, group, heads, input, link, moment, select, table, text,
};
use crate::reader::Screen;
use crate::reader::frame::{nothing, pager};
use crate::reader::wording::{count, figure, shorten};

fn collection_row(collection: &Collection, path: String) -> Vec<AnyView> {
    let Collection { id, title, description, books, records, .. } = collection;
    let at = |page: &str| address::with(page, &[("collection", id)]);
    let badge =
        collection.restricted.then(|| view! { " " <span class="badge">"restricted"</span> });
    let mut name = vec![link(address::collection(id), &path), badge.into_any()];
    let mut ways = Vec::new();
    if collection.role >= Some(Role::Approver) {
        let fields = vec![
            input("Title", "title", "text!", title),
            input("Description", "description", "text", description),
        ];
        let describe = Form::new("POST", "/collections")
            .with(json!({ "collection": id, "description": "" }))
            .row(fields, "Save");
        name.push(fold("Rename or describe", vec![describe]));
        let works = match books.len() + records {
            0 => String::new(),
            _ if collection.restricted => " What it holds stays in the library, still restricted. Those who had it by these grants lose it.".into(),
            _ => {
                " What it holds stays in the library, and keeps any embargo or restriction.".into()
            }
        };
        let delete = Form::new("DELETE", format!("/collections/{}", address::escape(id)))
            .asking(format!("Delete the collection {path}, with its grants and settings?{works}"));
        ways = vec![
            button_to(at("/desk/access"), "Access"),
            button_to(at("/desk/settings"), "Workflow and settings"),
            delete.button("Delete"),
        ];
    }
    let size = count(books.len(), "book");
    let size = match collection.role >= Some(Role::Editor) {
        true => link(at("/desk/books"), size),
        false => text(size),
    };
    vec![name.into_any(), size, group("actions", ways)]
}

pub fn collections(desk: &Desk) -> Screen {
    let row = |(id, path): (String, String)| {
        let collection = desk.collections.iter().find(|collection| collection.id == id)?;
        Some(collection_row(collection, path))
    };
    let label = match desk.role >= Role::Approver {
        true => "A new collection; slashes nest it",
        false => "A new collection, as: one of yours / its title",
    };
    let new = Form::new("POST", "/collections")
        .with(json!({ "new": true }))
        .row(vec![input(label, "collection", "text!", "")], "Make it");
    let list = match desk.collections.len() {
        0 => nothing(
            "No collections yet",
            "A collection passes its grants, embargo, workflow and other settings on to all that is in it.",
        ),
        _ => table(
            heads(&["Collection", "Books", "Manage"]),
            desk.collection_choices().into_iter().filter_map(row).collect(),
        ),
    };
    desk.screen("/collections", "Collections", vec![new, list].into_any())
}

pub fn audit(desk: &Desk, deeds: &Paged<Deed>) -> Screen {
    let field = |label, name, kind| input(label, name, kind, desk.parameter(name));
    let fields = vec![
        select("Who", "user", Some("Anyone"), desk.author_choices(), desk.parameter("user")),
        field("Book’s id", "book", "text"),
        field("From", "since", "date"),
        field("Until", "until", "date"),
    ];
    let row = |own: &Deed| {
        let book = own.book.as_ref().map(|id| link(desk.requery("/desk/audit", "book", id), id));
        vec![moment(own.time), text(&own.actor), book.into_any(), text(shorten(&own.deed, 200))]
    };
    let list = match deeds.total {
        0 => nothing("Nothing was done", "No entry of the log fits."),
        _ => table(
            heads(&["When (UTC)", "Who", "Book", "What"]),
            deeds.items.iter().map(row).collect(),
        ),
    };
    let more = pager(deeds.offset, deeds.limit, deeds.total, |page| {
        desk.requery("/desk/audit", "page", page)
    });
    desk.screen("/audit", "Audit log", view! { <form class="row" action="/desk/audit">{fields}<button>"Filter"</button></form> {list} {more} }.into_any())
}

pub fn bin(desk: &Desk, books: &[Binned]) -> Screen {
    let row = |own: &Binned| {
        let path = format!("/bin/{}", address::escape(&own.id));
        let purge = Form::new("DELETE", &path).asking(format!(
            "Delete {} for good, with its history and files? This cannot be undone.",
            own.id
        ));
        let deeds = [
            Some(Form::new("POST", path + "/restore").button("Restore")),
            (desk.role == Role::Admin).then(|| purge.button("Delete for good")),
        ];
        vec![
            vec![text(shorten(&own.title, 70)), aside(&own.id)].into_any(),
            text(figure(own.pages)),
            moment(own.binned),
            group("actions", deeds.into_iter().flatten().collect()),
        ]
    };
    let body = match books.len() {
        0 => nothing(
            "The bin is empty",
            "A deleted book waits here, whole, until an admin deletes it for good.",
        ),
        _ => table(heads(&["Book", "Pages", "Deleted", "Change"]), books.iter().map(row).collect()),
    };
    desk.screen("/bin", "Bin", body)
}
