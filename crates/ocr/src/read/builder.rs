//! Collecting lines into paragraphs, cells and pages, for all four readers.

use rustc_hash::FxHashMap;
use tei::Rect;

use crate::line::LineBuilder;
use crate::{Block, Cell, Page, Paragraph, Picture, Role, Table};

#[derive(Debug, Default)]
pub(super) struct PageBuilder {
    pub page: Page,
    pub line: LineBuilder,
    /// The box of the line in hand.
    pub line_rect: Option<Rect>,
    paragraph: Paragraph,
    table: Option<Table>,
    /// Each region's identifier, and the index of its first block.
    regions: Vec<(String, usize)>,
}

impl PageBuilder {
    /// Begins one of the engine's blocks.
    pub fn region(&mut self, id: &str) {
        self.paragraph(Role::Body, true);
        self.regions.push((id.into(), self.page.blocks.len()));
        self.paragraph.region = self.regions.len();
    }

    /// Begins a paragraph, or if `loose`, lines that may be several.
    pub fn paragraph(&mut self, role: Role, loose: bool) {
        self.end_line();
        let next = Paragraph { role, loose, region: self.paragraph.region, ..Paragraph::default() };
        let done = std::mem::replace(&mut self.paragraph, next);
        if !done.lines.is_empty() {
            self.page.blocks.push(Block::Text(done));
        }
    }

    /// Gives the lines from here on another role.
    pub fn change_role(&mut self, role: Role) {
        if role != self.paragraph.role {
            self.paragraph(role, self.paragraph.loose);
        }
    }

    pub fn end_line(&mut self) {
        let Some(line) = self.line.finish(self.line_rect.take()) else { return };
        let cell = self.table.as_mut().and_then(|table| table.rows.last_mut()?.last_mut());
        cell.map_or(&mut self.paragraph.lines, |cell| &mut cell.lines).push(line);
    }

    pub fn picture(&mut self, rect: Option<Rect>) {
        self.paragraph(self.paragraph.role, self.paragraph.loose);
        // Engines take rules and the shadow of the binding for pictures.
        if rect.is_none_or(|r| r.width().max(r.height()) < 25 * r.width().min(r.height())) {
            self.page.blocks.push(Block::Picture(Picture { rect, caption: Vec::new() }));
        }
    }

    pub fn table(&mut self, rect: Option<Rect>) {
        self.end_table();
        self.table = Some(Table { rect, rows: Vec::new() });
    }

    pub fn row(&mut self) {
        self.end_line();
        if let Some(table) = &mut self.table {
            table.rows.push(Vec::new());
        }
    }

    pub fn cell(&mut self, rows: Option<i32>, columns: Option<i32>) {
        self.end_line();
        let span = |count: Option<i32>| count.unwrap_or(1).clamp(1, 1000) as usize;
        if let Some(row) = self.table.as_mut().and_then(|table| table.rows.last_mut()) {
            row.push(Cell { rows: span(rows), columns: span(columns), lines: Vec::new() });
        }
    }

    pub fn end_table(&mut self) {
        self.paragraph(Role::Body, true);
        let Some(mut table) = self.table.take() else { return };
        // TEI has no row without cells, so the spans that cover such a row shrink.
        let empty: Vec<_> = table.rows.iter().map(Vec::is_empty).collect();
        for (index, row) in table.rows.iter_mut().enumerate() {
            for cell in row {
                cell.rows = empty[index..].iter().take(cell.rows).filter(|&&empty| !empty).count();
            }
        }
        table.rows.retain(|row| !row.is_empty());
        if table.rows.iter().flatten().any(|cell| !cell.lines.is_empty()) {
            self.page.blocks.push(Block::Table(table));
        }
    }

    /// The page, with its regions in `order`. One that is not listed follows its predecessor in
    /// the file. The builder is left empty.
    pub fn finish(&mut self, order: &[String]) -> Page {
        self.end_table();
        let Self { mut page, regions, line, .. } = std::mem::take(self);
        page.recognised = line.recognised;
        let ranks: FxHashMap<_, _> = order.iter().zip(1..).collect();
        let (mut rank, mut regions) = (0, regions.iter().peekable());
        let mut ranked: Vec<(usize, Block)> = Vec::with_capacity(page.blocks.len());
        for (index, block) in page.blocks.drain(..).enumerate() {
            while let Some((id, _)) = regions.next_if(|(_, first)| *first <= index) {
                rank = ranks.get(id).copied().unwrap_or(rank);
            }
            ranked.push((rank, block));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        page.blocks.extend(ranked.into_iter().map(|(_, block)| block));
        page
    }
}
