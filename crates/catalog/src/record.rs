//! The description of a work, free of any format's punctuation and codes.

/// A bibliographic record.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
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
}

#[derive(Clone, Debug, PartialEq)]
pub struct Contributor {
    pub name: String,
    /// The name in its original script.
    pub original_name: Option<String>,
    pub agent: Agent,
    pub dates: Option<String>,
    /// Lower-case words such as `author` or `translator`; never empty.
    pub roles: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agent {
    Person,
    Organisation,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub title: String,
    pub number: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Subject {
    /// The heading, with ` -- ` between its subdivisions.
    pub heading: String,
    /// The vocabulary's code, such as `lcsh`.
    pub scheme: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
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

    pub(crate) fn identify(&mut self, kind: &str, value: &str) {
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
