//! Jobs, and what became of each book.

use leptos::prelude::*;
use library::{Job, Paged, Task, TaskState, Work};

use super::controls::{
    Form, aside, bar, bullets, button_to, fold, group, heads, link, moment, table, text,
};
use super::{Desk, book_address};
use crate::reader::Screen;
use crate::reader::frame::{nothing, pager};
use crate::reader::wording::{count, figure, sentence, shorten};

fn progress(job: &Job) -> AnyView {
    let rest = [(job.failed, "failed"), (job.cancelled, "cancelled")]
        .into_iter()
        .filter(|own| own.0 > 0)
        .map(|(number, word)| format!(", {} {word}", figure(number)));
    let words = format!(
        "{} of {} done{}{}",
        figure(job.done),
        count(job.total, "book"),
        rest.collect::<String>(),
        if job.finished { "" } else { "…" }
    );
    bar(words, &[(job.done, "checked"), (job.failed, "fault")], job.total)
}

/// A part of the page that the script draws afresh for as long as it is `going`.
fn live(going: bool, content: Vec<AnyView>) -> AnyView {
    view! { <div id="live" data-going=going>{content}</div> }.into_any()
}

pub(super) fn list(jobs: &[Job]) -> AnyView {
    let row = |job: &Job| {
        vec![
            link(format!("/desk/jobs/{}", job.id), shorten(&job.title, 70)),
            progress(job),
            text(&job.author),
            moment(job.created),
        ]
    };
    live(
        jobs.iter().any(|job| !job.finished),
        vec![table(heads(&["Job", "Progress", "By", "Begun"]), jobs.iter().map(row).collect())],
    )
}

pub fn jobs(desk: &Desk, jobs: &Paged<Job>) -> Screen {
    let body = match jobs.total {
        0 => nothing("No jobs yet", "Encoding books, acting on many at once, replacing and rolling back are all jobs."),
        total => view! { {list(&jobs.items)} {pager(jobs.offset, jobs.limit, total, |page| desk.requery("/desk/jobs", "page", page))} }.into_any(),
    };
    desk.screen("/jobs", "Jobs", body)
}

fn task(job: &Job, own: &Task) -> Vec<AnyView> {
    let exists = match job.work {
        Work::Import { .. } => own.state == TaskState::Done,
        Work::Bin => own.state != TaskState::Done,
        _ => true,
    };
    let message = match own.state {
        TaskState::Done if own.message.is_empty() => aside("Nothing to change."),
        _ if own.message.is_empty() => ().into_any(),
        state => view! { <p class=(state == TaskState::Failed).then_some("fault") dir="auto">{if state == TaskState::Failed { own.message.clone() } else { sentence(own.message.trim_end_matches('.')) }}</p> }.into_any(),
    };
    let remarks = match own.remarks.len() {
        0..=3 => bullets(&own.remarks),
        many => fold(count(many, "remark"), vec![bullets(&own.remarks)]),
    };
    let state =
        view! { <span class=format!("badge {}", own.state)>{own.state.key()}</span> }.into_any();
    vec![
        if exists { link(book_address(&own.book), &own.book) } else { text(&own.book) },
        state,
        vec![message, remarks].into_any(),
    ]
}

pub fn job(desk: &Desk, job: &Job, tasks: &[Task]) -> Screen {
    let (path, mut deeds) = (format!("/jobs/{}", job.id), Vec::new());
    deeds.extend(
        (!job.finished).then(|| Form::new("POST", path.clone() + "/cancel").button("Cancel")),
    );
    if job.finished && job.failed + job.cancelled > 0 {
        deeds.push(
            Form::new("POST", path.clone() + "/retry")
                .button(format!("Retry {}", count(job.failed + job.cancelled, "book"))),
        );
        if let Work::Import { upload, .. } = &job.work {
            deeds.push(button_to(format!("/desk/add/{upload}"), "Replace files"));
        }
    }
    match job.work {
        _ if !job.finished || job.done == 0 => {}
        Work::Export { .. } => {
            deeds.push(button_to(format!("/api/v1{path}/export"), "Download the zip"))
        }
        Work::Replace(_) | Work::Retag | Work::RollBack(_) => {
            deeds.push(button_to(format!("/desk/rollback?job={}", job.id), "Roll this back…"))
        }
        _ => deeds.push(button_to("/desk/books".into(), "To the books")),
    }
    let head = view! { <p class="aside">{format!("Job {}, begun by {} on ", job.id, job.author)}{moment(job.created)}</p> <p class="standing" role="status">{progress(job)}</p> };
    let content = vec![
        head.into_any(),
        group("actions", deeds),
        table(
            heads(&["Book", "State", "Outcome"]),
            tasks.iter().map(|own| task(job, own)).collect(),
        ),
    ];
    desk.screen("/jobs", shorten(&job.title, 90), live(!job.finished, content))
}
