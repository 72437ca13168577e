//! `rubrica encode`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use pipeline::{Encoder, Error, Job, Outcome, Request};
use rayon::prelude::*;

use super::{Status, deliver, printable, say, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write. With --each, it gets a folder for each book
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Replace earlier output even if it is finished or has been edited
    #[arg(long)]
    force: bool,
}

/// What to encode, and how.
#[derive(clap::Args)]
pub struct Options {
    /// OCR in ABBYY FineReader XML, hOCR, ALTO or PAGE: files, folders, gzip, zip or METS
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Take each INPUT as a book of its own
    #[arg(long)]
    each: bool,
    /// The catalogue record, in MARCXML, MARC 21 or MODS [default: one in the book's folder]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// The page images. With --each, its folder of the book's name, if there is one
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    /// Names to look for: CSV, TSV, GeoNames, CGNDB, GATE, TEI or a plain list. May be repeated
    #[arg(long, value_name = "PATH", conflicts_with = "no_tag")]
    gazetteer: Vec<PathBuf>,
    /// The RELAX NG schema to validate against [default: Rubrica's own]
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    /// Do not tag names and dates
    #[arg(long)]
    no_tag: bool,
    /// Write a zone for each word, as well as for each line
    #[arg(long)]
    words: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Options {
    /// The encoder, and a checksum of its settings.
    fn encoder(&self) -> Result<(Encoder, u64), Error> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.map_or(0, |jobs| jobs.get().min(256)));
        threads
            .build_global()
            .map_err(|cause| Error(format!("threads cannot be started: {cause}")))?;
        let (tagger, warnings, checksum) = pipeline::load_tagger(&self.gazetteer)?;
        warnings.iter().for_each(warn);
        Ok((Encoder { tagger: (!self.no_tag).then_some(tagger), word_zones: self.words }, checksum))
    }

    fn whole(&self) -> Request {
        Request {
            inputs: self.inputs.clone(),
            record: self.record.clone(),
            images: self.images.clone(),
        }
    }

    /// Does `work` for each book, with its name, on all cores. `describe` words a success.
    fn for_each<T: Send>(
        &self,
        work: impl Fn(&str, &Request) -> Result<T, Error> + Sync,
        describe: impl Fn(&T) -> String + Sync,
    ) -> Vec<(String, Result<T, Error>)> {
        let names = pipeline::book_names(&self.inputs);
        let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} books, {eta} left");
        let bar = ProgressBar::new(names.len() as u64)
            .with_style(style.unwrap_or(ProgressStyle::default_bar()));
        let run = |(place, (name, input)): (usize, (String, &PathBuf))| {
            let own = |folder: &PathBuf| {
                Some(folder.join(&name)).filter(|own| own.is_dir()).unwrap_or(folder.clone())
            };
            let request = Request {
                inputs: vec![input.clone()],
                record: self.record.clone(),
                images: self.images.as_ref().map(own),
            };
            let result = work(&name, &request);
            let message =
                result.as_ref().map_or_else(|error| format!("failed: {error}"), &describe);
            bar.inc(1);
            // Asked first, as the bar is locked while it is suspended.
            let done = bar.position();
            bar.suspend(|| say(format_args!("[{done}/{}] {name}: {message}", self.inputs.len())));
            (place, (name, result))
        };
        let mut results: Vec<_> =
            names.into_iter().zip(&self.inputs).enumerate().par_bridge().map(run).collect();
        bar.finish_and_clear();
        results.sort_by_key(|&(place, _)| place);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (options, out) = (&arguments.options, &arguments.out);
    let (encoder, settings) = options.encoder()?;
    let (schema, settings) = match &options.schema {
        Some(path) => {
            let schema = pipeline::load_schema(path)?.0;
            let settings = xxhash_rust::xxh3::xxh3_64_with_seed(&schema.to_bytes(), settings);
            (schema.into(), settings)
        }
        None => (tei::default_schema(), settings),
    };
    let job = Job {
        encoder,
        schema,
        settings,
        skip_finished: options.each && !arguments.force,
        force: arguments.force,
    };
    if !options.each {
        let outcome = job.run(&options.whole(), out)?;
        let report = outcome.report();
        report.errors.iter().take(20).for_each(|error| say(out.join(error).display()));
        report.warnings.iter().take(20).for_each(warn);
        let summary = format!("{report}Open {} to read it.\n", out.join("book.html").display());
        deliver(printable(summary).as_bytes(), None)?;
        return Ok(Status::faulty_if(!report.errors.is_empty()));
    }
    let is_invalid = |outcome: &Outcome| !outcome.report().errors.is_empty();
    let describe = |outcome: &Outcome| match outcome {
        _ if is_invalid(outcome) => format!("invalid: {}", outcome.report().errors[0]),
        Outcome::Encoded(report) => {
            let (pages, tags, doubtful) =
                (report.count("pages"), report.count("tags"), report.low_confidence_pages.len());
            format!(
                "pages {pages}, doubtful {doubtful}, tags {tags}, warnings {}",
                report.warnings.len()
            )
        }
        Outcome::Finished(_) => "skipped, as it is finished".into(),
    };
    let books = options.for_each(|name, request| job.run(request, &out.join(name)), describe);
    let failed = books.iter().filter(|(_, result)| result.is_err()).count();
    let skipped =
        books.iter().filter(|(_, result)| matches!(result, Ok(Outcome::Finished(_)))).count();
    let mut summary =
        format!("{} encoded, {skipped} skipped, {failed} failed.", books.len() - failed - skipped);
    let invalid = books.iter().filter(|(_, result)| result.as_ref().is_ok_and(is_invalid)).count();
    if invalid > 0 {
        summary += &format!(" {invalid} invalid under the schema.");
    }
    match pipeline::write_batch_list(out, &books) {
        Ok(()) => summary += &format!(" {} lists them.", out.join("batch.csv").display()),
        Err(error) => warn(error),
    }
    deliver(printable(summary + "\n").as_bytes(), None)?;
    Ok(Status::faulty_if(failed + invalid > 0))
}
