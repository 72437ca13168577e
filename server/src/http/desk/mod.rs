//! The pages of the desk. They only read: their forms go to the API.

pub mod catalogue;

use app::desk::{self, Desk, Dossier, Sheets};
use library::{Deposit, Error, Filter, Item, Role, Setting, Target, if_allowed};

use super::api::jobs::number;
use super::reply::Answer;
use super::{Call, Failure};

const ROWS: usize = 100;

fn desk(call: &Call) -> Result<Desk, Error> {
    let (library, actor) = (call.library(), &call.actor);
    let best = library.best_role(actor)?.unwrap_or(Role::Member);
    let [users, groups] =
        if best >= Role::Approver { library.colleagues(actor)? } else { Default::default() };
    Ok(Desk {
        user: actor.name().into(),
        role: actor.role().unwrap_or(Role::Member),
        best,
        query: call.query.clone(),
        collections: library.catalogue(actor)?.1,
        users,
        groups,
        former_users: Vec::new(),
    })
}

/// For a page on which one can ask what a removed user did.
fn desk_with_former_users(call: &Call) -> Result<Desk, Error> {
    let former_users = if_allowed(call.library().former_users(&call.actor))?.unwrap_or_default();
    Ok(Desk { former_users, ..desk(call)? })
}

fn window(call: &Call) -> Result<(usize, usize), Failure> {
    Ok(((call.stretch()? - 1).saturating_mul(ROWS), ROWS))
}

/// What was wrong with a question is shown beside it, so that it can be mended.
fn answered<T>(result: library::Result<T>) -> Result<Result<T, String>, Error> {
    match result {
        Err(Error::Refused(cause)) => Ok(Err(cause)),
        result => result.map(Ok),
    }
}

pub fn home(call: &Call) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let (work, progress) = (library.my_work(actor)?, library.progress(actor, &Filter::default())?);
    let (jobs, mut deposits) =
        (library.jobs(actor, (0, 5))?, if_allowed(library.deposits(actor))?.unwrap_or_default());
    deposits.retain(Deposit::awaits_asker);
    call.show(desk::home(&desk(call)?, &work, &progress, &jobs.items, deposits.len()))
}

pub fn books(call: &Call) -> Answer {
    let (library, actor, filter) = (call.library(), &call.actor, call.parameters()?);
    call.show(desk::books(
        &desk_with_former_users(call)?,
        &filter,
        &library.progress(actor, &filter)?,
        &library.filters(actor)?,
    ))
}

pub fn book(call: &Call) -> Answer {
    let (library, actor, id) = (call.library(), &call.actor, call.id());
    let Item { book, record: work, .. } = library.item(actor, id)?;
    let dossier = Dossier {
        book,
        standing: library.standing(actor, id)?,
        assignments: library.assignments(actor, id)?,
        record: library.record(actor, id)?,
        header_history: library.header_history(actor, id)?,
        collections: library.collections_of(actor, id)?,
        files: library.files(actor, id)?,
        pages: library.pages(actor, id)?,
        report: library.report(actor, id)?.remarks(),
        rights: catalogue::rights(
            call,
            &work,
            &if_allowed(library.policies(actor))?.unwrap_or_default(),
        ),
    };
    call.show(desk::book(&desk(call)?, &dossier))
}

pub fn add(call: &Call) -> Answer {
    let (library, actor) = (call.library(), &call.actor);
    let has_inbox = library.inbox.is_some() && actor.role() >= Some(Role::Approver);
    let folders = has_inbox.then(|| library.inbox(actor, call.parameter("folder"))).transpose()?;
    call.show(desk::add(&desk(call)?, &library.uploads(actor)?, folders.as_deref()))
}

pub fn plan(call: &Call) -> Answer {
    call.show(desk::plan(&desk(call)?, &call.library().plan(&call.actor, call.segment("upload"))?))
}

pub fn jobs(call: &Call) -> Answer {
    call.show(desk::jobs(&desk(call)?, &call.library().jobs(&call.actor, window(call)?)?))
}

pub fn job(call: &Call) -> Answer {
    let (library, id) = (call.library(), number(call)?);
    call.show(desk::job(
        &desk(call)?,
        &library.job(&call.actor, id)?,
        &library.tasks(&call.actor, id)?,
    ))
}

pub fn replace(call: &Call) -> Answer {
    let substitution = call.parameters()?;
    let finds = call
        .optional("find")
        .map(|_| answered(call.library().preview_replacement(&call.actor, &[], &substitution)))
        .transpose()?;
    call.show(desk::replace(&desk(call)?, &substitution, finds))
}

pub fn rollback(call: &Call) -> Answer {
    let (library, selection) = (call.library(), call.parameters()?);
    let reversals = (!call.query.is_empty())
        .then(|| answered(library.preview_rollback(&call.actor, &[], &selection)))
        .transpose()?;
    call.show(desk::rollback(
        &desk_with_former_users(call)?,
        &selection,
        reversals,
        &library.batches(&call.actor)?,
    ))
}

pub fn collections(call: &Call) -> Answer {
    call.show(desk::collections(&desk(call)?))
}

pub fn access(call: &Call) -> Answer {
    let (library, target) = (call.library(), call.parameters::<Target>()?);
    let why = target
        .book
        .is_some()
        .then(|| library.explain(&call.actor, &target, call.optional("user")))
        .transpose()?;
    call.show(desk::access(&desk(call)?, &target, &library.access(&call.actor, &target)?, why))
}

pub fn settings(call: &Call) -> Answer {
    let (library, actor, target) = (call.library(), &call.actor, call.parameters::<Target>()?);
    let text = |kind| {
        Ok((
            kind,
            xml::decode(&library.setting_content(actor, &target, kind)?)
                .map(|own| own.text)
                .unwrap_or_default(),
        ))
    };
    let is_library = target.book.is_none() && target.collection.is_none();
    let sheets = Sheets {
        settings: library.settings(actor, &target)?,
        texts: [Setting::Workflow, Setting::Template, Setting::Palette]
            .into_iter()
            .map(text)
            .collect::<Result<_, Error>>()?,
        workflow: library.workflow(actor, &target)?,
        vocabularies: if is_library { library.vocabularies(actor)? } else { Vec::new() },
        appearance: library.appearance()?,
        styles: [library.styles()?, library.added_styles()?],
    };
    call.show(desk::settings(&desk(call)?, &target, &sheets))
}

pub fn people(call: &Call) -> Answer {
    call.show(desk::people(
        &desk(call)?,
        &call.library().accounts(&call.actor)?,
        &call.library().groups(&call.actor)?,
    ))
}

pub fn audit(call: &Call) -> Answer {
    call.show(desk::audit(
        &desk_with_former_users(call)?,
        &call.library().deeds(&call.actor, &call.parameters()?, window(call)?)?,
    ))
}

pub fn bin(call: &Call) -> Answer {
    call.show(desk::bin(&desk(call)?, &call.library().bin(&call.actor)?))
}
