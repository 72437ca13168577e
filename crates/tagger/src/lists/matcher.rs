//! Matching a gazetteer against text.
//!
//! Names and text are both written as their folded tokens, with a space on each side. A match is
//! then always of whole words, whatever their case, accents, stops and spacing.

use std::ops::Range;

use aho_corasick::{AhoCorasick, AhoCorasickKind, BuildError};
use rustc_hash::FxHashMap;
use tei::NameKind;

use super::{Gazetteer, Listing, Verdict};
use crate::tokens::{self, Sentences, Shape};
use crate::words::Words;

/// The index of a listing, and whether it writes a name with a capital.
type Bearer = (u32, bool);

#[derive(Debug, Default)]
pub(crate) struct Matcher {
    pub all: Vec<Listing>,
    pub cues: Words,
    automaton: Option<AhoCorasick>,
    /// For each pattern, the listings that have it.
    bearers: Vec<Vec<Bearer>>,
}

fn push_word(key: &mut String, word: &str) {
    key.extend([" ", crate::spelling::short(word)]);
}

impl Matcher {
    pub fn new(Gazetteer { listings, cues, .. }: Gazetteer) -> Result<Self, BuildError> {
        let mut patterns: FxHashMap<String, usize> = FxHashMap::default();
        let mut bearers: Vec<Vec<Bearer>> = Vec::new();
        for (listing, index) in listings.iter().zip(0..) {
            for name in [&listing.entry.name].into_iter().chain(&listing.entry.variants) {
                let mut key = String::new();
                let words =
                    tokens::split(name).map(|range| &name[range]).filter(|&word| word != ".");
                words.for_each(|word| push_word(&mut key, &tokens::fold(word)));
                if key.contains(char::is_alphabetic) {
                    let pattern = *patterns.entry(key + " ").or_insert(bearers.len());
                    bearers.resize_with(bearers.len().max(pattern + 1), Vec::new);
                    let new = bearers[pattern].last().is_none_or(|last| last.0 != index);
                    bearers[pattern]
                        .extend(new.then(|| (index, name.starts_with(char::is_uppercase))));
                }
            }
        }
        let mut patterns: Vec<_> = patterns.into_iter().collect();
        patterns.sort_unstable_by_key(|&(_, index)| index);
        let build = || {
            AhoCorasick::builder()
                .kind(Some(AhoCorasickKind::ContiguousNFA))
                .build(patterns.iter().map(|p| &p.0))
        };
        let automaton = (!patterns.is_empty()).then(build).transpose()?;
        Ok(Self { all: listings, cues, automaton, bearers })
    }

    /// Every match within `tokens`, with the listings of its name.
    fn matches(
        &self,
        text: &Sentences<'_>,
        tokens: Range<usize>,
    ) -> Vec<(Range<usize>, &[Bearer])> {
        let Some(automaton) = &self.automaton else { return Vec::new() };
        let (mut key, mut starts) = (String::new(), Vec::new());
        for index in tokens.clone() {
            starts.push(key.len());
            push_word(&mut key, text.word(index));
        }
        key.push(' ');
        let token_at =
            |offset: usize| tokens.start + starts.partition_point(|&start| start < offset);
        let found = automaton.find_overlapping_iter(&key);
        found
            .map(|m| (token_at(m.start())..token_at(m.end() - 1), &self.bearers[m.pattern()][..]))
            .collect()
    }

    /// The matches that are written as names. A name listed as two kinds gives a match for each.
    pub fn find(&self, text: &Sentences<'_>) -> Vec<(Range<usize>, NameKind, Option<Verdict>)> {
        let mut found = Vec::new();
        for (tokens, bearers) in self.matches(text, 0..text.tokens.len()) {
            let lower = text.tokens[tokens.start].shape == Shape::Lower;
            let fitting = bearers.iter().filter(|(_, capital)| !(lower && *capital)).take(8);
            found.extend(
                fitting
                    .map(|&(index, _)| &self.all[index as usize])
                    .map(|own| (tokens.clone(), own.entry.kind, own.verdict)),
            );
        }
        found.dedup();
        found
    }

    /// The listings of `kind` whose name is exactly `tokens`.
    pub fn listings(
        &self,
        text: &Sentences<'_>,
        tokens: &Range<usize>,
        kind: NameKind,
    ) -> Vec<&Listing> {
        let whole =
            self.matches(text, tokens.clone()).into_iter().filter(|found| found.0 == *tokens);
        let listings = whole.flat_map(|found| found.1).map(|&(index, _)| &self.all[index as usize]);
        listings
            .filter(|listing| listing.entry.kind == kind && listing.verdict != Some(Verdict::Never))
            .collect()
    }
}
