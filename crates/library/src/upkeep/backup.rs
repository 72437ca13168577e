//! A backup is a library without what can be made again, so it can be checked and read where it lies.

use std::path::Path;

use rayon::prelude::*;

use crate::db::{Database, Db};
use crate::files::Store;
use crate::place::DATABASE;
use crate::{Actor, Error, Library, Place, Result, Role};

/// Tells a backup from a library in use, which must never be written over.
const MARK: &str = "backup.txt";
const EXPLANATION: &str =
    "This is a backup of a Rubrica library. \"rubrica restore\" makes a library of it.\n";

impl Library {
    /// The checksums of all the files that the database names.
    pub(crate) fn files_in_use(&self, db: &Db<'_>) -> Result<std::collections::BTreeSet<String>> {
        let sql =
            "SELECT checksum FROM files UNION SELECT image FROM pages WHERE image IS NOT NULL";
        let mut used: std::collections::BTreeSet<String> =
            db.all(sql, (), |row| row.get(0))?.into_iter().collect();
        used.extend(db.appearance()?.logo);
        for bundle in db.all("SELECT checksum FROM settings WHERE checksum <> ''", (), |row| {
            row.get::<String>(0)
        })? {
            // A list that is lost is itself in use, and so is missed.
            used.extend(
                self.listed(&bundle)
                    .unwrap_or_default()
                    .into_iter()
                    .map(|(_, checksum)| checksum)
                    .chain([bundle]),
            );
        }
        Ok(used)
    }

    /// Copies to `store` the files that `db` names, and gives how many were new there.
    fn copy_files(&self, db: &Database, store: &Store) -> Result<usize> {
        let copy = |checksum: &String| {
            if store.has(checksum)? {
                return Ok(0);
            }
            if store.put(&mut self.files.open(checksum)?)?.checksum != *checksum {
                let address = self.files.address(Some(checksum));
                return Err(Error::Storage(format!(
                    "{address}: the file is damaged; put it back from an earlier backup"
                )));
            }
            Ok(1)
        };
        db.read(|db| self.files_in_use(db))?.par_iter().map(copy).sum()
    }

    /// Copies the library as it is at one moment. The database takes its place last, so a copy that is
    /// cut short leaves an earlier one whole. Gives how many files were new there.
    fn copy_to(&self, folder: &Path) -> Result<usize> {
        let at = |cause| Error::of_copy(folder, cause);
        let scratch = tempfile::tempdir_in(folder).map_err(at)?;
        let snapshot = Self::create(scratch.path())?;
        snapshot.db.write(|target| self.db.read(|db| db.copy_into(target)))?;
        let count = self.copy_files(&snapshot.db, &Store::new(folder.join("files"), None))?;
        drop(snapshot);
        // Closing the database moves its log into it, and gives up silently if there is no room.
        if scratch.path().join(format!("{DATABASE}-wal")).exists() {
            return Err(Error::at(
                folder,
                "the database could not be written whole; is the disk full?",
            ));
        }
        std::fs::rename(scratch.path().join(DATABASE), folder.join(DATABASE))
            .and_then(|()| std::fs::File::open(folder)?.sync_all())
            .map(|()| count)
            .map_err(at)
    }

    /// Writes a backup in `folder`, which is new or has an earlier one. Gives how many files it copied.
    pub fn back_up(&self, actor: &Actor, folder: &Path) -> Result<usize> {
        actor.require(Role::Admin)?;
        std::fs::create_dir_all(folder).map_err(|cause| Error::at(folder, cause))?;
        let identity = |library: &Self| {
            library.db.read(|db| db.one::<String>("SELECT identity FROM library", ()))
        };
        let cause = match (folder.join(MARK).exists(), folder.join(DATABASE).exists()) {
            (false, _) if !pipeline::contents(folder)?.is_empty() => {
                Some("the folder holds other files; choose a new or empty one")
            }
            (true, true) if identity(&Self::open(folder)?)? != identity(self)? => {
                Some("this is the backup of another library")
            }
            // SQLite would apply what is in that log to the new copy.
            (true, true) if folder.join(format!("{DATABASE}-wal")).exists() => {
                Some("this backup is open in another process, or is being served")
            }
            _ => None,
        };
        if let Some(cause) = cause {
            return Err(Error::Refused(format!("{}: {cause}", folder.display())));
        }
        pipeline::replace_file(&folder.join(MARK), EXPLANATION.as_bytes())?;
        self.copy_to(folder)
    }

    /// Makes a library at `place`, which has none or an empty one, from the one in `backup`.
    pub fn restore_from(backup: &Path, place: impl Into<Place>) -> Result<Self> {
        let (source, target) = (Self::open(backup)?, Self::create(place)?);
        let check_empty = |db: &Db<'_>| {
            let sql = "SELECT EXISTS (SELECT 1 FROM books) OR EXISTS (SELECT 1 FROM audit) OR EXISTS (SELECT 1 FROM register)";
            match db.one(sql, ())? {
                true => Err(Error::Refused(format!(
                    "{:?}: there is a library here already; restore into a new place",
                    target.db
                ))),
                false => Ok(()),
            }
        };
        target.db.read(check_empty)?;
        source.copy_files(&source.db, &target.files)?;
        target
            .db
            .write(|own| check_empty(own).and_then(|()| source.db.read(|db| db.copy_into(own))))?;
        Ok(target)
    }
}
