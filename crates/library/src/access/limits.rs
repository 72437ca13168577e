//! What keeps readers from a book or a collection whatever its state: embargoes and restrictions.

use super::{Policy, Scope};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Role, Target, Time};

#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
pub struct Restriction {
    #[serde(flatten)]
    pub target: Target,
    pub restricted: bool,
    /// A group that is granted viewer in the same step, unless it has more.
    pub group: Option<String>,
}

impl Db<'_> {
    pub fn put_embargo(&self, scope: Scope, lifts: Time) -> Result<()> {
        let sql =
            "INSERT INTO embargoes VALUES (?1, ?2) ON CONFLICT (scope) DO UPDATE SET lifts = ?2";
        self.run(sql, (scope.to_string(), lifts.0)).map(drop)
    }

    pub fn put_restriction(&self, scope: Scope, restricted: bool) -> Result<()> {
        let sql = match restricted {
            true => "INSERT INTO restrictions VALUES (?1) ON CONFLICT DO NOTHING",
            false => "DELETE FROM restrictions WHERE scope = ?1",
        };
        self.run(sql, [scope.to_string()]).map(drop)
    }

    /// Forgets the grants, limits and settings of something that is deleted, as its key may be used again.
    pub fn forget_scope(&self, scope: Scope) -> Result<()> {
        [
            "DELETE FROM grants WHERE scope = ?1",
            "DELETE FROM embargoes WHERE scope = ?1",
            "DELETE FROM restrictions WHERE scope = ?1",
            "DELETE FROM settings WHERE owner = ?1",
        ]
        .into_iter()
        .try_for_each(|sql| self.run(sql, [scope.to_string()]).map(drop))
    }

    /// Lets `reshelve` change a book's collections. The book keeps the embargo and the restriction of
    /// any that it leaves, since tidying the shelves must not publish anything. Gives remarks on that.
    pub fn keeping_limits(
        &self,
        actor: &Actor,
        book: i64,
        reshelve: impl FnOnce() -> Result<()>,
    ) -> Result<Vec<String>> {
        let scope = Scope::Book(book);
        let before = Policy::load(self, &Actor::Visitor, Some(book))?;
        reshelve()?;
        let after = Policy::load(self, &Actor::Visitor, Some(book))?;

        let policy = Policy::load(self, actor, Some(book))?;
        for left in before.restrictions(scope) {
            let is_left =
                matches!(left, Scope::Collection(_)) && !after.lineage(scope).contains(&left);
            if is_left && policy.role_on(left) < Some(Role::Approver) {
                return Err(Error::Withheld(format!(
                    "only a lead of {} can take a book out of it, as it is restricted",
                    self.in_words(left)?
                )));
            }
        }

        let mut remarks = Vec::new();
        let lifts = |policy: &Policy| policy.embargo(scope).map(|(_, lifts)| lifts);
        if let Some(kept) = lifts(&before).filter(|&kept| Some(kept) > lifts(&after)) {
            self.put_embargo(scope, kept)?;
            remarks.push(format!(
                "It keeps the embargo of the collection that it left, until {}",
                kept.date()
            ));
        }
        if !before.restrictions(scope).is_empty() && after.restrictions(scope).is_empty() {
            self.put_restriction(scope, true)?;
            remarks.push(
                "It has left a restricted collection, and is kept from readers until that is lifted under Access".into(),
            );
        }
        let id: String = self.one("SELECT slug FROM books WHERE id = ?1", [book])?;
        remarks.iter().try_for_each(|remark| self.audit(actor, Some(&id), remark))?;
        Ok(remarks)
    }
}

impl Library {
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
            let subject = db.in_words(scope)?;
            for scope in db.with_pdf_copy(scope)? {
                db.run("DELETE FROM embargoes WHERE scope = ?1", [scope.to_string()])?;
                lifts.map(|lifts| db.put_embargo(scope, lifts)).transpose()?;
            }
            let deed = match lifts {
                Some(lifts) => format!("Put {subject} under embargo until {}", lifts.date()),
                None => format!("Lifted the embargo on {subject}"),
            };
            db.audit(actor, target.book.as_deref(), deed)
        })
    }

    /// Keeps all books that a collection has or gets to those who are granted it, or ends that.
    pub fn set_restriction(&self, actor: &Actor, change: &Restriction) -> Result<()> {
        let &Restriction { ref target, restricted, ref group } = change;
        self.db.write(|db| {
            let [scope, _] = db.scopes(actor, target)?;
            let subject = db.in_words(scope)?;
            let deed = match (scope, restricted) {
                (Scope::Collection(_), true) => {
                    format!("Restricted {subject} to those who are granted it")
                }
                (Scope::Collection(_) | Scope::Book(_), false) => {
                    format!("Lifted the restriction of {subject}")
                }
                (Scope::Book(_), true) | (Scope::Library | Scope::File(_), _) => {
                    return Err(Error::Refused(
                        "only a collection can be restricted to those who are granted it".into(),
                    ));
                }
            };
            db.put_restriction(scope, restricted)?;
            if let Some(name) = group.as_ref().filter(|_| restricted) {
                let holder = crate::Holder::Group(name.clone());
                let granted = db.grants_on(scope)?.into_iter().find(|grant| grant.holder == holder);
                if granted.is_none_or(|grant| grant.role < Role::Viewer) {
                    db.grant(actor, target, &holder, Some(Role::Viewer))?;
                }
            }
            db.audit(actor, target.book.as_deref(), deed)
        })
    }
}
