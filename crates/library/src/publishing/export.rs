//! A book, a page, a collection or a name as a file.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Seek};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use publish::rdf::Graph;
use publish::{Format, Site};

use super::Wants;
use crate::files::digest;
use crate::{Actor, Book, Collection, Error, Library, Result, Right, address};

/// How many heavy exports may be in hand or waiting.
const MOST_WAITING: usize = 6;
/// The most pages in a site that someone waits for at a browser.
const LARGEST_SITE: usize = 3000;

/// Heavy exports are made one at a time, so that readers and editors keep the rest of the machine.
#[derive(Debug, Default)]
pub(crate) struct Press {
    turn: Mutex<()>,
    waiting: AtomicUsize,
}

struct Queued<'p>(&'p AtomicUsize);

impl Drop for Queued<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Press {
    fn run<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (ahead, _queued) =
            (self.waiting.fetch_add(1, Ordering::Relaxed), Queued(&self.waiting));
        if ahead >= MOST_WAITING {
            return Err(Error::Busy);
        }
        let _turn = self.turn.lock();
        work()
    }
}

#[derive(Debug)]
pub enum Export {
    Bytes(Vec<u8>),
    /// With its size.
    File(File, usize),
}

impl Export {
    fn of(mut file: File) -> std::io::Result<Self> {
        let size = file.metadata()?.len() as usize;
        file.rewind().map(|()| Self::File(file, size))
    }

    pub fn reader(self) -> Box<dyn Read> {
        match self {
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes)),
            Self::File(file, _) => Box::new(file),
        }
    }
}

fn only(formats: &str) -> Error {
    Error::Refused(format!("this can be had as {formats}"))
}

impl Library {
    pub fn export(&self, actor: &Actor, id: &str, format: Format, origin: &str) -> Result<Export> {
        let book =
            self.require(actor, id, if format == Format::Bag { Right::Edit } else { Right::Read })?;
        let wants = Wants {
            origin,
            words: if format.needs_words() { 1..usize::MAX } else { 0..0 },
            names: format != Format::Text,
        };
        match format {
            Format::Bag => self.in_zip(|out| self.write_bag(actor, id, out)),
            Format::Site => {
                self.site(actor, [&book.summary.title, ""], (&[id.into()], true), origin)
            }
            Format::Pdf => self.pdf(actor, &book, &Wants { names: false, ..wants }),
            _ => self.with_edition(actor, id, &wants, |edition| {
                Ok(Export::Bytes(edition.write(format)?))
            }),
        }
    }

    pub(crate) fn in_zip(
        &self,
        write: impl FnOnce(BufWriter<File>) -> Result<BufWriter<File>>,
    ) -> Result<Export> {
        let at = |cause| Error::of_copy(&self.folder, cause);
        let out = self
            .press
            .run(|| write(BufWriter::new(tempfile::tempfile_in(&self.folder).map_err(at)?)))?;
        out.into_inner().map_err(|failure| failure.into_error()).and_then(Export::of).map_err(at)
    }

    fn site(
        &self,
        actor: &Actor,
        [title, description]: [&str; 2],
        (books, is_single): (&[String], bool),
        origin: &str,
    ) -> Result<Export> {
        self.in_zip(|out| {
            let (mut site, wants) = (
                Site::begin(out, title, self.assets, is_single)?,
                Wants { origin, words: 0..0, names: true },
            );
            books.iter().try_for_each(|id| {
                self.with_edition(actor, id, &wants, |edition| Ok(site.add(edition)?))
            })?;
            Ok(site.finish(description)?)
        })
    }

    /// The folder where the PDFs of a book are kept until it changes.
    pub(crate) fn printed(&self, book: i64) -> PathBuf {
        self.folder.join("cache").join(format!("pdf-{book}"))
    }

    fn pdf(&self, actor: &Actor, book: &Book, wants: &Wants<'_>) -> Result<Export> {
        let state = self.db.read(|db| {
            Ok(format!(
                "{} {:?} {:?}",
                book.id,
                db.versions(Some(book.key))?,
                db.masters(actor, book)?
            ))
        })?;
        // Readers may be shown an earlier text and smaller images than editors are.
        let folder = self.printed(book.origin()).join(if book.right >= Right::Edit {
            "editors"
        } else {
            "readers"
        });
        let path = folder.join(digest([env!("CARGO_PKG_VERSION"), &state].concat().as_bytes()));
        let kept = || File::open(&path).and_then(Export::of);
        let make = || {
            let bytes = self
                .with_edition(actor, &book.id, wants, |edition| Ok(edition.write(Format::Pdf)?))?;
            // A cache that cannot be written is only slower.
            _ = std::fs::remove_dir_all(&folder);
            _ = pipeline::replace_file(&path, &bytes);
            Ok(Export::Bytes(bytes))
        };
        kept().or_else(|_| self.press.run(|| kept().or_else(|_| make())))
    }

    pub fn export_page(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        format: Format,
        origin: &str,
    ) -> Result<String> {
        let pages = page..page + 1;
        let wants = Wants { origin, words: pages.clone(), names: format.needs_address() };
        self.with_edition(actor, id, &wants, |edition| match format {
            _ if !(1..=edition.pages.count()).contains(&page) => Err(Error::NotFound("page")),
            Format::Hocr => Ok(edition.hocr(pages)),
            Format::Alto => Ok(edition.alto(pages)),
            Format::JsonLd | Format::Turtle => {
                let mut graph = Graph::new(origin);
                graph.add_pages(edition, pages);
                Ok(graph.write(format)?)
            }
            _ => Err(only("hocr, alto, jsonld or turtle")),
        })
    }

    /// A book as RDF: whole for those who may read it, and its record for those who may only list it.
    pub fn describe_book(
        &self,
        actor: &Actor,
        id: &str,
        format: Format,
        origin: &str,
    ) -> Result<Export> {
        let book = self.book(actor, id)?;
        if book.right >= Right::Read && book.pages > 0 {
            return self.export(actor, id, format, origin);
        }
        let mut graph = Graph::new(origin);
        let (record, holders) =
            self.db.read(|db| Ok((db.description(&book)?, db.holders(&book)?)))?;
        graph.add_record(id, &record, &holders);
        Ok(Export::Bytes(graph.write(format)?.into()))
    }

    pub fn export_name(
        &self,
        actor: &Actor,
        id: &str,
        format: Format,
        origin: &str,
    ) -> Result<String> {
        let (mentions, mut graph) = (self.mentions(actor, id, None, 0, 0)?, Graph::new(origin));
        let books: Vec<_> = mentions.books.iter().map(|(book, _)| &*book.id).collect();
        graph.add_name(
            &tei::Entry { id: mentions.name.id.clone(), ..mentions.name.clone().entry() },
            &books,
        );
        if matches!(format, Format::JsonLd | Format::Turtle) {
            Ok(graph.write(format)?)
        } else {
            Err(only("jsonld or turtle"))
        }
    }

    /// The collection `id`, or if that is empty the library. With `patient`, a site may be of any size.
    pub fn export_collection(
        &self,
        actor: &Actor,
        id: &str,
        format: Format,
        (origin, patient): (&str, bool),
    ) -> Result<Export> {
        let (collection, inner, mut books) = self.shelf(actor, id)?;
        let Collection { id, title, description, .. } = &collection;
        let is_direct = |book: &&Book| inner.iter().all(|child| !child.books.contains(&book.id));
        if format != Format::JsonLd && format != Format::Turtle {
            books.retain(|book| book.right >= Right::Read);
        }
        let text = match format {
            Format::Site if books.is_empty() => {
                return Err(Error::Conflict(format!("{title} has no book that can be read")));
            }
            Format::Site
                if !patient
                    && books.iter().map(|book| book.pages).sum::<usize>() > LARGEST_SITE =>
            {
                return Err(Error::TooLarge(format!(
                    "a site of more than {LARGEST_SITE} pages is made with \"rubrica export --collection\""
                )));
            }
            Format::Site => {
                return self.site(
                    actor,
                    [title, description],
                    (&Vec::from_iter(books.into_iter().map(|book| book.id)), false),
                    origin,
                );
            }
            Format::Iiif => {
                let collections: Vec<_> =
                    inner.iter().map(|child| [&*child.id, &child.title]).collect();
                let manifests: Vec<_> = books
                    .iter()
                    .filter(is_direct)
                    .map(|book| [&*book.id, &book.summary.title])
                    .collect();
                publish::iiif::collection(
                    origin,
                    [id, title, description],
                    &collections,
                    &manifests,
                )
                .to_string()
            }
            Format::JsonLd | Format::Turtle => {
                let parts =
                    inner.iter().map(|child| (address::collection(&child.id), child.title.clone()));
                let parts = parts.chain(
                    books
                        .iter()
                        .filter(is_direct)
                        .map(|book| (address::book(&book.id), book.summary.title.clone())),
                );
                let mut graph = Graph::new(origin);
                graph.add_collection(
                    address::collection(id),
                    [title, description],
                    &parts.collect::<Vec<_>>(),
                );
                graph.write(format)?
            }
            _ => return Err(only("site, iiif, jsonld or turtle")),
        };
        Ok(Export::Bytes(text.into()))
    }
}
