//! The links that lead the names of books to the names of the library. A merge or a separation is
//! one link and changes nothing else, so taking the link away undoes it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::key_of;
use crate::Result;
use crate::access::worded;
use crate::db::{Db, Parameters};

/// The book of a link that holds in all books.
pub(crate) const ALL_BOOKS: i64 = 0;

worded! {
    /// Why a link was made.
    LinkReason {
        Merge = "merge",
        Separation = "separation",
        /// The source is the id that an outside address of the target gives.
        Address = "address",
        /// An author was linked in one work, or a bag brought the link.
        Work = "work",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NameLink {
    pub source: String,
    pub book: i64,
    pub target: String,
    /// Its place in the order in which links were made.
    pub step: i64,
    pub reason: LinkReason,
}

/// The link that a mention in `book` takes after `path`, of the `links` from where that ends.
///
/// A book's link is for the mentions that the name had when it was made. Those that a later merge
/// brought pass it by, and so do those that were parted by it and merged back.
fn next_link<'l>(links: &'l [NameLink], book: i64, path: &[NameLink]) -> Option<&'l NameLink> {
    let arrival = path.iter().map(|link| link.step).max().unwrap_or(0);
    let applies = |link: &&NameLink| {
        (link.book == ALL_BOOKS || (link.book == book.abs() && link.step >= arrival))
            && !path.contains(link)
    };
    links.iter().filter(applies).min_by_key(|link| (link.book == ALL_BOOKS, link.step))
}

/// All the links, for following many names.
pub(crate) struct NameLinks(FxHashMap<String, Vec<NameLink>>);

impl NameLinks {
    /// As [`Db::follow`].
    pub fn follow(&self, book: i64, mut id: String) -> String {
        let mut path = Vec::new();
        while let Some(link) = self.0.get(&id).and_then(|links| next_link(links, book, &path)) {
            id.clone_from(&link.target);
            path.push(link.clone());
        }
        id
    }
}

impl Db<'_> {
    pub(crate) fn links_where(
        &self,
        condition: &str,
        values: impl Parameters,
    ) -> Result<Vec<NameLink>> {
        let sql = format!(
            "SELECT own, book, id, step, reason FROM register_links WHERE {condition} ORDER BY step, own, book"
        );
        self.all(&sql, values, |row| {
            Ok(NameLink {
                source: row.get(0)?,
                book: row.get(1)?,
                target: row.get(2)?,
                step: row.get(3)?,
                reason: row.word(4)?,
            })
        })
    }

    pub fn name_links(&self) -> Result<NameLinks> {
        let mut by_source = FxHashMap::<_, Vec<_>>::default();
        for link in self.links_where("1 = 1", ())? {
            by_source.entry(link.source.clone()).or_default().push(link);
        }
        Ok(NameLinks(by_source))
    }

    /// The link by which `id` stands for another name in all books.
    pub(super) fn link_from(&self, id: &str) -> Result<Option<NameLink>> {
        Ok(self.links_where("own = ?1 AND book = 0", [id])?.pop())
    }

    /// The links that the name `id` in `book` goes through.
    pub(super) fn path(&self, book: i64, id: &str) -> Result<Vec<NameLink>> {
        let mut path = Vec::<NameLink>::new();
        loop {
            let end = path.last().map_or(id, |link| &link.target);
            let links = self.links_where("own = ?1 AND book IN (0, ?2)", (end, book.abs()))?;
            match next_link(&links, book, &path) {
                Some(link) => path.push(link.clone()),
                None => return Ok(path),
            }
        }
    }

    /// What the name `id` in `book` has become, through any merges and separations.
    pub fn follow(&self, book: i64, id: &str) -> Result<String> {
        Ok(self.path(book, id)?.pop().map_or_else(|| id.into(), |link| link.target))
    }

    /// `id`, and then the names that stand for it in all books.
    pub(super) fn merged_ids(&self, id: &str) -> Result<Vec<String>> {
        let (mut ids, mut waiting) = (Vec::new(), vec![id.to_owned()]);
        while let Some(id) = waiting.pop() {
            if !ids.contains(&id) {
                let links = self.links_where("id = ?1 AND book = 0", [&id])?;
                waiting.extend(links.into_iter().rev().map(|link| link.source));
                ids.push(id);
            }
        }
        Ok(ids)
    }

    /// `ids`, and every id that links of any kind join them to.
    pub(super) fn related_ids(&self, ids: &[&str]) -> Result<BTreeSet<String>> {
        let mut related = BTreeSet::new();
        let mut waiting: Vec<_> = ids.iter().map(|&id| id.to_owned()).collect();
        while let Some(id) = waiting.pop() {
            if related.insert(id.clone()) {
                for link in self.links_where("own = ?1 OR id = ?1", [&id])? {
                    waiting.extend([link.source, link.target]);
                }
            }
        }
        Ok(related)
    }

    pub(crate) fn add_link(
        &self,
        source: &str,
        book: i64,
        target: &str,
        reason: LinkReason,
    ) -> Result<()> {
        let step: i64 = self.one("SELECT COALESCE(MAX(step), 0) + 1 FROM register_links", ())?;
        let sql = "INSERT INTO register_links VALUES (?1, ?2, ?3, ?4, ?5)";
        self.run(sql, (source, book, target, step, reason.key()))?;
        self.recount(&[source])
    }

    pub(crate) fn remove_link(&self, link: &NameLink) -> Result<()> {
        let sql = "DELETE FROM register_links WHERE own = ?1 AND book = ?2 AND step = ?3";
        self.run(sql, (&link.source, link.book, link.step))?;
        let ends = [&*link.source, &link.target];
        ends.iter().try_for_each(|id| self.drop_placeholder(id))?;
        self.recount(&ends)
    }

    /// Leads `source` to `target` in one book or in all, instead of wherever it led.
    pub fn link(&self, source: &str, book: i64, target: &str) -> Result<()> {
        let former = self.links_where("own = ?1 AND book = ?2", (source, book))?;
        former.iter().try_for_each(|link| self.remove_link(link))?;
        let reason = if book == ALL_BOOKS { LinkReason::Address } else { LinkReason::Work };
        self.add_link(source, book, target, reason)
    }

    /// Works out afresh which name the mentions of `ids` count for, and has the search index follow.
    pub(crate) fn recount(&self, ids: &[&str]) -> Result<()> {
        for id in self.related_ids(ids)? {
            let entry = key_of(&self.follow(ALL_BOOKS, &id)?);
            self.run("UPDATE register SET entry = ?2 WHERE id = ?1", (&id, entry))?;
            for holder in self.holders_of(&id)? {
                let entry = key_of(&self.follow(holder.book, &id)?);
                if entry != holder.entry {
                    let sql = "UPDATE book_names SET entry = ?3 WHERE book = ?1 AND name = ?2";
                    self.run(sql, [holder.book, key_of(&id), entry])?;
                    self.log_mentions(holder.book, &id)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn log_mentions(&self, book: i64, id: &str) -> Result<()> {
        let sql = "SELECT page FROM page_names WHERE name = ?1 AND book = ?2 ORDER BY page";
        let pages = self.all(sql, [key_of(id), book], |row| row.size(0))?;
        pages
            .chunk_by(|a, b| a + 1 == *b)
            .try_for_each(|run| self.log(book, run[0]..=run[run.len() - 1]))
    }
}
