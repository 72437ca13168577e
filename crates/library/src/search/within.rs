//! Every match in a book, with its place on the image.

use publish::iiif::Find;
use tei::{ReadingText, Rect, Snippet};

use super::syntax::Clause;
use super::words::{Token, tokens, words};
use crate::db::Db;
use crate::text::Excerpt;
use crate::{Actor, Book, Library, Result, Right, Search};

/// Pages to a stretch.
const STRETCH: usize = 100;

impl Db<'_> {
    /// The first match in each of the page's annotations.
    pub(super) fn finds_on_image(
        &self,
        book: &Book,
        page: usize,
        clause: &Clause,
    ) -> Result<Vec<Find>> {
        let find = |annotation: publish::Annotation| {
            let text = annotation.text();
            let tokens: Vec<_> =
                words(&text).map(|(range, word)| Token { word, passage: 0, range }).collect();
            let run = clause.find(&tokens).into_iter().next()?;
            let snippet = Snippet::around(
                &text,
                tokens[run.start].range.start..tokens[run.end - 1].range.end,
            );
            let rect = Rect::from(annotation.shape.bounds().map(|side| side as i32));
            Some(Find {
                page,
                parts: vec![(snippet.text.clone(), Some(rect))],
                snippet,
                is_comment: true,
            })
        };
        Ok(self.annotations(book.key, page..=page)?.into_iter().filter_map(find).collect())
    }

    fn finds_in_text(&self, book: &Book, page: usize, clause: &Clause) -> Result<Vec<Find>> {
        let excerpt = Excerpt::load(self, book.key, page..=page)?;
        let (document, window) = (excerpt.parse()?, excerpt.bytes_of(page));
        let (reading, mut printed) =
            (ReadingText::of(&document), tei::printed_words(document.root()));
        printed.retain(|word| window.contains(&word.source.start));
        let (tokens, boxed) = (tokens(&reading), self.words(book.key, page)?);
        let find = |run: std::ops::Range<usize>| {
            let first =
                tokens.get(run.start).filter(|first| window.contains(&first.offset(&reading)))?;
            let range = first.range.start
                ..tokens[run]
                    .iter()
                    .take_while(|token| token.passage == first.passage)
                    .last()?
                    .range
                    .end;
            let passage = &reading.passages[first.passage];
            let sources: Vec<_> = passage.sources(range.clone()).collect();
            let is_found = |word: &tei::Printed| {
                sources
                    .iter()
                    .any(|source| source.start < word.source.end && word.source.start < source.end)
            };
            let found: Vec<_> =
                printed.iter().zip(&boxed).filter(|(word, _)| is_found(word)).collect();
            let line = |line: &[(&tei::Printed, &tei::Word)]| {
                (
                    line.iter().map(|(_, word)| &*word.text).collect::<Vec<_>>().join(" "),
                    Rect::around(line.iter().map(|(_, word)| word.rect)),
                )
            };
            let (snippet, mut parts) = (
                Snippet::around(&passage.text, range),
                Vec::from_iter(found.chunk_by(|a, b| a.0.line == b.0.line).map(line)),
            );
            if parts.len() <= 1 {
                parts = vec![(snippet.text.clone(), parts.pop().and_then(|part| part.1))];
            }
            Some(Find { page, snippet, parts, is_comment: false })
        };
        Ok(clause.find(&tokens).into_iter().filter_map(find).collect())
    }
}

impl Library {
    /// The matches in a stretch of the pages that have any, and how many stretches there are.
    pub fn finds(
        &self,
        actor: &Actor,
        id: &str,
        query: &str,
        stretch: usize,
    ) -> Result<(Vec<Find>, usize)> {
        let offset = stretch.saturating_sub(1).saturating_mul(STRETCH);
        let results = self.search(
            actor,
            &Search {
                text: query.into(),
                book: Some(id.into()),
                offset,
                limit: STRETCH,
                ..Search::default()
            },
        )?;
        let Some(clause) = Clause::parse(query, false)? else { return Ok((Vec::new(), 0)) };
        self.db.read(|db| {
            let (book, mut finds) = (db.book(actor, id, Right::Read)?, Vec::new());
            for hit in results.hits.iter().filter(|hit| hit.page <= book.pages) {
                finds.extend(db.finds_in_text(&book, hit.page, &clause)?);
                finds.extend(db.finds_on_image(&book, hit.page, &clause)?);
            }
            Ok((finds, results.total.div_ceil(STRETCH)))
        })
    }
}
