#![allow(clippy::unwrap_used)]

mod accounts;
mod desk;
mod images;
mod importing;
mod learning;
mod register;
mod repair;
mod saving;
mod searching;

use std::path::PathBuf;

use library::{Actor, Import, Imported, Library, Result, Save, Saved, State};
use pipeline::Request;

const LEAD: &Actor = &Actor::Operator;

/// A library in a scratch folder.
struct Room {
    folder: tempfile::TempDir,
    library: Library,
}

/// A valid book around `body`.
fn tei(title: &str, body: &str) -> String {
    format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>{title}</title></titleStmt>\
         <publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader>\n\
         <text><body>{body}</body></text></TEI>\n"
    )
}

impl Room {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { library: Library::create(&folder.path().join("library")).unwrap(), folder }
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

    fn book(&self) -> String {
        self.library.tei(LEAD, "b").unwrap().0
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
