//! The commands that work on a library. All of them work while it is being served.

mod arrange;
mod import;
mod register;
mod serve;
mod upkeep;
mod user;

use std::path::PathBuf;
use std::time::Duration;

use library::{Actor, Library, Setting};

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
    Reindex(Folder),
    /// Copy a library to a new folder, or bring an earlier backup up to date
    Backup(upkeep::Copy),
    /// Make a new library from a backup, and check it
    Restore(upkeep::Copy),
    /// Look for damage in a library's database, books, files and search index
    Check(Folder),
}

#[derive(clap::Args)]
pub struct Folder {
    /// The library's folder
    #[arg(
        long,
        value_name = "DIR",
        env = "RUBRICA_LIBRARY",
        default_value = "library",
        global = true
    )]
    library: PathBuf,
}

#[derive(clap::Args)]
pub struct Within<C: clap::Subcommand> {
    #[command(flatten)]
    folder: Folder,
    #[command(subcommand)]
    command: C,
}

pub fn run(command: Command) -> Result<Status, pipeline::Error> {
    let result = match command {
        Command::Import(arguments) => import::run(&arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::User(Within { folder, command }) => user::run(&folder, command),
        Command::Book(Within { folder, command }) => arrange::book(&folder, command),
        Command::Collection(Within { folder, command }) => arrange::collection(&folder, command),
        Command::Configure(arguments) => arrange::configure(&arguments),
        Command::Retag(arguments) => arrange::retag(&arguments),
        Command::Register(Within { folder, command }) => register::run(&folder, command),
        Command::Backup(arguments) => upkeep::back_up(&arguments),
        Command::Restore(arguments) => upkeep::restore(&arguments),
        Command::Check(folder) => {
            Library::open(&folder.library).and_then(|library| upkeep::check(&library))
        }
        Command::Palette => print(editing::DEFAULT_PALETTE),
        Command::Reindex(folder) => Library::open(&folder.library).and_then(|library| {
            library.reindex(OPERATOR)?;
            finish_index(&library)
        }),
    };
    result.map_err(|error| pipeline::Error(error.to_string()))
}

pub fn train(folder: &Folder) -> Result<Status, pipeline::Error> {
    let trained = Library::open(&folder.library)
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

fn print(text: impl std::fmt::Display) -> library::Result<Status> {
    Ok(deliver(printable(text).as_bytes(), None)?)
}

/// Waits until search has every change, whether this process or a server indexes it.
fn finish_index(library: &Library) -> library::Result<Status> {
    if !library.update_index(Duration::from_secs(5))? {
        say("Indexing for search…");
        while !library.update_index(Duration::from_secs(60))? {}
    }
    library.release_index(Duration::ZERO).map(|()| Status::Done)
}
