//! The rows of the library's register.

use tei::NameKind;

use super::{ALL_BOOKS, Name, key_of};
use crate::Result;
use crate::access::worded;
use crate::db::{Db, Json};

worded! {
    /// How an entry came to be, which decides who may know of it.
    EntryOrigin {
        /// An editor entered it, and no book had the name. It is no secret.
        Independent = "independent",
        /// An editor described a name of the books. It is for those who can read one of them.
        Mentioned = "mentioned",
        /// It only keeps the spelling of a name that a merge or a separation needs.
        Placeholder = "placeholder",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StoredEntry {
    /// With none of the details that merged names bring.
    pub name: Name,
    pub origin: EntryOrigin,
    /// Details of merged names that an editor took out.
    pub omitted: Vec<String>,
    /// Those of its details that came from a book, and are only for those who can read one that has them.
    pub borrowed: Vec<String>,
}

impl StoredEntry {
    pub fn is_placeholder(&self) -> bool {
        self.origin == EntryOrigin::Placeholder
    }
}

impl Db<'_> {
    pub(crate) fn stored_entry(&self, id: &str) -> Result<Option<StoredEntry>> {
        let sql = "SELECT details, origin, omitted, borrowed FROM register WHERE id = ?1";
        self.first(sql, [id], |row| {
            Ok(StoredEntry {
                name: row.json(0)?,
                origin: row.word(1)?,
                omitted: row.json(2)?,
                borrowed: row.json(3)?,
            })
        })
    }

    pub(crate) fn store_entry(&self, entry: &StoredEntry) -> Result<()> {
        let StoredEntry { name, origin, omitted, borrowed } = entry;
        let key = key_of(&self.follow(ALL_BOOKS, &name.id)?);
        let sql = "INSERT INTO register VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)
            ON CONFLICT (id) DO UPDATE SET details = ?3, entry = ?4, sort = ?5, origin = ?6, omitted = ?7, borrowed = ?8";
        let (kind, sort) = (name.kind.key(), name.sort_key());
        self.run(
            sql,
            (&name.id, kind, Json(name), key, sort, origin.key(), Json(omitted), Json(borrowed)),
        )
        .map(drop)
    }

    pub fn registered(&self, id: &str) -> Result<Option<Name>> {
        Ok(self.stored_entry(id)?.map(|entry| entry.name))
    }

    /// The entries of `kind` that were not merged into others.
    pub fn register_of(&self, kind: NameKind) -> Result<Vec<Name>> {
        let sql = "SELECT details FROM register WHERE kind = ?1
            AND id NOT IN (SELECT own FROM register_links WHERE book = 0)
            AND (origin <> 'placeholder' OR id IN (SELECT id FROM register_links)) ORDER BY id";
        self.all(sql, [kind.key()], |row| row.json(0))
    }

    /// Those of them that an editor wrote.
    pub(super) fn described_names(&self, kind: NameKind) -> Result<Vec<Name>> {
        let sql = "SELECT details FROM register WHERE kind = ?1 AND origin <> 'placeholder'
            AND id NOT IN (SELECT own FROM register_links WHERE book = 0) ORDER BY id";
        self.all(sql, [kind.key()], |row| row.json(0))
    }

    /// The origin of an entry for `id` that is written at this moment.
    pub(crate) fn origin_of(&self, id: &str) -> Result<EntryOrigin> {
        let is_mentioned = !self.holders_of(id)?.is_empty()
            || !self.links_where("id = ?1 AND reason = 'separation'", [id])?.is_empty();
        Ok(if is_mentioned { EntryOrigin::Mentioned } else { EntryOrigin::Independent })
    }

    /// Stores what an editor says of `name`.
    pub fn enter(&self, name: &Name) -> Result<()> {
        let omitted = self.stored_entry(&name.id)?.map(|entry| entry.omitted);
        self.enter_omitting(name, omitted.unwrap_or_default())
    }

    /// What `name` repeats of the books that have it. A book may also have copied from the `former` entry.
    fn borrowed_details(&self, name: &Name, former: Option<&StoredEntry>) -> Result<Vec<String>> {
        let mut in_books = Vec::new();
        for holder in self.holders_of(&name.id)? {
            in_books.extend(self.details(holder.book, key_of(&name.id))?.details());
        }
        if let Some(former) = former.filter(|former| !former.is_placeholder()) {
            let entered = former.name.details();
            in_books.retain(|detail| !entered.contains(detail));
            in_books.extend(former.borrowed.iter().cloned());
        }
        Ok(name.details().into_iter().filter(|detail| in_books.contains(detail)).collect())
    }

    pub(super) fn enter_omitting(&self, name: &Name, omitted: Vec<String>) -> Result<()> {
        let former = self.stored_entry(&name.id)?;
        let origin = match former.as_ref().map(|entry| entry.origin) {
            Some(EntryOrigin::Independent) => EntryOrigin::Independent,
            _ => self.origin_of(&name.id)?,
        };
        let borrowed = self.borrowed_details(name, former.as_ref())?;
        self.store_entry(&StoredEntry { name: name.clone(), origin, omitted, borrowed })?;
        if former.is_none_or(|former| former.name.name != name.name) {
            // The search index holds the names of annotations.
            for id in self.merged_ids(&name.id)? {
                let holders = self.holders_of(&id)?;
                holders.iter().try_for_each(|holder| self.log_mentions(holder.book, &id))?;
            }
        }
        Ok(())
    }

    /// Makes sure that the register has a row for `name`.
    pub(crate) fn keep_placeholder(&self, name: &Name) -> Result<()> {
        if self.stored_entry(&name.id)?.is_some() {
            return Ok(());
        }
        let origin = EntryOrigin::Placeholder;
        self.store_entry(&StoredEntry {
            name: name.bare(),
            origin,
            omitted: Vec::new(),
            borrowed: Vec::new(),
        })
    }

    /// Removes the placeholder for `id`, unless a merge or a separation still needs it.
    pub(super) fn drop_placeholder(&self, id: &str) -> Result<()> {
        let sql = "DELETE FROM register WHERE id = ?1 AND origin = 'placeholder' AND NOT EXISTS (
            SELECT 1 FROM register_links WHERE register_links.id = ?1 OR (own = ?1 AND reason = 'merge'))";
        self.run(sql, [id]).map(drop)
    }
}
