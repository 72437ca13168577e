//! What can be wrong with a file, and where.

use std::fmt;

/// A place in a text. Both numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1 };

    /// The position of byte `offset` in `text`. For many look-ups, use [`Lines`].
    pub fn of(text: &str, offset: usize) -> Self {
        Lines::new(text).position(offset)
    }

    /// The position reached by reading the UTF-8 `bytes` from here.
    pub fn after(self, bytes: &[u8]) -> Self {
        match memchr::memrchr(b'\n', bytes) {
            Some(last) => Self {
                line: self.line + memchr::memchr_iter(b'\n', bytes).count(),
                column: 1 + characters(&bytes[last + 1..]),
            },
            None => Self { column: self.column + characters(bytes), ..self },
        }
    }
}

fn characters(utf8: &[u8]) -> usize {
    // Counting in bytes lets many be done at once. Some files are a single line.
    let count = |chunk: &[u8]| {
        chunk.iter().map(|&byte| u8::from(byte & 0xC0 != 0x80)).fold(0, u8::wrapping_add)
    };
    utf8.chunks(224).map(|chunk| usize::from(count(chunk))).sum()
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// The line starts of a text. LF, CRLF and a lone CR each end a line.
#[derive(Debug)]
pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        Self { text, starts: std::iter::once(0).chain(ends.map(|at| at + 1)).collect() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let line = self.starts.partition_point(|&start| start <= offset);
        let before = &self.text.as_bytes()[self.starts[line - 1]..offset];
        Position { line, column: 1 + characters(before) }
    }

    /// The text of line `number`, without its line end.
    pub fn line(&self, number: usize) -> &'t str {
        let start = |index| self.starts.get(index).copied().unwrap_or(self.text.len());
        self.text[start(number.saturating_sub(1))..start(number)].trim_end_matches(['\r', '\n'])
    }
}

/// A fault and its place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{position}: {fault}")]
pub struct Error {
    pub position: Position,
    pub fault: Fault,
}

/// Why a text cannot be read as XML.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the bytes here are not valid {0}; save the file as UTF-8 or declare its encoding")]
    Undecodable(&'static str),
    #[error("the encoding \"{0}\" is not known; save the file as UTF-8")]
    UnknownEncoding(String),
    #[error("the file cannot be read: {0}")]
    Unreadable(String),
    #[error("the character U+{:04X} is not allowed in XML", u32::from(*.0))]
    ForbiddenCharacter(char),
    #[error("\"&\" must be written \"&amp;\"")]
    BareAmpersand,
    #[error("\"<\" must be written \"&lt;\", unless it begins a tag")]
    BareLessThan,
    #[error("the entity \"&{0};\" is not declared; declare it or type the character itself")]
    UnknownEntity(String),
    #[error("\"&{0};\" is not a character that XML allows")]
    BadCharacterReference(String),
    #[error("the entity \"&{0};\" contains itself")]
    RecursiveEntity(String),
    #[error("\"{0}\" is not a valid name")]
    BadName(String),
    #[error("the prefix \"{0}\" is not declared")]
    UnknownPrefix(String),
    #[error("the attribute \"{0}\" is given twice")]
    RepeatedAttribute(String),
    #[error("an attribute must be written name=\"value\", with a space before it")]
    BadAttribute,
    #[error("found </{found}>, but <{open}> from line {line} is still open")]
    MismatchedEnd { found: String, open: String, line: usize },
    #[error("found </{0}>, which closes nothing")]
    StrayEnd(String),
    #[error("the file ends while <{0}> is still open; it may have been cut short")]
    Unclosed(String),
    #[error("there is no XML element in the file")]
    NoRoot,
    #[error("only comments may stand outside the root element")]
    OutsideRoot,
    #[error("{0}")]
    Syntax(String),
    #[error("{what} exceeds the limit of {limit}")]
    Limit { what: &'static str, limit: usize },
}

impl From<quick_xml::Error> for Fault {
    fn from(error: quick_xml::Error) -> Self {
        use quick_xml::errors::IllFormedError;
        match error {
            quick_xml::Error::IllFormed(IllFormedError::UnclosedReference) => Self::BareAmpersand,
            quick_xml::Error::IllFormed(cause) => Self::Syntax(cause.to_string()),
            quick_xml::Error::Syntax(cause) => Self::Syntax(cause.to_string()),
            quick_xml::Error::Io(cause) => Self::from(&*cause),
            other => Self::Syntax(other.to_string()),
        }
    }
}

impl From<&std::io::Error> for Fault {
    fn from(error: &std::io::Error) -> Self {
        let own = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        own.cloned().unwrap_or_else(|| Self::Unreadable(error.to_string()))
    }
}
