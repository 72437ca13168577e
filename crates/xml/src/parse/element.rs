//! Tags, attributes and namespaces.

use std::ops::Range;

use super::{Open, Parser, Stop};
use crate::tag::RawAttributes;
use crate::tree::{AttributeData, Name, Slice};
use crate::{Fault, Kind, Position, XML_NAMESPACE, is_name_char, is_name_start, is_space};

/// Whether `text` begins with a `<` that cannot have been meant as markup.
pub(super) fn is_bare_less_than(text: &str) -> bool {
    text.strip_prefix('<')
        .is_some_and(|rest| !rest.starts_with(|c| is_name_start(c) || "/!?".contains(c)))
}

/// Checks a qualified name that lies at `at`.
#[inline]
fn qualified(text: &str, at: usize) -> Result<Name, Stop> {
    let mut prefix = 0;
    let mut first = true;
    for (offset, c) in text.char_indices() {
        if c == ':' && !first && prefix == 0 {
            (prefix, first) = (offset as u32 + 1, true);
        } else if c != ':' && if first { is_name_start(c) } else { is_name_char(c) } {
            first = false;
        } else {
            return Err((at, Fault::BadName(text.into())));
        }
    }
    if first {
        return Err((at, Fault::BadName(text.into())));
    }
    Ok(Name { qualified: (at..at + text.len()).into(), prefix, namespace: 0 })
}

impl Parser<'_> {
    pub(super) fn start(&mut self, raw: &str, at: usize, empty: bool) -> Result<(), Stop> {
        if is_bare_less_than(raw) {
            return Err((at, Fault::BareLessThan));
        } else if self.open.is_empty() && std::mem::replace(&mut self.rooted, true) {
            return Err((at, Fault::OutsideRoot));
        }
        self.limits.check_depth(self.open.len()).map_err(|fault| (at, fault))?;
        let body = &raw[1..raw.len() - 1 - usize::from(empty)];
        let name_end = body.bytes().position(|byte| byte <= b' ').unwrap_or(body.len());
        let (written, rest) = body.split_at(name_end);
        let mut name = qualified(written, at + 1)?;
        let span = at..at + raw.len();

        let open = Open { node: self.document.nodes.len() as u32, bindings: self.bindings.len() };
        let first = self.document.attributes.len();
        self.attributes(rest, at + 1 + name_end)?;
        self.default_attributes(written, first, &span)?;
        self.resolve_attributes(first, span.end)?;
        name.namespace = self.resolve(name).map_err(|fault| (span.end, fault))?;

        let attributes = (first..self.document.attributes.len()).into();
        let inner = self.origin.as_ref().map_or(span.end, |origin| origin.end);
        let node = self.push(Kind::Element, span, (inner..inner).into());
        (node.name, node.attributes, node.closed) = (name, attributes, empty);
        if empty {
            self.bindings.truncate(open.bindings);
        } else {
            self.open.push(open);
        }
        Ok(())
    }

    /// Closes the innermost element, unless it is one of the `floor` opened outside this entity.
    pub(super) fn end(&mut self, raw: &str, at: usize, floor: usize) -> Result<(), Stop> {
        let found = raw[2..raw.len() - 1].trim_end_matches(is_space);
        let Some(&Open { node, bindings }) = self.open[floor..].last() else {
            return Err((at, Fault::StrayEnd(found.into())));
        };
        if self.name_of(node) != found {
            let start = self.document.nodes[node as usize].span.range().start;
            let line = Position::of(self.document.source, start).line;
            let open = self.name_of(node).into();
            return Err((at, Fault::MismatchedEnd { found: found.into(), open, line }));
        }
        self.open.pop();
        self.bindings.truncate(bindings);
        let after = self.document.nodes.len() as u32;
        let data = &mut self.document.nodes[node as usize];
        (data.after, data.closed) = (after, true);
        if !data.expanded {
            (data.content.end, data.span.end) = (at as u32, (at + raw.len()) as u32);
        }
        Ok(())
    }

    fn attributes(&mut self, text: &str, base: usize) -> Result<(), Stop> {
        for (count, pair) in RawAttributes::new(text).enumerate() {
            let pair = pair.map_err(|offset| (base + offset, Fault::BadAttribute))?;
            let at = base + pair.name.start;
            if count >= self.limits.attributes {
                let what = "the number of attributes on an element";
                return Err((at, Fault::Limit { what, limit: self.limits.attributes }));
            }
            let name = qualified(&text[pair.name], at)?;
            let value = self.attribute_value(&text[pair.value.clone()], base + pair.value.start)?;
            self.add_attribute(name, value, at..base + pair.value.end + 1)?;
        }
        Ok(())
    }

    fn default_attributes(
        &mut self,
        element: &str,
        first: usize,
        tag: &Range<usize>,
    ) -> Result<(), Stop> {
        let Some(defaults) = self.dtd.as_ref().and_then(|dtd| dtd.defaults.get(element)) else {
            return Ok(());
        };
        let at_tag = |(_, fault)| (tag.start, fault);
        for (name, value) in defaults.clone() {
            let given = &self.document.attributes[first..];
            if given.iter().all(|other| self.document.str(other.name.qualified) != name) {
                self.spend(name.len() + value.len()).map_err(|fault| (tag.start, fault))?;
                let name = qualified(&name, self.store(&name).range().start).map_err(at_tag)?;
                let stored = self.store(&value).range().start;
                let value = self.attribute_value(&value, stored).map_err(at_tag)?;
                self.add_attribute(name, value, tag.clone())?;
            }
        }
        Ok(())
    }

    fn add_attribute(&mut self, name: Name, value: Slice, span: Range<usize>) -> Result<(), Stop> {
        let written = self.document.str(name.qualified);
        let declares = written == "xmlns" || written.starts_with("xmlns:");
        if declares {
            let Slice { start, end } = name.qualified;
            let prefix = Slice { start: if name.prefix == 0 { end } else { start + 6 }, end };
            let (bound, uri) = (self.document.str(prefix), self.document.str(value).to_owned());
            let reserved = bound == "xmlns" || (bound == "xml") != (uri == XML_NAMESPACE);
            if reserved || (uri.is_empty() && !bound.is_empty()) {
                let message = format!("{written} cannot be bound to \"{uri}\"");
                return Err((span.start, Fault::Syntax(message)));
            }
            let namespace = self.namespace_id(&uri);
            self.bindings.push((prefix, namespace));
        }
        let span = self.origin.clone().unwrap_or(span).into();
        self.document.attributes.push(AttributeData { name, value, span, declares });
        Ok(())
    }

    /// Prefixes are resolved last, since a declaration may follow the attribute that uses it.
    fn resolve_attributes(&mut self, first: usize, at: usize) -> Result<(), Stop> {
        for index in first..self.document.attributes.len() {
            let AttributeData { mut name, declares, .. } = self.document.attributes[index];
            if name.prefix > 0 && !declares {
                name.namespace = self.resolve(name).map_err(|fault| (at, fault))?;
                self.document.attributes[index].name = name;
            }
            let document = &self.document;
            let same = |other: &AttributeData| {
                (other.declares, other.name.namespace) == (declares, name.namespace)
                    && document.local(other.name) == document.local(name)
            };
            if document.attributes[first..index].iter().any(same) {
                return Err((at, Fault::RepeatedAttribute(document.str(name.qualified).into())));
            }
        }
        Ok(())
    }

    fn resolve(&self, name: Name) -> Result<u32, Fault> {
        let prefix = &self.document.str(name.qualified)[..name.prefix.saturating_sub(1) as usize];
        let bound = |(bound, _): &&(Slice, u32)| {
            bound.range().len() == prefix.len() && self.document.str(*bound) == prefix
        };
        match self.bindings.iter().rev().find(bound) {
            Some(&(_, namespace)) => Ok(namespace),
            None if prefix.is_empty() => Ok(0),
            None => Err(Fault::UnknownPrefix(prefix.into())),
        }
    }

    pub(super) fn namespace_id(&mut self, uri: &str) -> u32 {
        let namespaces = &mut self.document.namespaces;
        *self.namespace_ids.entry(uri.into()).or_insert_with(|| {
            namespaces.push(uri.into());
            namespaces.len() as u32 - 1
        })
    }
}
