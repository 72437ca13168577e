//! What the pages on either side of a page must give back, when that is restored to an earlier revision.
//!
//! An edit at the very edge of a page passes tags to its neighbour, and moving its `pb` passes words.

use editing::merge_cleanly;
use tei::fragment::{Edges, Leaf, PageVersion};

use super::Before;
use super::history::PastPage;
use crate::db::{Db, int};
use crate::{Error, Result};

/// The changes that one person made by saving or restoring one page.
pub(super) const IS_PAGE_SAVE: &str = "(note = '' OR note LIKE 'Restored revision%')";

/// A neighbour's leaf, as it must be to meet the earlier revision.
pub(super) struct Neighbour {
    pub leaf: Leaf,
    /// Whether words would be lost or doubled without it.
    pub is_required: bool,
}

#[derive(Default)]
pub(super) struct Neighbours {
    pub previous: Option<Neighbour>,
    pub next: Option<Neighbour>,
}

/// What one change did to one page.
struct Revised {
    change: i64,
    page: usize,
    earlier: String,
    made: String,
}

/// The characters of `markup` outside its tags, without white space.
fn letters(markup: &str) -> impl Iterator<Item = char> {
    let texts =
        markup.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    texts.flat_map(str::chars).filter(|&c| !xml::is_space(c))
}

impl Db<'_> {
    /// What saves since `past` did to other pages by passing words between them and `page`, latest first.
    fn passed_words(&self, book: i64, page: usize, past: &PastPage) -> Result<Vec<Revised>> {
        let sql = format!(
            "SELECT made.change, made.part, earlier.text, made.text FROM revisions made JOIN changes ON changes.id = made.change
            JOIN revisions earlier ON earlier.id = (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = made.part AND id < made.id)
            WHERE made.book = ?1 AND made.part > 0 AND {IS_PAGE_SAVE}
                AND made.change IN (SELECT change FROM revisions WHERE book = ?1 AND part = ?2 AND id > ?3)
            ORDER BY made.id DESC"
        );
        let mut revised = self.all(&sql, [book, int(page), past.id], |row| {
            Ok(Revised {
                change: row.get(0)?,
                page: row.size(1)?,
                earlier: row.get(2)?,
                made: row.get(3)?,
            })
        })?;
        revised.retain(|step| letters(&step.earlier).ne(letters(&step.made)));
        let (here, mut elsewhere): (Vec<_>, Vec<_>) =
            revised.into_iter().partition(|step| step.page == page);
        elsewhere.retain(|other| here.iter().any(|step| step.change == other.change));
        Ok(elsewhere)
    }

    /// The latest version of `page` whose edges `fit`, if it has had one at or since the time of `past`.
    fn latest_fitting(
        &self,
        book: i64,
        page: usize,
        past: &PastPage,
        fit: impl Fn(&Edges) -> bool,
    ) -> Result<Option<PageVersion>> {
        let sql = format!(
            "SELECT {} FROM revisions WHERE book = ?1 AND part = ?2
                AND id >= (SELECT MAX(id) FROM revisions WHERE book = ?1 AND part = ?2 AND change <= ?3) ORDER BY id DESC",
            PastPage::COLUMNS
        );
        let versions = self.all(&sql, [book, int(page), past.change], PastPage::read)?;
        Ok(versions.into_iter().map(|past| past.version).find(|version| fit(&version.edges)))
    }

    pub(super) fn neighbours(
        &self,
        book: i64,
        before: &Before,
        page: usize,
        past: &PastPage,
    ) -> Result<Neighbours> {
        let mut neighbours = Neighbours::default();
        for step in self.passed_words(book, page, past)? {
            let is_near = step.page.abs_diff(page) == 1;
            let side =
                if step.page < page { &mut neighbours.previous } else { &mut neighbours.next };
            let leaf = side.take().map(|neighbour| neighbour.leaf);
            let leaf = leaf.or_else(|| Some(before.version(step.page)?.leaf)).filter(|_| is_near);
            let reverted = leaf.and_then(|leaf| {
                Some(Leaf { text: merge_cleanly(&step.made, &step.earlier, &leaf.text)?, ..leaf })
            });
            let leaf = reverted.ok_or_else(|| {
                Error::Conflict(format!(
                    "that revision cannot be restored: words have passed between this page and page {}, which has been changed or moved since",
                    step.page
                ))
            })?;
            *side = Some(Neighbour { leaf, is_required: true });
        }
        let optional = |leaf| Neighbour { leaf, is_required: false };
        let (begins_in, ends_in) =
            (past.version.edges.reopened_names(), &past.version.edges.runs_on);
        let leads_in = |edges: &Edges| !begins_in.is_empty() && edges.runs_on == begins_in;
        if neighbours.previous.is_none()
            && let Some(current) =
                before.version(page - 1).filter(|current| !leads_in(&current.edges))
            && let Some(earlier) = self.latest_fitting(book, page - 1, past, leads_in)?
        {
            neighbours.previous = current.ending_like(&earlier).map(optional);
        }
        let carries_on = |edges: &Edges| !ends_in.is_empty() && *ends_in == edges.reopened_names();
        if neighbours.next.is_none()
            && let Some(current) =
                before.version(page + 1).filter(|current| !carries_on(&current.edges))
            && let Some(earlier) = self.latest_fitting(book, page + 1, past, carries_on)?
        {
            neighbours.next = before.binding.beginning_like(&current, &earlier).map(optional);
        }
        Ok(neighbours)
    }
}
