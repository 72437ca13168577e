//! The reading text: what a document says, with a map back to the bytes that say it.

use std::ops::Range;

use xml::{Document, Kind, Node, NodeId, is_space};

use crate::NameKind;
use crate::vocabulary::{Role, is_chosen, name_of, role};

/// The text of a document as a person would read it aloud: no running heads, divided words made
/// whole, single spaces, and each note after the passage that it interrupts.
#[derive(Debug)]
pub struct ReadingText {
    pub passages: Vec<Passage>,
}

/// The text of one paragraph, heading, line of verse, cell or note.
#[derive(Debug)]
pub struct Passage {
    pub text: String,
    /// The nearest element that is not a phrase.
    pub block: NodeId,
    /// The names and dates tagged here, with their places in `text`.
    pub names: Vec<(NodeId, Range<usize>)>,
    /// Likewise those of no known kind, such as a bare `name` or a `surname` by itself.
    pub other_names: Vec<(NodeId, Range<usize>)>,
    pub(crate) segments: Vec<Segment>,
}

/// A stretch of a passage that comes from one node. Spaces between segments belong to none.
#[derive(Debug)]
pub(crate) struct Segment {
    pub text: Range<usize>,
    pub source: Range<usize>,
    pub node: NodeId,
    /// Whether text and source agree byte for byte; otherwise the source cannot be cut.
    pub verbatim: bool,
}

impl ReadingText {
    pub fn of(document: &Document<'_>) -> Self {
        Self::within(document.root())
    }

    /// The reading text of the content of one element.
    pub fn within(element: Node<'_>) -> Self {
        let mut reader = Reader::new(element.id());
        reader.children(element);
        reader.end_passage(element.id());
        Self { passages: reader.done }
    }

    /// The passages, with a blank line between them.
    pub fn to_plain_text(&self) -> String {
        self.passages.iter().map(|passage| &*passage.text).collect::<Vec<_>>().join("\n\n")
    }
}

impl Passage {
    fn new(block: NodeId) -> Self {
        Self {
            text: String::new(),
            block,
            names: Vec::new(),
            other_names: Vec::new(),
            segments: Vec::new(),
        }
    }

    /// The indexes of the segments that share a character with `range`.
    pub(crate) fn segments_in(&self, range: &Range<usize>) -> Range<usize> {
        let first = self.segments.partition_point(|segment| segment.text.end <= range.start);
        let end = self.segments.partition_point(|segment| segment.text.start < range.end);
        first..end.max(first)
    }

    /// Each stretch of the text that comes from one node, with that node and the offset in the source.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<usize>, NodeId, usize)> {
        self.segments
            .iter()
            .map(|segment| (segment.text.clone(), segment.node, segment.source.start))
    }

    /// The source bytes of each stretch of `range`, in order.
    pub fn sources(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        self.segments[self.segments_in(&range)].iter().map(move |segment| segment.source_of(&range))
    }
}

impl Segment {
    pub fn source_of(&self, range: &Range<usize>) -> Range<usize> {
        if !self.verbatim {
            return self.source.clone();
        }
        let at = |offset: usize| {
            self.source.start + offset.clamp(self.text.start, self.text.end) - self.text.start
        };
        at(range.start)..at(range.end)
    }
}

struct Reader {
    done: Vec<Passage>,
    current: Passage,
    asides: Vec<Passage>,
    space: bool,
    joining: bool,
}

impl Reader {
    fn new(block: NodeId) -> Self {
        let current = Passage::new(block);
        Self { done: Vec::new(), current, asides: Vec::new(), space: false, joining: false }
    }

    fn children(&mut self, parent: Node<'_>) {
        parent.children().for_each(|child| self.node(child));
    }

    fn node(&mut self, node: Node<'_>) {
        match node.kind() {
            Kind::Text => self.words(node.source(), node, true),
            Kind::Escaped => self.words(node.value(), node, false),
            Kind::Unread => self.words(node.source(), node, false),
            Kind::Element => self.element(node),
            Kind::Document | Kind::Comment | Kind::Instruction => {}
        }
    }

    fn element(&mut self, element: Node<'_>) {
        let before = (self.done.len(), self.current.text.len());
        match role(element) {
            Role::Inline if name_of(element) == "g" && element.children().next().is_some() => {
                self.words(&element.text(), element, false);
            }
            Role::Inline => self.children(element),
            Role::Block => {
                let outer = self.current.block;
                self.end_passage(element.id());
                self.children(element);
                self.end_passage(outer);
            }
            Role::Aside => self.asides.extend(ReadingText::within(element).passages),
            Role::Choice => {
                element.elements().filter(|&child| is_chosen(child)).for_each(|c| self.node(c));
            }
            Role::Space => self.space = true,
            Role::Join => self.joining = true,
            Role::Gap => self.words("…", element, false),
            Role::Silent => {}
        }
        let known = NameKind::of(element).is_some();
        if known || matches!(name_of(element), "name" | "surname" | "forename" | "time") {
            let text = &self.current.text;
            let start = if before.0 == self.done.len() { before.1.min(text.len()) } else { 0 };
            let start = start + usize::from(text[start..].starts_with(' '));
            if start < text.len() {
                let name = (element.id(), start..text.len());
                if known { &mut self.current.names } else { &mut self.current.other_names }
                    .push(name);
            }
        }
    }

    fn words(&mut self, text: &str, node: Node<'_>, verbatim: bool) {
        let mut offset = 0;
        for word in text.split(is_space) {
            self.space |= offset > 0;
            if !word.is_empty() {
                let start = node.span().start + offset;
                let source = if verbatim { start..start + word.len() } else { node.span() };
                self.word(word, source, node.id(), verbatim);
            }
            offset += word.len() + 1;
        }
    }

    fn word(&mut self, word: &str, source: Range<usize>, node: NodeId, verbatim: bool) {
        let Passage { text, segments, .. } = &mut self.current;
        let spaced = self.space && !self.joining && !text.is_empty();
        (self.space, self.joining) = (false, false);
        if spaced {
            text.push(' ');
        }
        let start = text.len();
        text.push_str(word);
        match segments.last_mut() {
            Some(last) if verbatim && last.node == node && last.source.end + 1 == source.start => {
                (last.text.end, last.source.end) = (text.len(), source.end);
            }
            _ => segments.push(Segment { text: start..text.len(), source, node, verbatim }),
        }
    }

    fn end_passage(&mut self, next: NodeId) {
        let mut passage = std::mem::replace(&mut self.current, Passage::new(next));
        if !passage.text.is_empty() {
            passage.names.sort_by_key(|&(node, _)| node);
            self.done.push(passage);
        }
        self.done.append(&mut self.asides);
        (self.space, self.joining) = (false, false);
    }
}
