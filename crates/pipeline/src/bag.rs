//! Finding a BagIt bag that Rubrica wrote, in a folder or a zip.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::{Error, SourceFile, entries};

#[derive(Debug)]
pub struct Bag {
    pub root: PathBuf,
    /// By their paths within it. No zip among them is opened.
    pub files: BTreeMap<String, SourceFile>,
}

fn list(folder: &Path, depth: usize, found: &mut Vec<SourceFile>) -> Result<(), Error> {
    entries(folder)?.iter().try_for_each(|path| match path.is_dir() {
        true if depth > 0 => list(path, depth - 1, found),
        true => Err(Error::new(path, "a bag of Rubrica's has no folder so deep")),
        false => SourceFile::on_disk(path).map(|file| found.push(file)),
    })
}

impl Bag {
    pub const CONTENTS: &str = "data/rubrica.json";
    pub const HISTORY: &str = "data/history.jsonl";
    /// Either tells Rubrica's bags from others, which are imported like any folder. A bag that has lost a
    /// file must still be known for one, or its sources would be encoded afresh.
    const MARKS: [&str; 2] = [Self::CONTENTS, Self::HISTORY];

    pub(crate) fn is_at(folder: &Path) -> bool {
        Self::MARKS.iter().any(|mark| folder.join(mark).is_file())
    }

    /// The bag that `path` is, or that is all that the folder `path` holds.
    pub fn find(path: &Path) -> Result<Option<Self>, Error> {
        let mut files = Vec::new();
        if Self::is_at(path) {
            list(path, 3, &mut files)?;
        } else if path.join("rubrica.json").is_file() && path.join("history.jsonl").is_file() {
            return Err(Error::new(
                path,
                "this is only the payload of a bag; import the folder above it",
            ));
        } else if path.is_dir() {
            return match &entries(path)?[..] {
                [only] if !only.is_symlink() => Self::find(only),
                _ => Ok(None),
            };
        } else if let Some(zip) =
            SourceFile::on_disk(path).ok().filter(|file| path.is_file() && file.is_zip())
        {
            files = zip.members()?;
        }
        let marks =
            files.iter().filter(|file| Self::MARKS.iter().any(|mark| file.path.ends_with(mark)));
        let mut marks: Vec<_> = marks.filter_map(|file| file.path.ancestors().nth(2)).collect();
        marks.dedup();
        let root = match marks[..] {
            [] => return Ok(None),
            [root] => root.to_owned(),
            _ => {
                return Err(Error::new(
                    path,
                    "it holds several bags; unpack it, and import them with --each",
                ));
            }
        };
        let named = |file: SourceFile| {
            Some((file.path.strip_prefix(&root).ok()?.to_string_lossy().replace('\\', "/"), file))
        };
        Ok(Some(Self { files: files.into_iter().filter_map(named).collect(), root }))
    }

    pub fn file(&self, path: &str) -> Result<&SourceFile, Error> {
        self.files
            .get(path)
            .ok_or_else(|| Error::new(self.root.join(path), "the bag lacks this file"))
    }
}
