//! Words that the end of a line or page divides, which no change of structure may cut.

use std::ops::Range;

use tei::{Pages, Splices, name_of};
use xml::{Document, Node};

use super::{Page, Refusal};
use crate::{Line, View, markup};

const BEGUN_EARLIER: Refusal = Refusal::Because(
    "This begins with the rest of a word from the page before. Select only the words after it.",
);
const ENDS_LATER: Refusal = Refusal::Because(
    "This ends with a word that goes on on the next page. Select only the words before it.",
);

fn is_in_word(milestone: Node<'_>) -> bool {
    milestone.attribute("break") == Some("no")
}

/// A script without spaces runs on at every line end, and divides no word by it.
fn is_spelt(c: char) -> bool {
    !c.is_whitespace() && !tei::is_unspaced(c)
}

/// Whether the text of the page `fragment` begins with the second half of a word.
pub fn begins_in_word(fragment: &Document<'_>) -> bool {
    let view = View::of(fragment.root());
    let is_beside = |node: Node<'_>| matches!(name_of(node), "fw" | "note" | "figure");
    let mut lines = view.lines.iter();
    let first = lines.find(|line| !fragment.node(line.block).ancestors().any(is_beside));
    first.is_some_and(|line| {
        let lb = line.lb.map(|lb| fragment.node(lb));
        Pages::all_breaks(fragment).next().into_iter().chain(lb).any(is_in_word)
            && view.text[line.text.clone()].trim_start().starts_with(is_spelt)
    })
}

impl Page<'_> {
    fn lines_of(&self, line: &Line) -> impl DoubleEndedIterator<Item = &Line> {
        let block = line.block;
        self.view.lines.iter().filter(move |other| other.block == block)
    }

    fn line_above(&self, line: &Line) -> Option<&Line> {
        self.lines_of(line).rfind(|other| other.text.start < line.text.start)
    }

    fn line_below(&self, line: &Line) -> Option<&Line> {
        self.lines_of(line).find(|other| other.text.start > line.text.start)
    }

    fn begins_with_half(&self, line: &Line) -> bool {
        let block = self.node(line.block);
        let is_joined = match self.line_above(line) {
            Some(_) => self.runs_on(line),
            None => {
                let mut breaks = Pages::all_breaks(self.document);
                let holds_break = breaks.any(|pb| is_in_word(pb) && self.holds_directly(block, pb));
                self.is_reopened(block) && (self.runs_on(line) || holds_break)
            }
        };
        is_joined && self.view.text[line.text.clone()].trim_start().starts_with(is_spelt)
    }

    fn holds_directly(&self, block: Node<'_>, milestone: Node<'_>) -> bool {
        milestone.ancestors().find(|&outer| tei::role(outer) == tei::Role::Block) == Some(block)
    }

    fn ends_with_half(&self, line: &Line) -> bool {
        match self.line_below(line) {
            Some(below) => self.begins_with_half(below),
            None => {
                self.workshop.ends_in_word
                    && self.placed.unfinished.contains(&self.node(line.block))
            }
        }
    }

    /// The line that begins at `at` with the second half of a word.
    fn half_after(&self, at: usize) -> Option<&Line> {
        let line = self.view.line_at(at)?;
        (self.view.begins(line, at) && self.begins_with_half(line)).then_some(line)
    }

    /// The line that ends at `at` with the first half of a word.
    fn half_before(&self, at: usize) -> Option<&Line> {
        let line = self.view.line_at(at)?;
        (at >= self.view.trim(&line.text).end && self.ends_with_half(line)).then_some(line)
    }

    fn first_word_end(&self, line: &Line) -> usize {
        let words = self.view.trim(&line.text);
        self.view.text[words.clone()]
            .find(|c| !is_spelt(c))
            .map_or(words.end, |at| words.start + at)
    }

    fn last_word_start(&self, line: &Line) -> usize {
        let words = self.view.trim(&line.text);
        words.start + self.view.text[words].trim_end_matches(is_spelt).len()
    }

    /// `at`, or the start of the word that is divided there.
    fn word_start(&self, mut at: usize) -> Result<usize, Refusal> {
        while let Some(line) = self.half_after(at) {
            at = self.last_word_start(self.line_above(line).ok_or(BEGUN_EARLIER)?);
        }
        Ok(at)
    }

    /// `at`, or the end of the word that is divided there.
    fn word_end(&self, mut at: usize) -> Result<usize, Refusal> {
        while let Some(line) = self.half_before(at) {
            at = self.first_word_end(self.line_below(line).ok_or(ENDS_LATER)?);
        }
        Ok(at)
    }

    /// `range` with the other halves of the words that are divided at its ends.
    pub(super) fn whole_words(&self, range: &Range<usize>) -> Result<Range<usize>, Refusal> {
        Ok(self.word_start(range.start)?..self.word_end(range.end)?)
    }

    /// Where a paragraph is split for a caret at `at`: after a word that is divided there, or before
    /// it if it ends on the next page.
    pub(super) fn between_words(&self, at: usize) -> Result<usize, Refusal> {
        let end = match (self.half_after(at), self.half_before(at)) {
            (Some(line), _) => self.first_word_end(line),
            (None, Some(_)) => at,
            (None, None) => return Ok(at),
        };
        match (self.word_end(end), self.view.line_at(at)) {
            (Ok(end), _) => {
                let rest = &self.view.text[end..];
                Ok(end + rest.len() - rest.trim_start_matches(' ').len())
            }
            (Err(_), Some(line)) => self.word_start(self.last_word_start(line)),
            (Err(refusal), None) => Err(refusal),
        }
    }

    /// Whether `range` is of whole lines that stand between the halves of a word and were taken for
    /// its second, as a page number or a footnote is when the OCR does not know it for one.
    pub(super) fn interrupts_word(&self, range: &Range<usize>) -> bool {
        let Some((first, last)) = self.half_after(range.start).zip(self.view.line_at(range.end))
        else {
            return false;
        };
        let text = &self.view.text[range.clone()];
        let above = self.line_above(first).map_or("", |line| &self.view.text[line.text.clone()]);
        let first_half = above.trim_end().trim_end_matches(tei::HYPHENS);
        let may_go_on = match text.chars().next() {
            Some(c) if c.is_uppercase() => first_half.ends_with(char::is_uppercase),
            Some(c) if c.is_numeric() => first_half.ends_with(char::is_numeric),
            Some(c) => c.is_alphabetic(),
            None => true,
        };
        let is_last = self.line_below(last).is_none();
        !may_go_on
            && range.end >= self.view.trim(&last.text).end
            && (is_last || !self.ends_with_half(last))
    }

    /// Has the word that `range` [interrupts](Self::interrupts_word) go on in the line after it.
    pub(super) fn carry_word_over(&self, splices: &mut Splices, range: &Range<usize>) {
        let first = self.view.line_at(range.start).and_then(|line| line.lb);
        let next = self.view.line_at(range.end).and_then(|line| self.line_below(line)?.lb);
        let Some((first, next)) = first.zip(next) else { return };
        let (first, next) = (self.node(first), self.node(next));
        for (name, value) in [("break", "no"), ("rend", "hyphen")] {
            if first.attribute(name) == Some(value) {
                markup::set(splices, first, name, None);
                markup::set(splices, next, name, Some(value));
            }
        }
    }
}
