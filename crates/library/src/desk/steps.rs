//! Moving a book through its workflow.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::OTHER_SCHEMA;
use super::handover::Handover;
use crate::db::Db;
use crate::{
    Action, Actor, Assignment, Book, Error, Library, Result, Right, State, Time, Transition,
    Workflow,
};

/// A transition that someone may take now. The API gives only its name.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct OpenTransition {
    pub name: String,
    /// Whether each editor takes it for their own pages.
    #[serde(skip)]
    pub hands_over: bool,
}

/// Where a book is in its workflow.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Standing {
    pub stage: String,
    /// The names of the transitions that the actor may take from there.
    pub open: Vec<OpenTransition>,
    /// Since when readers have seen the approved text, if they do.
    pub approved: Option<Time>,
    /// Whom the book is for once it is approved.
    pub state_on_approval: State,
    pub workflow: Workflow,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Step {
    pub transition: String,
    /// Of an editor's ranges of pages, the one to submit. By default, all.
    pub assignment: Option<i64>,
}

/// A step that its actor may take now.
struct Move {
    book: Book,
    transition: Transition,
    workflow: Workflow,
    handover: Option<Handover>,
}

impl Move {
    /// The pages that are submitted, if the book itself stays where it is.
    fn partial_handover(&self) -> Option<&Handover> {
        self.handover.as_ref().filter(|handover| !handover.completes_book)
    }
}

impl Db<'_> {
    /// The transitions that `actor` may take with `book`, which has `assignments`.
    pub(super) fn open_transitions(
        &self,
        actor: &Actor,
        book: &Book,
        workflow: &Workflow,
        assignments: &[Assignment],
    ) -> Result<Vec<OpenTransition>> {
        let (stage, mut open) = (&workflow.stage_of(book).name, Vec::new());
        for transition in &workflow.transitions {
            let hands_over = workflow.hands_over(transition);
            if transition.from.contains(stage)
                && transition.check(actor, book).is_ok()
                && (!hands_over || self.handover(actor, book, assignments, None)?.is_some())
            {
                open.push(OpenTransition { name: transition.name.clone(), hands_over });
            }
        }
        Ok(open)
    }

    /// Puts a book in the stage that its move leads to, with the audience and the text that go with it.
    fn enter_stage(
        &self,
        actor: &Actor,
        Move { book, transition, workflow, .. }: &Move,
    ) -> Result<()> {
        let stage = workflow.stage(&transition.to).ok_or(Error::NotFound("stage"))?;
        self.run("UPDATE books SET stage = ?2 WHERE id = ?1", (book.key, &stage.name))?;
        self.audit(
            actor,
            Some(&book.id),
            format!("{}: the book is now {}", transition.name, stage.name),
        )?;
        if !workflow.is_with_editors(&workflow.stage_of(book).name)
            && workflow.is_with_editors(&stage.name)
        {
            self.run("UPDATE assignments SET submitted = NULL WHERE book = ?1", [book.key])?;
        }
        match transition.state() {
            Some(State::Published) => self.set_state(actor, book, self.state_on_approval(book)?)?,
            Some(state @ (State::Restricted | State::Draft)) => {
                self.set_state_for_now(actor, book, state)?
            }
            None => {}
        }
        if transition.approves() && stage.holds_text() {
            self.hold_text(book.key)
        } else {
            self.settle_text(book, stage)
        }
    }
}

impl Library {
    pub fn standing(&self, actor: &Actor, id: &str) -> Result<Standing> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let workflow: Workflow = self.toml_of(db, book.key)?;
            let assignments = db.assignments(std::slice::from_ref(&book))?;
            Ok(Standing {
                stage: workflow.stage_of(&book).name.clone(),
                open: db.open_transitions(actor, &book, &workflow, &assignments)?,
                approved: book.approved,
                state_on_approval: db.state_on_approval(&book)?,
                workflow,
            })
        })
    }

    fn plan_move(&self, db: &Db<'_>, actor: &Actor, id: &str, step: &Step) -> Result<Move> {
        let book = db.book(actor, id, Right::Edit)?;
        let workflow: Workflow = self.toml_of(db, book.key)?;
        let (stage, name) = (&workflow.stage_of(&book).name, &step.transition);
        let is_meant =
            |way: &&Transition| way.name.eq_ignore_ascii_case(name) && way.from.contains(stage);
        let transition = workflow.transitions.iter().find(is_meant).cloned().ok_or_else(|| {
            Error::Conflict(format!(
                "the book is {stage}, and \"{name}\" does not lead on from there"
            ))
        })?;
        transition.check(actor, &book)?;
        let mut handover = None;
        if workflow.hands_over(&transition) {
            let assignments = db.assignments(std::slice::from_ref(&book))?;
            let refusal = "you have no pages to submit here; the others are for their editors, or a lead, to submit";
            let theirs = db.handover(actor, &book, &assignments, step.assignment)?;
            handover = Some(theirs.ok_or_else(|| Error::Conflict(refusal.into()))?);
        }
        Ok(Move { book, transition, workflow, handover })
    }

    /// Refuses a move if what it hands on has an error.
    fn check_valid(&self, actor: &Actor, planned: &Move) -> Result<()> {
        let mut errors = self.recount_errors(actor, &planned.book.id)?;
        let mut subject = "the book";
        if let Some(handover) = planned.partial_handover() {
            errors.retain(|error| error.page.is_some_and(|page| handover.includes(page)));
            subject = "your part of the book";
        }
        let [first, rest @ ..] = &errors[..] else { return Ok(()) };
        let more =
            if rest.is_empty() { String::new() } else { format!(", and {} more", rest.len()) };
        Err(Error::Conflict(format!(
            "{subject} must be valid first. It has an error in {first}{more}. {OTHER_SCHEMA}"
        )))
    }

    /// Takes the transition `name`, and gives the book's stage after it.
    pub fn advance(&self, actor: &Actor, id: &str, name: &str) -> Result<String> {
        self.take_step(actor, id, &Step { transition: name.into(), assignment: None })
    }

    /// As [`Self::advance`]. A book stays where it is while some of its pages are not submitted.
    pub fn take_step(&self, actor: &Actor, id: &str, step: &Step) -> Result<String> {
        let planned = self.db.read(|db| self.plan_move(db, actor, id, step))?;
        let actions = &planned.transition.actions;
        // A save adds no error, so the book is still valid when the step is stored.
        if actions.contains(&Action::Validate) {
            self.check_valid(actor, &planned)?;
        }
        // New tags belong in a text that is approved now, but not in one that was approved before.
        let (retags, approves) = (actions.contains(&Action::Retag), planned.transition.approves());
        if retags && approves && planned.partial_handover().is_none() {
            self.retag(actor, id)?;
        }
        let made = self.db.write(|db| {
            let made = self.plan_move(db, actor, id, step)?;
            if made.partial_handover().is_none() && planned.partial_handover().is_some() {
                // Another editor has submitted meanwhile, and the whole book has not been validated.
                return Ok(None);
            }
            made.handover.iter().try_for_each(|handover| db.record_handover(actor, handover))?;
            if made.partial_handover().is_none() {
                db.enter_stage(actor, &made)?;
            }
            Ok(Some(made))
        })?;
        let Some(made) = made else { return self.take_step(actor, id, step) };
        if made.partial_handover().is_some() {
            return Ok(made.workflow.stage_of(&made.book).name.clone());
        }
        if retags && !approves {
            self.retag(actor, id)?;
        }
        Ok(made.transition.to)
    }
}
