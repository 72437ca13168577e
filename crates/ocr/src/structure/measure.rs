//! The geometry of a page: its columns and its sizes of type.

use rustc_hash::FxHashMap;
use tei::{Rect, runs_leftward};

use crate::{Line, Page, Paragraph, Role};

/// The margins that a paragraph is set between. Distances are in line heights.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    left: i32,
    right: i32,
    pub em: f32,
    /// The usual distance from the foot of a line to the head of the next, in pixels.
    leading: i32,
    leftward: bool,
    /// Whether it has lines enough to be trusted.
    firm: bool,
}

/// The value that `percent` of `values` lie below.
pub(super) fn percentile<T: Copy + PartialOrd>(
    values: impl Iterator<Item = T>,
    percent: usize,
) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    let index = (values.len().checked_sub(1)? * percent + 50) / 100;
    let order = |a: &T, b: &T| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
    Some(*values.select_nth_unstable_by(index, order).1)
}

impl Column {
    fn of(lines: &[&Line]) -> Option<Self> {
        let long: Vec<_> =
            lines.iter().filter(|l| l.text.len() >= 20).filter_map(|l| l.rect).collect();
        let all: Vec<_> = lines.iter().filter_map(|line| line.rect).collect();
        let firm = long.len() >= 3;
        let rects = if firm { &long } else { &all };
        let gaps = all.windows(2).map(|pair| pair[1].top - pair[0].bottom);
        let em = percentile(rects.iter().map(|rect| rect.height()), 50)?.max(1);
        Some(Self {
            left: percentile(rects.iter().map(|rect| rect.left), 15)?,
            right: percentile(rects.iter().map(|rect| rect.right), 85)?,
            em: em as f32,
            leading: percentile(gaps, 40).unwrap_or(0).clamp(-em / 2, 2 * em),
            leftward: lines.iter().filter(|line| runs_leftward(&line.text)).count() * 2
                > lines.len(),
            firm,
        })
    }

    fn width(self) -> i32 {
        (self.right - self.left).max(1)
    }

    /// How far from the margin `rect` begins.
    pub fn indent(self, rect: Rect) -> f32 {
        (if self.leftward { self.right - rect.right } else { rect.left - self.left }) as f32
            / self.em
    }

    /// How far short of the other margin it ends.
    pub fn shortfall(self, rect: Rect) -> f32 {
        Self { leftward: !self.leftward, ..self }.indent(rect)
    }

    /// Whether the line reaches the margin, within what ragged setting or a skewed scan explains.
    pub fn is_full(self, rect: Rect) -> bool {
        self.shortfall(rect) < (0.1 * self.width() as f32 / self.em).max(1.5)
    }

    pub fn is_centred(self, rect: Rect) -> bool {
        let (before, after) = (self.indent(rect), self.shortfall(rect));
        before.min(after) > 1.5 && (before - after).abs() < 1.0 + 0.1 * (before + after)
    }

    pub fn is_flush_right(self, rect: Rect) -> bool {
        let before = self.indent(rect) * self.em;
        before > 0.25 * self.width() as f32 && self.indent(rect) > 3.0 * self.shortfall(rect)
    }

    /// The space between two lines beyond the usual.
    pub fn space(self, above: Rect, below: Rect) -> f32 {
        (below.top - above.bottom - self.leading) as f32 / self.em
    }
}

/// The column of each of the engine's regions on a page.
pub(super) struct Columns(FxHashMap<usize, Column>);

impl Columns {
    /// Empty if the text does not run across and down the page, since then margins say nothing.
    pub fn of(page: &Page) -> Self {
        let mut regions: Vec<(usize, Vec<&Line>)> = Vec::new();
        let upright =
            page.paragraphs().filter(|p| is_upright(p)).count() * 2 > page.paragraphs().count();
        for paragraph in
            page.paragraphs().filter(|p| upright && !p.role.is_furniture() && is_upright(p))
        {
            match regions.last_mut() {
                Some((region, lines)) if *region == paragraph.region => {
                    lines.extend(&paragraph.lines)
                }
                _ => regions.push((paragraph.region, paragraph.lines.iter().collect())),
            }
        }
        let whole =
            Column::of(&regions.iter().flat_map(|r| r.1.iter().copied()).collect::<Vec<_>>());
        let own: Vec<_> =
            regions.iter().filter_map(|(id, lines)| Some((*id, Column::of(lines)?))).collect();
        let settle = |(index, &(id, column)): (usize, &(usize, Column))| {
            let centre = (column.left + column.right) / 2;
            // A heading or quotation is often a region of its own, within its neighbours' margins.
            let near =
                own[index.saturating_sub(6)..own.len().min(index + 7)].iter().map(|near| near.1);
            let around = near.filter(|outer| {
                let comparable = !column.firm || outer.width() * 62 <= column.width() * 100;
                outer.firm && comparable && (outer.left..outer.right).contains(&centre)
            });
            let outer = around.max_by_key(|outer| outer.width()).or(whole).unwrap_or(column);
            let (left, right) = (outer.left, outer.right);
            (id, if column.firm { Column { left, right, ..column } } else { outer })
        };
        Self(own.iter().enumerate().map(settle).collect())
    }

    pub fn get(&self, paragraph: &Paragraph) -> Option<Column> {
        self.0.get(&paragraph.region).copied()
    }
}

fn is_upright(paragraph: &Paragraph) -> bool {
    let long = |line: &&Line| {
        line.text.chars().nth(3).is_some()
            || (line.text.len() > 3 && line.text.starts_with(tei::is_unspaced))
    };
    let lying = |line: &Line| line.rect.is_some_and(|rect| rect.height() > rect.width());
    let ends = paragraph.first().rect.zip(paragraph.last().rect);
    let inverted = !paragraph.loose && ends.is_some_and(|(first, last)| last.bottom < first.top);
    !inverted && !paragraph.lines.iter().find(long).is_some_and(lying)
}

/// The mean width of a character. It tells sizes of type apart better than the height of a line,
/// which varies with its letters and the skew of the scan.
pub(super) fn pitch<'l>(lines: impl IntoIterator<Item = &'l Line>) -> Option<f32> {
    let (mut width, mut count) = (0.0, 0);
    for line in lines {
        for word in &line.words {
            width += word.rect?.width() as f32;
            count += line.text[word.range.clone()].chars().count();
        }
    }
    (count > 0).then(|| width / count as f32)
}

/// The [`pitch`] of the page's main text, which is taken from the top so as to leave out notes.
pub(super) fn body_pitch(page: &Page) -> Option<f32> {
    let lines = page.paragraphs().filter(|p| p.role == Role::Body).flat_map(|p| &p.lines);
    let long: Vec<_> = lines.filter(|line| line.text.len() >= 25).collect();
    percentile(long[..(long.len() * 2).div_ceil(3)].iter().filter_map(|&line| pitch([line])), 50)
}
