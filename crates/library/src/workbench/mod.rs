//! What the editor in the browser asks of the library, beyond saving a page.

mod batch;
mod entries;

use editing::wire::{Heartbeat, Presence, Workpiece};
use tei::Rect;

use crate::db::int;
use crate::{Actor, Library, Result, Right, Setting, Status, Time, address};

/// How many seconds after its last heartbeat a window still counts as open. Browsers slow a hidden
/// tab's timers to one a minute.
const LINGER: i64 = 75;
const MOST_WINDOWS: i64 = 10_000;

/// What stands in `resp` on a tag that `actor` has confirmed.
fn resp(actor: &Actor) -> String {
    format!("editor:{}", address::escape(actor.name()))
}

impl Library {
    pub fn workpiece(&self, actor: &Actor, id: &str, page: usize) -> Result<Workpiece> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (fragment, leaflet) = (db.fragment(&book, page)?, db.leaflet(&book, page)?);
            let sql = "SELECT number FROM pages WHERE book = ?1 AND unchecked > 0 AND number <> ?2 ORDER BY number < ?2, number LIMIT 1";
            let schema = db.setting_of(Setting::Schema, book.key)?.map(|bundle| bundle.checksum);
            Ok(Workpiece {
                page,
                pages: book.pages,
                label: leaflet.citation(),
                checked: leaflet.status == Status::Checked,
                surroundings: db.surroundings(&book, page, &fragment)?,
                words: db.words(book.key, page)?,
                image: leaflet.image.and_then(|image| Rect::new(0, 0, image.width as i32, image.height as i32)),
                palette: self.toml_of(db, book.key)?,
                schema: schema.unwrap_or("default".into()),
                user: actor.name().into(),
                resp: resp(actor),
                next_unchecked: db.first(sql, [book.key, int(page)], |row| row.size(0))?,
                tei: fragment.text,
                etag: fragment.etag,
                title: book.summary.title,
                book: book.id,
            })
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
        let (key, etag) = self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            Ok((book.key, db.fragment(&book, page)?.etag))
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
            Ok(Presence { others, etag })
        })
    }
}
