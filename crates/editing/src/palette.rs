//! The tags that the editor offers as buttons.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The built-in palette, as TOML.
pub const DEFAULT_PALETTE: &str = include_str!("../../../schemas/palette.toml");

/// Review mode and the editor's own commands use these.
const RESERVED_KEYS: &str = "cxerunw";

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
    pub line: Line,
    /// Whether it is in the menu of further tags, and has no button.
    #[serde(default)]
    pub minor: bool,
}

/// The line under a tag, which tells it from others without colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Line {
    #[default]
    Solid,
    Dashed,
    Dotted,
    Double,
    Wavy,
    None,
}

impl Palette {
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
