//! What the editor asks of the library.

use editing::Swatch;
use editing::wire::{Batch, Submission, Wanted};
use library::{Actor, Drawing, Error, Library, Role};
use serde_json::json;
use tei::{Entry, NameKind};

use crate::{LEAD, Room};

const BODY: &str = "<div><pb/><p>At Souris it rained,\n<pb/>and Sou<lb break='no'/>ris  slept.</p>\
    <pb/><p><persName resp='#rubrica' cert='low'>Souris</persName> woke.</p><pb/><p>End.</p></div>";

/// Tags every "Souris" as a place, and gives the change.
fn tag_all(room: &Room, actor: &Actor) -> i64 {
    let wanted = Wanted { text: "Souris".into(), target: None };
    let found = room.library.occurrences(actor, "b", &wanted, Some("placeName")).unwrap();
    let keys = found.into_iter().map(|occurrence| occurrence.key).collect();
    let tag = Swatch::plain("placeName");
    let batch = Batch { wanted, keys, tag, untag: false, meaning: Vec::new() };
    room.library.apply_batch(actor, "b", &batch).unwrap().change.unwrap()
}

/// Each change to the whole book that `actor` is offered, and whether it is undone.
fn offered(library: &Library, actor: &Actor) -> Vec<(i64, bool)> {
    let changes = library.workpiece(actor, "b", 4).unwrap().book_changes;
    changes.into_iter().map(|made| (made.change, made.undone)).collect()
}

fn drawing(comment: &str, more: serde_json::Value) -> Drawing {
    let mut fields = json!({ "page": 1, "layer": "Notes", "shape": { "rectangle": [1, 1, 9, 9] }, "comment": comment });
    fields.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    serde_json::from_value(fields).unwrap()
}

fn comments(room: &Room) -> Vec<(usize, String)> {
    let all = room.library.annotations(LEAD, "b", None).unwrap();
    all.into_iter().map(|annotation| (annotation.page, annotation.comment)).collect()
}

#[test]
fn a_batch_is_offered_to_its_author_on_any_page_and_undone_to_the_same_bytes() {
    let room = Room::with(BODY);
    let [ada, ben] = ["ada", "ben"].map(|name| room.user(name, Role::Editor));
    let before = room.book();
    let change = tag_all(&room, &ada);
    let after = room.book();
    assert_eq!(after.matches("<placeName").count(), 3);
    assert_eq!(offered(&room.library, &ada), [(change, false)]);
    assert_eq!(offered(&room.library, &ben), []);

    let reversal = room.library.undo(&ada, "b", change).unwrap().change.unwrap();
    assert_eq!(room.book(), before);
    let again = room.library.undo(&ada, "b", change).unwrap();
    assert_eq!((again.change, again.done), (None, 0));
    assert_eq!(offered(&room.library, &ada), [(reversal, true)]);

    let redone = room.library.undo(&ada, "b", reversal).unwrap().change.unwrap();
    assert_eq!(room.book(), after);
    let backup = room.folder.path().join("backup");
    room.library.back_up(LEAD, &backup).unwrap();
    let restored = Library::restore_from(&backup, &*room.folder.path().join("restored")).unwrap();
    assert_eq!(offered(&restored, &ada), [(redone, false)]);
}

#[test]
fn undoing_a_batch_keeps_later_work_and_follows_moved_pages() {
    let [room, untagged] = [Room::with(BODY), Room::with(BODY)];
    let change = tag_all(&room, LEAD);
    for room in [&room, &untagged] {
        room.change(1, "rained", "snowed").unwrap();
        room.library.move_pages(LEAD, "b", 4..=4, 3).unwrap();
        // This one parts a paragraph.
        room.library.move_pages(LEAD, "b", 2..=2, 1).unwrap();
    }
    room.library.undo(LEAD, "b", change).unwrap();
    assert_eq!(room.book(), untagged.book());
}

#[test]
fn a_save_that_is_sent_twice_is_stored_once() {
    let room = Room::with(BODY);
    let [ada, ben] = ["ada", "ben"].map(|name| room.user(name, Role::Editor));
    let piece = room.library.workpiece(&ada, "b", 4).unwrap();
    let send = |actor: &Actor, request: &str| {
        let tei = piece.tei.replace("End.", "Finis.");
        let submission = Submission { tei, request: Some(request.into()), ..Submission::default() };
        room.library.submit_page(actor, "b", 4, &[&piece.etag], &submission)
    };
    send(&ada, "first").unwrap();
    room.change(4, "Finis.", "Finis!").unwrap();
    send(&ada, "first").unwrap();
    assert!(room.book().contains("Finis!"));
    assert_eq!(room.library.history(LEAD, "b", 4).unwrap().len(), 3);
    assert!(matches!(send(&ada, "second"), Err(Error::Stale)));
    assert!(matches!(send(&ben, "first"), Err(Error::Stale)));
    assert!(matches!(send(&ada, "nul\0"), Err(Error::Refused(_))));
}

#[test]
fn a_page_is_found_by_its_id_after_a_move() {
    let room = Room::with_sample();
    let page_id = room.library.workpiece(LEAD, "b", 4).unwrap().page_id;
    room.library.move_pages(LEAD, "b", 4..=4, 3).unwrap();
    let moved = room.library.follow_page(LEAD, "b", 4, Some(page_id)).unwrap();
    assert_eq!((moved.page, moved.page_id), (3, page_id));
    let stamp = drawing("A stamp", json!({ "page": 4, "page_id": page_id }));
    room.library.annotate(LEAD, "b", None, stamp).unwrap();
    assert_eq!(comments(&room), [(3, "A stamp".into())]);
}

#[test]
fn a_page_knows_that_its_last_word_goes_on() {
    let room = Room::with("<div><pb/><p>a har<pb break='no'/>bour and <pb/>more</p></div>");
    let ends_in_word = |page| room.library.workpiece(LEAD, "b", page).unwrap().ends_in_word;
    assert_eq!([1, 2, 3].map(ends_in_word), [true, false, false]);
}

#[test]
fn the_id_of_a_deleted_annotation_is_never_given_out_again() {
    let room = Room::with_sample();
    let annotate = |old, comment| {
        room.library.annotate(LEAD, "b", old, drawing(comment, json!({ "version": 1 })))
    };
    let deleted = annotate(None, "first").unwrap().id;
    room.library.remove_annotation(LEAD, "b", deleted).unwrap();
    annotate(None, "second").unwrap();
    assert!(matches!(annotate(Some(deleted), "first, edited"), Err(Error::NotFound(_))));
    assert!(matches!(room.library.remove_annotation(LEAD, "b", deleted), Err(Error::NotFound(_))));
    assert_eq!(comments(&room), [(1, "second".into())]);
}

#[test]
fn an_annotation_that_is_sent_twice_is_drawn_once() {
    let room = Room::with_sample();
    for comment in ["A stamp", "A red stamp"] {
        room.library
            .annotate(LEAD, "b", None, drawing(comment, json!({ "request": "r" })))
            .unwrap();
    }
    assert_eq!(comments(&room), [(1, "A red stamp".into())]);
}

#[test]
fn an_entry_that_is_sent_twice_is_entered_once_but_a_namesake_is_entered() {
    let room = Room::with(BODY);
    let enter = |note: &str| {
        let entry = Entry { note: Some(note.into()), ..Entry::new(NameKind::Person, "Ann Lee") };
        room.library.add_entry(LEAD, "b", &entry).unwrap().entry.id
    };
    let miller = enter("the miller");
    assert_eq!(enter("the miller"), miller);
    assert_ne!(enter("the baker"), miller);
    room.change(4, "End", &format!("<persName ref='#{miller}'>Ann</persName>")).unwrap();
    assert_ne!(enter("the miller"), miller);
}
