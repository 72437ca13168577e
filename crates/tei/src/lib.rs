//! What Rubrica knows about TEI: how a document reads, where its pages fall, how markup is added
//! without disturbing it, and how it looks as HTML. P5, P4 and bare fragments are all accepted.

pub mod fragment;
pub mod html;

mod counting;
mod edit;
mod facsimile;
mod header;
mod index;
mod language;
mod pages;
mod printed;
mod reading;
mod register;
mod schema;
mod vocabulary;
mod word;
mod wrap;

pub use counting::{count, figure};
pub use edit::{Ids, Splices, reopening};
pub use facsimile::{Graphic, facs_target, image_url};
pub use header::{Summary, describes_agent};
pub use index::{Index, Mention, Name, Snippet, date_value, fold, is_accent, whole_names};
pub use language::{is_language_tag, is_unspaced, language_name, language_tag, runs_leftward};
pub use pages::{PageBreak, Pages};
pub use printed::{Printed, printed_words};
pub use reading::{Passage, ReadingText};
pub use register::{Coordinates, Entry, extend_register, read_register, write_register};
pub use schema::{DEFAULT_SCHEMA, USUAL_NAMES, default_schema};
pub use vocabulary::{NameKind, Role, is_tei, language_of, name_of, role};
pub use word::{Rect, Word};
pub use wrap::{Markup, Wrapper};

/// The namespace of TEI P5.
pub const NAMESPACE: &str = "http://www.tei-c.org/ns/1.0";

/// The signs with which printers and OCR engines divide a word.
pub const HYPHENS: [char; 5] = ['-', '¬', '‐', '⸗', '\u{AD}'];

/// The value of `resp` on a tag that nobody has checked.
pub const UNCHECKED: &str = "#rubrica";

/// The most pages that a book may have.
pub const MOST_PAGES: usize = 50_000;
