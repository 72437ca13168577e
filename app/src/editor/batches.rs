//! Changes to the whole book, and their place in the page's undo history.

use editing::Swatch;
use editing::wire::Changed;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::state::{Dialog, Editor};

impl Editor {
    pub fn undo(self) {
        let core = self.core();
        let last =
            core.batches.borrow().last().copied().filter(|&(_, depth)| depth >= core.host.depth());
        match last {
            Some((change, _)) => self.undo_batch(change),
            None => core.host.undo(),
        }
    }

    pub fn redo(self) {
        let core = self.core();
        let last = core.undone.borrow_mut().pop_if(|(_, depth)| *depth == core.host.depth());
        match last {
            Some((change, _)) => self.reverse(change, true),
            None => core.host.redo(),
        }
    }

    pub fn undo_batch(self, change: i64) {
        self.core().batches.borrow_mut().retain(|&(own, _)| own != change);
        self.reverse(change, false);
    }

    /// A change is redone by undoing the change that undid it.
    fn reverse(self, change: i64, redoing: bool) {
        spawn_local(async move {
            let address = format!("{}/changes/{change}/undo", self.api(false));
            match self.post::<Changed>(&address, None, &()).await {
                Ok(changed) => {
                    self.fetch_and_merge().await;
                    let core = self.core();
                    let list = if redoing { &core.batches } else { &core.undone };
                    list.borrow_mut()
                        .extend(changed.change.map(|change| (change, core.host.depth())));
                    self.say(if redoing {
                        "Done again in the whole book."
                    } else {
                        "Undone in the whole book."
                    });
                }
                Err(failure) => self.say(failure.sentence()),
            }
        });
    }

    /// Saves the page, has the server change the book, and shows the result.
    pub async fn change_book(
        self,
        address: String,
        body: impl serde::Serialize,
        word: impl FnOnce(&Changed) -> String,
    ) {
        if !self.save(None, None).await {
            return;
        }
        match self.post::<Changed>(&address, None, &body).await {
            Ok(changed) => {
                self.fetch_and_merge().await;
                let core = self.core();
                core.batches
                    .borrow_mut()
                    .extend(changed.change.map(|change| (change, core.host.depth())));
                core.undone.take();
                self.offer(word(&changed), changed.change);
                if self.reviewing.get_untracked() {
                    self.review_from(0);
                }
            }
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
            if self.save(None, None).await {
                self.dialog.set(Some(Dialog::Occurrences(tag.into(), swatch)));
            }
        });
    }
}
