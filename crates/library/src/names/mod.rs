//! The people, places, organisations and dates of the library, and where they are mentioned.

mod exchange;
mod identity;
mod lists;
mod mentions;
mod reconcile;
mod register;

pub use exchange::RegisterFormat;
pub use identity::Name;
pub(crate) use identity::{Sighting, key_of, kind_of, register, sightings};
pub(crate) use lists::IN_ORDER;
pub use lists::{Listed, NameListing};
pub use mentions::{Mentions, PageMentions};
pub use reconcile::Suggestion;
pub use register::Dossier;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::Result;
use crate::db::{Db, Json, int};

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

    /// The entry of the library's register or of the book's that `sighting` means, if there is one.
    fn entry_of(&self, book: i64, sighting: &Sighting) -> Result<Option<Name>> {
        let sql = "SELECT details FROM entries WHERE book = ?1 AND id = ?2";
        let own = sighting
            .pointer
            .as_ref()
            .map(|id| self.first(sql, (book, id), |row| row.json::<Name>(0)));
        let own = own.transpose()?.flatten().filter(|entry| entry.kind == sighting.name.kind);
        Ok(self
            .registered(&self.follow(book, &own.as_ref().unwrap_or(&sighting.name).id)?)?
            .or(own))
    }

    /// Whom or what `sighting` means.
    pub fn resolve(&self, book: i64, sighting: &Sighting) -> Result<Name> {
        Ok(self.entry_of(book, sighting)?.unwrap_or_else(|| sighting.name.clone()))
    }

    /// Replaces what is recorded of the names on `pages`.
    pub fn record_names<'s>(
        &self,
        book: i64,
        pages: impl Iterator<Item = (usize, impl Iterator<Item = &'s Sighting>)>,
    ) -> Result<()> {
        // For each name: the change in its mentions, its details, and whether the register gave them.
        let mut changes: FxHashMap<i64, (i64, Option<(Name, bool)>)> = FxHashMap::default();
        // Each look-up may be a round trip to a server.
        let mut entries = FxHashMap::default();
        for (page, sightings) in pages {
            let sql =
                "DELETE FROM page_names WHERE book = ?1 AND page = ?2 RETURNING name, mentions";
            for (key, count) in
                self.all(sql, [book, int(page)], |row| <(i64, i64)>::try_from(row))?
            {
                changes.entry(key).or_default().0 -= count;
            }
            let mut counts: FxHashMap<i64, i64> = FxHashMap::default();
            for sighting in sightings {
                let entry = match entries.entry((&sighting.pointer, &sighting.name.id)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(slot) => slot.insert(self.entry_of(book, sighting)?),
                };
                let key = key_of(&entry.as_ref().unwrap_or(&sighting.name).id);
                *counts.entry(key).or_default() += 1;
                let (count, details) = changes.entry(key).or_default();
                *count += 1;
                match entry {
                    Some(entry)
                        if details
                            .as_ref()
                            .is_some_and(|(own, listed)| *listed && own == entry) => {}
                    Some(entry) => *details = Some((entry.clone(), true)),
                    None => _ = details.get_or_insert_with(|| (sighting.name.clone(), false)),
                }
            }
            for (key, count) in counts {
                self.run(
                    "INSERT INTO page_names VALUES (?1, ?2, ?3, ?4)",
                    [book, int(page), key, count],
                )?;
            }
        }
        for (key, (change, details)) in changes {
            let sql = "UPDATE book_names SET mentions = mentions + ?3 WHERE book = ?1 AND name = ?2 RETURNING mentions";
            let count = self.first(sql, [book, key, change], |row| row.get(0))?.unwrap_or(change);
            // Without a register, the first spelling stands for as long as it is mentioned.
            let details = details.filter(|(_, listed)| *listed || count == change);
            if count <= 0 || details.is_some() {
                self.run("DELETE FROM book_names WHERE book = ?1 AND name = ?2", [book, key])?;
            }
            if let Some((name, _)) = details {
                let values = (
                    key,
                    book,
                    name.kind.key(),
                    name.sort_key(),
                    name.location.is_some(),
                    count,
                    Json(&name),
                );
                self.run("INSERT INTO book_names VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?1)", values)?;
            }
        }
        Ok(())
    }
}
