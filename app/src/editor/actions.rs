//! What keys, buttons and clicks do to the page.

use std::ops::Range;

use editing::{Command, Refusal, Shape, Swatch, Units, Utf16};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::display::word_at;
use super::host::{Step, pair};
use super::state::{Editor, put};

/// The commands on the tool bar that are not in the palette, each with its label and a hint.
pub fn tools() -> [(&'static str, &'static str, Command); 8] {
    [
        ("Split", "Begin a new paragraph at the caret (Enter)", Command::Split),
        ("Join", "Join this paragraph to the one before (Backspace at its start)", Command::Join),
        (
            "Heading",
            "Make this line, or the selection, a heading (Alt+H)",
            Command::Make(Shape::Heading),
        ),
        ("Note", "Make this paragraph, or the selection, a note", Command::Make(Shape::Note)),
        (
            "Running head",
            "Make this line, or the selection, a running head or page number",
            Command::Make(Shape::RunningHead),
        ),
        (
            "Paragraph",
            "Make this heading, note or running head ordinary text",
            Command::Make(Shape::Paragraph),
        ),
        (
            "Misprint",
            "Keep the word as printed, and type its correction beside it (Alt+K)",
            Command::Correct,
        ),
        ("Gap", "Mark text that cannot be read (Alt+G)", Command::Gap),
    ]
}

impl Editor {
    /// Says whether it was done.
    pub fn run(self, command: &Command) -> bool {
        let (core, (source, select)) = (self.core(), self.core().host.read());
        let outcome = core.workshop().apply(&source, &select, command);
        match &outcome {
            Ok(outcome) => {
                let step = if matches!(command, Command::Type { .. }) {
                    Step::Typing
                } else {
                    Step::Command
                };
                core.host.write(&source, &outcome.source, Some(&outcome.select), step);
                let retyping = matches!(command, Command::Type { range, stay, .. } if *stay || !range.is_empty());
                core.stay.set(retyping);
                core.undone.take();
                if !matches!(command, Command::Set(..) | Command::Link(..) | Command::Confirm(_)) {
                    core.picked.set(None);
                }
                put(
                    self.notice,
                    self.notice.get_untracked().filter(|notice| notice.change.is_some()),
                );
            }
            Err(Refusal::PageTop) => {
                spawn_local(self.change_book(format!("{}/run-on", self.api(true)), (), |_| {
                    "The paragraph now runs on from the page before.".into()
                }))
            }
            Err(refusal) => self.say(refusal.to_string()),
        }
        self.refresh(true);
        outcome.is_ok()
    }

    /// Runs the command that `make` gives for the tag in hand. Review then goes on to the next.
    pub fn run_on_tag(self, make: impl FnOnce(usize) -> Command) {
        if self.onward.get_untracked().is_some() {
            return self.say("That was this page’s last tag. Enter goes on, and Esc stays here.");
        }
        let Some(tag) =
            self.inspection.get_untracked().filter(|own| own.is_phrase || own.unchecked)
        else {
            return self.say("Put the caret in a tag first.");
        };
        if self.run(&make(tag.element)) && self.reviewing.get_untracked() {
            self.review_from(tag.element);
        }
    }

    pub fn tag(self, swatch: Swatch) {
        match self.reviewing.get_untracked() && !swatch.minor {
            true => self.run_on_tag(|element| Command::Retype(element, swatch)),
            false => _ = self.run(&Command::Tag(swatch)),
        }
    }

    pub fn try_buttons(self) -> Vec<String> {
        let (core, (source, select)) = (self.core(), self.core().host.read());
        let workshop = core.workshop();
        let tags = workshop
            .palette
            .tags
            .iter()
            .filter(|own| !own.minor)
            .map(|own| (own.label.clone(), Command::Tag(own.clone())));
        let all = tags.chain(tools().map(|(label, _, command)| (label.to_owned(), command)));
        // On a page the size of a book, trying them all would be felt.
        let barred = |command: &Command| {
            source.len() < 100_000
                && workshop
                    .apply(&source, &select, command)
                    .is_err_and(|why| why != Refusal::PageTop)
        };
        all.filter(|(_, command)| barred(command)).map(|(label, _)| label).collect()
    }

    fn in_view(self, at: [Utf16; 2]) -> Range<usize> {
        let core = self.core();
        let [start, end] = at.map(|at| Units::of(&core.analysis.borrow().text).bytes(at));
        start..end
    }

    pub fn typed(self, at: [Utf16; 2], text: String) {
        self.run(&Command::Type { range: self.in_view(at), text, stay: self.core().stay.get() });
    }

    fn place(self, range: &Range<usize>) {
        let select = self.with_page(|page, _| {
            pair(&Units::of(page.document.source()), &page.view.source(range))
        });
        select.into_iter().for_each(|select| self.core().host.select(select));
        self.core().stay.set(false);
        self.core().picked.set(None);
    }

    pub fn selected(self, at: [Utf16; 2]) {
        self.place(&self.in_view(at));
        self.refresh(false);
        self.pause_review();
    }

    pub fn changed(self) {
        self.core().stay.set(false);
        self.core().picked.set(None);
        self.refresh(true);
    }

    /// Selects `range` of the view, with `element` in hand if one is given.
    pub fn go_to(self, range: &Range<usize>, element: Option<usize>) {
        self.place(range);
        self.core().picked.set(element);
        self.refresh(true);
        self.core().host.focus();
    }

    pub fn pick(self, element: usize) {
        self.core().picked.set(Some(element));
        self.refresh(false);
    }

    pub fn show_source(self, source: bool) {
        let core = self.core();
        if !source && self.with_page(|_, _| ()).is_none() {
            return self.say(
                "Mend the markup first, or undo. The text view needs every tag to be closed.",
            );
        }
        put(self.in_source, source);
        put(self.reviewing, false);
        put(self.onward, None);
        core.host.arrange(source, false);
        core.host.focus();
        if source {
            spawn_local(async move {
                if let Ok(ids) = self.get(&format!("{}/ids", self.api(false))).await {
                    core.ids.replace(ids);
                }
            });
        }
    }

    pub fn show_header(self) {
        if self.core().piece().surroundings.seams.is_abridged() {
            return self.turn_to(1, "header", None);
        }
        let start = self.with_page(|page, _| {
            Some(Units::of(page.document.source()).utf16(page.placed.header?.inner().start))
        });
        let Some(start) = start.flatten() else { return self.say("This book has no header.") };
        self.core().host.select([start; 2]);
        self.show_source(true);
        self.changed();
    }

    pub fn show_problem(self, index: usize) {
        let Some(problem) = self.problems.with_untracked(|all| all.get(index).cloned()) else {
            return;
        };
        match problem.text.filter(|_| !self.in_source.get_untracked()) {
            Some(at) => self.go_to(&self.in_view(at), None),
            None => {
                self.core().host.select(problem.source);
                self.show_source(true);
                self.changed();
            }
        }
    }

    pub fn next_problem(self) {
        let caret = self.core().host.read_marks().select[1];
        match self.problems.with_untracked(|all| {
            all.iter().position(|own| own.source[0] > caret).or((!all.is_empty()).then_some(0))
        }) {
            Some(index) => self.show_problem(index),
            None => self.say("This page has no errors."),
        }
    }

    pub fn next_doubt(self) {
        let core = self.core();
        let next = self.with_page(|_, range| {
            let analysis = core.analysis.borrow();
            let mut doubts =
                analysis.words.iter().filter(|own| own.word.doubtful).map(|own| own.text.clone());
            doubts.clone().find(|own| own.start >= range.end).or(doubts.next())
        });
        next.flatten().map_or_else(
            || self.say("The OCR doubted no other word on this page."),
            |range| self.go_to(&range, None),
        );
    }

    /// Puts the caret at the letter that is nearest to a pixel of the image.
    pub fn pointed(self, x: i32, y: i32) {
        let core = self.core();
        let caret = {
            let analysis = core.analysis.borrow();
            let boxed = analysis.words.iter().filter_map(|own| Some((own, own.word.rect?)));
            // A line is far wider than it is high, so being off it counts for more.
            let distance = |rect: &tei::Rect| {
                (x - x.clamp(rect.left, rect.right)).abs()
                    + 8 * (y - y.clamp(rect.top, rect.bottom)).abs()
            };
            boxed.min_by_key(|(_, rect)| distance(rect)).map(|(own, rect)| {
                let text = &analysis.text[own.text.clone()];
                let share = f64::from(x.clamp(rect.left, rect.right) - rect.left)
                    / f64::from(rect.width().max(1));
                let share = if tei::runs_leftward(text) { 1.0 - share } else { share };
                let letter = (share * text.chars().count() as f64).round() as usize;
                own.text.start + text.char_indices().nth(letter).map_or(text.len(), |(at, _)| at)
            })
        };
        caret.into_iter().for_each(|caret| self.go_to(&(caret..caret), None));
        self.pause_review();
    }

    /// Has the box of the caret's line, or of its word, drawn afresh.
    pub async fn redraw(self, line: bool) {
        let core = self.core();
        let Some(image) = core.piece().image else { return };
        let word = self.with_page(|page, range| {
            word_at(page, &core.analysis.borrow().words, range.start).map(|own| {
                (Units::of(page.document.source()).utf16(own.source.end - 1), own.word.text.clone())
            })
        });
        let Some((at, text)) = word.flatten() else {
            return self.say("Put the caret in a word first.");
        };
        self.say(format!(
            "Drag a box around {}“{text}” on the image. Esc gives up.",
            if line { "the line with " } else { "" }
        ));
        let drawn =
            core.host.draw().await.as_string().and_then(|json| serde_json::from_str(&json).ok());
        self.notice.set(None);
        match drawn {
            Some(rect) if line => _ = self.run(&Command::Zone(rect, image)),
            Some(rect) => {
                core.host.set_boxes(
                    &[core.host.read_marks().boxes, vec![(at, rect)]].concat(),
                    Step::Command,
                );
                self.refresh(false);
            }
            None => {}
        }
        core.host.focus();
    }
}
