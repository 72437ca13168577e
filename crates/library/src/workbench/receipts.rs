//! Knowing a request again whose answer never reached its sender.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::db::{Db, Json};
use crate::{Actor, Error, Result, Time};

/// A draft may lie in a browser over a long holiday.
const RECEIPT_LIFE: i64 = 90 * Time::DAY;
const MAX_REQUEST_LENGTH: usize = 100;

/// A request to one book that its sender may have named.
#[derive(Debug)]
pub(crate) struct Receipt<'r> {
    pub book: i64,
    pub actor: &'r Actor,
    pub request: Option<&'r str>,
}

impl Receipt<'_> {
    /// What came of the request, if it has been carried out.
    pub fn outcome<T: DeserializeOwned>(&self, db: &Db<'_>) -> Result<Option<T>> {
        let Some(request) = self.request else { return Ok(None) };
        if !(1..=MAX_REQUEST_LENGTH).contains(&request.len()) || request.contains(char::is_control)
        {
            return Err(Error::Refused(format!(
                "\"request\" must be a name of 1 to {MAX_REQUEST_LENGTH} characters"
            )));
        }
        let sql = "SELECT outcome FROM receipts WHERE book = ?1 AND editor = ?2 AND request = ?3";
        db.first(sql, (self.book, self.actor.name(), request), |row| row.json(0))
    }

    pub fn keep(&self, db: &Db<'_>, outcome: &impl Serialize) -> Result<()> {
        let Some(request) = self.request else { return Ok(()) };
        let now = Time::now().0;
        db.run("DELETE FROM receipts WHERE time < ?1", [now - RECEIPT_LIFE])?;
        let sql = "INSERT INTO receipts VALUES (?1, ?2, ?3, ?4, ?5)
            ON CONFLICT (book, editor, request) DO UPDATE SET time = ?4, outcome = ?5";
        db.run(sql, (self.book, self.actor.name(), request, now, Json(outcome))).map(drop)
    }
}
