//! Mending what exports commonly get wrong. Each change can be refused, and cleaning twice changes nothing more.

mod capitals;
mod characters;
mod names;

use serde::{Deserialize, Serialize};

use crate::identifiers::{doi, standard_numbers};
use crate::record::add;
use crate::{Agent, Contributor, Identifier, Kind, Record, dates};
use characters::characters;
pub(crate) use characters::shifted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Rule {
    Characters,
    Capitals,
    Names,
    Dates,
    Languages,
    Dois,
    Numbers,
}

impl Rule {
    pub const ALL: [Self; 7] = [
        Self::Characters,
        Self::Capitals,
        Self::Names,
        Self::Dates,
        Self::Languages,
        Self::Dois,
        Self::Numbers,
    ];

    pub fn key(self) -> &'static str {
        ["characters", "capitals", "names", "dates", "languages", "dois", "numbers"][self as usize]
    }

    pub fn label(self) -> &'static str {
        [
            "Broken characters",
            "Titles in capitals",
            "Names",
            "Dates",
            "Languages",
            "DOIs",
            "ISSNs and ISBNs",
        ][self as usize]
    }
}

#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
pub struct Change {
    /// Tells it from the record's other changes, whichever of them are refused.
    pub key: String,
    pub rule: Rule,
    pub field: &'static str,
    pub before: String,
    pub after: String,
    pub refused: bool,
}

struct Cleaner<'c> {
    refuses: &'c dyn Fn(&Change) -> bool,
    changes: Vec<Change>,
}

impl Cleaner<'_> {
    /// `mend` gives what each of `values` should be, which may be several.
    fn each<T: Clone + PartialEq>(
        &mut self,
        (rule, field): (Rule, &'static str),
        values: Vec<T>,
        show: fn(&T) -> String,
        mend: impl Fn(&T) -> Option<Vec<T>>,
    ) -> Vec<T> {
        let mut mended = Vec::new();
        for (old, number) in values.into_iter().zip(1..) {
            let Some(new) = mend(&old).filter(|new| new[..] != [old.clone()]) else {
                mended.push(old);
                continue;
            };
            let (key, after) = (
                format!("{}-{}-{number}", rule.key(), field.replace(' ', "-")),
                new.iter().map(show).collect::<Vec<_>>().join("; "),
            );
            let mut change = Change { key, rule, field, before: show(&old), after, refused: false };
            change.refused = (self.refuses)(&change);
            mended.extend(if change.refused { vec![old] } else { new });
            self.changes.push(change);
        }
        mended
    }

    fn text(
        &mut self,
        rule: Rule,
        field: &'static str,
        slot: &mut Option<String>,
        mend: impl Fn(&str) -> Option<String>,
    ) {
        *slot = self
            .each((rule, field), Vec::from_iter(slot.take()), String::clone, |text| {
                Some(vec![mend(text)?])
            })
            .pop();
    }

    fn characters(&mut self, record: &mut Record) {
        for (field, slot) in [
            ("title", &mut record.title),
            ("subtitle", &mut record.subtitle),
            ("journal", &mut record.host),
            ("abstract", &mut record.summary),
        ] {
            self.text(Rule::Characters, field, slot, characters);
        }
        for (field, list) in [
            ("other title", &mut record.other_titles),
            ("publisher", &mut record.publishers),
            ("place", &mut record.places),
            ("note", &mut record.notes),
        ] {
            let mended =
                self.each((Rule::Characters, field), std::mem::take(list), String::clone, |text| {
                    Some(vec![characters(text)?])
                });
            add(list, mended);
        }
        let subject = |old: &crate::Subject| {
            Some(vec![crate::Subject { heading: characters(&old.heading)?, ..old.clone() }])
        };
        let subjects = self.each(
            (Rule::Characters, "subject"),
            std::mem::take(&mut record.subjects),
            |subject| subject.heading.clone(),
            subject,
        );
        add(&mut record.subjects, subjects);
        let series = |old: &crate::Series| {
            Some(vec![crate::Series { title: characters(&old.title)?, ..old.clone() }])
        };
        record.series = self.each(
            (Rule::Characters, "series"),
            std::mem::take(&mut record.series),
            |series| series.title.clone(),
            series,
        );
        let name = |old: &Contributor| {
            Some(vec![Contributor { name: characters(&old.name)?, ..old.clone() }])
        };
        record.contributors = self.each(
            (Rule::Characters, "name"),
            std::mem::take(&mut record.contributors),
            show_name,
            name,
        );
    }

    fn identifiers(&mut self, record: &mut Record) {
        let (show, mut ids): (fn(&Identifier) -> String, _) =
            (|id| format!("{} {}", id.kind, id.value), std::mem::take(&mut record.identifiers));
        let new = |kind: &str, value: String| Identifier { kind: kind.into(), value };
        ids = self.each((Rule::Characters, "identifier"), ids, show, |id| {
            let parts = id.value.split("&amp;").map(|part| part.trim_start_matches("amp;"));
            Some(vec![new(&id.kind, parts.collect::<Vec<_>>().join("&"))])
        });
        let is_doi = |id: &&Identifier| {
            id.kind == "DOI"
                || id.value.contains("doi.org/10.") && id.value.matches("://").count() < 2
        };
        ids = self.each((Rule::Dois, "identifier"), ids, show, |id| {
            let found = Some(id)
                .filter(is_doi)?
                .value
                .split(' ')
                .filter_map(doi)
                .map(|doi| new("DOI", doi));
            Some(found.collect::<Vec<_>>()).filter(|found| !found.is_empty())
        });
        let numbers = |id: &Identifier| {
            standard_numbers(&id.value).filter(|_| ["ISSN", "ISBN"].contains(&&*id.kind))
        };
        ids = self.each((Rule::Numbers, "identifier"), ids, show, |id| {
            Some(numbers(id)?.into_iter().map(|(kind, value)| new(kind, value)).collect())
        });
        add(&mut record.identifiers, ids);
        record.order_identifiers();
    }
}

fn show_name(contributor: &Contributor) -> String {
    let body = (contributor.agent == Agent::Organisation).then_some("an organisation");
    body.or(contributor.dates.as_deref())
        .map_or(contributor.name.clone(), |gloss| format!("{} ({gloss})", contributor.name))
}

fn date(text: &str) -> Option<String> {
    // "1852-3" is two years.
    dates::iso(text).filter(|_| !(text.len() == 6 && text.as_bytes()[4] == b'-'))
}

fn languages(text: &str) -> Option<Vec<String>> {
    let tag = |word: &str| {
        let (code, region) = word
            .split_once(['-', '_'])
            .filter(|(code, rest)| code.len() <= 3 && tei::is_language_tag(&format!("en-{rest}")))
            .unzip();
        let capitalised: String = word
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(word.chars().skip(1).flat_map(char::to_lowercase))
            .collect();
        let tag = tei::language_tag(code.unwrap_or(&capitalised))?;
        Some(region.map_or(tag.into(), |region| format!("{tag}-{region}")))
    };
    text.replace(" and ", ";")
        .split([';', ',', '/'])
        .map(str::trim)
        .filter(|word| !word.is_empty())
        .map(tag)
        .collect::<Option<Vec<_>>>()
        .filter(|tags| !tags.is_empty())
}

/// Whether a field for either holds an ISSN or an ISBN, as far as a glance tells.
pub(crate) fn likely_number(text: &str, kind: Kind) -> &'static str {
    let first = standard_numbers(text).and_then(|numbers| Some(numbers.first()?.0));
    first.unwrap_or(if matches!(kind, Kind::Article | Kind::News | Kind::Periodical) {
        "ISSN"
    } else {
        "ISBN"
    })
}

/// Makes the changes that are not refused, and gives all of them.
pub fn clean(record: &mut Record, refuses: &dyn Fn(&Change) -> bool) -> Vec<Change> {
    let mut cleaner = Cleaner { refuses, changes: Vec::new() };
    cleaner.characters(record);
    let model = record.summary.clone().unwrap_or_default();
    for (field, slot) in [
        ("title", &mut record.title),
        ("subtitle", &mut record.subtitle),
        ("journal", &mut record.host),
    ] {
        // A journal's short name is often meant to be in capitals.
        cleaner.text(Rule::Capitals, field, slot, |title| {
            capitals::title(title, &model)
                .filter(|_| field != "journal" || title.split(' ').count() > 2)
        });
    }
    record.contributors = cleaner.each(
        (Rule::Names, "name"),
        std::mem::take(&mut record.contributors),
        show_name,
        names::mend,
    );
    cleaner.text(Rule::Dates, "date", &mut record.date, date);
    let tags = cleaner.each(
        (Rule::Languages, "language"),
        std::mem::take(&mut record.languages),
        String::clone,
        |text| languages(text),
    );
    add(&mut record.languages, tags);
    cleaner.identifiers(record);
    cleaner.changes
}
