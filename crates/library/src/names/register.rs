//! The library's own register. It lies over those of the books: their TEI stays as it is, and their
//! names are led to its entries by links.

use tei::{Entry, NameKind};

use super::links::NameLink;
use super::view::combine;
use super::{ALL_BOOKS, LinkReason, Name, NameView, key_of};
use crate::db::Db;
use crate::{Actor, Book, Error, Library, Result, Right, Role, if_allowed};

const MAX_NAMESAKES: usize = 30;

/// A name, with what can be parted from it.
#[derive(Clone, Debug)]
pub struct Dossier {
    pub name: Name,
    /// The names that were merged into it.
    pub merged: Vec<Name>,
    /// Those that parted a book from it, and the one that made it.
    pub separations: Vec<Separation>,
    pub books: Vec<Book>,
    /// The details that visitors are not shown, though they see the name.
    pub withheld: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Separation {
    /// The id of the name that it made.
    pub namesake: String,
    pub book: Book,
}

impl Dossier {
    /// Changes whenever what the entry shows does.
    pub fn version(&self) -> String {
        crate::files::digest(self.name.details().join("\n").as_bytes())
    }
}

/// The id of a name of `kind` that a book gives `address`.
fn id_of_address(kind: NameKind, address: &str) -> String {
    Name::of(Entry { uri: Some(address.into()), ..Entry::new(kind, "") }).id
}

/// An address that was given to one name, and another name that has it.
#[derive(Clone, Debug)]
pub struct AddressClash {
    pub address: String,
    pub holder: Name,
}

impl NameView<'_> {
    /// The first address that `entry` adds to the name `id` and that is the identity of another name,
    /// or that one of `others` has.
    pub(super) fn address_clash(
        &self,
        id: &str,
        entry: &Entry,
        others: &[Name],
    ) -> Result<Option<AddressClash>> {
        let survivor = self.db.follow(ALL_BOOKS, id)?;
        let present = combine(&self.parts(&survivor)?);
        let implied = |address: &String| id_of_address(entry.kind, address);
        for address in entry.uri.iter().chain(&entry.also) {
            let wanted = implied(address);
            let has_it = |name: &&Name| name.addresses().any(|known| implied(known) == wanted);
            if present.iter().any(|name| has_it(&name)) {
                continue;
            }
            for id in others.iter().filter(has_it).map(|name| &name.id).chain([&wanted]) {
                let holder = if_allowed(self.current(id))?;
                if let Some(holder) = holder.filter(|holder| holder.id != survivor) {
                    return Ok(Some(AddressClash { address: address.clone(), holder }));
                }
            }
        }
        Ok(None)
    }

    /// Stores `entry` as the name `id`. What it repeats of merged names stays theirs, so that it is
    /// not published with the entry, and goes if the merge is undone.
    pub(super) fn describe(&self, id: &str, entry: Entry) -> Result<()> {
        if entry.name.trim().is_empty() || entry.kind == NameKind::Date {
            return Err(Error::Refused(
                "an entry is a person, place or organisation, and needs a name".into(),
            ));
        }
        let (parts, mut name) = (self.parts(id)?, Name { id: id.into(), ..Name::of(entry) });
        let merged = parts.iter().filter(|part| part.name.id != id);
        let omitted = merged.flat_map(|part| part.name.details_left_out_of(&name)).collect();
        if let Some(whole) = combine(&parts) {
            name.remove_details(&whole.details_beyond(&parts[0].name));
        }
        self.db.link_address(&name)?;
        self.db.enter_omitting(&name, omitted)
    }
}

impl Db<'_> {
    /// Whether no book, entry or link has the name `id`.
    pub(super) fn is_unused(&self, id: &str) -> Result<bool> {
        Ok(self.holders_of(id)?.is_empty()
            && self.stored_entry(id)?.is_none()
            && self.links_where("own = ?1 OR id = ?1", [id])?.is_empty())
    }

    /// A book that links to an entry copies its address, and so arrives under the id that this gives.
    /// That id is led to `name`, which is about to be stored, for as long as it has the address.
    fn link_address(&self, name: &Name) -> Result<()> {
        let implied = |name: &Name| -> Vec<_> {
            name.addresses().map(|address| id_of_address(name.kind, address)).collect()
        };
        let (former, kept) = (self.registered(&name.id)?, implied(name));
        for id in former.iter().flat_map(implied).filter(|id| !kept.contains(id)) {
            let link = self.link_from(&id)?.filter(|link| link.target == name.id);
            if let Some(link) = link.filter(|link| link.reason == LinkReason::Address) {
                self.remove_link(&link)?;
            }
        }
        match kept.first().filter(|id| name.uri.is_some() && **id != name.id) {
            Some(id) if self.is_unused(id)? => {
                self.add_link(id, ALL_BOOKS, &name.id, LinkReason::Address)
            }
            _ => Ok(()),
        }
    }

    fn address_clash(&self, id: &str, entry: &Entry) -> Result<Option<AddressClash>> {
        let sql = "SELECT details FROM register WHERE kind = ?1 ORDER BY id";
        let others = self.all(sql, [entry.kind.key()], |row| row.json(0))?;
        NameView::for_editing(self).address_clash(id, entry, &others)
    }

    fn separations(&self, id: &str, books: &[Book]) -> Result<Vec<Separation>> {
        let mut links = self.links_where("id = ?1 AND reason = 'separation'", [id])?;
        for source in self.merged_ids(id)? {
            for link in self.links_where("own = ?1 AND reason = 'separation'", [&source])? {
                // One that was merged back parts nothing.
                if self.follow(ALL_BOOKS, &link.target)? != id {
                    links.push(link);
                }
            }
        }
        let separation = |link: NameLink| {
            let book = books.iter().find(|book| book.key == link.book)?.clone();
            Some(Separation { namesake: link.target, book })
        };
        Ok(links.into_iter().filter_map(separation).collect())
    }
}

impl Library {
    pub fn dossier(&self, actor: &Actor, id: &str) -> Result<Dossier> {
        actor.require(Role::Editor)?;
        self.db.read(|db| {
            let view = NameView::for_editing(db);
            let parts = view.parts(&view.current(id)?.id)?;
            let name = combine(&parts).ok_or(Error::NotFound("name"))?;
            let mut books = db.books(actor, Right::Read)?;
            let separations = db.separations(&name.id, &books)?;
            let sql = "SELECT book FROM book_names WHERE entry = ?1";
            let holders: Vec<i64> = db.all(sql, [key_of(&name.id)], |row| row.get(0))?;
            books.retain(|book| holders.contains(&book.key));
            let public = NameView::new(db, &Actor::Visitor).name(&name.id)?;
            Ok(Dossier {
                withheld: public.map(|public| name.details_beyond(&public)).unwrap_or_default(),
                merged: parts.into_iter().skip(1).map(|part| part.name).collect(),
                separations,
                name,
                books,
            })
        })
    }

    /// The names of `kind` that begin with `start`, whether or not a book mentions them.
    pub fn namesakes(&self, actor: &Actor, kind: NameKind, start: &str) -> Result<Vec<Name>> {
        actor.require(Role::Editor)?;
        let start = tei::fold(start.trim());
        let listing = self.names(actor, None, kind, &start, MAX_NAMESAKES)?;
        let mut names: Vec<_> = listing.names.into_iter().map(|listed| listed.name).collect();
        names.extend(self.db.read(|db| db.described_names(kind))?);
        names.retain(|name| {
            name.sort_key().starts_with(&start) || tei::fold(&name.name).starts_with(&start)
        });
        names.sort_by_cached_key(|name| (name.sort_key(), name.id.clone()));
        names.dedup_by(|a, b| a.id == b.id);
        names.truncate(MAX_NAMESAKES);
        Ok(names)
    }

    /// Why `entry` could not be saved as the name `id`, if that is for one of its addresses.
    pub fn address_clash(
        &self,
        actor: &Actor,
        id: &str,
        entry: &Entry,
    ) -> Result<Option<AddressClash>> {
        actor.require(Role::Editor)?;
        self.db.read(|db| db.address_clash(id, entry))
    }

    /// Says for the whole library who or what the name `id` is. An address that another name has is
    /// refused: whether the two are one is for a merge to say.
    pub fn describe_name(&self, actor: &Actor, id: &str, entry: Entry) -> Result<()> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let view = NameView::for_editing(db);
            let Name { id, kind, key, .. } = view.current(id)?;
            let entry = Entry { kind, key, ..entry };
            if let Some(AddressClash { address, holder }) = db.address_clash(&id, &entry)? {
                return Err(Error::Conflict(format!(
                    "nothing was saved, as “{}” has the address {address}; merge the two, or take the address out",
                    holder.name
                )));
            }
            view.describe(&id, entry)
        })
    }
}
