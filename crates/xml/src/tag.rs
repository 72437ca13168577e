//! The inside of a start tag.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem::Finder;

use crate::chars::is_space;

/// Where one attribute lies in the text after an element's name.
pub(crate) struct RawAttribute {
    pub name: Range<usize>,
    pub value: Range<usize>,
}

/// Walks `name="value"` pairs; an error is the offset at which the syntax breaks.
///
/// quick-xml has such an iterator too, but it gives no offsets, and attributes are nine tenths of
/// an OCR file: this loop is where most of the reading time goes.
pub(crate) struct RawAttributes<'t> {
    bytes: &'t [u8],
    at: usize,
}

impl<'t> RawAttributes<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { bytes: text.as_bytes(), at: 0 }
    }

    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.bytes.get(self.at).is_some_and(|&byte| wanted(byte)) {
            self.at += 1;
        }
    }

    #[inline]
    fn pair(&mut self) -> Option<RawAttribute> {
        let start = self.at;
        self.skip(|byte| byte > b' ' && byte != b'=');
        let name = start..self.at;
        self.skip(|byte| byte <= b' ');
        self.bytes.get(self.at).filter(|&&byte| byte == b'=')?;
        self.at += 1;
        self.skip(|byte| byte <= b' ');
        let quote = *self.bytes.get(self.at).filter(|byte| matches!(byte, b'"' | b'\''))?;
        self.at += 1;
        let start = self.at;
        self.skip(|byte| byte != quote);
        self.bytes.get(self.at)?;
        self.at += 1;
        Some(RawAttribute { name, value: start..self.at - 1 })
    }
}

impl Iterator for RawAttributes<'_> {
    type Item = Result<RawAttribute, usize>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let before = self.at;
        self.skip(|byte| is_space(byte.into()));
        if self.at >= self.bytes.len() {
            return None;
        }
        let separated = self.at > before || before == 0;
        let pair = if separated { self.pair() } else { None };
        Some(pair.ok_or_else(|| std::mem::replace(&mut self.at, self.bytes.len())))
    }
}

/// The value of `name="…"` in the data of a processing instruction.
pub fn pseudo_attribute<'t>(data: &'t str, name: &str) -> Option<Cow<'t, str>> {
    Tag::new("", data).get(name)
}

/// A start tag in a [`Stream`](crate::Stream). Names come without their prefixes.
#[derive(Clone, Copy, Debug)]
pub struct Tag<'t> {
    pub name: &'t str,
    pub(crate) attributes: &'t str,
}

impl<'t> Tag<'t> {
    pub(crate) fn new(name: &'t str, attributes: &'t str) -> Self {
        Self { name: local(name), attributes }
    }

    /// Names and values as they are written, with prefixes and references left in.
    #[inline]
    pub fn raw_attributes(self) -> impl Iterator<Item = (&'t str, &'t str)> {
        let pairs = RawAttributes::new(self.attributes).map_while(Result::ok);
        pairs.map(move |pair| (&self.attributes[pair.name], &self.attributes[pair.value]))
    }

    pub fn get(self, name: &str) -> Option<Cow<'t, str>> {
        let named = |key: &str| key.ends_with(name) && local(key) == name;
        let (_, value) = self.raw_attributes().find(|(key, _)| named(key))?;
        Some(htmlize::unescape_attribute(value))
    }

    /// The value of one attribute among many, as it is written. No value may hold its name.
    #[inline]
    pub fn seek(self, name: &Finder<'_>) -> Option<&'t str> {
        let starts = name
            .find_iter(self.attributes.as_bytes())
            .filter(|&at| self.attributes[..at].ends_with(is_space));
        let mut pairs = starts.filter_map(|at| {
            Self { attributes: &self.attributes[at..], ..self }.raw_attributes().next()
        });
        pairs.find(|(key, _)| key.len() == name.needle().len()).map(|(_, value)| value)
    }

    pub(crate) fn is_well_formed(self) -> bool {
        RawAttributes::new(self.attributes).all(|pair| pair.is_ok())
    }
}

#[inline]
pub(crate) fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}
