//! Keeping a book's register whole while changes are taken back, or saved late.

use std::collections::BTreeSet;

use tei::{Ids, NameKind, Splices, UNCHECKED};
use xml::Document;

use super::{Before, Part};
use crate::db::Db;
use crate::{Error, Result};

/// The ids that names point to, and that nothing in `document` has.
fn dangling(document: &Document<'_>) -> BTreeSet<String> {
    let ids = Ids::of(document);
    let names = document.root().descendants().filter(|&node| NameKind::of(node).is_some());
    let targets = names.filter_map(|name| name.attribute("ref")).flat_map(str::split_whitespace);
    let targets = targets.filter_map(|target| target.strip_prefix('#'));
    targets.filter(|id| !ids.contains(id)).map(String::from).collect()
}

impl Db<'_> {
    /// Whether the page `new` points to an entry that the book lacks, and that `old` did not point to.
    /// A correction elsewhere may have taken it away while the page was being edited.
    pub(super) fn links_to_lost_entry(
        &self,
        book: i64,
        old: &Document<'_>,
        new: &Document<'_>,
    ) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM entries WHERE book = ?1 AND id = ?2)";
        for id in dangling(new).difference(&dangling(old)) {
            if !self.one::<bool>(sql, (book, id))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `text`, which is to replace `before`, with the entries that it points to but lacks. They come
    /// from the latest revision of the register that has them.
    pub fn with_entries_in_use(&self, book: i64, before: &Before, text: String) -> Result<String> {
        let Ok(document) = Document::parse(&text) else { return Ok(text) };
        let mut missing = dangling(&document);
        if !missing.is_empty() {
            let old = before.unbound.bind();
            missing = &missing - &dangling(&Document::parse(&old).map_err(Error::damaged)?);
        }
        if missing.is_empty() {
            return Ok(text);
        }
        let mut entries = Vec::new();
        let sql = "SELECT text FROM revisions WHERE book = ?1 AND part = ?2 ORDER BY id DESC";
        self.all(sql, [book, Part::Register.number()], |row| {
            let register = before.binding.around(&row.get::<String>(0)?);
            if missing.iter().any(|id| register.contains(&**id))
                && let Ok(register) = Document::parse(&register)
            {
                let listed = tei::read_register(register.root()).into_iter();
                entries.extend(listed.filter(|entry| missing.remove(&entry.id)));
            }
            Ok(())
        })?;
        let mut splices = Splices::default();
        if !entries.is_empty() {
            let credit = text.contains(UNCHECKED) && !Ids::of(&document).contains(&UNCHECKED[1..]);
            tei::extend_register(&mut splices, document.root(), &entries, credit);
        }
        Ok(splices.apply(&text))
    }
}
