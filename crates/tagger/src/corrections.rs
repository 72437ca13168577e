//! Corrected words. A date's value and a name's link were read from the words, and must follow them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use tei::{NameKind, Pages, ReadingText, Splices};
use xml::Document;

use crate::relinking::Relinking;
use crate::tagged::{DATE_VALUE, Tagged};
use crate::{Found, Mention, Tagger};

/// A tag whose value or link may have been read from other words than it has.
#[derive(Debug)]
pub(crate) struct Correction<'d> {
    pub tag: Tagged<'d>,
    pub old_words: String,
    pub was_unchecked: bool,
    page: usize,
    /// Whether its value or link has changed too. Then a person chose that, or else the edit began from
    /// an earlier version of the page, as it does after a clash.
    has_other_meaning: bool,
    /// Whether one part of the name has taken in the words of another, as when both are typed over.
    has_lost_part: bool,
    /// What it was in earlier versions that gave it this value or link, oldest first.
    past: Vec<PastTag>,
}

#[derive(Debug)]
struct PastTag {
    words: String,
    is_unchecked: bool,
    /// Whether it is from the version that nobody had edited.
    is_original: bool,
}

/// The corrections that lead from one version of a document to another.
#[derive(Debug)]
pub struct Corrections<'d> {
    document: &'d Document<'d>,
    reading: ReadingText,
    tags: Vec<Tagged<'d>>,
    corrections: Vec<Correction<'d>>,
}

/// A book with what follows from its corrections.
#[derive(Debug)]
pub struct Followed {
    pub source: String,
    /// For the id of each misread entry that has gone, that of the entry which took its place.
    pub successors: FxHashMap<String, String>,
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

/// The mentions that share a letter with `tag`.
fn mentions_at<'f>(found: &'f Found, tag: &Tagged<'_>) -> &'f [Mention] {
    let (start, end) = ((tag.passage, tag.range.start), (tag.passage, tag.range.end));
    let mentions = &found.mentions;
    let first = mentions.partition_point(|mention| (mention.passage, mention.range.end) <= start);
    let after = mentions.partition_point(|mention| (mention.passage, mention.range.start) < end);
    &mentions[first..after.max(first)]
}

/// The mention that has just the words and the kind of `tag`.
pub(crate) fn mention_of<'f>(found: &'f Found, tag: &Tagged<'_>) -> Option<&'f Mention> {
    mentions_at(found, tag)
        .iter()
        .find(|mention| mention.kind == tag.kind && mention.range == tag.range)
}

impl<'d> Correction<'d> {
    /// Nothing if the machine has no say in `tag`, which was `old`.
    fn of(tag: Tagged<'d>, old: &Tagged<'_>, pages: &Pages) -> Option<Self> {
        let is_date = tag.kind == NameKind::Date;
        // A confirmation that was made before someone else's correction brings the old value back.
        let is_late_confirmation =
            is_date && tag.nodes[0].attribute("resp") != old.nodes[0].attribute("resp");
        let is_changed = tag.words != old.words || is_late_confirmation;
        let is_followed = old.is_machine_made() || is_date && !tag.meaning.is_empty();
        let (parts, old_parts) = (tag.part_lengths(), old.part_lengths());
        (is_changed && is_followed).then(|| Self {
            old_words: old.words.clone(),
            was_unchecked: old.is_unchecked(),
            page: pages.at(tag.nodes[0].span().start),
            has_other_meaning: tag.meaning != old.meaning,
            has_lost_part: parts.len() < old_parts.len()
                && parts.iter().max() > old_parts.iter().max(),
            past: Vec::new(),
            tag,
        })
    }

    fn needs_history(&self) -> bool {
        self.has_other_meaning || self.tag.kind == NameKind::Date
    }

    /// The words that its value may have been read from.
    fn former_words(&self) -> impl Iterator<Item = &str> {
        let latest = (!self.has_other_meaning).then_some(&*self.old_words);
        self.past.iter().map(|past| &*past.words).chain(latest)
    }

    /// Whether it is an unchecked tag on words that are no name or date. The tagger can miss a name,
    /// so a mere respelling is given the benefit of the doubt.
    fn is_baseless(&self, found: &Found) -> bool {
        let tag = &self.tag;
        let is_lower_case = tag.words.contains(char::is_lowercase)
            && !tag.words.contains(|c: char| c.is_uppercase() || c.is_numeric());
        let is_garbled_date = tag.kind == NameKind::Date && tag.words.contains(char::is_numeric);
        tag.is_unchecked()
            && mentions_at(found, tag).is_empty()
            && (is_lower_case || !is_garbled_date && !tag.is_near_spelling(&[&self.old_words]))
    }

    /// `read` gives the value that the machine reads in some words. One that it never gave stays.
    fn follow_date<'f>(
        &self,
        splices: &mut Splices,
        found: &Found,
        read: impl Fn(&str) -> &'f [(&'static str, String)],
    ) {
        let was_read = self.former_words().any(|words| read(words) == self.tag.meaning)
            || self.past.iter().any(|past| past.is_original && past.is_unchecked);
        let new = read(&self.tag.words);
        if !was_read || new.is_empty() && (!self.was_unchecked || self.has_other_meaning) {
            return;
        }
        if new.is_empty() && self.is_baseless(found) {
            return self.tag.remove(splices);
        }
        for &node in &self.tag.nodes {
            for name in DATE_VALUE {
                let value = new.iter().find(|(other, _)| *other == name).map(|(_, value)| &**value);
                splices.set_attribute(node, name, value);
            }
        }
    }
}

/// Takes from `candidates` the tag that has become `tag`: the one in its place, or else one that `is_like` it.
fn take_former<'o>(
    candidates: &mut Vec<Tagged<'o>>,
    tag: &Tagged<'_>,
    is_like: impl Fn(&Tagged<'o>) -> bool,
) -> Option<Tagged<'o>> {
    let in_place =
        candidates.iter().position(|old| old.kind == tag.kind && old.context == tag.context);
    let alike = || candidates.iter().position(|old| old.kind == tag.kind && is_like(old));
    let index = in_place.or_else(alike)?;
    Some(candidates.remove(index))
}

impl<'d> Corrections<'d> {
    pub fn between(old: &Document<'_>, new: &'d Document<'d>) -> Self {
        let (reading, pages) = (ReadingText::of(new), Pages::of(new));
        let tags = Tagged::all(new, &reading);
        let (mut gone, mut come) = (Tagged::all(old, &ReadingText::of(old)), tags.clone());
        let identity = |tag: &Tagged<'_>| (tag.kind, tag.meaning.clone(), tag.words.clone());
        drop_twins(&mut gone, &mut come, |tag| (identity(tag), tag.context.clone()));
        drop_twins(&mut gone, &mut come, identity);
        let mut earlier = FxHashMap::<_, Vec<_>>::default();
        for tag in gone {
            earlier.entry((tag.kind, tag.meaning.clone())).or_default().push(tag);
        }
        let (mut corrections, mut unpaired) = (Vec::new(), Vec::new());
        for tag in come {
            let alike = earlier.get_mut(&(tag.kind, tag.meaning.clone()));
            match alike.and_then(|alike| take_former(alike, &tag, |old| old.is_spelt_like(&tag))) {
                Some(old) => corrections.extend(Correction::of(tag, &old, &pages)),
                None => unpaired.push(tag),
            }
        }
        let mut rest: Vec<_> = earlier.into_values().flatten().collect();
        rest.sort_by_key(|tag| tag.nodes[0].id());
        for tag in unpaired {
            let is_like = |old: &Tagged<'_>| old.shares_neighbour(&tag) && old.is_spelt_like(&tag);
            if let Some(old) = take_former(&mut rest, &tag, is_like) {
                corrections.extend(Correction::of(tag, &old, &pages));
            }
        }
        Self { document: new, reading, tags, corrections }
    }

    pub fn is_empty(&self) -> bool {
        self.corrections.is_empty()
    }

    /// The ids of the entries that the corrected names point to.
    pub fn entries(&self) -> impl Iterator<Item = &'d str> {
        self.corrections.iter().filter_map(|correction| correction.tag.pointer())
    }

    /// The pages whose history must be [recalled](Self::recall), to tell who gave a value or link.
    pub fn pages_in_doubt(&self) -> BTreeSet<usize> {
        let doubtful = self.corrections.iter().filter(|correction| correction.needs_history());
        doubtful.map(|correction| correction.page).collect()
    }

    /// Notes what the corrected tags of `page` were in its `versions`, which come oldest first.
    pub fn recall(&mut self, page: usize, versions: &[Document<'_>]) {
        for (index, version) in versions.iter().enumerate() {
            let earlier = Tagged::all(version, &ReadingText::of(version));
            for correction in &mut self.corrections {
                if correction.page != page || !correction.needs_history() {
                    continue;
                }
                let tag = &correction.tag;
                let is_another = |old: &Tagged<'_>| {
                    self.tags.iter().any(|other| {
                        other.words == old.words
                            && other.context == old.context
                            && other.nodes[0] != tag.nodes[0]
                    })
                };
                let former = earlier.iter().find(|old| {
                    old.kind == tag.kind
                        && old.meaning == tag.meaning
                        && (old.context == tag.context || old.is_spelt_like(tag))
                        && !is_another(old)
                });
                correction.past.extend(former.map(|old| PastTag {
                    words: old.words.clone(),
                    is_unchecked: old.is_unchecked(),
                    is_original: index == 0,
                }));
            }
        }
    }

    /// The new document, which must be a whole book, with what follows from the corrections. An entry
    /// that `is_settled` keeps its name.
    pub fn follow(self, tagger: &Tagger, is_settled: impl Fn(&str) -> bool) -> Followed {
        let (dates, mut names): (Vec<_>, Vec<_>) = self
            .corrections
            .into_iter()
            .partition(|correction| correction.tag.kind == NameKind::Date);
        // Dates are read with the book, whose language decides how. A bare year needs a word before it.
        let wordings = dates.iter().flat_map(|date| date.former_words().chain([&*date.tag.words]));
        let wordings = Vec::from_iter(wordings.collect::<BTreeSet<_>>());
        let phrases: Vec<_> = wordings.iter().map(|words| format!("in {words}")).collect();
        let mut passages = texts(&self.reading);
        passages.extend(phrases.iter().map(String::as_str));
        let (found, mut splices) = (tagger.find(&passages), Splices::default());
        let read = |words: &str| match wordings.binary_search(&words) {
            Ok(index) => date_in(&found, self.reading.passages.len() + index),
            Err(_) => &[],
        };
        dates.iter().for_each(|date| date.follow_date(&mut splices, &found, read));

        let mut relinked = FxHashSet::default();
        for name in names.iter_mut().filter(|name| name.has_other_meaning) {
            match name.past.pop().filter(|past| past.words != name.tag.words) {
                Some(past) => {
                    (name.old_words, name.was_unchecked) = (past.words, past.is_unchecked)
                }
                None => _ = relinked.insert(name.tag.nodes[0].id()),
            }
        }
        let is_relinked = |name: &Correction<'_>| relinked.contains(&name.tag.nodes[0].id());
        let (baseless, mut names): (Vec<_>, Vec<_>) =
            names.iter().partition(|name| !is_relinked(name) && name.is_baseless(&found));
        for Correction { tag, .. } in names.iter().filter(|name| name.has_lost_part) {
            tag.set_parts(
                &mut splices,
                &self.reading.passages[tag.passage],
                mention_of(&found, tag),
            );
        }
        names.retain(|name| !is_relinked(name) && !name.tag.meaning.is_empty());
        let mut relinking = Relinking::new(self.document, &self.tags, &mut splices, &is_settled);
        baseless.iter().for_each(|name| relinking.untag(&name.tag, tagger));
        relinking.follow(names, &found);
        let successors = relinking.finish();
        Followed { source: splices.apply(self.document.source()), successors }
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
