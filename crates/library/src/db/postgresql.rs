//! A database that several machines share.

use std::cell::{Cell, RefCell, RefMut};
use std::num::NonZeroUsize;
use std::time::Duration;

use lru::LruCache;
use postgres::config::{Host, SslMode};
use postgres::error::SqlState;
use postgres::fallible_iterator::FallibleIterator;
use postgres::types::private::BytesMut;
use postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};
use postgres::{Client, Config, NoTls, Statement};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::value::{Kind, Row, Value};
use super::{Connection, Db, Engine, PATIENCE};
use crate::{Error, Result};

type Fault = Box<dyn std::error::Error + Sync + Send>;

/// A machine that vanishes loses its locks within a minute.
const SETTINGS: &str = "SET jit = off; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3";
const PREPARED: NonZeroUsize = NonZeroUsize::new(256).unwrap();

pub(super) struct Server {
    config: Config,
    tls: Option<MakeRustlsConnect>,
}

struct Session {
    client: RefCell<Client>,
    statements: RefCell<LruCache<(String, Vec<Kind>), Statement>>,
    in_transaction: Cell<bool>,
}

fn causes(error: &postgres::Error) -> String {
    // The detail of the server's message can quote what was being stored.
    error.as_db_error().map_or_else(
        || {
            let all =
                std::iter::successors(Some(error as &dyn std::error::Error), |own| own.source());
            all.map(ToString::to_string).collect::<Vec<_>>().join(": ")
        },
        |own| own.message().into(),
    )
}

impl From<postgres::Error> for Error {
    fn from(error: postgres::Error) -> Self {
        let message = format!("the library's database failed: {}", causes(&error));
        match error.code() {
            Some(&SqlState::DISK_FULL) => Self::Full,
            Some(&SqlState::INSUFFICIENT_PRIVILEGE) => {
                Self::Storage(format!("{message}; its user must own the database"))
            }
            Some(
                &SqlState::ADMIN_SHUTDOWN
                | &SqlState::CRASH_SHUTDOWN
                | &SqlState::LOCK_NOT_AVAILABLE,
            ) => Self::Unreachable(message),
            None if error.is_closed() => Self::Unreachable(message),
            _ => Self::Storage(message),
        }
    }
}

impl Server {
    pub fn at(url: &str) -> Result<Self> {
        let wrong = |cause: &str| {
            Error::Refused(format!(
                "the database's address must be like postgres://user:password@host/name{cause}"
            ))
        };
        if !["postgres://", "postgresql://"].iter().any(|start| url.starts_with(start)) {
            return Err(wrong(""));
        }
        if url.contains("sslrootcert=") {
            return Err(wrong("; name its certificate in SSL_CERT_FILE"));
        }
        // Here, TLS is never used without checking the certificate and the host's name.
        let config = url.replace("sslmode=verify-full", "sslmode=require").parse::<Config>();
        let mut config = config.map_err(|cause| wrong(&format!("; {}", causes(&cause))))?;
        let patience = config.get_connect_timeout().copied().unwrap_or(Duration::from_secs(10));
        config
            .application_name("rubrica")
            .connect_timeout(patience)
            .keepalives_idle(Duration::from_secs(30))
            .tcp_user_timeout(PATIENCE);
        let tls = (config.get_ssl_mode() == SslMode::Require).then(tls).transpose();
        Ok(Self { config, tls: tls.map_err(|cause| Error::Refused(cause.to_string()))? })
    }
}

fn tls() -> std::result::Result<MakeRustlsConnect, Fault> {
    let (mut found, mut roots) =
        (rustls_native_certs::load_native_certs(), rustls::RootCertStore::empty());
    if let Some(cause) = found.errors.pop().filter(|_| {
        std::env::var_os("SSL_CERT_FILE").is_some_and(|path| !std::path::Path::new(&path).is_file())
    }) {
        return Err(cause.into());
    }
    roots.add_parsable_certificates(found.certs);
    let config = rustls::ClientConfig::builder_with_provider(directory::cryptography().into());
    Ok(MakeRustlsConnect::new(
        config
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth(),
    ))
}

/// The address without its password.
impl std::fmt::Display for Server {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let host =
            if let Some(Host::Tcp(name)) = self.config.get_hosts().first() { name } else { "" };
        let port = self.config.get_ports().first().unwrap_or(&5432);
        write!(f, "postgres://{host}:{port}/{}", self.config.get_dbname().unwrap_or_default())
    }
}

impl Engine for Server {
    fn connect(&self) -> Result<Box<dyn Connection>> {
        let client = self
            .tls
            .clone()
            .map_or_else(|| self.config.connect(NoTls), |tls| self.config.connect(tls));
        let mut client =
            client.map_err(|cause| Error::Unreachable(format!("{self}: {}", causes(&cause))))?;
        client
            .batch_execute(&format!("{SETTINGS}; SET lock_timeout = {}", PATIENCE.as_millis()))?;
        let session = Session {
            client: client.into(),
            statements: LruCache::new(PREPARED).into(),
            in_transaction: Cell::default(),
        };
        match &*Db(&session).one::<String>("SHOW server_encoding", ())? {
            "UTF8" => Ok(Box::new(session)),
            other => Err(Error::Refused(format!(
                "{self}: the database's encoding is {other}, and must be UTF8"
            ))),
        }
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, kind: &Type, out: &mut BytesMut) -> std::result::Result<IsNull, Fault> {
        match self {
            Self::Null(_) => Ok(IsNull::Yes),
            Self::Integer(own) => own.to_sql(kind, out),
            Self::Text(own) => own.to_sql(kind, out),
            Self::Bytes(own) => own.to_sql(kind, out),
        }
    }

    /// Each statement is prepared for the kinds of its values.
    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl<'r> FromSql<'r> for Value<'r> {
    fn from_sql(kind: &Type, raw: &'r [u8]) -> std::result::Result<Self, Fault> {
        Ok(match *kind {
            Type::BOOL => Self::Integer(bool::from_sql(kind, raw)?.into()),
            Type::INT4 => Self::Integer(i32::from_sql(kind, raw)?.into()),
            Type::INT8 => Self::Integer(i64::from_sql(kind, raw)?),
            Type::BYTEA => Self::Bytes(raw),
            _ => Self::Text(<&str>::from_sql(kind, raw)?.into()),
        })
    }

    fn from_sql_null(_: &Type) -> std::result::Result<Self, Fault> {
        Ok(Self::Null(Kind::Unknown))
    }

    fn accepts(kind: &Type) -> bool {
        [Type::BOOL, Type::INT4, Type::INT8, Type::BYTEA, Type::TEXT, Type::NAME].contains(kind)
    }
}

/// Text is compared byte by byte, as SQLite does it, whatever the database's language.
const TEXT_ORDER: &str = "COLLATE \"C\"";

/// `sql` with `$1` for `?1`.
fn with_dollars(sql: &str, kinds: &[Kind]) -> String {
    (1..=kinds.len()).rev().fold(sql.into(), |sql, place| {
        let own = match kinds[place - 1] {
            Kind::Text => format!("(${place} {TEXT_ORDER})"),
            _ => format!("${place}"),
        };
        sql.replace(&format!("?{place}"), &own)
    })
}

impl Session {
    fn client(&self) -> Result<RefMut<'_, Client>> {
        self.client
            .try_borrow_mut()
            .map_err(|_| Error::Storage("a query began among the rows of another".into()))
    }

    fn prepare(&self, sql: &str, values: &[Value<'_>]) -> Result<Statement> {
        let key = (sql.to_owned(), values.iter().map(Value::kind).collect::<Vec<_>>());
        if let Some(known) = self.statements.borrow_mut().get(&key) {
            return Ok(known.clone());
        }
        let types = key.1.iter().map(|kind| match kind {
            Kind::Integer => Type::INT8,
            Kind::Text => Type::TEXT,
            Kind::Bytes => Type::BYTEA,
            Kind::Unknown => Type::UNKNOWN,
        });
        let statement =
            self.client()?.prepare_typed(&with_dollars(sql, &key.1), &types.collect::<Vec<_>>())?;
        self.statements.borrow_mut().put(key, statement.clone());
        Ok(statement)
    }
}

impl Connection for Session {
    fn begin(&self, writes: bool) -> Result<()> {
        self.in_transaction.set(true);
        Ok(self.client()?.batch_execute(match writes {
            true => "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(hashtext('rubrica ' || current_schema()))",
            false => "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY",
        })?)
    }

    fn commit(&self) -> Result<()> {
        // After a statement has failed, COMMIT alone would roll back and report success.
        self.client()?.batch_execute("SELECT 1; COMMIT")?;
        self.in_transaction.set(false);
        Ok(())
    }

    fn reset(&self) -> Result<()> {
        let mut client = self.client()?;
        if self.in_transaction.take() || client.is_closed() {
            client.batch_execute("ROLLBACK")?;
        }
        Ok(())
    }

    fn query(
        &self,
        sql: &str,
        values: &[Value<'_>],
        each: &mut dyn FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<usize> {
        let (statement, mut client) = (self.prepare(sql, values)?, self.client()?);
        let mut rows = client.query_raw(&statement, values)?;
        while let Some(row) = rows.next()? {
            each(&Row((0..row.len())
                .map(|column| Ok(row.try_get(column)?))
                .collect::<Result<_>>()?))?;
        }
        Ok(rows.rows_affected().unwrap_or(0) as usize)
    }

    fn define(&self, script: &str) -> Result<()> {
        let script = script
            .replace(" INTEGER PRIMARY KEY", " BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY")
            .replace(" TEXT", &format!(" TEXT {TEXT_ORDER}"))
            .replace(" BLOB", " BYTEA");
        Ok(self.client()?.batch_execute(&script)?)
    }

    fn tables(&self) -> Result<Vec<String>> {
        let sql = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()";
        let mut tables: Vec<String> = Db(self).all(sql, (), |row| row.get(0))?;
        let script = super::MIGRATIONS.concat();
        let place = |table: &String| script.find(&format!("CREATE TABLE {table} ("));
        if tables.iter().any(|table| table == "library") {
            tables.retain(|table| place(table).is_some());
            tables.sort_by_cached_key(place);
        }
        Ok(tables)
    }

    fn resume_ids(&self, table: &str) -> Result<()> {
        let sql = "SELECT COUNT(*) > 0 FROM pg_attribute WHERE attrelid = to_regclass(?1) AND attidentity <> ''";
        if Db(self).one(sql, [table])? {
            Db(self).run(
                &format!(
                    "SELECT setval(pg_get_serial_sequence('{table}', 'id'), MAX(id)) FROM {table}"
                ),
                (),
            )?;
        }
        Ok(self.client()?.batch_execute(&format!("ANALYZE {table}"))?)
    }

    /// Its storage is for its administrator's tools, such as pg_amcheck.
    fn faults(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn try_lock(&self, number: i64) -> Result<bool> {
        Db(self).one("SELECT pg_try_advisory_lock(hashtext('rubrica ' || current_schema()), CAST(?1 % 2147483647 AS INTEGER))", [number])
    }

    fn unlock(&self) -> Result<()> {
        Ok(self.client()?.batch_execute("SELECT pg_advisory_unlock_all()")?)
    }
}
