//! Journals' policies on self-archiving. Each journal is asked about once, and the answer kept.

use catalog::rights::issns;
use rustc_hash::FxHashSet;
use services::{Finder, Known};

use super::Item;
use crate::db::{Db, Json};
use crate::{Actor, Book, Error, Library, Result, Right, Time};

/// One of `items` from each journal that `known` lacks.
pub fn one_work_per_journal<'i>(items: &'i [Item], known: &Known) -> Vec<&'i Item> {
    let mut seen = FxHashSet::default();
    let mut has_new_issn = |item: &Item| {
        issns(&item.record).into_iter().filter(|issn| seen.insert(issn.clone())).count() > 0
    };
    items.iter().filter(|item| known.lacks(&item.record) && has_new_issn(item)).collect()
}

impl Db<'_> {
    /// The answers that were given after `since`.
    fn policies(&self, since: i64) -> Result<Known> {
        Ok(Known(
            self.all("SELECT issn, policy FROM policies WHERE fetched > ?1", [since], |row| {
                Ok((row.get(0)?, row.json(1)?))
            })?
            .into_iter()
            .collect(),
        ))
    }

    /// One work from each journal of which there is no recent answer.
    pub fn unchecked_journals(&self, actor: &Actor) -> Result<Vec<Book>> {
        let known = self.policies(Time::now().0 - Known::LASTS)?;
        let items = self.items(actor, Right::Edit)?;
        Ok(one_work_per_journal(&items, &known).into_iter().map(|item| item.book.clone()).collect())
    }
}

impl Library {
    pub(crate) fn finder(&self) -> Result<&Finder> {
        self.services.finder.as_ref().ok_or(Error::Conflict(
            "looking up policies is off; the operator turns it on with RUBRICA_RIGHTS_KEY".into(),
        ))
    }

    /// All that is known, however old. It is not for visitors, as it shows which journals the drafts are in.
    pub fn policies(&self, actor: &Actor) -> Result<Known> {
        actor.require(crate::Role::Member)?;
        self.db.read(|db| db.policies(0))
    }

    /// The ids of works to give to [`Self::check_rights`], so that every journal is known.
    pub fn unchecked_journals(&self, actor: &Actor) -> Result<Vec<String>> {
        self.finder()?;
        Ok(self
            .db
            .read(|db| db.unchecked_journals(actor))?
            .into_iter()
            .map(|book| book.id)
            .collect())
    }

    /// Asks about the journal of the work `id`, unless there is a recent answer. Says what was done.
    pub fn check_rights(&self, actor: &Actor, id: &str) -> Result<String> {
        let (record, known) = self.db.read(|db| {
            Ok((
                db.item(actor, id, Right::Edit)?.record,
                db.policies(Time::now().0 - Known::LASTS)?,
            ))
        })?;
        if !known.lacks(&record) {
            return Ok(catalog::rights::why_unknown(&record, known.policy_of(&record))
                .unwrap_or("known already")
                .into());
        }
        let (numbers, policy) = self.finder()?.ask(&record).map_err(Error::Unavailable)?;
        let sql = "INSERT INTO policies VALUES (?1, ?2, ?3) ON CONFLICT (issn) DO UPDATE SET fetched = ?2, policy = ?3";
        self.db.write(|db| {
            numbers
                .iter()
                .try_for_each(|issn| db.run(sql, (issn, Time::now().0, Json(&policy))).map(drop))
        })?;
        Ok(catalog::rights::why_unknown(&record, Some(&policy)).unwrap_or("looked up").into())
    }
}
