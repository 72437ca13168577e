//! The desk's pages for the catalogue.

use app::desk::catalogue::{self as pages, DepositRow, Journals, Rights};
use library::{DepositState, Error, Item, Load, Right, Sieve};
use services::Known;

use super::desk;
use crate::http::Call;
use crate::http::reply::Answer;

/// Nothing is said of rights in a library that has never looked any up, and cannot.
pub(super) fn rights(call: &Call, record: &catalog::Record, known: &Known) -> Option<Rights> {
    let is_on = call.library().services.finder.is_some();
    Rights::of(record, known, is_on).filter(|_| is_on || !known.0.is_empty())
}

pub fn records(call: &Call) -> Answer {
    let (library, sieve) = (call.library(), call.parameters()?);
    let (items, known) =
        (library.items(&call.actor, Right::Edit, &sieve)?, library.policies(&call.actor)?);
    let journals = Journals { known: &known, can_look_up: library.services.finder.is_some() };
    let originals = library.originals(&call.actor, &items)?;
    call.show(pages::records(&desk(call)?, &items, &sieve, &originals, journals))
}

pub fn add(call: &Call) -> Answer {
    let services = &call.library().services;
    let kinds: Vec<_> = [("DOIs", &services.doi), ("PubMed ids", &services.pubmed)]
        .into_iter()
        .filter(|kind| kind.1.is_some())
        .map(|kind| kind.0)
        .collect();
    call.show(pages::add(&desk(call)?, &kinds))
}

pub fn preview(call: &Call) -> Answer {
    let (library, upload) = (call.library(), call.segment("upload"));
    let preview = library.preview(
        &call.actor,
        &mut library.arrivals(&call.actor, upload)?,
        &Load::default(),
    )?;
    call.show(pages::preview(&desk(call)?, upload, &preview))
}

pub fn authors(call: &Call) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let Some(id) = call.optional("author") else {
        return call
            .show(pages::authors(&desk(call)?, &library.authors(actor, call.parameter("q"))?));
    };
    let (prospects, failure) = library.prospects(actor, id)?;
    call.show(pages::link_author(
        &desk(call)?,
        &library.author(actor, id)?,
        &prospects,
        failure.as_deref(),
    ))
}

pub fn deposits(call: &Call) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let (known, mut deposits) = (library.policies(actor)?, library.deposits(actor)?);
    deposits.sort_by_key(|deposit| deposit.state != DepositState::Waiting);
    let with_rights = |id: &str| {
        let item = library.item(actor, id)?;
        let rights = rights(call, &item.record, &known).map(|rights| rights.for_book(&item.book));
        Ok::<_, Error>((item, rights))
    };
    // Only one who is to decide needs the journal's policy, and to hear of a duplicate.
    let (mut rows, mut new_works) = (Vec::new(), Vec::<Item>::new());
    for deposit in deposits {
        let work = deposit.book().filter(|_| deposit.awaits_asker());
        let (item, rights) = work.map(|work| with_rights(&work.id)).transpose()?.unzip();
        new_works.extend(item.filter(|_| deposit.founding));
        rows.push(DepositRow { deposit, rights: rights.flatten() });
    }
    let found = call
        .optional("q")
        .map(|words| {
            library.items(actor, Right::List, &Sieve { q: Some(words.into()), ..Sieve::default() })
        })
        .transpose()?;
    let work = call.optional("work").map(with_rights).transpose()?;
    call.show(pages::deposits(
        &desk(call)?,
        &rows,
        &library.originals(actor, &new_works)?,
        work.as_ref(),
        &found.unwrap_or_default(),
    ))
}

pub fn usage(call: &Call) -> Answer {
    call.show(pages::usage(&desk(call)?, &call.library().usage(&call.actor)?))
}
