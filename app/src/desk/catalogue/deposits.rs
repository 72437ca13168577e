//! Depositing a file, and deciding on those of others.

use leptos::prelude::*;
use library::{Deposit, DepositState, Item, Right, State, address};
use serde_json::json;

use super::{Rights, screen, stretch};
use crate::desk::controls::*;
use crate::desk::{Desk, book_address};
use crate::reader::Screen;
use crate::reader::wording::shorten;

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

fn offer(desk: &Desk, work: Option<&(Item, Option<Rights>)>, found: &[Item]) -> AnyView {
    let licence = view! {
        <input name="licence" list="licences" required autocomplete="off" placeholder="Choose, or type another" />
        <datalist id="licences">{LICENCES.map(|licence| view! { <option value=licence></option> })}</datalist>
    };
    let terms = group(
        "row",
        vec![
            file("File"),
            select("Version", "version", None, pairs(&VERSIONS), ""),
            labelled("Licence", licence.into_any()),
        ],
    );
    let send = view! { <p><button class="primary">"Deposit for approval"</button></p> }.into_any();
    let form = Form::new("POST", "/deposits?").then("/desk/catalogue/deposits");
    if let Some((item, rights)) = work {
        let content = vec![
            view! { <p>"For " {link(address::book(&item.book.id), shorten(&item.book.summary.title, 140))}</p> }.into_any(),
            form.with(json!({ "work": item.book.id })).around("", vec![terms, send].into_any()),
        ];
        return view! { {section("Deposit a file", content)} {rights.as_ref().map(|rights| rights.section(&item.book.id))} }.into_any();
    }
    let line = |item: &Item| {
        group(
            "line",
            vec![
                text(shorten(&item.book.summary.title, 120)),
                button_to(
                    address::with("/desk/catalogue/deposits", &[("work", &item.book.id)]),
                    "Choose",
                ),
            ],
        )
    };
    let kinds = catalog::Kind::all().map(|kind| (kind.key().into(), kind.label().into())).collect();
    let described = vec![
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
                select("Collection", "collection", Some("None"), desk.collection_choices(), ""),
            ],
        ),
        terms,
        send,
    ];
    let content = vec![
        view! { <form class="row long">{input("Find the work in the catalogue, by title, author or DOI", "q", "text", desk.parameter("q"))}<button>"Find"</button></form> }.into_any(),
        group("", found.iter().take(10).map(line).collect()),
        (found.is_empty() && !desk.parameter("q").is_empty()).then(|| aside("The catalogue has no such work.")).into_any(),
        fold("The work is not in the catalogue", vec![form.around("", described.into_any())]),
    ];
    section("Deposit a file", content)
}

fn row((deposit, rights): &(Deposit, Option<Rights>)) -> Vec<AnyView> {
    let (work, decides) = (&deposit.work, deposit.awaits_asker());
    let file = match deposit.state == DepositState::Waiting
        || work.right >= Right::Edit && deposit.state == DepositState::Approved
    {
        true => link(
            format!("{}/files/{}", address::api_book(&work.id), address::escape(&deposit.name)),
            &deposit.name,
        ),
        false => text(&deposit.name),
    };
    let page =
        if work.right >= Right::Edit { book_address(&work.id) } else { address::book(&work.id) };
    let class = ["badge waiting", "badge done", "badge"][deposit.state as usize];
    let decide = |state: DepositState, field: AnyView, label| {
        Form::new("PATCH", format!("/deposits/{}", deposit.id))
            .with(json!({ "state": state }))
            .row(vec![field], label)
    };
    let outcome = match decides {
        true => vec![
            decide(
                DepositState::Approved,
                input("Embargo until", "embargo", "date", ""),
                "Approve",
            ),
            decide(DepositState::Declined, input("Reason", "remark", "text!", ""), "Decline"),
        ],
        false => vec![
            view! { <span class=class>{deposit.state.key()}</span> }.into_any(),
            aside(&deposit.remark),
            (deposit.state == DepositState::Approved && work.state == State::Draft)
                .then(|| aside("Readers get it once the work is published."))
                .into_any(),
        ],
    };
    vec![
        view! { {link(page, shorten(&work.summary.title, 90))} {aside(format!("From {} on {}", deposit.depositor, deposit.time.date()))} {rights.as_ref().filter(|_| decides).map(Rights::brief)} }.into_any(),
        view! { {file} {aside(format!("{} version, {}", deposit.version, deposit.licence))} }.into_any(),
        outcome.into_any(),
    ]
}

/// `work` is the one that a file is to be deposited for, and `found` those that were searched for.
pub fn deposits(
    desk: &Desk,
    all: &[(Deposit, Option<Rights>)],
    work: Option<&(Item, Option<Rights>)>,
    found: &[Item],
) -> Screen {
    let (shown, pager) = stretch(desk, "/deposits", all);
    let list = if all.is_empty() {
        aside("Nothing has been deposited.")
    } else {
        table(heads(&["Work", "File", "Decision"]), shown.iter().map(row).collect())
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
