//! How two versions of a page differ.

mod amend;
mod merge;
mod readable;
mod revert;

pub use amend::{amended, amendments, with_amendments};
pub use merge::{Stretch, merge, merge_cleanly};
pub use readable::{Alternative, Piece, alternatives, differences};

pub use revert::revert;

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// What takes the place of some bytes of the older version.
#[derive(Clone, Debug, PartialEq)]
pub struct Change<'n> {
    pub range: Range<usize>,
    pub text: &'n str,
}

/// `source` as tags, references, words, runs of white space and single other characters.
fn tokens(mut source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        let through = |end: &str| source.find(end).map(|at| at + end.len());
        let run =
            |alike: fn(char) -> bool| Some(source.find(|c| !alike(c)).unwrap_or(source.len()));
        let length = match first {
            '<' if source.starts_with("<!--") => through("-->"),
            '<' => through(">"),
            '&' => source.char_indices().take(12).find(|&(_, c)| c == ';').map(|(at, _)| at + 1),
            _ if xml::is_space(first) => run(xml::is_space),
            _ if first.is_alphanumeric() && !tei::is_unspaced(first) => {
                run(|c| c.is_alphanumeric() || tei::is_accent(c))
            }
            _ => None,
        };
        let (token, rest) = source.split_at(length.unwrap_or(first.len_utf8()));
        tokens.push(token);
        source = rest;
    }
    tokens
}

/// The changes that make `old` into `new`, in order, each of whole tags and words.
pub fn changes<'n>(old: &str, new: &'n str) -> Vec<Change<'n>> {
    let (before, after) = (tokens(old), tokens(new));
    let offsets = |tokens: &[&str]| -> Vec<usize> {
        [0].into_iter()
            .chain(tokens.iter().scan(0, |end, token| {
                Some(std::mem::replace(end, *end + token.len()) + token.len())
            }))
            .collect()
    };
    let (from, to) = (offsets(&before), offsets(&after));
    let mut spans: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    // The indexes that `similar` gives for the side that an operation does not touch are not to be relied on.
    let (mut at_old, mut at_new) = (0, 0);
    for step in capture_diff_slices(Algorithm::Myers, &before, &after) {
        let (was, now) =
            (at_old..at_old + step.old_range().len(), at_new..at_new + step.new_range().len());
        (at_old, at_new) = (was.end, now.end);
        if step.tag() != DiffTag::Equal {
            let joined = spans.pop_if(|(last, _)| last.end == was.start);
            spans.push(joined.map_or((was.clone(), now.clone()), |last| {
                (last.0.start..was.end, last.1.start..now.end)
            }));
        }
    }
    spans
        .into_iter()
        .map(|(was, now)| Change {
            range: from[was.start]..from[was.end],
            text: &new[to[now.start]..to[now.end]],
        })
        .collect()
}
