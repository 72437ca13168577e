//! A book's files: the sources that it was made from, and what was attached to it.

use std::fs::File;
use std::io::Read;

use pipeline::SourceFile;
use schemars::JsonSchema;
use serde::Serialize;

use crate::access::{Policy, Scope};
use crate::db::Db;
use crate::files::{Kept, check_name};
use crate::{Actor, Book, Error, Library, Result, Right, State, Time, if_allowed};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct StoredFile {
    #[serde(skip)]
    pub(crate) key: i64,
    /// Counts the book's files from 1, in the order they came.
    pub number: usize,
    pub name: String,
    pub size: usize,
    /// The SHA-256 of its bytes.
    pub checksum: String,
    pub source: bool,
    /// Whether it is for all who may read the book, and not only those who may correct it.
    pub public: bool,
    /// Its version and licence, if it was deposited and approved.
    pub terms: Option<String>,
    /// When its own embargo lifts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub embargo: Option<Time>,
    /// Who deposited it, while it waits for approval.
    #[serde(skip)]
    pub(crate) depositor: Option<String>,
}

/// A file that a reader may know of, and gets when an embargo lifts.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
pub struct EmbargoedFile {
    /// Its version and licence, if it was deposited.
    pub terms: Option<String>,
    pub lifts: Time,
}

impl Db<'_> {
    pub fn add_file(
        &self,
        book: i64,
        name: &str,
        kept: &Kept,
        source: bool,
        public: bool,
    ) -> Result<()> {
        let sql = "INSERT INTO files (book, source, public, name, checksum, size, number)
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, (SELECT COALESCE(MAX(number), 0) + 1 FROM files WHERE book = ?1))
            ON CONFLICT (book, name, checksum) DO NOTHING";
        self.run(sql, (book, source, public, name, &kept.checksum, kept.size)).map(drop)
    }

    /// All the files of a book, whoever may have them.
    pub fn all_files(&self, book: i64) -> Result<Vec<StoredFile>> {
        let sql = "SELECT id, name, checksum, source, public, number, size, terms,
            (SELECT MAX(depositor) FROM deposits WHERE book = ?1 AND state = 'waiting' AND deposits.name = files.name AND deposits.checksum = files.checksum),
            (SELECT lifts FROM embargoes WHERE scope = 'file ' || files.id AND lifts > ?2)
            FROM files WHERE book = ?1 ORDER BY number";
        self.all(sql, [book, Time::now().0], |row| {
            let (key, name, checksum, source, public) = row.try_into()?;
            let depositor: Option<String> = row.get(8)?;
            Ok(StoredFile {
                key,
                name,
                checksum,
                source,
                public: depositor.is_none() && public,
                number: row.size(5)?,
                size: row.size(6)?,
                terms: row.get(7)?,
                embargo: row.get::<Option<i64>>(9)?.map(Time),
                depositor,
            })
        })
    }

    /// Those that `actor` may have.
    pub fn files(&self, actor: &Actor, book: &Book) -> Result<Vec<StoredFile>> {
        let policy = Policy::load(self, actor, Some(book.origin()))?;
        let mut files = self.all_files(book.origin())?;
        files.retain(|file| file.is_for(actor, book, &policy));
        Ok(files)
    }

    /// The files that only an embargo, their own or the book's, keeps from `actor`. Those on the same terms count as one.
    pub fn embargoed_files(&self, actor: &Actor, book: &Book) -> Result<Vec<EmbargoedFile>> {
        let policy = Policy::load(self, actor, Some(book.origin()))?;
        let is_public = book.state == State::Published && !book.only_granted;
        let mut embargoed = Vec::new();
        for file in self.all_files(book.origin())? {
            let lifts = match book.right {
                Right::List => book
                    .embargo
                    .filter(|_| is_public)
                    .map(|lifts| lifts.max(file.embargo.unwrap_or(lifts))),
                Right::Read | Right::Edit | Right::Approve => file.embargo,
            };
            if let Some(lifts) = lifts.filter(|_| file.public && !file.is_for(actor, book, &policy))
            {
                let file = EmbargoedFile { terms: file.terms, lifts };
                embargoed.extend(Some(file).filter(|file| !embargoed.contains(file)));
            }
        }
        Ok(embargoed)
    }

    /// The latest of that name.
    pub fn file_named(&self, actor: &Actor, book: &Book, name: &str) -> Result<StoredFile> {
        self.files(actor, book)?
            .into_iter()
            .rfind(|file| file.name == name)
            .ok_or(Error::NotFound("file"))
    }

    pub fn forget_file(&self, file: i64) -> Result<()> {
        for table in ["grants", "embargoes"] {
            self.run(
                &format!("DELETE FROM {table} WHERE scope = ?1"),
                [Scope::File(file).to_string()],
            )?;
        }
        self.run("DELETE FROM files WHERE id = ?1", [file]).map(drop)
    }
}

impl StoredFile {
    /// Whether it is a deposit that has yet to be approved or declined.
    pub fn awaits_approval(&self) -> bool {
        self.depositor.is_some()
    }

    /// Who it is for, to those who work on the book.
    pub fn audience_in_words(&self) -> String {
        match self.embargo {
            _ if self.awaits_approval() => "editors, until the deposit is approved".into(),
            Some(lifts) if self.public => format!("readers, under embargo until {}", lifts.date()),
            None if self.public => "readers".into(),
            Some(lifts) => format!("editors, with an embargo until {}", lifts.date()),
            None => "editors".into(),
        }
    }

    fn is_for(&self, actor: &Actor, book: &Book, policy: &Policy) -> bool {
        book.right >= Right::Edit
            || self.public && book.right >= Right::Read && self.embargo.is_none()
            || policy.opens(self.key)
            || self.depositor.as_ref().is_some_and(|depositor| *depositor == actor.holder())
    }

    fn check_decided(&self) -> Result<()> {
        if self.awaits_approval() {
            return Err(Error::Conflict(format!(
                "{} is a deposit, and stays as it is until it is approved or declined",
                self.name
            )));
        }
        Ok(())
    }

    /// Changing what readers get is a kind of publishing.
    fn check_changeable(&self, actor: &Actor, book: &Book) -> Result<()> {
        if self.source {
            return Err(Error::Conflict(format!(
                "{} is a source of the book, and is kept as it is",
                self.name
            )));
        }
        self.check_decided()?;
        actor.check(book, if self.public { Right::Approve } else { Right::Edit })
    }
}

impl Library {
    /// The files that `actor` may have, in the order they came.
    pub fn files(&self, actor: &Actor, id: &str) -> Result<Vec<StoredFile>> {
        self.db.read(|db| db.files(actor, &db.book(actor, id, Right::List)?))
    }

    /// The latest of the files that `actor` may have which is `wanted`, and its bytes.
    pub fn file(
        &self,
        actor: &Actor,
        id: &str,
        wanted: impl Fn(&StoredFile) -> bool,
    ) -> Result<(StoredFile, File)> {
        let file =
            self.files(actor, id)?.into_iter().rfind(wanted).ok_or(Error::NotFound("file"))?;
        self.files.open(&file.checksum).map(|bytes| (file, bytes))
    }

    /// Attaching the same file again changes whether it is `public`.
    pub fn attach(&self, actor: &Actor, id: &str, file: &SourceFile, public: bool) -> Result<()> {
        let wanted = if public { Right::Approve } else { Right::Edit };
        let book = self.db.read(|db| db.book(actor, id, wanted))?;
        let kept = Kept::of(file)?;
        self.files.copy(file, &kept)?;
        self.db.write(|db| {
            self.files.confirm(&kept)?;
            let mut twins = db.all_files(book.key)?;
            twins.retain(|twin| twin.checksum == kept.checksum);
            twins.iter().try_for_each(StoredFile::check_decided)?;
            db.add_file(book.key, &file.name(), &kept, false, public)?;
            let sql = "UPDATE files SET public = ?3, source = 0 WHERE book = ?1 AND checksum = ?2";
            db.run(sql, (book.key, &kept.checksum, public))?;
            db.audit(actor, Some(id), format!("Attached {}", file.name()))
        })
    }

    /// Attaches `content` as `name`, in place of any attachment of that name, whose access it keeps.
    /// Says whether the name is new.
    pub fn put_file(
        &self,
        actor: &Actor,
        id: &str,
        name: &str,
        content: &mut dyn Read,
    ) -> Result<(StoredFile, bool)> {
        check_name(name)?;
        let find = |db: &Db<'_>| {
            let book = db.book(actor, id, Right::Edit)?;
            let old = if_allowed(db.file_named(actor, &book, name))?;
            old.iter().try_for_each(|old| old.check_changeable(actor, &book)).map(|()| (book, old))
        };
        self.db.read(find)?;
        let kept = self.files.put(content)?;
        self.db.write(|db| {
            let (book, old) = find(db)?;
            self.files.confirm(&kept)?;
            match &old {
                Some(old) => {
                    let mut namesakes = db
                        .files(actor, &book)?
                        .into_iter()
                        .filter(|own| own.name == name && own.key != old.key);
                    namesakes
                        .find(|own| own.checksum == kept.checksum)
                        .iter()
                        .try_for_each(|twin| db.forget_file(twin.key))?;
                    db.run(
                        "UPDATE files SET checksum = ?2, size = ?3 WHERE id = ?1",
                        (old.key, &kept.checksum, kept.size),
                    )?;
                }
                None => db.add_file(book.key, name, &kept, false, false)?,
            }
            db.audit(
                actor,
                Some(id),
                format!("{} {name}", if old.is_some() { "Replaced" } else { "Attached" }),
            )?;
            Ok((db.file_named(actor, &book, name)?, old.is_none()))
        })
    }

    pub fn set_public(&self, actor: &Actor, id: &str, name: &str, public: bool) -> Result<()> {
        self.db.write(|db| {
            let file = db.file_named(actor, &db.book(actor, id, Right::Approve)?, name)?;
            file.check_decided()?;
            db.run("UPDATE files SET public = ?2 WHERE id = ?1", (file.key, public))?;
            db.audit(
                actor,
                Some(id),
                format!("Made {name} a file for {}", if public { "readers" } else { "editors" }),
            )
        })
    }

    pub fn detach(&self, actor: &Actor, id: &str, name: &str) -> Result<()> {
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let file = db.file_named(actor, &book, name)?;
            file.check_changeable(actor, &book)?;
            db.forget_file(file.key)?;
            db.audit(
                actor,
                Some(id),
                format!("Removed {name}, whose checksum was {}", file.checksum),
            )
        })
    }
}
