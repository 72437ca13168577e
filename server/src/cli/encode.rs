//! `rubrica encode`

use std::path::PathBuf;

use pipeline::{Encoder, Error, Job, Outcome};

use super::books::Options;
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

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (options, out) = (&arguments.options, &arguments.out);
    options.start_threads()?;
    let (tagger, settings) = options.tagging.tagger()?;
    let encoder =
        Encoder { tagger: (!options.no_tag).then_some(tagger), word_zones: options.words };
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
    let list = out.join(
        options
            .shard
            .map_or("batch.csv".into(), |[index, count]| format!("batch-{index}-of-{count}.csv")),
    );
    match pipeline::write_batch_list(&list, &books) {
        Ok(()) => summary += &format!(" {} lists them.", list.display()),
        Err(error) => warn(error),
    }
    deliver(printable(summary + "\n").as_bytes(), None)?;
    Ok(Status::faulty_if(failed + invalid > 0))
}
