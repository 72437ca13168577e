//! Opening a page, and keeping up with what happens to it elsewhere.

use std::time::Duration;

use editing::Stretch;
use editing::wire::{Heartbeat, Presence, Workpiece};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::client::Failure;
use super::host::Step;
use super::state::{Dialog, Editor, Trouble, put};

const HEARTBEAT: Duration = Duration::from_secs(4);

impl Editor {
    pub fn begin(self, wish: &str, open_windows: &[String]) {
        let core = self.core();
        core.host.write("", &core.piece().tei, None, Step::Outside);
        self.learn_book_changes(&core.piece().book_changes);
        self.restore_drafts(open_windows);
        self.go_to(&(0..0), None);
        match wish {
            "review" => self.set_reviewing(true),
            "source" => self.show_source(true),
            "header" => self.show_header(),
            "moved" => self.announce_move(),
            "image" => self.say("This page has been given another image."),
            _ => {}
        }
        spawn_local(self.beat());
        set_interval(move || spawn_local(self.beat()), HEARTBEAT);
    }

    async fn attend(self, leaving: bool) -> Result<Presence, Failure> {
        let heartbeat = Heartbeat { window: self.core().window.clone(), leaving };
        self.post(&format!("{}/presence", self.api(true)), None, &heartbeat).await
    }

    pub fn leave(self) {
        // The browser may come back to this page without starting it afresh.
        self.core().turning.set(false);
        self.keep_draft();
        spawn_local(async move { _ = self.attend(true).await });
    }

    async fn beat(self) {
        // Where the browser cannot tell which windows are open, another may have taken the draft.
        self.keep_draft();
        let Ok(presence) = self.attend(false).await else { return };
        let core = self.core();
        put(self.others, presence.others.clone());
        // The dialog promises a save, though the editor may sign in in another tab.
        let has_signed_in = self.dialog.with_untracked(|open| matches!(open, Some(Dialog::SignIn)));
        if has_signed_in {
            self.dialog.set(None);
        }
        if self.saving.get_untracked() || core.turning.get() {
            return;
        }
        if has_signed_in || core.pending.borrow().is_some() {
            return self.finish_save().await;
        }
        if document().query_selector("dialog[open]").is_ok_and(|open| open.is_some()) {
            return;
        }
        let is_idle = !self.is_unsaved();
        if presence.page_id != core.piece().page_id || (is_idle && self.is_behind(&presence)) {
            _ = self.fetch_and_merge().await;
        } else if is_idle && self.has_moved() {
            self.open_page(core.piece().page, "moved");
        } else if is_idle && core.piece().image_checksum != core.shown_image {
            self.open_page(core.piece().page, "image");
        } else if is_idle {
            self.restore_waiting_drafts();
        }
    }

    fn is_behind(self, presence: &Presence) -> bool {
        let core = self.core();
        let piece = core.piece();
        presence.etag != piece.etag
            || presence.checked != piece.checked
            || presence.book_change != piece.book_changes.first().map(|last| last.change)
    }

    /// Whether the page has been given another number since it was opened.
    pub fn has_moved(self) -> bool {
        self.core().piece().page != self.core().opened_page
    }

    fn announce_move(self) {
        let Workpiece { page, pages, .. } = *self.core().piece();
        self.say(format!("The pages have been moved. This one is now {page} of {pages}."));
    }

    pub fn open_page(self, page: usize, view: &str) {
        let query = if view.is_empty() { "" } else { "?view=" };
        _ = window().location().set_href(&self.address(&format!("/{page}/edit{query}{view}")));
    }

    /// Makes `text` the source, and `piece` the version that it is a change of.
    pub fn adopt(self, piece: Workpiece, text: &str) {
        let core = self.core();
        let (source, is_moved) = (core.host.source(), piece.page != core.piece().page);
        core.host.write(&source, text, None, Step::Outside);
        core.picked.set(core.picked.get().filter(|_| source == text));
        if let Some((old, new)) =
            core.piece().image.zip(piece.image).filter(|(old, new)| old != new)
        {
            let drawn = core.host.read_marks().boxes.into_iter();
            let scaled: Vec<_> = drawn.map(|(at, rect)| (at, rect.project(old, new))).collect();
            core.host.set_boxes(&scaled, Step::Outside);
        }
        put(self.checked, piece.checked);
        self.learn_book_changes(&piece.book_changes);
        core.rebase(piece);
        self.refresh(source != text);
        if is_moved {
            self.announce_move();
        }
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

    /// An address in the API that answers with this page, wherever it has been moved.
    pub fn following(self, rest: &str) -> String {
        format!("{}/{rest}?page_id={}", self.api(true), self.core().piece().page_id)
    }

    /// Says whether the server's version is merged with the work here.
    pub async fn fetch_and_merge(self) -> Result<bool, Failure> {
        let core = self.core();
        let known = core.piece().etag.clone();
        let theirs: Workpiece = self.get(&self.following("workpiece")).await?;
        // Reading needs no form token, so only the answer shows whose session it was.
        if theirs.user != core.piece().user {
            put(self.trouble, Some(Trouble::OtherUser));
            return Err(Failure::signed_out());
        }
        // A save that has begun in the meantime brings a later version than this.
        let is_overtaken = core.piece().etag != known || core.pending.borrow().is_some();
        Ok(is_overtaken || self.merge_with(theirs))
    }

    /// Shows what a change to the whole book has made of this page.
    pub async fn catch_up(self) {
        self.await_save().await;
        if self.core().pending.borrow().is_some() {
            self.save(None).await;
        }
        // After a failure, the next heartbeat does it.
        _ = self.fetch_and_merge().await;
    }
}
