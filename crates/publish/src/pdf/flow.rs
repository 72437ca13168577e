//! Setting paragraphs in lines, and lines on pages. Lengths are in points.

use std::ops::Range;

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::Point;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use unicode_bidi::BidiInfo;
use xml::NodeId;

use super::Places;
use super::faces::{Faces, Slant};
use super::shape::{Piece, Run, Shaper};
use crate::{Error, Result};

/// Six inches by nine.
const PAGE: [f32; 2] = [432.0, 648.0];
const MARGIN: f32 = 56.0;
const MEASURE: f32 = PAGE[0] - 2.0 * MARGIN;
const FOOT: f32 = PAGE[1] - 62.0;
const LEADING: f32 = 1.32;
const INDENT: f32 = 14.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Look {
    #[default]
    Prose,
    /// A line of verse, or an entry in a list.
    Hanging,
    /// An entry in a bibliography.
    Reference,
    Aside,
    Speaker,
    Centred,
    Heading,
    Title,
}

#[derive(Clone, Debug, Default)]
pub struct Paragraph {
    pub look: Look,
    pub text: String,
    pub slants: Vec<(Range<usize>, Slant)>,
    /// Whether it begins a page.
    pub opens: bool,
    /// Whether a blank line's room is left before it.
    pub apart: bool,
    /// The printed pages that begin in it, each at a byte of the text.
    pub folios: Vec<(usize, String)>,
    pub chapter: Option<NodeId>,
}

impl Paragraph {
    pub fn new(look: Look, text: impl Into<String>) -> Self {
        Self { look, text: text.into(), ..Self::default() }
    }
}

impl Look {
    fn size(self) -> f32 {
        match self {
            Self::Aside => 9.0,
            Self::Heading => 13.5,
            Self::Title => 22.0,
            _ => 11.0,
        }
    }

    pub(super) fn slant(self) -> Slant {
        if self == Self::Speaker { Slant::Italic } else { Slant::Roman }
    }

    fn is_centred(self) -> bool {
        matches!(self, Self::Centred | Self::Heading | Self::Title)
    }

    /// The room before it, and after.
    fn room(self) -> [f32; 2] {
        match self {
            Self::Heading => [18.0, 9.0],
            Self::Title => [0.0, 14.0],
            Self::Centred | Self::Aside => [5.0, 5.0],
            Self::Speaker => [5.0, 0.0],
            Self::Prose | Self::Hanging | Self::Reference => [0.0, 0.0],
        }
    }

    fn indent(self, is_first: bool) -> f32 {
        match (self, is_first) {
            (Self::Prose | Self::Hanging, true) | (Self::Aside, _) => INDENT,
            (Self::Hanging | Self::Reference, false) => 2.0 * INDENT,
            _ => 0.0,
        }
    }
}

struct Mark {
    run: Run,
    at: Point,
    size: f32,
    is_red: bool,
}

pub(super) struct Flow<'f> {
    shaper: Shaper<'f>,
    is_numbered: bool,
    pages: Vec<Vec<Mark>>,
    /// How far down the last page is filled.
    height: f32,
    places: Places,
}

fn width(runs: &[Run]) -> f32 {
    runs.iter().map(|run| run.shaped.width).sum()
}

/// The runs of a line, without the space that ends it.
fn trimmed(pieces: &[Piece]) -> Vec<Run> {
    let mut runs: Vec<_> = pieces.iter().flat_map(|piece| piece.runs.iter().cloned()).collect();
    while runs.pop_if(|run| run.is_space()).is_some() {}
    runs
}

impl<'f> Flow<'f> {
    pub fn new(faces: &'f mut Faces, is_numbered: bool) -> Self {
        Self {
            shaper: Shaper::new(faces),
            is_numbered,
            pages: vec![Vec::new()],
            height: MARGIN,
            places: Places::default(),
        }
    }

    /// Gives the number of pages, and where the chapters are among them.
    pub fn set(
        mut self,
        paragraphs: &[Paragraph],
        document: &mut Document,
    ) -> Result<(usize, Places)> {
        let mut owed: f32 = 0.0;
        for paragraph in paragraphs.iter().filter(|paragraph| !paragraph.text.is_empty()) {
            let [before, after] = paragraph.look.room();
            // A heading keeps some lines under it.
            let needed =
                if matches!(paragraph.look, Look::Heading | Look::Speaker) { 70.0 } else { 0.0 };
            if self.height > MARGIN {
                self.height += before.max(owed).max(if paragraph.apart { 7.0 } else { 0.0 });
                if paragraph.opens || self.height + needed > FOOT {
                    self.turn();
                }
            } else if paragraph.look == Look::Title {
                self.height += 110.0;
            }
            self.add(paragraph);
            owed = after;
        }
        self.draw(document)?;
        Ok((self.pages.len(), self.places))
    }

    fn turn(&mut self) {
        self.pages.push(Vec::new());
        self.height = MARGIN;
        if self.is_numbered {
            self.label(&self.pages.len().to_string(), [PAGE[0] / 2.0, PAGE[1] - 34.0], false);
        }
    }

    /// Small figures, centred on a point.
    fn label(&mut self, text: &str, [x, y]: [f32; 2], is_red: bool) {
        let runs = trimmed(
            &self
                .shaper
                .pieces(&Paragraph::new(Look::Prose, text.chars().take(9).collect::<String>()))
                .0,
        );
        self.put(&runs, [x - width(&runs) * 4.0, y], (8.0, 0.0), is_red);
    }

    fn put(
        &mut self,
        runs: &[Run],
        [mut x, y]: [f32; 2],
        (size, spacing): (f32, f32),
        is_red: bool,
    ) {
        let (last, levels) =
            (self.pages.len() - 1, runs.iter().map(|run| run.level).collect::<Vec<_>>());
        for run in BidiInfo::reorder_visual(&levels).into_iter().map(|index| &runs[index]) {
            self.pages[last].push(Mark {
                run: run.clone(),
                at: Point::from_xy(x, y),
                size,
                is_red,
            });
            x += run.shaped.width * size + if run.is_space() { spacing } else { 0.0 };
        }
    }

    fn add(&mut self, paragraph: &Paragraph) {
        let (look, (pieces, leftward)) = (paragraph.look, self.shaper.pieces(paragraph));
        let (size, mut first) = (look.size(), 0);
        while first < pieces.len() {
            let (indent, mut filled) = (look.indent(first == 0), 0.0);
            let fits = |piece: &&Piece| {
                let ink = filled + width(&trimmed(std::slice::from_ref(piece)));
                filled += width(&piece.runs);
                ink * size <= MEASURE - indent
            };
            let end = first + pieces[first..].iter().take_while(fits).count().max(1);
            if self.height + size * LEADING > FOOT {
                self.turn();
            }
            if first == 0
                && let Some(chapter) = paragraph.chapter
            {
                self.places.entry(chapter).or_insert((self.pages.len() - 1, self.height));
            }
            self.height += size * LEADING;
            let runs = trimmed(&pieces[first..end]);
            let (slack, spaces) = (
                MEASURE - indent - width(&runs) * size,
                runs.iter().filter(|run| run.is_space()).count() as f32,
            );
            let is_justified = matches!(look, Look::Prose | Look::Aside)
                && end < pieces.len()
                && slack < spaces * size * 0.6;
            let (spacing, slack) =
                if is_justified { (slack / spaces.max(1.0), 0.0) } else { (0.0, slack) };
            let inset = if look.is_centred() {
                slack / 2.0
            } else if leftward {
                slack
            } else {
                indent
            };
            self.put(&runs, [MARGIN + inset, self.height], (size, spacing), look == Look::Title);
            let bytes = pieces[first].bytes.start..pieces[end - 1].bytes.end;
            if let Some((_, folio)) = paragraph.folios.iter().rfind(|(at, _)| bytes.contains(at)) {
                self.label(folio, [PAGE[0] - MARGIN / 2.0, self.height], true);
            }
            first = end;
        }
    }

    fn draw(&self, document: &mut Document) -> Result<()> {
        for marks in &self.pages {
            let mut page = document.start_page_with(
                PageSettings::from_wh(PAGE[0], PAGE[1])
                    .ok_or(Error("a page has no size".into()))?,
            );
            let mut surface = page.surface();
            // A line's words of one face are drawn together, which keeps the file small.
            for line in marks.chunk_by(|a, b| {
                (a.at.y, a.run.shaped.face, a.is_red) == (b.at.y, b.run.shaped.face, b.is_red)
            }) {
                let (mut glyphs, mut text, Mark { run, at, size, is_red }) =
                    (Vec::new(), String::new(), &line[0]);
                for (index, mark) in line.iter().enumerate() {
                    let shaped = &mark.run.shaped;
                    glyphs.extend(shaped.glyphs.iter().cloned().map(|mut glyph| {
                        glyph.text_range =
                            glyph.text_range.start + text.len()..glyph.text_range.end + text.len();
                        glyph
                    }));
                    text.push_str(&shaped.text);
                    if let Some((last, next)) = glyphs.last_mut().zip(line.get(index + 1)) {
                        last.x_advance += (next.at.x - mark.at.x) / size - shaped.width;
                    }
                }
                let [red, green, blue] = if *is_red { [0xA3, 0x27, 0x1C] } else { [0; 3] };
                surface.set_fill(Some(Fill {
                    paint: rgb::Color::new(red, green, blue).into(),
                    ..Fill::default()
                }));
                surface.draw_glyphs(
                    *at,
                    &glyphs,
                    self.shaper.faces.all[run.shaped.face].font.clone(),
                    &text,
                    *size,
                    false,
                );
            }
            surface.finish();
            page.finish();
        }
        Ok(())
    }
}
