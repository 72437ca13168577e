//! `rubrica export`

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use pipeline::Error;
use publish::{Edition, Format};

use super::{Status, deliver, parse_tei, read_text, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TEI file
    file: PathBuf,
    /// text is the reading text; html an edition; kml a map of the places; csv a list of the names
    #[arg(long, value_name = "FORMAT", value_parser = formats())]
    to: Format,
    /// Write here instead of to standard output
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::key))
        .try_map(|key| Format::named(&key).ok_or("unknown format"))
}

pub fn run(Arguments { file, to, out }: &Arguments) -> Result<Status, Error> {
    if out.as_ref().is_some_and(|out| {
        out.canonicalize().is_ok_and(|out| file.canonicalize().is_ok_and(|file| file == out))
    }) {
        return Err(Error::new(
            file,
            "the export would replace the TEI itself; choose another --out",
        ));
    }
    let text = read_text(file)?.text;
    let document = parse_tei(file, &text)?;
    let edition = Edition::of(&document);
    let lack = match to {
        Format::Kml => edition
            .index
            .names
            .iter()
            .all(|name| name.entry.location.is_none())
            .then_some("no place with coordinates; try \"rubrica tag\" first"),
        Format::Csv => {
            edition.index.names.is_empty().then_some("no tagged names; try \"rubrica tag\" first")
        }
        Format::Text | Format::Html => edition.reading.passages.is_empty().then_some("no text"),
    };
    lack.inspect(|lack| warn(format_args!("{} has {lack}", file.display())));
    deliver(edition.write(*to).as_bytes(), out.as_deref())
}
