//! The database: connections, transactions and the format's migrations. The SQL elsewhere in this
//! crate keeps to what PostgreSQL also understands.

use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSqlOutput, ValueRef};
use rusqlite::{Connection, OptionalExtension, Params, Row, ToSql, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// Each brings a library from the format of its index to the next.
const MIGRATIONS: [&str; 1] = [include_str!("../migrations/1.sql")];
/// How long to wait for another process that is writing.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub(crate) struct Database {
    path: PathBuf,
    idle: Mutex<Vec<Connection>>,
    /// Writers in this process queue here, which is fairer and quicker than SQLite's polling.
    writer: Mutex<Connection>,
}

/// A transaction.
pub(crate) struct Db<'c>(&'c Connection);

fn connect(path: &Path) -> Result<Connection> {
    let open = || {
        let connection = Connection::open(path)?;
        connection.busy_timeout(PATIENCE)?;
        connection.set_prepared_statement_cache_capacity(128);
        // With FULL, a commit is on the disk before it is acknowledged.
        connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")?;
        Ok(connection)
    };
    open().map_err(|cause: rusqlite::Error| Error::at(path, cause))
}

impl Database {
    fn make_file(path: &Path) -> Result<()> {
        let mut options = std::fs::OpenOptions::new();
        // The file holds drafts and password hashes.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o660);
        options
            .append(true)
            .create(true)
            .open(path)
            .map(drop)
            .map_err(|cause| Error::at(path, cause))
    }

    pub fn open(path: &Path) -> Result<Self> {
        Self::make_file(path)?;
        let writer = connect(path)?;
        // SQLite does not wait for this lock when two processes make a library at once.
        let log = || writer.pragma_update(None, "journal_mode", "WAL");
        let again = |result: rusqlite::Result<()>, _| {
            result.or_else(|_| {
                std::thread::sleep(Duration::from_millis(50));
                log()
            })
        };
        (0..10).fold(log(), again).map_err(|cause| Error::at(path, cause))?;
        let database =
            Self { path: path.into(), idle: Mutex::default(), writer: Mutex::new(writer) };
        if database.read(Self::format)? != MIGRATIONS.len() {
            database.write(|db| database.migrate(db))?;
        }
        Ok(database)
    }

    fn format(db: &Db<'_>) -> Result<usize> {
        match db.0.table_exists(None, "library")? {
            true => Ok(db.one::<u32>("SELECT format FROM library", ())? as usize),
            false => Ok(0),
        }
    }

    fn migrate(&self, db: &Db<'_>) -> Result<()> {
        let (format, known) = (Self::format(db)?, MIGRATIONS.len());
        let steps = MIGRATIONS.get(format..).ok_or_else(|| {
            let cause = format!("the library has format {format}, and this version of Rubrica knows only {known}; upgrade Rubrica");
            Error::at(&self.path, cause)
        })?;
        steps.iter().try_for_each(|step| db.0.execute_batch(step))?;
        if format == 0 {
            db.run(
                "INSERT INTO library (format, identity) VALUES (0, ?1)",
                [crate::accounts::secret()?],
            )?;
        }
        db.run("UPDATE library SET format = ?1", [known as i64]).map(drop)
    }

    /// Writes a copy of the database as it is now, while others go on using it.
    pub fn snapshot(&self, path: &Path) -> Result<()> {
        let copy = |connection: Connection| {
            connection
                .execute("VACUUM INTO ?1", [path.to_string_lossy()])
                .map_err(|cause| Error::at(path, cause))
        };
        Self::make_file(path).and_then(|()| connect(&self.path)).and_then(copy).map(drop)
    }

    /// What SQLite finds wrong with its own file.
    pub fn faults(&self) -> Result<Vec<String>> {
        self.read(|db| {
            let own: Vec<String> = db.all("PRAGMA integrity_check(20)", (), |row| row.get(0))?;
            let orphans = db.all("PRAGMA foreign_key_check", (), |row| {
                Ok(format!("a row of {} has lost what it belongs to", row.get::<_, String>(0)?))
            })?;
            Ok(own
                .into_iter()
                .filter(|line| line != "ok")
                .chain(orphans.into_iter().take(20))
                .collect())
        })
    }

    /// Does `work` on one consistent view of the library.
    pub fn read<T>(&self, work: impl FnOnce(&Db<'_>) -> Result<T>) -> Result<T> {
        let idle = self.idle.lock().pop();
        let mut connection = idle.map_or_else(|| connect(&self.path), Ok)?;
        let result = work(&Db(&*connection.transaction()?));
        self.idle.lock().push(connection);
        result
    }

    /// Does `work` whole or not at all, while nobody else writes.
    pub fn write<T>(&self, work: impl FnOnce(&Db<'_>) -> Result<T>) -> Result<T> {
        let mut connection = self.writer.lock();
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&Db(&transaction))?;
        transaction.commit()?;
        Ok(result)
    }
}

impl Db<'_> {
    /// Gives the number of rows changed.
    pub fn run(&self, sql: &str, values: impl Params) -> Result<usize> {
        Ok(self.0.prepare_cached(sql)?.execute(values)?)
    }

    /// The first column of the first row, which must exist.
    pub fn one<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<T> {
        Ok(self.0.prepare_cached(sql)?.query_row(values, |row| row.get(0))?)
    }

    pub fn first<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.0.prepare_cached(sql)?.query_row(values, read).optional()?)
    }

    pub fn all<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.0.prepare_cached(sql)?.query_map(values, read)?.collect::<rusqlite::Result<_>>()?)
    }
}

/// A value that is kept in a column as JSON.
pub(crate) struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        let text = serde_json::to_string(&self.0);
        Ok(text.map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?.into())
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?).map(Self).map_err(FromSqlError::other)
    }
}

/// Typed access to the columns of a row.
pub(crate) trait Columns {
    fn json<T: DeserializeOwned>(&self, column: usize) -> rusqlite::Result<T>;
    fn size(&self, column: usize) -> rusqlite::Result<usize>;
    /// A value that is kept as its name.
    fn word<T: std::str::FromStr<Err = String>>(&self, column: usize) -> rusqlite::Result<T>;
}

impl Columns for Row<'_> {
    fn json<T: DeserializeOwned>(&self, column: usize) -> rusqlite::Result<T> {
        self.get(column).map(|Json(value)| value)
    }

    fn size(&self, column: usize) -> rusqlite::Result<usize> {
        self.get::<_, i64>(column).map(|value| value.max(0) as usize)
    }

    fn word<T: std::str::FromStr<Err = String>>(&self, column: usize) -> rusqlite::Result<T> {
        let text: String = self.get(column)?;
        Ok(text.parse().map_err(|cause: String| FromSqlError::Other(cause.into()))?)
    }
}

/// A count or a page number as a parameter.
pub(crate) fn int(value: usize) -> i64 {
    value.try_into().unwrap_or(i64::MAX)
}
