//! Finding names with a model.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::NameKind;

use super::chain::{self, first};
use super::features::{Describer, runs, slot};
use super::{Model, Scores, islands};
use crate::tokens::Sentences;
use crate::words::Cue;

/// How much the other mentions of a name count, and how much a project's gazetteer does.
const ECHO: f32 = 3.0;
const LISTED: f32 = 6.0;

/// What is known of a text before the model looks at it.
pub(crate) struct Evidence<'e> {
    pub text: &'e Sentences<'e>,
    /// For each token, whether it is in a date, and what the hand-written rules make of it.
    pub dated: Vec<bool>,
    pub rules: Vec<u8>,
}

/// The chance that a word is in no name, and in one of each kind.
fn kinds(own: &Scores) -> [f32; 4] {
    [own[0], own[1] + own[2], own[3] + own[4], own[5] + own[6]]
}

fn favour(scores: &mut Scores, kind: usize, amount: f32) {
    scores[first(kind)] += amount;
    scores[first(kind) + 1] += amount;
}

pub(super) fn step_slot(from: usize) -> u32 {
    slot(300, &[from as u64])
}

/// A book tends to use a name in one sense, and a surname for the person it has named in full. So
/// each run of capitals is drawn towards what was made of the same words elsewhere.
fn echo(text: &Sentences<'_>, islands: &[Range<usize>], chances: &[Scores], scores: &mut [Scores]) {
    let key = |run: Range<usize>| {
        run.fold(0u64, |key, at| {
            (key.rotate_left(21) ^ text.tokens[at].form as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
                + 1
        })
    };
    let (mut votes, mut voters, mut offset) =
        (FxHashMap::<u64, [f32; 4]>::default(), Vec::new(), 0);
    let mut vote = |key: u64, own: [f32; 4]| {
        votes.entry(key).or_default().iter_mut().zip(own).for_each(|(sum, own)| *sum += own)
    };
    for island in islands {
        for run in
            runs(text, island).into_iter().filter(|run| text.tokens[run.start].is_capitalised())
        {
            let place = offset + run.start - island.start..offset + run.end - island.start;
            let own = kinds(&chances[place.end - 1]);
            vote(key(run.clone()), own);
            for (at, chances) in run
                .clone()
                .zip(&chances[place.clone()])
                .filter(|&(at, _)| run.len() > 1 && !text.has(at, Cue::TITLE))
            {
                vote(key(at..at + 1), [0.0, kinds(chances)[1], 0.0, 0.0]);
            }
            voters.push((key(run), place, own));
        }
        offset += island.len();
    }
    for (key, place, own) in voters {
        let others: [f32; 4] = std::array::from_fn(|kind| votes[&key][kind] - own[kind]);
        let total = others.iter().sum::<f32>() + 0.5;
        for scores in &mut scores[place] {
            (0..3).for_each(|kind| {
                favour(scores, kind, ECHO * (others[kind + 1] - others[0]) / total)
            });
        }
    }
}

impl Model {
    /// Each stretch that is more than `least` likely to be a name, with that chance. `listed` are
    /// the matches of a project's gazetteers, in order.
    pub(crate) fn predict(
        &self,
        evidence: &Evidence<'_>,
        listed: &[(Range<usize>, NameKind)],
        least: f32,
    ) -> Vec<(Range<usize>, NameKind, f32)> {
        let (text, islands) = (evidence.text, islands::find(evidence.text, &evidence.dated));
        let describer = Describer::new(text, &islands, &evidence.rules);
        let factors = chain::factors(&std::array::from_fn(|from| self.sum(&[step_slot(from)])));
        let mut scores = Vec::new();
        for island in &islands {
            let offset = scores.len();
            describer.describe(island, |slots| scores.push(self.sum(slots)));
            let mut favoured = vec![[false; 3]; island.len()];
            let own = listed[listed.partition_point(|own| own.0.start < island.start)..].iter();
            for (tokens, kind) in
                own.take_while(|own| own.0.start < island.end).filter(|own| own.0.end <= island.end)
            {
                for at in tokens.clone().map(|at| at - island.start) {
                    if !std::mem::replace(&mut favoured[at][*kind as usize], true) {
                        favour(&mut scores[offset + at], *kind as usize, LISTED);
                    }
                    scores[offset + at][first(*kind as usize) + 1] +=
                        if at + island.start > tokens.start { LISTED } else { 0.0 };
                }
            }
        }
        let settle = |mut scores: Vec<Scores>| {
            let mut rest = &mut scores[..];
            for island in &islands {
                chain::marginals(
                    rest.split_off_mut(..island.len()).unwrap_or_default(),
                    &factors,
                    None,
                );
            }
            scores
        };
        echo(text, &islands, &settle(scores.clone()), &mut scores);

        let mut names: Vec<(Range<usize>, NameKind, f32)> = Vec::new();
        for (at, own) in islands.iter().cloned().flatten().zip(settle(scores)) {
            let chances = kinds(&own);
            let kind =
                (0..3).max_by(|&a, &b| chances[a + 1].total_cmp(&chances[b + 1])).unwrap_or(0);
            let goes_on = |last: &&mut (Range<usize>, NameKind, f32)| {
                let inside = own[first(last.1 as usize) + 1];
                last.0.end == at && inside > least.min(0.5) * 0.8 && inside >= own[first(kind)]
            };
            match names.last_mut().filter(goes_on) {
                Some(last) => {
                    (last.0.end, last.2) = (at + 1, last.2.max(chances[last.1 as usize + 1]))
                }
                None if chances[kind + 1] > least.min(0.5) => {
                    names.push((at..at + 1, NameKind::ALL[kind], chances[kind + 1]))
                }
                None => {}
            }
        }
        names.retain_mut(|(tokens, kind, chance)| {
            trim(text, tokens, *kind);
            // Organisations are the least often right, so one must be likelier to be worth a tag.
            let least = if *kind == NameKind::Organisation { (1.0 + least) / 2.0 } else { least };
            tokens.start < tokens.end && *chance > least && !is_no_name(evidence, tokens, *kind)
        });
        names
    }
}

fn is_filler(text: &Sentences<'_>, at: usize) -> bool {
    !text.tokens[at].is_capitalised() && !text.word(at).starts_with(char::is_numeric)
}

/// Takes the small words off both ends of a name.
fn trim(text: &Sentences<'_>, tokens: &mut Range<usize>, kind: NameKind) {
    while tokens.start < tokens.end
        && is_filler(text, tokens.start)
        && !text.has(tokens.start, Cue::PARTICLE)
    {
        tokens.start += 1;
    }
    let may_end =
        |at: usize| kind != NameKind::Person && (text.word(at) == "'s" || text.word(at).len() > 3);
    while tokens.start < tokens.end && is_filler(text, tokens.end - 1) && !may_end(tokens.end - 1) {
        tokens.end -= 1;
    }
}

/// A title alone is nobody, and "the 4th Ohio" is a regiment.
fn is_no_name(
    Evidence { text, dated, .. }: &Evidence<'_>,
    tokens: &Range<usize>,
    kind: NameKind,
) -> bool {
    let is_number = |at: usize| {
        let token = &text.tokens[at];
        !dated[at]
            && (islands::is_ordinal(text, at)
                || token.is_capitalised() && !token.opening && token.cue.has(Cue::DAY))
    };
    match kind {
        NameKind::Person => {
            tokens.clone().all(|at| text.has(at, Cue::TITLE | Cue::SUFFIX) || is_filler(text, at))
        }
        NameKind::Place => {
            tokens.start.checked_sub(1).is_some_and(is_number)
                && !text.has(tokens.end - 1, Cue::SITE | Cue::FEATURE)
        }
        _ => false,
    }
}
