//! Files that are only passing through, and clearing them away.

use std::path::PathBuf;

use crate::{Error, Library, Result, Time};

/// How long an upload or an export is kept.
const KEPT: i64 = 7 * Time::DAY;

impl Library {
    /// A folder that is removed when it is dropped.
    pub(crate) fn scratch(&self) -> Result<tempfile::TempDir> {
        let folder = self.folder.join("scratch");
        std::fs::create_dir_all(&folder)
            .and_then(|()| tempfile::Builder::new().prefix("work").tempdir_in(&folder))
            .map_err(|cause| Error::at(&folder, cause))
    }

    /// Removes the uploads, exports and scraps of more than a week ago.
    pub fn sweep(&self) -> Result<()> {
        let old: Vec<String> = self.db.read(|db| {
            db.all("SELECT id FROM uploads WHERE created < ?1", [Time::now().0 - KEPT], |row| {
                row.get(0)
            })
        })?;
        old.iter().try_for_each(|id| self.discard_unless(id, "'waiting', 'running'").map(drop))?;
        let is_old = |path: &PathBuf| {
            let time = path.metadata().and_then(|own| own.modified());
            time.is_ok_and(|time| time.elapsed().is_ok_and(|age| age.as_secs() > KEPT as u64))
        };
        let within = |name| pipeline::entries(&self.folder.join(name)).unwrap_or_default();
        let mut gone: Vec<_> =
            [within("exports"), within("scratch")].concat().into_iter().filter(is_old).collect();
        // A process that was killed leaves the file that it was storing.
        gone.extend(within("files").into_iter().filter(|path| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"part"))
                && is_old(path)
        }));
        // Another machine may have discarded an upload of which this one has a copy.
        for path in within("uploads") {
            let id = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if self.db.read(|db| db.one("SELECT COUNT(*) = 0 FROM uploads WHERE id = ?1", [id]))? {
                gone.push(path);
            }
        }
        gone.iter().for_each(|path| {
            _ = std::fs::remove_dir_all(path).or_else(|_| std::fs::remove_file(path))
        });
        self.sweep_bucket(Time(Time::now().0 - KEPT))
    }
}
