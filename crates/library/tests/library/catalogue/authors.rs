use library::{Actor, Error, Result, Sieve};
use serde_json::{Value, json};

use super::body;
use crate::{LEAD, Room};

const WORKS: &str = "title,authors\nTides,\"Lee, Ann\"\nViruses,\"Lee, Ann\"\nWeirs,\"Lee, A.\"\n";
const ANN: &str = "person-ann-lee";

fn link(room: &Room, id: &str, link: Value) -> Result<String> {
    room.library.link_author(LEAD, id, &body(link))
}

fn works(room: &Room, id: &str) -> Vec<String> {
    room.work_titles(LEAD, &Sieve { author: Some(id.into()), ..Sieve::default() })
}

#[test]
fn a_new_entry_gets_only_the_ticked_works() {
    for account in [None, Some("alee")] {
        let room = Room::with_records(WORKS);
        let entry = json!({ "name": "Ann Lee", "account": account, "works": ["lee-tides"] });
        let historian = link(&room, ANN, entry).unwrap();
        assert_eq!(works(&room, &historian), ["Tides"]);
        assert!(room.library.author(LEAD, &historian).unwrap().registered);
        assert_eq!(works(&room, ANN), ["Viruses"]);
        assert!(!room.library.author(LEAD, ANN).unwrap().registered);
    }
}

#[test]
fn a_namesakes_work_can_be_taken_from_someone_whom_the_register_spells_alike() {
    let room = Room::with_records(WORKS);
    room.library.import_staff(LEAD, b"name,department\nAnn Lee,History\n").unwrap();
    let namesake = link(&room, ANN, json!({ "works": ["lee-viruses"] })).unwrap();
    assert_eq!(works(&room, ANN), ["Tides"]);
    let virologist = link(&room, &namesake, json!({ "name": "Ann Lee" })).unwrap();
    assert_eq!(works(&room, &virologist), ["Viruses"]);
    assert!(room.library.author(LEAD, &virologist).unwrap().departments.is_empty());
    link(&room, &virologist, json!({ "person": ANN })).unwrap();
    assert_eq!(works(&room, ANN), ["Tides", "Viruses"]);
}

#[test]
fn a_linked_authors_old_address_leads_on_but_changes_nothing() {
    let room = Room::with_records(WORKS);
    assert!(matches!(
        link(&room, ANN, json!({ "name": "X", "works": [] })),
        Err(Error::Refused(_))
    ));
    link(&room, "person-a-lee", json!({ "person": ANN })).unwrap();
    assert_eq!(room.library.author(&Actor::Visitor, "person-a-lee").unwrap().name.id, ANN);
    let (_, items) = room.library.author_feed(&Actor::Visitor, "person-a-lee", "").unwrap();
    assert_eq!(items.len(), 3);
    assert_eq!(room.library.count_works(LEAD, "person-a-lee").unwrap(), 0);
    assert!(matches!(link(&room, "person-a-lee", json!({})), Err(Error::Conflict(_))));

    // Nor does it tell how a draft spells the name.
    room.library.set_state(LEAD, "lee-weirs", library::State::Draft).unwrap();
    assert!(matches!(
        room.library.author(&Actor::Visitor, "person-a-lee"),
        Err(Error::NotFound(_))
    ));
}

#[test]
fn a_fault_of_the_database_is_not_taken_for_an_answer() {
    let room = Room::on(None);
    room.load_table(LEAD, WORKS, &Default::default()).unwrap();
    let staff = b"name,department\nAnn Lee,History\n";
    room.library.import_staff(LEAD, staff).unwrap();
    let database = rusqlite::Connection::open(room.place.folder.join("library.sqlite")).unwrap();
    database.execute("ALTER TABLE affiliations RENAME TO lost", ()).unwrap();
    assert!(matches!(room.library.import_staff(LEAD, staff), Err(Error::Storage(_))));
    database.execute("ALTER TABLE lost RENAME TO affiliations", ()).unwrap();

    // The books' names are read only for someone whom the register lacks.
    database.execute("ALTER TABLE book_names RENAME TO lost", ()).unwrap();
    let newcomer = b"name,department\nJo Roy,History\n";
    assert!(matches!(room.library.import_staff(LEAD, newcomer), Err(Error::Storage(_))));
    assert!(matches!(
        link(&room, ANN, json!({ "person": "person-a-lee" })),
        Err(Error::Storage(_))
    ));
}
