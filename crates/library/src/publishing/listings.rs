//! Lists of books for feeds, crawlers and other libraries.

use publish::Moment;
use publish::feed::Item;
use rustc_hash::FxHashMap;

use crate::db::Db;
use crate::{Actor, Book, Collection, Error, Library, Result, Right, Search, address};

/// Items to a feed.
const LATEST: usize = 50;

impl Db<'_> {
    /// For one book's key or for each: its latest revision, and when that was made.
    pub fn versions(&self, only: Option<i64>) -> Result<FxHashMap<i64, (i64, Moment)>> {
        let sql = "SELECT latest.book, revisions.id, time FROM
            (SELECT book, MAX(revision) AS revision FROM
                (SELECT book, revision FROM pages WHERE book BETWEEN ?1 AND ?2 UNION ALL SELECT id, header FROM books WHERE id BETWEEN ?1 AND ?2) parts
            GROUP BY book) latest JOIN revisions ON revisions.id = latest.revision JOIN changes ON changes.id = change";
        let rows = self.all(sql, only.map_or([i64::MIN, i64::MAX], |key| [key; 2]), |row| {
            Ok((row.get(0)?, (row.get(1)?, Moment(row.get(2)?))))
        })?;
        Ok(rows.into_iter().collect())
    }
}

fn feed_item(book: &Book, origin: &str) -> Item {
    let (summary, link) = (&book.summary, [origin, &address::book(&book.id)].concat());
    let description =
        summary.subtitle.iter().chain(&summary.imprint).cloned().collect::<Vec<_>>().join(", ");
    Item {
        title: summary.title.clone(),
        identity: link.clone(),
        link,
        authors: summary.authors.clone(),
        description,
        time: Moment(book.added.0),
    }
}

impl Library {
    /// The library as the collection that holds all others. It lists no books.
    pub fn as_collection(&self) -> Result<Collection> {
        Ok(Collection {
            key: 0,
            id: String::new(),
            title: self.appearance()?.name,
            description: String::new(),
            parent: None,
            books: Vec::new(),
            records: 0,
            restricted: false,
            role: None,
        })
    }

    /// The collection `id`, or if that is empty the library as one; those directly in it; and all its books.
    pub fn shelf(
        &self,
        actor: &Actor,
        id: &str,
    ) -> Result<(Collection, Vec<Collection>, Vec<Book>)> {
        let (mut books, mut collections) = self.catalogue(actor)?;
        let found =
            collections.iter().find(|collection| collection.id == address::slug(id)).cloned();
        let collection = if id.is_empty() {
            self.as_collection()?
        } else {
            found.ok_or(Error::NotFound("collection"))?
        };
        collections.retain(|child| child.parent.as_deref().unwrap_or_default() == collection.id);
        books.retain(|book| id.is_empty() || collection.books.contains(&book.id));
        Ok((collection, collections, books))
    }

    /// The latest books that pass the filters of `search`. If it looks for words or names, each leads to its best page.
    pub fn feed(&self, actor: &Actor, search: &Search, origin: &str) -> Result<Vec<Item>> {
        let (mut books, collections) = self.everything(actor)?;
        let item = |book: &Book| feed_item(book, origin);
        if search.text.trim().is_empty()
            && search.filters.iter().all(|(facet, _)| facet.kind().is_none())
        {
            books.retain(|book| {
                search.filters.iter().all(|(facet, value)| facet.admits(value, book, &collections))
            });
            books.sort_by_key(|book| std::cmp::Reverse((book.added, book.origin())));
            return Ok(books.iter().take(LATEST).map(item).collect());
        }
        let hits =
            self.search(actor, &Search { latest: true, limit: LATEST, ..search.clone() })?.hits;
        let found = |hit: crate::Hit| {
            let link = address::with(
                &[origin, &address::page(&hit.book, hit.page)].concat(),
                &[("q", &search.text)],
            );
            Some(Item {
                link,
                description: hit.snippet,
                ..item(books.iter().find(|book| book.id == hit.book)?)
            })
        };
        Ok(hits.into_iter().filter_map(found).collect())
    }

    /// The latest works of the person `id`.
    pub fn author_feed(
        &self,
        actor: &Actor,
        id: &str,
        origin: &str,
    ) -> Result<(crate::Name, Vec<Item>)> {
        let crate::Author { name, mut works, .. } = self.author(actor, id)?;
        works.sort_by_key(|work| std::cmp::Reverse((work.book.added, work.book.origin())));
        Ok((name, works.iter().take(LATEST).map(|work| feed_item(&work.book, origin)).collect()))
    }

    /// The paths of all that visitors may see, each with when its book last changed.
    pub fn public_paths(&self) -> Result<Vec<(String, Option<Moment>)>> {
        let ((books, collections), versions) =
            (self.everything(&Actor::Visitor)?, self.db.read(|db| db.versions(None))?);
        let mut paths = Vec::from_iter(
            [""].into_iter()
                .chain(collections.iter().map(|collection| &*collection.id))
                .map(|id| (address::collection(id), None)),
        );
        for book in books {
            let pages = (1..=book.pages)
                .take_while(|_| book.right >= Right::Read)
                .map(|page| address::page(&book.id, page));
            let modified = versions.get(&book.key).map(|version| version.1);
            paths.extend(
                [address::book(&book.id)].into_iter().chain(pages).map(|path| (path, modified)),
            );
        }
        Ok(paths)
    }
}
