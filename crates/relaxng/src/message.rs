//! Problems in words. Of the hundreds of names that a schema may allow, a few likely ones are given.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xml::{Document, Node};

use crate::{Expected, Fault, Matcher, Name, Problem, Schema, Values};

const SHOWN: usize = 5;

/// The one of `names` that `written` is most likely a slip for.
pub(crate) fn closest<'n>(written: &str, names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let lower = written.to_lowercase();
    let tolerance = match lower.chars().count() {
        0..=2 => 0,
        3..=5 => 1,
        _ => 2,
    };
    let near = names.filter(|name| name.len().abs_diff(written.len()) <= 2 * tolerance);
    let scored = near.map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name));
    scored.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, name)| name)
}

/// A user's text, short and on one line.
pub(crate) fn quoted(text: &str) -> String {
    let text = text.trim_matches(xml::is_space);
    let short: String = text.chars().take(40).collect();
    format!("\"{}{}\"", xml::collapse(&short), if short.len() < text.len() { "…" } else { "" })
}

fn list(items: &[String], last_word: &str) -> String {
    match items {
        [] => "nothing".into(),
        [only] => only.clone(),
        [first @ .., last] => format!("{} {last_word} {last}", first.join(", ")),
    }
}

/// The first few of `items`, and how many others there are.
fn few(items: impl ExactSizeIterator<Item = String>, shown: usize) -> Vec<String> {
    let others = Some(items.len().saturating_sub(shown)).filter(|&others| others > 1);
    items
        .take(if others.is_some() { shown } else { shown + 1 })
        .chain(others.map(|count| format!("one of {count} others")))
        .collect()
}

fn tag(node: Node<'_>) -> String {
    format!("<{}>", node.qualified_name())
}

/// The namespace is shown only if it differs from that of `beside`.
fn element(name: &Name, beside: Node<'_>) -> String {
    match *name.namespace == *beside.namespace() {
        true => format!("<{}>", name.local),
        false => format!("<{} xmlns=\"{}\">", name.local, name.namespace),
    }
}

#[derive(Debug)]
pub(crate) struct Wording<'d> {
    schema: Arc<Schema>,
    document: &'d Document<'d>,
    /// The lower a name's number, the likelier it is meant.
    ranks: OnceCell<FxHashMap<String, usize>>,
}

impl<'d> Wording<'d> {
    pub fn new(matcher: &Matcher, document: &'d Document<'d>) -> Self {
        Self { schema: matcher.memo.borrow().schema.clone(), document, ranks: OnceCell::new() }
    }

    /// The schema's usual names come first, and then those that the document uses most.
    fn ranked<'n>(&self, names: &'n [Name]) -> Vec<&'n Name> {
        let ranks = self.ranks.get_or_init(|| {
            let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
            for node in self.document.top().descendants().filter(|node| node.is_element()) {
                for name in node.attributes().map(|attribute| attribute.name).chain([node.name()]) {
                    *counts.entry(name).or_default() += 1;
                }
            }
            let used = counts.into_iter().map(|(name, count)| (name.into(), usize::MAX - count));
            used.chain(self.schema.usual.iter().cloned().zip(0..)).collect()
        });
        let mut names: Vec<_> = names.iter().collect();
        names.sort_by_cached_key(|name| ranks.get(&*name.local).copied().unwrap_or(usize::MAX));
        names
    }

    fn elements(&self, names: &[Name], beside: Node<'_>, shown: usize) -> Vec<String> {
        few(self.ranked(names).into_iter().map(|name| element(name, beside)), shown)
    }

    fn expected(&self, expected: &Expected, parent: Option<Node<'_>>, beside: Node<'_>) -> String {
        let names =
            if expected.awaited.is_empty() { &expected.elements } else { &expected.awaited };
        let mut items = Vec::from_iter(expected.text.then(|| "text".to_owned()));
        items.extend(
            parent.filter(|_| expected.end).map(|parent| format!("</{}>", parent.qualified_name())),
        );
        items.extend(self.elements(names, beside, SHOWN));
        if items.is_empty() {
            "expected an element from another namespace".into()
        } else {
            format!("expected {}", list(&items, "or"))
        }
    }

    fn advice(&self, expected: &Expected, parent: Option<Node<'_>>, beside: Node<'_>) -> String {
        let usual = self.expected(expected, parent, beside);
        let wrapper = self.ranked(&expected.wrappers).first().map(|name| element(name, beside));
        wrapper.map_or(usual.clone(), |wrapper| format!("{usual}. It could go inside {wrapper}"))
    }

    fn unknown_element(
        &self,
        expected: &Expected,
        node: Node<'_>,
        parent: Option<Node<'_>>,
    ) -> String {
        let close = closest(node.name(), expected.elements.iter().map(|name| &*name.local));
        match expected.elements.iter().find(|name| Some(&*name.local) == close) {
            Some(name) if *name.local == *node.name() => {
                let own = Some(node.namespace()).filter(|own| !own.is_empty());
                let own =
                    own.map_or("no namespace".into(), |own| format!("the namespace \"{own}\""));
                format!("{} is in {own}; did you mean {}?", tag(node), element(name, node))
            }
            Some(name) => {
                format!("{} is not in the schema; did you mean {}?", tag(node), element(name, node))
            }
            None if node.namespace() == "http://www.w3.org/2001/XInclude" => {
                format!(
                    "{} is not in the schema, and XInclude is not followed; expand it first, as with xmllint --xinclude",
                    tag(node)
                )
            }
            None => format!(
                "{} is not in the schema; {}",
                tag(node),
                self.expected(expected, parent, parent.unwrap_or(node))
            ),
        }
    }

    fn unknown_attribute(&self, allowed: &[Name], written: &str) -> String {
        let names: Vec<_> = self.ranked(allowed).into_iter().map(Name::as_attribute).collect();
        let prefixed = format!("xml:{written}");
        let close = names.iter().map(String::as_str).find(|&name| name == prefixed);
        match close.or_else(|| closest(written, names.iter().map(String::as_str))) {
            Some(name) => format!("did you mean \"{name}\"?"),
            None if names.is_empty() => "it can have no other".into(),
            None => format!(
                "expected {}",
                list(&few(names.iter().map(|name| format!("\"{name}\"")), SHOWN), "or")
            ),
        }
    }

    /// `node` is the element at fault, or the one that holds the text or attribute at fault.
    pub fn of(
        &self,
        problem: &Problem,
        node: Node<'_>,
        attribute: Option<&str>,
        value: &str,
    ) -> (Fault, String) {
        let (own, parent) = (tag(node), node.parent().filter(|parent| parent.is_element()));
        let here = parent.map_or("as the root".into(), |parent| format!("here in {}", tag(parent)));
        let written = attribute.unwrap_or_default();
        match problem {
            Problem::UnknownElement(expected) => {
                (Fault::UnknownElement, self.unknown_element(expected, node, parent))
            }
            Problem::MisplacedElement(expected) => (
                Fault::MisplacedElement,
                format!("{own} is not allowed {here}; {}", self.advice(expected, parent, node)),
            ),
            Problem::EarlyElement(expected) => (
                Fault::MisplacedElement,
                format!(
                    "{own} is not allowed yet {here}; {} first",
                    self.expected(expected, None, node)
                ),
            ),
            Problem::MisplacedText(expected) => (
                Fault::MisplacedText,
                format!(
                    "the text {} is not allowed here in {own}; {}",
                    quoted(value),
                    self.advice(expected, Some(node), node)
                ),
            ),
            Problem::Incomplete(expected) => (
                Fault::Incomplete,
                format!("{own} is incomplete; {}", self.expected(expected, None, node)),
            ),
            Problem::UnknownAttribute(allowed) => (
                Fault::UnknownAttribute,
                format!(
                    "{own} cannot have the attribute \"{written}\"; {}",
                    self.unknown_attribute(allowed, written)
                ),
            ),
            Problem::ExcludedAttribute => (
                Fault::UnknownAttribute,
                format!(
                    "{own} cannot have the attribute \"{written}\" together with those before it"
                ),
            ),
            Problem::MissingAttributes { names, each } => {
                let names: Vec<_> =
                    names.iter().map(|name| format!("\"{}\"", name.as_attribute())).collect();
                let needed = match (names.len(), each) {
                    (0, _) => "an attribute".into(),
                    (1, _) | (_, false) => format!("the attribute {}", list(&names, "or")),
                    _ => format!("the attributes {}", list(&names, "and")),
                };
                (Fault::MissingAttribute, format!("{own} needs {needed}"))
            }
            Problem::BadValue(values) => {
                let holder = attribute.map_or(own.clone(), |name| format!("\"{name}\" on {own}"));
                let found = if xml::is_blank(value) { "empty".into() } else { quoted(value) };
                (Fault::BadValue, format!("{holder} cannot be {found}; {}", values.advice(value)))
            }
        }
    }
}

impl Values {
    /// What is allowed, in words.
    pub fn describe(&self) -> String {
        let mut items = few(self.listed.iter().map(|offer| format!("\"{}\"", offer.value)), 8);
        // TEI allows eight forms of date, and three examples say more than their eight names.
        let is_date = |text: &&String| {
            text.contains(" such as ") && text.ends_with(|c: char| c.is_ascii_digit())
        };
        let dated =
            ["date", "gYearMonth", "gYear"].iter().all(|name| self.datatypes.contains(name));
        items.extend(dated.then(|| "a date such as 1751, 1751-08 or 1751-08-03".into()));
        items.extend(self.described.iter().filter(|text| !(dated && is_date(text))).cloned());
        list(&items, "or") + if self.several { " (or several, with spaces between)" } else { "" }
    }

    fn advice(&self, written: &str) -> String {
        let close = closest(written.trim(), self.listed.iter().map(|offer| &*offer.value));
        match close.filter(|&close| close != written.trim()) {
            Some(value) => format!("did you mean \"{value}\"?"),
            None => format!("expected {}", self.describe()),
        }
    }
}
