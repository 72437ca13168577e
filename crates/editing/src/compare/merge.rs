//! Putting together what two people did to the same version of a page.

use std::ops::Range;

use xml::Document;

use super::{Change, changes, tokens};

/// A stretch of the merged page.
#[derive(Clone, Debug, PartialEq)]
pub enum Stretch {
    Agreed(String),
    /// Both changed it, in different ways.
    Clash {
        mine: String,
        theirs: String,
    },
}

/// `base[range]` with those of `changes` that lie in it.
pub(super) fn apply(base: &str, range: Range<usize>, changes: &[&Change<'_>]) -> String {
    let (mut text, mut copied) = (String::new(), range.start);
    for change in changes {
        text.extend([&base[copied..change.range.start], change.text]);
        copied = change.range.end;
    }
    text + &base[copied..range.end]
}

/// How many more elements `markup` opens than it closes.
pub(super) fn depth(markup: &str) -> isize {
    let step = |token: &&str| match token.as_bytes() {
        [b'<', b'/', ..] => -1,
        [b'<', b'!' | b'?', ..] | [b'<', .., b'/', b'>'] => 0,
        [b'<', ..] => 1,
        _ => 0,
    };
    tokens(markup).iter().map(step).sum()
}

/// Both sides' changes, if none touches another's bytes.
fn interleave(base: &str, sides: &[Vec<Change<'_>>; 2]) -> Option<String> {
    let mut all: Vec<_> = sides.iter().flatten().collect();
    all.sort_by_key(|change| (change.range.start, change.range.end));
    all.dedup();
    let apart = |pair: &[&Change<'_>]| {
        pair[0].range.end <= pair[1].range.start && pair[0].range != pair[1].range
    };
    all.windows(2).all(apart).then(|| apply(base, 0..base.len(), &all))
}

/// The bytes of `base` that each of one side's acts is about. A tag is put in or taken out in two
/// places, which stand or fall together with what lies between.
pub(super) fn acts(base: &str, side: &[Change<'_>]) -> Vec<Range<usize>> {
    let (mut acts, mut open) = (Vec::<Range<usize>>::new(), 0);
    for change in side {
        let old = &base[change.range.clone()];
        let start = acts.pop_if(|_| open != 0).map_or(change.range.start, |act| act.start);
        open += depth(change.text) - depth(old);
        // A start tag that is changed may be renamed, and then its end tag is changed too.
        let (mut left, mut length) = (if open == 0 { depth(old) } else { 0 }, 0);
        for token in
            tokens(&base[change.range.end..base.ceil_char_boundary(change.range.end + 2000)])
        {
            if left > 0 {
                (left, length) = (left + depth(token), length + token.len());
            }
        }
        acts.push(start..change.range.end + if left > 0 { 0 } else { length });
    }
    acts
}

/// The merged page, if the two sets of changes are separate.
pub fn merge_cleanly(base: &str, mine: &str, theirs: &str) -> Option<String> {
    interleave(base, &[changes(base, mine), changes(base, theirs)])
}

/// The page with the changes of both, and what each made of the places where they clash.
pub fn merge(base: &str, mine: &str, theirs: &str) -> Vec<Stretch> {
    let sides = [changes(base, mine), changes(base, theirs)];
    let is_sound = |text: &String| Document::parse(text).is_ok() || Document::parse(mine).is_err();
    if let Some(text) = interleave(base, &sides).filter(is_sound) {
        return vec![Stretch::Agreed(text)];
    }
    let mut acts: Vec<_> = sides.iter().flat_map(|side| acts(base, side)).collect();
    acts.sort_by_key(|act| act.start);
    let mut groups: Vec<Range<usize>> = Vec::new();
    for act in acts {
        let joined = groups.pop_if(|last| act.start <= last.end);
        groups.push(joined.map_or(act.clone(), |last| last.start..last.end.max(act.end)));
    }
    let (mut stretches, mut agreed, mut copied) = (Vec::new(), String::new(), 0);
    for group in groups {
        agreed.push_str(&base[copied..group.start]);
        copied = group.end;
        let own = |side: &Vec<Change<'_>>| {
            let within = side.iter().filter(|change| {
                group.start <= change.range.start && change.range.end <= group.end
            });
            apply(base, group.clone(), &within.collect::<Vec<_>>())
        };
        let ([mine, theirs], old) = (sides.each_ref().map(own), &base[group.clone()]);
        if mine == old || mine == theirs {
            agreed.push_str(&theirs);
        } else if theirs == old {
            agreed.push_str(&mine);
        } else {
            stretches.extend([
                Stretch::Agreed(std::mem::take(&mut agreed)),
                Stretch::Clash { mine, theirs },
            ]);
        }
    }
    stretches.push(Stretch::Agreed(agreed + &base[copied..]));
    stretches
}
