//! A book's reading text as paragraphs to set.

use std::ops::Range;

use tei::{Passage, Summary, html, name_of};
use xml::Node;

use super::{Look, Paragraph, Slant};
use crate::Edition;

pub(super) fn title_page(summary: &Summary) -> Vec<Paragraph> {
    let lines = [
        summary.subtitle.clone().unwrap_or_default(),
        summary.authors.join("; "),
        summary.imprint.join(", "),
    ];
    let size = if summary.title.chars().count() > 120 { Look::Heading } else { Look::Title };
    let rights = summary
        .rights
        .iter()
        .map(|rights| Paragraph { apart: true, ..Paragraph::new(Look::Aside, rights) });
    [Paragraph::new(size, &summary.title)]
        .into_iter()
        .chain(lines.map(|line| Paragraph::new(Look::Centred, line)))
        .chain(rights)
        .collect()
}

fn rends<'d>(node: Node<'d>) -> impl Iterator<Item = &'static str> + use<'d> {
    ["rend", "rendition"]
        .into_iter()
        .filter_map(move |name| node.attribute(name))
        .flat_map(html::looks)
}

fn look(block: Node<'_>) -> Look {
    let within = |names: &[&str]| block.ancestors().any(|outer| names.contains(&name_of(outer)));
    match name_of(block) {
        _ if within(&["note", "figure"]) => Look::Aside,
        "head" if block.parent().is_some_and(html::is_division) => Look::Heading,
        "speaker" | "stage" => Look::Speaker,
        "head" | "trailer" | "byline" => Look::Centred,
        _ if within(&["titlePage"]) || rends(block).any(|rend| rend == "center") => Look::Centred,
        "p" | "ab" | "quote" => Look::Prose,
        _ => Look::Hanging,
    }
}

fn slant(text: Node<'_>, block: Node<'_>) -> Option<Slant> {
    text.ancestors().take_while(|&outer| outer != block).find_map(|outer| {
        match (name_of(outer), rends(outer).find(|rend| ["bold", "italic"].contains(rend))) {
            (_, Some("bold")) => Some(Slant::Bold),
            (_, Some(_)) | ("emph" | "foreign" | "title", _) => Some(Slant::Italic),
            ("hi", _) if outer.attributes().next().is_none() => Some(Slant::Italic),
            _ => None,
        }
    })
}

/// Adds `range` of `passage`. `page` is the last whose number has been shown.
fn extend(
    paragraph: &mut Paragraph,
    edition: &Edition<'_>,
    (passage, range): (&Passage, Range<usize>),
    page: &mut usize,
) {
    let (block, start) = (edition.document.node(passage.block), paragraph.text.len());
    let from = range.end - passage.text[range.clone()].trim_start().len();
    paragraph.text.push_str(passage.text[from..range.end].trim_end());
    for (stretch, node, offset) in
        passage.stretches().filter(|(stretch, ..)| from < stretch.end && stretch.start < range.end)
    {
        let [begins, ends] = [stretch.start, stretch.end].map(|at| start + at.max(from) - from);
        paragraph
            .slants
            .extend(slant(edition.document.node(node), block).map(|slant| (begins..ends, slant)));
        let number = edition.pages.at(offset);
        if number > *page && !edition.pages.breaks.is_empty() {
            paragraph.folios.push((begins, edition.pages.label(number)));
            *page = number;
        }
    }
}

pub(super) fn of(edition: &Edition<'_>, window: &Range<usize>) -> Vec<Paragraph> {
    let (mut paragraphs, mut page, mut last) = (Vec::<Paragraph>::new(), 0, None::<Node<'_>>);
    for (passage, range) in edition.passages_within(window) {
        let block = edition.document.node(passage.block);
        let is_sibling = last.replace(block).is_some_and(|last| last.parent() == block.parent());
        match paragraphs.last_mut().filter(|_| name_of(block) == "cell" && is_sibling) {
            Some(row) => row.text.push_str("  |  "),
            None => {
                let (look, opens) = (look(block), paragraphs.is_empty());
                let label = block
                    .attribute("n")
                    .filter(|label| name_of(block) == "note" && !passage.text.starts_with(label));
                let text = label.map(|label| format!("{label} ")).unwrap_or_default();
                let chapter = block.parent().filter(|_| look == Look::Heading).map(Node::id);
                paragraphs.push(Paragraph {
                    opens,
                    chapter,
                    apart: !is_sibling && name_of(block) == "l",
                    ..Paragraph::new(look, text)
                });
            }
        }
        if let Some(paragraph) = paragraphs.last_mut() {
            extend(paragraph, edition, (passage, range), &mut page);
        }
    }
    paragraphs
}
