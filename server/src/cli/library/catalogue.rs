//! The part of `rubrica catalog` that works on a library.

use std::path::PathBuf;

use library::{Actor, Error, Library, Load, Pending, Result, Sieve, State};
use pipeline::Refusals;
use publish::RecordFormat;
use tei::count;

use super::{Location, OPERATOR, print};
use crate::cli::catalog::Intake;
use crate::cli::catalog::outside::Outside;
use crate::cli::export::put;
use crate::cli::{Status, read_bytes, say, warn};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put records into a library. Duplicates and bad records are reported and left out
    Import(Import),
    /// Write a library's records
    Export(Export),
    /// Look up the self-archiving policy of each journal that has not been looked up
    Rights {
        #[command(flatten)]
        folder: Location,
        #[command(flatten)]
        outside: Outside,
    },
    /// Import people's departments and grants from a table
    Staff {
        file: PathBuf,
        #[command(flatten)]
        folder: Location,
    },
}

#[derive(clap::Args)]
pub struct Import {
    #[command(flatten)]
    folder: Location,
    /// Show what would be loaded, and load nothing
    #[arg(long, visible_alias = "preview")]
    dry_run: bool,
    /// Let everyone see the records. Otherwise they are drafts
    #[arg(long)]
    publish: bool,
    /// Put them in this collection, which is made if need be
    #[arg(long, value_name = "PATH")]
    collection: Option<String>,
    /// Leave out the records with these numbers
    #[arg(long, value_name = "N", value_delimiter = ',')]
    skip: Vec<usize>,
    /// Load the records with these numbers, though they seem to be duplicates
    #[arg(long, value_name = "N", value_delimiter = ',')]
    force: Vec<usize>,
    #[command(flatten)]
    intake: Intake,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    folder: Location,
    /// As for "rubrica catalog convert". CSV has the journals' policies, once any have been looked up
    #[arg(long, value_name = "FORMAT")]
    to: RecordFormat,
    /// Write here instead of to standard output
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Only the records of this collection
    #[arg(long, value_name = "PATH")]
    collection: Option<String>,
    /// Only what visitors may have
    #[arg(long)]
    published: bool,
    /// The style of a list of references [default: the library's]
    #[arg(long, value_name = "NAME")]
    style: Option<String>,
}

fn import(arguments: &Import) -> Result<Status> {
    let Import { folder, dry_run, publish, collection, skip, force, intake } = arguments;
    let (mut arrivals, Refusals { rules: keep, changes: refuse }) =
        (intake.read()?, intake.refusals());
    let [skip, force] = [skip, force].map(|numbers| numbers.iter().map(usize::to_string).collect());
    let load = Load {
        collection: collection.clone(),
        state: publish.then_some(State::Published),
        keep,
        refuse,
        skip,
        force,
        ..Load::default()
    };
    let library = Library::create(folder.place())?;
    let preview = library.preview(OPERATOR, &mut arrivals, &load)?;
    let status = intake.report(&arrivals)?;
    preview.warnings.iter().skip(arrivals.warnings.len()).for_each(warn);
    for Pending { number, place, duplicate, .. } in &preview.records {
        duplicate
            .iter()
            .for_each(|why| warn(format_args!("{place}: record {number} is a duplicate. {why}")));
    }
    if *dry_run {
        let line = |Pending { number, record, duplicate, .. }: &Pending| {
            format!(
                "{number}\t{}\t{}\t{}\n",
                if duplicate.is_some() { "duplicate" } else { "new" },
                record.handle(),
                record.full_title().unwrap_or_default()
            )
        };
        return print(preview.records.iter().map(line).collect::<String>()).map(|_| status);
    }
    let loaded = library.load(OPERATOR, &arrivals, &preview, &load)?;
    say(format_args!(
        "{} loaded, {} left out, {} not read.",
        count(loaded.ids.len(), "record"),
        loaded.skipped,
        preview.faults.len()
    ));
    print(loaded.ids.iter().map(|id| format!("{id}\n")).collect::<String>()).map(|_| status)
}

fn rights(folder: &Location, outside: &Outside) -> Result<Status> {
    let mut library = Library::open(folder.place())?;
    library.services = outside.services()?;
    let ids = library.unchecked_journals(OPERATOR)?;
    for (id, done) in ids.iter().zip(0..) {
        if let Err(error) = library.check_rights(OPERATOR, id) {
            say(format_args!(
                "error: {error}. Of {}, {done} were looked up; the next run asks only about the rest",
                count(ids.len(), "journal")
            ));
            return Ok(Status::Faulty);
        }
    }
    print(format_args!("{} looked up.\n", count(ids.len(), "journal")))
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Import(arguments) => import(arguments),
        Command::Rights { folder, outside } => rights(folder, outside),
        Command::Export(Export { folder, to, out, collection, published, style }) => {
            let (actor, sieve) = (
                if *published { &Actor::Visitor } else { OPERATOR },
                Sieve { collection: collection.clone(), ..Sieve::default() },
            );
            let export = Library::open(folder.place())?.export_records(
                actor,
                &sieve,
                *to,
                style.as_deref(),
            )?;
            Ok(put(out.as_deref(), *to == RecordFormat::Dspace, || Ok(export.reader()))?)
        }
        Command::Staff { file, folder } => {
            let (people, remarks) = Library::create(folder.place())?
                .import_staff(OPERATOR, &read_bytes(file)?)
                .map_err(|error| match error {
                    Error::Refused(cause) => pipeline::Error::new(file, cause).into(),
                    other => other,
                })?;
            remarks.iter().for_each(|remark| warn(format_args!("{}: {remark}", file.display())));
            print(format_args!(
                "{people} {} entered.\n",
                if people == 1 { "person" } else { "people" }
            ))
        }
    }
}
