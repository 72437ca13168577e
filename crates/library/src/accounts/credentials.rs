//! Sessions, tokens, and the link that makes the first admin. Only a digest of each is stored.

use super::{hash, insert, read_user};
use crate::db::Db;
use crate::files::{digest, hex};
use crate::{Actor, Error, Library, Result, Role, Time, User};

/// A signed-in browser.
#[derive(Clone, Debug)]
pub struct Session {
    pub secret: String,
}

impl Session {
    /// How many seconds one lasts.
    pub const LIFE: i64 = 30 * Time::DAY;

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

pub(super) fn issue(
    db: &Db<'_>,
    kind: &str,
    holder: Option<i64>,
    life: Option<i64>,
) -> Result<String> {
    let (secret, now) = (secret()?, Time::now().0);
    db.run("DELETE FROM credentials WHERE expires < ?1", [now])?;
    let values = (digest(secret.as_bytes()), kind, holder, life.map(|life| now + life));
    db.run("INSERT INTO credentials VALUES (?1, ?2, ?3, ?4)", values)?;
    Ok(secret)
}

fn has_admin(db: &Db<'_>) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM users WHERE role = 'admin')
        OR EXISTS (SELECT 1 FROM group_members JOIN user_groups ON id = user_group WHERE role = 'admin')";
    db.one(sql, ())
}

fn is_invitation(db: &Db<'_>, secret: &str) -> Result<bool> {
    let sql = "SELECT COUNT(*) > 0 FROM credentials WHERE digest = ?1 AND kind = 'setup' AND expires >= ?2";
    Ok(db.one(sql, (digest(secret.as_bytes()), Time::now().0))? && !has_admin(db)?)
}

impl Library {
    /// A bearer token that acts as the user until it is revoked.
    pub fn new_token(&self, actor: &Actor, name: &str) -> Result<String> {
        actor.require(Role::Admin)?;
        self.db.write(|db| {
            db.audit(actor, None, format!("Made a token for {name}"))?;
            issue(db, "token", Some(db.user(name)?.id), None)
        })
    }

    /// Ends all the user's tokens and sessions, and gives their number.
    pub fn revoke(&self, actor: &Actor, name: &str) -> Result<usize> {
        actor.require(Role::Admin)?;
        self.db.write(|db| {
            db.audit(actor, None, format!("Ended the sessions and tokens of {name}"))?;
            db.run("DELETE FROM credentials WHERE holder = ?1", [db.user(name)?.id])
        })
    }

    /// While there is no admin, a secret with which one can be made. It replaces any earlier one.
    pub fn invite_first_admin(&self) -> Result<Option<String>> {
        self.db.write(|db| {
            db.run("DELETE FROM credentials WHERE kind = 'setup'", ())?;
            (!has_admin(db)?).then(|| issue(db, "setup", None, Some(Time::DAY))).transpose()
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
        self.db.read(|db| {
            let user =
                db.first(sql, (digest(secret.as_bytes()), kind, Time::now().0), read_user)?;
            let actor = user.map(|user| db.acting(user)).transpose()?;
            Ok(if let Some(Actor::User(user)) = actor { Some(user) } else { None })
        })
    }
}
