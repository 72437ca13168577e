//! Saying why someone has the access that they have.

use schemars::JsonSchema;
use serde::Serialize;

use super::decision::Reason;
use super::{BookFacts, Policy, Scope};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, State, Target, if_allowed};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Explanation {
    /// The right to the book. Nothing if they do not learn of it.
    pub right: Option<Right>,
    /// Whether they may download the file, if one was asked about.
    pub has_file: Option<bool>,
    pub reasons: Vec<String>,
}

impl Right {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::List => "see the record",
            Self::Read => "read",
            Self::Edit => "correct",
            Self::Approve => "correct, approve and publish",
        }
    }
}

impl Db<'_> {
    fn reason_in_words(&self, right: Right, reason: Reason<'_>) -> Result<String> {
        let cause = match reason {
            Reason::Published => "The book is published".into(),
            Reason::Role(role) => format!("They have the role of {role} in the whole library"),
            Reason::Added => "They added the book".into(),
            Reason::Assigned => "Pages of the book are assigned to them".into(),
            Reason::File => "They have a grant on one of its files".into(),
            Reason::Grant(grant) => {
                let who =
                    grant.group.map_or("They are".into(), |name| format!("Their group {name} is"));
                format!("{who} granted {} on {}", grant.role, self.in_words(grant.scope)?)
            }
        };
        Ok(format!("{cause}, so they may {}.", right.in_words()))
    }

    /// What holds readers back from `book`, and from `subject` if that is one of its files.
    fn limits_in_words(
        &self,
        policy: &Policy,
        book: BookFacts,
        subject: Scope,
    ) -> Result<Vec<String>> {
        let mut limits = Vec::new();
        if book.state != State::Published {
            limits.push(format!("The book’s state is {}.", book.state));
        }
        if book.awaits_approval && book.state != State::Draft {
            limits.push("No text of the book has been approved yet.".into());
        }
        for scope in policy.restrictions(Scope::Book(book.key)) {
            limits.push(format!(
                "Only editors, and those who are granted {}, may have it.",
                self.in_words(scope)?
            ));
        }
        let mut embargoes = vec![policy.embargo(Scope::Book(book.key)), policy.embargo(subject)];
        embargoes.dedup();
        for (scope, lifts) in embargoes.into_iter().flatten() {
            limits.push(format!(
                "There is an embargo on {} until {}.",
                self.in_words(scope)?,
                lifts.date()
            ));
        }
        Ok(limits)
    }
}

impl Library {
    /// What `user`, or without one a visitor, may do with a book or its file, and why.
    pub fn explain(
        &self,
        actor: &Actor,
        target: &Target,
        user: Option<&str>,
    ) -> Result<Explanation> {
        self.db.read(|db| {
            let ([subject, Scope::Book(key)], Some(id)) = (db.scopes(actor, target)?, &target.book)
            else {
                return Err(Error::Refused("name a book".into()));
            };
            let person =
                user.map(|name| db.acting(db.user(name)?)).transpose()?.unwrap_or_default();
            let policy = Policy::load(db, &person, Some(key))?;
            let sql = "SELECT id, state, creator, awaits_approval FROM books WHERE id = ?1";
            let book = db.first(sql, [key], BookFacts::read)?.ok_or(Error::NotFound("book"))?;
            let mut rights = policy.facts(book).reasons();
            rights.sort_by_key(|&(right, _)| std::cmp::Reverse(right));
            let right = rights.first().map(|&(right, _)| right);
            let reasons =
                rights.into_iter().map(|(right, reason)| db.reason_in_words(right, reason));
            let mut reasons = reasons.collect::<Result<Vec<_>>>()?;
            if right < Some(Right::Edit) {
                reasons.extend(db.limits_in_words(&policy, book, subject)?);
            }
            let mut has_file = None;
            if let (Scope::File(file), Some(name)) = (subject, &target.file) {
                let public: bool = db.one("SELECT public FROM files WHERE id = ?1", [file])?;
                let verb = if public { "read" } else { "correct" };
                reasons.push(format!("The file is for those who may {verb} the book."));
                if policy.opens(file) {
                    reasons.push("They have a grant on the file itself.".into());
                }
                let book = db.book(&person, id, Right::List);
                let file = book.and_then(|book| db.file_named(&person, &book, name));
                has_file = Some(if_allowed(file)?.is_some());
            }
            Ok(Explanation { right, has_file, reasons })
        })
    }
}
