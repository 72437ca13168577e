//! Finding the collection that someone typed, and making what is missing of it. A collection keeps its
//! id when it is renamed, so it answers to both its id and its present title.

use crate::address::slug;
use crate::db::Db;
use crate::{Error, Result};

const MAX_DEPTH: usize = 16;

struct Known {
    key: i64,
    id: String,
    parent: Option<i64>,
    title: String,
}

/// How far a path leads.
struct Resolved<'p> {
    titles: Vec<&'p str>,
    /// The deepest collection on the path that exists, and how many of the titles lead to it.
    nearest: Option<i64>,
    found: usize,
}

fn resolve<'p>(collections: &[Known], path: &'p str) -> Resolved<'p> {
    let titles: Vec<_> = path.split('/').map(str::trim).filter(|title| !title.is_empty()).collect();
    if let Some(exact) = collections.iter().find(|collection| collection.id == path.trim()) {
        return Resolved { found: titles.len(), titles, nearest: Some(exact.key) };
    }
    let (mut nearest, mut found) = (None, 0);
    // A title may have a slash in it, so the longest run of parts is tried first.
    while let Some((key, end)) = (found + 1..=titles.len().min(MAX_DEPTH)).rev().find_map(|end| {
        let (title, id) = (slug(&titles[found..end].join(" ")), slug(&titles[..end].join(" ")));
        let namesakes = collections.iter().filter(|child| {
            child.parent == nearest && !title.is_empty() && slug(&child.title) == title
        });
        let by_title = namesakes.min_by_key(|child| (child.id != id, child.key));
        let by_id = || collections.iter().find(|collection| collection.id == id);
        Some((by_title.or_else(by_id)?.key, end))
    }) {
        (nearest, found) = (Some(key), end);
    }
    Resolved { titles, nearest, found }
}

impl Db<'_> {
    fn resolve_path<'p>(&self, path: &'p str) -> Result<Resolved<'p>> {
        let collections =
            self.all("SELECT id, slug, parent, title FROM collections", (), |row| {
                let (key, id, parent, title) = row.try_into()?;
                Ok(Known { key, id, parent, title })
            })?;
        Ok(resolve(&collections, path))
    }

    /// The collection that `path` names: by its id, or by titles with slashes between.
    pub fn find_collection(&self, path: &str) -> Result<Option<i64>> {
        let Resolved { titles, nearest, found } = self.resolve_path(path)?;
        Ok(nearest.filter(|_| found == titles.len()))
    }

    /// The collection `path`, or if that is yet to be made, the nearest above it.
    pub fn nearest_collection(&self, path: &str) -> Result<Option<i64>> {
        Ok(self.resolve_path(path)?.nearest)
    }

    /// Refuses a title for `collection` that would not tell it from one beside it.
    pub(super) fn check_title_is_free(&self, collection: i64, title: &str) -> Result<()> {
        let sql = "SELECT other.id, other.title FROM collections other JOIN collections renamed
            ON COALESCE(other.parent, 0) = COALESCE(renamed.parent, 0) WHERE renamed.id = ?1";
        let mut siblings = self.all(sql, [collection], |row| <(i64, String)>::try_from(row))?;
        siblings.retain(|(_, taken)| slug(taken) == slug(title));
        match siblings.first() {
            Some((_, taken)) if siblings.iter().all(|&(key, _)| key != collection) => {
                Err(Error::Conflict(format!("there is a collection called {taken} already")))
            }
            _ => Ok(()),
        }
    }

    /// As [`Self::find_collection`], but what is missing is made.
    pub fn make_collection(&self, path: &str) -> Result<i64> {
        let Resolved { titles, mut nearest, found } = self.resolve_path(path)?;
        let refusal = || {
            Error::Refused(format!(
                "\"{path}\": a collection needs a letter or figure in its title, and may be at most {MAX_DEPTH} deep"
            ))
        };
        if titles.len() > MAX_DEPTH || titles[found..].iter().any(|title| slug(title).is_empty()) {
            return Err(refusal());
        }
        for (index, title) in titles.iter().enumerate().skip(found) {
            // Ids are cut short, so that of a long path may be its parent's.
            let sql =
                "INSERT INTO collections (slug, parent, title, description) VALUES (?1, ?2, ?3, '')
                ON CONFLICT (slug) DO UPDATE SET slug = ?1 RETURNING id";
            nearest = Some(self.one(sql, (slug(&titles[..=index].join(" ")), nearest, title))?);
        }
        nearest.ok_or_else(refusal)
    }
}
