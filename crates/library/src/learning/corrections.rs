//! What the machine does when words are corrected: what it read from them follows them, and names that
//! only the mended words show are offered as unchecked tags.

use rustc_hash::FxHashSet;
use tagger::Corrections;
use tei::fragment::Placed;
use tei::{Pages, UNCHECKED};
use xml::Document;

use super::decisions;
use crate::annotations::Renaming;
use crate::db::Db;
use crate::names;
use crate::text::{Before, Part};
use crate::{Book, Error, Library, Result};

/// What the save of one page leaves for the machine to do in the whole book.
#[derive(Debug)]
pub(crate) struct Mending {
    page: usize,
    has_corrections: bool,
    /// The words of the names to be offered on the page.
    names: Vec<String>,
}

impl Mending {
    pub fn is_empty(&self) -> bool {
        !self.has_corrections && self.names.is_empty()
    }
}

/// A new text of a book, with what the machine made of its corrections.
#[derive(Debug)]
pub(crate) struct Amended {
    pub text: String,
    /// The misread entries that have given way to others.
    pub replaced: Vec<Renaming>,
}

impl Db<'_> {
    /// A book that the machine has never tagged is not given its tags unasked.
    fn is_machine_tagged(&self, book: i64) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM pages WHERE book = ?1 AND unchecked > 0)";
        let credit = format!("xml:id=\"{}\"", &UNCHECKED[1..]);
        Ok(self.one(sql, [book])? || self.part(book, Part::Register)?.contains(&credit))
    }
}

impl Library {
    /// Reads only the page, so that a save which leaves nothing to do takes the same time in any book.
    pub(crate) fn mending(
        &self,
        db: &Db<'_>,
        book: &Book,
        old: &Placed<'_>,
        new: &Placed<'_>,
        offers_tags: bool,
    ) -> Result<Mending> {
        let (page, mut names) = (new.page, Vec::new());
        if offers_tags && db.is_machine_tagged(book.key)? {
            let tagger = self.tagger(|kind| db.setting_of(kind, book.key))?;
            names = tagger.mended_names(old.document, new.document);
        }
        if !names.is_empty()
            && let Some(decisions) = decisions::of(db, book.key, page..=page)?.get(&page)
        {
            names.retain(|words| !decisions.forbid(words));
        }
        let has_corrections = !Corrections::between(old.document, new.document).is_empty();
        Ok(Mending { page, has_corrections, names })
    }

    /// `text`, which is to replace `before`, with the values and links that follow from the words in
    /// which it differs from `uncorrected`. Nothing if none do.
    pub(crate) fn follow_corrections(
        &self,
        db: &Db<'_>,
        book: &Book,
        before: &Before,
        uncorrected: &str,
        text: &str,
    ) -> Result<Option<Amended>> {
        let (Ok(old), Ok(new)) = (Document::parse(uncorrected), Document::parse(text)) else {
            return Ok(None);
        };
        let mut corrections = Corrections::between(&old, &new);
        if corrections.is_empty() {
            return Ok(None);
        }
        for page in corrections.pages_in_doubt() {
            let versions = db.page_versions(book.key, &before.binding, page)?;
            let versions = versions.iter().filter_map(|text| Document::parse(text).ok());
            corrections.recall(page, &versions.collect::<Vec<_>>());
        }
        // The library's register knows an entry by its spelling, and would lose it.
        let mut settled = FxHashSet::default();
        for id in corrections.entries() {
            if let Some(name) = before.register.get(id)
                && db.registered(&db.follow(book.key, &name.id)?)?.is_some()
            {
                settled.insert(id);
            }
        }
        let tagger = self.tagger(|kind| db.setting_of(kind, book.key))?;
        let followed = corrections.follow(&tagger, |id| settled.contains(id));
        let mut replaced = Vec::new();
        if !followed.successors.is_empty() {
            let register =
                names::register(&Document::parse(&followed.source).map_err(Error::damaged)?);
            replaced.extend(followed.successors.iter().filter_map(|(old, new)| {
                Some(Renaming {
                    old: before.register.get(old)?.id.clone(),
                    new: register.get(new)?.clone(),
                })
            }));
        }
        Ok((followed.source != text).then_some(Amended { text: followed.source, replaced }))
    }

    /// `text`, which is to replace `before`, with `mending` done. Nothing if that changes nothing.
    pub(crate) fn amend(
        &self,
        db: &Db<'_>,
        book: &Book,
        before: &Before,
        text: &str,
        mending: &Mending,
    ) -> Result<Option<Amended>> {
        let followed = match mending.has_corrections {
            true => self.follow_corrections(db, book, before, &before.unbound.bind(), text)?,
            false => None,
        };
        if mending.names.is_empty() {
            return Ok(followed);
        }
        let Ok(document) =
            Document::parse(followed.as_ref().map_or(text, |followed| &followed.text))
        else {
            return Ok(None);
        };
        let (tagger, pages) =
            (self.tagger(|kind| db.setting_of(kind, book.key))?, Pages::of(&document));
        let tagged = tagger.tag_where(&document, |passage, mention| {
            let mut sources = passage.sources(mention.range.clone());
            mending.names.iter().any(|words| *words == passage.text[mention.range.clone()])
                && sources.all(|source| pages.at(source.start) == mending.page)
        });
        let replaced =
            followed.as_ref().map(|followed| followed.replaced.clone()).unwrap_or_default();
        Ok((tagged != text).then_some(Amended { text: tagged, replaced }))
    }
}
