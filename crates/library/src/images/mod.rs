//! Page images, cut and scaled on request.

mod pyramid;
mod request;

pub use request::{Image, ImageRequest};

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use lru::LruCache;
use parking_lot::{Condvar, Mutex};

use crate::db::{Row, int};
use crate::{Actor, Error, Library, Result, Right, Setting};
use pyramid::Pyramid;

/// How much memory decoded images may keep.
const KEPT_BYTES: usize = 384 << 20;
/// How many images are decoded at once. A page of thumbnails asks for dozens.
const DECODERS: usize = 2;

/// Filled by the first request for an image, while the others wait.
type Decoding = Arc<OnceLock<std::result::Result<Pyramid, String>>>;

#[derive(Debug)]
pub(crate) struct Cache {
    folder: PathBuf,
    decoded: Mutex<LruCache<String, Decoding>>,
    decoders: (Mutex<usize>, Condvar),
}

impl Cache {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, decoded: Mutex::new(LruCache::unbounded()), decoders: Default::default() }
    }

    /// Why the image at `path` cannot be shown, if it cannot.
    pub fn fault(&self, path: &std::path::Path) -> Option<String> {
        self.decode(path).err()
    }

    fn decode(&self, path: &std::path::Path) -> std::result::Result<Pyramid, String> {
        let (busy, freed) = &self.decoders;
        {
            let mut busy = busy.lock();
            freed.wait_while(&mut busy, |busy| *busy >= DECODERS);
            *busy += 1;
        }
        // A decoder that panics on a damaged file must not take its turn with it.
        let read =
            std::panic::catch_unwind(|| Pyramid::read(path).map_err(|cause| cause.to_string()));
        *busy.lock() -= 1;
        freed.notify_one();
        read.unwrap_or_else(|_| Err("it is damaged".into()))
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
    pub(crate) fn picture(
        &self,
        checksum: &str,
        side: u32,
    ) -> std::result::Result<Vec<u8>, String> {
        let path = self.files.local(checksum).map_err(|_| "its file cannot be fetched")?;
        let bytes = pipeline::SourceFile::on_disk(&path).and_then(|file| file.bytes());
        publish::picture::jpeg(&bytes.map_err(|_| "its file cannot be read")?, side)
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
        let pyramid = decoding.get_or_init(|| {
            // A store that does not answer now may do so later.
            let path = self
                .files
                .local(&checksum)
                .inspect_err(|_| drop(cache.decoded.lock().pop(&checksum)));
            cache.decode(&path.map_err(|error| error.to_string())?)
        });
        cache.trim();
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::Storage(format!("the image of page {page} of {id} cannot be read: {cause}"))
        };
        let bytes = pyramid
            .as_ref()
            .map_err(|cause| unreadable(cause))?
            .cut(&cutting, coarseness)
            .map_err(|cause| unreadable(&cause))?;
        // A cache that cannot be written is only slower.
        kept.inspect(|path| _ = pipeline::replace_file(path, &bytes));
        Ok(bytes)
    }
}
