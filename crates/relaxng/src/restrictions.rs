//! What a simplified schema may not do: section 7 of the specification.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::name::NameClass;
use crate::pattern::holds::*;
use crate::pattern::{Id, Pattern};
use crate::{Name, Schema};

/// What a pattern's surroundings need to know of it.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// An attribute is grouped or interleaved with something.
    grouped_attribute: bool,
    /// An attribute with a wildcard for its name is not yet repeated.
    single_wildcard: bool,
    /// A value stands beside other content.
    crowded_value: bool,
}

/// The names of a pattern's attributes, or of its elements.
#[derive(Default)]
struct Names<'s> {
    /// Sorted numbers, each of which stands for a name.
    single: Vec<usize>,
    open: Vec<&'s NameClass>,
}

struct Checker<'s> {
    schema: &'s Schema,
    facts: Vec<Option<Facts>>,
    names: FxHashMap<(Id, u16), Rc<Names<'s>>>,
    numbers: FxHashMap<&'s Name, usize>,
    numbered: Vec<&'s Name>,
    elements: Vec<usize>,
}

/// The elements that can be reached; or a fault, with the element that it lies in.
pub(crate) fn check(schema: &Schema) -> Result<Vec<usize>, (Option<usize>, String)> {
    let mut checker = Checker {
        schema,
        facts: vec![None; schema.patterns.len()],
        names: FxHashMap::default(),
        numbers: FxHashMap::default(),
        numbered: Vec::new(),
        elements: Vec::new(),
    };
    checker
        .forbid("the start", schema.start, !ELEMENT)
        .and_then(|()| checker.facts(schema.start))
        .map_err(|message| (None, message))?;
    let mut next = 0;
    while let Some(&element) = checker.elements.get(next) {
        checker
            .content(schema.elements[element].content)
            .map_err(|message| (Some(element), format!("in this element, {message}")))?;
        next += 1;
    }
    Ok(checker.elements)
}

impl<'s> Checker<'s> {
    fn forbid(&self, holder: &str, id: Id, kinds: u16) -> Result<(), String> {
        let words = [
            (ATTRIBUTE, "an attribute"),
            (ELEMENT, "an element"),
            (TEXT, "text"),
            (LIST, "a list"),
            (DATA, "a value"),
            (INTERLEAVE, "an interleave"),
            (GROUP, "a group"),
            (REPETITION, "a repetition"),
            (EMPTY, "anything empty or optional"),
        ];
        let found =
            words.into_iter().find(|(kind, _)| self.schema.patterns.holds(id, kind & kinds));
        found.map_or(Ok(()), |(_, word)| Err(format!("{holder} cannot hold {word}")))
    }

    fn content(&mut self, id: Id) -> Result<(), String> {
        let facts = self.facts(id)?;
        if facts.crowded_value {
            Err("a value cannot be repeated or stand beside other content, except in a list".into())
        } else if facts.single_wildcard {
            Err("an attribute with a wildcard for its name must be repeatable".into())
        } else {
            Ok(())
        }
    }

    fn facts(&mut self, id: Id) -> Result<Facts, String> {
        if let Some(facts) = self.facts[id.index()] {
            return Ok(facts);
        }
        let (patterns, mut facts) = (&self.schema.patterns, Facts::default());
        match patterns[id] {
            Pattern::Choice(ref options) => facts = self.merged(options)?,
            Pattern::Group(a, b) | Pattern::Interleave(a, b) => {
                facts = self.merged(&[a, b])?;
                let crowds =
                    |a, b| patterns.holds(a, TYPED) && patterns.holds(b, TYPED | TEXT | ELEMENT);
                facts.crowded_value |= crowds(a, b) || crowds(b, a);
                facts.grouped_attribute |= patterns.holds(id, ATTRIBUTE);
                self.pair(a, b, matches!(patterns[id], Pattern::Interleave(..)))?;
            }
            Pattern::OneOrMore(inner) => {
                facts = Facts { single_wildcard: false, ..self.facts(inner)? };
                facts.crowded_value |= patterns.holds(inner, TYPED);
                if facts.grouped_attribute {
                    return Err(
                        "a group or interleave that holds an attribute cannot be repeated".into()
                    );
                }
            }
            Pattern::Element(index) => self.elements.push(index),
            Pattern::Attribute(index) => {
                let attribute = &self.schema.attributes[index];
                self.forbid("an attribute", attribute.content, ATTRIBUTE | ELEMENT)?;
                self.content(attribute.content)?;
                facts.single_wildcard = attribute.names.is_open();
            }
            Pattern::List(inner) => {
                self.forbid("a list", inner, LIST | ELEMENT | ATTRIBUTE | TEXT | INTERLEAVE)?;
                self.facts(inner)?;
            }
            Pattern::Data { except, .. } => {
                self.forbid("an exception to a datatype", except, !DATA)?;
                self.facts(except)?;
            }
            Pattern::NotAllowed | Pattern::Empty | Pattern::Text | Pattern::Value(_) => {}
        }
        self.facts[id.index()] = Some(facts);
        Ok(facts)
    }

    fn merged(&mut self, parts: &[Id]) -> Result<Facts, String> {
        parts.iter().try_fold(Facts::default(), |all, &part| {
            let own = self.facts(part)?;
            Ok(Facts {
                grouped_attribute: all.grouped_attribute || own.grouped_attribute,
                single_wildcard: all.single_wildcard || own.single_wildcard,
                crowded_value: all.crowded_value || own.crowded_value,
            })
        })
    }

    fn pair(&mut self, a: Id, b: Id, interleaved: bool) -> Result<(), String> {
        if let Some(name) = self.shared(a, b, ATTRIBUTE) {
            Err(format!("the attribute {name} is allowed twice"))
        } else if !interleaved {
            Ok(())
        } else if let Some(name) = self.shared(a, b, ELEMENT) {
            Err(format!("the element {name} is on both sides of an interleave"))
        } else if [a, b].iter().all(|&side| self.schema.patterns.holds(side, TEXT)) {
            Err("text is on both sides of an interleave".into())
        } else {
            Ok(())
        }
    }

    /// A name of `kind` that both patterns allow.
    fn shared(&mut self, a: Id, b: Id, kind: u16) -> Option<String> {
        if !self.schema.patterns.holds(a, kind) || !self.schema.patterns.holds(b, kind) {
            return None;
        }
        let (a, b) = (self.names(a, kind), self.names(b, kind));
        let within = |own: &Names<'_>, other: &Names<'_>| {
            own.single.iter().copied().find(|number| {
                other.single.binary_search(number).is_ok()
                    || other.open.iter().any(|class| class.contains(self.numbered[*number]))
            })
        };
        let name = within(&a, &b)
            .or_else(|| within(&b, &a))
            .map(|number| format!("\"{}\"", self.numbered[number].local));
        name.or_else(|| {
            a.open
                .iter()
                .any(|own| b.open.iter().any(|other| own.overlaps(other)))
                .then(|| "with a wildcard".into())
        })
    }

    fn names(&mut self, id: Id, kind: u16) -> Rc<Names<'s>> {
        if let Some(names) = self.names.get(&(id, kind)) {
            return names.clone();
        }
        let (schema, mut names) = (self.schema, Names::default());
        let (parts, class): (&[Id], _) = match schema.patterns[id] {
            Pattern::Choice(ref options) => (options, None),
            Pattern::Group(a, b) | Pattern::Interleave(a, b) => (&[a, b], None),
            Pattern::OneOrMore(inner) => (&[inner], None),
            Pattern::Element(index) => (&[], Some(&schema.elements[index].names)),
            Pattern::Attribute(index) => (&[], Some(&schema.attributes[index].names)),
            _ => (&[], None),
        };
        names.open.extend(class.filter(|class| class.is_open()));
        for name in class.into_iter().flat_map(NameClass::names) {
            names.single.push(*self.numbers.entry(name).or_insert_with(|| {
                self.numbered.push(name);
                self.numbered.len() - 1
            }));
        }
        for &part in parts.iter().filter(|&&part| schema.patterns.holds(part, kind)) {
            let own = self.names(part, kind);
            names.single.extend(&own.single);
            names.open.extend(&own.open);
        }
        names.single.sort();
        names.single.dedup();
        names.open.sort_by_key(|&class| std::ptr::from_ref(class));
        names.open.dedup_by_key(|class| std::ptr::from_ref(*class));
        self.names.entry((id, kind)).or_insert(Rc::new(names)).clone()
    }
}
