//! Validating a parsed document.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use xml::{Document, Kind, Limits, Lines, Node, NodeId, is_space};

use crate::datatype::Identity;
use crate::message::{Wording, quoted};
use crate::{Matcher, Name, Problem};

/// The kind of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// The text is not well-formed XML, or is past a limit.
    Syntax,
    UnknownElement,
    MisplacedElement,
    MisplacedText,
    Incomplete,
    UnknownAttribute,
    MissingAttribute,
    BadValue,
    RepeatedId,
    UnknownId,
    /// What follows a part of a document cannot follow what the part ends with.
    Sequel,
}

impl Fault {
    /// The name used in data.
    pub fn key(self) -> &'static str {
        [
            "syntax",
            "unknown-element",
            "misplaced-element",
            "misplaced-text",
            "incomplete",
            "unknown-attribute",
            "missing-attribute",
            "bad-value",
            "repeated-id",
            "unknown-id",
            "sequel",
        ][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub fault: Fault,
    /// The bytes to underline.
    pub span: Range<usize>,
    /// The place to report: the start of `span`, unless the tag ends on a later line. Other
    /// validators name that line, and so does this one.
    pub offset: usize,
    /// The element at fault, or that holds the text at fault.
    pub element: Option<NodeId>,
    pub message: String,
}

/// The elements of a part of a document whose content begins before it, or goes on after it.
#[derive(Clone, Debug, Default)]
pub struct Cuts {
    pub begun: Vec<Cut>,
    pub unfinished: Vec<Cut>,
}

/// Content of an element that lies outside the part.
#[derive(Clone, Debug)]
pub struct Cut {
    pub element: NodeId,
    /// The children left out, each an element's name or, as `None`, text. If they are not known,
    /// they may be anything.
    pub children: Option<Vec<Option<Name>>>,
}

/// The errors of `document` in order, and then its references to ids that it lacks.
pub fn validate(start: &Matcher, document: &Document<'_>) -> Vec<Diagnostic> {
    validate_part(start, document, &Cuts::default())
}

/// As [`validate`], but what `cuts` leave out is taken to be valid.
pub fn validate_part(start: &Matcher, document: &Document<'_>, cuts: &Cuts) -> Vec<Diagnostic> {
    let mut walk = Walk::new(start.clone(), cuts, Some(Wording::new(start, document)));
    walk.content(document.top(), 0..usize::MAX);
    let whole = document.root().is_closed() && cuts.begun.is_empty() && cuts.unfinished.is_empty();
    for (id, element, span) in std::mem::take(&mut walk.references).into_iter().filter(|_| whole) {
        if !walk.ids.contains_key(id) {
            walk.report(
                Fault::UnknownId,
                element,
                span,
                element.start_tag().end,
                format!("nothing has the id {}", quoted(id)),
            );
        }
    }
    if start.is_exhausted() {
        let message = "the schema allows too many readings of this document to check it all".into();
        walk.report(Fault::Syntax, document.root(), 0..0, 0, message);
    }
    walk.diagnostics
}

/// Parses and validates. If the text is not well formed, that is the last error.
pub fn validate_text(start: &Matcher, text: &str) -> Vec<Diagnostic> {
    let (document, stop) = Document::parse_partly(text, Limits::default());
    let mut diagnostics = validate(start, &document);
    diagnostics.extend(stop.map(|(offset, fault)| Diagnostic::syntax(text, offset, &fault)));
    diagnostics
}

impl Diagnostic {
    /// The error for `text` ceasing to be XML at `offset`.
    pub fn syntax(text: &str, offset: usize, fault: &xml::Fault) -> Self {
        let next = text.get(offset..).and_then(|rest| rest.chars().next());
        let span = offset..offset + next.map_or(0, char::len_utf8);
        Self { fault: Fault::Syntax, span, offset, element: None, message: fault.to_string() }
    }
}

/// Feeds nodes to a matcher.
#[derive(Debug)]
pub(crate) struct Walk<'d, 'c> {
    pub matcher: Matcher,
    pub problems: usize,
    cuts: &'c Cuts,
    /// Without it, problems are only counted.
    wording: Option<Wording<'d>>,
    diagnostics: Vec<Diagnostic>,
    ids: FxHashMap<&'d str, usize>,
    references: Vec<(&'d str, Node<'d>, Range<usize>)>,
    lines: Option<Lines<'d>>,
}

fn name_span(element: Node<'_>) -> Range<usize> {
    let tag = element.start_tag();
    if element.is_expanded() {
        tag
    } else {
        tag.start..tag.start + 1 + element.qualified_name().len()
    }
}

fn end_tag(element: Node<'_>) -> Range<usize> {
    if element.has_end_tag() { element.end_tag() } else { element.span() }
}

impl<'d, 'c> Walk<'d, 'c> {
    pub fn new(matcher: Matcher, cuts: &'c Cuts, wording: Option<Wording<'d>>) -> Self {
        Self {
            matcher,
            problems: 0,
            cuts,
            wording,
            diagnostics: Vec::new(),
            ids: Default::default(),
            references: Vec::new(),
            lines: None,
        }
    }

    /// `seen` is the offset by which a reader of the stream knows of the fault.
    fn report(
        &mut self,
        fault: Fault,
        element: Node<'_>,
        span: Range<usize>,
        seen: usize,
        message: String,
    ) {
        let between = element.document().source().get(span.start..seen).unwrap_or_default();
        let offset = if between.contains(['\n', '\r']) { seen - 1 } else { span.start };
        self.diagnostics.push(Diagnostic {
            fault,
            span,
            offset,
            element: Some(element.id()),
            message,
        });
    }

    #[cold]
    fn problem(
        &mut self,
        problem: &Problem,
        element: Node<'d>,
        attribute: Option<&str>,
        value: &str,
        span: Range<usize>,
        seen: usize,
    ) {
        self.problems += 1;
        if let Some(wording) = &self.wording {
            let (fault, message) = wording.of(problem, element, attribute, value);
            self.report(fault, element, span, seen, message);
        }
    }

    pub fn start_tag(&mut self, element: Node<'d>) {
        let seen = element.start_tag().end;
        if let Err(problem) = self.matcher.start(element.namespace(), element.name()) {
            self.problem(&problem, element, None, "", name_span(element), seen);
        }
        for attribute in element.attributes() {
            match self.matcher.attribute(
                attribute.namespace,
                attribute.name,
                attribute.value,
                &element,
            ) {
                Ok(()) => self.identify(element, attribute),
                Err(problem) => self.problem(
                    &problem,
                    element,
                    Some(attribute.qualified_name),
                    attribute.value,
                    attribute.span,
                    seen,
                ),
            }
        }
        if let Err(problem) = self.matcher.close() {
            self.problem(&problem, element, None, "", name_span(element), seen);
        }
        match self.cuts.begun.iter().find(|cut| cut.element == element.id()) {
            // What is wrong before the part is not the part's fault.
            Some(Cut { children: Some(children), .. }) => {
                children.iter().for_each(|child| _ = self.matcher.pass(child.as_ref()));
            }
            Some(_) => self.matcher.skip(),
            None => {}
        }
    }

    fn identify(&mut self, element: Node<'d>, attribute: xml::Attribute<'d>) {
        let ids = attribute.value.split(is_space).filter(|id| !id.is_empty());
        match self.matcher.identity().filter(|_| self.wording.is_some()) {
            Some(Identity::Id) => {
                let id = attribute.value.trim_matches(is_space);

                if let Some(first) = self.ids.insert(id, attribute.span.start) {
                    let lines =
                        self.lines.get_or_insert_with(|| Lines::new(element.document().source()));
                    let message = format!(
                        "the id {} is already used on line {}",
                        quoted(id),
                        lines.position(first).line
                    );
                    self.report(
                        Fault::RepeatedId,
                        element,
                        attribute.span,
                        element.start_tag().end,
                        message,
                    );
                }
            }
            Some(Identity::Reference) => {
                self.references.extend(ids.map(|id| (id, element, attribute.span.clone())))
            }
            None => {}
        }
    }

    pub fn end_tag(&mut self, element: Node<'d>) {
        match self.cuts.unfinished.iter().find(|cut| cut.element == element.id()) {
            Some(Cut { children: Some(children), .. }) => {
                children.iter().for_each(|child| self.sequel(element, child.as_ref()));
            }
            None if element.is_closed() => {}
            _ => self.matcher.skip(),
        }
        if let Err(problem) = self.matcher.end() {
            let span = end_tag(element);
            self.problem(&problem, element, None, "", span.clone(), span.end);
        }
    }

    fn sequel(&mut self, parent: Node<'d>, child: Option<&Name>) {
        if !self.matcher.pass(child) {
            self.problems += 1;
            let what = child.map_or("text".into(), |name| format!("<{}>", name.local));
            let message = format!(
                "this <{}> goes on with {what} on a later page, which may not follow what is here",
                parent.name()
            );
            self.report(Fault::Sequel, parent, end_tag(parent), 0, message);
        }
    }

    /// Feeds the children of `parent` that lie within the bytes `range`, and the text that does.
    pub fn content(&mut self, parent: Node<'d>, range: Range<usize>) {
        let mut value: Option<(Cow<'d, str>, Range<usize>)> = None;
        // Whether the text since the last element has been matched.
        let mut matched = false;
        for child in parent.children().take_while(|child| child.span().start < range.end) {
            let span = child.span();
            if span.end <= range.start {
                continue;
            }
            let whole = range.start <= span.start && span.end <= range.end;
            if child.is_element() && whole && !self.matcher.is_exhausted() {
                self.value(parent, value.take(), child.start_tag().end);
                self.start_tag(child);
                self.content(child, 0..usize::MAX);
                self.end_tag(child);
                matched = false;
            } else if (child.is_text() || child.kind() == Kind::Unread) && !matched {
                let span = span.start.max(range.start)..span.end.min(range.end);
                let text = if whole && child.is_text() {
                    child.value()
                } else {
                    parent.document().source().get(span.clone()).unwrap_or_default()
                };
                if let Some((so_far, all)) = &mut value {
                    so_far.to_mut().push_str(text);
                    all.end = span.end;
                } else if self.matcher.wants_value() {
                    value = Some((text.into(), span));
                } else if !xml::is_blank(text) {
                    matched = true;
                    self.text(parent, text, span, 0);
                }
            }
        }
        if parent.is_closed() {
            self.value(parent, value, parent.span().end);
        }
    }

    fn value(
        &mut self,
        parent: Node<'d>,
        value: Option<(Cow<'_, str>, Range<usize>)>,
        seen: usize,
    ) {
        if let Some((text, span)) = value {
            self.text(parent, &text, span, seen);
        }
    }

    fn text(&mut self, parent: Node<'d>, text: &str, span: Range<usize>, seen: usize) {
        if let Err(problem) = self.matcher.text(text, &parent) {
            let source = &parent.document().source()[span.clone()];
            let start = span.end - source.trim_start_matches(is_space).len();
            self.problem(
                &problem,
                parent,
                None,
                text,
                start..start + source.trim_matches(is_space).len(),
                seen,
            );
        }
    }
}
