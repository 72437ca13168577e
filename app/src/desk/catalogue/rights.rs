//! Which version of an article may go in a repository.

use catalog::Record;
use catalog::rights::{Permission, Policy, VERSIONS, Verdict, why_unknown};
use leptos::prelude::*;
use library::{Book, Right};
use serde_json::json;
use services::Known;

use crate::desk::controls::*;
use crate::reader::wording::sentence;

#[derive(Debug)]
pub struct Rights {
    policy: Option<Policy>,
    why_unknown: Option<&'static str>,
    /// Whether the service is on, and has yet to be asked.
    can_ask: bool,
}

pub(super) const CREDIT: &str = "Policies are from Jisc’s Open Policy Finder, and are no legal advice. “Unknown” means that it does not say, and not that the answer is no.";

fn badge(permission: &Permission) -> AnyView {
    let class =
        ["badge done", "badge running", "badge", "badge waiting"][permission.verdict as usize];
    view! { <span class=class>{permission.verdict.word()}</span> }.into_any()
}

impl Rights {
    /// `None` for a work that did not appear in a journal.
    pub fn of(record: &Record, known: &Known, is_on: bool) -> Option<Self> {
        let policy = known.policy_of(record);
        let rights = Self {
            policy: policy.cloned(),
            why_unknown: why_unknown(record, policy),
            can_ask: is_on && known.lacks(record),
        };
        (record.kind == catalog::Kind::Article || policy.is_some()).then_some(rights)
    }

    /// Only those who may correct a work can have its journal looked up.
    pub fn for_book(self, book: &Book) -> Self {
        Self { can_ask: self.can_ask && book.right >= Right::Edit, ..self }
    }

    /// In a line.
    pub(super) fn brief(&self) -> AnyView {
        let Some(policy) = self.policy.as_ref().filter(|_| self.why_unknown.is_none()) else {
            return aside(format!("Unknown: {}", self.why_unknown.unwrap_or_default()));
        };
        let version = |(name, permission): (&'static str, &Permission)| {
            let embargo = (permission.embargo_months > 0 && permission.verdict != Verdict::No)
                .then(|| format!(" after {}", permission.embargo()));
            view! { <li>{badge(permission)} " " {name} {embargo}</li> }
        };
        view! { <ul class="verdicts">{VERSIONS.into_iter().zip(&policy.versions).map(version).collect_view()}</ul> }.into_any()
    }

    pub fn section(&self, id: &str) -> AnyView {
        let policy = self.policy.clone().unwrap_or_default();
        let row = |(name, permission): (&str, &Permission)| {
            vec![
                text(sentence(name).trim_end_matches('.')),
                badge(permission),
                text(permission.embargo()),
                bullets(&permission.conditions),
            ]
        };
        let content = vec![
            match self.why_unknown {
                Some(why) => view! { <p>{format!("Unknown: {why}.")}</p> }.into_any(),
                None => table(
                    heads(&["Version", "In a repository", "Embargo", "Conditions"]),
                    VERSIONS.into_iter().zip(&policy.versions).map(row).collect(),
                ),
            },
            self.can_ask
                .then(|| {
                    Form::job(json!({ "action": "check-rights", "books": [id] }))
                        .button("Look up the journal")
                })
                .into_any(),
            policy.uri.map(|uri| group("more", vec![link(uri, "The whole policy")])).into_any(),
            self.why_unknown.is_none().then(|| aside(CREDIT)).into_any(),
        ];
        section("Self-archiving", content)
    }
}
