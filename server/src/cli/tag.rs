//! `rubrica tag`

use std::path::{Path, PathBuf};

use pipeline::Error;
use serde_json::{Map, Value, json};
use tagger::Tagger;

use super::{Status, deliver, parse_tei, read_text, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TEI file, or - for standard input
    file: PathBuf,
    /// Names to look for: CSV, TSV, GeoNames, CGNDB, GATE, TEI or a plain list. May be repeated
    #[arg(long, value_name = "PATH")]
    gazetteer: Vec<PathBuf>,
    /// Read a JSON object with "text" on each line, and give each its "entities"
    #[arg(long)]
    jsonl: bool,
    /// Write here instead of to standard output
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

pub fn run(Arguments { file, gazetteer, jsonl, out }: &Arguments) -> Result<Status, Error> {
    let pipeline::Lists { tagger, warnings, .. } = pipeline::Lists::read(gazetteer)?;
    warnings.iter().for_each(warn);
    let decoded = read_text(file)?;
    let tagged = match jsonl {
        true => tag_lines(&tagger, file, &decoded.text)?.into_bytes(),
        false => decoded.charset.encode(&tagger.tag(&parse_tei(file, &decoded.text)?)),
    };
    deliver(&tagged, out.as_deref())
}

fn tag_lines(tagger: &Tagger, file: &Path, lines: &str) -> Result<String, Error> {
    let mut out = String::new();
    for (line, number) in lines.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let fault = |column: usize, cause: &str| {
            Error(format!("{}:{number}:{column}: {cause}", file.display()))
        };
        let mut object: Map<String, Value> = serde_json::from_str(line).map_err(|error| {
            fault(error.column(), error.to_string().split(" at line").next().unwrap_or_default())
        })?;
        let text = object
            .get("text")
            .and_then(Value::as_str)
            .ok_or_else(|| fault(1, "the object has no \"text\" string"))?;
        object.insert("entities".into(), entities(tagger, text).into());
        out += &(Value::Object(object).to_string() + "\n");
    }
    if out.is_empty() { Err(Error::new(file, "the file is empty")) } else { Ok(out) }
}

/// The mentions in `text`, with offsets in code points.
fn entities(tagger: &Tagger, text: &str) -> Vec<Value> {
    let passages: Vec<_> = text.split_inclusive("\n\n").collect();
    let found = tagger.find(&passages);
    let (mut passage, mut byte, mut count) = (0, 0, 0);
    let mut offset = |wanted: usize, to: usize| {
        while passage < wanted {
            count += passages[passage][byte..].chars().count();
            (passage, byte) = (passage + 1, 0);
        }
        count += passages[passage][std::mem::replace(&mut byte, to)..to].chars().count();
        count
    };
    let entity = |mention: &tagger::Mention| {
        let (start, end) = (
            offset(mention.passage, mention.range.start),
            offset(mention.passage, mention.range.end),
        );
        let mut entity = json!({"start": start, "end": end, "type": mention.kind.key(), "cert": mention.certainty.key()});
        mention.value.iter().for_each(|(name, value)| entity[name] = json!(value));
        if let Some(point) = mention.entry.and_then(|index| found.entries[index].location) {
            (entity["lat"], entity["lon"]) = (json!(point.latitude), json!(point.longitude));
        }
        entity
    };
    found.mentions.iter().map(entity).collect()
}
