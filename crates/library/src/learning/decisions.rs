//! What people have decided about a book's tags, read from its history. A rejection leaves no trace in
//! the TEI: it is a tag that the machine wrote and that a person's later version lacks.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use tei::fragment::{Binding, Leaf, PageVersion};
use tei::{ReadingText, UNCHECKED};
use xml::Document;

use crate::Result;
use crate::db::{Db, int};

/// For a page that someone has worked on.
#[derive(Debug, Default)]
pub(super) struct Decisions {
    /// The markup of the unchecked tags that they changed without confirming them.
    pub altered: Vec<String>,
    /// The words of the tags that were taken away. Words that were corrected are not among them.
    pub rejected: Vec<String>,
    /// The values that dates got in their saves.
    values: Vec<String>,
}

impl Decisions {
    /// Whether `words` are, hold or are part of something rejected.
    pub fn forbid(&self, words: &str) -> bool {
        let holds = |whole: &str, part: &str| format!(" {whole} ").contains(&format!(" {part} "));
        self.rejected.iter().any(|own| holds(own, words) || holds(words, own))
    }
}

struct Revision {
    page: usize,
    machine: bool,
    version: PageVersion,
}

#[derive(Clone)]
struct Tag {
    words: String,
    markup: String,
    unchecked: bool,
    /// A date's.
    value: Option<String>,
}

/// A version of a page, as it reads.
struct Reading {
    text: String,
    tags: Vec<Tag>,
}

/// A tag of the machine's, and how often its words stood untagged when it was made.
struct Proposal {
    tag: Tag,
    untagged: usize,
}

impl Reading {
    /// Nothing for a version that is damaged, which `check` reports.
    fn of(version: &PageVersion, binding: &Binding) -> Option<Self> {
        let standalone = binding.standalone(version)?;
        let document = Document::parse(&standalone.text).ok()?;
        let (reading, mut tags) = (ReadingText::of(&document), Vec::new());
        for passage in &reading.passages {
            for (id, range) in &passage.names {
                let node = document.node(*id);
                tags.push(Tag {
                    words: passage.text[range.clone()].into(),
                    markup: node.source().into(),
                    unchecked: node.attribute("resp") == Some(UNCHECKED),
                    value: tei::date_value(node),
                });
            }
        }
        Some(Self { text: reading.to_plain_text(), tags })
    }

    fn tagged(&self, words: &str) -> usize {
        self.tags.iter().filter(|tag| tag.words == words).count()
    }

    fn dated(&self, value: &str) -> usize {
        self.tags.iter().filter(|tag| tag.value.as_deref() == Some(value)).count()
    }

    fn untagged(&self, words: &str) -> usize {
        self.text.matches(words).count().saturating_sub(self.tagged(words))
    }
}

/// The unchecked tags of the first of `turn`, and those that came with words mended after it.
fn proposals(turn: &[Reading]) -> Vec<Proposal> {
    let (mut proposals, mut known) = (Vec::new(), FxHashMap::<&str, usize>::default());
    for reading in turn {
        let mut counts = FxHashMap::<&str, usize>::default();
        for tag in &reading.tags {
            let count = counts.entry(&tag.words).or_default();
            *count += 1;
            let most = known.entry(&tag.words).or_default();
            if *count > *most && tag.unchecked {
                let untagged = reading.untagged(&tag.words);
                proposals.push(Proposal { tag: tag.clone(), untagged });
            }
            *most = (*most).max(*count);
        }
    }
    proposals
}

impl Decisions {
    /// `turn` is one version of the machine's, and what people then made of it.
    fn note(&mut self, turn: &[Reading]) {
        let Some(last) = turn.last() else { return };
        let (proposals, mut kept) = (proposals(turn), last.tags.iter().collect::<Vec<_>>());
        for (earlier, later) in turn.iter().zip(&turn[1..]) {
            let values = later.tags.iter().filter_map(|tag| tag.value.clone());
            self.values.extend(values.filter(|value| later.dated(value) > earlier.dated(value)));
        }
        // A date with corrected words looks like a new proposal, but its value may have been typed.
        let is_altered = |tag: &&Tag| {
            tag.unchecked
                && (proposals.iter().all(|proposal| proposal.tag.markup != tag.markup)
                    || tag.value.as_ref().is_some_and(|value| self.values.contains(value)))
        };
        self.altered.extend(last.tags.iter().filter(is_altered).map(|tag| tag.markup.clone()));
        for Proposal { tag, untagged } in proposals {
            match kept.iter().position(|other| other.words == tag.words) {
                Some(index) => _ = kept.swap_remove(index),
                None if last.untagged(&tag.words) > untagged => self.rejected.push(tag.words),
                None => {}
            }
        }
    }
}

/// For each of `pages` that someone has worked on.
pub(super) fn of(
    db: &Db<'_>,
    book: i64,
    pages: RangeInclusive<usize>,
) -> Result<FxHashMap<usize, Decisions>> {
    let sql = "SELECT part, machine, text, edges FROM revisions JOIN changes ON changes.id = change
        WHERE book = ?1 AND change >= (SELECT imported FROM books WHERE id = ?1)
        AND part IN (SELECT part FROM revisions JOIN changes ON changes.id = change
            WHERE book = ?1 AND part BETWEEN ?2 AND ?3 AND machine = 0 AND arranges = 0)
        ORDER BY part, revisions.id";
    let revisions = db.all(sql, [book, int(*pages.start()), int(*pages.end())], |row| {
        let leaf = Leaf { text: row.get(2)?, surface: None };
        let version = PageVersion { leaf, edges: row.json(3)? };
        Ok(Revision { page: row.size(0)?, machine: row.get(1)?, version })
    })?;
    let (binding, mut all) = (db.binding(book)?, FxHashMap::<usize, Decisions>::default());
    for turn in revisions.chunk_by(|a, b| a.page == b.page && !b.machine) {
        let readings = turn.iter().filter_map(|revision| Reading::of(&revision.version, &binding));
        all.entry(turn[0].page).or_default().note(&readings.collect::<Vec<_>>());
    }
    Ok(all)
}
