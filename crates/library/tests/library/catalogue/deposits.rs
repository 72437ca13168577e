use library::{Actor, Deposit, Error, Result, Right, Role, Sieve, State, Target, Time};
use serde_json::{Value, json};

use super::body;
use crate::{LEAD, Room, VISITOR};

/// Deposits `paper.txt` for a new work, unless `changes` say otherwise.
fn deposit(room: &Room, actor: &Actor, changes: Value) -> Result<Deposit> {
    let mut offer = json!({
        "name": "paper.txt", "version": "accepted", "licence": "CC BY 4.0",
        "title": "Weirs", "authors": "Lee, Ann", "date": "2001",
    });
    offer.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    room.library.deposit(actor, &body(offer), &mut &br"{\rtf1 Stone weirs}"[..])
}

fn decide(room: &Room, deposit: &Deposit, verdict: Value) -> Result<Deposit> {
    room.library.decide(LEAD, deposit.id, &body(verdict))
}

fn work_id(deposit: &Deposit) -> &str {
    &deposit.book().unwrap().id
}

fn file_target(deposit: &Deposit) -> Target {
    Target { file: Some(deposit.name.clone()), ..Target::book(work_id(deposit)) }
}

fn day(text: &str) -> Time {
    Time::span(text).unwrap()[0]
}

#[test]
fn only_approval_gives_readers_a_waiting_file() {
    let room = Room::new();
    let waiting = deposit(&room, &room.user("ann", Role::Creator), json!({})).unwrap();
    let id = work_id(&waiting);
    room.library.set_state(LEAD, id, State::Published).unwrap();
    let twin =
        pipeline::SourceFile::on_disk(&room.write("paper.txt", r"{\rtf1 Stone weirs}")).unwrap();
    for attempt in [
        room.library.set_public(LEAD, id, "paper.txt", true),
        room.library.attach(LEAD, id, &twin, true),
    ] {
        assert!(matches!(attempt, Err(Error::Conflict(_))), "{attempt:?}");
    }
    assert!(room.library.files(VISITOR, id).unwrap().is_empty());
    decide(&room, &waiting, json!({ "state": "approved" })).unwrap();
    assert_eq!(room.library.files(VISITOR, id).unwrap().len(), 1);
}

#[test]
fn a_depositor_corrects_the_record_until_it_is_approved() {
    let room = Room::new();
    let ann = room.user("ann", Role::Creator);
    let waiting = deposit(&room, &ann, json!({})).unwrap();
    let rename = |title: &str| {
        room.library.set_record(&ann, work_id(&waiting), &body(json!({ "title": [title] })), None)
    };
    rename("Stone weirs").unwrap();
    decide(&room, &waiting, json!({ "state": "approved" })).unwrap();
    assert!(matches!(rename("Buy pills"), Err(Error::Forbidden(_))));
    assert_eq!(room.work_titles(VISITOR, &Sieve::default()), ["Stone weirs"]);
    assert_eq!(room.library.usage(&ann).unwrap().len(), 1);
    room.library.set_state(LEAD, work_id(&waiting), State::Draft).unwrap();
    assert!(room.library.deposits(&ann).unwrap()[0].book().is_none());
}

#[test]
fn the_depositors_embargo_holds_unless_the_lead_says_otherwise() {
    for (given, kept) in [
        (json!(null), Some("2999-01-01")),
        (json!("2998-06-01"), Some("2998-06-01")),
        (json!(""), None),
    ] {
        let room = Room::new();
        let asked = json!({ "embargo": "2999-01-01", "note": " The publisher insists " });
        let waiting = deposit(&room, &room.user("ann", Role::Creator), asked).unwrap();
        assert_eq!(room.library.deposits(LEAD).unwrap()[0].note, "The publisher insists");
        let approved = decide(&room, &waiting, json!({ "state": "approved", "embargo": given }));
        assert_eq!(approved.unwrap().embargo, kept.map(day));
        let announced = room.library.item(VISITOR, work_id(&waiting)).unwrap().embargoed_files;
        assert_eq!(announced.first().map(|file| file.lifts), kept.map(day));
        let files = room.library.files(VISITOR, work_id(&waiting)).unwrap();
        assert_eq!(files.is_empty(), kept.is_some());
    }
}

#[test]
fn an_embargo_that_is_over_is_refused() {
    let room = Room::new();
    let refused = deposit(&room, LEAD, json!({ "embargo": "2001-01-01" }));
    assert!(matches!(refused, Err(Error::Refused(cause)) if cause.contains("over already")));
    let waiting = deposit(&room, LEAD, json!({})).unwrap();
    let refused = decide(&room, &waiting, json!({ "state": "approved", "embargo": "2001-01-01" }));
    assert!(matches!(refused, Err(Error::Refused(_))));
    assert!(room.library.deposits(LEAD).unwrap()[0].awaits_asker());
}

#[test]
fn a_deposit_says_how_its_file_stands_at_present() {
    let room = Room::new();
    let waiting = deposit(&room, LEAD, json!({ "embargo": "2999-01-01" })).unwrap();
    decide(&room, &waiting, json!({ "state": "approved", "remark": "Thanks." })).unwrap();
    let remark = || room.library.deposits(LEAD).unwrap().remove(0).remark;
    assert_eq!(remark(), "Thanks. Readers get it from 2999-01-01.");
    room.library.set_embargo(LEAD, &file_target(&waiting), Some(day("2990-02-03"))).unwrap();
    assert_eq!(remark(), "Thanks. Readers get it from 2990-02-03.");
    room.library.set_embargo(LEAD, &file_target(&waiting), None).unwrap();
    assert_eq!(remark(), "Thanks.");
    room.library.set_public(LEAD, work_id(&waiting), "paper.txt", false).unwrap();
    assert_eq!(remark(), "Thanks. A lead has hidden it from readers.");
    room.library.detach(LEAD, work_id(&waiting), "paper.txt").unwrap();
    assert_eq!(remark(), "Thanks. A lead has removed it.");
}

#[test]
fn an_embargo_on_a_deposit_is_on_its_pdf_copy_too() {
    let room = Room::new();
    let waiting = deposit(&room, LEAD, json!({ "name": "paper.rtf" })).unwrap();
    decide(&room, &waiting, json!({ "state": "approved" })).unwrap();
    let open_files = || room.library.files(VISITOR, work_id(&waiting)).unwrap().len();
    assert_eq!(open_files(), 2);
    room.library.set_embargo(LEAD, &file_target(&waiting), Some(day("2999-01-01"))).unwrap();
    assert_eq!(open_files(), 0);
    room.library.set_embargo(LEAD, &file_target(&waiting), None).unwrap();
    assert_eq!(open_files(), 2);
}

#[test]
fn a_declined_deposit_leaves_only_its_reason() {
    for role in [Role::Creator, Role::Approver] {
        let room = Room::new();
        let ann = room.user("ann", role);
        let first = deposit(&room, &ann, json!({})).unwrap();
        let stored = room.object(&room.library.files(LEAD, work_id(&first)).unwrap()[0].checksum);
        assert!(stored.exists());
        decide(&room, &first, json!({ "state": "declined", "remark": "Wrong version" })).unwrap();
        assert!(!stored.exists());
        assert!(room.work_titles(LEAD, &Sieve::default()).is_empty());
        assert_eq!(room.library.deposits(&ann).unwrap()[0].remark, "Wrong version");
        assert!(room.library.deposits(&room.user("ben", Role::Creator)).unwrap().is_empty());

        let second = deposit(&room, &ann, json!({})).unwrap();
        let items = room.library.items(LEAD, Right::List, &Sieve::default()).unwrap();
        assert!(room.library.originals(LEAD, &items).unwrap().is_empty());
        decide(&room, &second, json!({ "state": "approved" })).unwrap();
        assert_eq!(room.work_titles(VISITOR, &Sieve::default()), ["Weirs"]);
    }
}

#[test]
fn declining_spares_the_record_and_the_bytes_that_another_deposit_needs() {
    let room = Room::new();
    let ann = room.user("ann", Role::Creator);
    let first = deposit(&room, &ann, json!({})).unwrap();
    let second = deposit(&room, &ann, json!({ "work": work_id(&first) })).unwrap();
    decide(&room, &first, json!({ "state": "declined" })).unwrap();
    decide(&room, &second, json!({ "state": "approved" })).unwrap();
    let (file, _) = room.library.file(VISITOR, work_id(&first), |_| true).unwrap();
    assert_eq!(file.name, "paper-2.txt");
}

#[test]
fn a_depositor_cannot_change_a_public_record_even_if_it_has_got_pages() {
    let room = Room::new();
    let ann = room.user("ann", Role::Creator);
    let waiting = deposit(&room, &ann, json!({})).unwrap();
    let (library, id) = (&room.library, work_id(&waiting));
    let inputs =
        vec![concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/sample/island/page-4.hocr").into()];
    let request = pipeline::Request { inputs, ..Default::default() };
    library.import(&ann, &request, (Some(id), None), &Default::default()).unwrap();
    decide(&room, &waiting, json!({ "state": "approved" })).unwrap();
    library.advance(&ann, id, "Submit").unwrap();
    library.advance(LEAD, id, "Approve").unwrap();
    let renamed = library.set_record(&ann, id, &body(json!({ "title": ["Buy pills"] })), None);
    assert!(matches!(renamed, Err(Error::Forbidden(_))), "{renamed:?}");
}

#[test]
fn a_waiting_deposit_shows_the_embargo_that_a_lead_has_set() {
    let room = Room::new();
    let waiting = deposit(&room, &room.user("ann", Role::Creator), json!({})).unwrap();
    room.library.set_embargo(LEAD, &file_target(&waiting), Some(day("2999-01-01"))).unwrap();
    assert_eq!(room.library.deposits(LEAD).unwrap()[0].embargo, Some(day("2999-01-01")));
}

#[test]
fn a_declined_work_keeps_the_fields_of_a_book() {
    let room = Room::new();
    let waiting = deposit(&room, &room.user("ann", Role::Creator), json!({})).unwrap();
    let declined = decide(&room, &waiting, json!({ "state": "declined" })).unwrap();
    assert!(declined.book().is_none());
    let [before, after] = [waiting, declined].map(|deposit| json!(deposit.work));
    for field in before.as_object().unwrap().keys().filter(|&field| field != "only_granted") {
        assert!(after.get(field).is_some(), "{field} is not in {after}");
    }
    assert_eq!(after["title"], "Weirs");
}
