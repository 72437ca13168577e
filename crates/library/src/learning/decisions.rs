//! What people have decided about a book's tags, read from its history. A rejection leaves no trace in
//! the TEI: it is a tag that the machine wrote and that a person's later version lacks.

use rustc_hash::FxHashMap;
use tei::fragment::{Binding, Leaf};
use tei::{ReadingText, UNCHECKED};
use xml::Document;

use crate::db::Db;
use crate::{Error, Result};

/// For a page that someone has worked on.
#[derive(Debug, Default)]
pub(super) struct Decisions {
    /// The markup of the unchecked tags that they changed without confirming them.
    pub altered: Vec<String>,
    /// The words of the tags that were taken away.
    pub rejected: Vec<String>,
}

impl Decisions {
    /// Whether `words` are, hold or are part of something rejected.
    pub fn forbid(&self, words: &str) -> bool {
        let holds = |whole: &str, part: &str| format!(" {whole} ").contains(&format!(" {part} "));
        self.rejected.iter().any(|own| holds(own, words) || holds(words, own))
    }
}

struct Version {
    page: usize,
    machine: bool,
    leaf: Leaf,
    edges: tei::fragment::Edges,
}

struct Tag {
    words: String,
    markup: String,
    unchecked: bool,
}

impl Version {
    fn names(&self, binding: &Binding) -> Result<Vec<Tag>> {
        let (text, _) = binding.excerpt(self.page, &[(&self.leaf, &self.edges)]);
        let document = Document::parse(&text).map_err(Error::damaged)?;
        let mut names = Vec::new();
        for passage in ReadingText::of(&document).passages {
            for (id, range) in passage.names {
                let (node, words) = (document.node(id), passage.text[range].to_owned());
                names.push(Tag {
                    words,
                    markup: node.source().into(),
                    unchecked: node.attribute("resp") == Some(UNCHECKED),
                });
            }
        }
        Ok(names)
    }
}

pub(super) fn of(db: &Db<'_>, book: i64) -> Result<FxHashMap<usize, Decisions>> {
    let sql = "SELECT part, machine, text, edges FROM revisions JOIN changes ON changes.id = change
        WHERE book = ?1 AND part > 0 AND change >= (SELECT imported FROM books WHERE id = ?1)
        AND part IN (SELECT part FROM revisions JOIN changes ON changes.id = change WHERE book = ?1 AND machine = 0)
        ORDER BY part, revisions.id";
    let versions = db.all(sql, [book], |row| {
        Ok(Version {
            page: row.size(0)?,
            machine: row.get(1)?,
            leaf: Leaf { text: row.get(2)?, surface: None },
            edges: row.json(3)?,
        })
    })?;
    let (binding, mut all) = (db.binding(book)?, FxHashMap::<usize, Decisions>::default());
    // Each turn is one version of the machine's, and what people then made of it.
    for turn in versions.chunk_by(|a, b| a.page == b.page && !b.machine) {
        let (first, last) = (&turn[0], &turn[turn.len() - 1]);
        let own = all.entry(first.page).or_default();
        let (mut proposed, mut kept) = (first.names(&binding)?, last.names(&binding)?);
        proposed.retain(|tag| tag.unchecked);
        let is_new =
            |tag: &&Tag| tag.unchecked && proposed.iter().all(|own| own.markup != tag.markup);
        own.altered.extend(kept.iter().filter(is_new).map(|tag| tag.markup.clone()));
        for tag in proposed {
            match kept.iter().position(|own| own.words == tag.words) {
                Some(index) => _ = kept.swap_remove(index),
                None => own.rejected.push(tag.words),
            }
        }
    }
    Ok(all)
}
