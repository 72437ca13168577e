//! What a matcher can say about its position, for menus and forms.

use crate::datatype::Identity;
use crate::derivative::Memo;
use crate::pattern::{Id, Pattern, holds};
use crate::{Matcher, Name};

#[derive(Clone, Debug, PartialEq)]
pub struct ElementOffer {
    pub name: Name,
    pub documentation: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AttributeOffer {
    pub name: Name,
    pub documentation: String,
    pub required: bool,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ValueOffer {
    pub value: String,
    pub documentation: String,
}

/// What an attribute, or an element that holds a value, may be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values {
    pub listed: Vec<ValueOffer>,
    /// The other values that are allowed, in words, such as "a whole number".
    pub described: Vec<String>,
    /// The names of those values' datatypes, such as `anyURI`.
    pub datatypes: Vec<&'static str>,
    /// Whether several may be given, with spaces between.
    pub several: bool,
}

impl Values {
    pub(crate) fn of(memo: &Memo, contents: &[Id]) -> Self {
        let mut values = Self::default();
        contents.iter().for_each(|&content| values.add(memo, content));
        values
    }

    fn add(&mut self, memo: &Memo, content: Id) {
        for leaf in memo.patterns.leaves(content, holds::TEXT | holds::TYPED, |_| [true, true]) {
            let description = match memo.patterns[leaf] {
                Pattern::Value(index) => {
                    let (literal, documentation) = &memo.schema.values[index];
                    self.listed.push(ValueOffer {
                        value: literal.text.clone(),
                        documentation: documentation.clone(),
                    });
                    continue;
                }
                Pattern::List(inner) => {
                    self.several |= memo.patterns.holds(inner, holds::GROUP | holds::REPETITION);
                    self.add(memo, inner);
                    continue;
                }
                Pattern::Data { datatype, except } => {
                    let (datatype, excepted) =
                        (&memo.schema.datatypes[datatype], Self::of(memo, &[except]));
                    self.datatypes.push(datatype.name());
                    let listed = excepted.listed.iter().map(|offer| format!("\"{}\"", offer.value));
                    let excepted: Vec<_> = listed.chain(excepted.described).collect();
                    match excepted.is_empty() {
                        true => datatype.describe(),
                        false => {
                            format!("{} other than {}", datatype.describe(), excepted.join(" or "))
                        }
                    }
                }
                _ => "any text".into(),
            };
            if !self.described.contains(&description) {
                self.described.push(description);
            }
        }
    }
}

impl Memo {
    /// The documentation of the first of `leaves` that has any.
    fn documentation(&self, leaves: &[Id]) -> String {
        let texts =
            leaves.iter().filter_map(|&leaf| self.declaration(leaf)).map(|own| &own.documentation);
        texts.into_iter().find(|text| !text.is_empty()).cloned().unwrap_or_default()
    }

    /// The names of the next leaves of `kind`, each with the leaves that have it.
    fn by_name(&mut self, rest: Id, kind: u16) -> Vec<(Name, crate::derivative::Leaves)> {
        let next = self.next(rest, kind);
        let names = self.names_of(&next);
        let with_leaves = |name: Name| {
            let id = self.name_id(&name.namespace, &name.local);
            (name, self.named(rest, kind, id))
        };
        names.into_iter().map(with_leaves).collect()
    }
}

impl Matcher {
    /// The elements that may begin here. Those that only a wildcard allows are not listed.
    pub fn elements(&self) -> Vec<ElementOffer> {
        let (rest, memo) = (self.rest(), &mut *self.memo.borrow_mut());
        let offers = memo.by_name(rest, holds::ELEMENT).into_iter();
        offers
            .map(|(name, leaves)| ElementOffer { name, documentation: memo.documentation(&leaves) })
            .collect()
    }

    pub fn allows_text(&self) -> bool {
        let rest = self.rest();
        !self.memo.borrow_mut().next(rest, holds::TEXT | holds::TYPED).is_empty()
    }

    /// Within a start tag, the attributes that may still be given.
    pub fn attributes(&self) -> Vec<AttributeOffer> {
        let (rest, memo) = (self.rest(), &mut *self.memo.borrow_mut());
        let (required, named) = (memo.lacking(rest, true), memo.by_name(rest, holds::ATTRIBUTE));
        let offer = |(name, leaves): (Name, crate::derivative::Leaves)| AttributeOffer {
            required: required.contains(&name),
            name,
            documentation: memo.documentation(&leaves),
            values: Values::of(
                memo,
                &leaves.iter().map(|&leaf| memo.content(leaf)).collect::<Vec<_>>(),
            ),
        };
        named.into_iter().map(offer).collect()
    }

    /// Whether the attribute last matched gives an id, or refers to some.
    pub(crate) fn identity(&self) -> Option<Identity> {
        let memo = self.memo.borrow();
        match memo.patterns[memo.content(self.matched)] {
            Pattern::Data { datatype, .. } => memo.schema.datatypes[datatype].identity(),
            Pattern::Value(index) => memo.schema.values[index].0.identity(),
            _ => None,
        }
    }
}
