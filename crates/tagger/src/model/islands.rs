//! The stretches of a text in which a name could be.

use std::ops::Range;

use crate::tokens::{Sentences, Shape};
use crate::words::Cue;

/// A longer one, such as a title page in capitals, is cut.
const LONGEST: usize = 24;

pub(super) fn is_ordinal(text: &Sentences<'_>, at: usize) -> bool {
    text.tokens[at].shape == Shape::Number && text.word(at).ends_with(['h', 't', 'd'])
}

/// Capitalised words with the small words between them. `dated` says which tokens are in dates.
pub(super) fn find(text: &Sentences<'_>, dated: &[bool]) -> Vec<Range<usize>> {
    let tokens = &text.tokens;
    let is_free = |at: usize| at < tokens.len() && !dated[at];
    let begins = |at: usize| {
        let (token, word) = (&tokens[at], text.word(at));
        let idle = token.shape != Shape::Initial
            && ((word.len() == 1 && word != "d") || word.starts_with("i'"));
        let is_grammar = text.form(at).listed.lower.has(Cue::FUNCTION)
            && text.form(at).known().proper == 0
            && token.opening;
        let is_usual_opening = token.opening
            && matches!(word, "in" | "it" | "he" | "at" | "as" | "the" | "no" | "we" | "an");
        token.is_capitalised() && !idle && !is_grammar && !is_usual_opening
    };

    let links = |at: usize| match text.word(at) {
        "of" | "the" | "and" | "&" | "-" | "'s" | "'" | "d" => true,
        "." => text.word(at - 1).len() <= 4 && tokens[at - 1].is_capitalised(),
        _ => text.has(at, Cue::PARTICLE),
    };
    let is_ending = |at: usize| {
        is_free(at) && text.form(at).listed.capital.has(Cue::FEATURE | Cue::DISTRICT | Cue::SITE)
    };
    let (mut islands, mut at) = (Vec::new(), 0);
    while at + 1 < tokens.len() {
        let leads = tokens[at].is_capitalised() && begins(at)
            || is_ordinal(text, at) && tokens[at + 1].is_capitalised();
        if !leads || dated[at] {
            at += 1;
            continue;
        }
        let start = at;
        at += 1;
        while at - start < LONGEST {
            let next = (at..at + 3)
                .take_while(|&own| is_free(own))
                .find(|&own| tokens[own].is_capitalised() || !links(own));
            match next.filter(|&own| tokens[own].is_capitalised() && (own == at || begins(own))) {
                Some(next) => at = next + 1,
                None => break,
            }
        }
        at += usize::from(is_free(at) && tokens[at].shape == Shape::Possessive);
        at +=
            if text.word(at) == "-" && is_ending(at + 1) { 2 } else { usize::from(is_ending(at)) };
        islands.push(start..at);
    }
    islands
}
