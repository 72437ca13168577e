//! The tags that the editor offers as buttons.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xml::Node;

/// The built-in palette, as TOML.
pub const DEFAULT_PALETTE: &str = include_str!("../../../schemas/palette.toml");

/// Review mode and the editor's own commands use these.
const RESERVED_KEYS: &str = "ceghkmnruvwx";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Palette {
    #[serde(rename = "tag")]
    pub tags: Vec<Swatch>,
}

/// One kind of tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Swatch {
    pub element: String,
    /// What a tag of this kind always has.
    #[serde(default)]
    pub attributes: BTreeMap<String, String>,
    pub label: String,
    pub key: Option<char>,
    #[serde(alias = "color")]
    pub colour: Option<String>,
    #[serde(default)]
    pub line: Underline,
    /// Whether it is in the menu of further tags, and has no button.
    #[serde(default)]
    pub minor: bool,
}

/// The line under a tag, which tells it from others without colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Underline {
    #[default]
    Solid,
    Dashed,
    Dotted,
    Double,
    Wavy,
    None,
}

/// What editors call the elements that are not in a palette.
#[rustfmt::skip]
const WORDS: [(&str, &str); 30] = [
    ("p", "Paragraph"), ("ab", "Block"), ("head", "Heading"), ("note", "Note"), ("fw", "Running head"),
    ("div", "Division"), ("l", "Line of verse"), ("lg", "Stanza"), ("sp", "Speech"), ("speaker", "Speaker"),
    ("stage", "Stage direction"), ("list", "List"), ("item", "Item"), ("table", "Table"), ("row", "Row"),
    ("cell", "Cell"), ("figure", "Figure"), ("choice", "Correction"), ("sic", "As printed"), ("corr", "Corrected"),
    ("gap", "Gap"), ("hi", "Highlighted"), ("quote", "Quotation"), ("lb", "Line break"), ("pb", "Page break"),
    ("settlement", "Town"), ("region", "Region"), ("country", "Country"), ("geogName", "Feature"), ("ref", "Reference"),
];

impl Swatch {
    /// A tag that no palette lists.
    pub fn plain(element: &str) -> Self {
        let word = WORDS.iter().find(|(own, _)| *own == element).map_or(element, |(_, word)| word);
        let (attributes, key, colour, line) = Default::default();
        Self {
            element: element.into(),
            attributes,
            label: word.into(),
            key,
            colour,
            line,
            minor: true,
        }
    }

    pub fn describes(&self, node: Node<'_>) -> bool {
        node.name() == self.element
            && self.attributes.iter().all(|(name, value)| node.attribute(name) == Some(value))
    }
}

impl Palette {
    pub fn find(&self, node: Node<'_>) -> Option<&Swatch> {
        self.tags.iter().filter(|tag| tag.describes(node)).max_by_key(|tag| tag.attributes.len())
    }

    /// What to call `node`.
    pub fn label(&self, node: Node<'_>) -> String {
        match (self.find(node), node.name(), node.attribute("type")) {
            (Some(tag), ..) => tag.label.clone(),
            (None, "fw", Some("pageNum")) => "Page number".into(),
            (None, "div", Some("chapter")) => "Chapter".into(),
            (None, name, _) => Swatch::plain(name).label,
        }
    }

    /// Says what is wrong, if anything.
    pub fn check(&self) -> Result<(), String> {
        for (index, tag) in self.tags.iter().enumerate() {
            let fault = |cause: String| Err(format!("the tag \"{}\": {cause}", tag.label));
            let mut names = [&tag.element].into_iter().chain(tag.attributes.keys());
            if let Some(name) = names.find(|name| !xml::is_name(name)) {
                return fault(format!("\"{name}\" is not a name that XML allows"));
            }
            let is_hex = |digits: &str| {
                [3, 6].contains(&digits.len()) && digits.chars().all(|c| c.is_ascii_hexdigit())
            };
            if tag
                .colour
                .as_ref()
                .is_some_and(|colour| !colour.strip_prefix('#').is_some_and(is_hex))
            {
                return fault("write the colour like #1f5a96".into());
            }
            let Some(key) = tag.key else { continue };
            if !(key.is_ascii_lowercase() || key.is_ascii_digit()) || RESERVED_KEYS.contains(key) {
                return fault(format!(
                    "the key must be a figure or a small letter, and none of {RESERVED_KEYS}"
                ));
            }
            if let Some(other) = self.tags[..index].iter().find(|other| other.key == tag.key) {
                return fault(format!("\"{}\" has the key {key} too", other.label));
            }
        }
        Ok(())
    }
}
