//! Finding names. Dates, the model or the rules, and a project's gazetteers each propose spans; where
//! spans overlap, the longest wins, and then the one with the better source.

use std::ops::Range;

use tei::NameKind;

use crate::Certainty::{self, High, Low, Medium};
use crate::lists::Verdict;
use crate::model::Evidence;
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;
use crate::{Mention, Tagger, dates, rules};

/// The chances from which a tag is of high and of medium certainty. They were chosen so that, on
/// held-out training documents, near 95% and 75% of such tags are right.
const SURE: [f32; 2] = [0.99, 0.75];

/// Why a span is proposed, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Guess,
    Town,
    Echo,
    Rule,
    WellKnown,
    Project,
    Model,
    /// A project's entry that is marked "always".
    Decree,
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
    pub fn new(tokens: Range<usize>, kind: NameKind, certainty: Certainty, source: Source) -> Self {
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

fn choose(mut spans: Vec<Span>, count: usize) -> Vec<Span> {
    spans.sort_by_key(|span| {
        let weight = (
            span.source == Source::Decree,
            span.kind == NameKind::Date,
            span.tokens.len(),
            span.source,
            span.certainty,
        );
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

/// What the model is given, and the dates. Outside English, also the names that the rules find.
pub(crate) fn evidence<'t>(text: &'t Sentences<'t>) -> (Evidence<'t>, Vec<Span>) {
    let count = text.tokens.len();
    let (mut classes, mut dated): (Vec<_>, _) =
        ((0..count).map(|index| rules::class(text, index)).collect(), vec![false; count]);
    let mut spans = Vec::new();
    for date in dates::find(text) {
        classes[date.tokens.clone()].fill(b'_');
        dated[date.tokens.clone()].fill(true);
        spans.push(Span {
            value: date.value,
            ..Span::new(date.tokens, NameKind::Date, date.certainty, Source::Rule)
        });
    }
    let matches = rules::by_rules(text, &classes);
    if text.english {
        return (Evidence { text, dated, rules: rules::advice(matches, count) }, spans);
    }
    rules::by_world(text, &classes, &mut spans);
    spans.extend(matches.into_iter().map(|(_, span)| span));
    let clear = choose(spans.clone(), count);
    rules::by_echo(text, &classes, &clear, &mut spans);
    (Evidence { text, dated, rules: Vec::new() }, spans)
}

/// Whether the words around a gazetteer's match say that it is not the listed name this time.
fn is_contradicted(text: &Sentences<'_>, tokens: &Range<usize>, kind: NameKind) -> bool {
    let (token, before) = (&text.tokens[tokens.start], tokens.start.wrapping_sub(1));
    let is_surname = kind != NameKind::Person && tokens.len() == 1 && text.has(before, Cue::TITLE);
    let is_month = token.cue.has(Cue::MONTH)
        && (text.has(before, Cue::YEAR | Cue::JOINT)
            || matches!(text.word(before), "last" | "next"));
    let is_common = token.is_capitalised()
        && token.opening
        && (text.is_common(tokens.start) || token.cue.has(Cue::FUNCTION));
    is_surname || (tokens.len() == 1 && (is_month || is_common))
}

pub(crate) fn find(text: &Sentences<'_>, tagger: &Tagger) -> Vec<Span> {
    let (evidence, mut spans) = evidence(text);
    let (mut listed, mut banned) = (Vec::new(), Vec::new());
    for (tokens, kind, verdict) in tagger.lists.find(text) {
        match verdict {
            Some(Verdict::Always) => spans.push(Span::new(tokens, kind, High, Source::Decree)),
            Some(Verdict::Never) => banned.push(tokens),
            None if is_contradicted(text, &tokens, kind) => {}
            None => listed.push((tokens, kind)),
        }
    }
    listed.sort_by_key(|(tokens, _)| tokens.start);
    // The model weighs a match that is written like a name. It never looks at any other.
    let is_weighed = |tokens: &Range<usize>| {
        text.english && tokens.len() == 1 && text.tokens[tokens.start].shape == Shape::Capital
    };
    let unweighed = listed.iter().filter(|(tokens, _)| !is_weighed(tokens));
    spans.extend(
        unweighed.map(|(tokens, kind)| Span::new(tokens.clone(), *kind, High, Source::Project)),
    );
    if text.english {
        for (tokens, kind, chance) in tagger.model.predict(&evidence, &listed, tagger.threshold) {
            let certainty =
                [High, Medium, Low][SURE.iter().filter(|&&least| chance < least).count()];
            spans.push(Span::new(tokens, kind, certainty, Source::Model));
        }
    }
    banned.sort_by_key(|tokens| tokens.start);
    spans.retain(|span| {
        let near = banned[..banned.partition_point(|own| own.start <= span.tokens.start)]
            .iter()
            .rev()
            .take(8);
        let sure_enough = span.source == Source::Model
            || tagger.threshold <= [0.6, SURE[1], 1.0][span.certainty as usize];
        sure_enough
            && (span.source == Source::Decree
                || near.into_iter().all(|own| own.end < span.tokens.end))
    });
    choose(spans, text.tokens.len())
}
