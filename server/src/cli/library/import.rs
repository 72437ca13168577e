//! `rubrica import`

use library::{Import, Imported, Library, Replace, Result, State};
use pipeline::Request;

use super::{Location, OPERATOR, finish_index, print};
use crate::cli::books::Options;
use crate::cli::{Status, warn};

#[derive(clap::Args)]
#[command(mut_arg("inputs", |inputs| inputs.help("OCR as for \"rubrica encode\", a TEI file, or a bag")))]
pub struct Arguments {
    #[command(flatten)]
    folder: Location,
    /// The book's id in addresses [default: from the name of its file or folder]
    #[arg(long, conflicts_with = "each")]
    id: Option<String>,
    /// Let everyone read it. Otherwise a new book is a draft
    #[arg(long)]
    publish: bool,
    /// Put it in this collection, such as "Island/Parishes", which is made if need be. May be repeated
    #[arg(long, value_name = "PATH")]
    collection: Vec<String>,
    /// Replace the book of that id even if it has been corrected. Its history keeps the corrections
    #[arg(long, visible_alias = "force")]
    replace: bool,
    /// Tag the names in TEI too, as is done when a gazetteer is given
    #[arg(long, conflicts_with = "no_tag")]
    tag: bool,
    #[command(flatten)]
    options: Options,
}

fn describe(imported: &Imported) -> String {
    let (Imported::Added(report) | Imported::Replaced(report)) = imported else {
        return "unchanged, as the library has it from these files".into();
    };
    let verb = if matches!(imported, Imported::Added(_)) { "added" } else { "replaced" };
    let [pages, images, tags, errors] =
        ["pages", "images", "tags", "errors"].map(|what| report.count(what));
    let remarks =
        report.remarks().into_iter().take(5).map(|remark| format!("\n  warning: {remark}"));
    format!(
        "{verb}: pages {pages}, images {images}, tags {tags}, errors {errors}{}",
        remarks.collect::<String>()
    )
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let options = &arguments.options;
    options.start_threads()?;
    let library = Library::create(arguments.folder.place())?;
    let mut import = Import::default();
    import.state = arguments.publish.then_some(State::Published);
    import.collections.clone_from(&arguments.collection);
    import.tag = (arguments.tag || options.no_tag).then_some(arguments.tag);
    import.word_zones = options.words;
    import.replace = if arguments.replace { Replace::Always } else { Replace::Uncorrected };
    for (kind, values) in super::settings(&options.tagging, options.schema.as_ref()) {
        import.set(&library, kind, &values)?.iter().for_each(warn);
    }

    if !options.each {
        let (id, imported) =
            library.import(OPERATOR, &options.whole(), (arguments.id.as_deref(), None), &import)?;
        finish_index(&library)?;
        super::warn_if_held_back(&library, &id)?;
        let (Imported::Added(report) | Imported::Replaced(report)) = &imported else {
            return print(format_args!("{id}: {}\n", describe(&imported)));
        };
        report.warnings.iter().take(20).for_each(warn);
        if let Some(first) = report.errors.first() {
            warn(format_args!(
                "the book has errors, which do not stand in the way of editing; if it follows another schema, name that with --schema. The first is {first}"
            ));
        }
        let (book, verb) = (
            library.book(OPERATOR, &id)?,
            if matches!(imported, Imported::Added(_)) { "Added" } else { "Replaced" },
        );
        return print(format_args!(
            "{report}{verb} as {} ({}).\n",
            library::address::book(&id),
            book.state
        ));
    }
    let work = |name: &str, request: &Request| {
        library
            .import(OPERATOR, request, (None, Some(name)), &import)
            .map_err(|error| pipeline::Error(error.to_string()))
    };
    let books = options.for_each(work, |(_, imported)| describe(imported));
    finish_index(&library)?;
    for (id, _) in books.iter().filter_map(|(_, result)| result.as_ref().ok()) {
        super::warn_if_held_back(&library, id)?;
    }
    let failed = books.iter().filter(|(_, result)| result.is_err()).count();
    let unchanged =
        books.iter().filter(|(_, result)| matches!(result, Ok((_, Imported::Unchanged)))).count();
    print(format_args!(
        "{} imported, {unchanged} unchanged, {failed} failed.\n",
        books.len() - failed - unchanged
    ))?;
    Ok(Status::faulty_if(failed > 0))
}
