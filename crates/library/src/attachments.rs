//! A book's files: the sources that it was made from, and what was attached to it.

use std::path::PathBuf;

use pipeline::SourceFile;
use serde::Serialize;

use crate::db::{Columns, Db};
use crate::files::Kept;
use crate::{Actor, Book, Error, Library, Result, Right};

#[derive(Clone, Debug, Serialize)]
pub struct StoredFile {
    /// Its place among the book's files, from 1.
    pub number: usize,
    pub name: String,
    pub size: usize,
    /// The SHA-256 of its bytes.
    pub checksum: String,
    pub source: bool,
    /// Whether it is for all who may read the book, and not only those who may correct it.
    pub public: bool,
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
        let sql = "INSERT INTO files (book, source, public, name, checksum, size) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
            ON CONFLICT (book, name, checksum) DO NOTHING";
        self.run(sql, (book, source, public, name, &kept.checksum, kept.size)).map(drop)
    }

    fn files(&self, book: &Book) -> Result<Vec<StoredFile>> {
        let sql =
            "SELECT name, size, checksum, source, public FROM files WHERE book = ?1 ORDER BY id";
        let mut number = 0;
        let mut files = self.all(sql, [book.key], |row| {
            number += 1;
            let (name, checksum, source, public) =
                (row.get(0)?, row.get(2)?, row.get(3)?, row.get(4)?);
            Ok(StoredFile { number, name, size: row.size(1)?, checksum, source, public })
        })?;
        files.retain(|file| file.public || book.right >= Right::Edit);
        Ok(files)
    }
}

impl Library {
    /// The files that `actor` may have, in the order they came.
    pub fn files(&self, actor: &Actor, id: &str) -> Result<Vec<StoredFile>> {
        self.db.read(|db| db.files(&db.book(actor, id, Right::Read)?))
    }

    /// A file, and where its bytes are.
    pub fn file(&self, actor: &Actor, id: &str, number: usize) -> Result<(StoredFile, PathBuf)> {
        let found = self.files(actor, id)?.into_iter().find(|file| file.number == number);
        let file = found.ok_or(Error::NotFound("file"))?;
        let path = self.files.path(&file.checksum);
        Ok((file, path))
    }

    /// Attaching the same file again changes whether it is `public`.
    pub fn attach(&self, actor: &Actor, id: &str, file: &SourceFile, public: bool) -> Result<()> {
        let wanted = if public { Right::Approve } else { Right::Edit };
        let book = self.db.read(|db| db.book(actor, id, wanted))?;
        let kept = Kept::of(file)?;
        self.files.copy(file, &kept)?;
        self.db.write(|db| {
            db.add_file(book.key, &file.name(), &kept, false, public)?;
            let sql = "UPDATE files SET public = ?3, source = 0 WHERE book = ?1 AND checksum = ?2";
            db.run(sql, (book.key, &kept.checksum, public)).map(drop)
        })
    }
}
