//! Authors, as people of the register.
//!
//! A name in a record has the id that the same name would have in a book's text. Linking it to someone
//! is a link of the register for that one work, so a namesake's works stay apart.

use catalog::{Agent, Contributor};
use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::Serialize;
use tei::{Entry, NameKind};

use super::staff::{DEPARTMENT, GRANT};
use super::{Item, Link};
use crate::db::Db;
use crate::names::{IN_ORDER, NameView, key_of};
use crate::{Actor, Error, Library, Name, Result, Right, Role};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Author {
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub name: Name,
    /// Whether the library's register has them.
    pub registered: bool,
    /// Whether a book that the asker may read mentions them.
    pub mentioned: bool,
    pub departments: Vec<String>,
    pub grants: Vec<String>,
    pub works: Vec<Item>,
}

/// Someone whom an author may be.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Prospect {
    pub name: String,
    /// Where they were found, and what tells them from their namesakes.
    pub about: String,
    /// What to send in order to link to them.
    pub link: Link,
}

pub(super) fn as_written(contributor: &Contributor) -> Name {
    let kind =
        if contributor.agent == Agent::Person { NameKind::Person } else { NameKind::Organisation };
    Name::of(Entry {
        uri: contributor.uri.clone(),
        note: contributor.dates.clone(),
        ..Entry::new(kind, contributor.spoken())
    })
}

/// Whether two names, each with the family name last, can be one person's.
pub(super) fn may_be(one: &str, other: &str) -> bool {
    let words = |name: &str| {
        let spread = |word: &str| {
            if word.len() < 4 && word.chars().all(char::is_uppercase) {
                word.chars().map(String::from).collect()
            } else {
                vec![word.to_owned()]
            }
        };
        name.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .flat_map(spread)
            .map(|word| tei::fold(&word))
            .collect::<Vec<_>>()
    };
    let (mut one, mut other) = (words(one), words(other));
    one.pop() == other.pop()
        && one.iter().zip(&other).all(|(a, b)| a.starts_with(b) || b.starts_with(a))
}

/// The id under which `items` have the author `id`. Once all the works that bear a name are linked to
/// someone, it is that person's; or if they went to several, that of the one who got the most.
pub(super) fn present_id(items: &[Item], id: &str) -> String {
    if items.iter().flat_map(|item| &item.people).any(|person| person == id) {
        return id.into();
    }
    let mut works = std::collections::BTreeMap::<&str, usize>::new();
    for (contributor, person) in
        items.iter().flat_map(|item| item.record.contributors.iter().zip(&item.people))
    {
        if as_written(contributor).id == id {
            *works.entry(person).or_default() += 1;
        }
    }
    works.into_iter().max_by_key(|&(_, works)| works).map_or(id, |(person, _)| person).into()
}

impl Item {
    /// Calls those of its contributors who are among `hidden` by the names that the record gives them.
    pub(super) fn unlink(&mut self, hidden: &FxHashSet<String>) {
        for (contributor, person) in self.record.contributors.iter().zip(&mut self.people) {
            if hidden.contains(person) {
                *person = as_written(contributor).id;
            }
        }
    }

    /// Its contributors who are the person `id`.
    pub(super) fn credits<'i>(&'i self, id: &'i str) -> impl Iterator<Item = &'i Contributor> {
        self.record
            .contributors
            .iter()
            .zip(&self.people)
            .filter(move |(_, person)| *person == id)
            .map(|(one, _)| one)
    }
}

impl Db<'_> {
    /// The people whom contributors of `items` were merged or linked with, and of whom `actor` may not
    /// know. Whoever is named in one of `items` is known by that.
    pub(super) fn hidden_people(&self, actor: &Actor, items: &[Item]) -> Result<FxHashSet<String>> {
        let contributors = items.iter().flat_map(|item| &item.record.contributors);
        let named: FxHashSet<_> =
            contributors.map(|contributor| as_written(contributor).id).collect();
        let people: FxHashSet<_> = items.iter().flat_map(|item| &item.people).collect();
        let (view, mut hidden) = (NameView::new(self, actor), FxHashSet::default());
        for person in people.into_iter().filter(|&person| !named.contains(person)) {
            if view.is_hidden(person)? {
                hidden.insert(person.clone());
            }
        }
        Ok(hidden)
    }

    /// Everyone who has a part in `items`, with the number of those and whether the register has them.
    pub(super) fn authors(&self, items: &[Item]) -> Result<Vec<(Name, usize, bool)>> {
        let register: FxHashMap<_, _> = [NameKind::Person, NameKind::Organisation]
            .map(|kind| self.register_of(kind))
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .concat()
            .into_iter()
            .map(|name| (name.id.clone(), name))
            .collect();
        let mut all = FxHashMap::<&String, (Name, usize, bool)>::default();
        for (one, id) in
            items.iter().flat_map(|item| item.record.contributors.iter().zip(&item.people))
        {
            all.entry(id)
                .or_insert_with(|| {
                    (
                        register
                            .get(id)
                            .cloned()
                            .unwrap_or_else(|| Name { id: id.clone(), ..as_written(one) }),
                        0,
                        register.contains_key(id),
                    )
                })
                .1 += 1;
        }
        let mut all: Vec<_> = all.into_values().collect();
        all.sort_by_cached_key(|(name, works, _)| {
            (std::cmp::Reverse(*works), name.sort_key(), name.id.clone())
        });
        Ok(all)
    }

    /// The author `id`, or whom their works were linked to.
    pub(super) fn author(&self, actor: &Actor, id: &str) -> Result<Author> {
        let mut works = self.items(actor, Right::List)?;
        // Where a merged id leads tells of the book that has it.
        let bears_id = |item: &Item| {
            item.people.iter().any(|person| person == id)
                || item
                    .record
                    .contributors
                    .iter()
                    .any(|contributor| as_written(contributor).id == id)
        };
        if !works.iter().any(bears_id) && NameView::new(self, actor).find(id)?.is_none() {
            return Err(Error::NotFound("author"));
        }
        let id = match works.iter().flat_map(|item| &item.people).any(|person| person == id) {
            true => id.to_owned(),
            false => present_id(&works, &self.follow(0, id)?),
        };
        works.retain(|item| item.people.contains(&id));
        let written = works
            .iter()
            .find_map(|item| item.credits(&id).next())
            .map(as_written)
            .ok_or(Error::NotFound("author"))?;
        let registered = NameView::new(self, actor).entry_of_author(&id, &written)?;
        let affiliations = self.affiliations()?;
        let [departments, grants] =
            [DEPARTMENT, GRANT].map(|kind| affiliations.of(&id, kind).cloned().collect());
        let mentioned = self.name_in(&self.books(actor, Right::Read)?, key_of(&id))?.is_some();
        Ok(Author {
            registered: registered.is_some(),
            name: registered.unwrap_or(Name { id, ..written }),
            mentioned,
            departments,
            grants,
            works,
        })
    }
}

impl Library {
    pub fn author(&self, actor: &Actor, id: &str) -> Result<Author> {
        self.db.read(|db| db.author(actor, id))
    }

    /// How many of the works that `actor` may list are by the person `id`.
    pub fn count_works(&self, actor: &Actor, id: &str) -> Result<usize> {
        let items = self.db.read(|db| db.items(actor, Right::List))?;
        Ok(items.iter().filter(|item| item.credits(id).next().is_some()).count())
    }

    /// Those whose names hold `words`, with the number of their works and whether the register has them. The most prolific come first.
    pub fn authors(&self, actor: &Actor, words: &str) -> Result<Vec<(Name, usize, bool)>> {
        actor.require(Role::Editor)?;
        let (mut all, words) =
            (self.db.read(|db| db.authors(&db.items(actor, Right::List)?))?, tei::fold(words));
        all.retain(|(name, ..)| {
            words.split([' ', ',']).all(|word| tei::fold(&name.name).contains(word))
        });
        Ok(all)
    }

    /// Whom the author `id` may be, from the register, the books, the other authors and LDAP; and why LDAP gave nobody, if it failed.
    pub fn prospects(&self, actor: &Actor, id: &str) -> Result<(Vec<Prospect>, Option<String>)> {
        actor.require(Role::Editor)?;
        let (name, mut found) = self.db.read(|db| {
            let (name, affiliations) = (db.author(actor, id)?.name, db.affiliations()?);
            let family = tei::fold(&name.family().unwrap_or_default());
            let mentioned = db.listed(
                &db.books(actor, Right::Read)?,
                name.kind,
                [&family, &format!("{family}-")],
                IN_ORDER,
                200,
            )?;
            let registered = db
                .register_of(name.kind)?
                .into_iter()
                .map(|name| (name, "in the register".to_owned()));
            let others = db
                .authors(&db.items(actor, Right::List)?)?
                .into_iter()
                .map(|(name, works, _)| (name, format!("author of {}", tei::count(works, "work"))));
            let mentioned = mentioned.into_iter().map(|listed| {
                (listed.name, format!("mentioned in {}", tei::count(listed.books, "book")))
            });
            let mut found: Vec<Prospect> = Vec::new();
            for (other, source) in registered.chain(others).chain(mentioned).filter(|(other, _)| {
                other.id != name.id
                    && [&other.name]
                        .into_iter()
                        .chain(&other.variants)
                        .any(|spelling| may_be(spelling, &name.name))
            }) {
                if found.iter().all(|known| known.link.person.as_ref() != Some(&other.id)) {
                    let about = [&source]
                        .into_iter()
                        .chain(&other.note)
                        .chain(affiliations.of(&other.id, DEPARTMENT))
                        .cloned()
                        .collect::<Vec<_>>()
                        .join(" · ");
                    found.push(Prospect {
                        name: other.name,
                        about,
                        link: Link { person: Some(other.id), ..Link::default() },
                    });
                }
            }
            Ok((name, found))
        })?;
        let members = self
            .directories
            .ldap
            .as_ref()
            .zip(name.family())
            .map(|(ldap, family)| ldap.members(&family))
            .transpose();
        let failure = members
            .as_ref()
            .err()
            .map(|_| "The institution’s directory did not answer.".to_owned());
        for member in members
            .into_iter()
            .flatten()
            .flatten()
            .filter(|member| may_be(&member.name, &name.name))
        {
            let about = ["in the directory", &member.account]
                .into_iter()
                .chain(member.department.as_deref())
                .collect::<Vec<_>>()
                .join(" · ");
            let link = Link {
                name: Some(member.name.clone()),
                account: Some(member.account),
                department: member.department,
                ..Link::default()
            };
            found.push(Prospect { name: member.name, about, link });
        }
        Ok((found, failure))
    }
}
