//! What a page says of its book to reference managers and scholarly search engines.

use catalog::{Kind, Record};

use crate::address;

fn pairs<const N: usize>(all: [(&'static str, Vec<String>); N]) -> Vec<(&'static str, String)> {
    all.into_iter()
        .flat_map(|(name, values)| values.into_iter().map(move |value| (name, value)))
        .collect()
}

fn each(values: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

/// Highwire Press tags, as Google Scholar and Zotero read them. `page` is the record's address.
pub fn tags(record: &Record, page: &str, pdf: Option<&str>) -> Vec<(&'static str, String)> {
    let host = match record.kind {
        Kind::Chapter => "citation_inbook_title",
        Kind::Paper => "citation_conference_title",
        _ => "citation_journal_title",
    };
    let pages = record.page_range();
    pairs([
        ("citation_title", each(record.full_title())),
        ("citation_author", each(record.authors().map(|author| &author.name))),
        ("citation_publication_date", each(record.iso_date().map(|date| date.replace('-', "/")))),
        ("citation_publisher", record.publishers.clone()),
        (host, each(&record.host)),
        ("citation_volume", each(&record.volume)),
        ("citation_issue", each(&record.issue)),
        ("citation_firstpage", each(pages.map(|pages| pages.0))),
        ("citation_lastpage", each(pages.and_then(|pages| pages.1))),
        ("citation_dissertation_institution", each(&record.degree.grantor)),
        ("citation_doi", each(record.identified_by("DOI"))),
        ("citation_isbn", each(record.identified_by("ISBN"))),
        ("citation_issn", each(record.identified_by("ISSN"))),
        ("citation_language", each(record.languages.first())),
        ("citation_keywords", each(record.subjects.iter().map(|subject| &subject.heading))),
        ("citation_public_url", each([page])),
        ("citation_pdf_url", each(pdf)),
    ])
}

/// An OpenURL ContextObject, for the title of a COinS span.
pub fn coins(record: &Record, page: &str) -> String {
    let (family, genre, title, host) = match record.kind {
        Kind::Article | Kind::News => ("journal", Some("article"), "rft.atitle", "rft.jtitle"),
        Kind::Chapter => ("book", Some("bookitem"), "rft.atitle", "rft.btitle"),
        Kind::Paper => ("book", Some("proceeding"), "rft.atitle", "rft.btitle"),
        Kind::Thesis => ("dissertation", None, "rft.title", "rft.series"),
        Kind::Report => ("book", Some("report"), "rft.btitle", "rft.series"),
        Kind::Book => ("book", Some("book"), "rft.btitle", "rft.series"),
        _ => ("book", Some("document"), "rft.btitle", "rft.series"),
    };
    let dois = record.identified_by("DOI").map(|doi| format!("info:doi/{doi}"));
    let all = pairs([
        ("ctx_ver", each(["Z39.88-2004"])),
        ("rft_val_fmt", vec![format!("info:ofi/fmt:kev:mtx:{family}")]),
        ("rft_id", each(dois.chain([page.into()]))),
        ("rft.genre", each(genre)),
        (title, each(record.full_title())),
        (host, each(&record.host)),
        ("rft.au", each(record.authors().map(|author| &author.name))),
        ("rft.date", each(record.iso_date())),
        ("rft.pub", each(record.publishers.first())),
        ("rft.place", each(record.places.first())),
        ("rft.edition", each(&record.edition)),
        ("rft.volume", each(&record.volume)),
        ("rft.issue", each(&record.issue)),
        ("rft.pages", each(&record.pages)),
        ("rft.inst", each(&record.degree.grantor)),
        ("rft.degree", each(&record.degree.name)),
        ("rft.isbn", each(record.identified_by("ISBN"))),
        ("rft.issn", each(record.identified_by("ISSN"))),
    ]);
    all.iter()
        .map(|(name, value)| format!("{name}={}", address::escape(value)))
        .collect::<Vec<_>>()
        .join("&")
}
