//! Depositing a file, and deciding on those of others.

use std::collections::HashMap;

use leptos::prelude::*;
use library::{Deposit, DepositState, DepositedWork, Item, Original, Right, Role, Time, address};
use serde_json::json;

use super::{Destinations, Rights, duplicate_warning, screen, stretch};
use crate::desk::controls::*;
use crate::desk::{Desk, book_address};
use crate::reader::Screen;
use crate::reader::catalogue::{contributors, particulars};
use crate::reader::wording::{count, shorten};

const MAX_FOUND: usize = 10;

const VERSIONS: [(&str, &str); 3] = [
    ("accepted", "Accepted: after peer review"),
    ("submitted", "Submitted: before peer review"),
    ("published", "Published: the publisher’s own"),
];
const LICENCES: [&str; 7] = [
    "CC BY 4.0",
    "CC BY-SA 4.0",
    "CC BY-NC 4.0",
    "CC BY-NC-ND 4.0",
    "CC0 1.0",
    "The publisher’s terms",
    "All rights reserved",
];

#[derive(Debug)]
pub struct DepositRow {
    pub deposit: Deposit,
    /// Its journal's policy, for one who is to decide on it.
    pub rights: Option<Rights>,
}

/// The fields that say what a file is, and the button that sends it.
fn terms() -> AnyView {
    let licence = view! {
        <input name="licence" list="licences" required autocomplete="off" placeholder="Choose, or type another" />
        <datalist id="licences">{LICENCES.map(|licence| view! { <option value=licence></option> })}</datalist>
    };
    let fields = vec![
        file("File"),
        select("Version", "version", None, pairs(&VERSIONS), ""),
        labelled("Licence", licence.into_any()),
        input("Embargo until, if any", "embargo", "date", ""),
    ];
    view! {
        {group("row", fields)}
        {group("row long", vec![input("A note for whoever approves it", "note", "text", "")])}
        <p><button class="primary">"Deposit for approval"</button></p>
    }
    .into_any()
}

/// A work, with enough to tell it from others of its title.
fn described(item: &Item) -> AnyView {
    let (record, title) = (&item.record, item.record.full_title().unwrap_or_default());
    let doi = record.identified_by("DOI").next().map(String::from);
    let mut about = vec![contributors(record), particulars(record), doi.unwrap_or_default()];
    about.retain(|part| !part.is_empty());
    view! { <div>{link(address::book(&item.book.id), shorten(&title, 140))} {aside(about.join(" · "))}</div> }.into_any()
}

fn found_works(desk: &Desk, found: &[Item]) -> AnyView {
    let row = |item: &Item| {
        let choose = address::with("/desk/catalogue/deposits", &[("work", &item.book.id)]);
        vec![described(item), button_to(choose, "Choose")]
    };
    let list = || {
        table(heads(&["Work found", "Deposit"]), found.iter().take(MAX_FOUND).map(row).collect())
    };
    match found.len() {
        0 if desk.parameter("q").is_empty() => ().into_any(),
        0 => aside("The catalogue has no such work."),
        1..=MAX_FOUND => list(),
        total => {
            let advice = format!(
                "These are {MAX_FOUND} of {}. Add a word to narrow them down.",
                count(total, "work")
            );
            vec![list(), aside(advice)].into_any()
        }
    }
}

fn offer(desk: &Desk, work: Option<&(Item, Option<Rights>)>, found: &[Item]) -> AnyView {
    let form = Form::new("POST", "/deposits?").then("/desk/catalogue/deposits");
    if let Some((item, rights)) = work {
        let content =
            vec![described(item), form.with(json!({ "work": item.book.id })).around("", terms())];
        return view! { {section("Deposit a file", content)} {rights.as_ref().map(|rights| rights.section(&item.book.id))} }.into_any();
    }
    let kinds = catalog::Kind::all().map(|kind| (kind.key().into(), kind.label().into())).collect();
    let destinations = Destinations::of(desk, Role::Creator);
    let fields = vec![
        group(
            "row long",
            vec![
                input("Title", "title", "text!", ""),
                input("Authors, with semicolons between", "authors", "text!", ""),
            ],
        ),
        group(
            "row",
            vec![
                select("Type", "kind", None, kinds, "article"),
                input("Date", "date", "text", ""),
                destinations.select("Collection", &[]),
            ],
        ),
        terms(),
    ];
    let new_work = match destinations.is_empty() {
        true => Destinations::none(),
        false => form.around("", fields.into_any()),
    };
    let content = vec![
        view! { <form class="row long">{input("Find the work in the catalogue, by title, author or DOI", "q", "text", desk.parameter("q"))}<button>"Find"</button></form> }.into_any(),
        found_works(desk, found),
        fold("The work is not in the catalogue", vec![new_work]),
    ];
    section("Deposit a file", content)
}

fn decision(deposit: &Deposit) -> AnyView {
    if !deposit.awaits_asker() {
        let class = ["badge waiting", "badge done", "badge"][deposit.state as usize];
        return view! { <span class=class>{deposit.state.key()}</span> {aside(&deposit.remark)} }
            .into_any();
    }
    let form = |values| Form::new("PATCH", format!("/deposits/{}", deposit.id)).with(values);
    let asked = deposit.embargo.filter(|&lifts| lifts > Time::now()).map(Time::date);
    // A field that is emptied is not sent, and must not be taken for the depositor's day.
    let approve = form(json!({ "state": DepositState::Approved, "embargo": "" })).row(
        vec![input("Embargo until", "embargo", "date", &asked.unwrap_or_default())],
        "Approve",
    );
    let decline = form(json!({ "state": DepositState::Declined }))
        .row(vec![input("Reason", "remark", "text!", "")], "Decline");
    vec![approve, decline].into_any()
}

fn row(row: &DepositRow, originals: &HashMap<String, Original>) -> Vec<AnyView> {
    let DepositRow { deposit, rights } = row;
    let work = match &deposit.work {
        DepositedWork::Listed(work) => link(
            if work.right >= Right::Edit {
                book_address(&work.id)
            } else {
                address::book(&work.id)
            },
            shorten(&work.summary.title, 90),
        ),
        DepositedWork::Unlisted { title, .. } => text(shorten(title, 90)),
    };
    let file = match deposit.book().filter(|_| deposit.can_fetch) {
        Some(work) => link(
            format!("{}/files/{}", address::api_book(&work.id), address::escape(&deposit.name)),
            &deposit.name,
        ),
        None => text(&deposit.name),
    };
    let asked = deposit.embargo.filter(|_| deposit.state == DepositState::Waiting);
    let asked = asked.map(|lifts| aside(format!("To be under embargo until {}", lifts.date())));
    let note = (!deposit.note.is_empty()).then(|| aside(format!("Note: {}", deposit.note)));
    let original =
        deposit.book().filter(|_| deposit.awaits_asker()).and_then(|work| originals.get(&work.id));
    vec![
        view! { {work} {aside(format!("From {} on {}", deposit.depositor, deposit.time.date()))} {original.map(duplicate_warning)} {rights.as_ref().map(Rights::brief)} }.into_any(),
        view! { {file} {aside(format!("{} version, {}", deposit.version, deposit.licence))} {asked} {note} }.into_any(),
        decision(deposit),
    ]
}

/// `originals` has the works that those of new deposits seem to duplicate. `work` is the one that a
/// file is to be deposited for, and `found` those that were searched for.
pub fn deposits(
    desk: &Desk,
    all: &[DepositRow],
    originals: &HashMap<String, Original>,
    work: Option<&(Item, Option<Rights>)>,
    found: &[Item],
) -> Screen {
    let (shown, pager) = stretch(desk, "/deposits", all);
    let list = if all.is_empty() {
        aside("Nothing has been deposited.")
    } else {
        let rows = shown.iter().map(|deposit| row(deposit, originals));
        table(heads(&["Work", "File", "Decision"]), rows.collect())
    };
    screen(
        desk,
        "/deposits",
        "Deposits",
        vec![
            offer(desk, work, found),
            section(if desk.leads() { "All deposits" } else { "Your deposits" }, vec![list, pager]),
        ],
    )
}
