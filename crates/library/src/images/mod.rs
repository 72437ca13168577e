//! Page images, cut and scaled on request.

mod pyramid;
mod replace;
mod request;

pub use request::{Image, ImageRequest};

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lru::LruCache;
use parking_lot::{Condvar, Mutex};
use pipeline::{LARGEST_WHOLE, SourceFile};
use publish::picture;
use tei::Rect;

use crate::db::{Row, int};
use crate::{Actor, Error, Library, Result, Right, Setting};
use pyramid::Pyramid;

/// How much memory decoded images may keep.
const KEPT_BYTES: usize = 384 << 20;
/// How many images are decoded at once. A page of thumbnails asks for dozens.
const DECODERS: usize = 2;

/// Filled by the first request for an image, while the others wait.
type Decoding = Arc<OnceLock<Result<Pyramid>>>;

#[derive(Debug)]
pub(crate) struct Cache {
    folder: PathBuf,
    decoded: Mutex<LruCache<String, Decoding>>,
    decoders: (Mutex<usize>, Condvar),
}

/// In this module, `Refused` says what is wrong with an image itself. That will not pass, and anyone may be told.
fn content(file: &SourceFile) -> Result<Vec<u8>> {
    if file.size > LARGEST_WHOLE {
        let most = LARGEST_WHOLE >> 20;
        return Err(Error::Refused(format!(
            "its file exceeds {most} MiB, so a smaller copy is needed"
        )));
    }
    file.bytes().map_err(|cause| Error::Storage(cause.0))
}

fn content_at(path: &Path) -> Result<Vec<u8>> {
    content(&SourceFile::on_disk(path).map_err(|cause| Error::Storage(cause.0))?)
}

/// The warning for an image of `size` that is too large to be shown. It is not decoded.
pub(crate) fn size_warning(file: &SourceFile, size: Rect) -> Option<String> {
    if file.size <= LARGEST_WHOLE && !picture::may_be_too_large(size) {
        return None;
    }
    let cause = content(file)
        .map_or_else(|error| Some(error.to_string()), |bytes| picture::excess(&bytes))?;
    Some(format!("{}: the image cannot be shown: {cause}", file.name()))
}

impl Cache {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, decoded: Mutex::new(LruCache::unbounded()), decoders: Default::default() }
    }

    /// Why the image at `path` cannot be shown, if it cannot.
    pub fn fault(&self, path: &Path) -> Result<Option<String>> {
        match self.decode(path) {
            Err(Error::Refused(cause)) => Ok(Some(cause)),
            decoded => decoded.map(|_| None),
        }
    }

    fn decode(&self, path: &Path) -> Result<Pyramid> {
        let (busy, freed) = &self.decoders;
        {
            let mut busy = busy.lock();
            freed.wait_while(&mut busy, |busy| *busy >= DECODERS);
            *busy += 1;
        }
        let decoded = content_at(path)
            .and_then(|bytes| picture::decode(&bytes, Pyramid::of).map_err(Error::Refused));
        *busy.lock() -= 1;
        freed.notify_one();
        decoded
    }

    fn trim(&self) {
        let mut decoded = self.decoded.lock();
        let size = |own: &Decoding| {
            own.get().map_or(0, |read| read.as_ref().map_or(1 << 20, Pyramid::bytes))
        };
        while decoded.len() > 1
            && decoded.iter().map(|(_, own)| size(own)).sum::<usize>() > KEPT_BYTES
        {
            decoded.pop_lru();
        }
    }
}

impl Image {
    /// How many times it must be halved to be no longer than `size`.
    pub(crate) fn halvings(self, size: u32) -> usize {
        (0..31).take_while(|times| self.width.max(self.height).div_ceil(1 << times) > size).count()
    }
}

impl crate::db::Db<'_> {
    pub fn reading_size(&self, book: &crate::Book) -> Result<Option<u32>> {
        Ok(self
            .setting_of(Setting::ReadingSize, book.origin())?
            .and_then(|setting| setting.name.parse().ok()))
    }
}

impl Library {
    /// The size of a page's image, and the checksum of its file.
    pub fn image(&self, actor: &Actor, id: &str, page: usize) -> Result<(Image, String)> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            let sql = "SELECT width, height, image FROM pages WHERE book = ?1 AND number = ?2 AND image IS NOT NULL";
            let read = |row: &Row<'_>| Ok((Image { width: row.get(0)?, height: row.get(1)? }, row.get(2)?));
            db.first(sql, [book.key, int(page)], read)?.ok_or(Error::NotFound("image"))
        })
    }

    /// How many times the master `checksum` is halved to make the reading copy that `actor` gets.
    pub fn coarseness(
        &self,
        actor: &Actor,
        id: &str,
        image: Image,
        checksum: &str,
    ) -> Result<usize> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            match db.reading_size(&book)? {
                Some(size)
                    if db.files(actor, &book)?.iter().all(|file| file.checksum != checksum) =>
                {
                    Ok(image.halvings(size))
                }
                _ => Ok(0),
            }
        })
    }

    /// The image in the file `checksum` as a JPEG that fits a square of `side` pixels.
    pub(crate) fn picture(&self, checksum: &str, side: u32) -> Result<Vec<u8>> {
        picture::jpeg(&content_at(&self.files.local(checksum)?)?, side).map_err(Error::Refused)
    }

    /// Part of a page's image, as JPEG or PNG.
    pub fn cut_image(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        request: &ImageRequest<'_>,
    ) -> Result<Vec<u8>> {
        let ((image, checksum), cache) = (self.image(actor, id, page)?, &self.images);
        let (cutting, coarseness) =
            (request.cutting(image)?, self.coarseness(actor, id, image, &checksum)?);
        let kept = cutting
            .cache_name(image, request.size)
            .map(|name| cache.folder.join(&checksum).join(format!("{coarseness}-{name}")));
        if let Some(bytes) = kept
            .as_ref()
            .and_then(|path| std::fs::read(path).ok())
            .filter(|bytes| !bytes.is_empty())
        {
            return Ok(bytes);
        }
        let decoding =
            cache.decoded.lock().get_or_insert(checksum.clone(), Decoding::default).clone();
        let decoded = decoding.get_or_init(|| {
            let decoded = self.files.local(&checksum).and_then(|path| cache.decode(&path));
            // A file that cannot be had now may be there later.
            if !matches!(decoded, Ok(_) | Err(Error::Refused(_))) {
                cache.decoded.lock().pop(&checksum);
            }
            decoded
        });
        cache.trim();
        let unfit = |cause: &dyn std::fmt::Display| {
            Error::Conflict(format!("the image of page {page} of {id} cannot be shown: {cause}"))
        };
        let pyramid = decoded.as_ref().map_err(|error| match error {
            Error::Refused(cause) => unfit(cause),
            other => other.clone(),
        })?;
        let bytes = pyramid.cut(&cutting, coarseness).map_err(|cause| unfit(&cause))?;
        // A cache that cannot be written is only slower.
        kept.inspect(|path| _ = pipeline::replace_file(path, &bytes));
        Ok(bytes)
    }
}
