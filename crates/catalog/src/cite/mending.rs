//! Making up for where the CSL processor departs from the specification.

use hayagriva::citationberg::{
    IndependentStyle, LayoutRenderingElement as Element, Names, NamesChild,
};

use super::Span;
use crate::Record;

/// Spells out what a style may leave implied. Otherwise Vancouver loses its authors, and Chicago its "ed.".
pub(super) fn spelt_out(mut style: IndependentStyle) -> IndependentStyle {
    let layouts = style
        .bibliography
        .iter_mut()
        .map(|list| &mut list.layout)
        .chain([&mut style.citation.layout]);
    let macros = style.macros.iter_mut().map(|called| &mut called.children);
    layouts
        .map(|layout| &mut layout.elements)
        .chain(macros)
        .for_each(|elements| spell_out(elements, None));
    style
}

/// `replaced` is the list of names that `elements` are the substitute for.
fn spell_out(elements: &mut [Element], replaced: Option<&Names>) {
    for element in elements {
        match element {
            Element::Group(group) => spell_out(&mut group.children, None),
            Element::Choose(choice) => {
                let branches = [&mut choice.if_]
                    .into_iter()
                    .chain(&mut choice.else_if)
                    .map(|branch| &mut branch.children);
                branches
                    .chain(choice.otherwise.iter_mut().map(|branch| &mut branch.children))
                    .for_each(|inner| spell_out(inner, replaced));
            }
            Element::Names(names) => {
                if let Some(replaced) = replaced.filter(|_| names.children.is_empty()) {
                    *names = replaced.from_names_substitute(names);
                }
                if names.name().is_none() && !names.children.is_empty() {
                    names.children.insert(0, NamesChild::Name(Default::default()));
                }
                let model = names.clone();
                for child in &mut names.children {
                    if let NamesChild::Substitute(substitute) = child {
                        spell_out(&mut substitute.children, Some(&model));
                    }
                }
            }
            _ => {}
        }
    }
}

/// Whether `mark`, between `before` and `after`, is punctuation that another has made needless.
fn is_needless(before: &str, mark: char, after: &str) -> bool {
    let ends = |rest: &str| rest.is_empty() || rest.starts_with([' ', '”']);
    match mark {
        '.' => {
            ends(after)
                && (before.trim_end_matches('”').ends_with(['?', '!'])
                    || before.ends_with(".”")
                    || before.ends_with('.') && !before.ends_with(".."))
        }
        ',' => {
            after.strip_prefix(')').is_some_and(|rest| ends(rest.trim_start_matches('.')))
                || after.strip_prefix('.').is_some_and(ends)
        }
        ' ' => before.ends_with(' ') || after.strip_prefix(';').is_some_and(|rest| !ends(rest)),
        _ => false,
    }
}

/// `spans` without doubled punctuation, and with the capitals of such as "CO2" and "McDonald" as `record` has them.
pub(super) fn tidied(mut spans: Vec<Span>, record: &Record) -> Vec<Span> {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split_inclusive(|c: char| !c.is_alphanumeric() && !"&'’".contains(c)).flat_map(
            |piece| {
                let (word, mark) =
                    piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
                [word, mark]
            },
        )
    }
    let titles = [&record.title, &record.subtitle, &record.host].into_iter().flatten();
    let written: Vec<_> = titles.flat_map(|title| words(title)).collect();
    let (whole, mut at) = (spans.iter().map(|span| &*span.text).collect::<String>(), 0);
    for span in &mut spans {
        span.text.retain(|c| {
            at += c.len_utf8();
            !is_needless(&whole[..at - c.len_utf8()], c, &whole[at..])
        });
        let restored = |word: &str| {
            let is_lowered = word.starts_with(char::is_uppercase)
                && word.chars().skip(1).any(char::is_lowercase)
                && !written.contains(&word);
            let is_source = |source: &&&str| {
                source.chars().skip(1).any(char::is_uppercase)
                    && source.replace('’', "'").eq_ignore_ascii_case(&word.replace('’', "'"))
            };
            written
                .iter()
                .find(is_source)
                .filter(|_| is_lowered)
                .map_or(word, |source| source)
                .to_owned()
        };
        span.text = words(&span.text).map(restored).collect();
    }
    spans.retain(|span| !span.text.is_empty());
    spans
}
