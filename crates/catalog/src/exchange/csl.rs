//! CSL-JSON, also as Crossref's own API wraps it.

use serde_json::{Map, Value, json};

use super::field::Field::{self, *};
use super::field::{Draft, Table};
use super::{Reading, remainder};
use crate::{Agent, Contributor, Error, Kind, Record, dates};

#[rustfmt::skip]
const WRITTEN: &Table = &[
    ("title", Title), ("container-title", Host), ("collection-title", Series), ("edition", Edition), ("volume", Volume), ("issue", Issue), ("page", Pages),
    ("number-of-pages", Extent), ("publisher", Publisher), ("publisher-place", Place), ("DOI", Id("DOI")), ("ISBN", Id("ISBN")), ("ISSN", Id("ISSN")),
    ("PMID", Id("PMID")), ("PMCID", Id("PMCID")), ("URL", Id("URI")), ("call-number", Id("shelfmark")), ("language", Language), ("keyword", Subjects),
    ("abstract", Summary), ("note", Note),
];

#[rustfmt::skip]
const OTHERS: &Table = &[
    ("type", Field::Kind), ("subtitle", Subtitle), ("original-title", OtherTitle), ("event-title", Host), ("subject", Subject), ("categories", Subject),
    ("article-number", Pages), ("publisher-location", Place), ("number", Issue), ("degree", Degree("name")),
];

const ROLES: [&str; 6] =
    ["author", "editor", "translator", "illustrator", "compiler", "contributor"];

/// A string or a number, or each in a list.
fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) => vec![text.clone()],
        Value::Number(number) => vec![number.to_string().trim_end_matches(".0").into()],
        Value::Array(values) => values.iter().flat_map(texts).collect(),
        _ => Vec::new(),
    }
}

fn contributor(name: &Value, role: &str) -> Option<Contributor> {
    let joined = |keys: &[&str]| {
        crate::isbd::tidy(
            &keys.iter().flat_map(|key| texts(&name[key])).collect::<Vec<_>>().join(" "),
        )
    };
    if let Some(literal) = joined(&["literal", "name"]) {
        return Some(Contributor {
            agent: Agent::Organisation,
            ..Contributor::person(literal, role)
        });
    }
    let parts =
        [&["non-dropping-particle", "family"][..], &["given", "dropping-particle"], &["suffix"]]
            .into_iter()
            .filter_map(joined);
    let whole = crate::isbd::tidy(name.as_str().unwrap_or(&parts.collect::<Vec<_>>().join(", ")))?;
    Some(Contributor {
        uri: name["ORCID"].as_str().and_then(crate::identifiers::web_address),
        ..Contributor::person(whole, role)
    })
}

fn record(item: &Value) -> Result<Record, String> {
    let mut draft = Draft::default();
    item.as_object().ok_or("it is not an object")?;
    let is_thesis = item["type"].as_str().and_then(Kind::named) == Some(Kind::Thesis);
    let of_thesis = [("genre", Degree("name"))].into_iter().filter(|_| is_thesis);
    // Crossref gives a chapter's series before its book.
    if let [series, book] = &texts(&item["container-title"])[..]
        && item["type"] == "book-chapter"
    {
        draft.put(Series, series);
        draft.put(Host, book);
    }
    let institution = item["institution"].get(0).unwrap_or(&item["institution"]);
    draft.put(
        if is_thesis { Degree("grantor") } else { Publisher },
        &texts(&institution["name"]).concat(),
    );
    for (key, field) in WRITTEN.iter().chain(OTHERS).copied().chain(of_thesis) {
        let field = if is_thesis && key == "publisher" { Degree("grantor") } else { field };
        let is_list = matches!(field, Id("ISSN" | "ISBN") | Publisher | Place);
        texts(&item[key])
            .iter()
            .flat_map(|text| text.splitn(if is_list { 50 } else { 1 }, "; "))
            .for_each(|text| draft.put(field, text));
    }
    for role in ROLES {
        item[role]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|name| contributor(name, role))
            .for_each(|one| draft.contributor(one));
    }
    for date in
        ["issued", "published-print", "published", "approved", "posted"].map(|key| &item[key])
    {
        let parts = texts(&date["date-parts"][0])
            .iter()
            .map(|part| format!("{part:0>2}"))
            .collect::<Vec<_>>()
            .join("-");
        [texts(&date["literal"]), vec![parts], texts(&date["raw"]), texts(date)]
            .concat()
            .iter()
            .for_each(|text| draft.put(Date, text));
    }
    for funder in item["funder"].as_array().into_iter().flatten() {
        let name = texts(&funder["name"]).concat();
        texts(&funder["award"])
            .iter()
            .for_each(|award| draft.put(Grant, &format!("{name} {award}")));
    }
    item["license"]
        .as_array()
        .into_iter()
        .flatten()
        .for_each(|licence| draft.put(Rights, &texts(&licence["URL"]).concat()));
    Ok(remainder::restore(draft.finish(), item["custom"]["rubrica"].as_str()))
}

pub(super) fn read(text: &str) -> Result<Reading, Error> {
    let whole: Value = serde_json::from_str(text)
        .map_err(|cause| Error::Broken(format!("the JSON cannot be read: {cause}")))?;
    let inner = whole.get("message").unwrap_or(&whole);
    let items = inner.get("items").unwrap_or(inner);
    let items = items.as_array().map_or(std::slice::from_ref(items), Vec::as_slice);
    if items.iter().any(|item| item.get("system_metadata").is_some())
        || !items.iter().any(|item| {
            ["title", "author", "DOI", "type"].iter().any(|key| item.get(key).is_some())
        })
    {
        return Err(Error::Broken("this JSON holds no CSL item".into()));
    }
    let mut reading = Reading::of("CSL-JSON");
    items
        .iter()
        .zip(1..)
        .for_each(|(item, number)| reading.add(format!("item {number}"), record(item)));
    Ok(reading)
}

pub(crate) fn write(record: &Record, id: &str, rest: Option<&str>) -> Value {
    let mut item =
        Map::from_iter([("id".into(), json!(id)), ("type".into(), json!(record.kind.csl()))]);
    for &(key, field) in [("genre", Degree("name"))].iter().chain(WRITTEN) {
        let mut values = field.of(record);
        match field {
            Publisher if record.degree.grantor.is_some() => values = Degree("grantor").of(record),
            Id("ISSN" | "ISBN") | Publisher | Place | Note => {}
            _ => values.truncate(1),
        }
        let key = if field == Issue && matches!(record.kind, Kind::Report | Kind::Patent) {
            "number"
        } else {
            key
        };
        item.extend((!values.is_empty()).then(|| (key.into(), json!(values.join("; ")))));
    }
    for role in ROLES {
        let name = |one: &Contributor| match one
            .parted()
            .map(|(family, rest)| (family, rest.split_once(", ").ok_or(rest)))
        {
            Some((family, Ok((given, suffix)))) => {
                json!({ "family": family, "given": given, "suffix": suffix })
            }
            Some((family, Err(given))) => json!({ "family": family, "given": given }),
            None if one.agent == Agent::Person => json!({ "family": one.name }),
            None => json!({ "literal": one.name }),
        };
        let has_role = |one: &&Contributor| {
            one.has_role(role)
                || role == "contributor" && !ROLES.iter().any(|role| one.has_role(role))
        };
        let names: Vec<_> = record.contributors.iter().filter(has_role).map(name).collect();
        item.extend((!names.is_empty()).then(|| (role.into(), names.into())));
    }
    if let Some(date) = &record.date {
        let issued = match (
            dates::parts(date).filter(|_| dates::iso(date).as_ref() == Some(date)),
            record.year(),
        ) {
            (Some(parts), _) => json!({ "date-parts": [parts] }),
            (None, Some(year)) => json!({ "date-parts": [[year]], "literal": date }),
            (None, None) => json!({ "literal": date }),
        };
        item.insert("issued".into(), issued);
    }
    item.extend(rest.map(|rest| ("custom".into(), json!({ "rubrica": rest }))));
    item.into()
}
