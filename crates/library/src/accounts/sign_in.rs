//! Beginning a session, by a password or on the word of an institution.

use std::cmp::Ordering;
use std::sync::LazyLock;

use argon2::Argon2;
use argon2::password_hash::PasswordVerifier;
use argon2::password_hash::phc::PasswordHash;
use directory::{FormerKeys, Identity};

use super::credentials::issue;
use super::{Session, find, hash, insert, read_user};
use crate::db::{Db, Json};
use crate::files::digest;
use crate::{Actor, Error, Library, Result, Role, Time, User};

/// The seconds over which attempts to sign in are counted.
const WINDOW: i64 = 15 * 60;
/// An institution is asked again after this many seconds, so that whoever has left it loses access.
const VOUCHED: i64 = 12 * 60 * 60;

/// What is counted when `name` is tried from `address`, each with its limit. The limit on a name
/// alone is the loosest, so that a stranger cannot easily lock its owner out.
fn subjects(name: &str, address: &str) -> [(String, i64); 3] {
    let name = digest(tei::fold(name.trim()).as_bytes());
    [(format!("{name} {address}"), 5), (address.into(), 50), (name, 100)]
}

fn is_right(password: &str, stored: Option<&str>) -> bool {
    /// Checked for an unknown name, so that the answer takes as long.
    static DECOY: LazyLock<String> = LazyLock::new(|| hash("no such user").unwrap_or_default());
    let verify =
        |hash: PasswordHash| Argon2::default().verify_password(password.as_bytes(), &hash).is_ok();
    PasswordHash::new(stored.unwrap_or(&DECOY)).is_ok_and(verify) && stored.is_some()
}

/// `wanted`, as far as an account's name can hold it.
fn account_name(wanted: &str) -> String {
    let plain: String =
        wanted.chars().filter(|&c| c.is_alphanumeric() || " .-_@+'".contains(c)).take(56).collect();
    Some(plain.trim()).filter(|name| !name.is_empty()).unwrap_or("user").into()
}

fn user_with_key(db: &Db<'_>, key: &str) -> Result<Option<User>> {
    db.first("SELECT id, name, role FROM users WHERE identity = ?1", [key], read_user)
}

/// The account that the holder of a directory's entry had under another key.
fn former_account(db: &Db<'_>, name: &str, former: &FormerKeys) -> Result<Option<User>> {
    for key in &former.lasting {
        if let Some(user) = user_with_key(db, key)? {
            return Ok(Some(user));
        }
    }
    let name = tei::fold(&account_name(name));
    let created = former.created.as_deref().and_then(|time| Time::span(time).ok());
    let created = created.map(|[second, _]| second);
    let sql = "SELECT id, name, role, identity FROM users WHERE identity IS NOT NULL";
    let mut accounts = db.all(sql, (), |row| Ok((read_user(row)?, row.get::<String>(3)?)))?;
    accounts.retain(|(_, key)| FormerKeys::is_by_dn(key));
    let mut moved = None;
    for (user, key) in accounts {
        let folded = tei::fold(&user.name);
        let Some(suffix) = folded.strip_prefix(&name) else { continue };
        let is_numbered = suffix.strip_prefix('-').is_some_and(|n| n.parse::<u32>().is_ok());
        let sql = "SELECT MAX(time) FROM audit WHERE actor = ?1";
        let last_seen = db.one::<Option<i64>>(sql, [&user.name])?.map(Time);
        // An entry that was made after the account was last used is a successor's.
        let age = created.zip(last_seen).map(|(created, last_seen)| created.cmp(&last_seen));
        if key.to_lowercase() == former.by_dn.to_lowercase() {
            if (suffix.is_empty() || is_numbered) && age.is_none_or(Ordering::is_le) {
                return Ok(Some(user));
            }
        } else if suffix.is_empty() && former.name_is_unique && age.is_some_and(Ordering::is_lt) {
            moved = Some(user);
        }
    }
    Ok(moved)
}

/// An account that has the name already is someone else's, whatever the institution says.
fn enrol(db: &Db<'_>, wanted: &str) -> Result<User> {
    let plain = account_name(wanted);
    let mut name = plain.clone();
    for number in 2.. {
        if find(db, &name)?.is_none() {
            break;
        }
        name = format!("{plain}-{number}");
    }
    insert(db, &name, Role::Member, "")
}

fn begin(db: &Db<'_>, user: User, life: i64, deed: &str) -> Result<Session> {
    let secret = issue(db, "session", Some(user.id), Some(life))?;
    db.audit(&Actor::User(user), None, deed).map(|()| Session { secret })
}

impl Library {
    /// `address` is where the attempt comes from. A name with no password here is tried in LDAP.
    pub fn sign_in(&self, name: &str, password: &str, address: &str) -> Result<Session> {
        let (subjects, now) = (subjects(name, address), Time::now().0);
        // The attempt is counted first, or many at once would all be let through.
        let local = self.db.write(|db| {
            db.run("DELETE FROM attempts WHERE since < ?1", [now - WINDOW])?;
            for (subject, most) in &subjects {
                let sql = "INSERT INTO attempts VALUES (?1, 1, ?2) ON CONFLICT (subject)
                    DO UPDATE SET tries = attempts.tries + 1 RETURNING tries, since";
                let counted = db.first(sql, (subject, now), |row| <(i64, i64)>::try_from(row))?;
                if let Some((_, since)) = counted.filter(|(tries, _)| tries > most) {
                    return Err(Error::TooManyAttempts { seconds: since + WINDOW - now });
                }
            }
            Ok(find(db, name)?.filter(|(_, hash)| !hash.is_empty()))
        })?;
        let right = is_right(password, local.as_ref().map(|(_, hash)| &**hash));
        let session = match (local, &self.directories.ldap) {
            (Some((user, _)), _) if right => {
                self.db.write(|db| begin(db, user, Session::LIFE, "Signed in"))?
            }
            (Some((user, _)), _) => {
                self.db.write(|db| {
                    db.audit(
                        &Actor::Visitor,
                        None,
                        format!("Gave a wrong password for {}", user.name),
                    )
                })?;
                return Err(Error::WrongPassword);
            }
            (None, Some(ldap)) => {
                self.admit(&ldap.verify(name.trim(), password)?.ok_or(Error::WrongPassword)?)?
            }
            (None, None) => return Err(Error::WrongPassword),
        };
        self.db.write(|db| {
            db.run("DELETE FROM attempts WHERE subject = ?1", [&subjects[0].0])?;
            db.run(
                "UPDATE attempts SET tries = tries - 1 WHERE subject IN (?1, ?2)",
                [&subjects[1].0, &subjects[2].0],
            )?;
            Ok(session)
        })
    }

    /// Signs in someone whom an institution vouches for, and puts them in the groups that it maps to.
    pub fn admit(&self, identity: &Identity) -> Result<Session> {
        self.db.write(|db| {
            let known = match (user_with_key(db, &identity.key)?, &identity.former) {
                (None, Some(former)) => former_account(db, &identity.name, former)?,
                (known, _) => known,
            };
            let user = known.map_or_else(|| enrol(db, &identity.name), Ok)?;
            db.run(
                "UPDATE users SET identity = ?2, claims = ?3 WHERE id = ?1",
                (user.id, &identity.key, Json(&identity.claims)),
            )?;
            db.map_groups([user.id; 2])?;
            begin(
                db,
                user,
                VOUCHED,
                &format!(
                    "Signed in through {}",
                    identity.key.split(':').next().unwrap_or_default()
                ),
            )
        })
    }
}
