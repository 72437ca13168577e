//! Replacing across books, and rolling back. Each shows what it would do before it can be begun.

use leptos::prelude::*;
use library::{Finds, Found, Reversal, Revertible, Selection, Substitution, Work, address};
use serde_json::json;

use super::Desk;
use super::controls::{
    Form, alert, aside, bullets, button_to, choose_all, chooser, group, heads, input, link, moment,
    section, select, table, text, tick,
};
use crate::reader::Screen;
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, shorten};

fn question(desk: &Desk, action: &'static str, rows: Vec<AnyView>) -> AnyView {
    let collection = select(
        "In",
        "collection",
        Some("All books"),
        desk.collection_choices(),
        desk.parameter("collection"),
    );
    view! { <form action=action autocomplete="off" data-question>{rows}<div class="row">{collection}<button>"Preview"</button></div></form> }.into_any()
}

/// `app/browser/desk/preview.ts` puts the notice in place of a preview whose question has changed.
fn outcome(preview: AnyView) -> AnyView {
    view! {
        <p class="aside" role="status" data-stale hidden>"You have changed what was asked. Press Preview to see what it would do."</p>
        <div data-preview>{preview}</div>
    }
    .into_any()
}

/// The books, each with a box, under the button that does `work` in those chosen.
fn confirmation(work: Work, label: String, names: &[&str], rows: Vec<Vec<AnyView>>) -> AnyView {
    let start = view! { <div class="row bulk"><button class="primary">{label}</button><span class="aside" data-chosen></span></div> }.into_any();
    Form::job(json!(work)).around(
        "",
        vec![start, table([choose_all(true)].into_iter().chain(heads(names)).collect(), rows)]
            .into_any(),
    )
}

fn found(own: &Found) -> AnyView {
    view! {
        <li>
            <a class="aside" href=address::page(&own.book, own.page)>{format!("{}, {}", own.book, own.page)}</a>
            <p dir="auto">
                {own.before.clone()}<del>{own.text.clone()}</del>{own.possible.then(|| view! { <ins>{own.replacement.clone()}</ins> })}{own.after.clone()}
                {(!own.possible).then(|| view! { " " <span class="badge">"left: markup is in the way"</span> })}
            </p>
        </li>
    }
    .into_any()
}

/// Volumes of one work have the same title, so the id is shown too.
fn titled(id: &str, title: &str) -> AnyView {
    view! { {link(address::book(id), shorten(title, 70))} " " <small class="aside">{id.to_owned()}</small> }.into_any()
}

fn finds(substitution: &Substitution, finds: &Finds) -> AnyView {
    let matches =
        format!("{} {}", figure(finds.total), if finds.total == 1 { "match" } else { "matches" });
    let row = |(id, title, number): &(String, String, usize)| {
        vec![chooser("books", id, true), titled(id, title), text(figure(*number))]
    };
    let work = Work::Replace(substitution.clone());
    let mut content = match finds.unread {
        0 if finds.total == 0 => {
            return nothing("Nothing would change", "Check the spelling, or allow any case.");
        }
        0 => vec![confirmation(
            work,
            "Replace".into(),
            &["Book", "Matches"],
            finds.books.iter().map(row).collect(),
        )],
        unread => vec![
            aside(format!("There was no time to read {} more.", count(unread, "book"))),
            Form::job(json!(work)).button("Replace in all books"),
        ],
    };
    content.push(
        view! { <ul class="finds">{finds.matches.iter().map(found).collect_view()}</ul> }
            .into_any(),
    );
    content.extend(
        (finds.matches.len() < finds.total)
            .then(|| aside(format!("{} of them are shown.", figure(finds.matches.len())))),
    );
    section(format!("{matches} in {}", count(finds.books.len(), "book")), content)
}

pub fn replace(desk: &Desk, own: &Substitution, preview: Option<Result<Finds, String>>) -> Screen {
    let field = |label, name, kind| input(label, name, kind, desk.parameter(name));
    let rows = vec![
        group(
            "row long",
            vec![field("Find", "find", "text!"), field("Replace with", "replace", "text")],
        ),
        group(
            "row",
            vec![
                tick("Whole words", "whole_words", own.whole_words),
                tick("Any case", "any_case", own.any_case),
                tick("Regular expression, with $1 for a group", "regex", own.regex),
            ],
        ),
        group(
            "row",
            vec![
                field("Only within the element", "element", "text"),
                field("Only in the attribute", "attribute", "text"),
            ],
        ),
    ];
    let advice = aside(
        "Words are found across tags and line ends, and keep their boxes. A book that would become invalid is left alone. All of it can be rolled back in one step.",
    );
    let preview = preview
        .map(|preview| preview.map_or_else(|cause| alert(&cause), |all| finds(own, &all)))
        .map(outcome);
    desk.screen(
        "/replace",
        "Find and replace",
        view! { {advice} {question(desk, "/desk/replace", rows)} {preview} }.into_any(),
    )
}

fn reversals(selection: &Selection, all: &[Reversal]) -> AnyView {
    if all.iter().all(|own| own.parts + own.clashes.len() == 0) {
        return nothing(
            "Nothing to roll back",
            "No change fits, or it has been taken back already.",
        );
    }
    let row = |own: &Reversal| {
        vec![
            chooser("books", &own.book, true),
            titled(&own.book, &own.title),
            text(figure(own.parts)),
            bullets(&own.clashes),
        ]
    };
    let names = ["Book", "Pages that change", "Changed again since, and kept"];
    section(
        "What would change",
        vec![confirmation(
            Work::RollBack(selection.clone()),
            "Roll back".into(),
            &names,
            all.iter().map(row).collect(),
        )],
    )
}

pub fn rollback(
    desk: &Desk,
    selection: &Selection,
    preview: Option<Result<Vec<Reversal>, String>>,
    batches: &[Revertible],
) -> Screen {
    let field = |label, name, kind| input(label, name, kind, desk.parameter(name));
    let batch = ["job", "change"].into_iter().filter(|name| !desk.parameter(name).is_empty());
    let batch =
        batch.map(|name| field(if name == "job" { "Of job" } else { "Of batch" }, name, "number"));
    let editor =
        select("By", "editor", Some("Anyone"), desk.author_choices(), desk.parameter("editor"));
    let fields = [
        editor,
        field("From (UTC)", "since", "datetime-local"),
        field("Until (UTC)", "until", "datetime-local"),
        field("Only tags of the element", "element", "text"),
    ];
    let row = |own: &Revertible| {
        let address = own.job.map_or(format!("/desk/rollback?change={}", own.change), |job| {
            format!("/desk/rollback?job={job}")
        });
        let books =
            if let [only] = &own.books[..] { only.clone() } else { count(own.books.len(), "book") };
        vec![
            text(shorten(&own.note, 80)),
            text(books),
            text(&own.author),
            moment(own.time),
            button_to(address, "Preview"),
        ]
    };
    let body = [
        Some(aside(
            "Later changes to other words are kept. Where the same words were changed again, they stay as they are, and are listed.",
        )),
        Some(question(desk, "/desk/rollback", vec![group("row", batch.chain(fields).collect())])),
        preview.map(|preview| {
            outcome(preview.map_or_else(|cause| alert(&cause), |all| reversals(selection, &all)))
        }),
        (!batches.is_empty()).then(|| {
            section(
                "Recent batches",
                vec![table(
                    heads(&["Batch", "In", "By", "When", "Roll back"]),
                    batches.iter().take(50).map(row).collect(),
                )],
            )
        }),
    ];
    desk.screen("/rollback", "Roll back", body.into_iter().flatten().collect::<Vec<_>>().into_any())
}
