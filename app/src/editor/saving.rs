//! Saving.
//!
//! A save that gets no answer may or may not have been stored. It is sent again just as it was, under
//! the same name, before anything else is: the server stores it once, and never takes it for a rival.

use std::time::Duration;

use editing::wire::{Submission, Workpiece};
use editing::{Finding, Units};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::client::Failure;
use super::host::Step;
use super::state::{Dialog, Editor, put, unique_name};

/// Each further round follows a pending save, or a merge with someone else's.
const MAX_ROUNDS: usize = 5;

/// A save, with all that is needed to send it again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PendingSave {
    pub submission: Submission,
    etag: String,
    /// How many of the boxes drawn by hand it covers.
    drawn: usize,
}

/// What came of sending a save.
enum Delivery {
    Stored,
    /// Someone else's save came first, and is merged with the work here.
    Merged,
    /// The editor is being asked to choose between two changes.
    Clashed,
    Failed(Failure),
}

impl Editor {
    pub async fn await_save(self) {
        while self.saving.get_untracked() {
            let wait = |wake: js_sys::Function, _| {
                set_timeout(move || _ = wake.call0(&wake), Duration::from_millis(30))
            };
            _ = wasm_bindgen_futures::JsFuture::from(js_sys::Promise::new(&mut { wait })).await;
        }
    }

    /// Says whether the server now has the page.
    pub async fn save(self, checked: Option<bool>) -> bool {
        self.await_save().await;
        if checked.is_some() && self.first_error().is_none() {
            self.wanted_checked.set(checked);
        }
        self.saving.set(true);
        let saved = self.save_in_rounds().await;
        self.saving.set(false);
        put(self.unsaved, self.is_unsaved());
        self.keep_draft();
        saved
    }

    /// Completes a save that had to wait for the server, or for signing in.
    pub async fn finish_save(self) {
        let is_marking = self.wanted_checked.get_untracked() == Some(true);
        if self.save(None).await && is_marking {
            self.say("Saved, and marked as checked.");
        }
    }

    async fn save_in_rounds(self) -> bool {
        for _ in 0..MAX_ROUNDS {
            let earlier = self.core().pending.borrow().clone();
            let is_repeat = earlier.is_some();
            let save = match (earlier, self.first_error()) {
                (Some(save), _) => save,
                (None, _) if !self.is_unsaved() => return true,
                (None, None) => self.prepare(),
                (None, Some(index)) => {
                    self.show_problem(index);
                    self.say("Not saved, because of the error marked here. Your work is kept.");
                    return false;
                }
            };
            match self.deliver(&save).await {
                Delivery::Stored if is_repeat => {}
                Delivery::Stored => return true,
                Delivery::Merged => {}
                Delivery::Clashed => return false,
                // What was refused may have been mended since.
                Delivery::Failed(failure) if is_repeat && !failure.is_temporary() => {}
                Delivery::Failed(failure) => {
                    self.explain(&failure, &save.submission.tei);
                    return false;
                }
            }
        }
        self.say("Not saved, because the page keeps changing. Your work is kept; try again.");
        false
    }

    fn first_error(self) -> Option<usize> {
        self.problems.with_untracked(|all| all.iter().position(|problem| !problem.inherited))
    }

    fn prepare(self) -> PendingSave {
        let core = self.core();
        let (tei, drawn) = (core.host.source(), core.host.read_marks().boxes);
        let (analysis, units) = (core.analysis.borrow(), Units::of(&tei));
        let index =
            |at| analysis.words.iter().position(|word| word.source.contains(&units.bytes(at)));
        let submission = Submission {
            tei: tei.clone(),
            boxes: drawn.iter().filter_map(|&(at, rect)| Some((index(at)?, rect))).collect(),
            checked: self.wanted_checked.get_untracked(),
            restores: None,
            request: Some(unique_name()),
        };
        PendingSave { submission, etag: core.piece().etag.clone(), drawn: drawn.len() }
    }

    async fn deliver(self, save: &PendingSave) -> Delivery {
        let core = self.core();
        core.pending.replace(Some(save.clone()));
        self.keep_draft();
        let address = self.following("revisions");
        let answer = self.post(&address, Some(&save.etag), &save.submission).await;
        core.pending.take();
        let delivery = match answer {
            Ok(piece) => self.accept(save, piece),
            Err(failure) if failure.status == 412 => self.give_way().await,
            Err(failure) => Delivery::Failed(failure),
        };
        if matches!(&delivery, Delivery::Failed(failure) if failure.is_temporary()) {
            core.pending.replace(Some(save.clone()));
        }
        delivery
    }

    /// `piece` is the page as it is after `save` was stored.
    fn accept(self, save: &PendingSave, piece: Workpiece) -> Delivery {
        let core = self.core();
        let boxes = core.host.read_marks().boxes;
        core.host.set_boxes(boxes.get(save.drawn..).unwrap_or_default(), Step::Outside);
        self.wanted_checked
            .update(|wanted| _ = wanted.take_if(|&mut mark| Some(mark) == save.submission.checked));
        // What was typed while the save was under way is a change of the text that was sent.
        core.saved.borrow_mut().tei.clone_from(&save.submission.tei);
        if self.merge_with(piece) { Delivery::Stored } else { Delivery::Clashed }
    }

    /// Merges the work here with the version that the server has in place of the one expected.
    async fn give_way(self) -> Delivery {
        let core = self.core();
        let page = core.piece().page;
        match self.fetch_and_merge().await {
            Ok(true) if core.piece().page != page => Delivery::Merged,
            Ok(true) => {
                self.say(if core.piece().author == core.piece().user {
                    "This page was changed in another window. Those changes and these have been put together."
                } else {
                    "Someone else saved this page. Their changes and yours have been put together."
                });
                Delivery::Merged
            }
            Ok(false) => Delivery::Clashed,
            Err(failure) => Delivery::Failed(failure),
        }
    }

    fn explain(self, failure: &Failure, sent: &str) {
        let core = self.core();
        if failure.status == 401 {
            self.dialog.set(Some(Dialog::SignIn));
        } else if !failure.is_unreachable() {
            self.wanted_checked.set(None);
            self.say(format!("Not saved. {} Your work is kept.", failure.sentence()));
        } else if self.wanted_checked.get_untracked() == Some(true) {
            self.say("The page will be saved and marked as checked once the server is back.");
        }
        if core.analysis.borrow().source == sent {
            let lines = xml::Lines::new(sent);
            let findings = failure.errors.iter().map(|flaw| {
                let starts = sent.char_indices().map(|(at, _)| at).collect::<Vec<_>>();
                let before = starts.partition_point(|&at| {
                    lines.position(at) < xml::Position { line: flaw.line, column: flaw.column }
                });
                let start = starts.get(before).copied().unwrap_or(sent.len());
                Finding {
                    kind: "page",
                    span: start..sent.ceil_char_boundary(start + 1),
                    message: flaw.message.clone(),
                    inherited: false,
                }
            });
            core.analysis.borrow_mut().findings.extend(findings);
            self.refresh(false);
        }
    }

    /// Saves, and opens `page` with `view`.
    pub fn turn_to(self, page: usize, view: &'static str, checked: Option<bool>) {
        self.core().turning.set(true);
        spawn_local(async move {
            let (core, saved) = (self.core(), self.save(checked).await);
            let exists = (1..=core.piece().pages).contains(&page);
            // The browser may come back to this page without starting it afresh.
            set_timeout(move || self.core().turning.set(false), Duration::from_secs(3));
            core.turning.set(saved && exists);
            match (saved, exists) {
                (false, _) => {}
                // `page` was counted in the old order.
                _ if self.has_moved() => self.open_page(core.piece().page, "moved"),
                (true, true) => self.open_page(page, view),
                (true, false) if page == 0 => self.say("This is the first page."),
                (true, false) => self.say("Saved. This is the last page."),
            }
        });
    }
}
