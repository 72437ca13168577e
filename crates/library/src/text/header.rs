//! The history of a book's header, whether it was edited as a record or as XML.

use catalog::{Template, Values};
use serde::Serialize;
use tei::fragment::Unbound;
use xml::Document;

use super::Part;
use crate::db::{Db, int};
use crate::{Actor, Error, Library, Result, Right, Time};

#[derive(Clone, Debug, Serialize)]
pub struct HeaderRevision {
    /// Counted from 1.
    pub number: usize,
    pub author: String,
    pub time: Time,
    pub note: String,
    /// The fields of the record in which it differs from the revision before.
    pub fields: Vec<FieldChange>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FieldChange {
    pub label: String,
    pub before: Vec<String>,
    pub after: Vec<String>,
}

fn field_changes(template: &Template, before: &Values, after: &Values) -> Vec<FieldChange> {
    let changes = template.fields.iter().map(|field| {
        let [before, after] =
            [before, after].map(|values| values.get(&field.key).cloned().unwrap_or_default());
        FieldChange { label: field.label.clone(), before, after }
    });
    changes.filter(|change| change.before != change.after).collect()
}

impl Db<'_> {
    fn past_header(&self, book: i64, number: usize) -> Result<String> {
        let sql = "SELECT text FROM revisions WHERE book = ?1 AND part = ?2 ORDER BY id LIMIT 1 OFFSET ?3";
        let skipped = number.checked_sub(1).ok_or(Error::NotFound("revision"))?;
        self.first(sql, [book, Part::Header.number(), int(skipped)], |row| row.get(0))?
            .ok_or(Error::NotFound("revision"))
    }
}

impl Library {
    /// Latest first.
    pub fn header_history(&self, actor: &Actor, id: &str) -> Result<Vec<HeaderRevision>> {
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (template, binding) = (self.template(db, &book)?, db.binding(book.key)?);
            let sql =
                "SELECT author, time, note, text FROM revisions JOIN changes ON changes.id = change
                WHERE book = ?1 AND part = ?2 ORDER BY revisions.id";
            let (mut number, mut earlier) = (0, None);
            let mut revisions = db.all(sql, [book.key, Part::Header.number()], |row| {
                let text = binding.around(&row.get::<String>(3)?);
                let values = Document::parse(&text).ok().map(|document| template.read(&document));
                let fields = earlier.as_ref().zip(values.as_ref());
                let fields = fields.map(|(before, after)| field_changes(&template, before, after));
                (number, earlier) = (number + 1, values);
                Ok(HeaderRevision {
                    number,
                    author: row.get(0)?,
                    time: Time(row.get(1)?),
                    note: row.get(2)?,
                    fields: fields.unwrap_or_default(),
                })
            })?;
            revisions.reverse();
            Ok(revisions)
        })
    }

    /// The `teiHeader` element as it was in one revision.
    pub fn header_revision(&self, actor: &Actor, id: &str, number: usize) -> Result<String> {
        self.db.read(|db| db.past_header(db.book(actor, id, Right::Edit)?.key, number))
    }

    /// Makes the header as it was in one revision. Says whether it differed from that.
    pub fn restore_header(&self, actor: &Actor, id: &str, number: usize) -> Result<bool> {
        let note = format!("Restored the header’s revision {number}");
        let (change, ()) = self.change_book((actor, id), &*note, |db, book, before| {
            let header = db.past_header(book.key, number)?;
            Ok((Unbound { header, ..before.unbound.clone() }.bind(), ()))
        })?;
        Ok(change.is_some())
    }
}
