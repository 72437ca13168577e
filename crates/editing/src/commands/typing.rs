//! Typing and deleting, across whatever tags lie between the letters.

use std::ops::Range;

use tei::{NameKind, Role, Splices, name_of, role};
use xml::Node;

use super::{Page, Proposal, Proposals, Refusal, Select};
use crate::view::{Run, RunKind};
use crate::{Swatch, markup};

/// A dead key shows its accent alone until the letter follows.
fn is_wordy(c: char) -> bool {
    c.is_alphanumeric() || tei::is_accent(c) || "´`¨^~˜¸¯˘˚˝˛".contains(c)
}

pub(super) fn is_phrase(node: Node<'_>) -> bool {
    matches!(role(node), Role::Inline | Role::Choice) || matches!(name_of(node), "ref" | "del")
}

/// `markup` in each of the blocks that text may need, to stand within `parent`.
fn in_blocks(parent: Node<'_>, markup: &str) -> [String; 5] {
    [&["p"][..], &["l"], &["item"], &["p", "div"], &["fw"]].map(|blocks| {
        blocks.iter().fold(markup.into(), |inner: String, name| {
            let [open, close] = markup::tags(parent, &Swatch::plain(name), &[]);
            [open, inner, close].concat()
        })
    })
}

impl<'d> Page<'d> {
    /// `offset`, moved out of each phrase that it is at the very start or end of.
    pub(super) fn outside(&self, mut offset: usize, run: &Run, end: bool) -> (usize, Node<'d>) {
        let mut parent = self.node(run.parent);
        let is_cut = |node: Node<'_>| {
            if end { self.placed.unfinished.contains(&node) } else { self.is_reopened(node) }
        };
        while is_phrase(parent)
            && !is_cut(parent)
            && offset == if end { parent.inner().end } else { parent.inner().start }
        {
            offset = if end { parent.span().end } else { parent.span().start };
            parent = parent.parent().unwrap_or(parent);
        }
        (offset, parent)
    }

    /// The places in the source for what is typed at `at`, the likeliest first. A letter goes on with
    /// the word before it, and anything else stays out of a tag.
    fn places(&self, at: usize, first: char, stay: Option<usize>) -> Vec<usize> {
        let (before, after) = (self.view.before(at), self.view.after(at));
        let (low, high) =
            (before.map(|run| run.offset(at, true)), after.map(|run| run.offset(at, false)));
        let outside = before.zip(low).map(|(run, low)| self.outside(low, run, true));
        let outside = outside.or(after.zip(high).map(|(run, high)| self.outside(high, run, false)));
        let goes_on = before.is_some() && self.view.text[..at].ends_with(is_wordy);
        let in_name = |run: &Run| {
            self.node(run.parent).ancestors().any(|outer| {
                self.is_name(outer)
                    && self.view.span_of(outer.id()).is_some_and(|own| own.start == at)
            })
        };
        let likeliest = match is_wordy(first) {
            true if goes_on => low,
            true if after.is_some_and(|run| !in_name(run))
                && self.view.text[at..].starts_with(is_wordy) =>
            {
                high
            }
            _ => None,
        };
        let between = |offset: &usize| {
            low.is_none_or(|low| low <= *offset) && high.is_none_or(|high| *offset <= high)
        };
        let stay = stay.filter(|offset| {
            between(offset) && self.view.position(*offset) == at && !",;:!?".contains(first)
        });
        [stay, likeliest, outside.map(|(offset, _)| offset), low, high]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Takes out the text of `range`, and puts `markup` where the first of it was. Gives that place.
    fn erase(&self, splices: &mut Splices, range: &Range<usize>, markup: &str) -> Option<usize> {
        let (text, mut place) = (&self.view.text, None);
        let spaced = [text[range.clone()].starts_with(' '), text[range.clone()].ends_with(' ')];
        for run in self
            .view
            .runs
            .iter()
            .filter(|run| !matches!(run.kind, RunKind::Break | RunKind::Anchor))
        {
            let (from, to) = (range.start.max(run.text.start), range.end.min(run.text.end));
            // White space that does not show would, once the space beside it is gone.
            let hidden = run.text.is_empty()
                && from == to
                && (from > range.start || spaced[0])
                && (to < range.end || spaced[1]);
            let entered = run.kind == RunKind::Escaped
                && run.text.start < from
                && to < run.text.end
                && from <= to;
            if from >= to && !hidden && !entered {
                continue;
            }
            let own = run.offset(from, false)..run.offset(to, true);
            let new = if place.is_none() { markup } else { "" };
            let kept = |part: Range<usize>| {
                if run.kind == RunKind::Escaped { xml::escape(&text[part]) } else { String::new() }
            };
            let before = kept(run.text.start..from);
            if !before.is_empty() || !new.is_empty() {
                splices.insert(own.start, before + new);
            }
            place.get_or_insert(own.start);
            splices.replace(own, kept(to..run.text.end));
        }
        place
    }

    /// Takes out the tags and line breaks that `range` leaves with nothing to mark, except those
    /// around `kept`, where new text goes.
    fn tidy(&self, splices: &mut Splices, range: &Range<usize>, kept: Option<usize>) {
        let covers = |own: &Range<usize>| range.start <= own.start && own.end <= range.end;
        let mut gone: Vec<Node<'_>> = Vec::new();
        for span in self.view.spans.iter().filter(|span| covers(&span.text)) {
            let node = self.node(span.node);
            let stays = !node.has_end_tag()
                || kept.is_some_and(|offset| node.span().contains(&offset))
                || node.search("pb").next().is_some()
                || self.placed.unfinished.contains(&node)
                || (role(node) == Role::Block && span.text == *range);
            if !stays && (is_phrase(node) || !tei::html::is_division(node)) {
                markup::unwrap(splices, node);
                gone.extend((!is_phrase(node)).then_some(node));
            }
        }
        for line in self.view.lines.iter().filter(|line| covers(&line.text)) {
            let is_kept = kept.is_some_and(|offset| {
                self.view
                    .line_at(self.view.position(offset))
                    .is_some_and(|own| own.text == line.text)
            });
            let lb = line.lb.map(|lb| self.node(lb)).filter(|_| !is_kept);
            if let Some(lb) =
                lb.filter(|&lb| line.text != *range || gone.iter().any(|block| block.contains(lb)))
            {
                splices.remove(lb.span());
            }
        }
    }

    pub(super) fn typed(&self, range: &Range<usize>, text: &str, stay: Option<usize>) -> Proposals {
        let shown = self
            .view
            .text
            .get(range.clone())
            .ok_or(Refusal::Because("The text has changed; try again."))?;
        let text: String = text
            .replace("\r\n", " ")
            .replace(['\n', '\r', '\t'], " ")
            .chars()
            .filter(|&c| xml::is_char(c))
            .collect();
        if shown == "\n" && text.is_empty() {
            return self.join_lines(range.end);
        }
        if let Some(parted) = self.part_halves(range, &text) {
            return Ok(vec![parted]);
        }
        self.put(range, &xml::escape(&text), text.chars().next(), stay)
    }

    /// Puts `markup`, which shows as something that begins with `first`, in place of `range`.
    fn put(
        &self,
        range: &Range<usize>,
        markup: &str,
        first: Option<char>,
        stay: Option<usize>,
    ) -> Proposals {
        let mut plain = Splices::default();
        let place = self.erase(&mut plain, range, markup);
        let tidied = |mut splices: Splices, place: usize| {
            let plain = Proposal { splices: splices.clone(), select: Select::After(place) };
            self.tidy(&mut splices, range, first.map(|_| place));
            [Proposal { splices, select: Select::After(place) }, plain]
                .into_iter()
                .take(if range.is_empty() { 1 } else { 2 })
        };
        match (place, first) {
            (Some(place), _) => Ok(tidied(plain, place).collect()),
            (None, None) => {
                Ok(tidied(plain, self.view.source(&(range.start..range.start)).start).collect())
            }
            (None, Some(first)) => {
                let insert = |place: usize| {
                    let mut splices = Splices::default();
                    splices.insert(place, markup);
                    tidied(splices, place)
                };
                let places = self.places(range.start, first, stay);
                if places.is_empty() {
                    self.first_words(markup)
                } else {
                    Ok(places.into_iter().flat_map(insert).collect())
                }
            }
        }
    }

    /// Begins the text of a page that has none.
    fn first_words(&self, markup: &str) -> Proposals {
        let root = self.document.root();
        let after_break = tei::Pages::all_breaks(self.document)
            .last()
            .and_then(|pb| Some((pb.span().end, pb.parent()?)));
        let in_body = root
            .search("body")
            .find(|body| body.has_end_tag())
            .map(|body| (body.inner().end, body));
        let (place, parent) =
            after_break.or(in_body).ok_or(Refusal::Because("This page has no place for text."))?;
        let proposal = |markup: String| {
            let mut splices = Splices::default();
            splices.insert(place, markup);
            Proposal { splices, select: Select::Text(usize::MAX..usize::MAX) }
        };
        let own = [markup.into()].into_iter().chain(in_blocks(parent, markup));
        Ok(own.map(proposal).collect())
    }

    /// A space typed between the halves of a divided word parts them, and a hyphen becomes the word's own.
    fn part_halves(&self, range: &Range<usize>, text: &str) -> Option<Proposal> {
        let at = range.start;
        let line = self.view.line_at(at + usize::from(self.view.text[at..].starts_with('\n')))?;
        let lb = self.node(line.lb.filter(|_| {
            range.is_empty()
                && self.runs_on(line)
                && line.text.start.abs_diff(at) <= 1
                && at <= line.text.start
        })?);
        let end =
            self.view.before(line.text.start.checked_sub(1)?).filter(|_| !line.first)?.source.end;
        let mut splices = Splices::default();
        match text {
            " " => {
                markup::set(&mut splices, lb, "break", None);
                splices.insert(lb.span().start, self.line_end());
            }
            "-" if lb.attribute("rend") == Some("hyphen") => splices.insert(end, "-"),
            _ => return None,
        }
        if lb.attribute("rend") == Some("hyphen") {
            markup::set(&mut splices, lb, "rend", None);
        }
        let caret = at + usize::from(text == "-");
        Some(Proposal { splices, select: Select::Text(caret..caret) })
    }

    /// What deleting the line end before `at` does: the printed line stays, and the word runs on.
    fn join_lines(&self, at: usize) -> Proposals {
        let [Some(above), Some(line)] = [at - 1, at].map(|at| self.view.line_at(at)) else {
            return Ok(Vec::new());
        };
        let (mut splices, mut caret) = (Splices::default(), at - 1);
        let empty = [line, above].into_iter().find(|own| own.text.is_empty());
        match (empty.and_then(|own| own.lb).filter(|_| above.block == line.block), line.lb) {
            (Some(lb), _) => splices.remove(self.node(lb).span()),
            _ if above.block != line.block && (line.first || empty.is_some()) => {
                return self.join(at);
            }
            (None, Some(lb)) if self.node(lb).attributes().next().is_none() => {
                splices.remove(self.node(lb).span())
            }
            (None, Some(lb)) if above.block == line.block && !self.runs_on(line) => {
                let (lb, text) = (self.node(lb), self.view.text[above.text.clone()].trim_end());
                let stem = text.strip_suffix(tei::HYPHENS);
                caret = above.text.start + stem.unwrap_or(text).len();
                self.erase(&mut splices, &(caret..above.text.end), "");
                let before = self.source()[..lb.span().start].trim_end_matches(xml::is_space).len();
                splices.remove(before..lb.span().start);
                markup::set(&mut splices, lb, "break", Some("no"));
                markup::set(&mut splices, lb, "rend", lb.attribute("rend").or(Some("hyphen")));
            }
            _ => {}
        }
        Ok(vec![Proposal { splices, select: Select::Text(caret..caret) }])
    }

    fn empty_element(&self, at: usize, swatch: &Swatch) -> String {
        let parent =
            self.view.line_at(at).map_or(self.document.root(), |line| self.node(line.block));
        let [open, _] = markup::tags(parent, swatch, &[]);
        [&open[..open.len() - 1], "/>"].concat()
    }

    pub(super) fn line_break(&self, at: usize) -> Proposals {
        self.put(&(at..at), &self.empty_element(at, &Swatch::plain("lb")), Some(' '), None)
    }

    pub(super) fn gap(&self, range: &Range<usize>) -> Proposals {
        let swatch = Swatch {
            attributes: [("reason".into(), "illegible".into())].into(),
            ..Swatch::plain("gap")
        };
        self.put(&self.view.trim(range), &self.empty_element(range.start, &swatch), Some(' '), None)
    }

    /// Whether `node` is a tag of the kind that the palette has buttons for.
    pub fn is_name(&self, node: Node<'_>) -> bool {
        NameKind::of(node).is_some()
            || self.workshop.palette.find(node).is_some_and(|tag| !tag.minor)
    }
}
