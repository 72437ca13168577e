//! Giving a page another image.

use std::io::Read;

use pipeline::SourceFile;
use tei::{Graphic, Pages, Rect};
use xml::Document;

use crate::db::{Db, int};
use crate::files::{Kept, check_name};
use crate::text::{Before, Cause, IMAGE_REPLACED, Rewrite};
use crate::{Actor, Book, Error, Library, Result, Right, address};

impl Library {
    /// Gives a page another image, to which its word boxes are scaled. The old one stays among the sources.
    pub fn replace_image(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        name: &str,
        content: &mut dyn Read,
    ) -> Result<()> {
        self.require(actor, id, Right::Approve)?.check_page(page)?;
        let (kept, size) = self.receive_image(name, content)?;
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            book.check_page(page)?;
            self.files.confirm(&kept)?;
            let rewrite = self.with_image(db, &book, page, name, size)?;
            let note = format!("{IMAGE_REPLACED} with {name}");
            let change = db.begin_change(actor, Cause { arranges: true, ..(&*note).into() })?;
            rewrite.store(db, book.key, change)?;
            let sql = "UPDATE pages SET image = ?3, width = ?4, height = ?5 WHERE book = ?1 AND number = ?2";
            db.run(sql, (book.key, int(page), &kept.checksum, size.width(), size.height()))?;
            db.run("UPDATE books SET cover = COALESCE(cover, ?2) WHERE id = ?1", [book.key, int(page)])?;
            db.add_file(book.key, name, &kept, true, false)
        })
    }

    /// Stores the file, if it is an image that can be shown, and gives its box.
    fn receive_image(&self, name: &str, content: &mut dyn Read) -> Result<(Kept, Rect)> {
        check_name(name)?;
        let folder = self.scratch()?;
        let path = folder.path().join(name);
        std::fs::File::create(&path)
            .and_then(|mut file| std::io::copy(content, &mut file))
            .map_err(|cause| Error::of_copy(&path, cause))?;
        let file = SourceFile::on_disk(&path)?;
        let size =
            pipeline::size_of(&file).and_then(|size| Rect::new(0, 0, size.width, size.height));
        let size = size.ok_or(Error::Refused(format!(
            "{name}: this is not a whole TIFF, JPEG, JPEG 2000, PNG, GIF or WebP image"
        )))?;
        if let Some(cause) = self.images.fault(&path)? {
            return Err(Error::Refused(format!("{name}: the image cannot be shown: {cause}")));
        }
        Ok((file.raw(|source| Ok(self.files.put(source)))??, size))
    }

    /// The book with `page` pointing to the image `name`, and its words scaled to that. Scales its annotations.
    fn with_image(
        &self,
        db: &Db<'_>,
        book: &Book,
        page: usize,
        name: &str,
        size: Rect,
    ) -> Result<Rewrite> {
        let before = Before::load(db, book.key)?.with_register(db, book.key)?;
        let text = before.unbound.bind();
        let document = Document::parse(&text).map_err(Error::damaged)?;
        let pb = Pages::of(&document).breaks.get(page - 1).map(|pb| document.node(pb.node));
        let frame = before.images[page - 1].or_else(|| editing::frame_of(tei::facs_target(pb?)?));
        let graphic = Graphic { url: &address::escape(name), size, frame };
        let text = pb.map(|pb| graphic.attach_to(pb)).unwrap_or_default().apply(&text);
        let mut rewrite = self.rewrite(db, book, &before, &text)?.map_err(|errors| {
            let first = errors.first().map_or("", |error| &error.message);
            Error::Conflict(format!("pointing to {name} would add an error to the book: {first}"))
        })?;
        let mut words = db.words(book.key, page)?;
        if let Some(frame) = frame {
            for word in &mut words {
                word.rect = word.rect.map(|rect| rect.project(frame, size));
            }
            db.scale_annotations(book.key, page, frame, size)?;
        }
        rewrite.revise_words(page, words);
        Ok(rewrite)
    }
}
