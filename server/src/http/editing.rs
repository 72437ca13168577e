//! The editor's page, and the part of the API that it alone needs.

use editing::wire::{SubmittedPage, Wanted};
use library::{Error, address};
use tei::NameKind;

use super::reply::Answer;
use super::{Call, Reply, api, assets};

pub fn editor(call: &Call) -> Answer {
    let piece = call.library().workpiece(&call.actor, call.id(), call.page()?)?;
    // The compiled form of a schema may differ between builds.
    let version = format!("{}{}", piece.schema, assets::FOLDER);
    let schema = address::with(
        &format!("{}/schema", address::api_book(call.id())),
        &[("version", &version)],
    );
    call.show(app::reader::editor(&call.visit(), &piece, &schema))
}

pub fn workpiece(call: &Call) -> Answer {
    let page_id = call.number("page_id")?;
    Reply::json(&call.library().follow_page(&call.actor, call.id(), call.page()?, page_id)?)
}

pub fn submit(call: &Call) -> Answer {
    let (page, etags) = (call.page()?, api::text::precondition(call)?);
    // A fault in the address must show before anything is stored.
    let (library, page_id) = (call.library(), call.number("page_id")?);
    let amendments = library.submit_page(&call.actor, call.id(), page, &etags, &call.json()?)?;
    let piece = library.follow_page(&call.actor, call.id(), page, page_id)?;
    Reply::json(&SubmittedPage { piece, amendments })
}

/// A revision as a JSON string, which needs no decoding whatever encoding the book declares.
pub fn revision(call: &Call) -> Answer {
    Reply::json(&call.library().revision(
        &call.actor,
        call.id(),
        call.page()?,
        call.ordinal("revision", "revision")?,
    )?)
}

pub fn schema(call: &Call) -> Answer {
    let reply = Reply::bytes(
        "application/octet-stream",
        call.library().compiled_schema(&call.actor, call.id())?,
    );
    Ok(if call.flag("version") {
        reply.header("cache-control", "private, max-age=31536000, immutable")
    } else {
        reply
    })
}

pub fn attend(call: &Call) -> Answer {
    Reply::json(&call.library().attend(&call.actor, call.id(), call.page()?, &call.json()?)?)
}

pub fn ids(call: &Call) -> Answer {
    Reply::json(&call.library().ids(&call.actor, call.id())?)
}

pub fn candidates(call: &Call) -> Answer {
    let kind = NameKind::named(call.parameter("kind"))
        .ok_or(Error::Refused("\"kind\" must be person, place, org or date".into()))?;
    Reply::json(&call.library().candidates(
        &call.actor,
        call.id(),
        kind,
        call.parameter("q"),
        call.optional("target"),
    )?)
}

pub fn add_entry(call: &Call) -> Answer {
    Reply::json(&call.library().add_entry(&call.actor, call.id(), &call.json()?)?)
}

pub fn occurrences(call: &Call) -> Answer {
    let wanted = Wanted {
        text: call.parameter("text").into(),
        target: call.optional("target").map(String::from),
    };
    Reply::json(&call.library().occurrences(
        &call.actor,
        call.id(),
        &wanted,
        call.optional("element"),
    )?)
}

pub fn batch(call: &Call) -> Answer {
    Reply::json(&call.library().apply_batch(&call.actor, call.id(), &call.json()?)?)
}

pub fn run_on(call: &Call) -> Answer {
    Reply::json(&call.library().run_on(&call.actor, call.id(), call.page()?)?)
}

pub fn undo(call: &Call) -> Answer {
    let change = call.segment("change").parse().map_err(|_| Error::NotFound("change"))?;
    Reply::json(&call.library().undo(&call.actor, call.id(), change)?)
}
