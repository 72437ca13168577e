//! Storing a record as a book that has only a header.

use catalog::Record;
use xml::{Document, Writer};

use crate::db::{Db, Json};
use crate::import::ADD_BOOK;
use crate::text::{Before, Cause, Part, Rewrite};
use crate::{Actor, Error, Result, Role, Time};

/// The note of the change that makes a record.
const CATALOGUED: &str = "Catalogued";
/// Its length, in hexadecimal figures.
const RANDOM_ENDING: usize = 6;

/// `book` with the header of `front`, but for its own account of how the text was made.
pub(crate) fn under_header_of(front: &str, book: &str) -> Result<String> {
    let [old, new] = [front, book].map(|text| Document::parse(text).map_err(Error::damaged));
    let (old, new) = (old?, new?);
    let (Some(kept), Some(replaced)) = (old.root().find("teiHeader"), new.root().find("teiHeader"))
    else {
        return Ok(book.into());
    };
    let mut header = kept.source().to_owned();
    if let Some((method, truer)) = kept.find("encodingDesc").zip(replaced.find("encodingDesc")) {
        header.replace_range(
            method.span().start - kept.span().start..method.span().end - kept.span().start,
            truer.source(),
        );
    }
    Ok([&book[..replaced.span().start], &header, &book[replaced.span().end..]].concat())
}

impl Db<'_> {
    /// Whether the book began as a record, whatever it has gained since.
    pub fn is_catalogued(&self, book: i64) -> Result<bool> {
        let sql = "SELECT COUNT(*) > 0 FROM changes WHERE machine = 1 AND note = ?2 AND id = (SELECT MIN(change) FROM revisions WHERE book = ?1 AND part = ?3)";
        self.one(sql, (book, CATALOGUED, Part::Header.number()))
    }

    /// A number after `handle` would tell of a work that has the plain id. So whoever cannot list every
    /// book gets a random ending, whether or not the plain id is free.
    fn new_record_id(&self, actor: &Actor, handle: &str) -> Result<String> {
        let is_free = |id: &str| self.one("SELECT COUNT(*) = 0 FROM books WHERE slug = ?1", [id]);
        let mut number = 1;
        loop {
            let id = match number {
                _ if actor.role() < Some(Role::Editor) => {
                    format!("{handle}-{}", &crate::accounts::secret()?[..RANDOM_ENDING])
                }
                1 => handle.into(),
                _ => format!("{handle}-{number}"),
            };
            if is_free(&id)? {
                return Ok(id);
            }
            number += 1;
        }
    }

    /// Adds a book that has only a header. Gives its key and its id.
    pub fn add_record(&self, actor: &Actor, record: &Record) -> Result<(i64, String)> {
        let id = self.new_record_id(actor, &record.handle())?;
        let mut out = Writer::document();
        catalog::write_header(
            out.start("TEI").attribute("xmlns", tei::NAMESPACE).line(),
            record,
            tei::Summary::UNTITLED,
            "A catalogue record, with no text.",
        );
        out.line().start("text").start("body").start("p").end().end().end().end_line().raw("\n");
        let (text, mut before) = (out.finish(), Before::default());
        before.binding.book = crate::files::digest(text.as_bytes())[..8].into();
        let mut rewrite =
            Rewrite::of(&Document::parse(&text).map_err(Error::damaged)?, &[], &before)?;
        rewrite.realign(&[], |_, _| Vec::new())?;
        let (book, change) = (
            self.one(ADD_BOOK, (&id, actor.id(), Time::now().0))?,
            self.begin_change(actor, Cause { machine: true, ..CATALOGUED.into() })?,
        );
        rewrite.store(self, book, change)?;
        self.run(
            "UPDATE books SET bare = 1, imported = ?2, summary = ?3 WHERE id = ?1",
            (book, change, Json(&rewrite.summary)),
        )?;
        Ok((book, id))
    }
}
