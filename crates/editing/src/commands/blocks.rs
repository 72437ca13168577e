//! Paragraphs, headings, notes and running heads.

use std::ops::Range;

use tei::html::is_division;
use tei::{Role, Splices, name_of, role};
use xml::{Node, is_space};

use super::wrap::NOTHING;
use super::{Outcome, Page, Proposal, Proposals, Refusal, Select};
use crate::markup::{self, closing, reopening};
use crate::{Line, Swatch};

/// What a stretch of text can be made into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Paragraph,
    Heading,
    Note,
    RunningHead,
}

impl Shape {
    fn swatch(self, text: &str) -> Swatch {
        let (element, attribute) = match self {
            Self::Paragraph => ("p", None),
            Self::Heading => ("head", None),
            Self::Note => ("note", Some(("place", "foot"))),
            Self::RunningHead if text.chars().all(char::is_numeric) => {
                ("fw", Some(("type", "pageNum")))
            }
            Self::RunningHead => ("fw", Some(("type", "header"))),
        };
        Swatch {
            attributes: attribute
                .map(|(name, value)| (name.into(), value.into()))
                .into_iter()
                .collect(),
            ..Swatch::plain(element)
        }
    }
}

/// Whether `node` can stand between two parts of a paragraph.
fn interrupts(node: Node<'_>) -> bool {
    node.is_blank()
        || !(node.is_element() || node.is_text())
        || matches!(name_of(node), "fw" | "pb" | "cb" | "lb" | "note" | "figure" | "milestone")
}

fn sibling_before(node: Node<'_>) -> Option<Node<'_>> {
    node.parent()?.children().take_while(|&own| own != node).filter(|&own| !interrupts(own)).last()
}

/// Makes `block` part of the one before it, with whatever stands between them.
pub(crate) fn join_blocks(block: Node<'_>) -> Option<Splices> {
    let is_block =
        |node: &Node<'_>| role(*node) == Role::Block && !is_division(*node) && node.has_end_tag();
    let before = sibling_before(block).filter(|before| is_block(before) && is_block(&block))?;
    let (mut splices, source) = (Splices::default(), block.document().source());
    let spaced = source[..before.inner().end].ends_with(is_space)
        || source[before.span().end..block.span().start].contains(is_space);
    splices.replace(before.end_tag(), if spaced { "" } else { " " });
    splices.remove(block.start_tag());
    splices.replace(block.end_tag(), closing(before));
    Some(splices)
}

impl<'d> Page<'d> {
    fn line(&self, at: usize) -> Result<(&Line, Node<'d>), Refusal> {
        self.view.line_at(at).map(|line| (line, self.node(line.block))).ok_or(NOTHING)
    }

    /// From the first to the last of the block's own text, leaving out a running head or note at either end.
    fn own_text(&self, block: Node<'_>) -> Range<usize> {
        let mut lines = self.view.lines.iter().filter(|line| line.block == block.id());
        let first = lines.clone().next().map_or(0..0, |line| line.text.clone());
        self.view.trim(&(first.start..lines.next_back().map_or(first.end, |line| line.text.end)))
    }

    pub(super) fn join(&self, at: usize) -> Proposals {
        let (line, block) = self.line(at)?;
        let above = self
            .view
            .line_at(line.text.start.saturating_sub(1))
            .map(|above| self.node(above.block));
        let is_empty =
            |node: &Node<'_>| self.view.span_of(node.id()).is_some_and(|own| own.is_empty());
        let mut proposals = Vec::new();
        if let Some(empty) = [block].into_iter().chain(above).find(is_empty) {
            let mut splices = Splices::default();
            markup::unwrap(&mut splices, empty);
            empty.all("lb").for_each(|lb| splices.remove(lb.span()));
            proposals.push(Proposal {
                splices,
                select: Select::After(empty.span().start.max(block.inner().start)),
            });
        }
        let start = self.own_text(block).start;
        proposals.extend(join_blocks(block).map(|splices| Proposal {
            splices,
            select: Select::After(self.view.source(&(start..start)).start),
        }));
        let at_top = self.placed.page > 1
            && sibling_before(block).is_none()
            && block.parent().is_some_and(|parent| self.is_reopened(parent));
        match (proposals.is_empty(), at_top) {
            (false, _) => Ok(proposals),
            (true, true) if self.is_reopened(block) => {
                Err(Refusal::Because("This paragraph already runs on from the page before."))
            }
            (true, true) if role(block) == Role::Block => Err(Refusal::PageTop),
            (true, _) => Err(Refusal::Because("There is no paragraph directly before this one.")),
        }
    }

    /// Ends the block at `at`, and begins another, which is called `element` if that is given.
    fn cut(&self, at: usize, element: Option<&str>) -> Result<Proposal, Refusal> {
        let (line, block) = self.line(at)?;
        let lb = line.lb.filter(|_| self.view.begins(line, at)).map(|lb| self.node(lb));
        let ends_line = at == line.text.end && at < self.own_text(block).end;
        // A note that follows stays with the word that calls it.
        let next =
            self.view.lines.iter().find(|next| next.text.start > at && next.block == line.block);
        if let Some(next) = next.filter(|_| ends_line) {
            return self.cut(next.text.start, element);
        }
        let (mut place, mut parent) = match (lb, self.view.after(at), self.view.before(at)) {
            (Some(lb), ..) => (lb.span().start, lb.parent().unwrap_or(block)),
            (None, Some(run), _) => self.outside(run.offset(at, false), run, false),
            (None, None, Some(run)) => self.outside(run.offset(at, true), run, true),
            (None, None, None) => return Err(NOTHING),
        };
        // A tag may have white space after its last word, which is no reason to cut it.
        while lb.is_none()
            && parent != block
            && !self.placed.unfinished.contains(&parent)
            && self.view.span_of(parent.id()).is_some_and(|own| own.end <= at && own.start < at)
        {
            (place, parent) = (parent.span().end, parent.parent().unwrap_or(block));
        }
        // Nor should the new block begin with the line break or the note that ends this one.
        let is_last = next.is_none() && at >= self.own_text(block).end && at > line.text.start;
        if is_last && !self.placed.unfinished.contains(&block) {
            (place, parent) = (block.inner().end, block);
        }
        if let Some(name) = parent
            .ancestors()
            .take_while(|&outer| outer != block)
            .filter(|&outer| self.is_name(outer))
            .last()
        {
            (place, parent) = (name.span().start, name.parent().unwrap_or(block));
        }
        if !block.contains(parent)
            || self.is_reopened(parent) && parent != block && place < self.placed.own.start
        {
            return Err(Refusal::BegunEarlier);
        }
        let open: Vec<_> = parent.ancestors().take_while(|&outer| outer != block).collect();
        let [start, end] = element.map_or([reopening(block), closing(block)], |own| {
            markup::tags(block, &Swatch::plain(own), &[])
        });
        let mut splices = Splices::default();
        let before =
            self.source()[..place].trim_end_matches(is_space).len().max(self.placed.own.start);
        if self.is_reopened(block) && at <= self.own_text(block).start && open.is_empty() {
            // The paragraph does not run on after all: it ends on the page before.
            splices.remove(block.start_tag());
        } else {
            splices.insert(
                before,
                open.iter().chain([&block]).map(|&node| closing(node)).collect::<String>(),
            );
            splices.insert(place, if before == place { self.line_end() } else { "" });
        }
        splices.insert(
            place,
            [start]
                .into_iter()
                .chain(open.iter().rev().map(|&node| reopening(node)))
                .collect::<String>(),
        );
        if element.is_some() {
            splices.replace(block.end_tag(), end);
        }
        Ok(Proposal { splices, select: Select::After(lb.map_or(place, |lb| lb.span().end)) })
    }

    pub(super) fn split(&self, at: usize) -> Proposals {
        let at = self.between_words(at)?;
        let block = self.line(at)?.1;
        // The last is without the attributes, one of which may be an error that must not be doubled.
        let first = (name_of(block) == "head").then_some(Some("p"));
        first
            .into_iter()
            .chain([None, Some(block.name())])
            .map(|element| self.cut(at, element))
            .collect()
    }

    pub(super) fn make(&self, range: &Range<usize>, shape: Shape) -> Result<Outcome, Refusal> {
        let (line, block) = self.line(self.view.trim(range).start)?;
        let own = self.own_text(block);
        let is_running = matches!(name_of(block), "p" | "ab");
        let range = match shape {
            _ if !range.is_empty() => self.adjust(range),
            Shape::Heading | Shape::RunningHead if is_running => self.adjust(&line.text),
            _ => own.clone(),
        };
        let is_aside = matches!(shape, Shape::Note | Shape::RunningHead);
        let interrupts_word = is_aside && self.interrupts_word(&range);
        let range = if interrupts_word { range } else { self.adjust(&self.whole_words(&range)?) };
        let swatch = shape.swatch(&self.view.text[range.clone()]);
        let is_alike = block.name() == swatch.element;
        if range == own
            && is_alike
            && (shape != Shape::RunningHead
                || block.attribute("type") == swatch.attributes.get("type").map(String::as_str))
        {
            return Err(Refusal::Because("It is that already."));
        }
        let is_cut = self.is_reopened(block) || self.placed.unfinished.contains(&block);
        if is_aside && !is_alike && (range != own || is_cut || block.search("pb").next().is_some())
        {
            let mut proposals =
                self.wrap(&range, &|parent| markup::tags(parent, &swatch, &[]), true)?;
            for proposal in proposals.iter_mut().filter(|_| interrupts_word) {
                self.carry_word_over(&mut proposal.splices, &range);
            }
            return self.choose(Ok(proposals));
        }
        // What is chosen first becomes a block of its own: the end first, so that the start stays put.
        let next = self.view.text.len() - self.view.text[range.end..].trim_start().len();
        let tail =
            if range.end < own.end { self.cut(next, None)?.splices } else { Splices::default() };
        self.then(tail, |page| {
            let start = page.view.text.floor_char_boundary(range.start);
            if range.start <= own.start && !self.is_reopened(block) {
                return page.choose(Ok(page.reshape(page.line(start)?.1, &swatch, start)));
            }
            let Outcome { source, select } = page.realise(page.cut(start, None)?).ok_or(NOTHING)?;
            let reshape = |page: &Page<'_>| {
                let start = page.view.position(select.end);
                page.choose(Ok(page.reshape(page.line(start)?.1, &swatch, start)))
            };
            self.workshop.open(&source, reshape).unwrap_or(Err(NOTHING))
        })
    }

    /// Ways to make all of `block` a `swatch`.
    fn reshape(&self, block: Node<'_>, swatch: &Swatch, at: usize) -> Vec<Proposal> {
        let mut renamed = Splices::default();
        markup::rename(&mut renamed, block, &swatch.element);
        for name in ["type", "place", "anchored", "part", "n"] {
            markup::set(&mut renamed, block, name, swatch.attributes.get(name).map(String::as_str));
        }
        let Some(parent) = block.parent() else { return Vec::new() };
        let mut ways = vec![renamed.clone()];
        let mut also = |first: bool, change: &dyn Fn(&mut Splices)| {
            let mut splices = renamed.clone();
            change(&mut splices);
            ways.insert(if first { 0 } else { ways.len() }, splices);
        };
        let line_end = self.line_end();
        if swatch.element == "head" && is_division(parent) {
            also(false, &|splices| {
                splices.insert(
                    block.span().start,
                    [&closing(parent), line_end, &reopening(parent), line_end].concat(),
                )
            });
        } else if swatch.element == "head" {
            let [open, close] = markup::tags(parent, &Swatch::plain("div"), &[]);
            let next = std::iter::successors(Some(block), |own| own.next_sibling())
                .find(|&own| is_division(own));
            also(false, &|splices| {
                splices.insert(block.span().start, open.clone());
                splices.insert(
                    next.map_or(parent.inner().end, |next| next.span().start),
                    close.clone(),
                );
            });
        }
        // Without its heading, a division goes back into the one before.
        if name_of(block) == "head"
            && is_division(parent)
            && parent.all("head").count() == 1
            && let Some(before) =
                sibling_before(parent).filter(|before| before.name() == parent.name())
        {
            also(true, &|splices| {
                [before.end_tag(), parent.start_tag()]
                    .into_iter()
                    .for_each(|tag| splices.remove(tag))
            });
        }
        if swatch.element == "p" {
            let mut unwrapped = Splices::default();
            markup::unwrap(&mut unwrapped, block);
            ways.push(unwrapped);
        }
        let caret = self.view.source(&(at..at)).start;
        ways.into_iter().map(|splices| Proposal { splices, select: Select::After(caret) }).collect()
    }
}
