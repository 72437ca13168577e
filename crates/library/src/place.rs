//! Where a library is kept, and opening it there. Processes that share a library must agree on that,
//! so a wrong or missing address is refused before anything is stored.

use std::path::{Path, PathBuf};

use crate::db::Database;
use crate::files::{Bucket, Store};
use crate::{BucketAddress, Error, Library, Result};

pub(crate) const DATABASE: &str = "library.sqlite";
/// Stands in the folder of a library whose database is elsewhere.
const SHARED: &str = "shared-library.txt";
const EXPLANATION: &str =
    "This folder belongs to a Rubrica library whose database is in PostgreSQL.\n";
/// In place of a store's mark: the files are in the same folder as the database.
const BESIDE: &str = "beside";

#[derive(Clone, Default)]
pub struct Place {
    /// It has the search index and caches, and whatever the other two do not.
    pub folder: PathBuf,
    /// The address of a PostgreSQL database.
    pub database: Option<String>,
    pub bucket: Option<BucketAddress>,
}

/// The database's address holds a password.
impl std::fmt::Debug for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.folder.fmt(f)
    }
}

impl From<&Path> for Place {
    fn from(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }
}

impl Place {
    /// Makes the folder, or checks that it is this library's.
    fn claim_folder(&self) -> Result<()> {
        let folder = &self.folder;
        std::fs::create_dir_all(folder).map_err(|cause| Error::at(folder, cause))?;
        // Listed first, as another process may be making the library just now.
        let is_empty = pipeline::contents(folder)?.iter().all(|path| path.ends_with("lost+found"));
        let cause = match (
            &self.database,
            folder.join(DATABASE).exists(),
            folder.join(SHARED).exists(),
        ) {
            (None, true, _) | (Some(_), false, true) => return Ok(()),
            (Some(_), true, _) => {
                "the folder has a library of its own; to use that one, give --database-url= --files-url="
            }
            (None, _, true) => "this library's database is in PostgreSQL; set RUBRICA_DATABASE_URL",
            _ if !is_empty => {
                "the folder holds other files and no library; choose a new or empty one"
            }
            (Some(_), ..) => {
                return std::fs::write(folder.join(SHARED), EXPLANATION)
                    .map_err(|cause| Error::at(folder, cause));
            }
            (None, ..) => return Ok(()),
        };
        Err(Error::Refused(format!("{}: {cause}", folder.display())))
    }

    /// Ties a new library to its store of files, and checks that an old one has been given the same.
    fn pair(&self, db: &Database, files: &Store) -> Result<()> {
        let is_beside = self.database.is_none() && self.bucket.is_none();
        let refuse = |cause: &str| Err(Error::Refused(format!("{}: {cause}", files.address(None))));
        let recorded = |db: &crate::db::Db<'_>| db.one::<String>("SELECT store FROM library", ());
        if db.read(recorded)?.is_empty() {
            db.write(|db| {
                let mark = if is_beside {
                    BESIDE.into()
                } else {
                    db.one::<String>("SELECT identity FROM library", ())?
                };
                if !is_beside && recorded(db)?.is_empty() {
                    match files.mark()? {
                        Some(own) if own != mark => {
                            return refuse(
                                "a library keeps its files here already; give that library's RUBRICA_DATABASE_URL, or choose a new place for a new one",
                            );
                        }
                        _ => files.set_mark(&mark)?,
                    }
                }
                db.run("UPDATE library SET store = ?1 WHERE store = ''", [mark]).map(drop)
            })?;
        }
        match (db.read(recorded)?, files.bucket.is_some()) {
            (mark, true) if mark == BESIDE => refuse(
                "this library keeps its files in its folder; move it with backup and restore",
            ),
            (mark, _) if mark == BESIDE || files.mark()?.as_ref() == Some(&mark) => Ok(()),
            _ => refuse(
                "this library's files are not here, or the place does not exist; give it the same RUBRICA_FILES_URL, or the same folder, as when it was made",
            ),
        }
    }
}

impl Library {
    /// Opens the library at `place`, bringing its format up to date.
    pub fn open(place: impl Into<Place>) -> Result<Self> {
        Self::at(&place.into(), false)
    }

    /// As [`Self::open`], but a place that is empty or absent gets a new library.
    pub fn create(place: impl Into<Place>) -> Result<Self> {
        Self::at(&place.into(), true)
    }

    fn at(place: &Place, makes: bool) -> Result<Self> {
        let folder = &place.folder;
        let absent = |name: String| {
            Error::Refused(format!(
                "{name}: there is no library here; \"rubrica import\" or \"rubrica serve\" makes one"
            ))
        };
        let bucket = place.bucket.as_ref().map(Bucket::at).transpose()?;
        let shared = place.database.as_deref().map(Database::postgresql).transpose()?;
        match &shared {
            Some(db) if !db.is_used()? && !makes => return Err(absent(format!("{db:?}"))),
            None if !makes
                && ![DATABASE, SHARED].iter().any(|name| folder.join(name).is_file()) =>
            {
                return Err(absent(folder.display().to_string()));
            }
            _ => place.claim_folder()?,
        }
        let db = shared.map_or_else(|| Database::sqlite(&folder.join(DATABASE)), Ok)?;
        let files =
            Store::new(folder.join(if bucket.is_some() { "scratch" } else { "files" }), bucket);
        let mut library = Self {
            inbox: None,
            assets: None,
            services: Default::default(),
            tallies: Default::default(),
            press: Default::default(),
            directories: Default::default(),
            folder: folder.clone(),
            is_shared: place.database.is_some(),
            index: crate::search::Index::new(folder.join("index")),
            images: crate::images::Cache::new(folder.join("cache")),
            settings: Default::default(),
            in_hand: Default::default(),
            files,
            db,
        };
        library.db.migrate(|db, format| library.upgrade_rows(db, format))?;
        place.pair(&library.db, &library.files)?;
        library.db.is_backup = folder.join(crate::upkeep::BACKUP_MARK).exists();
        Ok(library)
    }
}
