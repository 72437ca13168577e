//! The command line. Results go to standard output and messages to standard error.

mod books;
mod catalog;
mod encode;
mod export;
mod fragments;
mod learn;
#[cfg(feature = "web")]
mod library;
mod tag;
mod validate;
mod web;

use std::io::{Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use pipeline::{At, Error, SourceFile};
use xml::{Decoded, Document};

/// Turns the OCR of printed books into tagged, valid TEI, to be corrected and read in a browser.
#[derive(Parser)]
#[command(name = "rubrica", version, after_help = STATUSES)]
enum Command {
    /// Make TEI, page fragments, an HTML edition, a map and a list of names from OCR
    Encode(encode::Arguments),
    /// Check XML files against a RELAX NG schema
    Validate(validate::Arguments),
    /// Print the default schema, to read or to extend
    Schema,
    /// Cut a TEI book into one document for each page
    Split(fragments::Split),
    /// Put the pages that `split` made together again
    Join(fragments::Join),
    /// Tag the people, places, organisations and dates in a TEI file
    Tag(tag::Arguments),
    /// Teach the tagger from a library's corrections, or from checked files
    Train(learn::Train),
    /// Score the tagger against checked files
    Evaluate(learn::Evaluate),
    /// Write a TEI file, or a book or collection of a library, in another format
    Export(export::Arguments),
    /// Convert, clean and cite bibliographic records, and keep them in a library
    #[command(subcommand, visible_alias = "catalogue")]
    Catalog(catalog::Command),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    #[cfg(feature = "web")]
    #[command(flatten)]
    Library(library::Command),
}

const STATUSES: &str = "Exit status: 0 done or valid; 1 invalid, or some books of a batch failed; 2 wrong call or unreadable input.";

/// How a command ended, if it could be carried out at all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    /// A document is invalid, or some books of a batch failed.
    Faulty,
    /// Some of the files could not be read.
    Unreadable,
}

impl Status {
    fn faulty_if(faulty: bool) -> Self {
        if faulty { Self::Faulty } else { Self::Done }
    }
}

pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Encode(arguments) => encode::run(&arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Schema => deliver(tei::DEFAULT_SCHEMA.as_bytes(), None),
        Command::Split(arguments) => fragments::split(&arguments),
        Command::Join(arguments) => fragments::join(&arguments),
        Command::Tag(arguments) => tag::run(&arguments),
        Command::Train(arguments) => learn::train(&arguments),
        Command::Evaluate(arguments) => learn::evaluate(&arguments),
        Command::Catalog(command) => catalog::run(&command),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "rubrica", &mut script);
            deliver(&script, None)
        }
        #[cfg(feature = "web")]
        Command::Library(command) => library::run(command),
    };
    ExitCode::from(result.map_or_else(
        |error| {
            say(format_args!("error: {error}"));
            2
        },
        |status| status as u8,
    ))
}

/// `text` without the control characters by which a file's content could drive the terminal.
fn printable(text: impl std::fmt::Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{FFFD}")
}

pub fn say(message: impl std::fmt::Display) {
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(std::io::stderr(), "{}", printable(message));
}

fn warn(message: impl std::fmt::Display) {
    say(format_args!("warning: {message}"));
}

/// Writes a result to `path`, or else to standard output, whose reader may stop early.
fn deliver(bytes: &[u8], path: Option<&Path>) -> Result<Status, Error> {
    match path {
        Some(path) => pipeline::replace_file(path, bytes)?,
        None => match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => {}
            other => other.at("standard output")?,
        },
    }
    Ok(Status::Done)
}

/// The bytes of a file, or of standard input for `-`.
fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    if path != Path::new("-") {
        return SourceFile::on_disk(path)?.bytes();
    }
    let mut bytes = Vec::new();
    std::io::stdin().take(1 << 30).read_to_end(&mut bytes).at("standard input")?;
    Ok(bytes)
}

fn read_text(path: &Path) -> Result<Decoded, Error> {
    let decoded = xml::decode(&read_bytes(path)?).at(path)?;
    if let Some(position) = decoded.guessed {
        warn(format_args!(
            "{}:{position}: this is not UTF-8, so the file is read as Windows-1252",
            path.display()
        ));
    }
    Ok(decoded)
}

fn parse_tei<'t>(path: &Path, text: &'t str) -> Result<Document<'t>, Error> {
    let document = Document::parse(text).at(path)?;
    if !tei::is_tei(document.root()) {
        let root = document.root().name();
        return Err(Error::new(
            path,
            format!("this is not TEI: its root is <{root}>. For OCR, use \"rubrica encode\""),
        ));
    }
    Ok(document)
}
