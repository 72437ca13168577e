//! Authors, as people of the register.
//!
//! A name in a record has the id that the same name would have in a book's text. Linking it to someone
//! is a link of the register for that one work, so a namesake's works stay apart.

use catalog::{Agent, Contributor};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::{Entry, NameKind};

use super::Item;
use super::staff::{ACCOUNT, DEPARTMENT, GRANT};
use crate::db::Db;
use crate::names::{IN_ORDER, key_of};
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

/// The whole table of links, for following many.
pub(crate) struct Links(FxHashMap<(String, i64), String>);

impl Links {
    pub fn follow(&self, book: i64, mut id: String) -> String {
        for _ in 0..if self.0.is_empty() { 0 } else { 100 } {
            match [book, 0].into_iter().find_map(|book| self.0.get(&(id.clone(), book))) {
                Some(next) => id.clone_from(next),
                None => break,
            }
        }
        id
    }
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

impl Item {
    /// Its contributors who are the person `id`.
    fn credits<'i>(&'i self, id: &'i str) -> impl Iterator<Item = &'i Contributor> {
        self.record
            .contributors
            .iter()
            .zip(&self.people)
            .filter(move |(_, person)| *person == id)
            .map(|(one, _)| one)
    }
}

impl Db<'_> {
    pub fn links(&self) -> Result<Links> {
        Ok(Links(
            self.all("SELECT own, book, id FROM register_links", (), |row| {
                Ok(((row.get(0)?, row.get(1)?), row.get(2)?))
            })?
            .into_iter()
            .collect(),
        ))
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

    fn author(&self, actor: &Actor, id: &str) -> Result<Author> {
        let (id, mut works) = (self.follow(0, id)?, self.items(actor, Right::List)?);
        works.retain(|item| item.people.contains(&id));
        let written = works
            .iter()
            .find_map(|item| item.credits(&id).next())
            .map(as_written)
            .ok_or(Error::NotFound("author"))?;
        let (registered, affiliations) = (self.registered(&id)?, self.affiliations()?);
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

    /// Those whose names hold `words`, with the number of their works and whether the register has them. The most prolific come first.
    pub fn authors(&self, actor: &Actor, words: &str) -> Result<Vec<(Name, usize, bool)>> {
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

    /// Gives the id that the author has now.
    pub fn link_author(&self, actor: &Actor, id: &str, link: &Link) -> Result<String> {
        actor.require(Role::Editor)?;
        self.db.write(|db| {
            let author = db.author(actor, id)?;
            let target = match (&link.person, &link.name) {
                (Some(person), _) => Some(
                    db.current(person)
                        .or_else(|_| db.author(actor, person).map(|other| other.name))?,
                ),
                (None, Some(name)) => Some(
                    db.person(Entry::new(author.name.kind, name.trim()), link.account.as_deref())?,
                ),
                (None, None) => None,
            };
            let mut touched: Vec<_> =
                target.iter().chain([&author.name]).map(|name| name.id.clone()).collect();
            if let Some(target) = &target {
                db.enter(target)?;
                [(ACCOUNT, &link.account), (DEPARTMENT, &link.department)]
                    .into_iter()
                    .try_for_each(|(kind, title)| {
                        db.affiliate(&target.id, kind, title.as_deref().unwrap_or_default())
                    })?;
            }
            for item in author
                .works
                .iter()
                .filter(|item| link.works.as_ref().is_none_or(|ids| ids.contains(&item.book.id)))
            {
                for written in item.credits(&author.name.id).map(|one| as_written(one).id) {
                    db.run(
                        "DELETE FROM register_links WHERE own = ?1 AND book = ?2",
                        (&written, item.book.origin()),
                    )?;
                    if let Some(target) = &target
                        && db.follow(item.book.key, &target.id)?
                            != db.follow(item.book.key, &written)?
                    {
                        db.link(&written, item.book.origin(), &target.id)?;
                    }
                    touched.push(written);
                }
            }
            db.recount(&Vec::from_iter(touched.iter().map(String::as_str)))?;
            db.audit(
                actor,
                None,
                target
                    .as_ref()
                    .map_or(format!("Unlinked the author {}", author.name.name), |target| {
                        format!("Linked the author {} to {}", author.name.name, target.name)
                    }),
            )?;
            Ok(target.map_or(touched.pop().unwrap_or_default(), |target| target.id))
        })
    }
}
