//! A schema as it is written, in either syntax, with the files that it names read in.

mod compact;
mod xml_syntax;

use xml::Position;

use crate::SchemaError;
use crate::datatype::{Datatype, Literal, uri};
use crate::name::NameClass;

const MOST_FILES: usize = 1000;
const MOST_BYTES: usize = 64 << 20;
/// Of patterns within patterns, through references and files too.
pub(crate) const DEEPEST: usize = 200;

const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    file: usize,
    offset: usize,
}

/// A fault in a schema.
#[derive(Debug)]
pub(crate) struct Flaw(pub Place, pub String);

impl Place {
    pub fn flaw<T>(self, message: impl Into<String>) -> Result<T, Flaw> {
        Err(Flaw(self, message.into()))
    }

    pub fn blame<T>(self, result: Result<T, String>) -> Result<T, Flaw> {
        result.map_err(|message| Flaw(self, message))
    }

    pub fn check_depth(self, depth: usize) -> Result<(), Flaw> {
        if depth > DEEPEST {
            return self.flaw(format!("the nesting of patterns exceeds the limit of {DEEPEST}"));
        }
        Ok(())
    }
}

#[derive(Debug)]
pub(crate) struct Written {
    pub shape: Shape,
    pub place: Place,
    pub documentation: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Group,
    Interleave,
    Choice,
    Optional,
    ZeroOrMore,
    OneOrMore,
    List,
    Mixed,
}

#[derive(Debug)]
pub(crate) enum Shape {
    Element(NameClass, Vec<Written>),
    Attribute(NameClass, Vec<Written>),
    Compound(Operator, Vec<Written>),
    Reference {
        name: String,
        in_parent: bool,
    },
    Empty,
    Text,
    NotAllowed,
    Value(Box<Literal>),
    /// With the patterns that are excepted.
    Data(Datatype, Vec<Written>),
    Grammar(Vec<Definition>),
}

/// The name under which a grammar's start is defined.
pub(crate) const START: &str = "";

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub combine: Option<Operator>,
    pub body: Written,
}

impl Shape {
    fn at(self, place: Place) -> Written {
        Written { shape: self, place, documentation: String::new() }
    }
}

impl Written {
    /// Documentation on a definition or an `optional` is about the one thing within it.
    fn document(&mut self, text: String) {
        match &mut self.shape {
            _ if text.is_empty() => {}
            Shape::Compound(_, parts) if parts.len() == 1 => parts[0].document(text),
            _ if self.documentation.is_empty() => self.documentation = text,
            _ => {}
        }
    }
}

pub(crate) fn label(name: &str) -> String {
    if name == START { "the start".into() } else { format!("\"{name}\"") }
}

pub(crate) struct Loader<'r> {
    read: &'r mut dyn FnMut(&str) -> Result<String, String>,
    /// Paths and texts.
    files: Vec<(String, std::rc::Rc<String>)>,
    open: Vec<String>,
    depth: usize,
}

impl<'r> Loader<'r> {
    pub fn new(read: &'r mut dyn FnMut(&str) -> Result<String, String>) -> Self {
        Self { read, files: Vec::new(), open: Vec::new(), depth: 0 }
    }

    pub fn explain(&self, Flaw(place, message): Flaw) -> SchemaError {
        let (file, text) = &self.files[place.file];
        SchemaError { file: file.clone(), position: Position::of(text, place.offset), message }
    }

    pub fn root(&mut self, path: &str) -> Result<Written, Flaw> {
        let text = (self.read)(path);
        self.files.push((path.into(), text.clone().unwrap_or_default().into()));
        Place::default().blame(text)?;
        self.parse_last("")
    }

    fn parse_last(&mut self, namespace: &str) -> Result<Written, Flaw> {
        let file = self.files.len() - 1;
        let (path, text) = self.files[file].clone();
        self.open.push(path.clone());
        let is_xml = text.trim_start_matches('\u{FEFF}').trim_start().starts_with('<');
        let read = if is_xml { xml_syntax::read } else { compact::read };
        let written = read(self, Source { file, path: &path, text: &text, namespace });
        self.open.pop();
        written
    }

    /// Counts one more level of nesting, until [`Self::leave`].
    fn enter(&mut self, place: Place) -> Result<(), Flaw> {
        self.depth += 1;
        place.check_depth(self.depth)
    }

    fn leave<T>(&mut self, value: T) -> Result<T, Flaw> {
        self.depth -= 1;
        Ok(value)
    }

    /// The pattern in the file `href`, which inherits `namespace`.
    fn external(
        &mut self,
        place: Place,
        base: &str,
        href: &str,
        namespace: &str,
    ) -> Result<Written, Flaw> {
        if href.contains('#') || !uri::is_valid(href) {
            return place.flaw(format!("\"{href}\" is not the address of a whole file"));
        }
        let path = uri::resolve(base, href);
        let bytes: usize = self.files.iter().map(|file| file.1.len()).sum();
        if uri::is_remote(&path) {
            return place.flaw(format!(
                "{path} is not fetched; save a copy beside the schema, and name that"
            ));
        } else if self.open.contains(&path) {
            return place.flaw(format!("{path} includes itself"));
        } else if self.files.len() >= MOST_FILES || bytes > MOST_BYTES {
            return place.flaw(format!(
                "the schema exceeds the limit of {MOST_FILES} files and {} MiB",
                MOST_BYTES >> 20
            ));
        }
        let text = place
            .blame((self.read)(&path).map_err(|cause| format!("{path} cannot be read: {cause}")))?;
        self.files.push((path, text.into()));
        self.parse_last(namespace)
    }
}

/// A file to be parsed.
#[derive(Clone, Copy)]
struct Source<'s> {
    file: usize,
    path: &'s str,
    text: &'s str,
    /// Inherited from the file that names it.
    namespace: &'s str,
}

/// The definitions of the grammar `included`, with `overrides` in place of their namesakes.
fn include(
    place: Place,
    included: Written,
    overrides: Vec<Definition>,
) -> Result<Vec<Definition>, Flaw> {
    let Shape::Grammar(mut definitions) = included.shape else {
        return place.flaw("only a grammar can be included");
    };
    let known: rustc_hash::FxHashSet<_> = definitions.iter().map(|own| &own.name).collect();
    if let Some(stray) = overrides.iter().find(|new| !known.contains(&new.name)) {
        return stray.body.place.flaw(format!(
            "the included grammar does not define {}, so it cannot be overridden",
            label(&stray.name)
        ));
    }
    let replaced: rustc_hash::FxHashSet<_> = overrides.iter().map(|new| &new.name).collect();
    definitions.retain(|own| !replaced.contains(&own.name));
    definitions.extend(overrides);
    Ok(definitions)
}
