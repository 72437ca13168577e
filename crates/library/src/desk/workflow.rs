//! The states that a book goes through, and who may move it on.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::Pages;
use xml::Document;

use crate::access::worded;
use crate::db::Db;
use crate::settings::{Toml, matcher};
use crate::text::{Before, errors_by_page};
use crate::{Actor, Book, Error, Library, Result, Right, Role, Setting, State, Time};

pub(crate) const OTHER_SCHEMA: &str =
    "If it follows another schema, such as tei_all, give it that in its settings";

/// `schemas/workflow.toml` explains it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Workflow {
    #[serde(rename(deserialize = "state"))]
    pub states: Vec<Stage>,
    #[serde(rename(deserialize = "transition"))]
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub name: String,
    pub readers: Option<Shown>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Transition {
    pub name: String,
    pub from: Vec<String>,
    pub to: String,
    pub role: Role,
    #[serde(default)]
    pub actions: Vec<Action>,
}

worded! {
    /// Which text readers see.
    Shown { Approved = "approved", Current = "current" }
}

worded! {
    Action { Validate = "validate", Retag = "retag", Publish = "publish", Restrict = "restrict", Withdraw = "withdraw" }
}

/// Where a book is in its workflow.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Standing {
    pub stage: String,
    /// The names of the transitions that the actor may take from there.
    pub open: Vec<String>,
    /// Since when readers have seen the approved text, if they do.
    pub approved: Option<Time>,
    pub workflow: Workflow,
}

impl Toml for Workflow {
    const KIND: Setting = Setting::Workflow;
    const DEFAULT: &str = include_str!("../../../../schemas/workflow.toml");

    fn fault(&self) -> Option<String> {
        let count = |name: &String| self.states.iter().filter(|own| own.name == *name).count();
        if !(1..=12).contains(&self.states.len())
            || self.transitions.len() > 40
            || self.states.iter().any(|own| own.name.trim().is_empty() || count(&own.name) > 1)
        {
            return Some("a workflow has 1 to 12 states, each with a name of its own, and up to 40 transitions".into());
        }
        self.transitions.iter().find_map(|own| {
            let is_twin = |other: &&Transition| other.name == own.name && other.from.iter().any(|from| own.from.contains(from));
            match own.from.iter().chain([&own.to]).find(|name| count(name) == 0) {
                Some(name) => Some(format!("the transition \"{}\" names \"{name}\", which is no state", own.name)),
                None if own.role < Role::Editor => Some(format!("the role of \"{}\" must be editor, approver or admin", own.name)),
                None => (self.transitions.iter().filter(is_twin).count() != 1)
                    .then(|| format!("the transition \"{}\" must lead from some state, and no other of its name from the same", own.name)),
            }
        })
    }
}

impl Stage {
    pub fn holds_text(&self) -> bool {
        self.readers == Some(Shown::Approved)
    }
}

impl Transition {
    fn state(&self) -> Option<State> {
        let states = [
            (Action::Publish, State::Published),
            (Action::Restrict, State::Restricted),
            (Action::Withdraw, State::Draft),
        ];
        states.into_iter().find(|(action, _)| self.actions.contains(action)).map(|(_, state)| state)
    }

    fn check(&self, actor: &Actor, book: &Book) -> Result<()> {
        match self.role {
            Role::Admin => actor.require(Role::Admin),
            role => {
                actor.check(book, if role == Role::Approver { Right::Approve } else { Right::Edit })
            }
        }
    }
}

impl Workflow {
    /// A book that has no state in this workflow is in the first, or if it has been published by other
    /// means, in the one that publishing leads to.
    pub(crate) fn stage_of(&self, book: &Book) -> &Stage {
        let named = |name: &String| self.states.iter().find(|own| own.name == *name);
        let published = self
            .transitions
            .iter()
            .find(|own| book.state != State::Draft && own.state() > Some(State::Draft));
        book.stage
            .as_ref()
            .and_then(named)
            .or(published.and_then(|own| named(&own.to)))
            .unwrap_or(&self.states[0])
    }

    pub(crate) fn open_to(&self, actor: &Actor, book: &Book) -> Vec<String> {
        let open = self.transitions.iter().filter(|own| {
            own.from.contains(&self.stage_of(book).name) && own.check(actor, book).is_ok()
        });
        open.map(|own| own.name.clone()).collect()
    }
}

impl Library {
    pub fn standing(&self, actor: &Actor, id: &str) -> Result<Standing> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let workflow: Workflow = self.toml_of(db, book.key)?;
            Ok(Standing {
                stage: workflow.stage_of(&book).name.clone(),
                open: workflow.open_to(actor, &book),
                approved: book.approved,
                workflow,
            })
        })
    }

    /// The transition `name`, if `actor` may take it now, and whether it leads to where text is held.
    fn step(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        id: &str,
        name: &str,
    ) -> Result<(Book, Transition, bool)> {
        let book = db.book(actor, id, Right::Edit)?;
        let workflow: Workflow = self.toml_of(db, book.key)?;
        let stage = &workflow.stage_of(&book).name;
        let step = workflow
            .transitions
            .iter()
            .find(|own| own.name.eq_ignore_ascii_case(name) && own.from.contains(stage));
        let step = step.ok_or_else(|| {
            Error::Conflict(format!(
                "the book is {stage}, and \"{name}\" does not lead on from there"
            ))
        })?;
        step.check(actor, &book)?;
        let holds = workflow.states.iter().any(|own| own.name == step.to && own.holds_text());
        Ok((book, step.clone(), holds))
    }

    /// Takes the transition `name`, and gives the book's new state.
    pub fn advance(&self, actor: &Actor, id: &str, name: &str) -> Result<String> {
        let (_, step, _) = self.db.read(|db| self.step(db, actor, id, name))?;
        // A save adds no error, so the book is still valid when the step is stored.
        if step.actions.contains(&Action::Validate)
            && let [first, rest @ ..] = &self.revalidate(actor, id)?[..]
        {
            let more =
                if rest.is_empty() { String::new() } else { format!(", and {} more", rest.len()) };
            return Err(Error::Conflict(format!(
                "the book must be valid first. It has an error in {first}{more}. {OTHER_SCHEMA}"
            )));
        }
        // New tags belong in a text that is approved now, but not in one that was approved before.
        let (retags, approves) =
            (step.actions.contains(&Action::Retag), step.state() > Some(State::Draft));
        if retags && approves {
            self.retag(actor, id)?;
        }
        self.db.write(|db| {
            let (book, step, holds) = self.step(db, actor, id, name)?;
            db.run("UPDATE books SET stage = ?2 WHERE id = ?1", (book.key, &step.to))?;
            db.audit(actor, Some(id), format!("{}: the book is now {}", step.name, step.to))?;
            step.state().into_iter().try_for_each(|state| db.set_state(actor, &book, state))?;
            match holds && step.state().unwrap_or(book.state) != State::Draft {
                true if approves || book.approved.is_none() => db.hold_text(book.key),
                true => Ok(()),
                false => db.release_text(book.key),
            }
        })?;
        if retags && !approves {
            self.retag(actor, id)?;
        }
        Ok(step.to)
    }

    /// Counts each page's errors afresh under the book's present schema, and gives them all in words.
    pub fn revalidate(&self, actor: &Actor, id: &str) -> Result<Vec<String>> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let text = Before::load(db, book.key)?.unbound.bind();
            let document = Document::parse(&text).map_err(Error::damaged)?;
            let (pages, errors) = (
                Pages::of(&document),
                relaxng::validate(&matcher(&self.schema_of(db, book.key)?), &document),
            );
            db.set_errors(book.key, &errors_by_page(&document, &pages, &errors))?;
            let header = document.root().find("teiHeader").map(xml::Node::span).unwrap_or_default();
            let place = |at: usize| {
                if header.contains(&at) {
                    "the header".into()
                } else {
                    format!("page {}", pages.at(at))
                }
            };
            Ok(errors
                .iter()
                .map(|error| format!("{}: {}", place(error.span.start), error.message))
                .collect())
        })
    }
}
