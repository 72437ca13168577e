//! What is worked out from the text of pages and kept, so that lists need not read the text.

use serde::{Deserialize, Serialize};
use tei::fragment::{Binding, Edges, Leaf, Outline};
use tei::{Pages, UNCHECKED, html};
use xml::{Document, Node};

use super::Excerpt;
use crate::db::{Db, Json, int};
use crate::names::{self, Sighting};
use crate::{Error, Result};

/// A line of the table of contents.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub title: String,
    /// How many divisions enclose its own.
    pub depth: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Facts {
    page: usize,
    label: Option<String>,
    unchecked: usize,
    headings: Vec<Heading>,
    names: Vec<Sighting>,
}

impl Heading {
    /// The headings of `document`, each with its division and its first `head`.
    pub fn all<'d>(document: &'d Document<'d>) -> Vec<(Self, Node<'d>, Node<'d>)> {
        let heading = |chapter: html::Chapter| {
            let division = document.node(chapter.node);
            let depth =
                division.ancestors().skip(1).filter(|&outer| html::is_division(outer)).count();
            Some((Self { title: chapter.title, depth }, division, division.find("head")?))
        };
        html::contents(document.root(), &Pages::default()).into_iter().filter_map(heading).collect()
    }
}

impl Facts {
    /// For each page that `excerpt` was asked for.
    pub fn of(excerpt: &Excerpt) -> Result<Vec<Self>> {
        let document = excerpt.parse()?;
        let mut facts: Vec<_> =
            excerpt.pages.clone().map(|page| Self { page, ..Self::default() }).collect();
        for (own, pb) in facts.iter_mut().zip(excerpt.breaks(&document).breaks) {
            own.label = pb.label;
        }
        for node in document.root().descendants() {
            if node.attribute("resp") == Some(UNCHECKED)
                && node.attribute("prev").is_none()
                && let Some(slot) = excerpt.slot_at(node.span().start)
            {
                facts[slot].unchecked += 1;
            }
        }
        for (heading, _, head) in Heading::all(&document) {
            if let Some(slot) = excerpt.slot_at(head.span().start) {
                facts[slot].headings.push(heading);
            }
        }
        for sighting in names::sightings(&document, &tei::ReadingText::of(&document)) {
            if let Some(slot) = excerpt.slot_at(sighting.source.start) {
                facts[slot].names.push(sighting);
            }
        }
        Ok(facts)
    }

    pub fn store(all: &[Self], db: &Db<'_>, book: i64) -> Result<()> {
        for own in all {
            let sql = "UPDATE pages SET label = ?3, unchecked = ?4, headings = ?5 WHERE book = ?1 AND number = ?2";
            db.run(
                sql,
                (book, int(own.page), &own.label, int(own.unchecked), Json(&own.headings)),
            )?;
        }
        let pages = all.iter().map(|facts| facts.page);
        let drawn =
            db.drawn_names(book, pages.clone().min().unwrap_or(1)..=pages.max().unwrap_or(0))?;
        let on =
            |page: usize| drawn.iter().filter(move |drawn| drawn.0 == page).map(|drawn| &drawn.1);
        db.record_names(
            book,
            all.iter().map(|facts| (facts.page, facts.names.iter().chain(on(facts.page)))),
        )
    }
}

pub(super) fn outline(
    binding: &Binding,
    page: usize,
    (leaf, edges): (&Leaf, &Edges),
) -> Result<Outline> {
    let (text, _) = binding.excerpt(page, &[(leaf, edges)]);
    Ok(Outline::of(Document::parse(&text).map_err(Error::damaged)?.root(), edges))
}
