//! Reordering a book's pages, and replacing their images.

use std::io::Read;

use pipeline::SourceFile;
use rustc_hash::FxHashMap;
use tei::Rect;
use tei::fragment::{Leaf, Unbound};
use xml::Document;

use crate::db::{Db, int};
use crate::files::check_name;
use crate::settings::matcher;
use crate::text::{Before, Cause, Part, Rewrite};
use crate::{Actor, Error, Library, Result, Right};

/// Keeps renumbered pages clear of the others for a moment.
const ASIDE: i64 = 1 << 30;

/// Gives the rows of each page its new number, so that its image, status and history go with it.
fn renumber(db: &Db<'_>, book: i64, order: &[usize]) -> Result<()> {
    for (table, column) in [
        ("pages", "number"),
        ("revisions", "part"),
        ("page_names", "page"),
        ("annotations", "page"),
    ] {
        for (new, &old) in (1..).zip(order).filter(|&(new, &old)| new != int(old)) {
            db.run(
                &format!("UPDATE {table} SET {column} = ?3 WHERE book = ?1 AND {column} = ?2"),
                [book, int(old), new + ASIDE],
            )?;
        }
        db.run(
            &format!(
                "UPDATE {table} SET {column} = {column} - ?2 WHERE book = ?1 AND {column} > ?2"
            ),
            [book, ASIDE],
        )?;
    }
    db.log(book, 1..=order.len())
}

/// The book as it was before its last change, if that moved pages which `order` moves back. A move
/// can part a paragraph, and only the history knows that it was one.
fn before_last_move(
    db: &Db<'_>,
    book: i64,
    now: &Before,
    order: &[usize],
) -> Result<Option<String>> {
    let sql = "SELECT own.part, earlier.text, earlier.surface FROM revisions own JOIN changes ON changes.id = own.change
        JOIN revisions earlier ON earlier.id = (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = own.part AND id < own.id)
        WHERE own.book = ?1 AND arranges = 1 AND own.part > 0 AND own.change = (SELECT MAX(change) FROM revisions WHERE book = ?1)";
    let (mut leaves, mut back) = (now.unbound.leaves.clone(), order.to_vec());
    for (page, leaf) in db.all(sql, [book], |row| {
        Ok((row.size(0)?, Leaf { text: row.get(1)?, surface: row.get(2)? }))
    })? {
        leaves[page - 1] = leaf;
    }
    (1..).zip(order).for_each(|(new, &old)| back[old - 1] = new);
    let text = Unbound {
        leaves: order.iter().map(|&page| leaves[page - 1].clone()).collect(),
        ..now.unbound.clone()
    }
    .bind();
    let moved = Document::parse(&text).ok().and_then(|document| editing::reorder(&document, &back));
    Ok(moved.is_some_and(|versions| versions.contains(&now.unbound.bind())).then_some(text))
}

impl Library {
    /// Moves `pages`, so that the first of them gets the number `to`.
    pub fn move_pages(
        &self,
        actor: &Actor,
        id: &str,
        pages: std::ops::RangeInclusive<usize>,
        to: usize,
    ) -> Result<()> {
        let count = self.require(actor, id, Right::Approve)?.pages;
        let mut order: Vec<_> = (1..=count).filter(|page| !pages.contains(page)).collect();
        if pages.is_empty()
            || *pages.start() == 0
            || *pages.end() > count
            || !(1..=order.len() + 1).contains(&to)
        {
            return Err(Error::Refused(format!(
                "the book has {count} pages, and those that move must be among them before and after"
            )));
        }
        order.splice(to - 1..to - 1, pages);
        self.reorder(actor, id, &order)
    }

    /// `order` has the present number of each page, in the order wanted.
    pub fn reorder(&self, actor: &Actor, id: &str, order: &[usize]) -> Result<()> {
        self.db.write(|db| {
            let (book, mut sorted) = (db.book(actor, id, Right::Approve)?, order.to_vec());
            sorted.sort_unstable();
            if !sorted.iter().copied().eq(1..=book.pages) {
                return Err(Error::Refused(format!(
                    "the order must have each page from 1 to {} once",
                    book.pages
                )));
            }
            if sorted == order {
                return Ok(());
            }
            let before = Before::load(db, book.key)?;
            let (text, mut cause) =
                (before.unbound.bind(), "its page breaks do not all stand in its text".to_owned());
            let versions =
                editing::reorder(&Document::parse(&text).map_err(Error::damaged)?, order);
            for text in before_last_move(db, book.key, &before, order)?
                .into_iter()
                .chain(versions.into_iter().flatten())
            {
                if let Err(errors) = self.rewrite(db, &book, &before, &text)? {
                    cause = errors.into_iter().take(1).map(|own| own.message).collect();
                    continue;
                }
                renumber(db, book.key, order)?;
                let (before, document) = (
                    Before::load(db, book.key)?.with_register(db, book.key)?,
                    Document::parse(&text).map_err(Error::damaged)?,
                );
                let mut rewrite = Rewrite::of(
                    &document,
                    &relaxng::validate(&matcher(&self.schema_of(db, book.key)?), &document),
                    &before,
                )?;
                let words: FxHashMap<_, _> = rewrite
                    .revised_pages()
                    .map(|page| Ok((page, db.words(book.key, page)?)))
                    .collect::<Result<_>>()?;
                rewrite.realign(&before.images, |page, _| {
                    words.get(&page).cloned().unwrap_or_default()
                })?;
                rewrite.store(
                    db,
                    book.key,
                    db.begin_change(actor, Cause { arranges: true, .."Moved pages".into() })?,
                )?;
                let cover = order
                    .iter()
                    .position(|&page| Some(page) == book.cover)
                    .map(|place| int(place + 1));
                db.run("UPDATE books SET cover = ?2 WHERE id = ?1", (book.key, cover))?;
                return db.audit(actor, Some(id), "Reordered its pages");
            }
            Err(Error::Conflict(format!("the pages cannot stand in that order: {cause}")))
        })
    }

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
        check_name(name)?;
        let folder = self.scratch()?;
        let path = folder.path().join(name);
        std::fs::File::create(&path)
            .and_then(|mut file| std::io::copy(content, &mut file))
            .map_err(|cause| Error::of_copy(&path, cause))?;
        let file = SourceFile::on_disk(&path)?;
        let size =
            pipeline::size_of(&file).and_then(|size| Rect::new(0, 0, size.width, size.height));
        let new = size.ok_or(Error::Refused(format!(
            "{name}: this is not a whole TIFF, JPEG, JPEG 2000, PNG, GIF or WebP image"
        )))?;
        if let Some(cause) = self.images.fault(&path)? {
            return Err(Error::Refused(format!("{name}: the image cannot be shown: {cause}")));
        }
        let kept = file.raw(|source| Ok(self.files.put(source)))??;
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Approve)?;
            self.files.confirm(&kept)?;
            let (stored, mut words, fragment) = (db.page(book.key, page)?, db.words(book.key, page)?, db.fragment(&book, page)?.text);
            let frame = Document::parse(&fragment).ok().and_then(|own| editing::frame_of(own.root().find("facsimile/surface")?));
            if let Some(old) = stored.image.or(frame) {
                words.iter_mut().for_each(|word| word.rect = word.rect.map(|rect| rect.project(old, new)));
 db.scale_annotations(book.key, page, old, new)?;
            }
            let change = db.begin_change(actor, Cause { arranges: true, ..(&*format!("Replaced the image with {name}")).into() })?;
            db.revise(change, book.key, Part::Page(page), (&stored.leaf, &stored.edges), &words)?;
            let sql = "UPDATE pages SET image = ?3, width = ?4, height = ?5 WHERE book = ?1 AND number = ?2";
            db.run(sql, (book.key, int(page), &kept.checksum, new.width(), new.height()))?;
            db.run("UPDATE books SET cover = COALESCE(cover, ?2) WHERE id = ?1", [book.key, int(page)])?;
            db.add_file(book.key, name, &kept, true, false)
        })
    }
}
