//! Where words stand on the page image. These are kept beside the TEI, to leave it readable.

use serde::{Deserialize, Serialize};

/// A box on a page, measured from the top left. In JSON it is `[x, y, width, height]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[i32; 4]", into = "[i32; 4]")]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

/// Coordinates are held within this, so that sums of them cannot overflow.
const FARTHEST: i32 = 1 << 24;

impl Rect {
    /// The box between two corners. Engines write "no box" as a point, which gives `None`.
    pub fn new(x0: i32, y0: i32, x1: i32, y1: i32) -> Option<Self> {
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|value| value.clamp(-FARTHEST, FARTHEST));
        let rect =
            Self { left: x0.min(x1), top: y0.min(y1), right: x0.max(x1), bottom: y0.max(y1) };
        (x0 != x1 || y0 != y1).then_some(rect)
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub fn centre(self) -> (i32, i32) {
        ((self.left + self.right) / 2, (self.top + self.bottom) / 2)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// The smallest box around all of `rects`.
    pub fn around(rects: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        rects.into_iter().flatten().reduce(Self::union)
    }

    /// Where this box falls when `frame`, which it is measured in, becomes `onto`.
    pub fn project(self, frame: Self, onto: Self) -> Self {
        let along = |at: i32, from: i32, length: i32, new: i32| {
            let moved = f64::from(at - from) * f64::from(new) / f64::from(length.max(1));
            (moved.round() as i32).clamp(-FARTHEST, FARTHEST)
        };
        let x = |at| onto.left + along(at, frame.left, frame.width(), onto.width());
        let y = |at| onto.top + along(at, frame.top, frame.height(), onto.height());
        Self { left: x(self.left), top: y(self.top), right: x(self.right), bottom: y(self.bottom) }
    }

    /// Where characters `from..to` of `word`, which fills the box, stand.
    pub fn part_of(self, word: &str, from: usize, to: usize) -> Self {
        let total = word.chars().count();
        // Chinese and Japanese characters are square, so even two of them show which way they run.
        if word.chars().all(crate::is_unspaced) && self.height() > self.width() {
            let at = |part: usize| {
                self.top + (i64::from(self.height()) * part as i64 / total.max(1) as i64) as i32
            };
            return Self { top: at(from), bottom: at(to), ..self };
        }
        self.share(from, to, total, crate::runs_leftward(word))
    }

    /// Where characters `from..to` would stand if `total` of equal width filled the box.
    pub fn share(self, from: usize, to: usize, total: usize, leftward: bool) -> Self {
        let at =
            |length: i32, part: usize| (length as f64 * part as f64 / total.max(1) as f64) as i32;
        let (width, height) = (self.width(), self.height());
        if total > 4 && height > 2 * width {
            Self { top: self.top + at(height, from), bottom: self.top + at(height, to), ..self }
        } else if leftward {
            Self { left: self.right - at(width, to), right: self.right - at(width, from), ..self }
        } else {
            Self { left: self.left + at(width, from), right: self.left + at(width, to), ..self }
        }
    }
}

impl From<[i32; 4]> for Rect {
    fn from(values: [i32; 4]) -> Self {
        let [left, top, width, height] = values.map(|value| value.clamp(0, FARTHEST));
        Self { left, top, right: left + width, bottom: top + height }
    }
}

impl From<Rect> for [i32; 4] {
    fn from(rect: Rect) -> Self {
        [rect.left, rect.top, rect.width(), rect.height()]
    }
}

/// A word as printed: each half of a divided word is one, and the first keeps its hyphen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Word {
    pub text: String,
    #[serde(rename = "box")]
    pub rect: Option<Rect>,
    /// From 0 to 100, as the OCR engine gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confidence: Option<u8>,
    /// Whether the engine doubted the word, or it does not look like one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
    /// Whether the box was worked out from the line or the neighbours, not measured.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub estimated: bool,
}
