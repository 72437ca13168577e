//! What each book says of its names, and on which pages. The register changes none of it, but for
//! which name a book's mentions count.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{ALL_BOOKS, Name, Sighting, key_of};
use crate::Result;
use crate::db::{Db, Json, int};

/// A book that has a name in its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameHolder {
    pub book: i64,
    /// The key of the name that its mentions count for.
    pub entry: i64,
}

/// What the pages that are being recorded change about one name.
#[derive(Default)]
struct NameChange {
    removed: i64,
    added: i64,
    details: Option<Name>,
    /// Whether the book's register gave the details.
    is_listed: bool,
}

impl Db<'_> {
    /// A book's register, by the ids that its tags point to.
    pub fn entries(&self, book: i64) -> Result<FxHashMap<String, Name>> {
        let sql = "SELECT id, details FROM entries WHERE book = ?1";
        Ok(self.all(sql, [book], |row| Ok((row.get(0)?, row.json(1)?)))?.into_iter().collect())
    }

    pub fn set_entry(&self, book: i64, id: &str, name: Option<&Name>) -> Result<()> {
        self.run("DELETE FROM entries WHERE book = ?1 AND id = ?2", (book, id))?;
        if let Some(name) = name {
            self.run("INSERT INTO entries VALUES (?1, ?2, ?3)", (book, id, Json(name)))?;
        }
        Ok(())
    }

    /// The entry of the book's register that `sighting` points to, if there is one.
    fn entry_of(&self, book: i64, sighting: &Sighting) -> Result<Option<Name>> {
        let Some(id) = &sighting.pointer else { return Ok(None) };
        let sql = "SELECT details FROM entries WHERE book = ?1 AND id = ?2";
        let entry = self.first(sql, (book, id), |row| row.json::<Name>(0))?;
        Ok(entry.filter(|entry| entry.kind == sighting.name.kind))
    }

    /// What `book` itself says that `sighting` means.
    pub(super) fn written_name(&self, book: i64, sighting: &Sighting) -> Result<Name> {
        Ok(self.entry_of(book, sighting)?.unwrap_or_else(|| sighting.name.clone()))
    }

    /// The key of the name that `sighting` counts for.
    pub fn key_of_sighting(&self, book: i64, sighting: &Sighting) -> Result<i64> {
        Ok(key_of(&self.follow(book, &self.written_name(book, sighting)?.id)?))
    }

    /// What `book` says of the name with the key `key`, which it has.
    pub(crate) fn details(&self, book: i64, key: i64) -> Result<Name> {
        let sql = "SELECT details FROM book_names WHERE book = ?1 AND name = ?2";
        self.one(sql, [book, key]).map(|Json(name)| name)
    }

    pub(crate) fn holders_of(&self, id: &str) -> Result<Vec<NameHolder>> {
        let sql = "SELECT book, entry FROM book_names WHERE name = ?1 ORDER BY book";
        self.all(sql, [key_of(id)], |row| Ok(NameHolder { book: row.get(0)?, entry: row.get(1)? }))
    }

    /// The id that has the key `entry`, if the register has anything to say of that name.
    pub(super) fn registered_id(&self, entry: i64) -> Result<Option<String>> {
        let sql = "SELECT id FROM register WHERE entry = ?1 LIMIT 1";
        let id: Option<String> = self.first(sql, [entry], |row| row.get(0))?;
        id.map(|id| self.follow(ALL_BOOKS, &id)).transpose()
    }

    pub(super) fn id_with_key(&self, entry: i64) -> Result<Option<String>> {
        if let Some(id) = self.registered_id(entry)? {
            return Ok(Some(id));
        }
        let sql = "SELECT book, details FROM book_names WHERE entry = ?1 LIMIT 1";
        let written = self.first(sql, [entry], |row| Ok((row.get(0)?, row.json::<Name>(1)?)))?;
        written.map(|(book, name)| self.follow(book, &name.id)).transpose()
    }

    /// Replaces what is recorded of the names on `pages`.
    pub fn record_names<'s>(
        &self,
        book: i64,
        pages: impl Iterator<Item = (usize, impl Iterator<Item = &'s Sighting>)>,
    ) -> Result<()> {
        let mut changes: FxHashMap<i64, NameChange> = FxHashMap::default();
        // Each look-up may be a round trip to a server.
        let mut entries = FxHashMap::default();
        for (page, sightings) in pages {
            let sql =
                "DELETE FROM page_names WHERE book = ?1 AND page = ?2 RETURNING name, mentions";
            for (key, count) in
                self.all(sql, [book, int(page)], |row| <(i64, i64)>::try_from(row))?
            {
                changes.entry(key).or_default().removed += count;
            }
            let mut counts: FxHashMap<i64, i64> = FxHashMap::default();
            for sighting in sightings {
                let entry = match entries.entry((&sighting.pointer, sighting.name.kind)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(slot) => slot.insert(self.entry_of(book, sighting)?),
                };
                let name = entry.as_ref().unwrap_or(&sighting.name);
                let key = key_of(&name.id);
                *counts.entry(key).or_default() += 1;
                let change = changes.entry(key).or_default();
                change.added += 1;
                if change.details.is_none() || (entry.is_some() && !change.is_listed) {
                    (change.details, change.is_listed) = (Some(name.clone()), entry.is_some());
                }
            }
            for (key, count) in counts {
                self.run(
                    "INSERT INTO page_names VALUES (?1, ?2, ?3, ?4)",
                    [book, int(page), key, count],
                )?;
            }
        }
        changes.into_iter().try_for_each(|(key, change)| self.record_change(book, key, change))
    }

    fn record_change(&self, book: i64, key: i64, change: NameChange) -> Result<()> {
        let NameChange { removed, added, details, is_listed } = change;
        let sql = "UPDATE book_names SET mentions = mentions + ?3 WHERE book = ?1 AND name = ?2 RETURNING mentions";
        let count =
            self.first(sql, [book, key, added - removed], |row| row.get(0))?.unwrap_or(added);
        // Without an entry, the first spelling stands for as long as other pages have the name.
        let details = details.filter(|_| is_listed || count == added);
        if count <= 0 || details.is_some() {
            self.run("DELETE FROM book_names WHERE book = ?1 AND name = ?2", [book, key])?;
        }
        let Some(name) = details else { return Ok(()) };
        let entry = key_of(&self.follow(book, &name.id)?);
        let (kind, located) = (name.kind.key(), name.location.is_some());
        let values = (key, book, kind, name.sort_key(), located, count, Json(&name), entry);
        self.run("INSERT INTO book_names VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)", values).map(drop)
    }
}
