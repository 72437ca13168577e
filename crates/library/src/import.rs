//! Putting a book into the library, from OCR or from TEI.

use std::path::PathBuf;

use pipeline::{Encoded, Encoder, Report, Request, SourceFile, Sources};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tei::{Index, Pages, ReadingText, Rect};
use xml::Document;

use crate::access::Scope;
use crate::db::{Db, Json, int};
use crate::files::{Kept, digest};
use crate::images::size_warning;
use crate::settings::{Bundle, matcher};
use crate::text::{Before, Cause, Rewrite};
use crate::{Actor, Error, Library, Result, Right, Role, Setting, State, Time, if_allowed};

pub(crate) const ADD_BOOK: &str =
    "INSERT INTO books (slug, state, creator, created) VALUES (?1, 'draft', ?2, ?3) RETURNING id";
pub(crate) const DESCRIBE_BOOK: &str =
    "UPDATE books SET signature = ?2, fingerprint = ?3, imported = ?4, report = ?5,
    cover = ?6, summary = ?7, bare = 0 WHERE id = ?1";

/// What an import may do to a book that has its id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Replace {
    /// Replace it if nobody has corrected it, and it is plainly the same book.
    #[default]
    Uncorrected,
    /// Replace it in any case. Its pages' history keeps the corrections.
    Always,
    Never,
}

/// The options that the books of one import share.
#[derive(Debug, Default)]
pub struct Import {
    pub state: Option<State>,
    /// Ids, or titles with slashes between. What is missing is made.
    pub collections: Vec<String>,
    /// Whether to tag names. By default, OCR is tagged, and TEI only if gazetteers were given.
    pub tag: Option<bool>,
    pub word_zones: bool,
    pub replace: Replace,
    /// The title of a book whose files give none.
    pub(crate) title: Option<String>,
    /// Fields of its record, in place of what its files say.
    pub(crate) record: catalog::Values,
    settings: Vec<(Setting, Bundle)>,
}

#[derive(Debug)]
pub enum Imported {
    Added(Report),
    Replaced(Report),
    /// The library has the book from these very files, so its text was left alone.
    Unchanged,
}

/// What an import did to a book's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextChange {
    Imported,
    Unchanged,
}

/// What matters of a book that is there already.
pub(crate) struct Existing {
    pub key: i64,
    title: String,
    fingerprint: String,
    corrected: usize,
    is_bare: bool,
    /// If it began as a record, a document that has its header.
    front: Option<String>,
}

pub(crate) fn existing(db: &Db<'_>, actor: &Actor, id: &str) -> Result<Option<Existing>> {
    let sql = "SELECT fingerprint, (SELECT COUNT(DISTINCT part) FROM revisions WHERE book = books.id AND change > imported)
        FROM books WHERE slug = ?1";
    let Some((fingerprint, corrected)) =
        db.first(sql, [id], |row| <(String, u32)>::try_from(row))?
    else {
        return Ok(None);
    };
    let Some(book) = if_allowed(db.book(actor, id, Right::Edit))? else {
        return Err(Error::Conflict(match if_allowed(db.binned(actor, id))? {
            Some(_) => {
                format!("{id} is in the bin; restore it, delete it for good, or choose another id")
            }
            None => format!("the id {id} cannot be used; choose another"),
        }));
    };
    Ok(Some(Existing {
        is_bare: book.pages == 0,
        front: db.is_catalogued(book.key)?.then(|| db.front(&book)).transpose()?,
        key: book.key,
        title: book.summary.title,
        fingerprint,
        corrected: corrected as usize,
    }))
}

impl Existing {
    /// `title` is that of the new book, if it is known yet and the id was not chosen on purpose.
    /// A book that `has_header` of its own would not keep a record's.
    pub(crate) fn check_replaceable(
        &self,
        id: &str,
        replace: Replace,
        (title, has_header): (Option<&str>, bool),
    ) -> Result<()> {
        let cause = match title {
            _ if replace == Replace::Always || self.is_bare && !has_header => return Ok(()),
            _ if self.is_bare && replace == Replace::Never => {
                return Err(Error::Conflict(format!(
                    "{id} is a record, and this TEI's header would take its place; give the TEI another id"
                )));
            }
            _ if self.is_bare => "it is a record, whose place this TEI's header would take".into(),
            _ if replace == Replace::Never => {
                return Err(Error::Conflict(format!(
                    "the library has another book called {id}; give this one another id"
                )));
            }
            _ if self.corrected > 0 => format!(
                "it has corrections in {} of its parts, which importing would overwrite",
                self.corrected
            ),
            Some(title) if title != self.title => format!("it is another book, \"{}\"", self.title),
            _ => return Ok(()),
        };
        Err(Error::Conflict(format!(
            "the library has {id} already, and {cause}; choose another --id, or use --replace"
        )))
    }
}

pub(crate) fn check_id(id: &str) -> Result<()> {
    if pipeline::is_id(id) {
        return Ok(());
    }
    let rule = "an id has up to 100 letters, figures and the signs - _ . : and begins with a letter or figure";
    Err(Error::Refused(format!("\"{id}\" cannot be the id of a book: {rule}")))
}

impl Import {
    /// Gives the books a setting of their own, as [`Library::configure`] would. Gives warnings.
    pub fn set(
        &mut self,
        library: &Library,
        kind: Setting,
        values: &[PathBuf],
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        self.settings
            .extend(library.bundle(kind, values, &mut warnings)?.map(|bundle| (kind, bundle)));
        Ok(warnings)
    }

    fn own(&self, kind: Setting) -> Option<&Bundle> {
        self.settings.iter().find(|(own, _)| *own == kind).map(|(_, bundle)| bundle)
    }

    /// What holds for the book, as given here or inherited.
    pub(crate) fn setting(
        &self,
        db: &Db<'_>,
        kind: Setting,
        book: Option<i64>,
    ) -> Result<Option<Bundle>> {
        let mut collections =
            book.map(|book| db.memberships(book)).transpose()?.unwrap_or_default();
        for path in &self.collections {
            collections.extend(db.nearest_collection(path)?);
        }
        self.own(kind)
            .cloned()
            .map_or_else(|| db.setting(kind, book, collections), |own| Ok(Some(own)))
    }
}

/// The files of a book, each with its checksum and whether it is a source.
struct Inventory(FxHashMap<PathBuf, (SourceFile, Kept, bool)>);

impl Inventory {
    fn add<'f>(&mut self, files: impl Iterator<Item = &'f SourceFile>, source: bool) -> Result<()> {
        let files: Vec<_> = files.filter(|file| !self.0.contains_key(&file.path)).collect();
        let measure =
            |file: &SourceFile| Ok((file.path.clone(), (file.clone(), Kept::of(file)?, source)));
        self.0.extend(files.into_par_iter().map(measure).collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    /// Lists the files as the book's, and gives each page its image, which has the box in `rects`.
    fn record(
        &self,
        db: &Db<'_>,
        book: i64,
        images: &[Option<SourceFile>],
        rects: &[Option<Rect>],
    ) -> Result<()> {
        let sql =
            "UPDATE pages SET image = ?3, width = ?4, height = ?5 WHERE book = ?1 AND number = ?2";
        for (page, (image, rect)) in (1..).zip(images.iter().zip(rects)) {
            let entry = image.as_ref().and_then(|file| self.0.get(&file.path));
            if let Some(((_, kept, _), rect)) = entry.zip(*rect) {
                db.run(sql, (book, page, &kept.checksum, rect.width(), rect.height()))?;
            }
        }
        let add = |(file, kept, source): &(SourceFile, _, _)| {
            db.add_file(book, &file.name(), kept, *source, false)
        };
        self.in_order().into_iter().try_for_each(add)
    }

    fn in_order(&self) -> Vec<&(SourceFile, Kept, bool)> {
        let mut files: Vec<_> = self.0.values().collect();
        files.sort_by_cached_key(|(file, ..)| pipeline::natural_key(file.name().as_ref()));
        files
    }
}

impl Library {
    /// Applies the options that do not concern the text.
    pub(crate) fn arrange(
        &self,
        db: &Db<'_>,
        actor: &Actor,
        book: i64,
        options: &Import,
        text: TextChange,
    ) -> Result<()> {
        for (kind, bundle) in &options.settings {
            db.set_setting(Scope::Book(book), *kind, Some(bundle))?;
        }
        options.collections.iter().try_for_each(|path| db.add_member(book, path))?;
        let id: String = db.one("SELECT slug FROM books WHERE id = ?1", [book])?;
        let stored = || db.book(&Actor::Operator, &id, Right::Approve);
        let is_draft = stored()?.state == State::Draft;
        // A text that is imported with a state is approved by that. A draft has no readers to keep one for.
        if text == TextChange::Imported && (options.state.is_some() || is_draft) {
            db.release_text(book)?;
        }
        match options.state.or(is_draft.then_some(State::Draft)) {
            Some(state) => self.change_audience(db, actor, &stored()?, state),
            None => Ok(()),
        }
    }

    /// Imports the book that `request` names, and gives its id. `name` stands in for that of the
    /// request's first file, and `id`, if given, for the id made from it.
    pub fn import(
        &self,
        actor: &Actor,
        request: &Request,
        (id, name): (Option<&str>, Option<&str>),
        options: &Import,
    ) -> Result<(String, Imported)> {
        let role = if options.state.is_some() { Role::Approver } else { Role::Creator };
        let mut paths = options
            .collections
            .iter()
            .map(String::as_str)
            .chain(options.collections.is_empty().then_some(""));
        self.db.read(|db| paths.try_for_each(|path| db.require_on(actor, path, role)))?;
        id.map(check_id).transpose()?;
        if let [only] = &request.inputs[..]
            && let Some(bag) = pipeline::Bag::find(only)?
        {
            return self.import_bag(actor, &bag, id, options);
        }
        let mut sources = Sources::find(request)?;
        // A book without a record takes its title from this.
        options.title.as_deref().or(id).inspect(|&title| sources.name = title.into());
        let (chosen, id) = (
            id.is_some(),
            id.map_or_else(|| pipeline::id_for(name.unwrap_or(&sources.name)), String::from),
        );
        let (known, schema, template, tagger) = self.db.read(|db| {
            let known = existing(db, actor, &id)?;
            let setting = |kind| options.setting(db, kind, known.as_ref().map(|book| book.key));
            let (schema, template, tagger) =
                (setting(Setting::Schema)?, setting(Setting::Template)?, self.tagger(setting)?);
            Ok((known, schema, template, tagger))
        })?;
        let is_tei = sources.ocr.is_empty() && !sources.tei.is_empty();
        let tag = options.tag.unwrap_or(!is_tei || options.own(Setting::Gazetteers).is_some());

        let mut inventory = Inventory(FxHashMap::default());
        inventory.add(sources.texts().chain(sources.own_images()), true)?;
        let mut checksums: Vec<_> =
            inventory.0.values().map(|(file, kept, _)| file.name() + &kept.checksum).collect();
        checksums.sort_unstable();
        // What the book only inherits is left out: it reaches a book that is there by retagging.
        let given = options.settings.iter().filter(|(kind, _)| tag && *kind != Setting::Schema);
        let lists: String = given.flat_map(|(_, own)| [&*own.name, &own.checksum]).collect();
        let fingerprint = digest(
            format!(
                "{} {tag} {} {lists} {:?}",
                checksums.concat(),
                options.word_zones,
                options.record
            )
            .as_bytes(),
        );
        let is_same = |known: &Existing| {
            known.fingerprint == fingerprint && options.replace != Replace::Always
        };
        if let Some(known) = &known {
            if is_same(known) {
                self.db.write(|db| {
                    self.arrange(db, actor, known.key, options, TextChange::Unchanged)
                })?;
                return Ok((id, Imported::Unchanged));
            }
            known.check_replaceable(&id, options.replace, (None, is_tei))?;
        }

        let encoder = Encoder { tagger: tag.then_some(tagger), word_zones: options.word_zones };
        let mut encoded =
            if is_tei { encoder.adopt(&sources)? } else { encoder.encode(&sources, None)? };
        if let Some(front) =
            known.as_ref().and_then(|known| known.front.as_ref()).filter(|_| !is_tei)
        {
            encoded.tei = crate::catalogue::under_header_of(front, &encoded.tei)?;
            encoded.report.record = Some("the catalogue".into());
        }
        if !options.record.is_empty() {
            encoded.tei = self
                .toml::<catalog::Template>(template)?
                .overlay(&encoded.tei, &options.record)
                .map_err(|cause| Error::Refused(format!("{id}: {cause}")))?;
        }
        let (rewrite, images) =
            self.prepare(&mut encoded, &sources, schema.as_ref(), &fingerprint)?;
        inventory.add(encoded.images.iter().flatten(), true)?;
        inventory.add(sources.others.iter().chain(&sources.tei), false)?;
        let files = inventory.in_order();
        let store_files =
            || files.par_iter().try_for_each(|(file, kept, _)| self.files.copy(file, kept));
        store_files()?;

        let replaced = self.db.write(|db| {
            // Someone may have saved a page, or imported the same id, in the meantime.
            let known = existing(db, actor, &id)?;
            let book = match &known {
                Some(known) if is_same(known) => {
                    return self.arrange(db, actor, known.key, options, TextChange::Unchanged).map(|()| None);
                }
                Some(known) => {
                    let title = (!chosen).then_some(&*rewrite.summary.title);
                    known.check_replaceable(&id, options.replace, (title, is_tei))?;
                    if known.is_bare
                        && self.await_approval(
                            db,
                            &db.book(actor, &id, Right::Edit)?,
                            options.state,
                        )?
                    {
                        encoded
                            .report
                            .warnings
                            .push("readers see only the record until the book is approved".into());
                    }
                    db.clear(known.key)?;
                    // The empty page of a record is nothing to go back to.
                    db.run(
                        "DELETE FROM revisions WHERE book = ?1 AND part > 0 AND ?2 = 1 AND id NOT IN (SELECT revision FROM pages WHERE book = -revisions.book)",
                        (known.key, known.is_bare),
                    )?;
                    known.key
                }
                None => db.one(ADD_BOOK, (&id, actor.id(), Time::now().0))?,
            };
            let change = db.begin_change(actor, Cause { machine: true, .."Imported".into() })?;
            rewrite.store(db, book, change)?;
            inventory.record(db, book, &encoded.images, &images)?;
            let (report, summary) = (Json(&encoded.report), Json(&rewrite.summary));
            let cover = cover(&rewrite, &images).map(int);
            db.run(
                DESCRIBE_BOOK,
                (book, encoded.signature, &fingerprint, change, report, cover, summary),
            )?;
            self.arrange(db, actor, book, options, TextChange::Imported)?;
            Ok(Some(known.is_some()))
        })?;
        // Emptying the bin may have taken a file that this book shares. From now on it cannot.
        store_files()?;
        let Some(replaced) = replaced else { return Ok((id, Imported::Unchanged)) };
        Ok((
            id,
            if replaced {
                Imported::Replaced(encoded.report)
            } else {
                Imported::Added(encoded.report)
            },
        ))
    }

    /// Validates and cuts the book, and measures its images.
    fn prepare(
        &self,
        encoded: &mut Encoded,
        sources: &Sources,
        schema: Option<&Bundle>,
        fingerprint: &str,
    ) -> Result<(Rewrite, Vec<Option<Rect>>)> {
        let Encoded { tei, report, words, images, .. } = encoded;
        let named =
            |cause: &dyn std::fmt::Display| Error::Refused(format!("{}: {cause}", sources.name));
        let document = Document::parse(tei).map_err(|cause| named(&cause))?;
        let errors = relaxng::validate(&matcher(&self.schema(schema)?), &document);
        let own = sources.tei.first().filter(|_| sources.ocr.is_empty());
        report.note_errors(&own.map_or("book.xml".into(), SourceFile::name), tei, &errors);
        report.note_names(&Index::of(&document, &ReadingText::of(&document), &Pages::default()));
        let mut before = Before::default();
        before.binding.book = fingerprint[..8].into();
        let mut rewrite =
            Rewrite::of(&document, &errors, &before).map_err(|cause| named(&cause))?;
        if rewrite.summary.title == tei::Summary::UNTITLED {
            rewrite.summary.title.clone_from(&sources.name);
        }
        report.title.clone_from(&rewrite.summary.title);

        let measure = |image: &SourceFile| {
            pipeline::size_of(image).and_then(|size| Rect::new(0, 0, size.width, size.height))
        };
        let rects: Vec<_> = images.par_iter().map(|image| measure(image.as_ref()?)).collect();
        let damaged = images
            .iter()
            .zip(&rects)
            .filter_map(|(image, rect)| image.as_ref().filter(|_| rect.is_none() && own.is_some()));
        report.warnings.extend(damaged.map(|image| {
            format!("{}: the image is damaged; its size cannot be read", image.name())
        }));
        let measured = images.iter().zip(&rects);
        report
            .warnings
            .extend(measured.filter_map(|(image, &rect)| size_warning(image.as_ref()?, rect?)));
        rewrite.realign(&rects, |page, document| {
            pipeline::first_words(
                words.get(page - 1),
                document,
                rects.get(page - 1).copied().flatten(),
            )
        })?;
        Ok((rewrite, rects))
    }
}

/// The first page that has an image and some words, as the very first is often a blank board.
fn cover(rewrite: &Rewrite, images: &[Option<Rect>]) -> Option<usize> {
    let mut pages = (1..=images.len()).filter(|page| images[page - 1].is_some());
    pages
        .clone()
        .take(12)
        .find(|page| rewrite.words.get(page).is_some_and(|words| words.len() > 3))
        .or(pages.next())
}
