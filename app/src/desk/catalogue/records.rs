//! The list of records, and how much each is used.

use std::collections::HashMap;

use leptos::prelude::*;
use library::{
    Book, Item, Original, Right, Role, Sieve, State, Usage, address, one_work_per_journal,
};
use publish::RecordFormat;
use serde_json::json;
use services::Known;

use super::{Destinations, Rights, duplicate_warning, screen, stretch};
use crate::desk::controls::*;
use crate::desk::{Desk, book_address};
use crate::reader::Screen;
use crate::reader::catalogue::{parameters, particulars, sifted};
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, shorten};

const ACTIONS: [(&str, &str); 5] = [
    ("publish", "Publish"),
    ("restrict", "Restrict to viewers"),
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

/// What is known of journals' policies.
#[derive(Clone, Copy, Debug)]
pub struct Journals<'k> {
    pub known: &'k Known,
    pub can_look_up: bool,
}

fn bulk_actions(desk: &Desk) -> AnyView {
    let destinations = Destinations::of(desk, Role::Approver);
    let mut actions = pairs(&ACTIONS);
    actions.retain(|(action, _)| action != "move" || !destinations.is_empty());
    view! {
        <div class="row bulk">
            {select("With the chosen records", "action", None, actions, "")}
            <span data-for="move">{destinations.field("To the collection", &[])}</span>
            <button class="primary">"Apply"</button><span class="aside" data-chosen data-noun="record"></span>
        </div>
    }
    .into_any()
}

/// The offer to look up the journals of `items`, and of no other works.
fn look_up(items: &[Item], known: &Known) -> Option<AnyView> {
    let ids: Vec<_> = one_work_per_journal(items, known).iter().map(|item| &item.book.id).collect();
    let works = items.iter().filter(|item| known.lacks(&item.record)).count();
    let words = format!("{} in journals that have not been looked up.", count(works, "work"));
    let form = Form::job(json!({ "action": "check-rights", "books": ids }));
    (works > 0).then(|| group("line", vec![text(words), form.button("Look up their policies")]))
}

fn state_of(book: &Book) -> AnyView {
    let state = match book.state {
        State::Restricted | State::Published if book.only_granted => "restricted, by a collection",
        state => state.key(),
    };
    vec![text(state), book.limit_on_text().map(aside).into_any()].into_any()
}

/// `originals` has the works that some of `items` seem to duplicate.
pub fn records(
    desk: &Desk,
    items: &[Item],
    sieve: &Sieve,
    originals: &HashMap<String, Original>,
    journals: Journals<'_>,
) -> Screen {
    let Journals { known, can_look_up } = journals;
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
    let (has_rights, (shown, pager)) =
        (can_look_up || !known.0.is_empty(), stretch(desk, "", items));
    let leads_any = shown.iter().any(|item| item.book.right >= Right::Approve);
    let row = |Item { book, record, .. }: &Item| {
        let who = record.first_name().map(|name| {
            format!("{name}{} · ", if record.contributors.len() > 1 { " and others" } else { "" })
        });
        let work = view! { {link(book_address(&book.id), shorten(&book.summary.title, 110))} {aside(who.unwrap_or_default() + &particulars(record))} {originals.get(&book.id).map(duplicate_warning)} };
        let rights = has_rights.then(|| {
            Rights::of(record, known, can_look_up).map(|rights| rights.brief()).into_any()
        });
        let pages = if book.pages > 0 { figure(book.pages) } else { "none".into() };
        let choice = (book.right >= Right::Approve).then(|| chooser("books", &book.id, false));
        leads_any
            .then(|| choice.into_any())
            .into_iter()
            .chain([work.into_any(), state_of(book), text(pages)])
            .chain(rights)
            .collect()
    };
    let names = leads_any
        .then(|| choose_all(false))
        .into_iter()
        .chain(heads(&["Work", "State", "Pages"]))
        .chain(has_rights.then(|| text("In a repository")));
    let bulk = leads_any.then(|| bulk_actions(desk));
    let list = Form::job(json!({})).around(
        "",
        view! { {bulk} {table(names.collect(), shown.iter().map(row).collect())} }.into_any(),
    );
    let listed = Sieve { editable: true, ..sieve.clone() };
    let exports = RecordFormat::all().map(|format| {
        link(sifted(&format!("/catalogue/{}", format.facts()[0]), &listed, &[]), format.facts()[3])
    });
    let ask = can_look_up.then(|| look_up(items, known));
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
