//! Files kept under their SHA-256, so that each is stored once and never changes. They lie in a
//! folder or in an S3 bucket.

mod bucket;

pub(crate) use bucket::Bucket;
pub use bucket::BucketAddress;

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use lru::LruCache;
use parking_lot::Mutex;
use pipeline::{At, SourceFile};
use sha2::{Digest, Sha256};
use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

/// Says which library's files these are.
const MARK: &str = "library.txt";
/// Settings are read for many requests, so small files are remembered.
const REMEMBERED: NonZeroUsize = NonZeroUsize::new(256).unwrap();
const SMALL: usize = 128 << 10;

#[derive(Debug)]
pub(crate) struct Store {
    /// With a bucket, it holds only files in passing.
    folder: PathBuf,
    pub bucket: Option<Bucket>,
    remembered: Mutex<LruCache<String, Vec<u8>>>,
}

/// What is known of a file once it is stored.
#[derive(Clone, Debug)]
pub(crate) struct Kept {
    pub checksum: String,
    pub size: i64,
}

/// A stored file on this machine's disk.
pub(crate) enum Local {
    Own(PathBuf),
    Fetched(TempPath),
}

impl std::ops::Deref for Local {
    type Target = Path;

    fn deref(&self) -> &Path {
        match self {
            Self::Own(path) => path,
            Self::Fetched(path) => path,
        }
    }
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
pub(crate) fn measure(source: &mut dyn Read, sink: &mut dyn Write) -> std::io::Result<Kept> {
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

fn key(checksum: &str) -> String {
    format!("{}/{checksum}", checksum.get(..2).unwrap_or_default())
}

impl Store {
    pub fn new(folder: PathBuf, bucket: Option<Bucket>) -> Self {
        Self { folder, bucket, remembered: LruCache::new(REMEMBERED).into() }
    }

    /// Where the file `checksum` is, or with none the store, for a message.
    pub fn address(&self, checksum: Option<&str>) -> String {
        let root = self
            .bucket
            .as_ref()
            .map_or_else(|| self.folder.display().to_string(), Bucket::to_string);
        checksum.map_or(root.clone(), |own| format!("{root}/{}", key(own)))
    }

    pub fn has(&self, checksum: &str) -> Result<bool> {
        self.holds(&key(checksum))
    }

    fn holds(&self, key: &str) -> Result<bool> {
        self.bucket
            .as_ref()
            .map_or_else(|| Ok(self.folder.join(key).is_file()), |bucket| bucket.has(key))
    }

    fn spool(&self) -> Result<NamedTempFile> {
        let create =
            |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let file = std::fs::create_dir_all(&self.folder)
            .and_then(|()| tempfile::Builder::new().prefix("part").make_in(&self.folder, create));
        file.map_err(|cause| Error::of_copy(&self.folder, cause))
    }

    fn fetch(&self, key: &str) -> Result<Local> {
        let Some(bucket) = &self.bucket else { return Ok(Local::Own(self.folder.join(key))) };
        let file = self.spool()?;
        bucket.get(key, file.as_file(), file.path()).map(|()| Local::Fetched(file.into_temp_path()))
    }

    pub fn local(&self, checksum: &str) -> Result<Local> {
        self.fetch(&key(checksum))
    }

    pub fn open(&self, checksum: &str) -> Result<File> {
        let path = self.local(checksum)?;
        File::open(&*path).map_err(|cause| Error::at(&path, cause))
    }

    pub fn read(&self, checksum: &str) -> Result<Vec<u8>> {
        if let Some(known) = self.remembered.lock().get(checksum) {
            return Ok(known.clone());
        }
        let path = self.local(checksum)?;
        let bytes = std::fs::read(&*path).map_err(|cause| Error::at(&path, cause))?;
        if bytes.len() <= SMALL {
            self.remembered.lock().put(checksum.into(), bytes.clone());
        }
        Ok(bytes)
    }

    /// When this returns, the file is safely stored.
    pub fn put(&self, source: &mut dyn Read) -> Result<Kept> {
        let mut file = self.spool()?;
        let kept =
            measure(source, &mut file).map_err(|cause| Error::of_copy(&self.folder, cause))?;
        if !self.has(&kept.checksum)? {
            self.keep(&key(&kept.checksum), file)?;
        }
        Ok(kept)
    }

    fn keep(&self, key: &str, file: NamedTempFile) -> Result<()> {
        if let Some(bucket) = &self.bucket {
            return bucket.put(key, file.path());
        }
        let path = self.folder.join(key);
        let (folder, persist) = (path.parent().unwrap_or(&self.folder), |folder| {
            file.as_file().sync_all()?;
            std::fs::create_dir_all(folder)?;
            file.persist(&path)?;
            if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
        });
        persist(folder).map_err(|cause| Error::of_copy(&path, cause))
    }

    /// Stores `file`, which was measured as `kept`.
    pub fn copy(&self, file: &SourceFile, kept: &Kept) -> Result<()> {
        if !self.has(&kept.checksum)?
            && file.raw(|source| Ok(self.put(source)))??.checksum != kept.checksum
        {
            return Err(
                pipeline::Error::new(&file.path, "the file changed while it was read").into()
            );
        }
        Ok(())
    }

    /// What cannot be removed only takes up room.
    pub fn remove(&self, checksum: &str) {
        match &self.bucket {
            Some(bucket) => _ = bucket.remove(&key(checksum)),
            None => _ = std::fs::remove_file(self.folder.join(key(checksum))),
        }
    }

    /// Removes a file in a folder that was cut short or has grown.
    pub fn remove_unless(&self, checksum: &str, size: i64) {
        if self.folder.join(key(checksum)).metadata().is_ok_and(|file| file.len() != size as u64) {
            self.remove(checksum);
        }
    }

    /// For the transaction that takes a file into use: emptying the bin may have just removed its twin.
    pub fn confirm(&self, kept: &Kept) -> Result<()> {
        let gone = Error::Conflict(
            "the bin was emptied just as the file was stored; send it again".into(),
        );
        self.has(&kept.checksum)?.then_some(()).ok_or(gone)
    }

    pub fn mark(&self) -> Result<Option<String>> {
        let read =
            |path: Local| std::fs::read_to_string(&*path).map_err(|cause| Error::at(&path, cause));
        self.holds(MARK)?.then(|| self.fetch(MARK).and_then(read)).transpose()
    }

    pub fn set_mark(&self, mark: &str) -> Result<()> {
        let mut file = self.spool()?;
        file.write_all(mark.as_bytes()).map_err(|cause| Error::of_copy(&self.folder, cause))?;
        self.keep(MARK, file)
    }
}
