//! The words of a text as search knows them: in lower case, without accents, ligatures or long s.

use std::ops::Range;

use tei::ReadingText;

/// Longer runs of letters are noise, and are cut.
const LONGEST: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub word: String,
    pub passage: usize,
    pub range: Range<usize>,
}

fn fold(word: &str) -> String {
    let folded = tei::fold(&word[..word.floor_char_boundary(LONGEST)]);
    if folded.is_ascii() {
        return folded;
    }
    let mut plain = String::with_capacity(folded.len());
    for c in folded.chars() {
        plain.push_str(match c {
            'ß' => "ss",
            'æ' => "ae",
            'œ' => "oe",
            'ø' => "o",
            'ł' => "l",
            'đ' | 'ð' => "d",
            'ꝛ' => "r",
            'ı' => "i",
            'ς' => "σ",
            '\u{640}' => "",
            _ if !c.is_alphanumeric() => "",
            _ => {
                plain.push(c);
                continue;
            }
        });
    }
    plain
}

/// The words of `text`, with their places in it.
pub(super) fn words(text: &str) -> impl Iterator<Item = (Range<usize>, String)> {
    // Accents, soft hyphens and joiners stand inside words.
    let inside = |c: char| {
        c.is_alphanumeric()
            || (!c.is_ascii()
                && (matches!(c, '\u{AD}' | '\u{200C}' | '\u{200D}') || tei::is_accent(c)))
    };
    let mut rest = text.char_indices().peekable();
    let spans = std::iter::from_fn(move || {
        let (start, first) = rest.find(|&(_, c)| c.is_alphanumeric())?;
        let mut end = start + first.len_utf8();
        while let Some((at, c)) =
            rest.next_if(|&(_, c)| inside(c) && !tei::is_unspaced(c) && !tei::is_unspaced(first))
        {
            end = at + c.len_utf8();
        }
        Some(start..end)
    });
    spans.map(|span| (span.clone(), fold(&text[span]))).filter(|(_, word)| !word.is_empty())
}

pub(super) fn tokens(reading: &ReadingText) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    for (passage, own) in reading.passages.iter().enumerate() {
        for (range, word) in words(&own.text) {
            // Some projects keep the printed hyphen before a line break, and do not say that the word goes on.
            let goes_on = |last: &&mut Token| {
                last.passage == passage
                    && own.text[last.range.end..range.start].strip_prefix(tei::HYPHENS) == Some(" ")
                    && own.text[range.clone()].starts_with(char::is_lowercase)
                    && own.sources(last.range.end..range.start + 1).count() > 1
            };
            match tokens.last_mut().filter(goes_on) {
                Some(last) => (last.word, last.range.end) = (last.word.clone() + &word, range.end),
                None => tokens.push(Token { word, passage, range }),
            }
        }
    }
    tokens
}

impl Token {
    /// The offset in the source at which it begins.
    pub fn offset(&self, reading: &ReadingText) -> usize {
        reading.passages[self.passage]
            .sources(self.range.clone())
            .next()
            .map_or(0, |source| source.start)
    }
}
