//! How well a tagger agrees with what people decided.

use std::collections::BTreeMap;

use tei::NameKind;

use crate::{Certainty, Lesson, Tagger};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// The names that people marked, and those that the tagger found.
    pub marked: usize,
    pub found: usize,
    /// Those found that have a marked name's kind and its very bounds, or share a letter with it.
    pub exact: usize,
    pub overlapping: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    pub kinds: BTreeMap<NameKind, Tally>,
    /// Without `marked`.
    pub certainties: BTreeMap<Certainty, Tally>,
}

impl Tally {
    /// Precision, recall and F1, out of 100, with `hits` being `exact` or `overlapping`.
    pub fn measures(self, hits: usize) -> [f64; 3] {
        let share = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
        [
            share(hits, self.found),
            share(hits, self.marked),
            share(2 * hits, self.found + self.marked),
        ]
    }

    /// By overlap.
    pub fn f1(self) -> f64 {
        self.measures(self.overlapping)[2]
    }
}

impl Score {
    pub fn total(&self) -> Tally {
        self.kinds.values().fold(Tally::default(), |sum, own| Tally {
            marked: sum.marked + own.marked,
            found: sum.found + own.found,
            exact: sum.exact + own.exact,
            overlapping: sum.overlapping + own.overlapping,
        })
    }

    /// Adds how `tagger` does on the complete stretches of `lesson`, which are in order. A marked
    /// name matches one found at most.
    pub fn add(&mut self, tagger: &Tagger, lesson: &Lesson) {
        let counts = |passage: usize, start: usize, kind: NameKind| {
            let before =
                lesson.complete.partition_point(|own| (own.0, own.1.start) <= (passage, start));
            lesson.kinds.contains(&kind)
                && lesson.complete[..before]
                    .last()
                    .is_some_and(|own| own.0 == passage && start < own.1.end)
        };
        let mut marked = BTreeMap::<_, Vec<_>>::new();
        for (label, kind) in lesson.labels.iter().filter_map(|label| Some((label, label.kind?))) {
            if counts(label.passage, label.range.start, kind) {
                self.kinds.entry(kind).or_default().marked += 1;
                marked.entry((label.passage, kind)).or_default().push((&label.range, false));
            }
        }
        let found = tagger.find(&lesson.passages.iter().map(String::as_str).collect::<Vec<_>>());
        for mention in
            found.mentions.iter().filter(|own| counts(own.passage, own.range.start, own.kind))
        {
            let own = marked.entry((mention.passage, mention.kind)).or_default();
            let exact = own.iter().any(|(range, _)| **range == mention.range);
            let free = own.iter_mut().find(|(range, used)| {
                !used && range.start < mention.range.end && mention.range.start < range.end
            });
            let overlapping = free.map(|(_, used)| *used = true).is_some();
            for tally in [
                self.kinds.entry(mention.kind).or_default(),
                self.certainties.entry(mention.certainty).or_default(),
            ] {
                tally.found += 1;
                tally.exact += usize::from(exact);
                tally.overlapping += usize::from(overlapping);
            }
        }
    }
}
