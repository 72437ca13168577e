//! A database in one file.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{ErrorCode, ToSql};

use super::value::{Kind, Row, Value};
use super::{Connection, Db, Engine, PATIENCE};
use crate::{Error, Result};

/// A lock is one of so many files. They are never removed, as two processes could then each lock their own.
const LOCKS: i64 = 64;

pub(super) struct File(PathBuf);

struct Session {
    connection: rusqlite::Connection,
    locks: PathBuf,
    lock: Cell<Option<std::fs::File>>,
}

impl File {
    pub fn open(path: &Path) -> Result<Self> {
        let mut options = std::fs::OpenOptions::new();
        // The file holds drafts and password hashes.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o660);
        // Closing a file that this process has open already would drop SQLite's locks on it.
        match options.append(true).create_new(true).open(path) {
            Err(cause) if !path.is_file() => Err(Error::at(path, cause)),
            _ => Ok(Self(path.into())),
        }
    }
}

impl std::fmt::Display for File {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.display().fmt(f)
    }
}

impl Engine for File {
    fn connect(&self) -> Result<Box<dyn Connection>> {
        let open = || {
            let connection = rusqlite::Connection::open(&self.0)?;
            connection.busy_timeout(PATIENCE)?;
            connection.set_prepared_statement_cache_capacity(128);
            // With FULL, a commit is on the disk before it is acknowledged.
            connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 16777216")?;
            // SQLite does not wait for this lock when two processes make a library at once.
            let log = || connection.pragma_update(None, "journal_mode", "WAL");
            let again = |result: rusqlite::Result<()>, _| {
                result.or_else(|_| {
                    std::thread::sleep(Duration::from_millis(50));
                    log()
                })
            };
            (0..10).fold(log(), again).map(|()| connection)
        };
        let connection = open().map_err(|cause| Error::at(&self.0, cause))?;
        Ok(Box::new(Session {
            connection,
            locks: self.0.with_file_name("locks"),
            lock: Cell::default(),
        }))
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full,
            _ => Self::Storage(format!("the library's database failed: {error}")),
        }
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(ToSqlOutput::Borrowed(match self {
            Self::Null(_) => ValueRef::Null,
            Self::Integer(own) => ValueRef::Integer(*own),
            Self::Text(own) => ValueRef::Text(own.as_bytes()),
            Self::Bytes(own) => ValueRef::Blob(own),
        }))
    }
}

fn value(own: ValueRef<'_>) -> Result<Value<'_>> {
    Ok(match own {
        ValueRef::Null => Value::Null(Kind::Unknown),
        ValueRef::Integer(own) => Value::Integer(own),
        ValueRef::Text(own) => Value::Text(str::from_utf8(own).map_err(Error::damaged)?.into()),
        ValueRef::Blob(own) => Value::Bytes(own),
        ValueRef::Real(_) => return Err(Error::damaged("a column holds a fraction")),
    })
}

impl Connection for Session {
    fn begin(&self, writes: bool) -> Result<()> {
        Db(self).run(if writes { "BEGIN IMMEDIATE" } else { "BEGIN" }, ()).map(drop)
    }

    fn commit(&self) -> Result<()> {
        Db(self).run("COMMIT", ()).map(drop)
    }

    fn reset(&self) -> Result<()> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            Db(self).run("ROLLBACK", ()).map(drop)
        }
    }

    fn query(
        &self,
        sql: &str,
        values: &[Value<'_>],
        each: &mut dyn FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<usize> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let (columns, mut rows) =
            (statement.column_count(), statement.query(rusqlite::params_from_iter(values))?);
        while let Some(row) = rows.next()? {
            each(&Row((0..columns)
                .map(|column| value(row.get_ref(column)?))
                .collect::<Result<_>>()?))?;
        }
        Ok(self.connection.changes() as usize)
    }

    fn define(&self, script: &str) -> Result<()> {
        Ok(self.connection.execute_batch(script)?)
    }

    fn tables(&self) -> Result<Vec<String>> {
        let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid";
        Db(self).all(sql, (), |row| row.get(0))
    }

    /// SQLite takes the highest id and adds one.
    fn resume_ids(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn faults(&self) -> Result<Vec<String>> {
        let own: Vec<String> = Db(self).all("PRAGMA integrity_check(20)", (), |row| row.get(0))?;
        let orphans = Db(self).all("PRAGMA foreign_key_check", (), |row| {
            Ok(format!("a row of {} has lost what it belongs to", row.get::<String>(0)?))
        })?;
        Ok(own
            .into_iter()
            .filter(|line| line != "ok")
            .chain(orphans.into_iter().take(20))
            .collect())
    }

    fn try_lock(&self, number: i64) -> Result<bool> {
        let path = self.locks.join((number % LOCKS).to_string());
        let file = std::fs::create_dir_all(&self.locks)
            .and_then(|()| std::fs::File::options().append(true).create(true).open(&path));
        let file = file.map_err(|cause| Error::at(&path, cause))?;
        match file.try_lock() {
            Ok(()) => self.lock.set(Some(file)),
            Err(std::fs::TryLockError::WouldBlock) => return Ok(false),
            Err(cause) => return Err(Error::at(&path, cause)),
        }
        Ok(true)
    }

    fn unlock(&self) -> Result<()> {
        self.lock.set(None);
        Ok(())
    }
}
