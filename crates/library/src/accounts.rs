//! Users, and how they prove who they are.

use std::sync::LazyLock;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use rusqlite::Row;
use serde::Serialize;

use crate::db::{Columns, Db};
use crate::files::{digest, hex};
use crate::{Actor, Error, Library, Result, Role, Time};

const PASSWORD: std::ops::RangeInclusive<usize> = 8..=1024;
const DAY: i64 = 24 * 60 * 60;
/// The seconds over which attempts to sign in are counted.
const WINDOW: i64 = 15 * 60;

#[derive(Clone, Debug, Serialize)]
pub struct User {
    #[serde(skip)]
    pub(crate) id: i64,
    pub name: String,
    pub role: Role,
}

/// A signed-in browser.
#[derive(Clone, Debug)]
pub struct Session {
    pub secret: String,
}

impl Session {
    /// How many seconds one lasts.
    pub const LIFE: i64 = 30 * DAY;

    /// What a page must send back to show that it came from this site.
    pub fn form_token(&self) -> String {
        digest(["form ", &self.secret].concat().as_bytes())
    }

    pub fn accepts(&self, form_token: &str) -> bool {
        // Comparing digests takes a time that says nothing of the token.
        digest(form_token.as_bytes()) == digest(self.form_token().as_bytes())
    }
}

/// 256 random bits.
pub(crate) fn secret() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::Storage(format!("no randomness: {cause}")))?;
    Ok(hex(&bytes))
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

fn read_user(row: &Row<'_>) -> rusqlite::Result<User> {
    Ok(User { id: row.get(0)?, name: row.get(1)?, role: row.word(2)? })
}

fn find(db: &Db<'_>, name: &str) -> Result<Option<(User, String)>> {
    let sql = "SELECT id, name, role, password FROM users WHERE folded = ?1";
    db.first(sql, [tei::fold(name.trim())], |row| Ok((read_user(row)?, row.get(3)?)))
}

fn named(db: &Db<'_>, name: &str) -> Result<User> {
    Ok(find(db, name)?.ok_or(Error::NotFound("user"))?.0)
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

fn issue(db: &Db<'_>, kind: &str, holder: Option<i64>, life: Option<i64>) -> Result<String> {
    let (secret, now) = (secret()?, Time::now().0);
    db.run("DELETE FROM credentials WHERE expires < ?1", [now])?;
    let values = (digest(secret.as_bytes()), kind, holder, life.map(|life| now + life));
    db.run("INSERT INTO credentials VALUES (?1, ?2, ?3, ?4)", values)?;
    Ok(secret)
}

fn has_admin(db: &Db<'_>) -> Result<bool> {
    db.one("SELECT COUNT(*) > 0 FROM users WHERE role = 'admin'", ())
}

fn is_invitation(db: &Db<'_>, secret: &str) -> Result<bool> {
    let sql = "SELECT COUNT(*) > 0 FROM credentials WHERE digest = ?1 AND kind = 'setup' AND expires >= ?2";
    Ok(db.one(sql, (digest(secret.as_bytes()), Time::now().0))? && !has_admin(db)?)
}

/// What is counted when `name` is tried from `address`, each with its limit. The limit on a name
/// alone is the loosest, so that a stranger cannot easily lock its owner out.
fn subjects(name: &str, address: &str) -> [(String, i64); 3] {
    let name = digest(tei::fold(name.trim()).as_bytes());
    [(format!("{name} {address}"), 5), (address.into(), 50), (name, 100)]
}

impl Library {
    pub fn add_user(&self, actor: &Actor, name: &str, role: Role, password: &str) -> Result<User> {
        actor.require(Role::Admin)?;
        let hash = hash(password)?;
        self.db.write(|db| insert(db, name, role, &hash))
    }

    pub fn users(&self, actor: &Actor) -> Result<Vec<User>> {
        actor.require(Role::Admin)?;
        self.db.read(|db| db.all("SELECT id, name, role FROM users ORDER BY folded", (), read_user))
    }

    pub fn set_role(&self, actor: &Actor, name: &str, role: Role) -> Result<()> {
        actor.require(Role::Admin)?;
        let sql = "UPDATE users SET role = ?1 WHERE id = ?2";
        self.db.write(|db| db.run(sql, (role.key(), named(db, name)?.id)).map(drop))
    }

    /// Also ends the user's sessions.
    pub fn set_password(&self, actor: &Actor, name: &str, password: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        let hash = hash(password)?;
        self.db.write(|db| {
            let id = named(db, name)?.id;
            db.run("UPDATE users SET password = ?1 WHERE id = ?2", (hash, id))?;
            db.run("DELETE FROM credentials WHERE holder = ?1 AND kind = 'session'", [id]).map(drop)
        })
    }

    /// Their revisions keep their name.
    pub fn remove_user(&self, actor: &Actor, name: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        self.db.write(|db| {
            let id = named(db, name)?.id;
            db.run("DELETE FROM credentials WHERE holder = ?1", [id])?;
            db.run("UPDATE books SET creator = NULL WHERE creator = ?1", [id])?;
            db.run("DELETE FROM users WHERE id = ?1", [id]).map(drop)
        })
    }

    /// A bearer token that acts as the user until it is revoked.
    pub fn new_token(&self, actor: &Actor, name: &str) -> Result<String> {
        actor.require(Role::Admin)?;
        self.db.write(|db| issue(db, "token", Some(named(db, name)?.id), None))
    }

    /// Ends all the user's tokens and sessions, and gives their number.
    pub fn revoke(&self, actor: &Actor, name: &str) -> Result<usize> {
        actor.require(Role::Admin)?;
        self.db
            .write(|db| db.run("DELETE FROM credentials WHERE holder = ?1", [named(db, name)?.id]))
    }

    /// While there is no admin, a secret with which one can be made. It replaces any earlier one.
    pub fn invite_first_admin(&self) -> Result<Option<String>> {
        self.db.write(|db| {
            db.run("DELETE FROM credentials WHERE kind = 'setup'", ())?;
            (!has_admin(db)?).then(|| issue(db, "setup", None, Some(DAY))).transpose()
        })
    }

    pub fn check_invitation(&self, secret: &str) -> Result<()> {
        let open = self.db.read(|db| is_invitation(db, secret))?;
        open.then_some(()).ok_or(Error::NotFound("link"))
    }

    pub fn accept_invitation(&self, secret: &str, name: &str, password: &str) -> Result<Session> {
        self.check_invitation(secret)?;
        let hash = hash(password)?;
        self.db.write(|db| {
            is_invitation(db, secret)?.then_some(()).ok_or(Error::NotFound("link"))?;
            db.run("DELETE FROM credentials WHERE kind = 'setup'", ())?;
            let user = insert(db, name, Role::Admin, &hash)?;
            Ok(Session { secret: issue(db, "session", Some(user.id), Some(Session::LIFE))? })
        })
    }

    /// `address` is where the attempt comes from.
    pub fn sign_in(&self, name: &str, password: &str, address: &str) -> Result<Session> {
        /// Checked for an unknown name, so that the answer takes as long.
        static DECOY: LazyLock<String> = LazyLock::new(|| hash("no such user").unwrap_or_default());
        let (subjects, now) = (subjects(name, address), Time::now().0);
        // The attempt is counted first, or many at once would all be let through.
        let found = self.db.write(|db| {
            db.run("DELETE FROM attempts WHERE since < ?1", [now - WINDOW])?;
            for (subject, most) in &subjects {
                let sql = "INSERT INTO attempts VALUES (?1, 1, ?2) ON CONFLICT (subject)
                    DO UPDATE SET tries = attempts.tries + 1 RETURNING tries, since";
                let counted = db.first(sql, (subject, now), |row| <(i64, i64)>::try_from(row))?;
                if let Some((_, since)) = counted.filter(|(tries, _)| tries > most) {
                    return Err(Error::TooManyAttempts { seconds: since + WINDOW - now });
                }
            }
            find(db, name)
        })?;
        let stored = PasswordHash::new(found.as_ref().map_or(&*DECOY, |(_, hash)| hash));
        let right = stored.is_ok_and(|hash| {
            Argon2::default().verify_password(password.as_bytes(), &hash).is_ok()
        });
        let (user, _) = found.filter(|_| right).ok_or(Error::WrongPassword)?;
        self.db.write(|db| {
            db.run("DELETE FROM attempts WHERE subject = ?1", [&subjects[0].0])?;
            let sql = "UPDATE attempts SET tries = tries - 1 WHERE subject IN (?1, ?2)";
            db.run(sql, [&subjects[1].0, &subjects[2].0])?;
            Ok(Session { secret: issue(db, "session", Some(user.id), Some(Session::LIFE))? })
        })
    }

    pub fn sign_out(&self, session: &Session) -> Result<()> {
        let sql = "DELETE FROM credentials WHERE digest = ?1 AND kind = 'session'";
        self.db.write(|db| db.run(sql, [digest(session.secret.as_bytes())]).map(drop))
    }

    pub fn user_of_session(&self, session: &Session) -> Result<Option<User>> {
        self.holder("session", &session.secret)
    }

    pub fn user_of_token(&self, token: &str) -> Result<Option<User>> {
        self.holder("token", token)
    }

    fn holder(&self, kind: &str, secret: &str) -> Result<Option<User>> {
        let sql = "SELECT id, name, role FROM credentials JOIN users ON id = holder
            WHERE digest = ?1 AND kind = ?2 AND (expires IS NULL OR expires >= ?3)";
        self.db
            .read(|db| db.first(sql, (digest(secret.as_bytes()), kind, Time::now().0), read_user))
    }
}
