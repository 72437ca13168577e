//! The search index. It holds nothing of its own: it follows the database's log of changes, notes
//! with each commit how far it has got, and starts again from nothing if it is lost or damaged.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use parking_lot::{Mutex, RwLock};
use rayon::prelude::*;
use tantivy::directory::MmapDirectory;
use tantivy::directory::error::LockError;
use tantivy::{IndexReader, IndexWriter, ReloadPolicy, Searcher, TantivyError};

use super::documents::{self, FIELDS};
use crate::db::{Database, Db, Row};
use crate::{Error, Library, Result};

/// Changes whenever the same text would be indexed differently.
const FORMAT: u32 = 1;
/// Pages to a commit. A search that waits for the index waits for at most this many.
const BATCH: usize = 2000;

pub(crate) struct Index {
    folder: PathBuf,
    pub(super) tally: super::tally::Tally,
    /// Held by whoever is bringing the index up to date.
    upkeep: Mutex<Option<Upkeep>>,
    /// With the last entry of the log that it shows.
    current: RwLock<Option<(Searcher, i64)>>,
}

struct Upkeep {
    index: tantivy::Index,
    reader: IndexReader,
    /// Only one process can have one, so it is let go when there is nothing to do.
    writer: Option<(IndexWriter, Instant)>,
    /// What a commit's note begins with, if the index is this library's and of this format.
    stamp: String,
}

impl std::fmt::Debug for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.folder.fmt(f)
    }
}

fn last_entry(db: &Db<'_>) -> Result<i64> {
    db.one("SELECT COALESCE(MAX(id), 0) FROM log", ())
}

impl Upkeep {
    fn open(folder: &PathBuf, db: &Database) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|cause| Error::at(folder, cause))?;
        let directory = MmapDirectory::open(folder).map_err(TantivyError::from)?;
        let index = tantivy::Index::open_or_create(directory, FIELDS.schema.clone())?;
        let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        // A failure to read may only mean that another process is merging, so it does not count.
        if index.validate_checksum().is_ok_and(|damaged| !damaged.is_empty()) {
            return Err(Error::Index("its files are damaged".into()));
        }
        // The store's mark tells a library from the one that it was restored from.
        let identity: String =
            db.read(|db| db.one("SELECT identity || ' ' || store FROM library", ()))?;
        Ok(Self { index, reader, writer: None, stamp: format!("{identity} {FORMAT} ") })
    }

    /// The last entry of the log that is in the index; 0 if the index is of no use.
    fn reached(&self, db: &Database) -> Result<i64> {
        let note = self.index.load_metas()?.payload.unwrap_or_default();
        let reached =
            note.strip_prefix(&self.stamp).and_then(|entry| entry.parse().ok()).unwrap_or(0);
        // An index that is ahead belongs to a database that has since been put back from a copy.
        Ok(if reached > db.read(last_entry)? { 0 } else { reached })
    }

    /// Indexes some of the log, unless another process is doing so.
    fn advance(&mut self, db: &Database) -> Result<()> {
        let mut writer = match self.writer.take() {
            Some((writer, _)) => writer,
            None => match self.index.writer_with_num_threads(1, 100 << 20) {
                Err(TantivyError::LockFailure(LockError::LockBusy, _)) => {
                    std::thread::sleep(Duration::from_millis(20));
                    return Ok(());
                }
                writer => writer?,
            },
        };
        let mut reached = self.reached(db)?;
        if reached == 0 {
            writer.delete_all_documents()?;
        }
        let sql =
            "SELECT id, book, first_page, last_page FROM log WHERE id > ?1 ORDER BY id LIMIT 5000";
        let read = |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?, row.size(2)?..=row.size(3)?));
        let (mut changed, mut count) = (BTreeMap::<i64, BTreeSet<usize>>::new(), 0);
        for (entry, book, pages) in db.read(|db| db.all(sql, [reached], read))? {
            let own = changed.entry(book).or_default();
            count += pages.filter(|&page| own.insert(page)).count();
            reached = entry;
            if count >= BATCH {
                break;
            }
        }
        let mut runs = Vec::new();
        for (book, pages) in changed {
            let pages: Vec<_> = pages.into_iter().collect();
            pages.iter().for_each(|&page| _ = writer.delete_term(documents::term(book, page)));
            let own = pages.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(32));
            runs.extend(own.map(|run| (book, run[0]..=run[run.len() - 1])));
        }
        // The text may be newer than the log that was read, which does no harm.
        let add = |(book, pages)| {
            let documents = db.read(|db| documents::of(db, book, pages))?;
            documents
                .into_iter()
                .try_for_each(|document| Ok::<_, Error>(_ = writer.add_document(document)?))
        };
        match runs.len() {
            // An import in this process may be keeping every thread of the pool busy.
            0..4 => runs.into_iter().try_for_each(add)?,
            _ => runs.into_par_iter().try_for_each(add)?,
        }
        let mut commit = writer.prepare_commit()?;
        commit.set_payload(&format!("{}{reached}", self.stamp));
        commit.commit()?;
        self.writer = Some((writer, Instant::now()));
        Ok(())
    }
}

impl Index {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            tally: Default::default(),
            upkeep: Mutex::default(),
            current: RwLock::default(),
        }
    }

    /// A view of the index, and whether it shows every change so far. It waits for that as long as
    /// `patience` lasts.
    pub fn searcher(&self, db: &Database, patience: Duration) -> Result<(Option<Searcher>, bool)> {
        let (goal, deadline) = (db.read(last_entry)?, Instant::now() + patience);
        let (mut expired, mut renewed) = (false, false);
        loop {
            let current = self.current.read().clone();
            let complete = current.as_ref().is_some_and(|(_, reached)| *reached >= goal);
            if complete || expired {
                return Ok((current.map(|(searcher, _)| searcher), complete));
            }
            if let Some(mut upkeep) = self.upkeep.try_lock_for(Duration::from_millis(20)) {
                match self.step(&mut upkeep, db, goal) {
                    // While the disk is full, search goes on with what it has.
                    Err(_) if self.current.read().is_some() && !self.has_room() => {
                        return Ok((
                            self.current.read().clone().map(|(searcher, _)| searcher),
                            false,
                        ));
                    }
                    Err(Error::Index(_)) if !std::mem::replace(&mut renewed, true) => {
                        self.discard(&mut upkeep)?
                    }
                    result => result?,
                }
            }
            expired = Instant::now() > deadline;
        }
    }

    fn step(&self, slot: &mut Option<Upkeep>, db: &Database, goal: i64) -> Result<()> {
        let upkeep = match slot {
            Some(upkeep) => upkeep,
            None => slot.insert(Upkeep::open(&self.folder, db)?),
        };
        let advanced = if upkeep.reached(db)? < goal { upkeep.advance(db) } else { Ok(()) };
        let reached = upkeep.reached(db)?;
        upkeep.reader.reload()?;
        if reached > 0 || goal == 0 {
            *self.current.write() = Some((upkeep.reader.searcher(), reached));
        }
        advanced
    }

    fn has_room(&self) -> bool {
        let file = tempfile::tempfile_in(self.folder.parent().unwrap_or(&self.folder));
        file.and_then(|mut file| std::io::Write::write_all(&mut file, &vec![0; 8 << 20])).is_ok()
    }

    fn discard(&self, slot: &mut Option<Upkeep>) -> Result<()> {
        (*slot, *self.current.write()) = (None, None);
        match std::fs::remove_dir_all(&self.folder) {
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::at(&self.folder, cause))
            }
            _ => Ok(()),
        }
    }
}

impl Library {
    /// Brings the search index up to date, trying for as long as `patience` lasts. Says whether it is.
    pub fn update_index(&self, patience: Duration) -> Result<bool> {
        Ok(self.index.searcher(&self.db, patience)?.1)
    }

    /// Lets other processes write to the index, if this one has not done so for `idle`.
    pub fn release_index(&self, idle: Duration) -> Result<()> {
        let mut upkeep = self.index.upkeep.lock();
        let writer =
            upkeep.as_mut().and_then(|own| own.writer.take_if(|(_, used)| used.elapsed() >= idle));
        Ok(writer.map_or(Ok(()), |(writer, _)| writer.wait_merging_threads())?)
    }

    /// What is wrong with the index, once it has taken in every change.
    pub(crate) fn index_fault(&self) -> Result<Option<String>> {
        // The count is compared only if no book came or went in the meantime.
        let state = || {
            self.db.read(|db| {
                Ok((last_entry(db)?, db.one::<i64>("SELECT COUNT(*) FROM pages", ())? as u64))
            })
        };
        let before = state()?;
        while !self.update_index(Duration::from_secs(60))? {}
        self.release_index(Duration::ZERO)?;
        let Some(searcher) = self.index.searcher(&self.db, Duration::ZERO)?.0 else {
            return Ok(None);
        };
        Ok(match searcher.index().validate_checksum() {
            Ok(damaged) if !damaged.is_empty() => Some("is damaged".into()),
            _ if state()? == before && searcher.num_docs() != before.1 => {
                Some(format!("has {} pages, and should have {}", searcher.num_docs(), before.1))
            }
            _ => None,
        })
    }

    /// Has every page indexed again. Search goes on working meanwhile, also in other processes.
    pub fn reindex(&self, actor: &crate::Actor) -> Result<()> {
        actor.require(crate::Role::Admin)?;
        let mut upkeep = self.index.upkeep.lock();
        if let Err(Error::Index(_)) = Upkeep::open(&self.index.folder, &self.db) {
            self.index.discard(&mut upkeep)?;
        }
        let sql = "INSERT INTO log (book, first_page, last_page) SELECT id, 1, pages FROM books";
        self.db.write(|db| db.run(sql, ()).map(drop))
    }
}
