//! Who a book is for, and which text they get.

use library::{
    Actor, CollectionChange, Error, GroupChange, Holder, Import, Order, Restriction, Right, Role,
    Setting, State, Target, Task, Time, Work,
};

use crate::{LEAD, Room, VISITOR, published_in, tei};

fn collection(path: &str) -> Target {
    Target { collection: Some(path.into()), ..Target::default() }
}

impl Room {
    /// A library whose book `b` is a draft.
    fn with_draft() -> Self {
        let room = Self::new();
        room.import(room.write("b/b.xml", tei("B", "<p>old</p>")), &Import::default()).unwrap();
        room
    }

    fn take_steps(&self, steps: &[&str]) {
        steps.iter().for_each(|step| _ = self.library.advance(LEAD, "b", step).unwrap());
    }

    fn in_bulk(&self, work: Work) -> Task {
        let order = Order { books: Some(vec!["b".into()]), work };
        self.run_jobs(&self.library.order(LEAD, &order).unwrap()).remove(0)
    }

    fn right(&self, actor: &Actor, id: &str) -> Option<Right> {
        library::if_allowed(self.library.book(actor, id)).unwrap().map(|book| book.right)
    }

    fn stage(&self) -> String {
        self.library.standing(LEAD, "b").unwrap().stage
    }

    fn restrict_to(&self, path: &str, group: &str, member: &str) {
        let members = GroupChange { members: vec![member.into()], ..GroupChange::default() };
        self.library.set_group(LEAD, group, &members).unwrap();
        let restriction =
            Restriction { target: collection(path), restricted: true, group: Some(group.into()) };
        self.library.set_restriction(LEAD, &restriction).unwrap();
    }
}

#[test]
fn a_role_in_the_library_adds_nothing_to_a_right_to_the_record() {
    let room = Room::with("<p>secret</p>");
    let (library, viewer) = (&room.library, room.user("vi", Role::Viewer));
    library.set_embargo(LEAD, &Target::book("b"), Some(Time(Time::now().0 + Time::DAY))).unwrap();
    assert!(matches!(library.tei(&viewer, "b"), Err(Error::Withheld(_))));
    library.set_embargo(LEAD, &Target::book("b"), None).unwrap();
    library.set_state(LEAD, "b", State::Draft).unwrap();
    library
        .grant(LEAD, &Target::book("b"), &Holder::User("vi".into()), Some(Role::Lister))
        .unwrap();
    assert!(matches!(library.tei(&viewer, "b"), Err(Error::Withheld(_))));
}

#[test]
fn approval_keeps_a_restriction_even_through_a_withdrawal() {
    let room = Room::with("<p>old</p>");
    let viewer = room.user("vi", Role::Viewer);
    room.library.set_state(LEAD, "b", State::Restricted).unwrap();
    room.take_steps(&["Reopen"]);
    room.change(1, "old", "new").unwrap();
    room.take_steps(&["Submit", "Approve"]);
    assert_eq!((room.right(VISITOR, "b"), room.hits(&viewer, "new")), (None, 1));
    room.library.set_state(LEAD, "b", State::Draft).unwrap();
    room.take_steps(&["Submit", "Approve"]);
    assert_eq!((room.right(VISITOR, "b"), room.hits(&viewer, "new")), (None, 1));
}

#[test]
fn approval_lifts_a_restriction_that_the_workflow_itself_made() {
    let room = Room::with_draft();
    let steps = [("Preview", "raw", "seen", "restrict"), ("Release", "seen", "out", "publish")];
    let states = ["raw", "seen", "out"].map(|name| format!("[[state]]\nname = '{name}'\n"));
    let transitions = steps.map(|(name, from, to, action)| {
        format!("[[transition]]\nname = '{name}'\nfrom = ['{from}']\nto = '{to}'\nrole = 'approver'\nactions = ['{action}']\n")
    });
    room.set(Setting::Workflow, &(states.concat() + &transitions.concat())).unwrap();
    room.take_steps(&["Preview"]);
    assert_eq!(room.right(VISITOR, "b"), None);
    room.take_steps(&["Release"]);
    assert_eq!(room.right(VISITOR, "b"), Some(Right::Read));
}

#[test]
fn publishing_a_reopened_book_says_that_readers_keep_the_old_text() {
    let room = Room::with("<p>old</p>");
    room.take_steps(&["Reopen"]);
    room.change(1, "old", "new").unwrap();
    let message = room.in_bulk(Work::Publish).message;
    assert!(message.contains("without later corrections"), "{message}");
    assert_eq!([room.hits(VISITOR, "old"), room.hits(VISITOR, "new")], [1, 0]);
    room.take_steps(&["Submit", "Approve"]);
    assert_eq!(room.in_bulk(Work::Publish).message, "published");
}

#[test]
fn a_draft_is_never_at_the_stage_published() {
    let room = Room::with_draft();
    room.take_steps(&["Submit", "Approve"]);
    assert_eq!(room.stage(), "published");
    room.in_bulk(Work::Withdraw);
    assert_eq!(room.stage(), "encoded");
}

#[test]
fn publishing_a_book_in_correction_shows_no_unapproved_edit() {
    let room = Room::with_draft();
    room.take_steps(&["Begin correction"]);
    room.change(1, "old", "new").unwrap();
    room.library.set_state(LEAD, "b", State::Published).unwrap();
    assert_eq!([room.hits(VISITOR, "old"), room.hits(VISITOR, "new")], [1, 0]);
    room.library.set_state(LEAD, "b", State::Draft).unwrap();
    room.library.set_state(LEAD, "b", State::Published).unwrap();
    assert_eq!([room.hits(VISITOR, "old"), room.hits(VISITOR, "new")], [1, 0]);
    room.take_steps(&["Submit", "Approve"]);
    assert_eq!([room.hits(VISITOR, "old"), room.hits(VISITOR, "new")], [0, 1]);
}

#[test]
fn a_book_with_no_approved_text_shows_only_its_record() {
    let room = Room::with_draft();
    room.change(1, "old", "new").unwrap();
    room.take_steps(&["Submit"]);
    let message = room.in_bulk(Work::Publish).message;
    assert!(message.contains("only its record until it is approved"), "{message}");
    assert_eq!((room.right(VISITOR, "b"), room.hits(VISITOR, "new")), (Some(Right::List), 0));
    room.take_steps(&["Approve"]);
    assert_eq!(room.hits(VISITOR, "new"), 1);
}

#[test]
fn a_collection_is_restricted_to_a_group_for_its_present_and_future_books() {
    let room = Room::with("<p>secret</p>");
    let library = &room.library;
    let (student, viewer) = (room.user("stu", Role::Member), room.user("vi", Role::Viewer));
    library.add_to_collection(LEAD, "b", "Family").unwrap();
    library.add_to_collection(LEAD, "b", "Open").unwrap();
    room.restrict_to("Family", "Students", "stu");
    let options = published_in("Family/Letters");
    room.import(room.write("c/c.xml", tei("C", "<p>secret</p>")), &options).unwrap();
    let hits = || [VISITOR, &viewer, &student].map(|actor| room.hits(actor, "secret"));
    assert_eq!(hits(), [0, 0, 2]);
    assert!(library.catalogue(&viewer).unwrap().1.is_empty());

    let remarks = library.take_from_collection(LEAD, "b", "Family").unwrap();
    assert!(remarks[0].contains("restricted collection"), "{remarks:?}");
    library.delete_collection(LEAD, "Family/Letters").unwrap();
    assert_eq!(hits(), [0, 0, 1]);
    let lifted = Restriction { target: Target::book("b"), restricted: false, group: None };
    library.set_restriction(LEAD, &lifted).unwrap();
    assert_eq!(hits(), [1, 1, 2]);
    library.delete_collection(LEAD, "Family").unwrap();
    assert_eq!(hits(), [1, 1, 1]);
}

#[test]
fn only_its_own_lead_takes_a_book_out_of_a_restricted_collection() {
    let room = Room::with("<p>secret</p>");
    let (library, lead) = (&room.library, room.user("col", Role::Member));
    room.user("stu", Role::Member);
    ["Open", "Staff"].iter().for_each(|path| library.add_to_collection(LEAD, "b", path).unwrap());
    room.restrict_to("Staff", "Students", "stu");
    library
        .grant(LEAD, &collection("Open"), &Holder::User("col".into()), Some(Role::Approver))
        .unwrap();
    assert!(matches!(library.take_from_collection(&lead, "b", "Staff"), Err(Error::Withheld(_))));
    assert_eq!(library.collections_of(LEAD, "b").unwrap().len(), 2);
}

#[test]
fn a_new_group_does_not_replace_one_of_its_name() {
    let room = Room::new();
    room.user("stu", Role::Member);
    let first = GroupChange { members: vec!["stu".into()], new: true, ..GroupChange::default() };
    room.library.set_group(LEAD, "Students", &first).unwrap();
    let second = GroupChange { new: true, ..GroupChange::default() };
    assert!(matches!(room.library.set_group(LEAD, "students", &second), Err(Error::Conflict(_))));
    assert_eq!(room.library.groups(LEAD).unwrap()[0].members, ["stu"]);
}

#[test]
fn a_renamed_collection_answers_to_its_new_title() {
    let room = Room::with("<p>secret</p>");
    let (library, student) = (&room.library, room.user("stu", Role::Member));
    let describe = |path: &str, title: Option<&str>, new| {
        let change = CollectionChange {
            collection: path.into(),
            title: title.map(String::from),
            new,
            ..CollectionChange::default()
        };
        library.describe_collection(LEAD, &change)
    };
    describe("Papers/Old", None, true).unwrap();
    describe("Papers/Other", None, true).unwrap();
    room.restrict_to("Papers/Old", "Students", "stu");
    describe("papers-old", Some("Births / deaths"), false).unwrap();
    describe("papers", Some("Archive"), false).unwrap();

    library.add_to_collection(LEAD, "b", "archive/Births / Deaths").unwrap();
    assert_eq!([VISITOR, &student].map(|actor| room.hits(actor, "secret")), [0, 1]);
    assert!(matches!(describe("Archive", None, true), Err(Error::Conflict(_))));
    assert!(matches!(describe("papers-old", Some("other"), false), Err(Error::Conflict(_))));
    assert!(matches!(library.delete_collection(LEAD, "Archive"), Err(Error::Conflict(_))));
    assert_eq!(library.catalogue(LEAD).unwrap().1.len(), 3);
}
