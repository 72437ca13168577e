//! `rubrica register`

use std::path::PathBuf;

use library::{Library, RegisterFormat, Result};

use super::{Location, OPERATOR, finish_index, print};
use crate::cli::{Status, deliver, say, warn};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the names: id, name and note
    List,
    /// Write them all, to edit or to use elsewhere
    Export {
        /// csv, tei, mads, jsonld or turtle
        #[arg(long, value_name = "FORMAT")]
        to: RegisterFormat,
        /// Write here instead of to standard output
        #[arg(long, value_name = "PATH")]
        out: Option<PathBuf>,
        #[command(flatten)]
        site: crate::cli::export::Address,
    },
    /// Add or change entries from CSV, TEI or MADS
    Import { file: PathBuf },
    /// Make every mention of one name a mention of another
    Merge { from: String, into: String },
    /// Take back the merge of a name; or with --book, part that book's mentions from the others
    Separate {
        id: String,
        #[arg(long, value_name = "ID")]
        book: Option<String>,
    },
    /// Take back a separation, by the id that it printed
    Rejoin { id: String },
}

pub fn run(folder: &Location, command: Command) -> Result<Status> {
    let open =
        if matches!(command, Command::Import { .. }) { Library::create } else { Library::open };
    let library = open(folder.place())?;
    match command {
        Command::List => {
            let line = |name: library::Name| {
                format!("{}\t{}\t{}\n", name.id, name.name, name.note.unwrap_or_default())
            };
            return print(library.all_names(OPERATOR)?.into_iter().map(line).collect::<String>());
        }
        Command::Export { to, out, site } => {
            let origin = site.origin(matches!(to, RegisterFormat::JsonLd | RegisterFormat::Turtle));
            return Ok(deliver(
                library.export_names(OPERATOR, to, origin)?.as_bytes(),
                out.as_deref(),
            )?);
        }
        Command::Import { file } => {
            let (count, remarks) = library.import_names(OPERATOR, &file)?;
            remarks.iter().for_each(warn);
            say(format_args!("Entries imported: {count}."));
        }
        Command::Merge { from, into } => _ = library.merge_names(OPERATOR, &from, &into)?,
        Command::Separate { id, book: None } => {
            let separations = library.unmerge_name(OPERATOR, &id)?.separations;
            if separations > 0 {
                say(format_args!("Later separations undone with the merge: {separations}."));
            }
        }
        Command::Rejoin { id } => _ = library.undo_separation(OPERATOR, &id)?,
        Command::Separate { id, book: Some(book) } => {
            _ = print(library.separate_name(OPERATOR, &id, &book)? + "\n")?
        }
    }
    finish_index(&library)
}
