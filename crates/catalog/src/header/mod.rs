//! The TEI header, which is where a book keeps its record.

mod read;
mod write;

pub use read::read_header;
pub use write::write_header;

/// What stands before the code of a vocabulary of subjects.
const SCHEMES: &str = "http://id.loc.gov/vocabulary/subjectSchemes/";
