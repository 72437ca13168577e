//! The desk's pages for the catalogue. They share one tab, so that they are out of the way of those who only encode.

mod authors;
mod deposits;
mod destination;
mod loading;
mod records;
mod rights;

pub use authors::{authors, link_author};
pub use deposits::{DepositRow, deposits};
pub(super) use destination::Destinations;
pub use loading::{add, preview};
pub use records::{Journals, records, usage};
pub use rights::Rights;

use leptos::prelude::*;
use library::{Original, Role, address};

use super::Desk;
use super::controls::link;
use crate::reader::Screen;

const ROWS: usize = 100;

const PARTS: [(&str, &str, Role); 5] = [
    ("", "Records", Role::Creator),
    ("/add", "Add records", Role::Creator),
    ("/deposits", "Deposits", Role::Creator),
    ("/authors", "Authors", Role::Editor),
    ("/use", "Use", Role::Member),
];

fn screen(desk: &Desk, part: &str, title: impl Into<String>, body: Vec<AnyView>) -> Screen {
    let open = PARTS
        .into_iter()
        .filter(|&(.., role)| role <= if role == Role::Editor { desk.role } else { desk.best });
    let links = open.map(|(path, label, _)| view! { <a href=format!("/desk/catalogue{path}") aria-current=(path == part).then_some("page")>{label}</a> });
    desk.screen(
        "/catalogue",
        title,
        view! { <nav class="parts" aria-label="Catalogue">{links.collect_view()}</nav> {body} }
            .into_any(),
    )
}

/// The stretch of `all` that the query asks for, and the links to the others.
fn stretch<'a, T>(desk: &Desk, part: &str, all: &'a [T]) -> (&'a [T], AnyView) {
    let offset = desk
        .parameter("page")
        .parse::<usize>()
        .unwrap_or(1)
        .saturating_sub(1)
        .saturating_mul(ROWS)
        .min(all.len());
    let pager = crate::reader::frame::pager(offset, ROWS, all.len(), |page| {
        desk.requery(&format!("/desk/catalogue{part}"), "page", page)
    });
    (&all[offset..all.len().min(offset + ROWS)], pager.into_any())
}

/// Where a work that another duplicates is to be seen.
fn original_link(id: &str, binned: bool) -> AnyView {
    link(if binned { "/desk/bin".into() } else { address::book(id) }, "See it")
}

fn duplicate_warning(original: &Original) -> AnyView {
    view! { <p class="fault">{format!("It may be a duplicate. {original}. ")} {original_link(&original.id, original.binned)}</p> }.into_any()
}
