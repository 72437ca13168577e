//! Finding and replacing across books.

use std::time::{Duration, Instant};

use editing::{Pattern, Replacement};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tei::Pages;
use xml::Document;

use crate::text::{Before, Cause};
use crate::{Actor, Book, Error, Library, Result, Right};

/// A preview reads no further book after this long, and shows so many matches of each and in all.
const PATIENCE: Duration = Duration::from_secs(10);
const SHOWN: [usize; 2] = [20, 300];

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Substitution {
    pub find: String,
    /// With `regex`, `$1` or `${name}` stands for a group.
    pub replace: String,
    pub regex: bool,
    pub any_case: bool,
    pub whole_words: bool,
    /// Only within elements of this name.
    pub element: Option<String>,
    /// In the values of this attribute, and not in the text.
    pub attribute: Option<String>,
    /// Only in the books of this collection.
    pub collection: Option<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Found {
    pub book: String,
    pub page: usize,
    pub before: String,
    pub text: String,
    pub replacement: String,
    pub after: String,
    /// False if markup stands in the way, so that it will be left.
    pub possible: bool,
}

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Finds {
    pub total: usize,
    /// The id and title of each book that has matches, and how many.
    pub books: Vec<(String, String, usize)>,
    /// The first of them.
    pub matches: Vec<Found>,
    /// How many books there was no time to read. The replacement will reach them too.
    pub unread: usize,
}

impl Substitution {
    pub(crate) fn compile(&self) -> Result<Replacement<'_>> {
        fn bare(name: Option<&str>) -> Option<&str> {
            name.map(|own| own.trim_matches(['<', '>', '@', ' '])).filter(|own| !own.is_empty())
        }
        let Self { find, replace, regex, any_case, whole_words, .. } = self;
        let (element, attribute) = (bare(self.element.as_deref()), bare(self.attribute.as_deref()));
        Replacement::new(Pattern {
            find,
            replace,
            regex: *regex,
            any_case: *any_case,
            whole_words: *whole_words,
            element,
            attribute,
        })
        .map_err(Error::Refused)
    }

    pub(crate) fn in_words(&self) -> String {
        format!("“{}” with “{}”", self.find, self.replace)
    }
}

fn apply(replacement: &Replacement<'_>, id: &str, text: &str) -> Result<(String, Vec<Found>)> {
    let document = Document::parse(text).map_err(Error::damaged)?;
    let ((text, matches), pages) = (replacement.apply(&document), Pages::of(&document));
    let found =
        |editing::Match { offset, texts: [before, text, replacement, after], possible }| Found {
            book: id.into(),
            page: pages.at(offset),
            before,
            text,
            replacement,
            after,
            possible,
        };
    Ok((text, matches.into_iter().map(found).collect()))
}

impl Library {
    /// What `substitution` would change in the books `ids`, or with none in all that `actor` leads.
    pub fn preview_replacement(
        &self,
        actor: &Actor,
        ids: &[String],
        substitution: &Substitution,
    ) -> Result<Finds> {
        let books = self
            .db
            .read(|db| db.chosen(actor, ids, substitution.collection.as_deref(), Right::Approve))?;
        let (replacement, deadline, mut finds) =
            (substitution.compile()?, Instant::now() + PATIENCE, Finds::default());
        let search = |book: &Book| {
            let (_, mut found) = apply(
                &replacement,
                &book.id,
                &self.db.read(|db| Before::load(db, book.key))?.unbound.bind(),
            )?;
            let count = found.len();
            found.truncate(SHOWN[0]);
            Ok((count, found))
        };
        for some in books.chunks(8) {
            if Instant::now() > deadline {
                finds.unread += some.len();
                continue;
            }
            for (book, (count, found)) in
                some.iter().zip(some.par_iter().map(search).collect::<Result<Vec<_>>>()?)
            {
                finds.total += count;
                finds.books.extend(
                    (count > 0).then(|| (book.id.clone(), book.summary.title.clone(), count)),
                );
                finds.matches.extend(found.into_iter().take(SHOWN[1] - finds.matches.len()));
            }
        }
        Ok(finds)
    }

    /// Gives every match, also those that were left.
    pub(crate) fn replace(
        &self,
        actor: &Actor,
        id: &str,
        substitution: &Substitution,
        task: i64,
    ) -> Result<Vec<Found>> {
        let (replacement, note) =
            (substitution.compile()?, format!("Replaced {}", substitution.in_words()));
        let cause = Cause { task: Some(task), ..(&*note).into() };
        Ok(self
            .change_book((actor, id), cause, |db, book, before| {
                let old = before.unbound.bind();
                let (text, found) = apply(&replacement, id, &old)?;
                let Some(followed) = self.follow_corrections(db, book, before, &old, &text)? else {
                    return Ok((text, found));
                };
                db.rename_in_annotations(book.key, &followed.replaced)?;
                Ok((followed.text, found))
            })?
            .1)
    }
}
