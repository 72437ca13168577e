//! One book: its workflow, editors, record, collections, pages and files.

use leptos::prelude::*;
use library::{
    Assignment, Book, BookRecord, Collection, Leaflet, Right, Role, Standing, Status, StoredFile,
    address,
};
use serde_json::json;

use super::catalogue::Destinations;
use super::controls::{
    Form, aside, bar, bullets, button_to, file, fold, group, heads, input, link, section, table,
    text,
};
use super::{Desk, record, standing};
use crate::reader::Screen;
use crate::reader::wording::{count, figure, short_title, size};

#[derive(Debug)]
pub struct Dossier {
    pub book: Book,
    pub standing: Standing,
    pub assignments: Vec<Assignment>,
    pub record: BookRecord,
    pub header_history: Vec<library::HeaderRevision>,
    pub collections: Vec<Collection>,
    pub files: Vec<StoredFile>,
    pub pages: Vec<Leaflet>,
    /// Its journal's policy on self-archiving, if it is an article.
    pub rights: Option<super::catalogue::Rights>,
    /// What the import warned of.
    pub report: Vec<String>,
}

impl Dossier {
    pub(super) fn leads(&self) -> bool {
        self.book.right >= Right::Approve
    }

    pub(super) fn form(&self, method: &str, rest: &str) -> Form {
        Form::new(method, address::api_book(&self.book.id) + rest)
    }

    fn at(&self, path: &str) -> String {
        address::with(path, &[("book", &self.book.id)])
    }
}

fn pages(own: &Dossier) -> AnyView {
    let sum = |part: fn(&Leaflet) -> usize| own.pages.iter().map(part).sum::<usize>();
    let (checked, begun, list) = (
        sum(|page| (page.status == Status::Checked).into()),
        sum(|page| (page.status == Status::Begun).into()),
        address::book(&own.book.id) + "/pages",
    );
    let mut content = vec![
        bar(
            format!("{} of {} checked", figure(checked), count(own.book.pages, "page")),
            &[(checked, "checked"), (begun, "begun")],
            own.book.pages,
        ),
        group(
            "more",
            vec![
                link(list.clone(), "Thumbnails"),
                link(
                    list.clone() + "?show=tags",
                    count(sum(|page| page.unchecked), "tag") + " to review",
                ),
                link(list + "?show=errors", count(sum(|page| page.errors), "error")),
            ],
        ),
    ];
    content.extend((!own.report.is_empty()).then(|| {
        fold(count(own.report.len(), "warning") + " from the import", vec![bullets(&own.report)])
    }));
    if own.leads() {
        let moves = vec![
            input("Move page", "first", "number!", ""),
            input("Up to page", "last", "number", ""),
            input("To become page", "to", "number!", ""),
        ];
        content.extend([
            own.form("POST", "/order").row(moves, "Move"),
            own.form("PUT", "/pages/{page}/image?name={filename}")
                .row(vec![input("Page", "page", "number!", ""), file("Its new image")], "Replace"),
            aside("Pages count from the first in the book, whatever is printed on them. After a move, check the paragraphs that ran on; moving back restores them."),
        ]);
    }
    section("Pages", content)
}

/// For a record without pages, in place of the workflow.
fn awaiting(desk: &Desk, dossier: &Dossier) -> AnyView {
    let words = view! { <p>"This record has no pages. " {dossier.book.audience_in_words()}</p> };
    let mut actions = standing::audience_buttons(dossier);
    let mut advice = None;
    if desk.best >= Role::Creator {
        let address = address::with("/desk/add", &[("for", &dossier.book.id)]);
        actions.push(button_to(address, "Add its pages"));
        advice = Some(aside(
            "With its OCR or page images it becomes a book. The record stays as it is.",
        ));
    }
    section("Readers", vec![words.into_any(), group("actions", actions), advice.into_any()])
}

fn collections(desk: &Desk, own: &Dossier) -> AnyView {
    let line = |collection: &Collection| {
        let out = own.leads().then(|| {
            own.form("DELETE", &format!("/collections/{}", address::escape(&collection.id)))
                .button("Take out")
        });
        group(
            "line",
            vec![
                link(address::collection(&collection.id), desk.path_of(collection)),
                out.into_any(),
            ],
        )
    };
    let mut content: Vec<_> = own.collections.iter().map(line).collect();
    content.extend(content.is_empty().then(|| aside("It is in no collection.")));
    let destinations = Destinations::of(desk, Role::Approver);
    content.extend((own.leads() && !destinations.is_empty()).then(|| {
        own.form("POST", "/collections")
            .row(vec![destinations.field("Collection", &[])], "Add to it")
    }));
    section("Collections", content)
}

fn files(own: &Dossier) -> AnyView {
    let row = |file: &StoredFile| {
        let (path, id) = (format!("/files/{}", address::escape(&file.name)), &own.book.id);
        let mut deeds = Vec::new();
        if own.leads() && file.awaits_approval() {
            deeds.push(button_to("/desk/catalogue/deposits".into(), "Decide on it"));
        } else if own.leads() {
            deeds.push(
                own.form("PATCH", &path)
                    .with(json!({ "public": !file.public }))
                    .button(if file.public { "Hide" } else { "Offer to readers" }),
            );
            deeds.push(button_to(
                address::with("/desk/access", &[("book", id), ("file", &file.name)]),
                "Access",
            ));
        }
        let is_fixed = file.source || file.awaits_approval();
        deeds.extend((!is_fixed && (own.leads() || !file.public)).then(|| {
            own.form("DELETE", &path).asking(format!("Remove {}?", file.name)).button("Remove")
        }));
        let name = link(format!("{}/files/{}", address::book(id), file.number), &file.name);
        vec![name, text(size(file.size)), text(file.audience_in_words()), group("actions", deeds)]
    };
    let list = |source: bool| {
        table(
            heads(&["File", "Size", "For", "Change"]),
            own.files.iter().filter(|file| file.source == source).map(row).collect(),
        )
    };
    let sources = own.files.iter().filter(|file| file.source).count();
    let content = [
        (own.files.len() > sources).then(|| list(false)),
        Some(own.form("PUT", "/files/{filename}").row(vec![file("A file to attach")], "Attach")),
        (sources > 0).then(|| {
            fold(count(sources, "source file") + ", with the master images", vec![list(true)])
        }),
    ];
    section("Files", content.into_iter().flatten().collect())
}

pub fn book(desk: &Desk, own: &Dossier) -> Screen {
    let next =
        own.pages.iter().find(|page| page.status != Status::Checked).map_or(1, |page| page.number);
    let has_pages = own.book.pages > 0;
    let mut ways = vec![button_to(
        address::book(&own.book.id),
        if has_pages { "Read" } else { "See the record" },
    )];
    ways.extend(has_pages.then(|| button_to(address::editor(&own.book.id, next), "Correct")));
    ways.extend((!has_pages && desk.best >= Role::Creator).then(|| {
        button_to(
            address::with("/desk/catalogue/deposits", &[("work", &own.book.id)]),
            "Deposit a file",
        )
    }));
    if own.leads() {
        ways.extend([
            button_to(own.at("/desk/access"), "Access"),
            button_to(own.at("/desk/settings"), "Settings"),
        ]);
        ways.extend((desk.role >= Role::Approver).then(|| button_to(own.at("/desk/audit"), "Log")));
        ways.push(own.form("DELETE", "").then("/desk/bin").button("Put in the bin"));
    }
    let mut rest = match has_pages {
        true => vec![standing::readers(own), standing::editors(desk, own), pages(own)],
        false => vec![awaiting(desk, own)],
    };
    rest.extend(own.rights.as_ref().map(|rights| rights.section(&own.book.id)));
    rest.push(collections(desk, own));
    let record = section(
        "Record",
        vec![
            record::form(&own.book.id, &own.record),
            record::history(&own.book.id, &own.header_history),
        ],
    );
    let body = vec![
        group("actions", ways),
        has_pages.then(|| standing::workflow(desk, own)).into_any(),
        group("halves", vec![group("", rest), record]),
        files(own),
    ];
    desk.screen(
        if has_pages { "/books" } else { "/catalogue" },
        short_title(&own.book),
        body.into_any(),
    )
}
