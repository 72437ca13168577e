//! Uploads and exports, when they are written on one machine and wanted on another. They are worked
//! on in the library's folder; if its files are in a bucket, they go through that as well.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, SystemTime};

use rayon::prelude::*;

use crate::files::{Bucket, digest};
use crate::{Error, Library, Result, Time};

/// `0` is the character after the slash.
const WITHIN: &str = "path > ?1 || '/' AND path < ?1 || '0'";

fn key(path: &str) -> String {
    format!("transit/{}", digest(path.as_bytes()))
}

/// A copy is current if it has the size and the time on record.
fn stamp(time: i64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(time as u64)
}

impl Library {
    fn relative(&self, path: &Path) -> Result<String> {
        Ok(path
            .strip_prefix(&self.folder)
            .map_err(Error::damaged)?
            .to_string_lossy()
            .replace('\\', "/"))
    }

    /// Lets other machines have the file at `path`, or all under it.
    pub(super) fn hand_on(&self, path: &Path) -> Result<()> {
        let Some(bucket) = &self.files.bucket else { return Ok(()) };
        if path.is_dir() {
            return pipeline::contents(path)?.par_iter().try_for_each(|inner| self.hand_on(inner));
        }
        let (relative, at) = (self.relative(path)?, |cause| Error::at(path, cause));
        bucket.put(&key(&relative), path)?;
        // A replacement always gets a later time.
        let sql = "INSERT INTO transit VALUES (?1, ?2, ?3) ON CONFLICT (path) DO UPDATE
            SET size = ?2, time = CASE WHEN transit.time < ?3 THEN ?3 ELSE transit.time + 1 END RETURNING time";
        let file = File::options().append(true).open(path).map_err(at)?;
        let size = file.metadata().map_err(at)?.len() as i64;
        file.set_modified(stamp(self.db.write(|db| db.one(sql, (&relative, size, Time::now().0)))?))
            .map_err(at)
    }

    /// Fetches what this machine lacks of `folder`.
    pub(super) fn gather(&self, folder: &Path) -> Result<()> {
        let Some(bucket) = &self.files.bucket else { return Ok(()) };
        let (sql, relative) = (
            format!("SELECT path, size, time FROM transit WHERE {WITHIN}"),
            self.relative(folder)?,
        );
        let all = self.db.read(|db| db.all(&sql, [relative], |row| row.try_into()))?;
        all.par_iter().try_for_each(|file| self.fetch(bucket, file))
    }

    fn fetch(&self, bucket: &Bucket, (relative, size, time): &(String, i64, i64)) -> Result<()> {
        let path = self.folder.join(relative);
        if path.metadata().is_ok_and(|copy| {
            copy.len() == *size as u64 && copy.modified().ok() == Some(stamp(*time))
        }) {
            return Ok(());
        }
        let (scratch, at) = (self.scratch()?, |cause| Error::of_copy(&path, cause));
        let part = scratch.path().join("part");
        let file = File::create(&part).map_err(at)?;
        bucket.get(&key(relative), &file, &part)?;
        file.set_modified(stamp(*time)).map_err(at)?;
        std::fs::create_dir_all(path.parent().unwrap_or(&path))
            .and_then(|()| std::fs::rename(&part, &path))
            .map_err(at)
    }

    /// Removes from the bucket the exports from before `time`, and the files of uploads that are gone.
    pub(super) fn sweep_bucket(&self, time: Time) -> Result<()> {
        let Some(bucket) = &self.files.bucket else { return Ok(()) };
        let sql = "SELECT path FROM transit WHERE CASE WHEN path LIKE 'exports/%' THEN time < ?1
            ELSE NOT EXISTS (SELECT 1 FROM uploads WHERE path LIKE 'uploads/' || id || '/%') END";
        let paths: Vec<String> = self.db.read(|db| db.all(sql, [time.0], |row| row.get(0)))?;
        paths.chunks(100).try_for_each(|some| {
            some.iter().try_for_each(|path| bucket.remove(&key(path)))?;
            self.db.write(|db| {
                some.iter().try_for_each(|path| {
                    db.run("DELETE FROM transit WHERE path = ?1", [path]).map(drop)
                })
            })
        })
    }
}
