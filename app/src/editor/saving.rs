//! Saving.
//!
//! A save that gets no answer may or may not have been stored. It is sent again just as it was, under
//! the same name, before anything else is: the server stores it once, and never takes it for a rival.

use std::time::Duration;

use editing::wire::{Submission, SubmittedPage};
use editing::{Finding, Units};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use super::client::Failure;
use super::host::Step;
use super::rivals::rivals;
use super::state::{Dialog, Editor, put, unique_name};

/// Each further round follows a pending save, or a merge with someone else's.
const MAX_ROUNDS: usize = 5;
const POLL: Duration = Duration::from_millis(30);
/// After so long, the user is taken to have stopped the browser from leaving the page.
const TURN_TIMEOUT: Duration = Duration::from_secs(10);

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

async fn pause() {
    let mut wait = |wake: js_sys::Function, _| set_timeout(move || _ = wake.call0(&wake), POLL);
    _ = wasm_bindgen_futures::JsFuture::from(js_sys::Promise::new(&mut wait)).await;
}

impl Editor {
    pub async fn await_save(self) {
        while self.saving.get_untracked() {
            pause().await;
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
            cut_as: core.cut_as(),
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
            Ok(answer) => self.accept(save, answer),
            Err(failure) if failure.status == 412 => self.give_way().await,
            Err(failure) => Delivery::Failed(failure),
        };
        if matches!(&delivery, Delivery::Failed(failure) if failure.is_temporary()) {
            core.pending.replace(Some(save.clone()));
        }
        delivery
    }

    fn accept(self, save: &PendingSave, answer: SubmittedPage) -> Delivery {
        let SubmittedPage { piece, amendments } = answer;
        let core = self.core();
        let boxes = core.host.read_marks().boxes;
        core.host.set_boxes(boxes.get(save.drawn..).unwrap_or_default(), Step::Outside);
        self.wanted_checked
            .update(|wanted| _ = wanted.take_if(|&mut mark| Some(mark) == save.submission.checked));
        let (sent, source) = (&save.submission.tei, core.host.source());
        let stored = editing::amended(sent, &amendments).unwrap_or_else(|| sent.clone());
        let sent_cut = core.cut_index(save.submission.cut_as);
        core.store_cut(sent_cut, &piece);
        // Work that has gone on under another cut stays as it is, and is amended when it is saved.
        if core.host.cut() == sent_cut && core.stored_cut.get() == sent_cut {
            let text = editing::with_amendments(sent, &source, &stored);
            core.host.write(&source, &text, None, Step::Outside);
        } else if core.host.cut() == sent_cut && source == *sent {
            core.host.write(&source, &stored, None, Step::Joined);
            self.take_stored_cut();
        }
        // Only what others have saved since is left to merge.
        core.saved.borrow_mut().tei = stored;
        let is_merged = self.merge_with(piece);
        if core.host.source() != source {
            core.picked.set(None);
            self.refresh(true);
        }
        if is_merged { Delivery::Stored } else { Delivery::Clashed }
    }

    /// Merges the work here with the version that the server has in place of the one expected.
    async fn give_way(self) -> Delivery {
        let core = self.core();
        let known = core.piece().clone();
        match self.fetch_and_merge().await {
            Ok(true) if core.piece().page != known.page => Delivery::Merged,
            Ok(true) => {
                let rivals = rivals(&known, &core.piece(), None);
                self.say(match rivals {
                    Some(names) => format!("Changes saved by {names} have been put together with yours."),
                    None => "This page was changed in another window. Those changes and these have been put together.".into(),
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
        if self.core().turning.replace(true) {
            return;
        }
        spawn_local(async move {
            self.save_and_turn(page, view, checked).await;
            self.core().turning.set(false);
        });
    }

    /// What is typed before the other page has come is saved too.
    async fn save_and_turn(self, page: usize, view: &str, mut checked: Option<bool>) {
        let core = self.core();
        while self.save(checked.take()).await {
            let exists = (1..=core.piece().pages).contains(&page);
            match exists {
                _ if self.is_unsaved() => continue,
                // `page` was counted in the old order.
                _ if self.has_moved() => self.open_page(core.piece().page, "moved"),
                true => self.open_page(page, view),
                false if page == 0 => return self.say("This is the first page."),
                false => return self.say("Saved. This is the last page."),
            }
            let deadline = js_sys::Date::now() + TURN_TIMEOUT.as_secs_f64() * 1000.0;
            while !self.unsaved.get_untracked() {
                pause().await;
                if !core.turning.get() || js_sys::Date::now() > deadline {
                    return;
                }
            }
            _ = window().stop();
        }
    }
}
