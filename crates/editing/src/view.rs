//! The text of a page without its tags, a printed line to a line, with a map to the source.

use std::ops::Range;

use tei::{Role, name_of, role};
use xml::{Kind, Node, NodeId, is_space};

#[derive(Debug, Default)]
pub struct View {
    pub text: String,
    pub lines: Vec<Line>,
    /// The elements that show, outer ones first.
    pub spans: Vec<Span>,
    pub(crate) runs: Vec<Run>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub text: Range<usize>,
    /// The paragraph, note or the like that it is a line of.
    pub block: NodeId,
    /// Whether it is that block's first line on the page.
    pub first: bool,
    pub lb: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Span {
    pub node: NodeId,
    pub text: Range<usize>,
}

/// A stretch of the view that comes from one place.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub text: Range<usize>,
    pub source: Range<usize>,
    pub kind: RunKind,
    /// The element that holds it.
    pub parent: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunKind {
    Verbatim,
    /// A reference or a CDATA section.
    Escaped,
    /// A line end and indentation in the source, shown as one space or none.
    Space,
    /// An element without text, shown as a sign.
    Sign,
    /// Where text would go on a line that has none.
    Anchor,
    /// The end of a line.
    Break,
}

impl View {
    pub fn of(root: Node<'_>) -> Self {
        let mut builder = Builder {
            view: Self::default(),
            block: root.id(),
            fresh: true,
            boundary: Some(0..0),
            lb: None,
            spaces: Vec::new(),
            indent: Vec::new(),
        };
        root.children().for_each(|child| builder.node(child));
        let mut view = builder.view;
        view.spans.sort_by_key(|span| span.node);
        view
    }

    pub fn line_at(&self, at: usize) -> Option<&Line> {
        self.lines[..self.lines.partition_point(|line| line.text.start <= at)].last()
    }

    /// Whether only white space stands before `at` on `line`.
    pub(crate) fn begins(&self, line: &Line, at: usize) -> bool {
        self.text.get(line.text.start..at).is_some_and(xml::is_blank)
    }

    pub fn span_of(&self, node: NodeId) -> Option<Range<usize>> {
        let index = self.spans.binary_search_by_key(&node, |span| span.node).ok()?;
        Some(self.spans[index].text.clone())
    }

    /// The run with the character before `at`, if that is on the same line.
    pub(crate) fn before(&self, at: usize) -> Option<&Run> {
        let runs = &self.runs[..self.runs.partition_point(|run| run.text.start < at)];
        runs.iter().rfind(|run| !run.text.is_empty()).filter(|run| run.kind != RunKind::Break)
    }

    /// The run with the character after `at` on the same line, or else that line's anchor.
    pub(crate) fn after(&self, at: usize) -> Option<&Run> {
        let mut runs = self.runs[self.runs.partition_point(|run| run.text.end < at)..].iter();
        runs.find(|run| run.text.end > at || run.kind == RunKind::Anchor)
            .filter(|run| run.kind != RunKind::Break)
    }

    /// The place in the view of a byte of the source.
    pub fn position(&self, offset: usize) -> usize {
        match self.runs[..self.runs.partition_point(|run| run.source.start <= offset)].last() {
            Some(run) if offset >= run.source.end => run.text.end,
            Some(run) if run.kind == RunKind::Verbatim => {
                run.text.start + offset - run.source.start
            }
            Some(run) => run.text.start,
            None => 0,
        }
    }

    pub fn range(&self, source: &Range<usize>) -> Range<usize> {
        self.position(source.start)..self.position(source.end)
    }

    /// The source of a selection, or the place of a caret.
    pub fn source(&self, text: &Range<usize>) -> Range<usize> {
        let end = |at| self.before(at).map(|run| run.offset(at, true));
        let start = |at| self.after(at).map(|run| run.offset(at, false));
        let last = end(text.end).or(start(text.end)).unwrap_or(0);
        start(text.start).or(end(text.start)).filter(|_| !text.is_empty()).unwrap_or(last).min(last)
            ..last
    }

    /// `range` without the spaces and line ends at either end.
    pub(crate) fn trim(&self, range: &Range<usize>) -> Range<usize> {
        let text = &self.text[range.clone()];
        let start = range.end - text.trim_start().len();
        start..start + text.trim().len()
    }

    /// The word at `at`, with its other half if the end of a line divides it.
    pub(crate) fn word_at(&self, at: usize, runs_on: impl Fn(&Line) -> bool) -> Range<usize> {
        let inside = |(at, c): &(usize, char)| {
            c.is_alphanumeric()
                || tei::is_accent(*c)
                || (*c == '\n' && self.line_at(at + 1).is_some_and(&runs_on))
        };
        let start =
            self.text[..at].char_indices().rev().take_while(inside).last().map_or(at, |(at, _)| at);
        let rest = self.text[at..].char_indices().map(|(own, c)| (at + own, c));
        start..rest.take_while(inside).last().map_or(at, |(at, c)| at + c.len_utf8())
    }
}

impl Run {
    /// The source offset of the place `at`. A run that cannot be entered gives its end, or its start.
    pub fn offset(&self, at: usize, end: bool) -> usize {
        match self.kind {
            RunKind::Verbatim => {
                self.source.start + at.clamp(self.text.start, self.text.end) - self.text.start
            }
            _ if end => self.source.end,
            _ => self.source.start,
        }
    }
}

fn holds_only_blocks(node: Node<'_>) -> bool {
    tei::html::is_division(node)
        || ["text", "group", "front", "body", "back", "table", "row", "list", "lg"]
            .contains(&name_of(node))
}

struct Builder {
    view: View,
    block: NodeId,
    /// Whether the block has no line yet.
    fresh: bool,
    /// The tag that ended the line, until something stands on the next.
    boundary: Option<Range<usize>>,
    lb: Option<NodeId>,
    /// White space that shows only if more text follows on its line.
    spaces: Vec<(Range<usize>, NodeId)>,
    /// Spaces before a line's first tag. They show if text follows, as they would without the tag,
    /// so that tagging moves nothing in the view.
    indent: Vec<(String, Range<usize>, NodeId)>,
}

impl Builder {
    fn add(&mut self, text: &str, source: Range<usize>, kind: RunKind, parent: NodeId) {
        let start = self.view.text.len();
        self.view.text.push_str(text);
        self.view.runs.push(Run { text: start..self.view.text.len(), source, kind, parent });
    }

    fn show(&mut self, text: &str, source: Range<usize>, kind: RunKind, parent: NodeId) {
        let spaces = std::mem::take(&mut self.spaces);
        if let Some(tag) = self.boundary.take() {
            if !self.view.lines.is_empty() {
                self.add("\n", tag, RunKind::Break, self.block);
            }
            let (start, first) = (self.view.text.len(), std::mem::take(&mut self.fresh));
            self.view.lines.push(Line {
                text: start..start,
                block: self.block,
                first,
                lb: self.lb.take(),
            });
            for (spaces, source, parent) in std::mem::take(&mut self.indent) {
                self.add(&spaces, source, RunKind::Verbatim, parent);
            }
        } else {
            for (source, parent) in spaces {
                let spare = self.view.text.ends_with(' ') || text.starts_with(' ');
                self.add(if spare { "" } else { " " }, source, RunKind::Space, parent);
            }
        }
        self.add(text, source, kind, parent);
        if let Some(line) = self.view.lines.last_mut() {
            line.text.end = self.view.text.len();
        }
    }

    fn text(&mut self, node: Node<'_>, parent: NodeId) {
        let (mut rest, mut at) = (node.source(), node.span().start);
        while !rest.is_empty() {
            let shown = rest.find(['\n', '\r']).unwrap_or(rest.len());
            let length = rest.len() - rest[shown..].trim_start_matches(is_space).len();
            if shown > 0 && self.boundary.is_some() && xml::is_blank(&rest[..shown]) {
                self.indent.push((rest[..shown].into(), at..at + shown, parent));
            } else if shown > 0 {
                self.show(&rest[..shown], at..at + shown, RunKind::Verbatim, parent);
            }
            if length > shown {
                self.indent.clear();
                self.spaces.push((at + shown..at + length, parent));
            }
            (rest, at) = (&rest[length..], at + length);
        }
    }

    fn node(&mut self, node: Node<'_>) {
        let parent = node.parent().map_or(self.block, Node::id);
        match node.kind() {
            // What an entity stands for is shown, and can only be taken out whole.
            _ if node.is_expanded() && node.is_element() => {
                self.escaped(&node.text(), node, parent)
            }
            Kind::Text => self.text(node, parent),
            Kind::Escaped => self.escaped(node.value(), node, parent),
            Kind::Unread => self.show(node.source(), node.span(), RunKind::Sign, parent),
            Kind::Element => self.element(node, parent),
            Kind::Document | Kind::Comment | Kind::Instruction => {}
        }
    }

    fn escaped(&mut self, text: &str, node: Node<'_>, parent: NodeId) {
        let text = text.replace(['\n', '\r'], " ");
        let kind = if node.is_expanded() { RunKind::Sign } else { RunKind::Escaped };
        // The pieces of one entity's text share its bytes, and make one run.
        match self.view.runs.last_mut().filter(|last| last.source == node.span()) {
            Some(last) => {
                self.view.text.push_str(&text);
                (last.text.end, last.kind) = (self.view.text.len(), RunKind::Sign);
                self.view
                    .lines
                    .last_mut()
                    .into_iter()
                    .for_each(|line| line.text.end = last.text.end);
            }
            None if text.is_empty() => {}
            None => self.show(&text, node.span(), kind, parent),
        }
    }

    /// Gives a printed line that has lost all its text a place in the view.
    fn end_line(&mut self, node: Node<'_>, tag: Range<usize>) {
        self.indent.clear();
        let lb = self.lb.map(|lb| node.document().node(lb));
        if let Some(lb) = lb.filter(|lb| lb.attribute("facs").is_some()) {
            self.show(
                "",
                lb.span().end..lb.span().end,
                RunKind::Anchor,
                lb.parent().map_or(self.block, Node::id),
            );
        }
        (self.boundary, self.lb) = (Some(tag), None);
    }

    fn element(&mut self, node: Node<'_>, parent: NodeId) {
        let first = self.view.runs.len();
        match (role(node), name_of(node)) {
            (_, "lb") => {
                self.end_line(node, node.span());
                self.lb = Some(node.id());
            }
            (Role::Block | Role::Aside, _) | (_, "fw") => {
                self.end_line(node, node.start_tag());
                let first = self.view.runs.len();
                let outer = (self.block, self.fresh);
                (self.block, self.fresh) = (node.id(), true);
                node.children().for_each(|child| self.node(child));
                let end_tag = node.inner().end..node.span().end;
                self.indent.clear();
                if self.view.runs.len() == first && name_of(node) == "figure" {
                    self.show("▣", node.span(), RunKind::Sign, parent);
                } else if self.view.runs.len() == first
                    && node.has_end_tag()
                    && !holds_only_blocks(node)
                {
                    self.show("", end_tag.start..end_tag.start, RunKind::Anchor, node.id());
                }
                self.end_line(node, if end_tag.is_empty() { node.span() } else { end_tag });
                (self.block, self.fresh) = outer;
            }
            (Role::Gap, _) => self.show("…", node.span(), RunKind::Sign, parent),
            (Role::Inline | Role::Choice, _) | (_, "ref" | "del") => {
                node.children().for_each(|child| self.node(child))
            }
            (Role::Space, _) => self.spaces.push((node.span(), parent)),
            (Role::Silent | Role::Join, _) => {}
        }
        let is_own = |run: &&Run| {
            !matches!(run.kind, RunKind::Break | RunKind::Space)
                && run.source.start >= node.span().start
        };
        let mut own = self.view.runs[first..].iter().filter(is_own);
        if let Some(start) = own.clone().next().map(|run| run.text.start) {
            self.view.spans.push(Span {
                node: node.id(),
                text: start..own.next_back().map_or(start, |run| run.text.end),
            });
        }
    }
}
