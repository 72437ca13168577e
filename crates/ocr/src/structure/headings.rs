//! The titles of chapters and sections.

use super::measure::{Column, Columns, body_pitch, pitch};
use super::signs::{
    ends_sentence, is_capitals, is_figure_label, is_legible, is_standard_title, key, letters,
    numbered_division, starts_lower,
};
use crate::{Block, Page, Paragraph, Role, Style};

const CHAPTER: u8 = 1;
const PROMINENT: u8 = 2;
const MINOR: u8 = 3;
/// Stands for the rank of a preface or index until the book's highest rank is known.
const STANDARD: u8 = u8::MAX;

pub(super) fn mark(pages: &mut [Page]) {
    let mut sentence_open = false;
    for page in pages.iter_mut() {
        for (index, role) in titles(page, sentence_open) {
            page.blocks[index]
                .paragraph_mut()
                .into_iter()
                .for_each(|paragraph| paragraph.role = role);
        }
        let last = page.paragraphs().rfind(|paragraph| paragraph.role.flows());
        sentence_open = last.is_some_and(|p| p.lines.len() > 2 && !ends_sentence(&p.last().text));
    }
    let rank = |paragraph: &Paragraph| {
        if let Role::Heading(rank) = paragraph.role { Some(rank) } else { None }
    };
    let highest = pages.iter().flat_map(Page::paragraphs).filter_map(rank).min().unwrap_or(CHAPTER);
    for paragraph in
        pages.iter_mut().flat_map(|page| &mut page.blocks).filter_map(Block::paragraph_mut)
    {
        if paragraph.role == Role::Heading(STANDARD) {
            paragraph.role = Role::Heading(highest);
        }
    }
}

/// The blocks of `page` that are titles. `sentence_open` is whether the page before broke off.
fn titles(page: &Page, sentence_open: bool) -> Vec<(usize, Role)> {
    let (columns, usual) = (Columns::of(page), body_pitch(page));
    let flow: Vec<_> = page.blocks.iter().enumerate().filter(|(_, block)| block.flows()).collect();
    let text = |place: usize| flow.get(place).and_then(|(_, block)| block.paragraph());
    let numbered = |paragraph: &Paragraph| {
        numbered_division(&paragraph.first().text).filter(|_| paragraph.lines.len() <= 3)
    };
    let has_prose = page.paragraphs().any(|paragraph| paragraph.lines.len() > 3);
    let is_prose = |paragraph: &Paragraph| {
        let full = columns
            .get(paragraph)
            .zip(paragraph.first().rect)
            .is_none_or(|(c, rect)| c.is_full(rect));
        let opening = &paragraph.first().text;
        let sentence = has_prose && opening.len() > 40 && ends_sentence(opening);
        (sentence || (paragraph.lines.len() > 1 && opening.len() > 20 && full))
            && !is_capitals(opening)
    };
    let is_contents = page.lines().filter(|line| numbered_division(&line.text).is_some()).count()
        > 2
        || page
            .lines()
            .take(3)
            .any(|line| line.text.len() < 22 && key(&line.text).ends_with("contents"));

    let mut found: Vec<(usize, Role)> = Vec::new();
    for (place, &(index, block)) in flow.iter().enumerate() {
        let Some(paragraph) = block.paragraph() else { continue };
        let before = place.checked_sub(1).and_then(text);
        let after_title = place > 0 && found.last().is_some_and(|last| last.0 == flow[place - 1].0);
        let column = columns.get(paragraph);
        let space =
            |above: &Paragraph| Some(column?.space(above.last().rect?, paragraph.first().rect?));
        let set_apart = match before {
            // A line above the one before stands at the head of another column.
            Some(before) => space(before).is_some_and(|space| {
                space > 0.5 || (space < -3.0 && ends_sentence(&before.last().text))
            }),
            None => !sentence_open,
        };
        let prose_follows = |skipping: usize| {
            text(place + 1 + skipping)
                .is_some_and(|p| is_prose(p) && !starts_lower(&p.first().text))
        };
        let looks = column.and_then(|column| prominence(paragraph, column, usual));
        let second_title =
            text(place + 1).and_then(|next| prominence(next, columns.get(next)?, usual));
        let role = match (paragraph.role, numbered(paragraph)) {
            (Role::Heading(_), _) if paragraph.lines.len() > 6 => Role::Body,
            (_, Some(rank)) if !is_contents => Role::Heading(rank),
            (Role::Heading(_), _) if after_title => Role::Subheading,
            (Role::Heading(rank), _) => Role::Heading(rank),
            _ if after_title
                && before.and_then(numbered).is_some()
                && is_summary(paragraph)
                && prose_follows(0) =>
            {
                Role::Subheading
            }
            _ if after_title
                && looks.is_some()
                && (prose_follows(0) || before.and_then(numbered).is_some()) =>
            {
                Role::Subheading
            }
            _ if paragraph.lines.len() == 1
                && is_standard_title(&paragraph.first().text)
                && set_apart
                && place + 1 < flow.len() =>
            {
                Role::Heading(STANDARD)
            }
            _ => match looks {
                Some(rank) if set_apart && prose_follows(0) => Role::Heading(rank),
                Some(PROMINENT) if set_apart && second_title.is_some() && prose_follows(1) => {
                    Role::Heading(PROMINENT)
                }
                _ => continue,
            },
        };
        found.push((index, role));
    }
    found
}

/// The rank that `paragraph` would have as a title, if it looks like one.
fn prominence(paragraph: &Paragraph, column: Column, usual_pitch: Option<f32>) -> Option<u8> {
    if paragraph.lines.len() > 3 || paragraph.role != Role::Body {
        return None;
    }
    let (text, rect) = (paragraph.text(), paragraph.last().rect?);
    let broken_off = text.ends_with([',', ';', ':', '-', '¬', '"', '”']) || starts_lower(&text);
    if text.len() > 110
        || letters(&text) < 4
        || broken_off
        || column.is_flush_right(rect)
        || !is_legible(&text)
        || is_figure_label(&text)
    {
        return None;
    }
    let scale = pitch(&paragraph.lines).zip(usual_pitch).map_or(1.0, |(own, usual)| own / usual);
    let (centred, short) = (column.is_centred(rect), !column.is_full(rect));
    // Capitals are wider than the text even in a size that only labels a drawing.
    if if is_capitals(&text) { scale > 1.0 } else { scale > 1.4 && (centred || short) } {
        return Some(PROMINENT);
    }
    let styled =
        |style| paragraph.lines.iter().all(|line| line.bytes_in(style) * 10 >= line.text.len() * 9);
    let title_case =
        text.split(' ').all(|word| word.len() <= 4 || !starts_lower(word)) && !ends_sentence(&text);
    let marked = styled(Style::BOLD)
        || title_case
        || (centred && (styled(Style::ITALIC) || is_capitals(&text)));
    let placed = centred || column.indent(rect) < 1.0;
    (paragraph.lines.len() == 1 && short && marked && placed && scale > 0.9).then_some(MINOR)
}

/// Whether `paragraph` is a long title of the kind that lists a chapter's subjects.
fn is_summary(paragraph: &Paragraph) -> bool {
    let text = paragraph.text();
    let long: Vec<_> = text.split(' ').filter(|word| word.len() > 4).collect();
    let capitalised = long.iter().filter(|word| !starts_lower(word)).count();
    paragraph.lines.len() <= 6 && !long.is_empty() && capitalised * 10 >= long.len() * 7
}
