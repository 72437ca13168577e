//! Which files make up a book.

use std::io::Write;
use std::path::{Path, PathBuf};

use catalog::Record;
use xxhash_rust::xxh3::Xxh3;

use crate::file::{entries, serial, stem, walk};
use crate::mets::Mets;
use crate::survey::{Kind, kind_of};
use crate::{At, Error, SourceFile};

const FORMATS: &str = "ABBYY FineReader XML, hOCR, ALTO or PAGE";
const IMAGE_FOLDERS: [&str; 11] =
    ["image", "img", "scan", "master", "tif", "jpg", "jpeg", "jp2", "png", "facs", "bild"];
const OCR_FOLDERS: [&str; 7] = ["ocr", "alto", "abbyy", "page", "xml", "text", "tess"];

/// What the user named.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub inputs: Vec<PathBuf>,
    pub record: Option<PathBuf>,
    pub images: Option<PathBuf>,
}

/// What was found.
#[derive(Debug, Default)]
pub struct Sources {
    /// From the name of the first input.
    pub name: String,
    pub ocr: Vec<(SourceFile, ocr::Format)>,
    pub tei: Vec<SourceFile>,
    pub images: Vec<SourceFile>,
    /// Whether the images only lie nearby, and so may be another book's.
    pub(crate) images_nearby: bool,
    pub record: Option<(SourceFile, Record)>,
    pub others: Vec<SourceFile>,
    pub(crate) mets: Option<Mets>,
    pub warnings: Vec<String>,
    records: Vec<SourceFile>,
    first: PathBuf,
}

fn is_called(path: &Path, words: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    words.iter().any(|word| name.contains(word))
}

/// The name of the book at `input`: that of its file or folder, or of the folder above if its own
/// only says what it holds.
pub(crate) fn book_name(input: &Path) -> String {
    let path = std::path::absolute(input).unwrap_or_else(|_| input.into());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let kept = stem(&name).chars().count();
    let name: String = if path.is_dir() { name.into() } else { name.chars().take(kept).collect() };
    let name = name.strip_suffix("_abbyy").unwrap_or(&name);
    match path.parent().filter(|_| name.eq_ignore_ascii_case("mets")) {
        Some(folder) => book_name(folder),
        None if name.is_empty() => "book".into(),
        None => name.into(),
    }
}

/// Whether `id` can be that of a book in a library.
pub fn is_id(id: &str) -> bool {
    let plain = |c: char| c.is_alphanumeric() || "-_.:".contains(c);
    id.starts_with(char::is_alphanumeric) && id.chars().count() <= 100 && id.chars().all(plain)
}

/// The id for a book whose file or folder is called `name`.
pub fn id_for(name: &str) -> String {
    Some(if is_id(name) { name.into() } else { publish::address::slug(name) })
        .filter(|id| !id.is_empty())
        .unwrap_or("book".into())
}

impl Sources {
    pub fn find(request: &Request) -> Result<Self, Error> {
        let mut inputs = request.inputs.clone();
        // A shell lists page10 before page2. Any other order is the user's own.
        if inputs.is_sorted()
            || inputs.is_sorted_by_key(|path| path.to_string_lossy().to_lowercase())
        {
            inputs.sort_by_cached_key(|path| crate::natural_key(path));
        }
        let first = inputs.first().cloned().unwrap_or_default();
        let several_files = inputs.len() > 1 && first.is_file();
        let name = book_name(
            first
                .parent()
                .filter(|_| several_files)
                .map_or(&first, |p| if p == Path::new("") { Path::new(".") } else { p }),
        );
        let mut sources = Self { name, first, ..Self::default() };
        let mut seen = rustc_hash::FxHashSet::default();
        for input in &inputs {
            for file in walk(input)? {
                let named = file.path == *input;
                if seen.insert(file.path.clone())
                    && sources.add(file)? == Kind::Other
                    && named
                    && inputs.len() == 1
                {
                    return Err(unknown(&sources.others[0]));
                }
            }
        }
        let listed = sources
            .mets
            .as_ref()
            .filter(|mets| inputs.contains(&mets.file.path))
            .map(Mets::local_paths);
        for path in listed.unwrap_or_default() {
            walk(&path)?
                .into_iter()
                .filter(|file| seen.insert(file.path.clone()))
                .try_for_each(|file| sources.add(file).map(drop))?;
        }
        sources.refuse_damaged_pages()?;
        if let Some(folder) = &request.images {
            sources.images = walk(folder)?;
            sources.images.retain(|file| kind_of(file).is_ok_and(|kind| kind == Kind::Image));
            if sources.images.is_empty() {
                return Err(Error::new(
                    folder,
                    "there is no TIFF, JPEG, JPEG 2000 or PNG image here",
                ));
            }
        }
        sources.look_nearby(&inputs);
        if sources.ocr.is_empty() && !sources.tei.is_empty() {
            sources.records.clear();
            let unused = request.record.iter().map(|path| {
                format!("{}: not used, as the TEI has a header of its own", path.display())
            });
            sources.warnings.extend(unused);
        } else {
            sources.choose_record(request.record.as_deref())?;
        }
        Ok(sources)
    }

    fn add(&mut self, file: SourceFile) -> Result<Kind, Error> {
        let kind = kind_of(&file)?;
        match kind {
            Kind::Ocr(format) => self.ocr.push((file, format)),
            Kind::Image => self.images.push(file),
            Kind::Record => self.records.push(file),
            Kind::Tei => self.tei.push(file),
            Kind::Mets if self.mets.is_none() => self.mets = Some(Mets::read(&file)?),
            Kind::Mets | Kind::Other => self.others.push(file),
        }
        Ok(kind)
    }

    /// A file that is named like the pages but is no OCR would otherwise be a page lost unnoticed.
    fn refuse_damaged_pages(&self) -> Result<(), Error> {
        let pattern = |file: &SourceFile| {
            (
                file.path.parent().map(Path::to_owned),
                file.name().to_lowercase().replace(|c: char| c.is_ascii_digit(), ""),
            )
        };
        let patterns: rustc_hash::FxHashSet<_> =
            self.ocr.iter().map(|(file, _)| pattern(file)).collect();
        let damaged = self.others.iter().find(|file| {
            serial(&stem(&file.name())).is_some() && patterns.contains(&pattern(file))
        });
        damaged.map_or(Ok(()), |file| Err(unknown(file)))
    }

    /// The error for a book that has no OCR.
    pub(crate) fn no_ocr(&self) -> Error {
        match (&self.mets, self.tei.first()) {
            (Some(mets), _) => Error::new(
                &mets.file.path,
                format!(
                    "none of the files that it lists is here as {FORMATS}; nothing is downloaded"
                ),
            ),
            (_, Some(file)) => Error::new(
                &file.path,
                "this is TEI already; see \"rubrica import\", \"tag\", \"split\" and \"export\"",
            ),
            _ if !self.images.is_empty() => Error::new(
                &self.first,
                "there are images but no OCR; run an engine such as Tesseract on them first",
            ),
            _ => Error::new(&self.first, format!("there is no {FORMATS} here")),
        }
    }

    /// Finds the record and images of a book that was named by its OCR alone.
    fn look_nearby(&mut self, inputs: &[PathBuf]) {
        let own = stem(&self.name);
        let namesake = |path: &Path| {
            let name = stem(&path.to_string_lossy());
            name.strip_prefix(&own).is_some_and(|rest| {
                rest.is_empty()
                    || rest.starts_with(['_', '-', ' '])
                        && !rest.ends_with(|c: char| c.is_ascii_digit())
                    || rest == "_jp2"
            })
        };
        let Ok(start) = std::path::absolute(&self.first) else { return };
        let is_folder = start.is_dir();
        let mut folders = start.ancestors().skip(1).take(if is_folder { 1 } else { 2 });
        let (mut inner, mut shared) = (&*start, is_folder && !is_called(&start, &OCR_FOLDERS));
        let wants_images = self.images.is_empty();
        while let Some(folder) =
            folders.next().filter(|_| inner == start || is_called(inner, &OCR_FOLDERS))
        {
            let paths = entries(folder).unwrap_or_default();
            let given: rustc_hash::FxHashSet<_> =
                inputs.iter().filter_map(|input| std::path::absolute(input).ok()).collect();
            let (named, rest): (Vec<_>, Vec<_>) = paths
                .iter()
                .filter(|path| !given.contains(*path) && *path != inner)
                .partition(|path| namesake(path));
            let is_image = |path: &Path| {
                path.extension()
                    .is_some_and(|extension| is_called(Path::new(extension), &IMAGE_FOLDERS))
            };
            shared |= rest.iter().filter(|path| !is_image(path)).count() > 40;
            let mut found = Vec::new();
            for (path, is_own) in
                named.iter().map(|path| (path, true)).chain(rest.iter().map(|path| (path, false)))
            {
                let image_folder =
                    path.is_dir() && (is_own || !shared) && is_called(path, &IMAGE_FOLDERS);
                if image_folder || (!path.is_dir() && (is_own || !shared)) {
                    let files = if image_folder || is_own {
                        walk(path)
                    } else {
                        SourceFile::on_disk(path).map(|file| vec![file])
                    };
                    found.extend(
                        files
                            .unwrap_or_default()
                            .into_iter()
                            .filter(|file| file.size > 0)
                            .filter_map(|file| Some((kind_of(&file).ok()?, is_own, file))),
                    );
                }
            }
            // Among other books, only what bears this one's name is its own.
            shared |= found
                .iter()
                .any(|(kind, is_own, _)| matches!(kind, Kind::Ocr(_) | Kind::Tei) && !is_own);
            let wants_record = self.records.is_empty();
            for (kind, is_own, file) in found {
                match kind {
                    Kind::Record if wants_record && (is_own || !shared) => self.records.push(file),
                    Kind::Image if wants_images => self.images.push(file),
                    _ => {}
                }
            }
            self.images_nearby = wants_images && shared;
            inner = folder;
        }
    }

    fn choose_record(&mut self, named: Option<&Path>) -> Result<(), Error> {
        let mut candidates = std::mem::take(&mut self.records);
        if let Some(path) = named {
            candidates = vec![SourceFile::on_disk(path)?];
        }
        for file in candidates {
            match catalog::read(&file.bytes()?) {
                Ok(_) if self.record.is_some() => self.others.push(file),
                Ok(mut found) => {
                    if found.records.len() > 1 {
                        found.warnings.push(format!(
                            "the first of its {} records was used",
                            found.records.len()
                        ));
                    }
                    self.warnings.extend(
                        found.warnings.iter().map(|warning| format!("{}: {warning}", file.name())),
                    );
                    self.record = Some((file, found.records.swap_remove(0)));
                }
                Err(catalog::Error::Xml(error)) => return Err(Error::xml(&file.path, error)),
                Err(cause) => return Err(Error::new(&file.path, cause)),
            }
        }
        let within_mets =
            self.mets.as_ref().and_then(|mets| Some((mets.file.clone(), mets.record.clone()?)));
        self.record = self.record.take().or(within_mets);
        Ok(())
    }

    /// The files that the book is made from, other than its images.
    pub fn texts(&self) -> impl Iterator<Item = &SourceFile> {
        let ocr = self.ocr.iter().map(|(file, _)| file);
        let tei = self.tei.iter().filter(|_| self.ocr.is_empty());
        let record = self.record.iter().map(|(file, _)| file);
        ocr.chain(tei).chain(record).chain(self.mets.iter().map(|mets| &mets.file))
    }

    /// The images, unless they may be another book's.
    pub fn own_images(&self) -> &[SourceFile] {
        if self.images_nearby { &[] } else { &self.images }
    }

    /// Adds to `hash` all that the encoded book depends on. Images count by name and size.
    pub(crate) fn hash(&self, hash: &mut Xxh3) -> Result<(), Error> {
        for file in self.texts() {
            hash.update(file.name().as_bytes());
            file.raw(|source| {
                std::io::copy(&mut std::io::BufReader::with_capacity(1 << 16, source), hash)
                    .at(&file.path)
            })?;
        }
        self.images
            .iter()
            .try_for_each(|image| write!(hash, "{} {}", image.name(), image.size))
            .at(&self.first)
    }
}

fn unknown(file: &SourceFile) -> Error {
    match file.head(8).as_deref() {
        Ok([]) => Error::new(&file.path, "the file is empty"),
        Ok([b'%', b'P', b'D', b'F', ..]) => {
            Error::new(&file.path, format!("this is a PDF; export its OCR as {FORMATS}"))
        }
        _ => Error::new(
            &file.path,
            format!("this is not {FORMATS}, nor a METS, zip or gzip of them"),
        ),
    }
}
