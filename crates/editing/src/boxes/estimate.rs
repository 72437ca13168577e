//! Boxes for words that the OCR never saw.

use rustc_hash::FxHashMap;
use tei::{Printed, Rect, Word};
use xml::NodeId;

use super::letters::share_a_line;

fn length(word: &Word) -> usize {
    word.text.chars().count()
}

fn mirror(rect: Rect) -> Rect {
    Rect { left: -rect.right, right: -rect.left, ..rect }
}

/// Lays `words` side by side in `room`.
fn spread(words: &mut [Word], room: Rect, leftward: bool) {
    let total = words.iter().map(|word| length(word) + 1).sum::<usize>() - 1;
    let mut at = 0;
    for word in words {
        let mut rect = room.share(at, at + length(word), total, leftward);
        rect.right = rect.right.max(rect.left + 1);
        at += length(word) + 1;
        (word.rect, word.estimated) = (Some(rect), true);
    }
}

/// Gives each word that has no box an estimate, if anything on the page has one.
pub(super) fn fill(words: &mut [Word], printed: &[Printed], zones: &FxHashMap<NodeId, Rect>) {
    let leftward = 2 * words.iter().filter(|w| tei::runs_leftward(&w.text)).count() > words.len();
    let mut start = 0;
    for line in printed.chunk_by(|a, b| a.line == b.line) {
        let own = &mut words[start..start + line.len()];
        start += line.len();
        if let Some(&zone) = line[0].line.and_then(|lb| zones.get(&lb))
            && own.iter().all(|word| word.rect.is_none())
        {
            spread(own, zone, leftward);
        }
    }
    // From here on the page is taken to read from left to right.
    let flip = |words: &mut [Word]| {
        words.iter_mut().filter(|_| leftward).for_each(|word| word.rect = word.rect.map(mirror));
    };
    flip(words);
    if let Some(column) = Column::of(words) {
        let mut start = 0;
        while let Some(first) = (start..words.len()).find(|&index| words[index].rect.is_none()) {
            start = (first..words.len())
                .find(|&index| words[index].rect.is_some())
                .unwrap_or(words.len());
            let before = words[..first].last().and_then(|word| word.rect);
            let after = words.get(start).and_then(|word| word.rect);
            let line = |index: usize| printed.get(index).map(|word| word.line);
            let begins_line =
                first > 0 && line(first - 1) != line(first) && line(start) == line(first);
            column.set(&mut words[first..start], before.filter(|_| !begins_line), after);
        }
    }
    flip(words);
}

/// How the page is set.
struct Column {
    extent: Rect,
    /// The mean width of a letter.
    letter: i32,
}

impl Column {
    fn of(words: &[Word]) -> Option<Self> {
        let extent = Rect::around(words.iter().map(|word| word.rect))?;
        let sizes =
            words.iter().filter_map(|word| Some((i64::from(word.rect?.width()), length(word))));
        let (width, letters) = sizes.fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1 as i64));
        Some(Self { extent, letter: (width / letters.max(1)).max(1) as i32 })
    }

    fn width(&self, letters: usize) -> i32 {
        self.letter.saturating_mul(letters as i32).min(1 << 24)
    }

    /// Places `words` between the boxes of their neighbours.
    fn set(&self, words: &mut [Word], before: Option<Rect>, after: Option<Rect>) {
        let width = self.width(words.iter().map(|word| length(word) + 1).sum::<usize>() - 1);
        let room = match (before, after) {
            (Some(a), Some(b)) if share_a_line(a, b) && a.left < b.left => {
                // Where the OCR left no gap, the words overlap their neighbours a little.
                let half = width.min((b.left - a.right).max(2 * self.letter)) / 2;
                let middle = (a.right + b.left) / 2;
                Rect { left: middle - half, right: middle + half, ..a.union(b) }
            }
            (_, Some(b)) if before.is_none() || b.left - self.extent.left >= width => {
                let right = (b.left - self.letter / 2).max(self.extent.left + self.letter);
                Rect { left: (right - width).max(self.extent.left), right, ..b }
            }
            (Some(a), _) => return self.flow(words, a),
            (None, _) => self.extent,
        };
        spread(words, room, false);
    }

    /// Sets `words` as a printer would after the word at `last`, line by line.
    fn flow(&self, words: &mut [Word], mut last: Rect) {
        let (height, extent) = (last.height(), self.extent);
        for word in words {
            let width = self.width(length(word)).min(extent.width()).max(1);
            let (mut left, mut top) = (last.right + self.letter, last.top);
            if left + width / 2 > extent.right + self.letter {
                (left, top) = (extent.left, (top + height * 3 / 2).min(extent.bottom + height / 2));
            }
            last = Rect { left, top, right: left + width, bottom: top + height };
            (word.rect, word.estimated) = (Some(last), true);
        }
    }
}
