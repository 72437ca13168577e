//! IIIF Presentation and Content Search.

use library::{Error, Wants};
use publish::iiif::{self, Finds};
use publish::{Edition, Format};
use serde_json::Value;

use super::reply::Answer;
use super::{Call, Failure, Reply, exports};

fn reply(call: &Call, resource: &Value) -> Answer {
    let accept = call.header("accept");
    let is_plain = accept.contains("application/json") && !accept.contains("ld+json");
    Reply::json(resource)
        .map(|reply| if is_plain { reply } else { reply.header("content-type", iiif::MEDIA_TYPE) })
}

pub fn collection(call: &Call) -> Answer {
    exports::collection_as(call, call.parameter("id"), Format::Iiif)
}

pub fn manifest(call: &Call) -> Answer {
    let wants = Wants { origin: &call.origin(), ..Wants::default() };
    reply(
        call,
        &call.library().with_edition(&call.actor, call.id(), &wants, |edition| {
            Ok(iiif::manifest(edition, false))
        })?,
    )
}

fn of_page(call: &Call, write: fn(&Edition<'_>, usize) -> Value) -> Answer {
    let page = call.page()?;
    let wants = Wants { origin: &call.origin(), words: page..page + 1, names: false };
    let write = |edition: &Edition<'_>| {
        (1..=edition.pages.count())
            .contains(&page)
            .then(|| write(edition, page))
            .ok_or(Error::NotFound("page"))
    };
    reply(call, &call.library().with_edition(&call.actor, call.id(), &wants, write)?)
}

pub fn canvas(call: &Call) -> Answer {
    of_page(call, iiif::canvas)
}

pub fn text(call: &Call) -> Answer {
    of_page(call, iiif::text)
}

pub fn annotations(call: &Call) -> Answer {
    let mut drawn = call.library().annotations(&call.actor, call.id(), Some(call.page()?))?;
    drawn.retain(|annotation| call.optional("layer").is_none_or(|layer| layer == annotation.layer));
    reply(
        call,
        &iiif::annotations(
            &call.origin(),
            call.id(),
            (call.page()?, call.parameter("layer")),
            &drawn,
        ),
    )
}

fn search(call: &Call, write: fn(&Finds<'_>) -> Value) -> Result<Reply, Failure> {
    let (query, stretch) = (call.parameter("q"), call.stretch()?);
    let (finds, count) = call.library().finds(&call.actor, call.id(), query, stretch)?;
    let ignored = ["motivation", "date", "user"]
        .into_iter()
        .filter(|name| call.optional(name).is_some())
        .collect();
    Reply::json(&write(&Finds {
        origin: &call.origin(),
        book: call.id(),
        query,
        stretch: (stretch, count),
        ignored,
        finds,
    }))
}

pub fn search_1(call: &Call) -> Answer {
    search(call, |finds| finds.version_1())
}

pub fn search_2(call: &Call) -> Answer {
    search(call, |finds| finds.version_2())
}
