//! The part of `rubrica export` that needs a library.

use std::io::Read;
use std::path::Path;

use library::{Actor, Import, Library, Result, Wants};
use pipeline::{At, Request};
use publish::Format;

use super::{Location, OPERATOR};
use crate::cli::warn;

#[derive(clap::Args)]
#[group(id = "from_library")]
pub struct Arguments {
    #[command(flatten)]
    folder: Location,
    /// Export this collection, or with "" the library: as site, iiif, jsonld or turtle
    #[arg(long, value_name = "PATH", conflicts_with = "file")]
    pub collection: Option<String>,
    /// Take in the collection's drafts and restricted books too, and text that awaits approval
    #[arg(long, requires = "collection")]
    all: bool,
}

fn equip(mut library: Library) -> Library {
    library.assets = Some(crate::http::assets::for_static_site);
    library
}

impl Arguments {
    pub fn has_library(&self) -> bool {
        self.folder.library.is_dir() || self.folder.database_url.is_some()
    }

    /// The collection that was named, or else the book `id`.
    pub fn export(&self, id: &str, format: Format, origin: &str) -> Result<Box<dyn Read>> {
        let library = equip(Library::open(self.folder.place())?);
        if let Some(collection) = &self.collection {
            let actor = if self.all { OPERATOR } else { &Actor::Visitor };
            library.shelf(OPERATOR, collection)?;
            let unpublished = |_| {
                library::Error::Refused(format!(
                    "{collection} has no published book; --all takes in the others"
                ))
            };
            library.shelf(actor, collection).map_err(unpublished)?;
            return Ok(library
                .export_collection(actor, collection, format, (origin, true))?
                .reader());
        }
        library.book(OPERATOR, id).map_err(|_| {
            library::Error::Refused(format!(
                "{id}: there is no such file, and no such book in {}",
                library.whereabouts()
            ))
        })?;
        let wants = Wants {
            words: if format.needs_words() { 1..usize::MAX } else { 0..0 },
            ..Wants::default()
        };
        if format != Format::Bag {
            library
                .with_edition(OPERATOR, id, &wants, |edition| Ok(edition.lack(format)))?
                .inspect(|lack| warn(format_args!("{id} has {lack}")));
        }
        Ok(library.export(OPERATOR, id, format, origin)?.reader())
    }
}

/// A site or a bag of a file is that of a library which has only this book.
pub fn export_alone(request: &Request, format: Format, origin: &str) -> Result<Box<dyn Read>> {
    let folder = tempfile::tempdir().at(Path::new("the temporary folder"))?;
    let library = equip(Library::create(folder.path())?);
    let (id, _) = library.import(OPERATOR, request, (None, None), &Import::default())?;
    Ok(library.export(OPERATOR, &id, format, origin)?.reader())
}
