//! Submitting a book that several editors share. Each submits their own pages, and the book moves on
//! with the last of them.

use crate::db::Db;
use crate::{Actor, Assignment, Book, Error, Result, Right, Time};

/// What someone submits when they hand a book over to its lead.
#[derive(Debug)]
pub(super) struct Handover {
    /// Their assignments. With none, they speak for the whole book.
    pub assignments: Vec<Assignment>,
    /// Whether nothing is left to submit after this.
    pub completes_book: bool,
}

impl Handover {
    pub fn includes(&self, page: usize) -> bool {
        self.assignments.iter().any(|assignment| assignment.pages().contains(&page))
    }
}

impl Db<'_> {
    /// What `actor` would submit of `book`, whose `assignments` are given: all theirs that are open, or
    /// `only` one. Nothing, if the rest is for others to submit.
    pub(super) fn handover(
        &self,
        actor: &Actor,
        book: &Book,
        assignments: &[Assignment],
        only: Option<i64>,
    ) -> Result<Option<Handover>> {
        let is_theirs = |assignment: &Assignment| assignment.user == actor.name();
        let (theirs, others): (Vec<_>, Vec<_>) = assignments
            .iter()
            .filter(|assignment| assignment.submitted.is_none())
            .cloned()
            .partition(|assignment| {
                is_theirs(assignment) && only.is_none_or(|id| id == assignment.id)
            });
        if theirs.is_empty() && only.is_some() {
            return Err(Error::Conflict(
                "those pages have been submitted already, or are no longer assigned to you".into(),
            ));
        }
        let has_no_share = !assignments.iter().any(is_theirs);
        let completes_book = if theirs.is_empty() && book.right >= Right::Approve {
            true
        } else {
            others.is_empty() && (has_no_share || !self.has_unclaimed_pages(book)?)
        };
        Ok((completes_book || !theirs.is_empty())
            .then_some(Handover { assignments: theirs, completes_book }))
    }

    /// Whether a page is neither checked nor assigned.
    fn has_unclaimed_pages(&self, book: &Book) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM pages WHERE book = ?1 AND status <> 'checked' AND NOT EXISTS
            (SELECT 1 FROM assignments WHERE book = ?1 AND number BETWEEN first_page AND last_page))";
        self.one(sql, [book.key])
    }

    pub(super) fn record_handover(&self, actor: &Actor, handover: &Handover) -> Result<()> {
        for Assignment { id, book, first, last, .. } in &handover.assignments {
            self.run("UPDATE assignments SET submitted = ?2 WHERE id = ?1", [*id, Time::now().0])?;
            self.audit(actor, Some(book), format!("Submitted pages {first} to {last}"))?;
        }
        Ok(())
    }
}
