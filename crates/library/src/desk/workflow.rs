//! The states that a book goes through, and who may move it on.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::access::worded;
use crate::settings::Toml;
use crate::{Actor, Book, Result, Right, Role, Setting, State};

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
    pub(super) fn state(&self) -> Option<State> {
        let states = [
            (Action::Publish, State::Published),
            (Action::Restrict, State::Restricted),
            (Action::Withdraw, State::Draft),
        ];
        states.into_iter().find(|(action, _)| self.actions.contains(action)).map(|(_, state)| state)
    }

    /// Whether it gives readers the text as it is now.
    pub(super) fn approves(&self) -> bool {
        self.state() > Some(State::Draft)
    }

    pub(super) fn check(&self, actor: &Actor, book: &Book) -> Result<()> {
        match self.role {
            Role::Admin => actor.require(Role::Admin),
            role => {
                actor.check(book, if role == Role::Approver { Right::Approve } else { Right::Edit })
            }
        }
    }
}

impl Workflow {
    pub(super) fn stage(&self, name: &str) -> Option<&Stage> {
        self.states.iter().find(|stage| stage.name == name)
    }

    /// A book that has no state in this workflow is in the first, or if it has been published by other
    /// means, in the one that publishing leads to. A draft is in none that only publishing leads to.
    pub(crate) fn stage_of(&self, book: &Book) -> &Stage {
        let stored = book.stage.as_deref().and_then(|name| self.stage(name));
        let stage = if book.state == State::Draft {
            stored.filter(|stage| !self.is_reached_only_by_publishing(stage))
        } else {
            let publishing = self.transitions.iter().find(|transition| transition.approves());
            stored.or(publishing.and_then(|transition| self.stage(&transition.to)))
        };
        stage.unwrap_or(&self.states[0])
    }

    fn is_reached_only_by_publishing(&self, stage: &Stage) -> bool {
        let mut ways_in =
            self.transitions.iter().filter(|transition| transition.to == stage.name).peekable();
        ways_in.peek().is_some() && ways_in.all(Transition::approves)
    }

    pub(super) fn is_with_editors(&self, stage: &String) -> bool {
        let is_way_out = |way: &Transition| way.role == Role::Editor && way.from.contains(stage);
        self.transitions.iter().any(is_way_out)
    }

    /// Whether an editor takes `transition` to a stage from which only a lead goes on, as with Submit.
    pub(super) fn hands_over(&self, transition: &Transition) -> bool {
        transition.role == Role::Editor && !self.is_with_editors(&transition.to)
    }
}
