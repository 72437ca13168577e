//! Users and their roles.

mod credentials;
mod groups;
mod sign_in;

pub use credentials::Session;
pub(crate) use credentials::secret;
pub use groups::{Group, GroupChange};

use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use serde::Serialize;

use crate::db::{Db, Row};
use crate::{Actor, Error, Library, Result, Role};

const PASSWORD: std::ops::RangeInclusive<usize> = 8..=1024;

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct User {
    #[serde(skip)]
    pub(crate) id: i64,
    pub name: String,
    pub role: Role,
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Account {
    #[serde(flatten)]
    pub user: User,
    /// `ldap`, `oidc` or `shibboleth`, unless they have a password here.
    pub directory: Option<String>,
    /// What that said of them when they last signed in.
    pub claims: Vec<String>,
    pub groups: Vec<String>,
}

fn hash(password: &str) -> Result<String> {
    if !PASSWORD.contains(&password.chars().count()) {
        let (least, most) = PASSWORD.into_inner();
        return Err(Error::Refused(format!(
            "a password must have from {least} to {most} characters"
        )));
    }
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(|cause| Error::Storage(cause.to_string()))?.to_string())
}

fn read_user(row: &Row<'_>) -> Result<User> {
    Ok(User { id: row.get(0)?, name: row.get(1)?, role: row.word(2)? })
}

fn find(db: &Db<'_>, name: &str) -> Result<Option<(User, String)>> {
    let sql = "SELECT id, name, role, password FROM users WHERE folded = ?1";
    db.first(sql, [tei::fold(name.trim())], |row| Ok((read_user(row)?, row.get(3)?)))
}

impl Db<'_> {
    pub fn user(&self, name: &str) -> Result<User> {
        Ok(find(self, name)?.ok_or(Error::NotFound("user"))?.0)
    }

    /// As [`Self::user`], for a name that was typed into a form.
    pub fn named_user(&self, name: &str) -> Result<User> {
        let (user, _) = find(self, name)?
            .ok_or_else(|| Error::Refused(format!("there is no user called {name}")))?;
        Ok(user)
    }

    /// `user` with the best of their own role and their groups'.
    pub fn acting(&self, user: User) -> Result<Actor> {
        let sql =
            "SELECT role FROM group_members JOIN user_groups ON id = user_group WHERE member = ?1";
        let role =
            self.all(sql, [user.id], |row| row.word(0))?.into_iter().fold(user.role, Role::max);
        Ok(Actor::User(User { role, ..user }))
    }

    /// Whoever [`Actor::holder`] gave `holder` for, as they are now.
    pub fn actor(&self, holder: &str) -> Result<Actor> {
        let sql = "SELECT id, name, role FROM users WHERE 'user ' || id = ?1";
        match self.first(sql, [holder], read_user)? {
            Some(user) => self.acting(user),
            None if holder == Actor::Operator.holder() => Ok(Actor::Operator),
            None => Ok(Actor::Visitor),
        }
    }

    /// In the browser, an admin must not lock all admins out.
    fn keep_admin(&self, actor: &Actor) -> Result<()> {
        let is_admin = self.actor(&actor.holder())?.role() == Some(Role::Admin);
        is_admin.then_some(()).ok_or(Error::Conflict(
            "you cannot take away your own role of admin; ask another admin".into(),
        ))
    }
}

fn insert(db: &Db<'_>, name: &str, role: Role, hash: &str) -> Result<User> {
    let name = name.trim();
    let plain = |c: char| c.is_alphanumeric() || " .-_@+'’".contains(c);
    if name.is_empty() || name.chars().count() > 64 || !tei::fold(name).chars().all(plain) {
        let rule = "a name has up to 64 letters, figures, spaces and the signs . - _ @ + '";
        return Err(Error::Refused(rule.into()));
    }
    if let Some((other, _)) = find(db, name)? {
        return Err(Error::Conflict(format!("there is a user called {} already", other.name)));
    }
    let sql =
        "INSERT INTO users (name, folded, role, password) VALUES (?1, ?2, ?3, ?4) RETURNING id";
    Ok(User {
        id: db.one(sql, (name, tei::fold(name), role.key(), hash))?,
        name: name.into(),
        role,
    })
}

impl Library {
    pub fn add_user(&self, actor: &Actor, name: &str, role: Role, password: &str) -> Result<User> {
        actor.require(Role::Admin)?;
        let hash = hash(password)?;
        self.db.write(|db| {
            db.audit(actor, None, format!("Added the user {name} as {role}"))?;
            insert(db, name, role, &hash)
        })
    }

    pub fn users(&self, actor: &Actor) -> Result<Vec<User>> {
        actor.require(Role::Admin)?;
        self.db.read(|db| db.all("SELECT id, name, role FROM users ORDER BY folded", (), read_user))
    }

    pub fn accounts(&self, actor: &Actor) -> Result<Vec<Account>> {
        let groups = self.groups(actor)?;
        let account = |row: &Row<'_>| {
            let (user, identity) = (read_user(row)?, row.get::<Option<String>>(3)?);
            let own = groups.iter().filter(|group| {
                group.members.iter().chain(&group.mapped).any(|name| *name == user.name)
            });
            let directory = identity.and_then(|own| Some(own.split_once(':')?.0.into()));
            Ok(Account {
                groups: own.map(|group| group.name.clone()).collect(),
                claims: row.json(4)?,
                directory,
                user,
            })
        };
        self.db.read(|db| {
            db.all(
                "SELECT id, name, role, identity, claims FROM users ORDER BY folded",
                (),
                account,
            )
        })
    }

    /// The names of the users and of the groups, for one who leads any part of the library.
    pub fn colleagues(&self, actor: &Actor) -> Result<[Vec<String>; 2]> {
        if self.best_role(actor)? < Some(Role::Approver) {
            actor.require(Role::Approver)?;
        }
        let names = |db: &Db<'_>, table| {
            db.all(&format!("SELECT name FROM {table} ORDER BY folded"), (), |row| row.get(0))
        };
        self.db.read(|db| Ok([names(db, "users")?, names(db, "user_groups")?]))
    }

    /// The names in the history and the log that no user has now, for one who leads any part of the library.
    pub fn former_users(&self, actor: &Actor) -> Result<Vec<String>> {
        if self.best_role(actor)? < Some(Role::Approver) {
            actor.require(Role::Approver)?;
        }
        let sql = "SELECT author FROM changes UNION SELECT actor FROM audit EXCEPT SELECT name FROM users ORDER BY 1";
        self.db.read(|db| db.all(sql, (), |row| row.get(0)))
    }

    pub fn set_role(&self, actor: &Actor, name: &str, role: Role) -> Result<()> {
        actor.require(Role::Admin)?;
        let sql = "UPDATE users SET role = ?1 WHERE id = ?2";
        self.db.write(|db| {
            db.run(sql, (role.key(), db.user(name)?.id))?;
            db.keep_admin(actor)?;
            db.audit(actor, None, format!("Gave {name} the role of {role}"))
        })
    }

    /// Also ends the user's sessions.
    pub fn set_password(&self, actor: &Actor, name: &str, password: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        let hash = hash(password)?;
        self.db.write(|db| {
            let id = db.user(name)?.id;
            if db.run(
                "UPDATE users SET password = ?1 WHERE id = ?2 AND identity IS NULL",
                (hash, id),
            )? == 0
            {
                return Err(Error::Conflict(format!("{name} signs in through their institution")));
            }
            db.audit(actor, None, format!("Set the password of {name}"))?;
            db.run("DELETE FROM credentials WHERE holder = ?1 AND kind = 'session'", [id]).map(drop)
        })
    }

    /// Their revisions keep their name.
    pub fn remove_user(&self, actor: &Actor, name: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        self.db.write(|db| {
            let id = db.user(name)?.id;
            // The next user may get the same id.
            for sql in [
                "DELETE FROM credentials WHERE holder = ?1",
                "DELETE FROM group_members WHERE member = ?1",
                "DELETE FROM assignments WHERE editor = ?1",
                "DELETE FROM grants WHERE holder = 'user ' || ?1",
                "DELETE FROM filters WHERE owner = 'user ' || ?1",
                "UPDATE uploads SET owner = '' WHERE owner = 'user ' || ?1",
                "UPDATE jobs SET author = '' WHERE author = 'user ' || ?1",
                "UPDATE books SET creator = NULL WHERE creator = ?1",
                "DELETE FROM users WHERE id = ?1",
            ] {
                db.run(sql, [id])?;
            }
            db.keep_admin(actor)?;
            db.audit(actor, None, format!("Removed the user {name}"))
        })
    }
}
