//! What the model is told about each word of an island.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::SLOTS;
use crate::lexicon::Known;
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;

/// Marks a slot that depends on the very word, or on a list's having it. Training often leaves those
/// out, so that the model also learns from context what it will need for names it has never seen.
pub(super) const OWN: u32 = 1 << 31;
pub(super) const LISTED: u32 = 1 << 30;

/// FNV-1a. A model's file depends on these two never changing.
pub(super) fn hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xCBF2_9CE4_8422_2325, |sum, &byte| {
        (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    })
}

pub(super) fn slot(template: u64, values: &[u64]) -> u32 {
    let mix =
        |sum: u64, value: &u64| (sum.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (values.iter().chain(&[1]).fold(mix(7, &template), mix) >> 40) as u32 % SLOTS as u32
}

/// One token, in the several ways that features generalise it.
#[derive(Clone, Copy, Default)]
struct Facets {
    word: u64,
    shape: u64,
    /// The word itself if it is grammar or a sign; otherwise its cue, or its part of speech.
    class: u64,
    sense: u64,
    /// What the lists of names make of it.
    name: u64,
}

pub(super) struct Describer<'s> {
    text: &'s Sentences<'s>,
    /// For each token, what the hand-written rules make of it.
    rules: &'s [u8],
    /// For each capitalised word, a bit for each telling company that it keeps anywhere in the book.
    company: FxHashMap<usize, u32>,
}

/// The runs of capitalised words in `island`, and each other token by itself.
pub(super) fn runs(text: &Sentences<'_>, island: &Range<usize>) -> Vec<Range<usize>> {
    let joins = |at: usize| {
        text.tokens[at].is_capitalised()
            || matches!(text.word(at), "-" | "'" | "d")
            || text.has(at, Cue::PARTICLE)
    };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for at in island.clone() {
        let is_ending = text.tokens[at].shape == Shape::Lower && at + 1 == island.end;
        match runs
            .last_mut()
            .filter(|_| at > island.start && joins(at - 1) && (joins(at) || is_ending))
        {
            Some(run) => run.end = at + 1,
            None => runs.push(at..at + 1),
        }
    }
    runs
}

impl<'s> Describer<'s> {
    pub fn new(text: &'s Sentences<'s>, islands: &[Range<usize>], rules: &'s [u8]) -> Self {
        let mut company: FxHashMap<usize, u32> = FxHashMap::default();
        for run in islands.iter().flat_map(|island| runs(text, island)) {
            let (before, after) = (run.start.wrapping_sub(1), run.end);
            let known =
                |at: usize| text.tokens.get(at).map_or(Known::default(), |_| text.form(at).known());
            let is_lower =
                |at: usize| text.tokens.get(at).is_some_and(|token| token.shape == Shape::Lower);
            // WordNet's verbs of thinking, saying, feeling and perceiving.
            let is_human_verb =
                |at: usize| is_lower(at) && matches!(known(at).sense, 31 | 32 | 37 | 39);
            for at in run.clone().filter(|&at| text.tokens[at].is_capitalised()) {
                let (alone, last) = (run.len() == 1, at + 1 == run.end);
                let signs = [
                    (run.start..at).any(|own| text.has(own, Cue::TITLE)),
                    last && at > run.start
                        && (text.tokens[at - 1].shape == Shape::Initial
                            || text.has(at - 1, Cue::FORENAME)),
                    alone && matches!(text.word(before), "in" | "at" | "near" | "into"),
                    alone && matches!(text.word(before), "from" | "to" | "toward" | "towards"),
                    alone && text.word(before) == "the",
                    alone && matches!(text.word(before), "a" | "an"),
                    last && text.word(after) == "'s",
                    alone && is_human_verb(after),
                    alone
                        && matches!(
                            text.word(before),
                            "said" | "cried" | "asked" | "replied" | "answered" | "dear" | "poor"
                        ),
                    !last && text.has(at + 1, Cue::FEATURE | Cue::DISTRICT | Cue::SITE),
                    at > run.start && text.has(at - 1, Cue::PLACE_START),
                    last && text.word(after) == ","
                        && known(after + 1).place >= Known::SHORT_AREA
                        && !is_lower(after + 1),
                    last && (text.word(after) == "who" || text.word(after + 1) == "who"),
                    alone && is_lower(after) && known(after).part == Known::NOUN,
                ];
                let bits = signs
                    .iter()
                    .enumerate()
                    .fold(0, |bits, (bit, &sign)| bits | u32::from(sign) << bit);
                *company.entry(text.tokens[at].form).or_default() |= bits;
            }
        }
        Self { text, rules, company }
    }

    fn facets(&self, at: usize) -> Facets {
        let Some(token) = self.text.tokens.get(at).filter(|token| !token.range.is_empty()) else {
            return Facets::default();
        };
        let form = self.text.form(at);
        let (known, shape) = (form.known(), 1 + token.shape as u64);
        let word = if token.shape == Shape::Number {
            1 + u64::from(form.text.len() == 4)
        } else {
            hash(form.text.as_bytes())
        };
        let cue = if token.shape == Shape::Lower {
            form.listed.lower | Cue::endings(form.listed.capital)
        } else {
            token.cue
        };
        let class = match token.shape {
            Shape::Sign | Shape::Possessive | Shape::Number => word,
            _ if cue.has(Cue::FUNCTION | Cue::LOCATIVE)
                && !(token.is_capitalised() && known.proper > 5) =>
            {
                word
            }
            _ if cue != Cue::default() => 100 + u64::from(cue.bits().trailing_zeros()),
            _ => 10 + u64::from(known.part) + 10 * u64::from(token.is_capitalised()),
        };
        let name = [
            known.proper,
            known.forename,
            known.surname.min(2),
            known.place.div_ceil(2),
            known.part.min(1),
        ];
        let name = if token.is_capitalised() { hash(&name) } else { 1 };
        Facets {
            word,
            shape,
            class,
            sense: hash(&[known.part, known.sense, token.is_capitalised().into()]),
            name,
        }
    }

    /// For each token of `island`, the longest listed name of several words that it is in: what that
    /// is, and whether the token begins or ends it.
    fn long_names(&self, island: &Range<usize>) -> Vec<u64> {
        let (text, mut found, mut start) = (self.text, vec![0; island.len()], island.start);
        while start < island.end {
            let (mut key, mut best) =
                (String::from(crate::spelling::short(text.word(start))), None);
            let begins = text.form(start).known().begins || key != text.word(start);
            for end in (start + 1..island.end).take(if begins { 5 } else { 0 }) {
                let word = crate::spelling::short(text.word(end).trim_start_matches('\''));
                if word.starts_with(char::is_alphanumeric) {
                    key.extend([" ", word]);
                    best = Known::exactly(&key).map(|known| (end, known)).or(best);
                }
            }
            let Some((last, known)) = best else {
                start += 1;
                continue;
            };
            for at in start..=last {
                found[at - island.start] =
                    hash(&[known.place, known.proper, (at == start).into(), (at == last).into()]);
            }
            start = last + 1;
        }
        found
    }

    /// Calls `take` with the slots of each token of `island` in turn.
    pub fn describe(&self, island: &Range<usize>, mut take: impl FnMut(&[u32])) {
        let (text, long, mut slots) = (self.text, self.long_names(island), Vec::with_capacity(96));
        let from = island.start.wrapping_sub(3);
        let near: Vec<_> =
            (0..island.len() + 6).map(|offset| self.facets(from.wrapping_add(offset))).collect();
        let get =
            |at: usize, offset: isize| &near[(at + 3 - island.start).wrapping_add_signed(offset)];
        let headed = u64::from(
            near.iter().filter(|own| own.shape == 1 + Shape::Lower as u64).count().min(2) as u8,
        );
        for run in runs(text, island) {
            let (first, last) = (get(run.start, 0), get(run.end - 1, 0));
            let [b3, b2, b1] = [-3, -2, -1].map(|offset| get(run.start, offset));
            let [a1, a2, a3] = [1, 2, 3].map(|offset| get(run.end - 1, offset));
            for at in run.clone() {
                let (token, form, own) = (&text.tokens[at], text.form(at), get(at, 0));
                let (known, bytes, previous, next) =
                    (form.known(), form.text.as_bytes(), get(at, -1), get(at, 1));
                let place = u64::from(at == run.start) + 2 * u64::from(at + 1 == run.end);
                let (alone, opening) = (u64::from(run.len() == 1), u64::from(token.opening));
                let common = u64::from(known.part.min(1) + known.usage);
                let in_book = (3 * form.lower.min(2)
                    + form.capital.saturating_sub(usize::from(!token.opening)).min(2))
                    as u64;
                let ending = |length: usize| hash(&bytes[bytes.len().saturating_sub(length)..]);
                let [proper, forename, surname, town] =
                    [known.proper, known.forename, known.surname, known.place].map(u64::from);
                let (rule, long) = (u64::from(self.rules[at]), long[at - island.start]);
                // Training on words that every list knows is what would make the model lean on lists.
                let (mine, listed) = if token.is_capitalised() && token.cue == Cue::default() {
                    (OWN, LISTED)
                } else {
                    (0, 0)
                };
                let mut template = 0;
                slots.clear();
                let mut add = |mark: u32, values: &[u64]| {
                    template += 1;
                    slots.push(slot(template, values) | mark);
                };
                add(0, &[]);
                add(0, &[place, run.len().min(5) as u64]);
                add(0, &[own.shape, opening, alone]);
                add(0, &[own.shape, headed, place]);
                add(0, &[own.class, place]);
                add(0, &[previous.shape, own.shape, next.shape]);
                add(0, &[previous.class, own.class, next.class]);
                add(0, &[bytes.len().min(8) as u64, own.shape, alone]);
                add(0, &[rule]);
                add(0, &[rule, own.class]);
                add(0, &[token.cue.bits().into(), place]);
                add(0, &[common, opening, alone]);
                add(0, &[common, in_book, opening]);
                add(0, &[in_book, own.shape, alone]);
                add(0, &[own.sense]);
                add(0, &[own.sense, place]);
                add(mine, &[own.word]);
                add(mine, &[own.word, place]);
                add(mine, &[previous.word, own.word]);
                add(mine, &[own.word, next.word]);
                add(mine, &[first.word, last.word, run.len() as u64]);
                (1..=4).for_each(|length| add(0, &[ending(length), common.min(1)]));
                add(0, &[ending(5)]);
                add(mine, &[hash(&bytes[..bytes.len().min(3)])]);
                add(0, &[hash(&bytes[..bytes.len().min(2)]), common.min(1)]);
                add(listed, &[own.name]);
                add(listed, &[own.name, place]);
                add(listed, &[proper, alone]);
                add(listed, &[proper, common]);
                add(listed, &[forename, place, common.min(2)]);
                add(listed, &[surname, place, common.min(2)]);
                add(listed, &[town, alone, common.min(2)]);
                add(listed, &[town, surname, forename.min(1)]);
                add(listed, &[town, b1.class, alone]);
                add(listed, &[proper, b1.class, alone]);
                add(listed, &[proper, a1.class, alone]);
                add(listed, &[long]);
                add(listed, &[long.min(1), place, own.class]);
                for (side, beyond) in [(previous, get(at, -2)), (next, get(at, 2))] {
                    add(0, &[side.word]);
                    add(0, &[side.class, own.class]);
                    add(0, &[side.sense, place]);
                    add(0, &[side.name]);
                    add(0, &[beyond.class, side.class]);
                }
                for edge in [first, last] {
                    add(if std::ptr::eq(edge, own) { mine } else { 0 }, &[edge.word, place]);
                    add(0, &[edge.class, place]);
                    add(0, &[edge.sense, place]);
                    add(listed, &[edge.name, place]);
                }
                for [one, two, three] in [[b1, b2, b3], [a1, a2, a3]] {
                    add(0, &[one.word]);
                    add(0, &[one.word, alone]);
                    add(0, &[one.class, common.min(1), alone]);
                    add(0, &[one.sense]);
                    add(0, &[two.word]);
                    add(0, &[one.word, two.word]);
                    add(0, &[one.class, two.sense]);
                    add(0, &[one.class, two.name]);
                    add(0, &[one.class, two.class, three.class]);
                    add(0, &[one.class, two.class, three.sense]);
                }
                add(0, &[b1.class, a1.class]);
                add(0, &[b1.class, last.class]);
                add(0, &[first.class, last.class, run.len().min(4) as u64]);
                add(
                    0,
                    &[
                        get(island.start, 0).class,
                        get(island.end - 1, 0).class,
                        (run.start == island.start).into(),
                        (run.end == island.end).into(),
                    ],
                );
                let company = self.company.get(&token.form).copied().unwrap_or(0);
                (0..16)
                    .filter(|bit| company >> bit & 1 == 1)
                    .for_each(|bit| slots.push(slot(200, &[bit, alone])));
                take(&slots);
            }
        }
    }
}
