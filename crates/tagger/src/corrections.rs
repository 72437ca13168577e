//! Corrected words. A date's value and a name's link were read from the words, and must follow them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::{NameKind, ReadingText, Splices, UNCHECKED};
use xml::{Document, Node};

use crate::relinking::Relinking;
use crate::{Found, Tagger};

const DATE_VALUE: [&str; 5] = ["when", "from", "to", "notBefore", "notAfter"];
const LINK: [&str; 2] = ["ref", "key"];

/// The attributes that say whom or what a tag means.
type Meaning = Vec<(&'static str, String)>;

/// A name or date that has its tag.
#[derive(Clone, Debug)]
pub(crate) struct Tagged<'d> {
    pub kind: NameKind,
    /// Several if it had to be tagged in pieces.
    pub nodes: Vec<Node<'d>>,
    pub words: String,
    meaning: Meaning,
    /// The word before it and the word after it.
    context: [String; 2],
    passage: usize,
    range: Range<usize>,
}

/// A tag whose words have changed, while what it says that they mean has not.
#[derive(Debug)]
pub(crate) struct Correction<'d> {
    pub tag: Tagged<'d>,
    pub old_words: String,
    pub was_unchecked: bool,
}

/// The corrections that lead from one version of a document to another.
#[derive(Debug)]
pub struct Corrections<'d> {
    document: &'d Document<'d>,
    reading: ReadingText,
    corrections: Vec<Correction<'d>>,
}

impl<'d> Tagged<'d> {
    fn all(document: &'d Document<'d>, reading: &ReadingText) -> Vec<Self> {
        let mut tags = Vec::new();
        for (index, passage) in reading.passages.iter().enumerate() {
            for (ids, range) in tei::whole_names(document, &passage.names) {
                let nodes: Vec<_> = ids.into_iter().map(|id| document.node(id)).collect();
                let Some(kind) = NameKind::of(nodes[0]) else { continue };
                let names = if kind == NameKind::Date { &DATE_VALUE[..] } else { &LINK[..] };
                let value =
                    |&name: &&'static str| Some((name, nodes[0].attribute(name)?.to_owned()));
                let before = passage.text[..range.start].split_whitespace().next_back();
                let after = passage.text[range.end..].split_whitespace().next();
                tags.push(Self {
                    kind,
                    words: passage.text[range.clone()].into(),
                    meaning: names.iter().filter_map(value).collect(),
                    context: [before, after].map(|word| word.unwrap_or_default().into()),
                    passage: index,
                    range,
                    nodes,
                });
            }
        }
        tags
    }

    pub fn is_unchecked(&self) -> bool {
        self.nodes[0].attribute("resp") == Some(UNCHECKED)
    }

    /// Whether the machine made the tag, even if an editor has confirmed it since.
    fn is_machine_made(&self) -> bool {
        self.is_unchecked()
            || self.nodes[0].attribute("resp").is_some_and(|resp| resp.starts_with("editor:"))
    }

    /// The id of the entry that it points to.
    pub fn pointer(&self) -> Option<&'d str> {
        self.nodes[0].attribute("ref")?.strip_prefix('#')
    }

    /// Whether `other` has mostly the same letters.
    fn is_spelt_like(&self, other: &Self) -> bool {
        let mut letters: Vec<_> = other.words.chars().collect();
        let longest = letters.len().max(self.words.chars().count());
        let mut take = |c: &char| {
            letters.iter().position(|other| other == c).map(|at| letters.swap_remove(at))
        };
        let shared = self.words.chars().filter(|c| take(c).is_some()).count();
        3 * shared >= 2 * longest
            || self.words.contains(&other.words)
            || other.words.contains(&self.words)
    }
}

/// Takes out of both lists the tags that have a twin in the other, by what `key` says of them.
fn drop_twins<'o, 'n, K: Eq + std::hash::Hash>(
    old: &mut Vec<Tagged<'o>>,
    new: &mut Vec<Tagged<'n>>,
    key: impl Fn(&Tagged<'_>) -> K,
) {
    let mut surplus = FxHashMap::<K, isize>::default();
    old.iter().for_each(|tag| *surplus.entry(key(tag)).or_default() += 1);
    new.iter().for_each(|tag| *surplus.entry(key(tag)).or_default() -= 1);
    let mut is_extra = |tag: &Tagged<'_>, side: isize| {
        let count = surplus.get_mut(&key(tag)).filter(|count| count.signum() == side);
        count.map(|count| *count -= side).is_some()
    };
    old.retain(|tag| is_extra(tag, 1));
    new.retain(|tag| is_extra(tag, -1));
}

fn texts(reading: &ReadingText) -> Vec<&str> {
    reading.passages.iter().map(|passage| &*passage.text).collect()
}

/// The value of the one date in `passage`. Empty if it has none, or several.
fn date_in(found: &Found, passage: usize) -> &[(&'static str, String)] {
    let mut dates = found
        .mentions
        .iter()
        .filter(|mention| mention.passage == passage && mention.kind == NameKind::Date);
    match (dates.next(), dates.next()) {
        (Some(date), None) => &date.value,
        _ => &[],
    }
}

impl Correction<'_> {
    /// `old` and `new` are what the machine reads in the words before and after. A value that a person
    /// gave differs from `old`, and stays.
    fn follow_date(&self, splices: &mut Splices, old: &[(&str, String)], new: &[(&str, String)]) {
        let was_read = self.tag.meaning == old || self.was_unchecked && old.is_empty();
        if !was_read || new.is_empty() && !self.was_unchecked {
            return;
        }
        for &node in &self.tag.nodes {
            for name in DATE_VALUE {
                let value = new.iter().find(|(other, _)| *other == name).map(|(_, value)| &**value);
                splices.set_attribute(node, name, value);
            }
        }
    }
}

impl<'d> Corrections<'d> {
    pub fn between(old: &Document<'_>, new: &'d Document<'d>) -> Self {
        let reading = ReadingText::of(new);
        let (mut gone, mut come) =
            (Tagged::all(old, &ReadingText::of(old)), Tagged::all(new, &reading));
        let identity = |tag: &Tagged<'_>| (tag.kind, tag.meaning.clone(), tag.words.clone());
        drop_twins(&mut gone, &mut come, |tag| (identity(tag), tag.context.clone()));
        drop_twins(&mut gone, &mut come, identity);
        let mut earlier = FxHashMap::<_, Vec<_>>::default();
        for tag in gone.into_iter().filter(|tag| !tag.meaning.is_empty()) {
            earlier.entry((tag.kind, tag.meaning.clone())).or_default().push(tag);
        }
        let correction = |tag: Tagged<'d>| {
            let alike = earlier.get_mut(&(tag.kind, tag.meaning.clone()))?;
            let index = alike.iter().position(|old| old.context == tag.context);
            let old = alike
                .remove(index.or_else(|| alike.iter().position(|old| old.is_spelt_like(&tag)))?);
            let was_unchecked = old.is_unchecked();
            (tag.kind == NameKind::Date || old.is_machine_made()).then_some(Correction {
                tag,
                old_words: old.words,
                was_unchecked,
            })
        };
        let corrections = come.into_iter().filter_map(correction).collect();
        Self { document: new, reading, corrections }
    }

    pub fn is_empty(&self) -> bool {
        self.corrections.is_empty()
    }

    /// The ids of the entries that the corrected names point to.
    pub fn entries(&self) -> impl Iterator<Item = &'d str> {
        self.corrections.iter().filter_map(|correction| correction.tag.pointer())
    }

    /// The source of the new document, which must be a whole book, with what follows from the
    /// corrections. An entry that `is_settled` keeps its name.
    pub fn follow(&self, tagger: &Tagger, is_settled: impl Fn(&str) -> bool) -> String {
        let (dates, names): (Vec<_>, Vec<_>) =
            self.corrections.iter().partition(|correction| correction.tag.kind == NameKind::Date);
        // Dates are read with the book, whose language decides how. A bare year needs a word before it.
        let phrases = dates.iter().flat_map(|date| [&date.old_words, &date.tag.words]);
        let phrases: Vec<_> = phrases.map(|words| format!("in {words}")).collect();
        let mut passages = texts(&self.reading);
        passages.extend(phrases.iter().map(String::as_str));
        let (found, mut splices) = (tagger.find(&passages), Splices::default());
        for (date, passage) in dates.iter().zip((self.reading.passages.len()..).step_by(2)) {
            date.follow_date(&mut splices, date_in(&found, passage), date_in(&found, passage + 1));
        }
        let meant = |tag: &Tagged<'_>| {
            let place = (tag.passage, tag.range.start);
            let index = found
                .mentions
                .binary_search_by_key(&place, |mention| (mention.passage, mention.range.start));
            let mention = &found.mentions[index.ok()?];
            let entry =
                mention.entry.filter(|_| mention.kind == tag.kind && mention.range == tag.range)?;
            Some(found.entries[entry].clone())
        };
        let tags = Tagged::all(self.document, &self.reading);
        Relinking::new(self.document, &tags, &mut splices).follow(names, meant, is_settled);
        splices.apply(self.document.source())
    }
}

impl Tagger {
    /// The words of the untagged names that it finds in `new` and did not in `old`.
    pub fn mended_names(&self, old: &Document<'_>, new: &Document<'_>) -> Vec<String> {
        let (old, new) = (ReadingText::of(old), ReadingText::of(new));
        let (old_texts, new_texts) = (texts(&old), texts(&new));
        if old_texts == new_texts {
            return Vec::new();
        }
        let mut gained = FxHashMap::<&str, isize>::default();
        for mention in self.find(&old_texts).mentions {
            *gained.entry(&old_texts[mention.passage][mention.range]).or_default() -= 1;
        }
        let mut untagged = Vec::new();
        for mention in self.find(&new_texts).mentions {
            let (passage, range) = (&new.passages[mention.passage], mention.range);
            let words = &passage.text[range.clone()];
            *gained.entry(words).or_default() += 1;
            if passage
                .names
                .iter()
                .all(|(_, name)| name.end <= range.start || range.end <= name.start)
            {
                untagged.push(words);
            }
        }
        let tagged = |reading: &ReadingText, words: &str| {
            let names = reading.passages.iter().flat_map(|passage| {
                passage.names.iter().map(|(_, range)| &passage.text[range.clone()])
            });
            names.filter(|name| *name == words).count()
        };
        // A tag that the same edit took away was rejected.
        untagged.retain(|words| gained[words] > 0 && tagged(&old, words) <= tagged(&new, words));
        untagged.into_iter().map(String::from).collect()
    }
}
