//! Finding records by their words, with the syntax of the site's search, or by a DOI.

use catalog::identifiers::doi;
use catalog::{Contributor, Record};
use rustc_hash::FxHashSet;

use crate::search::{PlainQuery, folded_words};
use crate::{Actor, Book, Facet, Library, Result, Right, Search};

const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

/// All that a search of the catalogue looks through: the record's words, folded and each after a
/// space, and then its DOIs, each on a line.
pub(crate) fn wording(record: &Record) -> String {
    let dois: Vec<_> = record
        .identifiers
        .iter()
        .filter_map(|identifier| Some(doi(&identifier.value)?.to_lowercase()))
        .collect();
    // A name may be quoted in either order.
    let spoken: Vec<_> = record.contributors.iter().map(Contributor::spoken).collect();
    let texts = [&record.title, &record.subtitle, &record.host, &record.date, &record.summary]
        .into_iter()
        .flatten()
        .chain(&record.other_titles)
        .chain(record.contributors.iter().map(|contributor| &contributor.name))
        .chain(&spoken)
        .chain(record.subjects.iter().map(|subject| &subject.heading))
        .chain(record.identifiers.iter().map(|identifier| &identifier.value))
        .chain(&dois);
    let words = texts.flat_map(|text| folded_words(text)).map(|word| format!(" {word}"));
    words.chain(dois.iter().map(|doi| format!("\n{doi}"))).collect()
}

pub(super) enum RecordQuery {
    /// In lower case.
    Doi(String),
    Words(PlainQuery),
}

impl RecordQuery {
    /// `None` if `text` has no words.
    pub fn parse(text: &str, tolerant: bool) -> Option<Self> {
        let doi_in = |word: &str| doi(word.trim_matches(QUOTES));
        let mut words: Vec<_> = text.split_whitespace().collect();
        if words.iter().any(|word| doi_in(word).is_some()) {
            words.retain(|word| !word.trim_end_matches(':').eq_ignore_ascii_case("doi"));
        }
        if let [word] = words[..]
            && let Some(doi) = doi_in(word)
        {
            return Some(Self::Doi(doi.to_lowercase()));
        }
        let plain = |word: &&str| doi_in(word).map_or((*word).into(), |doi| format!("\"{doi}\""));
        let text = words.iter().map(plain).collect::<Vec<String>>().join(" ");
        PlainQuery::parse(&text, tolerant).map(Self::Words)
    }

    /// `wording` is what the function of that name gives.
    pub fn matches(&self, wording: &str) -> bool {
        match self {
            Self::Doi(doi) => wording.lines().skip(1).any(|line| line == doi),
            Self::Words(query) => query.matches(wording),
        }
    }

    /// Patterns for `LIKE` that every wording fits which matches, so that few need be read.
    fn patterns(&self) -> [String; 4] {
        let mut words: Vec<String> = match self {
            Self::Doi(doi) => folded_words(doi).collect(),
            Self::Words(query) => query.required_prefixes().into_iter().map(Into::into).collect(),
        };
        words.sort_by_key(String::len);
        [(); 4].map(|()| words.pop().map_or("%".into(), |word| format!("% {word}%")))
    }
}

impl Library {
    /// The works that `search` finds by their records and that the index of pages lacks: those that
    /// have no pages, and any with the DOI that is asked for.
    pub fn matching_records(&self, actor: &Actor, search: &Search) -> Result<Vec<Book>> {
        let applies = search.book.is_none()
            && search.offset == 0
            && search.filters.iter().all(|(facet, _)| *facet == Facet::Collection);
        let query = RecordQuery::parse(&search.text, search.tolerant);
        let Some(query) = query.filter(|_| applies) else { return Ok(Vec::new()) };
        let candidates = format!(
            "FROM books WHERE {} wording LIKE ?1 AND wording LIKE ?2 AND wording LIKE ?3 AND wording LIKE ?4",
            if matches!(query, RecordQuery::Doi(_)) { "" } else { "bare = 1 AND" }
        );
        self.db.read(|db| {
            let matching =
                db.all(&format!("SELECT id, wording {candidates}"), query.patterns(), |row| {
                    Ok(query.matches(&row.get::<String>(1)?).then_some(row.get::<i64>(0)?))
                })?;
            let matching: FxHashSet<_> = matching.into_iter().flatten().collect();
            let condition = format!("own.id IN (SELECT ABS(id) {candidates})");
            let mut books = db.books_where(actor, Right::List, &condition, query.patterns())?;
            // The key is that of the header which the actor is shown, which may be the approved one.
            books.retain(|book| matching.contains(&book.key));
            for (_, collection) in &search.filters {
                let ids = db.ids_in_collection(collection, &books)?;
                books.retain(|book| ids.contains(&book.id));
            }
            Ok(books)
        })
    }
}
