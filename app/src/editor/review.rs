//! Stepping through the tags that nobody has checked.

use leptos::prelude::*;

use super::state::{Editor, put};

impl Editor {
    pub fn set_reviewing(self, reviewing: bool) {
        if self.in_source.get_untracked() {
            self.show_source(false);
        }
        let reviewing = reviewing && !self.in_source.get_untracked();
        put(self.reviewing, reviewing);
        put(self.onward, None);
        self.core().host.arrange(self.in_source.get_untracked(), reviewing);
        self.core().host.focus();
        if reviewing {
            self.review_from(0);
        }
    }

    /// Takes the first unchecked tag from an offset of the source on. After the last, review waits
    /// for one more key before it leaves the page, which the editor may not have finished with.
    pub fn review_from(self, offset: usize) {
        let all = self.with_page(|page, _| page.unchecked()).unwrap_or_default();
        let next_page = self.core().piece().next_unchecked;
        put(self.onward, None);
        match (all.iter().find(|(element, _)| *element >= offset), next_page) {
            (Some((element, range)), _) => self.go_to(range, Some(*element)),
            (None, Some(page)) if all.is_empty() && offset == 0 && !self.is_unsaved() => {
                self.turn_to(page, "review", None)
            }
            (None, Some(page)) => put(self.onward, Some(page)),
            (None, None) if !all.is_empty() => self.review_from(0),
            (None, None) => {
                self.set_reviewing(false);
                leptos::task::spawn_local(async move {
                    if self.save(None).await {
                        self.say("Every tag in this book has been checked.");
                    }
                });
            }
        }
    }

    /// Whoever clicks in the text means to type there, and letters must not retype tags.
    pub fn pause_review(self) {
        if self.reviewing.get_untracked() {
            self.set_reviewing(false);
            self.say("Review is paused, so that you can type. Alt+R goes on.");
        }
    }

    /// Leaves the tag in hand as it is.
    pub fn skip(self, forward: bool) {
        let here = self.inspection.with_untracked(|own| own.as_ref().map_or(0, |own| own.element));
        let here = match (forward, self.onward.get_untracked()) {
            (true, Some(page)) => return self.turn_to(page, "review", None),
            (true, None) => return self.review_from(here + 1),
            (false, Some(_)) => usize::MAX,
            (false, None) => here,
        };
        let all = self.with_page(|page, _| page.unchecked()).unwrap_or_default();
        all.iter()
            .rfind(|(element, _)| *element < here)
            .into_iter()
            .for_each(|(element, _)| self.review_from(*element));
    }
}
