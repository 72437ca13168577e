//! Searching the text of the books that someone may read.

mod documents;
mod facets;
mod index;
mod plain;
mod query;
mod snippet;
mod syntax;
mod tally;
mod within;
mod words;

pub use facets::{Choice, Facet};
pub(crate) use index::Index;
pub(crate) use plain::{PlainQuery, folded_words};

use std::ops::Range;
use std::time::Duration;

use serde::Serialize;
use tei::ReadingText;

use crate::names::NameView;
use crate::{Actor, Book, Error, Library, Result, Right};
use syntax::Clause;
use words::{Token, tokens, words};

/// How long a search waits for the index to take in the latest changes.
const PATIENCE: Duration = Duration::from_secs(3);
const MOST_HITS: usize = 100;
const MOST_FILTERS: usize = 20;
/// A key that no name has.
const UNKNOWN_NAME: i64 = -1;

#[derive(Clone, Debug, Default)]
pub struct Search {
    pub text: String,
    /// Whether to find words that the OCR got slightly wrong.
    pub tolerant: bool,
    /// Search this book only, and give the hits in page order.
    pub book: Option<String>,
    pub filters: Vec<(Facet, String)>,
    pub facets: bool,
    /// Give only the best page of each book, and the books that were added last first.
    pub latest: bool,
    pub offset: usize,
    pub limit: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Hit {
    pub book: String,
    pub title: String,
    pub page: usize,
    pub label: Option<String>,
    pub snippet: String,
    /// The matches in the snippet, as ranges of UTF-8 bytes.
    pub marks: Vec<Range<usize>>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Results {
    /// How many pages match.
    pub total: usize,
    pub hits: Vec<Hit>,
    /// The books whose title, author or subject matches.
    pub books: Vec<Book>,
    pub facets: Vec<Choice>,
    /// False while the index is still taking in an import.
    pub complete: bool,
}

/// The source bytes of what `query` looks for in `reading`.
pub(crate) fn marks(query: &str, tolerant: bool, reading: &ReadingText) -> Vec<Range<usize>> {
    let Ok(Some(clause)) = Clause::parse(query, tolerant) else { return Vec::new() };
    let (tokens, mut marks) = (tokens(reading), Vec::new());
    for run in clause.find(&tokens) {
        for part in tokens[run].chunk_by(|a, b| a.passage == b.passage) {
            let range = part[0].range.start..part[part.len() - 1].range.end;
            marks.extend(reading.passages[part[0].passage].sources(range));
        }
    }
    marks
}

fn describes(clause: &Clause, book: &Book) -> bool {
    let summary = &book.summary;
    let texts = [&summary.title]
        .into_iter()
        .chain(&summary.subtitle)
        .chain(&summary.authors)
        .chain(&summary.subjects);
    let tokens: Vec<_> = texts
        .flat_map(|text| words(text))
        .map(|(range, word)| Token { word, passage: 0, range })
        .collect();
    clause.holds_of(&tokens) && !clause.find(&tokens).is_empty()
}

impl Library {
    pub fn search(&self, actor: &Actor, search: &Search) -> Result<Results> {
        let clause = Clause::parse(&search.text, search.tolerant)?;
        if search.filters.len() > MOST_FILTERS {
            return Err(Error::Refused(format!(
                "a search may have at most {MOST_FILTERS} filters"
            )));
        }
        let (searcher, complete) = self.index.searcher(&self.db, PATIENCE)?;
        self.db.read(|db| {
            let mut books = match &search.book {
                Some(id) => vec![db.book(actor, id, Right::Read)?],
                None => db.books(actor, Right::List)?,
            };
            let mut collections = db.collections(&books)?;
            collections.retain(|collection| !collection.books.is_empty());
            let admitted = |book: &Book| {
                search.filters.iter().all(|(facet, value)| facet.admits(value, book, &collections))
            };
            let mut results = Results { complete, ..Results::default() };
            let described =
                |book: &&Book| clause.as_ref().is_some_and(|clause| describes(clause, book));
            if search.book.is_none() && search.offset == 0 {
                results.books = books
                    .iter()
                    .filter(|book| admitted(book))
                    .filter(described)
                    .take(MOST_HITS)
                    .cloned()
                    .collect();
            }
            let Some(searcher) =
                searcher.filter(|_| clause.is_some() || !search.filters.is_empty())
            else {
                return Ok(results);
            };

            books.retain(|book| book.right >= Right::Read);
            let names = search.filters.iter().filter(|(facet, _)| facet.kind().is_some());
            let view = NameView::new(db, actor);
            let key = |id: &str| Ok(view.find(id)?.map_or(UNKNOWN_NAME, |found| found.key));
            let names = names.map(|(_, id)| key(id)).collect::<Result<Vec<_>>>()?;
            let scope: Vec<_> = books.iter().filter(|book| admitted(book)).collect();
            let mut matches = query::run(&searcher, clause.as_ref(), &scope, &names)?;
            results.total = matches.pages.len();
            if search.facets {
                let common =
                    self.index.tally.commonest(&searcher, &matches.documents, facets::SHOWN)?;
                results.facets = facets::choices(
                    &view,
                    (&books, &collections),
                    (&matches, &common),
                    &search.filters,
                )?;
            }
            if search.latest {
                matches.pages.sort_by(|a, b| {
                    b.1.0.abs().cmp(&a.1.0.abs()).then(b.0.total_cmp(&a.0)).then(a.1.cmp(&b.1))
                });
                matches.pages.dedup_by_key(|(_, (book, _))| *book);
                matches
                    .pages
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(found, place)| found.0 = -(place as f32));
            }
            let ranked = search.book.is_none();
            let order = |a: &(f32, _), b: &(f32, (i64, usize))| {
                if ranked {
                    b.0.total_cmp(&a.0).then(b.1.cmp(&a.1).reverse())
                } else {
                    b.1.cmp(&a.1).reverse()
                }
            };
            let end = search.offset.saturating_add(search.limit.min(MOST_HITS));
            if end < results.total {
                matches.pages.select_nth_unstable_by(end, order);
                matches.pages.truncate(end);
            }
            matches.pages.sort_unstable_by(order);
            for &(_, (key, page)) in matches.pages.iter().skip(search.offset) {
                // The index can be a moment behind a book that was replaced by a shorter one.
                if let Some(book) = scope.iter().find(|book| book.key == key && page <= book.pages)
                {
                    results.hits.push(db.hit(book, page, clause.as_ref(), &names)?);
                }
            }
            Ok(results)
        })
    }
}
