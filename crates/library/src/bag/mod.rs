//! A book as a BagIt bag (RFC 8493), from which a library can have it again.
//!
//! `book.xml` and `mets.xml` are for any archive. The types here are the other two files, which hold
//! what only Rubrica uses. Later versions must go on reading them.

mod mets;
mod read;
mod write;

use serde::{Deserialize, Serialize};
use tei::Word;
use tei::fragment::Edges;

use crate::annotations::Drawn;
use crate::{Name, Setting, Status};

const FORMAT: u32 = 1;
const TEI: &str = "data/book.xml";
const HISTORY: &str = pipeline::Bag::HISTORY;
const MANIFEST: &str = "manifest-sha256.txt";
const TAG_MANIFEST: &str = "tagmanifest-sha256.txt";

/// `rubrica.json`
#[derive(Debug, Serialize, Deserialize)]
struct Contents {
    format: u32,
    id: String,
    title: String,
    /// Of the files that the book was imported from, and the mark that its fragments bear.
    fingerprint: String,
    mark: String,
    /// The change that last imported it.
    imported: Option<i64>,
    report: pipeline::Report,
    /// Whether it is a record without pages.
    bare: bool,
    cover: Option<usize>,
    embargo: Option<i64>,
    /// Whether a restricted collection kept it from readers.
    #[serde(default)]
    only_granted: bool,
    /// Titles, with slashes between those of parent and child.
    collections: Vec<String>,
    pages: Vec<Page>,
    files: Vec<Member>,
    annotations: Vec<Drawn>,
    /// What the library's register says of the book's names, by their ids in the book.
    register: Vec<(String, Name)>,
    /// The book's own, each with its name and the checksum of its list of files.
    settings: Vec<(Setting, String, String)>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Page {
    status: Status,
    checker: Option<String>,
    /// Its checksum, width and height.
    image: Option<(String, u32, u32)>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Member {
    path: String,
    name: String,
    checksum: String,
    size: usize,
    source: bool,
    public: bool,
    embargo: Option<i64>,
    terms: Option<String>,
}

/// A line of `history.jsonl`. The table of revisions and that of changes explain the fields.
#[derive(Debug, Serialize, Deserialize)]
struct Revision {
    change: i64,
    author: String,
    time: i64,
    note: String,
    machine: bool,
    arranges: bool,
    part: i64,
    text: String,
    surface: Option<String>,
    edges: Edges,
    words: Vec<Word>,
}

fn setting_path(checksum: &str) -> String {
    format!("data/settings/{checksum}")
}
