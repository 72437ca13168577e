//! Which of the places of a name is meant. A book's clear places show where its doubtful ones lie,
//! and one that stays doubtful gets no coordinates.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use tei::{Coordinates, Entry, NameKind};

use crate::lists::Matcher;
use crate::names::Span;
use crate::tokens::Sentences;
use crate::words::Cue;
use crate::{Found, Listing, spelling, world};

/// Within this many kilometres, two places vouch for each other.
const NEAR: f64 = 350.0;
/// A town of this size is taken to be the one meant, failing other evidence.
const WELL_KNOWN: u64 = 200_000;

/// A name, with all its mentions.
struct Name<'l> {
    mentions: Vec<usize>,
    candidates: Vec<Cow<'l, Listing>>,
    /// Whether the candidates come from the project's own lists.
    own: bool,
    chosen: Option<usize>,
}

fn is_area(listing: &Listing) -> bool {
    matches!(listing.entry.class.as_deref(), Some("region" | "country" | "bloc"))
}

fn lies_in(listing: &Listing, area: &str) -> bool {
    listing.entry.note.as_deref().is_some_and(|note| note.split(", ").any(|part| part == area))
}

impl Name<'_> {
    /// The choice that needs no other place to vouch for it.
    fn obvious(&self) -> Option<usize> {
        let population =
            |index: usize| self.candidates.get(index).map_or(0, |listing| listing.population);
        let first = self.candidates.first()?;
        let alone = self.candidates.len() == 1 && self.own;
        let dominant = population(0) > 5 * WELL_KNOWN && population(0) > 10 * population(1);
        let rival_area = self.candidates.get(1).is_some_and(|second| is_area(second));
        (alone || (is_area(first) && !rival_area) || dominant).then_some(0)
    }

    fn likeliest(&self, anchors: &[(Coordinates, f64)]) -> Option<usize> {
        let support = |listing: &Listing| {
            let near = |own: Coordinates| {
                anchors.iter().map(move |&(anchor, weight)| {
                    weight * (1.0 - own.kilometres_to(anchor) / NEAR).max(0.0)
                })
            };
            listing.entry.location.into_iter().flat_map(near).sum::<f64>()
        };
        let scores = self.candidates.iter().enumerate().filter_map(|(index, listing)| {
            let support = support(listing);
            let score = (listing.population as f64 + 1000.0).log10() + 1.5 * support.sqrt();
            (self.own || support > 0.0 || listing.population >= WELL_KNOWN)
                .then_some((score, index))
        });
        let mut scores: Vec<_> = scores.collect();
        scores.sort_by(|a, b| b.0.total_cmp(&a.0));
        match scores[..] {
            [best, second, ..] if best.0 - second.0 < 0.25 => None,
            _ => scores.first().map(|best| best.1),
        }
    }
}

pub(crate) fn link(spans: &[Span], text: &Sentences<'_>, lists: &Matcher, found: &mut Found) {
    let mut names: Vec<Name<'_>> = Vec::new();
    let mut places: FxHashMap<String, usize> = FxHashMap::default();
    let mut name_of = FxHashMap::default();
    for (index, span) in spans.iter().enumerate().filter(|(_, span)| span.kind == NameKind::Place) {
        let place = *places.entry(spelling::of(text.text(&span.tokens))).or_insert_with(|| {
            let mut candidates: Vec<_> = lists
                .listings(text, &span.tokens, span.kind)
                .into_iter()
                .map(Cow::Borrowed)
                .collect();
            // A plain list says that a name is a place, but not which.
            let own = candidates
                .iter()
                .any(|listing| listing.entry.location.is_some() || listing.entry.key.is_some());
            candidates.sort_by_key(|listing| std::cmp::Reverse(listing.population));
            if !own {
                candidates.splice(
                    ..0,
                    world::named(text.text(&span.tokens))
                        .into_iter()
                        .map(|place| Cow::Owned(place.listing())),
                );
            }
            names.push(Name { mentions: Vec::new(), candidates, own, chosen: None });
            names.len() - 1
        });
        names[place].mentions.push(index);
        name_of.insert(index, place);
    }

    for index in 0..names.len() {
        // "Georgetown, Ontario" says which.
        let qualified = names[index].mentions.iter().find_map(|&mention| {
            let (end, next) = (spans[mention].tokens.end, spans.get(mention + 1)?);
            let areas = &names[*name_of.get(&(mention + 1))?].candidates;
            let within = |own: &Cow<'_, Listing>| {
                areas.iter().any(|area| is_area(area) && lies_in(own, &area.entry.name))
            };
            names[index]
                .candidates
                .iter()
                .position(within)
                .filter(|_| text.word(end) == "," && next.tokens.start == end + 1)
        });
        names[index].chosen = qualified.or(names[index].obvious());
    }
    let anchor = |name: &Name<'_>| {
        let listing = &name.candidates[name.chosen?];
        let small = !is_area(listing)
            || listing.entry.class.as_deref() == Some("region")
            || listing.population < 40_000_000;
        Some((listing.entry.location.filter(|_| small)?, (name.mentions.len() as f64).sqrt()))
    };
    let mut anchors: Vec<_> = names.iter().filter_map(anchor).collect();
    anchors.sort_by(|a, b| b.1.total_cmp(&a.1));
    anchors.truncate(200);

    let mut entries: FxHashMap<(String, Option<String>), usize> = FxHashMap::default();
    for name in &names {
        let tokens = |mention: usize| &spans[mention].tokens;
        let chosen =
            name.chosen.or_else(|| name.likeliest(&anchors)).map(|index| &name.candidates[index]);
        let listed = chosen.or(name
            .candidates
            .last()
            .filter(|listing| !name.own && listing.entry.location.is_none()));
        let entry = listed.map(|listing| listing.entry.clone()).unwrap_or_else(|| {
            let spellings = name.mentions.iter().map(|&mention| text.text(tokens(mention)));
            let usual = spellings.clone().find(|spelling| spelling.contains(char::is_lowercase));
            let class = class_by_words(text, tokens(name.mentions[0])).map(String::from);
            Entry {
                class,
                ..Entry::new(
                    NameKind::Place,
                    usual.or(spellings.clone().next()).unwrap_or_default(),
                )
            }
        });
        let element = ["settlement", "region", "country", "bloc", "geogName"]
            .into_iter()
            .find(|&e| Some(e) == entry.class.as_deref());
        let index = *entries.entry((entry.name.clone(), entry.key.clone())).or_insert_with(|| {
            found.entries.push(entry);
            found.entries.len() - 1
        });
        for &mention in &name.mentions {
            let mention = &mut found.mentions[mention];
            mention.entry = Some(index);
            mention.parts.extend(element.map(|element| (element, mention.range.clone())));
        }
    }
}

fn class_by_words(text: &Sentences<'_>, tokens: &std::ops::Range<usize>) -> Option<&'static str> {
    let either_end = |cue| text.has(tokens.start, cue) || text.has(tokens.end - 1, cue);
    if text.has(tokens.end - 1, Cue::SITE) {
        None
    } else if either_end(Cue::DISTRICT) {
        Some("region")
    } else {
        (either_end(Cue::FEATURE)
            || matches!(text.word(tokens.start), "cape" | "mount" | "mt" | "loch"))
        .then_some("geogName")
    }
}
