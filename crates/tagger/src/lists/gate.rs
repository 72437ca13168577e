//! GATE's `lists.def`, whose lines are `file:major[:minor]`, and the lists that it names.

use tei::Entry;

use super::{Gazetteer, ListError, Source, decode, kind_named};
use crate::words::{self, Cue};

pub(super) fn is_index(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    first.and_then(|line| line.split_once(':')).is_some_and(|(file, _)| {
        [".lst", ".txt"].iter().any(|end| file.to_lowercase().ends_with(end))
    })
}

/// An entry without the `:key=value` features after it.
pub(super) fn name(line: &str) -> &str {
    let features = line.find('=').and_then(|equals| line[..equals].rfind([':', '\t', '&']));
    &line[..features.unwrap_or(line.len())]
}

pub(super) fn read(
    index: Source<'_>,
    beside: &dyn Fn(&str) -> std::io::Result<Vec<u8>>,
    gazetteer: &mut Gazetteer,
) -> Result<(), ListError> {
    for (line, number) in index
        .text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let mut fields = line.split(':').map(str::trim);
        let [file, major, minor] = [(); 3].map(|()| fields.next().unwrap_or_default());
        let cue = match (major, minor) {
            ("person_first", _) => Some(Cue::FORENAME),
            ("title", _) => Some(Cue::TITLE),
            ("loc_key", "pre") => Some(Cue::PLACE_START),
            ("loc_key", _) => Some(Cue::SITE),
            ("org_key" | "org_ending", _) => Some(Cue::BODY),
            _ => None,
        };
        let kind = kind_named(major.trim_end_matches("_full"));
        if cue.is_none() && kind.is_none() {
            if major != "date" {
                gazetteer.warnings.push(format!(
                    "{}:{number}: {file} is left out, as \"{major}\" is no kind of name",
                    index.name
                ));
            }
            continue;
        }
        let bytes = beside(file).map_err(|cause| {
            index.error(Some(number), format!("{file} cannot be read: {cause}"))
        })?;
        for name in decode(file, &bytes)?.lines().map(name) {
            match (cue, kind) {
                (Some(cue), _) => words::add(&mut gazetteer.cues, name.trim(), cue, 0),
                (_, Some((kind, class))) => {
                    let class =
                        kind_named(minor).and_then(|minor| minor.1).or(class).map(String::from);
                    gazetteer.add(Entry { class, ..Entry::new(kind, name) }, 0);
                }
                (None, None) => {}
            }
        }
    }
    Ok(())
}
