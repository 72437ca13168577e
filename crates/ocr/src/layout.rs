//! The one model of a scanned page that every format is read into.

use tei::Rect;

use crate::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

impl Size {
    pub fn new(width: i32, height: i32) -> Option<Self> {
        let rect = Rect::new(0, 0, width, height).filter(|_| width > 0 && height > 0)?;
        Some(Self { width: rect.right, height: rect.bottom })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    /// In the units of the page's boxes.
    pub size: Option<Size>,
    /// As read, the image that the OCR names; as written, the address of the page's image.
    pub image: Option<String>,
    /// The number printed on the page.
    pub label: Option<String>,
    /// In reading order.
    pub blocks: Vec<Block>,
    /// Whether boxes are measured from the bottom, until [`Page::fit`] turns them over.
    pub(crate) upward: bool,
    /// How many bytes of text the file gave for it.
    pub recognised: usize,
}

#[derive(Clone, Debug)]
pub enum Block {
    Text(Paragraph),
    Table(Table),
    Picture(Picture),
}

#[derive(Clone, Debug, Default)]
pub struct Paragraph {
    /// Never empty.
    pub lines: Vec<Line>,
    pub role: Role,
    /// Which of the engine's blocks it comes from.
    pub(crate) region: usize,
    /// Whether the engine marks no paragraphs, so that this may be several.
    pub(crate) loose: bool,
    /// Whether it is the rest of the paragraph before.
    pub(crate) continues: bool,
    pub(crate) rend: Option<&'static str>,
    /// Set where it differs from the book's.
    pub(crate) language: Option<&'static str>,
}

/// What a paragraph is, as the OCR declares or the analysis finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Body,
    /// The title of a division. A lower rank encloses a higher one.
    Heading(u8),
    /// A further title of the division just begun.
    Subheading,
    Header,
    Footer,
    PageNumber,
    Signature,
    Catchword,
    Footnote,
    Marginal,
    Caption,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub rect: Option<Rect>,
    /// No row is empty.
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub rows: usize,
    pub columns: usize,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub rect: Option<Rect>,
    pub caption: Vec<Line>,
}

impl Role {
    /// The role that a format's label for a region stands for, if any.
    pub(crate) fn named(label: &str) -> Option<Self> {
        let label: String = label.to_lowercase().replace(['-', '_', ' '], "");
        Some(match label.split(':').next()?.trim_end_matches("zone") {
            "heading" | "headline" | "headingline" | "title" | "chaptertitle" => Self::Heading(1),
            "header" | "runningtitle" | "runninghead" | "rt" => Self::Header,
            "footer" => Self::Footer,
            "pagenumber" | "pageno" | "numbering" => Self::PageNumber,
            "signaturemark" | "quiremarks" => Self::Signature,
            "catchword" => Self::Catchword,
            "footnote" | "footnotecontinued" => Self::Footnote,
            "marginalia" | "margintext" => Self::Marginal,
            "caption" | "piccaption" => Self::Caption,
            _ => return None,
        })
    }

    /// Whether it is the printer's matter around the text, which TEI calls forme work.
    pub fn is_furniture(self) -> bool {
        use Role::{Catchword, Footer, Header, PageNumber, Signature};
        matches!(self, Header | Footer | PageNumber | Signature | Catchword)
    }

    /// Whether it belongs to the running text, and so ends the paragraph before it.
    pub(crate) fn flows(self) -> bool {
        matches!(self, Self::Body | Self::Heading(_) | Self::Subheading)
    }
}

impl Paragraph {
    pub fn rect(&self) -> Option<Rect> {
        Rect::around(self.lines.iter().map(|line| line.rect))
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|line| &*line.text).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn first(&self) -> &Line {
        &self.lines[0]
    }

    pub(crate) fn last(&self) -> &Line {
        &self.lines[self.lines.len() - 1]
    }

    /// A paragraph like this one, with other lines.
    pub(crate) fn with_lines(&self, lines: Vec<Line>) -> Self {
        Self { lines, continues: false, ..*self }
    }
}

impl Block {
    pub fn paragraph(&self) -> Option<&Paragraph> {
        if let Self::Text(paragraph) = self { Some(paragraph) } else { None }
    }

    pub(crate) fn paragraph_mut(&mut self) -> Option<&mut Paragraph> {
        if let Self::Text(paragraph) = self { Some(paragraph) } else { None }
    }

    pub(crate) fn role(&self) -> Option<Role> {
        self.paragraph().map(|paragraph| paragraph.role)
    }

    /// Whether it is part of the running text; see [`Role::flows`].
    pub(crate) fn flows(&self) -> bool {
        matches!(self, Self::Table(_)) || self.role().is_some_and(Role::flows)
    }

    pub fn rect(&self) -> Option<Rect> {
        match self {
            Self::Text(paragraph) => paragraph.rect(),
            Self::Table(Table { rect, .. }) | Self::Picture(Picture { rect, .. }) => *rect,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        let (own, rows): (&[Line], &[Vec<Cell>]) = match self {
            Self::Text(Paragraph { lines, .. }) => (lines, &[]),
            Self::Picture(picture) => (&picture.caption, &[]),
            Self::Table(table) => (&[], &table.rows),
        };
        own.iter().chain(rows.iter().flatten().flat_map(|cell| &cell.lines))
    }

    /// The lines of the block, or of each of its cells.
    pub(crate) fn runs_of_lines(&mut self) -> Vec<&mut Vec<Line>> {
        match self {
            Self::Text(Paragraph { lines, .. }) => vec![lines],
            Self::Picture(picture) => vec![&mut picture.caption],
            Self::Table(table) => table.rows.iter_mut().flatten().map(|c| &mut c.lines).collect(),
        }
    }
}

impl Page {
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.blocks.iter().flat_map(Block::lines)
    }

    pub fn paragraphs(&self) -> impl DoubleEndedIterator<Item = &Paragraph> {
        self.blocks.iter().filter_map(Block::paragraph)
    }

    /// Puts every box within the page, in the pixels of its image if that has a known size.
    pub fn fit(&mut self, image: Option<Size>) {
        let extent = Rect::around(self.blocks.iter().map(Block::rect));
        // With no size at all, assume that the far margins equal the near ones.
        let guess =
            extent.and_then(|r| Size::new(r.right + r.left.max(0), r.bottom + r.top.max(0)));
        let Some(own) = self.size.or(image).or(guess) else { return };
        let size = image.unwrap_or(own);
        let upward = std::mem::take(&mut self.upward);
        let scale = |value: i32, from: i32, to: i32| {
            let scaled =
                (2 * i64::from(value) * i64::from(to) + i64::from(from)) / i64::from(2 * from);
            scaled.clamp(0, to.into()) as i32
        };
        let x = |x| scale(x, own.width, size.width);
        let y = |y| scale(if upward { own.height - y } else { y }, own.height, size.height);
        let fit = |rect: &mut Option<Rect>| {
            *rect = rect.and_then(|r| Rect::new(x(r.left), y(r.top), x(r.right), y(r.bottom)));
        };
        for block in &mut self.blocks {
            if let Block::Table(Table { rect, .. }) | Block::Picture(Picture { rect, .. }) = block {
                fit(rect);
            }
            for line in block.runs_of_lines().into_iter().flatten() {
                fit(&mut line.rect);
                line.words.iter_mut().for_each(|word| fit(&mut word.rect));
            }
        }
        self.size = Some(size);
    }
}
