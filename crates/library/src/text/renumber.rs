//! Giving pages other numbers, so that all that belongs to a page goes with it.

use std::collections::BTreeMap;

use crate::Result;
use crate::db::{Db, int};

/// Keeps renumbered pages clear of the others for a moment.
const ASIDE: i64 = 1 << 30;

/// The tables with rows for single pages, and the column that has the page's number.
const PAGE_COLUMNS: [(&str, &str); 5] = [
    ("pages", "number"),
    ("revisions", "part"),
    ("page_names", "page"),
    ("annotations", "page"),
    ("windows", "page"),
];

/// An assignment, by the numbers that its pages had.
#[derive(Clone, Copy)]
struct Assigned {
    id: i64,
    first: usize,
    last: usize,
    submitted: Option<i64>,
}

/// A page that is assigned, with its new number.
struct Share {
    number: usize,
    assigned: Assigned,
}

impl Share {
    /// Ranges that a move brings together become one, so that moving back undoes a parting. Those that
    /// were assigned side by side stay apart.
    fn continues_with(&self, next: &Self) -> bool {
        let (this, other) = (self.assigned, next.assigned);
        self.number + 1 == next.number
            && this.submitted == other.submitted
            && (this.id == other.id || this.last + 1 != other.first)
    }
}

impl Db<'_> {
    /// `order` has the present number of each page, in the order wanted.
    pub fn renumber(&self, book: i64, order: &[usize]) -> Result<()> {
        for (table, column) in PAGE_COLUMNS {
            let sql = format!("UPDATE {table} SET {column} = ?3 WHERE book = ?1 AND {column} = ?2");
            for (new, &old) in (1..).zip(order).filter(|&(new, &old)| new != int(old)) {
                self.run(&sql, [book, int(old), new + ASIDE])?;
            }
            let sql = format!(
                "UPDATE {table} SET {column} = {column} - ?2 WHERE book = ?1 AND {column} > ?2"
            );
            self.run(&sql, [book, ASIDE])?;
        }
        self.renumber_assignments(book, order)?;
        self.log(book, 1..=order.len())
    }

    /// An assignment whose pages are parted becomes several.
    fn renumber_assignments(&self, book: i64, order: &[usize]) -> Result<()> {
        let sql = "SELECT editor, id, first_page, last_page, submitted FROM assignments WHERE book = ?1 ORDER BY id";
        let mut editors = BTreeMap::<i64, Vec<Assigned>>::new();
        self.all(sql, [book], |row| {
            let assigned = Assigned {
                id: row.get(1)?,
                first: row.size(2)?,
                last: row.size(3)?,
                submitted: row.get(4)?,
            };
            editors.entry(row.get(0)?).or_default().push(assigned);
            Ok(())
        })?;
        // Until a row gets its new range, it has one that no other can.
        self.run("UPDATE assignments SET first_page = 0, last_page = id WHERE book = ?1", [book])?;
        for (editor, assignments) in editors {
            let share = |(number, old): (usize, &usize)| {
                let assigned =
                    assignments.iter().find(|range| (range.first..=range.last).contains(old))?;
                Some(Share { number, assigned: *assigned })
            };
            let shares: Vec<_> = (1..).zip(order).filter_map(share).collect();
            for run in shares.chunk_by(Share::continues_with) {
                let (first, last) = (int(run[0].number), int(run[run.len() - 1].number));
                let oldest = run.iter().map(|share| share.assigned.id).min();
                let sql = "UPDATE assignments SET first_page = ?2, last_page = ?3 WHERE id = ?1 AND first_page = 0";
                if self.run(sql, (oldest, first, last))? == 0 {
                    let sql = "INSERT INTO assignments (book, editor, first_page, last_page, submitted, id) VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
                    let id = self.next_assignment_id()?;
                    self.run(sql, (book, editor, first, last, run[0].assigned.submitted, id))?;
                }
            }
        }
        self.run("DELETE FROM assignments WHERE book = ?1 AND first_page = 0", [book]).map(drop)
    }
}
