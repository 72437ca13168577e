use library::{
    Actor, Error, Filter, Holder, ImageRequest, Right, Role, Search, Setting, Target, Time,
};
use tei::NameKind;

use crate::{LEAD, Room, VISITOR, tei};

impl Room {
    pub fn hits(&self, actor: &Actor, text: &str) -> usize {
        self.library
            .search(actor, &Search { text: text.into(), limit: 9, ..Search::default() })
            .unwrap()
            .total
    }

    pub fn set(&self, kind: Setting, text: &str) -> library::Result<Vec<String>> {
        self.library.receive_setting(
            LEAD,
            &Target::default(),
            kind,
            Some(("own.txt", &mut text.as_bytes())),
        )
    }
}

#[test]
fn readers_see_the_approved_text_while_corrections_go_on() {
    let room = Room::with("<pb/><p>An old word by <persName>Ann</persName></p><pb/><p>x</p>");
    let (library, editor) = (&room.library, room.user("ed", Role::Editor));
    assert!(matches!(library.advance(&editor, "b", "Reopen"), Err(Error::Forbidden(_))));
    library.advance(LEAD, "b", "Reopen").unwrap();
    room.change(1, "old word by <persName>Ann", "new word by <persName>Bea").unwrap();
    let seen = |actor| {
        let name =
            library.names(actor, None, NameKind::Person, "", 9).unwrap().names.remove(0).name.name;
        (
            library.tei(actor, "b").unwrap().0.contains("new"),
            room.hits(actor, "old"),
            room.hits(actor, "new"),
            name,
        )
    };
    assert_eq!(library.advance(&editor, "b", "Submit").unwrap(), "submitted");
    assert_eq!(
        [seen(VISITOR), seen(&editor)],
        [(false, 1, 0, "Ann".into()), (true, 0, 1, "Bea".into())]
    );
    library.advance(LEAD, "b", "Approve").unwrap();
    assert_eq!(seen(VISITOR), seen(&editor));
}

#[test]
fn a_workflow_is_data_and_can_refuse_an_invalid_book() {
    let room = Room::with("<p>by Mr. Tarrant<odd/></p>");
    let workflow = "[[state]]\nname = 'raw'\n[[state]]\nname = 'fine'\n[[transition]]\nname = 'Go'\nfrom = ['raw']\nto = 'fine'\nrole = 'editor'\nactions = ['validate', 'retag']";
    let error =
        room.set(Setting::Workflow, &workflow.replace("to = 'fine'", "to = 'gone'")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "own.txt: the transition \"Go\" names \"gone\", which is no state"
    );
    room.set(Setting::Workflow, workflow).unwrap();
    assert!(
        room.library.advance(LEAD, "b", "Go").unwrap_err().to_string().contains("page 1: <odd>")
    );
    room.change(1, "<odd/>", "").unwrap();
    assert_eq!(room.library.advance(LEAD, "b", "Go").unwrap(), "fine");
    assert!(room.book().contains("<persName"));
}

#[test]
fn an_embargo_lifts_by_itself() {
    let room = Room::with("<p>secret</p>");
    let lifts = Time(Time::now().0 + 3);
    room.library.set_embargo(LEAD, &Target::book("b"), Some(lifts)).unwrap();
    let right = room.library.book(VISITOR, "b").unwrap().right;
    assert!(right == Right::List || Time::now() >= lifts);
    while Time::now() < lifts {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert_eq!(room.hits(VISITOR, "secret"), 1);
}

#[test]
fn a_book_keeps_the_embargo_of_a_collection_that_it_leaves() {
    let room = Room::with("<p>secret</p>");
    room.library.add_to_collection(LEAD, "b", "Sealed").unwrap();
    let sealed = Target { collection: Some("sealed".into()), ..Target::default() };
    room.library.set_embargo(LEAD, &sealed, Some(Time(Time::now().0 + Time::DAY))).unwrap();
    room.library.take_from_collection(LEAD, "b", "Sealed").unwrap();
    assert_eq!(room.hits(VISITOR, "secret"), 0);
    room.library.set_embargo(LEAD, &Target::book("b"), None).unwrap();
    assert_eq!(room.hits(VISITOR, "secret"), 1);
}

#[test]
fn a_master_can_be_kept_from_those_who_read_its_copy() {
    let room = Room::with_sample();
    let (library, guest) = (&room.library, room.user("guest", Role::Member));
    let cut = |actor| {
        library
            .cut_image(
                actor,
                "b",
                2,
                &ImageRequest {
                    region: "0,0,512,512",
                    size: "512,512",
                    rotation: "0",
                    file: "default.jpg",
                },
            )
            .unwrap()
    };
    let master = cut(VISITOR);
    room.set(Setting::ReadingSize, "400").unwrap();
    assert!(cut(VISITOR) != master && cut(&guest) != master && cut(LEAD) == master);
    let file = Target { file: Some("page-2.png".into()), ..Target::book("b") };
    library.grant(LEAD, &file, &Holder::User("guest".into()), Some(Role::Viewer)).unwrap();
    assert!(cut(&guest) == master && cut(VISITOR) != master);
    assert_eq!([&guest, VISITOR].map(|actor| library.files(actor, "b").unwrap().len()), [1, 0]);
}

#[test]
fn the_header_follows_the_record_and_keeps_all_else() {
    let room = Room::with("<p>x</p>");
    let values = |all: &[(&str, &[&str])]| {
        all.iter()
            .map(|(key, own)| (key.to_string(), own.iter().map(|own| own.to_string()).collect()))
            .collect()
    };
    let set = |all: &[(&str, &[&str])]| room.library.set_record(LEAD, "b", &values(all), None);
    room.change(1, "<titleStmt>", "<titleStmt><!-- kept -->").unwrap();
    let all: &[(&str, &[&str])] = &[
        ("title", &["Sea & <Sky>"]),
        ("subtitle", &["A tale"]),
        ("author", &["Lee", "Roe"]),
        ("place", &["Tarn"]),
        ("publisher", &["Quoin"]),
        ("date", &["[1851?]"]),
        ("language", &["fr"]),
        ("subject", &["Ships"]),
        ("summary", &["Short."]),
        ("rights", &["Free."]),
    ];
    set(all).unwrap();
    assert_eq!(room.library.record(LEAD, "b").unwrap().values, values(all));
    let summary = room.library.book(VISITOR, "b").unwrap().summary;
    assert_eq!((&*summary.title, summary.year), ("Sea & <Sky>", Some(1851)));
    set(&[
        ("author", &["Roe"]),
        ("subject", &[]),
        ("language", &[]),
        ("summary", &[]),
        ("rights", &[]),
    ])
    .unwrap();
    let book = room.book();
    assert!(
        book.contains("<!-- kept -->") && !book.contains("Lee") && !book.contains("profileDesc"),
        "{book}"
    );
    assert!(room.library.revalidate(LEAD, "b").unwrap().is_empty());

    let error = set(&[("title", &[" "]), ("language", &["French"])]).unwrap_err().to_string();
    assert!(
        error.contains("Title is needed")
            && error.contains("\"French\" does not have the right form"),
        "{error}"
    );
    assert!(matches!(room.library.set_record(LEAD, "b", &values(&[]), Some(1)), Err(Error::Stale)));
    room.library
        .set_vocabulary(LEAD, "genres", Some(b"Prose\r\n\tTales\r\n\t\tSea\r\nVerse"))
        .unwrap();
    room.set(Setting::Template, "[[field]]\nkey = 'genre'\nlabel = 'Genre'\npath = 'profileDesc/textClass/keywords[scheme=#own]/term'\nvocabulary = 'genres'\nclosed = true").unwrap();
    assert_eq!(room.library.terms(LEAD, "genres", "se").unwrap()[0], "Prose -- Tales -- Sea");
    assert!(set(&[("genre", &["Sea"])]).is_err());
    set(&[("genre", &["Prose -- Tales"])]).unwrap();
    assert!(room.book().contains("<keywords scheme=\"#own\"><term>Prose -- Tales</term>"));
}

#[test]
fn a_page_moves_with_its_image_boxes_and_history() {
    let room = Room::with_sample();
    let library = &room.library;
    room.change(2, "lottery", "raffle").unwrap();
    let page = |number| {
        (
            library.image(LEAD, "b", number).unwrap().1,
            library
                .words(LEAD, "b", number)
                .unwrap()
                .into_iter()
                .map(|word| word.rect)
                .collect::<Vec<_>>(),
        )
    };
    let (before, book) = ([1, 2, 3, 4].map(page), room.book());
    library
        .move_pages(LEAD, "b", 3..=3, 2)
        .and_then(|()| library.move_pages(LEAD, "b", 2..=2, 3))
        .unwrap();
    assert_eq!(room.book(), book);
    library.move_pages(LEAD, "b", 2..=2, 3).unwrap();
    assert!([1, 3, 2, 4].map(page) == before);
    assert!(library.history(LEAD, "b", 3).unwrap().iter().any(|own| own.note.is_empty()));
    assert_eq!(
        library
            .search(LEAD, &Search { text: "raffle".into(), limit: 9, ..Search::default() })
            .unwrap()
            .hits[0]
            .page,
        3
    );
    library.reorder(LEAD, "b", &[4, 3, 2, 1]).unwrap();
    assert!([4, 2, 3, 1].map(page) == before);
    assert!(library.revalidate(LEAD, "b").unwrap().is_empty());
    assert!(library.reorder(LEAD, "b", &[1, 1, 2, 3]).is_err());
}

#[test]
fn word_boxes_are_scaled_to_a_new_image() {
    let room = Room::with_sample();
    let (library, mut png) = (&room.library, std::io::Cursor::new(Vec::new()));
    let (old, left) = (library.image(LEAD, "b", 2).unwrap().0, || {
        library.words(LEAD, "b", 2).unwrap()[9].rect.unwrap().left
    });
    let before = left();
    image::GrayImage::new(old.width * 2, old.height * 2)
        .write_to(&mut png, image::ImageFormat::Png)
        .unwrap();
    assert!(library.replace_image(LEAD, "b", 2, "cut.png", &mut &png.get_ref()[..90]).is_err());
    library.replace_image(LEAD, "b", 2, "new.png", &mut &png.get_ref()[..]).unwrap();
    assert_eq!((library.image(LEAD, "b", 2).unwrap().0.width, left()), (old.width * 2, before * 2));
}

#[test]
fn the_bin_keeps_a_book_whole_until_it_is_emptied() {
    let room = Room::with("<p>gone</p>");
    let (library, text) = (&room.library, room.book());
    library.advance(LEAD, "b", "Reopen").unwrap();
    let path = room.object(&library.files(LEAD, "b").unwrap()[0].checksum);
    assert!(path.exists());
    assert!(library.purge(LEAD, "b").is_err());
    library.put_in_bin(LEAD, "b").unwrap();
    assert_eq!((library.books(LEAD).unwrap().len(), room.hits(VISITOR, "gone")), (0, 0));
    library.take_from_bin(LEAD, "b").unwrap();
    assert_eq!((room.book(), room.hits(VISITOR, "gone")), (text, 1));
    library.put_in_bin(LEAD, "b").and_then(|()| library.purge(LEAD, "b")).unwrap();
    room.add("b", &tei("Another", "<p>fresh</p>"));
    assert_eq!(
        (path.exists(), room.hits(LEAD, "gone"), library.history(LEAD, "b", 1).unwrap().len()),
        (false, 0, 1)
    );
}

#[test]
fn progress_is_counted_and_is_safe_in_a_spreadsheet() {
    let room = Room::new();
    room.add(
        "b",
        &tei(
            "=1+1",
            "<pb/><p><persName resp='#rubrica'>A</persName></p><pb/><p>x<odd/></p><pb/><p>y</p>",
        ),
    );
    room.add("c", &tei("C", "<p>x</p>"));
    let ed = room.user("ed", Role::Member);
    room.library.assign(LEAD, "b", "ed", [Some(2), None]).unwrap();
    let save = library::Save {
        text: &room.page(3),
        etags: &["*"],
        status: Some(library::Status::Checked),
        ..Default::default()
    };
    room.library.save(&ed, "b", 3, &save).unwrap();
    let progress = room
        .library
        .progress(LEAD, &Filter { editor: Some("ED".into()), ..Filter::default() })
        .unwrap();
    let rows = |bytes: Vec<u8>| {
        String::from_utf8(bytes).unwrap().lines().skip(1).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(
        rows(progress.books_as_csv().unwrap()),
        ["b,'=1+1,published,published,ed,3,1,1,1,0,"]
    );
    assert_eq!(rows(progress.editors_as_csv().unwrap()), ["ed,2,1,0,1,,1"]);
    assert_eq!(room.library.my_work(&ed).unwrap()[0].next, Some(2));
}
