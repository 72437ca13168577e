//! The few words that stand for a page in a list of hits.

use tei::ReadingText;

use super::Hit;
use super::syntax::Clause;
use super::words::{Token, tokens};
use crate::db::Db;
use crate::names::sightings;
use crate::text::Excerpt;
use crate::{Book, Result};

/// The words that are shown before and after the first match.
const CONTEXT: (usize, usize) = (12, 26);

impl Db<'_> {
    /// `names` are shown if `clause` matches no words.
    pub(super) fn hit(
        &self,
        book: &Book,
        page: usize,
        clause: Option<&Clause>,
        names: &[i64],
    ) -> Result<Hit> {
        let (title, label) = (book.summary.title.clone(), self.leaflet(book, page)?.label);
        let mut hit = Hit {
            book: book.id.clone(),
            title,
            page,
            label,
            snippet: String::new(),
            marks: Vec::new(),
        };
        let excerpt = Excerpt::load(self, book.key, page..=page)?;
        let document = excerpt.parse()?;
        let reading = ReadingText::of(&document);
        let tokens = tokens(&reading);
        let is_own = |token: &Token| excerpt.page_at(token.offset(&reading)) == page;
        let mut runs = clause.map(|clause| clause.find(&tokens)).unwrap_or_default();
        runs.retain(|run| is_own(&tokens[run.start]));
        if let Some(clause) = clause.filter(|_| runs.is_empty())
            && let Some(find) = self.finds_on_image(book, page, clause)?.into_iter().next()
        {
            let tei::Snippet { before, text, after } = find.snippet;
            hit.snippet = format!("On the image: {before}");
            hit.marks.push(hit.snippet.len()..hit.snippet.len() + text.len());
            hit.snippet.extend([text, after]);
            return Ok(hit);
        }
        if runs.is_empty() {
            for sighting in sightings(&document, &reading) {
                if excerpt.page_at(sighting.source.start) == page
                    && names.contains(&self.key_of_sighting(book.key, &sighting)?)
                {
                    let within = (0..tokens.len())
                        .filter(|&at| sighting.source.contains(&tokens[at].offset(&reading)));
                    runs.extend(within.map(|at| at..at + 1));
                    break;
                }
            }
        }
        // The stretch with the most different words that were asked for.
        let variety = |start: usize| {
            let near = runs.iter().filter(|run| (start..start + CONTEXT.1).contains(&run.start));
            near.map(|run| &tokens[run.start].word).collect::<rustc_hash::FxHashSet<_>>().len()
        };
        let best = runs
            .iter()
            .take(200)
            .map(|run| run.start)
            .min_by_key(|&start| (std::cmp::Reverse(variety(start)), start));
        let Some(anchor) = best.or_else(|| tokens.iter().position(is_own)) else { return Ok(hit) };
        let own =
            tokens[..anchor].iter().rev().take(CONTEXT.0).take_while(|token| is_own(token)).count();
        let shown = anchor - own..tokens.len().min(anchor + CONTEXT.1);
        for at in shown.clone() {
            let (token, text) = (&tokens[at], &reading.passages[tokens[at].passage].text);
            let before = at
                .checked_sub(1)
                .map(|at| &tokens[at])
                .filter(|before| before.passage == token.passage);
            let marked = |at: usize| runs.iter().any(|run| run.contains(&at));
            let mut start = hit.snippet.len();
            match before {
                Some(_) if at == shown.start => hit.snippet.push('…'),
                Some(before) => hit.snippet.push_str(&text[before.range.end..token.range.start]),
                None => hit.snippet.push_str(&text[..token.range.start]),
            }
            if marked(at) {
                let joined = hit.marks.pop_if(|last| last.end == start && before.is_some());
                start = joined.map_or(hit.snippet.len(), |last| last.start);
                hit.marks.push(start..hit.snippet.len() + token.range.len());
            }
            hit.snippet.push_str(&text[token.range.clone()]);
            match tokens.get(at + 1).filter(|next| next.passage == token.passage) {
                Some(_) if at + 1 == shown.end => hit.snippet.push('…'),
                Some(_) => {}
                None => hit.snippet.extend([&text[token.range.end..], " "]),
            }
        }
        hit.snippet.truncate(hit.snippet.trim_end().len());
        Ok(hit)
    }
}
