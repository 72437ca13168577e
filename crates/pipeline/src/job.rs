//! Encoding a book into a folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use publish::{Edition, Format, inert};
use relaxng::{Matcher, Schema};
use xml::Document;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::report::REPORT;
use crate::sources::book_name;
use crate::{
    At, Encoded, Encoder, Error, Report, Request, Sources, fragment_name, replace_file,
    replace_folder,
};

#[derive(Debug)]
pub struct Job {
    pub encoder: Encoder,
    pub schema: Arc<Schema>,
    /// A checksum of the gazetteers, the schema and whatever else shapes the output.
    pub settings: u64,
    pub skip_finished: bool,
    /// Whether Rubrica's own output is replaced even if it has been edited since.
    pub force: bool,
}

#[derive(Debug)]
pub enum Outcome {
    Encoded(Report),
    /// The folder already holds the book, from the same inputs and settings.
    Finished(Report),
}

impl Outcome {
    pub fn report(&self) -> &Report {
        let (Self::Encoded(report) | Self::Finished(report)) = self;
        report
    }
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

impl Job {
    pub fn run(&self, request: &Request, folder: &Path) -> Result<Outcome, Error> {
        let sources = Sources::find(request)?;
        let before = Report::of_folder(folder);
        if let Some(report) = before.as_ref().filter(|_| self.skip_finished)
            && report.fingerprint == self.fingerprint(&sources)?
            && report.files.keys().all(|name| folder.join(name).is_file())
        {
            return Ok(Outcome::Finished(report.clone()));
        }
        self.check_replaceable(folder, before.as_ref())?;
        let (encoded, fingerprint) = rayon::join(
            || self.encoder.encode(&sources, Some(folder)),
            || self.fingerprint(&sources),
        );
        let Encoded { tei, words, mut report, .. } = encoded?;
        report.fingerprint = fingerprint?;

        let book = folder.join("book.xml");
        let document = Document::parse(&tei).at(&book)?;
        let publish = || {
            let edition = Edition::of(&document);
            report.note_names(&edition.index);
            let outputs = [
                ("book.html", Format::Html),
                ("places.kml", Format::Kml),
                ("names.csv", Format::Csv),
            ];
            rayon::join(
                || outputs.map(|(name, format)| Ok((name.to_owned(), edition.write(format)?))),
                || (tei::fragment::split(&document, &edition.pages), serde_json::to_vec(&words)),
            )
        };
        let (diagnostics, (published, (fragments, words))) = rayon::join(
            || relaxng::validate(&Matcher::new(self.schema.clone()), &document),
            publish,
        );
        report.note_errors("book.xml", &tei, &diagnostics);
        let published: publish::Result<Vec<_>> = published.into_iter().collect();
        let mut files = published.map_err(|cause| Error::new(&book, cause))?;
        let fragments = fragments.map_err(|cause| Error::new(&book, cause))?.into_iter().zip(1..);
        files.extend(
            fragments
                .map(|(text, page)| (format!("pages/{}", fragment_name(page)), text.into_bytes())),
        );
        files.push(("words.json".into(), words.map_err(|cause| Error::new(&book, cause))?));
        files.push(("book.xml".into(), tei.as_bytes().into()));
        report.files = files.iter().map(|(name, bytes)| (name.clone(), checksum(bytes))).collect();
        files.push((
            REPORT.into(),
            serde_json::to_vec_pretty(&report).map_err(|cause| Error::new(&book, cause))?,
        ));
        replace_folder(folder, &files)?;
        Ok(Outcome::Encoded(report))
    }

    fn fingerprint(&self, sources: &Sources) -> Result<String, Error> {
        let mut hash = Xxh3::with_seed(self.settings);
        hash.update(env!("CARGO_PKG_VERSION").as_bytes());
        hash.update(&[self.encoder.word_zones.into(), self.encoder.tagger.is_some().into()]);
        sources.hash(&mut hash)?;
        Ok(format!("{:016x}", hash.digest()))
    }

    /// Only what Rubrica wrote may be replaced, and only while nobody has worked on it.
    fn check_replaceable(&self, folder: &Path, report: Option<&Report>) -> Result<(), Error> {
        if !folder.exists() {
            return Ok(());
        }
        let mut paths = crate::folder::contents(folder)?;
        let Some(report) = report else {
            let foreign = Error::new(
                folder,
                "the folder holds files that Rubrica did not write; choose a new or empty one",
            );
            return if paths.is_empty() { Ok(()) } else { Err(foreign) };
        };
        let pages = folder.join("pages");
        if pages.is_dir() {
            paths.extend(crate::folder::contents(&pages)?);
        }
        for path in paths.iter().filter(|&path| *path != pages && *path != folder.join(REPORT)) {
            let name =
                path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
            match report.files.get(&name) {
                None => {
                    return Err(Error::new(
                        path,
                        "Rubrica did not write this, and would lose it; move it, or choose another folder",
                    ));
                }
                Some(written)
                    if !self.force && *written != checksum(&std::fs::read(path).at(path)?) =>
                {
                    return Err(Error::new(
                        path,
                        "it has been edited since it was encoded; choose another folder, or use --force to lose the edits",
                    ));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }
}

/// A distinct folder name for each of `inputs`. Namesakes are told apart by the folders above
/// them, so that a book keeps its name when others are added.
pub fn book_names(inputs: &[PathBuf]) -> Vec<String> {
    let own: Vec<_> = inputs.iter().map(|input| book_name(input)).collect();
    let mut counts = rustc_hash::FxHashMap::default();
    own.iter().for_each(|name| *counts.entry(name.to_lowercase()).or_insert(0) += 1);
    let mut taken = rustc_hash::FxHashSet::default();
    let name = |(input, name): (&PathBuf, &String)| {
        let above = std::path::absolute(input).ok().and_then(|path| path.parent().map(book_name));
        let name = above
            .filter(|_| counts[&name.to_lowercase()] > 1)
            .map_or(name.clone(), |above| format!("{above}-{name}"));
        let numbered = (2..).map(|number| format!("{name}-{number}"));
        [name.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default()
    };
    inputs.iter().zip(&own).map(name).collect()
}

/// Writes a table at `path`, with a row for each book, unless that file is someone else's.
pub fn write_batch_list(
    path: &Path,
    books: &[(String, Result<Outcome, Error>)],
) -> Result<(), Error> {
    const HEADING: &str =
        "book,status,title,pages,words,tags,doubtful_pages,unmatched_images,messages\n";
    if std::fs::read(path).is_ok_and(|bytes| !bytes.starts_with(&HEADING.as_bytes()[..18])) {
        return Err(Error::new(
            path,
            "Rubrica did not write this file, so the list of books was not saved",
        ));
    }
    let mut out = csv::Writer::from_writer(Vec::from(HEADING));
    let failed = Report::default();
    for (name, outcome) in books {
        let (status, report, messages) = match outcome {
            Ok(Outcome::Encoded(report) | Outcome::Finished(report)) => {
                let messages = report.errors.iter().take(3).chain(&report.warnings).cloned();
                let status = if report.errors.is_empty() { "encoded" } else { "invalid" };
                (status, report, messages.collect::<Vec<_>>().join("; "))
            }
            Err(error) => ("failed", &failed, error.to_string()),
        };
        let counts = [
            report.count("pages"),
            report.count("words"),
            report.count("tags"),
            report.low_confidence_pages.len(),
            report.unmatched_images.len(),
        ];
        let cells = [name.clone(), status.into(), report.title.clone()]
            .into_iter()
            .chain(counts.map(|count| count.to_string()))
            .chain([messages]);
        out.write_record(cells.map(|cell| inert(&cell).into_owned()))
            .map_err(|cause| Error::new(path, cause))?;
    }
    replace_file(path, &out.into_inner().map_err(|cause| Error::new(path, cause))?)
}
