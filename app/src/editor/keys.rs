//! The keys.

use editing::{Command, Shape};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::state::{Dialog, Editor};

/// What `?` lists, besides the palette's keys.
pub const KEYS: [(&str, &[(&str, &str)]); 4] = [
    (
        "Tags",
        &[
            ("Alt+C", "Confirm the tag"),
            ("Alt+X", "Remove the tag"),
            ("Alt+U", "All occurrences"),
            ("Alt+M", "More tags"),
        ],
    ),
    (
        "Text",
        &[
            ("Alt+N", "Next doubted word"),
            ("Alt+E", "Next error"),
            ("Enter", "Split the paragraph"),
            ("Backspace", "At a line’s start: join paragraphs, or the halves of a word"),
            ("Shift+Enter", "Line break"),
            ("Alt+H", "Heading"),
            ("Alt+K", "Misprint"),
            ("Alt+G", "Gap"),
            ("Alt+W", "Redraw the word’s box"),
        ],
    ),
    (
        "Review",
        &[
            ("Alt+R", "Begin or end review"),
            ("Enter", "Confirm"),
            ("X", "Reject"),
            ("A tag’s key", "Retype, without Alt"),
            ("→ ←", "Skip, go back"),
            ("U", "All occurrences"),
            ("Esc", "End review"),
        ],
    ),
    (
        "Page",
        &[
            ("Ctrl+S", "Save"),
            ("Ctrl+Enter", "Save, mark checked and go on"),
            ("Alt+PageDown", "Save and turn the page"),
            ("Alt+PageUp", "Save and turn back"),
            ("Ctrl+Z", "Undo"),
            ("Ctrl+Y", "Redo"),
            ("Alt+V", "Text or source"),
            ("Ctrl+Space", "In the source: what may come here"),
            ("F1", "These keys; also ? when you are not typing"),
        ],
    ),
];

impl Editor {
    pub fn key(self, name: &str, place: &str) -> bool {
        let (reviewing, page) = (self.reviewing.get_untracked(), self.core().piece().page);
        let is_typing = place == "source" || (place == "text" && !reviewing);
        // In review nothing is typed, so a letter needs no Alt.
        let letter = name
            .strip_prefix("Alt-")
            .or(reviewing.then_some(name))
            .filter(|own| own.len() == 1)
            .and_then(|own| own.chars().next());
        let swatch = self
            .core()
            .workshop()
            .palette
            .tags
            .iter()
            .find(|own| letter.is_some() && own.key == letter)
            .cloned();
        let run = |command: Command| _ = self.run(&command);
        match (name, letter) {
            // In review, keys that come early are meant for the next page's tags.
            _ if reviewing && self.core().turning.get() => return place != "other",
            ("Mod-s", _) => spawn_local(async move { _ = self.save(None).await }),
            ("Mod-Enter", _) => self.turn_to(page + 1, "", Some(true)),
            ("Alt-PageDown", _) => self.turn_to(page + 1, "", None),
            ("Alt-PageUp", _) => self.turn_to(page - 1, "", None),
            ("Mod-z", _) => self.undo(),
            ("Held-Mod-z", _) => self.undo_on_page(),
            ("Mod-y" | "Mod-Shift-z", _) => self.redo(),
            ("F1" | "Mod-/", _) => self.dialog.set(Some(Dialog::Keys)),
            ("?", _) if !is_typing => self.dialog.set(Some(Dialog::Keys)),
            ("Escape", _) if reviewing => self.set_reviewing(false),
            ("Enter" | " ", _) if place == "text" && self.onward.get_untracked().is_some() => {
                self.skip(true)
            }
            ("Enter" | " ", _) if reviewing && place == "text" => self.run_on_tag(Command::Confirm),
            ("Delete" | "Backspace", _) if reviewing => self.run_on_tag(Command::Remove),
            ("ArrowRight" | "ArrowLeft", _) if reviewing && place == "text" => {
                self.skip(name == "ArrowRight")
            }
            ("Enter", _) if place == "text" => run(Command::Split),
            ("Shift-Enter", _) if place == "text" && !reviewing => run(Command::LineBreak),
            // Nothing stands before the first letter for the widget to delete.
            ("Backspace", _)
                if place == "text" && self.with_page(|_, range| range.end == 0) == Some(true) =>
            {
                run(Command::Join)
            }
            (_, Some('c')) => self.run_on_tag(Command::Confirm),
            (_, Some('x')) => self.run_on_tag(Command::Remove),
            (_, Some('u')) => self.open_occurrences(),
            (_, Some('r')) => self.set_reviewing(!reviewing),
            (_, Some(_)) if swatch.is_some() => {
                swatch.into_iter().for_each(|swatch| self.tag(swatch))
            }
            (_, Some(_)) if !name.starts_with("Alt-") => {
                self.say("This is review. Press Esc to type.")
            }
            (_, Some('m')) => self.dialog.set(Some(Dialog::More)),
            (_, Some('n')) => self.next_doubt(),
            (_, Some('e')) => self.next_problem(),
            (_, Some('v')) => self.show_source(!self.in_source.get_untracked()),
            (_, Some('h')) => run(Command::Make(Shape::Heading)),
            (_, Some('k')) => run(Command::Correct),
            (_, Some('g')) => run(Command::Gap),
            (_, Some('w')) => spawn_local(self.redraw(false)),
            _ => return false,
        }
        true
    }
}
