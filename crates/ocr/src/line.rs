//! A printed line, and how one is put together from characters, words or a whole string.

use std::ops::{BitOr, Range};

use tei::{Rect, is_unspaced, runs_leftward};

/// Engines' confidences below this mark a word as doubtful.
const DOUBT: u8 = 60;

/// A set of type styles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style(u8);

impl Style {
    pub const PLAIN: Self = Self(0);
    pub const ITALIC: Self = Self(1);
    pub const BOLD: Self = Self(2);
    pub const SUPERSCRIPT: Self = Self(8);
    const NAMES: [&str; 8] = [
        "italic",
        "bold",
        "smallcaps",
        "superscript",
        "subscript",
        "underline",
        "strikethrough",
        "spaced",
    ];

    /// The style that any of the formats calls `name`; plain if there is none.
    pub(crate) fn named(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let name = match &*name {
            "italics" | "i" | "em" => "italic",
            "b" | "strong" => "bold",
            "small-caps" => "smallcaps",
            "sup" => "superscript",
            "sub" => "subscript",
            "u" | "underlined" => "underline",
            "strikeout" => "strikethrough",
            "letterspaced" => "spaced",
            other => other,
        };
        Self(Self::NAMES.iter().position(|&known| known == name).map_or(0, |bit| 1 << bit))
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The value of TEI's `rend`.
    pub fn rend(self) -> String {
        let set = Self::NAMES.iter().enumerate().filter(|(bit, _)| self.0 >> bit & 1 == 1);
        set.map(|(_, name)| *name).collect::<Vec<_>>().join(" ")
    }
}

impl BitOr for Style {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub range: Range<usize>,
    pub rect: Option<Rect>,
    pub confidence: Option<u8>,
    pub doubtful: bool,
    pub estimated: bool,
}

/// How a line meets the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ending {
    #[default]
    Space,
    /// A word runs on, and every character belongs to it.
    Joined,
    /// A word runs on, and the last character is only the printer's hyphen.
    Divided,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    /// Never empty, with single spaces and none at the ends.
    pub text: String,
    pub rect: Option<Rect>,
    pub language: Option<&'static str>,
    pub(crate) words: Vec<Word>,
    /// Each style, with the offset at which it begins. Text before the first is plain.
    pub(crate) styles: Vec<(usize, Style)>,
    pub(crate) ending: Ending,
    /// The marks that call footnotes, each with the index of its note among the page's blocks.
    pub(crate) calls: Vec<(Range<usize>, usize)>,
}

impl Line {
    pub(crate) fn word(&self, index: usize) -> &str {
        self.words.get(index).map_or("", |word| &self.text[word.range.clone()])
    }

    pub(crate) fn last_word(&self) -> &str {
        self.word(self.words.len().saturating_sub(1))
    }

    /// Whether the engine measured the words, and not just the line.
    pub fn has_word_boxes(&self) -> bool {
        self.words.len() > 1 && self.words.iter().all(|word| word.rect.is_some() && !word.estimated)
    }

    /// The stretches of `range` that each have one style.
    pub fn runs(&self, range: Range<usize>) -> impl Iterator<Item = (Range<usize>, Style)> {
        let starts = std::iter::once((0, Style::PLAIN)).chain(self.styles.iter().copied());
        let ends = self.styles.iter().map(|&(start, _)| start).chain([self.text.len()]);
        let runs = starts
            .zip(ends)
            .map(move |((start, style), end)| (start.max(range.start)..end.min(range.end), style));
        runs.filter(|(range, _)| !range.is_empty())
    }

    /// How many bytes of the line are set in `style`.
    pub(crate) fn bytes_in(&self, style: Style) -> usize {
        self.runs(0..self.text.len()).filter(|run| run.1.has(style)).map(|run| run.0.len()).sum()
    }

    /// Some of the words, as a line of their own.
    pub(crate) fn part(&self, words: Range<usize>) -> Self {
        let words = &self.words[words];
        let (start, end) = (words[0].range.start, words[words.len() - 1].range.end);
        let moved = |w: &Word| Word { range: w.range.start - start..w.range.end - start, ..*w };
        Self {
            text: self.text[start..end].into(),
            rect: Rect::around(words.iter().map(|word| word.rect)),
            language: self.language,
            words: words.iter().map(moved).collect(),
            styles: self.runs(start..end).map(|(run, style)| (run.start - start, style)).collect(),
            ..Self::default()
        }
    }
}

/// What an engine says about a piece of text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    pub rect: Option<Rect>,
    pub confidence: Option<u8>,
    /// FineReader says outright what it doubts.
    pub suspicious: Option<bool>,
    pub style: Style,
    pub language: Option<&'static str>,
}

/// What stands between the last text and the next, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    #[default]
    None,
    /// Two word elements meet: a space, unless one is punctuation or the script has none.
    Boundary,
    /// White space in the markup: a space, unless the script has none.
    Layout,
    Space,
}

#[derive(Debug, Default)]
pub(crate) struct LineBuilder {
    line: Line,
    gap: Gap,
    /// The sum and number of the confidences in the last word.
    confidences: (usize, usize),
    judged: bool,
    /// The lead of the commonest language so far.
    lead: usize,
    /// The bytes of text in all lines so far. A page that has too many is refused at its end.
    pub recognised: usize,
}

impl LineBuilder {
    pub fn gap(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    pub fn text(&self) -> &str {
        &self.line.text
    }

    pub fn last_rect(&self) -> Option<Rect> {
        self.line.words.last()?.rect
    }

    /// Adds text. If it is several words, they share its box.
    pub fn push(&mut self, text: &str, evidence: &Evidence) {
        let parts = |c: char| c.is_whitespace() || c.is_control() || !xml::is_char(c);
        if !text.contains(parts) {
            return self.piece(text, evidence, false);
        }
        let trimmed = text.trim_matches(parts);
        let (total, leftward) = (trimmed.chars().count(), runs_leftward(trimmed));
        self.gap(if text.starts_with(parts) { Gap::Space } else { Gap::None });
        let mut at = 0;
        for word in trimmed.split(parts) {
            self.gap(if at > 0 { Gap::Space } else { Gap::None });
            let length = word.chars().count();
            let rect = evidence.rect.map(|rect| rect.share(at, at + length, total, leftward));
            self.piece(word, &Evidence { rect, ..*evidence }, length < total);
            at += length + 1;
        }
        self.gap(if text.ends_with(parts) { Gap::Space } else { Gap::None });
    }

    /// Adds text to the last word, whatever gap was noted since.
    pub fn attach(&mut self, text: &str, evidence: &Evidence) {
        self.gap = Gap::None;
        self.push(text, evidence);
    }

    fn piece(&mut self, piece: &str, evidence: &Evidence, estimated: bool) {
        self.recognised += piece.len();
        let Some(first) =
            piece.chars().next().filter(|_| self.recognised <= crate::read::MOST_ON_A_PAGE)
        else {
            return;
        };
        let line = &mut self.line;
        let last = line.text.chars().next_back();
        let unspaced = last.is_some_and(is_unspaced) && is_unspaced(first);
        let begins = match std::mem::take(&mut self.gap) {
            _ if last.is_none() => true,
            Gap::None => false,
            Gap::Boundary if unspaced => true,
            Gap::Boundary if piece.chars().all(|c| ".,;:!?)]”-¬⸗".contains(c)) => false,
            Gap::Boundary if matches!(line.last_word(), "(" | "[" | "„") => false,
            gap => {
                line.text.extend((gap == Gap::Space || !unspaced).then_some(' '));
                true
            }
        };
        let start = line.text.len();
        if evidence.style != line.styles.last().map_or(Style::PLAIN, |&(_, style)| style) {
            line.styles.push((start, evidence.style));
        }
        line.text.push_str(piece);
        if begins {
            self.confidences = (0, 0);
            let range = start..start;
            line.words.push(Word {
                range,
                rect: None,
                confidence: None,
                doubtful: false,
                estimated,
            });
        }
        let Some(word) = line.words.last_mut() else { return };
        word.range.end = line.text.len();
        word.rect = Rect::around([word.rect, evidence.rect]);
        word.doubtful |= evidence.suspicious == Some(true);
        self.judged |= evidence.suspicious.is_some();
        if let Some(confidence) = evidence.confidence {
            let (sum, count) = &mut self.confidences;
            (*sum, *count) = (*sum + usize::from(confidence) * piece.len(), *count + piece.len());
            word.confidence = Some((*sum / *count) as u8);
        }
        if evidence.language == line.language {
            self.lead += piece.len();
        } else if self.lead < piece.len() {
            (line.language, self.lead) = (evidence.language, piece.len() - self.lead);
        } else {
            self.lead -= piece.len();
        }
    }

    /// The line, if it has any text. The builder is left empty.
    pub fn finish(&mut self, rect: Option<Rect>) -> Option<Line> {
        let Self { mut line, judged, .. } =
            std::mem::replace(self, Self { recognised: self.recognised, ..Self::default() });
        line.rect = rect.or(Rect::around(line.words.iter().map(|word| word.rect)));
        for word in &mut line.words {
            word.doubtful |= match word.confidence {
                Some(confidence) if !judged => confidence < DOUBT,
                _ => is_garbled(&line.text[word.range.clone()]),
            };
        }
        estimate_boxes(&mut line);
        (!line.text.is_empty()).then_some(line)
    }
}

/// Whether `word` holds signs that print seldom has, or stops and digits between its letters.
pub(crate) fn is_garbled(word: &str) -> bool {
    let core = word.trim_matches(|c: char| !c.is_alphabetic());
    word.contains(['^', '~', '\\', '|', '{', '}', '■', '<', '>', '\u{FFFD}'])
        || core.contains(|c: char| c.is_ascii_digit() || "*#%$@!?;«»•".contains(c))
}

/// Gives each word without a box a share of the room between its neighbours.
fn estimate_boxes(line: &mut Line) {
    let Some(whole) = line.rect else { return };
    let mut first = 0;
    while let Some(skipped) = line.words[first..].iter().position(|word| word.rect.is_none()) {
        first += skipped;
        let end = first + line.words[first..].iter().take_while(|w| w.rect.is_none()).count();
        let leftward = runs_leftward(&line.text);
        let before = line.words[..first].last().and_then(|word| word.rect);
        let after = line.words.get(end).and_then(|word| word.rect);
        let (left, right) = if leftward { (after, before) } else { (before, after) };
        let (left, right) =
            (left.map_or(whole.left, |r| r.right), right.map_or(whole.right, |r| r.left));
        let room = Rect { left: left.min(right), right: left.max(right), ..whole };
        let length = |word: &Word| line.text[word.range.clone()].chars().count();
        let total = line.words[first..end].iter().map(|word| length(word) + 1).sum::<usize>() - 1;
        let (mut at, alone) = (0, line.words.len() == 1);
        for word in &mut line.words[first..end] {
            word.rect = Some(room.share(at, at + length(word), total, leftward));
            word.estimated = !alone;
            at += length(word) + 1;
        }
        first = end;
    }
}
