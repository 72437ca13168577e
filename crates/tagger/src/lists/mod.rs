//! A project's own gazetteers.

mod gate;
mod matcher;
mod table;

pub(crate) use matcher::Matcher;

use tei::{Entry, NameKind};

use crate::words::Words;

/// An entry of a gazetteer.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    pub entry: Entry,
    /// Zero if it is not known.
    pub population: u64,
    /// Without one, the name is strong evidence, and context decides.
    pub verdict: Option<Verdict>,
}

/// Whether the words of a listing are to be tagged whatever their context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Always,
    /// Neither they nor any part of them.
    Never,
}

/// The names from any number of files.
#[derive(Debug, Default)]
pub struct Gazetteer {
    pub listings: Vec<Listing>,
    pub(crate) cues: Words,
    /// Each names its file.
    pub warnings: Vec<String>,
}

/// Why a gazetteer cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct ListError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
}

/// A file being read.
#[derive(Clone, Copy)]
struct Source<'s> {
    name: &'s str,
    text: &'s str,
}

impl Source<'_> {
    fn error(self, line: Option<usize>, cause: impl Into<String>) -> ListError {
        ListError { file: self.name.into(), line, cause: cause.into() }
    }

    /// What the file's name says its entries are, as `people.txt` does.
    fn kind(self) -> Option<(NameKind, Option<&'static str>)> {
        let name = self.name.rsplit(['/', '\\']).next()?;
        name.split(|c: char| !c.is_alphabetic()).find_map(kind_named)
    }
}

fn decode(name: &str, bytes: &[u8]) -> Result<String, ListError> {
    let source = Source { name, text: "" };
    let text = xml::decode(bytes)
        .map_err(|error| source.error(Some(error.position.line), error.fault.to_string()))?
        .text;
    if text.contains('\0') {
        return Err(source.error(None, "this is not a text file; save a spreadsheet as CSV"));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// The kind of name, and the class of place, that a word for a type stands for.
fn kind_named(word: &str) -> Option<(NameKind, Option<&'static str>)> {
    const PERSON: &str = "person persons people persname per pers family families surname surnames personne personnes personen";
    const BODY: &str = "org orgs orgname organisation organisations organization organizations company companies government institution institutions corporate";
    const PLACES: [(&str, Option<&str>); 5] = [
        (
            "place places placename placenames location locations loc gpe lieu lieux ort orte building street road",
            None,
        ),
        (
            "settlement settlements city cities town towns village villages hamlet community ville unp vilg ham mun1",
            Some("settlement"),
        ),
        (
            "region regions province provinces state county district territory parish township prov terr geog",
            Some("region"),
        ),
        ("country countries nation", Some("country")),
        (
            "geogname feature river lake water bay island mountain cape point riv isl mtn chan fall vall sea",
            Some("geogName"),
        ),
    ];
    let word = word.trim().to_lowercase();
    let lists = |list: &str| list.split(' ').any(|known| known == word);
    let place =
        PLACES.iter().find(|(list, _)| lists(list)).map(|&(_, class)| (NameKind::Place, class));
    place
        .or(lists(PERSON).then_some((NameKind::Person, None)))
        .or(lists(BODY).then_some((NameKind::Organisation, None)))
}

impl Gazetteer {
    /// Adds the file called `name`, whose format is known by its content. `beside` reads another
    /// file of the same folder, for the lists that a GATE `lists.def` names.
    pub fn read(
        &mut self,
        name: &str,
        bytes: &[u8],
        beside: &dyn Fn(&str) -> std::io::Result<Vec<u8>>,
    ) -> Result<(), ListError> {
        let text = decode(name, bytes)?;
        let (source, before) =
            (Source { name, text: &text }, (self.listings.len(), self.cues.len()));
        if text.trim_start().starts_with('<') {
            let document = xml::Document::parse(text.trim_start());
            let document = document.map_err(|error| {
                source.error(Some(error.position.line), error.fault.to_string())
            })?;
            for mut entry in tei::read_register(document.root()) {
                entry.key =
                    entry.key.or(Some(std::mem::take(&mut entry.id)).filter(|id| !id.is_empty()));
                entry.class = entry.class.and_then(|class| kind_named(&class)?.1).map(String::from);
                self.add(entry, 0);
            }
        } else if gate::is_index(&text) {
            gate::read(source, beside, self)?;
        } else if !table::read(source, self)? {
            self.read_plain(source);
        }
        if before == (self.listings.len(), self.cues.len()) {
            return Err(source.error(None, "the gazetteer holds no names"));
        }
        Ok(())
    }

    fn read_plain(&mut self, source: Source<'_>) {
        let (kind, class) = source.kind().unwrap_or_else(|| {
            let advice = "put \"people\" or \"organisations\" in the file's name if they are not";
            self.warnings
                .push(format!("{}: the names are taken to be places; {advice}", source.name));
            (NameKind::Place, None)
        });
        for line in source.text.lines().filter(|line| !line.starts_with('#')) {
            self.add(
                Entry { class: class.map(String::from), ..Entry::new(kind, gate::name(line)) },
                0,
            );
        }
    }

    fn add(&mut self, mut entry: Entry, population: u64) {
        entry.name = entry.name.split_whitespace().collect::<Vec<_>>().join(" ");
        // Catalogues put the surname first; books do not.
        if let Some((surname, forenames)) =
            entry.name.split_once(", ").filter(|_| entry.kind == NameKind::Person)
        {
            entry
                .variants
                .push(format!("{} {surname}", forenames.split(", ").next().unwrap_or_default()));
        }
        if entry.name.contains(char::is_alphanumeric) {
            self.listings.push(Listing { entry, population, verdict: None });
        }
    }
}
