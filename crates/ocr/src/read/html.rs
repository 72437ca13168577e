//! The tags and text of hOCR, which is seldom sound HTML or XML.
//!
//! Engines write recognised text unescaped, so a word may be `<!--` or `<?`. An HTML parser would
//! take the rest of the page for a comment, and an XML parser would refuse it. Here markup must be
//! complete to count as markup, and all else is text.

use std::borrow::Cow;
use std::io::Read;

use xml::{Decoder, Error, Fault};

/// No tag or comment is longer; one that seems to be is text.
const LONGEST_MARKUP: usize = 1 << 24;

/// The elements that may stand within a line. There, any other "tag" was printed on the page.
const PHRASES: &str = "a b big br del div em font i img ins p small span strike strong sub sup td tr tt u body html h1 h2 h3 h4";

pub(super) enum Token<'t> {
    Start { name: &'t str, attributes: &'t str, closed: bool },
    End(&'t str),
    Text(Cow<'t, str>),
}

/// Whatever takes the tokens.
pub(super) trait Sink {
    fn token(&mut self, token: Token<'_>) -> Result<(), Fault>;
    /// Whether text here would be recognised text.
    fn in_line(&self) -> bool;
}

enum Markup<'t> {
    Found(Option<Token<'t>>, usize),
    /// More of the file is needed to tell.
    Unfinished,
    None,
}

pub(super) fn scan(decoder: &mut Decoder<impl Read>, sink: &mut impl Sink) -> Result<(), Error> {
    let mut buffer = String::new();
    let mut position = decoder.position();
    loop {
        // Doubling what is held keeps the rescanning of one huge tag linear.
        let (wanted, mut finished) = (2 * buffer.len() + 1, false);
        while buffer.len() < wanted && !finished {
            let chunk = decoder.next_chunk()?;
            finished = chunk.is_empty();
            buffer.push_str(chunk);
        }
        let mut at = 0;
        while at < buffer.len() {
            let rest = &buffer[at..];
            let patient = !finished && rest.len() < LONGEST_MARKUP;
            let (token, length) = match markup(rest, sink.in_line()) {
                Markup::Found(token, length) => (token, length),
                Markup::Unfinished if patient => break,
                Markup::Unfinished | Markup::None => {
                    let length = match memchr::memchr(b'<', &rest.as_bytes()[1..]) {
                        Some(next) => next + 1,
                        None if patient => break,
                        None => rest.len(),
                    };
                    (Some(Token::Text(unescape(&rest[..length]))), length)
                }
            };
            let place = |fault| Error { position: position.after(&buffer.as_bytes()[..at]), fault };
            token.map_or(Ok(()), |token| sink.token(token)).map_err(place)?;
            at += length;
        }
        if finished {
            return Ok(());
        }
        position = position.after(&buffer.as_bytes()[..at]);
        buffer.drain(..at);
    }
}

/// Resolves only complete references: browsers would read the "&not" of "this&nothing" as one.
fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let mut pieces = text.split('&');
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let piece = ["&", piece].concat();
        let (reference, rest) = piece.split_at(piece.find(';').map_or(0, |end| end + 1));
        let known =
            reference.starts_with("&#") || htmlize::ENTITIES.contains_key(reference.as_bytes());
        let resolved = if known { htmlize::unescape(reference) } else { reference.into() };
        result.extend([&*resolved, rest]);
    }
    result.into()
}

fn markup(text: &str, in_line: bool) -> Markup<'_> {
    let skip_to = |end: &str| match text.find(end) {
        Some(at) => Markup::Found(None, at + end.len()),
        None => Markup::Unfinished,
    };
    match text.as_bytes() {
        [b'<', rest @ ..] if rest.len() < 3 && !rest.contains(&b'>') => Markup::Unfinished,
        [b'<', b'!', b'-', b'-', rest @ ..] if in_line => match memchr::memchr(b'<', rest) {
            Some(next) if text[4..4 + next].contains("-->") => skip_to("-->"),
            Some(_) => Markup::None,
            None => Markup::Unfinished,
        },
        [b'<', b'!', b'-', b'-', ..] => skip_to("-->"),
        [b'<', b'!' | b'?', ..] if !in_line => skip_to(">"),
        [b'<', b'/', first, ..] | [b'<', first, ..] if first.is_ascii_alphabetic() => {
            tag(text, in_line)
        }
        _ => Markup::None,
    }
}

fn tag(text: &str, in_line: bool) -> Markup<'_> {
    let bytes = text.as_bytes();
    let start = if bytes[1] == b'/' { 2 } else { 1 };
    let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b":-_".contains(byte);
    let name_end = start + bytes[start..].iter().take_while(in_name).count();
    let name = text[start..name_end].rsplit(':').next().unwrap_or_default();
    match bytes.get(name_end) {
        None => return Markup::Unfinished,
        Some(byte) if !byte.is_ascii_whitespace() && !b"/>".contains(byte) => return Markup::None,
        _ if in_line
            && name != "span"
            && !PHRASES.split(' ').any(|known| known.eq_ignore_ascii_case(name)) =>
        {
            return Markup::None;
        }
        _ => {}
    }
    let mut at = name_end;
    loop {
        match bytes.get(at..) {
            Some([b'>', ..]) => break,
            Some([b'<', ..]) => return Markup::None,
            Some([b'=', quote @ (b'"' | b'\''), rest @ ..]) => match memchr::memchr(*quote, rest) {
                Some(length) => at += length + 3,
                None => return Markup::Unfinished,
            },
            Some([_, ..]) => at += 1,
            _ => return Markup::Unfinished,
        }
    }
    let attributes = &text[name_end..at];
    let token = match start {
        2 => Token::End(name),
        _ => Token::Start { name, attributes, closed: attributes.ends_with('/') },
    };
    Markup::Found(Some(token), at + 1)
}

/// The names and values in the inside of a start tag, quoted or not.
pub(super) fn attributes(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (before, after) = text.split_once('=')?;
        let after = after.trim_start();
        let value;
        (value, text) = match after.chars().next()? {
            quote @ ('"' | '\'') => after[1..].split_once(quote)?,
            _ => after.split_once(char::is_whitespace).unwrap_or((after, "")),
        };
        Some((before.split_whitespace().next_back().unwrap_or_default(), value))
    })
}
