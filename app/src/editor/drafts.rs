//! Unsaved work, kept in the browser at every change.
//!
//! Each window keeps a draft under a key of its own. A window that opens a page takes over the
//! drafts of it that closed windows have left, and no others.

use editing::wire::Workpiece;
use editing::{Stretch, Surroundings};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tei::Rect;

use super::host::{Drawn, Step};
use super::saving::PendingSave;
use super::state::{Editor, Trouble, put};

/// With the version that it was made from, so that it can be merged with any later one.
#[derive(Serialize, Deserialize)]
struct Draft {
    text: String,
    boxes: Vec<Drawn>,
    base: String,
    etag: String,
    revision: Option<usize>,
    /// The revision that `text` is cut as, if it is not cut as `base` is.
    cut_as: Option<usize>,
    surroundings: Surroundings,
    /// The box of the image that `boxes` were drawn on.
    image: Option<Rect>,
    checked: Option<bool>,
    /// Its text is left out if it is the draft's, as storage is scarce.
    pending: Option<PendingSave>,
}

fn storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

fn stored(key: &str) -> Option<String> {
    storage()?.get_item(key).ok()?
}

/// Says whether there was room.
fn store(key: &str, json: &str) -> bool {
    storage().is_some_and(|storage| storage.set_item(key, json).is_ok())
}

fn forget(key: &str) {
    if let Some(storage) = storage() {
        _ = storage.remove_item(key);
    }
}

impl Editor {
    /// What the keys of all windows' drafts of this page begin with.
    fn draft_prefix(self) -> String {
        let core = self.core();
        let piece = core.piece();
        let [user, book] =
            [&piece.user, &piece.book].map(|name| js_sys::encode_uri_component(name));
        format!("rubrica.draft.2/{user}/{book}/{}/", piece.page_id)
    }

    fn draft_key(self) -> String {
        self.draft_prefix() + &self.core().window
    }

    fn draft(self) -> Draft {
        let core = self.core();
        let (piece, text) = (core.piece(), core.host.source());
        let mut pending = core.pending.borrow().clone();
        if let Some(save) = pending.as_mut().filter(|save| save.submission.tei == text) {
            save.submission.tei.clear();
        }
        Draft {
            text,
            boxes: core.host.read_marks().boxes,
            base: piece.tei.clone(),
            etag: piece.etag.clone(),
            revision: Some(piece.revision),
            cut_as: core.cut_as(),
            surroundings: piece.surroundings.clone(),
            image: piece.image,
            checked: self.wanted_checked.get_untracked(),
            pending,
        }
    }

    /// Says whether storage has all that is unsaved.
    pub fn keep_draft(self) -> bool {
        let key = self.draft_key();
        if !self.is_unsaved() {
            forget(&key);
            return true;
        }
        let is_kept = serde_json::to_string(&self.draft()).is_ok_and(|draft| store(&key, &draft));
        let trouble = self.trouble.get_untracked().filter(|&cause| cause != Trouble::NoDrafts);
        put(self.trouble, trouble.or((!is_kept).then_some(Trouble::NoDrafts)));
        is_kept
    }

    /// Takes over the drafts of this page, except those of `open_windows`.
    pub fn restore_drafts(self, open_windows: &[String]) {
        let (core, prefix) = (self.core(), self.draft_prefix());
        let Some(storage) = storage() else { return };
        let keys = (0..storage.length().unwrap_or(0)).filter_map(|at| storage.key(at).ok()?);
        let is_left = |key: &String| {
            key.strip_prefix(&prefix).is_some_and(|id| open_windows.iter().all(|open| open != id))
        };
        let mut keys: Vec<_> = keys.filter(is_left).collect();
        // The first format has one draft for all windows, under the page's number.
        let Workpiece { user, book, page, .. } = core.piece().clone();
        keys.push(format!("rubrica.draft.1/{user}/{book}/{page}"));
        core.waiting_drafts.replace(keys);
        self.restore_waiting_drafts();
    }

    /// A draft that does not fit together with the work in hand waits until that is saved.
    pub fn restore_waiting_drafts(self) {
        let (core, mut any_taken) = (self.core(), false);
        for key in core.waiting_drafts.take() {
            let Some(json) = stored(&key) else { continue };
            let Ok(draft) = serde_json::from_str::<Draft>(&json) else { continue };
            if !self.is_unsaved() {
                self.resume_draft(draft);
            } else if !self.add_draft(&draft) {
                core.waiting_drafts.borrow_mut().push(key);
                continue;
            }
            any_taken = true;
            // There may be no room for both at once.
            forget(&key);
            if !self.keep_draft() {
                store(&key, &json);
            }
        }
        if !core.waiting_drafts.borrow().is_empty() {
            self.say("Your unsaved changes are back. Once they are saved, those from another window will follow.");
        } else if any_taken && self.is_unsaved() {
            self.say("Your unsaved changes to this page are back.");
        }
    }

    /// Goes on from where `draft` was left.
    fn resume_draft(self, draft: Draft) {
        let Draft { text, boxes, base, etag, surroundings, image, checked, mut pending, .. } =
            draft;
        let core = self.core();
        let now = core.piece().clone();
        core.host.write(&now.tei, &base, None, Step::Outside);
        core.host.write(&base, &text, None, Step::Command);
        core.host.set_boxes(&boxes, Step::Outside);
        if let Some(save) = pending.as_mut().filter(|save| save.submission.tei.is_empty()) {
            save.submission.tei = text;
        }
        if let Some(revision) = draft.cut_as {
            core.resume_cut(revision);
        }
        core.pending.replace(pending);
        self.wanted_checked.set(checked);
        if etag != now.etag {
            let (image, revision) = (image.or(now.image), draft.revision.unwrap_or(now.revision));
            core.rebase(Workpiece {
                tei: base,
                etag,
                revision,
                surroundings,
                image,
                ..now.clone()
            });
            // The later version may be the pending save itself, which only the server can tell.
            if core.pending.borrow().is_none() {
                self.merge_with(now);
            }
        }
        self.refresh(true);
    }

    /// Adds what `draft` changes to the work in hand, if the two fit together.
    fn add_draft(self, draft: &Draft) -> bool {
        let core = self.core();
        // Boxes and saves refer to one exact text, and so does a clash that is being settled.
        let is_plain = draft.boxes.is_empty() && draft.pending.is_none();
        let is_cut_alike = draft.cut_as.is_none() && core.cut_as().is_none();
        if !is_plain || !is_cut_alike || self.dialog.with_untracked(Option::is_some) {
            return false;
        }
        let source = core.host.source();
        // Against an older version than the draft's, what was saved since would look undone.
        if draft.etag != core.piece().etag && core.pending.borrow().is_some() {
            return false;
        }
        let stretches = editing::merge(&draft.base, &draft.text, &source);
        let [Stretch::Agreed(text)] = &stretches[..] else { return false };
        core.host.write(&source, text, None, Step::Command);
        self.wanted_checked.update(|checked| *checked = checked.or(draft.checked));
        self.refresh(true);
        true
    }
}
