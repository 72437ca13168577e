//! `rubrica backup`, `restore` and `check`

use std::path::PathBuf;

use library::{Library, Result};

use super::{Folder, OPERATOR, print};
use crate::cli::Status;

#[derive(clap::Args)]
pub struct Copy {
    /// The backup's folder
    #[arg(value_name = "BACKUP")]
    backup: PathBuf,
    #[command(flatten)]
    folder: Folder,
}

pub fn back_up(Copy { backup, folder }: &Copy) -> Result<Status> {
    let files = Library::open(folder.place())?.back_up(OPERATOR, backup)?;
    print(format_args!("Backed up in {}. Files that were new there: {files}.\n", backup.display()))
}

pub fn restore(Copy { backup, folder }: &Copy) -> Result<Status> {
    check(&Library::restore_from(backup, folder.place())?)
}

pub fn check(library: &Library) -> Result<Status> {
    let found = library.check(OPERATOR)?;
    let invalid = found.invalid.iter().map(|(id, errors)| {
        format!("note: {id} is not valid under its schema; errors: {errors}\n")
    });
    let lines: String =
        invalid.chain(found.damage.iter().map(|own| format!("damaged: {own}\n"))).collect();
    print(format_args!(
        "{lines}Checked {}: books {}, files {}, damaged {}.\n",
        library.folder().display(),
        found.books,
        found.files,
        found.damage.len()
    ))?;
    Ok(Status::faulty_if(!found.damage.is_empty()))
}
