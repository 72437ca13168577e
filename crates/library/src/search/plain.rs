//! A reader's query, tried on a short text that is not in the index, such as a record.

use super::syntax::{Clause, Pattern};
use super::words::{Token, words};

/// The words of `text`, folded as search folds them.
pub(crate) fn folded_words(text: &str) -> impl Iterator<Item = String> {
    words(text).map(|(_, word)| word)
}

pub(crate) struct PlainQuery(Clause);

impl PlainQuery {
    /// `None` if `text` has no words.
    pub fn parse(text: &str, tolerant: bool) -> Option<Self> {
        // A pasted title may be too long for a query. Then all its words are looked for.
        let all_words = |_| {
            let phrases = folded_words(text).map(|word| Clause::Phrase(vec![Pattern::Word(word)]));
            Some(phrases.collect::<Vec<_>>()).filter(|all| !all.is_empty()).map(Clause::All)
        };
        Clause::parse(text, tolerant).unwrap_or_else(all_words).map(Self)
    }

    pub fn matches(&self, text: &str) -> bool {
        let tokens = words(text).map(|(range, word)| Token { word, passage: 0, range });
        self.0.holds_of(&tokens.collect::<Vec<_>>())
    }

    /// Beginnings of words that every matching text has.
    pub fn required_prefixes(&self) -> Vec<&str> {
        required_prefixes(&self.0)
    }
}

fn required_prefixes(clause: &Clause) -> Vec<&str> {
    match clause {
        Clause::Phrase(patterns) => patterns
            .iter()
            .filter_map(|pattern| match pattern {
                Pattern::Word(word) | Pattern::Prefix(word) => Some(word.as_str()),
                Pattern::Near { .. } => None,
            })
            .collect(),
        Clause::All(clauses) => clauses.iter().flat_map(required_prefixes).collect(),
        Clause::Any(_) | Clause::Not(_) => Vec::new(),
    }
}
