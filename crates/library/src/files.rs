//! Files kept under their SHA-256, so that each is stored once and never changes.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use pipeline::{At, SourceFile};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Store(PathBuf);

/// What is known of a file once it is stored.
#[derive(Clone, Debug)]
pub(crate) struct Kept {
    pub checksum: String,
    pub size: i64,
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn digest(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// Refuses what cannot be the name of one file or folder.
pub(crate) fn check_name(name: &str) -> Result<()> {
    let is_plain = !["", ".", ".."].contains(&name)
        && name.len() <= 240
        && !name.contains(|c: char| c.is_control() || "/\\".contains(c));
    is_plain.then_some(()).ok_or_else(|| {
        Error::Refused(format!(
            "{name:?} cannot be the name of a file: it may have 240 bytes, and no slash"
        ))
    })
}

/// Reads all of `source` into `sink`.
fn measure(source: &mut dyn Read, sink: &mut dyn Write) -> std::io::Result<Kept> {
    let (mut hash, mut size, mut buffer) = (Sha256::new(), 0, vec![0; 1 << 16]);
    loop {
        let count = source.read(&mut buffer)?;
        if count == 0 {
            return Ok(Kept { checksum: hex(&hash.finalize()), size });
        }
        hash.update(&buffer[..count]);
        sink.write_all(&buffer[..count])?;
        size += count as i64;
    }
}

impl Kept {
    /// What `file` would be stored as.
    pub fn of(file: &SourceFile) -> Result<Self> {
        Ok(file.raw(|source| measure(source, &mut std::io::sink()).at(&file.path))?)
    }
}

impl Store {
    pub fn new(folder: PathBuf) -> Self {
        Self(folder)
    }

    pub fn path(&self, checksum: &str) -> PathBuf {
        self.0.join(checksum.get(..2).unwrap_or_default()).join(checksum)
    }

    pub fn read(&self, checksum: &str) -> Result<Vec<u8>> {
        let path = self.path(checksum);
        std::fs::read(&path).map_err(|cause| Error::at(&path, cause))
    }

    /// When this returns, the file is on the disk.
    pub fn put(&self, source: &mut dyn Read) -> Result<Kept> {
        self.write(source).map_err(|cause| Error::of_copy(&self.0, cause))
    }

    /// Stores `file`, which was measured as `kept`.
    pub fn copy(&self, file: &SourceFile, kept: &Kept) -> Result<()> {
        if !self.path(&kept.checksum).is_file()
            && file.raw(|source| Ok(self.put(source)))??.checksum != kept.checksum
        {
            return Err(
                pipeline::Error::new(&file.path, "the file changed while it was read").into()
            );
        }
        Ok(())
    }

    fn write(&self, source: &mut dyn Read) -> std::io::Result<Kept> {
        std::fs::create_dir_all(&self.0)?;
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(&self.0, create)?;
        let kept = measure(source, &mut file)?;
        let path = self.path(&kept.checksum);
        if let Some(folder) = path.parent().filter(|_| !path.is_file()) {
            file.as_file().sync_all()?;
            std::fs::create_dir_all(folder)?;
            file.persist(&path)?;
            if cfg!(unix) {
                std::fs::File::open(folder)?.sync_all()?;
            }
        }
        Ok(kept)
    }
}
