//! Loading the gazetteers that a user names.

use std::path::{Path, PathBuf};

use tagger::{Gazetteer, Tagger};
use xxhash_rust::xxh3::Xxh3;

use crate::file::walk;
use crate::{Error, SourceFile};

/// A tagger that knows the lists at `paths`, each a file, folder, zip or gzip; with the warnings
/// about them, and a checksum of them.
pub fn load_tagger(paths: &[PathBuf]) -> Result<(Tagger, Vec<String>, u64), Error> {
    let (mut gazetteer, hash) = (Gazetteer::default(), std::cell::RefCell::new(Xxh3::new()));
    let bytes = |file: &SourceFile| file.bytes().inspect(|bytes| hash.borrow_mut().update(bytes));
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
                let file = files
                    .iter()
                    .find(|file| file.path == path)
                    .cloned()
                    .map_or_else(|| SourceFile::on_disk(&path), Ok);
                file.and_then(|file| bytes(&file)).map_err(std::io::Error::other)
            };
            gazetteer
                .read(&list.path.to_string_lossy(), &bytes(list)?, &beside)
                .map_err(|error| Error(error.to_string()))?;
        }
    }
    let warnings = std::mem::take(&mut gazetteer.warnings);
    let tagger = Tagger::new(gazetteer)
        .map_err(|cause| Error(format!("the gazetteers are too large: {cause}")))?;
    Ok((tagger, warnings, hash.into_inner().digest()))
}
