//! Earlier formats let one editor's assignments overlap, and let a book be published in the middle of
//! correction with no approved text.

use crate::db::{Db, int};
use crate::{Actor, Library, Result, Right, Workflow};

pub(super) fn upgrade(library: &Library, db: &Db<'_>) -> Result<()> {
    join_overlapping_assignments(db)?;
    let in_workflow = "own.stage IS NOT NULL AND own.bare = 0";
    for book in db.books_where(&Actor::Operator, Right::Edit, in_workflow, ())? {
        // A workflow whose file is lost must not keep the library from opening; `check` reports it.
        let bundle = db.setting_of(crate::Setting::Workflow, book.key)?;
        if let Ok(workflow) = library.toml::<Workflow>(bundle)
            && workflow.stage_of(&book).holds_text()
        {
            db.settle_text(&book, workflow.stage_of(&book))?;
        }
    }
    Ok(())
}

fn join_overlapping_assignments(db: &Db<'_>) -> Result<()> {
    let sql = "SELECT book, editor, first_page, last_page FROM assignments ORDER BY first_page";
    let ranges =
        db.all(sql, (), |row| Ok((row.get(0)?, row.get(1)?, row.size(2)?, row.size(3)?)))?;
    for (book, editor, first, last) in ranges {
        let sql = "SELECT COUNT(*) > 1 FROM assignments
            WHERE book = ?1 AND editor = ?2 AND first_page <= ?4 AND last_page >= ?3";
        if db.one(sql, [book, editor, int(first), int(last)])? {
            db.add_assignment(book, editor, first..=last)?;
        }
    }
    Ok(())
}
