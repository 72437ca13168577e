//! Several editors in one book.

use library::{Actor, Error, Filter, Role, Step};

use crate::{LEAD, Room};

const FOUR_PAGES: &str = "<pb/><p>a</p><pb/><p>b</p><pb/><p>c</p><pb/><p>d</p>";

/// A book in correction, with each range assigned to the editor of that name.
fn shared_book(body: &str, ranges: &[(&str, usize, usize)]) -> (Room, [Actor; 2]) {
    let room = Room::with(body);
    let editors = ["ada", "ben"].map(|name| room.user(name, Role::Member));
    room.library.advance(LEAD, "b", "Reopen").unwrap();
    for &(name, first, last) in ranges {
        room.library.assign(LEAD, "b", name, [Some(first), Some(last)]).unwrap();
    }
    (room, editors)
}

#[test]
fn each_editor_submits_their_own_pages() {
    let (room, [ada, ben]) = shared_book(FOUR_PAGES, &[("ada", 1, 2), ("ben", 3, 4)]);
    let submit = |actor| room.library.advance(actor, "b", "Submit");
    assert_eq!(submit(&ada).unwrap(), "in correction");
    assert!(matches!(submit(&ada), Err(Error::Conflict(_))));
    assert!(room.library.standing(&ada, "b").unwrap().open.is_empty());
    assert_eq!(submit(&ben).unwrap(), "submitted");

    room.library.advance(LEAD, "b", "Send back").unwrap();
    assert_eq!(submit(&ben).unwrap(), "in correction");
    assert_eq!(submit(&ada).unwrap(), "submitted");
}

#[test]
fn one_range_is_submitted_or_sent_back_alone() {
    let ranges = [("ada", 1, 1), ("ben", 2, 3), ("ada", 4, 4)];
    let (room, [ada, ben]) = shared_book(FOUR_PAGES, &ranges);
    let library = &room.library;
    let submitted = || -> Vec<_> {
        let assignments = library.assignments(LEAD, "b").unwrap();
        assignments.iter().map(|range| range.submitted.is_some()).collect()
    };
    let last = library.assignments(LEAD, "b").unwrap()[2].id;
    let step = Step { transition: "Submit".into(), assignment: Some(last) };
    assert!(matches!(library.take_step(&ben, "b", &step), Err(Error::Conflict(_))));
    library.take_step(&ada, "b", &step).unwrap();
    assert_eq!(submitted(), [false, false, true]);
    library.assign(LEAD, "b", "ada", [Some(4), Some(4)]).unwrap();
    assert_eq!(submitted(), [false; 3]);
}

#[test]
fn an_error_holds_back_only_the_editor_whose_page_has_it() {
    let body = FOUR_PAGES.replace("d<", "d<odd/><");
    let (room, [ada, ben]) = shared_book(&body, &[("ada", 1, 2), ("ben", 3, 4)]);
    let error = room.library.advance(&ben, "b", "Submit").unwrap_err().to_string();
    assert!(error.contains("page 4: <odd>"), "{error}");
    assert_eq!(room.library.advance(&ada, "b", "Submit").unwrap(), "in correction");
}

#[test]
fn pages_that_nobody_has_keep_the_book_with_its_editors_until_a_lead_submits_it() {
    let (room, [ada, _]) = shared_book(FOUR_PAGES, &[("ada", 1, 2)]);
    assert_eq!(room.library.advance(&ada, "b", "Submit").unwrap(), "in correction");
    assert_eq!(room.library.advance(LEAD, "b", "Submit").unwrap(), "submitted");
}

#[test]
fn overlapping_assignments_count_each_page_once() {
    let ranges = [("ada", 1, 2), ("ada", 4, 4), ("ada", 2, 4), ("ada", 1, 4), ("ben", 3, 4)];
    let (room, [ada, _]) = shared_book(FOUR_PAGES, &ranges);
    let editors = room.library.progress(LEAD, &Filter::default()).unwrap().editors;
    assert_eq!(editors.iter().map(|editor| editor.assigned).collect::<Vec<_>>(), [4, 2]);
    assert_eq!(room.library.my_work(&ada).unwrap().len(), 1);
}

#[test]
fn taking_pages_back_twice_takes_nobody_elses() {
    let (room, _) = shared_book(FOUR_PAGES, &[("ada", 1, 2)]);
    let (library, id) = (&room.library, room.library.assignments(LEAD, "b").unwrap()[0].id);
    library.unassign(LEAD, "b", id).unwrap();
    library.assign(LEAD, "b", "ben", [None; 2]).unwrap();
    assert!(matches!(library.unassign(LEAD, "b", id), Err(Error::NotFound(_))));
    assert_eq!(library.assignments(LEAD, "b").unwrap()[0].user, "ben");
}
