//! Judging a page as part of its book.

use std::cell::RefCell;
use std::ops::Range;

use relaxng::{Cuts, Diagnostic, Fault, Matcher};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tei::Pages;
use tei::fragment::{Neighbours, Placed, Seams};
use xml::{Document, Limits, Node};

/// All that a page needs to know of the rest of its book.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Surroundings {
    pub seams: Seams,
    pub neighbours: Neighbours,
}

/// An error in a page.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// One of the validator's kinds, or `page` for a change that would not fit the other pages.
    pub kind: &'static str,
    pub span: Range<usize>,
    pub message: String,
    /// Whether the saved page has the error too, so that it does not stand in the way of a save.
    pub inherited: bool,
}

/// Checks versions of one page against the one that is saved.
#[derive(Debug)]
pub struct Checker {
    pub matcher: Matcher,
    pub surroundings: Surroundings,
    errors: Vec<Signature>,
    /// The edition of the page's own break, and how many breaks of it the page has.
    breaks: (String, usize),
    kept_places: Vec<String>,
    /// The last version checked. An edit is judged, and then shown with its errors.
    last: RefCell<Option<(String, Vec<Finding>)>>,
}

/// An error, described so that it can be known again after the text around it has changed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Signature {
    what: (Fault, String, String),
    /// The source beside it, which tells apart errors that are otherwise alike.
    beside: [Vec<u8>; 2],
}

impl Signature {
    fn of(document: &Document<'_>, error: &Diagnostic) -> Self {
        let source = document.source();
        let element = error.element.map(|id| document.node(id));
        let attribute = element.and_then(|e| e.attributes().find(|own| own.span == error.span));
        let detail = match (error.fault, attribute) {
            (Fault::Sequel, _) => error.message.clone(),
            (Fault::UnknownAttribute, Some(own)) => own.name.into(),
            (_, Some(own)) => [own.name, "=", own.value].concat(),
            (_, None) => String::new(),
        };
        let (before, after) = source.as_bytes().split_at(error.span.start);
        Self {
            what: (error.fault, element.map_or("", Node::name).into(), detail),
            beside: [
                before[before.len().saturating_sub(24)..].into(),
                after[..after.len().min(48)].into(),
            ],
        }
    }
}

/// For each of `now`, whether one of `before` accounts for it.
fn inherited(before: &[Signature], now: &[Signature]) -> Vec<bool> {
    let mut left: FxHashMap<_, usize> = FxHashMap::default();
    before.iter().for_each(|error| *left.entry(&error.what).or_default() += 1);
    let [leads, trails] = [0, 1].map(|side| {
        before
            .iter()
            .map(|error| (&error.what, &error.beside[side]))
            .collect::<rustc_hash::FxHashSet<_>>()
    });
    let likeness = |error: &Signature| {
        usize::from(leads.contains(&(&error.what, &error.beside[0])))
            + usize::from(trails.contains(&(&error.what, &error.beside[1])))
    };
    let mut order: Vec<_> = (0..now.len()).collect();
    order.sort_by_cached_key(|&index| std::cmp::Reverse(likeness(&now[index])));
    let mut old = vec![false; now.len()];
    for index in order {
        if let Some(count) = left.get_mut(&now[index].what).filter(|count| **count > 0) {
            *count -= 1;
            old[index] = true;
        }
    }
    old
}

/// The errors of the second version of a document that the first does not have.
pub fn added_errors<'e>(
    before: (&Document<'_>, &[Diagnostic]),
    after: (&Document<'_>, &'e [Diagnostic]),
) -> Vec<&'e Diagnostic> {
    let [old, new] = [before, after].map(|(document, errors)| {
        errors.iter().map(|error| Signature::of(document, error)).collect::<Vec<_>>()
    });
    after
        .1
        .iter()
        .zip(inherited(&old, &new))
        .filter(|(_, old)| !old)
        .map(|(error, _)| error)
        .collect()
}

fn edition<'d>(pb: Node<'d>) -> &'d str {
    pb.attribute("ed").or(pb.attribute("edRef")).unwrap_or_default()
}

impl Finding {
    fn misfit(span: Range<usize>, message: impl ToString) -> Self {
        Self { kind: "page", span, message: message.to_string(), inherited: false }
    }
}

impl Checker {
    pub fn new(matcher: Matcher, surroundings: Surroundings, saved: &str) -> Self {
        let (errors, breaks, kept_places, last) = Default::default();
        let mut checker = Self { matcher, surroundings, errors, breaks, kept_places, last };
        let (document, _) = Document::parse_partly(saved, Limits::default());
        if let Ok(page) = checker.surroundings.seams.place(&document) {
            let errors = checker.validate(&page);
            checker.errors = errors.iter().map(|error| Signature::of(&document, error)).collect();
            checker.breaks.0 = Pages::all_breaks(&document).next().map_or("", edition).into();
            checker.breaks.1 = checker.own_breaks(&document).len();
            checker.kept_places = page.kept_places().into_iter().map(String::from).collect();
        }
        checker
    }

    fn own_breaks<'d>(&self, document: &'d Document<'d>) -> Vec<Node<'d>> {
        Pages::all_breaks(document).filter(|&pb| edition(pb) == self.breaks.0).collect()
    }

    pub fn cuts(&self, page: &Placed<'_>) -> Cuts {
        self.surroundings.neighbours.cuts(page)
    }

    fn validate(&self, page: &Placed<'_>) -> Vec<Diagnostic> {
        relaxng::validate_part(&self.matcher, page.document, &self.cuts(page))
    }

    /// The errors of `text`, which may be anything.
    pub fn check_text(&self, text: &str) -> Vec<Finding> {
        match Document::parse_partly(text, Limits::default()) {
            (document, None) => self.check(&document),
            (_, Some((offset, fault))) => {
                let Diagnostic { fault, span, message, .. } =
                    Diagnostic::syntax(text, offset, &fault);
                vec![Finding { kind: fault.key(), span, message, inherited: false }]
            }
        }
    }

    /// The errors of `document`, in order.
    pub fn check(&self, document: &Document<'_>) -> Vec<Finding> {
        let mut last = self.last.borrow_mut();
        last.take_if(|(source, _)| source != document.source());
        last.get_or_insert_with(|| (document.source().into(), self.find(document))).1.clone()
    }

    fn find(&self, document: &Document<'_>) -> Vec<Finding> {
        let head = |node: Node<'_>| if node.is_element() { node.start_tag() } else { node.span() };
        let page = match self.surroundings.seams.place(document) {
            Ok(page) => page,
            Err((node, problem)) => return vec![Finding::misfit(head(node), problem)],
        };
        let errors = self.validate(&page);
        let signatures: Vec<_> =
            errors.iter().map(|error| Signature::of(document, error)).collect();
        let finding = |(error, inherited): (Diagnostic, bool)| {
            // An old error that lies on another page is not for this page's editor to see.
            let elsewhere = inherited
                && (error.fault == Fault::Sequel
                    || !page.is_last && error.span.start >= page.own.end);
            let Diagnostic { fault, span, message, .. } = error;
            (!elsewhere).then_some(Finding { kind: fault.key(), span, message, inherited })
        };
        let old = inherited(&self.errors, &signatures);
        let mut findings: Vec<_> = errors.into_iter().zip(old).filter_map(finding).collect();
        let breaks = self.own_breaks(document);
        if let Some(&extra) = breaks.get(self.breaks.1) {
            let message = "a page break cannot be added here: each page has one, and one image";
            findings.push(Finding::misfit(head(extra), message));
        } else if breaks.len() < self.breaks.1 {
            let start = page.own.start.max(document.root().inner().start);
            findings
                .push(Finding::misfit(start..start, "the <pb> that begins the page is missing"));
        }
        if page.kept_places() != self.kept_places {
            let facsimile = document.root().find("facsimile").unwrap_or(document.root());
            let message = "the <?rubrica-surfaces?> instruction that keeps the place of the other pages' surfaces is missing or altered";
            findings.push(Finding::misfit(head(facsimile), message));
        }
        findings.sort_by_key(|finding| finding.span.start);
        findings
    }
}
