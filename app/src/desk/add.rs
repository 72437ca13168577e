//! Adding books: sending or picking their files, and seeing what was recognised.

use leptos::prelude::*;
use library::{Plan, Planned, Role, Upload, address};
use serde_json::json;

use super::Desk;
use super::catalogue::Destinations;
use super::controls::{
    Form, aside, bullets, button_to, choose_all, chooser, group, heads, input, link, moment, named,
    section, select, table, text,
};
use crate::reader::Screen;
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, sentence, short_title, size};

const BOOKS: DropZone<'_> = DropZone {
    then: "/desk/add",
    advice: "OCR as ABBYY, hOCR, ALTO or PAGE, or TEI, with its images and record; a folder for each book is clearest. Images alone go through Tesseract. A spreadsheet with a column “id” can give the records. A file may have 8 GiB.",
    upload: None,
    record: None,
};

pub(super) struct DropZone<'z> {
    /// Once the files are sent, the upload's page under this path is shown.
    pub then: &'static str,
    pub advice: &'static str,
    /// The upload that the files join, or else the record that a new one is for.
    pub upload: Option<&'z str>,
    pub record: Option<&'z str>,
}

impl DropZone<'_> {
    pub fn draw(self) -> AnyView {
        view! {
            <div class="drop" data-then=self.then data-upload=self.upload.unwrap_or_default().to_owned() data-record=self.record.map(String::from)>
                <p class="headline">"Drop files, folders or zips here"</p>
                <p class="actions">
                    <label class="button">"Choose files" <input type="file" multiple /></label>
                    <label class="button">"Choose a folder" <input type="file" data-folder /></label>
                </p>
                <div class="sending" hidden><progress aria-label="Sent"></progress><p role="status"></p><button type="button" hidden>"Try again"</button></div>
                <p class="aside">{self.advice}</p>
            </div>
    }
    .into_any()
    }
}

/// The record that the user came from with "Add its pages".
fn record_in_hand(desk: &Desk) -> Option<&str> {
    Some(desk.parameter("for")).filter(|id| !id.is_empty())
}

fn inbox(desk: &Desk, folders: &[String]) -> AnyView {
    let here = desk.parameter("folder").trim_matches('/');
    let open = |path: &str| {
        address::with("/desk/add", &[("folder", path), ("for", desk.parameter("for"))])
    };
    let pick = |path: &str, label| {
        Form::new("POST", "/uploads")
            .with(json!({ "folder": format!("/{path}"), "record": record_in_hand(desk) }))
            .then("/desk/add/{id}")
            .button(label)
    };
    let line = |name: &String| {
        let path = format!("{here}/{name}").trim_start_matches('/').to_owned();
        group("line", vec![link(open(&path), name), pick(&path, "Pick")])
    };
    let mut top = vec![pick(here, "Pick this whole folder")];
    top.extend(
        (!here.is_empty())
            .then(|| button_to(open(here.rsplit_once('/').map_or("", |own| own.0)), "Up")),
    );
    section(
        format!("On the server: /{here}"),
        [group("actions", top)].into_iter().chain(folders.iter().map(line)).collect(),
    )
}

pub fn add(desk: &Desk, uploads: &[Upload], folders: Option<&[String]>) -> Screen {
    let row = |own: &Upload| {
        let what = own.folder.clone().unwrap_or(format!(
            "{}, {}",
            count(own.files, "file"),
            size(own.size)
        ));
        let record = own.record.as_ref().map(|id| aside(format!("For the record {id}")));
        vec![
            view! { {link(format!("/desk/add/{}", own.id), what)} {record} }.into_any(),
            moment(own.created),
            Form::new("DELETE", format!("/uploads/{}", own.id)).button("Discard"),
        ]
    };
    let waiting = (!uploads.is_empty()).then(|| {
        section(
            "Not yet all encoded",
            vec![table(heads(&["Upload", "Begun", "Change"]), uploads.iter().map(row).collect())],
        )
    });
    let zone = DropZone { record: record_in_hand(desk), ..BOOKS }.draw();
    let record = record_in_hand(desk).map(|id| {
        view! { <p>"These are the pages of the record " {link(super::book_address(id), id)} "."</p> }
    });
    desk.screen(
        "/add",
        "Add books",
        view! { {record} {zone} {waiting} {folders.map(|folders| inbox(desk, folders))} }
            .into_any(),
    )
}

fn planned(book: &Planned) -> Vec<AnyView> {
    let id = view! { <input name=format!("ids.{}", book.id) value=book.pages_of.as_ref().unwrap_or(&book.id).clone() aria-label=format!("Id of {}", book.id) required autocomplete="off" /> };
    let source = match book.texts {
        0 if book.images > 0 => "None: Tesseract will read the images".into(),
        0 => "None".into(),
        files => format!("{}, {}", book.formats.join(" and "), count(files, "file")),
    };
    let problem =
        book.problem.as_ref().map(|cause| view! { <p class="fault">{sentence(cause)}</p> });
    let record = book.pages_of.as_ref().map(|_| "the catalogue’s").or(book.record.as_deref());
    vec![
        chooser("books", &book.id, !book.imported),
        view! { {id} {aside(&book.place)} }.into_any(),
        view! { {source} {problem} {book.imported.then(|| aside("It is in the library now."))} }
            .into_any(),
        text(figure(book.images)),
        view! { {book.title.clone()} {aside(record.unwrap_or("none"))} }.into_any(),
    ]
}

/// Which book gets the record that the upload is for. Among several, the user must say.
fn record_pages(plan: &Plan) -> Option<AnyView> {
    let id = plan.upload.record.as_ref()?;
    let chosen = plan.books.iter().find(|book| book.pages_of.is_some());
    let Some(record) = &plan.waiting_record else {
        let words = format!(
            "The record {id} has got other pages, or is gone. These would become new books."
        );
        return chosen.is_none().then(|| view! { <p class="fault">{words}</p> }.into_any());
    };
    let title = link(super::book_address(id), short_title(record));
    if plan.books.len() < 2 {
        return Some(view! { <p>"These are the pages of the record " {title} "."</p> }.into_any());
    }
    let books = named(plan.books.iter().map(|book| &book.id));
    let choice =
        select("Its pages are in", "book", None, books, chosen.map_or("", |book| &book.id));
    let words = match chosen {
        Some(book) => view! { <p>{format!("“{}” has the pages of the record ", book.id)} {title} ". The rest become new books."</p> }.into_any(),
        None => view! { <p>"These are several books. Say which has the pages of the record " {title} "."</p> }.into_any(),
    };
    let form = Form::new("PUT", format!("/uploads/{}/record", plan.upload.id));
    Some(vec![words, form.row(vec![choice], "Choose")].into_any())
}

pub fn plan(desk: &Desk, plan: &Plan) -> Screen {
    let mut body = Vec::from_iter(record_pages(plan));
    let destinations = Destinations::of(desk, Role::Creator);
    let is_undecided =
        plan.waiting_record.is_some() && plan.books.iter().all(|book| book.pages_of.is_none());
    if plan.books.is_empty() {
        body.push(nothing(
            "No book was recognised",
            "These files have no OCR, TEI or page images.",
        ));
    } else if destinations.is_empty() {
        body.push(Destinations::none());
    } else {
        let names = [choose_all(true)].into_iter().chain(heads(&[
            "Id, for its address",
            "Text",
            "Images",
            "Record",
        ]));
        let mut fields = vec![destinations.field("Into the collection", &plan.record_collections)];
        fields.extend(
            plan.books
                .iter()
                .any(|own| own.texts == 0 && own.images > 0)
                .then(|| input("Tesseract’s language", "language", "text", "eng")),
        );
        let start = view! { <div class="row bulk">{fields}<button class="primary" disabled=is_undecided>"Encode"</button><span class="aside" data-chosen></span></div> }.into_any();
        let content = vec![start, table(names.collect(), plan.books.iter().map(planned).collect())];
        body.push(
            Form::job(json!({ "action": "import", "upload": plan.upload.id }))
                .around("", content.into_any()),
        );
    }
    body.extend(
        (!plan.remarks.is_empty()).then(|| section("Left aside", vec![bullets(&plan.remarks)])),
    );
    body.extend(plan.upload.folder.is_none().then(|| {
        section(
            "Add or replace files",
            vec![DropZone { upload: Some(&plan.upload.id), ..BOOKS }.draw()],
        )
    }));
    desk.screen("/add", format!("{} recognised", count(plan.books.len(), "book")), body.into_any())
}
