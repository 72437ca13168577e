//! The first page: one's own work, and for a lead how the whole project stands.

use leptos::prelude::*;
use library::{Assignment, BookProgress, Job, OpenTransition, Progress, address};
use serde_json::json;

use super::controls::{Form, aside, bar, button_to, group, heads, link, section, table, text};
use super::{Desk, book_address, books, jobs};
use crate::reader::Screen;
use crate::reader::frame::nothing;
use crate::reader::wording::{count, figure, shorten};

/// With an `assignment`, the step is taken for those pages alone.
pub(super) fn step_form(id: &str, step: &OpenTransition, assignment: Option<i64>) -> Form {
    Form::new("POST", address::api_book(id) + "/workflow")
        .with(json!({ "transition": step.name, "assignment": assignment }))
}

/// The steps that go with `assignment`, which is among `work`.
fn steps(assignment: &Assignment, work: &[Assignment], book: &BookProgress) -> Vec<AnyView> {
    let has_pages_to_submit =
        work.iter().any(|other| other.book == book.id && other.submitted.is_none());
    let button = |step: &OpenTransition| match step.hands_over && has_pages_to_submit {
        true if assignment.submitted.is_some() => None,
        true => Some(step_form(&book.id, step, Some(assignment.id)).button(&step.name)),
        false => Some(step_form(&book.id, step, None).button(&step.name)),
    };
    book.open.iter().filter_map(button).collect()
}

fn my_work(work: &[Assignment], progress: &Progress) -> AnyView {
    let row = |assignment: &Assignment| {
        let Assignment { book: id, checked, submitted, .. } = assignment;
        let book = progress.books.iter().find(|book| book.id == *id);
        let pages = assignment.pages().count();
        let class = if submitted.is_some() { "button" } else { "button primary" };
        let next = assignment.next.map(|page| view! { <a class=class href=address::editor(id, page)>{format!("Correct page {page}")}</a> }.into_any());
        let steps = book.into_iter().flat_map(|book| steps(assignment, work, book));
        let handed_over =
            submitted.map(|time| aside(format!("You submitted these on {}.", time.date())));
        vec![
            link(address::book(id), shorten(&assignment.title, 70)),
            text(format!("{}–{}", assignment.first, assignment.last)),
            bar(
                format!("{} of {}", figure(*checked), figure(pages)),
                &[(*checked, "checked")],
                pages,
            ),
            text(figure(assignment.unchecked_tags)),
            vec![text(book.map_or("", |book| &book.stage)), handed_over.into_any()].into_any(),
            group("actions", next.into_iter().chain(steps).collect()),
        ]
    };
    section(
        "My work",
        vec![table(
            heads(&["Book", "Pages", "Checked", "Tags to review", "Stage", "Next"]),
            work.iter().map(row).collect(),
        )],
    )
}

pub(super) fn totals(books: &[BookProgress]) -> AnyView {
    let sum = |part: fn(&BookProgress) -> usize| books.iter().map(part).sum::<usize>();
    let (pages, checked, begun) =
        (sum(|own| own.pages), sum(|own| own.checked), sum(|own| own.begun));
    let confidence = sum(|own| own.confidence.map_or(0, usize::from) * own.pages)
        .checked_div(sum(|own| own.confidence.map_or(0, |_| own.pages)));
    let tile =
        |value: String, label: &'static str| view! { <li><strong>{value}</strong>{label}</li> };
    view! {
        <ul class="totals">
            {tile(figure(books.len()), if books.len() == 1 { "book" } else { "books" })}
            <li class="broad">
                <strong>{format!("{}%", 100 * checked / pages.max(1))}</strong>
                {bar(format!("{} of {} checked, {} begun", figure(checked), count(pages, "page"), figure(begun)), &[(checked, "checked"), (begun, "begun")], pages)}
            </li>
            {tile(figure(sum(|own| own.unchecked_tags)), "tags to review")}
            {tile(figure(sum(|own| own.errors)), "errors")}
            {tile(confidence.map_or("–".into(), |own| format!("{own}%")), "OCR confidence")}
        </ul>
    }
    .into_any()
}

fn stages(progress: &Progress) -> AnyView {
    let row = |stage: &String| {
        let number = progress.books.iter().filter(|book| book.stage == *stage).count();
        vec![
            link(address::with("/desk/books", &[("stage", stage)]), stage),
            bar(figure(number), &[(number, "plain")], progress.books.len()),
        ]
    };
    section(
        "Books by stage",
        vec![table(heads(&["Stage", "Books"]), progress.stages.iter().map(row).collect())],
    )
}

fn troubles(progress: &Progress) -> AnyView {
    let mut troubled: Vec<_> =
        progress.books.iter().filter(|own| own.errors + own.warnings > 0).collect();
    troubled.sort_by_key(|own| std::cmp::Reverse((own.errors, own.warnings)));
    let row = |own: &&BookProgress| {
        vec![
            link(book_address(&own.id), shorten(&own.title, 50)),
            text(figure(own.errors)),
            text(figure(own.warnings)),
        ]
    };
    let content = match troubled.len() {
        0 => vec![aside("No book has errors or warnings.")],
        all => vec![
            table(
                heads(&["Book", "Errors", "Warnings"]),
                troubled.iter().take(5).map(row).collect(),
            ),
            group(
                "more",
                vec![link(
                    "/desk/books?trouble=true&sort=errors".into(),
                    format!("All {}", count(all, "book")),
                )],
            ),
        ],
    };
    section("Errors and warnings", content)
}

/// `deposits` is the number that await the lead's decision.
pub fn home(
    desk: &Desk,
    work: &[Assignment],
    progress: &Progress,
    recent: &[Job],
    deposits: usize,
) -> Screen {
    let mut body = Vec::new();
    body.extend((deposits > 0).then(|| {
        group(
            "actions",
            vec![button_to(
                "/desk/catalogue/deposits".into(),
                format!("Decide on {}", count(deposits, "deposit")),
            )],
        )
    }));
    body.extend((!work.is_empty()).then(|| my_work(work, progress)));
    if !desk.leads() {
        body.extend(work.is_empty().then(|| {
            nothing(
                "Nothing is assigned to you",
                "When the project’s lead assigns you pages, they will be here.",
            )
        }));
    } else if progress.books.is_empty() {
        body.extend([
            nothing("No books yet", "Send a folder of OCR, and Rubrica will encode it."),
            group("pager", vec![button_to("/desk/add".into(), "Add books")]),
        ]);
    } else {
        body.extend([
            totals(&progress.books),
            group("halves", vec![stages(progress), troubles(progress)]),
            books::editors(desk, progress),
        ]);
    }
    body.extend((!recent.is_empty()).then(|| section("Recent jobs", vec![jobs::list(recent)])));
    desk.screen("", if desk.leads() { "The project" } else { "Your desk" }, body.into_any())
}
