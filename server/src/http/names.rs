//! The register of names, and the tagger.

use app::reader::{self, EntryChange, Finds};
use library::{Error, Name, RegisterFormat, address, if_allowed};
use tei::{Coordinates, Entry};

use super::reply::Answer;
use super::{Call, Failure, Reply};

/// What was asked for on an entry's page and not done.
struct Refusal {
    error: Error,
    /// The details that were typed, to be shown again.
    typed: Option<Entry>,
    /// A name to offer for merging, as it has an address that was typed.
    rival: Option<Name>,
}

fn show_entry(call: &Call, refusal: Option<Refusal>) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let mut dossier = library.dossier(actor, call.segment("name"))?;
    let version = dossier.version();
    let name = &mut dossier.name;
    let sought = call.optional("find").map_or_else(
        || name.family().unwrap_or_else(|| name.name.chars().take(5).collect()),
        String::from,
    );
    let mut finds = Finds {
        namesakes: library.namesakes(actor, name.kind, &sought)?,
        can_reconcile: !library.services(actor)?.is_empty(),
        suggestions: if call.flag("look") {
            library.reconcile(actor, &name.name)?
        } else {
            Vec::new()
        },
        done: EntryChange::ALL.into_iter().find(|change| call.flag(change.key())),
        version,
        sought,
    };
    let Some(Refusal { error, typed, rival }) = refusal else {
        return call.show(reader::entry(&call.visit(), &dossier, &finds, None));
    };
    if let Some(entry) = typed {
        (name.name, name.variants, name.note, name.uri, name.also) =
            (entry.name, entry.variants, entry.note, entry.uri, entry.also);
        let location = entry.location.map(|point| [point.latitude, point.longitude]);
        name.location = location.or(name.location);
    }
    if let Some(rival) = rival {
        finds.namesakes.retain(|name| name.id != rival.id);
        finds.namesakes.insert(0, rival);
    }
    let screen = reader::entry(&call.visit(), &dossier, &finds, Some(&error.to_string()));
    Ok(Failure::from(error).mark(call.show(screen)?))
}

pub fn entry(call: &Call) -> Answer {
    show_entry(call, None)
}

fn lines(call: &Call, field: &str) -> Vec<String> {
    let text = call.field(field);
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect()
}

/// `name` as the form has it, or with the one address that a suggestion adds.
fn typed_entry(call: &Call, name: Name) -> Entry {
    let added = call.field("add");
    let mut uris: Vec<_> = name.addresses().filter(|uri| **uri != added).cloned().collect();
    let mut entry = name.entry();
    if added.is_empty() {
        (entry.name, entry.variants) = (lines(call, "name").concat(), lines(call, "variants"));
        entry.note = Some(lines(call, "note").join(" ")).filter(|note| !note.is_empty());
        entry.location = Coordinates::parse(&call.field("location"));
        uris = lines(call, "uris");
    } else {
        uris.push(added);
    }
    (entry.uri, entry.also) = (uris.first().cloned(), uris.into_iter().skip(1).collect());
    entry
}

fn fault_in(call: &Call, entry: &Entry) -> Option<String> {
    let mut uris = entry.uri.iter().chain(&entry.also);
    match uris.find(|uri| !uri.contains("://") || uri.contains(' ')) {
        Some(uri) => Some(format!("\"{uri}\" is not a web address")),
        None if entry.name.is_empty() => Some("an entry needs a name".into()),
        None => lines(call, "location")
            .pop()
            .filter(|_| entry.location.is_none())
            .map(|text| format!("\"{text}\" is not a latitude and a longitude in degrees")),
    }
}

const OUTDATED_FORM: &str = "nothing was saved, as the entry has changed since this form was opened; look at it in another tab, or save again to replace it";

pub fn describe(call: &Call) -> Answer {
    let (library, actor, id) = (call.library(), &call.actor, call.segment("name"));
    let (dossier, version) = (library.dossier(actor, id)?, call.field("version"));
    let is_outdated = !version.is_empty() && version != dossier.version();
    let entry = typed_entry(call, dossier.name);
    let result = match fault_in(call, &entry) {
        Some(fault) => Err(Error::Refused(fault)),
        None if is_outdated => Err(Error::Conflict(OUTDATED_FORM.into())),
        None => library.describe_name(actor, id, entry.clone()),
    };
    match result {
        Err(error @ (Error::Refused(_) | Error::Conflict(_))) => {
            let rival = library.address_clash(actor, id, &entry)?.map(|clash| clash.holder);
            show_entry(call, Some(Refusal { error, typed: Some(entry), rival }))
        }
        result => Ok(result.map(|()| see_entry(id, EntryChange::Saved))?),
    }
}

fn see_entry(id: &str, done: EntryChange) -> Reply {
    Reply::see(&format!("{}/edit?{}=1", address::name(id), done.key()))
}

/// Goes where `result` leads, or shows the entry again with the reason why nothing was done.
fn conclude(call: &Call, result: Result<Reply, Error>) -> Answer {
    match result {
        Err(error @ (Error::Refused(_) | Error::Conflict(_))) => {
            show_entry(call, Some(Refusal { error, typed: None, rival: None }))
        }
        result => Ok(result?),
    }
}

pub fn merge(call: &Call) -> Answer {
    let into = call.segment("name");
    let merged = call.library().merge_names(&call.actor, &call.field("name"), into);
    conclude(call, merged.map(|_| see_entry(into, EntryChange::Merged)))
}

fn unmerge(call: &Call, merged: &str) -> Result<Reply, Error> {
    let undone = call.library().unmerge_name(&call.actor, merged)?;
    let done = match undone.separations {
        0 => EntryChange::Unmerged,
        _ => EntryChange::UnmergedWithSeparation,
    };
    // The mentions of either may have been corrected away meanwhile.
    for id in [&undone.survivor, merged] {
        if if_allowed(call.library().dossier(&call.actor, id))?.is_some() {
            return Ok(see_entry(id, done));
        }
    }
    Ok(Reply::see("/people"))
}

/// Parts a book's mentions, or undoes a separation or a merge, according to the field that is given.
pub fn separate(call: &Call) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let result = match (&*call.field("book"), &*call.field("namesake")) {
        ("", "") => unmerge(call, &call.field("name")),
        ("", namesake) => {
            library.undo_separation(actor, namesake).map(|id| see_entry(&id, EntryChange::Rejoined))
        }
        (book, _) => library
            .separate_name(actor, call.segment("name"), book)
            .map(|id| see_entry(&id, EntryChange::Separated)),
    };
    conclude(call, result)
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
