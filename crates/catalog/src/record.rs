//! The description of a work, free of any format's punctuation and codes.

use serde::{Deserialize, Serialize};

use crate::Kind;

/// A bibliographic record.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct Record {
    pub kind: Kind,
    pub title: Option<String>,
    pub subtitle: Option<String>,
    /// Uniform and variant titles, and the title in its original script.
    pub other_titles: Vec<String>,
    /// Who made the work, in the words of the title page.
    pub responsibility: Option<String>,
    pub contributors: Vec<Contributor>,
    pub edition: Option<String>,
    pub places: Vec<String>,
    pub publishers: Vec<String>,
    /// The date as printed or as the cataloguer supplied it, such as `[ca. 1888]`.
    pub date: Option<String>,
    pub extent: Option<String>,
    pub series: Vec<Series>,
    pub notes: Vec<String>,
    pub summary: Option<String>,
    pub subjects: Vec<Subject>,
    /// BCP 47 tags, the main language first.
    pub languages: Vec<String>,
    pub identifiers: Vec<Identifier>,
    pub rights: Vec<String>,
    /// The title of the journal or book that the work appears in.
    pub host: Option<String>,
    pub volume: Option<String>,
    pub issue: Option<String>,
    /// Such as `93-105`.
    pub pages: Option<String>,
    pub degree: Degree,
    pub departments: Vec<String>,
    pub grants: Vec<String>,
}

/// What a thesis was written for, as ETD-MS has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Degree {
    pub name: Option<String>,
    pub level: Option<String>,
    pub discipline: Option<String>,
    pub grantor: Option<String>,
}

/// The kinds of identifier that formats spell in different letter cases.
pub(crate) const ACRONYMS: [&str; 11] =
    ["DOI", "ISBN", "ISSN", "PMID", "PMCID", "arXiv", "Handle", "URN", "LCCN", "OCLC", "URI"];

impl Degree {
    /// Each part with its name in ETD-MS.
    pub(crate) fn parts(&self) -> [(&'static str, &Option<String>); 4] {
        [
            ("name", &self.name),
            ("level", &self.level),
            ("discipline", &self.discipline),
            ("grantor", &self.grantor),
        ]
    }

    pub(crate) fn part(&mut self, name: &str) -> Option<&mut Option<String>> {
        match name {
            "name" => Some(&mut self.name),
            "level" => Some(&mut self.level),
            "discipline" => Some(&mut self.discipline),
            "grantor" => Some(&mut self.grantor),
            _ => None,
        }
    }
}

impl Contributor {
    pub fn person(name: impl Into<String>, role: &str) -> Self {
        Self {
            name: name.into(),
            original_name: None,
            agent: Agent::Person,
            dates: None,
            roles: vec![role.into()],
            uri: None,
        }
    }

    pub fn has_role(&self, role: &str) -> bool {
        self.roles.iter().any(|given| given == role)
    }

    /// The name as it is spoken, such as `Jane Austen`.
    pub fn spoken(&self) -> String {
        let Some((family, rest)) = self.parted() else { return self.name.clone() };
        let (given, suffix) =
            rest.split_once(", ").map_or((rest, None), |(given, suffix)| (given, Some(suffix)));
        [given.split(" (").next().unwrap_or(given), family]
            .into_iter()
            .chain(suffix)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The family name and the rest, if it is a person's and a comma parts them.
    pub fn parted(&self) -> Option<(&str, &str)> {
        self.name.split_once(", ").filter(|_| self.agent == Agent::Person)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Contributor {
    pub name: String,
    /// The name in its original script.
    pub original_name: Option<String>,
    pub agent: Agent,
    pub dates: Option<String>,
    /// Lower-case words such as `author` or `translator`; never empty.
    pub roles: Vec<String>,
    /// An ORCID or another authority's address for them.
    pub uri: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Agent {
    Person,
    Organisation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Series {
    pub title: String,
    pub number: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Subject {
    /// The heading, with ` -- ` between its subdivisions.
    pub heading: String,
    /// The vocabulary's code, such as `lcsh`.
    pub scheme: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Identifier {
    /// A word such as `ISBN`, `LCCN` or `shelfmark`.
    pub kind: String,
    pub value: String,
}

impl Record {
    /// The first year in the date of publication.
    pub fn year(&self) -> Option<u16> {
        let runs = self.date.as_deref()?.split(|c: char| !c.is_ascii_digit());
        runs.filter(|run| run.len() == 4)
            .find_map(|run| run.parse().ok().filter(|y| (1000..2200).contains(y)))
    }

    /// Its date as ISO 8601 writes it, or only the year of one that is in doubt.
    pub fn iso_date(&self) -> Option<String> {
        self.date
            .as_deref()
            .and_then(crate::dates::iso)
            .or(self.year().map(|year| year.to_string()))
    }

    /// The title with its subtitle.
    pub fn full_title(&self) -> Option<String> {
        let main = self.title.as_ref().or(self.other_titles.first())?;
        Some(self.subtitle.as_ref().map_or(main.clone(), |subtitle| format!("{main}: {subtitle}")))
    }

    /// Whether nothing tells which work it is of.
    pub fn is_blank(&self) -> bool {
        self.full_title().is_none() && self.contributors.is_empty() && self.identifiers.is_empty()
    }

    pub fn authors(&self) -> impl Iterator<Item = &Contributor> {
        self.contributors.iter().filter(|contributor| contributor.has_role("author"))
    }

    pub fn identified_by(&self, kind: &str) -> impl Iterator<Item = &str> {
        self.identifiers.iter().filter(move |id| id.kind == kind).map(|id| &*id.value)
    }

    /// The first page, and the last if there are several.
    pub fn page_range(&self) -> Option<(&str, Option<&str>)> {
        let pages = self.pages.as_deref()?;
        let plain = |page: &str| !page.is_empty() && page.chars().all(char::is_alphanumeric);
        let range = pages.split_once('-').filter(|(first, last)| plain(first) && plain(last));
        Some(range.map_or((pages, None), |(first, last)| (first, Some(last))))
    }

    /// Puts the identifiers in one order, as formats keep each kind in a place of its own.
    pub(crate) fn order_identifiers(&mut self) {
        self.identifiers.sort_by_key(|id| {
            ACRONYMS.iter().position(|known| *known == id.kind).unwrap_or(ACRONYMS.len())
        });
    }

    /// The family name of its first author, or else of whoever comes first.
    pub fn first_name(&self) -> Option<&str> {
        self.authors()
            .chain(&self.contributors)
            .next()
            .map(|first| first.parted().map_or(&*first.name, |parts| parts.0))
    }

    /// Such as `darwin-1859-origin-of-species`: for a key, an id or the name of a file.
    pub fn handle(&self) -> String {
        let words = |text: &str, most: usize| {
            let folded = tei::fold(text).replace(['\'', '’'], "");
            let all = folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            all.skip_while(|word| ["the", "a", "an", "on"].contains(word))
                .take(most)
                .map(|word| word.chars().take(14).collect())
                .collect::<Vec<String>>()
        };
        let parts = [
            words(self.first_name().unwrap_or_default(), 2),
            self.year().iter().map(u16::to_string).collect(),
            words(&self.full_title().unwrap_or_default(), 4),
        ];
        let handle: String = parts.concat().join("-").chars().take(60).collect();
        Some(handle.trim_end_matches('-'))
            .filter(|handle| !handle.is_empty())
            .unwrap_or("record")
            .into()
    }

    pub fn identify(&mut self, kind: &str, value: &str) {
        let kind =
            ACRONYMS.into_iter().find(|known| known.eq_ignore_ascii_case(kind)).unwrap_or(kind);
        let value = value.trim_matches([' ', ':', ';']);
        if !value.is_empty() {
            add(&mut self.identifiers, [Identifier { kind: kind.into(), value: value.into() }]);
        }
    }
}

/// Adds those of `items` that `list` lacks: merged records often repeat themselves.
pub(crate) fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}
