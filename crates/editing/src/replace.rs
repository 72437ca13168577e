//! Finding and replacing in a whole book. Words are sought in the reading text, so they are found
//! across tags and line ends, and only the letters that differ are changed.

use std::ops::Range;

use regex::{Captures, Regex, RegexBuilder};
use tei::{Passage, ReadingText, Splices, name_of};
use xml::{Document, Node};

use crate::markup;

const LONGEST: usize = 1000;
const LARGEST_AUTOMATON: usize = 4 << 20;
/// How many bytes are shown on each side of a match.
const CONTEXT: usize = 40;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pattern<'p> {
    pub find: &'p str,
    /// With `regex`, `$1` or `${name}` stands for a group.
    pub replace: &'p str,
    pub regex: bool,
    pub any_case: bool,
    pub whole_words: bool,
    /// Only within elements of this name.
    pub element: Option<&'p str>,
    /// In the values of this attribute, and not in the text.
    pub attribute: Option<&'p str>,
}

#[derive(Debug)]
pub struct Replacement<'p> {
    pattern: Pattern<'p>,
    regex: Regex,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Match {
    /// A byte of the source near it.
    pub offset: usize,
    /// What stands before it, the match, its replacement, and what stands after it.
    pub texts: [String; 4],
    /// False if it cannot be replaced without moving markup.
    pub possible: bool,
}

/// The part of `old` that differs from `new`, and what takes its place.
fn difference<'n>(old: &str, new: &'n str) -> (Range<usize>, &'n str) {
    let length = |(a, b): (char, char)| (a == b).then(|| a.len_utf8());
    let start: usize = old.chars().zip(new.chars()).map_while(length).sum();
    let end: usize =
        old[start..].chars().rev().zip(new[start..].chars().rev()).map_while(length).sum();
    (start..old.len() - end, &new[start..new.len() - end])
}

/// The splices that put `new` in place of `range` of `passage`.
fn splices(
    source: &str,
    passage: &Passage,
    range: Range<usize>,
    new: &str,
) -> Option<Vec<(Range<usize>, String)>> {
    let text = &passage.text;
    let source_at = |at: usize| passage.sources(at..text.ceil_char_boundary(at + 1)).next();
    let before =
        |at: usize| at.checked_sub(1).and_then(|at| source_at(text.floor_char_boundary(at)));
    // The text of an entity or a CDATA section cannot be cut.
    let cuts = |at: usize| {
        let last = before(at).or_else(|| before(at.checked_sub(1)?));
        last.is_some()
            && last == source_at(at).or_else(|| source_at(text.ceil_char_boundary(at + 1)))
    };
    let (own, new) = difference(&text[range.clone()], new);
    let own = range.start + own.start..range.start + own.end;
    if cuts(own.start) || cuts(own.end) {
        return None;
    }
    let mut places = Vec::new();
    for at in text[own.clone()].char_indices().map(|(at, _)| own.start + at) {
        let gap = || Some(before(at)?.end..source_at(at + 1)?.start);
        places.push(
            source_at(at).or_else(|| {
                gap().filter(|gap| source.get(gap.clone()).is_some_and(xml::is_blank))
            })?,
        );
    }
    if places.is_empty() {
        let [end, start] =
            [before(own.start).map(|own| own.end), source_at(own.start).map(|own| own.start)];
        let at = if own.start > range.start { end.or(start) } else { start.or(end) }?;
        places.push(at..at);
    }
    let texts = [xml::escape(new)].into_iter().chain(std::iter::repeat(String::new()));
    Some(places.into_iter().zip(texts).collect())
}

/// As [`splices`], but word by word where that can be done, so that line breaks stay between words.
fn splices_by_word(
    source: &str,
    passage: &Passage,
    range: Range<usize>,
    new: &str,
) -> Option<Vec<(Range<usize>, String)>> {
    let (old, mut start, mut all) = (&passage.text[range.clone()], range.start, Vec::new());
    if old.matches(' ').count() != new.matches(' ').count() {
        return splices(source, passage, range, new);
    }
    for (old, new) in old.split(' ').zip(new.split(' ')) {
        if old != new {
            all.extend(splices(source, passage, start..start + old.len(), new)?);
        }
        start += old.len() + 1;
    }
    Some(all)
}

impl<'p> Replacement<'p> {
    pub fn new(pattern: Pattern<'p>) -> Result<Self, String> {
        if pattern.find.is_empty() || pattern.find.len().max(pattern.replace.len()) > LONGEST {
            return Err(format!(
                "give something to find; it and its replacement may each have {LONGEST} characters"
            ));
        }
        if !pattern.replace.chars().all(xml::is_char) {
            return Err("the replacement has a control character, which XML does not allow".into());
        }
        let own = if pattern.regex { pattern.find.into() } else { regex::escape(pattern.find) };
        let build = |text: &str| {
            RegexBuilder::new(text)
                .case_insensitive(pattern.any_case)
                .size_limit(LARGEST_AUTOMATON)
                .build()
        };
        let bounded = |regex| {
            if pattern.whole_words {
                build(&format!(r"\b{{start-half}}(?:{own})\b{{end-half}}"))
            } else {
                Ok(regex)
            }
        };
        let regex = build(&own).and_then(bounded).map_err(|cause| {
            let cause = cause.to_string();
            format!(
                "the expression cannot be used: {}",
                cause.rsplit("error: ").next().unwrap_or_default()
            )
        })?;
        let replacement = Self { pattern, regex };
        replacement.check_groups().map(|()| replacement)
    }

    /// A group that the expression lacks would quietly stand for nothing, as `$1st` does.
    fn check_groups(&self) -> Result<(), String> {
        for rest in
            self.pattern.replace.replace("$$", "").split('$').skip(1).filter(|_| self.pattern.regex)
        {
            let name = rest
                .trim_start_matches('{')
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or_default();
            let is_known =
                name.parse().is_ok_and(|number: usize| number < self.regex.captures_len())
                    || self.regex.capture_names().any(|own| own == Some(name));
            if !name.is_empty() && !is_known {
                return Err(format!(
                    "the expression has no group {name}; write ${{1}} before a letter, and $$ for a dollar sign"
                ));
            }
        }
        Ok(())
    }

    /// The matches in `text` that would change, each with its replacement.
    fn changes<'t>(&'t self, text: &'t str) -> impl Iterator<Item = (Range<usize>, String)> + 't {
        let change = move |groups: Captures<'_>| {
            let (range, mut new) = (groups.get_match().range(), String::new());
            if self.pattern.regex {
                groups.expand(self.pattern.replace, &mut new)
            } else {
                new += self.pattern.replace
            }
            (!range.is_empty() && text[range.clone()] != new).then_some((range, new))
        };
        self.regex.captures_iter(text).filter_map(change)
    }

    fn holders<'d>(&self, document: &'d Document<'d>) -> Vec<Node<'d>> {
        let (root, Pattern { element, attribute, .. }) = (document.root(), self.pattern);
        let elements = root.descendants().filter(|node| node.is_element() && !node.is_expanded());
        let is_named = |node: Node<'_>| element.is_none_or(|own| node.name() == own);
        match (element, attribute) {
            (_, Some(_)) => elements.filter(|&node| is_named(node)).collect(),
            (Some(_), None) => elements
                .filter(|&node| is_named(node) && !node.ancestors().skip(1).any(is_named))
                .collect(),
            // The reading text leaves out running heads, which have misreadings like any other words.
            (None, None) => {
                elements.filter(|&node| node == root || name_of(node) == "fw").collect()
            }
        }
    }

    /// The book with every possible match replaced, and all the matches in order.
    pub fn apply(&self, document: &Document<'_>) -> (String, Vec<Match>) {
        let (mut all, mut matches, source) = (Splices::default(), Vec::new(), document.source());
        let mut note =
            |text: &str, range: Range<usize>, new: &str, offset: usize, possible: bool| {
                let (from, to) = (
                    text.ceil_char_boundary(range.start.saturating_sub(CONTEXT)),
                    text.floor_char_boundary(range.end + CONTEXT),
                );
                let texts =
                    [&text[from..range.start], &text[range.clone()], new, &text[range.end..to]]
                        .map(String::from);
                matches.push(Match { offset, texts, possible });
            };
        for node in self.holders(document) {
            if let Some(name) = self.pattern.attribute {
                let (value, mut own) =
                    (node.attribute(name).unwrap_or_default(), Splices::default());
                for (range, new) in self.changes(value) {
                    note(value, range.clone(), &new, node.span().start, true);
                    own.replace(range, new);
                }
                if !own.is_empty() {
                    markup::set(
                        &mut all,
                        node,
                        name,
                        Some(&*own.apply(value)).filter(|new| !new.is_empty()),
                    );
                }
                continue;
            }
            for passage in ReadingText::within(node).passages {
                for (range, new) in self.changes(&passage.text) {
                    let own = splices_by_word(source, &passage, range.clone(), &new);
                    let offset = passage
                        .sources(range.start..passage.text.len())
                        .next()
                        .map_or(node.span().start, |own| own.start);
                    note(&passage.text, range, &new, offset, own.is_some());
                    own.into_iter().flatten().for_each(|(range, text)| all.replace(range, text));
                }
            }
        }
        matches.sort_by_key(|own| own.offset);
        (all.apply(source), matches)
    }
}
