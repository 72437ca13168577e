//! What a journal lets its authors put in a repository, as Open Policy Finder tells it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Record;
use crate::identifiers::{standard_number, standard_numbers};

pub const VERSIONS: [&str; 3] = ["submitted", "accepted", "published"];

/// The headings of what [`cells`] gives.
#[rustfmt::skip]
pub const COLUMNS: [&str; 10] = [
    "submitted version", "submitted embargo", "submitted conditions", "accepted version", "accepted embargo", "accepted conditions",
    "published version", "published embargo", "published conditions", "policy",
];

/// The places that an institution's repository is among. A website of some kind is listed apart from repositories.
#[rustfmt::skip]
const REPOSITORIES: [&str; 5] = [
    "any_repository", "any_website", "institutional_repository", "non_commercial_institutional_repository", "non_commercial_repository",
];

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Yes,
    /// Only for a fee, or if a funder or the like requires it.
    Conditional,
    /// The policy says that nothing may be made open.
    No,
    /// The policy does not say, or there is none on record.
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Permission {
    pub verdict: Verdict,
    pub embargo_months: u32,
    pub conditions: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Policy {
    /// Empty if the service does not list the journal.
    pub issns: Vec<String>,
    /// The policy's page.
    pub uri: Option<String>,
    /// For the submitted, the accepted and the published version.
    pub versions: [Permission; 3],
}

impl Verdict {
    pub fn word(self) -> &'static str {
        ["yes", "conditional", "no", "unknown"][self as usize]
    }
}

impl Permission {
    pub fn embargo(&self) -> String {
        match (self.verdict, self.embargo_months) {
            (Verdict::No | Verdict::Unknown, _) => String::new(),
            (_, 0) => "none".into(),
            (_, months) => tei::count(months as usize, "month"),
        }
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn texts<'v>(value: &'v Value, key: &'v str) -> impl Iterator<Item = String> {
    list(value).filter_map(move |item| item.as_str().or(item[key].as_str())).map(String::from)
}

fn permission(route: &Value) -> Permission {
    let (amount, needs) = (
        route["embargo"]["amount"].as_u64().unwrap_or(0).min(9999) as u32,
        &route["prerequisites"],
    );
    let embargo_months = match route["embargo"]["units"].as_str() {
        Some("days") => amount.div_ceil(30),
        Some("weeks") => (7 * amount).div_ceil(30),
        Some("years") => 12 * amount,
        _ => amount,
    };
    let funders = list(&needs["prerequisite_funders"])
        .filter_map(|funder| funder["funder_metadata"]["name"][0]["name"].as_str())
        .collect::<Vec<_>>()
        .join(", ");
    let mut conditions = Vec::from_iter(
        (route["additional_oa_fee"] == "yes").then(|| "An open access fee must be paid".to_owned()),
    );
    conditions.extend(
        texts(&needs["prerequisites"], "").map(|need| format!("Only: {}", need.replace('_', " "))),
    );
    conditions.extend(
        texts(&needs["prerequisite_subjects"], "").map(|subject| format!("Only in {subject}")),
    );
    conditions
        .extend((!funders.is_empty()).then(|| format!("Only if funded by one of: {funders}")));
    let verdict = if conditions.is_empty() { Verdict::Yes } else { Verdict::Conditional };
    let licences = texts(&route["license"], "license")
        .map(|licence| licence.replace('_', " ").to_uppercase())
        .collect::<Vec<_>>()
        .join(" or ");
    conditions.extend(
        (!licences.is_empty())
            .then(|| format!("Licence: {licences}"))
            .into_iter()
            .chain(texts(&route["conditions"], "")),
    );
    Permission { verdict, embargo_months, conditions }
}

impl Policy {
    /// From a reply to `retrieve` for publications.
    pub fn read(reply: &[u8]) -> Result<Self, String> {
        let reply: Value = serde_json::from_slice(reply)
            .map_err(|cause| format!("its answer is not JSON: {cause}"))?;
        let Some(journal) =
            reply["items"].as_array().ok_or("its answer has no list of items")?.first()
        else {
            return Ok(Self::default());
        };
        let policies = || list(&journal["publisher_policy"]);
        let is_prohibited = policies().count() > 0
            && policies().all(|policy| policy["open_access_prohibited"] == "yes");
        let best = |version: &str| {
            let fits = |route: &&Value| {
                texts(&route["article_version"], "").any(|named| named == version)
                    && texts(&route["location"]["location"], "")
                        .any(|place| REPOSITORIES.contains(&&*place))
            };
            let routes = policies()
                .flat_map(|policy| list(&policy["permitted_oa"]))
                .filter(fits)
                .map(permission);
            let otherwise = Permission {
                verdict: if is_prohibited { Verdict::No } else { Verdict::Unknown },
                ..Permission::default()
            };
            routes
                .min_by_key(|route| (route.verdict as u8, route.embargo_months))
                .unwrap_or(otherwise)
        };
        Ok(Self {
            issns: texts(&journal["issns"], "issn")
                .filter_map(|issn| Some(standard_number(&issn)?.1))
                .collect(),
            uri: journal["system_metadata"]["uri"]
                .as_str()
                .and_then(crate::identifiers::web_address),
            versions: VERSIONS.map(best),
        })
    }
}

/// The ISSNs of `record` that are sound.
pub fn issns(record: &Record) -> Vec<String> {
    let numbers = record.identified_by("ISSN").filter_map(standard_numbers).flatten();
    numbers.filter(|number| number.0 == "ISSN").map(|number| number.1).collect()
}

/// Why nothing is known of a record's journal, whose `policy` is given if it was asked for.
pub fn why_unknown(record: &Record, policy: Option<&Policy>) -> Option<&'static str> {
    match policy {
        _ if issns(record).is_empty() => Some("no valid ISSN"),
        None => Some("not looked up"),
        Some(policy) => policy.uri.is_none().then_some("not in Open Policy Finder"),
    }
}

/// The cells under [`COLUMNS`].
pub fn cells(record: &Record, policy: Option<&Policy>) -> Vec<String> {
    let Policy { versions, uri, .. } = policy.cloned().unwrap_or_default();
    let source = uri.or(why_unknown(record, policy).map(String::from)).unwrap_or_default();
    versions
        .iter()
        .flat_map(|version| {
            [version.verdict.word().into(), version.embargo(), version.conditions.join("; ")]
        })
        .chain([source])
        .collect()
}
