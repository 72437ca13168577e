//! Asking the index.

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::columnar::Column;
use tantivy::query::{
    AllQuery, BooleanQuery, ConstScoreQuery, FuzzyTermQuery, Occur, PhraseQuery, Query,
    RegexPhraseQuery, TermQuery, TermSetQuery,
};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocId, Score, Searcher, SegmentOrdinal, SegmentReader, TantivyError, Term};

use super::documents::{FIELDS, SIDES, unpack};
use super::syntax::{Clause, Pattern};
use crate::{Book, Error, Result};

/// How many spellings of one word a tolerant phrase tries.
const MOST_SPELLINGS: usize = 40;

/// All the pages that match.
#[derive(Default)]
pub(super) struct Matches {
    /// Each with its book and number.
    pub pages: Vec<(Score, (i64, usize))>,
    /// The same, as the documents of each segment.
    pub documents: Vec<Vec<DocId>>,
}

/// The pages of `books` that match `clause` and have all of `names`. Other books' pages are shut
/// out by the query itself, so they can reach no count.
pub(super) fn run(
    searcher: &Searcher,
    clause: Option<&Clause>,
    books: &[&Book],
    names: &[i64],
) -> Result<Matches> {
    let filter = |query: Box<dyn Query>| {
        (Occur::Must, Box::new(ConstScoreQuery::new(query, 0.0)) as Box<dyn Query>)
    };
    let books = books.iter().map(|book| Term::from_field_i64(FIELDS.book, book.key));
    let mut parts = vec![filter(Box::new(TermSetQuery::new(books)))];
    let name = |&key: &i64| {
        TermQuery::new(Term::from_field_i64(FIELDS.names, key), IndexRecordOption::Basic)
    };
    parts.extend(names.iter().map(|key| filter(Box::new(name(key)))));
    parts.extend(
        clause.map(|clause| build(searcher, clause)).transpose()?.map(|query| (Occur::Must, query)),
    );
    searcher.search(&BooleanQuery::new(parts), &Gather).map_err(|error| match error {
        TantivyError::InvalidArgument(_) => Error::Refused(
            "too many words begin like that; give more letters before the star".into(),
        ),
        other => other.into(),
    })
}

fn build(searcher: &Searcher, clause: &Clause) -> Result<Box<dyn Query>> {
    Ok(match clause {
        Clause::Phrase(patterns) => match &patterns[..] {
            [pattern] => word(pattern),
            _ => phrase(searcher, patterns)?,
        },
        Clause::Any(clauses) => Box::new(BooleanQuery::union(
            clauses.iter().map(|own| build(searcher, own)).collect::<Result<_>>()?,
        )),
        Clause::All(clauses) => all(searcher, clauses)?,
        Clause::Not(_) => all(searcher, std::slice::from_ref(clause))?,
    })
}

fn all(searcher: &Searcher, clauses: &[Clause]) -> Result<Box<dyn Query>> {
    let part = |clause: &Clause| match clause {
        Clause::Not(inner) => Ok((Occur::MustNot, build(searcher, inner)?)),
        _ => Ok((Occur::Must, build(searcher, clause)?)),
    };
    let mut parts = clauses.iter().map(part).collect::<Result<Vec<_>>>()?;
    if parts.iter().all(|(occur, _)| *occur == Occur::MustNot) {
        parts.push((Occur::Must, Box::new(AllQuery)));
    }
    Ok(Box::new(BooleanQuery::new(parts)))
}

fn term(word: &str) -> Term {
    Term::from_field_text(FIELDS.text, word)
}

fn word(pattern: &Pattern) -> Box<dyn Query> {
    let exact = |word: &str| Box::new(TermQuery::new(term(word), IndexRecordOption::WithFreqs));
    match pattern {
        Pattern::Word(word) => exact(word),
        Pattern::Prefix(prefix) => Box::new(FuzzyTermQuery::new_prefix(term(prefix), 0, false)),
        // The word itself scores in all three, and so comes first.
        Pattern::Near { word, edits, misread } => Box::new(BooleanQuery::union(vec![
            exact(word),
            Box::new(FuzzyTermQuery::new(term(word), *edits, false)),
            Box::new(TermSetQuery::new(misread.iter().chain([word]).map(|own| term(own)))),
        ])),
    }
}

/// `pattern` as a regular expression. Words hold only letters and figures, so nothing needs escaping.
fn expression(searcher: &Searcher, pattern: &Pattern) -> Result<String> {
    let (word, edits, misread) = match pattern {
        Pattern::Word(word) => return Ok(word.clone()),
        Pattern::Prefix(prefix) => return Ok(format!("{prefix}.*")),
        Pattern::Near { word, edits, misread } => (word, *edits, misread),
    };
    let (automaton, mut near) =
        (FuzzyTermQuery::new(term(word), edits, false).automaton()?, Vec::new());
    for segment in searcher.segment_readers() {
        let index = segment.inverted_index(FIELDS.text)?;
        let mut found =
            index.terms().search(&automaton).into_stream().map_err(TantivyError::from)?;
        while found.advance() {
            near.push(String::from_utf8_lossy(found.key()).into_owned());
        }
    }
    near.extend(
        misread
            .iter()
            .filter(|own| searcher.doc_freq(&term(own)).is_ok_and(|pages| pages > 0))
            .cloned(),
    );
    near.push(word.clone());
    near.sort_by_cached_key(|own| {
        (own != word, !misread.contains(own), strsim::levenshtein(word, own), own.clone())
    });
    near.dedup();
    // The automaton made from the expression has room for only so many letters.
    near.truncate(MOST_SPELLINGS.min(600 / word.len()));
    Ok(format!("({})", near.join("|")))
}

fn phrase(searcher: &Searcher, patterns: &[Pattern]) -> Result<Box<dyn Query>> {
    let words =
        patterns.iter().map(|pattern| expression(searcher, pattern)).collect::<Result<Vec<_>>>()?;
    let plain = patterns.iter().all(|pattern| matches!(pattern, Pattern::Word(_)));
    let query = |field: Field, words: Vec<String>| -> Box<dyn Query> {
        match plain {
            true => Box::new(PhraseQuery::new(
                words.iter().map(|own| Term::from_field_text(field, own)).collect(),
            )),
            false => Box::new(RegexPhraseQuery::new(field, words)),
        }
    };
    let across = |cut: usize| {
        let marked = words
            .iter()
            .enumerate()
            .map(|(index, own)| [SIDES[usize::from(index >= cut)], own].concat());
        query(FIELDS.seam, marked.collect())
    };
    let mut places: Vec<_> = (1..words.len()).map(across).collect();
    places.push(query(FIELDS.text, words));
    Ok(Box::new(BooleanQuery::union(places)))
}

struct Gather;

struct GatherSegment {
    numbers: Column<u64>,
    documents: Vec<DocId>,
    scores: Vec<Score>,
}

impl Collector for Gather {
    type Fruit = Matches;
    type Child = GatherSegment;

    fn for_segment(
        &self,
        _: SegmentOrdinal,
        segment: &SegmentReader,
    ) -> tantivy::Result<GatherSegment> {
        Ok(GatherSegment {
            numbers: segment.fast_fields().u64("page")?,
            documents: Vec::new(),
            scores: Vec::new(),
        })
    }

    fn requires_scoring(&self) -> bool {
        true
    }

    /// The segments come in their order.
    fn merge_fruits(&self, segments: Vec<GatherSegment>) -> tantivy::Result<Matches> {
        let mut matches = Matches::default();
        for GatherSegment { numbers, documents, scores } in segments {
            let page = |(&document, score)| Some((score, unpack(numbers.first(document)?)));
            matches.pages.extend(documents.iter().zip(scores).filter_map(page));
            matches.documents.push(documents);
        }
        Ok(matches)
    }
}

impl SegmentCollector for GatherSegment {
    type Fruit = Self;

    fn collect(&mut self, document: DocId, score: Score) {
        self.documents.push(document);
        self.scores.push(score);
    }

    fn harvest(self) -> Self {
        self
    }
}
