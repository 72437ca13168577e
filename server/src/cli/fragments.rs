//! `rubrica split` and `rubrica join`

use std::path::{Path, PathBuf};

use pipeline::{At, Error, fragment_name};
use tei::Pages;
use tei::fragment::{self, JoinError};
use xml::Document;

use super::{Status, deliver, parse_tei, read_text, say};

#[derive(clap::Args)]
pub struct Split {
    /// A TEI file
    book: PathBuf,
    /// The folder for 0001.xml, 0002.xml and so on
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Cut at the page breaks with this `ed`, if the book has several paginations
    #[arg(long, value_name = "NAME")]
    edition: Option<String>,
    /// Replace fragments that differ from the book's, losing any edits to them
    #[arg(long)]
    force: bool,
}

#[derive(clap::Args)]
pub struct Join {
    /// The folder of fragments
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write the book here instead of to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn split(arguments: &Split) -> Result<Status, Error> {
    let Split { book, out, edition, force } = arguments;
    let decoded = read_text(book)?;
    let document = parse_tei(book, &decoded.text)?;
    let pages = match edition {
        Some(edition) => Pages::of_edition(&document, edition).map_err(|known| {
            Error::new(
                book,
                format!(
                    "no page break has ed=\"{edition}\"; the book's editions are [{}]",
                    known.join(", ")
                ),
            )
        })?,
        None => Pages::of(&document),
    };
    let fragments = fragment::split(&document, &pages).map_err(|cause| Error::new(book, cause))?;
    let files: Vec<_> = fragments
        .iter()
        .zip(1..)
        .map(|(text, page)| (fragment_name(page), decoded.charset.encode(text)))
        .collect();
    for path in if out.exists() { pipeline::contents(out)? } else { Vec::new() } {
        let bytes = std::fs::read(&path).unwrap_or_default();
        let text = xml::decode(&bytes).map(|decoded| decoded.text).unwrap_or_default();
        if !Document::parse(&text).is_ok_and(|document| fragment::is_fragment(&document)) {
            return Err(Error::new(
                &path,
                "this is not a page fragment, and would be lost; choose a new or empty folder",
            ));
        }
        if !force && !files.iter().any(|(name, own)| *own == bytes && path.ends_with(name)) {
            return Err(Error::new(
                &path,
                "it differs from the book's page; join it first, or use --force to replace it",
            ));
        }
    }
    pipeline::replace_folder(out, &files)?;
    say(format_args!("{} written to {}", tei::count(files.len(), "page"), out.display()));
    Ok(Status::Done)
}

pub fn join(arguments: &Join) -> Result<Status, Error> {
    let encoded = arguments.folder.join("pages");
    let folder = if encoded.is_dir() { &encoded } else { &arguments.folder };
    let mut paths = pipeline::contents(folder)?;
    let is_page = |path: &Path| {
        let hidden = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        !hidden && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
    };
    paths.retain(|path| is_page(path) && arguments.out.as_ref() != Some(path));
    let read = |path: &PathBuf| xml::decode(&std::fs::read(path).at(path)?).at(path);
    let fragments = paths.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let texts: Vec<_> = fragments.iter().map(|fragment| &fragment.text).collect();
    let book = fragment::join(&texts).map_err(|error| match error {
        JoinError::NoFragments => {
            Error::new(folder, "there are no page fragments here; \"rubrica split\" makes them")
        }
        JoinError::Missing { pages, of: count } => {
            let names: Vec<_> = pages.into_iter().map(fragment_name).collect();
            Error::new(
                folder,
                format!("of the book's {count} pages, these are missing: {}", names.join(", ")),
            )
        }
        JoinError::Damaged { fragment, position, problem } => {
            Error(format!("{}:{position}: {problem}", paths[fragment].display()))
        }
        JoinError::Repeated { fragments: [first, second], page } => Error::new(
            &paths[second],
            format!("page {page} is also in {}; remove one of them", paths[first].display()),
        ),
        JoinError::HeaderConflict { fragments: [first, second] } => Error::new(
            &paths[second],
            format!(
                "its header was edited, and differently in {}; edit it in one page only",
                paths[first].display()
            ),
        ),
    })?;
    // A page that is all ASCII does not show that the book was in Windows-1252.
    let telling =
        fragments.iter().find(|fragment| fragment.guessed.is_some()).unwrap_or(&fragments[0]);
    deliver(&telling.charset.encode(&book), arguments.out.as_deref())
}
