//! Collections, which nest. A book may be in any number of them.

mod paths;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::access::{Policy, Scope};
use crate::db::Db;
use crate::{Actor, Book, Error, Library, Result, Right, Role};

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Collection {
    #[serde(skip)]
    pub(crate) key: i64,
    pub id: String,
    pub title: String,
    pub description: String,
    pub parent: Option<String>,
    /// The ids of the books that the actor may list, here or further down, by title.
    pub books: Vec<String>,
    /// How many records without pages it has besides.
    pub records: usize,
    /// Whether its books are only for editors and for those who are granted it.
    #[serde(skip)]
    pub restricted: bool,
    /// The actor's role on it, in a list of all collections.
    #[serde(skip)]
    pub role: Option<Role>,
}

#[derive(Clone, Debug, Default, Deserialize, schemars::JsonSchema)]
pub struct CollectionChange {
    /// An id, or titles with slashes between.
    pub collection: String,
    pub title: Option<String>,
    pub description: Option<String>,
    /// Refuse to change a collection that is there already.
    #[serde(default)]
    pub new: bool,
}

impl Db<'_> {
    /// Every collection, by title, with those of `books` that it holds.
    pub fn collections(&self, books: &[Book]) -> Result<Vec<Collection>> {
        let sql = "SELECT own.id, own.slug, own.title, own.description, parent.slug
            FROM collections own LEFT JOIN collections parent ON parent.id = own.parent";
        let mut collections = self.all(sql, (), |row| {
            let (key, id, title, description, parent) = row.try_into()?;
            Ok(Collection {
                key,
                id,
                title,
                description,
                parent,
                books: Vec::new(),
                records: 0,
                restricted: false,
                role: None,
            })
        })?;
        collections.sort_by_cached_key(|collection| tei::fold(&collection.title));
        let by_id: FxHashMap<_, _> =
            collections.iter().map(|own| own.id.clone()).zip(0..).collect();
        let by_key: FxHashMap<_, _> = collections.iter().map(|own| own.key).zip(0..).collect();
        let mut direct: FxHashMap<i64, Vec<usize>> = FxHashMap::default();
        for (book, collection) in
            self.all("SELECT * FROM members", (), |row| <(i64, i64)>::try_from(row))?
        {
            direct.entry(book).or_default().extend(by_key.get(&collection));
        }
        for book in books {
            let parent = |&index: &usize| by_id.get(collections[index].parent.as_ref()?).copied();
            let lines = direct.get(&book.origin()).into_iter().flatten();
            let holders: FxHashSet<_> =
                lines.flat_map(|&own| std::iter::successors(Some(own), parent)).collect();
            holders.into_iter().for_each(|index| collections[index].books.push(book.id.clone()));
        }
        Ok(collections)
    }

    pub fn add_member(&self, book: i64, path: &str) -> Result<()> {
        let collection = self.make_collection(path)?;
        self.run("INSERT INTO members VALUES (?1, ?2) ON CONFLICT DO NOTHING", [book, collection])?;
        // A restriction that the book kept when it left a collection gives way to that of its new one.
        let policy = Policy::load(self, &Actor::Visitor, Some(book))?;
        if !policy.restrictions(Scope::Collection(collection)).is_empty() {
            self.put_restriction(Scope::Book(book), false)?;
        }
        Ok(())
    }

    /// Refuses unless `actor` has `role` on the collection `path`, or where it would be made.
    pub fn require_on(&self, actor: &Actor, path: &str, role: Role) -> Result<()> {
        let (policy, nearest) =
            (Policy::load(self, actor, Some(0))?, self.nearest_collection(path)?);
        let own = policy.role_on(nearest.map_or(Scope::Library, Scope::Collection));
        if own >= Some(role) { Ok(()) } else { actor.require(role) }
    }

    /// `collections` and all above them, nearest first.
    pub fn lineage(&self, mut collections: Vec<i64>) -> Result<Vec<i64>> {
        let mut next = 0;
        while let Some(&own) = collections.get(next) {
            let parent: Option<i64> =
                self.one("SELECT parent FROM collections WHERE id = ?1", [own])?;
            collections.extend(parent.filter(|parent| !collections.contains(parent)));
            next += 1;
        }
        Ok(collections)
    }

    pub fn memberships(&self, book: i64) -> Result<Vec<i64>> {
        self.all(
            "SELECT collection FROM members WHERE book = ?1 ORDER BY collection",
            [book],
            |row| row.get(0),
        )
    }
}

impl Library {
    /// The books and collections that `actor` may list. A collection shows only if one of its books
    /// does, or to those who work on all books or were given a part in it.
    pub fn catalogue(&self, actor: &Actor) -> Result<(Vec<Book>, Vec<Collection>)> {
        self.holdings(actor).map(|(books, collections, _)| (books, collections))
    }

    /// Likewise, with the number of records that have no pages.
    pub fn holdings(&self, actor: &Actor) -> Result<(Vec<Book>, Vec<Collection>, usize)> {
        let (mut books, mut collections) = self.everything(actor)?;
        let records = books.extract_if(.., |book| book.pages == 0).count();
        let ids: FxHashSet<_> = books.iter().map(|book| &book.id).collect();
        for collection in &mut collections {
            collection.records = collection.books.extract_if(.., |id| !ids.contains(id)).count();
        }
        Ok((books, collections, records))
    }

    /// As [`Self::catalogue`], with the records that have no pages among the books.
    pub(crate) fn everything(&self, actor: &Actor) -> Result<(Vec<Book>, Vec<Collection>)> {
        self.db.read(|db| {
            let books = db.works(actor, Right::List)?;
            let mut collections = db.collections(&books)?;
            let policy = Policy::load(db, actor, Some(0))?;
            for collection in &mut collections {
                let scope = Scope::Collection(collection.key);
                collection.role = policy.role_on(scope);
                collection.restricted = !policy.restrictions(scope).is_empty();
            }
            collections.retain(|collection| {
                !collection.books.is_empty()
                    || collection.role > Some(Role::Viewer).max(actor.role())
                    || actor.role() >= Some(Role::Editor)
            });
            Ok((books, collections))
        })
    }

    /// The collections that a book was put in.
    pub fn collections_of(&self, actor: &Actor, id: &str) -> Result<Vec<Collection>> {
        self.db.read(|db| {
            let own = db.memberships(db.book(actor, id, Right::List)?.origin())?;
            Ok(db
                .collections(&[])?
                .into_iter()
                .filter(|collection| own.contains(&collection.key))
                .collect())
        })
    }

    /// Makes the collection `path` if need be, changes what is given, and gives its id.
    pub fn describe_collection(&self, actor: &Actor, change: &CollectionChange) -> Result<String> {
        let path = &change.collection;
        self.db.write(|db| {
            db.require_on(actor, path, Role::Approver)?;
            let deed = match db.find_collection(path)? {
                Some(known) if change.new => {
                    return Err(Error::Conflict(format!(
                        "“{path}” names {}, which is there already",
                        db.in_words(Scope::Collection(known))?
                    )));
                }
                Some(_) => "Described",
                None => "Made",
            };
            db.audit(actor, None, format!("{deed} the collection {path}"))?;
            let sql = "UPDATE collections SET title = COALESCE(?2, title), description = COALESCE(?3, description)
                WHERE id = ?1 RETURNING slug";
            let title = change.title.as_deref().map(str::trim).filter(|title| !title.is_empty());
            let collection = db.make_collection(path)?;
            title.into_iter().try_for_each(|title| db.check_title_is_free(collection, title))?;
            db.one(sql, (collection, title, &change.description))
        })
    }

    /// Deletes a collection with its grants and settings. Its books go to the one above it, if any,
    /// and keep its embargo and its restriction.
    pub fn delete_collection(&self, actor: &Actor, path: &str) -> Result<()> {
        self.db.write(|db| {
            db.require_on(actor, path, Role::Approver)?;
            let collection = db.find_collection(path)?.ok_or(Error::NotFound("collection"))?;
            let name = db.in_words(Scope::Collection(collection))?;
            if db.one("SELECT COUNT(*) > 0 FROM collections WHERE parent = ?1", [collection])? {
                return Err(Error::Conflict(format!(
                    "{name} has collections in it; delete those first"
                )));
            }
            let parent: Option<i64> =
                db.one("SELECT parent FROM collections WHERE id = ?1", [collection])?;
            let books =
                db.all("SELECT book FROM members WHERE collection = ?1", [collection], |row| {
                    row.get(0)
                })?;
            for book in books {
                db.keeping_limits(actor, book, || {
                    db.run(
                        "DELETE FROM members WHERE book = ?1 AND collection = ?2",
                        [book, collection],
                    )?;
                    let sql = "INSERT INTO members VALUES (?1, ?2) ON CONFLICT DO NOTHING";
                    parent.into_iter().try_for_each(|parent| db.run(sql, [book, parent]).map(drop))
                })?;
            }
            db.forget_scope(Scope::Collection(collection))?;
            db.run("DELETE FROM collections WHERE id = ?1", [collection])?;
            db.audit(actor, None, format!("Deleted {name}"))
        })
    }

    /// Puts a book in the collection `path`, which is made if need be.
    pub fn add_to_collection(&self, actor: &Actor, id: &str, path: &str) -> Result<()> {
        self.place(actor, id, path, false).map(drop)
    }

    /// As [`Self::add_to_collection`]; with `only`, the book leaves all others. Gives remarks.
    pub(crate) fn place(
        &self,
        actor: &Actor,
        id: &str,
        path: &str,
        only: bool,
    ) -> Result<Vec<String>> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            db.require_on(actor, path, Role::Approver)?;
            let verb = if only { "Moved" } else { "Added" };
            db.audit(actor, Some(id), format!("{verb} it to the collection {path}"))?;
            db.keeping_limits(actor, book.key, || {
                db.run("DELETE FROM members WHERE book = ?1 AND ?2 = 1", (book.key, only))?;
                db.add_member(book.key, path)
            })
        })
    }

    /// Gives remarks on what the book keeps of the collection.
    pub fn take_from_collection(&self, actor: &Actor, id: &str, path: &str) -> Result<Vec<String>> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            db.audit(actor, Some(id), format!("Took it out of the collection {path}"))?;
            db.keeping_limits(actor, book.key, || {
                let sql = "DELETE FROM members WHERE book = ?1 AND collection = ?2";
                match db.run(sql, (book.key, db.find_collection(path)?))? {
                    0 => Err(Error::Refused(format!("{id} is not in the collection {path}"))),
                    _ => Ok(()),
                }
            })
        })
    }
}
