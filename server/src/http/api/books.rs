//! Books: their records, files, pages and collections, and the bin.

use axum::http::StatusCode;
use library::{
    Binned, Book, BookRecord, Collection, CollectionChange, Error, Leaflet, Paged, State,
    StoredFile, address,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::operation::{Nothing, Outcome};
use crate::http::reply::Answer;
use crate::http::{Call, Reply};

/// How many links of one kind are given, as proxies allow headers only a few kilobytes.
const MOST_LINKS: usize = 8;

#[derive(Serialize, JsonSchema)]
pub struct Books {
    total: usize,
    offset: usize,
    limit: usize,
    books: Vec<Book>,
}

#[derive(Serialize, JsonSchema)]
pub struct Collections {
    collections: Vec<Collection>,
}

#[derive(Serialize, JsonSchema)]
pub struct Pages {
    pages: Vec<Leaflet>,
}

#[derive(Serialize, JsonSchema)]
pub struct Made {
    id: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewState {
    state: State,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewValues {
    values: catalog::Values,
    /// If given, the record must still have this version.
    version: Option<i64>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Placement {
    collection: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Audience {
    public: bool,
}

/// Either `order`, or the others.
#[derive(Deserialize, JsonSchema)]
pub struct Arrangement {
    /// The present number of every page, in the order wanted.
    order: Option<Vec<usize>>,
    /// The pages to move, and the number that the first of them is to get.
    first: Option<usize>,
    last: Option<usize>,
    to: Option<usize>,
}

#[derive(Deserialize, JsonSchema)]
pub struct FileName {
    name: Option<String>,
}

pub fn collections(call: &Call, _: Nothing) -> Outcome<Collections> {
    Ok(Collections { collections: call.library().catalogue(&call.actor)?.1 })
}

pub fn describe_collection(call: &Call, change: CollectionChange) -> Outcome<Made> {
    Ok(Made { id: call.library().describe_collection(&call.actor, &change)? })
}

pub fn delete_collection(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().delete_collection(&call.actor, call.segment("collection"))?)
}

pub fn list(call: &Call, _: Nothing) -> Outcome<Books> {
    let Paged { total, offset, limit, items } = call.paged(call.library().books(&call.actor)?)?;
    Ok(Books { total, offset, limit, books: items })
}

pub fn link(call: &Call, book: &Book, collections: &[Collection], files: &[StoredFile]) {
    let list = address::api_book(&book.id) + "/files";
    collections
        .iter()
        .take(MOST_LINKS)
        .for_each(|own| call.link(&address::collection(&own.id), "collection"));
    call.link(&list, "related");
    files
        .iter()
        .filter(|own| !own.source && own.name.len() < 60)
        .take(MOST_LINKS)
        .for_each(|own| call.link(&format!("{list}/{}", address::escape(&own.name)), "item"));
    let subjects =
        book.summary.subjects.iter().map(|own| address::with("/search", &[("subject", own)]));
    subjects
        .filter(|own| own.len() < 200)
        .take(MOST_LINKS)
        .for_each(|own| call.link(&own, "http://purl.org/dc/terms/subject"));
}

pub fn one(call: &Call, _: Nothing) -> Outcome<Book> {
    let (library, actor, id) = (call.library(), &call.actor, call.id());
    let book = library.book(actor, id)?;
    link(call, &book, &library.collections_of(actor, id)?, &library.files(actor, id)?);
    Ok(book)
}

pub fn set_state(call: &Call, NewState { state }: NewState) -> Outcome<()> {
    Ok(call.library().set_state(&call.actor, call.id(), state)?)
}

pub fn put_in_bin(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().put_in_bin(&call.actor, call.id())?)
}

pub fn record(call: &Call, _: Nothing) -> Outcome<BookRecord> {
    Ok(call.library().record(&call.actor, call.id())?)
}

pub fn set_record(call: &Call, NewValues { values, version }: NewValues) -> Outcome<BookRecord> {
    call.library().set_record(&call.actor, call.id(), &values, version)?;
    record(call, Nothing {})
}

pub fn add_to_collection(call: &Call, Placement { collection }: Placement) -> Outcome<()> {
    Ok(call.library().add_to_collection(&call.actor, call.id(), &collection)?)
}

pub fn take_from_collection(call: &Call, _: Nothing) -> Outcome<()> {
    call.library().take_from_collection(&call.actor, call.id(), call.segment("collection"))?;
    Ok(())
}

pub fn files(call: &Call, _: Nothing) -> Outcome<Paged<StoredFile>> {
    call.paged(call.library().files(&call.actor, call.id())?)
}

pub fn send_file(call: &Call, wanted: impl Fn(&StoredFile) -> bool) -> Answer {
    let (stored, file) = call.library().file(&call.actor, call.id(), wanted)?;
    call.count(library::Use::Download);
    Ok(Reply::file(file, stored.size).download(&stored.name))
}

pub fn file(call: &Call) -> Answer {
    send_file(call, |file| file.name == call.segment("name"))
}

pub fn put_file(call: &Call, _: Nothing) -> Outcome<StoredFile> {
    let (file, is_new) =
        call.library().put_file(&call.actor, call.id(), call.segment("name"), &mut *call.file())?;
    call.status.set(is_new.then_some(StatusCode::CREATED));
    Ok(file)
}

pub fn set_public(call: &Call, Audience { public }: Audience) -> Outcome<()> {
    Ok(call.library().set_public(&call.actor, call.id(), call.segment("name"), public)?)
}

pub fn detach(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().detach(&call.actor, call.id(), call.segment("name"))?)
}

pub fn pages(call: &Call, _: Nothing) -> Outcome<Pages> {
    Ok(Pages { pages: call.library().pages(&call.actor, call.id())? })
}

pub fn reorder(call: &Call, own: Arrangement) -> Outcome<()> {
    Ok(match own {
        Arrangement { order: Some(order), .. } => {
            call.library().reorder(&call.actor, call.id(), &order)
        }
        Arrangement { first: Some(first), last, to: Some(to), .. } => {
            call.library().move_pages(&call.actor, call.id(), first..=last.unwrap_or(first), to)
        }
        _ => Err(Error::Refused("give an order, or the first page to move and where to".into())),
    }?)
}

pub fn replace_image(call: &Call, FileName { name }: FileName) -> Outcome<()> {
    let name = name.unwrap_or(format!("page-{}", call.page()?));
    Ok(call.library().replace_image(
        &call.actor,
        call.id(),
        call.page()?,
        &name,
        &mut *call.file(),
    )?)
}

pub fn bin(call: &Call, _: Nothing) -> Outcome<Paged<Binned>> {
    call.paged(call.library().bin(&call.actor)?)
}

pub fn restore(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().take_from_bin(&call.actor, call.segment("book"))?)
}

pub fn purge(call: &Call, _: Nothing) -> Outcome<()> {
    Ok(call.library().purge(&call.actor, call.segment("book"))?)
}
