//! The XML of EndNote, RefWorks, EPrints and PubMed, which is only read.

use xml::Node;

use super::field::Field::{self, *};
use super::field::{Draft, Table};
use crate::clean::likely_number;
use crate::{Contributor, Kind, Record};

#[rustfmt::skip]
const ENDNOTE: &Table = &[
    ("titles/title", Title), ("titles/translated-title", OtherTitle), ("contributors/authors/author", Name("author")),
    ("contributors/secondary-authors/author", Name("editor")), ("contributors/tertiary-authors/author", OtherName), ("contributors/subsidiary-authors/author", OtherName),
    ("titles/tertiary-title", Series), ("pages", Pages), ("volume", Volume), ("number", Issue), ("issue", Issue), ("dates/year", Year), ("dates/pub-dates/date", Date),
    ("pub-location", Place), ("electronic-resource-num", Id("DOI")), ("urls/related-urls/url", Id("URI")), ("urls/web-urls/url", Id("URI")), ("call-num", Id("shelfmark")),
    ("keywords/keyword", Subject), ("abstract", Summary), ("notes", Note), ("language", Language),
];

#[rustfmt::skip]
const REFWORKS: &Table = &[
    ("rt", Field::Kind), ("t1", Title), ("ot", OtherTitle), ("a1", Name("author")), ("a2", Name("editor")), ("a3", OtherName), ("a4", OtherName), ("a5", OtherName),
    ("jf", Host), ("t2", Host), ("jo", Host), ("t3", Series), ("yr", Year), ("fd", Date), ("vo", Volume), ("is", Issue), ("sp", FirstPage), ("op", LastPage),
    ("ed", Edition), ("pb", Publisher), ("pp", Place), ("do", Id("DOI")), ("pmid", Id("PMID")), ("pmcid", Id("PMCID")), ("ul", Id("URI")), ("lk", Id("URI")),
    ("an", OtherId), ("cn", Id("shelfmark")), ("k1", Subject), ("ab", Summary), ("no", Note), ("la", Language),
];

#[rustfmt::skip]
const EPRINTS: &Table = &[
    ("type", Field::Kind), ("title", Title), ("title/item/name", Title), ("alt_title", OtherTitle), ("corp_creators/item", Body), ("publication", Host), ("book_title", Host),
    ("event_title", Host), ("series", Series), ("volume", Volume), ("number", Issue), ("pagerange", Pages), ("date", Date), ("publisher", Publisher), ("place_of_pub", Place),
    ("doi", Id("DOI")), ("issn", Id("ISSN")), ("isbn", Id("ISBN")), ("id_number", OtherId), ("official_url", Id("URI")), ("keywords", Subjects), ("abstract", Summary),
    ("note", Note), ("language", Language), ("rights", Rights), ("department", Department), ("divisions/item", Department), ("projects/item", Grant),
];

#[rustfmt::skip]
const PUBMED: &Table = &[
    ("PMID", Id("PMID")), ("Article/ArticleTitle", Title), ("Article/VernacularTitle", OtherTitle), ("Article/Journal/Title", Host), ("Article/Journal/ISSN", Id("ISSN")),
    ("Article/Journal/JournalIssue/Volume", Volume), ("Article/Journal/JournalIssue/Issue", Issue), ("Article/Pagination/MedlinePgn", Pages), ("Article/Language", Language),
    ("MeshHeadingList/MeshHeading/DescriptorName", Subject), ("KeywordList/Keyword", Subject),
];

/// Every element down `path`.
fn down<'d>(node: Node<'d>, path: &str) -> Vec<Node<'d>> {
    path.split('/').fold(vec![node], |nodes, name| {
        nodes
            .iter()
            .flat_map(|node| node.elements())
            .filter(|child| child.name().eq_ignore_ascii_case(name))
            .collect()
    })
}

/// Runs of type follow each other with nothing between, though another tool may have indented them.
fn text(node: Node<'_>) -> String {
    let is_layout = |child: &Node<'_>| child.is_blank() && node.find("style").is_some();
    node.children()
        .filter(|child| (child.is_element() || child.is_text()) && !is_layout(child))
        .map(Node::text)
        .collect()
}

/// The texts down `path`, with spaces between.
fn words(node: Node<'_>, path: &str) -> String {
    down(node, path).into_iter().map(text).collect::<Vec<_>>().join(" ")
}

fn fill(draft: &mut Draft, node: Node<'_>, table: &Table) {
    for &(path, field) in table {
        let leaves =
            down(node, path).into_iter().filter(|leaf| leaf.find("item").is_none()).map(text);
        // EndNote writes "<Go to ISI>" where an address belongs.
        leaves
            .filter(|value| field != Id("URI") || !value.trim_start().starts_with('<'))
            .for_each(|value| draft.put(field, &value));
    }
}

fn person(draft: &mut Draft, role: &str, parts: [String; 3], orcid: &str) {
    let name =
        parts.iter().filter_map(|part| crate::isbd::tidy(part)).collect::<Vec<_>>().join(", ");
    let uri = orcid
        .trim()
        .rsplit('/')
        .next()
        .filter(|id| id.len() == 19)
        .and_then(|id| crate::identifiers::web_address(&format!("https://orcid.org/{id}")));
    if !name.is_empty() {
        draft.contributor(Contributor { uri, ..Contributor::person(name, role) });
    }
}

pub(super) fn endnote(node: Node<'_>) -> Record {
    const NUMBERED: [(&str, &str); 8] = [
        ("17", "article"),
        ("6", "book"),
        ("28", "book"),
        ("5", "chapter"),
        ("10", "paper"),
        ("47", "paper"),
        ("32", "thesis"),
        ("27", "report"),
    ];
    let mut draft = Draft::default();
    let numbered = NUMBERED
        .into_iter()
        .find(|known| known.0 == words(node, "ref-type").trim())
        .map(|known| known.1);
    let kind = node
        .find("ref-type")
        .and_then(|kind| kind.attribute("name"))
        .into_iter()
        .chain(numbered)
        .find_map(Kind::named)
        .unwrap_or(Kind::Other);
    draft.put(Field::Kind, kind.key());
    fill(&mut draft, node, ENDNOTE);
    let is_pubmed = words(node, "remote-database-provider").trim().eq_ignore_ascii_case("nlm");
    let host = if matches!(kind, Kind::Book | Kind::Report) { Series } else { Host };
    fill(
        &mut draft,
        node,
        &[
            ("titles/secondary-title", host),
            ("periodical/full-title", Host),
            ("accession-num", if is_pubmed { Id("PMID") } else { OtherId }),
        ],
    );
    fill(&mut draft, node, &[("isbn", Id(likely_number(&words(node, "isbn"), kind)))]);
    fill(
        &mut draft,
        node,
        match kind {
            Kind::Thesis => &[("publisher", Degree("grantor")), ("work-type", Degree("name"))],
            // PubMed's filter puts the day of publication on the web in the edition.
            Kind::Article => &[("publisher", Publisher)],
            _ => &[("publisher", Publisher), ("edition", Edition)],
        },
    );
    draft.finish()
}

pub(super) fn refworks(node: Node<'_>) -> Record {
    let mut draft = Draft::default();
    let kind = Kind::named(&words(node, "rt")).unwrap_or(Kind::Other);
    let placed = |&(path, field): &(&'static str, Field)| match (field, kind) {
        (Volume, Kind::Thesis) => (path, Degree("name")),
        (Publisher, Kind::Thesis) => (path, Degree("grantor")),
        _ => (path, field),
    };
    fill(&mut draft, node, &Vec::from_iter(REFWORKS.iter().map(placed)));
    fill(&mut draft, node, &[("sn", Id(likely_number(&words(node, "sn"), kind)))]);
    draft.finish()
}

pub(super) fn eprint(node: Node<'_>) -> Record {
    let mut draft = Draft::default();
    for (list, role) in [
        ("creators", "author"),
        ("editors", "editor"),
        ("thesis_advisor", "thesis advisor"),
        ("contributors", "contributor"),
    ] {
        for item in [list.to_owned(), format!("{list}_name")]
            .iter()
            .flat_map(|list| down(node, &format!("{list}/item")))
        {
            person(
                &mut draft,
                role,
                ["family", "given", "lineage"]
                    .map(|part| words(item.find("name").unwrap_or(item), part)),
                &words(item, "orcid"),
            );
        }
    }
    fill(&mut draft, node, EPRINTS);
    let is_thesis = words(node, "type").trim() == "thesis";
    fill(
        &mut draft,
        node,
        if is_thesis {
            &[
                ("institution", Degree("grantor")),
                ("thesis_type", Degree("level")),
                ("thesis_name", Degree("name")),
            ]
        } else {
            &[("institution", Publisher)]
        },
    );
    down(node, "funders/item").into_iter().for_each(|funder| {
        draft.put(
            Grant,
            &funder
                .descendants()
                .filter(|part| part.is_text())
                .map(Node::value)
                .collect::<Vec<_>>()
                .join(" "),
        )
    });
    draft.finish()
}

pub(super) fn pubmed(node: Node<'_>) -> Record {
    let (mut draft, citation) = (Draft::default(), node.find("MedlineCitation").unwrap_or(node));
    fill(&mut draft, citation, PUBMED);
    for author in down(citation, "Article/AuthorList/Author") {
        person(
            &mut draft,
            "author",
            ["LastName", "ForeName", "Suffix"].map(|part| words(author, part)),
            &words(author, "Identifier"),
        );
        draft.put(Body, &words(author, "CollectiveName"));
    }
    for date in down(citation, "Article/Journal/JournalIssue/PubDate") {
        draft.put(Date, &date.elements().map(text).collect::<Vec<_>>().join(" "));
    }
    draft.put(Summary, &words(citation, "Article/Abstract/AbstractText"));
    for grant in down(citation, "Article/GrantList/Grant") {
        draft.put(Grant, &[words(grant, "Agency"), words(grant, "GrantID")].join(" "));
    }
    for id in down(node, "PubmedData/ArticleIdList/ArticleId") {
        [("doi", "DOI"), ("pmc", "PMCID")]
            .into_iter()
            .filter(|kind| id.attribute("IdType") == Some(kind.0))
            .for_each(|kind| draft.put(Id(kind.1), &text(id)));
    }
    draft.finish()
}
