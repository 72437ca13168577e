//! What there is to know about the place of the caret.

use std::ops::Range;

use relaxng::{Cursor, ElementOffer, Name};
use tei::{NameKind, Role, name_of, role};
use xml::Node;

use crate::markup::{MEANING, is_part, is_unchecked};
use crate::{Finding, Page};

/// One of the elements around the caret.
#[derive(Clone, Debug, PartialEq)]
pub struct Crumb {
    pub element: usize,
    pub label: String,
}

/// One attribute, as a field of a form.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field {
    pub name: String,
    pub value: Option<String>,
    pub required: bool,
    pub documentation: String,
    /// Each with its documentation.
    pub listed: Vec<(String, String)>,
    /// The other values that are allowed, in words.
    pub described: Vec<String>,
    pub error: Option<String>,
}

/// The element that the panel beside the text is about.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inspection {
    pub element: usize,
    pub name: String,
    pub label: String,
    pub documentation: String,
    /// Its words, as they read.
    pub text: String,
    /// Its place in the view.
    pub range: Range<usize>,
    pub kind: Option<NameKind>,
    pub is_phrase: bool,
    pub unchecked: bool,
    /// Whether its start tag is on an earlier page.
    pub begun_earlier: bool,
    /// The attributes that say whom or what it means.
    pub meaning: Vec<(String, String)>,
    pub fields: Vec<Field>,
}

impl<'d> Page<'d> {
    /// The elements around `range` of the view, from the outside in.
    fn around(&self, range: &Range<usize>) -> Vec<Node<'d>> {
        let holds = |own: &Range<usize>| own.start <= range.start && range.end <= own.end;
        let mut spans = self
            .view
            .spans
            .iter()
            .filter(|span| holds(&span.text))
            .map(|span| self.node(span.node));
        // Between two tags, the one that comes later is taken.
        let inner =
            spans.next_back().or(self.view.line_at(range.start).map(|line| self.node(line.block)));
        let mut chain: Vec<_> = inner
            .into_iter()
            .flat_map(Node::ancestors)
            .filter(|own| own.parent().is_some_and(Node::is_element))
            .collect();
        chain.retain(|&own| !matches!(name_of(own), "text" | "body"));
        chain.reverse();
        chain
    }

    pub fn crumbs(&self, range: &Range<usize>) -> Vec<Crumb> {
        let crumb = |node: Node<'_>| Crumb {
            element: node.span().start,
            label: self.workshop.palette.label(node),
        };
        self.around(range).into_iter().map(crumb).collect()
    }

    /// The element that an editor means at `range`: a whole name before a part of it.
    pub fn focus(&self, range: &Range<usize>) -> Option<Node<'d>> {
        let chain = self.around(range);
        let inner = *chain.last()?;
        let phrases =
            chain.iter().rev().take_while(|&&own| matches!(role(own), Role::Inline | Role::Choice));
        let name = phrases.copied().find(|&own| self.is_name(own) || is_unchecked(own));
        let shown = |node: Node<'_>| self.view.span_of(node.id());
        let is_chosen = is_part(inner)
            && shown(inner).as_ref() == Some(range)
            && name.is_some_and(|name| shown(name) != shown(inner));
        name.filter(|_| !is_chosen).or(Some(inner))
    }

    /// The tags that nobody has checked, in order, with their places in the view.
    pub fn unchecked(&self) -> Vec<(usize, Range<usize>)> {
        let spans = self.view.spans.iter().map(|span| (self.node(span.node), span.text.clone()));
        let own = spans.filter(|&(node, _)| is_unchecked(node) && !self.is_reopened(node));
        own.map(|(node, range)| (node.span().start, range)).collect()
    }

    /// `findings` are the page's.
    pub fn inspect(&self, node: Node<'d>, findings: &[Finding]) -> Inspection {
        let (checker, name) = (&self.workshop.checker, Name::new(node.namespace(), node.name()));
        let cuts = checker.cuts(&self.placed);
        let cursor = Cursor::at(&checker.matcher, self.document, &cuts, node.span().start);
        let mut fields: Vec<_> = (cursor.attributes(&name).into_iter())
            .map(|offer| Field {
                name: offer.name.as_attribute(),
                required: offer.required,
                documentation: offer.documentation,
                listed: offer
                    .values
                    .listed
                    .into_iter()
                    .map(|own| (own.value, own.documentation))
                    .collect(),
                described: offer.values.described,
                ..Field::default()
            })
            .filter(|field| !field.name.starts_with('{'))
            .collect();
        for own in node.attributes() {
            let index = fields
                .iter()
                .position(|field| field.name == own.qualified_name)
                .unwrap_or(fields.len());
            fields.resize_with(fields.len().max(index + 1), || Field {
                name: own.qualified_name.into(),
                ..Field::default()
            });
            fields[index].value = Some(own.value.into());
            fields[index].error = findings
                .iter()
                .find(|finding| finding.span == own.span)
                .map(|finding| finding.message.clone());
        }
        let usual = |field: &Field| {
            tei::USUAL_NAMES.iter().position(|own| *own == field.name).unwrap_or(usize::MAX)
        };
        fields.sort_by_cached_key(|field| (!field.required, usual(field), field.name.clone()));
        let reading = tei::ReadingText::within(node).passages.into_iter().next();
        Inspection {
            element: node.span().start,
            name: node.name().into(),
            label: self.workshop.palette.label(node),
            documentation: cursor
                .elements()
                .into_iter()
                .find(|offer| offer.name == name)
                .map(|offer| offer.documentation)
                .unwrap_or_default(),
            text: reading.map(|passage| passage.text).unwrap_or_default(),
            range: self.view.span_of(node.id()).unwrap_or_default(),
            kind: NameKind::of(node),
            is_phrase: matches!(role(node), Role::Inline | Role::Choice | Role::Gap)
                || matches!(name_of(node), "ref" | "del"),
            unchecked: is_unchecked(node),
            begun_earlier: self.is_reopened(node),
            meaning: MEANING
                .iter()
                .filter_map(|&name| Some((name.into(), node.attribute(name)?.into())))
                .collect(),
            fields,
        }
    }

    /// The elements that the schema allows around the selection, or the word at the caret, and that
    /// need no attribute.
    pub fn wrappers(&self, range: &Range<usize>) -> Vec<ElementOffer> {
        let range = self.adjust(&self.words(range));
        let Some((first, last)) = self.view.after(range.start).zip(self.view.before(range.end))
        else {
            return Vec::new();
        };
        let (checker, cuts) = (&self.workshop.checker, self.workshop.checker.cuts(&self.placed));
        let end = if first.parent == last.parent {
            last.offset(range.end, true)
        } else {
            first.source.end
        };
        let cursor =
            Cursor::at(&checker.matcher, self.document, &cuts, first.offset(range.start, false));
        let mut offers = cursor.wrappers(end);
        offers.retain(|offer| {
            *offer.name.namespace == *cursor.parent().namespace()
                && !cursor.attributes(&offer.name).iter().any(|own| own.required)
        });
        offers.sort_by_cached_key(|offer| offer.name.local.to_lowercase());
        offers
    }
}
