//! What the editor in the browser asks of the library, beyond saving a page.

mod batch;
mod entries;
mod receipts;
mod undo;

pub(crate) use receipts::Receipt;

use editing::wire::{Amendment, Heartbeat, Presence, Submission, Workpiece};
use tei::Rect;
use xml::Document;

use crate::db::{Db, int};
use crate::text::Part;
use crate::{Actor, Book, Error, Library, Result, Right, Save, Setting, Status, Time, address};

/// How many seconds after its last heartbeat a window still counts as open. Browsers slow a hidden
/// tab's timers to one a minute.
const LINGER: i64 = 75;
const MOST_WINDOWS: i64 = 10_000;

/// What stands in `resp` on a tag that `actor` has confirmed.
fn resp(actor: &Actor) -> String {
    format!("editor:{}", address::escape(actor.name()))
}

impl Db<'_> {
    /// The number that the page with `page_id` has now, or else `page`.
    pub(crate) fn page_number(
        &self,
        book: &Book,
        page: usize,
        page_id: Option<i64>,
    ) -> Result<usize> {
        let Some(page_id) = page_id else { return Ok(page) };
        let sql = "SELECT part FROM revisions WHERE id = ?1 AND book = ?2 AND part > 0";
        Ok(self.first(sql, [page_id, book.key], |row| row.size(0))?.unwrap_or(page))
    }

    /// A page is known by its first revision, since its history moves with it.
    fn page_id(&self, book: &Book, page: usize) -> Result<i64> {
        self.one(
            "SELECT MIN(id) FROM revisions WHERE book = ?1 AND part = ?2",
            [book.key, int(page)],
        )
    }

    /// Empty if the book has no such part.
    fn last_author(&self, book: &Book, part: Part) -> Result<String> {
        let sql = "SELECT author FROM revisions JOIN changes ON changes.id = change
            WHERE book = ?1 AND part = ?2 ORDER BY revisions.id DESC LIMIT 1";
        Ok(self.first(sql, [book.key, part.number()], |row| row.get(0))?.unwrap_or_default())
    }

    fn ends_in_word(&self, book: &Book, page: usize) -> Result<bool> {
        if page >= book.pages {
            return Ok(false);
        }
        let next = self.fragment(book, page + 1)?.text;
        Ok(editing::begins_in_word(&Document::parse(&next).map_err(Error::damaged)?))
    }
}

impl Library {
    pub fn workpiece(&self, actor: &Actor, id: &str, page: usize) -> Result<Workpiece> {
        self.follow_page(actor, id, page, None)
    }

    /// The number that the page with `page_id` has now, or else `page`.
    pub fn page_number(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        page_id: Option<i64>,
    ) -> Result<usize> {
        self.db.read(|db| db.page_number(&db.book(actor, id, Right::Read)?, page, page_id))
    }

    /// The page that was `page` when it was given `page_id`, wherever it has been moved.
    pub fn follow_page(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        page_id: Option<i64>,
    ) -> Result<Workpiece> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let page = db.page_number(&book, page, page_id)?;
            let (fragment, leaflet) = (db.fragment(&book, page)?, db.leaflet(&book, page)?);
            let next_unchecked = "SELECT number FROM pages
                WHERE book = ?1 AND unchecked > 0 AND number <> ?2 ORDER BY number < ?2, number LIMIT 1";
            let revisions = "SELECT COUNT(*) FROM revisions WHERE book = ?1 AND part = ?2";
            let checksum = "SELECT image FROM pages WHERE book = ?1 AND number = ?2";
            let schema = db.setting_of(Setting::Schema, book.key)?.map(|bundle| bundle.checksum);
            let image = leaflet.image.as_ref();
            Ok(Workpiece {
                page,
                page_id: db.page_id(&book, page)?,
                pages: book.pages,
                label: leaflet.citation(),
                checked: leaflet.status == Status::Checked,
                surroundings: db.surroundings(&book, page, &fragment)?,
                words: db.words(book.key, page)?,
                image: image.and_then(|image| Rect::new(0, 0, image.width as i32, image.height as i32)),
                image_checksum: db.one(checksum, [book.key, int(page)])?,
                palette: self.toml_of(db, book.key)?,
                schema: schema.unwrap_or("default".into()),
                user: actor.name().into(),
                resp: resp(actor),
                next_unchecked: db.first(next_unchecked, [book.key, int(page)], |row| row.size(0))?,
                revision: db.one::<u32>(revisions, [book.key, int(page)])? as usize,
                author: db.last_author(&book, Part::Page(page))?,
                header_author: db.last_author(&book, Part::Header)?,
                register_author: db.last_author(&book, Part::Register)?,
                ends_in_word: db.ends_in_word(&book, page)?,
                book_changes: db.book_changes(actor, book.key)?,
                tei: fragment.text,
                etag: fragment.etag,
                title: book.summary.title,
                book: book.id,
            })
        })
    }

    /// Saves a page for the editor, unless this very save has been stored before. Says in what the
    /// text that it stored differs from the one sent.
    pub fn submit_page(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        etags: &[&str],
        submission: &Submission,
    ) -> Result<Vec<Amendment>> {
        let Submission { tei, boxes, checked, restores, cut_as, request } = submission;
        let status = checked.map(|checked| if checked { Status::Checked } else { Status::Begun });
        // Joins that cannot come back must not keep the words from being saved.
        let earlier = match cut_as.map(|number| self.revision(actor, id, page, number)) {
            Some(Err(Error::Conflict(_) | Error::NotFound(_))) => None,
            text => text.transpose()?,
        };
        self.db.write(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let receipt = Receipt { book: book.key, actor, request: request.as_deref() };
            if let Some(amendments) = receipt.outcome(db)? {
                return Ok(amendments);
            }
            let mut etags = etags;
            if let Some(text) = &earlier {
                let restore = Save { text, etags, restores: *cut_as, ..Save::default() };
                match self.save_in(db, actor, id, page, &restore) {
                    Ok(_) => etags = &["*"],
                    Err(Error::Conflict(_)) => {}
                    Err(error) => return Err(error),
                }
            }
            let save =
                Save { text: tei, etags, boxes, status, restores: *restores, offers_tags: true };
            let stored = self.save_in(db, actor, id, page, &save)?.fragment.text;
            let amendments = editing::amendments(tei, &stored);
            receipt.keep(db, &amendments)?;
            Ok(amendments)
        })
    }

    /// A book's schema in the form that the editor loads.
    pub fn compiled_schema(&self, actor: &Actor, id: &str) -> Result<Vec<u8>> {
        self.db.read(|db| Ok(self.schema_of(db, db.book(actor, id, Right::Edit)?.key)?.to_bytes()))
    }

    /// Notes that `actor` has a page open, or has left it, and says who else has.
    pub fn attend(
        &self,
        actor: &Actor,
        id: &str,
        page: usize,
        heartbeat: &Heartbeat,
    ) -> Result<Presence> {
        let (key, presence) = self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let presence = Presence {
                others: Vec::new(),
                etag: db.fragment(&book, page)?.etag,
                page_id: db.page_id(&book, page)?,
                checked: db.leaflet(&book, page)?.status == Status::Checked,
                book_change: db.book_changes(actor, book.key)?.first().map(|last| last.change),
            };
            Ok((book.key, presence))
        })?;
        let (window, now) = (heartbeat.window.chars().take(64).collect::<String>(), Time::now().0);
        self.db.write(|db| {
            db.run(
                "DELETE FROM windows WHERE seen < ?1 OR id = ?2 AND editor = ?3",
                (now - LINGER, &window, actor.name()),
            )?;
            let sql =
                "SELECT DISTINCT editor FROM windows WHERE book = ?1 AND page = ?2 ORDER BY editor";
            let others = db.all(sql, [key, int(page)], |row| row.get(0))?;
            if !heartbeat.leaving
                && db.one::<i64>("SELECT COUNT(*) FROM windows", ())? < MOST_WINDOWS
            {
                db.run(
                    "INSERT INTO windows VALUES (?1, ?2, ?3, ?4, ?5)",
                    (&window, actor.name(), key, int(page), now),
                )?;
            }
            Ok(Presence { others, ..presence })
        })
    }
}
