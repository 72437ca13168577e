#![allow(clippy::unwrap_used)]

mod document;
mod gazetteers;
mod learning;
mod rules;

use tagger::{Gazetteer, Tagger};

/// A gazetteer read from the first of `files`, each a name and a text.
fn read(files: &[(&str, &str)]) -> Result<Gazetteer, String> {
    let beside = |name: &str| {
        let file = files.iter().find(|file| file.0 == name);
        file.map(|file| file.1.into()).ok_or(std::io::ErrorKind::NotFound.into())
    };
    let mut gazetteer = Gazetteer::default();
    let result = gazetteer.read(files[0].0, files[0].1.as_bytes(), &beside);
    result.map(|()| gazetteer).map_err(|error| error.to_string())
}

fn tagger(name: &str, text: &str) -> Tagger {
    Tagger::new(read(&[(name, text)]).unwrap()).unwrap()
}

/// Checks that the tagger finds just the names in `marked`, which are written `[text|kind]`, or
/// for a date `[text|value]`.
#[track_caller]
fn check(tagger: &Tagger, marked: &str) {
    let text = regex::Regex::new(r"\[|\|[^\]]*\]").unwrap().replace_all(marked, "");
    let mut found = text.to_string();
    for mention in tagger.find(&[&text]).mentions.iter().rev() {
        let values: Vec<_> = mention.value.iter().map(|(_, value)| &**value).collect();
        let label = if values.is_empty() { mention.kind.key().into() } else { values.join("/") };
        found.insert_str(mention.range.end, &format!("|{label}]"));
        found.insert(mention.range.start, '[');
    }
    assert_eq!(found, marked);
}
