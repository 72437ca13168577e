//! What a format has no place for, such as an author's dates in RIS. It travels beside the record where
//! other programs ignore it, so that whatever is exported reads back equal.
//!
//! For each field that would come back otherwise, it has the true value and a digest of what comes
//! back. If someone edits that field in the file, the digest no longer fits and their edit stands.

use serde_json::{Map, Value, json};

use crate::Record;

fn fields(record: &Record) -> Map<String, Value> {
    let mut record = record.clone();
    record.order_identifiers();
    if let Ok(Value::Object(fields)) = serde_json::to_value(record) { fields } else { Map::new() }
}

/// FNV-1a, which will never change.
fn digest(value: &Value) -> u32 {
    value
        .to_string()
        .bytes()
        .fold(0x811C_9DC5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

pub(super) fn of(record: &Record, read_back: &Record) -> Option<String> {
    let returned = fields(read_back);
    let lost = fields(record).into_iter().filter(|(name, value)| returned[name] != *value);
    let lost: Map<_, _> = lost
        .map(|(name, value)| (name.clone(), json!([digest(&returned[&name]), value])))
        .collect();
    (!lost.is_empty()).then(|| Value::Object(lost).to_string())
}

pub(super) fn restore(record: Record, remainder: Option<&str>) -> Record {
    let Some(lost) = remainder.and_then(|json| {
        serde_json::from_str::<std::collections::BTreeMap<String, (u32, Value)>>(json).ok()
    }) else {
        return record;
    };
    let mut all = fields(&record);
    // A title's two parts come back as one, and so stand or fall together.
    let is_retitled =
        lost.get("title").is_some_and(|(expected, _)| *expected != digest(&all["title"]));
    for (name, (expected, value)) in
        lost.into_iter().filter(|(name, _)| name != "subtitle" || !is_retitled)
    {
        if let Some(slot) = all.get_mut(&name).filter(|read| digest(read) == expected) {
            *slot = value;
        }
    }
    serde_json::from_value::<Record>(all.into())
        .ok()
        .filter(|whole| whole.contributors.iter().all(|one| !one.roles.is_empty()))
        .unwrap_or(record)
}
