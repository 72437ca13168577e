//! `rubrica backup`, `restore` and `check`

use std::path::PathBuf;

use library::{Copied, Library, Result};

use super::{Location, OPERATOR, print};
use crate::cli::{Status, warn};

#[derive(clap::Args)]
pub struct Copy {
    /// The backup's folder
    #[arg(value_name = "BACKUP")]
    backup: PathBuf,
    #[command(flatten)]
    folder: Location,
}

pub fn back_up(Copy { backup, folder }: &Copy) -> Result<Status> {
    let Copied { new, damaged } = Library::open(folder.place())?.back_up(OPERATOR, backup)?;
    for file in &damaged {
        warn(format_args!(
            "{file}: the file is damaged or missing, and was left out; put it back from an earlier backup"
        ));
    }
    print(format_args!("Backed up in {}. Files that were new there: {new}.\n", backup.display()))?;
    Ok(Status::faulty_if(!damaged.is_empty()))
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
        library.whereabouts(),
        found.books,
        found.files,
        found.damage.len()
    ))?;
    Ok(Status::faulty_if(!found.damage.is_empty()))
}
