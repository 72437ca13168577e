//! Linking authors to people, and people to departments and grants.

use leptos::prelude::*;
use library::{Author, Name, Prospect, address};
use serde_json::json;

use super::{screen, stretch};
use crate::desk::Desk;
use crate::desk::controls::*;
use crate::reader::Screen;
use crate::reader::catalogue::{contributors, particulars};
use crate::reader::frame::nothing;
use crate::reader::wording::{figure, shorten};

/// Each comes with the number of their works, and whether the register has them.
pub fn authors(desk: &Desk, all: &[(Name, usize, bool)]) -> Screen {
    let (shown, pager) = stretch(desk, "/authors", all);
    let row = |(name, works, is_linked): &(Name, usize, bool)| {
        let change = button_to(
            address::with("/desk/catalogue/authors", &[("author", &name.id)]),
            if *is_linked { "Change" } else { "Link" },
        );
        vec![
            link(address::author(&name.id), name.heading()),
            text(figure(*works)),
            text(if *is_linked { "in the register" } else { "not linked" }),
            change,
        ]
    };
    let staff = vec![
        aside(
            "A table with a column “name”, and any of “department”, “grant”, “funder”, “account” and “orcid”. Each person is entered in the register.",
        ),
        Form::new("PUT", "/catalogue/staff").row(vec![file("CSV or spreadsheet")], "Import"),
    ];
    let body = vec![
        view! { <form class="row">{input("Name", "q", "search", desk.parameter("q"))}<button>"Find"</button></form> }.into_any(),
        if all.is_empty() { nothing("No author fits", "Authors come with the records.") } else { table(heads(&["Author", "Works", "Person", "Change"]), shown.iter().map(row).collect()) },
        pager,
        section("Departments and grants", staff),
    ];
    screen(desk, "/authors", "Authors", body)
}

/// `failure` says why the directory suggested nobody.
pub fn link_author(
    desk: &Desk,
    author: &Author,
    prospects: &[Prospect],
    failure: Option<&str>,
) -> Screen {
    let form = Form::new("PUT", format!("{}/link", address::author(&author.name.id)))
        .then("/desk/catalogue/authors?author={id}");
    let choice = |(index, (values, name, about)): (usize, (serde_json::Value, String, String))| {
        view! { <label class="tick"><input type="radio" data-as="with" name="who" value=values.to_string() checked={index == 0} required /><span dir="auto">{name} " " <span class="aside">{about}</span></span></label> }
    };
    let suggested = prospects
        .iter()
        .map(|prospect| (json!(prospect.link), prospect.name.clone(), prospect.about.clone()));
    let last = match author.registered {
        true => (json!({}), "Nobody".into(), "take back the links of the ticked works".into()),
        false => (
            json!({ "name": author.name.name }),
            author.name.name.clone(),
            "a new entry in the register".into(),
        ),
    };
    let work = |item: &library::Item| {
        let about = view! { {link(address::book(&item.book.id), shorten(&item.book.summary.title, 110))} {aside(format!("{} · {}", contributors(&item.record), particulars(&item.record)))} };
        vec![chooser("works", &item.book.id, true), about.into_any()]
    };
    let fields = vec![
        section("Who is this?", vec![failure.map(alert).into_any(), view! { <div class="stack">{suggested.chain([last]).enumerate().map(choice).collect_view()}</div> }.into_any()]),
        section("In these works", vec![aside("Untick those that are a namesake’s."), table(heads(&["Link", "Work"]), author.works.iter().map(work).collect())]),
        view! { <p><button class="primary">"Link"</button></p> }.into_any(),
    ];
    let facts =
        [if author.registered { "In the register" } else { "Not yet in the register" }.to_owned()]
            .into_iter()
            .chain(author.departments.iter().chain(&author.grants).cloned());
    let mut ways = vec![
        text(facts.collect::<Vec<_>>().join(" · ")),
        link(address::author(&author.name.id), "Their page"),
    ];
    ways.extend(
        author.registered.then(|| link(address::name(&author.name.id) + "/edit", "Edit the entry")),
    );
    screen(
        desk,
        "/authors",
        author.name.name.clone(),
        vec![group("more", ways), form.around("", fields.into_any())],
    )
}
