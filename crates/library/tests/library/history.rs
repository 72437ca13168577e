//! Moving pages, replacing images, and going back to earlier revisions.

use std::ops::RangeInclusive;

use library::{
    Error, Lane, Order, Role, Save, Saved, Selection, Status, Substitution, TaskState, Work,
};
use xml::Document;

use crate::{LEAD, Room, tei};

const RUNNING_ON: &str = "<div><pb/><head>One</head>\n<p>It was a dark\n<pb/>\n<lb/>Stormy night\n<lb/>and rain fell.</p>\n\
    <pb/><p>It cleared.</p></div>";

impl Room {
    pub fn restore_page(&self, page: usize, number: usize) -> Saved {
        self.library.restore_page(LEAD, "b", page, number, &["*"]).unwrap()
    }

    /// Does a job, which must succeed without remarks, and gives its id.
    pub fn run_job(&self, work: Work) -> i64 {
        let job = self.library.order(LEAD, &Order { books: None, work }).unwrap().id;
        while self.library.work(Lane::Others).unwrap().is_some() {}
        let tasks = self.library.tasks(LEAD, job).unwrap();
        assert!(
            tasks.iter().all(|task| task.state == TaskState::Done && task.remarks.is_empty()),
            "{tasks:?}"
        );
        job
    }

    pub fn replace_words(&self, find: &str, replace: &str) -> i64 {
        let (find, replace) = (find.into(), replace.into());
        self.run_job(Work::Replace(Substitution { find, replace, ..Substitution::default() }))
    }

    pub fn roll_back_job(&self, job: i64) {
        self.run_job(Work::RollBack(Selection { job: Some(job), ..Selection::default() }));
    }

    fn move_page(&self, from: usize, to: usize) {
        self.library.move_pages(LEAD, "b", from..=from, to).unwrap();
    }

    /// Gives a page a blank image, `scale` times as large as the one that it has.
    fn enlarge_image(&self, page: usize, name: &str, scale: u32) {
        let (old, mut png) =
            (self.library.image(LEAD, "b", page).unwrap().0, std::io::Cursor::new(Vec::new()));
        let image = image::GrayImage::new(old.width * scale, old.height * scale);
        image.write_to(&mut png, image::ImageFormat::Png).unwrap();
        self.library.replace_image(LEAD, "b", page, name, &mut &png.get_ref()[..]).unwrap();
    }

    /// Spoils a word in the text of a page of the sample.
    fn misread(&self, page: usize) {
        let text = self.page(page);
        let (front, body) = text.split_once("<body>").unwrap();
        let spoilt = format!("{front}<body>{}", body.replacen(" the ", " tbe ", 1));
        assert!(self.put(page, &spoilt).unwrap().changed);
    }

    fn revision_count(&self, page: usize) -> usize {
        self.library.history(LEAD, "b", page).unwrap().len()
    }

    /// Every revision is a document, and `check` agrees.
    #[track_caller]
    fn assert_history_is_sound(&self) {
        for page in 1..=self.library.book(LEAD, "b").unwrap().pages {
            for number in 1..=self.revision_count(page) {
                let text = self.library.revision(LEAD, "b", page, number).unwrap();
                assert!(Document::parse(&text).is_ok(), "revision {number} of page {page}: {text}");
            }
        }
        assert_eq!(self.library.check(LEAD).unwrap().damage, [""; 0]);
    }

    fn execute(&self, sql: &str) {
        match &self.shared {
            Some(shared) => _ = shared.sql(sql),
            None => {
                let database = rusqlite::Connection::open(self.place.folder.join("library.sqlite"));
                database.unwrap().execute_batch(sql).unwrap();
            }
        }
    }

    fn mark(&self, actor: &library::Actor, page: usize, status: Status) {
        let save =
            Save { text: &self.page(page), etags: &["*"], status: Some(status), ..Save::default() };
        self.library.save(actor, "b", page, &save).unwrap();
    }

    /// Makes a heading of the first line of page 2 of [`RUNNING_ON`], as the editor does.
    fn make_heading(&self) {
        let old = "<p><pb/>\n<lb/>Stormy night\n";
        self.change(2, old, "<pb/>\n</div>\n<div>\n<head><lb/>Stormy night</head>\n<p>").unwrap();
    }
}

#[test]
fn every_revision_stays_a_document_wherever_its_page_moves() {
    for (from, to) in [(4, 3), (2, 1), (1, 4), (4, 1), (3, 2)] {
        let room = Room::with_sample();
        (1..=4).for_each(|page| room.misread(page));
        room.move_page(from, to);
        room.assert_history_is_sound();
        room.library.retag(LEAD, "b").unwrap();
        (1..=4).for_each(|page| room.mark(LEAD, page, Status::Checked));
        assert!(matches!(room.library.train(LEAD), Ok(_) | Err(Error::Conflict(_))));
    }
}

#[test]
fn a_revision_from_before_a_move_is_restored_in_the_new_place() {
    for (from, to) in [(4, 3), (2, 1), (1, 4), (4, 1), (3, 2)] {
        let (room, untouched) = (Room::with_sample(), Room::with_sample());
        for page in 1..=4 {
            room.misread(page);
            let zone = room
                .page(page)
                .split("<zone ")
                .nth(1)
                .unwrap()
                .split('>')
                .next()
                .unwrap()
                .to_owned();
            room.change(page, &zone, &format!("n=\"redrawn\" {zone}")).unwrap();
        }
        [&room, &untouched].into_iter().for_each(|room| room.move_page(from, to));
        (1..=4).for_each(|page| _ = room.restore_page(page, 1));
        assert_eq!(room.book(), untouched.book(), "{from} to {to}");
    }
}

#[test]
fn moves_are_taken_back_in_turn_and_keep_the_corrections_made_since() {
    let room = Room::with_sample();
    let book = room.book();
    room.move_page(2, 1);
    room.move_page(4, 2);
    room.change(1, "lottery", "raffle").unwrap();
    room.move_page(2, 4);
    room.move_page(1, 2);
    assert_eq!(room.book(), book.replacen("lottery", "raffle", 1));
}

#[test]
fn a_change_from_before_a_move_is_rolled_back_after_it() {
    let (room, untouched) = (Room::with_sample(), Room::with_sample());
    let job = room.replace_words("the", "thee");
    [&room, &untouched].into_iter().for_each(|room| room.move_page(1, 4));
    room.roll_back_job(job);
    assert_eq!(room.book(), untouched.book());
}

#[test]
fn check_finds_a_damaged_revision_and_training_goes_on_without_a_damaged_book() {
    let page = "<pb/><p>A man came in <orgName>Abermore</orgName> under sail.</p>";
    let room = Room::with(&page.repeat(4));
    room.add("c", &tei("C", "<pb/><p>one</p><pb/><p>spoilt</p>"));
    (1..=4).for_each(|page| room.mark(LEAD, page, Status::Checked));
    for (old, new) in [("spoilt", "second"), ("second", "third")] {
        let text = room.library.fragment(LEAD, "c", 2).unwrap().text.replace(old, new);
        room.library
            .save(LEAD, "c", 2, &Save { text: &text, etags: &["*"], ..Save::default() })
            .unwrap();
    }
    room.execute("UPDATE revisions SET text = REPLACE(text, 'spoilt', '<hi>')");
    assert_eq!(
        room.library.check(LEAD).unwrap().damage,
        ["the book c: revision 1 of page 2 cannot be read"]
    );
    assert!(matches!(room.library.revision(LEAD, "c", 2, 1), Err(Error::Conflict(_))));
    room.library.retag(LEAD, "c").unwrap();
    assert!(room.library.train(LEAD).unwrap().skipped.is_empty());

    room.execute("UPDATE revisions SET text = REPLACE(text, 'third', '<hi>')");
    let training = room.library.train(LEAD).unwrap();
    assert!(training.confirmed == 3 && training.to_string().contains("Left out c ("), "{training}");
}

#[test]
fn a_move_that_changes_no_markup_is_still_a_new_version_of_the_book() {
    let room = Room::with("<pb/><p>a</p><pb/><p>b</p><pb/><p>c</p><pb/><p>d</p>");
    room.move_page(3, 2);
    assert_eq!(room.library.history(LEAD, "b", 2).unwrap()[0].note, "Moved pages");
}

#[test]
fn a_quoted_text_is_part_of_its_page() {
    let quoting = "<pb/><p>a<quote><text><body><p>letter</p></body></text></quote>after</p>";
    let room = Room::with(&format!("{quoting}<pb/><p>b</p><pb/><p>c</p>"));
    room.change(1, "after", "later").unwrap();
    room.move_page(1, 3);
    room.restore_page(3, 1);
    assert_eq!(room.book(), tei("A book", &format!("<pb/><p>b</p><pb/><p>c</p>{quoting}")));
}

#[test]
fn assignments_follow_their_pages() {
    let room = Room::with(&"<pb/><p>x</p>".repeat(6));
    for (name, ranges) in [("ada", &[[1, 3]][..]), ("ben", &[[4, 4], [5, 6]])] {
        room.user(name, Role::Editor);
        for range in ranges {
            room.library.assign(LEAD, "b", name, range.map(Some)).unwrap();
        }
    }
    let assigned = |name: &str| -> Vec<RangeInclusive<usize>> {
        let all = room.library.assignments(LEAD, "b").unwrap().into_iter();
        all.filter(|range| range.user == name).map(|range| range.first..=range.last).collect()
    };
    room.move_page(2, 6);
    assert_eq!([assigned("ada"), assigned("ben")], [[1..=2, 6..=6], [3..=3, 4..=5]]);
    room.move_page(6, 2);
    assert_eq!([assigned("ada"), assigned("ben")], [vec![1..=3], vec![4..=4, 5..=6]]);
}

#[test]
fn the_tei_names_a_new_image_and_a_restored_page_keeps_it() {
    for page in [1, 2] {
        let room = Room::with_sample();
        let boxes = || {
            room.library
                .words(LEAD, "b", page)
                .unwrap()
                .into_iter()
                .map(|word| word.rect)
                .collect::<Vec<_>>()
        };
        let book = room.book();
        room.enlarge_image(page, "new scan.png", 2);
        let (replaced, scaled) = (room.book(), boxes());
        assert_eq!(
            replaced,
            book.replace(&format!("url=\"page-{page}.png\""), "url=\"new%20scan.png\"")
        );
        assert_ne!(replaced, book);
        room.misread(page);
        room.restore_page(page, 1);
        assert!(room.book() == replaced && boxes() == scaled);
    }
}

#[test]
fn restoring_a_page_rejoins_the_paragraph_that_a_heading_parted() {
    let ways: [fn(&Room); 3] = [
        |room| assert_eq!(room.restore_page(2, 1).remark, None),
        |room| _ = room.put(2, &room.library.revision(LEAD, "b", 2, 1).unwrap()).unwrap(),
        |room| {
            let text = room.library.revision(LEAD, "b", 2, 1).unwrap();
            let save = Save { text: &text, etags: &["*"], restores: Some(1), ..Save::default() };
            room.library.save(LEAD, "b", 2, &save).unwrap();
        },
    ];
    for restore in ways {
        let room = Room::with(RUNNING_ON);
        let book = room.book();
        room.make_heading();
        let parted = room.book();
        restore(&room);
        assert_eq!(room.book(), book);
        room.restore_page(2, 2);
        assert_eq!(room.book(), parted);
        room.change(1, "dark", "<hi>black</hi>").unwrap();
        restore(&room);
        assert_eq!(room.book(), book.replace("dark", "<hi>black</hi>"));
        room.assert_history_is_sound();
    }
}

#[test]
fn restoring_takes_back_what_an_edit_did_to_either_neighbour() {
    let room = Room::with(RUNNING_ON);
    let book = room.book();
    room.change(1, "dark\n</p>", "dark\n</p><ab/>").unwrap();
    assert_eq!((room.restore_page(1, 1).remark, room.book()), (None, book.clone()));
    room.library.run_on(LEAD, "b", 3).unwrap();
    assert_eq!((room.restore_page(3, 1).remark, room.book()), (None, book));
}

#[test]
fn words_that_passed_to_a_neighbour_are_neither_doubled_nor_lost() {
    for page in [1, 2] {
        let room = Room::with(RUNNING_ON);
        let book = room.book();
        room.change(2, "<pb/>\n<lb/>Stormy night", "\n<lb/>Stormy night<pb/>").unwrap();
        let shifted = room.book();
        room.restore_page(page, 1);
        assert_eq!(room.book(), book);
        room.restore_page(page, 2);
        assert_eq!(room.book(), shifted);
    }
    let room = Room::with(RUNNING_ON);
    room.change(2, "<pb/>\n<lb/>Stormy night", "\n<lb/>Stormy night<pb/>").unwrap();
    room.change(1, "Stormy", "Stony").unwrap();
    let refusal = room.library.restore_page(LEAD, "b", 2, 1, &["*"]).unwrap_err();
    assert!(refusal.to_string().contains("between this page and page 1"), "{refusal}");
}

#[test]
fn a_page_that_cannot_be_joined_as_it_was_says_so() {
    let room = Room::with(RUNNING_ON);
    room.change(1, "dark", "black").unwrap();
    room.make_heading();
    let parted = room.book();
    let saved = room.restore_page(1, 1);
    assert!(saved.changed && saved.remark.is_some());
    assert_eq!(room.book(), parted.replace("black", "dark"));
    assert!(room.library.history(LEAD, "b", 1).unwrap()[0].note.contains("but for how it joins"));
}

#[test]
fn a_revision_that_would_add_an_error_is_refused() {
    let room = Room::with("<pb/><p xml:id='a'>one</p><pb/><p>two</p>");
    room.change(1, " xml:id='a'", "").unwrap();
    room.change(2, "<p>two", "<p xml:id='a'>two").unwrap();
    let (book, refusal) = (room.book(), room.library.restore_page(LEAD, "b", 1, 1, &["*"]));
    assert!(refusal.unwrap_err().to_string().contains("used elsewhere") && room.book() == book);
    assert!(matches!(room.library.restore_page(LEAD, "b", 2, 1, &["old"]), Err(Error::Stale)));
    for number in [0, 9, usize::MAX] {
        assert!(matches!(
            room.library.restore_page(LEAD, "b", 2, number, &["*"]),
            Err(Error::NotFound(_))
        ));
    }
}

#[test]
fn the_header_has_a_history_from_which_it_is_restored() {
    let room = Room::with("<pb/><p>one</p><pb/><p>two</p>");
    let book = room.book();
    room.change(2, "A book", "A tome").unwrap();
    let title = [("title".to_owned(), vec!["A volume".to_owned()])].into();
    room.library.set_record(LEAD, "b", &title, None).unwrap();
    room.change(2, "two", "three").unwrap();
    let history = room.library.header_history(LEAD, "b").unwrap();
    let titles: Vec<_> = history
        .iter()
        .flat_map(|revision| &revision.fields)
        .map(|field| field.after.concat())
        .collect();
    assert_eq!((history.len(), titles), (3, vec!["A volume".to_owned(), "A tome".into()]));
    assert!(room.library.header_revision(LEAD, "b", 2).unwrap().contains("A tome"));

    assert!(room.library.restore_header(LEAD, "b", 1).unwrap());
    assert_eq!(room.book(), book.replace("two", "three"));
    assert_eq!(room.library.book(LEAD, "b").unwrap().summary.title, "A book");
    assert!(!room.library.restore_header(LEAD, "b", 1).unwrap());
    assert!(room.library.restore_header(&room.user("vic", Role::Viewer), "b", 2).is_err());
}

#[test]
fn checking_a_checked_page_leaves_the_credit_with_whoever_checked_it() {
    let room = Room::with("<p>one</p>");
    let [ada, ben] = ["ada", "ben"].map(|name| room.user(name, Role::Editor));
    let credited = || {
        let editors = room.library.progress(LEAD, &Default::default()).unwrap().editors.into_iter();
        editors.filter(|editor| editor.checked_by > 0).map(|editor| editor.name).collect::<Vec<_>>()
    };
    room.mark(&ada, 1, Status::Checked);
    room.mark(&ben, 1, Status::Checked);
    assert_eq!(credited(), ["ada"]);
    room.mark(&ben, 1, Status::Begun);
    room.mark(&ben, 1, Status::Checked);
    assert_eq!(credited(), ["ben"]);
}

/// Edits at the edges of pages, moves, and restorations of any revision, in any order.
#[test]
fn promise_7_restoring_the_revision_before_an_edit_gives_back_the_book() {
    let body = "<div><pb/><head>One</head>\n<p>alpha\n<pb/>bravo</p>\n<p>charlie</p>\n<pb/><p>delta <hi>echo\n<pb/>foxtrot</hi></p>\n</div>\n\
        <div>\n<pb/><head>Two</head><p>golf\n<pb/>hotel</p></div>\n";
    let edits = [
        ("<p><pb/>", "<pb/><p>"),
        ("<p><pb/>", "<pb/></div><div><head>New</head><p>"),
        ("<hi><pb/>", "<pb/><hi>"),
        ("</p></div></body>", "</p><p>more</p></div></body>"),
        ("</p></div></body>", "</p><ab/></div></body>"),
        ("</p>", " word</p>"),
        ("<pb/><p>", "<pb/><p rend='x'>"),
    ];
    let (mut random, mut undone, mut moved, mut restored) = (fastrand::Rng::with_seed(7), 0, 0, 0);
    for _ in 0..12 {
        let room = Room::with(body);
        for _ in 0..30 {
            let (page, book) = (random.usize(1..=6), room.book());
            let (latest, text) = (room.revision_count(page), room.page(page));
            match random.u8(..6) {
                0 => {
                    let to = random.usize(1..=6);
                    if to != page && room.library.move_pages(LEAD, "b", page..=page, to).is_ok() {
                        room.move_page(to, page);
                        assert_eq!(room.book(), book, "{page} to {to} and back");
                        room.move_page(page, to);
                        moved += 1;
                    }
                }
                1 => match room.library.restore_page(
                    LEAD,
                    "b",
                    page,
                    random.usize(1..=latest),
                    &["*"],
                ) {
                    Ok(_) => restored += 1,
                    Err(error) => {
                        assert!(matches!(error, Error::Conflict(_)) && room.book() == book)
                    }
                },
                _ => {
                    let fitting: Vec<_> =
                        edits.iter().filter(|(old, _)| text.contains(old)).collect();
                    let (old, new) = random.choice(fitting).unwrap();
                    if room.change(page, old, new).is_ok() {
                        let edited = room.book();
                        assert_eq!(
                            room.restore_page(page, latest).remark,
                            None,
                            "{book}\n{edited}"
                        );
                        assert_eq!(room.book(), book, "after {new} on page {page}:\n{edited}");
                        room.change(page, old, new).unwrap();
                        undone += 1;
                    }
                }
            }
            let words = ["alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel"];
            assert!(
                words.iter().all(|word| room.book().matches(word).count() == 1),
                "{}",
                room.book()
            );
        }
        room.assert_history_is_sound();
        room.library.retag(LEAD, "b").unwrap();
    }
    assert!(undone > 120 && moved > 25 && restored > 35, "{undone} {moved} {restored}");
}
