//! Passing boxes from words to their corrections, by lining up their letters.

use tei::{Rect, Word};

/// The largest table of letter pairs. Longer stretches are lined up by halves.
const MOST_CELLS: usize = 4_000_000;

/// A letter with the index of its word and its place in it; `None` stands between words.
type Letter = Option<(char, usize, usize)>;

/// The part of an old word that a new one was made from.
#[derive(Clone, Copy)]
struct Claim {
    old: usize,
    new: usize,
    /// The first of the old word's letters.
    from: usize,
    letters: usize,
    equal: usize,
}

fn letters<'w>(words: impl Iterator<Item = &'w Word>) -> Vec<Letter> {
    let spell = |(index, word): (usize, &'w Word)| {
        let small = |c: char| c.to_lowercase().next().unwrap_or(c);
        word.text.chars().enumerate().map(move |(at, c)| Some((small(c), index, at))).chain([None])
    };
    words.enumerate().flat_map(spell).collect()
}

/// Adds the pairs of letters that the cheapest edit from `old` to `new` keeps or exchanges.
fn line_up(old: &[Letter], new: &[Letter], pairs: &mut Vec<(Letter, Letter)>) {
    if old.len() * new.len() > MOST_CELLS {
        let (old, new) = (old.split_at(old.len() / 2), new.split_at(new.len() / 2));
        line_up(old.0, new.0, pairs);
        return line_up(old.1, new.1, pairs);
    }
    const SKIP: u32 = 2;
    let exchange = |a: Letter, b: Letter| match (a, b) {
        (Some(a), Some(b)) if a.0 != b.0 => 3,
        (Some(_), None) | (None, Some(_)) => 2 * SKIP + 1,
        _ => 0,
    };
    // The cost of the rest from each pair of places.
    let width = new.len() + 1;
    let mut cost = vec![0; (old.len() + 1) * width];
    for i in (0..=old.len()).rev() {
        for j in (0..=new.len()).rev() {
            let at = i * width + j;
            cost[at] = match (old.get(i), new.get(j)) {
                (Some(&a), Some(&b)) => (cost[at + width + 1] + exchange(a, b))
                    .min(cost[at + 1].min(cost[at + width]) + SKIP),
                _ => SKIP * (old.len() - i + new.len() - j) as u32,
            };
        }
    }
    let (mut i, mut j) = (0, 0);
    while i < old.len() && j < new.len() {
        let at = i * width + j;
        if cost[at] == cost[at + width + 1] + exchange(old[i], new[j]) {
            pairs.push((old[i], new[j]));
            (i, j) = (i + 1, j + 1);
        } else if cost[at] == cost[at + width] + SKIP {
            i += 1;
        } else {
            j += 1;
        }
    }
}

fn claims(old: &[&Word], new: &[Word]) -> Vec<Claim> {
    let mut pairs = Vec::new();
    line_up(&letters(old.iter().copied()), &letters(new.iter()), &mut pairs);
    let mut claims: Vec<Claim> = Vec::new();
    for (a, b) in pairs.into_iter().filter_map(|(a, b)| a.zip(b)) {
        if claims.last().is_none_or(|last| (last.old, last.new) != (a.1, b.1)) {
            claims.push(Claim { old: a.1, new: b.1, from: a.2, letters: 0, equal: 0 });
        }
        if let Some(claim) = claims.last_mut() {
            claim.letters += 1;
            claim.equal += usize::from(a.0 == b.0);
        }
    }
    // A letter or two in common with a neighbour is chance.
    let sound = |(index, claim): &(usize, &Claim)| {
        let shorter = old[claim.old].text.chars().count().min(new[claim.new].text.chars().count());
        let rival = |other: &&Claim| other.old == claim.old || other.new == claim.new;
        let mut rivals = claims[index.saturating_sub(4)..].iter().take(9).filter(rival);
        2 * claim.equal >= shorter
            || rivals.all(|r| (r.equal, r.letters) <= (claim.equal, claim.letters))
    };
    claims.iter().enumerate().filter(sound).map(|(_, claim)| *claim).collect()
}

pub(super) fn share_a_line(a: Rect, b: Rect) -> bool {
    2 * (a.bottom.min(b.bottom) - a.top.max(b.top)) > a.height().min(b.height())
}

/// Gives boxes to those of `new` that were made from `old`.
pub(super) fn inherit(old: &[&Word], new: &mut [Word]) {
    if let ([was], [now]) = (old, &mut *new) {
        (now.rect, now.estimated) = (was.rect, was.estimated);
        return;
    }
    for shares in claims(old, new).chunk_by(|a, b| a.old == b.old) {
        let was = old[shares[0].old];
        let Some(whole) = was.rect else { continue };
        let total = was.text.chars().count();
        for (index, claim) in shares.iter().enumerate() {
            let from = if index == 0 { 0 } else { claim.from };
            let to = shares.get(index + 1).map_or(total, |next| next.from);
            let (part, now) = (whole.part_of(&was.text, from, to), &mut new[claim.new]);
            // A word put together from the ends of two lines keeps to the first.
            now.rect = match now.rect {
                Some(own) if share_a_line(own, part) => Some(own.union(part)),
                own => own.or(Some(part)),
            };
            now.estimated |= was.estimated;
            if now.text.starts_with(tei::is_unspaced) && claim.equal > 0 {
                (now.confidence, now.doubtful) = (was.confidence, was.doubtful);
            }
        }
    }
}
