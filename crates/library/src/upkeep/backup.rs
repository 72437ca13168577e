//! A backup is a library without what can be made again, so it can be checked and read where it lies.

use std::path::Path;

use crate::db::Db;
use crate::files::Store;
use crate::{Actor, DATABASE, Error, Library, Result, Role};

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
            row.get::<_, String>(0)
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

    /// Copies the library as it is at one moment. The database takes its place last, so a copy that is
    /// cut short leaves an earlier one whole. Gives how many files were new there.
    fn copy_to(&self, folder: &Path) -> Result<usize> {
        let at = |cause| Error::at(folder, cause);
        let scratch = tempfile::tempdir_in(folder).map_err(at)?;
        let (snapshot, store) = (scratch.path().join(DATABASE), Store::new(folder.join("files")));
        self.db.snapshot(&snapshot)?;
        let mut used = crate::db::Database::open(&snapshot)?.read(|db| self.files_in_use(db))?;
        used.retain(|checksum| !store.path(checksum).is_file());
        for checksum in &used {
            let path = self.files.path(checksum);
            if store
                .put(&mut std::fs::File::open(&path).map_err(|cause| Error::at(&path, cause))?)?
                .checksum
                != *checksum
            {
                return Err(Error::at(
                    &path,
                    "the file is damaged; put it back from an earlier backup",
                ));
            }
        }
        std::fs::File::open(&snapshot).and_then(|file| file.sync_all()).map_err(at)?;
        std::fs::rename(&snapshot, folder.join(DATABASE))
            .and_then(|()| std::fs::File::open(folder)?.sync_all())
            .map_err(at)?;
        Ok(used.len())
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

    /// Makes a library in `folder`, which is new or empty, from the one in `backup`.
    pub fn restore_from(backup: &Path, folder: &Path) -> Result<Self> {
        let source = Self::open(backup)?;
        std::fs::create_dir_all(folder).map_err(|cause| Error::at(folder, cause))?;
        if !pipeline::contents(folder)?.is_empty() {
            return Err(Error::Refused(format!(
                "{}: the folder holds other files; restore into a new or empty one",
                folder.display()
            )));
        }
        source.copy_to(folder).and_then(|_| Self::open(folder))
    }
}
