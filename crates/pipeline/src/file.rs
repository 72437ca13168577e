//! Files, whether on disk or within a zip, and whether or not they are gzipped.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use crate::{At, Error};

/// A file may unpack to this many times its size, or to [`ALWAYS_ALLOWED`] bytes.
const MOST_EXPANSION: u64 = 500;
const ALWAYS_ALLOWED: u64 = 64 << 20;
/// The most that is read into memory at once. OCR is read as a stream and may be larger.
pub const LARGEST_WHOLE: u64 = 512 << 20;
const MOST_FILES: usize = 200_000;
const DEEPEST: usize = 16;

trait Archive: Read + Seek + Send {}
impl<T: Read + Seek + Send> Archive for T {}

type Shared = Arc<Mutex<ZipArchive<Box<dyn Archive>>>>;

#[derive(Clone)]
pub struct SourceFile {
    /// For a member of a zip, the zip's path and then its own.
    pub path: PathBuf,
    /// How many bytes it takes up where it lies.
    pub size: u64,
    member: Option<(Shared, usize)>,
}

impl std::fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.fmt(f)
    }
}

/// A reader that fails, where `Take` would end quietly, once it has given its allowance.
struct Limited<R>(R, u64);

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        let fault =
            || io::Error::other(format!("it unpacks to more than {MOST_EXPANSION} times its size"));
        self.1 = self.1.checked_sub(count as u64).ok_or_else(fault)?;
        Ok(count)
    }
}

impl SourceFile {
    pub fn on_disk(path: &Path) -> Result<Self, Error> {
        Ok(Self { path: path.into(), size: std::fs::metadata(path).at(path)?.len(), member: None })
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn is_packed(&self) -> bool {
        self.member.is_some()
    }

    fn allowance(&self) -> u64 {
        self.size.saturating_mul(MOST_EXPANSION).max(ALWAYS_ALLOWED)
    }

    /// Gives the bytes to `take` as they are stored.
    pub fn raw<T>(&self, take: impl FnOnce(&mut dyn Read) -> Result<T, Error>) -> Result<T, Error> {
        let Some((archive, index)) = &self.member else {
            return take(&mut File::open(&self.path).at(&self.path)?);
        };
        let mut archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
        let member = archive.by_index(*index).map_err(|cause| Error::new(&self.path, cause))?;
        take(&mut Limited(member, self.allowance()))
    }

    /// Gives the content to `take`, unpacked if it is gzipped.
    pub fn content<T>(
        &self,
        take: impl FnOnce(&mut dyn Read) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.raw(|source| {
            let mut source = BufReader::new(source);
            if source.fill_buf().at(&self.path)?.starts_with(&[0x1F, 0x8B]) {
                return take(&mut Limited(MultiGzDecoder::new(source), self.allowance()));
            }
            take(&mut source)
        })
    }

    /// At most the first `length` bytes of the content.
    pub fn head(&self, length: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(self.size.min(length) as usize);
        self.content(|source| source.take(length).read_to_end(&mut bytes).at(&self.path))?;
        Ok(bytes)
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        let too_large = || {
            Error::new(
                &self.path,
                format!("the file exceeds the limit of {} MiB", LARGEST_WHOLE >> 20),
            )
        };
        // A pipe has no size, and can be read only once.
        if self.member.is_none() && !self.path.is_file() {
            return Some(self.head(LARGEST_WHOLE + 1)?)
                .filter(|bytes| bytes.len() as u64 <= LARGEST_WHOLE)
                .ok_or_else(too_large);
        }
        if self.size <= ALWAYS_ALLOWED
            && let Some(bytes) = Some(self.head(ALWAYS_ALLOWED + 1)?)
                .filter(|bytes| bytes.len() as u64 <= ALWAYS_ALLOWED)
        {
            return Ok(bytes);
        }
        // A large file is measured first, so that refusing it takes no memory.
        let measure = |source: &mut dyn Read| {
            io::copy(&mut source.take(LARGEST_WHOLE + 1), &mut io::sink()).at(&self.path)
        };
        let length = if self.size > LARGEST_WHOLE { self.size } else { self.content(measure)? };
        if length > LARGEST_WHOLE {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(length as usize);
        self.content(|source| source.take(length).read_to_end(&mut bytes).at(&self.path))
            .map(|_| bytes)
    }

    pub fn is_zip(&self) -> bool {
        let mut signature = [0; 4];
        let read = self.raw(|source| source.read_exact(&mut signature).at(&self.path));
        let extension = self.path.extension().unwrap_or_default().to_ascii_lowercase();
        let document =
            ["docx", "xlsx", "odt", "ods", "epub"].iter().any(|&known| extension == known);
        read.is_ok() && signature == *b"PK\x03\x04" && !document
    }

    pub(crate) fn members(&self) -> Result<Vec<Self>, Error> {
        let source: Box<dyn Archive> = match self.member {
            Some(_) => Box::new(Cursor::new(self.bytes()?)),
            None => Box::new(BufReader::new(File::open(&self.path).at(&self.path)?)),
        };
        let damaged = |cause| Error::new(&self.path, format!("the zip cannot be read: {cause}"));
        let mut archive = ZipArchive::new(source).map_err(damaged)?;
        let mut found = Vec::new();
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(damaged)?;
            // Members are never unpacked to disk, so a name is only a label.
            let name = member.name().map_err(damaged)?.into_owned();
            let parts: Vec<_> =
                name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")).collect();
            if !member.is_dir() && !parts.iter().any(|part| is_litter(part)) {
                found.push((self.path.join(parts.join("/")), member.compressed_size(), index));
            }
        }
        let shared = Arc::new(Mutex::new(archive));
        Ok(found
            .into_iter()
            .map(|(path, size, index)| Self { path, size, member: Some((shared.clone(), index)) })
            .collect())
    }
}

/// Whether a name is one that operating systems and editors leave in folders.
fn is_litter(name: &str) -> bool {
    let known = ["thumbs.db", "desktop.ini", "__macosx", "@eadir"]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(name));
    known || name.starts_with('.') || name.starts_with("~$") || name.ends_with('~')
}

/// The files and folders directly within `folder`, in natural order.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let names = std::fs::read_dir(listed).at(folder)?.map(|entry| Ok(entry?.file_name()));
    let names = names.collect::<io::Result<Vec<_>>>().at(folder)?.into_iter();
    let mut paths: Vec<_> = names
        .filter(|name| !is_litter(&name.to_string_lossy()))
        .map(|name| folder.join(name))
        .collect();
    paths.sort_by_cached_key(|path| natural_key(path));
    Ok(paths)
}

/// Every file at or under `path`, in natural order, with zips opened.
pub fn walk(path: &Path) -> Result<Vec<SourceFile>, Error> {
    fn unpack(file: SourceFile, zips: usize, found: &mut Vec<SourceFile>) -> Result<(), Error> {
        if found.len() >= MOST_FILES {
            return Err(Error::new(
                &file.path,
                format!("a book may have at most {MOST_FILES} files"),
            ));
        }
        if zips < 2 && file.is_zip() {
            return file
                .members()?
                .into_iter()
                .try_for_each(|member| unpack(member, zips + 1, found));
        }
        found.push(file);
        Ok(())
    }
    fn descend(
        path: &Path,
        above: &mut Vec<PathBuf>,
        found: &mut Vec<SourceFile>,
    ) -> Result<(), Error> {
        let kind = std::fs::metadata(path).at(path)?;
        if !kind.is_dir() {
            return if kind.is_file() {
                unpack(SourceFile::on_disk(path)?, 0, found)
            } else {
                Ok(())
            };
        }
        let real = path.canonicalize().at(path)?;
        if above.len() >= DEEPEST {
            return Err(Error::new(path, format!("folders may be nested at most {DEEPEST} deep")));
        }
        if !above.contains(&real) && crate::Report::of_folder(path).is_none() {
            above.push(real);
            entries(path)?.iter().try_for_each(|entry| descend(entry, above, found))?;
            above.pop();
        }
        Ok(())
    }
    let mut found = Vec::new();
    descend(path, &mut Vec::new(), &mut found)?;
    found.sort_by_cached_key(|file| natural_key(&file.path));
    Ok(found)
}

/// A key that sorts `page2` before `page10`, whatever the letter case.
pub fn natural_key(path: &Path) -> (String, PathBuf) {
    let text =
        path.to_string_lossy().to_lowercase().replace(['/', '\\'], "\0").replace('.', "\u{1}");
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = runs.map(String::from_utf8_lossy).map(|run| {
        match run.starts_with(|c: char| c.is_ascii_digit()) {
            true => format!("{run:0>24}"),
            false => run.into_owned(),
        }
    });
    (padded.collect(), path.into())
}

/// A file's name in lower case, without its folders and without extensions such as `.abbyy.xml.gz`.
pub(crate) fn stem(name: &str) -> String {
    let mut stem = name.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    while let Some((rest, last)) = stem.rsplit_once('.').filter(|(rest, _)| !rest.is_empty()) {
        if last.len() > 5
            || !last.starts_with(char::is_alphabetic)
            || last.ends_with(|c: char| c.is_ascii_digit()) != (last == "jp2")
        {
            break;
        }
        stem.truncate(rest.len());
    }
    stem
}

/// The last number in a [`stem`], which is usually that of the page.
pub(crate) fn serial(stem: &str) -> Option<u64> {
    stem.rsplit(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty())?.parse().ok()
}
