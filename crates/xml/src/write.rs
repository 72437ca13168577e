//! Writing markup. Text and attribute values are always escaped.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use crate::is_char;

const HTML_VOID: [&str; 6] = ["br", "hr", "img", "input", "link", "meta"];

/// Builds XML or HTML. Nothing is indented unless asked for, since white space is text in TEI.
#[derive(Debug, Default)]
pub struct Writer {
    out: String,
    open: Vec<Cow<'static, str>>,
    in_tag: bool,
    html: bool,
}

impl Writer {
    /// A writer for a piece of XML.
    pub fn new() -> Self {
        Self::default()
    }

    /// A writer that has written the XML declaration.
    pub fn document() -> Self {
        Self { out: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(), ..Self::default() }
    }

    /// A writer for HTML, in which only void elements close themselves.
    pub fn html() -> Self {
        Self { html: true, ..Self::default() }
    }

    pub fn start(&mut self, name: impl Into<Cow<'static, str>>) -> &mut Self {
        let name = name.into();
        self.raw("<").out.push_str(&name);
        self.open.push(name);
        self.in_tag = true;
        self
    }

    /// Adds an attribute to the tag just started.
    pub fn attribute(&mut self, name: &str, value: impl Display) -> &mut Self {
        debug_assert!(self.in_tag, "the attribute {name} follows content");
        self.out.extend([" ", name, "=\""]);
        // Writing to a string cannot fail.
        let _ = write!(Escaped { out: &mut self.out, quoted: true }, "{value}");
        self.out.push('"');
        self
    }

    /// Adds an attribute if there is a value.
    pub fn optional(&mut self, name: &str, value: Option<impl Display>) -> &mut Self {
        match value {
            Some(value) => self.attribute(name, value),
            None => self,
        }
    }

    /// Writes text. A character that XML forbids becomes U+FFFD.
    pub fn text(&mut self, text: &str) -> &mut Self {
        if !text.is_empty() {
            let _ = Escaped { out: &mut self.raw("").out, quoted: false }.write_str(text);
        }
        self
    }

    /// Writes markup as it is. It must come from a writer, a parsed source or a constant.
    pub fn raw(&mut self, markup: &str) -> &mut Self {
        if std::mem::take(&mut self.in_tag) {
            self.out.push('>');
        }
        self.out.push_str(markup);
        self
    }

    /// Closes the innermost element.
    pub fn end(&mut self) -> &mut Self {
        let Some(name) = self.open.pop() else { return self };
        if self.in_tag && (!self.html || HTML_VOID.contains(&&*name)) {
            self.in_tag = false;
            self.out.push_str("/>");
        } else {
            self.raw("</").out.extend([&*name, ">"]);
        }
        self
    }

    /// Writes an element that holds only `text`.
    pub fn element(&mut self, name: impl Into<Cow<'static, str>>, text: &str) -> &mut Self {
        self.start(name).text(text).end()
    }

    /// Writes a processing instruction whose data are the attributes that `attributes` adds.
    pub fn instruction(&mut self, target: &str, attributes: impl FnOnce(&mut Self)) -> &mut Self {
        self.raw("<?").raw(target).in_tag = true;
        attributes(self);
        self.in_tag = false;
        self.raw("?>")
    }

    /// Begins a line, indented for the current depth.
    pub fn line(&mut self) -> &mut Self {
        self.indent(self.open.len())
    }

    /// Closes the innermost element on a line of its own.
    pub fn end_line(&mut self) -> &mut Self {
        self.indent(self.open.len().saturating_sub(1)).end()
    }

    fn indent(&mut self, depth: usize) -> &mut Self {
        self.raw("\n").out.extend(std::iter::repeat_n("  ", depth));
        self
    }

    /// The markup so far, with open elements left open.
    pub fn into_open(mut self) -> String {
        self.raw("");
        self.out
    }

    /// The markup, with every element closed.
    pub fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.end();
        }
        self.out
    }
}

struct Escaped<'o> {
    out: &'o mut String,
    quoted: bool,
}

impl Write for Escaped<'_> {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        let plain = |byte: u8| byte >= b' ' && !matches!(byte, b'&' | b'<' | b'>' | b'"' | 0xEF);
        if text.bytes().all(plain) {
            self.out.push_str(text);
            return Ok(());
        }
        for c in text.chars() {
            match c {
                '&' => self.out.push_str("&amp;"),
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '\r' => self.out.push_str("&#13;"),
                '"' if self.quoted => self.out.push_str("&quot;"),
                '\n' if self.quoted => self.out.push_str("&#10;"),
                '\t' if self.quoted => self.out.push_str("&#9;"),
                _ if is_char(c) => self.out.push(c),
                _ => self.out.push(char::REPLACEMENT_CHARACTER),
            }
        }
        Ok(())
    }
}

/// `text` as the content of an element.
pub fn escape(text: &str) -> String {
    let mut out = Writer::new();
    out.text(text);
    out.finish()
}

/// For an element that was opened elsewhere. `name` is one that has been parsed or checked.
pub fn end_tag(name: &str) -> String {
    ["</", name, ">"].concat()
}
