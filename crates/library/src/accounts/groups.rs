//! Groups of users. Members are listed by name, or mapped from what their institution says of them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::db::{Db, Json, Row};
use crate::{Actor, Error, Library, Result, Role};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Group {
    pub name: String,
    /// What its members have in the whole library.
    pub role: Role,
    pub members: Vec<String>,
    /// Whoever signs in with one of these is a member too.
    pub claims: Vec<String>,
    /// Those who are members by a claim.
    pub mapped: Vec<String>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct GroupChange {
    /// What its members have in the whole library. By default, member.
    pub role: Option<Role>,
    pub members: Vec<String>,
    /// Such as `ldap:editors`, `oidc:groups=staff` or `shibboleth:affiliation=staff@example.org`.
    pub claims: Vec<String>,
    /// Refuse to change a group that is there already.
    pub new: bool,
}

impl Db<'_> {
    pub fn group_key(&self, name: &str) -> Result<i64> {
        let key = self.first(
            "SELECT id FROM user_groups WHERE folded = ?1",
            [tei::fold(name.trim())],
            |row| row.get(0),
        )?;
        key.ok_or(Error::NotFound("group"))
    }

    /// Works out afresh the groups that the users with ids in `range` have by their claims.
    pub(super) fn map_groups(&self, range: [i64; 2]) -> Result<()> {
        self.run("DELETE FROM group_members WHERE listed = 0 AND member BETWEEN ?1 AND ?2", range)?;
        let read = |row: &Row<'_>| Ok((row.get::<i64>(0)?, row.json::<Vec<String>>(1)?));
        let groups = self.all("SELECT id, claims FROM user_groups", (), read)?;
        for (user, claims) in
            self.all("SELECT id, claims FROM users WHERE id BETWEEN ?1 AND ?2", range, read)?
        {
            // LDAP's names know no case. Other claims are compared as they are.
            let has = |wanted: &String| {
                claims.iter().any(|own| {
                    own == wanted || own.starts_with("ldap:") && own.eq_ignore_ascii_case(wanted)
                })
            };
            for (group, _) in groups.iter().filter(|(_, wanted)| wanted.iter().any(has)) {
                self.run("INSERT INTO group_members VALUES (?1, ?2, 0)", [user, *group])?;
            }
        }
        Ok(())
    }
}

impl Library {
    pub fn groups(&self, actor: &Actor) -> Result<Vec<Group>> {
        actor.require(Role::Admin)?;
        self.db.read(|db| {
            let read = |row: &Row<'_>| Ok((row.get::<i64>(0)?, row.get(1)?, row.word(2)?, row.json(3)?));
            let group = |(key, name, role, claims)| {
                let sql = "SELECT name FROM group_members JOIN users ON id = member WHERE user_group = ?1 AND listed = ?2 ORDER BY folded";
                let members = |listed: bool| db.all(sql, (key, listed), |row| row.get(0));
                Ok(Group { name, role, claims, members: members(true)?, mapped: members(false)? })
            };
            db.all("SELECT id, name, role, claims FROM user_groups ORDER BY folded", (), read)?.into_iter().map(group).collect()
        })
    }

    /// Makes the group `name`, or changes it.
    pub fn set_group(&self, actor: &Actor, name: &str, change: &GroupChange) -> Result<()> {
        actor.require(Role::Admin)?;
        let (role, GroupChange { members, claims, .. }) =
            (change.role.unwrap_or(Role::Member), change);
        let (name, ways) = (name.trim(), ["ldap:", "oidc:", "shibboleth:"]);
        if name.is_empty() || name.chars().count() > 64 || name.contains(char::is_control) {
            return Err(Error::Refused("a group needs a name of up to 64 characters".into()));
        }
        if let Some(claim) =
            claims.iter().find(|claim| !ways.iter().any(|way| claim.starts_with(way)))
        {
            return Err(Error::Refused(format!(
                "the claim \"{claim}\" must begin with one of {}",
                ways.join(" ")
            )));
        }
        self.db.write(|db| {
            if change.new && crate::if_allowed(db.group_key(name))?.is_some() {
                return Err(Error::Conflict(format!(
                    "there is a group called {name} already; change it above, or choose another name"
                )));
            }
            let sql = "INSERT INTO user_groups (name, folded, role, claims) VALUES (?1, ?2, ?3, ?4)
                ON CONFLICT (folded) DO UPDATE SET role = ?3, claims = ?4 RETURNING id";
            let key: i64 = db.one(sql, (name, tei::fold(name), role.key(), Json(claims)))?;
            db.run("DELETE FROM group_members WHERE user_group = ?1", [key])?;
            for member in members {
                let user = db.named_user(member)?;
                db.run(
                    "INSERT INTO group_members VALUES (?1, ?2, 1) ON CONFLICT DO NOTHING",
                    [user.id, key],
                )?;
            }
            db.map_groups([0, i64::MAX])?;
            db.keep_admin(actor)?;
            db.audit(
                actor,
                None,
                format!(
                    "Set the group {name}, with the role of {role}, to: {}",
                    [&members[..], claims].concat().join(", ")
                ),
            )
        })
    }

    pub fn remove_group(&self, actor: &Actor, name: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        self.db.write(|db| {
            let key = db.group_key(name)?;
            db.run("DELETE FROM group_members WHERE user_group = ?1", [key])?;
            db.run("DELETE FROM grants WHERE holder = 'group ' || ?1", [key])?;
            db.run("DELETE FROM user_groups WHERE id = ?1", [key])?;
            db.keep_admin(actor)?;
            db.audit(actor, None, format!("Removed the group {name}"))
        })
    }
}
