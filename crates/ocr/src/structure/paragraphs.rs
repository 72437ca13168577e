//! Where paragraphs begin and end, within a page and across pages.

use super::hyphens::ends_in_hyphen;
use super::measure::{Column, Columns};
use super::signs::{ends_sentence, numbered_division, starts_lower};
use crate::{Block, Line, Page, Paragraph, Role};

/// Cuts the paragraphs of `page` where the layout shows that another begins.
pub(super) fn divide(page: &mut Page) {
    let columns = Columns::of(page);
    cut(page, |paragraph, index| {
        let column = columns.get(paragraph).filter(|_| paragraph.role == Role::Body);
        column.and_then(|column| begins(paragraph, index, column)).unwrap_or(false)
    });
}

/// Begins a new paragraph at each line, but the first, of which `begins` is true.
pub(super) fn cut(page: &mut Page, begins: impl Fn(&Paragraph, usize) -> bool) {
    for block in std::mem::take(&mut page.blocks) {
        let Block::Text(mut paragraph) = block else {
            page.blocks.push(block);
            continue;
        };
        let cuts: Vec<_> = (1..paragraph.lines.len()).filter(|&i| begins(&paragraph, i)).collect();
        let first = page.blocks.len();
        for &index in cuts.iter().rev() {
            let lines = paragraph.lines.split_off(index);
            page.blocks.push(Block::Text(paragraph.with_lines(lines)));
        }
        page.blocks.push(Block::Text(paragraph));
        page.blocks[first..].reverse();
    }
}

fn begins(paragraph: &Paragraph, index: usize, column: Column) -> Option<bool> {
    let (before, line) = (&paragraph.lines[index - 1], &paragraph.lines[index]);
    let (above, rect) = (before.rect?, line.rect?);
    let space = column.space(above, rect);
    if ends_in_hyphen(&before.text) && space < 1.0 {
        return Some(false);
    }
    let titled = |line: &Line| {
        line.rect.is_some_and(|r| !column.is_full(r)) && numbered_division(&line.text).is_some()
    };
    if space > 1.2 || titled(before) || titled(line) {
        return Some(true);
    }
    if !paragraph.loose {
        return Some(false);
    }
    let beside =
        rect.centre().1 < above.bottom && (rect.left > above.right || rect.right < above.left);
    if beside || rect.bottom < above.top || space > 0.7 {
        return Some(true);
    }
    let below = paragraph.lines.get(index + 1).and_then(|line| line.rect);
    let indented_from = |other| (0.45..5.0).contains(&(column.indent(rect) - column.indent(other)));
    let indented = match below {
        Some(below) if column.is_full(rect) => indented_from(below) && column.indent(rect) > 0.3,
        _ => {
            ends_sentence(&before.text)
                && (0.45..5.0).contains(&column.indent(rect))
                && indented_from(above)
        }
    };
    let ended = !column.is_full(above) && ends_sentence(&before.text) && column.is_full(rect);
    let displayed = column.is_centred(above) != column.is_centred(rect)
        && (column.is_full(above) || column.is_full(rect));
    Some(!starts_lower(&line.text) && (indented || ended || displayed))
}

/// What the end of a paragraph says about the next.
struct End {
    page: usize,
    region: usize,
    full: Option<bool>,
    hyphen: bool,
    sentence: bool,
    long: bool,
    rend: Option<&'static str>,
}

/// Marks the paragraphs that continue the one before, and how each is set.
pub(super) fn connect(pages: &mut [Page]) {
    let columns: Vec<_> = pages.iter().map(Columns::of).collect();
    let indents = indents_paragraphs(pages, &columns);
    let mut end: Option<End> = None;
    for (number, (page, columns)) in pages.iter_mut().zip(&columns).enumerate() {
        for block in page.blocks.iter_mut().filter(|block| block.flows()) {
            let before = end.take();
            let Some(paragraph) = block.paragraph_mut().filter(|p| p.role == Role::Body) else {
                continue;
            };
            let column = columns.get(paragraph);
            paragraph.rend = column.and_then(|column| setting(paragraph, column));
            // Up to four pages between may be plates and their blank backs.
            let before = before.filter(|before| number - before.page <= 5);
            paragraph.continues = before
                .as_ref()
                .is_some_and(|end| continues(end, paragraph, number, column, indents));
            let last = paragraph.last();
            // An indented quotation is full at its own margin.
            let own = paragraph
                .rect()
                .filter(|_| paragraph.lines.len() > 2 && paragraph.rend == Some("indent"));
            let full = |(column, rect): (Column, _)| {
                column.is_full(rect)
                    || own.is_some_and(|own| column.shortfall(rect) - column.shortfall(own) < 1.0)
            };
            end = Some(End {
                page: number,
                region: paragraph.region,
                full: column.zip(last.rect).map(full),
                hyphen: ends_in_hyphen(&last.text),
                sentence: ends_sentence(&last.text),
                long: last.text.len() >= 20,
                rend: paragraph.rend,
            });
        }
    }
}

fn continues(
    end: &End,
    next: &Paragraph,
    page: usize,
    column: Option<Column>,
    indents: bool,
) -> bool {
    let first = next.first();
    let lower = starts_lower(&first.text);
    let unspaced = first.text.starts_with(tei::is_unspaced);
    // Vertical text has no margins to go by, and may come with a block for each word.
    if (end.hyphen && lower) || (unspaced && column.is_none() && !end.sentence) {
        return true;
    }
    if end.full == Some(false) || !end.long || [end.rend, next.rend].contains(&Some("lineated")) {
        return false;
    }
    if lower && !end.sentence {
        return true;
    }
    // Within one region, the engine saw both lines and chose to part them.
    let Some((column, rect)) =
        column.zip(first.rect).filter(|_| page != end.page || next.region != end.region)
    else {
        return false;
    };
    let flush = first_indent(next, column).unwrap_or(column.indent(rect)).abs() < 0.45;
    let prose = (next.lines.len() > 1 && column.shortfall(rect) < 4.0)
        || (next.lines.len() == 1 && ends_sentence(&first.text));
    flush
        && prose
        && end.rend == next.rend
        && (!end.sentence || lower || (indents && page != end.page))
}

/// The indent of the first line from the second, which a skewed scan does not disturb.
fn first_indent(paragraph: &Paragraph, column: Column) -> Option<f32> {
    Some(column.indent(paragraph.first().rect?) - column.indent(paragraph.lines.get(1)?.rect?))
}

/// Whether the book indents its paragraphs, so that a flush line begins none.
fn indents_paragraphs(pages: &[Page], columns: &[Columns]) -> bool {
    let (mut indented, mut all) = (0, 0);
    for (page, columns) in pages.iter().zip(columns) {
        for paragraph in page.paragraphs().filter(|p| p.role == Role::Body).skip(1) {
            if let Some(indent) = columns.get(paragraph).and_then(|c| first_indent(paragraph, c)) {
                (indented, all) = (indented + usize::from(indent > 0.45), all + 1);
            }
        }
    }
    all > 0 && indented * 3 >= all * 2
}

fn setting(paragraph: &Paragraph, column: Column) -> Option<&'static str> {
    let rects: Vec<_> = paragraph.lines.iter().map(|line| line.rect).collect::<Option<_>>()?;
    let whole = paragraph.rect()?;
    let ragged = |rect: &&_| column.shortfall(**rect) - column.shortfall(whole) > 1.5;
    let inner = &rects[..rects.len() - 1];
    let ragged = inner.iter().filter(ragged).count() * 2 >= inner.len();
    let capitals = paragraph.lines.iter().filter(|line| !starts_lower(&line.text)).count();
    if rects.iter().all(|&rect| column.is_centred(rect)) && (rects.len() < 3 || ragged) {
        Some("center")
    } else if rects.iter().all(|&rect| column.is_flush_right(rect)) {
        Some("right")
    } else if rects.len() >= 3 && ragged && capitals * 10 >= rects.len() * 9 {
        Some("lineated")
    } else {
        (rects.len() > 1 && column.indent(whole) > 1.5).then_some("indent")
    }
}
