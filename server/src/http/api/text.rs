//! The text of books and pages.

use axum::http::StatusCode;
use library::{Error, Flaw, Fragment, Save, Saved};
use serde_json::json;
use xml::Charset;

use crate::http::reply::{Answer, entity_tags};
use crate::http::{Call, Failure, Reply};

fn xml(text: &str, charset: Charset) -> Reply {
    Reply::bytes(
        &format!("application/tei+xml; charset={}", charset.name().to_lowercase()),
        charset.encode(text),
    )
}

pub fn tei(call: &Call) -> Answer {
    let (text, charset) = call.library().tei(&call.actor, call.id())?;
    Ok(xml(&text, charset))
}

pub fn fragment(call: &Call) -> Answer {
    let Fragment { text, charset, etag, .. } =
        call.library().fragment(&call.actor, call.id(), call.page()?)?;
    Ok(xml(&text, charset).etag(&etag))
}

/// The versions that a save may replace.
pub fn precondition(call: &Call) -> Result<Vec<&str>, Failure> {
    let advice = "send the page's ETag as If-Match, so that nobody's work is overwritten";
    Some(entity_tags(call.header("if-match")))
        .filter(|tags| !tags.is_empty())
        .ok_or(Failure::new(StatusCode::PRECONDITION_REQUIRED, advice))
}

fn decode(call: &Call) -> Result<String, Error> {
    let refuse = |xml::Position { line, column }, message| {
        Error::Invalid(vec![Flaw { line, column, kind: "syntax", message }])
    };
    // The header overrules the XML declaration, which a client that sends text may not have changed.
    if call.header("content-type").to_lowercase().contains("utf-8")
        && let Ok(text) = std::str::from_utf8(&call.body)
    {
        return Ok(text.trim_start_matches('\u{FEFF}').into());
    }
    let decoded =
        xml::decode(&call.body).map_err(|error| refuse(error.position, error.fault.to_string()))?;
    decoded.guessed.map_or(Ok(decoded.text), |position| {
        Err(refuse(position, xml::Fault::Undecodable("UTF-8").to_string()))
    })
}

pub fn save(call: &Call) -> Answer {
    let (page, etags, text) = (call.page()?, precondition(call)?, decode(call)?);
    let status = call.optional("status").map(str::parse).transpose().map_err(Error::Refused)?;
    let saved = call.library().save(
        &call.actor,
        call.id(),
        page,
        &Save { text: &text, etags: &etags, status, ..Save::default() },
    )?;
    stored(&saved, saved.fragment.text != text)
}

/// `amended` tells a client that the page is not stored just as they have it.
fn stored(saved: &Saved, amended: bool) -> Answer {
    let etag = format!("\"{}\"", saved.fragment.etag);
    let answer = json!({ "changed": saved.changed, "etag": etag, "amended": amended, "remark": saved.remark });
    Ok(Reply::json(&answer)?.header("etag", &etag))
}

fn revision_number(call: &Call) -> Result<usize, Error> {
    call.ordinal("revision", "revision")
}

pub fn restore(call: &Call) -> Answer {
    let (page, number, etags) = (call.page()?, revision_number(call)?, precondition(call)?);
    let saved = call.library().restore_page(&call.actor, call.id(), page, number, &etags)?;
    stored(&saved, saved.remark.is_some())
}

pub fn header_history(call: &Call) -> Answer {
    Reply::json(&json!({ "revisions": call.library().header_history(&call.actor, call.id())? }))
}

pub fn header_revision(call: &Call) -> Answer {
    Reply::json(&call.library().header_revision(&call.actor, call.id(), revision_number(call)?)?)
}

pub fn restore_header(call: &Call) -> Answer {
    let changed = call.library().restore_header(&call.actor, call.id(), revision_number(call)?)?;
    Reply::json(&json!({ "changed": changed }))
}

pub fn words(call: &Call) -> Answer {
    Reply::json(&call.library().words(&call.actor, call.id(), call.page()?)?)
}

pub fn history(call: &Call) -> Answer {
    Reply::json(
        &json!({ "revisions": call.library().history(&call.actor, call.id(), call.page()?)? }),
    )
}

pub fn revision(call: &Call) -> Answer {
    let text =
        call.library().revision(&call.actor, call.id(), call.page()?, revision_number(call)?)?;
    Ok(xml(&text, Charset::of(&text, "")))
}
