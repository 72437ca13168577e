//! Hand-written rules. In English they advise the model; in other languages, which it does not
//! know, they and the built-in places find the names alone.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;
use tei::NameKind::{self, Organisation, Person, Place};

use crate::Certainty::{self, High, Low, Medium};
use crate::lexicon::Known;
use crate::names::{Source, Span};
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;
use crate::{spelling, world};

/// The letter that stands for a token in [`RULES`].
pub(crate) fn class(text: &Sentences<'_>, index: usize) -> u8 {
    let token = &text.tokens[index];
    let has = |cue| token.cue.has(cue);
    match (token.shape, text.word(index)) {
        (Shape::Possessive, _) => b'q',
        (Shape::Sign, "&") => b'&',
        (Shape::Sign, "-") if text.is_attached(index) && text.is_attached(index + 1) => b'-',
        (Shape::Initial, _) => b'I',
        _ if has(Cue::TITLE) => b'T',
        _ if has(Cue::JOINT) => b'o',
        _ if has(Cue::ARTICLE) => b't',
        (Shape::Lower, _) if has(Cue::PARTICLE) => b'x',
        _ if has(Cue::LOCATIVE) => b'p',
        _ if !token.is_capitalised() => b'_',
        _ if has(Cue::SUFFIX) => b'J',
        _ if has(Cue::SAINT) => b'S',
        _ if has(Cue::FORENAME) => b'F',
        _ if has(Cue::FUNCTION)
            || text.word(index).len() == 1
            || text.word(index).ends_with("'t")
            || text.word(index).starts_with("i'") =>
        {
            b's'
        }
        _ if has(Cue::BODY) => b'O',
        _ if has(Cue::PLACE_START) => {
            if has(Cue::FEATURE) {
                b'B'
            } else {
                b'L'
            }
        }
        _ if has(Cue::FEATURE | Cue::DISTRICT | Cue::SITE) => b'K',
        _ if has(Cue::DIRECTION) => b'D',
        // A capital that opens a sentence counts only if the book has it within one too.
        _ if token.opening && (text.is_common(index) || text.form(index).capital == 0) => {
            if text.is_common(index) { b's' } else { b'U' }
        }
        _ if text.is_common(index) || has(Cue::MONTH) || !text.english => b'W',
        _ => b'C',
    }
}

/// Patterns over token classes. If there is a group, it is the name.
///
/// `T` title, `I` initial, `F` forename, `x` particle, `J` suffix, `S` saint, `q` possessive;
/// `C` other capitalised word, `W` one that is also a common word, `U` one that opens a sentence;
/// `K` ends a place's name, `L` begins one, `B` does either, `D` direction, `O` ends an
/// organisation's; `o` "of", `t` "the", `p` "in", "at" and the like.
const RULES: [(&str, NameKind, Certainty, Source); 13] = [
    (
        "T(?:-?T){0,2}(?:[FI]{1,4}x{0,2}[FCWKD]C?|x{0,2}[FCWK](?:x{0,2}[FC]){0,3})(?:-C)?J?",
        Person,
        High,
        Source::Rule,
    ),
    ("F(?:-?F|I){0,3}(?:x{0,2}[FC]|[WK])(?:x{0,2}C){0,2}(?:-C)?J?", Person, High, Source::Rule),
    ("I{1,3}x?[FC]C?(?:-C)?J?", Person, Medium, Source::Rule),
    ("[CU]I{1,2}[CW]J?|[CU]x{1,2}C", Person, Medium, Source::Rule),
    (
        "(?:(?:S?[FCWDUKB]|I)[q-]?){1,4}(?:&[FCW]{0,2})?O{1,3}(?:ot?[FCWD]{1,3})?",
        Organisation,
        Medium,
        Source::Rule,
    ),
    ("Oot?[FCWDKB]{1,4}", Organisation, Medium, Source::Rule),
    ("(?:S?[FCWDU]q?){1,3}[KB]{1,2}", Place, Medium, Source::Rule),
    ("[LB](?:ot?)?S?[FCW]C?", Place, Medium, Source::Rule),
    ("Kot?S?[FC]C?", Place, Medium, Source::Rule),
    ("DC", Place, Low, Source::Guess),
    ("p(S[FC]q?|C{1,2})", Place, Low, Source::Guess),
    ("[^FCWTIOKDt](CC)[^FCWOK]", Person, Low, Source::Guess),
    ("F", Person, Low, Source::Guess),
];

/// Each match, with the index of its rule.
pub(crate) fn by_rules(text: &Sentences<'_>, classes: &[u8]) -> Vec<(u8, Span)> {
    static PATTERNS: LazyLock<Vec<Option<Regex>>> = LazyLock::new(|| {
        RULES.iter().map(|rule| RegexBuilder::new(rule.0).unicode(false).build().ok()).collect()
    });
    let mut spans = Vec::new();
    for ((pattern, &(_, kind, certainty, source)), rule) in PATTERNS.iter().zip(&RULES).zip(0..) {
        for groups in pattern.iter().flat_map(|pattern| pattern.captures_iter(classes)) {
            let tokens = groups.get(1).unwrap_or(groups.get_match()).range();
            // Headings are all capitals, which leaves a rule little to go on.
            let shouted =
                text.tokens[tokens.clone()].iter().all(|token| token.shape == Shape::Capitals);
            let common =
                tokens.clone().all(|index| text.is_common(index) || classes[index] == b'q');
            if !(shouted && (kind != Person || source == Source::Guess))
                && !(common && kind != Organisation && classes[tokens.start] != b'T')
            {
                spans.push((rule, Span::new(tokens, kind, certainty, source)));
            }
        }
    }
    spans
}

pub(crate) fn by_world(text: &Sentences<'_>, classes: &[u8], spans: &mut Vec<Span>) {
    for start in (0..classes.len())
        .filter(|&start| text.tokens[start].is_capitalised() && !b"stop".contains(&classes[start]))
    {
        let within = |index: &usize| {
            text.tokens[*index].is_capitalised() || b"o-qx".contains(&classes[*index])
        };
        for end in (start..classes.len()).take(5).take_while(within).map(|last| last + 1) {
            let (tokens, single) = (start..end, end == start + 1);
            if !text.tokens[end - 1].is_capitalised() && classes[end - 1] != b'q' {
                continue;
            }
            let name = text.text(&tokens);
            let is_short = Known::exactly(&spelling::of(name))
                .is_some_and(|own| own.place == Known::SHORT_AREA);
            let Some(&place) = world::named(name).first().filter(|_| !is_short) else { continue };
            let usual = place.goes_by(&spelling::of(name));
            let cued = start > 0 && b"po".contains(&classes[start - 1]);
            let listed = start > 1
                && text.word(start - 1) == ","
                && spans.last().is_some_and(|span| span.tokens.end == start - 1);
            let plain = !single
                || b"CU".contains(&classes[start])
                || (!text.english && !text.is_common(start));
            if (place.is_area()
                && (plain
                    || cued
                    || text.tokens[start].shape == Shape::Capital && !text.tokens[start].opening))
                || (usual && plain && place.population() > 500_000 && name.len() > 3)
            {
                spans.push(Span::new(tokens, Place, High, Source::WellKnown));
            } else if ((cued || listed)
                && (plain || (usual && classes[start] == b'W' && place.population() > 50_000))
                && name.len() > 3
                && place.population() > 15_000)
                || (!single && usual && name.len() > 7)
            {
                spans.push(Span::new(tokens, Place, Medium, Source::Town));
            }
        }
    }
}

/// Other occurrences of surnames and of one-word places, each in the sense that it mostly has.
pub(crate) fn by_echo(text: &Sentences<'_>, classes: &[u8], clear: &[Span], spans: &mut Vec<Span>) {
    let mut votes: FxHashMap<usize, [usize; 2]> = FxHashMap::default();
    for span in clear.iter().filter(|span| span.source > Source::Guess) {
        let last = span.tokens.end
            - 1
            - usize::from(span.tokens.len() > 1 && classes[span.tokens.end - 1] == b'J');
        match span.kind {
            Person => votes.entry(text.tokens[last].form).or_default()[0] += 1,
            Place if span.tokens.len() == 1 => {
                votes.entry(text.tokens[last].form).or_default()[1] += 1
            }
            _ => {}
        }
    }
    for (index, token) in
        text.tokens.iter().enumerate().filter(|(index, _)| b"CUFW".contains(&classes[*index]))
    {
        let Some(&[person, place]) = votes.get(&token.form) else { continue };
        if classes[index] != b'W' || (!text.english && !text.is_common(index) && place > 0) {
            let located = place > 0 && index > 0 && classes[index - 1] == b'p';
            let kind = if place > person || located { Place } else { Person };
            spans.push(Span::new(index..index + 1, kind, Medium, Source::Echo));
        }
    }
}

/// For each token, which rule's longest match it is in, and whether it begins that; 0 for none.
pub(crate) fn advice(mut matches: Vec<(u8, Span)>, count: usize) -> Vec<u8> {
    matches.sort_by_key(|(rule, span)| (span.tokens.len(), std::cmp::Reverse(*rule)));
    let mut advice = vec![0; count];
    for (rule, span) in matches {
        advice[span.tokens.clone()].fill(2 * rule + 2);
        advice[span.tokens.start] = 2 * rule + 1;
    }
    advice
}

/// Whether `advice` is that of the first rule: a title and a name.
pub(crate) fn is_titled(advice: u8) -> bool {
    matches!(advice, 1 | 2)
}
