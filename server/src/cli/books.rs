//! What `encode` and `import` share: naming the books, and working through a batch.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use pipeline::{Error, Request};
use rayon::prelude::*;

use super::say;

/// What to encode, and how.
#[derive(clap::Args)]
pub struct Options {
    /// OCR in ABBYY FineReader XML, hOCR, ALTO or PAGE: files, folders, gzip, zip or METS
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Take each INPUT as a book of its own
    #[arg(long)]
    pub each: bool,
    /// Do only every Nth book, as task I of a job array. I may count from 0 or from 1
    #[arg(long, value_name = "I/N", requires = "each", value_parser = shard)]
    pub shard: Option<[usize; 2]>,
    /// The catalogue record, in MARCXML, MARC 21 or MODS [default: one in the book's folder]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// The page images. With --each, its folder of the book's name, if there is one
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    #[command(flatten)]
    pub tagging: super::tag::Tagging,
    /// The RELAX NG schema to validate against [default: Rubrica's own]
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Do not tag names and dates
    #[arg(long, conflicts_with = "tagging")]
    pub no_tag: bool,
    /// Write a zone for each word, as well as for each line
    #[arg(long)]
    pub words: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn shard(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some([index.parse().ok()?, count.parse().ok()?]));
    numbers.filter(|&[index, count]| index <= count && count > 0).ok_or("it must be like 3/8")
}

impl Options {
    pub fn start_threads(&self) -> Result<(), Error> {
        let count = self.jobs.map_or(0, |jobs| jobs.get().min(256));
        let started = rayon::ThreadPoolBuilder::new().num_threads(count).build_global();
        started.map_err(|cause| Error(format!("threads cannot be started: {cause}")))
    }

    pub fn whole(&self) -> Request {
        Request {
            inputs: self.inputs.clone(),
            record: self.record.clone(),
            images: self.images.clone(),
        }
    }

    /// Does `work` for each book, with its name, on all cores. `describe` words a success.
    pub fn for_each<T: Send>(
        &self,
        work: impl Fn(&str, &Request) -> Result<T, Error> + Sync,
        describe: impl Fn(&T) -> String + Sync,
    ) -> Vec<(String, Result<T, Error>)> {
        let mut books: Vec<_> =
            pipeline::book_names(&self.inputs).into_iter().zip(&self.inputs).collect();
        if let Some([index, count]) = self.shard {
            // Machines may list the same files in different orders.
            books.sort();
            books = books.into_iter().skip((index + count - 1) % count).step_by(count).collect();
        }
        let total = books.len();
        let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} books, {eta} left");
        let bar = ProgressBar::new(total as u64)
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
            bar.suspend(|| say(format_args!("[{done}/{total}] {name}: {message}")));
            (place, (name, result))
        };
        let mut results: Vec<_> = books.into_iter().enumerate().par_bridge().map(run).collect();
        bar.finish_and_clear();
        results.sort_by_key(|&(place, _)| place);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
