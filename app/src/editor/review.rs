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
        self.core().host.arrange(self.in_source.get_untracked(), reviewing);
        self.core().host.focus();
        if reviewing {
            self.review_from(0);
        }
    }

    /// Takes the first unchecked tag from an offset of the source on. After the last, the page is
    /// saved, and review goes on in the next page that has any.
    pub fn review_from(self, offset: usize) {
        let all = self.with_page(|page, _| page.unchecked()).unwrap_or_default();
        let next_page = self.core().piece().next_unchecked;
        match (all.iter().find(|(element, _)| *element >= offset), next_page) {
            (Some((element, range)), _) => self.go_to(range, Some(*element)),
            (None, Some(page)) => self.turn_to(page, "review", None),
            (None, None) if !all.is_empty() => self.review_from(0),
            (None, None) => {
                self.set_reviewing(false);
                leptos::task::spawn_local(async move {
                    if self.save(None, None).await {
                        self.say("Every tag in this book has been checked.");
                    }
                });
            }
        }
    }

    /// Leaves the tag in hand as it is.
    pub fn skip(self, forward: bool) {
        let here = self.inspection.with_untracked(|own| own.as_ref().map_or(0, |own| own.element));
        if forward {
            return self.review_from(here + 1);
        }
        let all = self.with_page(|page, _| page.unchecked()).unwrap_or_default();
        all.iter()
            .rfind(|(element, _)| *element < here)
            .into_iter()
            .for_each(|(element, range)| self.go_to(range, Some(*element)));
    }
}
