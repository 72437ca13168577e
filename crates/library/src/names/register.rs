//! The library's own register. It lies over those of the books: their TEI stays as it is, and their
//! names are led to its entries by links, so that any merge can be taken back.

use std::collections::BTreeMap;

use tei::{Entry, NameKind};

use super::{Name, key_of};
use crate::db::{Db, Json};
use crate::text::{Excerpt, Facts};
use crate::{Actor, Book, Error, Library, Result, Right, Role};

/// A name, with what can be parted from it.
#[derive(Clone, Debug)]
pub struct Dossier {
    pub name: Name,
    /// The names that were merged into it.
    pub merged: Vec<Name>,
    pub books: Vec<Book>,
}

impl Db<'_> {
    /// What the name `id` in `book` has become, through any merges and separations.
    pub fn follow(&self, book: i64, id: &str) -> Result<String> {
        let (sql, mut id) = (
            "SELECT id FROM register_links WHERE own = ?1 AND book IN (0, ?2) ORDER BY book DESC",
            id.to_owned(),
        );
        // Links are never made to form a ring; the limit only guards against a damaged table.
        for _ in 0..100 {
            match self.first(sql, (&id, book.abs()), |row| row.get(0))? {
                Some(next) => id = next,
                None => break,
            }
        }
        Ok(id)
    }

    pub fn registered(&self, id: &str) -> Result<Option<Name>> {
        self.first("SELECT details FROM register WHERE id = ?1", [id], |row| row.json(0))
    }

    /// The entries of `kind` that were not merged into others.
    pub fn register_of(&self, kind: NameKind) -> Result<Vec<Name>> {
        let sql = "SELECT details FROM register WHERE kind = ?1 AND id NOT IN (SELECT own FROM register_links WHERE book = 0) ORDER BY id";
        self.all(sql, [kind.key()], |row| row.json(0))
    }

    /// A person, place or organisation as the register has it, or else as a book does.
    pub fn current(&self, id: &str) -> Result<Name> {
        let id = self.follow(0, id)?;
        let sql = "SELECT details FROM book_names WHERE name = ?1 ORDER BY book";
        let name = self.registered(&id)?.map_or_else(
            || self.first(sql, [key_of(&id)], |row| row.json::<Name>(0)),
            |own| Ok(Some(own)),
        )?;
        name.filter(|name| name.kind != NameKind::Date).ok_or(Error::NotFound("name"))
    }

    pub fn enter(&self, name: &Name) -> Result<()> {
        let sql =
            "INSERT INTO register VALUES (?1, ?2, ?3) ON CONFLICT (id) DO UPDATE SET details = ?3";
        self.run(sql, (&name.id, name.kind.key(), Json(name))).map(drop)
    }

    pub fn link(&self, own: &str, book: i64, id: &str) -> Result<()> {
        let sql = "INSERT INTO register_links VALUES (?1, ?2, ?3) ON CONFLICT (own, book) DO UPDATE SET id = ?3";
        self.run(sql, (own, book, id)).map(drop)
    }

    /// Works out the names afresh on every page that has any of `ids`, so that the mentions follow.
    pub(crate) fn recount(&self, ids: &[&str]) -> Result<()> {
        let mut pages = BTreeMap::<i64, std::collections::BTreeSet<usize>>::new();
        for id in ids {
            let own = self.all(
                "SELECT book, page FROM page_names WHERE name = ?1",
                [key_of(id)],
                |row| Ok((row.get(0)?, row.size(1)?)),
            )?;
            own.into_iter()
                .for_each(|(book, page)| _ = pages.entry(book).or_default().insert(page));
        }
        for (book, pages) in pages {
            for run in Vec::from_iter(pages).chunk_by(|a, b| a + 1 == *b) {
                Facts::store(
                    &Facts::of(&Excerpt::load(self, book, run[0]..=run[run.len() - 1])?)?,
                    self,
                    book,
                )?;
                self.log(book, run[0]..=run[run.len() - 1])?;
            }
        }
        Ok(())
    }

    /// Stores `entry` as the name `id`, or without one under the id that its details give. Gives the
    /// ids whose mentions must be counted again, its own first.
    pub(super) fn describe(&self, id: Option<&str>, entry: Entry) -> Result<[String; 2]> {
        if entry.name.trim().is_empty() || entry.kind == NameKind::Date {
            return Err(Error::Refused(
                "an entry is a person, place or organisation, and needs a name".into(),
            ));
        }
        let mut name = Name::of(entry);
        let implied = name.id.clone();
        name.id = self.follow(0, id.unwrap_or(&implied))?;
        self.enter(&name)?;
        // A book that links to this entry copies its details, and so arrives under the id that they
        // give. Only an outside identifier makes it safe to lead that id here.
        if name.uri.is_some()
            && self.follow(0, &implied)? == implied
            && implied != name.id
            && self.registered(&implied)?.is_none()
        {
            self.link(&implied, 0, &name.id)?;
        }
        Ok([name.id, implied])
    }
}

impl Library {
    pub fn dossier(&self, actor: &Actor, id: &str) -> Result<Dossier> {
        actor.require(Role::Editor)?;
        self.db.read(|db| {
            let name = db.current(id)?;
            let sql = "SELECT details FROM register_links JOIN register ON register.id = own WHERE register_links.id = ?1 AND book = 0 ORDER BY own";
            let holders: Vec<i64> = db.all("SELECT book FROM book_names WHERE name = ?1", [key_of(&name.id)], |row| row.get(0))?;
            let mut books = db.books(actor, Right::Read)?;
            books.retain(|book| holders.contains(&book.key));
            Ok(Dossier { merged: db.all(sql, [&name.id], |row| row.json(0))?, name, books })
        })
    }

    /// The names of `kind` that begin with `start`, whether or not a book mentions them.
    pub fn namesakes(&self, actor: &Actor, kind: NameKind, start: &str) -> Result<Vec<Name>> {
        actor.require(Role::Editor)?;
        let start = tei::fold(start.trim());
        let mut names: Vec<_> = self
            .names(actor, None, kind, &start, 30)?
            .names
            .into_iter()
            .map(|own| own.name)
            .collect();
        names.extend(self.db.read(|db| db.register_of(kind))?);
        names.retain(|name| {
            name.sort_key().starts_with(&start) || tei::fold(&name.name).starts_with(&start)
        });
        names.sort_by_cached_key(|name| (name.sort_key(), name.id.clone()));
        names.dedup_by(|a, b| a.id == b.id);
        names.truncate(30);
        Ok(names)
    }

    /// Says for the whole library who or what the name `id` is.
    pub fn describe_name(&self, actor: &Actor, id: &str, entry: Entry) -> Result<()> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let Name { id, kind, key, .. } = db.current(id)?;
            let [own, implied] = db.describe(Some(&id), Entry { kind, key, ..entry })?;
            db.recount(&[&own, &implied])
        })
    }

    /// Makes every mention of `from` one of `into`, which takes on its spelling and whatever details it lacks.
    pub fn merge_names(&self, actor: &Actor, from: &str, into: &str) -> Result<()> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let (from, mut into) = (db.current(from)?, db.current(into)?);
            if from.id == into.id || from.kind != into.kind {
                return Err(Error::Refused(
                    "only two different names of one kind can be merged".into(),
                ));
            }
            let spellings = [&from.name]
                .into_iter()
                .chain(&from.variants)
                .filter(|own| **own != into.name && !into.variants.contains(own));
            into.variants.extend(spellings.cloned().collect::<Vec<_>>());
            let uris = from
                .uri
                .iter()
                .chain(&from.also)
                .filter(|own| into.uri.as_ref() != Some(own) && !into.also.contains(own));
            into.also.extend(uris.cloned().collect::<Vec<_>>());
            (into.note, into.location) =
                (into.note.or(from.note.clone()), into.location.or(from.location));
            // If one book's mentions had been parted from the other name, they are now back.
            for (own, book) in
                db.all("SELECT own, book FROM register_links WHERE book <> 0", (), |row| {
                    <(String, i64)>::try_from(row)
                })?
            {
                if [&from.id, &into.id].contains(&&db.follow(0, &own)?)
                    && [&from.id, &into.id].contains(&&db.follow(book, &own)?)
                {
                    db.run("DELETE FROM register_links WHERE own = ?1 AND book = ?2", (own, book))?;
                }
            }
            db.enter(&from)?;
            db.enter(&into)?;
            db.link(&from.id, 0, &into.id)?;
            db.recount(&[&from.id, &into.id])
        })
    }

    /// Takes back the merge of the name `merged`, and with it the details that only it brought.
    pub fn unmerge_name(&self, actor: &Actor, merged: &str) -> Result<()> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let (own, mut into) =
                (db.registered(merged)?.ok_or(Error::NotFound("name"))?, db.current(merged)?);
            if db.run("DELETE FROM register_links WHERE own = ?1 AND book = 0", [merged])? == 0 {
                return Err(Error::Refused(format!(
                    "{merged} has not been merged into another name"
                )));
            }
            into.variants
                .retain(|spelling| *spelling != own.name && !own.variants.contains(spelling));
            into.also.retain(|uri| own.uri.as_ref() != Some(uri) && !own.also.contains(uri));
            into.note = into.note.filter(|note| own.note.as_ref() != Some(note));
            into.location = into.location.filter(|&point| own.location != Some(point));
            db.enter(&into)?;
            db.recount(&[&into.id])
        })
    }

    /// Makes the mentions of `id` in one book those of a namesake, and gives that one's id.
    pub fn separate_name(&self, actor: &Actor, id: &str, book: &str) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let (name, book) = (db.current(id)?, db.book(actor, book, Right::Edit)?);
            db.name_in(std::slice::from_ref(&book), key_of(&name.id))?
                .ok_or(Error::NotFound("mention"))?;
            let mut ids = (2..).map(|number| format!("{}-{number}", name.id));
            let id = ids.find(|id| db.current(id).is_err()).unwrap_or_default();
            db.enter(&Name { id: id.clone(), ..Name::of(Entry::new(name.kind, &*name.name)) })?;
            db.link(&name.id, book.key, &id)?;
            db.recount(&[&name.id]).map(|()| id)
        })
    }
}
