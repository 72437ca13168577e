//! Footnotes, and the marks in the text that call them.

use std::ops::Range;

use super::measure::{Columns, body_pitch, pitch};
use super::paragraphs::cut;
use super::signs::{ends_sentence, letters, starts_lower};
use crate::{Block, Line, Page, Paragraph, Role, Style};

const SYMBOLS: [char; 6] = ['*', '†', '‡', '§', '‖', '¶'];
const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Notes are set in type at most this much of the text's.
const SMALL: f32 = 0.92;

/// The mark that `line` begins with, if it begins as a note does.
pub(crate) fn marker(line: &Line) -> Option<&str> {
    let text = line.text.strip_prefix('(').unwrap_or(&line.text);
    let run =
        |wanted: &dyn Fn(char) -> bool| &text[..text.len() - text.trim_start_matches(wanted).len()];
    let lettered = text.get(..1).filter(|l| starts_lower(l) && text[1..].starts_with(')'));
    let runs = [
        run(&|c| SYMBOLS.contains(&c)),
        run(&|c| RAISED.contains(&c)),
        run(&|c| c.is_ascii_digit()),
    ];
    let mark = runs.into_iter().find(|run| !run.is_empty()).or(lettered)?;
    let rest = text[mark.len()..].trim_start_matches([')', '.', ' ']);
    let begins = rest.starts_with(|c: char| c.is_alphabetic() || "\"“„«'‘[".contains(c));
    let prose =
        mark.starts_with(|c: char| c.is_ascii_digit()) && starts_lower(rest) && !text.contains(')');
    (mark.chars().count() <= 3 && begins && !prose && letters(rest) > 1).then_some(mark)
}

/// Whether `line` begins with one of the signs that engines make of a small raised figure.
fn has_misread_marker(line: &Line) -> bool {
    let rest = line.text.strip_prefix(['|', '!', '?', '\'', '’', '"', '°', '^', '®', '>']);
    rest.and_then(|rest| rest.strip_prefix(' '))
        .is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

/// Marks the notes at the foot of `page`. `runs_on` is whether the last note of the page before
/// was unfinished; the result says the same of this one.
pub(super) fn mark(page: &mut Page, runs_on: bool) -> bool {
    if let Some((usual, size)) = body_pitch(page).zip(page.size) {
        let small = |lines: &[Line]| pitch(lines).is_some_and(|own| own < SMALL * usual);
        let low = |line: &Line| line.rect.is_some_and(|rect| rect.top * 3 > size.height);
        cut(page, |paragraph, index| {
            let rest = &paragraph.lines[index..paragraph.lines.len().min(index + 4)];
            let ended = ends_sentence(&paragraph.lines[index - 1].text);
            let mark = marker(&rest[0]).filter(|mark| ended || mark.starts_with(SYMBOLS));
            mark.is_some() && low(&rest[0]) && (paragraph.role == Role::Footnote || small(rest))
        });
        let columns = Columns::of(page);
        let text: Vec<_> = page.paragraphs().filter(|p| p.role == Role::Body).collect();
        let mut first = text.len();
        // A long page of notes would otherwise be searched for calls once for each note.
        for (index, paragraph) in text.iter().enumerate().skip(1).rev().take(40) {
            let line = paragraph.first();
            let rects = text[index - 1].last().rect.zip(line.rect);
            let space = columns.get(paragraph).zip(rects).map_or(0.0, |(c, (a, b))| c.space(a, b));
            let called = |mark| {
                text[..index].iter().flat_map(|p| &p.lines).any(|l| calls(l, mark).next().is_some())
            };
            let is_small = small(&paragraph.lines);
            let is_note = match marker(line) {
                Some(mark) if mark.starts_with(SYMBOLS) => is_small || called(mark),
                Some(mark) => {
                    (is_small && space > 0.3) || ((is_small || space > 0.3) && called(mark))
                }
                None => (runs_on || has_misread_marker(line)) && is_small && space > 0.3,
            };
            if is_note && low(line) {
                first = index;
            } else if !is_small && marker(line).is_none() && paragraph.text().len() > 30 {
                break;
            }
        }
        let body = page
            .blocks
            .iter_mut()
            .filter_map(Block::paragraph_mut)
            .filter(|p| p.role == Role::Body);
        body.skip(first).for_each(|paragraph| paragraph.role = Role::Footnote);
        join_parts(page);
    }
    let last = page.paragraphs().rfind(|paragraph| paragraph.role == Role::Footnote);
    last.is_some_and(|note| note.lines.len() > 1 && !ends_sentence(&note.last().text))
}

/// Engines cut a note with a hanging indent into several paragraphs.
fn join_parts(page: &mut Page) {
    page.blocks.dedup_by(|next, before| match (before, next) {
        (Block::Text(before), Block::Text(next))
            if before.role == Role::Footnote && next.role == Role::Footnote =>
        {
            let part = starts_lower(&next.first().text) && !ends_sentence(&before.last().text);
            if part {
                before.lines.append(&mut next.lines);
            }
            part
        }
        _ => false,
    });
}

/// Where `line` has something that could call the note marked `mark`.
fn calls<'l>(line: &'l Line, mark: &'l str) -> impl Iterator<Item = Range<usize>> {
    let plain = |c: char| {
        RAISED.iter().position(|&r| r == c).map_or(c, |digit| char::from(b'0' + digit as u8))
    };
    let same_kind = move |c: char| {
        if mark.starts_with(SYMBOLS) { SYMBOLS.contains(&c) } else { c.is_numeric() }
    };
    line.words.iter().filter_map(move |word| {
        let text = &line.text[word.range.clone()];
        let bare = text.trim_end_matches(['.', ',', ';', ':', ')', '"', '”', '’', '»']);
        let before = bare.trim_end_matches(same_kind);
        let found = &bare[before.len()..];
        if found.is_empty() || !found.chars().map(plain).eq(mark.chars().map(plain)) {
            return None;
        }
        let bracket = usize::from(text[bare.len()..].starts_with(')') && !line.text.contains('('));
        let range = word.range.start + before.len()..word.range.start + bare.len() + bracket;
        let raised = line.runs(range.clone()).any(|(_, style)| style.has(Style::SUPERSCRIPT));
        // A figure on the line is a call only if it clings to a whole word, as in "harbour.2".
        let stem = before.trim_end_matches(['.', ',', ';', ':', '"', '”', '’', ')']);
        let clings = letters(stem) > 3 && stem.ends_with(char::is_lowercase);
        let figure = found.starts_with(|c: char| c.is_ascii_digit());
        (range.start > 0 && (raised || clings || !figure)).then_some(range)
    })
}

/// Ties each note to its call, if the page has exactly one.
pub(super) fn find_calls(page: &mut Page) {
    let notes =
        page.blocks.iter().enumerate().filter(|(_, block)| block.role() == Some(Role::Footnote));
    let marks = notes
        .filter_map(|(index, block)| Some((index, marker(block.paragraph()?.first())?.to_owned())));
    for (note, mark) in marks.take(200).collect::<Vec<_>>() {
        let text = page
            .blocks
            .iter_mut()
            .filter_map(Block::paragraph_mut)
            .filter(|p: &&mut Paragraph| p.role.flows());
        let mut called =
            text.flat_map(|p| &mut p.lines).filter(|line| calls(line, &mark).next().is_some());
        if let (Some(line), None) = (called.next(), called.next())
            && let [range] = &calls(line, &mark).collect::<Vec<_>>()[..]
            && line
                .calls
                .iter()
                .all(|(taken, _)| taken.end <= range.start || range.end <= taken.start)
        {
            line.calls.push((range.clone(), note));
            line.calls.sort_by_key(|(range, _)| range.start);
        }
    }
}
