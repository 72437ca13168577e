//! `rubrica book`, `collection`, `configure` and `retag`

use std::path::PathBuf;

use library::{CollectionChange, Error, Library, Owner, Result, Setting, State};
use pipeline::SourceFile;

use super::{Location, OPERATOR, print};
use crate::cli::{Status, warn};

#[derive(clap::Subcommand)]
pub enum Book {
    /// List the books: id, state, pages and title
    List,
    /// Show a book's collections, settings and files, and the report of its import
    Show { id: String },
    /// Let everyone read these books
    Publish(Ids),
    /// Let only viewers, and those above them, read these books
    Restrict(Ids),
    /// Make these books drafts again
    Withdraw(Ids),
    /// Keep files with a book, such as a PDF or a permission form
    Attach {
        id: String,
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Offer them to readers. Otherwise only editors see them
        #[arg(long)]
        public: bool,
    },
}

#[derive(clap::Args)]
pub struct Ids {
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
}

#[derive(clap::Subcommand)]
pub enum Collection {
    /// List the collections: id, books and title
    List,
    /// Make or describe a collection, and put books in it
    Add {
        /// Its id, or titles with slashes between, such as "Island/Parishes"
        path: String,
        #[arg(value_name = "BOOK")]
        books: Vec<String>,
        #[arg(long)]
        title: Option<String>,
        #[arg(long, value_name = "TEXT")]
        description: Option<String>,
    },
    /// Delete a collection, with its grants and settings. Its books stay in the library
    Delete { path: String },
    /// Take books out of a collection
    Remove {
        path: String,
        #[arg(required = true, value_name = "BOOK")]
        books: Vec<String>,
    },
}

#[derive(clap::Args)]
pub struct Configure {
    #[command(flatten)]
    folder: Location,
    /// For this collection and all within it [default: for the whole library]
    #[arg(long, value_name = "PATH", conflicts_with = "book")]
    collection: Option<String>,
    /// For this book
    #[arg(long, value_name = "ID")]
    book: Option<String>,
    /// The RELAX NG schema that saves are checked against
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    /// The tags that the editor offers; see "rubrica palette"
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
    #[command(flatten)]
    tagging: crate::cli::tag::Tagging,
    /// A W3C reconciliation service, such as Wikidata's, to look names up in. May be repeated
    #[arg(long, value_name = "URL", conflicts_with_all = ["collection", "book"])]
    reconcile: Vec<PathBuf>,
    /// Go back to the inherited schema, palette, gazetteers, model, threshold, home or services
    #[arg(long, value_name = "SETTING")]
    inherit: Vec<Setting>,
}

#[derive(clap::Args)]
pub struct Retag {
    #[command(flatten)]
    folder: Location,
    #[arg(value_name = "ID", required_unless_present = "all")]
    ids: Vec<String>,
    /// Every book
    #[arg(long, conflicts_with = "ids")]
    all: bool,
}

/// Does `work` for each book, once all are known to exist.
fn each(library: &Library, ids: &[String], work: impl Fn(&str) -> Result<()>) -> Result<Status> {
    for id in ids {
        library.book(OPERATOR, id).map_err(|error| Error::Refused(format!("{id}: {error}")))?;
    }
    ids.iter().try_for_each(|id| work(id)).map(|()| Status::Done)
}

fn show(library: &Library, id: &str) -> Result<Status> {
    let mut text = format!(
        "{}  state: {}\n",
        library.report(OPERATOR, id)?,
        library.book(OPERATOR, id)?.state
    );
    text.extend(
        library
            .collections_of(OPERATOR, id)?
            .iter()
            .map(|own| format!("  collection: {}\n", own.id)),
    );
    text.extend(
        library.settings_of(OPERATOR, id)?.iter().map(|(kind, name)| format!("  {kind}: {name}\n")),
    );
    let attached = library.files(OPERATOR, id)?.into_iter().filter(|file| !file.source);
    text.extend(attached.map(|file| {
        format!("  attached: {}{}\n", file.name, if file.public { " (public)" } else { "" })
    }));
    print(text)
}

pub fn book(folder: &Location, command: Book) -> Result<Status> {
    let library = Library::open(folder.place())?;
    let set = |Ids { ids }, state| {
        each(&library, &ids, |id| {
            library.set_state(OPERATOR, id, state)?;
            super::warn_if_held_back(&library, id)
        })
    };
    match command {
        Book::List => {
            let line = |book: &library::Book| {
                format!("{}\t{}\t{}\t{}\n", book.id, book.state, book.pages, book.summary.title)
            };
            print(library.books(OPERATOR)?.iter().map(line).collect::<String>())
        }
        Book::Show { id } => show(&library, &id),
        Book::Publish(ids) => set(ids, State::Published),
        Book::Restrict(ids) => set(ids, State::Restricted),
        Book::Withdraw(ids) => set(ids, State::Draft),
        Book::Attach { id, files, public } => each(&library, &[id], |id| {
            files.iter().try_for_each(|path| {
                library.attach(OPERATOR, id, &SourceFile::on_disk(path)?, public)
            })
        }),
    }
}

pub fn collection(folder: &Location, command: Collection) -> Result<Status> {
    let open =
        if matches!(command, Collection::Add { .. }) { Library::create } else { Library::open };
    let library = open(folder.place())?;
    match command {
        Collection::List => {
            let line = |own: &library::Collection| {
                format!("{}\t{}\t{}\n", own.id, own.books.len(), own.title)
            };
            print(library.catalogue(OPERATOR)?.1.iter().map(line).collect::<String>())
        }
        Collection::Add { path, books, title, description } => {
            each(&library, &books, |id| library.add_to_collection(OPERATOR, id, &path))?;
            let change = CollectionChange { collection: path, title, description, new: false };
            print(library.describe_collection(OPERATOR, &change)? + "\n")
        }
        Collection::Delete { path } => {
            library.delete_collection(OPERATOR, &path).map(|()| Status::Done)
        }
        Collection::Remove { path, books } => each(&library, &books, |id| {
            let remarks = library.take_from_collection(OPERATOR, id, &path)?;
            remarks.iter().for_each(|remark| warn(format_args!("{id}: {remark}")));
            Ok(())
        }),
    }
}

pub fn configure(arguments: &Configure) -> Result<Status> {
    let library = Library::create(arguments.folder.place())?;
    let owner = arguments
        .book
        .as_deref()
        .map(Owner::Book)
        .or(arguments.collection.as_deref().map(Owner::Collection));
    let mut given = super::settings(&arguments.tagging, arguments.schema.as_ref());
    given.extend([
        (Setting::Palette, arguments.palette.iter().cloned().collect()),
        (Setting::Services, arguments.reconcile.clone()),
    ]);
    given.retain(|(kind, values)| !values.is_empty() || arguments.inherit.contains(kind));
    if given.is_empty() {
        return Err(Error::Refused(
            "name a setting; \"rubrica configure --help\" lists them".into(),
        ));
    }
    for (kind, values) in given {
        library
            .configure(OPERATOR, owner.unwrap_or(Owner::Library), kind, &values)?
            .iter()
            .for_each(warn);
    }
    Ok(Status::Done)
}

pub fn retag(Retag { folder, ids, .. }: &Retag) -> Result<Status> {
    let library = Library::open(folder.place())?;
    let ids = if ids.is_empty() {
        library.books(OPERATOR)?.into_iter().map(|book| book.id).collect()
    } else {
        ids.clone()
    };
    each(&library, &ids, |_| Ok(()))?;
    let mut failed = false;
    for id in ids {
        let result = library.retag(OPERATOR, &id);
        failed |= result.is_err();
        let said = result.map_or_else(
            |error| format!("failed: {error}"),
            |changed| if changed { "retagged" } else { "no tag differs" }.into(),
        );
        print(format_args!("{id}: {said}\n"))?;
    }
    super::finish_index(&library).map(|_| Status::faulty_if(failed))
}
