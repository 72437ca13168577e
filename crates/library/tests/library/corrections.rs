//! What the machine read from words follows them when they are corrected.

use library::{Save, Search};
use tei::{Entry, NameKind};

use crate::{LEAD, Room, tei};

const UNCHECKED: &str = " resp=\"#rubrica\"";
const CONFIRMED: &str = " resp=\"editor:ada\"";

impl Room {
    /// A library whose book `b` has a page for each of `paragraphs`, tagged by the machine.
    fn tagged(paragraphs: &[&str]) -> Self {
        let room = Self::with(
            &paragraphs.iter().map(|text| format!("<pb/><p>{text}</p>")).collect::<String>(),
        );
        assert!(room.library.retag(LEAD, "b").unwrap());
        room
    }

    /// Saves `page` from the editor, with each first text made the second wherever it is in the body.
    #[track_caller]
    fn mend(&self, page: usize, changes: &[(&str, &str)]) {
        let text = self.page(page);
        let (body, rest) = text.split_once("</body>").unwrap();
        let body = changes.iter().fold(body.to_owned(), |body, (old, new)| {
            assert!(body.contains(old), "{old} is not in {body}");
            body.replace(old, new)
        });
        let text = format!("{body}</body>{rest}");
        let save = Save { text: &text, etags: &["*"], offers_tags: true, ..Save::default() };
        self.library.save(LEAD, "b", page, &save).unwrap();
    }

    /// The index: each name of `kind`, with how often it is mentioned.
    fn index(&self, kind: NameKind) -> Vec<String> {
        let names = self.library.names(LEAD, None, kind, "", 50).unwrap().names;
        names
            .into_iter()
            .map(|listed| format!("{} {}", listed.name.name, listed.mentions))
            .collect()
    }
}

#[test]
fn a_dates_value_follows_its_words_whenever_it_is_confirmed() {
    let (correct, confirm) = ((">1662<", ">1652<"), (UNCHECKED, CONFIRMED));
    for saves in
        [&[&[correct, confirm][..]][..], &[&[correct], &[confirm]], &[&[confirm], &[correct]]]
    {
        let room = Room::tagged(&["It was built in 1662 of stone."]);
        saves.iter().for_each(|changes| room.mend(1, changes));
        assert!(room.book().contains("when=\"1652\" resp=\"editor:ada\""), "{}", room.book());
        assert_eq!(room.index(NameKind::Date), ["1652 1"]);
    }
}

#[test]
fn a_date_gets_the_attributes_that_its_new_words_need() {
    let cases = [
        ("3 May 1662", "8 May 1662", "1662-05-08 1"),
        ("1662", "1662-65", "1662/1665 1"),
        ("1660s", "1661", "1661 1"),
        ("1662", "haste", "haste 1"),
    ];
    for (old, new, indexed) in cases {
        let room = Room::tagged(&[&format!("It was built in {old} of stone.")]);
        room.mend(1, &[(&format!(">{old}<"), &format!(">{new}<"))]);
        assert_eq!(room.index(NameKind::Date), [indexed]);
    }
}

#[test]
fn a_value_that_a_person_gave_stays() {
    let room = Room::tagged(&["It was built in 1662 of stone."]);
    room.mend(
        1,
        &[("when=\"1662\"", "when=\"1663\""), (">1662<", ">1652<"), (UNCHECKED, CONFIRMED)],
    );
    room.mend(1, &[(">1652<", ">1642<")]);
    assert_eq!(room.index(NameKind::Date), ["1663 1"]);
}

#[test]
fn a_date_that_began_on_the_page_before_follows_too() {
    let room = Room::tagged(&["It was built on 3 May <pb/>1662 of stone."]);
    room.mend(2, &[("1662<", "1652<")]);
    assert_eq!(room.index(NameKind::Date), ["1652-05-03 1"]);
}

#[test]
fn a_misread_entry_takes_the_corrected_spelling() {
    for confirms in [&[][..], &[(UNCHECKED, CONFIRMED)]] {
        let room = Room::tagged(&["They met Mr. John Tarrent at the door.", "No more."]);
        let book = room.book();
        room.mend(1, &[&[(">Tarrent<", ">Tarrant<")], confirms].concat());
        assert_eq!(room.index(NameKind::Person), ["Mr. John Tarrant 1"]);
        assert!(!room.book().contains("Tarrent"), "{}", room.book());
        let search = Search { text: "Tarrent".into(), limit: 9, ..Search::default() };
        assert!(room.library.search(LEAD, &search).unwrap().hits.is_empty());
        room.restore_page(1, 2);
        assert_eq!(room.book(), book);
    }
}

#[test]
fn a_corrected_name_joins_the_entry_that_has_its_spelling() {
    let room =
        Room::tagged(&["They met Mr. John Tarrent there.", "Then came Mr. John Tarrant again."]);
    let book = room.book();
    room.mend(1, &[(">Tarrent<", ">Tarrant<")]);
    assert_eq!(room.index(NameKind::Person), ["Mr. John Tarrant 2"]);
    assert!(!room.book().to_lowercase().contains("tarrent"), "{}", room.book());
    room.restore_page(1, 2);
    assert_eq!(room.book(), book);
}

#[test]
fn each_of_several_misreadings_leaves_the_entry_as_it_is_corrected() {
    let room = Room::tagged(&["They met Mr. John Tarrent there."; 2]);
    room.mend(1, &[(">Tarrent<", ">Tarrant<")]);
    assert_eq!(room.index(NameKind::Person), ["Mr. John Tarrant 1", "Mr. John Tarrent 1"]);
    room.mend(2, &[(">Tarrent<", ">Tarrant<")]);
    assert_eq!(room.index(NameKind::Person), ["Mr. John Tarrant 2"]);
    // The entry that this revision points to has left the register since.
    room.restore_page(1, 2);
    assert!(room.book().contains("<persName>Mr. John Tarrent</persName>"), "{}", room.book());
}

#[test]
fn an_unchecked_link_to_a_place_does_not_outlast_its_words() {
    let room = Room::tagged(&["They sailed from Liverpool to Lisbon in a brig."]);
    room.mend(1, &[(">Lisbon<", ">London<")]);
    assert_eq!(room.index(NameKind::Place), ["Liverpool 1", "London 1"]);
}

#[test]
fn entries_and_links_that_people_answer_for_stay() {
    let room = Room::tagged(&["They met Mr. John Tarrent at Lisbon."]);
    let id =
        room.library.names(LEAD, None, NameKind::Person, "", 1).unwrap().names[0].name.id.clone();
    room.library
        .describe_name(LEAD, &id, Entry::new(NameKind::Person, "Sir John Tarrent"))
        .unwrap();
    room.mend(1, &[(UNCHECKED, CONFIRMED)]);
    room.mend(1, &[(">Tarrent<", ">Tarrant<"), (">Lisbon<", ">Lisborne<")]);
    assert_eq!(room.index(NameKind::Person), ["Sir John Tarrent 1"]);
    assert_eq!(room.index(NameKind::Place), ["Lisbon 1"]);
}

#[test]
fn a_replacement_reaches_the_data_and_is_rolled_back_with_it() {
    let room = Room::tagged(&[
        "They met Mr. John Tarrent in 1662.",
        "Then Mr. Tarrent left.",
        "So did Mr. Peter Hume and Mr. Peter Hame.",
    ]);
    let book = room.book();
    let jobs = [("Tarrent", "Tarrant"), ("1662", "1652"), ("Hame", "Hume")]
        .map(|(old, new)| room.replace_words(old, new));
    assert_eq!(room.index(NameKind::Person), ["Mr. Peter Hume 2", "Mr. John Tarrant 2"]);
    assert_eq!(room.index(NameKind::Date), ["1652 1"]);
    jobs.into_iter().rev().for_each(|job| room.roll_back_job(job));
    assert_eq!(room.book(), book);
}

#[test]
fn mended_words_are_offered_tags_until_those_are_rejected() {
    let room = Room::tagged(&["They sailed from Liverpool to 1isbon in l662.", "No more."]);
    let book = room.book();
    room.mend(1, &[("1isbon", "Lisbon"), ("l662", "1662")]);
    assert_eq!(room.index(NameKind::Place), ["Lisbon 1", "Liverpool 1"]);
    let date = "<date when=\"1662\" resp=\"#rubrica\" cert=\"high\">1662</date>";
    room.mend(1, &[(date, "1662")]);
    room.mend(1, &[(" in 1662", " in 1662 and in 1662")]);
    room.library.retag(LEAD, "b").unwrap();
    assert_eq!(room.index(NameKind::Date), [""; 0]);
    room.restore_page(1, 2);
    assert_eq!(room.book(), book);
}

#[test]
fn nothing_is_offered_to_a_program_or_in_a_book_that_was_never_tagged() {
    let room = Room::tagged(&["They sailed from Liverpool in l662."]);
    let book = room.book();
    room.change(1, "l662", "1662").unwrap();
    assert_eq!(room.book(), book.replace("l662", "1662"));
    let room = Room::with("<p>It was in l662.</p>");
    room.mend(1, &[("l662", "1662")]);
    assert_eq!(room.book(), tei("A book", "<p>It was in 1662.</p>"));
}

#[test]
fn correcting_a_name_is_not_taken_for_rejecting_it() {
    let room = Room::tagged(&["They met Mr. John Tarrent there, and left."]);
    room.mend(1, &[(">Tarrent<", ">Tarrant<")]);
    room.mend(1, &[("there,", "there, and Mr. John Tarrent too,")]);
    assert!(room.index(NameKind::Person).contains(&"Mr. John Tarrent 1".into()), "{}", room.book());
}
