//! What each TEI element means to a reader.

use serde::{Deserialize, Serialize};
use xml::Node;

use crate::NAMESPACE;

/// The name of a TEI element; empty for any other node. P4 has no namespace.
pub fn name_of<'d>(node: Node<'d>) -> &'d str {
    let own = node.is_element() && matches!(node.namespace(), "" | NAMESPACE);
    if own { node.name() } else { "" }
}

/// Whether `root` is the root of a TEI document or of a bare part of one.
pub fn is_tei(root: Node<'_>) -> bool {
    root.namespace() == NAMESPACE
        || matches!(
            name_of(root),
            "TEI"
                | "TEI.2"
                | "teiCorpus"
                | "teiCorpus.2"
                | "text"
                | "group"
                | "front"
                | "body"
                | "back"
                | "div"
                | "div1"
        )
}

/// The language that `node` is said to be in.
pub fn language_of<'d>(node: Node<'d>) -> Option<&'d str> {
    node.ancestors().find_map(|node| node.attribute("xml:lang").or(node.attribute("lang")))
}

/// The kinds of name that Rubrica tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NameKind {
    Person,
    Place,
    #[serde(rename = "org")]
    Organisation,
    Date,
}

impl NameKind {
    pub const ALL: [Self; 4] = [Self::Person, Self::Place, Self::Organisation, Self::Date];

    /// The element that Rubrica writes.
    pub fn element(self) -> &'static str {
        ["persName", "placeName", "orgName", "date"][self as usize]
    }

    /// The word used in data files and class names.
    pub fn key(self) -> &'static str {
        ["person", "place", "org", "date"][self as usize]
    }

    /// The kind whose [`key`](Self::key) this is.
    pub fn named(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.key() == key)
    }

    /// The heading over a list of such names.
    pub fn plural(self) -> &'static str {
        ["People", "Places", "Organisations", "Dates"][self as usize]
    }

    /// What `node` names, if it is a name.
    pub fn of(node: Node<'_>) -> Option<Self> {
        match name_of(node) {
            "persName" => Some(Self::Person),
            "placeName" => Some(Self::Place),
            "orgName" => Some(Self::Organisation),
            "date" | "dateRange" | "docDate" => Some(Self::Date),
            "settlement" | "region" | "country" | "geogName" | "district" | "bloc" => {
                let mut above = node.ancestors().skip(1).take(3);
                (!above.any(|outer| name_of(outer) == "placeName")).then_some(Self::Place)
            }
            "name" | "rs" => match node.attribute("type")? {
                "person" | "pers" => Some(Self::Person),
                "place" => Some(Self::Place),
                "org" | "organisation" | "organization" => Some(Self::Organisation),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The part an element plays in the reading text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its text belongs to the sentence around it.
    Inline,
    /// It begins and ends a passage.
    Block,
    /// It interrupts a sentence, and is read after it.
    Aside,
    /// It is not read.
    Silent,
    /// It offers readings, of which one is taken.
    Choice,
    /// It parts two words.
    Space,
    /// It stands inside a word, so white space around it does not count.
    Join,
    /// It stands for text that is missing.
    Gap,
}

/// The part that the element `node` plays.
pub fn role(node: Node<'_>) -> Role {
    match name_of(node) {
        name @ ("lb" | "pb" | "cb" | "gb" | "milestone") => match node.attribute("break") {
            Some("no") => Role::Join,
            Some("yes") => Role::Space,
            None if name == "lb" => Role::Space,
            // Projects put a bare `pb` inside words, so there the white space beside it decides.
            _ => Role::Silent,
        },
        "space" => Role::Space,
        "gap" => Role::Gap,
        "choice" | "app" | "subst" => Role::Choice,
        "note" | "figure" | "witDetail" => Role::Aside,
        "ref" if node.attribute("type") == Some("noteAnchor") => Role::Silent,
        "fw" | "teiHeader" | "facsimile" | "standOff" | "sourceDoc" | "del" | "figDesc"
        | "index" | "interp" | "interpGrp" | "spanGrp" | "certainty" | "precision" | "respons"
        | "metamark" | "binaryObject" | "graphic" | "timeline" | "fs" | "listPerson"
        | "listPlace" | "listOrg" => Role::Silent,
        "TEI" | "TEI.2" | "teiCorpus" | "text" | "group" | "front" | "body" | "back" | "div"
        | "div0" | "div1" | "div2" | "div3" | "div4" | "div5" | "div6" | "div7"
        | "floatingText" | "p" | "ab" | "head" | "l" | "lg" | "sp" | "spGrp" | "speaker"
        | "stage" | "list" | "item" | "table" | "row" | "cell" | "titlePage" | "docTitle"
        | "titlePart" | "docImprint" | "docEdition" | "byline" | "dateline" | "salute"
        | "signed" | "opener" | "closer" | "postscript" | "trailer" | "argument" | "epigraph"
        | "imprimatur" | "castList" | "castGroup" | "castItem" | "listBibl" | "addrLine" | "u"
        | "entry" | "set" | "prologue" | "epilogue" => Role::Block,
        "label" | "bibl" | "quote" | "q" | "said" | "cit" | "docAuthor" | "docDate" | "address"
            if !stands_in_text(node) =>
        {
            Role::Block
        }
        _ => Role::Inline,
    }
}

/// Whether an element that may be either a phrase or a block is used as a phrase.
fn stands_in_text(node: Node<'_>) -> bool {
    node.parent().is_some_and(|parent| {
        let name = name_of(parent);
        let container = matches!(
            name,
            "body"
                | "front"
                | "back"
                | "list"
                | "listBibl"
                | "lg"
                | "sp"
                | "epigraph"
                | "titlePage"
        );
        !container && !name.starts_with("div")
    })
}

/// Whether `child` of a [`Role::Choice`] element is among the readings to take.
pub(crate) fn is_chosen(child: Node<'_>) -> bool {
    let Some(parent) = child.parent() else { return false };
    let preferred = |node: &Node<'_>| matches!(name_of(*node), "corr" | "reg" | "expan" | "lem");
    match name_of(parent) {
        "subst" => child.is_element(),
        _ => parent.elements().find(preferred).or(parent.elements().next()) == Some(child),
    }
}

/// Whether TEI lets a name stand directly within `node`.
pub(crate) fn admits_names(node: Node<'_>) -> bool {
    !matches!(
        name_of(node),
        "" | "w"
            | "m"
            | "c"
            | "pc"
            | "g"
            | "choice"
            | "app"
            | "subst"
            | "rdgGrp"
            | "idno"
            | "formula"
            | "code"
            | "ident"
            | "gi"
            | "att"
            | "val"
            | "tag"
            | "geo"
            | "postCode"
            | "postBox"
            | "am"
            | "ex"
            | "locus"
            | "cit"
            | "ruby"
            | "height"
            | "width"
            | "depth"
            | "dim"
            | "geogFeat"
    )
}

/// Whether TEI lets `node` stand within a name.
pub(crate) fn fits_in_names(node: Node<'_>) -> bool {
    role(node) != Role::Block
        && !matches!(name_of(node), "bibl" | "label" | "desc" | "docAuthor" | "docDate" | "role")
}
