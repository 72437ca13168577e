//! Captions, which join the picture that they stand under.

use tei::Rect;

use super::measure::{body_pitch, pitch};
use super::signs::{is_figure_label, is_legible, starts_lower};
use crate::{Block, Page, Paragraph, Role};

pub(super) fn attach(page: &mut Page) {
    let usual = body_pitch(page);
    let uncaptioned = |(index, block): (usize, &Block)| match block {
        Block::Picture(picture) => Some((index, picture.rect?)),
        _ => None,
    };
    let mut pictures: Vec<_> =
        page.blocks.iter().enumerate().filter_map(uncaptioned).take(200).collect();
    for index in 0..page.blocks.len() {
        let Some(paragraph) = page.blocks[index].paragraph_mut() else { continue };
        let distances = pictures
            .iter()
            .enumerate()
            .filter_map(|(i, p)| Some((distance(paragraph, p.1, usual)?, i)));
        match distances.min() {
            Some((_, nearest)) => {
                let caption = std::mem::take(&mut paragraph.lines);
                if let Block::Picture(picture) = &mut page.blocks[pictures.swap_remove(nearest).0] {
                    picture.caption = caption;
                }
            }
            None if paragraph.role == Role::Caption => paragraph.role = Role::Body,
            None => {}
        }
    }
    page.blocks
        .retain(|block| block.paragraph().is_none_or(|paragraph| !paragraph.lines.is_empty()));
}

/// How far `paragraph` is from `picture`, if it can be its caption.
fn distance(paragraph: &Paragraph, picture: Rect, usual_pitch: Option<f32>) -> Option<i32> {
    let (rect, line) = (paragraph.rect()?, paragraph.first());
    let (em, below) = (line.rect?.height(), rect.top - picture.bottom);
    if !(picture.left..picture.right).contains(&rect.centre().0) {
        return None;
    }
    if paragraph.role == Role::Caption {
        return Some(below.abs().min((picture.top - rect.bottom).abs()));
    }
    let centred = (rect.centre().0 - picture.centre().0).abs() < em
        && rect.width() < picture.width() - 2 * em;
    let small =
        pitch(&paragraph.lines).zip(usual_pitch).is_some_and(|(own, usual)| own < 0.88 * usual);
    let within = rect.left > picture.left - em && rect.right < picture.right + em;
    let worded = is_legible(&line.text)
        && !starts_lower(&line.text)
        && !line.text.starts_with(char::is_numeric);
    let likely = is_figure_label(&line.text)
        || (worded && paragraph.lines.len() <= 3 && (centred || (small && within)));
    // An ornament stands over a chapter's title as a picture does over its caption.
    let ornament = picture.height() < 5 * em;
    (paragraph.role == Role::Body && likely && !ornament && (-em..3 * em).contains(&below))
        .then_some(below.abs())
}
