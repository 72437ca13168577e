//! Records' words for search, and deposits.

use catalog::Record;

use crate::catalogue::{pdf_name, wording};
use crate::db::Db;
use crate::{Actor, Result};

pub(super) fn upgrade(db: &Db<'_>) -> Result<()> {
    let sql = "SELECT id, description FROM books WHERE description <> ''";
    let wordings =
        db.all(sql, (), |row| Ok((row.get::<i64>(0)?, wording(&row.json::<Record>(1)?))))?;
    for (book, wording) in wordings {
        db.run("UPDATE books SET wording = ?2 WHERE id = ?1", (book, wording))?;
    }
    describe_deposits(db)?;
    bin_declined_records(db)
}

fn describe_deposits(db: &Db<'_>) -> Result<()> {
    let sql =
        "SELECT deposits.id, name, remark, summary FROM deposits JOIN books ON books.id = book";
    let deposits = db.all(sql, (), |row| {
        let (id, name, remark): (i64, String, String) = row.try_into()?;
        Ok((id, name, remark, row.json::<tei::Summary>(3)?.title))
    })?;
    for (id, name, remark, title) in deposits {
        // An approved deposit's copy has its terms.
        let sql = "UPDATE deposits SET title = ?2, remark = ?3, pdf_copy = (
            SELECT MAX(files.name) FROM files WHERE files.book = deposits.book AND deposits.state = 'approved'
                AND files.name = ?4 AND files.name <> deposits.name
                AND files.terms = deposits.version || ' version, ' || deposits.licence
            ) WHERE id = ?1";
        db.run(sql, (id, title, without_embargo(&remark), pdf_name(&name)))?;
    }
    Ok(())
}

/// Format 2 wrote the embargo into the remark, where it could not follow a change.
fn without_embargo(remark: &str) -> String {
    let Some((before, rest)) = remark.rsplit_once("Readers get it from ") else {
        return remark.into();
    };
    match rest.split_once('.').filter(|(day, _)| crate::Time::span(day).is_ok()) {
        Some((_, after)) => [before, after.trim_start()].concat().trim().into(),
        None => remark.into(),
    }
}

fn bin_declined_records(db: &Db<'_>) -> Result<()> {
    // A record that someone has corrected since is wanted.
    let sql = "SELECT book FROM deposits JOIN books ON books.id = book WHERE deposits.state = 'declined' AND founding = 1
        AND NOT EXISTS (SELECT 1 FROM revisions WHERE revisions.book = books.id AND change > imported)";
    for book in db.all(sql, (), |row| row.get(0))? {
        db.bin_unwanted_record(&Actor::Operator, book)?;
    }
    Ok(())
}
