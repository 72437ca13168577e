//! Builds a [`Document`] from quick-xml's tokens, adding the well-formedness checks it leaves out.

mod element;
mod reference;

use std::ops::Range;

use quick_xml::events::Event as Token;

use crate::chars::first_forbidden;
use crate::dtd::Dtd;
use crate::tree::{Name, NodeData, Slice};
use crate::{
    Document, Error, Fault, Kind, Position, XML_NAMESPACE, is_blank, is_ncname, is_space,
    pseudo_attribute,
};

/// What a document may ask of the parser.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The size of the text.
    pub bytes: usize,
    /// Elements within elements.
    pub depth: usize,
    /// Attributes on one element.
    pub attributes: usize,
    /// All text produced by entities.
    pub entity_bytes: usize,
    /// Entities within entities.
    pub entity_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            bytes: 1 << 29,
            depth: 256,
            attributes: 512,
            entity_bytes: 1 << 24,
            entity_depth: 16,
        }
    }
}

impl Limits {
    /// Whether an element may open within `open` others.
    pub fn check_depth(self, open: usize) -> Result<(), Fault> {
        if open >= self.depth {
            return Err(Fault::Limit { what: "the nesting of elements", limit: self.depth });
        }
        Ok(())
    }

    /// Whether a text of `bytes` may be parsed.
    pub fn check_size(self, bytes: u64) -> Result<(), Fault> {
        if bytes > self.bytes as u64 {
            return Err(Fault::Limit {
                what: "the size of the file, in bytes,",
                limit: self.bytes,
            });
        }
        Ok(())
    }
}

impl<'s> Document<'s> {
    /// Parses a well-formed document within the default [`Limits`].
    pub fn parse(source: &'s str) -> Result<Self, Error> {
        match Self::parse_partly(source, Limits::default()) {
            (document, None) => Ok(document),
            (_, Some((offset, fault))) => {
                Err(Error { position: Position::of(source, offset), fault })
            }
        }
    }

    /// Parses up to the first fault, and gives what was read together with that fault's offset.
    pub fn parse_partly(source: &'s str, limits: Limits) -> (Self, Option<(usize, Fault)>) {
        let mut parser = Parser::new(source, limits);
        let stop = parser.document().err();
        let count = parser.document.nodes.len() as u32;
        for open in parser.open.iter().map(|open| open.node).chain([0]) {
            parser.document.nodes[open as usize].after = count;
        }
        (parser.document, stop)
    }
}

/// A fault at an offset of the source.
type Stop = (usize, Fault);

const NO_NAME: Name = Name { qualified: Slice { start: 0, end: 0 }, prefix: 0, namespace: 0 };

struct Open {
    node: u32,
    /// How many prefixes were bound before this element.
    bindings: usize,
}

struct Parser<'s> {
    document: Document<'s>,
    limits: Limits,
    dtd: Option<Dtd>,
    open: Vec<Open>,
    bindings: Vec<(Slice, u32)>,
    namespace_ids: rustc_hash::FxHashMap<String, u32>,
    /// The entities being expanded, outermost first.
    entities: Vec<String>,
    /// The outermost reference being expanded.
    origin: Option<Range<usize>>,
    rooted: bool,
}

impl<'s> Parser<'s> {
    fn new(source: &'s str, limits: Limits) -> Self {
        let mut parser = Self {
            document: Document {
                source,
                derived: String::new(),
                nodes: Vec::with_capacity(source.len().min(1 << 24) / 16),
                attributes: Vec::new(),
                namespaces: Vec::new(),
                unparsed_entities: Vec::new(),
            },
            limits,
            dtd: None,
            open: Vec::new(),
            bindings: Vec::new(),
            namespace_ids: Default::default(),
            entities: Vec::new(),
            origin: None,
            rooted: false,
        };
        parser.namespace_id("");
        let binding = (parser.store("xml"), parser.namespace_id(XML_NAMESPACE));
        parser.bindings.push(binding);
        parser.push(Kind::Document, 0..source.len(), Slice::default());
        parser
    }

    fn document(&mut self) -> Result<(), Stop> {
        let source = self.document.source;
        self.limits.check_size(source.len() as u64).map_err(|fault| (0, fault))?;
        let start = source.len() - source.trim_start_matches('\u{FEFF}').len();
        let forbidden = first_forbidden(source);
        let end = forbidden.map_or(source.len(), |(at, _)| at);
        match (self.content(&source[start..], start, end), forbidden) {
            (Err(stop), _) if stop.0 <= end => Err(stop),
            (_, Some((at, c))) => Err((at, Fault::ForbiddenCharacter(c))),
            _ if !self.rooted => Err((source.len(), Fault::NoRoot)),
            (result, None) => result,
        }
    }

    /// Parses `text`, which lies at `base` in the source or the store, until a token passes `end`.
    fn content(&mut self, text: &str, base: usize, end: usize) -> Result<(), Stop> {
        let mut reader = quick_xml::Reader::from_str(text);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        config.check_comments = true;
        let floor = self.open.len();
        loop {
            let start = reader.buffer_position() as usize;
            let token = reader.read_event().map_err(|error| {
                let at = reader.error_position() as usize;
                let bare = text.get(at..).is_some_and(element::is_bare_less_than);
                (base + at, if bare { Fault::BareLessThan } else { error.into() })
            })?;
            let raw = &text[start..reader.buffer_position() as usize];
            let at = base + start;
            if at + raw.len() > end {
                return Ok(());
            }
            match token {
                Token::Start(_) => self.start(raw, at, false)?,
                Token::Empty(_) => self.start(raw, at, true)?,
                Token::End(_) => self.end(raw, at, floor)?,
                Token::Text(_) => self.text(raw, at)?,
                Token::GeneralRef(_) => self.reference(raw, at)?,
                Token::CData(_) => {
                    self.require_element(at)?;
                    let value = self.normalised(&raw[9..raw.len() - 3], at + 9);
                    self.push(Kind::Escaped, at..at + raw.len(), value);
                }
                Token::Comment(_) => {
                    let span = at..at + raw.len();
                    self.push(Kind::Comment, span.clone(), (at + 4..span.end - 3).into());
                }
                Token::Decl(_) if start == 0 && self.origin.is_none() => declaration(raw, at)?,
                Token::PI(_) | Token::Decl(_) => self.instruction(raw, at)?,
                Token::DocType(_) if self.rooted || self.dtd.is_some() => {
                    return Err((at, Fault::Syntax("a DOCTYPE cannot stand here".into())));
                }
                Token::DocType(_) => {
                    let mut dtd = Dtd::parse(raw, self.limits).map_err(|fault| (at, fault))?;
                    self.document.unparsed_entities = std::mem::take(&mut dtd.unparsed);
                    self.dtd = Some(dtd);
                }
                Token::Eof => {
                    return match self.open[floor..].last() {
                        Some(open) => Err((at, Fault::Unclosed(self.name_of(open.node).into()))),
                        None => Ok(()),
                    };
                }
            }
        }
    }

    fn text(&mut self, raw: &str, at: usize) -> Result<(), Stop> {
        if self.open.is_empty() && !is_blank(raw) {
            let fault = if self.rooted { Fault::OutsideRoot } else { not_xml() };
            return Err((at + raw.len() - raw.trim_start_matches(is_space).len(), fault));
        }
        let special = memchr::memchr2(b'>', b'\r', raw.as_bytes()).is_some();
        if special && let Some(offset) = raw.find("]]>") {
            return Err((at + offset, Fault::Syntax("\"]]>\" must be written \"]]&gt;\"".into())));
        }
        let span = at..at + raw.len();
        let value = if special { self.normalised(raw, at) } else { span.clone().into() };
        let kind = if self.origin.is_some() { Kind::Escaped } else { Kind::Text };
        self.push(kind, span, value);
        Ok(())
    }

    fn instruction(&mut self, raw: &str, at: usize) -> Result<(), Stop> {
        let body = raw.get(2..raw.len() - 2).unwrap_or_default();
        let target = body.split(is_space).next().unwrap_or_default();
        if target.eq_ignore_ascii_case("xml") {
            let message = "the XML declaration must be the very first thing in the file";
            return Err((at, Fault::Syntax(message.into())));
        } else if !is_ncname(target) {
            return Err((at, Fault::BadName(target.into())));
        }
        let end = at + 2 + body.len();
        let data = end - body[target.len()..].trim_start_matches(is_space).len()..end;
        let node = self.push(Kind::Instruction, at..at + raw.len(), data.into());
        node.name.qualified = (at + 2..at + 2 + target.len()).into();
        Ok(())
    }

    fn require_element(&self, at: usize) -> Result<(), Stop> {
        if self.open.is_empty() { Err((at, Fault::OutsideRoot)) } else { Ok(()) }
    }

    /// `raw` with its line ends made LF. In an entity's text that has been done already.
    fn normalised(&mut self, raw: &str, at: usize) -> Slice {
        if self.origin.is_none() && raw.contains('\r') {
            self.store(&raw.replace("\r\n", "\n").replace('\r', "\n"))
        } else {
            (at..at + raw.len()).into()
        }
    }

    fn store(&mut self, text: &str) -> Slice {
        let start = self.document.source.len() + self.document.derived.len();
        self.document.derived.push_str(text);
        (start..start + text.len()).into()
    }

    fn name_of(&self, node: u32) -> &str {
        self.document.str(self.document.nodes[node as usize].name.qualified)
    }

    #[inline]
    fn push(&mut self, kind: Kind, span: Range<usize>, content: Slice) -> &mut NodeData {
        let index = self.document.nodes.len();
        self.document.nodes.push(NodeData {
            kind,
            expanded: self.origin.is_some(),
            closed: kind != Kind::Element,
            parent: self.open.last().map_or(0, |open| open.node),
            after: index as u32 + 1,
            span: self.origin.clone().unwrap_or(span).into(),
            content,
            name: NO_NAME,
            attributes: Slice::default(),
        });
        &mut self.document.nodes[index]
    }
}

fn not_xml() -> Fault {
    Fault::Syntax("this is not XML: text stands before the first element".into())
}

fn declaration(raw: &str, at: usize) -> Result<(), Stop> {
    let version = pseudo_attribute(&raw[5..raw.len() - 2], "version");
    if version.is_some_and(|version| version.starts_with("1.")) {
        return Ok(());
    }
    Err((at, Fault::Syntax("the XML declaration must give version=\"1.0\"".into())))
}
