//! Which words are the same as before.

use std::ops::Range;

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffOp, capture_diff_slices};
use tei::{Printed, Word};

/// So many words in a row are taken to be the same ones, wherever they have moved.
const RUN: usize = 3;
/// How many places of one run are tried. A table of ditto marks has thousands.
const MOST_PLACES: usize = 16;

fn key(word: &str) -> &str {
    word.strip_suffix(tei::HYPHENS).filter(|rest| !rest.is_empty()).unwrap_or(word)
}

/// For each of `new`, its index in `old` if it is unchanged.
pub(super) fn unchanged(old: &[Word], new: &[Printed]) -> Vec<Option<usize>> {
    let old: Vec<_> = old.iter().map(|word| key(&word.text)).collect();
    let new: Vec<_> = new.iter().map(|word| key(&word.text)).collect();
    let mut origins = vec![None; new.len()];
    let mut taken = vec![false; old.len()];
    for (from, to, length) in runs(&old, &new) {
        let free: Vec<_> =
            (0..length).filter(|n| !taken[from + n] && origins[to + n].is_none()).collect();
        let at_edge = from + to == 0 || (from + length, to + length) == (old.len(), new.len());
        for part in free.chunk_by(|a, b| a + 1 == *b).filter(|part| at_edge || part.len() >= RUN) {
            part.iter().for_each(|n| (origins[to + n], taken[from + n]) = (Some(from + n), true));
        }
    }
    for (was, now) in gaps(old.len(), &origins) {
        let words: Vec<_> = was.iter().map(|&index| old[index]).collect();
        for step in capture_diff_slices(Algorithm::Patience, &words, &new[now.clone()]) {
            if let DiffOp::Equal { old_index, new_index, len } = step {
                for n in 0..len {
                    origins[now.start + new_index + n] = Some(was[old_index + n]);
                    taken[was[old_index + n]] = true;
                }
            }
        }
    }
    // A page number or a short heading may have moved by itself.
    for (index, word) in new.iter().enumerate() {
        let only = |words: &[&str]| words.iter().filter(|own| *own == word).count() == 1;
        if origins[index].is_none() && only(&new) && only(&old) {
            origins[index] = old.iter().position(|own| own == word).filter(|&from| !taken[from]);
        }
    }
    origins
}

/// The stretches that both texts have, as two starts and a length: the longest first, and of equal
/// ones the one that has moved least.
fn runs(old: &[&str], new: &[&str]) -> Vec<(usize, usize, usize)> {
    let length = |from: usize, to: usize| {
        old[from..].iter().zip(&new[to..]).take_while(|(a, b)| a == b).count()
    };
    let ending = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
    let mut runs = vec![(0, 0, length(0, 0)), (old.len() - ending, new.len() - ending, ending)];
    let mut places: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    old.windows(RUN)
        .enumerate()
        .for_each(|(from, words)| places.entry(words).or_default().push(from));
    for (to, words) in new.windows(RUN).enumerate() {
        let places = places.get(words).map_or(&[][..], Vec::as_slice);
        let near = places.partition_point(|&from| from < to).saturating_sub(MOST_PLACES / 2);
        for &from in places[near..].iter().take(MOST_PLACES) {
            if from == 0 || to == 0 || old[from - 1] != new[to - 1] {
                runs.push((from, to, length(from, to)));
            }
        }
    }
    runs.sort_by_key(|&(from, to, length)| (std::cmp::Reverse(length), from.abs_diff(to)));
    runs
}

/// Each stretch of new words that have no origin, with the old words that it may have replaced:
/// those left over beside the origins of its neighbours.
pub(super) fn gaps(old: usize, origins: &[Option<usize>]) -> Vec<(Vec<usize>, Range<usize>)> {
    let mut free = vec![true; old];
    origins.iter().flatten().for_each(|&index| free[index] = false);
    let (mut gaps, mut start) = (Vec::new(), 0);
    for run in origins.chunk_by(|a, b| a.is_some() == b.is_some()) {
        let now = start..start + run.len();
        start = now.end;
        if run[0].is_none() {
            let after = origins[..now.start].last().copied().flatten().map_or(0, |index| index + 1);
            let before = origins.get(now.end).copied().flatten().unwrap_or(old);
            let mut take = |index: &usize| std::mem::take(&mut free[*index]);
            let mut was: Vec<_> = (after..old).take_while(&mut take).collect();
            let ending: Vec<_> = (0..before).rev().take_while(&mut take).collect();
            was.extend(ending.into_iter().rev());
            gaps.push((was, now));
        }
    }
    gaps
}
