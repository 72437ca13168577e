//! Running heads, page numbers, signatures and catchwords. They are looked for at the head and foot
//! of each page, and mostly known by what the neighbouring pages have there.

use tei::Rect;

use super::measure::{Columns, percentile};
use super::numbering::{Folio, interpolate};
use super::signs::{
    are_alike, ends_sentence, is_capitals, is_figure_label, key, letters, numbered_division,
    starts_lower,
};
use crate::{Block, Line, Page, Role};

/// How many pages each way are asked for evidence.
const REACH: usize = 8;

/// A line at the head or foot of a page.
struct Edge {
    block: usize,
    line: usize,
    head: bool,
    rect: Option<Rect>,
    /// How far down the page it is, from 0 to 1.
    depth: Option<f32>,
    key: String,
    length: usize,
    capitals: bool,
    /// Whether it reads as the last line of a paragraph.
    lower: bool,
    /// Whether it is a paragraph by itself.
    alone: bool,
    /// Whether it reads as a chapter's title, a caption or a note.
    textual: bool,
    declared: Option<Role>,
    folios: Vec<Folio>,
    /// Whether a wide space parts a number at its end from the rest.
    spread: bool,
}

pub(super) fn mark(pages: &mut [Page]) {
    // A scanner's footer hides the true foot of the page, so it goes first.
    let edges: Vec<_> = pages.iter().map(edges_of).collect();
    for (number, page) in pages.iter_mut().enumerate() {
        let footer = |e: &&Edge| {
            !e.head && e.folios.is_empty() && !e.textual && repeats(&edges, number, e) >= 2
        };
        apply(page, edges[number].iter().filter(footer).map(|e| (e, Role::Footer, None)).collect());
    }

    let edges: Vec<_> = pages.iter().map(edges_of).collect();
    let chosen: Vec<_> = (0..pages.len()).map(|number| sequenced(&edges, number)).collect();
    let folios: Vec<_> = chosen.iter().map(|found| found.map(|(_, folio)| folio.clone())).collect();
    let labels = interpolate(&folios);
    let is_head = |number: usize, edge: &Edge| {
        let numbered = chosen[number].is_some_and(|(own, _)| std::ptr::eq(own, edge));
        edge.head && (numbered || repeats(&edges, number, edge) > 0)
    };
    let heads: Vec<_> = (0..pages.len())
        .filter_map(|n| edges[n].iter().find(|e| is_head(n, e) && e.key.len() > 3))
        .collect();
    let usual_depth = percentile(heads.iter().filter_map(|edge| edge.depth), 50)
        .filter(|_| heads.len() * 3 > pages.len());
    let usual_capitals = heads.iter().filter(|edge| edge.capitals).count() * 2 > heads.len();
    let number_depth = percentile(chosen.iter().flatten().filter_map(|(edge, _)| edge.depth), 50);
    let in_sequence = chosen.iter().any(Option::is_some);

    for (number, page) in pages.iter_mut().enumerate() {
        let folio = chosen[number].or_else(|| stray_number(&edges[number], in_sequence));
        let beside_number = |edge: &Edge| {
            let rects = folio.and_then(|(own, _)| own.rect.filter(|_| own.head)).zip(edge.rect);
            edge.alone
                && !edge.textual
                && rects.is_some_and(|(a, b)| (b.top..b.bottom).contains(&a.centre().1))
        };
        let in_usual_place = |edge: &Edge| {
            let near =
                usual_depth.zip(edge.depth).is_some_and(|(usual, own)| (usual - own).abs() < 0.012);
            edge.head && edge.alone && !edge.textual && near && usual_capitals && edge.capitals
        };
        let misread_number = |edge: &Edge| {
            let near =
                number_depth.zip(edge.depth).is_some_and(|(usual, own)| (usual - own).abs() < 0.02);
            folio.is_none() && edge.alone && edge.length <= 3 && near
        };
        let mut marks = Vec::new();
        for edge in &edges[number] {
            let rest = edge.declared.unwrap_or(if edge.head { Role::Header } else { Role::Footer });
            match folio.filter(|(own, _)| std::ptr::eq(*own, edge)) {
                Some((_, Folio { word: None, .. })) => marks.push((edge, Role::PageNumber, None)),
                Some((_, folio)) => {
                    marks.push((edge, rest, folio.word.map(|word| (word, Role::PageNumber))))
                }
                None if misread_number(edge) => marks.push((edge, Role::PageNumber, None)),
                None if is_head(number, edge) || beside_number(edge) || in_usual_place(edge) => {
                    marks.push((edge, rest, None))
                }
                None => {}
            }
        }
        apply(page, marks);
        // A number that breaks the sequence around it was misread.
        let own = folio.filter(|_| !in_sequence).map(|(_, folio)| folio.printed.clone());
        page.label = page.label.take().or(labels[number].clone()).or(own);
    }
    for number in 0..pages.len() {
        let next =
            pages.get(number + 1).and_then(|page| page.paragraphs().find(|p| p.role.flows()));
        let opening = next.map(|paragraph| key(&paragraph.first().text));
        mark_direction_line(&mut pages[number], opening.as_deref());
    }
}

fn edges_of(page: &Page) -> Vec<Edge> {
    let open = |block: &&Block| block.role() != Some(Role::Footer);
    let substantial = page
        .blocks
        .iter()
        .filter(open)
        .flat_map(Block::lines)
        .filter(|line| letters(&line.text) >= 10);
    let (highest, lowest) = substantial
        .filter_map(|line| line.rect)
        .fold((i32::MAX, 0), |(high, low), rect| (high.min(rect.bottom), low.max(rect.top)));
    let mut edges = Vec::new();
    for (block, paragraph) in
        page.blocks.iter().enumerate().filter_map(|(i, b)| Some((i, b.paragraph()?)))
    {
        let declared =
            Some(paragraph.role).filter(|role| matches!(role, Role::Header | Role::PageNumber));
        for (head, index) in [(true, 0), (false, paragraph.lines.len() - 1)] {
            let line = &paragraph.lines[index];
            let depth = line
                .rect
                .zip(page.size)
                .map(|(rect, size)| rect.centre().1 as f32 / size.height as f32);
            let outermost = match line.rect.zip(depth) {
                Some((_, depth)) if declared.is_some() => head == (depth < 0.5),
                Some((rect, depth)) if head => depth < 0.25 && rect.centre().1 < highest,
                Some((rect, depth)) => depth > 0.65 && rect.centre().1 > lowest,
                None => {
                    block == if head { 0 } else { page.blocks.len() - 1 }
                        && (head || block + index > 0)
                }
            };
            if outermost && (declared.is_some() || paragraph.role == Role::Body) {
                edges.push(Edge {
                    block,
                    line: index,
                    head,
                    rect: line.rect,
                    depth,
                    key: key(&line.text),
                    length: line.text.chars().count(),
                    lower: starts_lower(&line.text) && ends_sentence(&line.text),
                    capitals: is_capitals(&line.text),
                    alone: paragraph.lines.len() == 1,
                    textual: numbered_division(&line.text).is_some()
                        || is_figure_label(&line.text)
                        || (!head && line.text.len() < 25 && super::marker(line).is_some()),
                    declared,
                    folios: Folio::within(line),
                    spread: is_spread(line),
                });
            }
        }
    }
    // Only a table of figures has more, and comparing them all would take long.
    edges.truncate(24);
    edges
}

fn is_spread(line: &Line) -> bool {
    let apart = |index: usize| match line.words.get(index..index + 2) {
        Some([a, b]) => a.rect.zip(b.rect).is_some_and(|(a, b)| {
            a.union(b).width() - a.width() - b.width() > 2 * a.height().max(b.height())
        }),
        _ => false,
    };
    apart(0) || apart(line.words.len().saturating_sub(2))
}

fn neighbours(
    edges: &[Vec<Edge>],
    page: usize,
    reach: usize,
) -> impl Iterator<Item = (usize, &Edge)> {
    let near =
        (page.saturating_sub(reach)..edges.len().min(page + reach + 1)).filter(move |&n| n != page);
    near.flat_map(|number| edges[number].iter().map(move |edge| (number, edge)))
}

/// How often the pages nearby have the same words in the same place and size.
fn repeats(edges: &[Vec<Edge>], page: usize, edge: &Edge) -> usize {
    let same = |(_, other): &(usize, &Edge)| {
        let level = edge.depth.zip(other.depth).is_none_or(|(a, b)| (a - b).abs() < 0.03);
        let sized =
            edge.rect.zip(other.rect).is_none_or(|(a, b)| a.height() * 10 < b.height() * 17);
        let alike = || {
            if edge.textual {
                edge.key == other.key && edge.key.len() > 7
            } else {
                are_alike(&edge.key, &other.key)
            }
        };
        other.head == edge.head && level && sized && (edge.alone || edge.capitals) && alike()
    };
    if edge.key.len() < 4 || (edge.lower && edge.folios.is_empty()) {
        0
    } else {
        neighbours(edges, page, 4).filter(same).count()
    }
}

/// The number on `page` that most pages nearby agree with.
fn sequenced(edges: &[Vec<Edge>], page: usize) -> Option<(&Edge, &Folio)> {
    let plausible = |number: usize, edge: &Edge, folio: &Folio| {
        // At the foot, a number with words after it is more often a note.
        folio.word.is_none()
            || (edge.head && !edge.textual)
            || (!edge.textual && repeats(edges, number, edge) > 1)
    };
    let candidates =
        edges[page].iter().flat_map(|edge| edge.folios.iter().map(move |folio| (edge, folio)));
    let scored =
        candidates.filter(|(edge, folio)| plausible(page, edge, folio)).map(|(edge, folio)| {
            let agrees = |(number, other): &(usize, &Edge)| {
                other.folios.iter().any(|theirs| {
                    folio.agrees(page, theirs, *number) && plausible(*number, other, theirs)
                })
            };
            (neighbours(edges, page, REACH).filter(agrees).count(), edge, folio)
        });
    let (support, edge, folio) = scored.max_by_key(|(support, ..)| *support)?;
    let needed = if folio.word.is_none() || edge.alone || edge.spread { 1 } else { 2 };
    (support >= needed).then_some((edge, folio))
}

/// A page number that no other page vouches for: a misread one, or that of a single page.
fn stray_number(edges: &[Edge], in_sequence: bool) -> Option<(&Edge, &Folio)> {
    let candidates =
        edges.iter().flat_map(|edge| edge.folios.iter().map(move |folio| (edge, folio)));
    let likely = candidates.filter(|(edge, folio)| {
        let marginal = edge.depth.is_some_and(|depth| !(0.16..0.8).contains(&depth));
        let apart = match folio.word {
            None => edge.alone && (edge.head || !in_sequence),
            Some(_) => edge.head && edge.alone && edge.spread && !edge.textual,
        };
        let number = !folio.roman && !(1400..2100).contains(&folio.value);
        edge.declared.is_some() || (marginal && apart && number)
    });
    likely.min_by_key(|(edge, _)| (edge.declared != Some(Role::PageNumber), !edge.head))
}

/// The line that tells the binder the order of the sheets: a signature, a catchword, or both.
fn mark_direction_line(page: &mut Page, next_opening: Option<&str>) {
    let (columns, edges) = (Columns::of(page), edges_of(page));
    let has_text = page.lines().filter(|line| line.text.len() > 20).count() > 3;
    let mut marks = Vec::new();
    for edge in edges.iter().filter(|edge| !edge.head && edge.declared.is_none() && has_text) {
        let Some(paragraph) = page.blocks[edge.block].paragraph() else { continue };
        let Some((column, rect)) = columns.get(paragraph).zip(edge.rect) else { continue };
        let line = paragraph.last();
        let catches = |text: &str| {
            let word = key(text);
            let opening = next_opening
                .map(|opening| opening.chars().take(word.chars().count()).collect::<String>());
            !word.is_empty()
                && column.is_full(rect)
                && opening.is_some_and(|opening| are_alike(&word, &opening))
        };
        let before_last = line.text[..line.text.len() - line.last_word().len()].trim_end();
        if is_signature(before_last) && catches(line.last_word()) {
            marks.push((edge, Role::Signature, Some((line.words.len() - 1, Role::Catchword))));
        } else if line.words.len() <= 2 && column.is_flush_right(rect) && catches(&line.text) {
            marks.push((edge, Role::Catchword, None));
        } else if is_signature(&line.text)
            && (edge.alone || column.indent(rect) > 3.0)
            && edge.depth > Some(0.75)
        {
            marks.push((edge, Role::Signature, None));
        }
    }
    apply(page, marks);
}

/// "B", "Aa 2", "12*" or "VOL. II. C".
fn is_signature(text: &str) -> bool {
    if let Some(rest) = ["VOL.", "Vol."].iter().find_map(|volume| text.strip_prefix(volume)) {
        return rest.len() < 12;
    }
    let text = text.replace(' ', "");
    let letters = text.trim_end_matches('*').trim_end_matches(|c: char| c.is_ascii_digit());
    let first = letters.chars().next().unwrap_or('A');
    let doubled = first.is_uppercase() && letters.chars().all(|c| c.eq_ignore_ascii_case(&first));
    doubled
        && text.contains(char::is_alphanumeric)
        && text.len() <= 4
        && text.len() - letters.len() <= 3
}

/// A line, its role, and a word at one end of it that has another.
type Mark<'e> = (&'e Edge, Role, Option<(usize, Role)>);

/// Makes each marked line a paragraph of its own.
fn apply(page: &mut Page, marks: Vec<Mark<'_>>) {
    // From the end, so that the indexes of the other marks stay true.
    for (edge, role, word) in marks.into_iter().rev() {
        let Some(paragraph) = page.blocks[edge.block].paragraph_mut() else { continue };
        let line = paragraph.lines.remove(edge.line);
        let count = line.words.len();
        let parts = match word {
            Some((0, other)) => vec![(line.part(0..1), other), (line.part(1..count), role)],
            Some((last, other)) => {
                vec![(line.part(0..last), role), (line.part(last..count), other)]
            }
            None => vec![(line, role)],
        };
        let block = |(line, role)| {
            Block::Text(crate::Paragraph { role, ..paragraph.with_lines(vec![line]) })
        };
        let blocks: Vec<_> = parts.into_iter().map(block).collect();
        let replaced = match (paragraph.lines.is_empty(), edge.line) {
            (true, _) => edge.block..edge.block + 1,
            (false, 0) => edge.block..edge.block,
            (false, _) => edge.block + 1..edge.block + 1,
        };
        page.blocks.splice(replaced, blocks);
    }
}
