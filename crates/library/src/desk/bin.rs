//! Deleting books, in two steps.

use schemars::JsonSchema;
use serde::Serialize;

use crate::access::{Policy, Scope};
use crate::db::Db;
use crate::{Actor, Error, Library, Result, Right, Role, Time};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Binned {
    #[serde(skip)]
    key: i64,
    pub id: String,
    pub title: String,
    pub pages: usize,
    pub binned: Time,
}

impl Db<'_> {
    fn bin(&self, actor: &Actor) -> Result<Vec<Binned>> {
        actor.require(Role::Member)?;
        let sql = "SELECT id, slug, summary, pages * (1 - bare), binned FROM books WHERE binned IS NOT NULL ORDER BY binned DESC, id";
        let mut all = self.all(sql, (), |row| {
            let title = row.json::<tei::Summary>(2)?.title;
            Ok(Binned {
                key: row.get(0)?,
                id: row.get(1)?,
                title,
                pages: row.size(3)?,
                binned: Time(row.get(4)?),
            })
        })?;
        let policy = Policy::load(self, actor, None)?;
        all.retain(|own| policy.role_on(Scope::Book(own.key)) >= Some(Role::Approver));
        Ok(all)
    }

    pub fn binned(&self, actor: &Actor, id: &str) -> Result<i64> {
        Ok(self
            .bin(actor)?
            .iter()
            .find(|own| own.id == id)
            .ok_or(Error::NotFound("book in the bin"))?
            .key)
    }
}

impl Library {
    /// The books in the bin that `actor` could approve.
    pub fn bin(&self, actor: &Actor) -> Result<Vec<Binned>> {
        self.db.read(|db| db.bin(actor))
    }

    /// Hides a book from everyone, and keeps all of it.
    pub fn put_in_bin(&self, actor: &Actor, id: &str) -> Result<()> {
        self.db.write(|db| {
            db.run(
                "UPDATE books SET binned = ?2 WHERE id = ?1",
                [db.book(actor, id, Right::Approve)?.key, Time::now().0],
            )?;
            db.audit(actor, Some(id), "Put it in the bin")
        })
    }

    pub fn take_from_bin(&self, actor: &Actor, id: &str) -> Result<()> {
        self.db.write(|db| {
            db.run("UPDATE books SET binned = NULL WHERE id = ?1", [db.binned(actor, id)?])?;
            db.audit(actor, Some(id), "Restored it from the bin")
        })
    }

    /// Deletes a book that is in the bin for good, with its history and the files that nothing else has.
    pub fn purge(&self, actor: &Actor, id: &str) -> Result<()> {
        actor.require(Role::Admin)?;
        let files = self.db.write(|db| {
            let book = db.binned(actor, id)?;
            let files =
                db.all("SELECT id, checksum FROM files WHERE book = ?1", [book], |row| {
                    <(i64, String)>::try_from(row)
                })?;
            files.iter().try_for_each(|&(file, _)| db.forget_file(file))?;
            db.release_text(book)?;
            _ = std::fs::remove_dir_all(self.printed(book));
            db.clear(book)?;
            db.forget_scope(Scope::Book(book))?;
            for sql in [
                "DELETE FROM assignments WHERE book = ?1",
                "DELETE FROM annotations WHERE book = ?1",
                "DELETE FROM batch_steps WHERE book = ?1",
                "DELETE FROM receipts WHERE book = ?1",
                "DELETE FROM page_moves WHERE book = ?1",
                "DELETE FROM deposits WHERE book = ?1",
                "DELETE FROM uses WHERE book = ?1",
                "DELETE FROM members WHERE book = ?1",
                "DELETE FROM register_links WHERE book = ?1",
                "DELETE FROM revisions WHERE book = ?1",
                "DELETE FROM books WHERE id = ?1",
            ] {
                db.run(sql, [book])?;
            }
            db.audit(actor, Some(id), "Deleted it for good").map(|()| files)
        })?;
        // Only now that the book is surely gone, and while nothing else can take a file into use.
        // A bucket is slow, so saves get their turn between.
        files.chunks(100).try_for_each(|some| {
            self.db.write(|db| {
                let used = self.files_in_use(db)?;
                for (_, checksum) in some.iter().filter(|(_, checksum)| !used.contains(checksum)) {
                    self.files.remove(checksum);
                    _ = std::fs::remove_dir_all(self.folder.join("cache").join(checksum));
                }
                Ok(())
            })
        })
    }
}
