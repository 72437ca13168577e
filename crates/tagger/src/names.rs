//! Finding names. Gazetteers, rules and the rest of the book each propose spans; where spans
//! overlap, the longest wins, and then the one with the better source.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;
use tei::NameKind::{self, Date, Organisation, Person, Place};

use crate::Certainty::{self, High, Low, Medium};
use crate::lists::Matcher;
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;
use crate::{Mention, dates, spelling, world};

/// Why a span is proposed, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Guess,
    Town,
    Echo,
    Rule,
    WellKnown,
    Project,
}

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub tokens: Range<usize>,
    pub kind: NameKind,
    pub certainty: Certainty,
    pub source: Source,
    value: Vec<(&'static str, String)>,
}

impl Span {
    fn new(tokens: Range<usize>, kind: NameKind, certainty: Certainty, source: Source) -> Self {
        Self { tokens, kind, certainty, source, value: Vec::new() }
    }

    pub fn mention(&self, text: &Sentences<'_>) -> Mention {
        Mention {
            passage: text.passage(self.tokens.start),
            range: text.bytes(&self.tokens),
            kind: self.kind,
            certainty: self.certainty,
            parts: Vec::new(),
            value: self.value.clone(),
            entry: None,
        }
    }
}

/// The letter that stands for a token in [`RULES`].
fn class(text: &Sentences<'_>, index: usize) -> u8 {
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

fn by_rules(text: &Sentences<'_>, classes: &[u8], spans: &mut Vec<Span>) {
    static PATTERNS: LazyLock<Vec<Option<Regex>>> = LazyLock::new(|| {
        RULES.iter().map(|rule| RegexBuilder::new(rule.0).unicode(false).build().ok()).collect()
    });
    for (pattern, &(_, kind, certainty, source)) in PATTERNS.iter().zip(&RULES) {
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
                spans.push(Span::new(tokens, kind, certainty, source));
            }
        }
    }
}

fn by_world(text: &Sentences<'_>, classes: &[u8], spans: &mut Vec<Span>) {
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
            let Some(&place) = world::named(name).first() else { continue };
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
                && name.len() > 3)
                || (!single && usual && name.len() > 7)
            {
                spans.push(Span::new(tokens, Place, Medium, Source::Town));
            }
        }
    }
}

/// Other occurrences of surnames and of one-word places, each in the sense that it mostly has.
fn by_echo(text: &Sentences<'_>, classes: &[u8], clear: &[Span], spans: &mut Vec<Span>) {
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

fn choose(mut spans: Vec<Span>, count: usize) -> Vec<Span> {
    spans.sort_by_key(|span| {
        let weight = (span.kind == Date, span.tokens.len(), span.source, span.certainty);
        (std::cmp::Reverse(weight), span.tokens.start)
    });
    let mut taken = vec![false; count];
    spans.retain(|span| {
        let free = !taken[span.tokens.clone()].contains(&true);
        if free {
            taken[span.tokens.clone()].fill(true);
        }
        free
    });
    spans.sort_by_key(|span| span.tokens.start);
    spans
}

pub(crate) fn find(text: &Sentences<'_>, lists: &Matcher) -> Vec<Span> {
    let mut classes: Vec<_> = (0..text.tokens.len()).map(|index| class(text, index)).collect();
    let mut spans = Vec::new();
    for date in dates::find(text) {
        classes[date.tokens.clone()].fill(b'_');
        spans.push(Span {
            value: date.value,
            ..Span::new(date.tokens, Date, date.certainty, Source::Rule)
        });
    }
    for (tokens, kind) in lists.find(text) {
        let doubtful = tokens.len() == 1
            && b"stop".contains(&classes[tokens.start])
            && text.tokens[tokens.start].is_capitalised();
        if !doubtful {
            spans.push(Span::new(tokens, kind, High, Source::Project));
        }
    }
    by_world(text, &classes, &mut spans);
    by_rules(text, &classes, &mut spans);
    let clear = choose(spans.clone(), classes.len());
    by_echo(text, &classes, &clear, &mut spans);
    choose(spans, classes.len())
}
