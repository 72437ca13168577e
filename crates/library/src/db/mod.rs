//! The database: transactions and the format's migrations, on SQLite or PostgreSQL.
//!
//! The SQL elsewhere in this crate keeps to what both understand. On both there is one writer at a
//! time, so a transaction never has to be tried again, and ids rise in the order of commits.

mod pool;
mod postgresql;
mod sqlite;
mod value;

pub(crate) use value::{Json, Row, int};

use std::path::Path;
use std::time::Duration;

use parking_lot::Mutex;

use crate::{Error, Result};
use pool::Pool;
pub(crate) use value::Parameters;
use value::{FromValue, Value};

/// Each brings a library from the format of its index to the next.
const MIGRATIONS: [&str; 3] = [
    include_str!("../../migrations/1.sql"),
    include_str!("../../migrations/2.sql"),
    include_str!("../../migrations/3.sql"),
];
/// How long to wait for another process that is writing.
const PATIENCE: Duration = Duration::from_secs(60);

trait Engine: std::fmt::Display + Send + Sync {
    fn connect(&self) -> Result<Box<dyn Connection>>;
}

/// Keeps a claim for as long as it lives, and no longer than its process does.
pub(crate) type Hold<'d> = Box<dyn Send + 'd>;

/// What differs between the engines.
trait Connection: Send {
    fn begin(&self, writes: bool) -> Result<()>;
    fn commit(&self) -> Result<()>;
    /// Ends any transaction. Fails if the connection is of no more use.
    fn reset(&self) -> Result<()>;
    /// Gives the number of rows changed.
    fn query(
        &self,
        sql: &str,
        values: &[Value<'_>],
        each: &mut dyn FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<usize>;
    /// Runs a migration, which is written for SQLite.
    fn define(&self, script: &str) -> Result<()>;
    /// The library's tables, each after those that it refers to.
    fn tables(&self) -> Result<Vec<String>>;
    /// Makes new ids follow those that were copied into `table`.
    fn resume_ids(&self, table: &str) -> Result<()>;
    /// What the engine finds wrong with its own storage.
    fn faults(&self) -> Result<Vec<String>>;
    /// Takes the lock of that number for this connection, unless another has it.
    fn try_lock(&self, number: i64) -> Result<bool>;
    fn unlock(&self) -> Result<()>;
}

pub(crate) struct Database {
    /// Then nothing may be written, as the next backup would take its place.
    pub is_backup: bool,
    pool: Pool,
    /// Writers in this process queue here, which is fairer and quicker than waiting in the engine.
    writer: Mutex<()>,
}

impl std::fmt::Debug for Database {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.pool.engine.fmt(f)
    }
}

/// A transaction.
pub(crate) struct Db<'c>(&'c dyn Connection);

impl Database {
    fn on(engine: impl Engine + 'static) -> Self {
        Self { is_backup: false, pool: Pool::new(Box::new(engine)), writer: Mutex::default() }
    }

    pub fn sqlite(path: &Path) -> Result<Self> {
        sqlite::File::open(path).map(Self::on)
    }

    pub fn postgresql(url: &str) -> Result<Self> {
        postgresql::Server::at(url).map(Self::on)
    }

    /// Whether it holds a library.
    pub fn is_used(&self) -> Result<bool> {
        Ok(self.read(|db| self.format(db))? > 0)
    }

    fn format(&self, db: &Db<'_>) -> Result<usize> {
        match db.0.tables()? {
            tables if tables.is_empty() => Ok(0),
            tables if tables[0] == "library" => {
                Ok(db.one::<u32>("SELECT format FROM library", ())? as usize)
            }
            _ => Err(Error::Refused(format!(
                "{self:?}: the database holds other tables and no library; choose an empty one"
            ))),
        }
    }

    /// Makes the tables, or brings their format up to date. `upgrade_rows` does what SQL alone cannot,
    /// in the same transaction, and is told the format that the library had.
    pub fn migrate(&self, upgrade_rows: impl FnOnce(&Db<'_>, usize) -> Result<()>) -> Result<()> {
        let known = MIGRATIONS.len();
        if self.read(|db| self.format(db))? == known {
            return Ok(());
        }
        self.write(|db| {
            let format = self.format(db)?;
            let steps = MIGRATIONS.get(format..).ok_or_else(|| {
                Error::Storage(format!("{self:?}: the library has format {format}, and this version of Rubrica knows only {known}; upgrade Rubrica"))
            })?;
            steps.iter().try_for_each(|step| db.0.define(step))?;
            if format == 0 {
                db.run("INSERT INTO library (format, identity) VALUES (0, ?1)", [crate::accounts::secret()?])?;
            } else {
                upgrade_rows(db, format)?;
            }
            db.run("UPDATE library SET format = ?1", [int(known)]).map(drop)
        })
    }

    pub fn faults(&self) -> Result<Vec<String>> {
        self.read(|db| db.0.faults())
    }

    /// Does `work` on one consistent view of the library.
    pub fn read<T>(&self, work: impl FnOnce(&Db<'_>) -> Result<T>) -> Result<T> {
        let (lease, ()) = self.pool.lease(true, |own| own.begin(false))?;
        work(&Db(&*lease))
    }

    /// Does `work` whole or not at all, while nobody else writes.
    pub fn write<T>(&self, work: impl FnOnce(&Db<'_>) -> Result<T>) -> Result<T> {
        if self.is_backup {
            let advice = "\"rubrica restore\" makes a library of it";
            return Err(Error::Refused(format!(
                "{self:?}: a backup cannot be changed or served; {advice}"
            )));
        }
        let turn = self.writer.lock();
        let (lease, ()) = self.pool.lease(false, |own| own.begin(true))?;
        let result = work(&Db(&*lease))?;
        lease.commit()?;
        drop(lease);
        parking_lot::MutexGuard::unlock_fair(turn);
        Ok(result)
    }

    /// Claims `number` against all other threads and processes, unless one of them has it.
    pub fn hold(&self, number: i64) -> Result<Option<Hold<'_>>> {
        let (lease, taken) = self.pool.lease(false, |own| own.try_lock(number))?;
        Ok(taken.then(|| Box::new(lease.locked()) as Hold<'_>))
    }
}

impl Db<'_> {
    /// Gives the number of rows changed.
    pub fn run(&self, sql: &str, values: impl Parameters) -> Result<usize> {
        self.0.query(sql, &values.values()?, &mut |_| Ok(()))
    }

    /// The first column of the first row, which must exist.
    pub fn one<T: FromValue>(&self, sql: &str, values: impl Parameters) -> Result<T> {
        self.first(sql, values, |row| row.get(0))?.ok_or_else(|| Error::damaged("a row is missing"))
    }

    pub fn first<T>(
        &self,
        sql: &str,
        values: impl Parameters,
        read: impl FnOnce(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut read, mut found) = (Some(read), None);
        let mut each = |row: &Row<'_>| {
            read.take().map_or(Ok(()), |read| read(row).map(|own| found = Some(own)))
        };
        self.0.query(sql, &values.values()?, &mut each).map(|_| found)
    }

    /// `read` must not use the transaction, as rows may still be arriving.
    pub fn all<T>(
        &self,
        sql: &str,
        values: impl Parameters,
        mut read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut found = Vec::new();
        self.0
            .query(sql, &values.values()?, &mut |row| read(row).map(|own| found.push(own)))
            .map(|_| found)
    }

    /// Copies the library into `target`, an empty one of the same format. Where its files are kept,
    /// and whatever is only passing through, stay behind.
    pub fn copy_into(&self, target: &Db<'_>) -> Result<()> {
        for table in self
            .0
            .tables()?
            .iter()
            .filter(|own| !["library", "transit", "windows"].contains(&own.as_str()))
        {
            let mut insert = None;
            // A collection comes after its parent.
            self.all(&format!("SELECT * FROM {table} ORDER BY 1"), (), |row| {
                let places = || {
                    (1..=row.0.len())
                        .map(|place| format!("?{place}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                target
                    .run(
                        insert.get_or_insert_with(|| {
                            format!("INSERT INTO {table} VALUES ({})", places())
                        }),
                        row,
                    )
                    .map(drop)
            })?;
            target.0.resume_ids(table)?;
        }
        self.all("SELECT identity, appearance FROM library", (), |row| {
            target.run("UPDATE library SET identity = ?1, appearance = ?2", row)
        })
        .map(drop)
    }
}
