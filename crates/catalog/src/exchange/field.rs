//! A record as a flat list of fields, which is all that most formats have. Such a format is a table
//! from its own names to these.

use crate::isbd::tidy;
use crate::record::add;
use crate::{Agent, Contributor, Identifier, Kind, Record, Series, Subject, dates};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Kind,
    /// With the subtitle.
    Title,
    MainTitle,
    Subtitle,
    OtherTitle,
    /// Those who have this role.
    Name(&'static str),
    /// An organisation as author. It is written as any other.
    Body,
    /// Those who are no author or editor.
    OtherName,
    Edition,
    Place,
    Publisher,
    Date,
    Year,
    Extent,
    Series,
    Note,
    Summary,
    Subject,
    /// Several, with semicolons or else commas between.
    Subjects,
    Language,
    Rights,
    Host,
    Volume,
    Issue,
    Pages,
    FirstPage,
    LastPage,
    Degree(&'static str),
    Department,
    Grant,
    /// Identifiers of this kind.
    Id(&'static str),
    /// Those that are no DOI, ISSN, ISBN or address, each with its kind before it.
    OtherId,
    /// Where a part appeared, in words.
    Source,
}

pub(super) type Table = [(&'static str, Field)];

pub(super) fn named(table: &Table, name: &str) -> Option<Field> {
    table.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}

impl Field {
    pub fn of(self, record: &Record) -> Vec<String> {
        let names = |wanted: &dyn Fn(&Contributor) -> bool| {
            record
                .contributors
                .iter()
                .filter(|one| wanted(one))
                .map(|one| one.name.clone())
                .collect()
        };
        let one = |value: Option<&str>| Vec::from_iter(value.map(String::from));
        let subjects = || record.subjects.iter().map(|subject| subject.heading.clone());
        match self {
            Self::Kind => one(Some(record.kind.label())),
            Self::Title => Vec::from_iter(record.full_title()),
            Self::MainTitle => one(record.title.as_deref()),
            Self::Subtitle => one(record.subtitle.as_deref()),
            Self::OtherTitle => record.other_titles.clone(),
            Self::Name(role) => names(&|one| one.has_role(role)),
            Self::Body => Vec::new(),
            Self::OtherName => names(&|one| !one.has_role("author") && !one.has_role("editor")),
            Self::Edition => one(record.edition.as_deref()),
            Self::Place => record.places.clone(),
            Self::Publisher => record.publishers.clone(),
            Self::Date => one(record.date.as_deref()),
            Self::Year => Vec::from_iter(record.year().map(|year| year.to_string())),
            Self::Extent => one(record.extent.as_deref()),
            Self::Series => record
                .series
                .iter()
                .map(|series| {
                    [&series.title]
                        .into_iter()
                        .chain(&series.number)
                        .cloned()
                        .collect::<Vec<_>>()
                        .join("; ")
                })
                .collect(),
            Self::Note => record.notes.clone(),
            Self::Summary => one(record.summary.as_deref()),
            Self::Subject => subjects().collect(),
            Self::Subjects => Vec::from_iter(tidy(&Vec::from_iter(subjects()).join("; "))),
            Self::Language => record.languages.clone(),
            Self::Rights => record.rights.clone(),
            Self::Host => one(record.host.as_deref()),
            Self::Volume => one(record.volume.as_deref()),
            Self::Issue => one(record.issue.as_deref()),
            Self::Pages => one(record.pages.as_deref()),
            Self::FirstPage => one(record.page_range().map(|range| range.0)),
            Self::LastPage => one(record.page_range().and_then(|range| range.1)),
            Self::Degree(part) => one(record
                .degree
                .parts()
                .into_iter()
                .find(|known| known.0 == part)
                .and_then(|known| known.1.as_deref())),
            Self::Department => record.departments.clone(),
            Self::Grant => record.grants.clone(),
            Self::Id(kind) => record.identified_by(kind).map(String::from).collect(),
            Self::OtherId => record
                .identifiers
                .iter()
                .filter(|id| !["DOI", "ISSN", "ISBN", "URI"].contains(&&*id.kind))
                .map(Identifier::labelled)
                .collect(),
            Self::Source => Vec::from_iter(crate::dublin_core::source(record)),
        }
    }
}

/// A record that is being read. Of a field that takes one value, the first counts.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub record: Record,
    kind: Option<Kind>,
    year: Option<String>,
    last_page: Option<String>,
}

impl Draft {
    pub fn contributor(&mut self, new: Contributor) {
        // Two authors may well have one name and initial.
        match self
            .record
            .contributors
            .iter_mut()
            .find(|old| old.name == new.name && !old.has_role(&new.roles[0]))
        {
            Some(old) => old.roles.extend(new.roles),
            None => self.record.contributors.push(new),
        }
    }

    pub fn put(&mut self, field: Field, value: &str) {
        // Scopus fills its gaps with such as "[No abstract available]".
        let is_filler =
            |value: &String| value.starts_with("[No ") && value.ends_with(" available]");
        let Some(value) = tidy(value).filter(|value| !is_filler(value)) else { return };
        let record = &mut self.record;
        let first = |slot: &mut Option<String>, value: String| _ = slot.get_or_insert(value);
        let subject = |heading: &str| Some(Subject { heading: tidy(heading)?, scheme: None });
        match field {
            Field::Kind => self.kind = self.kind.or(Kind::named(&value)),
            Field::Title | Field::MainTitle if record.title.is_none() => record.title = Some(value),
            Field::Title | Field::MainTitle | Field::OtherTitle => add(
                &mut record.other_titles,
                Some(value).filter(|other| record.title.as_ref() != Some(other)),
            ),
            Field::Subtitle => first(&mut record.subtitle, value),
            Field::OtherName => self.put(Field::Name("contributor"), &value),
            Field::Body => self.contributor(Contributor {
                agent: Agent::Organisation,
                ..Contributor::person(value, "author")
            }),
            Field::Name(role) => {
                // EndNote and RIS end an organisation's name with a comma.
                let agent = if value.ends_with(',') { Agent::Organisation } else { Agent::Person };
                // RefWorks has no space after a comma.
                tidy(&value.trim_end_matches(',').replace(',', ", ")).into_iter().for_each(
                    |name| {
                        self.contributor(Contributor { agent, ..Contributor::person(name, role) })
                    },
                );
            }
            Field::Edition => first(&mut record.edition, value),
            Field::Place => add(&mut record.places, [value]),
            Field::Publisher => add(&mut record.publishers, [value]),
            Field::Date => first(&mut record.date, value),
            Field::Year => first(&mut self.year, value),
            Field::Extent => first(&mut record.extent, value),
            Field::Series => {
                let (title, number) = value
                    .rsplit_once("; ")
                    .map_or((&*value, None), |(title, number)| (title, Some(number.into())));
                add(&mut record.series, [Series { title: title.into(), number }]);
            }
            Field::Summary if record.summary.is_none() => record.summary = Some(value),
            Field::Summary | Field::Note => add(
                &mut record.notes,
                Some(value).filter(|note| record.summary.as_ref() != Some(note)),
            ),
            Field::Subject => add(&mut record.subjects, subject(&value)),
            Field::Subjects => add(
                &mut record.subjects,
                value.split(if value.contains(';') { ';' } else { ',' }).filter_map(subject),
            ),
            Field::Language => add(&mut record.languages, [value]),
            Field::Rights => add(&mut record.rights, [value]),
            Field::Host => first(&mut record.host, value),
            Field::Volume => first(&mut record.volume, value),
            Field::Issue => first(&mut record.issue, value),
            Field::Pages | Field::FirstPage => first(
                &mut record.pages,
                value.replace("--", "-").replace(['–', '—'], "-").replace(" - ", "-"),
            ),
            Field::LastPage => first(&mut self.last_page, value),
            Field::Degree(part) => {
                record.degree.part(part).into_iter().for_each(|slot| first(slot, value.clone()))
            }
            Field::Department => add(&mut record.departments, [value]),
            Field::Grant => add(&mut record.grants, [value]),
            Field::Id("URI") if value.split(' ').all(|word| word.starts_with("http")) => {
                value.split(' ').for_each(|address| record.identify("URI", address))
            }
            Field::Id(kind) => record.identify(kind, &value),
            Field::OtherId => self.identify(&value),
            Field::Source => self.source(&value),
        }
    }

    fn identify(&mut self, labelled: &str) {
        let bare = labelled.trim_start_matches("info:");
        let bare = bare
            .strip_prefix("urn:")
            .filter(|rest| {
                ["isbn:", "issn:"].iter().any(|kind| rest.to_lowercase().starts_with(kind))
            })
            .unwrap_or(bare);
        let (kind, value) = match bare.split_once(':') {
            _ if labelled.starts_with("http") => ("URI", labelled),
            _ if bare.starts_with("10.") && bare.contains('/') => ("DOI", bare),
            Some((kind, _)) if kind.eq_ignore_ascii_case("urn") => ("URN", labelled),
            Some((kind, value))
                if kind.len() < 16
                    && kind.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') =>
            {
                (kind, value)
            }
            _ => {
                (crate::identifiers::standard_number(bare).map_or("local", |number| number.0), bare)
            }
        };
        self.record.identify(kind, value);
    }

    fn source(&mut self, source: &str) {
        if let Some((kind, number)) = crate::identifiers::standard_number(source) {
            return self.record.identify(kind, &number);
        }
        static OJS: std::sync::LazyLock<Result<regex::Regex, regex::Error>> =
            std::sync::LazyLock::new(|| {
                regex::Regex::new(
                    r"^(.+); Vol\.? ([^ ,]+)(?:,? No\.? (\S+))? \(\d{4}\)[^;]*(?:; (\S+))?$",
                )
            });
        if let Some(found) = OJS.as_ref().ok().and_then(|pattern| pattern.captures(source)) {
            let parts = [Field::Host, Field::Volume, Field::Issue, Field::Pages]
                .into_iter()
                .zip(found.iter().skip(1));
            return parts
                .for_each(|(field, part)| self.put(field, part.map_or("", |part| part.as_str())));
        }
        let mut host = source;
        for (label, field) in
            [(", pp. ", Field::Pages), (", no. ", Field::Issue), (", vol. ", Field::Volume)]
        {
            if let Some((before, value)) = host.rsplit_once(label) {
                self.put(field, value);
                host = before;
            }
        }
        self.put(Field::Host, host);
    }

    pub fn finish(self) -> Record {
        let Self { mut record, kind, year, last_page } = self;
        let has_year = record.year().is_some();
        let date = match (year, record.date.take()) {
            (Some(year), Some(day)) if !has_year && year != day => {
                Some(format!("{} {day}", year.trim_end_matches('/')))
            }
            // The date may be that of something else, such as the record.
            (Some(year), Some(date))
                if year
                    .get(..4)
                    .is_some_and(|year| year.parse::<u16>().is_ok() && !date.contains(year)) =>
            {
                Some(year)
            }
            (year, date) => date.or(year),
        };
        // Slashes are how RIS writes any date.
        record.date = date.map(|date| {
            if date.contains('/') && !date.starts_with('[') {
                dates::iso(&date).unwrap_or_else(|| date.replace("///", " ").trim_end().into())
            } else {
                date
            }
        });
        record.pages = record.pages.map(|first| {
            last_page
                .filter(|last| *last != first && !first.contains('-'))
                .map_or(first.clone(), |last| format!("{first}-{last}"))
        });
        let implied = if record.degree != crate::Degree::default() {
            Kind::Thesis
        } else if record.host.is_some() {
            Kind::Article
        } else {
            Kind::Other
        };
        Record { kind: kind.unwrap_or(implied), ..record }
    }
}
