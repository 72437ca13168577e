//! Giving roles on collections, books and files.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
    /// Whether it gives nothing here, as it was made outside a restricted collection.
    pub shut_out: bool,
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
    /// Whether it is only for editors and for those who are granted it.
    pub restricted: bool,
    /// The restricted collections above it, in words.
    pub inherited_restrictions: Vec<String>,
}

impl Target {
    pub fn book(id: &str) -> Self {
        Self { book: Some(id.into()), ..Self::default() }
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
                if scope.and_then(|scope| policy.role_on(scope)) < Some(Role::Approver) {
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

    pub(super) fn grant(
        &self,
        actor: &Actor,
        target: &Target,
        holder: &Holder,
        role: Option<Role>,
    ) -> Result<()> {
        let [scope, _] = self.scopes(actor, target)?;
        let is_file = matches!(scope, Scope::File(_));
        let is_unfit = |role: Role| {
            [Role::Member, Role::Admin].contains(&role) || is_file && role != Role::Viewer
        };
        if scope == Scope::Library || role.is_some_and(is_unfit) {
            return Err(Error::Refused("a role from lister to approver can be granted on a collection or a book, and viewer on a file".into()));
        }
        let (key, name) = match holder {
            Holder::User(name) => (format!("user {}", self.user(name)?.id), name.clone()),
            Holder::Group(name) => {
                (format!("group {}", self.group_key(name)?), format!("the group {name}"))
            }
        };
        self.run("DELETE FROM grants WHERE holder = ?1 AND scope = ?2", (&key, scope.to_string()))?;
        if let Some(role) = role {
            self.run(
                "INSERT INTO grants VALUES (?1, ?2, ?3)",
                (key, scope.to_string(), role.key()),
            )?;
        }
        let deed = role.map_or_else(
            || format!("Took away the grant to {name}"),
            |role| format!("Granted {role} to {name}"),
        );
        self.audit(actor, target.book.as_deref(), format!("{deed} on {}", self.in_words(scope)?))
    }

    /// The grants that were made on `scope` itself.
    pub(super) fn grants_on(&self, scope: Scope) -> Result<Vec<Grant>> {
        let sql = "SELECT users.name, user_groups.name, grants.role FROM grants
            LEFT JOIN users ON holder = 'user ' || users.id LEFT JOIN user_groups ON holder = 'group ' || user_groups.id
            WHERE scope = ?1 ORDER BY 1 NULLS FIRST, 2";
        self.all(sql, [scope.to_string()], |row| {
            let holder = match row.get(0)? {
                Some(user) => Holder::User(user),
                None => Holder::Group(row.get(1)?),
            };
            Ok(Grant { holder, role: row.word(2)?, inherited_from: None, shut_out: false })
        })
    }
}

impl Library {
    /// The best role that `actor` has, in the library or on any part of it.
    pub fn best_role(&self, actor: &Actor) -> Result<Option<Role>> {
        self.db.read(|db| Ok(Policy::load(db, actor, Some(0))?.best_role()))
    }

    pub fn access(&self, actor: &Actor, target: &Target) -> Result<Access> {
        self.db.read(|db| {
            let [subject, holder] = db.scopes(actor, target)?;
            let mut policy = Policy::load(db, actor, None)?;
            policy.load_parents(db, None)?;
            let restrictions = policy.restrictions(holder);
            let above = restrictions.iter().filter(|&&scope| scope != subject);
            let mut access = Access {
                title: db.in_words(subject)?,
                grants: Vec::new(),
                embargo: None,
                inherited_embargo: None,
                restricted: restrictions.contains(&subject),
                inherited_restrictions: above
                    .map(|&scope| db.in_words(scope))
                    .collect::<Result<_>>()?,
            };
            let mut lineage = [vec![subject], policy.lineage(holder)].concat();
            lineage.dedup();
            for scope in lineage {
                let inherited_from = (scope != subject).then(|| db.in_words(scope)).transpose()?;
                let is_outside = matches!(scope, Scope::Collection(_))
                    && !restrictions.is_empty()
                    && !policy.lineage(scope).iter().any(|above| restrictions.contains(above));
                access.grants.extend(db.grants_on(scope)?.into_iter().map(|grant| Grant {
                    inherited_from: inherited_from.clone(),
                    shut_out: is_outside && grant.role < Role::Editor,
                    ..grant
                }));
                let sql = "SELECT lifts FROM embargoes WHERE scope = ?1 AND lifts > ?2";
                let lifts =
                    db.first(sql, (scope.to_string(), Time::now().0), |row| row.get(0).map(Time))?;
                match inherited_from {
                    None => access.embargo = lifts,
                    Some(source) => {
                        let embargo = lifts.map(|lifts| (lifts, source));
                        access.inherited_embargo = access.inherited_embargo.max(embargo);
                    }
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
        self.db.write(|db| db.grant(actor, target, holder, role))
    }
}
