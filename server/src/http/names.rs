//! The register of names, and the tagger.

use app::reader::{self, Finds};
use library::{Error, RegisterFormat, address};
use tei::{Coordinates, Entry};

use super::reply::Answer;
use super::{Call, Failure, Reply};

/// `unsaved` are details that could not be saved, with the reason.
fn show_entry(call: &Call, unsaved: Option<(Entry, String)>) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let mut dossier = library.dossier(actor, call.segment("name"))?;
    let name = &mut dossier.name;
    let sought = call.optional("find").map_or_else(
        || name.family().unwrap_or_else(|| name.name.chars().take(5).collect()),
        String::from,
    );
    let finds = Finds {
        namesakes: library.namesakes(actor, name.kind, &sought)?,
        can_reconcile: !library.services(actor)?.is_empty(),
        suggestions: if call.flag("look") {
            library.reconcile(actor, &name.name)?
        } else {
            Vec::new()
        },
        saved: call.flag("saved"),
        sought,
    };
    let Some((entry, cause)) = unsaved else {
        return call.show(reader::entry(&call.visit(), &dossier, &finds, None));
    };
    (name.name, name.variants, name.note, name.uri, name.also) =
        (entry.name, entry.variants, entry.note, entry.uri, entry.also);
    let page = call.show(reader::entry(&call.visit(), &dossier, &finds, Some(&cause)))?;
    Ok(Failure::from(Error::Refused(cause)).mark(page))
}

pub fn entry(call: &Call) -> Answer {
    show_entry(call, None)
}

pub fn describe(call: &Call) -> Answer {
    let (id, added) = (call.segment("name"), call.field("add"));
    let mut entry = call.library().dossier(&call.actor, id)?.name.entry();
    let lines = |field: &str| {
        call.field(field)
            .lines()
            .map(|line| line.trim().to_owned())
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
    };
    let mut uris: Vec<_> = entry
        .uri
        .take()
        .into_iter()
        .chain(entry.also.drain(..))
        .filter(|uri| *uri != added)
        .chain([added.clone()])
        .collect();
    if added.is_empty() {
        (entry.name, entry.variants, uris) =
            (lines("name").concat(), lines("variants"), lines("uris"));
        (entry.note, entry.location) = (
            Some(lines("note").join(" ")).filter(|note| !note.is_empty()),
            Coordinates::parse(&call.field("location")),
        );
    }
    let fault = match uris.iter().find(|uri| !uri.contains("://") || uri.contains(' ')) {
        Some(uri) => Some(format!("\"{uri}\" is not a web address")),
        None if entry.name.is_empty() => Some("an entry needs a name".into()),
        None => lines("location")
            .pop()
            .filter(|_| entry.location.is_none())
            .map(|text| format!("\"{text}\" is not a latitude and a longitude in degrees")),
    };
    (entry.uri, entry.also) = (uris.first().cloned(), uris.into_iter().skip(1).collect());
    if let Some(fault) = fault {
        return show_entry(call, Some((entry, fault)));
    }
    call.library().describe_name(&call.actor, id, entry)?;
    Ok(Reply::see(&format!("{}/edit?saved=1", address::name(id))))
}

fn back(id: &str) -> Answer {
    Ok(Reply::see(&format!("{}/edit", address::name(id))))
}

pub fn merge(call: &Call) -> Answer {
    call.library().merge_names(&call.actor, &call.field("name"), call.segment("name"))?;
    back(call.segment("name"))
}

pub fn separate(call: &Call) -> Answer {
    match &*call.field("book") {
        "" => call
            .library()
            .unmerge_name(&call.actor, &call.field("name"))
            .map(|()| back(call.segment("name")))?,
        book => back(&call.library().separate_name(&call.actor, call.segment("name"), book)?),
    }
}

pub fn export(call: &Call) -> Answer {
    let format = call.segment("format").parse().map_err(|_| Error::NotFound("format"))?;
    let (media_type, name) = match format {
        RegisterFormat::Csv => ("text/csv; charset=utf-8", "names.csv"),
        RegisterFormat::JsonLd => (publish::Format::JsonLd.media_type(), "names.jsonld"),
        RegisterFormat::Turtle => (publish::Format::Turtle.media_type(), "names.ttl"),
        RegisterFormat::Tei => ("application/tei+xml", "names.xml"),
        RegisterFormat::Mads => ("application/mads+xml", "names.mads.xml"),
    };
    Ok(Reply::bytes(
        media_type,
        call.library().export_names(&call.actor, format, &call.origin())?.into_bytes(),
    )
    .download(name))
}

pub fn tagger(call: &Call) -> Answer {
    call.show(reader::tagger(&call.visit(), call.library().model_name(&call.actor)?, None))
}

pub fn train(call: &Call) -> Answer {
    let said = match call.library().train(&call.actor) {
        Err(Error::Conflict(cause)) => format!("Not trained: {cause}."),
        training => training?.to_string(),
    };
    call.show(reader::tagger(&call.visit(), call.library().model_name(&call.actor)?, Some(said)))
}

pub fn retag(call: &Call) -> Answer {
    call.library().retag(&call.actor, call.id())?;
    Ok(Reply::see(&address::book(call.id())))
}
