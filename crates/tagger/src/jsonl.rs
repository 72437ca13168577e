//! Documents as lines of JSON, each with a `text` and its `entities`, whose offsets count code points.

use serde::Deserialize;
use serde_json::{Map, Value, json};
use tei::NameKind;

use crate::{Label, Lesson, Mention, Tagger};

/// What is wrong, at a line and column.
#[derive(Debug, thiserror::Error)]
#[error("{0}:{1}: {2}")]
pub struct Error(usize, usize, String);

#[derive(Deserialize)]
struct Document {
    text: String,
    /// The kinds that it marks.
    types: Option<Vec<NameKind>>,
    entities: Vec<Entity>,
}

#[derive(Deserialize)]
struct Entity {
    start: usize,
    end: usize,
    #[serde(rename = "type")]
    kind: NameKind,
}

fn each<T: serde::de::DeserializeOwned, U>(
    lines: &str,
    mut read: impl FnMut(T) -> Result<U, &'static str>,
) -> Result<Vec<U>, Error> {
    let own =
        lines.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).map(|(line, number)| {
            let parsed = serde_json::from_str(line);
            let parsed = parsed.map_err(|error| {
                Error(number, error.column(), error.to_string().split(" at line").take(1).collect())
            })?;
            read(parsed).map_err(|cause| Error(number, 1, cause.into()))
        });
    Some(own.collect::<Result<Vec<_>, _>>()?).filter(|all| !all.is_empty()).ok_or(Error(
        1,
        1,
        "the file is empty".into(),
    ))
}

/// A blank line parts passages.
fn passages(text: &str) -> Vec<&str> {
    text.split_inclusive("\n\n").collect()
}

pub fn lessons(lines: &str) -> Result<Vec<Lesson>, Error> {
    each(lines, |document: Document| {
        let passages = passages(&document.text);
        let places: Vec<_> = passages
            .iter()
            .enumerate()
            .flat_map(|(passage, own)| {
                own.char_indices().map(move |(at, c)| (passage, at..at + c.len_utf8()))
            })
            .collect();
        let label = |entity: &Entity| {
            let own = places
                .get(entity.start..entity.end)
                .filter(|own| !own.is_empty())
                .ok_or("an entity is empty, or lies outside the text")?;
            let last = own.iter().rfind(|(passage, _)| *passage == own[0].0).unwrap_or(&own[0]);
            Ok(Label {
                passage: own[0].0,
                range: own[0].1.start..last.1.end,
                kind: Some(entity.kind),
            })
        };
        Ok(Lesson {
            labels: document.entities.iter().map(label).collect::<Result<_, &str>>()?,
            complete: passages
                .iter()
                .enumerate()
                .map(|(passage, own)| (passage, 0..own.len()))
                .collect(),
            passages: passages.into_iter().map(String::from).collect(),
            kinds: document.types.unwrap_or(NameKind::ALL.into()),
            lax: false,
        })
    })
}

/// `lines` with the entities that `tagger` finds in place of any that they had.
pub fn tag(tagger: &Tagger, lines: &str) -> Result<String, Error> {
    let tagged = each(lines, |mut object: Map<String, Value>| {
        let text = object
            .get("text")
            .and_then(Value::as_str)
            .ok_or("the object has no \"text\" string")?;
        object.insert("entities".into(), entities(tagger, text).into());
        Ok(Value::Object(object).to_string() + "\n")
    });
    Ok(tagged?.concat())
}

fn entities(tagger: &Tagger, text: &str) -> Vec<Value> {
    let passages = passages(text);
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
    let entity = |mention: &Mention| {
        let [start, end] =
            [mention.range.start, mention.range.end].map(|at| offset(mention.passage, at));
        let mut entity = json!({"start": start, "end": end, "type": mention.kind.key(), "cert": mention.certainty.key()});
        mention.value.iter().for_each(|(name, value)| entity[name] = json!(value));
        if let Some(point) = mention.entry.and_then(|index| found.entries[index].location) {
            (entity["lat"], entity["lon"]) = (json!(point.latitude), json!(point.longitude));
        }
        entity
    };
    found.mentions.iter().map(entity).collect()
}
