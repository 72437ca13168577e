//! Gathering what the outputs need of a book.

use std::collections::hash_map::Entry as Slot;
use std::ops::Range;
use std::sync::OnceLock;

use publish::{Change, Edition, Holding, Moment, Scan};
use rustc_hash::FxHashMap;
use xml::Document;

use crate::db::Db;
use crate::names::{NameView, sightings};
use crate::text::Before;
use crate::{Actor, Book, Error, Image, Library, Result, Right, address};

/// What to gather besides the text, as each takes time.
#[derive(Clone, Debug, Default)]
pub struct Wants<'w> {
    /// The scheme and host of the site; empty if they are not known.
    pub origin: &'w str,
    /// The pages whose word boxes are wanted.
    pub words: Range<usize>,
    /// Whether names are to be as the library's register has them.
    pub names: bool,
}

/// The file of a page's image, and the longest side that the actor may have of it.
pub(super) type Master = Option<(String, u32)>;

impl Db<'_> {
    /// The changes that made the text shown. Their notes are for editors.
    fn changes(&self, book: &Book) -> Result<Vec<Change>> {
        let sql = "SELECT change, time, author, note, machine + arranges, part FROM revisions JOIN changes ON changes.id = change
            WHERE book = ?1 AND change <= (SELECT MAX(change) FROM revisions WHERE id IN
                (SELECT revision FROM pages WHERE book = ?2 UNION SELECT header FROM books WHERE id = ?2 UNION SELECT register FROM books WHERE id = ?2))
            ORDER BY change, part";
        let rows = self.all(sql, [book.origin(), book.key], |row| {
            <(i64, i64, String, String, bool, i64)>::try_from(row)
        })?;
        let change = |rows: &[(i64, i64, String, String, bool, i64)]| {
            let (_, time, author, note, is_mechanical, _) = rows[0].clone();
            let pages = rows.iter().filter_map(|row| usize::try_from(row.5).ok()).collect();
            // A file's name may follow what was done.
            let note =
                note.split(" with ").next().filter(|_| is_mechanical).unwrap_or_default().into();
            Change { time: Moment(time), author, note, pages }
        };
        Ok(rows.chunk_by(|a, b| a.0 == b.0).map(change).collect())
    }

    pub(super) fn masters(&self, actor: &Actor, book: &Book) -> Result<Vec<Master>> {
        let (limit, files) = (self.reading_size(book)?, self.files(actor, book)?);
        self.all(
            "SELECT image, width, height FROM pages WHERE book = ?1 ORDER BY number",
            [book.key],
            |row| {
                let Some(checksum) = row.get::<Option<String>>(0)? else { return Ok(None) };
                let image = Image { width: row.get(1)?, height: row.get(2)? };
                let halvings = limit
                    .filter(|_| files.iter().all(|file| file.checksum != checksum))
                    .map_or(0, |limit| image.halvings(limit));
                Ok(Some((checksum, image.width.max(image.height).div_ceil(1 << halvings))))
            },
        )
    }

    /// The ids and titles of the collections that a book was put in.
    pub(super) fn holders(&self, book: &Book) -> Result<Vec<(String, String)>> {
        let sql = "SELECT slug, title FROM members JOIN collections ON id = collection WHERE book = ?1 ORDER BY slug";
        self.all(sql, [book.origin()], |row| row.try_into())
    }

    fn holding(&self, book: &Book, before: &Before, wants: &Wants<'_>) -> Result<Holding<'static>> {
        let scan = |(image, page): (&Option<tei::Rect>, usize)| {
            let address = [wants.origin, &address::full_picture(&book.id, page)].concat();
            Ok(Scan {
                size: image.map(|image| [image.width() as u32, image.height() as u32]),
                address: image.filter(|_| !wants.origin.is_empty()).map(|_| address),
                words: if wants.words.contains(&page) {
                    self.words(book.key, page)?
                } else {
                    Vec::new()
                },
            })
        };
        let changes = self.changes(book)?;
        Ok(Holding {
            id: book.id.clone(),
            origin: wants.origin.into(),
            modified: changes
                .iter()
                .map(|change| change.time)
                .max()
                .unwrap_or(Moment(book.added.0)),
            cover: book.cover,
            scans: before.images.iter().zip(1..).map(scan).collect::<Result<_>>()?,
            pictures: None,
            changes,
            annotations: self.annotations(book.key, 1..=book.pages)?,
            collections: self.holders(book)?,
        })
    }

    fn link_names(&self, actor: &Actor, book: &Book, edition: &mut Edition<'_>) -> Result<()> {
        let view = NameView::for_export(self, actor, book)?;
        let (mut known, mut meanings) = (FxHashMap::default(), FxHashMap::default());
        for sighting in sightings(edition.document, &edition.reading) {
            let meaning = match known.entry((sighting.pointer.clone(), sighting.name.id.clone())) {
                Slot::Occupied(slot) => slot.into_mut(),
                Slot::Vacant(slot) => {
                    let name = view.resolve(book.key, &sighting)?;
                    let (id, heading) = (name.id.clone(), name.heading());
                    slot.insert((tei::Entry { id, ..name.entry() }, heading))
                }
            };
            meanings.insert(sighting.nodes[0], meaning.clone());
        }
        edition.link(&meanings);
        Ok(())
    }
}

impl Library {
    /// Gives `work` the book as `actor` is shown it. No transaction is open meanwhile.
    pub fn with_edition<T>(
        &self,
        actor: &Actor,
        id: &str,
        wants: &Wants<'_>,
        work: impl FnOnce(&Edition<'_>) -> Result<T>,
    ) -> Result<T> {
        let (book, text, mut holding, masters) = self.db.read(|db| {
            let book = db.book(actor, id, Right::Read)?;
            book.check_text()?;
            let before = Before::load(db, book.key)?;
            let (holding, masters) =
                (db.holding(&book, &before, wants)?, db.masters(actor, &book)?);
            Ok((book, before.unbound.bind(), holding, masters))
        })?;
        let document = Document::parse(&text).map_err(Error::damaged)?;
        // An output may do without a damaged image, but not without one that can be had later.
        let outage = &OnceLock::new();
        let mut edition = Edition::of(&document);
        if wants.names {
            self.db.read(|db| db.link_names(actor, &book, &mut edition))?;
        }
        let picture = move |page: usize, side: u32| {
            let (checksum, allowed) = masters.get(page - 1).cloned().flatten().unwrap_or_default();
            self.picture(&checksum, side.min(allowed)).map_err(|error| {
                let cause = match &error {
                    Error::Refused(cause) => cause,
                    _ => "its file cannot be read",
                };
                if error.is_passing() {
                    outage.get_or_init(|| error.clone());
                }
                publish::Error(format!("the image of page {page} of {id} cannot be used: {cause}"))
            })
        };
        holding.scans.truncate(edition.pages.count());
        edition.holding = Holding { pictures: Some(Box::new(picture)), ..holding };
        edition.summary.title = book.summary.title;
        let result = work(&edition);
        outage.get().cloned().map_or(result, Err)
    }
}
