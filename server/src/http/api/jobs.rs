//! Uploads, jobs, and previews of repairs.

use axum::http::StatusCode;
use library::{
    Error, Finds, Job, Order, Paged, Plan, Reversal, Revertible, Selection, Substitution, Task,
    Upload,
};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::http::operation::{Nothing, Outcome};
use crate::http::reply::Answer;
use crate::http::{Call, Reply};

#[derive(Deserialize, JsonSchema)]
pub struct Folder {
    /// Within the inbox, which itself is "/".
    folder: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewUpload {
    /// Within the inbox, which itself is "/".
    folder: Option<String>,
    /// The id of a record without pages, whose pages it is to have.
    record: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct RecordPages {
    /// An id in the upload's plan.
    book: String,
}

/// A repair, in the books named or else in all that you lead.
#[derive(Deserialize, JsonSchema)]
pub struct Repair<T> {
    #[serde(default)]
    books: Vec<String>,
    #[serde(flatten)]
    what: T,
}

pub fn number(call: &Call) -> Result<i64, Error> {
    Ok(call.ordinal("job", "job")? as i64)
}

pub fn inbox(call: &Call, Folder { folder }: Folder) -> Outcome<Paged<String>> {
    call.paged(call.library().inbox(&call.actor, &folder.unwrap_or_default())?)
}

pub fn uploads(call: &Call, _: Nothing) -> Outcome<Paged<Upload>> {
    call.paged(call.library().uploads(&call.actor)?)
}

pub fn begin_upload(call: &Call, NewUpload { folder, record }: NewUpload) -> Outcome<Upload> {
    call.status.set(Some(StatusCode::CREATED));
    let (library, folder) = (call.library(), folder.as_deref());
    Ok(match record {
        Some(record) => library.begin_upload_for(&call.actor, &record, folder),
        None => library.begin_upload(&call.actor, folder),
    }?)
}

pub fn choose_record_pages(call: &Call, RecordPages { book }: RecordPages) -> Outcome<()> {
    Ok(call.library().choose_record_pages(&call.actor, call.segment("upload"), &book)?)
}

pub fn plan(call: &Call, _: Nothing) -> Outcome<Plan> {
    Ok(call.library().plan(&call.actor, call.segment("upload"))?)
}

pub fn discard(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().discard(&call.actor, call.segment("upload"))?)
}

pub fn receive(call: &Call, _: Nothing) -> Outcome<Upload> {
    Ok(call.library().receive(
        &call.actor,
        call.segment("upload"),
        call.segment("path"),
        &mut *call.file(),
    )?)
}

pub fn list(call: &Call, _: Nothing) -> Outcome<Paged<Job>> {
    call.stretch_of(|window| call.library().jobs(&call.actor, window))
}

pub fn order(call: &Call, mut order: Order) -> Outcome<Job> {
    if let library::Work::Export { origin, .. } = &mut order.work {
        *origin = call.origin();
    }
    call.status.set(Some(StatusCode::ACCEPTED));
    Ok(call.library().order(&call.actor, &order)?)
}

pub fn one(call: &Call, _: Nothing) -> Outcome<Job> {
    Ok(call.library().job(&call.actor, number(call)?)?)
}

pub fn tasks(call: &Call, _: Nothing) -> Outcome<Paged<Task>> {
    call.paged(call.library().tasks(&call.actor, number(call)?)?)
}

pub fn cancel(call: &Call, _: Nothing) -> Outcome<Job> {
    Ok(call.library().cancel(&call.actor, number(call)?)?)
}

pub fn retry(call: &Call, _: Nothing) -> Outcome<Job> {
    Ok(call.library().retry(&call.actor, number(call)?)?)
}

pub fn export(call: &Call) -> Answer {
    let (file, size) = call.library().exported(&call.actor, number(call)?)?;
    Ok(Reply::file(file, size).header("content-type", "application/zip").download("books.zip"))
}

pub fn preview_replacement(call: &Call, own: Repair<Substitution>) -> Outcome<Finds> {
    Ok(call.library().preview_replacement(&call.actor, &own.books, &own.what)?)
}

pub fn preview_rollback(call: &Call, own: Repair<Selection>) -> Outcome<Vec<Reversal>> {
    Ok(call.library().preview_rollback(&call.actor, &own.books, &own.what)?)
}

pub fn batches(call: &Call, _: Nothing) -> Outcome<Paged<Revertible>> {
    call.paged(call.library().batches(&call.actor)?)
}
