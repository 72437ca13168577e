//! Collections, which nest. A book may be in any number of them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::access::{Policy, Scope};
use crate::address::slug;
use crate::db::Db;
use crate::{Actor, Book, Error, Library, Result, Right, Role};

const DEEPEST: usize = 16;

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
}

impl Db<'_> {
    /// Every collection, by title, with those of `books` that it holds.
    pub fn collections(&self, books: &[Book]) -> Result<Vec<Collection>> {
        let sql = "SELECT own.id, own.slug, own.title, own.description, parent.slug
            FROM collections own LEFT JOIN collections parent ON parent.id = own.parent";
        let mut collections = self.all(sql, (), |row| {
            let (key, id, title, description, parent) = row.try_into()?;
            Ok(Collection { key, id, title, description, parent, books: Vec::new(), records: 0 })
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

    pub fn collection_key(&self, id: &str) -> Result<Option<i64>> {
        self.first("SELECT id FROM collections WHERE slug = ?1", [id], |row| row.get(0))
    }

    /// The collection that `path` names: by its id, or by titles with slashes between.
    pub fn find_collection(&self, path: &str) -> Result<Option<i64>> {
        self.collection_key(&slug(path))
    }

    /// As [`Self::find_collection`], but what is missing is made.
    pub fn make_collection(&self, path: &str) -> Result<i64> {
        if let Some(found) = self.find_collection(path)? {
            return Ok(found);
        }
        let (above, title) =
            path.trim().trim_end_matches('/').rsplit_once('/').unwrap_or(("", path));
        if slug(title).is_empty() || path.matches('/').count() >= DEEPEST {
            let rule = format!(
                "a collection needs a letter or figure in its title, and may be at most {DEEPEST} deep"
            );
            return Err(Error::Refused(format!("\"{path}\": {rule}")));
        }
        let parent = (!slug(above).is_empty()).then(|| self.make_collection(above)).transpose()?;
        let sql = "INSERT INTO collections (slug, parent, title, description) VALUES (?1, ?2, ?3, '') RETURNING id";
        self.one(sql, (slug(path), parent, title.trim().trim_end_matches('/')))
    }

    pub fn add_member(&self, book: i64, path: &str) -> Result<()> {
        let sql = "INSERT INTO members VALUES (?1, ?2) ON CONFLICT DO NOTHING";
        self.run(sql, [book, self.make_collection(path)?]).map(drop)
    }

    /// Refuses unless `actor` has `role` on the collection `path`, or where it would be made.
    pub fn require_on(&self, actor: &Actor, path: &str, role: Role) -> Result<()> {
        let (policy, nearest) =
            (Policy::load(self, actor, Some(0))?, self.nearest_collection(path)?);
        let own = policy.role_on(nearest.map_or(Scope::Library, Scope::Collection));
        if own >= Some(role) { Ok(()) } else { actor.require(role) }
    }

    /// The collection `path`, or if that is yet to be made, the nearest above it.
    pub fn nearest_collection(&self, path: &str) -> Result<Option<i64>> {
        let paths = path.rmatch_indices('/').map(|(at, _)| &path[..at]);
        [path]
            .into_iter()
            .chain(paths)
            .find_map(|path| self.find_collection(path).transpose())
            .transpose()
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
            collections.retain(|own| {
                !own.books.is_empty()
                    || policy.role_on(Scope::Collection(own.key))
                        > Some(Role::Viewer).max(actor.role())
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
    pub fn describe_collection(
        &self,
        actor: &Actor,
        path: &str,
        title: Option<&str>,
        description: Option<&str>,
    ) -> Result<String> {
        let sql = "UPDATE collections SET title = COALESCE(?2, title), description = COALESCE(?3, description)
            WHERE id = ?1 RETURNING slug";
        self.db.write(|db| {
            db.require_on(actor, path, Role::Approver)?;
            db.audit(actor, None, format!("Described the collection {path}"))?;
            db.one(
                sql,
                (
                    db.make_collection(path)?,
                    title.filter(|own| !own.trim().is_empty()),
                    description,
                ),
            )
        })
    }

    /// Puts a book in the collection `path`, which is made if need be.
    pub fn add_to_collection(&self, actor: &Actor, id: &str, path: &str) -> Result<()> {
        self.place(actor, id, path, false).map(drop)
    }

    /// As [`Self::add_to_collection`]; with `only`, the book leaves all others. Gives a remark.
    pub(crate) fn place(
        &self,
        actor: &Actor,
        id: &str,
        path: &str,
        only: bool,
    ) -> Result<Option<String>> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            db.require_on(actor, path, Role::Approver)?;
            db.run("DELETE FROM members WHERE book = ?1 AND ?2 = 1", (book.key, only))?;
            db.add_member(book.key, path)?;
            db.audit(
                actor,
                Some(id),
                format!("{} it to the collection {path}", if only { "Moved" } else { "Added" }),
            )?;
            db.keep_embargo(actor, &book)
        })
    }

    pub fn take_from_collection(&self, actor: &Actor, id: &str, path: &str) -> Result<()> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            if db.run(
                "DELETE FROM members WHERE book = ?1 AND collection = ?2",
                (book.key, db.find_collection(path)?),
            )? == 0
            {
                return Err(Error::Refused(format!("{id} is not in the collection {path}")));
            }
            db.audit(actor, Some(id), format!("Took it out of the collection {path}"))?;
            db.keep_embargo(actor, &book).map(drop)
        })
    }
}
