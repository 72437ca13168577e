//! From the files that a library has to an encoded book: [`Sources`] finds out what the files are,
//! [`Encoder`] makes the TEI, and [`Job`] puts it in a folder with everything made from it.

mod adopt;
mod bag;
mod encode;
mod file;
mod folder;
mod gazetteers;
mod holding;
mod images;
mod job;
mod mets;
mod records;
mod report;
mod schema;
mod shelf;
mod sources;
mod survey;
mod versions;

use std::fmt::Display;
use std::path::Path;

pub use bag::Bag;
pub use encode::{Encoded, Encoder};
pub use file::{LARGEST_WHOLE, SourceFile, entries, natural_key, walk};
pub use folder::{contents, fragment_name, replace_file, replace_file_from, replace_folder, unzip};
pub use gazetteers::{Lists, load_model, threshold};
pub use holding::{first_words, holding_of};
pub use images::size_of;
pub use job::{Job, Outcome, book_names, write_batch_list};
pub use ocr::Size;
pub use records::{Arrival, Arrivals, Refusals};
pub use report::{LowPage, Report};
pub use schema::load_schema;
pub use shelf::{Shelf, Volume};
pub use sources::{Request, Sources, id_for, is_id};

/// What went wrong, beginning with the file and, where there is one, the place in it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

impl Error {
    pub fn new(path: impl AsRef<Path>, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", path.as_ref().display()))
    }

    pub fn xml(path: impl AsRef<Path>, error: xml::Error) -> Self {
        Self(format!("{}:{error}", path.as_ref().display()))
    }
}

impl From<publish::Error> for Error {
    fn from(error: publish::Error) -> Self {
        Self(error.0)
    }
}

/// Names the file in an error.
pub trait At<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error>;
}

impl<T> At<T> for std::io::Result<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|cause| {
            Error::new(path, cause.to_string().split(" (os error").next().unwrap_or_default())
        })
    }
}

impl<T> At<T> for Result<T, xml::Error> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|error| Error::xml(path, error))
    }
}
