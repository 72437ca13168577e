//! Finds the people, places, organisations and dates in a text, and links them to a register.
//!
//! What is found depends on the reading text alone, never on tags that Rubrica made, so tagging
//! twice equals tagging once.

pub mod jsonl;

mod corrections;
mod dates;
mod document;
mod lexicon;
mod lists;
mod model;
mod names;
mod people;
mod places;
mod relinking;
mod rules;
mod score;
mod spelling;
mod tagged;
mod tokens;
mod words;
mod world;

use std::ops::Range;
use std::sync::Arc;

use tei::{Entry, NameKind};

pub use corrections::{Corrections, Followed};
pub use lists::{Gazetteer, ListError, Listing, Verdict};
pub use model::{Label, Lesson, Model, noised};
pub use places::Home;
pub use score::{Score, Tally};

use lists::Matcher;
use tokens::Sentences;

/// How sure the tagger is, as TEI's `cert` says it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Low,
    Medium,
    High,
}

impl Certainty {
    pub fn key(self) -> &'static str {
        ["low", "medium", "high"][self as usize]
    }
}

/// A name or date in a text.
#[derive(Clone, Debug)]
pub struct Mention {
    /// Which of the passages it is in.
    pub passage: usize,
    pub range: Range<usize>,
    pub kind: NameKind,
    pub certainty: Certainty,
    /// Elements for its parts, such as `surname`, in order.
    pub parts: Vec<(&'static str, Range<usize>)>,
    /// The attributes that give a date's value.
    pub value: Vec<(&'static str, String)>,
    /// Its place among [`Found::entries`].
    pub entry: Option<usize>,
}

/// The mentions in a text, in order and not overlapping, and whom or what they mean.
#[derive(Debug, Default)]
pub struct Found {
    pub mentions: Vec<Mention>,
    pub entries: Vec<Entry>,
}

/// A copy shares the gazetteers and the model.
#[derive(Clone, Debug)]
pub struct Tagger {
    lists: Arc<Matcher>,
    pub model: Arc<Model>,
    /// How likely a name must be to be tagged, from 0 to 1. Raising it trades recall for precision.
    pub threshold: f32,
    /// Where the books are mostly about.
    pub home: Option<Home>,
}

impl Default for Tagger {
    fn default() -> Self {
        Self {
            lists: Arc::default(),
            model: Arc::default(),
            threshold: Self::THRESHOLD,
            home: None,
        }
    }
}

impl Tagger {
    pub const THRESHOLD: f32 = 0.45;

    pub fn new(gazetteer: Gazetteer) -> Result<Self, aho_corasick::BuildError> {
        Ok(Self { lists: Matcher::new(gazetteer)?.into(), ..Self::default() })
    }

    /// The entries of the project's gazetteers.
    pub fn listings(&self) -> &[Listing] {
        &self.lists.all
    }

    /// Up to `limit` of the built-in places whose name begins with `start`, the likeliest first.
    pub fn world(start: &str, limit: usize) -> Vec<Listing> {
        world::beginning(start, limit).into_iter().map(world::Place::listing).collect()
    }

    /// Reads `passages` as one book: a name that is clear in one helps to find it in the others.
    pub fn find(&self, passages: &[&str]) -> Found {
        let text = Sentences::read(passages, &self.lists.cues);
        let spans = names::find(&text, self);
        let mut found = Found::default();
        found.mentions.extend(spans.iter().map(|span| span.mention(&text)));
        people::link(&spans, &text, &self.lists, &mut found);
        places::link(&spans, &text, self, &mut found);
        found
    }
}
