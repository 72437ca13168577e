//! `rubrica catalog convert`

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use catalog::cite::{Cited, DEFAULT_STYLE, Style};
use catalog::{Duplicates, Record};
use pipeline::{Arrival, Error};
use publish::{Moment, RecordFormat, SimpleArchive};

use super::Intake;
use crate::cli::export::put;
use crate::cli::{Status, is_same_file, read_text, say, warn};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    intake: Intake,
    /// mods, dc, ris, bibtex, csl-json, csv or dspace; or html, rtf or pdf for a list of references
    #[arg(long, value_name = "FORMAT")]
    to: RecordFormat,
    /// Write here instead of to standard output. A DSpace archive becomes a folder, unless this ends in .zip
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Leave out duplicates. Otherwise they are only reported
    #[arg(long)]
    unique: bool,
    /// The style of a list of references: a name such as apa or ieee, or a CSL file
    #[arg(long, value_name = "STYLE", default_value = DEFAULT_STYLE)]
    style: PathBuf,
    /// Add to CSV which versions of each article may go in a repository. This needs RUBRICA_RIGHTS_KEY
    #[cfg(feature = "web")]
    #[arg(long)]
    rights: bool,
    /// Where journals' policies are kept [default: rubrica/policies.jsonl in the user's cache folder]
    #[cfg(feature = "web")]
    #[arg(long, value_name = "FILE", requires = "rights")]
    rights_cache: Option<PathBuf>,
}

fn style(given: &Path) -> Result<Style, Error> {
    if given.is_file() {
        return Style::parse(&read_text(given)?.text).map_err(|cause| Error::new(given, cause));
    }
    let names = || Style::built_in().map(|style| style.0).collect::<Vec<_>>().join(", ");
    Style::named(&given.to_string_lossy()).ok_or_else(|| {
        Error::new(given, format!("this is no file, and none of the styles {}", names()))
    })
}

fn archive(arrivals: &[Arrival], records: &[Record]) -> Result<Vec<u8>, Error> {
    let mut archive = SimpleArchive::begin(Cursor::new(Vec::new()), records)?;
    for (index, arrival) in arrivals.iter().enumerate() {
        arrival.files.iter().try_for_each(|file| {
            file.raw(|content| {
                Ok(archive.attach(
                    index,
                    (&file.name(), None, !arrival.closed.contains(&file.name())),
                    content,
                    file.size,
                )?)
            })
        })?;
    }
    Ok(archive.finish()?.into_inner())
}

impl Arguments {
    /// The output, and whether it is all that was asked for.
    fn write(&self, arrivals: &[Arrival]) -> Result<(Vec<u8>, Status), Error> {
        let records: Vec<_> = arrivals.iter().map(|arrival| arrival.record.clone()).collect();
        #[cfg(feature = "web")]
        if self.rights {
            let (known, status) =
                self.intake.outside.policies(&records, self.rights_cache.as_deref())?;
            let cells = |record: &Record| catalog::rights::cells(record, known.policy_of(record));
            return Ok((
                catalog::table::write(&records, &catalog::rights::COLUMNS, cells).into(),
                status,
            ));
        }
        let bytes = match self.to {
            RecordFormat::Dspace => archive(arrivals, &records)?,
            format => format.write(
                &Vec::from_iter(records.into_iter().map(|record| Cited { record, page: None })),
                || style(&self.style),
                Moment::now(),
            )?,
        };
        Ok((bytes, Status::Done))
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (intake, out) = (&arguments.intake, arguments.out.as_deref());
    #[cfg(feature = "web")]
    if arguments.rights && arguments.to != RecordFormat::Exchange(catalog::Export::Csv) {
        return Err(Error("--rights adds columns, and so needs --to csv".into()));
    }
    let is_input = |out: &&Path| intake.files.iter().any(|file| is_same_file(out, file));
    if let Some(out) = out.filter(is_input) {
        return Err(Error::new(out, "the output would replace an input; choose another --out"));
    }
    let (mut arrivals, mut seen) = (intake.read()?, Duplicates::<String>::default());
    arrivals.clean(&intake.refusals());
    let mut status = intake.report(&arrivals)?;
    arrivals.records.retain(|Arrival { place, record, .. }| {
        let is_new = seen
            .find(record)
            .inspect(|(first, shared)| {
                warn(format_args!("{place}: a duplicate: it has the {shared} of {first}"))
            })
            .is_none();
        is_new.then(|| seen.add(record, place.clone()));
        is_new || !arguments.unique
    });
    put(out, arguments.to == RecordFormat::Dspace, || {
        let (bytes, outcome) = arguments.write(&arrivals.records)?;
        status = status.max(outcome);
        Ok(Box::new(Cursor::new(bytes)) as Box<dyn Read>)
    })?;
    say(format_args!(
        "{} written, {} not read.",
        tei::count(arrivals.records.len(), "record"),
        arrivals.faults.len()
    ));
    Ok(status)
}
