//! The list of records, and how much each is used.

use leptos::prelude::*;
use library::{Item, Sieve, Usage, address};
use publish::RecordFormat;
use serde_json::json;
use services::Known;

use super::{Rights, screen, stretch};
use crate::desk::controls::*;
use crate::desk::{Desk, book_address};
use crate::reader::Screen;
use crate::reader::catalogue::{parameters, particulars, sifted};
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, shorten};

const ACTIONS: [(&str, &str); 5] = [
    ("publish", "Publish"),
    ("restrict", "Restrict to accounts"),
    ("withdraw", "Make drafts"),
    ("move", "Move to a collection"),
    ("bin", "Put in the bin"),
];

fn filters(desk: &Desk) -> AnyView {
    let kinds = catalog::Kind::all().map(|kind| (kind.key().into(), kind.label().into())).collect();
    let fields = vec![
        input("Title, author, journal or DOI", "q", "search", desk.parameter("q")),
        select("Type", "kind", Some("Any"), kinds, desk.parameter("kind")),
        input("Year", "year", "number", desk.parameter("year")),
        select(
            "Collection",
            "collection",
            Some("Any"),
            desk.collection_choices(),
            desk.parameter("collection"),
        ),
    ];
    view! { <form class="row">{fields}<button>"Filter"</button></form> }.into_any()
}

/// `is_on` says whether policies can be looked up.
pub fn records(
    desk: &Desk,
    items: &[Item],
    sieve: &Sieve,
    (known, is_on): (&Known, bool),
) -> Screen {
    if items.is_empty() && parameters(sieve).is_empty() {
        let advice = nothing(
            "No records yet",
            "List the works before anything is scanned: from a reference manager, a library catalogue or a spreadsheet.",
        );
        return screen(
            desk,
            "",
            "Catalogue",
            vec![
                advice,
                group("pager", vec![button_to("/desk/catalogue/add".into(), "Add records")]),
            ],
        );
    }
    let (has_rights, (shown, pager)) = (is_on || !known.0.is_empty(), stretch(desk, "", items));
    let row = |Item { book, record, .. }: &Item| {
        let who = record.first_name().map(|name| {
            format!("{name}{} · ", if record.contributors.len() > 1 { " and others" } else { "" })
        });
        let work = view! { {link(book_address(&book.id), shorten(&book.summary.title, 110))} {aside(who.unwrap_or_default() + &particulars(record))} };
        let rights = has_rights
            .then(|| Rights::of(record, known, is_on).map(|rights| rights.brief()).into_any());
        let pages = if book.pages > 0 { figure(book.pages) } else { "none".into() };
        [chooser("books", &book.id, false), work.into_any(), text(book.state), text(pages)]
            .into_iter()
            .chain(rights)
            .collect()
    };
    let names = [choose_all(false)]
        .into_iter()
        .chain(heads(&["Work", "State", "Pages"]))
        .chain(has_rights.then(|| text("In a repository")));
    let bulk = desk.leads().then(|| {
        view! {
            <div class="row bulk">
                {select("With the chosen records", "action", None, pairs(&ACTIONS), "")}
                <span data-for="move">{collection_input("To the collection", desk)}</span>
                <button class="primary">"Apply"</button><span class="aside" data-chosen data-noun="record"></span>
            </div>
        }
    });
    let list = Form::job(json!({})).around(
        "",
        view! { {bulk} {table(names.collect(), shown.iter().map(row).collect())} }.into_any(),
    );
    let exports = RecordFormat::all().map(|format| {
        link(sifted(&format!("/catalogue/{}", format.facts()[0]), sieve, &[]), format.facts()[3])
    });
    let unasked = items.iter().filter(|item| is_on && known.lacks(&item.record)).count();
    let ask = (unasked > 0).then(|| {
        group(
            "line",
            vec![
                text(format!(
                    "{} in journals that have not been looked up.",
                    count(unasked, "work")
                )),
                Form::job(json!({ "action": "check-rights" })).button("Look up their policies"),
            ],
        )
    });
    let body = match items.len() {
        0 => vec![nothing("No record fits", "Loosen the filter.")],
        total => vec![
            ask.into_any(),
            list,
            pager,
            group(
                "more",
                [text(format!("All {} as", count(total, "record")))]
                    .into_iter()
                    .chain(exports)
                    .collect(),
            ),
            has_rights.then(|| aside(super::rights::CREDIT)).into_any(),
        ],
    };
    screen(desk, "", "Catalogue", [filters(desk)].into_iter().chain(body).collect())
}

pub fn usage(desk: &Desk, all: &[Usage]) -> Screen {
    let (shown, pager) = stretch(desk, "/use", all);
    let row = |work: &Usage| {
        vec![
            link(address::book(&work.id), shorten(&work.title, 100)),
            text(figure(work.views)),
            text(figure(work.downloads)),
            view! { <time>{work.last.clone().unwrap_or("never".into())}</time> }.into_any(),
        ]
    };
    let tile = |value: usize, label: &'static str| view! { <li><strong>{figure(value)}</strong>{label}{(value != 1).then_some("s")}</li> };
    let totals = [
        tile(all.len(), "work"),
        tile(all.iter().map(|work| work.views).sum(), "view"),
        tile(all.iter().map(|work| work.downloads).sum(), "download"),
    ];
    let body = match all.len() {
        0 => vec![nothing(
            "No work is yours",
            "You see the use of what you added or deposited, and of works whose author is linked to your account.",
        )],
        _ => vec![
            view! { <ul class="totals">{totals}</ul> }.into_any(),
            table(
                heads(&["Work", "Views", "Downloads", "Last used"]),
                shown.iter().map(row).collect(),
            ),
            pager,
            aside(
                "A view is of a record, a page or a chapter. Robots and the work’s own editors are left out, and nothing is kept of who looked.",
            ),
        ],
    };
    screen(desk, "/use", "Use", body)
}
