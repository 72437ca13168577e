//! Keeping each word's place on the image while the text is corrected.

mod estimate;
mod letters;
mod matching;
mod zones;

pub use zones::{frame_of, line_zones, rect_of, words_from_zones};

use tei::{Printed, Rect, Word};
use xml::Document;

/// The words of `page`, with the boxes that they had as `old`. `image` is the whole image's box.
///
/// An unchanged word keeps its box, even if it has moved. A corrected word inherits one, words that
/// are split or merged divide or unite theirs, and a new word gets an estimate.
pub fn realign(old: &[Word], page: &Document<'_>, image: Option<Rect>) -> Vec<Word> {
    let printed = tei::printed_words(page.root());
    let origins = matching::unchanged(old, &printed);
    let word = |(own, origin): (&Printed, &Option<usize>)| match *origin {
        // The hyphen of a word that runs on is recorded on the next page.
        Some(index) if old[index].text.len() > own.text.len() => old[index].clone(),
        Some(index) => Word { text: own.text.clone(), ..old[index].clone() },
        None => unplaced(&own.text),
    };
    let mut words: Vec<_> = printed.iter().zip(&origins).map(word).collect();
    for (was, now) in matching::gaps(old.len(), &origins) {
        letters::inherit(
            &was.iter().map(|&index| &old[index]).collect::<Vec<_>>(),
            &mut words[now],
        );
    }
    estimate::fill(&mut words, &printed, &zones::of_lines(page, image));
    words
}

fn unplaced(text: &str) -> Word {
    Word { text: text.into(), rect: None, confidence: None, doubtful: false, estimated: false }
}
