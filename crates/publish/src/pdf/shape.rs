//! Turning a paragraph into glyphs, in pieces between which a line may end.

use std::ops::Range;
use std::rc::Rc;

use krilla::text::{GlyphId, KrillaGlyph};
use rustc_hash::FxHashMap;
use rustybuzz::{Direction, UnicodeBuffer};
use unicode_bidi::{Level, ParagraphBidiInfo};

use super::faces::{Faces, SANS, Slant};
use super::flow::Paragraph;

/// Stands for a letter that no face has. The letter is still there to be searched for.
const MISSING: char = '□';
/// A longer word is cut, in characters, so that it fits a line.
const LONGEST: usize = 40;

/// Glyphs of one face, from left to right. Lengths are in ems.
#[derive(Debug)]
pub(super) struct Shaped {
    pub face: usize,
    pub glyphs: Vec<KrillaGlyph>,
    /// What they stand for, in the same order.
    pub text: String,
    pub width: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub shaped: Rc<Shaped>,
    pub level: Level,
}

impl Run {
    pub fn is_space(&self) -> bool {
        self.shaped.text == " "
    }
}

/// A word with any space after it.
#[derive(Debug)]
pub(super) struct Piece {
    pub bytes: Range<usize>,
    pub runs: Vec<Run>,
}

pub(super) struct Shaper<'f> {
    pub faces: &'f mut Faces,
    known: FxHashMap<(String, Option<usize>, bool), Rc<Shaped>>,
}

impl<'f> Shaper<'f> {
    pub fn new(faces: &'f mut Faces) -> Self {
        Self { faces, known: FxHashMap::default() }
    }

    /// The pieces, and whether the paragraph runs from right to left.
    pub fn pieces(&mut self, paragraph: &Paragraph) -> (Vec<Piece>, bool) {
        let text = &*paragraph.text;
        let (bidi, mut pieces, mut start) = (ParagraphBidiInfo::new(text, None), Vec::new(), 0);
        for (end, _) in unicode_linebreak::linebreaks(text) {
            let characters: Vec<_> =
                text[start..end].char_indices().map(|(at, c)| (start + at, c)).collect();
            for word in characters.chunks(LONGEST) {
                let mut kinds: Vec<(Range<usize>, (_, Level, _))> = Vec::new();
                for &(at, c) in word {
                    let slant = paragraph
                        .slants
                        .iter()
                        .find(|(range, _)| range.contains(&at))
                        .map_or(paragraph.look.slant(), |span| span.1);
                    let face = self.faces.choose(c, if c == ' ' { Slant::Roman } else { slant });
                    let kind = (face, bidi.levels[at], c == ' ');
                    match kinds.last_mut() {
                        // Joiners have no glyph, and an accent is best taken from its letter's face.
                        Some((range, last))
                            if (*last == kind && c != ' ')
                                || matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}') && !last.2 =>
                        {
                            range.end = at + c.len_utf8()
                        }
                        _ => kinds.push((at..at + c.len_utf8(), kind)),
                    }
                }
                let bytes = kinds[0].0.start..kinds[kinds.len() - 1].0.end;
                let runs = kinds.into_iter().map(|(range, (face, level, _))| Run {
                    shaped: self.shape(&text[range], face, level.is_rtl()),
                    level,
                });
                pieces.push(Piece { bytes, runs: runs.collect() });
            }
            start = end;
        }
        (pieces, bidi.paragraph_level.is_rtl())
    }

    fn shape(&mut self, text: &str, face: Option<usize>, leftward: bool) -> Rc<Shaped> {
        let faces = &*self.faces;
        self.known
            .entry((text.into(), face, leftward))
            .or_insert_with(|| shape(faces, text, face, leftward).into())
            .clone()
    }
}

fn shape(faces: &Faces, text: &str, face: Option<usize>, leftward: bool) -> Shaped {
    let mut shaped =
        Shaped { face: face.unwrap_or(SANS), glyphs: Vec::new(), text: String::new(), width: 0.0 };
    let Some(shaper) = faces.all[shaped.face].shaper() else { return shaped };
    let mut buffer = UnicodeBuffer::new();
    text.char_indices()
        .for_each(|(at, c)| buffer.add(if face.is_some() { c } else { MISSING }, at as u32));
    buffer.set_direction(if leftward { Direction::RightToLeft } else { Direction::LeftToRight });
    buffer.guess_segment_properties();
    let output = rustybuzz::shape(&shaper, &[], buffer);
    let mut starts: Vec<_> =
        output.glyph_infos().iter().map(|info| info.cluster as usize).chain([text.len()]).collect();
    starts.sort_unstable();
    let (em, mut cluster) = (shaper.units_per_em() as f32, (usize::MAX, 0..0));
    for (info, position) in output
        .glyph_infos()
        .iter()
        .zip(output.glyph_positions())
        .filter(|(info, _)| info.glyph_id != 0)
    {
        let start = info.cluster as usize;
        if cluster.0 != start {
            // Whatever reads the text back turns a leftward run round letter by letter, ligatures too.
            let (letters, from) = (
                &text[start..starts[starts.partition_point(|&other| other <= start)]],
                shaped.text.len(),
            );
            if leftward {
                shaped.text.extend(letters.chars().rev())
            } else {
                shaped.text.push_str(letters)
            }
            cluster = (start, from..shaped.text.len());
        }
        let [advance, across, up] = [position.x_advance, position.x_offset, position.y_offset]
            .map(|units| units as f32 / em);
        shaped.glyphs.push(KrillaGlyph::new(
            GlyphId::new(info.glyph_id),
            advance,
            across,
            up,
            0.0,
            cluster.1.clone(),
            None,
        ));
        shaped.width += advance;
    }
    shaped
}
