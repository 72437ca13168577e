//! The datatypes of XML Schema 1.0, of RELAX NG itself and of its DTD compatibility library.

mod decimal;
mod describe;
mod expression;
mod lexical;
mod time;
pub(crate) mod uri;

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use expression::Expression;
pub(crate) use lexical::is_ncname;
use lexical::{Form, TYPES, Value};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const COMPATIBILITY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// What a value's meaning can depend on.
pub trait Context {
    /// The namespace of `prefix`; the empty prefix gives the default one.
    fn namespace(&self, prefix: &str) -> Option<String>;

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}

/// No prefix or entity is declared.
impl Context for () {
    fn namespace(&self, prefix: &str) -> Option<String> {
        prefix.is_empty().then(String::new)
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        false
    }
}

impl Context for xml::Node<'_> {
    fn namespace(&self, prefix: &str) -> Option<String> {
        self.resolve_prefix(prefix).map(String::from)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.document().has_unparsed_entity(name)
    }
}

impl<F: Fn(&str) -> Option<String>> Context for F {
    fn namespace(&self, prefix: &str) -> Option<String> {
        self(prefix)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Identity {
    Id,
    Reference,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Facet {
    Pattern(Expression),
    Length {
        least: usize,
        most: usize,
    },
    /// With the limit as written.
    Bound {
        upper: bool,
        inclusive: bool,
        limit: Value<'static>,
        text: String,
    },
    TotalDigits(usize),
    FractionDigits(usize),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Datatype {
    /// Its place in [`TYPES`].
    base: usize,
    takes_facets: bool,
    facets: Vec<Facet>,
}

impl Datatype {
    pub fn token() -> Self {
        Self { base: lexical::TOKEN, takes_facets: false, facets: Vec::new() }
    }

    pub fn named(library: &str, name: &str) -> Result<Self, String> {
        let has = |own: &str| match library {
            "" => matches!(own, "string" | "token"),
            COMPATIBILITY => own.starts_with("ID"),
            _ => true,
        };
        if !["", XSD, COMPATIBILITY].contains(&library) {
            return Err(format!("the library of datatypes \"{library}\" is not known"));
        }
        let base = TYPES.iter().position(|&(own, _)| own == name && has(own)).ok_or_else(|| {
            let names = TYPES.iter().map(|own| own.0);
            match crate::message::closest(name, names) {
                Some(close) if close == name => {
                    format!("the datatype \"{name}\" needs the library {XSD}")
                }
                Some(close) => {
                    format!("there is no datatype \"{name}\"; did you mean \"{close}\"?")
                }
                None => format!("there is no datatype \"{name}\""),
            }
        })?;
        Ok(Self { base, takes_facets: library == XSD, facets: Vec::new() })
    }

    pub fn name(&self) -> &'static str {
        TYPES[self.base].0
    }

    fn form(&self) -> Form {
        TYPES[self.base].1
    }

    pub fn identity(&self) -> Option<Identity> {
        match self.name() {
            "ID" => Some(Identity::Id),
            "IDREF" | "IDREFS" => Some(Identity::Reference),
            _ => None,
        }
    }

    /// Adds the parameter `name`.
    pub fn restrict(&mut self, name: &str, text: &str) -> Result<(), String> {
        let form = self.form();
        let count = |least| {
            let number =
                text.trim_matches(xml::is_space).parse().ok().filter(|&count| count >= least);
            number.ok_or_else(|| format!("{name} must be a whole number of at least {least}"))
        };
        let is_decimal = matches!(form, Form::Decimal | Form::Integer(..));
        let is_ordered = is_decimal
            || matches!(form, Form::Float | Form::Double | Form::Moment(_) | Form::Duration);
        let has_length = !is_ordered && !matches!(form, Form::Boolean);
        let facet = match name {
            _ if !self.takes_facets => {
                return Err(format!(
                    "\"{}\" takes parameters only as an XML Schema datatype",
                    self.name()
                ));
            }
            "pattern" => Facet::Pattern(Expression::new(text)?),
            "length" if has_length => Facet::Length { least: count(0)?, most: count(0)? },
            "minLength" if has_length => {
                Facet::Length { least: count(0)?, most: u32::MAX as usize }
            }
            "maxLength" if has_length => Facet::Length { least: 0, most: count(0)? },
            "totalDigits" if is_decimal => Facet::TotalDigits(count(1)?),
            "fractionDigits" if is_decimal => Facet::FractionDigits(count(0)?),
            "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive" if is_ordered => {
                Facet::Bound {
                    upper: name.starts_with("max"),
                    inclusive: name.ends_with("Inclusive"),
                    limit: self.value_of(text, &())?,
                    text: text.trim().into(),
                }
            }
            _ => return Err(format!("\"{}\" has no parameter \"{name}\"", self.name())),
        };
        self.facets.push(facet);
        Ok(())
    }

    fn value_of(&self, text: &str, context: &dyn Context) -> Result<Value<'static>, String> {
        let normal = self.form().normalise(text);
        let value = self.form().parse(&normal, context).map(Value::into_owned);
        value.ok_or_else(|| format!("\"{text}\" is not a valid {}", self.name()))
    }

    pub fn allows(&self, text: &str, context: &dyn Context) -> bool {
        let text = self.form().normalise(text);
        let Some(value) = self.form().parse(&text, context) else { return false };
        self.facets.iter().all(|facet| match (facet, &value) {
            (Facet::Pattern(expression), _) => expression.matches(&text),
            (Facet::Length { least, most }, _) => {
                self.form().length(&value).is_none_or(|length| (*least..=*most).contains(&length))
            }
            (Facet::Bound { upper, inclusive, limit, .. }, _) => {
                let inside = if *upper { Ordering::Less } else { Ordering::Greater };
                value.compare(limit) == Some(inside) || (*inclusive && value == *limit)
            }
            (Facet::TotalDigits(most), Value::Decimal(number)) => number.total_digits() <= *most,
            (Facet::FractionDigits(most), Value::Decimal(number)) => {
                number.fraction_digits() <= *most
            }
            _ => true,
        })
    }
}

/// A value that a schema lists.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Literal {
    datatype: Datatype,
    value: Value<'static>,
    pub text: String,
}

impl Literal {
    pub fn new(datatype: &Datatype, text: String, context: &dyn Context) -> Result<Self, String> {
        Ok(Self {
            datatype: datatype.clone(),
            value: datatype.value_of(&text, context)?,
            text: datatype.form().normalise(&text).into(),
        })
    }

    pub fn equals(&self, text: &str, context: &dyn Context) -> bool {
        let form = self.datatype.form();
        form.parse(&form.normalise(text), context).is_some_and(|value| value == self.value)
    }

    pub fn identity(&self) -> Option<Identity> {
        self.datatype.identity()
    }
}
