//! Saying who an author is, work by work.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::Entry;

use super::authors::as_written;
use super::staff::{ACCOUNT, DEPARTMENT};
use super::{Author, Item};
use crate::db::Db;
use crate::{Actor, Error, Library, Name, Result, Role, if_allowed};

/// With neither `person` nor `name`, the author's links are taken back.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Link {
    /// The id of a person or of another author.
    pub person: Option<String>,
    /// Or the name of someone to enter in the register.
    pub name: Option<String>,
    pub account: Option<String>,
    pub department: Option<String>,
    /// The ids of the works that are meant. If not given, all of the author's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub works: Option<Vec<String>>,
}

impl Link {
    /// Those of the author's works that are meant.
    fn works<'a>(&self, author: &'a Author) -> Result<Vec<&'a Item>> {
        let Some(ids) = &self.works else { return Ok(author.works.iter().collect()) };
        if ids.is_empty() {
            return Err(Error::Refused("no work is ticked; tick at least one".into()));
        }
        let find = |id: &String| {
            author.works.iter().find(|item| item.book.id == *id).ok_or_else(|| {
                Error::Conflict(format!("{id} is not among this author’s works; reload the page"))
            })
        };
        ids.iter().map(find).collect()
    }
}

impl Db<'_> {
    /// The person whom `link` names for `author`, with `takes_all` of their works or only some.
    fn link_target(
        &self,
        actor: &Actor,
        author: &Author,
        link: &Link,
        takes_all: bool,
    ) -> Result<Option<Name>> {
        if let Some(person) = &link.person {
            return match if_allowed(self.current(person))? {
                Some(name) => Ok(Some(name)),
                None => Ok(Some(self.author(actor, person)?.name)),
            };
        }
        let Some(name) = &link.name else { return Ok(None) };
        let entry = Entry::new(author.name.kind, name.trim());
        let person = self.person(entry.clone(), link.account.as_deref())?;
        if let Some(account) = &link.account
            && self.affiliations()?.has_account(&person.id, account)
        {
            return Ok(Some(person));
        }
        // An entry with the id of the name as it is written has every work that bears the name, ticked
        // or not. And if these works were parted from that entry, they are someone else's.
        let mut is_written = false;
        for contributor in author.works.iter().flat_map(|item| item.credits(&author.name.id)) {
            is_written |= self.follow(0, &as_written(contributor).id)? == person.id;
        }
        if !is_written || takes_all && person.id == author.name.id {
            return Ok(Some(person));
        }
        let id = match takes_all && !author.registered {
            true => author.name.id.clone(),
            false => self.namesake_id(&person.id)?,
        };
        Ok(Some(Name { id, ..Name::of(entry) }))
    }

    /// Takes back the links that make `works` those of `author`, and gives them to `target`. Without
    /// one, a work that would still be the registered author's by its spelling goes to a namesake.
    /// Gives the ids that the works then have for their author.
    fn relink(
        &self,
        author: &Author,
        works: &[&Item],
        target: Option<&str>,
    ) -> Result<Vec<String>> {
        let namesake = self.namesake_id(&author.name.id)?;
        let (mut people, mut touched) = (Vec::new(), vec![author.name.id.clone()]);
        for item in works {
            let book = item.book.origin();
            for contributor in item.credits(&author.name.id) {
                let written = as_written(contributor).id;
                self.run(
                    "DELETE FROM register_links WHERE own = ?1 AND book = ?2",
                    (&written, book),
                )?;
                let unlinked = self.follow(book, &written)?;
                let stays = author.registered && unlinked == author.name.id;
                if let Some(target) = target.or(stays.then_some(&namesake))
                    && self.follow(book, target)? != unlinked
                {
                    self.link(&written, book, target)?;
                }
                people.push(self.follow(book, &written)?);
                touched.push(written);
            }
        }
        touched.extend(people.iter().cloned());
        touched.sort();
        touched.dedup();
        self.recount(&Vec::from_iter(touched.iter().map(String::as_str)))?;
        Ok(people)
    }
}

impl Library {
    /// Gives the id that the author of the chosen works then has.
    pub fn link_author(&self, actor: &Actor, id: &str, link: &Link) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let author = db.author(actor, id)?;
            // An old address leads readers on, but must not change the person whom it leads to.
            if author.name.id != db.follow(0, id)? {
                return Err(Error::Conflict(format!(
                    "these works have been linked to {} meanwhile; reload the page",
                    author.name.name
                )));
            }
            let works = link.works(&author)?;
            let is_chosen = |item: &Item| works.iter().any(|work| work.book.id == item.book.id);
            let (chosen, others): (Vec<_>, Vec<_>) =
                author.works.iter().partition(|item| is_chosen(item));
            let Some(target) = db.link_target(actor, &author, link, others.is_empty())? else {
                db.audit(actor, None, format!("Unlinked the author {}", author.name.name))?;
                return Ok(db.relink(&author, &chosen, None)?.pop().unwrap_or_default());
            };
            db.enter(&target)?;
            for (kind, title) in [(ACCOUNT, &link.account), (DEPARTMENT, &link.department)] {
                db.affiliate(&target.id, kind, title.as_deref().unwrap_or_default())?;
            }
            db.relink(&author, &chosen, Some(&target.id))?;
            if target.id == author.name.id {
                db.relink(&Author { registered: true, ..author.clone() }, &others, None)?;
            }
            let deed = format!("Linked the author {} to {}", author.name.name, target.name);
            db.audit(actor, None, deed).map(|()| target.id)
        })
    }
}
