//! Writing output so that it appears whole or not at all.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::{At, Error};

/// The file name of page `number`.
pub fn fragment_name(number: usize) -> String {
    format!("{number:04}.xml")
}

/// The real place of `path`, whose folder is made if need be.
fn settle(path: &Path) -> Result<(PathBuf, PathBuf), Error> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path)).at(path)?;
    let parent = target
        .parent()
        .ok_or_else(|| Error::new(path, "output cannot be written here"))?
        .to_owned();
    std::fs::create_dir_all(&parent).at(&parent)?;
    Ok((parent, target))
}

/// Makes `folder` hold exactly `files`. The caller has made sure that what it holds now may go.
pub fn replace_folder(folder: &Path, files: &[(String, Vec<u8>)]) -> Result<(), Error> {
    let (parent, target) = settle(folder)?;
    let scratch = tempfile::Builder::new().prefix(".rubrica-").tempdir_in(&parent).at(&parent)?;
    let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
    let folders: std::collections::BTreeSet<_> =
        files.iter().filter_map(|(name, _)| Path::new(name).parent()).collect();
    folders.iter().try_for_each(|inner| std::fs::create_dir_all(new.join(inner))).at(folder)?;
    files.par_iter().try_for_each(|(name, bytes)| {
        std::fs::write(new.join(name), bytes).at(folder.join(name))
    })?;
    // A shell that stands in the folder would be left in a deleted one, and a mount point cannot
    // be moved, so in those cases the contents change places instead.
    let occupied = std::env::current_dir().is_ok_and(|here| here.starts_with(&target));
    if target.exists() && (occupied || std::fs::rename(&target, &old).is_err()) {
        return exchange_contents(&new, &target).at(folder);
    }
    std::fs::rename(&new, &target).inspect_err(|_| drop(std::fs::rename(&old, &target))).at(folder)
}

fn exchange_contents(new: &Path, target: &Path) -> std::io::Result<()> {
    fn transfer(from: &Path, to: &Path) -> std::io::Result<()> {
        for entry in std::fs::read_dir(from)? {
            let (source, target) = entry.map(|entry| (entry.path(), to.join(entry.file_name())))?;
            if source.is_dir() {
                if target.exists() {
                    std::fs::remove_dir_all(&target)?;
                }
                std::fs::create_dir(&target)?;
                transfer(&source, &target)?;
            } else {
                std::fs::copy(&source, &target)?;
            }
        }
        Ok(())
    }
    for entry in std::fs::read_dir(target)? {
        let name = entry?.file_name();
        if !name.to_string_lossy().starts_with('.') && !new.join(&name).exists() {
            std::fs::remove_file(target.join(name))?;
        }
    }
    transfer(new, target)
}

pub fn replace_file(path: &Path, mut bytes: &[u8]) -> Result<(), Error> {
    replace_file_from(path, &mut bytes)
}

pub fn replace_file_from(path: &Path, content: &mut dyn std::io::Read) -> Result<(), Error> {
    // A device or pipe, such as /dev/stdout, must be written to and not replaced.
    if path.exists() && !path.is_file() {
        return std::fs::File::create(path)
            .and_then(|mut device| std::io::copy(content, &mut device))
            .map(drop)
            .at(path);
    }
    let (parent, target) = settle(path)?;
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".rubrica-").make_in(parent, create).at(path)?;
    std::io::copy(content, &mut file).at(path)?;
    file.persist(target).map(drop).map_err(|failure| failure.error).at(path)
}

/// All that replacing `folder` would lose: hidden files too, but not what a file manager leaves.
pub fn contents(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let paths = std::fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<std::io::Result<Vec<_>>>().at(folder)?;
    paths.retain(|path| {
        ![".DS_Store", "Thumbs.db", "desktop.ini"].iter().any(|name| path.ends_with(name))
    });
    paths.sort_by_cached_key(|path| crate::natural_key(path));
    Ok(paths)
}

/// Unpacks a zip that Rubrica wrote into `folder`. One folder that holds all else is left out.
pub fn unzip(content: &mut dyn std::io::Read, folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).at(folder)?;
    let mut zip = tempfile::tempfile_in(folder).at(folder)?;
    std::io::copy(content, &mut zip).at(folder)?;
    let unpacked = zip::ZipArchive::new(zip)
        .and_then(|mut archive| archive.extract_unwrapped_root_dir(folder, |_| true));
    unpacked.map_err(|cause| Error::new(folder, cause))
}
