//! Giving roles on collections, books and files, embargoes, and explaining the outcome.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::policy::Reason;
use super::{Policy, Scope};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, Role, Time};

/// A collection, a book, or a file of a book. With none of them, the whole library.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Target {
    pub collection: Option<String>,
    pub book: Option<String>,
    pub file: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Holder {
    User(String),
    Group(String),
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Grant {
    #[serde(flatten)]
    pub holder: Holder,
    pub role: Role,
    /// What it is on, in words, if that is something above.
    pub inherited_from: Option<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Access {
    /// The target, in words.
    pub title: String,
    pub grants: Vec<Grant>,
    /// When its own embargo lifts.
    pub embargo: Option<Time>,
    /// When one on something above it lifts, and what that is.
    pub inherited_embargo: Option<(Time, String)>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Explanation {
    /// The right to the book. Nothing if they do not learn of it.
    pub right: Option<Right>,
    /// Whether they may download the file, if one was asked about.
    pub has_file: Option<bool>,
    pub reasons: Vec<String>,
}

impl Target {
    pub fn book(id: &str) -> Self {
        Self { book: Some(id.into()), ..Self::default() }
    }
}

impl Right {
    pub fn in_words(self) -> &'static str {
        ["see the record", "read", "correct", "correct, approve and publish"][self as usize]
    }
}

impl Db<'_> {
    /// What `target` is, if `actor` leads it, and then what holds it if it is a file.
    pub fn scopes(&self, actor: &Actor, target: &Target) -> Result<[Scope; 2]> {
        match (&target.collection, &target.book, &target.file) {
            (None, None, None) => actor.require(Role::Admin).map(|()| [Scope::Library; 2]),
            (None, Some(id), file) => {
                let book = self.book(actor, id, Right::Approve)?;
                let file =
                    file.as_ref().map(|name| self.file_named(actor, &book, name)).transpose()?;
                Ok([
                    file.map_or(Scope::Book(book.key), |file| Scope::File(file.key)),
                    Scope::Book(book.key),
                ])
            }
            (Some(path), None, None) => {
                let (scope, policy) = (
                    self.find_collection(path)?.map(Scope::Collection),
                    Policy::load(self, actor, Some(0))?,
                );
                if scope.and_then(|own| policy.role_on(own)) < Some(Role::Approver) {
                    actor.require(Role::Approver)?;
                }
                Ok([scope.ok_or(Error::NotFound("collection"))?; 2])
            }
            _ => Err(Error::Refused(
                "name a collection, or a book, or a book and one of its files".into(),
            )),
        }
    }

    pub fn in_words(&self, scope: Scope) -> Result<String> {
        let (what, sql, key) = match scope {
            Scope::Library => return Ok("the library".into()),
            Scope::Collection(key) => {
                ("collection", "SELECT title FROM collections WHERE id = ?1", key)
            }
            Scope::Book(key) => ("book", "SELECT slug FROM books WHERE id = ?1", key),
            Scope::File(key) => ("file", "SELECT name FROM files WHERE id = ?1", key),
        };
        Ok(format!("the {what} {}", self.one::<String>(sql, [key])?))
    }

    pub fn put_embargo(&self, scope: Scope, lifts: Time) -> Result<()> {
        let sql =
            "INSERT INTO embargoes VALUES (?1, ?2) ON CONFLICT (scope) DO UPDATE SET lifts = ?2";
        self.run(sql, (scope.to_string(), lifts.0)).map(drop)
    }

    /// Makes the embargo that `book` had its own, if it has just left the collection that had it.
    /// Tidying the shelves must not publish anything.
    pub fn keep_embargo(&self, actor: &Actor, book: &crate::Book) -> Result<Option<String>> {
        let now = Policy::load(self, actor, Some(book.key))?
            .embargo(Scope::Book(book.key))
            .map(|(_, lifts)| lifts);
        let Some(lifts) = book.embargo.filter(|_| now < book.embargo) else { return Ok(None) };
        self.put_embargo(Scope::Book(book.key), lifts)?;
        let remark =
            format!("It keeps the embargo of the collection that it left, until {}", lifts.date());
        self.audit(actor, Some(&book.id), &remark).map(|()| Some(remark))
    }

    fn reason_in_words(&self, right: Right, reason: Reason<'_>) -> Result<String> {
        let cause = match reason {
            Reason::Published => "The book is published".into(),
            Reason::Role(role) => format!("They have the role of {role} in the whole library"),
            Reason::Added => "They added the book".into(),
            Reason::Assigned => "Pages of the book are assigned to them".into(),
            Reason::File => "They have a grant on one of its files".into(),
            Reason::Grant(scope, role, None) => {
                format!("They are granted {role} on {}", self.in_words(scope)?)
            }
            Reason::Grant(scope, role, Some(group)) => {
                format!("Their group {group} is granted {role} on {}", self.in_words(scope)?)
            }
        };
        Ok(format!("{cause}, so they may {}.", right.in_words()))
    }
}

impl Library {
    /// The best role that `actor` has, in the library or on any part of it.
    pub fn best_role(&self, actor: &Actor) -> Result<Option<Role>> {
        self.db.read(|db| Ok(Policy::load(db, actor, Some(0))?.best_role()))
    }

    pub fn access(&self, actor: &Actor, target: &Target) -> Result<Access> {
        self.db.read(|db| {
            let ([own, holder], mut policy) = (db.scopes(actor, target)?, Policy::load(db, actor, None)?);
            policy.load_parents(db, None)?;
            let mut lineage = [vec![own], policy.lineage(holder)].concat();
            lineage.dedup();
            let mut access = Access { title: db.in_words(own)?, grants: Vec::new(), embargo: None, inherited_embargo: None };
            for scope in lineage {
                let inherited_from = (scope != own).then(|| db.in_words(scope)).transpose()?;
                let sql = "SELECT users.name, user_groups.name, grants.role FROM grants LEFT JOIN users ON holder = 'user ' || users.id
                    LEFT JOIN user_groups ON holder = 'group ' || user_groups.id WHERE scope = ?1 ORDER BY 1 NULLS FIRST, 2";
                access.grants.extend(db.all(sql, [scope.to_string()], |row| {
                    let holder = row.get(0).map(Holder::User).or_else(|_| row.get(1).map(Holder::Group))?;
                    Ok(Grant { holder, role: row.word(2)?, inherited_from: inherited_from.clone() })
                })?);
                let sql = "SELECT lifts FROM embargoes WHERE scope = ?1 AND lifts > ?2";
                let lifts = db.first(sql, (scope.to_string(), Time::now().0), |row| row.get(0).map(Time))?;
                match inherited_from {
                    None => access.embargo = lifts,
                    Some(words) => access.inherited_embargo = access.inherited_embargo.max(lifts.map(|own| (own, words))),
                }
            }
            Ok(access)
        })
    }

    /// With no `role`, takes the grant away.
    pub fn grant(
        &self,
        actor: &Actor,
        target: &Target,
        holder: &Holder,
        role: Option<Role>,
    ) -> Result<()> {
        self.db.write(|db| {
            let [scope, _] = db.scopes(actor, target)?;
            let is_file = matches!(scope, Scope::File(_));
            if scope == Scope::Library || role.is_some_and(|role| [Role::Member, Role::Admin].contains(&role) || is_file && role != Role::Viewer) {
                return Err(Error::Refused("a role from lister to approver can be granted on a collection or a book, and viewer on a file".into()));
            }
            let (key, name) = match holder {
                Holder::User(name) => (format!("user {}", db.user(name)?.id), name.clone()),
                Holder::Group(name) => (format!("group {}", db.group_key(name)?), format!("the group {name}")),
            };
            db.run("DELETE FROM grants WHERE holder = ?1 AND scope = ?2", (&key, scope.to_string()))?;
            if let Some(role) = role {
                db.run("INSERT INTO grants VALUES (?1, ?2, ?3)", (key, scope.to_string(), role.key()))?;
            }
            let deed = role.map_or_else(|| format!("Took away the grant to {name}"), |role| format!("Granted {role} to {name}"));
            db.audit(actor, target.book.as_deref(), format!("{deed} on {}", db.in_words(scope)?))
        })
    }

    /// Until `lifts`, readers see only the record. With none, the embargo ends now.
    pub fn set_embargo(&self, actor: &Actor, target: &Target, lifts: Option<Time>) -> Result<()> {
        self.db.write(|db| {
            let [scope, _] = db.scopes(actor, target)?;
            if scope == Scope::Library || lifts.is_some_and(|lifts| lifts <= Time::now()) {
                return Err(Error::Refused(
                    "an embargo is on a collection, a book or a file, and lifts in the future"
                        .into(),
                ));
            }
            db.run("DELETE FROM embargoes WHERE scope = ?1", [scope.to_string()])?;
            if let Some(lifts) = lifts {
                db.put_embargo(scope, lifts)?;
            }
            let (words, until) = (db.in_words(scope)?, lifts.map(Time::date));
            let deed = until.map_or_else(
                || format!("Lifted the embargo on {words}"),
                |until| format!("Put {words} under embargo until {until}"),
            );
            db.audit(actor, target.book.as_deref(), deed)
        })
    }

    /// What `user`, or without one a visitor, may do with a book or its file, and why.
    pub fn explain(
        &self,
        actor: &Actor,
        target: &Target,
        user: Option<&str>,
    ) -> Result<Explanation> {
        self.db.read(|db| {
            let [own, Scope::Book(key)] = db.scopes(actor, target)? else {
                return Err(Error::Refused("name a book".into()));
            };
            let other = user.map(|name| db.acting(db.user(name)?)).transpose()?.unwrap_or_default();
            let policy = Policy::load(db, &other, Some(key))?;
            let sql = "SELECT state, creator FROM books WHERE id = ?1";
            let (state, creator) = db
                .first(sql, [key], |row| Ok((row.word(0)?, row.get(1)?)))?
                .ok_or(Error::NotFound("book"))?;
            let mut all = policy.reasons(key, state, creator);
            all.sort_by_key(|&(right, _)| std::cmp::Reverse(right));
            let mut reasons = all
                .iter()
                .map(|&(right, reason)| db.reason_in_words(right, reason))
                .collect::<Result<Vec<_>>>()?;
            let right = all.first().map(|own| own.0);
            if right < Some(Right::Edit) {
                reasons.extend(
                    (state != crate::State::Published)
                        .then(|| format!("The book’s state is {state}.")),
                );
                for (scope, lifts) in policy
                    .embargo(Scope::Book(key))
                    .into_iter()
                    .chain(policy.embargo(own).filter(|_| target.file.is_some()))
                {
                    reasons.push(format!(
                        "There is an embargo on {} until {}.",
                        db.in_words(scope)?,
                        lifts.date()
                    ));
                }
            }
            let has = |name: &String| {
                db.book(&other, target.book.as_deref().unwrap_or_default(), Right::List)
                    .and_then(|book| db.file_named(&other, &book, name))
                    .is_ok()
            };
            if let Scope::File(file) = own {
                let public: bool = db.one("SELECT public FROM files WHERE id = ?1", [file])?;
                reasons.push(
                    if public {
                        "The file is for those who may read the book."
                    } else {
                        "The file is for those who may correct the book."
                    }
                    .into(),
                );
                reasons.extend(
                    policy.opens(file).then(|| "They have a grant on the file itself.".into()),
                );
            }
            Ok(Explanation { right, has_file: target.file.as_ref().map(has), reasons })
        })
    }
}
