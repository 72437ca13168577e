//! Merging and separating names, and undoing either.

use super::links::NameLink;
use super::{ALL_BOOKS, EntryOrigin, LinkReason, Name, NameView, key_of};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, Role};

#[derive(Clone, Debug, PartialEq)]
pub struct UndoneMerge {
    /// The id of the name that it had been merged into.
    pub survivor: String,
    /// How many later separations were undone with it, as they would have parted nothing.
    pub separations: usize,
}

/// Which of the two names of a separation have mentions.
#[derive(Clone, Copy)]
struct SeparationSides {
    namesake: bool,
    rest: bool,
}

impl Db<'_> {
    fn sides_of(&self, separation: &NameLink) -> Result<SeparationSides> {
        let mut namesake = false;
        for id in self.related_ids(&[&separation.source])? {
            let holders = self.holders_of(&id)?;
            namesake |= holders.iter().any(|holder| holder.book.abs() == separation.book)
                && self.path(separation.book, &id)?.contains(separation);
        }
        let rest = self.follow(ALL_BOOKS, &separation.source)?;
        // Such an entry stands without mentions.
        let is_independent = (self.stored_entry(&rest)?)
            .is_some_and(|entry| entry.origin == EntryOrigin::Independent);
        let sql = "SELECT EXISTS (SELECT 1 FROM book_names WHERE entry = ?1)";
        Ok(SeparationSides { namesake, rest: is_independent || self.one(sql, [key_of(&rest)])? })
    }

    /// What has been done with the namesake of `separation` since, and would be lost with it.
    fn obstacle_to_undoing(&self, separation: &NameLink) -> Result<Option<&'static str>> {
        let namesake = &separation.target;
        let mut links = self.links_where("own = ?1 OR id = ?1", [namesake])?;
        links.retain(|link| link != separation);
        let is_described =
            self.stored_entry(namesake)?.is_some_and(|entry| !entry.is_placeholder());
        Ok(match links.last().map(|link| link.reason) {
            Some(LinkReason::Merge) => Some("has been in a merge since; undo that first"),
            Some(LinkReason::Separation) => Some("has been separated again; undo that first"),
            None if !is_described => None,
            _ => Some("has an entry of its own, which would be lost; merge it back instead"),
        })
    }

    /// Forgets what was left out of the entries above `id` for names that are not merged into them.
    fn prune_omissions(&self, id: &str) -> Result<()> {
        let above = self.path(ALL_BOOKS, id)?.into_iter().map(|link| link.target);
        for id in [id.to_owned()].into_iter().chain(above) {
            let entry = self.stored_entry(&id)?;
            if let Some(mut entry) = entry.filter(|entry| !entry.omitted.is_empty()) {
                let parts = NameView::for_editing(self).parts(&id)?;
                let merged: Vec<_> =
                    parts.iter().skip(1).flat_map(|part| part.name.details()).collect();
                entry.omitted.retain(|detail| merged.contains(detail));
                self.store_entry(&entry)?;
            }
        }
        Ok(())
    }

    fn undo_merge(&self, merge: &NameLink) -> Result<UndoneMerge> {
        let mut later = Vec::new();
        for id in self.related_ids(&[&merge.target])? {
            let condition = "own = ?1 AND reason = 'separation' AND step >= ?2";
            for separation in self.links_where(condition, (&id, merge.step))? {
                later.push((self.sides_of(&separation)?, separation));
            }
        }
        later.sort_by_key(|(_, separation)| std::cmp::Reverse(separation.step));
        self.remove_link(merge)?;
        self.prune_omissions(&merge.target)?;
        let mut separations = 0;
        for (before, separation) in later {
            let after = self.sides_of(&separation)?;
            if (before.namesake && !after.namesake) || (before.rest && !after.rest) {
                if let Some(obstacle) = self.obstacle_to_undoing(&separation)? {
                    return Err(Error::Conflict(format!(
                        "a later separation depends on this merge, and its namesake {obstacle}"
                    )));
                }
                self.remove_link(&separation)?;
                separations += 1;
            }
        }
        Ok(UndoneMerge { survivor: self.follow(ALL_BOOKS, &merge.target)?, separations })
    }

    /// The first id after `id` that nothing has, even in the bin.
    pub(crate) fn namesake_id(&self, id: &str) -> Result<String> {
        let mut number = 2;
        loop {
            let namesake = format!("{id}-{number}");
            if self.is_unused(&namesake)? {
                return Ok(namesake);
            }
            number += 1;
        }
    }
}

impl Library {
    /// Makes every mention of `from` one of `into`, which is shown with its spellings and whatever
    /// details it lacks. Gives the id by which to undo that.
    pub fn merge_names(&self, actor: &Actor, from: &str, into: &str) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let (from, into) = (db.current(from)?, db.current(into)?);
            if from.id == into.id || from.kind != into.kind {
                return Err(Error::Refused(
                    "only two different names of one kind can be merged".into(),
                ));
            }
            db.keep_placeholder(&from)?;
            db.keep_placeholder(&into)?;
            db.add_link(&from.id, ALL_BOOKS, &into.id, LinkReason::Merge)?;
            db.audit(actor, None, format!("Merged the name {} into {}", from.name, into.name))?;
            Ok(from.id)
        })
    }

    /// Leaves the register as if the name `merged` had never been merged.
    pub fn unmerge_name(&self, actor: &Actor, merged: &str) -> Result<UndoneMerge> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let into = db.current(merged)?;
            let merge = db.link_from(merged)?.ok_or_else(|| {
                Error::Refused(format!("{merged} has not been merged into another name"))
            })?;
            let name = db.registered(merged)?.map_or_else(|| merged.into(), |name| name.name);
            db.audit(
                actor,
                None,
                format!("Undid the merge of the name {name} into {}", into.name),
            )?;
            db.undo_merge(&merge)
        })
    }

    /// Makes the mentions of `id` in one book those of a namesake, and gives that one's id.
    pub fn separate_name(&self, actor: &Actor, id: &str, book: &str) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let (name, book) = (db.current(id)?, db.book(actor, book, Right::Edit)?);
            let sql = "SELECT EXISTS (SELECT 1 FROM book_names WHERE entry = ?1 AND book = ?2)";
            if !db.one::<bool>(sql, [key_of(&name.id), book.key])? {
                return Err(Error::NotFound("mention"));
            }
            // The book's readers will see the namesake's spelling and id, and may have an earlier text.
            let mut known = None;
            for text in book.has_approved_text.then_some(-book.key).into_iter().chain([book.key]) {
                known = known.or(NameView::for_readers_of(db, text).name(&name.id)?);
            }
            let known = known.ok_or(Error::NotFound("mention"))?;
            let namesake = Name { id: db.namesake_id(&known.id)?, ..known };
            db.keep_placeholder(&namesake)?;
            db.add_link(&name.id, book.key, &namesake.id, LinkReason::Separation)?;
            db.audit(actor, Some(&book.id), format!("Separated its mentions of {}", name.name))?;
            Ok(namesake.id)
        })
    }

    /// Leaves the register as if `namesake` had never been parted. Gives the id that its mentions go back to.
    pub fn undo_separation(&self, actor: &Actor, namesake: &str) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let name = db.current(namesake)?;
            let separation = db.links_where("id = ?1 AND reason = 'separation'", [namesake])?.pop();
            let separation = separation.ok_or_else(|| {
                Error::Refused(format!("{namesake} has not been separated from another name"))
            })?;
            if let Some(obstacle) = db.obstacle_to_undoing(&separation)? {
                return Err(Error::Conflict(format!("the namesake {obstacle}")));
            }
            db.remove_link(&separation)?;
            db.audit(actor, None, format!("Undid the separation of the name {}", name.name))?;
            db.follow(separation.book, &separation.source)
        })
    }
}
