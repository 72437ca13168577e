//! Loading the gazetteers and the model that a user names.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use tagger::{Gazetteer, Model, Tagger};
use xxhash_rust::xxh3::Xxh3;

use crate::file::walk;
use crate::{Error, SourceFile};

/// Begins the name of a file that a list refers to, and that is no list by itself.
const REFERRED: char = '+';

/// A tagger, with the files that it was made from.
#[derive(Debug)]
pub struct Lists {
    pub tagger: Tagger,
    pub warnings: Vec<String>,
    /// Each list follows the files that it refers to.
    files: Vec<(String, Vec<u8>)>,
}

impl Lists {
    /// Reads the lists at `paths`, each a file, folder, zip or gzip.
    pub fn read(paths: &[PathBuf]) -> Result<Self, Error> {
        let (mut gazetteer, kept) = (Gazetteer::default(), RefCell::new(Vec::new()));
        for path in paths {
            let files = walk(path)?;
            let is_index = |file: &&SourceFile| file.name().eq_ignore_ascii_case("lists.def");
            let is_notice = |file: &SourceFile| {
                ["readme", "licen"].iter().any(|word| file.name().to_lowercase().starts_with(word))
            };
            let mut lists: Vec<_> = files.iter().filter(is_index).collect();
            if lists.is_empty() {
                lists.extend(files.iter().filter(|file| file.path == *path || !is_notice(file)));
            }
            if lists.is_empty() {
                return Err(Error::new(path, "there is no gazetteer here"));
            }
            for list in lists {
                let beside = |name: &str| {
                    let path = list.path.parent().unwrap_or(Path::new("")).join(name);
                    let file = files.iter().find(|file| file.path == path).cloned();
                    let file = file.map_or_else(|| SourceFile::on_disk(&path), Ok);
                    let bytes =
                        file.and_then(|file| file.bytes()).map_err(std::io::Error::other)?;
                    kept.borrow_mut().push((format!("{REFERRED}{name}"), bytes.clone()));
                    Ok(bytes)
                };
                let bytes = list.bytes()?;
                let read = gazetteer.read(&list.path.to_string_lossy(), &bytes, &beside);
                read.map_err(|error| Error(error.to_string()))?;
                kept.borrow_mut().push((list.name().trim_start_matches(REFERRED).into(), bytes));
            }
        }
        Self::of(gazetteer, kept.into_inner())
    }

    /// Reads again what [`Self::files`] gave.
    pub fn restore(files: Vec<(String, Vec<u8>)>) -> Result<Self, Error> {
        let mut gazetteer = Gazetteer::default();
        for group in files.split_inclusive(|(name, _)| !name.starts_with(REFERRED)) {
            let beside = |wanted: &str| {
                let found =
                    group.iter().find(|(name, _)| name.strip_prefix(REFERRED) == Some(wanted));
                found.map(|(_, bytes)| bytes.clone()).ok_or(std::io::ErrorKind::NotFound.into())
            };
            let (name, bytes) = &group[group.len() - 1];
            gazetteer.read(name, bytes, &beside).map_err(|error| Error(error.to_string()))?;
        }
        Self::of(gazetteer, files)
    }

    fn of(mut gazetteer: Gazetteer, files: Vec<(String, Vec<u8>)>) -> Result<Self, Error> {
        let warnings = std::mem::take(&mut gazetteer.warnings);
        let tagger = Tagger::new(gazetteer);
        let tagger =
            tagger.map_err(|cause| Error(format!("the gazetteers are too large: {cause}")))?;
        Ok(Self { tagger, warnings, files })
    }

    pub fn files(&self) -> impl Iterator<Item = (String, &[u8])> {
        self.files.iter().map(|(name, bytes)| (name.clone(), &bytes[..]))
    }

    pub fn checksum(&self) -> u64 {
        let mut hash = Xxh3::new();
        self.files.iter().for_each(|(_, bytes)| hash.update(bytes));
        hash.digest()
    }
}

/// The model that `rubrica train` wrote to `path`.
pub fn load_model(path: &Path) -> Result<Model, Error> {
    Model::from_bytes(SourceFile::on_disk(path)?.bytes()?).map_err(|cause| Error::new(path, cause))
}

/// A tagger's threshold, as a user types it.
pub fn threshold(text: &str) -> Result<f32, String> {
    let value = text.parse().ok().filter(|value| (0.0..=1.0).contains(value));
    value.ok_or(format!("\"{text}\" is not a number from 0 to 1, such as 0.8"))
}
