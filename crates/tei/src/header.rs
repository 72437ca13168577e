//! The few facts of a header that every output shows.

use serde::{Deserialize, Serialize};
use xml::{Document, Node};

use crate::{language_of, name_of};

/// A book's description, from its header.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Summary {
    pub title: String,
    pub subtitle: Option<String>,
    pub authors: Vec<String>,
    /// Place, publisher and date of the printed source.
    pub imprint: Vec<String>,
    /// When the printed source appeared.
    pub year: Option<i32>,
    pub extent: Option<String>,
    pub subjects: Vec<String>,
    pub rights: Option<String>,
    pub language: Option<String>,
}

fn text(node: Node<'_>) -> Option<String> {
    let words = crate::ReadingText::within(node).passages;
    // Headers made from catalogue records keep the signs that parted their fields.
    words.first().map(|passage| passage.text.trim_end_matches([' ', ',', ':', ';', '/']).into())
}

/// A name in a header, whose parts often follow each other with no space.
fn name(node: Node<'_>) -> Option<String> {
    let name =
        node.elements().find(|&inner| matches!(name_of(inner), "persName" | "name" | "orgName"));
    let holder = name.unwrap_or(node);
    if holder.children().any(|child| child.is_text() && !child.is_blank()) {
        return text(holder);
    }
    let parts: Vec<_> =
        holder.elements().filter(|&p| name_of(p) != "idno").filter_map(text).collect();
    (!parts.is_empty()).then(|| parts.join(" "))
}

/// Whether `node` is about someone who made the work, as their dates are, and not about the work.
pub fn describes_agent(node: Node<'_>) -> bool {
    node.ancestors().skip(1).any(|outer| matches!(name_of(outer), "author" | "editor" | "respStmt"))
}

/// The first number of four figures in a date's value, or else in its text.
fn year(date: Node<'_>) -> Option<i32> {
    let given = ["when", "from", "notBefore"].into_iter().find_map(|name| date.attribute(name));
    let text = given.map_or_else(|| date.text(), str::to_owned);
    text.split(|c: char| !c.is_ascii_digit()).find(|run| run.len() == 4)?.parse().ok()
}

impl Summary {
    /// The title of a book that gives none.
    pub const UNTITLED: &str = "Untitled";

    pub fn of(document: &Document<'_>) -> Self {
        let root = document.root();
        let header = root.find("teiHeader");
        let part = |path| header.and_then(|header| header.find(path));
        let all = |path, name| {
            let found = part(path).into_iter().flat_map(move |node| node.search(name));
            found.filter(|&node| !describes_agent(node))
        };
        let first = |path, name| all(path, name).find_map(text);
        let titles = || all("fileDesc/titleStmt", "title");
        let is_sub =
            |title: &Node<'_>| title.attribute("type").is_some_and(|t| t.starts_with("sub"));
        let source = |name| first("fileDesc/sourceDesc", name);
        let declared = all("profileDesc/langUsage", "language")
            .find_map(|language| language.attribute("ident").or(language.attribute("id")));
        Self {
            title: titles().filter(|t| !is_sub(t)).find_map(text).unwrap_or(Self::UNTITLED.into()),
            subtitle: titles().filter(is_sub).find_map(text),
            authors: all("fileDesc/titleStmt", "author").filter_map(name).collect(),
            imprint: ["pubPlace", "publisher", "date"].into_iter().filter_map(source).collect(),
            year: all("fileDesc/sourceDesc", "date").find_map(year),
            extent: source("extent"),
            subjects: all("profileDesc/textClass", "term").filter_map(text).collect(),
            rights: first("fileDesc/publicationStmt", "availability"),
            language: language_of(root.find("text").unwrap_or(root))
                .filter(|code| !["unk", "und"].contains(code))
                .or(declared)
                .map(str::to_owned),
        }
    }
}
