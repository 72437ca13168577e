//! `rubrica export`

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use pipeline::{At, Error, Request};
use publish::{Edition, Format, Holding, Moment};

use super::{Status, deliver, is_same_file, parse_tei, read_text, warn};

/// Where `rubrica serve` listens unless it is told otherwise.
const USUAL_ORIGIN: &str = "http://127.0.0.1:8080";

#[derive(clap::Args)]
pub struct Address {
    /// The site that serves the library, such as https://books.example.org, for the addresses in the output
    #[arg(long, value_name = "URL", env = "RUBRICA_URL", value_parser = super::web::site_url)]
    url: Option<String>,
}

impl Address {
    /// Empty if none was given and none is `needed`.
    pub fn origin(&self, needed: bool) -> &str {
        if needed && self.url.is_none() {
            warn(format_args!(
                "addresses begin with {USUAL_ORIGIN}; give the site's own with --url"
            ));
        }
        self.url.as_deref().unwrap_or(if needed { USUAL_ORIGIN } else { "" })
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A TEI file, or the id of a book in the library
    #[cfg_attr(feature = "web", arg(required_unless_present = "collection"))]
    #[cfg_attr(not(feature = "web"), arg(required = true))]
    file: Option<PathBuf>,
    #[arg(long, value_name = "FORMAT", value_parser = formats(), ignore_case = true)]
    to: Format,
    /// Write here instead of to standard output. A site or a bag becomes a folder, unless this ends in .zip
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// The file's page images [default: those that it names]
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    #[command(flatten)]
    site: Address,
    #[cfg(feature = "web")]
    #[command(flatten)]
    library: super::library::export::Arguments,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let values =
        Format::all().map(|format| PossibleValue::new(format.key()).aliases(format.aliases()));
    PossibleValuesParser::new(values).try_map(|key| key.parse::<Format>())
}

impl Arguments {
    fn of_file(&self, file: &Path) -> Result<Box<dyn Read>, Error> {
        let (to, request) = (
            self.to,
            Request { inputs: vec![file.into()], record: None, images: self.images.clone() },
        );
        let text = read_text(file)?.text;
        let (document, origin) = (parse_tei(file, &text)?, self.site.origin(to.needs_address()));
        if to.is_folder() {
            #[cfg(feature = "web")]
            return super::library::export::export_alone(&request, to, origin)
                .map_err(|error| Error(error.to_string()));
            #[cfg(not(feature = "web"))]
            return Err(Error::new(
                file,
                "this build of Rubrica has only the file commands, and cannot make a site or a bag",
            ));
        }
        let mut edition = Edition::of(&document);
        if file.is_file()
            && (to.needs_words() || to.needs_address() || matches!(to, Format::Tei | Format::Epub))
        {
            edition.holding = pipeline::holding_of(
                &request,
                &document,
                to.needs_words(),
                self.out.as_deref().and_then(Path::parent),
            )?;
        }
        let modified = file
            .metadata()
            .and_then(|facts| facts.modified())
            .unwrap_or_else(|_| std::time::SystemTime::now());
        let modified = Moment(
            modified
                .duration_since(std::time::UNIX_EPOCH)
                .map_or(0, |since| since.as_secs() as i64),
        );
        let id = pipeline::id_for(&pipeline::book_names(&request.inputs)[0]);
        edition.holding =
            Holding { id, origin: origin.into(), modified, ..std::mem::take(&mut edition.holding) };
        edition.lack(to).inspect(|lack| warn(format_args!("{} has {lack}", file.display())));
        Ok(Box::new(Cursor::new(edition.write(to).map_err(|cause| Error::new(file, cause))?)))
    }

    fn content(&self) -> Result<Box<dyn Read>, Error> {
        let file = self.file.as_deref().unwrap_or(Path::new(""));
        #[cfg(feature = "web")]
        if self.library.collection.is_some()
            || file != "-" && (file.is_dir() || !file.exists()) && self.library.has_library()
        {
            let origin = self.site.origin(self.to.needs_address() || self.to == Format::Tei);
            return self
                .library
                .export(&file.to_string_lossy(), self.to, origin)
                .map_err(|error| Error(error.to_string()));
        }
        self.of_file(file)
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let (out, file) = (arguments.out.as_deref(), arguments.file.as_deref());
    if let Some((out, file)) = out.zip(file).filter(|(out, file)| is_same_file(out, file)) {
        return Err(Error::new(
            file,
            format!(
                "the export would replace {} itself; choose another --out",
                if out.is_dir() { "the folder" } else { "the TEI" }
            ),
        ));
    }
    put(out, arguments.to.is_folder(), || arguments.content())
}

/// Writes what `content` makes to `out`, or else to standard output. If it `is_folder`, it comes as a zip.
pub fn put(
    out: Option<&Path>,
    is_folder: bool,
    content: impl FnOnce() -> Result<Box<dyn Read>, Error>,
) -> Result<Status, Error> {
    match out {
        Some(folder)
            if is_folder
                && !folder.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip")) =>
        {
            if folder.exists() && !pipeline::contents(folder)?.is_empty() {
                return Err(Error::new(
                    folder,
                    "the folder holds other files; choose a new or empty one",
                ));
            }
            pipeline::unzip(&mut content()?, folder)?;
        }
        Some(path) => pipeline::replace_file_from(path, &mut content()?)?,
        None => {
            let mut bytes = Vec::new();
            content()?.read_to_end(&mut bytes).at("the export")?;
            deliver(&bytes, None)?;
        }
    }
    Ok(Status::Done)
}
