//! The commands that work on a library. All of them work while it is being served.

mod arrange;
pub mod catalogue;
mod duties;
pub mod export;
mod import;
mod register;
mod serve;
mod upkeep;
mod user;

use std::path::PathBuf;
use std::time::Duration;

use library::{Actor, BucketAddress, Library, Place, Setting};

use super::tag::Tagging;
use super::{Status, deliver, printable, say};

/// Whoever can run these commands can write to the library's folder, and so may do anything.
const OPERATOR: &Actor = &Actor::Operator;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put books into a library, from OCR or TEI
    Import(import::Arguments),
    /// Serve a library to readers and editors
    Serve(serve::Arguments),
    /// Work on a library's jobs, beside or in place of its servers
    Worker(duties::Worker),
    /// Manage accounts
    User(Within<user::Command>),
    /// List, publish and withdraw books, and attach files to them
    Book(Within<arrange::Book>),
    /// Arrange books in collections
    Collection(Within<arrange::Collection>),
    /// Give the library, a collection or a book its own schema, palette, gazetteers and so on
    Configure(arrange::Configure),
    /// Print the editor's default palette of tags, to read or to extend
    Palette,
    /// Replace the unchecked tags of books with those of their present tagger
    Retag(arrange::Retag),
    /// List, merge, separate, import and export the library's people, places and organisations
    Register(Within<register::Command>),
    /// Build the search index again
    Reindex(Location),
    /// Copy a library to a new folder, or bring an earlier backup up to date
    Backup(upkeep::Copy),
    /// Make a new library from a backup, and check it
    Restore(upkeep::Copy),
    /// Look for damage in a library's database, books, files and search index
    Check(Location),
}

#[derive(clap::Args)]
pub struct Location {
    /// The library's folder
    #[arg(
        long,
        value_name = "DIR",
        env = "RUBRICA_LIBRARY",
        default_value = "library",
        global = true
    )]
    library: PathBuf,
    /// A PostgreSQL database to use, as postgres://user:password@host/name
    #[arg(
        long,
        value_name = "URL",
        env = "RUBRICA_DATABASE_URL",
        hide_env_values = true,
        hide_short_help = true,
        global = true
    )]
    database_url: Option<String>,
    /// An S3 bucket for the files, as s3://bucket/prefix. The AWS_ variables give its keys, region and endpoint
    #[arg(
        long,
        value_name = "URL",
        env = "RUBRICA_FILES_URL",
        hide_short_help = true,
        global = true
    )]
    files_url: Option<String>,
}

impl Location {
    fn place(&self) -> Place {
        let given = |value: &Option<String>| value.clone().filter(|own| !own.is_empty());
        let variable = |name: &str| given(&std::env::var(format!("AWS_{name}")).ok());
        let bucket = given(&self.files_url).map(|url| BucketAddress {
            url,
            endpoint: ["ENDPOINT_URL_S3", "ENDPOINT_URL", "ENDPOINT"]
                .into_iter()
                .find_map(variable),
            region: ["REGION", "DEFAULT_REGION"].into_iter().find_map(variable),
            key: variable("ACCESS_KEY_ID").unwrap_or_default(),
            secret: variable("SECRET_ACCESS_KEY").unwrap_or_default(),
            token: variable("SESSION_TOKEN"),
        });
        Place { folder: self.library.clone(), database: given(&self.database_url), bucket }
    }
}

#[derive(clap::Args)]
pub struct Within<C: clap::Subcommand> {
    #[command(flatten)]
    folder: Location,
    #[command(subcommand)]
    command: C,
}

pub fn run(command: Command) -> Result<Status, pipeline::Error> {
    let result = match command {
        Command::Import(arguments) => import::run(&arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::Worker(arguments) => duties::run_worker(arguments),
        Command::User(Within { folder, command }) => user::run(&folder, command),
        Command::Book(Within { folder, command }) => arrange::book(&folder, command),
        Command::Collection(Within { folder, command }) => arrange::collection(&folder, command),
        Command::Configure(arguments) => arrange::configure(&arguments),
        Command::Retag(arguments) => arrange::retag(&arguments),
        Command::Register(Within { folder, command }) => register::run(&folder, command),
        Command::Backup(arguments) => upkeep::back_up(&arguments),
        Command::Restore(arguments) => upkeep::restore(&arguments),
        Command::Check(folder) => {
            Library::open(folder.place()).and_then(|library| upkeep::check(&library))
        }
        Command::Palette => print(editing::DEFAULT_PALETTE),
        Command::Reindex(folder) => Library::open(folder.place()).and_then(|library| {
            library.reindex(OPERATOR)?;
            finish_index(&library)
        }),
    };
    result.map_err(|error| pipeline::Error(error.to_string()))
}

pub fn train(folder: &Location) -> Result<Status, pipeline::Error> {
    let trained = Library::open(folder.place())
        .and_then(|library| print(format_args!("{}\n", library.train(OPERATOR)?)));
    trained.map_err(|error| pipeline::Error(error.to_string()))
}

/// The settings that options give, each with its files or its value.
fn settings(tagging: &Tagging, schema: Option<&PathBuf>) -> Vec<(Setting, Vec<PathBuf>)> {
    let value = |own: &Option<String>| own.iter().map(PathBuf::from).collect();
    vec![
        (Setting::Schema, schema.into_iter().cloned().collect()),
        (Setting::Gazetteers, tagging.gazetteer.clone()),
        (Setting::Model, tagging.model.iter().cloned().collect()),
        (Setting::Home, value(&tagging.home)),
        (Setting::Threshold, value(&tagging.threshold)),
    ]
}

/// Says what a book's readers really get, if that is less than its state would suggest.
fn warn_if_held_back(library: &Library, id: &str) -> library::Result<()> {
    let book = library.book(OPERATOR, id)?;
    if book.is_held_back() {
        crate::cli::warn(format_args!("{id}: {}", book.audience_in_words()));
    }
    Ok(())
}

fn print(text: impl std::fmt::Display) -> library::Result<Status> {
    Ok(deliver(printable(text).as_bytes(), None)?)
}

/// Waits until search has every change, whether this process or a server indexes it.
fn finish_index(library: &Library) -> library::Result<Status> {
    // Each server of a shared library keeps its own index, and this machine may have none.
    if library.is_shared() {
        return Ok(Status::Done);
    }
    if !library.update_index(Duration::from_secs(5))? {
        say("Indexing for search…");
        while !library.update_index(Duration::from_secs(60))? {}
    }
    library.release_index(Duration::ZERO).map(|()| Status::Done)
}
