//! Teaching a model, also from texts in which only some names were judged.

use std::ops::Range;

use fastrand::Rng;
use tei::NameKind;

use super::chain::{self, Steps, first};
use super::features::{Describer, LISTED, OWN};
use super::predict::step_slot;
use super::{Evidence, LABELS, Model, SLOTS, Scores, islands, noised};
use crate::rules;
use crate::tokens::Sentences;
use crate::words::{Cue, Words};

/// A text, and what people have decided about it.
#[derive(Clone, Debug, Default)]
pub struct Lesson {
    pub passages: Vec<String>,
    pub labels: Vec<Label>,
    /// The stretches in which every name of `kinds` has a label.
    pub complete: Vec<(usize, Range<usize>)>,
    pub kinds: Vec<NameKind>,
    /// Whether a name as plain as "General Stone" may lack its label, as happens in public sets.
    pub lax: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub passage: usize,
    pub range: Range<usize>,
    /// `None` if it was decided that this is no name.
    pub kind: Option<NameKind>,
}

/// An island: for each token, its slots and a bit for each label that it may have.
type Example = Vec<(Vec<u32>, u8)>;

/// These were chosen with `examples/folds.rs`, on the training splits alone.
const NOISED_COPIES: u64 = 2;
const EPOCHS: usize = 5;
const RATE: f32 = 0.06;
/// How often an island's own words are hidden, how often the lists are too, and any one feature.
const HIDDEN: [f32; 3] = [0.4, 0.15, 0.1];

const ANY: u8 = (1 << LABELS) - 1;

fn both(kind: NameKind) -> u8 {
    3 << first(kind as usize)
}

/// For each token, the labels that agree with `lesson`.
fn allowed(lesson: &Lesson, evidence: &Evidence<'_>, islands: &[Range<usize>]) -> Vec<u8> {
    let (text, mut allowed) = (evidence.text, vec![ANY; evidence.dated.len()]);
    let unjudged = NameKind::ALL[..3]
        .iter()
        .filter(|kind| !lesson.kinds.contains(kind))
        .fold(1, |bits, &kind| bits | both(kind));
    for at in lesson.complete.iter().flat_map(|(passage, range)| text.tokens_in(*passage, range)) {
        let is_plain = lesson.lax && rules::is_titled(evidence.rules[at]);
        allowed[at] = unjudged | if is_plain { both(NameKind::Person) } else { 0 };
    }
    let mut inland = vec![false; allowed.len()];
    islands.iter().for_each(|island| inland[island.clone()].fill(true));
    for label in &lesson.labels {
        let mut tokens = text.tokens_in(label.passage, &label.range);
        let Some(kind) = label.kind.filter(|&kind| kind != NameKind::Date) else {
            allowed[tokens].fill(1);
            continue;
        };
        // Sets differ on whether a title or an article is part of a name. Here a title is.
        let is_title = |at: usize| {
            at < inland.len() && inland[at] && allowed[at] & 1 == 1 && text.has(at, Cue::TITLE)
        };
        while kind == NameKind::Person
            && let Some(step) = (1..=2).find(|&step| {
                is_title(tokens.start.wrapping_sub(step))
                    && (step == 1 || text.word(tokens.start - 1) == "-")
            })
        {
            tokens.start -= step;
        }
        tokens.start += usize::from(tokens.len() > 1 && text.has(tokens.start, Cue::ARTICLE));
        for at in tokens.clone() {
            let begins = at == tokens.start || !inland[at - 1];
            allowed[at] = if begins {
                1 << first(kind as usize)
            } else {
                both(kind) & !(1 << first(kind as usize))
            };
        }
    }
    islands
        .iter()
        .for_each(|island| allowed[island.start] |= (allowed[island.start] & 0b101_0100) >> 1);
    allowed
}

fn examples(lesson: &Lesson, examples: &mut Vec<Example>) {
    let passages: Vec<_> = lesson.passages.iter().map(String::as_str).collect();
    let text = Sentences::read(&passages, &Words::default());
    if !text.english {
        return;
    }
    let (evidence, _) = crate::names::evidence(&text);
    let islands = islands::find(&text, &evidence.dated);
    let (describer, allowed) =
        (Describer::new(&text, &islands, &evidence.rules), allowed(lesson, &evidence, &islands));
    for island in
        islands.iter().filter(|island| allowed[(*island).clone()].iter().any(|&own| own != ANY))
    {
        let mut tokens = Vec::new();
        describer.describe(island, |slots| {
            tokens.push((slots.to_vec(), allowed[island.start + tokens.len()]))
        });
        examples.push(tokens);
    }
}

/// Weights, with the squared gradients that AdaGrad slows each by.
struct Student {
    weights: Vec<[Scores; 2]>,
    random: Rng,
}

impl Student {
    fn nudge(&mut self, slot: u32, gradient: &Scores) {
        let [weights, squares] = &mut self.weights[slot as usize];
        for label in 0..8 {
            squares[label] += gradient[label] * gradient[label];
            weights[label] -= RATE * gradient[label] / squares[label].sqrt();
        }
    }

    /// One step towards making the labellings that agree with `example` likelier than the rest.
    fn study(&mut self, example: &Example) {
        let [own, listed, any] = HIDDEN;
        let hidden = [(OWN, own), (LISTED | OWN, listed)]
            .into_iter()
            .filter(|&(_, share)| self.random.f32() < share)
            .fold(0, |bits, own| bits | own.0);
        let mut shown: Vec<Vec<u32>> = Vec::new();
        for (slots, _) in example {
            let kept = slots
                .iter()
                .filter(|&&slot| slot & hidden == 0 && self.random.f32() >= any)
                .map(|slot| slot & !(OWN | LISTED));
            shown.push(kept.collect());
        }
        let sum = |slots: &Vec<u32>| -> Scores {
            let add = |sum: Scores, &slot: &u32| {
                std::array::from_fn(|label| sum[label] + self.weights[slot as usize][0][label])
            };
            slots.iter().fold([0.0; 8], add)
        };
        let mut free: Vec<_> = shown.iter().map(sum).collect();
        let bind = |(scores, (_, allowed)): (&Scores, &(_, u8))| {
            std::array::from_fn(
                |label| if allowed >> label & 1 == 1 { scores[label] } else { -1e3 },
            )
        };
        let mut bound: Vec<Scores> = free.iter().zip(example).map(bind).collect();
        let (factors, mut steps) = (
            chain::factors(&std::array::from_fn(|from| self.weights[step_slot(from) as usize][0])),
            Steps::default(),
        );
        chain::marginals(&mut free, &factors, Some((&mut steps, 1.0)));
        chain::marginals(&mut bound, &factors, Some((&mut steps, -1.0)));
        for ((slots, free), bound) in shown.iter().zip(free).zip(bound) {
            let gradient: Scores = std::array::from_fn(|label| free[label] - bound[label]);
            if gradient.iter().any(|own| own.abs() > 0.005) {
                slots.iter().for_each(|&slot| self.nudge(slot, &gradient));
            }
        }
        steps.iter().enumerate().for_each(|(from, gradient)| self.nudge(step_slot(from), gradient));
    }
}

impl Model {
    /// This model after `lessons`. The same lessons give the same model.
    pub fn trained(&self, lessons: &[Lesson]) -> Self {
        let mut all = Vec::new();
        for (lesson, seed) in lessons.iter().zip(0..) {
            examples(lesson, &mut all);
            (0..NOISED_COPIES)
                .for_each(|copy| examples(&noised(lesson, seed * 16 + copy), &mut all));
        }
        // With a share of the features hidden in training, the rest must weigh more.
        let shown = 1.0 - HIDDEN[2];
        let start = |slot: u32| [self.sum(&[slot]).map(|weight| weight / shown), [1.0; 8]];
        let mut student =
            Student { weights: (0..SLOTS as u32).map(start).collect(), random: Rng::with_seed(6) };
        // A few corrections must be gone over more often to outweigh what the model knows.
        for _ in 0..(5_000 / all.len().max(1)).clamp(EPOCHS, 4 * EPOCHS) {
            student.random.shuffle(&mut all);
            all.iter().for_each(|example| student.study(example));
        }
        Self::of(
            &student
                .weights
                .iter()
                .map(|own| own[0].map(|weight| weight * shown))
                .collect::<Vec<_>>(),
        )
    }
}
