//! Who a book is for. That is apart from its stage in the workflow, which says what text they get.

use crate::db::Db;
use crate::{Actor, Book, Library, Result, Right, State};

impl Book {
    /// Who can read it and what they get, for those who work on it.
    pub fn audience_in_words(&self) -> String {
        let who = match (self.state, self.only_granted) {
            (State::Draft, _) => return "It is a draft, for those who work on it.".into(),
            (_, true) => "It is restricted to editors and to those who are granted it.",
            (State::Restricted, false) => {
                "It is restricted to those with the role of viewer or above, or with a grant."
            }
            (State::Published, false) => "It is open to everyone.",
        };
        let mut sentences = vec![who.to_owned()];
        sentences.extend(self.embargo.map(|lifts| {
            format!("It is under embargo, so readers see only its record until {}.", lifts.date())
        }));
        if self.awaits_approval {
            sentences.push("Readers see only its record until it is approved.".into());
        } else if let Some(since) = self.approved {
            sentences.push(format!(
                "Readers get its text as it was on {}, without later corrections, until it is approved.",
                since.date()
            ));
        } else if self.pages > 0 && self.embargo.is_none() {
            sentences.push("Readers see each correction at once.".into());
        }
        sentences.join(" ")
    }

    /// In a few words, what its readers get if that is not the present text.
    pub fn limit_on_text(&self) -> Option<String> {
        match (self.embargo, self.approved) {
            _ if self.state == State::Draft => None,
            (Some(lifts), _) => Some(format!("only the record until {}", lifts.date())),
            _ if self.awaits_approval => Some("only the record until approval".into()),
            (None, since) => since.map(|since| format!("the text as on {}", since.date())),
        }
    }

    /// Whether its readers are fewer, or get less, than its state alone would say.
    pub fn is_held_back(&self) -> bool {
        self.limit_on_text().is_some() || self.only_granted && self.state != State::Draft
    }
}

impl Db<'_> {
    /// The state that a book gets when it is approved. Approval does not undo a lead's restriction.
    pub(super) fn state_on_approval(&self, book: &Book) -> Result<State> {
        let sql = "SELECT COALESCE(state_on_approval, state) FROM books WHERE id = ?1";
        let state = self.first(sql, [book.origin()], |row| row.word(0))?;
        Ok(state.filter(|&state| state != State::Draft).unwrap_or(State::Published))
    }

    /// Gives a book `state` until it is next approved.
    pub(super) fn set_state_for_now(&self, actor: &Actor, book: &Book, state: State) -> Result<()> {
        self.store_state(actor, book, state, Some(self.state_on_approval(book)?))
    }

    pub fn set_state(&self, actor: &Actor, book: &Book, state: State) -> Result<()> {
        match state {
            State::Draft => self.set_state_for_now(actor, book, state),
            State::Restricted | State::Published => self.store_state(actor, book, state, None),
        }
    }

    fn store_state(
        &self,
        actor: &Actor,
        book: &Book,
        state: State,
        on_approval: Option<State>,
    ) -> Result<()> {
        self.run(
            "UPDATE books SET state = ?2, state_on_approval = ?3 WHERE id = ?1",
            (book.origin(), state.key(), on_approval.map(State::key)),
        )?;
        self.take_over_record(book.origin())?;
        if state == book.state {
            return Ok(());
        }
        let deed = match state {
            State::Draft => "Made it a draft",
            State::Restricted => "Restricted it to viewers",
            State::Published => "Published it",
        };
        self.audit(actor, Some(&book.id), deed)
    }
}

impl Library {
    /// Changes who `book` is for, and leaves them the text that its stage allows.
    pub(crate) fn change_audience(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: &Book,
        state: State,
    ) -> Result<()> {
        if book.pages > 0 {
            let workflow: crate::Workflow = self.toml_of(db, book.key)?;
            db.settle_text(book, workflow.stage_of(&Book { state, ..book.clone() }))?;
        }
        db.set_state(actor, book, state)
    }

    pub fn set_state(&self, actor: &Actor, id: &str, state: State) -> Result<()> {
        self.db.write(|db| {
            self.change_audience(db, actor, &db.book(actor, id, Right::Approve)?, state)
        })
    }
}
