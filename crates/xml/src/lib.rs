//! XML as Rubrica needs it: every node knows the bytes it came from, so an edit can leave all other
//! bytes alone. Nothing outside the given text is ever read.
//!
//! [`Document`] is the strict tree for TEI, records and schemas. [`Stream`] reads OCR files of any
//! size in constant memory. [`Writer`] is the only way markup is produced.

mod chars;
mod decode;
mod dtd;
mod error;
mod parse;
mod stream;
mod tag;
mod tree;
mod write;

pub use chars::{
    collapse, is_blank, is_char, is_name, is_name_char, is_name_start, is_ncname, is_space,
};
pub use decode::{Charset, Decoded, Decoder, decode};
pub use error::{Error, Fault, Lines, Position};
pub use parse::Limits;
pub use stream::{Event, Stream};
pub use tag::{Tag, pseudo_attribute};
pub use tree::{Attribute, Document, Kind, Node, NodeId};
pub use write::{Writer, end_tag, escape};

/// The namespace of the `xml:` prefix.
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
