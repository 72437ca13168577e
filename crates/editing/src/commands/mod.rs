//! What an editor can do to a page.
//!
//! A command proposes new versions of the source, the likeliest first, and the first that adds no
//! error is taken. So nothing done in the text view can break the markup, under any schema.

mod blocks;
mod divided;
mod tagging;
mod typing;
mod wrap;

pub use blocks::Shape;
pub(crate) use blocks::join_blocks;
pub use divided::begins_in_word;

use std::ops::Range;

use tei::fragment::Placed;
use tei::{Rect, Splices};
use xml::{Document, Node, NodeId};

use crate::{Checker, Finding, Line, Palette, Swatch, View, markup};

/// An element is named by the offset of its start tag.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Put `text` in place of `range` of the view. With `stay`, it goes where the source's caret is,
    /// as when retyping what was just deleted.
    Type {
        range: Range<usize>,
        text: String,
        stay: bool,
    },
    Tag(Swatch),
    Retype(usize, Swatch),
    Remove(usize),
    Confirm(usize),
    /// Move the start or end of a tag by one word.
    Resize {
        element: usize,
        end: bool,
        outward: bool,
    },
    /// Set an attribute, whether or not the value is valid.
    Set(usize, String, Option<String>),
    /// Say whom or what a tag means, which also confirms it.
    Link(usize, Vec<(String, String)>),
    Split,
    LineBreak,
    /// Join the paragraph to the one before.
    Join,
    Make(Shape),
    /// Keep the selection as printed, beside a correction of it.
    Correct,
    Gap,
    /// Give the caret's line this box, in an image of that one.
    Zone(Rect, Rect),
}

/// A new version of the page.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub source: String,
    /// In the new source.
    pub select: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Because(&'static str),
    #[error("That cannot be done here: {0}.")]
    Invalid(String),
    #[error("This begins on the page before. Change it there.")]
    BegunEarlier,
    #[error("The paragraph before this one is on the page before.")]
    PageTop,
}

/// What to select in a proposal.
enum Select {
    Text(Range<usize>),
    /// A caret at the end of what takes the place of this byte of the old source.
    After(usize),
}

struct Proposal {
    splices: Splices,
    select: Select,
}

type Proposals = Result<Vec<Proposal>, Refusal>;

/// What holds for all versions of the page being edited.
#[derive(Debug)]
pub struct Workshop {
    pub checker: Checker,
    pub palette: Palette,
    /// The value of `resp` on the tags that this editor confirms.
    pub editor: String,
    /// Whether the page's last word goes on on the next page.
    pub ends_in_word: bool,
}

/// One version of the page.
#[derive(Debug)]
pub struct Page<'d> {
    pub workshop: &'d Workshop,
    pub document: &'d Document<'d>,
    pub placed: Placed<'d>,
    pub view: View,
}

const NOT_XML: Refusal = Refusal::Because("Mend the markup in the source view first.");

impl Workshop {
    /// Does `work` with `source`, unless that is not well formed or no longer fits its book.
    pub fn open<T>(&self, source: &str, work: impl FnOnce(&Page<'_>) -> T) -> Option<T> {
        let document = Document::parse(source).ok()?;
        let placed = self.checker.surroundings.seams.place(&document).ok()?;
        Some(work(&Page {
            workshop: self,
            document: &document,
            placed,
            view: View::of(document.root()),
        }))
    }

    /// `select` is the selection in `source`.
    pub fn apply(
        &self,
        source: &str,
        select: &Range<usize>,
        command: &Command,
    ) -> Result<Outcome, Refusal> {
        self.open(source, |page| page.apply(select, command)).unwrap_or(Err(NOT_XML))
    }
}

impl<'d> Page<'d> {
    pub fn apply(&self, select: &Range<usize>, command: &Command) -> Result<Outcome, Refusal> {
        let range = self.view.range(select);
        let outcome = match command {
            Command::Tag(swatch) => self.tag(&range, swatch),
            Command::Resize { element, end, outward } => {
                self.resize(self.own_element(*element)?, *end, *outward)
            }
            Command::Make(shape) => self.make(&range, *shape),
            Command::Type { range, text, stay } => {
                self.choose(self.typed(range, text, stay.then_some(select.end)))
            }
            Command::Retype(element, swatch) => {
                self.choose(self.retype(self.own_element(*element)?, swatch, &range))
            }
            Command::Remove(element) => self.choose(self.remove(self.element(*element)?, &range)),
            Command::Confirm(element) => {
                self.choose(self.link(self.own_element(*element)?, None, &range))
            }
            Command::Link(element, meaning) => {
                self.choose(self.link(self.own_element(*element)?, Some(meaning), &range))
            }
            Command::Split => self.choose(self.split(range.start)),
            Command::LineBreak => self.choose(self.line_break(range.start)),
            Command::Join => self.choose(self.join(range.start)),
            Command::Correct => return self.correct(&range),
            Command::Gap => self.choose(self.gap(&range)),
            Command::Zone(rect, image) => self.choose(self.zone(&range, *rect, *image)),
            Command::Set(element, name, value) => {
                let mut splices = Splices::default();
                markup::set(&mut splices, self.own_element(*element)?, name, value.as_deref());
                let outcome = self.realise(Proposal { splices, select: Select::Text(range) });
                return outcome
                    .ok_or(Refusal::Because("That is not an attribute that XML allows."));
            }
        }?;
        // A command of several steps has so far been judged only on its last.
        if matches!(command, Command::Tag(_) | Command::Resize { .. } | Command::Make(_)) {
            self.judge(&outcome.source, &mut None)?;
        }
        Ok(outcome)
    }

    fn source(&self) -> &'d str {
        self.document.source()
    }

    pub fn node(&self, id: NodeId) -> Node<'d> {
        self.document.node(id)
    }

    pub fn element(&self, offset: usize) -> Result<Node<'d>, Refusal> {
        let mut elements = self
            .document
            .root()
            .descendants()
            .filter(|node| node.is_element() && !node.is_expanded());
        elements
            .find(|node| node.span().start == offset)
            .ok_or(Refusal::Because("Put the caret in a tag first."))
    }

    fn own_element(&self, offset: usize) -> Result<Node<'d>, Refusal> {
        Some(self.element(offset)?)
            .filter(|&node| !self.is_reopened(node))
            .ok_or(Refusal::BegunEarlier)
    }

    pub fn is_reopened(&self, node: Node<'_>) -> bool {
        node.span().start < self.placed.own.start
    }

    /// Whether `line` begins with the second half of a word.
    pub fn runs_on(&self, line: &Line) -> bool {
        line.lb.is_some_and(|lb| self.node(lb).attribute("break") == Some("no"))
    }

    /// A line end like those that the source has.
    fn line_end(&self) -> &'static str {
        if self.source().contains("\r\n") { "\r\n" } else { "\n" }
    }

    fn realise(&self, Proposal { splices, select }: Proposal) -> Option<Outcome> {
        let offset = if let Select::After(offset) = select { offset } else { 0 };
        let (source, caret) = splices.follow(self.source(), offset);
        let select = match select {
            Select::After(_) => caret..caret,
            Select::Text(range) => {
                let view = View::of(Document::parse(&source).ok()?.root());
                let [start, end] =
                    [range.start, range.end].map(|at| view.text.floor_char_boundary(at));
                view.source(&(start..end))
            }
        };
        Some(Outcome { source, select })
    }

    /// Refuses `source` if it has more errors than this version, whose own are found only if need be.
    fn judge(&self, source: &str, own: &mut Option<Vec<Finding>>) -> Result<(), Refusal> {
        let fresh = |findings: Vec<Finding>| {
            findings.into_iter().filter(|own| !own.inherited).collect::<Vec<_>>()
        };
        let checker = &self.workshop.checker;
        let new = fresh(checker.check_text(source));
        let Some(first) = new.first() else { return Ok(()) };
        let own = own.get_or_insert_with(|| fresh(checker.check(self.document)));
        if new.len() <= own.len() && !["syntax", "page"].contains(&first.kind) {
            return Ok(());
        }
        let added = new
            .iter()
            .find(|new| own.iter().all(|old| old.message != new.message))
            .unwrap_or(first);
        Err(Refusal::Invalid(added.message.split(';').next().unwrap_or_default().into()))
    }

    fn choose(&self, proposals: Proposals) -> Result<Outcome, Refusal> {
        let (mut own, mut refusal) = (None, None);
        for outcome in proposals?.into_iter().filter_map(|proposal| self.realise(proposal)) {
            match self.judge(&outcome.source, &mut own) {
                Ok(()) => return Ok(outcome),
                Err(cause) => _ = refusal.get_or_insert(cause),
            }
        }
        Err(refusal.unwrap_or(Refusal::Because("That cannot be done here.")))
    }

    /// Goes on with `work` on the page as `splices` make it.
    fn then(
        &self,
        splices: Splices,
        work: impl FnOnce(&Page<'_>) -> Result<Outcome, Refusal>,
    ) -> Result<Outcome, Refusal> {
        self.workshop
            .open(&splices.apply(self.source()), work)
            .unwrap_or(Err(Refusal::Because("That cannot be done here.")))
    }
}
