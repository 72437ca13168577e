//! Putting tags around a stretch of the view, whatever elements it cuts.

use std::ops::Range;

use tei::{Splices, name_of};
use xml::Node;

use super::typing::is_phrase;
use super::{Page, Proposal, Proposals, Refusal, Select};
use crate::markup::{self, closing, is_part, reopening};

pub(super) const NOTHING: Refusal = Refusal::Because("Select some words first.");

/// Makes the two tags for a new element within the given one.
pub(super) type Tags<'t> = &'t dyn Fn(Node<'_>) -> [String; 2];

impl<'d> Page<'d> {
    /// Whether cutting `node` in two would change what it says. Italics can be cut; a name cannot.
    fn is_whole(&self, node: Node<'_>) -> bool {
        let wholes = [
            "choice", "app", "subst", "sic", "corr", "orig", "reg", "abbr", "expan", "w", "pc",
            "g", "ref", "name", "rs", "num", "measure",
        ];
        self.is_name(node) || is_part(node) || wholes.contains(&name_of(node))
    }

    /// `range` kept within the block where it begins.
    pub(super) fn within_block(&self, range: &Range<usize>) -> Range<usize> {
        let range = self.view.trim(range);
        let block = self.view.line_at(range.start).map(|line| line.block);
        let own = self
            .view
            .lines
            .iter()
            .rfind(|line| Some(line.block) == block && line.text.start < range.end);
        self.view.trim(
            &(range.start
                ..own.map_or(range.end, |line| line.text.end.min(range.end)).max(range.start)),
        )
    }

    /// `range` within one block, and grown so as to cut nothing that must stay whole.
    pub(crate) fn adjust(&self, range: &Range<usize>) -> Range<usize> {
        let mut range = self.within_block(range);
        for span in self.view.spans.iter().filter(|span| self.is_whole(self.node(span.node))) {
            let own = &span.text;
            let (starts, ends) = (
                own.start < range.start && range.start < own.end,
                own.start < range.end && range.end < own.end,
            );
            if (starts && range.end > own.end) || (ends && range.start < own.start) {
                range = range.start.min(own.start)..range.end.max(own.end);
            }
        }
        range
    }

    /// Ways to put `tags` around `range`, which has been adjusted. With `lines`, a line break at the
    /// start goes inside.
    pub(super) fn wrap(&self, range: &Range<usize>, tags: Tags<'_>, lines: bool) -> Proposals {
        let (first, last) = self
            .view
            .after(range.start)
            .zip(self.view.before(range.end))
            .filter(|_| !range.is_empty())
            .ok_or(NOTHING)?;
        let ends = [first, last].map(|run| self.node(run.parent));
        let common = ends[0].ancestors().find(|outer| outer.contains(ends[1])).ok_or(NOTHING)?;
        let (mut start, mut end) = (first.offset(range.start, false), last.offset(range.end, true));
        let shown = |node: Node<'_>| self.view.span_of(node.id()).unwrap_or(range.clone());
        // An element that an end of the range cuts is closed there and opened again.
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for outer in ends[0].ancestors().take_while(|&outer| outer != common) {
            match left.is_empty() && shown(outer).start >= range.start && !self.is_reopened(outer) {
                true => start = outer.span().start,
                false => left.push(outer),
            }
        }
        for outer in ends[1].ancestors().take_while(|&outer| outer != common) {
            match right.is_empty()
                && shown(outer).end <= range.end
                && !self.placed.unfinished.contains(&outer)
            {
                true => end = outer.span().end,
                false => right.push(outer),
            }
        }
        let lb = self
            .view
            .line_at(range.start)
            .filter(|line| lines && self.view.begins(line, range.start))
            .and_then(|line| line.lb);
        if let Some(lb) = lb
            .map(|lb| self.node(lb))
            .filter(|lb| lb.parent() == Some(left.first().copied().unwrap_or(common)))
        {
            start = start.min(lb.span().start);
        }
        let propose = |parent: Node<'_>,
                       at: Range<usize>,
                       cut: [&[Node<'_>]; 2],
                       select: Range<usize>| {
            let mut splices = Splices::default();
            for ((offset, tag), cut) in [at.start, at.end].into_iter().zip(tags(parent)).zip(cut) {
                let around = cut
                    .iter()
                    .map(|&node| closing(node))
                    .chain([tag])
                    .chain(cut.iter().rev().map(|&node| reopening(node)));
                splices.insert(offset, around.collect::<String>());
            }
            Proposal { splices, select: Select::Text(select) }
        };
        let mut proposals = vec![propose(common, start..end, [&left, &right], range.clone())];
        // Where the new element may not stand, as inside a word's own tag, it goes around.
        for outer in
            common.ancestors().take_while(|&outer| is_phrase(outer) && !self.is_reopened(outer))
        {
            let own =
                propose(outer.parent().unwrap_or(outer), outer.span(), [&[], &[]], shown(outer));
            match shown(outer) == *range {
                true if is_part(outer)
                    && !outer.ancestors().skip(1).any(|above| self.is_name(above)) =>
                {
                    proposals.insert(0, own)
                }
                exact if exact || ["w", "pc", "g", "choice"].contains(&name_of(outer)) => {
                    proposals.push(own)
                }
                _ => {}
            }
        }
        Ok(proposals)
    }

    /// The selection, or at a caret the word there.
    pub(crate) fn words(&self, range: &Range<usize>) -> Range<usize> {
        if range.is_empty() {
            self.view.word_at(range.start, |line| self.runs_on(line))
        } else {
            self.view.trim(range)
        }
    }

    pub(super) fn correct(&self, range: &Range<usize>) -> Result<super::Outcome, Refusal> {
        let range = self.adjust(&self.words(range));
        let mut reading = String::new();
        for line in self
            .view
            .lines
            .iter()
            .filter(|line| line.text.start < range.end && range.start < line.text.end)
        {
            reading.push_str(if reading.is_empty() || self.runs_on(line) { "" } else { " " });
            reading.push_str(
                &self.view.text[line.text.start.max(range.start)..line.text.end.min(range.end)],
            );
        }
        let tags = |parent: Node<'_>| {
            let [choice, sic, corr] = ["choice", "sic", "corr"]
                .map(|name| markup::tags(parent, &crate::Swatch::plain(name), &[]));
            [
                choice[0].clone() + &sic[0],
                [&*sic[1], &corr[0], &xml::escape(&reading), &corr[1], &choice[1]].concat(),
            ]
        };
        // The correction is selected, ready to be typed over.
        let select = |own: Proposal| match own.select {
            Select::Text(own_range) => Proposal {
                select: Select::Text(own_range.end..own_range.end + reading.len()),
                ..own
            },
            Select::After(_) => own,
        };
        self.choose(Ok(self.wrap(&range, &tags, false)?.into_iter().map(select).collect()))
    }
}
