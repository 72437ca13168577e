//! Unsaved work, kept in the browser at every change.

use editing::Surroundings;
use editing::wire::Workpiece;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::host::{Drawn, Step};
use super::state::{Editor, Trouble, put};

/// With the version that it was made from, so that it can be merged with any later one.
#[derive(Serialize, Deserialize)]
struct Draft {
    text: String,
    boxes: Vec<Drawn>,
    base: String,
    etag: String,
    surroundings: Surroundings,
}

fn storage() -> Option<web_sys::Storage> {
    window().local_storage().ok().flatten()
}

impl Editor {
    fn draft_key(self) -> String {
        let core = self.core();
        let piece = core.piece();
        format!("rubrica.draft.1/{}/{}/{}", piece.user, piece.book, piece.page)
    }

    pub fn keep_draft(self) {
        let (core, key) = (self.core(), self.draft_key());
        let draft = self.is_unsaved().then(|| {
            let piece = core.piece();
            let (base, etag, surroundings) =
                (piece.tei.clone(), piece.etag.clone(), piece.surroundings.clone());
            let draft = Draft {
                text: core.host.source(),
                boxes: core.host.read_marks().boxes,
                base,
                etag,
                surroundings,
            };
            serde_json::to_string(&draft).unwrap_or_default()
        });
        match (core.draft.replace(draft.clone()), draft) {
            (old, Some(new))
                if old.as_ref() != Some(&new)
                    && storage().is_none_or(|own| own.set_item(&key, &new).is_err()) =>
            {
                put(self.trouble, self.trouble.get_untracked().or(Some(Trouble::NoDrafts)));
            }
            // Another window on the same page may have put its own draft there since.
            (Some(old), None) => {
                _ = storage()
                    .filter(|own| own.get_item(&key) == Ok(Some(old)))
                    .map(|own| own.remove_item(&key))
            }
            _ => {}
        }
    }

    pub fn restore_draft(self) {
        let (core, stored) =
            (self.core(), storage().and_then(|own| own.get_item(&self.draft_key()).ok()?));
        let Some(draft) = stored.as_ref().and_then(|text| serde_json::from_str::<Draft>(text).ok())
        else {
            return;
        };
        core.draft.replace(stored);
        let now = core.piece().clone();
        core.host.write(&now.tei, &draft.base, None, Step::Outside);
        core.host.write(&draft.base, &draft.text, None, Step::Command);
        core.host.set_boxes(&draft.boxes, Step::Outside);
        if draft.etag != now.etag {
            core.rebase(Workpiece {
                tei: draft.base,
                etag: draft.etag,
                surroundings: draft.surroundings,
                ..now.clone()
            });
            self.merge_with(now);
        }
        if self.is_unsaved() {
            self.say("Your unsaved changes to this page are back.");
        }
    }
}
