//! Changes to the whole book, and their place in the page's undo history.

use editing::Swatch;
use editing::wire::{BookChange, Changed};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::state::{Dialog, Editor, put};

/// A change to the whole book, with the depth of the page's undo history when it was made.
#[derive(Clone, Copy, Debug)]
pub struct BatchStep {
    change: i64,
    depth: usize,
}

impl Editor {
    /// Takes in the user's changes to the whole book. Those of this sitting that were made on another
    /// page lie beneath all of this page's undo history.
    pub fn learn_book_changes(self, changes: &[BookChange]) {
        let known = self.book_changes.with_untracked(|all| all.first().map(|last| last.change));
        let new = changes.iter().rev().filter(|made| Some(made.change) > known);
        let steps = new
            .filter(|made| made.recent && !made.undone)
            .map(|made| BatchStep { change: made.change, depth: 0 });
        self.core().batches.borrow_mut().extend(steps);
        put(self.book_changes, changes.to_vec());
    }

    /// The change to the whole book that is next to be undone, unless a step on the page is.
    fn next_batch(self) -> Option<i64> {
        let core = self.core();
        let batches = core.batches.borrow();
        batches.iter().rfind(|step| step.depth >= core.host.depth()).map(|step| step.change)
    }

    pub fn undo(self) {
        match self.next_batch() {
            Some(change) => self.undo_batch(change),
            None => self.core().host.undo(),
        }
    }

    /// A key that is held down stops short of changing other pages.
    pub fn undo_on_page(self) {
        if self.next_batch().is_none() {
            self.core().host.undo();
        }
    }

    pub fn redo(self) {
        let core = self.core();
        let last = core.undone.borrow().last().copied();
        match last.filter(|step| step.depth == core.host.depth()) {
            Some(step) => self.redo_batch(step.change),
            None => core.host.redo(),
        }
    }

    pub fn undo_batch(self, change: i64) {
        spawn_local(self.reverse(change, false));
    }

    /// A change is redone by undoing the `change` that undid it.
    pub fn redo_batch(self, change: i64) {
        spawn_local(self.reverse(change, true));
    }

    async fn reverse(self, change: i64, redoing: bool) {
        let core = self.core();
        if core.reversing.replace(true) {
            return;
        }
        let address = format!("{}/changes/{change}/undo", self.api(false));
        let answer = self.post::<Changed>(&address, None, &()).await;
        // The step keeps its place until the server has dealt with it.
        if !answer.as_ref().is_err_and(|failure| failure.is_temporary()) {
            self.forget_step(change);
        }
        match answer {
            Ok(Changed { change: reversal, .. }) => {
                self.catch_up().await;
                if let Some(reversal) = reversal {
                    self.record_step(reversal, !redoing);
                }
                let made = self.book_changes.get_untracked();
                let made = made.iter().find(|made| Some(made.change) == reversal);
                let note = made.map(|made| format!(" ({})", made.note)).unwrap_or_default();
                self.say(match (reversal, redoing) {
                    (Some(_), true) => format!("Done again in the whole book.{note}"),
                    (Some(_), false) => format!("Undone in the whole book.{note}"),
                    (None, true) => "That had been done again already.".into(),
                    (None, false) => "That had been undone already.".into(),
                });
            }
            Err(failure) if failure.is_temporary() => self.say(format!(
                "{} This step changes the whole book, so try it again later.",
                failure.sentence()
            )),
            Err(failure) => self.say(failure.sentence()),
        }
        core.reversing.set(false);
    }

    fn forget_step(self, change: i64) {
        let core = self.core();
        for steps in [&core.batches, &core.undone] {
            steps.borrow_mut().retain(|step| step.change != change);
        }
    }

    /// Puts `change` on top of the page's undo history, or if it undid another, of its redo history.
    fn record_step(self, change: i64, undid: bool) {
        self.forget_step(change);
        let core = self.core();
        let steps = if undid { &core.undone } else { &core.batches };
        steps.borrow_mut().push(BatchStep { change, depth: core.host.depth() });
    }

    /// Saves the page, has the server change the book, and shows the result.
    pub async fn change_book(
        self,
        address: String,
        body: impl serde::Serialize,
        word: impl FnOnce(&Changed) -> String,
    ) {
        if !self.save(None).await {
            return;
        }
        match self.post::<Changed>(&address, None, &body).await {
            Ok(changed) => {
                self.catch_up().await;
                if let Some(change) = changed.change {
                    self.record_step(change, false);
                }
                self.core().undone.take();
                self.offer(word(&changed), changed.change);
                if self.reviewing.get_untracked() {
                    self.review_from(0);
                }
            }
            Err(failure) if failure.is_unreachable() => self.say(
                "No answer came. If the change was made, it will be listed under “Your changes to the whole book”.",
            ),
            Err(failure) => self.say(failure.sentence()),
        }
    }

    /// The list is of the saved book, so the page is saved first.
    pub fn open_occurrences(self) {
        let Some(tag) =
            self.inspection.get_untracked().filter(|own| own.is_phrase && !own.text.is_empty())
        else {
            return self.say("Put the caret in a tagged name first.");
        };
        let swatch = self.with_page(|page, _| {
            page.workshop.palette.find(page.element(tag.element).ok()?).cloned()
        });
        let swatch = swatch.flatten().unwrap_or(Swatch::plain(&tag.name));
        spawn_local(async move {
            if self.save(None).await {
                self.dialog.set(Some(Dialog::Occurrences(tag.into(), swatch)));
            }
        });
    }
}
