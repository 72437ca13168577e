//! Names: one to a field, the family name first.

use super::capitals::{capitalised, is_shouted};
use crate::{Agent, Contributor};

#[rustfmt::skip]
const BODIES: [&str; 59] = [
    "administration", "archives", "authority", "centers", "centres", "congress", "division", "federation", "for", "gmbh", "hospital", "institutes",
    "institution", "llc", "nations", "network", "parliament", "plc", "program", "programme", "services", "statistics", "survey",
    "academy", "agency", "association", "board", "bureau", "center", "centre", "collaboration", "college", "commission", "committee", "company", "consortium",
    "corporation", "council", "department", "foundation", "government", "group", "inc", "institut", "institute", "investigators", "laboratory", "library", "ltd",
    "ministry", "museum", "office", "organisation", "organization", "project", "society", "team", "universität", "university",
];
/// These are family names too.
const BODIES_OR_PEOPLE: [&str; 8] =
    ["bank", "canada", "fund", "press", "school", "service", "trust", "union"];
const PARTICLES: [&str; 16] = [
    "van", "von", "de", "der", "den", "del", "della", "di", "da", "du", "dos", "la", "le", "ter",
    "al", "bin",
];
const SUFFIXES: [&str; 5] = ["jr", "sr", "ii", "iii", "iv"];

fn bare(word: &str) -> String {
    word.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase()
}

fn is_body(name: &str) -> bool {
    let words: Vec<_> = name.split([' ', '-']).collect();
    let may_be_person = name.contains(',') || words.iter().any(|word| is_initials(word));
    let tells = |word: &&str| {
        BODIES.contains(&&*bare(word)) || !may_be_person && BODIES_OR_PEOPLE.contains(&&*bare(word))
    };
    // In "Board, Ann" it is the family name.
    name.contains(' ') && words[usize::from(words[0].ends_with(','))..].iter().any(tells)
}

fn is_initials(word: &str) -> bool {
    is_shouted(word)
        && (word.contains('.') || word.chars().count() <= 3)
        && !SUFFIXES.contains(&&*bare(word))
}

/// The names in a field that may hold several.
fn split(field: &str) -> Vec<String> {
    let is_whole = |name: &&str| name.contains([' ', ',']);
    let mut names = Vec::new();
    for part in field.split(';').map(str::trim).filter(|part| !part.is_empty()) {
        let joined =
            part.replace(", and ", " and ").replace(", & ", " and ").replace(" & ", " and ");
        let listed: Vec<_> = joined.split(" and ").collect();
        if is_body(part) || !listed.iter().all(is_whole) {
            names.push(part.into());
            continue;
        }
        for item in &listed {
            let pieces: Vec<_> = item.split(',').map(str::trim).collect();
            let has_initials = |piece: &&str| {
                piece.split(' ').any(is_initials) && !piece.split(' ').all(is_initials)
            };
            let is_pair = |pair: &[&str]| pair.len() == 2 && pair[1].split(' ').all(is_initials);
            match pieces.len() {
                2.. if pieces.iter().all(has_initials)
                    || (pieces.len() > 2 || listed.len() > 1)
                        && pieces.iter().all(|piece| {
                            piece.contains(' ') && piece.starts_with(char::is_uppercase)
                        }) =>
                {
                    names.extend(pieces.into_iter().map(String::from));
                }
                4.. if pieces.chunks(2).all(is_pair) => {
                    names.extend(pieces.chunks(2).map(|pair| pair.join(", ")))
                }
                _ => names.push(item.to_string()),
            }
        }
    }
    names
}

fn invert(name: &str) -> String {
    let mut words: Vec<_> = name.split(' ').filter(|word| !word.is_empty()).collect();
    let suffix = words.pop_if(|last| SUFFIXES.contains(&&*bare(last)));
    let is_latin = name.chars().all(|c| c < '\u{530}' || ('\u{1E00}'..'\u{2100}').contains(&c));
    let is_regnal = matches!(words[..], [_, number] if number.len() > 1 && number.chars().all(|c| "IVX".contains(c)));
    let is_epithet = is_regnal || words.iter().any(|word| ["of", "the", "and"].contains(word));
    let before_suffix = words.join(" ");
    let before_suffix = before_suffix.trim_end_matches(',');
    if before_suffix.contains([',', '(', '['])
        || !(2..=5).contains(&words.len())
        || !is_latin
        || is_epithet
    {
        return name.into();
    }
    let words: Vec<_> = before_suffix.split(' ').collect();
    let (family, given) = match words.iter().rposition(|word| !is_initials(word)) {
        // As PubMed has it: "Smith JA".
        Some(last) if last + 1 < words.len() && !is_initials(words[0]) => words.split_at(last + 1),
        _ => {
            let start = (1..words.len())
                .find(|&at| PARTICLES.contains(&&*words[at].to_lowercase()))
                .unwrap_or(words.len() - 1);
            (&words[start..], &words[..start])
        }
    };
    [family.join(" "), given.join(" ")]
        .into_iter()
        .chain(suffix.map(String::from))
        .collect::<Vec<_>>()
        .join(", ")
}

fn lower(name: &str) -> String {
    let (family, rest) = name.split_once(',').unwrap_or((name, ""));
    if !is_shouted(family) || rest.is_empty() && family.chars().count() < 7 {
        return name.into();
    }
    let count = family.split(' ').count();
    let word = |(index, word): (usize, &str)| {
        if index >= count
            && (is_initials(word) && word.chars().filter(|c| c.is_alphabetic()).count() < 3
                || word.contains('.')
                || !is_shouted(word)
                || SUFFIXES[2..].contains(&&*bare(word)))
        {
            word.into()
        } else {
            capitalised(word)
        }
    };
    name.split(' ').enumerate().map(word).collect::<Vec<_>>().join(" ")
}

pub(super) fn mend(old: &Contributor) -> Option<Vec<Contributor>> {
    // Whoever has dates or a second script was entered from an authority file.
    if old.agent == Agent::Organisation || old.dates.is_some() || old.original_name.is_some() {
        return None;
    }
    let are_dates = |last: &str| {
        last.split_once('-')
            .is_some_and(|(born, _)| born.trim_end_matches('?').parse::<u16>().is_ok())
    };
    let one = |name: String| match name.rsplit_once(", ").filter(|(_, last)| are_dates(last)) {
        _ if is_body(&name) || name.contains(" & ") && !name.contains(',') => {
            Contributor { name, agent: Agent::Organisation, ..old.clone() }
        }
        Some((name, dates)) => Contributor {
            name: lower(name),
            dates: Some(dates.trim_end_matches('.').into()),
            ..old.clone()
        },
        None => Contributor { name: lower(&invert(&name)), ..old.clone() },
    };
    Some(split(&old.name).into_iter().map(one).collect::<Vec<_>>())
        .filter(|names| names.len() == 1 || names.len() > 1 && old.uri.is_none())
}
