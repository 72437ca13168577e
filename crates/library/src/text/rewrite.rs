//! Storing a new version of a whole book, of which only the parts that differ get a revision. An
//! import comes this way, and so does any change that reaches beyond one page.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use relaxng::Diagnostic;
use rustc_hash::FxHashMap;
use tei::fragment::{Binding, Edges, Leaf, Outline, PageVersion, Unbound};
use tei::{Pages, Rect, Summary, Word};
use xml::Document;

use super::derive::{Facts, outline};
use super::{Excerpt, Part};
use crate::annotations::Renaming;
use crate::db::{Db, Json, int};
use crate::names::{self, Name};
use crate::{Error, Result};

/// How many pages are read together.
const BATCH: usize = 32;

/// What is stored of a book now.
#[derive(Debug, Default)]
pub(crate) struct Before {
    pub unbound: Unbound,
    pub binding: Binding,
    pub images: Vec<Option<Rect>>,
    edges: Vec<Edges>,
    pub register: FxHashMap<String, Name>,
}

impl Before {
    pub fn load(db: &Db<'_>, book: i64) -> Result<Self> {
        let mut before = Self { binding: db.binding(book)?, ..Self::default() };
        before.unbound.header = db.part(book, Part::Header)?;
        before.unbound.register = db.part(book, Part::Register)?;
        for page in db.pages(book, 1..=before.binding.pages)? {
            before.unbound.leaves.push(page.leaf);
            before.edges.push(page.edges);
            before.images.push(page.image);
        }
        Ok(before)
    }

    pub fn version(&self, page: usize) -> Option<PageVersion> {
        let index = page.checked_sub(1)?;
        let (leaf, edges) = self.unbound.leaves.get(index).zip(self.edges.get(index))?;
        Some(PageVersion { leaf: leaf.clone(), edges: edges.clone() })
    }

    pub fn with_register(self, db: &Db<'_>, book: i64) -> Result<Self> {
        Ok(Self { register: db.entries(book)?, ..self })
    }
}

/// A new version of a book, made ready so that storing it takes little time.
#[derive(Debug)]
pub(crate) struct Rewrite {
    pub summary: Summary,
    description: catalog::Record,
    pub binding: Binding,
    unbound: Unbound,
    edges: Vec<Edges>,
    errors: Vec<usize>,
    /// The parts whose text is new.
    pub revised: Vec<Part>,
    pub words: FxHashMap<usize, Vec<Word>>,
    /// For the pages whose text or edges are new.
    outlines: Vec<(usize, Outline)>,
    /// The entries of the register that are new, changed or gone.
    entries: Vec<(String, Option<Name>)>,
    /// The names that the register has in place of others.
    pub renamings: Vec<Renaming>,
    /// The pages on which any of that shows.
    touched: Vec<RangeInclusive<usize>>,
    facts: Vec<Facts>,
}

/// How many of `errors` are in the text of each page.
pub(crate) fn errors_by_page(
    document: &Document<'_>,
    pages: &Pages,
    errors: &[Diagnostic],
) -> Vec<usize> {
    let mut counts = vec![0; pages.count()];
    let in_text = |error: &&Diagnostic| {
        let apart = |node| matches!(tei::name_of(node), "teiHeader" | "standOff" | "facsimile");
        !error.element.is_some_and(|id| document.node(id).ancestors().any(apart))
    };
    errors.iter().filter(in_text).for_each(|error| counts[pages.at(error.span.start) - 1] += 1);
    counts
}

/// The entries that have another name in `new` than in `old`, unless a namesake keeps the old one.
fn renamings(old: &FxHashMap<String, Name>, new: &FxHashMap<String, Name>) -> Vec<Renaming> {
    let renamed = old.iter().filter_map(|(id, old)| {
        let name = new.get(id).filter(|name| name.id != old.id || name.name != old.name)?;
        let is_kept = name.id != old.id && new.values().any(|other| other.id == old.id);
        (!is_kept).then(|| Renaming { old: old.id.clone(), new: name.clone() })
    });
    renamed.collect()
}

impl Db<'_> {
    pub fn set_errors(&self, book: i64, counts: &[usize]) -> Result<()> {
        let sql = "UPDATE pages SET errors = ?3 WHERE book = ?1 AND number = ?2 AND errors <> ?3";
        (1..)
            .zip(counts)
            .try_for_each(|(page, &count)| self.run(sql, [book, page, int(count)]).map(drop))
    }
}

impl Rewrite {
    /// `errors` are those of `document`.
    pub fn of(document: &Document<'_>, errors: &[Diagnostic], before: &Before) -> Result<Self> {
        let pages = Pages::of(document);
        let cut = Unbound::of(document, &pages, &before.binding.book);
        let (unbound, binding, edges) = cut.map_err(|cause| Error::Refused(cause.to_string()))?;
        let (all, old) = (1..=binding.pages, &before.unbound);
        let is_revised = |page: usize| old.leaves.get(page - 1) != unbound.leaves.get(page - 1);
        let is_changed =
            |page: usize| is_revised(page) || before.edges.get(page - 1) != edges.get(page - 1);
        let mut revised: Vec<_> =
            all.clone().filter(|&page| is_revised(page)).map(Part::Page).collect();
        revised.extend((old.header != unbound.header).then_some(Part::Header));
        revised.extend((old.register != unbound.register).then_some(Part::Register));

        let mut register = names::register(document);
        let renamings = renamings(&before.register, &register);
        let gone = before.register.keys().filter(|id| !register.contains_key(*id));
        let mut entries: Vec<_> = gone.map(|id| (id.clone(), None)).collect();
        register.retain(|id, name| before.register.get(id) != Some(name));
        entries.extend(register.into_iter().map(|(id, name)| (id, Some(name))));
        let names_entry = |page: usize| {
            entries.len() > 50
                || entries.iter().any(|(id, _)| unbound.leaves[page - 1].text.contains(&**id))
        };
        let shown: Vec<_> = (all.clone())
            .filter(|&page| {
                is_changed(page)
                    || (page < binding.pages && is_changed(page + 1))
                    || names_entry(page)
            })
            .collect();
        let runs = shown.chunk_by(|a, b| a + 1 == *b);
        let batches: Vec<_> = runs.clone().flat_map(|run| run.chunks(BATCH)).collect();
        let facts = batches.par_iter().map(|batch| {
            Facts::of(&Excerpt::of(
                &binding,
                &unbound.leaves,
                &edges,
                batch[0]..=batch[batch.len() - 1],
            ))
        });
        let outlines = all.into_par_iter().filter(|&page| is_changed(page)).map(|page| {
            Ok((page, outline(&binding, page, (&unbound.leaves[page - 1], &edges[page - 1]))?))
        });
        Ok(Self {
            summary: Summary::of(document),
            description: catalog::read_header(document),
            facts: facts.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect(),
            outlines: outlines.collect::<Result<_>>()?,
            touched: runs.map(|run| run[0]..=run[run.len() - 1]).collect(),
            errors: errors_by_page(document, &pages, errors),
            words: FxHashMap::default(),
            revised,
            entries,
            renamings,
            binding,
            unbound,
            edges,
        })
    }

    /// The new text of `part`.
    pub fn leaf(&self, part: Part) -> Leaf {
        match part {
            Part::Header => Leaf { text: self.unbound.header.clone(), surface: None },
            Part::Register => Leaf { text: self.unbound.register.clone(), surface: None },
            Part::Page(page) => self.unbound.leaves[page - 1].clone(),
        }
    }

    pub fn revised_pages(&self) -> impl Iterator<Item = usize> {
        self.revised
            .iter()
            .filter_map(|part| if let Part::Page(page) = part { Some(*page) } else { None })
    }

    pub fn edges(&self, page: usize) -> &Edges {
        &self.edges[page - 1]
    }

    /// The new fragment of `page`, without header and register.
    pub fn fragment(&self, page: usize) -> Result<String> {
        let version = (&self.unbound.leaves[page - 1], self.edges(page));
        Ok(self.binding.fragment(page, version, ["", ""]).map_err(Error::damaged)?.0)
    }

    /// Gives `page` a revision with these words, even if its text stays.
    pub fn revise_words(&mut self, page: usize, words: Vec<Word>) {
        if !self.revised.contains(&Part::Page(page)) {
            self.revised.push(Part::Page(page));
        }
        self.words.insert(page, words);
    }

    /// Finds the words of the revised pages. `old` gives those that a page had, if it is shown the
    /// page with its surface, and `images` are the boxes of the pages' images.
    pub fn realign(
        &mut self,
        images: &[Option<Rect>],
        old: impl Fn(usize, &Document<'_>) -> Vec<Word> + Sync,
    ) -> Result<()> {
        let words = self.revised_pages().collect::<Vec<_>>().into_par_iter().map(|page| {
            let text = self.fragment(page)?;
            let document = Document::parse(&text).map_err(Error::damaged)?;
            let image = images.get(page - 1).copied().flatten();
            Ok((page, editing::realign(&old(page, &document), &document, image)))
        });
        self.words = words.collect::<Result<_>>()?;
        Ok(())
    }

    pub fn store(&self, db: &Db<'_>, book: i64, change: i64) -> Result<()> {
        for &part in &self.revised {
            let (edges, words) = match part {
                Part::Page(page) => (&self.edges[page - 1], self.words.get(&page)),
                Part::Header | Part::Register => (&Edges::default(), None),
            };
            db.revise(
                change,
                book,
                part,
                (&self.leaf(part), edges),
                words.map_or(&[], Vec::as_slice),
            )?;
        }
        for (page, outline) in &self.outlines {
            let sql = "UPDATE pages SET edges = ?3, outline = ?4 WHERE book = ?1 AND number = ?2";
            db.run(sql, (book, int(*page), Json(&self.edges[page - 1]), Json(outline)))?;
        }
        db.set_errors(book, &self.errors)?;
        let sql = "UPDATE books SET pages = ?2, binding = ?3 WHERE id = ?1";
        db.run(sql, (book, int(self.binding.pages), Json(&self.binding)))?;
        if self.revised.contains(&Part::Header) {
            db.run("UPDATE books SET summary = ?2 WHERE id = ?1", (book, Json(&self.summary)))?;
        }
        let sql = "UPDATE books SET description = ?2, wording = ?3 WHERE id = ?1";
        db.run(sql, (book, Json(&self.description), crate::catalogue::wording(&self.description)))?;
        self.entries.iter().try_for_each(|(id, name)| db.set_entry(book, id, name.as_ref()))?;
        Facts::store(&self.facts, db, book)?;
        db.rename_in_annotations(book, &self.renamings)?;
        self.touched.iter().try_for_each(|pages| db.log(book, pages.clone()))
    }
}
