//! The forward-backward algorithm.

use super::{LABELS, Scores};

/// The score of each label after each other.
pub(super) type Steps = [Scores; LABELS];

/// The label of a name's first word, by the index of its kind. The next label is for its other words.
pub(super) fn first(kind: usize) -> usize {
    1 + 2 * kind
}

/// `steps` as factors. Only a name's own words can lead to a later word of it.
pub(super) fn factors(steps: &Steps) -> Steps {
    let follows = |from: usize, to: usize| {
        to < LABELS && (to == 0 || to % 2 == 1 || from == to || from + 1 == to)
    };
    std::array::from_fn(|from| {
        std::array::from_fn(|to| if follows(from, to) { steps[from][to].exp() } else { 0.0 })
    })
}

fn normalise(scores: Scores) -> Scores {
    let sum = scores.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    scores.map(|own| own / sum)
}

/// Turns each word's scores into the chance of each label. With `pairs`, also adds there `weight`
/// times the chance of each step between labels.
pub(super) fn marginals(
    words: &mut [Scores],
    factors: &Steps,
    mut pairs: Option<(&mut Steps, f32)>,
) {
    for scores in words.iter_mut() {
        let most = scores[..LABELS].iter().copied().fold(f32::MIN, f32::max);
        *scores = scores.map(|own| (own - most).clamp(-40.0, 0.0).exp());
    }
    // An island begins as if after a word outside any name.
    let mut forward = vec![[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]];
    for (at, own) in words.iter().enumerate() {
        let reach =
            |to: usize| (0..LABELS).map(|from| forward[at][from] * factors[from][to]).sum::<f32>();
        forward.push(normalise(std::array::from_fn(|to| reach(to) * own[to])));
    }
    let mut backward = [1.0; 8];
    for (at, own) in words.iter_mut().enumerate().rev() {
        let onward: Scores = std::array::from_fn(|to| own[to] * backward[to]);
        *own = normalise(std::array::from_fn(|to| forward[at + 1][to] * backward[to]));
        backward = std::array::from_fn(|from| {
            factors.get(from).map_or(0.0, |row| row.iter().zip(onward).map(|(a, b)| a * b).sum())
        });
        if let Some((pairs, weight)) = &mut pairs {
            let total = (0..LABELS)
                .map(|from| forward[at][from] * backward[from])
                .sum::<f32>()
                .max(f32::MIN_POSITIVE);
            for (from, row) in pairs.iter_mut().enumerate() {
                (0..LABELS).for_each(|to| {
                    row[to] +=
                        *weight * (forward[at][from] * factors[from][to] * onward[to] / total)
                });
            }
        }
        backward = normalise(backward);
    }
}
