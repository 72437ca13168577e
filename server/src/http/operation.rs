//! Handlers that take and give typed values, from which their description follows.

use axum::http::{Method, StatusCode};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::reply::Answer;
use super::{Call, Failure, Reply};

pub type Outcome<T> = Result<T, Failure>;

#[derive(Deserialize, JsonSchema)]
pub struct Nothing {}

/// Whether the input of a route with this method is its query, and not its body.
pub fn takes_query(method: &Method, streams: bool) -> bool {
    streams || [Method::GET, Method::HEAD, Method::DELETE].contains(method)
}

pub fn operate<I: DeserializeOwned, O: Serialize>(
    call: &Call,
    streams: bool,
    handler: fn(&Call, I) -> Outcome<O>,
) -> Answer {
    let input =
        if takes_query(&call.parts.method, streams) { call.parameters()? } else { call.json()? };
    let output = handler(call, input)?;
    let reply = if size_of::<O>() == 0 {
        Reply::status(StatusCode::NO_CONTENT)
    } else {
        Reply::json(&output)?
    };
    Ok(call.annotate(reply))
}

pub fn shapes<I: JsonSchema, O: JsonSchema>(
    generator: &mut SchemaGenerator,
    _: fn(&Call, I) -> Outcome<O>,
) -> [Schema; 2] {
    [I::json_schema(generator), O::json_schema(generator)]
}
