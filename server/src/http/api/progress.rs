//! Workflow, assignments and progress.

use library::{Assignment, BookProgress, EditorProgress, Filter, Paged, Standing, Step};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::operation::{Nothing, Outcome};
use crate::http::reply::Answer;
use crate::http::{Call, Reply};

pub const FILTER: [&str; 7] = ["q", "collection", "stage", "state", "editor", "trouble", "sort"];
const CSV: &str = "text/csv; charset=utf-8";

#[derive(Deserialize, JsonSchema)]
pub struct Share {
    user: String,
    /// By default, the book's first and last page.
    first: Option<usize>,
    last: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
pub struct SavedFilter {
    name: String,
    filter: Filter,
}

pub fn standing(call: &Call, _: Nothing) -> Outcome<Standing> {
    Ok(call.library().standing(&call.actor, call.id())?)
}

pub fn advance(call: &Call, step: Step) -> Outcome<Standing> {
    call.library().take_step(&call.actor, call.id(), &step)?;
    standing(call, Nothing {})
}

pub fn assignments(call: &Call, _: Nothing) -> Outcome<Paged<Assignment>> {
    call.paged(call.library().assignments(&call.actor, call.id())?)
}

pub fn assign(call: &Call, Share { user, first, last }: Share) -> Outcome<()> {
    Ok(call.library().assign(&call.actor, call.id(), &user, [first, last])?)
}

pub fn unassign(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().unassign(
        &call.actor,
        call.id(),
        call.ordinal("assignment", "assignment")? as i64,
    )?)
}

pub fn my_work(call: &Call, _: Nothing) -> Outcome<Paged<Assignment>> {
    call.paged(call.library().my_work(&call.actor)?)
}

pub fn books(call: &Call, filter: Filter) -> Outcome<Paged<BookProgress>> {
    call.paged(call.library().progress(&call.actor, &filter)?.books)
}

pub fn editors(call: &Call, filter: Filter) -> Outcome<Paged<EditorProgress>> {
    call.paged(call.library().progress(&call.actor, &filter)?.editors)
}

pub fn books_csv(call: &Call) -> Answer {
    Ok(Reply::bytes(
        CSV,
        call.library().progress(&call.actor, &call.parameters()?)?.books_as_csv()?,
    )
    .download("books.csv"))
}

pub fn editors_csv(call: &Call) -> Answer {
    Ok(Reply::bytes(
        CSV,
        call.library().progress(&call.actor, &call.parameters()?)?.editors_as_csv()?,
    )
    .download("editors.csv"))
}

pub fn filters(call: &Call, _: Nothing) -> Outcome<Paged<SavedFilter>> {
    call.paged(
        call.library()
            .filters(&call.actor)?
            .into_iter()
            .map(|(name, filter)| SavedFilter { name, filter })
            .collect(),
    )
}

pub fn save_filter(call: &Call, filter: Filter) -> Outcome<()> {
    Ok(call.library().save_filter(&call.actor, call.segment("name"), Some(&filter))?)
}

pub fn forget_filter(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().save_filter(&call.actor, call.segment("name"), None)?)
}
