//! What is published from a TEI document. An [`Edition`] is the document with what its library
//! holds beside it, and every output is written from that.

pub mod address;
pub mod bibliography;
pub mod citation;
pub mod dts;
pub mod feed;
pub mod iiif;
pub mod oai;
pub mod picture;
pub mod rdf;

mod alto;
mod annotation;
mod archive;
mod edition;
mod epub;
mod format;
mod geojson;
mod hocr;
mod kml;
mod moment;
mod names;
mod page;
mod pdf;
mod portable;
mod records;
mod sheet;
mod site;
mod standoff;

pub use annotation::{Annotation, Shape, Subject};
pub use archive::Archive;
pub use catalog::inert;
pub use edition::{Change, Edition, Holding, Scan};
pub use format::Format;
pub use moment::Moment;
pub use records::{RecordFormat, SimpleArchive};
pub use site::{Assets, Site};

/// Why an output could not be made.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    fn of(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

/// Whether `node` is one of the elements that stand around a book's divisions.
fn holds_divisions(node: xml::Node<'_>) -> bool {
    matches!(tei::name_of(node), "TEI" | "TEI.2" | "text" | "group" | "front" | "body" | "back")
}

/// `tag` if it has the form of a language tag. Old files have such things as `ENG.` and `unk`.
fn language(tag: Option<&str>) -> Option<&str> {
    tag.filter(|tag| tei::is_language_tag(tag))
}
