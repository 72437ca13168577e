//! Where the text is cut into files: at chapters, and between paragraphs if a chapter is long.

use std::ops::Range;

use tei::{Role, html, name_of, role};
use xml::Node;

use crate::Edition;

/// In bytes of source.
const SHORTEST: usize = 2_000;
const LONGEST: usize = 200_000;

/// The offsets between the blocks within `frame`, each with whether a chapter begins there.
fn seams(frame: Node<'_>, depth: usize, found: &mut Vec<(usize, bool)>) {
    // A page break before a chapter goes with it.
    let mut leading = None;
    for child in frame.children().filter(|child| !child.is_blank()) {
        let start = leading.take().unwrap_or(child.span().start);
        if matches!(name_of(child), "pb" | "fw" | "lb" | "cb" | "milestone") {
            leading = Some(start);
        } else if child.is_element() && !child.is_expanded() && role(child) == Role::Block {
            let is_chapter = html::is_division(child) && child.find("head").is_some();
            found.push((start, is_chapter && depth < 2));
            if html::is_division(child) || crate::holds_divisions(child) {
                seams(child, depth + usize::from(is_chapter), found);
            }
        }
    }
}

pub(super) fn windows(edition: &Edition<'_>) -> Vec<Range<usize>> {
    let (mut found, mut starts) = (Vec::new(), vec![0]);
    seams(edition.document.root(), 0, &mut found);
    let words =
        edition.reading.passages.iter().filter_map(|passage| Some(passage.stretches().next()?.2));
    let mut last = words.min().unwrap_or(usize::MAX);
    for (offset, is_chapter) in found {
        if offset.saturating_sub(last) >= if is_chapter { SHORTEST } else { LONGEST } {
            starts.push(offset);
            last = offset;
        }
    }
    starts
        .iter()
        .zip(starts[1..].iter().chain([&usize::MAX]))
        .map(|(&start, &end)| start..end)
        .collect()
}
