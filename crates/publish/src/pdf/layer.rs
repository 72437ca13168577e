//! A page image, with each word unseen in its place.

use krilla::Document;
use krilla::geom::{Point, Size, Transform};
use krilla::image::Image;
use krilla::page::{PageLabel, PageSettings};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use rustc_hash::FxHashMap;
use tei::Rect;

use super::blank;
use crate::sheet::{Line, Sheet};
use crate::{Error, Result};

/// The longer side of a page, in points. Scans seldom say truly how large the book is.
const SIDE: f32 = 720.0;
/// Words to a line, where the text says nothing of its lines.
const WORDS: usize = 14;

pub(super) struct Layer {
    font: Font,
    glyphs: FxHashMap<char, u32>,
}

/// A word and its box.
type Boxed<'s> = (&'s str, Rect);

/// `word` from left to right, which is how a PDF holds text.
fn as_seen(word: &str) -> String {
    let levels = unicode_bidi::ParagraphBidiInfo::new(word, None);
    levels.reorder_line(0..word.len()).into()
}

/// The lines of a page. Words that have no box are spread over it, to be found if not pointed at.
fn lines(sheet: &Sheet) -> Vec<Vec<Boxed<'_>>> {
    let (mut placed, mut loose) = (Vec::new(), Vec::new());
    for Line(words) in sheet.lines() {
        placed.push(
            words
                .iter()
                .filter_map(|placed| Some((&*placed.word.text, placed.word.rect?)))
                .collect(),
        );
        let unboxed: Vec<_> = words
            .iter()
            .filter(|placed| placed.word.rect.is_none())
            .map(|placed| &*placed.word.text)
            .collect();
        loose.extend(unboxed.chunks(WORDS).map(<[_]>::to_vec));
    }
    let [width, height] = sheet.size.map(|side| side as i32);
    let pitch = (height * 9 / 10 / loose.len().max(30) as i32).max(2);
    for (words, row) in loose.iter().zip(0..) {
        let (top, total) = (
            height / 20 + row * pitch,
            words.iter().map(|word| word.chars().count() + 1).sum::<usize>(),
        );
        let line =
            Rect { left: width / 10, top, right: width * 9 / 10, bottom: top + pitch * 4 / 5 };
        let (mut from, leftward) = (0, tei::runs_leftward(&words.concat()));
        let share = |word: &&'_ str| {
            let start = from;
            from = start + word.chars().count() + 1;
            line.share(start, from - 1, total.max(40), leftward)
        };
        placed.push(words.iter().copied().zip(words.iter().map(share)).collect());
    }
    placed
}

impl Layer {
    pub fn for_text_of(sheets: &[Sheet]) -> Result<Self> {
        let mut glyphs = FxHashMap::from_iter([(' ', 1)]);
        for c in sheets.iter().flat_map(Sheet::words).flat_map(|placed| placed.word.text.chars()) {
            let next = glyphs.len() as u32 + 1;
            glyphs.entry(c).or_insert(next);
        }
        let count = u16::try_from(glyphs.len() + 1).ok();
        let font = count.and_then(|count| Font::new(blank::font(count).into(), 0));
        Ok(Self {
            font: font.ok_or(Error(
                "the book has more different characters than a PDF font can".into(),
            ))?,
            glyphs,
        })
    }

    pub fn add_page(
        &self,
        document: &mut Document,
        sheet: &Sheet,
        jpeg: Vec<u8>,
        label: &str,
    ) -> Result<()> {
        let unusable = |cause: &str| {
            Error(format!("the image of page {} cannot go into a PDF: {cause}", sheet.number))
        };
        let scale = SIDE / sheet.size[0].max(sheet.size[1]).max(1) as f32;
        let [width, height] = sheet.size.map(|side| (side as f32 * scale).max(3.0));
        let size = Size::from_wh(width, height).ok_or_else(|| unusable("it has no size"))?;
        let image = Image::from_jpeg(jpeg.into(), false).map_err(|cause| unusable(&cause))?;
        let mut page =
            document.start_page_with(PageSettings::new(size).with_page_label(PageLabel::new(
                None,
                Some(super::short(label)),
                None,
            )));
        let mut surface = page.surface();
        surface.draw_image(image, size);
        lines(sheet).iter().for_each(|line| self.write_line(&mut surface, line, scale));
        surface.finish();
        page.finish();
        Ok(())
    }

    fn write_line(&self, surface: &mut Surface<'_>, words: &[Boxed<'_>], scale: f32) {
        let Some(line) = Rect::around(words.iter().map(|word| Some(word.1))) else { return };
        // A column of Chinese or Japanese is written as a line that has been turned to run down the page.
        let is_column = line.height() > 2 * line.width()
            && words.iter().any(|word| word.0.contains(tei::is_unspaced));
        let turn = |rect: Rect| {
            if is_column {
                Rect { left: rect.top, right: rect.bottom, top: -rect.right, bottom: -rect.left }
            } else {
                rect
            }
        };
        let (line, mut words) =
            (turn(line), Vec::from_iter(words.iter().map(|&(text, rect)| (text, turn(rect)))));
        let [cosine, sine] = if is_column { [0.0, 1.0] } else { [1.0, 0.0] };
        surface.push_transform(&Transform::from_row(cosine, sine, -sine, cosine, 0.0, 0.0));
        let tallest = words.iter().map(|word| word.1.height()).max().unwrap_or(0);
        // Words of one size on one baseline are read as a line.
        let is_level = line.height() <= 2 * tallest;
        if is_level {
            words.sort_by_key(|word| word.1.left);
        }
        for (index, &(text, rect)) in words.iter().enumerate() {
            let (middle, size) = if is_level {
                (line.centre().1, tallest)
            } else {
                (rect.centre().1, rect.height())
            };
            let size = (size as f32 * scale).max(1.0);
            let baseline = middle as f32 * scale
                + size * (f32::from(blank::ASCENT) / f32::from(blank::EM) - 0.5);
            let mut draw = |text: &str, left: i32, right: i32| {
                self.draw(
                    surface,
                    text,
                    [left, right.max(left + 1)].map(|side| side as f32 * scale),
                    baseline,
                    size,
                )
            };
            match words.get(index + 1).filter(|_| is_level) {
                None => draw(&as_seen(text), rect.left, rect.right),
                // A gap would be read as a space.
                Some((next, after))
                    if text.ends_with(tei::is_unspaced) && next.starts_with(tei::is_unspaced) =>
                {
                    draw(text, rect.left, after.left)
                }
                Some((_, after)) => {
                    // Boxes that touch or overlap leave no room for a space.
                    let right = rect.right.min(after.left - tallest / 8).max(rect.left + 1);
                    draw(&as_seen(text), rect.left, right);
                    draw(" ", right, after.left.min(right + tallest / 2));
                }
            }
        }
        surface.pop();
    }

    fn draw(
        &self,
        surface: &mut Surface<'_>,
        text: &str,
        [left, right]: [f32; 2],
        baseline: f32,
        size: f32,
    ) {
        let advance = f32::from(blank::ADVANCE) / f32::from(blank::EM);
        let glyph = |(at, c): (usize, char)| {
            Some(KrillaGlyph::new(
                GlyphId::new(*self.glyphs.get(&c)?),
                advance,
                0.0,
                0.0,
                0.0,
                at..at + c.len_utf8(),
                None,
            ))
        };
        let glyphs: Vec<_> = text.char_indices().filter_map(glyph).collect();
        let stretch = (right - left) / (glyphs.len().max(1) as f32 * advance * size);
        surface.push_transform(&Transform::from_row(stretch, 0.0, 0.0, 1.0, left, baseline));
        surface.draw_glyphs(
            Point::from_xy(0.0, 0.0),
            &glyphs,
            self.font.clone(),
            text,
            size,
            false,
        );
        surface.pop();
    }
}
