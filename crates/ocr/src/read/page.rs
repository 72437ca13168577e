//! PAGE, 2010 to 2019. Its text stands at up to four levels and in any order, so each page is
//! gathered into a small tree before it is laid out.

use std::ops::Range;

use tei::{Rect, language_tag};
use xml::{Fault, Tag};

use super::builder::PageBuilder;
use super::{Visitor, fraction, is_true, number, numbers};
use crate::line::{Evidence, Gap};
use crate::{Page, Role, Size, Style};

/// A page, region, cell, line, word or glyph; or a group or entry of the reading order.
#[derive(Default)]
struct Unit {
    name: String,
    /// Its own id, or the region that an entry of the reading order stands for.
    id: String,
    index: Option<i32>,
    role: Option<Role>,
    /// Whether the file says what the region is, so that it is one paragraph.
    typed: bool,
    evidence: Evidence,
    corners: Vec<(i32, i32)>,
    /// Styles for stretches of the text, which Transkribus counts in characters.
    styles: Vec<(Range<usize>, Style)>,
    /// Row, column and their spans.
    cell: Option<[Option<i32>; 4]>,
    /// Each reading, with its rank and confidence.
    readings: Vec<(i32, Option<u8>, String)>,
    children: Vec<Unit>,
}

#[derive(Default)]
pub(super) struct Reader {
    pages: Vec<Page>,
    builder: PageBuilder,
    open: Vec<Unit>,
    in_text: bool,
    /// Whether we are in the outline of the innermost unit, not that of a border or baseline.
    in_outline: bool,
}

fn is_unit(name: &str) -> bool {
    matches!(name, "Page" | "TextLine" | "Word" | "Glyph" | "TableCell" | "ReadingOrder")
        || name.ends_with("Region")
        || name.starts_with("RegionRef")
        || name.contains("rderedGroup")
}

impl Unit {
    fn new(tag: Tag<'_>, language: Option<&'static str>) -> Self {
        let text = |name| tag.get(name).unwrap_or_default();
        let mut unit = Self { name: tag.name.into(), ..Self::default() };
        unit.id = tag.get("regionRef").unwrap_or(text("id")).into();
        unit.index = number(&text("index"));
        unit.role = Role::named(&text("type"));
        unit.typed = text("type") == "paragraph";
        unit.evidence.language = language_tag(&text("primaryLanguage")).or(language);
        if tag.name == "TableCell" {
            unit.cell = Some(["row", "col", "rowSpan", "colSpan"].map(|name| number(&text(name))));
        }
        for (name, body) in text("custom").split('}').filter_map(|entry| entry.split_once('{')) {
            let pairs = || body.split(';').filter_map(|pair| pair.trim().split_once(':'));
            let get = |key| pairs().find(|pair| pair.0 == key).map(|pair| pair.1.trim());
            let count =
                |key| get(key).and_then(|value| value.parse::<u32>().ok()).unwrap_or(0) as usize;
            match name.trim() {
                "structure" => unit.role = get("type").and_then(Role::named).or(unit.role),
                "textStyle" => unit
                    .styles
                    .push((count("offset")..count("offset") + count("length"), flags(pairs()))),
                _ => {}
            }
        }
        unit
    }

    fn rect(&self) -> Option<Rect> {
        let (xs, ys) = (self.corners.iter().map(|c| c.0), self.corners.iter().map(|c| c.1));
        Rect::new(xs.clone().min()?, ys.clone().min()?, xs.max()?, ys.max()?)
    }

    /// The reading with the lowest index, which PAGE defines as the main one.
    fn reading(&self) -> Option<&(i32, Option<u8>, String)> {
        self.readings.iter().filter(|reading| !reading.2.trim().is_empty()).min_by_key(|r| r.0)
    }

    fn text(&self) -> String {
        match self.reading() {
            Some((.., text)) => text.clone(),
            None => self.children.iter().map(Self::text).collect(),
        }
    }

    fn evidence(&self) -> Evidence {
        let confidence = self.reading().and_then(|reading| reading.1);
        Evidence { rect: self.rect(), confidence, ..self.evidence }
    }

    fn list_order(&mut self, order: &mut Vec<String>) {
        order.push(std::mem::take(&mut self.id));
        self.children.sort_by_key(|child| child.index);
        self.children.iter_mut().for_each(|child| child.list_order(order));
    }
}

fn flags<'t>(pairs: impl Iterator<Item = (&'t str, &'t str)>) -> Style {
    pairs
        .filter(|pair| is_true(pair.1))
        .fold(Style::PLAIN, |all, (name, _)| all | Style::named(name))
}

impl Reader {
    fn region(&mut self, region: &Unit) {
        self.builder.region(&region.id);
        let mut cells: Vec<_> = region.children.iter().filter(|c| c.cell.is_some()).collect();
        match &*region.name {
            "ImageRegion" | "GraphicRegion" | "LineDrawingRegion" | "ChartRegion" | "MapRegion" => {
                self.builder.picture(region.rect());
            }
            _ if !cells.is_empty() => {
                cells.sort_by_key(|cell| cell.cell);
                self.table(region, &cells);
            }
            _ => {}
        }
        self.builder.paragraph(region.role.unwrap_or_default(), !region.typed);
        self.lines(region);
        let inner = |child: &&Unit| child.name.ends_with("Region") && child.cell.is_none();
        region.children.iter().filter(inner).for_each(|child| self.region(child));
    }

    fn table(&mut self, region: &Unit, cells: &[&Unit]) {
        self.builder.table(region.rect());
        let mut current = None;
        for cell in cells {
            let [row, _, rows, columns] = cell.cell.unwrap_or_default();
            if current.replace(row) != Some(row) {
                self.builder.row();
            }
            self.builder.cell(rows, columns);
            self.cell(cell);
        }
        self.builder.end_table();
    }

    fn cell(&mut self, cell: &Unit) {
        self.lines(cell);
        cell.children.iter().filter(|c| c.name.ends_with("Region")).for_each(|c| self.cell(c));
    }

    fn lines(&mut self, region: &Unit) {
        if region.children.iter().all(|child| child.text().trim().is_empty()) {
            // Only the region has text, so its lines share its height.
            let text = region.reading().map_or("", |reading| reading.2.trim());
            let count = text.lines().count() as i64;
            for (line, index) in text.lines().zip(0..) {
                let edge =
                    |r: Rect, index: i64| r.top + (i64::from(r.height()) * index / count) as i32;
                let share = |r| Rect { top: edge(r, index), bottom: edge(r, index + 1), ..r };
                self.builder.line_rect = region.rect().map(share);
                self.builder.line.push(line, &region.evidence);
                self.builder.end_line();
            }
        }
        let mut lines: Vec<_> = region.children.iter().filter(|c| c.name == "TextLine").collect();
        if lines.iter().all(|line| line.index.is_some()) {
            lines.sort_by_key(|line| line.index);
        }
        for line in lines {
            self.builder.line_rect = line.rect();
            self.line(line);
            self.builder.end_line();
        }
    }

    /// The line's own text is the one that people correct, so words only lend it their boxes.
    fn line(&mut self, line: &Unit) {
        let out = &mut self.builder.line;
        let Some((.., text)) = line.reading() else {
            for word in &line.children {
                out.gap(Gap::Boundary);
                out.push(&word.text(), &word.evidence());
            }
            return;
        };
        let own = Evidence { rect: None, ..line.evidence() };
        let mut words: Vec<(Range<usize>, Evidence)> = Vec::new();
        for word in &line.children {
            let (from, wanted) = (words.last().map_or(0, |word| word.0.end), word.text());
            if let Some(at) = text[from..].find(wanted.trim()) {
                words.push((from + at..from + at + wanted.trim().len(), word.evidence()));
            }
        }
        let mut words = words.iter().peekable();
        for (count, (at, c)) in text.char_indices().enumerate() {
            while words.next_if(|word| word.0.end <= at).is_some() {}
            let mut evidence =
                words.peek().filter(|word| word.0.start <= at).map_or(own, |word| word.1);
            let styles = line.styles.iter().filter(|(range, _)| range.contains(&count));
            evidence.style = styles.fold(evidence.style | own.style, |all, one| all | one.1);
            out.push(c.encode_utf8(&mut [0; 4]), &evidence);
        }
    }
}

impl Visitor for Reader {
    fn start(&mut self, tag: Tag<'_>) -> Result<(), Fault> {
        if tag.name == "Page" {
            let size = numbers(tag, ["imageWidth", "imageHeight"])?;
            self.builder.page.size = size.and_then(|[width, height]| Size::new(width, height));
            self.builder.page.image = tag.get("imageFilename").map(String::from);
        }
        if is_unit(tag.name) {
            let language = self.open.last().and_then(|outer| outer.evidence.language);
            self.open.push(Unit::new(tag, language));
        }
        let Some(unit) = self.open.last_mut() else { return Ok(()) };
        let get = |name| tag.get(name).and_then(|value| number(&value));
        match tag.name {
            "Coords" => {
                self.in_outline = true;
                for point in tag.get("points").unwrap_or_default().split_whitespace() {
                    let pair = point.split_once(',').and_then(|(x, y)| number(x).zip(number(y)));
                    let fault = || Fault::Syntax(format!("\"{point}\" is not a point; write x,y"));
                    unit.corners.push(pair.ok_or_else(fault)?);
                }
            }
            "Point" if self.in_outline => unit.corners.extend(get("x").zip(get("y"))),
            "TextEquiv" => {
                let confidence = tag.get("conf").and_then(|value| fraction(&value));
                unit.readings.push((get("index").unwrap_or(0), confidence, String::new()));
            }
            "PlainText" => self.in_text = true,
            "Unicode" => {
                self.in_text = true;
                // Unicode follows PlainText and says the same, unless it is empty.
                if let Some(&(index, confidence, _)) = unit.readings.last() {
                    let last = unit.readings.len() - 1;
                    unit.readings[last].0 = index.saturating_add(1);
                    unit.readings.push((index, confidence, String::new()));
                }
            }
            "TextStyle" => unit.evidence.style = flags(tag.raw_attributes()),
            "TableCellRole" => {
                unit.cell = Some(["rowIndex", "columnIndex", "rowSpan", "colSpan"].map(get))
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str) {
        self.in_text = false;
        self.in_outline &= name != "Coords";
        let Some(mut unit) = is_unit(name).then(|| self.open.pop()).flatten() else { return };
        if name != "Page" {
            return self.open.last_mut().map_or((), |outer| outer.children.push(unit));
        }
        let mut order = Vec::new();
        for child in &mut unit.children {
            match &*child.name {
                "ReadingOrder" => child.list_order(&mut order),
                _ => self.region(child),
            }
        }
        order.retain(|id| !id.is_empty());
        self.pages.push(self.builder.finish(&order));
    }

    fn text(&mut self, text: &str) {
        let reading = self.open.last_mut().and_then(|unit| unit.readings.last_mut());
        if let Some((.., reading)) = reading.filter(|_| self.in_text) {
            reading.push_str(text);
        }
    }

    fn pages(&mut self) -> &mut Vec<Page> {
        &mut self.pages
    }
}
