//! Character and entity references, in text and in attribute values.

use std::rc::Rc;

use super::{Parser, Stop};
use crate::chars::{builtin_reference, iso_entity};
use crate::dtd::split_reference;
use crate::tree::Slice;
use crate::{Fault, Kind, is_char};

enum Replacement {
    Literal(String),
    /// The text of an internal entity, which may hold markup and further references.
    Parsed(Rc<str>),
    Unread,
}

impl Parser<'_> {
    pub(super) fn reference(&mut self, raw: &str, at: usize) -> Result<(), Stop> {
        self.require_element(at)?;
        let (name, _) = split_reference(&raw[1..]).ok_or((at, Fault::BareAmpersand))?;
        let span = at..at + raw.len();
        match self.look_up(name).map_err(|fault| (at, fault))? {
            Replacement::Literal(text) => {
                let value = self.store(&text);
                self.push(Kind::Escaped, span, value);
            }
            Replacement::Unread => {
                let name = (at + 1..span.end - 1).into();
                self.push(Kind::Unread, span, Slice::default()).name.qualified = name;
            }
            Replacement::Parsed(text) => {
                let base = self.store(&text).range().start;
                let outer = self.origin.clone();
                self.origin.get_or_insert(span);
                self.entities.push(name.into());
                self.content(&text, base, usize::MAX).map_err(|(_, fault)| (at, fault))?;
                self.entities.pop();
                self.origin = outer;
            }
        }
        Ok(())
    }

    /// The normalised value of the attribute text `raw`, which lies at `at`.
    pub(super) fn attribute_value(&mut self, raw: &str, at: usize) -> Result<Slice, Stop> {
        if !raw.bytes().any(|byte| byte < b' ' || byte == b'&' || byte == b'<') {
            return Ok((at..at + raw.len()).into());
        }
        let mut value = String::with_capacity(raw.len());
        self.expand_value(raw, &mut value).map_err(|(offset, fault)| (at + offset, fault))?;
        Ok(self.store(&value))
    }

    fn expand_value(&mut self, raw: &str, value: &mut String) -> Result<(), Stop> {
        let mut rest = raw;
        while let Some(c) = rest.chars().next() {
            let at = raw.len() - rest.len();
            rest = &rest[c.len_utf8()..];
            match c {
                '<' => return Err((at, Fault::BareLessThan)),
                '\r' if rest.starts_with('\n') => {}
                '\r' | '\n' | '\t' => value.push(' '),
                '&' => {
                    let name;
                    (name, rest) = split_reference(rest).ok_or((at, Fault::BareAmpersand))?;
                    match self.look_up(name).map_err(|fault| (at, fault))? {
                        Replacement::Literal(text) => value.push_str(&text),
                        Replacement::Unread => value.extend(["&", name, ";"]),
                        Replacement::Parsed(text) => {
                            self.entities.push(name.into());
                            self.expand_value(&text, value).map_err(|(_, fault)| (at, fault))?;
                            self.entities.pop();
                        }
                    }
                }
                _ => value.push(c),
            }
        }
        Ok(())
    }

    fn look_up(&mut self, name: &str) -> Result<Replacement, Fault> {
        match builtin_reference(name) {
            Some(c) if is_char(c) => return Ok(Replacement::Literal(c.into())),
            _ if name.starts_with('#') => return Err(Fault::BadCharacterReference(name.into())),
            _ => {}
        }
        let unknown = || Fault::UnknownEntity(name.into());
        let dtd = self.dtd.as_ref().ok_or_else(unknown)?;
        match dtd.entities.get(name).cloned() {
            Some(_) if self.entities.iter().any(|open| open == name) => {
                Err(Fault::RecursiveEntity(name.into()))
            }
            Some(Some(text)) => self.spend(text.len()).map(|()| Replacement::Parsed(text)),
            Some(None) => Ok(Replacement::Unread),
            None if dtd.incomplete => {
                Ok(iso_entity(name).map_or(Replacement::Unread, |t| Replacement::Literal(t.into())))
            }
            None => Err(unknown()),
        }
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        let (depth, limits) = (self.entities.len(), self.limits);
        self.dtd.as_mut().map_or(Ok(()), |dtd| dtd.spend(bytes, depth, limits))
    }
}
