//! `rubrica tag`, and the options of every command that tags.

use std::path::PathBuf;

use pipeline::Error;
use tagger::{Home, Tagger};

use super::{Status, deliver, parse_tei, read_text, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TEI file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    tagging: Tagging,
    /// Read a JSON object with "text" on each line, and give each its "entities"
    #[arg(long)]
    jsonl: bool,
    /// Write here instead of to standard output
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
#[group(id = "tagging")]
pub struct Tagging {
    /// Names to look for: CSV, TSV, GeoNames, CGNDB, GATE, TEI or a plain list. May be repeated
    #[arg(long, value_name = "PATH")]
    pub gazetteer: Vec<PathBuf>,
    /// Where the books are mostly about: a region, a town, or a latitude and longitude
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    pub home: Option<String>,
    /// How likely a name must be to be tagged. Higher gives fewer wrong tags, and misses more [default: 0.45]
    #[arg(long, value_name = "0..1")]
    pub threshold: Option<String>,
    /// A model that "rubrica train" wrote, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
}

impl Tagging {
    /// The tagger, and a checksum of its settings.
    pub fn tagger(&self) -> Result<(Tagger, u64), Error> {
        let lists = pipeline::Lists::read(&self.gazetteer)?;
        lists.warnings.iter().for_each(warn);
        let values = format!("{:?} {:?}", self.home, self.threshold);
        let (mut checksum, mut tagger) = (
            xxhash_rust::xxh3::xxh3_64_with_seed(values.as_bytes(), lists.checksum()),
            lists.tagger,
        );
        tagger.home = self.home.as_deref().map(str::parse::<Home>).transpose().map_err(Error)?;
        tagger.threshold = self
            .threshold
            .as_deref()
            .map_or(Ok(tagger.threshold), pipeline::threshold)
            .map_err(Error)?;
        if let Some(path) = &self.model {
            tagger.model = pipeline::load_model(path)?.into();
            checksum = xxhash_rust::xxh3::xxh3_64_with_seed(tagger.model.bytes(), checksum);
        }
        Ok((tagger, checksum))
    }
}

pub fn run(Arguments { file, tagging, jsonl, out }: &Arguments) -> Result<Status, Error> {
    let ((tagger, _), decoded) = (tagging.tagger()?, read_text(file)?);
    let tagged = match jsonl {
        true => tagger::jsonl::tag(&tagger, &decoded.text)
            .map_err(|cause| Error(format!("{}:{cause}", file.display())))?
            .into_bytes(),
        false => decoded.charset.encode(&tagger.tag(&parse_tei(file, &decoded.text)?)),
    };
    deliver(&tagged, out.as_deref())
}
