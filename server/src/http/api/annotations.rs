//! What editors draw on page images.

use axum::http::StatusCode;
use library::{Drawing, Paged};
use publish::Annotation;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::http::Call;
use crate::http::operation::{Nothing, Outcome};

#[derive(Deserialize, JsonSchema)]
pub struct Only {
    page: Option<usize>,
    /// With `page`: the id that the editor knows that page by, in case it has been moved.
    page_id: Option<i64>,
}

fn number(call: &Call) -> Outcome<i64> {
    Ok(call.ordinal("annotation", "annotation")? as i64)
}

pub fn list(call: &Call, only: Only) -> Outcome<Paged<Annotation>> {
    let follow = |page| call.library().page_number(&call.actor, call.id(), page, only.page_id);
    let page = only.page.map(follow).transpose()?;
    call.paged(call.library().annotations(&call.actor, call.id(), page)?)
}

pub fn layers(call: &Call, _: Nothing) -> Outcome<Paged<String>> {
    call.paged(call.library().layers(&call.actor, call.id())?)
}

pub fn add(call: &Call, drawing: Drawing) -> Outcome<Annotation> {
    call.status.set(Some(StatusCode::CREATED));
    Ok(call.library().annotate(&call.actor, call.id(), None, drawing)?)
}

pub fn replace(call: &Call, drawing: Drawing) -> Outcome<Annotation> {
    Ok(call.library().annotate(&call.actor, call.id(), Some(number(call)?), drawing)?)
}

pub fn remove(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().remove_annotation(&call.actor, call.id(), number(call)?)?)
}
