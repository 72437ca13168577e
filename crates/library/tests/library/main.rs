#![allow(clippy::unwrap_used)]

mod accounts;
mod assignments;
mod audience;
mod catalogue;
mod corrections;
mod desk;
mod history;
mod images;
mod importing;
mod learning;
mod model;
mod register;
mod repair;
mod saving;
mod searching;
#[path = "../../../../tests/servers.rs"]
mod servers;
mod storage;
mod workbench;

use std::path::PathBuf;

use library::{Actor, BucketAddress, Import, Imported, Library, Place, Result, Save, Saved, State};
use pipeline::Request;
use servers::Shared;

const LEAD: &Actor = &Actor::Operator;
const VISITOR: &Actor = &Actor::Visitor;

/// A library in a scratch folder.
struct Room {
    folder: tempfile::TempDir,
    library: Library,
    place: Place,
    shared: Option<Shared>,
}

/// A valid book around `body`.
fn tei(title: &str, body: &str) -> String {
    format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>{title}</title></titleStmt>\
         <publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader>\n\
         <text><body>{body}</body></text></TEI>\n"
    )
}

fn published_in(collection: &str) -> Import {
    let mut options = Import::default();
    (options.state, options.collections) = (Some(State::Published), vec![collection.into()]);
    options
}

impl Room {
    fn new() -> Self {
        Self::on(Shared::if_asked())
    }

    fn on(shared: Option<Shared>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let bucket = shared.clone().map(|own| BucketAddress {
            url: own.files,
            endpoint: Some(own.endpoint),
            key: "key".into(),
            secret: "secret".into(),
            ..Default::default()
        });
        let place = Place {
            folder: folder.path().join("library"),
            database: shared.clone().map(|own| own.database),
            bucket,
        };
        Self { library: Library::create(place.clone()).unwrap(), folder, place, shared }
    }

    /// A library whose book `b` has `body`.
    fn with(body: &str) -> Self {
        let room = Self::new();
        room.add("b", &tei("A book", body));
        room
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    fn import(&self, input: PathBuf, options: &Import) -> Result<Imported> {
        let request = Request { inputs: vec![input], ..Request::default() };
        Ok(self.library.import(LEAD, &request, (None, None), options)?.1)
    }

    /// Imports and publishes `source`.
    fn add(&self, id: &str, source: &str) {
        self.import(self.write(&format!("{id}/{id}.xml"), source), &Import::default()).unwrap();
        self.library.set_state(LEAD, id, State::Published).unwrap();
    }

    fn user(&self, name: &str, role: library::Role) -> Actor {
        Actor::User(self.library.add_user(LEAD, name, role, "a long password").unwrap())
    }

    /// Imports the sample book as `b`.
    fn with_sample() -> Self {
        let room = Self::new();
        let inputs = vec![concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/sample/island").into()];
        room.library
            .import(
                LEAD,
                &Request { inputs, ..Request::default() },
                (Some("b"), None),
                &Import::default(),
            )
            .unwrap();
        room.library.set_state(LEAD, "b", State::Published).unwrap();
        room
    }

    /// Does the jobs that wait, and gives the tasks of `job`.
    fn run_jobs(&self, job: &library::Job) -> Vec<library::Task> {
        while self.library.work(library::Lane::Others).unwrap().is_some() {}
        self.library.tasks(LEAD, job.id).unwrap()
    }

    fn book(&self) -> String {
        self.library.tei(LEAD, "b").unwrap().0
    }

    /// Where a stored file lies, in the folder or on the S3 server.
    fn object(&self, checksum: &str) -> PathBuf {
        let store = self.shared.clone().map_or(self.place.folder.join("files"), |own| own.objects);
        store.join(&checksum[..2]).join(checksum)
    }

    fn file(&self, name: &str) -> Vec<u8> {
        let (mut file, mut bytes) =
            (self.library.file(LEAD, "b", |own| own.name == name).unwrap().1, Vec::new());
        std::io::copy(&mut file, &mut bytes).unwrap();
        bytes
    }

    fn page(&self, page: usize) -> String {
        self.library.fragment(LEAD, "b", page).unwrap().text
    }

    fn put(&self, page: usize, text: &str) -> Result<Saved> {
        self.library.save(LEAD, "b", page, &Save { text, etags: &["*"], ..Save::default() })
    }

    /// Saves `page` of the book `b` with the first `old` made `new`.
    #[track_caller]
    fn change(&self, page: usize, old: &str, new: &str) -> Result<Saved> {
        let text = self.page(page);
        assert!(text.contains(old), "{old} is not in {text}");
        self.put(page, &text.replacen(old, new, 1))
    }
}
