//! Copies of a lesson with the faults of old print and its OCR.

use fastrand::Rng;

use super::Lesson;
use crate::lexicon::Known;

#[rustfmt::skip]
const MISREADINGS: [(&str, &str); 22] = [
    ("e", "c"), ("e", "o"), ("a", "n"), ("a", "u"), ("n", "u"), ("n", "ii"), ("m", "in"), ("m", "rn"), ("h", "b"), ("h", "li"),
    ("l", "i"), ("l", "1"), ("i", "l"), ("t", "l"), ("r", "i"), ("o", "e"), ("s", "a"), ("u", "n"), ("y", "v"), ("M", "31"), ("S", "8"), ("R", "K"),
];

/// How bad one copy is.
struct Faults {
    misread: f32,
    long_s: bool,
    /// The share of nouns with a capital, as printers gave them before about 1800.
    capitals: f32,
}

fn spoil(word: &str, shouted: bool, faults: &Faults, random: &mut Rng) -> String {
    let mut word = word.to_owned();
    let is_word = word.starts_with(char::is_alphabetic);
    if random.f32() < faults.capitals
        && word.is_ascii()
        && word.len() > 3
        && Known::of(&word).part == Known::NOUN
    {
        word[..1].make_ascii_uppercase();
    }
    if faults.long_s
        && let Some((last, _)) = word.char_indices().next_back()
    {
        word = word[..last].replace('s', "f") + &word[last..];
    }
    if is_word && random.f32() < faults.misread {
        let fitting: Vec<_> =
            MISREADINGS.iter().filter(|(right, _)| word.contains(right)).collect();
        word = random
            .choice(fitting)
            .map_or(word.clone(), |(right, wrong)| word.replacen(right, wrong, 1));
    } else if matches!(&*word, "," | ".") && random.f32() < faults.misread {
        word = [",", ".", ""][random.usize(..3)].into();
    }
    if shouted { word.to_uppercase() } else { word }
}

/// `lesson` as it might come from a scan. The same `seed` gives the same copy.
pub fn noised(lesson: &Lesson, seed: u64) -> Lesson {
    let (mut copy, mut random) = (lesson.clone(), Rng::with_seed(seed));
    let capitals = [0.0, 0.0, 0.05, 0.4][random.usize(..4)];
    let faults = Faults { misread: random.f32() * 0.15, long_s: random.f32() < 0.2, capitals };
    let mut shifts = Vec::new();
    for text in &mut copy.passages {
        let (mut spoilt, mut copied, mut shouting, mut own) = (String::new(), 0, 0, vec![(0, 0)]);
        for range in crate::tokens::split(text) {
            // A heading is a few words in capitals; and newspapers set names so.
            let is_capital = text[range.clone()].starts_with(char::is_uppercase);
            shouting = if is_capital && random.f32() < 0.02 {
                random.usize(1..7)
            } else {
                shouting.max(1) - 1
            };
            spoilt.push_str(&text[copied..range.start]);
            own.push((range.start, spoilt.len()));
            spoilt.push_str(&spoil(&text[range.clone()], shouting > 0, &faults, &mut random));
            own.push((range.end, spoilt.len()));
            copied = range.end;
        }
        *text = spoilt;
        shifts.push(own);
    }
    let shift = |passage: usize, at: usize| {
        shifts[passage][shifts[passage].partition_point(|own| own.0 <= at) - 1].1
    };
    let ranges = copy.labels.iter_mut().map(|label| (label.passage, &mut label.range));
    for (passage, range) in
        ranges.chain(copy.complete.iter_mut().map(|(passage, range)| (*passage, range)))
    {
        *range = shift(passage, range.start)..shift(passage, range.end);
    }
    copy
}
