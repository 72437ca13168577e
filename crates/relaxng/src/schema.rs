//! A compiled schema.

use serde::{Deserialize, Serialize};
use xml::Position;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::datatype::{Datatype, Identity, Literal};
use crate::name::NameClass;
use crate::pattern::{Id, Patterns};
use crate::syntax::Loader;

/// Changes whenever the bytes of a compiled schema do.
const FORMAT: u64 = 1;

/// Why a schema cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{position}: {message}")]
pub struct SchemaError {
    pub file: String,
    pub position: Position,
    pub message: String,
}

/// An element or attribute of the schema.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub names: NameClass,
    pub content: Id,
    /// The pattern that stands for it.
    pub leaf: Id,
    pub documentation: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Schema {
    pub(crate) patterns: Patterns,
    pub(crate) start: Id,
    pub(crate) elements: Vec<Declaration>,
    pub(crate) attributes: Vec<Declaration>,
    pub(crate) datatypes: Vec<Datatype>,
    /// Each with its documentation.
    pub(crate) values: Vec<(Literal, String)>,
    /// The elements that can be reached from the start.
    pub(crate) used: Vec<usize>,
    pub(crate) usual: Vec<String>,
}

impl Schema {
    /// Compiles the file at `path`, in either syntax. `read` gives the text of that file and of
    /// those it includes, or why it cannot. It is never asked for a URL.
    pub fn load(
        path: &str,
        read: &mut dyn FnMut(&str) -> Result<String, String>,
    ) -> Result<Self, SchemaError> {
        let mut loader = Loader::new(read);
        let compiled = loader.root(path).and_then(|root| crate::compile::compile(&root));
        compiled.map_err(|flaw| loader.explain(flaw))
    }

    /// Compiles a schema that includes no other. `name` stands in errors.
    pub fn parse(name: &str, text: &str) -> Result<Self, SchemaError> {
        let mut text = Some(text.to_owned());
        Self::load(name, &mut |_| text.take().ok_or("this schema must be a single file".into()))
    }

    /// Names the elements and attributes that messages should suggest first, likeliest first.
    pub fn prefer(mut self, names: &[&str]) -> Self {
        self.usual = names.iter().map(|&name| name.into()).collect();
        self
    }

    /// Whether an attribute can be an `IDREF`, so that a change in one place can be an error in another.
    pub fn has_references(&self) -> bool {
        self.datatypes.iter().any(|datatype| datatype.identity() == Some(Identity::Reference))
    }

    /// The compiled form, for sending to a browser.
    pub fn to_bytes(&self) -> Vec<u8> {
        // Writing to a vector fails only for a sequence of unknown length, and there is none.
        let mut bytes = postcard::to_allocvec(self).unwrap_or_default();
        bytes.extend(xxh3_64_with_seed(&bytes, FORMAT).to_le_bytes());
        bytes
    }

    /// `None` if the bytes are damaged or come from another version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (body, checksum) = bytes.split_last_chunk()?;
        let sound = xxh3_64_with_seed(body, FORMAT) == u64::from_le_bytes(*checksum);
        sound.then(|| postcard::from_bytes(body).ok())?
    }
}
