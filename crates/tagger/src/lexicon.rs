//! What is known of an English word or name before any book is read.

use std::sync::LazyLock;

static FACTS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/lexicon.bin"));
static WORDS: LazyLock<Option<fst::Map<&[u8]>>> = LazyLock::new(|| {
    fst::Map::new(&include_bytes!(concat!(env!("OUT_DIR"), "/lexicon.fst"))[..]).ok()
});

/// Each fact is 0 if the word has none of that sort. `gazetteers/README.md` explains the numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Known {
    /// Its part of speech as a common word.
    pub part: u8,
    pub sense: u8,
    /// How often it is used as a common word.
    pub usage: u8,
    /// What sort of proper name WordNet takes it for.
    pub proper: u8,
    pub forename: u8,
    pub surname: u8,
    /// How large a place it names.
    pub place: u8,
    /// Whether a name of several words begins with it.
    pub begins: bool,
}

impl Known {
    pub const NOUN: u8 = 1;
    /// The `place` of a region's abbreviation. Only a country or a region has a higher one.
    pub const SHORT_AREA: u8 = 6;

    /// `key` is folded, with single spaces.
    pub fn exactly(key: &str) -> Option<Self> {
        let number = WORDS.as_ref()?.get(key)?;
        let &[part, sense, usage, proper, forename, surname, place, begins] =
            FACTS.as_chunks().0.get(number as usize)?;
        Some(Self { part, sense, usage, proper, forename, surname, place, begins: begins > 0 })
    }

    /// Also knows a word whose long s was read as f.
    pub fn of(word: &str) -> Self {
        let last = word.len().saturating_sub(1);
        let places = || word.match_indices('f').map(|(at, _)| at).filter(move |&at| at < last);
        let singly =
            || places().find_map(|at| Self::exactly(&[&word[..at], "s", &word[at + 1..]].concat()));
        let all = || places().nth(1).and_then(|_| Self::exactly(&word.replace('f', "s")));
        Self::exactly(word).or_else(singly).or_else(all).unwrap_or_default()
    }
}
