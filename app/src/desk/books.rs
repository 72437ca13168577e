//! Progress by book and by editor, and actions on many books.

use leptos::prelude::*;
use library::{BookProgress, EditorProgress, Filter, Progress, Role, Sorting, State, address};
use publish::Format;
use serde_json::{Value, json};

use super::catalogue::Destinations;
use super::controls::{
    Form, aside, bar, button_to, choose_all, chooser, group, heads, input, link, named, pairs,
    section, select, table, text,
};
use super::{Desk, book_address, home};
use crate::reader::Screen;
use crate::reader::frame::nothing;
use crate::reader::wording::{figure, shorten};

#[rustfmt::skip]
const ACTIONS: [(&str, &str); 11] = [
    ("assign", "Assign"), ("advance", "Take a step"), ("publish", "Publish"), ("restrict", "Restrict to viewers"),
    ("withdraw", "Make drafts"), ("move", "Move"), ("retag", "Retag"), ("revalidate", "Revalidate"),
    ("reindex", "Reindex"), ("export", "Export"), ("bin", "Put in the bin"),
];

fn confidence(own: Option<u8>) -> AnyView {
    own.map_or(text("–"), |own| {
        bar(format!("{own}%"), &[(own.into(), if own < 80 { "fault" } else { "plain" })], 100)
    })
}

fn audience(state: State) -> &'static str {
    match state {
        State::Draft => "editors (draft)",
        State::Restricted => "viewers",
        State::Published => "everyone",
    }
}

fn open_to(book: &BookProgress) -> AnyView {
    let who = match book.state {
        State::Restricted | State::Published if book.only_granted => "those granted it",
        state => audience(state),
    };
    vec![text(who), book.readers_get.as_ref().map(aside).into_any()].into_any()
}

fn filters(desk: &Desk, progress: &Progress) -> AnyView {
    let choice =
        |label, name, none, options| select(label, name, none, options, desk.parameter(name));
    let orders = Sorting::ALL.iter().map(|own| own.key()).zip([
        "Title",
        "Least checked",
        "Most tags to review",
        "Most errors",
        "Worst OCR",
    ]);
    let fields = vec![
        input("Title, author or id", "q", "search", desk.parameter("q")),
        choice("Collection", "collection", Some("All"), desk.collection_choices()),
        choice("Stage", "stage", Some("All"), named(&progress.stages)),
        choice(
            "Open to",
            "state",
            Some("All"),
            State::ALL.iter().map(|state| (state.key().into(), audience(*state).into())).collect(),
        ),
        choice("Editor", "editor", Some("All"), desk.author_choices()),
        choice(
            "Errors or warnings",
            "trouble",
            Some("All"),
            pairs(&[("true", "With"), ("false", "Without")]),
        ),
        choice("Order", "sort", None, pairs(&orders.collect::<Vec<_>>())),
    ];
    view! { <form class="row" action="/desk/books" aria-label="Filter">{fields}<button>"Filter"</button></form> }.into_any()
}

fn saved(filter: &Filter, all: &[(String, Filter)]) -> AnyView {
    let address = |own: &Filter| {
        let values = json!(own)
            .as_object()
            .cloned()
            .unwrap_or_default()
            .into_iter()
            .filter(|(_, value)| !value.is_null());
        let values: Vec<_> = values
            .map(|(name, value)| (name, value.as_str().map_or(value.to_string(), String::from)))
            .collect();
        address::with(
            "/desk/books",
            &values.iter().map(|(name, value)| (&**name, &**value)).collect::<Vec<_>>(),
        )
    };
    let mut parts: Vec<_> = all.iter().map(|(name, own)| button_to(address(own), name)).collect();
    match all.iter().find(|(_, own)| own == filter) {
        Some((name, _)) => parts.push(
            Form::new("DELETE", format!("/filters/{}", address::escape(name)))
                .button(format!("Forget “{name}”")),
        ),
        None if *filter != Filter::default() => parts.push(
            Form::new("PUT", "/filters/{name}")
                .with(json!(filter))
                .row(vec![input("Keep this filter as", "name", "text!", "")], "Keep"),
        ),
        None => {}
    }
    group("actions saved", parts)
}

fn actions(desk: &Desk, progress: &Progress) -> AnyView {
    let only = |action: &'static str, field: AnyView| {
        view! { <span data-for=action>{field}</span> }.into_any()
    };
    let steps: std::collections::BTreeSet<_> =
        progress.books.iter().flat_map(|book| &book.open).map(|step| &step.name).collect();
    let label = |format: Format| {
        if format == Format::Csv || format.kind().is_some() {
            format!("Names: {}", format.label().to_lowercase().replace("csv", "CSV"))
        } else {
            format.label().into()
        }
    };
    let formats = Format::all().map(|format| (format.key().into(), label(format))).collect();
    let destinations = Destinations::of(desk, Role::Approver);
    let mut actions = pairs(&ACTIONS);
    actions.retain(|(action, _)| action != "move" || !destinations.is_empty());
    let fields = vec![
        select("With the chosen books", "action", None, actions, ""),
        only("assign", select("To", "user", None, named(&desk.users), "")),
        only("advance", select("Step", "transition", None, named(steps), "")),
        only("move", destinations.field("To the collection", &[])),
        only("export", select("As", "format", None, formats, "tei")),
    ];
    view! { <div class="row bulk">{fields}<button class="primary">"Apply"</button><span class="aside" data-chosen></span></div> }.into_any()
}

fn list(desk: &Desk, progress: &Progress) -> AnyView {
    let most =
        |part: fn(&BookProgress) -> usize| progress.books.iter().map(part).max().unwrap_or(0);
    let (tags, errors) = (most(|own| own.unchecked_tags), most(|own| own.errors));
    let row = |own: &BookProgress| {
        let notes = [
            Some(own.id.clone()),
            (own.warnings > 0).then(|| crate::reader::wording::count(own.warnings, "warning")),
        ];
        let cells = [
            vec![
                link(book_address(&own.id), shorten(&own.title, 70)),
                aside(notes.into_iter().flatten().collect::<Vec<_>>().join(" · ")),
            ]
            .into_any(),
            text(&own.stage),
            open_to(own),
            text(own.editors.join(", ")),
            bar(
                format!("{} of {}", figure(own.checked), figure(own.pages)),
                &[(own.checked, "checked"), (own.begun, "begun")],
                own.pages,
            ),
            bar(figure(own.unchecked_tags), &[(own.unchecked_tags, "begun")], tags),
            bar(figure(own.errors), &[(own.errors, "fault")], errors),
            confidence(own.confidence),
        ];
        let choice = own.is_led.then(|| chooser("books", &own.id, false));
        desk.leads().then(|| choice.into_any()).into_iter().chain(cells).collect()
    };
    let names = heads(&[
        "Book",
        "Stage",
        "Open to",
        "Editors",
        "Pages checked",
        "Tags to review",
        "Errors",
        "OCR confidence",
    ]);
    let rows = table(
        desk.leads().then(|| choose_all(false)).into_iter().chain(names).collect(),
        progress.books.iter().map(row).collect(),
    );
    if desk.leads() {
        Form::job(Value::Object(Default::default()))
            .around("", vec![actions(desk, progress), rows].into_any())
    } else {
        rows
    }
}

pub(super) fn editors(desk: &Desk, progress: &Progress) -> AnyView {
    let most =
        |part: fn(&EditorProgress) -> usize| progress.editors.iter().map(part).max().unwrap_or(0);
    let row = |own: &EditorProgress| {
        vec![
            link(desk.requery("/desk/books", "editor", &own.name), &own.name),
            bar(
                format!("{} of {}", figure(own.checked), figure(own.assigned)),
                &[(own.checked, "checked")],
                own.assigned,
            ),
            bar(
                figure(own.unchecked_tags),
                &[(own.unchecked_tags, "begun")],
                most(|own| own.unchecked_tags),
            ),
            bar(figure(own.errors), &[(own.errors, "fault")], most(|own| own.errors)),
            confidence(own.confidence),
            bar(figure(own.checked_by), &[(own.checked_by, "plain")], most(|own| own.checked_by)),
        ]
    };
    let names = heads(&[
        "Editor",
        "Assigned pages checked",
        "Tags to review",
        "Errors",
        "OCR confidence",
        "All pages they checked",
    ]);
    let content = match progress.editors.len() {
        0 => vec![aside(
            "Nobody has an assignment, or has checked a page. Choose books in the list to assign them.",
        )],
        _ => vec![
            table(names, progress.editors.iter().map(row).collect()),
            group(
                "more",
                vec![link(
                    desk.requery("/api/v1/progress/editors.csv", "page", ""),
                    "Editors as CSV",
                )],
            ),
        ],
    };
    section("Editors", content)
}

pub fn books(
    desk: &Desk,
    filter: &Filter,
    progress: &Progress,
    kept: &[(String, Filter)],
) -> Screen {
    let mut body = vec![filters(desk, progress), saved(filter, kept)];
    match progress.books.len() {
        0 if *filter == Filter::default() => {
            body.push(nothing("No books", "There is no book here that you may correct."))
        }
        0 => body.push(nothing("No book fits", "Loosen the filter.")),
        _ => body.extend([
            home::totals(&progress.books),
            list(desk, progress),
            group(
                "more",
                vec![link(
                    desk.requery("/api/v1/progress/books.csv", "page", ""),
                    "These books as CSV",
                )],
            ),
            editors(desk, progress),
        ]),
    }
    desk.screen("/books", "Books", body.into_any())
}
