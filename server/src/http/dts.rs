//! Distributed Text Services.

use axum::http::StatusCode;
use library::{Book, Collection, Error, Right, Wants, address};
use publish::Edition;
use publish::dts::{Query, Refusal, Service};
use serde_json::Value;

use super::reply::Answer;
use super::{Call, Failure, Reply};

fn reply(object: &Value) -> Answer {
    Reply::json(object).map(|reply| reply.header("content-type", "application/ld+json"))
}

fn refused(refusal: Refusal) -> Error {
    match refusal {
        Refusal::Wrong(cause) => Error::Refused(cause.into()),
        Refusal::Unknown(what) => Error::NotFound(what),
    }
}

/// The books that the actor may read, and the collections that have any, the library first.
struct Shelves<'s> {
    service: Service<'s>,
    books: Vec<Book>,
    collections: Vec<Collection>,
}

impl<'s> Shelves<'s> {
    fn load(call: &Call, service: Service<'s>) -> Result<Self, Error> {
        let (mut books, mut collections) = call.library().catalogue(&call.actor)?;
        books.retain(|book| book.right >= Right::Read);
        collections.iter_mut().for_each(|collection| _ = collection.parent.get_or_insert_default());
        collections.insert(0, call.library().as_collection()?);
        Ok(Self { service, books, collections })
    }

    fn children(&self, parent: &Collection) -> impl Iterator<Item = &Collection> {
        self.collections.iter().filter(move |child| child.parent.as_ref() == Some(&parent.id))
    }

    /// The books that are in it, and in none of its children.
    fn members(&self, collection: &Collection) -> impl Iterator<Item = &Book> {
        self.books.iter().filter(|book| self.holds(collection, book))
    }

    fn holds(&self, collection: &Collection, book: &Book) -> bool {
        (collection.id.is_empty() || collection.books.contains(&book.id))
            && self.children(collection).all(|child| !child.books.contains(&book.id))
    }

    fn holders(&self, book: &Book) -> impl Iterator<Item = &Collection> {
        self.collections.iter().filter(|collection| self.holds(collection, book))
    }

    fn describe(&self, collection: &Collection) -> Value {
        let relatives = [
            collection.parent.iter().count(),
            self.children(collection).count() + self.members(collection).count(),
        ];
        self.service.collection(
            &address::collection(&collection.id),
            [&collection.title, &collection.description],
            relatives,
        )
    }

    fn resource(&self, book: &Book) -> Value {
        self.service.resource(&book.id, &book.summary, self.holders(book).count())
    }

    fn book(&self, identifier: &str) -> Option<&Book> {
        let id = self.service.id_in(identifier, "/books/");
        self.books.iter().find(|book| book.id == id)
    }
}

pub fn entry_point(call: &Call) -> Answer {
    reply(&Service(&call.origin()).entry_point())
}

pub fn collection(call: &Call) -> Answer {
    let (origin, identifier, nav) = (call.origin(), call.parameter("id"), call.parameter("nav"));
    let shelves = Shelves::load(call, Service(&origin))?;
    if !["", "children", "parents"].contains(&nav) {
        return Err(Failure::new(StatusCode::BAD_REQUEST, "\"nav\" is children or parents"));
    }
    let id = if identifier == format!("{origin}/") {
        String::new()
    } else {
        shelves.service.id_in(identifier, "/collections/")
    };
    let describe = |collection| shelves.describe(collection);
    let (object, members) = match (
        shelves.book(identifier),
        shelves.collections.iter().find(|collection| collection.id == id),
    ) {
        (Some(book), _) => (
            shelves.resource(book),
            shelves.holders(book).filter(|_| nav == "parents").map(describe).collect(),
        ),
        (_, Some(child)) if nav == "parents" => (
            describe(child),
            shelves
                .collections
                .iter()
                .filter(|parent| child.parent.as_ref() == Some(&parent.id))
                .map(describe)
                .collect(),
        ),
        (_, Some(parent)) => (
            describe(parent),
            shelves
                .children(parent)
                .map(describe)
                .chain(shelves.members(parent).map(|book| shelves.resource(book)))
                .collect(),
        ),
        (None, None) => return Err(Error::NotFound("collection or resource").into()),
    };
    let asked =
        address::with(&format!("{origin}/api/dts/collection"), &[("id", identifier), ("nav", nav)]);
    reply(
        &shelves
            .service
            .with_members(object, members, (&asked, call.stretch()?))
            .ok_or(Error::NotFound("page"))?,
    )
}

/// Gives `work` the book that the request names, with its description.
fn with_resource<T>(
    call: &Call,
    work: impl FnOnce(&Query, &Edition<'_>, Value) -> Result<T, Refusal>,
) -> Result<(T, String), Failure> {
    let (origin, query) = (call.origin(), call.parameters()?);
    let shelves = Shelves::load(call, Service(&origin))?;
    let identifier = call.optional("resource").ok_or(Error::Refused("name a resource".into()))?;
    let (book, wants) = (
        shelves.book(identifier).ok_or(Error::NotFound("resource"))?,
        Wants { origin: &origin, ..Wants::default() },
    );
    let made = call.library().with_edition(&call.actor, &book.id, &wants, |edition| {
        work(&query, edition, shelves.resource(book)).map_err(refused)
    })?;
    Ok((made, shelves.service.address("collection", &address::book(&book.id))))
}

pub fn navigation(call: &Call) -> Answer {
    if call.stretch()? > 1 {
        return Err(Error::NotFound("page").into());
    }
    reply(
        &with_resource(call, |query, edition, resource| {
            query.navigate(edition, &(call.origin() + call.address()), resource)
        })?
        .0,
    )
}

pub fn document(call: &Call) -> Answer {
    // A plus that was not escaped arrives as a space.
    let media_type = call.optional("mediaType").unwrap_or("application/tei+xml").replace(' ', "+");
    if !["application/tei+xml", "text/plain"].contains(&&*media_type) {
        return Err(Error::NotFound("media type").into());
    }
    let (text, collection) = with_resource(call, |query, edition, _| {
        query.document(edition, media_type == "text/plain")
    })?;
    call.link(&collection, "collection");
    Ok(call.annotate(Reply::bytes(&format!("{media_type}; charset=utf-8"), text.into_bytes())))
}
