//! Which of the library's works a record is the same as. Nobody is told of a work that they may not
//! know of, so such a duplicate comes in as a draft and is shown to whoever sees both.

use std::collections::HashMap;

use catalog::{Duplicates, Record};

use super::Item;
use crate::access::{Policy, Scope};
use crate::db::Db;
use crate::{Actor, Library, Result, Right, Role};

/// The work that a record duplicates.
#[derive(Clone, Debug)]
pub struct Original {
    pub id: String,
    pub binned: bool,
    /// What the two have in common, such as "DOI".
    shared: &'static str,
}

impl std::fmt::Display for Original {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let place = if self.binned { ", which is in the bin" } else { "" };
        write!(f, "It has the {} of {}{place}", self.shared, self.id)
    }
}

#[derive(Clone, Debug)]
struct KnownWork {
    id: String,
    binned: bool,
}

#[derive(Debug, Default)]
pub(super) struct KnownWorks(Duplicates<KnownWork>);

impl KnownWorks {
    fn add(&mut self, record: &Record, id: String, binned: bool) {
        self.0.add(record, KnownWork { id, binned });
    }

    /// `id` is that of `record` itself, if the library has it.
    pub fn original_of(&self, record: &Record, id: Option<&str>) -> Option<Original> {
        let (work, shared) = self.0.find_among(record, |work| Some(&*work.id) != id)?;
        Some(Original { id: work.id.clone(), binned: work.binned, shared })
    }
}

impl Db<'_> {
    /// The works that `actor` may list, and those that they see in the bin.
    pub(super) fn known_works(&self, actor: &Actor) -> Result<KnownWorks> {
        let mut known = KnownWorks::default();
        for item in self.items(actor, Right::List)? {
            known.add(&item.record, item.book.id, false);
        }
        // The record of a declined deposit must not stand in the way of a second try.
        let sql =
            "SELECT id, slug, description FROM books WHERE binned IS NOT NULL AND description <> ''
            AND id NOT IN (SELECT book FROM deposits WHERE state = 'declined' AND founding = 1)";
        let binned = self.all(sql, (), |row| Ok((row.get(0)?, row.get(1)?, row.json(2)?)))?;
        let policy = Policy::load(self, actor, None)?;
        for (key, id, record) in binned {
            if policy.role_on(Scope::Book(key)) >= Some(Role::Approver) {
                known.add(&record, id, true);
            }
        }
        Ok(known)
    }

    /// The key of the work that was added last.
    pub(super) fn newest_work(&self) -> Result<i64> {
        self.one("SELECT COALESCE(MAX(id), 0) FROM books", ())
    }

    /// Adds to `known` the works after `newest` that `actor` may list. With this, a write need not
    /// read the whole catalogue to learn what others added while it was being prepared.
    pub(super) fn add_works_since(
        &self,
        actor: &Actor,
        newest: i64,
        known: &mut KnownWorks,
    ) -> Result<()> {
        for book in self.books_where(actor, Right::List, "own.id > ?1", [newest])? {
            known.add(&self.description(&book)?, book.id, false);
        }
        Ok(())
    }
}

impl Library {
    /// For those of `items` that `actor` may know to be the same as another work: that work, by their ids.
    pub fn originals<'i>(
        &self,
        actor: &Actor,
        items: impl IntoIterator<Item = &'i Item>,
    ) -> Result<HashMap<String, Original>> {
        let mut items = items.into_iter().peekable();
        if items.peek().is_none() {
            return Ok(HashMap::new());
        }
        let known = self.db.read(|db| db.known_works(actor))?;
        let original = |Item { book, record, .. }: &Item| {
            Some((book.id.clone(), known.original_of(record, Some(&book.id))?))
        };
        Ok(items.filter_map(original).collect())
    }
}
