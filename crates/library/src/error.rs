//! Why something was not done.

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;

use crate::Role;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// Also the answer for whatever the actor may not know of.
    #[error("there is no such {0}")]
    NotFound(&'static str),
    #[error("sign in to do this")]
    SignIn,
    #[error("this needs the role of {0}")]
    Forbidden(Role),
    /// The actor knows of the book, and no role short of editor would let them read it.
    #[error("{0}")]
    Withheld(String),
    #[error("the name or the password is wrong")]
    WrongPassword,
    #[error("there have been too many attempts; try again in {} minutes", seconds / 60 + 1)]
    TooManyAttempts { seconds: i64 },
    #[error("several large exports are being made just now; try again in a minute")]
    Busy,
    #[error("someone has saved this since the version that you have was fetched")]
    Stale,
    #[error("the change would add {} to the book: {}", count(.0.len()), .0.first().map_or("", |first| &*first.message))]
    Invalid(Vec<Flaw>),
    /// The request makes no sense, or its input cannot be read.
    #[error("{0}")]
    Refused(String),
    /// The request clashes with what is stored.
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Unsupported(String),
    /// An outside service failed. The cause is for the operator.
    #[error("{0}")]
    Unavailable(String),
    #[error("the library's disk is full, so nothing was stored")]
    Full,
    /// The database or the bucket does not answer. The cause is for the operator.
    #[error("{0}")]
    Unreachable(String),
    #[error("the search index failed: {0}")]
    Index(String),
    /// The library itself is at fault.
    #[error("{0}")]
    Storage(String),
}

/// Nothing, if the actor may not have it or it is not there. A failure to find out stays an error.
pub fn if_allowed<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::NotFound(_) | Error::SignIn | Error::Forbidden(_) | Error::Withheld(_)) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}

fn count(errors: usize) -> String {
    if errors == 1 { "an error".into() } else { format!("{errors} errors") }
}

/// An error in a page that was sent, with its place there.
#[derive(Clone, Debug, PartialEq, Serialize, schemars::JsonSchema)]
pub struct Flaw {
    pub line: usize,
    pub column: usize,
    pub kind: &'static str,
    pub message: String,
}

impl Error {
    /// Whether the same request may well succeed later.
    pub(crate) fn is_passing(&self) -> bool {
        matches!(self, Self::Full | Self::Busy | Self::Unreachable(_))
    }

    pub(crate) fn at(path: &Path, cause: impl Display) -> Self {
        Self::Storage(format!("{}: {cause}", path.display()))
    }

    /// For a copy to `path`. What is being received says itself why it stopped.
    pub(crate) fn of_copy(path: &Path, cause: std::io::Error) -> Self {
        match cause.kind() {
            std::io::ErrorKind::StorageFull | std::io::ErrorKind::QuotaExceeded => Self::Full,
            _ => cause.downcast().unwrap_or_else(|cause| Self::at(path, cause)),
        }
    }

    /// For stored data that cannot be read back.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::Storage(format!("the library is damaged: {cause}"))
    }
}

impl From<pipeline::Error> for Error {
    fn from(error: pipeline::Error) -> Self {
        Self::Refused(error.0)
    }
}

impl From<publish::Error> for Error {
    fn from(error: publish::Error) -> Self {
        Self::Conflict(error.0)
    }
}

impl From<tantivy::TantivyError> for Error {
    fn from(error: tantivy::TantivyError) -> Self {
        Self::Index(error.to_string())
    }
}

impl From<directory::Error> for Error {
    fn from(error: directory::Error) -> Self {
        match error {
            directory::Error::Unavailable(cause) => Self::Unavailable(cause),
            directory::Error::Refused(cause) => Self::Refused(cause),
        }
    }
}
