//! Simplified patterns, interned so that equal ones have the same number.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Id(u32);

pub(crate) const NOT_ALLOWED: Id = Id(0);
pub(crate) const EMPTY: Id = Id(1);
pub(crate) const TEXT: Id = Id(2);

/// Those that match one item of a document are called leaves. Their numbers index the schema's lists.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Pattern {
    NotAllowed,
    Empty,
    Text,
    /// Sorted, without repeats, and never nested, which keeps the derivatives finite.
    Choice(Arc<[Id]>),
    Group(Id, Id),
    Interleave(Id, Id),
    OneOrMore(Id),
    Element(usize),
    Attribute(usize),
    List(Id),
    Data {
        datatype: usize,
        except: Id,
    },
    Value(usize),
}

/// What a pattern holds, not counting the insides of its leaves.
pub(crate) mod holds {
    pub const EMPTY: u16 = 1;
    pub const TEXT: u16 = 1 << 1;
    pub const GROUP: u16 = 1 << 2;
    pub const INTERLEAVE: u16 = 1 << 3;
    pub const REPETITION: u16 = 1 << 4;
    pub const ELEMENT: u16 = 1 << 5;
    pub const ATTRIBUTE: u16 = 1 << 6;
    pub const LIST: u16 = 1 << 7;
    pub const DATA: u16 = 1 << 8;
    pub const TYPED: u16 = LIST | DATA;
}

#[derive(Clone, Debug)]
struct Entry {
    pattern: Pattern,
    nullable: bool,
    holds: u16,
    depth: u16,
}

#[derive(Clone, Debug)]
pub(crate) struct Patterns {
    entries: Vec<Entry>,
    ids: FxHashMap<Pattern, Id>,
}

impl Default for Patterns {
    fn default() -> Self {
        [Pattern::NotAllowed, Pattern::Empty, Pattern::Text].into_iter().collect()
    }
}

impl FromIterator<Pattern> for Patterns {
    fn from_iter<I: IntoIterator<Item = Pattern>>(all: I) -> Self {
        let mut patterns = Self { entries: Vec::new(), ids: FxHashMap::default() };
        for pattern in all {
            patterns.intern(pattern);
        }
        patterns
    }
}

impl std::ops::Index<Id> for Patterns {
    type Output = Pattern;

    fn index(&self, id: Id) -> &Pattern {
        &self.entry(id).pattern
    }
}

impl Serialize for Patterns {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.entries.iter().map(|entry| &entry.pattern))
    }
}

impl<'de> Deserialize<'de> for Patterns {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Ok(Vec::<Pattern>::deserialize(source)?.into_iter().collect())
    }
}

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Patterns {
    fn entry(&self, id: Id) -> &Entry {
        &self.entries[id.index()]
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether the pattern is satisfied with nothing more.
    pub fn nullable(&self, id: Id) -> bool {
        self.entry(id).nullable
    }

    pub fn holds(&self, id: Id, any_of: u16) -> bool {
        self.entry(id).holds & any_of != 0
    }

    pub fn depth(&self, id: Id) -> usize {
        self.entry(id).depth.into()
    }

    pub fn intern(&mut self, pattern: Pattern) -> Id {
        if let Some(&id) = self.ids.get(&pattern) {
            return id;
        }
        let both = |a, b| self.nullable(a) && self.nullable(b);
        let (nullable, own, parts): (_, _, &[Id]) = match pattern {
            Pattern::NotAllowed => (false, 0, &[]),
            Pattern::Empty => (true, holds::EMPTY, &[]),
            Pattern::Text => (true, holds::TEXT, &[]),
            Pattern::Choice(ref ids) => (ids.iter().any(|&id| self.nullable(id)), 0, ids),
            Pattern::Group(a, b) => (both(a, b), holds::GROUP, &[a, b]),
            Pattern::Interleave(a, b) => (both(a, b), holds::INTERLEAVE, &[a, b]),
            Pattern::OneOrMore(a) => (self.nullable(a), holds::REPETITION, &[a]),
            Pattern::Element(_) => (false, holds::ELEMENT, &[]),
            Pattern::Attribute(_) => (false, holds::ATTRIBUTE, &[]),
            Pattern::List(_) => (false, holds::LIST, &[]),
            Pattern::Data { .. } | Pattern::Value(_) => (false, holds::DATA, &[]),
        };
        let holds = parts.iter().fold(own, |all, &part| all | self.entry(part).holds);
        let below = match pattern {
            Pattern::List(inner) | Pattern::Data { except: inner, .. } => self.entry(inner).depth,
            _ => parts.iter().map(|&part| self.entry(part).depth).max().unwrap_or(0),
        };
        let id = Id(self.entries.len() as u32);
        self.ids.insert(pattern.clone(), id);
        self.entries.push(Entry { pattern, nullable, holds, depth: below.saturating_add(1) });
        id
    }

    pub fn choice(&mut self, options: &[Id]) -> Id {
        let mut live = options.iter().copied().filter(|&id| id != NOT_ALLOWED);
        let first = live.next().unwrap_or(NOT_ALLOWED);
        if live.all(|id| id == first) {
            return first;
        }
        let mut flat = Vec::with_capacity(options.len());
        for &id in options {
            match &self[id] {
                Pattern::Choice(inner) => flat.extend_from_slice(inner),
                Pattern::NotAllowed => {}
                _ => flat.push(id),
            }
        }
        flat.sort();
        flat.dedup();
        self.intern(Pattern::Choice(flat.into()))
    }

    fn pair(&mut self, make: fn(Id, Id) -> Pattern, a: Id, b: Id) -> Id {
        match (a, b) {
            (NOT_ALLOWED, _) | (_, NOT_ALLOWED) => NOT_ALLOWED,
            (EMPTY, other) | (other, EMPTY) => other,
            _ => self.intern(make(a, b)),
        }
    }

    pub fn group(&mut self, a: Id, b: Id) -> Id {
        self.pair(Pattern::Group, a, b)
    }

    pub fn interleave(&mut self, a: Id, b: Id) -> Id {
        self.pair(Pattern::Interleave, a, b)
    }

    /// A group or interleave of many, as a balanced tree so that its length adds little depth.
    pub fn chain(&mut self, make: fn(Id, Id) -> Pattern, parts: &[Id]) -> Id {
        if parts.len() < 2 {
            return parts.first().copied().unwrap_or(EMPTY);
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let (a, b) = (self.chain(make, left), self.chain(make, right));
        self.pair(make, a, b)
    }

    pub fn optional(&mut self, id: Id) -> Id {
        self.choice(&[id, EMPTY])
    }

    pub fn one_or_more(&mut self, id: Id) -> Id {
        if matches!(id, NOT_ALLOWED | EMPTY) { id } else { self.intern(Pattern::OneOrMore(id)) }
    }

    pub fn zero_or_more(&mut self, id: Id) -> Id {
        let repeated = self.one_or_more(id);
        self.optional(repeated)
    }

    /// The leaves of the kinds `wanted` in `root`, in order. Of a group or interleave, `sides`
    /// says which of the two parts to enter.
    pub fn leaves(&self, root: Id, wanted: u16, sides: impl Fn(&Pattern) -> [bool; 2]) -> Vec<Id> {
        let (mut found, mut pending, mut seen) =
            (Vec::new(), vec![root], rustc_hash::FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !self.holds(id, wanted) || !seen.insert(id) {
                continue;
            }
            match &self[id] {
                Pattern::Choice(options) => pending.extend(options.iter().rev()),
                pair @ (Pattern::Group(a, b) | Pattern::Interleave(a, b)) => {
                    let [left, right] = sides(pair);
                    pending.extend(right.then_some(b).into_iter().chain(left.then_some(a)));
                }
                Pattern::OneOrMore(inner) => pending.push(*inner),
                _ => found.push(id),
            }
        }
        found
    }
}
