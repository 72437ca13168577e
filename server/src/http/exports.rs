//! Books, pages, collections and names in other formats.

use library::Error;
use publish::Format;

use super::reply::Answer;
use super::{Call, Reply};

fn format(call: &Call) -> Result<Format, Error> {
    Format::named(call.segment("format")).ok_or(Error::NotFound("format"))
}

fn text(text: String, format: Format) -> Reply {
    Reply::bytes(format.media_type(), text.into_bytes())
}

/// The RDF that a client wants in place of a page: the first that it lists, unless it takes HTML.
pub fn wanted_rdf(call: &Call) -> Option<Format> {
    let accept = call.header("accept");
    let kinds = [("text/turtle", Format::Turtle), ("application/ld+json", Format::JsonLd)];
    let listed = kinds
        .into_iter()
        .filter_map(|(media_type, format)| Some((accept.find(media_type)?, format)));
    listed
        .min_by_key(|found| found.0)
        .map(|found| found.1)
        .filter(|_| !accept.contains("text/html"))
}

pub fn book(call: &Call) -> Answer {
    let format = format(call)?;
    let export = call.library().export(&call.actor, call.id(), format, &call.origin())?;
    call.count(library::Use::Download);
    Ok(Reply::export(export, format.media_type()).download(&[call.id(), format.ending()].concat()))
}

pub fn book_as(call: &Call, format: Format) -> Answer {
    Ok(Reply::export(
        call.library().describe_book(&call.actor, call.id(), format, &call.origin())?,
        format.media_type(),
    ))
}

pub fn page(call: &Call) -> Answer {
    page_as(call, format(call)?)
}

pub fn page_as(call: &Call, format: Format) -> Answer {
    let reply = text(
        call.library().export_page(&call.actor, call.id(), call.page()?, format, &call.origin())?,
        format,
    );
    // Viewers on other sites fetch these for their text layers.
    Ok(reply.header("access-control-allow-origin", "*"))
}

pub fn collection(call: &Call) -> Answer {
    let (format, id) = (format(call)?, call.segment("collection"));
    Ok(collection_as(call, id, format)?.download(&[id, format.ending()].concat()))
}

pub fn collection_as(call: &Call, id: &str, format: Format) -> Answer {
    Ok(Reply::export(
        call.library().export_collection(&call.actor, id, format, (&call.origin(), false))?,
        format.media_type(),
    ))
}

pub fn name(call: &Call) -> Answer {
    name_as(call, format(call)?)
}

pub fn name_as(call: &Call, format: Format) -> Answer {
    Ok(text(
        call.library().export_name(&call.actor, call.segment("name"), format, &call.origin())?,
        format,
    ))
}
