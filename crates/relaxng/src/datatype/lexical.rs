//! How the values of each datatype are written.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::LazyLock;

use base64::Engine;
use serde::{Deserialize, Serialize};

use super::decimal::Decimal;
use super::expression::Expression;
use super::time::{Duration, Moment};
use super::{Context, uri};

#[derive(Clone, Copy)]
pub(super) enum Form {
    String,
    Normalised,
    /// Collapsed text that passes a test.
    Token(fn(&str) -> bool),
    /// One or more of them.
    Tokens(fn(&str) -> bool),
    Entity,
    Entities,
    QName,
    Boolean,
    Decimal,
    /// With the least and the greatest.
    Integer(Option<i128>, Option<i128>),
    Float,
    Double,
    /// With its layout, in which letters stand for fields.
    Moment(&'static str),
    Duration,
    Base64,
    Hexadecimal,
}

const fn signed(bits: u32) -> Form {
    Form::Integer(Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(bits: u32) -> Form {
    Form::Integer(Some(0), Some((1 << bits) - 1))
}

/// The place of `token` in [`TYPES`].
pub(super) const TOKEN: usize = 0;

pub(super) const TYPES: [(&str, Form); 46] = [
    ("token", Form::Token(|_| true)),
    ("string", Form::String),
    ("normalizedString", Form::Normalised),
    ("untypedAtomic", Form::String),
    ("anyAtomicType", Form::String),
    ("language", Form::Token(is_language)),
    ("Name", Form::Token(is_name)),
    ("NCName", Form::Token(is_ncname)),
    ("NMTOKEN", Form::Token(is_name_token)),
    ("NMTOKENS", Form::Tokens(is_name_token)),
    ("ID", Form::Token(is_ncname)),
    ("IDREF", Form::Token(is_ncname)),
    ("IDREFS", Form::Tokens(is_ncname)),
    ("ENTITY", Form::Entity),
    ("ENTITIES", Form::Entities),
    ("anyURI", Form::Token(uri::is_valid)),
    ("QName", Form::QName),
    ("NOTATION", Form::QName),
    ("boolean", Form::Boolean),
    ("decimal", Form::Decimal),
    ("integer", Form::Integer(None, None)),
    ("nonPositiveInteger", Form::Integer(None, Some(0))),
    ("negativeInteger", Form::Integer(None, Some(-1))),
    ("nonNegativeInteger", Form::Integer(Some(0), None)),
    ("positiveInteger", Form::Integer(Some(1), None)),
    ("long", signed(64)),
    ("int", signed(32)),
    ("short", signed(16)),
    ("byte", signed(8)),
    ("unsignedLong", unsigned(64)),
    ("unsignedInt", unsigned(32)),
    ("unsignedShort", unsigned(16)),
    ("unsignedByte", unsigned(8)),
    ("float", Form::Float),
    ("double", Form::Double),
    ("dateTime", Form::Moment("Y-M-DTh:m:s")),
    ("date", Form::Moment("Y-M-D")),
    ("time", Form::Moment("h:m:s")),
    ("gYearMonth", Form::Moment("Y-M")),
    ("gYear", Form::Moment("Y")),
    ("gMonthDay", Form::Moment("--M-D")),
    ("gMonth", Form::Moment("--M")),
    ("gDay", Form::Moment("---D")),
    ("duration", Form::Duration),
    ("base64Binary", Form::Base64),
    ("hexBinary", Form::Hexadecimal),
];

/// RELAX NG and XML Schema 1.0 take their names from the editions of XML before the fifth, which
/// built them from letters, marks and digits of the Basic Multilingual Plane.
fn is_name_token(text: &str) -> bool {
    static OLD: LazyLock<Option<Expression>> = LazyLock::new(|| Expression::new(r"\c+").ok());
    !text.is_empty()
        && text.chars().all(xml::is_name_char)
        && (text.is_ascii() || OLD.as_ref().is_some_and(|old| old.matches(text)))
}

fn is_name(text: &str) -> bool {
    static OLD: LazyLock<Option<Expression>> = LazyLock::new(|| Expression::new(r"\i.*").ok());
    xml::is_name(text)
        && (text.is_ascii()
            || (is_name_token(text) && OLD.as_ref().is_some_and(|old| old.matches(text))))
}

pub(crate) fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        (1..=8).contains(&part.len())
            && part.bytes().all(|b| b.is_ascii_alphabetic() || (index > 0 && b.is_ascii_digit()))
    })
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Value<'t> {
    Text(Cow<'t, str>),
    QName(String, String),
    Boolean(bool),
    Decimal(Decimal),
    /// `None` is NaN, which in XML Schema equals itself.
    Float(Option<f64>),
    Moment(Moment),
    Duration(Duration),
    Bytes(Vec<u8>),
}

impl Value<'_> {
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::QName(namespace, local) => Value::QName(namespace, local),
            Self::Boolean(value) => Value::Boolean(value),
            Self::Decimal(value) => Value::Decimal(value),
            Self::Float(value) => Value::Float(value),
            Self::Moment(value) => Value::Moment(value),
            Self::Duration(value) => Value::Duration(value),
            Self::Bytes(value) => Value::Bytes(value),
        }
    }

    pub fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(a), Value::Decimal(b)) => Some(a.compare(b)),
            (Self::Float(Some(a)), Value::Float(Some(b))) => a.partial_cmp(b),
            (Self::Moment(a), Value::Moment(b)) => a.compare(b),
            (Self::Duration(a), Value::Duration(b)) => a.compare(b),
            _ => None,
        }
    }
}

fn float(text: &str, single: bool) -> Option<Option<f64>> {
    match text {
        "NaN" => Some(None),
        "INF" => Some(Some(f64::INFINITY)),
        "-INF" => Some(Some(f64::NEG_INFINITY)),
        _ if !text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) => None,
        _ if single => text.parse::<f32>().ok().map(|number| Some(number.into())),
        _ => text.parse().ok().map(Some),
    }
}

fn hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    text.as_bytes()
        .chunks(2)
        .map(|pair| Some((digit(pair[0])? * 16 + digit(*pair.get(1)?)?) as u8))
        .collect()
}

impl Form {
    pub fn normalise(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::String => text.into(),
            Self::Normalised => text.replace(xml::is_space, " ").into(),
            _ if text.bytes().all(|byte| byte > b' ') => text.into(),
            _ => xml::collapse(text),
        }
    }

    /// The value of normalised `text`.
    pub fn parse<'t>(self, text: &'t str, context: &dyn Context) -> Option<Value<'t>> {
        let text_if = |valid: bool| valid.then_some(Value::Text(text.into()));
        let is_entity = |name| is_ncname(name) && context.is_unparsed_entity(name);
        match self {
            Self::String | Self::Normalised => text_if(true),
            Self::Token(test) => text_if(test(text)),
            Self::Tokens(test) => text_if(text.split(' ').all(test)),
            Self::Entity => text_if(is_entity(text)),
            Self::Entities => text_if(text.split(' ').all(is_entity)),
            Self::QName => {
                let (prefix, local) = text
                    .split_once(':')
                    .filter(|(prefix, _)| is_ncname(prefix))
                    .unwrap_or(("", text));
                is_ncname(local).then_some(Value::QName(context.namespace(prefix)?, local.into()))
            }
            Self::Boolean => ["false", "0", "true", "1"]
                .iter()
                .position(|&word| word == text)
                .map(|index| Value::Boolean(index > 1)),
            Self::Decimal => Decimal::parse(text).map(Value::Decimal),
            Self::Integer(least, most) => {
                let number = Decimal::parse(text).filter(|_| !text.contains('.'))?;
                let size = text.parse().unwrap_or(if text.starts_with('-') {
                    i128::MIN
                } else {
                    i128::MAX
                });
                (least.unwrap_or(i128::MIN)..=most.unwrap_or(i128::MAX))
                    .contains(&size)
                    .then_some(Value::Decimal(number))
            }
            Self::Float => float(text, true).map(Value::Float),
            Self::Double => float(text, false).map(Value::Float),
            Self::Moment(layout) => Moment::parse(text, layout).map(Value::Moment),
            Self::Duration => Duration::parse(text).map(Value::Duration),
            Self::Base64 => base64::prelude::BASE64_STANDARD
                .decode(text.replace(' ', ""))
                .ok()
                .map(Value::Bytes),
            Self::Hexadecimal => hexadecimal(text).map(Value::Bytes),
        }
    }

    /// `None` for a QName, which any length suits.
    pub fn length(self, value: &Value<'_>) -> Option<usize> {
        match (self, value) {
            (Self::Tokens(_) | Self::Entities, Value::Text(text)) => Some(text.split(' ').count()),
            (_, Value::Text(text)) => Some(text.chars().count()),
            (_, Value::Bytes(bytes)) => Some(bytes.len()),
            _ => None,
        }
    }
}
