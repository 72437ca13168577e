//! The API for programs. The desk makes all its changes through it too.

pub mod access;
pub mod annotations;
pub mod books;
pub mod catalogue;
pub mod jobs;
pub mod people;
pub mod progress;
pub mod settings;
pub mod text;

use library::Search;
use serde_json::json;

use super::reply::Answer;
use super::{Call, Reply, routes};

pub fn health(call: &Call) -> Answer {
    call.library().ping()?;
    Ok(Reply::bytes("text/plain", &b"ok\n"[..]))
}

pub fn routes(_: &Call) -> Answer {
    let routes = routes::all().map(|own| json!({ "method": own.method.as_str(), "path": own.path, "needs": own.rule.to_string() }));
    Reply::json(&json!({ "routes": routes.collect::<Vec<_>>() }))
}

/// The search that the parameters ask for, without its stretch.
pub fn search_of(call: &Call) -> Search {
    let filters = call.query.iter().filter(|(_, value)| !value.is_empty());
    Search {
        text: call.parameter("q").into(),
        tolerant: call.flag("tolerant"),
        book: call.optional("book").map(String::from),
        filters: filters
            .filter_map(|(name, value)| Some((name.parse().ok()?, value.clone())))
            .collect(),
        ..Search::default()
    }
}

pub fn search(call: &Call) -> Answer {
    let (offset, limit) = call.window(20, 100)?;
    let search = Search { offset, limit, facets: call.flag("facets"), ..search_of(call) };
    Reply::json(&call.library().search(&call.actor, &search)?)
}

pub fn name(call: &Call) -> Answer {
    let (offset, limit) = call.window(20, 100)?;
    Reply::json(&call.library().mentions(
        &call.actor,
        call.segment("name"),
        call.optional("book"),
        offset,
        limit,
    )?)
}
