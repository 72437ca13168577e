//! Browsers count UTF-16 code units where Rust counts bytes.

use serde::{Deserialize, Serialize};

/// An offset as a browser counts it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Utf16(pub usize);

/// Converts offsets in one text.
#[derive(Debug)]
pub struct Units<'t> {
    text: &'t str,
    /// Both offsets after each character that is not ASCII.
    steps: Vec<(usize, usize)>,
}

impl<'t> Units<'t> {
    pub fn of(text: &'t str) -> Self {
        let (mut steps, mut saved) = (Vec::new(), 0);
        for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
            saved += c.len_utf8() - c.len_utf16();
            steps.push((at + c.len_utf8(), at + c.len_utf8() - saved));
        }
        Self { text, steps }
    }

    pub fn utf16(&self, offset: usize) -> Utf16 {
        let offset = self.text.floor_char_boundary(offset);
        let before = self.steps.partition_point(|step| step.0 <= offset);
        let (bytes, units) = self.steps[..before].last().copied().unwrap_or_default();
        Utf16(units + offset - bytes)
    }

    /// An offset inside a character gives that character's start.
    pub fn bytes(&self, Utf16(offset): Utf16) -> usize {
        let before = self.steps.partition_point(|step| step.1 <= offset);
        let (bytes, units) = self.steps[..before].last().copied().unwrap_or_default();
        self.text.floor_char_boundary(bytes.saturating_add(offset - units))
    }
}
