//! Saving, and keeping up with what others save.

use std::time::Duration;

use editing::wire::{Heartbeat, Presence, Submission, Workpiece};
use editing::{Finding, Stretch, Units};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::client::Failure;
use super::host::Step;
use super::state::{Dialog, Editor, put};

const HEARTBEAT: Duration = Duration::from_secs(4);

impl Editor {
    pub fn begin(self, wish: &str) {
        let core = self.core();
        core.host.write("", &core.piece().tei, None, Step::Outside);
        self.restore_draft();
        self.go_to(&(0..0), None);
        match wish {
            "review" => self.set_reviewing(true),
            "source" => self.show_source(true),
            "header" => self.show_header(),
            _ => {}
        }
        spawn_local(self.beat());
        set_interval(move || spawn_local(self.beat()), HEARTBEAT);
    }

    async fn attend(self, leaving: bool) -> Result<Presence, Failure> {
        self.post(
            &format!("{}/presence", self.api(true)),
            None,
            &Heartbeat { window: self.core().window.clone(), leaving },
        )
        .await
    }

    pub fn leave(self) {
        spawn_local(async move { _ = self.attend(true).await });
    }

    async fn beat(self) {
        let Ok(presence) = self.attend(false).await else { return };
        let core = self.core();
        put(self.others, presence.others);
        let is_idle = !self.is_unsaved()
            && !self.saving.get_untracked()
            && self.dialog.with_untracked(Option::is_none);
        if core.owed.take() {
            self.save(None, None).await;
        } else if presence.etag != core.piece().etag && is_idle {
            self.fetch_and_merge().await;
        }
    }

    /// Makes `text` the source, and `piece` the version that it is a change of.
    pub fn adopt(self, piece: Workpiece, text: &str) {
        let core = self.core();
        let source = core.host.source();
        core.host.write(&source, text, None, Step::Outside);
        core.picked.set(core.picked.get().filter(|_| source == text));
        put(self.checked, piece.checked);
        core.rebase(piece);
        self.refresh(source != text);
    }

    /// Says whether the work here could be put together with `theirs`. If not, the editor is asked.
    pub fn merge_with(self, theirs: Workpiece) -> bool {
        let stretches =
            editing::merge(&self.core().piece().tei, &self.core().host.source(), &theirs.tei);
        if let [Stretch::Agreed(text)] = &stretches[..] {
            self.adopt(theirs, text);
            return true;
        }
        self.dialog.set(Some(Dialog::Clash(stretches, theirs.into())));
        false
    }

    pub async fn fetch_and_merge(self) -> bool {
        let known = self.core().piece().etag.clone();
        let theirs = self.get(&format!("{}/workpiece", self.api(true))).await;
        // A save that ended in the meantime has brought a later version than this.
        theirs.is_ok_and(|theirs| self.core().piece().etag != known || self.merge_with(theirs))
    }

    /// Says whether the server now has the page.
    pub async fn save(self, checked: Option<bool>, restores: Option<usize>) -> bool {
        while self.saving.get_untracked() {
            let wait = |wake: js_sys::Function, _| {
                set_timeout(move || _ = wake.call0(&wake), Duration::from_millis(30))
            };
            _ = wasm_bindgen_futures::JsFuture::from(js_sys::Promise::new(&mut { wait })).await;
        }
        self.saving.set(true);
        let mut saved = None;
        // Each further round follows a merge with someone else's save.
        for _ in 0..4 {
            saved = self.submit(checked, restores).await;
            if saved.is_some() {
                break;
            }
        }
        self.saving.set(false);
        saved.unwrap_or(false)
    }

    /// `None` if it is worth trying again.
    async fn submit(self, checked: Option<bool>, restores: Option<usize>) -> Option<bool> {
        let core = self.core();
        if !self.is_unsaved() && checked.is_none() {
            return Some(true);
        }
        if let Some(index) =
            self.problems.with_untracked(|all| all.iter().position(|own| !own.inherited))
        {
            self.show_problem(index);
            self.say("Not saved, because of the error marked here. Your work is kept.");
            return Some(false);
        }
        let (tei, drawn, etag) =
            (core.host.source(), core.host.read_marks().boxes, core.piece().etag.clone());
        let index = |at| {
            core.analysis
                .borrow()
                .words
                .iter()
                .position(|own| own.source.contains(&Units::of(&tei).bytes(at)))
        };
        let boxes = drawn.iter().filter_map(|&(at, rect)| Some((index(at)?, rect))).collect();
        let submission = Submission { tei: tei.clone(), boxes, checked, restores };
        match self
            .post::<Workpiece>(&format!("{}/revisions", self.api(true)), Some(&etag), &submission)
            .await
        {
            Ok(piece) => {
                core.host.set_boxes(
                    core.host.read_marks().boxes.get(drawn.len()..).unwrap_or_default(),
                    Step::Outside,
                );
                // What was typed while the save was under way is a change of the text that was sent.
                core.saved.borrow_mut().tei = tei;
                Some(self.merge_with(piece))
            }
            Err(failure) if failure.status == 412 => {
                let merged = self.fetch_and_merge().await;
                merged.then(|| self.say("Someone else saved this page. Their changes and yours have been put together.")).map_or(Some(false), |()| None)
            }
            Err(failure) => {
                self.explain(&failure, &tei);
                Some(false)
            }
        }
    }

    fn explain(self, failure: &Failure, sent: &str) {
        let core = self.core();
        core.owed.set(failure.is_unreachable() || failure.status == 401);
        match failure.status {
            401 => self.dialog.set(Some(Dialog::SignIn)),
            _ if failure.is_unreachable() => {}
            _ => self.say(format!("Not saved. {} Your work is kept.", failure.sentence())),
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
            let saved = self.save(checked, None).await;
            let exists = (1..=self.core().piece().pages).contains(&page);
            // The browser may come back to this page without starting it afresh.
            set_timeout(move || self.core().turning.set(false), Duration::from_secs(3));
            self.core().turning.set(saved && exists);
            if !saved {
                return;
            }
            match exists {
                true => {
                    _ = window().location().set_href(&self.address(&format!(
                        "/{page}/edit{}{view}",
                        if view.is_empty() { "" } else { "?view=" }
                    )))
                }
                false => self.say(if page == 0 {
                    "This is the first page."
                } else {
                    "Saved. This is the last page."
                }),
            }
        });
    }
}
