//! RELAX NG, in both syntaxes, with the XML Schema datatypes.
//!
//! A [`Schema`] is compiled once and may be shared. A [`Matcher`] is fed the events of a document,
//! and at any point says what may come next. [`validate`] and [`Cursor`] drive it over a parsed
//! document. The method is that of James Clark's "An algorithm for RELAX NG validation", except that
//! open elements are kept on a stack and not in the patterns, so a derivative found at one depth
//! serves at all.

mod compile;
mod cursor;
mod datatype;
mod derivative;
mod matcher;
mod message;
mod name;
mod offer;
mod pattern;
mod restrictions;
mod schema;
mod syntax;
mod validate;

pub use cursor::Cursor;
pub use datatype::Context;
pub use matcher::{Expected, Matcher, Problem};
pub use name::Name;
pub use offer::{AttributeOffer, ElementOffer, ValueOffer, Values};
pub use schema::{Schema, SchemaError};
pub use validate::{Cut, Cuts, Diagnostic, Fault, validate, validate_part, validate_text};
