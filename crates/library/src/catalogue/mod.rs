//! The catalogue: every work's record, whether or not it has pages.

mod authors;
mod citing;
mod deposits;
mod duplicates;
mod linking;
mod loading;
mod office;
mod policies;
mod query;
mod records;
mod staff;
mod usage;
mod verdicts;

pub use authors::{Author, Prospect};
pub use deposits::{Deposit, DepositState, DepositedWork, Offer, Version};
pub use duplicates::Original;
pub use linking::Link;
pub use loading::{Load, Loaded, Pending, Preview};
pub use policies::one_work_per_journal;
pub(crate) use query::wording;
pub(crate) use records::under_header_of;
pub(crate) use usage::Tallies;
pub use usage::{Usage, Use};
pub use verdicts::Verdict;
pub(crate) use verdicts::pdf_name;

use catalog::{Kind, Record};
use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use xml::Document;

use crate::db::Db;
use crate::{Actor, Book, EmbargoedFile, Error, Library, Result, Right};
use query::RecordQuery;

/// A work with all that its header says.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Item {
    #[serde(flatten)]
    pub book: Book,
    pub record: Record,
    /// For each of the record's contributors, their id among the library's names.
    pub people: Vec<String>,
    /// The files that the asker gets once an embargo lifts. Lists of works leave them out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub embargoed_files: Vec<EmbargoedFile>,
}

/// Which works are wanted. All that is given must hold.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub struct Sieve {
    /// A DOI, or a search of the title, the names, the journal, the subjects, the abstract and the identifiers.
    pub q: Option<String>,
    pub kind: Option<Kind>,
    pub year: Option<u16>,
    /// A person's id.
    pub author: Option<String>,
    pub department: Option<String>,
    pub grant: Option<String>,
    pub collection: Option<String>,
    /// Only the works that you may correct, as the desk lists them.
    #[serde(default)]
    pub editable: bool,
}

impl Db<'_> {
    /// `stored` is what the table of books has for it.
    fn record_from(&self, book: &Book, stored: &str) -> Result<Record> {
        let record = match stored {
            "" => {
                catalog::read_header(&Document::parse(&self.front(book)?).map_err(Error::damaged)?)
            }
            json => serde_json::from_str(json).map_err(Error::damaged)?,
        };
        Ok(Record { title: record.title.clone().or(Some(book.summary.title.clone())), ..record })
    }

    /// What the header of a book says.
    pub fn description(&self, book: &Book) -> Result<Record> {
        self.record_from(
            book,
            &self.one::<String>("SELECT description FROM books WHERE id = ?1", [book.key])?,
        )
    }

    pub fn item(&self, actor: &Actor, id: &str, wanted: Right) -> Result<Item> {
        let book = self.book(actor, id, wanted)?;
        let record = self.description(&book)?;
        let people = record
            .contributors
            .iter()
            .map(|one| self.follow(book.key, &authors::as_written(one).id))
            .collect::<Result<_>>()?;
        let item = Item { book, record, people, embargoed_files: Vec::new() };
        if self.hidden_people(actor, std::slice::from_ref(&item))?.is_empty() {
            return Ok(item);
        }
        // Another work may name that person.
        let mut items = self.items(actor, Right::List)?.into_iter();
        items.find(|other| other.book.id == id).ok_or(Error::NotFound("book"))
    }

    /// The works to which `actor` has the right `wanted`: the most recent first, and then by title.
    pub fn items(&self, actor: &Actor, wanted: Right) -> Result<Vec<Item>> {
        let stored: FxHashMap<i64, String> = self
            .all("SELECT id, description FROM books WHERE binned IS NULL", (), |row| {
                row.try_into()
            })?
            .into_iter()
            .collect();
        let links = self.name_links()?;
        let item = |book: Book| {
            let record =
                self.record_from(&book, stored.get(&book.key).map_or("", String::as_str))?;
            let people = record
                .contributors
                .iter()
                .map(|one| links.follow(book.origin(), authors::as_written(one).id))
                .collect();
            Ok(Item { book, record, people, embargoed_files: Vec::new() })
        };
        let mut items =
            self.works(actor, wanted)?.into_iter().map(item).collect::<Result<Vec<_>>>()?;
        let hidden = self.hidden_people(actor, &items)?;
        items.iter_mut().for_each(|item| item.unlink(&hidden));
        items.sort_by_cached_key(|item| std::cmp::Reverse(item.record.year()));
        Ok(items)
    }

    /// The ids of those of `books` that are in the collection `path`, or further down.
    fn ids_in_collection(&self, path: &str, books: &[Book]) -> Result<FxHashSet<String>> {
        let key = self.find_collection(path)?;
        let mut collections = self.collections(books)?.into_iter();
        let collection = collections.find(|collection| Some(collection.key) == key);
        Ok(collection.into_iter().flat_map(|collection| collection.books).collect())
    }

    fn sifted(&self, actor: &Actor, wanted: Right, sieve: &Sieve) -> Result<Vec<Item>> {
        let mut items =
            self.items(actor, if sieve.editable { wanted.max(Right::Edit) } else { wanted })?;
        let author = sieve.author.as_ref().map(|id| authors::present_id(&items, id));
        if let Some(path) = &sieve.collection {
            let books: Vec<_> = items.iter().map(|item| item.book.clone()).collect();
            let ids = self.ids_in_collection(path, &books)?;
            items.retain(|item| ids.contains(&item.book.id));
        }
        let affiliations = self.affiliations()?;
        let is_affiliated =
            |item: &Item, (kind, wanted): (&str, &Option<String>), listed: &[String]| {
                let theirs = item.people.iter().flat_map(|person| affiliations.of(person, kind));
                wanted
                    .as_ref()
                    .is_none_or(|wanted| listed.iter().chain(theirs).any(|title| title == wanted))
            };
        items.retain(|item| {
            sieve.kind.is_none_or(|kind| kind == item.record.kind)
                && sieve.year.is_none_or(|year| Some(year) == item.record.year())
                && author.as_ref().is_none_or(|id| item.people.contains(id))
                && is_affiliated(
                    item,
                    (staff::DEPARTMENT, &sieve.department),
                    &item.record.departments,
                )
                && is_affiliated(item, (staff::GRANT, &sieve.grant), &item.record.grants)
        });
        if let Some(text) = sieve.q.as_deref().filter(|text| !text.trim().is_empty()) {
            let query = RecordQuery::parse(text, false);
            items.retain(|item| {
                query.as_ref().is_some_and(|query| {
                    query.matches(&format!("{}{}", item.book.id, wording(&item.record)))
                })
            });
        }
        Ok(items)
    }
}

impl Library {
    pub fn item(&self, actor: &Actor, id: &str) -> Result<Item> {
        self.db.read(|db| {
            let item = db.item(actor, id, Right::List)?;
            Ok(Item { embargoed_files: db.embargoed_files(actor, &item.book)?, ..item })
        })
    }

    /// Those works to which `actor` has the right `wanted` that pass `sieve`.
    pub fn items(&self, actor: &Actor, wanted: Right, sieve: &Sieve) -> Result<Vec<Item>> {
        self.db.read(|db| db.sifted(actor, wanted, sieve))
    }
}
