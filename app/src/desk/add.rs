//! Adding books: sending or picking their files, and seeing what was recognised.

use leptos::prelude::*;
use library::{Plan, Planned, Upload, address};
use serde_json::json;

use super::Desk;
use super::controls::{
    Form, aside, bullets, button_to, choose_all, chooser, collection_input, group, heads, input,
    link, moment, section, table, text,
};
use crate::reader::Screen;
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, sentence, size};

const BOOKS: [&str; 2] = [
    "/desk/add",
    "OCR as ABBYY, hOCR, ALTO or PAGE, or TEI, with its images and record; a folder for each book is clearest. Images alone go through Tesseract. A spreadsheet with a column “id” can give the records. A file may have 8 GiB.",
];

/// With `upload`, the files join that one. Once they are sent, the upload's page under `then` is shown.
pub(super) fn drop_zone(upload: Option<&str>, [then, advice]: [&'static str; 2]) -> AnyView {
    view! {
        <div class="drop" data-then=then data-upload=upload.unwrap_or_default().to_owned()>
            <p class="headline">"Drop files, folders or zips here"</p>
            <p class="actions">
                <label class="button">"Choose files" <input type="file" multiple /></label>
                <label class="button">"Choose a folder" <input type="file" data-folder /></label>
            </p>
            <div class="sending" hidden><progress aria-label="Sent"></progress><p role="status"></p><button type="button" hidden>"Try again"</button></div>
            <p class="aside">{advice}</p>
        </div>
    }
    .into_any()
}

fn inbox(desk: &Desk, folders: &[String]) -> AnyView {
    let here = desk.parameter("folder").trim_matches('/');
    let open = |path: &str| address::with("/desk/add", &[("folder", path)]);
    let pick = |path: &str, label| {
        Form::new("POST", "/uploads")
            .with(json!({ "folder": format!("/{path}") }))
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
        vec![
            link(format!("/desk/add/{}", own.id), what),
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
    let record = Some(desk.parameter("for")).filter(|id| !id.is_empty()).map(|id| {
        view! { <p>"These are the pages of the record " {link(super::book_address(id), id)} "."</p> }
    });
    desk.screen(
        "/add",
        "Add books",
        view! { {record} {drop_zone(None, BOOKS)} {waiting} {folders.map(|folders| inbox(desk, folders))} }
            .into_any(),
    )
}

/// `record` is the id of the record that these are the pages of, if the lead came from one.
fn planned(own: &Planned, record: Option<&str>) -> Vec<AnyView> {
    let id = view! { <input name=format!("ids.{}", own.id) value=record.unwrap_or(&own.id).to_owned() aria-label=format!("Id of {}", own.id) required autocomplete="off" /> };
    let source = match own.texts {
        0 if own.images > 0 => "None: Tesseract will read the images".into(),
        0 => "None".into(),
        files => format!("{}, {}", own.formats.join(" and "), count(files, "file")),
    };
    let is_renamed = |cause: &&String| record.is_some() && cause.contains("another id");
    let problem = own
        .problem
        .as_ref()
        .filter(|cause| !is_renamed(cause))
        .map(|cause| view! { <p class="fault">{sentence(cause)}</p> });
    vec![
        chooser("books", &own.id, !own.imported),
        view! { {id} {aside(&own.place)} }.into_any(),
        view! { {source} {problem} {own.imported.then(|| aside("It is in the library now."))} }
            .into_any(),
        text(figure(own.images)),
        view! { {own.title.clone()} {aside(record.map(|_| "the catalogue’s").or(own.record.as_deref()).unwrap_or("none"))} }.into_any(),
    ]
}

pub fn plan(desk: &Desk, plan: &Plan) -> Screen {
    let mut body = Vec::new();
    if plan.books.is_empty() {
        body.push(nothing(
            "No book was recognised",
            "These files have no OCR, TEI or page images.",
        ));
    } else {
        let names = [choose_all(true)].into_iter().chain(heads(&[
            "Id, for its address",
            "Text",
            "Images",
            "Record",
        ]));
        let mut fields = vec![collection_input("Into the collection", desk)];
        fields.extend(
            plan.books
                .iter()
                .any(|own| own.texts == 0 && own.images > 0)
                .then(|| input("Tesseract’s language", "language", "text", "eng")),
        );
        let start = view! { <div class="row bulk">{fields}<button class="primary">"Encode"</button><span class="aside" data-chosen></span></div> }.into_any();
        let record =
            Some(desk.parameter("for")).filter(|id| !id.is_empty() && plan.books.len() == 1);
        let content = vec![
            start,
            table(names.collect(), plan.books.iter().map(|book| planned(book, record)).collect()),
        ];
        body.push(
            Form::job(json!({ "action": "import", "upload": plan.upload.id }))
                .around("", content.into_any()),
        );
    }
    body.extend(
        (!plan.remarks.is_empty()).then(|| section("Left aside", vec![bullets(&plan.remarks)])),
    );
    body.extend(
        plan.upload.folder.is_none().then(|| {
            section("Add or replace files", vec![drop_zone(Some(&plan.upload.id), BOOKS)])
        }),
    );
    desk.screen("/add", format!("{} recognised", count(plan.books.len(), "book")), body.into_any())
}
