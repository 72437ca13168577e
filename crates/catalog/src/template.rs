//! Which fields a record has, and what each may hold.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::form::Path;

pub const DEFAULT_TEMPLATE: &str = include_str!("../../../schemas/record.toml");

pub const SCHOLARLY_FIELDS: &str = include_str!("../../../schemas/scholarly.toml");

/// The values of a record's fields, by their keys.
pub type Values = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Template {
    #[serde(rename = "field")]
    pub fields: Vec<Field>,
}

/// `schemas/record.toml` explains these.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Field {
    pub key: String,
    pub label: String,
    pub path: String,
    pub copy: Option<String>,
    pub required: bool,
    pub repeats: bool,
    pub long: bool,
    pub pattern: Option<String>,
    pub hint: Option<String>,
    pub values: Vec<String>,
    pub vocabulary: Option<String>,
    pub closed: bool,
}

impl Field {
    fn regex(&self) -> Result<Option<Regex>, String> {
        let compile = |pattern| Regex::new(&format!("^(?:{pattern})$"));
        self.pattern
            .as_ref()
            .map(compile)
            .transpose()
            .map_err(|_| format!("the pattern of {} is not a regular expression", self.key))
    }

    /// `value` as the header has it, where a spreadsheet may say "English" for "en".
    pub fn usual_form(&self, value: &str) -> String {
        let is_name = self.path.ends_with("language/@ident") && !value.contains('-');
        tei::language_tag(value).filter(|_| is_name).unwrap_or(value).into()
    }

    /// Why `values` will not do. One that is among `old` is let be. `terms` are the vocabulary's.
    pub fn check(&self, values: &[String], old: &[String], terms: &[String]) -> Result<(), String> {
        let (label, regex) = (&self.label, self.regex()?);
        if self.required && values.is_empty() {
            return Err(format!("{label} is needed"));
        }
        if !self.repeats && values.len() > old.len().max(1) {
            return Err(format!("{label} takes one value"));
        }
        for value in values.iter().filter(|value| !old.contains(value)) {
            if !value.chars().all(xml::is_char)
                || regex.as_ref().is_some_and(|own| !own.is_match(value))
            {
                let hint =
                    self.hint.as_ref().map(|hint| format!(". {}", hint.trim_end_matches('.')));
                return Err(format!(
                    "{label}: \"{value}\" does not have the right form{}",
                    hint.unwrap_or_default()
                ));
            }
            if self.closed && !self.values.contains(value) && !terms.contains(value) {
                return Err(format!("{label}: \"{value}\" is not in the list"));
            }
        }
        Ok(())
    }
}

impl Template {
    pub fn check(&self) -> Result<(), String> {
        let mut keys = BTreeSet::new();
        for field in &self.fields {
            let is_word = !field.key.is_empty()
                && field.key.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
            if !is_word || field.label.is_empty() || !keys.insert(&field.key) {
                return Err(format!(
                    "field {} needs a label, and a key of one word that no other has",
                    keys.len().max(1)
                ));
            }
            if let Some(path) = [&field.path]
                .into_iter()
                .chain(&field.copy)
                .find(|path| Path::parse(path).is_none())
            {
                return Err(format!(
                    "the path \"{path}\" of {} is not like fileDesc/titleStmt/title[type=main]",
                    field.key
                ));
            }
            field.regex()?;
        }
        Ok(())
    }

    /// The field that a spreadsheet's column is headed with.
    pub fn headed(&self, heading: &str) -> Option<&Field> {
        let bare = |text: &str| tei::fold(text.trim()).trim_end_matches('s').to_owned();
        let find = |heading: &str| {
            self.fields.iter().find(|field| {
                [&field.key, &field.label].iter().any(|own| bare(own) == bare(heading))
            })
        };
        let usual = [("year", "date"), ("creator", "author")]
            .into_iter()
            .find(|own| own.0 == bare(heading));
        find(heading).or_else(|| find(usual?.1))
    }
}
