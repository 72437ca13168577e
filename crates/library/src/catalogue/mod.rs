//! The catalogue: every work's record, whether or not it has pages.

mod authors;
mod citing;
mod deposits;
mod loading;
mod office;
mod policies;
mod staff;
mod usage;

pub use authors::{Author, Link, Prospect};
pub use deposits::{Deposit, DepositState, Offer, Verdict, Version};
pub(crate) use loading::under_header_of;
pub use loading::{Load, Loaded, Pending, Preview};
pub(crate) use usage::Tallies;
pub use usage::{Usage, Use};

use catalog::{Kind, Record};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use xml::Document;

use crate::db::Db;
use crate::{Actor, Book, Error, Library, Result, Right};

/// A work with all that its header says.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Item {
    #[serde(flatten)]
    pub book: Book,
    pub record: Record,
    /// For each of the record's contributors, their id among the library's names.
    pub people: Vec<String>,
}

/// Which works are wanted. All that is given must hold.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub struct Sieve {
    /// Words of the title, the names, the journal, the subjects, the abstract or the identifiers.
    pub q: Option<String>,
    pub kind: Option<Kind>,
    pub year: Option<u16>,
    /// A person's id.
    pub author: Option<String>,
    pub department: Option<String>,
    pub grant: Option<String>,
    pub collection: Option<String>,
}

/// All that a search of the catalogue looks through, folded.
pub(crate) fn wording(record: &Record) -> String {
    let single = [&record.title, &record.subtitle, &record.host, &record.date, &record.summary];
    let texts = single
        .into_iter()
        .flatten()
        .chain(&record.other_titles)
        .chain(record.contributors.iter().map(|one| &one.name))
        .chain(record.subjects.iter().map(|subject| &subject.heading))
        .chain(record.identifiers.iter().map(|id| &id.value));
    tei::fold(&texts.map(String::as_str).collect::<Vec<_>>().join(" "))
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
        Ok(Item { book, record, people })
    }

    /// The works to which `actor` has the right `wanted`: the most recent first, and then by title.
    pub fn items(&self, actor: &Actor, wanted: Right) -> Result<Vec<Item>> {
        let stored: FxHashMap<i64, String> = self
            .all("SELECT id, description FROM books WHERE binned IS NULL", (), |row| {
                row.try_into()
            })?
            .into_iter()
            .collect();
        let links = self.links()?;
        let item = |book: Book| {
            let record =
                self.record_from(&book, stored.get(&book.key).map_or("", String::as_str))?;
            let people = record
                .contributors
                .iter()
                .map(|one| links.follow(book.origin(), authors::as_written(one).id))
                .collect();
            Ok(Item { book, record, people })
        };
        let mut items =
            self.works(actor, wanted)?.into_iter().map(item).collect::<Result<Vec<_>>>()?;
        items.sort_by_cached_key(|item| std::cmp::Reverse(item.record.year()));
        Ok(items)
    }

    fn sifted(&self, actor: &Actor, wanted: Right, sieve: &Sieve) -> Result<Vec<Item>> {
        let mut items = self.items(actor, wanted)?;
        if let Some(path) = &sieve.collection {
            let (key, books) = (
                self.find_collection(path)?,
                Vec::from_iter(items.iter().map(|item| item.book.clone())),
            );
            let ids: rustc_hash::FxHashSet<_> = self
                .collections(&books)?
                .into_iter()
                .filter(|collection| Some(collection.key) == key)
                .flat_map(|collection| collection.books)
                .collect();
            items.retain(|item| ids.contains(&item.book.id));
        }
        let (words, affiliations) =
            (sieve.q.as_deref().map(tei::fold).unwrap_or_default(), self.affiliations()?);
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
                && sieve.author.as_ref().is_none_or(|id| item.people.contains(id))
                && is_affiliated(
                    item,
                    (staff::DEPARTMENT, &sieve.department),
                    &item.record.departments,
                )
                && is_affiliated(item, (staff::GRANT, &sieve.grant), &item.record.grants)
                && (words.is_empty()
                    || Some(wording(&item.record) + " " + &tei::fold(&item.book.id)).is_some_and(
                        |text| words.split_whitespace().all(|word| text.contains(word)),
                    ))
        });
        Ok(items)
    }
}

impl Library {
    pub fn item(&self, actor: &Actor, id: &str) -> Result<Item> {
        self.db.read(|db| db.item(actor, id, Right::List))
    }

    /// Those works to which `actor` has the right `wanted` that pass `sieve`.
    pub fn items(&self, actor: &Actor, wanted: Right, sieve: &Sieve) -> Result<Vec<Item>> {
        self.db.read(|db| db.sifted(actor, wanted, sieve))
    }

    /// The records without pages that have the first five words of `text`.
    pub fn records_with(&self, actor: &Actor, text: &str) -> Result<Vec<Book>> {
        let folded = tei::fold(text);
        let mut words =
            folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let patterns = [(); 5].map(|()| format!("%{}%", words.next().unwrap_or_default()));
        if patterns[0] == "%%" {
            return Ok(Vec::new());
        }
        let tests = (1..=patterns.len())
            .map(|place| format!(" AND COALESCE(kept.wording, own.wording) LIKE ?{place}"));
        let condition = "own.bare = 1".to_owned() + &tests.collect::<String>();
        self.db.read(|db| db.books_where(actor, Right::List, &condition, patterns))
    }
}
