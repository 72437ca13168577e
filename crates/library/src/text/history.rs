//! The earlier versions of a page.

use editing::wire::Revision;
use tei::fragment::{Binding, KeptEdges, Leaf, PageVersion};
use tei::{Graphic, Pages, Rect, Word};
use xml::Document;

use super::Part;
use super::stored::unpack;
use crate::db::{Db, Row, int};
use crate::{Actor, Book, Error, Library, Result, Right, Time};

/// The note of a change that moved pages, and the start of the note of one that replaced an image.
pub(crate) const MOVED: &str = "Moved pages";
pub(crate) const IMAGE_REPLACED: &str = "Replaced the image";

/// One revision of a page.
#[derive(Debug)]
pub(super) struct PastPage {
    pub id: i64,
    pub change: i64,
    pub version: PageVersion,
}

impl PastPage {
    pub const COLUMNS: &str = "revisions.id, change, text, surface, revisions.edges";

    pub fn read(row: &Row<'_>) -> Result<Self> {
        let leaf = Leaf { text: row.get(2)?, surface: row.get(3)? };
        let version = PageVersion { leaf, edges: row.json(4)? };
        Ok(Self { id: row.get(0)?, change: row.get(1)?, version })
    }
}

/// `old` as a well-formed fragment for `page`, of which `current` is the present version.
fn fragment_of(
    binding: &Binding,
    page: usize,
    old: &PageVersion,
    current: &PageVersion,
    parts: [&str; 2],
) -> Option<String> {
    let place = binding.standalone(old)?;
    let (is_first, is_last) = (page == 1, page == binding.pages);
    // It shows its own edges wherever its place in the book allows.
    let kept = KeptEdges { start: place.is_first == is_first, end: place.is_last == is_last };
    let leaf = binding.refit(old, current, kept)?;
    let mut edges = current.edges.clone();
    // Tags that begin on earlier pages are as they are now, if the old text still fits them.
    if kept.start && !old.edges.begins_like(&edges) {
        edges.reopened.clone_from(&old.edges.reopened);
    }
    if kept.end {
        edges.runs_on.clone_from(&old.edges.runs_on);
    }
    let version = PageVersion { leaf, edges };
    let binding = match is_first {
        true => &binding.with_opening_of(&binding.standalone(&version)?)?,
        false => binding,
    };
    let (text, _) = binding.fragment(page, (&version.leaf, &version.edges), parts).ok()?;
    let is_well_formed = Document::parse(&text).is_ok();
    is_well_formed.then_some(text)
}

impl Db<'_> {
    pub(super) fn past_page(&self, book: i64, page: usize, number: usize) -> Result<PastPage> {
        let sql = format!(
            "SELECT {} FROM revisions WHERE book = ?1 AND part = ?2 ORDER BY id LIMIT 1 OFFSET ?3",
            PastPage::COLUMNS
        );
        let skipped = number.checked_sub(1).ok_or(Error::NotFound("revision"))?;
        self.first(&sql, [book, int(page), int(skipped)], PastPage::read)?
            .ok_or(Error::NotFound("revision"))
    }

    /// The versions that `page` has had since the book's import, oldest first, each as a document.
    pub fn page_versions(&self, book: i64, binding: &Binding, page: usize) -> Result<Vec<String>> {
        let sql = format!(
            "SELECT {} FROM revisions WHERE book = ?1 AND part = ?2 AND id >= COALESCE((
                SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = ?2
                    AND change <= (SELECT imported FROM books WHERE id = ?1)), 0) ORDER BY id",
            PastPage::COLUMNS
        );
        let revisions = self.all(&sql, [book, int(page)], PastPage::read)?;
        Ok(revisions
            .iter()
            .filter_map(|past| Some(binding.standalone(&past.version)?.text))
            .collect())
    }

    /// The revisions after `revision` that gave `page` another image, each with the one before it.
    fn image_changes(&self, book: i64, page: usize, revision: i64) -> Result<Vec<(i64, i64)>> {
        let sql = "SELECT (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = ?2 AND id < made.id), made.id
            FROM revisions made JOIN changes ON changes.id = change
            WHERE book = ?1 AND part = ?2 AND made.id > ?3 AND arranges = 1 AND note LIKE ?4 ORDER BY made.id";
        let values = (book, int(page), revision, format!("{IMAGE_REPLACED}%"));
        self.all(sql, values, |row| <(i64, i64)>::try_from(row))
    }

    /// The words of a page as they were in one revision, with their boxes on the present image.
    pub(super) fn words_in(&self, book: i64, page: usize, number: usize) -> Result<Vec<Word>> {
        let words_of = |revision: i64| {
            unpack(&self.one::<Vec<u8>>("SELECT words FROM revisions WHERE id = ?1", [revision])?)
        };
        let extent = |revision: i64| {
            Ok::<_, Error>(Rect::around(words_of(revision)?.into_iter().map(|word| word.rect)))
        };
        let revision = self.past_page(book, page, number)?.id;
        let mut words = words_of(revision)?;
        // The size of an earlier image is not kept, but the boxes show how each replacement scaled them.
        for (before, after) in self.image_changes(book, page, revision)? {
            if let Some((from, onto)) = extent(before)?.zip(extent(after)?) {
                for word in &mut words {
                    word.rect = word.rect.map(|rect| rect.project(from, onto));
                }
            }
        }
        Ok(words)
    }

    /// `text`, a book or a fragment that holds `past`, pointing to the image that `page` has today.
    pub(super) fn with_present_image(
        &self,
        book: &Book,
        page: usize,
        past: &PastPage,
        text: String,
    ) -> Result<String> {
        let Some(size) = self.page(book.key, page)?.image else { return Ok(text) };
        if self.image_changes(book.key, page, past.id)?.is_empty() {
            return Ok(text);
        }
        let current = self.fragment(book, page)?.text;
        let current = Document::parse(&current).map_err(Error::damaged)?;
        let attached = Document::parse(&text).ok().and_then(|document| {
            let pb = current.node(Pages::of(&current).breaks.first()?.node);
            let frame = tei::facs_target(pb).and_then(editing::frame_of);
            let graphic = Graphic { url: tei::image_url(pb)?, size, frame };
            let index = if tei::fragment::is_fragment(&document) { 0 } else { page - 1 };
            Some(graphic.attach_to(document.node(Pages::of(&document).breaks.get(index)?.node)))
        });
        Ok(attached.unwrap_or_default().apply(&text))
    }

    pub(super) fn past_fragment(&self, book: &Book, page: usize, number: usize) -> Result<String> {
        let past = self.past_page(book.key, page, number)?;
        let current = self.page(book.key, page)?.into_version();
        let parts = [self.part(book.key, Part::Header)?, self.part(book.key, Part::Register)?];
        let binding = self.binding(book.key)?;
        let text = fragment_of(&binding, page, &past.version, &current, [&parts[0], &parts[1]]);
        let unfit = || format!("revision {number} cannot be read as a page of this book");
        self.with_present_image(book, page, &past, text.ok_or_else(|| Error::Conflict(unfit()))?)
    }

    /// Fails if a revision since the book's import cannot be read. One from before may be of another book.
    pub fn check_revisions(&self, book: i64) -> Result<()> {
        let binding = self.binding(book)?;
        let imported: i64 =
            self.one("SELECT COALESCE(imported, 0) FROM books WHERE id = ?1", [book])?;
        let sql = format!(
            "SELECT {}, words FROM revisions WHERE book = ?1 AND part = ?2 ORDER BY id",
            PastPage::COLUMNS
        );
        for part in
            [Part::Register, Part::Header].into_iter().chain((1..=binding.pages).map(Part::Page))
        {
            let (place, current) = match part {
                Part::Register => ("the register".into(), None),
                Part::Header => ("the header".into(), None),
                Part::Page(page) => {
                    (format!("page {page}"), Some((page, self.page(book, page)?.into_version())))
                }
            };
            let sound = self.all(&sql, [book, part.number()], |row| {
                let PastPage { change, version, .. } = PastPage::read(row)?;
                let is_readable = || match &current {
                    Some((page, current)) => {
                        fragment_of(&binding, *page, &version, current, ["", ""]).is_some()
                    }
                    None => Document::parse(&binding.around(&version.leaf.text)).is_ok(),
                };
                Ok(change < imported || is_readable() && unpack(&row.get::<Vec<u8>>(5)?).is_ok())
            })?;
            if let Some(index) = sound.iter().position(|is_sound| !is_sound) {
                return Err(Error::Storage(format!(
                    "revision {} of {place} cannot be read",
                    index + 1
                )));
            }
        }
        Ok(())
    }
}

impl Library {
    /// The revisions of a page, latest first.
    pub fn history(&self, actor: &Actor, id: &str, page: usize) -> Result<Vec<Revision>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            let sql = "SELECT ROW_NUMBER() OVER (ORDER BY revisions.id), author, time, note
                FROM revisions JOIN changes ON changes.id = change
                WHERE book = ?1 AND part = ?2 ORDER BY revisions.id DESC";
            db.all(sql, [book.key, int(page)], |row| {
                Ok(Revision {
                    number: row.size(0)?,
                    author: row.get(1)?,
                    time: Time(row.get(2)?).to_string(),
                    note: row.get(3)?,
                })
            })
        })
    }

    /// The fragment of a page as it was in one revision, with today's header, register and image, and
    /// cut for the place that the page has today.
    pub fn revision(&self, actor: &Actor, id: &str, page: usize, number: usize) -> Result<String> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            book.check_page(page)?;
            db.past_fragment(&book, page, number)
        })
    }
}
