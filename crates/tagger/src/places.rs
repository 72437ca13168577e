//! Which of the places of a name is meant. A book's clear places show where its doubtful ones lie,
//! and one that stays doubtful gets no coordinates.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::{Coordinates, Entry, NameKind};

use crate::names::Span;
use crate::tokens::Sentences;
use crate::words::Cue;
use crate::{Found, Listing, Tagger, spelling, world};

// These weights were chosen on the WoTR training split, with a wrong link costing three right ones.
/// Two places vouch for each other less and less over this many kilometres.
const NEAR: f64 = 100.0;
/// How far a region vouches for any place within it.
const WITHIN: f64 = 0.3;
const SIZE_POWER: f64 = 0.6;
const SUPPORT: f64 = 8.0;
const SUPPORT_POWER: f64 = 2.5;
/// The odds of a place that no list has.
const UNLISTED: f64 = 160.0;
/// The chance from which a name is linked.
const LINKED: f64 = 0.6;

/// How many of a book's places vouch for the others, and how many places of one name are weighed.
const MOST_ANCHORS: usize = 120;
const MOST_CANDIDATES: usize = 24;

/// The region that a project's books are mostly about.
#[derive(Clone, Debug, PartialEq)]
pub struct Home {
    /// If it is a country or a region.
    name: Option<String>,
    centre: Coordinates,
}

impl std::str::FromStr for Home {
    type Err = String;

    /// Reads a latitude and longitude, or the name of a place, perhaps with a comma and its region.
    fn from_str(text: &str) -> Result<Self, String> {
        let (name, area) =
            text.split_once(',').map_or((text, None), |(name, area)| (name, Some(area.trim())));
        let mut places = world::named(name).into_iter().map(world::Place::listing);
        let named = places.find(|own| area.is_none_or(|area| lies_in(own, area))).and_then(|own| {
            Some(Self {
                centre: own.entry.location?,
                name: is_area(&own).then_some(own.entry.name),
            })
        });
        let point = Coordinates::parse(text).map(|centre| Self { name: None, centre });
        point.or(named).ok_or(format!("\"{text}\" is not a place that Rubrica knows; give a latitude and longitude, such as 46.3,-63.2"))
    }
}

/// A name, with those of its mentions that the words after them put in one region, or in none.
struct Name<'l> {
    mentions: Vec<usize>,
    candidates: Vec<Cow<'l, Listing>>,
    /// Whether the candidates come from the project's own lists, or were narrowed by the text.
    trusted: bool,
    /// For each candidate.
    chances: Vec<f64>,
    /// An entry of a plain list, which says that the name is a place but not which.
    listed: Option<&'l Listing>,
}

/// A place that the book probably means, and how much it counts.
struct Anchor<'l> {
    name: usize,
    centre: Coordinates,
    area: Option<&'l str>,
    weight: f64,
}

fn is_area(listing: &Listing) -> bool {
    matches!(listing.entry.class.as_deref(), Some("region" | "country" | "bloc"))
}

fn lies_in(listing: &Listing, area: &str) -> bool {
    listing
        .entry
        .note
        .as_deref()
        .is_some_and(|note| note.split(", ").any(|part| part.eq_ignore_ascii_case(area)))
}

impl Anchor<'_> {
    fn support(&self, listing: &Listing) -> f64 {
        let point =
            listing.entry.location.filter(|own| (own.latitude - self.centre.latitude).abs() < 8.0);
        let near = point.map_or(0.0, |own| (-own.kilometres_to(self.centre) / NEAR).exp());
        let within = self.area.is_some_and(|area| lies_in(listing, area));
        self.weight * near.max(if within { WITHIN } else { 0.0 })
    }
}

impl Name<'_> {
    /// The chance of each candidate. What is left over is that of some place that no list has.
    fn weigh(&self, own: usize, anchors: &[Anchor<'_>]) -> Vec<f64> {
        let others = || anchors.iter().filter(|anchor| anchor.name != own);
        // Books speak of a great city more often than of the region of the same name.
        let towns = self
            .candidates
            .iter()
            .filter(|own| !is_area(own) && own.entry.name == self.candidates[0].entry.name);
        let city = towns.map(|own| own.population).max().filter(|&own| own > 500_000);
        let odds = |listing: &Cow<'_, Listing>| {
            let size = match (listing.entry.class.as_deref(), city) {
                (Some("region"), Some(city)) => city / 10,
                _ => listing.population.saturating_add(300),
            };
            let support: f64 = others().map(|anchor| anchor.support(listing)).sum();
            (size as f64).powf(SIZE_POWER) * (1.0 + SUPPORT * support).powf(SUPPORT_POWER)
        };
        let odds: Vec<_> = self.candidates.iter().map(odds).collect();
        // The more is known of where a book is set, the less a place elsewhere will do.
        let around = others().map(|anchor| anchor.weight).sum::<f64>().min(10.0);
        let unlisted = if self.trusted { 0.0 } else { UNLISTED * (1.0 + around) };
        let total = odds.iter().sum::<f64>() + unlisted;
        odds.into_iter().map(|own| own / total).collect()
    }

    fn best(&self) -> Option<(&Listing, f64)> {
        let best =
            self.candidates.iter().zip(&self.chances).rev().max_by(|a, b| a.1.total_cmp(b.1));
        best.map(|(listing, &chance)| (&**listing, chance))
    }
}

fn anchors<'n>(names: &'n [Name<'_>], home: Option<&'n Home>) -> Vec<Anchor<'n>> {
    let anchor = |(name, own): (usize, &'n Name<'_>)| {
        let (listing, chance) = own.best()?;
        // The middle of a large country is near to little.
        let vast = listing.entry.class.as_deref() != Some("region")
            && is_area(listing)
            && listing.population > 100_000_000;
        let area =
            (listing.entry.class.as_deref() == Some("region")).then_some(&*listing.entry.name);
        Some(Anchor {
            name,
            centre: listing.entry.location.filter(|_| !vast)?,
            area,
            weight: chance * chance * (own.mentions.len() as f64).sqrt().min(3.0),
        })
    };
    let mut anchors: Vec<_> =
        names.iter().enumerate().filter_map(anchor).filter(|own| own.weight > 0.02).collect();
    anchors.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    anchors.truncate(MOST_ANCHORS);
    // In a long book some other place is near to almost anywhere, so each counts for less.
    let scale = (8.0 / anchors.iter().map(|own| own.weight).sum::<f64>()).min(1.0);
    anchors.iter_mut().for_each(|own| own.weight *= scale);
    anchors.extend(home.map(|home| Anchor {
        name: usize::MAX,
        centre: home.centre,
        area: home.name.as_deref(),
        weight: 8.0,
    }));
    anchors
}

/// The country or region that is named directly after `tokens`, as in "Perth, Ontario".
fn qualifier(tokens: &Range<usize>, text: &Sentences<'_>) -> Option<String> {
    let start = tokens.end + 1;
    let is_capital = |at: &usize| text.tokens.get(*at).is_some_and(|own| own.is_capitalised());
    let length = (start..start + 3).take_while(is_capital).count();
    let area = |length: usize| {
        world::named(text.text(&(start..start + length))).into_iter().find(|place| place.is_area())
    };
    let area = (1..=length).rev().filter(|_| text.word(tokens.end) == ",").find_map(area)?;
    Some(area.listing().entry.name)
}

fn gather<'l>(spans: &[Span], text: &Sentences<'_>, tagger: &'l Tagger) -> Vec<Name<'l>> {
    let places = || spans.iter().enumerate().filter(|(_, span)| span.kind == NameKind::Place);
    let keys: Vec<_> = places()
        .map(|(_, span)| (spelling::of(text.text(&span.tokens)), qualifier(&span.tokens, text)))
        .collect();
    // A name that the book puts in one region, and never in another, is there throughout.
    let mut only: FxHashMap<&str, Option<&str>> = FxHashMap::default();
    for (key, area) in keys.iter().filter_map(|(key, area)| Some((key, area.as_deref()?))) {
        only.entry(key)
            .and_modify(|own| *own = own.filter(|own| *own == area))
            .or_insert(Some(area));
    }
    let (mut names, mut numbers) = (Vec::new(), FxHashMap::default());
    for ((index, span), (key, area)) in places().zip(&keys) {
        let area = area.as_deref().or(only.get(&**key).copied().flatten());
        let number = *numbers.entry((key, area)).or_insert_with(|| {
            names.push(name(&span.tokens, area, text, tagger));
            names.len() - 1
        });
        names[number].mentions.push(index);
    }
    names
}

fn name<'l>(
    tokens: &Range<usize>,
    area: Option<&str>,
    text: &Sentences<'_>,
    tagger: &'l Tagger,
) -> Name<'l> {
    let listings = tagger.lists.listings(text, tokens, NameKind::Place);
    let (own, plain): (Vec<_>, Vec<_>) = listings
        .into_iter()
        .partition(|own| own.entry.location.is_some() || own.entry.key.is_some());
    let (mut trusted, mut candidates) =
        (!own.is_empty(), own.into_iter().map(Cow::Borrowed).collect::<Vec<_>>());
    if !trusted {
        let mut places = world::named(text.text(tokens));
        places.truncate(if area.is_some() { usize::MAX } else { MOST_CANDIDATES });
        candidates.extend(places.into_iter().map(|place| Cow::Owned(place.listing())));
    }
    if let Some(area) = area {
        // In "Ohio, Indiana and Illinois" the comma only makes a list.
        let is_item = trusted
            || candidates
                .first()
                .is_some_and(|first| is_area(first) || first.population > 1_000_000);
        if candidates.iter().any(|own| lies_in(own, area)) || !is_item {
            candidates.retain(|own| lies_in(own, area));
            trusted = true;
        }
    }
    Name {
        mentions: Vec::new(),
        candidates,
        trusted,
        chances: Vec::new(),
        listed: plain.first().copied(),
    }
}

pub(crate) fn link(spans: &[Span], text: &Sentences<'_>, tagger: &Tagger, found: &mut Found) {
    let mut names = gather(spans, text, tagger);
    for _ in 0..3 {
        let anchors = anchors(&names, tagger.home.as_ref());
        let chances: Vec<_> =
            names.iter().enumerate().map(|(own, name)| name.weigh(own, &anchors)).collect();
        names.iter_mut().zip(chances).for_each(|(name, chances)| name.chances = chances);
    }
    let mut entries: FxHashMap<(String, Option<String>), usize> = FxHashMap::default();
    for name in &names {
        let tokens = |mention: usize| &spans[mention].tokens;
        let chosen = name.best().filter(|&(_, chance)| chance > LINKED).map(|(listing, _)| listing);
        let entry =
            chosen.or(name.listed).map(|listing| listing.entry.clone()).unwrap_or_else(|| {
                let mut spellings = name.mentions.iter().map(|&mention| text.text(tokens(mention)));
                let usual =
                    spellings.clone().find(|spelling| spelling.contains(char::is_lowercase));
                let class = class_by_words(text, tokens(name.mentions[0])).map(String::from);
                Entry {
                    class,
                    ..Entry::new(NameKind::Place, usual.or(spellings.next()).unwrap_or_default())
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

fn class_by_words(text: &Sentences<'_>, tokens: &Range<usize>) -> Option<&'static str> {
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
