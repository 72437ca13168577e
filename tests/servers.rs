//! A real PostgreSQL and a real S3 server, which last as long as the tests do.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

struct Servers {
    /// It stops when its input is closed, however the tests end.
    _script: Child,
    ports: [String; 2],
    folder: PathBuf,
}

static SERVERS: LazyLock<Servers> = LazyLock::new(|| {
    let free = [(); 2].map(|()| std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let ports = free.map(|own| own.local_addr().unwrap().port().to_string());
    let mut scripts = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .map(|own| own.join("scripts/test-servers.sh"));
    let mut command = Command::new(scripts.find(|own| own.exists()).unwrap());
    let mut script =
        command.args(&ports).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(script.stdout.take().unwrap()).lines().next();
    Servers {
        folder: line.expect("run scripts/setup.sh test").unwrap().into(),
        _script: script,
        ports,
    }
});

/// An empty database and an empty place in a bucket.
#[derive(Clone)]
pub struct Shared {
    pub database: String,
    pub files: String,
    pub endpoint: String,
    /// Where the S3 server keeps the files.
    pub objects: PathBuf,
}

impl Shared {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let (name, [postgres, s3]) =
            (format!("test{}", COUNT.fetch_add(1, Ordering::Relaxed)), &SERVERS.ports);
        let own = Self {
            database: format!("postgres://rubrica@127.0.0.1:{postgres}/postgres"),
            files: format!("s3://books/{name}"),
            endpoint: format!("http://127.0.0.1:{s3}"),
            objects: SERVERS.folder.join("s3/books").join(&name),
        };
        own.sql(&format!("CREATE DATABASE {name}"));
        Self { database: format!("postgres://rubrica@127.0.0.1:{postgres}/{name}"), ..own }
    }

    /// With `RUBRICA_TEST_SHARED`, every library that a test makes is kept on these servers.
    pub fn if_asked() -> Option<Self> {
        std::env::var_os("RUBRICA_TEST_SHARED").map(|_| Self::new())
    }

    pub fn sql(&self, statement: &str) -> String {
        let output =
            Command::new("psql").args(["-XAt", &self.database, "-c", statement]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().into()
    }
}
