//! Looking for damage.

use rayon::prelude::*;
use tei::Pages;
use tei::fragment;
use xml::Document;

use crate::db::Db;
use crate::files::measure;
use crate::settings::matcher;
use crate::text::Before;
use crate::{Actor, Error, Library, Result, Role};

#[derive(Clone, Debug, Default)]
pub struct Checkup {
    pub books: usize,
    pub files: usize,
    /// Each names what is damaged, and how.
    pub damage: Vec<String>,
    /// The books that their schema objects to, with how often. A book may have come so.
    pub invalid: Vec<(String, usize)>,
}

impl Library {
    /// Gives the number of validation errors, or fails with what is damaged.
    fn check_book(&self, db: &Db<'_>, key: i64, count: usize) -> Result<usize> {
        let (text, damaged) =
            (Before::load(db, key)?.unbound.bind(), |cause: String| Error::Storage(cause));
        let document = Document::parse(&text)
            .map_err(|cause| damaged(format!("its pages do not make a document: {cause}")))?;
        let pages = Pages::of(&document);
        if pages.count() != count {
            return Err(damaged(format!(
                "it has {} pages, and should have {count}",
                pages.count()
            )));
        }
        let joined = fragment::split(&document, &pages)
            .ok()
            .and_then(|fragments| fragment::join(&fragments).ok());
        if joined.as_ref() != Some(&text) {
            return Err(damaged("its pages do not join to the book".into()));
        }
        (1..=count).try_for_each(|page| db.words(key, page).map(drop))?;
        // An approved text has no history of its own.
        if key > 0 {
            db.check_revisions(key)?;
        }
        Ok(relaxng::validate(&matcher(&self.schema_of(db, key.abs())?), &document).len())
    }

    /// Reads the database, every book with its revisions, every file and the search index. It changes only the index,
    /// which it brings up to date.
    pub fn check(&self, actor: &Actor) -> Result<Checkup> {
        actor.require(Role::Admin)?;
        let (mut found, faults) = (Checkup::default(), self.db.faults()?);
        found.damage.extend(faults.iter().map(|fault| format!("the database: {fault}")));
        let books = self.db.read(|db| {
            db.all("SELECT id, slug FROM books ORDER BY slug", (), |row| {
                <(i64, String)>::try_from(row)
            })
        })?;
        let check = |&(key, _): &(i64, String)| {
            self.db.read(|db| {
                // One that has been deleted meanwhile is not missed.
                let count =
                    db.first("SELECT pages FROM books WHERE id = ?1", [key], |row| row.size(0))?;
                count.map_or(Ok(0), |count| self.check_book(db, key, count))
            })
        };
        for ((key, id), result) in books.iter().zip(books.par_iter().map(check).collect::<Vec<_>>())
        {
            found.books += usize::from(*key > 0);
            match result {
                Ok(errors) => {
                    found.invalid.extend((errors > 0 && *key > 0).then(|| (id.clone(), errors)))
                }
                Err(cause) if cause.is_passing() => return Err(cause),
                Err(cause) => found.damage.push(format!("the book {id}: {cause}")),
            }
        }
        let files = self.db.read(|db| self.files_in_use(db))?;
        let fault = |checksum: &String| {
            let address = self.files.address(Some(checksum));
            match self.files.open(checksum).map(|mut file| measure(&mut file, &mut std::io::sink()))
            {
                Ok(Ok(kept)) => Ok((kept.checksum != *checksum)
                    .then(|| format!("{address}: its bytes have changed"))),
                Ok(Err(cause)) => Ok(Some(format!("{address}: {cause}"))),
                Err(cause) if cause.is_passing() => Err(cause),
                Err(cause) => Ok(Some(cause.to_string())),
            }
        };
        found.files = files.len();
        found.damage.extend(
            files
                .par_iter()
                .map(fault)
                .filter_map(Result::transpose)
                .collect::<Result<Vec<_>>>()?,
        );
        found.damage.extend(
            self.index_fault()?
                .map(|fault| format!("the search index {fault}; \"rubrica reindex\" mends it")),
        );
        Ok(found)
    }
}
