//! Reading a large file event by event.

use std::io::{BufRead, Read};

use quick_xml::events::Event as Token;

use crate::chars::{builtin_reference, iso_entity};
use crate::tag::local;
use crate::{Decoder, Error, Fault, Limits, Position, Tag};

/// What a [`Stream`] meets. An empty element gives a start and an end.
#[derive(Debug)]
pub enum Event<'t> {
    Start(Tag<'t>),
    End(&'t str),
    /// A piece of text; one run of text may come in several.
    Text(&'t str),
}

/// A reader for machine-written files, which ignores namespaces: repositories drop and rewrite
/// them freely.
#[derive(Debug)]
pub struct Stream<R> {
    reader: quick_xml::Reader<Decoder<R>>,
    unchecked: &'static str,
}

impl<R: Read> Stream<R> {
    pub fn new(source: R) -> Self {
        let mut reader = quick_xml::Reader::from_reader(Decoder::new(source));
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, unchecked: "" }
    }

    /// Reads one very frequent element more quickly. Its attribute syntax is left to the caller, who
    /// must then notice when what it needs is missing.
    pub fn trusting(self, element: &'static str) -> Self {
        Self { unchecked: element, ..self }
    }

    /// See [`Decoded::guessed`](crate::Decoded::guessed).
    pub fn guessed(&self) -> Option<Position> {
        self.reader.get_ref().guessed()
    }

    /// Gives every event to `visit`. A fault that it returns is placed at the current position.
    pub fn read(
        &mut self,
        mut visit: impl FnMut(Event<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        let mut buffer = Vec::new();
        let mut open = Open::default();
        loop {
            buffer.clear();
            self.reader.get_mut().pending = 0;
            let step = match self.reader.read_event_into(&mut buffer) {
                Ok(Token::Eof) if open.depth == 0 && !open.root.is_empty() => return Ok(()),
                Ok(token @ (Token::Start(_) | Token::End(_))) => open
                    .dispatch(&token, self.unchecked, &mut visit)
                    .and_then(|()| self.leaves(open.depth, &mut visit)),
                Ok(token) => open.dispatch(&token, self.unchecked, &mut visit),
                Err(error) => Err(error.into()),
            };
            step.map_err(|fault| self.reader.get_ref().error(fault))?;
        }
    }

    /// Takes the trusted elements that come next and hold only plain text, straight from the decoder.
    /// Between two tags the tokenizer has nothing in hand, and does not miss them.
    #[inline]
    fn leaves(
        &mut self,
        depth: usize,
        visit: &mut impl FnMut(Event<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (name, decoder) = (self.unchecked, self.reader.get_mut());
        while depth > 0
            && let Some((attributes, text, length)) = leaf(decoder.unread(), name)
        {
            let tag = Tag { name, attributes };
            let visited = visit(Event::Start(tag))
                .and_then(|()| visit(Event::Text(text)))
                .and_then(|()| visit(Event::End(name)));
            decoder.consume(length);
            visited?;
        }
        Ok(())
    }
}

/// The attributes, text and length of the element `name` that `source` begins with, if it is a plain one.
#[inline]
fn leaf<'t>(source: &'t str, name: &str) -> Option<(&'t str, &'t str, usize)> {
    let rest = source
        .strip_prefix('<')?
        .strip_prefix(name)
        .filter(|rest| rest.starts_with(' ') && !name.is_empty())?;
    let (attributes, rest) = rest.split_at(memchr::memchr2(b'>', b'<', rest.as_bytes())?);
    let rest = rest.strip_prefix('>').filter(|_| attributes.ends_with('"'))?;
    // With no second `>` before the end tag, the first cannot have been within a value.
    let (text, rest) =
        rest.split_at(rest.bytes().position(|byte| matches!(byte, b'<' | b'>' | b'&'))?);
    let rest = rest.strip_prefix("</")?.strip_prefix(name)?.strip_prefix('>')?;
    Some((attributes, text, source.len() - rest.len()))
}

#[derive(Default)]
struct Open {
    root: String,
    depth: usize,
}

impl Open {
    #[inline]
    fn dispatch(
        &mut self,
        token: &Token<'_>,
        unchecked: &str,
        visit: &mut impl FnMut(Event<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        match token {
            Token::Start(start) | Token::Empty(start) => {
                let tag = Tag::new(start.name().0, start.attributes_raw());
                if tag.name != unchecked && !tag.is_well_formed() {
                    return Err(Fault::BadAttribute);
                }
                if self.depth == 0 {
                    self.root = tag.name.to_owned();
                }
                Limits::default().check_depth(self.depth)?;
                visit(Event::Start(tag))?;
                if matches!(token, Token::Empty(_)) {
                    return visit(Event::End(tag.name));
                }
                self.depth += 1;
                Ok(())
            }
            Token::End(end) => {
                self.depth = self.depth.saturating_sub(1);
                visit(Event::End(local(end.name().0)))
            }
            Token::Text(text) => visit(Event::Text(text)),
            Token::CData(text) => visit(Event::Text(text)),
            Token::GeneralRef(name) => match builtin_reference(name) {
                Some(c) => visit(Event::Text(c.encode_utf8(&mut [0; 4]))),
                None => match iso_entity(name) {
                    Some(text) => visit(Event::Text(text)),
                    None => Err(Fault::UnknownEntity(name.to_string())),
                },
            },
            Token::Eof if self.root.is_empty() => Err(Fault::NoRoot),
            Token::Eof => Err(Fault::Unclosed(self.root.clone())),
            Token::Comment(_) | Token::Decl(_) | Token::PI(_) | Token::DocType(_) => Ok(()),
        }
    }
}
