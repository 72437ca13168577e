//! Cue words, from the files in `gazetteers/words`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// What a word can tell about its neighbours: a set of the sections that list it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cue(u32);

macro_rules! sections {
    ($($bit:literal $name:ident $section:literal,)*) => {
        impl Cue {
            $(pub const $name: Self = Self(1 << $bit);)*
            const SECTIONS: &[(&str, Self)] = &[$(($section, Self::$name)),*];
        }
    };
}

sections! {
    0 TITLE "titles",
    1 SUFFIX "suffixes",
    2 PARTICLE "particles",
    3 SAINT "saints",
    4 FEATURE "place endings",
    5 DISTRICT "district endings",
    6 SITE "site endings",
    7 PLACE_START "place beginnings",
    8 DIRECTION "directions",
    9 BODY "organisation endings",
    10 LOCATIVE "locatives",
    11 JOINT "joints",
    12 ARTICLE "articles",
    13 MONTH "months",
    14 DAY "days",
    15 ORDINAL "ordinal endings",
    16 DAY_NOUN "day nouns",
    17 YEAR "year cues",
    18 QUANTITY "quantity cues",
    19 UNIT "units",
    20 FUNCTION "function words",
    21 FORENAME "forenames",
    22 REGION "regions",
}

impl Cue {
    /// Those of `cues` that end a place's name.
    pub fn endings(cues: Self) -> Self {
        Self(cues.0 & (Self::FEATURE | Self::DISTRICT | Self::SITE).0)
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether the two have a section in common.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Cue {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Listed {
    /// What it is when it has no capital.
    pub lower: Cue,
    pub capital: Cue,
    pub abbreviation: bool,
    /// Which month or day it is.
    pub number: u8,
}

/// Keyed by the folded word.
pub(crate) type Words = FxHashMap<String, Listed>;

pub(crate) fn add(words: &mut Words, word: &str, cue: Cue, number: u8) {
    let listed = words.entry(tei::fold(word.trim_end_matches('.'))).or_default();
    listed.capital = listed.capital | cue;
    if !word.starts_with(char::is_uppercase) {
        listed.lower = listed.lower | cue;
    }
    // "No." and "p." stay apart from their stops, or "no" could not end a sentence.
    listed.abbreviation |= word.ends_with('.') && cue != Cue::QUANTITY;
    if cue.has(Cue::MONTH | Cue::DAY) {
        listed.number = number;
    }
}

/// A language's words, with the English ones, since titles and names cross languages.
pub(crate) struct Language {
    pub tag: &'static str,
    pub words: LazyLock<Words>,
    /// The commonest words, by which a text is known to be in it.
    pub signs: [&'static str; 5],
}

const ENGLISH: &str = include_str!("../../../gazetteers/words/en.txt");
const FRENCH: &str = include_str!("../../../gazetteers/words/fr.txt");
const GERMAN: &str = include_str!("../../../gazetteers/words/de.txt");

pub(crate) static LANGUAGES: [Language; 3] = [
    Language {
        tag: "en",
        words: LazyLock::new(|| read(ENGLISH, [FRENCH, GERMAN])),
        signs: ["the", "of", "and", "to", "was"],
    },
    Language {
        tag: "fr",
        words: LazyLock::new(|| read(FRENCH, [ENGLISH, GERMAN])),
        signs: ["le", "les", "et", "des", "que"],
    },
    Language {
        tag: "de",
        words: LazyLock::new(|| read(GERMAN, [ENGLISH, FRENCH])),
        signs: ["der", "die", "und", "das", "nicht"],
    },
];

fn read(own: &str, others: [&str; 2]) -> Words {
    let borrowed =
        Cue::TITLE | Cue::FORENAME | Cue::PARTICLE | Cue::SAINT | Cue::MONTH | Cue::SUFFIX;
    let mut words = Words::default();
    for (file, is_own) in [(others[0], false), (others[1], false), (own, true)] {
        let (mut cue, mut number) = (Cue::default(), 0u8);
        for line in file.lines().filter(|line| !line.starts_with('#')) {
            if let Some(name) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                let section = Cue::SECTIONS.iter().find(|section| section.0 == name);
                (cue, number) = (section.map(|section| section.1).unwrap_or_default(), 0);
            } else if is_own || cue.has(borrowed) {
                for forms in line.split_whitespace() {
                    number = number.saturating_add(1);
                    forms.split('|').for_each(|word| add(&mut words, word, cue, number));
                }
            }
        }
    }
    words
}
