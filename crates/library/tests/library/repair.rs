use library::{
    Actor, Job, Lane, Order, Role, Save, Selection, Substitution, Task, TaskState, Work,
};

use crate::{LEAD, Room, tei};

impl Room {
    fn order(&self, work: Work) -> Job {
        self.library.order(LEAD, &Order { books: None, work }).unwrap()
    }

    fn finish(&self, job: &Job) -> Vec<Task> {
        while self.library.work(Lane::Others).unwrap().is_some() {}
        self.library.tasks(LEAD, job.id).unwrap()
    }

    fn change_as(&self, actor: &Actor, old: &str, new: &str) {
        self.library
            .save(
                actor,
                "b",
                1,
                &Save { text: &self.page(1).replace(old, new), etags: &["*"], ..Save::default() },
            )
            .unwrap();
    }
}

fn replace(find: &str, replace: &str) -> Substitution {
    Substitution { find: find.into(), replace: replace.into(), ..Substitution::default() }
}

#[test]
fn a_replacement_keeps_boxes_and_is_rolled_back_as_one() {
    let room = Room::with_sample();
    room.add("c", &tei("C", "<p>the island, the isle</p>"));
    let boxes = || {
        room.library
            .words(LEAD, "b", 2)
            .unwrap()
            .into_iter()
            .map(|word| word.rect)
            .collect::<Vec<_>>()
    };
    let (book, before, bad) = (room.book(), boxes(), replace("island", "inland"));
    let finds = room.library.preview_replacement(LEAD, &[], &bad).unwrap();
    assert!(finds.books.len() == 2 && room.book() == book);
    let job = room.order(Work::Replace(bad));
    room.finish(&job);
    assert!(room.book().contains("inland") && boxes() == before);
    let later = room.library.fragment(LEAD, "c", 1).unwrap().text.replace("inland", "upland");
    room.library
        .save(LEAD, "c", 1, &Save { text: &later, etags: &["*"], ..Save::default() })
        .unwrap();

    let tasks = room.finish(
        &room.order(Work::RollBack(Selection { job: Some(job.id), ..Selection::default() })),
    );
    assert_eq!(tasks[0].remarks, ["Page 1: “upland” has been changed since, and was kept"]);
    assert!(room.book() == book && boxes() == before);
}

#[test]
fn a_book_that_would_become_invalid_fails_alone_and_can_be_retried() {
    let room = Room::with("<p><date when='1851-05'>May</date></p>");
    room.add("c", &tei("C", "<p><date when='1805'>then</date></p>"));
    let job = room.order(Work::Replace(Substitution {
        attribute: Some("when".into()),
        ..replace("05", "15")
    }));
    room.library.cancel(LEAD, job.id).unwrap();
    assert!(room.finish(&job).iter().all(|task| task.state == TaskState::Cancelled));
    room.library.retry(LEAD, job.id).unwrap();
    let tasks = room.finish(&job);
    assert_eq!(
        tasks.iter().map(|task| (&*task.book, task.state)).collect::<Vec<_>>(),
        [("b", TaskState::Failed), ("c", TaskState::Done)]
    );
    assert!(tasks[0].message.contains("1851-15") && room.book().contains("1851-05"), "{tasks:?}");
}

#[test]
fn an_editor_is_rolled_back_by_period_and_by_element() {
    let room = Room::with("<p>Ann of Tarn saw tbe sea and tbe sky</p>");
    let (ada, ben) = (room.user("ada", Role::Editor), room.user("ben", Role::Editor));
    room.change_as(
        &ben,
        "Ann of Tarn saw tbe",
        "<orgName>Ann</orgName> of <placeName>Tarn</placeName> saw a",
    );
    room.change_as(&ada, "tbe sky", "the sky");
    room.change_as(&ben, "sea", "<orgName>sea</orgName>");
    let bens = || Selection { editor: Some("Ben".into()), ..Selection::default() };
    assert!(
        room.library
            .preview_rollback(LEAD, &[], &Selection { until: Some("2001-01-01".into()), ..bens() })
            .unwrap()
            .is_empty()
    );
    room.finish(
        &room.order(Work::RollBack(Selection { element: Some("orgName".into()), ..bens() })),
    );
    assert!(
        room.book().contains("<p>Ann of <placeName>Tarn</placeName> saw a sea and the sky</p>"),
        "{}",
        room.book()
    );
    let tasks = room.finish(
        &room.order(Work::RollBack(Selection { since: Some("2001-01-01".into()), ..bens() })),
    );
    assert!(
        room.book().contains("<p>Ann of Tarn saw tbe sea and the sky</p>")
            && tasks[0].remarks.is_empty(),
        "{}",
        room.book()
    );
}
