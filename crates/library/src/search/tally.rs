//! Counting the names on the pages that match.
//!
//! A common word matches nearly every page, and so a million mentions. To count them in an array
//! and not a hash table, each name gets a small number, and each segment of the index a list of those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use tantivy::index::SegmentId;
use tantivy::{DocId, Searcher, SegmentReader};

use crate::Result;
use crate::names::kind_of;

#[derive(Debug, Default)]
pub(super) struct Tally(RwLock<Tables>);

#[derive(Debug, Default)]
struct Tables {
    numbers: FxHashMap<i64, u32>,
    keys: Vec<i64>,
    /// Where each page's names begin in the list, and the list.
    segments: FxHashMap<SegmentId, (Vec<u32>, Vec<u32>)>,
}

impl Tables {
    fn learn(&mut self, segment: &SegmentReader) -> Result<()> {
        if self.segments.contains_key(&segment.segment_id()) {
            return Ok(());
        }
        let (column, mut starts, mut names) =
            (segment.fast_fields().column_opt::<i64>("names")?, vec![0], Vec::new());
        for page in 0..segment.max_doc() {
            for key in column.iter().flat_map(|column| column.values_for_doc(page)) {
                let number = *self.numbers.entry(key).or_insert(self.keys.len() as u32);
                self.keys.extend((number as usize == self.keys.len()).then_some(key));
                names.push(number);
            }
            starts.push(names.len() as u32);
        }
        self.segments.insert(segment.segment_id(), (starts, names));
        Ok(())
    }
}

impl Tally {
    /// For each kind, the keys of up to `most` names, with how many of `pages` have each. `pages`
    /// has a list for each segment.
    pub fn commonest(
        &self,
        searcher: &Searcher,
        pages: &[Vec<DocId>],
        most: usize,
    ) -> Result<[Vec<(i64, usize)>; 4]> {
        let (segments, mut tables) = (searcher.segment_readers(), self.0.read());
        if !segments.iter().all(|own| tables.segments.contains_key(&own.segment_id())) {
            drop(tables);
            let mut own = self.0.write();
            own.segments.retain(|id, _| segments.iter().any(|segment| segment.segment_id() == *id));
            segments.iter().try_for_each(|segment| own.learn(segment))?;
            tables = parking_lot::RwLockWriteGuard::downgrade(own);
        }
        let mut counts = vec![0u32; tables.keys.len()];
        for (segment, pages) in segments.iter().zip(pages) {
            let (starts, names) = &tables.segments[&segment.segment_id()];
            for &page in pages {
                let own = starts[page as usize] as usize..starts[page as usize + 1] as usize;
                names[own].iter().for_each(|&name| counts[name as usize] += 1);
            }
        }
        let mut best: [BinaryHeap<(Reverse<u32>, i64)>; 4] = Default::default();
        for (&count, &key) in counts.iter().zip(&tables.keys).filter(|(count, _)| **count > 0) {
            let (own, entry) = (&mut best[kind_of(key) as usize], (Reverse(count), key));
            if own.len() < most {
                own.push(entry);
            } else if let Some(mut least) = own.peek_mut().filter(|least| entry < **least) {
                *least = entry;
            }
        }
        Ok(best.map(|own| {
            own.into_iter().map(|(Reverse(count), key)| (key, count as usize)).collect()
        }))
    }
}
