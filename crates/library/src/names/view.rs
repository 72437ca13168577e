//! Names as one audience may know them.
//!
//! A merged name is put together whenever it is asked for, from those of its parts that the audience
//! can read of. So neither its details nor its id tell of a book that is kept from them.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;
use tei::NameKind;

use super::{ALL_BOOKS, EntryOrigin, LinkReason, Name, Sighting, StoredEntry, key_of};
use crate::db::Db;
use crate::{Actor, Book, Error, Result, Right, Role, if_allowed};

/// Beyond so many books, it is quicker to list all that may be read than to ask about each.
const MAX_SINGLE_CHECKS: usize = 16;

/// The texts that someone may read, found out as they are asked about.
struct ReadableBooks<'a> {
    actor: &'a Actor,
    answers: RefCell<FxHashMap<i64, bool>>,
    is_complete: Cell<bool>,
}

impl<'a> ReadableBooks<'a> {
    fn of(actor: &'a Actor) -> Self {
        Self { actor, answers: RefCell::default(), is_complete: Cell::new(false) }
    }

    fn complete(&self, books: &[Book]) {
        self.answers.borrow_mut().extend(books.iter().map(|book| (book.key, true)));
        self.is_complete.set(true);
    }

    fn has(&self, db: &Db<'_>, key: i64) -> Result<bool> {
        if !self.is_complete.get() && self.answers.borrow().len() >= MAX_SINGLE_CHECKS {
            self.complete(&db.books(self.actor, Right::Read)?);
        }
        let known = self.answers.borrow().get(&key).copied();
        if known.is_some() || self.is_complete.get() {
            return Ok(known == Some(true));
        }
        let id: String = db.one("SELECT slug FROM books WHERE id = ?1", [key.abs()])?;
        let book = if_allowed(db.book(self.actor, &id, Right::List))?;
        let answer =
            book.is_some_and(|book| book.key == key && book.right >= Right::Read && book.pages > 0);
        self.answers.borrow_mut().insert(key, answer);
        Ok(answer)
    }

    fn first(&self, db: &Db<'_>, keys: impl IntoIterator<Item = i64>) -> Result<Option<i64>> {
        for key in keys {
            if self.has(db, key)? {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }
}

/// One of the names that were merged, with only its own details.
#[derive(Clone, Debug)]
pub(super) struct NamePart {
    pub name: Name,
    omitted: Vec<String>,
}

/// The first of `parts`, with the details of the others.
pub(super) fn combine(parts: &[NamePart]) -> Option<Name> {
    let NamePart { mut name, mut omitted } = parts.first()?.clone();
    for part in &parts[1..] {
        name.absorb(&part.name, &omitted);
        omitted.extend(part.omitted.iter().cloned());
    }
    Some(name)
}

pub(crate) struct NameView<'v> {
    pub(super) db: &'v Db<'v>,
    readable: ReadableBooks<'v>,
    /// The books whose words come first, where several have one name.
    preferred: Option<ReadableBooks<'v>>,
    combined: RefCell<FxHashMap<String, Option<Name>>>,
}

impl<'v> NameView<'v> {
    pub fn new(db: &'v Db<'v>, actor: &'v Actor) -> Self {
        Self {
            db,
            readable: ReadableBooks::of(actor),
            preferred: None,
            combined: RefCell::default(),
        }
    }

    /// `books` are all that `actor` may read.
    pub fn with_books(db: &'v Db<'v>, actor: &'v Actor, books: &[Book]) -> Self {
        let view = Self::new(db, actor);
        view.readable.complete(books);
        view
    }

    /// What every reader of the text `book` may know.
    pub fn for_readers_of(db: &'v Db<'v>, book: i64) -> Self {
        let view = Self::new(db, &Actor::Visitor);
        view.readable.answers.borrow_mut().insert(book, true);
        view
    }

    /// For a file that `actor` takes away. That of a public book may be handed to anyone.
    pub fn for_export(db: &'v Db<'v>, actor: &'v Actor, book: &Book) -> Result<Self> {
        let public = Self::new(db, &Actor::Visitor);
        Ok(if public.readable.has(db, book.key)? { public } else { Self::new(db, actor) })
    }

    /// For changing the register. What is saved there is published with the name, so it starts from
    /// what a public book says.
    pub fn for_editing(db: &'v Db<'v>) -> Self {
        let preferred = Some(ReadableBooks::of(&Actor::Visitor));
        Self { preferred, ..Self::new(db, &Actor::Operator) }
    }

    fn knows_register(&self) -> bool {
        self.readable.actor.role() >= Some(Role::Editor)
    }

    /// Whether the audience reads a book that has the name `id`, by its words, an outside address or
    /// a link that was made for that book.
    fn reads_of(&self, id: &str) -> Result<bool> {
        let mut books: Vec<_> = self.db.holders_of(id)?.iter().map(|holder| holder.book).collect();
        for link in self.db.links_where("id = ?1", [id])? {
            match link.reason {
                LinkReason::Merge => {}
                LinkReason::Address => {
                    books.extend(self.db.holders_of(&link.source)?.iter().map(|holder| holder.book))
                }
                LinkReason::Separation | LinkReason::Work => books.extend([link.book, -link.book]),
            }
        }
        Ok(self.readable.first(self.db, books)?.is_some())
    }

    /// What a readable book says of `id`, where that counts for the name with the key `entry`.
    fn as_written(&self, id: &str, entry: i64) -> Result<Option<Name>> {
        let holders = self.db.holders_of(id)?;
        let books = holders.iter().filter(|holder| holder.entry == entry).map(|holder| holder.book);
        for readable in self.preferred.iter().chain([&self.readable]) {
            if let Some(book) = readable.first(self.db, books.clone())? {
                return self.db.details(book, key_of(id)).map(Some);
            }
        }
        Ok(None)
    }

    /// An author's namesake may have no entry. Then it is spelt as in a work that was linked to it.
    fn as_linked(&self, id: &str) -> Result<Option<Name>> {
        for link in self.db.links_where("id = ?1 AND book <> 0", [id])? {
            let books = self.db.holders_of(&link.source)?.into_iter().map(|holder| holder.book);
            let books = books.filter(|book| book.abs() == link.book);
            if let Some(book) = self.readable.first(self.db, books)? {
                let written = self.db.details(book, key_of(&link.source))?;
                return Ok(Some(Name { id: id.into(), ..written.bare() }));
            }
        }
        Ok(None)
    }

    fn part(&self, id: &str, entry: i64) -> Result<Option<NamePart>> {
        let stored = self.db.stored_entry(id)?;
        if stored.as_ref().is_none_or(|stored| stored.is_placeholder())
            && let Some(name) = self.as_written(id, entry)?
        {
            return Ok(Some(NamePart { name, omitted: Vec::new() }));
        }
        let Some(stored) = stored else {
            return Ok(self.as_linked(id)?.map(|name| NamePart { name, omitted: Vec::new() }));
        };
        let is_known = self.knows_register()
            || stored.origin == EntryOrigin::Independent
            || self.reads_of(id)?;
        let name = if is_known { self.without_hidden(&stored, None)? } else { None };
        Ok(name.map(|name| NamePart { name, omitted: stored.omitted }))
    }

    /// An entry without what it borrowed from books that the audience may not read. They may know the
    /// name as `known` from elsewhere. Nothing, if they know no spelling of it.
    fn without_hidden(&self, stored: &StoredEntry, known: Option<&Name>) -> Result<Option<Name>> {
        let (mut name, mut hidden) = (stored.name.clone(), stored.borrowed.clone());
        if hidden.is_empty() || self.knows_register() {
            return Ok(Some(name));
        }
        let mut spelling = None;
        let mut learn = |written: &Name, hidden: &mut Vec<String>| {
            let shown = written.details();
            hidden.retain(|detail| !shown.contains(detail));
            spelling.get_or_insert_with(|| written.name.clone());
        };
        known.into_iter().for_each(|known| learn(known, &mut hidden));
        let by_address = self.db.links_where("id = ?1 AND reason = 'address'", [&name.id])?;
        for id in [&name.id].into_iter().chain(by_address.iter().map(|link| &link.source)) {
            for holder in self.db.holders_of(id)? {
                if !hidden.is_empty() && self.readable.has(self.db, holder.book)? {
                    learn(&self.db.details(holder.book, key_of(id))?, &mut hidden);
                }
            }
        }
        name.remove_details(&hidden);
        match hidden.contains(&name.name) {
            true => Ok(spelling.map(|spelling| Name { name: spelling, ..name })),
            false => Ok(Some(name)),
        }
    }

    /// The register's entry for the author `id`, whom a record that the audience can see calls `written`.
    pub fn entry_of_author(&self, id: &str, written: &Name) -> Result<Option<Name>> {
        let stored = self.db.stored_entry(id)?;
        stored.map_or(Ok(None), |stored| self.without_hidden(&stored, Some(written)))
    }

    /// What the audience knows of `id` and of each name that was merged into it.
    pub(super) fn parts(&self, id: &str) -> Result<Vec<NamePart>> {
        let entry = key_of(&self.db.follow(ALL_BOOKS, id)?);
        let ids = self.db.merged_ids(id)?;
        ids.iter().filter_map(|id| self.part(id, entry).transpose()).collect()
    }

    /// The name `id` with those that were merged into it. If the audience does not know of `id`
    /// itself, it has the id and spelling of one that they do.
    pub fn name(&self, id: &str) -> Result<Option<Name>> {
        if let Some(name) = self.combined.borrow().get(id) {
            return Ok(name.clone());
        }
        let name = combine(&self.parts(id)?);
        self.combined.borrow_mut().insert(id.into(), name.clone());
        Ok(name)
    }

    /// The name that someone who gives `id` means, unless they cannot know that id.
    pub fn find(&self, id: &str) -> Result<Option<FoundName>> {
        let survivor = self.db.follow(ALL_BOOKS, id)?;
        let key = key_of(&survivor);
        if !self.knows_register() && self.part(id, key)?.is_none() {
            return Ok(None);
        }
        Ok(self.name(&survivor)?.map(|name| FoundName { key, name }))
    }

    /// Whether all that is known of the name `id` comes from books that the audience may not read.
    pub fn is_hidden(&self, id: &str) -> Result<bool> {
        Ok(!self.knows_register()
            && !self.db.holders_of(id)?.is_empty()
            && self.part(id, key_of(id))?.is_none())
    }

    /// The name that mentions with the key `entry` count for.
    pub fn name_with_key(&self, entry: i64) -> Result<Option<Name>> {
        self.db.id_with_key(entry)?.map_or(Ok(None), |id| self.name(&id))
    }

    /// Whom or what `sighting` in `book` means.
    pub fn resolve(&self, book: i64, sighting: &Sighting) -> Result<Name> {
        let written = self.db.written_name(book, sighting)?;
        let id = self.db.follow(book, &written.id)?;
        if id == written.id && self.db.stored_entry(&id)?.is_none() {
            return Ok(written);
        }
        Ok(self.name(&id)?.unwrap_or(written))
    }

    /// The person, place or organisation that `id` has become, without the details of merged names.
    pub(super) fn current(&self, id: &str) -> Result<Name> {
        let id = self.db.follow(ALL_BOOKS, id)?;
        let name = self.part(&id, key_of(&id))?.map(|part| part.name);
        name.filter(|name| name.kind != NameKind::Date).ok_or(Error::NotFound("name"))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct FoundName {
    /// What its mentions count for, in the database and the search index.
    pub key: i64,
    pub name: Name,
}

/// Names that are about to be copied into a book or an entry. They come without the details of merged
/// names, which the readers of the copy might not be allowed.
impl Db<'_> {
    pub fn current(&self, id: &str) -> Result<Name> {
        NameView::for_editing(self).current(id)
    }

    /// The name with the key `key`, if any of `books` mentions it.
    pub fn name_in(&self, books: &[Book], key: i64) -> Result<Option<Name>> {
        let sql = "SELECT book, entry FROM book_names WHERE entry = ?1 OR name = ?1
            ORDER BY entry <> ?1, book";
        let rows = self.all(sql, [key], |row| <(i64, i64)>::try_from(row))?;
        let held = rows.into_iter().find(|(key, _)| books.iter().any(|book| book.key == *key));
        let Some(id) = held.map_or(Ok(None), |(_, entry)| self.id_with_key(entry))? else {
            return Ok(None);
        };
        let parts = NameView::with_books(self, &Actor::Visitor, books).parts(&id)?;
        Ok(parts.into_iter().next().map(|part| part.name))
    }

    /// Up to `limit` names of the register that `actor` may know, and of which an entry `fits`.
    pub fn register_matching(
        &self,
        actor: &Actor,
        kind: NameKind,
        limit: usize,
        fits: impl Fn(&Name) -> bool,
    ) -> Result<Vec<Name>> {
        let sql = "SELECT details FROM register WHERE kind = ?1 ORDER BY id";
        let entries: Vec<Name> = self.all(sql, [kind.key()], |row| row.json(0))?;
        let (view, mut found) = (NameView::new(self, actor), Vec::new());
        for entry in entries.iter().filter(|entry| fits(entry)) {
            if found.len() == limit {
                break;
            }
            let parts = view.parts(&self.follow(ALL_BOOKS, &entry.id)?)?;
            if parts.iter().any(|part| part.name.id == entry.id) && !found.contains(&parts[0].name)
            {
                found.push(parts[0].name.clone());
            }
        }
        Ok(found)
    }
}

/// Names as every reader of one book may know them.
impl Db<'_> {
    pub fn resolve(&self, book: i64, sighting: &Sighting) -> Result<Name> {
        NameView::for_readers_of(self, book).resolve(book, sighting)
    }

    /// What the register makes of the name `id` in `book`, if it has anything to say of it.
    pub fn registered_in(&self, book: i64, id: &str) -> Result<Option<Name>> {
        let id = self.follow(book, id)?;
        match self.stored_entry(&id)? {
            Some(_) => NameView::for_readers_of(self, book).name(&id),
            None => Ok(None),
        }
    }
}
