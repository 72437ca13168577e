//! What harvesters are told. They see the library as a visitor does, whoever asks.
//!
//! A book's datestamp is when a request first found it as it now is. That is never before the change,
//! so no harvest misses one, whatever caused it: a save, a move, or an embargo that lifted by itself.

use std::collections::BTreeMap;

use publish::Moment;
use publish::oai::{Item, Repository, set_spec};

use crate::db::{Db, Json};
use crate::{Actor, Collection, Library, Result, Right, Time};

/// For each book's id: its datestamp, its version and its sets.
type Told = BTreeMap<String, (i64, String, Vec<String>)>;

fn spec(collection: &Collection, all: &[Collection]) -> String {
    let parent =
        |child: &&Collection| all.iter().find(|other| Some(&other.id) == child.parent.as_ref());
    let lineage: Vec<_> = std::iter::successors(Some(collection), parent).collect();
    set_spec(lineage.iter().rev().map(|collection| &*collection.id))
}

/// All that harvesters should be told, and the ids of the books for which that is news.
fn survey(db: &Db<'_>, now: i64) -> Result<(Told, Vec<String>)> {
    let rows = db.all("SELECT * FROM harvest", (), |row| {
        Ok((row.get(0)?, (row.get(1)?, row.get(2)?, row.json(3)?)))
    })?;
    let (mut told, books, versions) =
        (Told::from_iter(rows), db.works(&Actor::Visitor, Right::List)?, db.versions(None)?);
    let mut current: BTreeMap<_, _> =
        told.iter().map(|(id, (.., sets))| (id.clone(), (String::new(), sets.clone()))).collect();
    for book in &books {
        current.insert(
            book.id.clone(),
            (
                format!(
                    "{} {}",
                    versions.get(&book.key).map_or(0, |version| version.0),
                    book.right
                ),
                Vec::new(),
            ),
        );
    }
    let collections = db.collections(&books)?;
    for collection in &collections {
        let spec = spec(collection, &collections);
        collection.books.iter().for_each(|id| {
            current.get_mut(id).into_iter().for_each(|(_, sets)| sets.push(spec.clone()))
        });
    }
    current.retain(|id, (version, sets)| {
        told.get(id).is_none_or(|old| (&old.1, &old.2) != (version, sets))
    });
    let news = current.keys().cloned().collect();
    told.extend(current.into_iter().map(|(id, (version, sets))| (id, (now, version, sets))));
    Ok((told, news))
}

impl Library {
    /// The answer to an OAI-PMH request.
    pub fn harvest(&self, origin: &str, arguments: &[(String, String)]) -> Result<String> {
        // Taken first, so that whatever this answer lacks gets a stamp no earlier.
        let mut now = Time::now().0;
        let (mut told, news) = self.db.read(|db| survey(db, now))?;
        if !news.is_empty() {
            told = self.db.write(|db| {
                now = Time::now().0;
                let (told, news) = survey(db, now)?;
                let sql = "INSERT INTO harvest VALUES (?1, ?2, ?3, ?4) ON CONFLICT (slug) DO UPDATE SET stamp = ?2, version = ?3, sets = ?4";
                news.iter().try_for_each(|id| db.run(sql, (id, now, &told[id].1, Json(&told[id].2))).map(drop)).map(|()| told)
            })?;
        }
        let (appearance, (_, collections)) =
            (self.appearance()?, self.everything(&Actor::Visitor)?);
        let mut sets: BTreeMap<_, _> = told
            .values()
            .flat_map(|told| &told.2)
            .map(|spec| (spec.clone(), spec.clone()))
            .collect();
        sets.extend(
            collections
                .iter()
                .map(|collection| (spec(collection, &collections), collection.title.clone())),
        );
        let item = |(id, (stamp, version, sets)): (String, (i64, String, _))| Item {
            id,
            stamp: Moment(stamp),
            sets,
            deleted: version.is_empty(),
        };
        let repository = Repository {
            origin: origin.into(),
            name: appearance.name,
            email: appearance.email,
            now: Moment(now),
            sets: sets.into_iter().collect(),
            items: told.into_iter().map(item).collect(),
        };
        repository.answer(arguments, |id| self.item(&Actor::Visitor, id).map(|item| item.record))
    }
}
