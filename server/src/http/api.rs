//! The API for programs.

use axum::http::StatusCode;
use library::{Error, Flaw, Fragment, Save, Search};
use serde_json::json;
use xml::Charset;

use super::reply::{Answer, entity_tags};
use super::routes::{ROUTES, Rule};
use super::{Call, Failure, Reply};

pub fn health(call: &Call) -> Answer {
    call.library().ping()?;
    Ok(Reply::bytes("text/plain", &b"ok\n"[..]))
}

pub fn routes(_: &Call) -> Answer {
    let needs = |rule: Rule| match rule {
        Rule::Anyone => "nothing".into(),
        Rule::Role(role) => format!("the role {role}"),
        Rule::Book(right) => format!("the right to {right:?} the book").to_lowercase(),
    };
    let routes = ROUTES.iter().map(
        |own| json!({ "method": own.method.as_str(), "path": own.path, "needs": needs(own.rule) }),
    );
    Reply::json(&json!({ "routes": routes.collect::<Vec<_>>() }))
}

/// The `offset` and `limit` of a list.
fn stretch(call: &Call, usual: usize, most: usize) -> Result<(usize, usize), Failure> {
    Ok((call.number("offset")?.unwrap_or(0), call.number("limit")?.unwrap_or(usual).min(most)))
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
    let (offset, limit) = stretch(call, 20, 100)?;
    let search = Search { offset, limit, facets: call.flag("facets"), ..search_of(call) };
    Reply::json(&call.library().search(&call.actor, &search)?)
}

pub fn collections(call: &Call) -> Answer {
    Reply::json(&json!({ "collections": call.library().catalogue(&call.actor)?.1 }))
}

pub fn name(call: &Call) -> Answer {
    let (offset, limit) = stretch(call, 20, 100)?;
    Reply::json(&call.library().mentions(
        &call.actor,
        call.segment("name"),
        call.optional("book"),
        offset,
        limit,
    )?)
}

pub fn books(call: &Call) -> Answer {
    let ((offset, limit), books) = (stretch(call, 100, 1000)?, call.library().books(&call.actor)?);
    Reply::json(
        &json!({ "total": books.len(), "books": books.iter().skip(offset).take(limit).collect::<Vec<_>>() }),
    )
}

pub fn book(call: &Call) -> Answer {
    Reply::json(&call.library().book(&call.actor, call.id())?)
}

pub fn pages(call: &Call) -> Answer {
    Reply::json(&json!({ "pages": call.library().pages(&call.actor, call.id())? }))
}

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
    let etag = format!("\"{}\"", saved.fragment.etag);
    Ok(Reply::json(&json!({ "changed": saved.changed, "etag": etag }))?.header("etag", &etag))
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
    let text = call.library().revision(
        &call.actor,
        call.id(),
        call.page()?,
        call.ordinal("revision", "revision")?,
    )?;
    Ok(xml(&text, Charset::of(&text, "")))
}
