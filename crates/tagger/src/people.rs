//! The parts of people's names, and which mentions mean the same person or organisation.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::{Entry, NameKind};

use crate::lists::Matcher;
use crate::names::Span;
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;
use crate::{Found, spelling};

/// With these, a husband's name means his wife, and a surname alone some woman of the family.
const WOMEN: [&str; 9] = ["mrs", "miss", "ms", "lady", "madame", "mme", "mlle", "frau", "fraulein"];

/// The tokens of each part of a name; any may be empty.
struct Parts {
    title: Range<usize>,
    forenames: Range<usize>,
    surname: Range<usize>,
}

impl Parts {
    fn of(tokens: &Range<usize>, text: &Sentences<'_>) -> Self {
        let mut end =
            tokens.end - usize::from(tokens.len() > 1 && text.has(tokens.end - 1, Cue::SUFFIX));
        let is_title = |index: &usize| text.has(*index, Cue::TITLE) || text.word(*index) == "-";
        let start = tokens.start + (tokens.start..end - 1).take_while(is_title).count();
        let mut surname = end - 1;
        if surname >= start + 2 && text.word(surname - 1) == "-" {
            surname -= 2;
        }
        surname = (start..surname).find(|&index| text.has(index, Cue::PARTICLE)).unwrap_or(surname);
        let unclear = (start..end).any(|index| {
            matches!(text.word(index), "," | "of" | "the")
                || text.tokens[index].shape == Shape::Caseless
        });
        if unclear {
            (surname, end) = (start, start);
        } else if end == start + 1
            && text.has(start, Cue::FORENAME)
            && !matches!(text.word(tokens.start), "mr" | "mrs" | "dr")
        {
            surname = end;
        }
        Self { title: tokens.start..start, forenames: start..surname, surname: surname..end }
    }
}

fn words(tokens: &Range<usize>, text: &Sentences<'_>) -> String {
    if tokens.is_empty() { String::new() } else { spelling::of(text.text(tokens)) }
}

/// Mentions are one person only if their full names agree, or if one is a bare surname that only
/// one person in the book has. It is easier to merge two entries than to part one.
pub(crate) fn link(spans: &[Span], text: &Sentences<'_>, lists: &Matcher, found: &mut Found) {
    let woman = |parts: &Parts| {
        parts.title.clone().map(|index| text.word(index)).find(|word| WOMEN.contains(word))
    };
    let identity = |span: &Span, parts: &Parts| {
        format!(
            "{} {}",
            woman(parts).unwrap_or_default(),
            words(&(parts.title.end..span.tokens.end), text)
        )
    };
    let parts: Vec<_> = spans
        .iter()
        .map(|s| (s.kind == NameKind::Person).then(|| Parts::of(&s.tokens, text)))
        .collect();
    let mut bearers: FxHashMap<String, Vec<String>> = FxHashMap::default();
    for (span, parts) in
        spans.iter().zip(&parts).filter_map(|(span, parts)| Some((span, parts.as_ref()?)))
    {
        if !parts.forenames.is_empty() && !parts.surname.is_empty() && woman(parts).is_none() {
            let (known, own) =
                (bearers.entry(words(&parts.surname, text)).or_default(), identity(span, parts));
            known.extend((known.len() < 2 && !known.contains(&own)).then_some(own));
        }
    }

    let mut entries: FxHashMap<(NameKind, String), usize> = FxHashMap::default();
    for ((span, parts), mention) in spans.iter().zip(&parts).zip(&mut found.mentions) {
        if !matches!(span.kind, NameKind::Person | NameKind::Organisation) {
            continue;
        }
        let mut key = words(&span.tokens, text);
        let mut listed = lists.listings(text, &span.tokens, span.kind);
        if let Some(parts) = parts {
            let elements = [
                ("roleName", &parts.title),
                ("forename", &parts.forenames),
                ("surname", &parts.surname),
            ];
            mention.parts.extend(
                elements
                    .into_iter()
                    .filter(|part| !part.1.is_empty())
                    .map(|(name, tokens)| (name, text.bytes(tokens))),
            );
            let bare = parts.forenames.is_empty()
                && woman(parts).is_none()
                && parts.surname.end == span.tokens.end;
            key = match bearers.get(&words(&parts.surname, text)).map(Vec::as_slice) {
                Some([only]) if bare => only.clone(),
                _ if parts.forenames.is_empty() || parts.surname.is_empty() => key,
                _ => identity(span, parts),
            };
            if listed.is_empty() && woman(parts).is_none() {
                listed = lists.listings(text, &(parts.title.end..span.tokens.end), span.kind);
            }
        }
        let listed = if let [only] = listed[..] { Some(&only.entry) } else { None };
        let name = text.text(&span.tokens);
        let own = listed.map(|entry| format!("={} {:?}", entry.name, entry.key));
        let known = own
            .as_ref()
            .map_or(Some(&key), Some)
            .and_then(|key| entries.get(&(span.kind, key.clone())))
            .copied();
        let index = known.unwrap_or_else(|| {
            found.entries.push(listed.cloned().unwrap_or_else(|| Entry::new(span.kind, name)));
            found.entries.len() - 1
        });
        let entry = &mut found.entries[index];
        let fuller = name.len() > entry.name.len() || !entry.name.contains(char::is_lowercase);
        if listed.is_none() && entry.key.is_none() && fuller && name.contains(char::is_lowercase) {
            entry.name = name.into();
        }
        for key in own.into_iter().chain([key]) {
            entries.entry((span.kind, key)).or_insert(index);
        }
        mention.entry = Some(index);
    }
}
