use std::sync::Barrier;

use library::{Actor, Error, Load, Preview, Right, Role, Sieve};
use serde_json::json;

use super::body;
use crate::{LEAD, Room};

const TIDES: &str = "title,authors,date,doi\nTides,\"Lee, Ann\",1998,10.5555/tide\n";
/// The second is the first only once the first is cleaned.
const TWINS: &str = "title,authors,date\nCaf&amp;#233;s,\"Lee, Ann\",1998\nCafés,\"Lee, Ann\",1998\nWeirs,\"Roy, J.\",2001\n";

fn preview(room: &Room, actor: &Actor, upload: &str) -> Preview {
    let mut arrivals = room.library.arrivals(actor, upload).unwrap();
    room.library.preview(actor, &mut arrivals, &Load::default()).unwrap()
}

#[test]
fn no_choice_brings_in_a_duplicate_that_was_not_ticked() {
    for (choices, titles) in [
        (json!({}), &["Cafés", "Weirs"][..]),
        (json!({ "keep": ["characters"] }), &["Caf&amp;#233;s", "Weirs"]),
        (json!({ "skip": ["1"] }), &["Weirs"]),
        (json!({ "only": ["3"], "force": ["2"] }), &["Weirs"]),
        (json!({ "only": ["1", "2"], "force": ["2"] }), &["Cafés", "Cafés"]),
    ] {
        let room = Room::new();
        let loaded = room.load_table(LEAD, TWINS, &body(choices.clone())).unwrap();
        assert_eq!(room.work_titles(LEAD, &Sieve::default()), titles, "{choices}");
        assert_eq!(loaded.skipped, 3 - titles.len());
    }
}

#[test]
fn ticks_are_refused_once_their_numbers_mean_other_records() {
    let room = Room::new();
    let upload = room.upload_table(LEAD, TWINS);
    let load = body(json!({ "only": ["1"], "version": preview(&room, LEAD, &upload).version }));
    room.library.receive(LEAD, &upload, "earlier.csv", &mut TIDES.as_bytes()).unwrap();
    assert!(matches!(room.library.load_upload(LEAD, &upload, &load), Err(Error::Conflict(_))));
    assert!(room.work_titles(LEAD, &Sieve::default()).is_empty());
}

#[test]
fn two_requests_for_one_upload_load_it_once() {
    let room = Room::new();
    let (upload, start) = (room.upload_table(LEAD, TWINS), Barrier::new(2));
    let load = || {
        start.wait();
        room.library.load_upload(LEAD, &upload, &body(json!({ "force": ["2"] }))).is_ok()
    };
    let outcomes = std::thread::scope(|scope| {
        [scope.spawn(load), scope.spawn(load)].map(|thread| thread.join().unwrap())
    });
    assert_ne!(outcomes[0], outcomes[1]);
    assert_eq!(room.work_titles(LEAD, &Sieve::default()), ["Cafés", "Cafés", "Weirs"]);
}

#[test]
fn a_record_that_came_in_since_the_preview_is_not_loaded_again() {
    let room = Room::new();
    let mut arrivals = room.library.arrivals(LEAD, &room.upload_table(LEAD, TIDES)).unwrap();
    let preview = room.library.preview(LEAD, &mut arrivals, &Load::default()).unwrap();
    room.load_table(LEAD, TIDES, &Load::default()).unwrap();
    let loaded = room.library.load(LEAD, &arrivals, &preview, &Load::default()).unwrap();
    assert_eq!((loaded.ids.len(), loaded.skipped), (0, 1));
}

#[test]
fn a_duplicate_in_the_bin_is_shown_to_those_who_see_the_bin() {
    let room = Room::with_records(TIDES);
    room.library.put_in_bin(LEAD, "lee-1998-tides").unwrap();
    let duplicate = |actor: &Actor| {
        preview(&room, actor, &room.upload_table(actor, TIDES)).records.remove(0).duplicate
    };
    assert_eq!(duplicate(LEAD).unwrap(), "It has the DOI of lee-1998-tides, which is in the bin");
    assert_eq!(duplicate(&room.user("ann", Role::Creator)), None);
}

#[test]
fn promise_6_a_hidden_draft_shows_neither_in_a_new_id_nor_as_a_duplicate_but_a_lead_hears_of_it() {
    let room = Room::new();
    let creators = ["ann", "ben"].map(|name| room.user(name, Role::Creator));
    let ids = creators
        .each_ref()
        .map(|creator| room.load_table(creator, TIDES, &Load::default()).unwrap().ids.remove(0));
    for id in &ids {
        assert_eq!(id.strip_prefix("lee-1998-tides-").unwrap().len(), 6, "{id}");
    }
    let originals = |actor| {
        let items = room.library.items(actor, Right::List, &Sieve::default()).unwrap();
        room.library.originals(actor, &items).unwrap()
    };
    assert!(originals(&creators[1]).is_empty());
    assert_eq!(originals(LEAD)[&ids[1]].id, ids[0]);

    let editor = room.user("eve", Role::Editor);
    let load = || room.load_table(&editor, TIDES, &body(json!({ "force": ["1"] }))).unwrap().ids;
    assert_eq!([load(), load()].concat(), ["lee-1998-tides", "lee-1998-tides-2"]);
}

#[test]
fn an_upload_keeps_its_record_and_the_plan_knows_of_it() {
    let room = Room::with_records(TIDES);
    room.add("first", &crate::tei("Another book", "<p>Words</p>"));
    let upload = room.library.begin_upload_for(LEAD, "lee-1998-tides", None).unwrap().id;
    let page = include_bytes!("../../../../../tests/sample/island/page-1.hocr");
    let send = |path| room.library.receive(LEAD, &upload, path, &mut &page[..]).unwrap();
    // For each book: whether it gets the record, and whether its id is taken.
    let plan = || {
        let books = room.library.plan(LEAD, &upload).unwrap().books;
        Vec::from_iter(books.iter().map(|book| [book.pages_of.is_some(), book.problem.is_some()]))
    };
    send("first/page-1.hocr");
    assert_eq!(plan(), [[true, false]]);
    send("second/page-1.hocr");
    assert_eq!(plan(), [[false, true], [false, false]]);
    room.library.choose_record_pages(LEAD, &upload, "second").unwrap();
    assert_eq!(plan(), [[false, true], [true, false]]);
    let job = room.library.order(LEAD, &body(json!({ "action": "import", "upload": upload })));
    let tasks = room.library.tasks(LEAD, job.unwrap().id).unwrap();
    assert_eq!(Vec::from_iter(tasks.iter().map(|task| &task.book)), ["first", "lee-1998-tides"]);
    assert!(matches!(room.library.begin_upload_for(LEAD, "first", None), Err(Error::Conflict(_))));
}
