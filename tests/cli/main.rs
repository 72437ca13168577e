//! The command line, run as a user runs it.

#![allow(clippy::unwrap_used)]

#[cfg(feature = "web")]
#[path = "../access_table.rs"]
mod access_table;
mod corpus;
mod documents;
mod encode;
mod generated;
mod letters;
#[cfg(target_os = "linux")]
mod limits;
mod mutations;
#[cfg(feature = "web")]
mod served;
#[cfg(feature = "web")]
#[path = "../servers.rs"]
mod servers;
mod validate;

use std::path::{Path, PathBuf};
use std::process::Command;

/// A scratch folder in which commands run, and their environment.
struct Desk(tempfile::TempDir, Vec<(&'static str, String)>);

#[derive(Debug)]
struct Run {
    status: i32,
    bytes: Vec<u8>,
    out: String,
    err: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (out, err) = (text(&output.stdout), text(&output.stderr));
        Self { status: output.status.code().unwrap(), bytes: output.stdout, out, err }
    }

    #[track_caller]
    fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn fails(self, status: i32, message: &str) -> Self {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        assert_has(&format!("{}{}", self.out, self.err), &[message]);
        self
    }
}

impl Desk {
    fn new() -> Self {
        let desk = Self::plain();
        #[cfg(feature = "web")]
        if let Some(shared) = servers::Shared::if_asked() {
            return desk.sharing(&shared);
        }
        desk
    }

    /// One whose library is in its folder, whatever was asked for.
    fn plain() -> Self {
        Self(tempfile::tempdir().unwrap(), Vec::new())
    }

    /// A desk with the sample book in the folder `island`.
    fn with_sample() -> Self {
        Self::new().and_sample()
    }

    fn and_sample(self) -> Self {
        for path in files(&repository("tests/sample/island")) {
            self.write(&format!("island/{}", name(&path)), std::fs::read(path).unwrap());
        }
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rubrica"));
        // A developer's own library must be out of reach.
        for name in [
            "RUBRICA_LIBRARY",
            "RUBRICA_URL",
            "RUBRICA_DATABASE_URL",
            "RUBRICA_FILES_URL",
            "RUBRICA_RIGHTS_KEY",
            "RUBRICA_DOI_URL",
            "RUBRICA_PUBMED_URL",
            "AWS_SESSION_TOKEN",
        ] {
            command.env_remove(name);
        }
        command.current_dir(self.0.path()).envs(self.1.clone()).args(words.split_whitespace());
        command
    }

    fn run(&self, words: &str) -> Run {
        Run::of(&mut self.command(words))
    }

    fn run_on(&self, words: &str, paths: &[impl AsRef<std::ffi::OsStr>]) -> Run {
        Run::of(self.command(words).args(paths))
    }
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder:?} is empty");
    paths
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

fn jing(schema: &Path, documents: &[PathBuf]) -> Run {
    let compact = schema.extension().is_some_and(|extension| extension == "rnc");
    Run::of(Command::new("jing").args(compact.then_some("-c")).arg(schema).args(documents))
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part}\nis not in\n{text}");
    }
}
