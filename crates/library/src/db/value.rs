//! What goes into a statement and comes out of it, whichever the engine.

use std::borrow::Cow;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Integer,
    Text,
    Bytes,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) enum Value<'v> {
    /// PostgreSQL must be told what it stands in for.
    Null(Kind),
    Integer(i64),
    Text(Cow<'v, str>),
    Bytes(&'v [u8]),
}

impl Value<'_> {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Null(kind) => *kind,
            Self::Integer(_) => Kind::Integer,
            Self::Text(_) => Kind::Text,
            Self::Bytes(_) => Kind::Bytes,
        }
    }
}

pub(crate) trait ToValue {
    const KIND: Kind;
    fn value(&self) -> Result<Value<'_>>;
}

pub(crate) trait FromValue: Sized {
    fn of(value: &Value<'_>) -> Result<Self>;
}

fn unexpected() -> Error {
    Error::damaged("a column holds the wrong kind of value")
}

macro_rules! integers {
    ($($name:ty),+) => {$(
        impl ToValue for $name {
            const KIND: Kind = Kind::Integer;
            fn value(&self) -> Result<Value<'_>> {
                Ok(Value::Integer((*self).into()))
            }
        }

        impl FromValue for $name {
            fn of(value: &Value<'_>) -> Result<Self> {
                let Value::Integer(own) = *value else { return Err(unexpected()) };
                own.try_into().map_err(Error::damaged)
            }
        }
    )+};
}
integers!(i64, i32, u32);

/// It is 0 or 1, so a statement tests it with `= 1`.
impl ToValue for bool {
    const KIND: Kind = Kind::Integer;
    fn value(&self) -> Result<Value<'_>> {
        Ok(Value::Integer((*self).into()))
    }
}

impl FromValue for bool {
    fn of(value: &Value<'_>) -> Result<Self> {
        i64::of(value).map(|own| own != 0)
    }
}

impl ToValue for str {
    const KIND: Kind = Kind::Text;
    fn value(&self) -> Result<Value<'_>> {
        // PostgreSQL has no NUL, and an address can hold one.
        Ok(Value::Text(if self.contains('\0') {
            self.replace('\0', "\u{FFFD}").into()
        } else {
            self.into()
        }))
    }
}

impl ToValue for String {
    const KIND: Kind = Kind::Text;
    fn value(&self) -> Result<Value<'_>> {
        self.as_str().value()
    }
}

impl FromValue for String {
    fn of(value: &Value<'_>) -> Result<Self> {
        if let Value::Text(own) = value { Ok(Self::from(&**own)) } else { Err(unexpected()) }
    }
}

impl ToValue for Vec<u8> {
    const KIND: Kind = Kind::Bytes;
    fn value(&self) -> Result<Value<'_>> {
        Ok(Value::Bytes(self))
    }
}

impl FromValue for Vec<u8> {
    fn of(value: &Value<'_>) -> Result<Self> {
        if let Value::Bytes(own) = value { Ok(own.to_vec()) } else { Err(unexpected()) }
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    const KIND: Kind = T::KIND;
    fn value(&self) -> Result<Value<'_>> {
        T::value(self)
    }
}

impl<T: ToValue> ToValue for Option<T> {
    const KIND: Kind = T::KIND;
    fn value(&self) -> Result<Value<'_>> {
        self.as_ref().map_or(Ok(Value::Null(T::KIND)), T::value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn of(value: &Value<'_>) -> Result<Self> {
        if let Value::Null(_) = value { Ok(None) } else { T::of(value).map(Some) }
    }
}

/// A value that is kept in a column as JSON.
pub(crate) struct Json<T>(pub T);

impl<T: Serialize> ToValue for Json<T> {
    const KIND: Kind = Kind::Text;
    fn value(&self) -> Result<Value<'_>> {
        Ok(Value::Text(serde_json::to_string(&self.0).map_err(Error::damaged)?.into()))
    }
}

impl<T: DeserializeOwned> FromValue for Json<T> {
    fn of(value: &Value<'_>) -> Result<Self> {
        let Value::Text(text) = value else { return Err(unexpected()) };
        serde_json::from_str(text).map(Self).map_err(Error::damaged)
    }
}

/// A count or a page number as a parameter.
pub(crate) fn int(value: usize) -> i64 {
    value.try_into().unwrap_or(i64::MAX)
}

pub(crate) struct Row<'r>(pub(super) Vec<Value<'r>>);

impl Row<'_> {
    pub fn get<T: FromValue>(&self, column: usize) -> Result<T> {
        T::of(self.0.get(column).ok_or_else(unexpected)?)
    }

    pub fn json<T: DeserializeOwned>(&self, column: usize) -> Result<T> {
        self.get(column).map(|Json(value)| value)
    }

    pub fn size(&self, column: usize) -> Result<usize> {
        self.get::<i64>(column).map(|value| value.max(0) as usize)
    }

    /// A value that is kept as its name.
    pub fn word<T: std::str::FromStr<Err = String>>(&self, column: usize) -> Result<T> {
        self.get::<String>(column)?.parse().map_err(Error::damaged)
    }
}

/// The values of `?1`, `?2` and so on.
pub(crate) trait Parameters {
    fn values(&self) -> Result<Vec<Value<'_>>>;
}

impl Parameters for () {
    fn values(&self) -> Result<Vec<Value<'_>>> {
        Ok(Vec::new())
    }
}

impl<T: ToValue, const N: usize> Parameters for [T; N] {
    fn values(&self) -> Result<Vec<Value<'_>>> {
        self.iter().map(T::value).collect()
    }
}

impl Parameters for &Row<'_> {
    fn values(&self) -> Result<Vec<Value<'_>>> {
        Ok(self.0.clone())
    }
}

macro_rules! tuples {
    ($(($($name:ident $place:tt),+)),+) => {$(
        impl<$($name: ToValue),+> Parameters for ($($name,)+) {
            fn values(&self) -> Result<Vec<Value<'_>>> {
                Ok(vec![$(self.$place.value()?),+])
            }
        }

        impl<$($name: FromValue),+> TryFrom<&Row<'_>> for ($($name,)+) {
            type Error = Error;
            fn try_from(row: &Row<'_>) -> Result<Self> {
                Ok(($(row.get($place)?,)+))
            }
        }
    )+};
}
tuples!(
    (A 0, B 1),
    (A 0, B 1, C 2),
    (A 0, B 1, C 2, D 3),
    (A 0, B 1, C 2, D 3, E 4),
    (A 0, B 1, C 2, D 3, E 4, F 5),
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6),
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
);
