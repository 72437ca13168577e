//! What is left of a pattern once an item has been matched. Every answer is remembered.
//!
//! Matching an item has two steps: find the leaves that accept it, then take the derivative with
//! respect to each leaf. Neither depends on an item's value or depth, so both can be kept.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::pattern::{EMPTY, Id, NOT_ALLOWED, Pattern, Patterns, TEXT, holds};
use crate::schema::Declaration;
use crate::{Context, Name, Schema};

pub(crate) type Leaves = Rc<[Id]>;

/// The number of a name that has been met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    Take(Id),
    /// No attribute is to come. If one was required, the pattern fails only when this is strict.
    Close {
        strict: bool,
    },
    Skip,
}

#[derive(Debug)]
pub(crate) struct Memo {
    pub schema: Arc<Schema>,
    pub patterns: Patterns,
    names: Vec<Name>,
    name_ids: FxHashMap<Arc<str>, Vec<NameId>>,
    steps: FxHashMap<(Id, Step), Id>,
    next: FxHashMap<(Id, u16), Leaves>,
    named: FxHashMap<(Id, u16, NameId), Leaves>,
    /// A choice of every element.
    pub any_element: Id,
}

impl Memo {
    pub fn new(schema: Arc<Schema>) -> Self {
        let mut patterns = schema.patterns.clone();
        let named = schema
            .used
            .iter()
            .map(|&index| &schema.elements[index])
            .filter(|element| !element.names.is_open());
        let any_element = patterns.choice(&named.map(|element| element.leaf).collect::<Vec<_>>());
        Self {
            schema,
            patterns,
            names: Vec::new(),
            name_ids: Default::default(),
            steps: Default::default(),
            next: Default::default(),
            named: Default::default(),
            any_element,
        }
    }

    pub fn name_id(&mut self, namespace: &str, local: &str) -> NameId {
        let namesakes = self.name_ids.get(local).into_iter().flatten();
        if let Some(id) = namesakes.copied().find(|&id| *self.name(id).namespace == *namespace) {
            return id;
        }
        let (id, name) = (NameId(self.names.len() as u32), Name::new(namespace, local));
        self.name_ids.entry(name.local.clone()).or_default().push(id);
        self.names.push(name);
        id
    }

    pub fn name(&self, id: NameId) -> &Name {
        &self.names[id.0 as usize]
    }

    /// The element or attribute that `leaf` stands for.
    pub fn declaration(&self, leaf: Id) -> Option<&Declaration> {
        match self.patterns[leaf] {
            Pattern::Element(index) => Some(&self.schema.elements[index]),
            Pattern::Attribute(index) => Some(&self.schema.attributes[index]),
            _ => None,
        }
    }

    pub fn content(&self, leaf: Id) -> Id {
        self.declaration(leaf).map_or(EMPTY, |declaration| declaration.content)
    }

    /// The leaves of `kinds` that may come next.
    pub fn next(&mut self, id: Id, kinds: u16) -> Leaves {
        if let Some(leaves) = self.next.get(&(id, kinds)) {
            return leaves.clone();
        }
        let mut leaves = self.patterns.leaves(id, kinds, |pair| match *pair {
            Pattern::Group(first, _) => {
                [true, kinds == holds::ATTRIBUTE || self.patterns.nullable(first)]
            }
            _ => [true, true],
        });
        leaves.retain(|&leaf| self.content(leaf) != NOT_ALLOWED);
        self.next.entry((id, kinds)).or_insert(leaves.into()).clone()
    }

    /// Those of the next elements or attributes that may have `name`.
    pub fn named(&mut self, id: Id, kind: u16, name: NameId) -> Leaves {
        if let Some(leaves) = self.named.get(&(id, kind, name)) {
            return leaves.clone();
        }
        let next = self.next(id, kind);
        let fits = |leaf: &Id| {
            self.declaration(*leaf).is_some_and(|own| own.names.contains(self.name(name)))
        };
        let leaves = next.iter().copied().filter(fits).collect();
        self.named.entry((id, kind, name)).or_insert(leaves).clone()
    }

    /// What is left of `id` after an item that matches any of `leaves`.
    pub fn take(&mut self, id: Id, leaves: impl IntoIterator<Item = Id>) -> Id {
        leaves.into_iter().fold(NOT_ALLOWED, |all, leaf| {
            let own = self.step(id, Step::Take(leaf));
            self.patterns.choice(&[all, own])
        })
    }

    /// What is left of `id` when its start tag ends.
    pub fn close(&mut self, id: Id, strict: bool) -> Id {
        self.step(id, Step::Close { strict })
    }

    /// What may be left of `id` after any amount of content.
    pub fn skip(&mut self, id: Id) -> Id {
        self.step(id, Step::Skip)
    }

    fn step(&mut self, id: Id, step: Step) -> Id {
        let kind_of = |leaf| {
            [holds::ELEMENT, holds::ATTRIBUTE, holds::TEXT]
                .into_iter()
                .find(|&kind| self.patterns.holds(leaf, kind))
        };
        if let Some(&result) = self.steps.get(&(id, step)) {
            return result;
        }
        match step {
            Step::Take(leaf) if leaf == id => return if id == TEXT { TEXT } else { EMPTY },
            Step::Take(leaf) if !self.patterns.holds(id, kind_of(leaf).unwrap_or(holds::TYPED)) => {
                return NOT_ALLOWED;
            }
            Step::Close { .. } if !self.patterns.holds(id, holds::ATTRIBUTE) => return id,
            _ => {}
        }
        let result = match (self.patterns[id].clone(), step) {
            (Pattern::Choice(options), _) => {
                let results: Vec<_> =
                    options.iter().map(|&option| self.step(option, step)).collect();
                self.patterns.choice(&results)
            }
            (Pattern::Group(a, b), _) => self.pair(Patterns::group, true, a, b, step),
            (Pattern::Interleave(a, b), _) => self.pair(Patterns::interleave, false, a, b, step),
            (Pattern::OneOrMore(inner), Step::Close { .. }) => {
                let closed = self.step(inner, step);
                self.patterns.one_or_more(closed)
            }
            (Pattern::OneOrMore(inner), _) => {
                let (first, again) = (self.step(inner, step), self.patterns.optional(id));
                self.patterns.group(first, again)
            }
            (Pattern::NotAllowed, _) | (_, Step::Take(_) | Step::Close { strict: true }) => {
                return NOT_ALLOWED;
            }
            (_, Step::Close { strict: false }) => EMPTY,
            (_, Step::Skip) => self.patterns.optional(id),
        };
        self.steps.insert((id, step), result);
        result
    }

    fn pair(
        &mut self,
        join: fn(&mut Patterns, Id, Id) -> Id,
        ordered: bool,
        a: Id,
        b: Id,
        step: Step,
    ) -> Id {
        let left = self.step(a, step);
        let ordered = ordered
            && !matches!(step, Step::Take(leaf) if self.patterns.holds(leaf, holds::ATTRIBUTE));
        let reached = !ordered || !matches!(step, Step::Take(_)) || self.patterns.nullable(a);
        let right = if reached { self.step(b, step) } else { NOT_ALLOWED };
        let patterns = &mut self.patterns;
        let options = match step {
            Step::Take(_) | Step::Skip if ordered => [join(patterns, left, b), right],
            Step::Take(_) => [join(patterns, left, b), join(patterns, a, right)],
            Step::Close { .. } | Step::Skip => [join(patterns, left, right), NOT_ALLOWED],
        };
        patterns.choice(&options)
    }

    /// What is left of `id` after `text`.
    pub fn text(&mut self, id: Id, text: &str, context: &dyn Context) -> Id {
        let mut rest = NOT_ALLOWED;
        for &leaf in self.next(id, holds::TEXT | holds::TYPED).iter() {
            let own = self.step(id, Step::Take(leaf));
            // Checking a value is the costly part, and a second match would often change nothing.
            if own != rest && self.accepts(leaf, text, context) {
                rest = self.patterns.choice(&[rest, own]);
            }
        }
        rest
    }

    fn accepts(&mut self, leaf: Id, text: &str, context: &dyn Context) -> bool {
        match self.patterns[leaf] {
            Pattern::Value(index) => self.schema.values[index].0.equals(text, context),
            Pattern::Data { datatype, except } => {
                self.schema.datatypes[datatype].allows(text, context)
                    && (except == NOT_ALLOWED || self.text(except, text, context) == NOT_ALLOWED)
            }
            Pattern::List(inner) => {
                let tokens = text.split(xml::is_space).filter(|token| !token.is_empty());
                let rest = tokens.fold(inner, |rest, token| self.text(rest, token, context));
                self.patterns.nullable(rest)
            }
            _ => leaf == TEXT,
        }
    }

    /// Whether the attribute `leaf` may have `value`.
    pub fn allows_value(&mut self, leaf: Id, value: &str, context: &dyn Context) -> bool {
        let content = self.content(leaf);
        content == TEXT || (self.patterns.nullable(content) && xml::is_blank(value)) || {
            let rest = self.text(content, value, context);
            self.patterns.nullable(rest)
        }
    }

    /// The elements of which one must come before `id` can end.
    pub fn awaited(&self, id: Id) -> Vec<Id> {
        let needed = |id| !self.patterns.nullable(id);
        let leaves = self.patterns.leaves(id, holds::ELEMENT, |pair| match *pair {
            Pattern::Group(a, b) => [needed(a), !needed(a) && needed(b)],
            Pattern::Interleave(a, b) => [needed(a), needed(b)],
            _ => [false, false],
        });
        leaves.into_iter().filter(|&leaf| needed(id) && self.content(leaf) != NOT_ALLOWED).collect()
    }

    /// The attributes that `id` lacks: with `each`, those that it cannot do without; otherwise all
    /// that would help.
    pub fn lacking(&mut self, id: Id, each: bool) -> Vec<Name> {
        if self.close(id, true) != NOT_ALLOWED {
            return Vec::new();
        }
        let mut names: Vec<_> = match self.patterns[id].clone() {
            Pattern::Choice(options) => {
                let lists: Vec<_> =
                    options.iter().map(|&option| self.lacking(option, each)).collect();
                lists
                    .iter()
                    .flatten()
                    .filter(|name| !each || lists.iter().all(|list| list.contains(name)))
                    .cloned()
                    .collect()
            }
            Pattern::Group(a, b) | Pattern::Interleave(a, b) => {
                [self.lacking(a, each), self.lacking(b, each)].concat()
            }
            Pattern::OneOrMore(inner) => self.lacking(inner, each),
            _ => {
                let names = self.declaration(id).map(|own| own.names.names()).unwrap_or_default();
                names
                    .iter()
                    .filter(|_| !each || names.len() == 1)
                    .map(|&name| name.clone())
                    .collect()
            }
        };
        names.sort();
        names.dedup();
        names
    }
}
