//! A backup is a library without what can be made again, so it can be checked and read where it lies.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::db::{Database, Db};
use crate::files::Store;
use crate::place::DATABASE;
use crate::{Actor, Error, Library, Place, Result, Role};

/// Tells a backup from a library in use, which must never be written over.
pub(crate) const MARK: &str = "backup.txt";
const EXPLANATION: &str =
    "This is a backup of a Rubrica library. \"rubrica restore\" makes a library of it.\n";

#[derive(Clone, Debug)]
pub struct Copied {
    /// How many files were new there.
    pub new: usize,
    /// Where the files are that were left out, as they are missing or have changed.
    pub damaged: Vec<String>,
}

impl Library {
    /// The checksums of all the files that the database names.
    pub(crate) fn files_in_use(&self, db: &Db<'_>) -> Result<BTreeSet<String>> {
        let sql =
            "SELECT checksum FROM files UNION SELECT image FROM pages WHERE image IS NOT NULL";
        let mut used: BTreeSet<String> = db.all(sql, (), |row| row.get(0))?.into_iter().collect();
        used.extend(db.appearance()?.logo);
        let sql = "SELECT checksum FROM settings WHERE checksum <> ''";
        for bundle in db.all(sql, (), |row| row.get::<String>(0))? {
            // A list that is lost or damaged is itself in use, and so is reported.
            if self.files.has(&bundle)? {
                let listed: Vec<(String, String)> =
                    serde_json::from_slice(&self.files.read(&bundle)?).unwrap_or_default();
                used.extend(listed.into_iter().map(|(_, checksum)| checksum));
            }
            used.insert(bundle);
        }
        Ok(used)
    }

    /// Copies to `store` the files that `db` names. A damaged one must not keep the rest from safety.
    fn copy_files(&self, db: &Database, store: &Store) -> Result<Copied> {
        let sql = "SELECT checksum, size FROM files";
        let sizes: FxHashMap<String, i64> =
            db.read(|db| db.all(sql, (), |row| row.try_into()))?.into_iter().collect();
        let copy = |checksum: &String| {
            sizes.get(checksum).inspect(|&&size| store.remove_unless(checksum, size));
            if store.has(checksum)? {
                return Ok(None);
            }
            let is_whole = self.files.has(checksum)?
                && store.put(&mut self.files.open(checksum)?)?.checksum == *checksum;
            Ok(Some((!is_whole).then(|| self.files.address(Some(checksum)))))
        };
        let used = db.read(|db| self.files_in_use(db))?;
        let tried: Vec<_> =
            used.par_iter().map(copy).filter_map(Result::transpose).collect::<Result<_>>()?;
        Ok(Copied {
            new: tried.iter().filter(|fault| fault.is_none()).count(),
            damaged: tried.into_iter().flatten().collect(),
        })
    }

    /// Copies the library as it is at one moment. The database takes its place last, so a copy that is
    /// cut short leaves an earlier one whole.
    fn copy_to(&self, folder: &Path) -> Result<Copied> {
        let at = |cause| Error::of_copy(folder, cause);
        let scratch = tempfile::tempdir_in(folder).map_err(at)?;
        let snapshot = Self::create(scratch.path())?;
        snapshot.db.write(|target| self.db.read(|db| db.copy_into(target)))?;
        let copied = self.copy_files(&snapshot.db, &Store::new(folder.join("files"), None))?;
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
            .map(|()| copied)
            .map_err(at)
    }

    /// Writes a backup in `folder`, which is new or has an earlier one.
    pub fn back_up(&self, actor: &Actor, folder: &Path) -> Result<Copied> {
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
                Some("this backup is open in another process")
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
