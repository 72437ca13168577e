//! MODS. Versions 2 and 3 are read, and 3.8 is written.

mod read;
mod write;

pub(crate) use read::read;
pub use write::write;

pub const NAMESPACE: &str = "http://www.loc.gov/mods/v3";
pub const SCHEMA: &str = "https://www.loc.gov/standards/mods/v3/mods-3-8.xsd";
/// Says that a record has no ISBD punctuation, so that a full stop at the end of a value is its own.
const ORIGIN: &str = "Written by Rubrica, without ISBD punctuation";
