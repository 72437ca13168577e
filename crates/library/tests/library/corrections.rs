//! What the machine read from words follows them when they are corrected.

use library::{Save, Search, Selection, Work};
use serde_json::json;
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
        ("1662", "l66z", "l66z 1"),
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

impl Room {
    #[track_caller]
    fn assert_has(&self, markup: &str) {
        assert!(self.book().contains(markup), "{markup} is not in {}", self.book());
    }
}

#[test]
fn a_value_follows_when_a_clash_brings_back_an_earlier_one() {
    // The second editor has corrected the words too, or has only confirmed the tag.
    for (words, value) in [(">1721<", "1721"), (">1722<", "1722")] {
        let room = Room::tagged(&["It began in 1720 with a company."]);
        let draft = room.page(1).replace(">1720<", words).replace(UNCHECKED, CONFIRMED);
        room.mend(1, &[(">1720<", ">1722<")]);
        room.put(1, &draft).unwrap();
        room.assert_has(&format!("when=\"{value}\"{CONFIRMED}"));
    }
}

#[test]
fn a_link_follows_when_a_clash_brings_back_an_earlier_one() {
    let room = Room::tagged(&["They sailed from Liverpool to Paris in a brig.", "No more."]);
    let draft = room.page(1).replace(">Paris<", ">London<");
    room.mend(1, &[(">Paris<", ">Lisbon<")]);
    room.put(1, &draft).unwrap();
    assert_eq!(room.index(NameKind::Place), ["Liverpool 1", "London 1"]);
}

#[test]
fn a_value_that_was_left_behind_follows_at_the_next_correction() {
    let room = Room::tagged(&["It began in 1720 with a company."]);
    room.mend(1, &[(">1720<", ">1721<"), (UNCHECKED, CONFIRMED)]);
    room.mend(1, &[("when=\"1721\"", "when=\"1720\"")]);
    assert_eq!(room.index(NameKind::Date), ["1720 1"]);
    room.mend(1, &[(">1721<", ">1725<")]);
    assert_eq!(room.index(NameKind::Date), ["1725 1"]);

    let room = Room::with("<p>In <date when='1720' resp='#rubrica'>1721</date> it began.</p>");
    room.mend(1, &[(">1721<", ">1725<")]);
    assert_eq!(room.index(NameKind::Date), ["1725 1"]);
}

#[test]
fn a_typed_value_is_not_taken_for_that_of_another_date() {
    let room = Room::tagged(&["It began in 1720 with a company, or in 1729 by the old style."]);
    room.mend(1, &[("when=\"1729\"", "when=\"1720\"")]);
    room.mend(1, &[(">1729<", ">1719<")]);
    assert_eq!(room.index(NameKind::Date), ["1720 2"]);
}

#[test]
fn a_date_that_could_not_be_read_gets_a_value_once_it_can() {
    let (garble, confirm) = ((">1720<", ">l7z0<"), (UNCHECKED, CONFIRMED));
    for saves in [&[&[garble, confirm][..]][..], &[&[garble]], &[&[confirm], &[garble]]] {
        let room = Room::tagged(&["It began in 1720 with a company."]);
        saves.iter().for_each(|changes| room.mend(1, changes));
        room.mend(1, &[(">l7z0<", ">1730<")]);
        assert_eq!(room.index(NameKind::Date), ["1730 1"]);
        room.assert_has("when=\"1730\"");
    }
}

#[test]
fn retagging_keeps_a_typed_value() {
    let (typed, correct) = (("when=\"1720\"", "when=\"1719-03\""), (">1720<", ">1721<"));
    for saves in [&[&[typed][..]][..], &[&[typed, correct]], &[&[typed], &[correct]]] {
        let room = Room::tagged(&["It began in 1720 with a company."]);
        for changes in saves {
            room.mend(1, changes);
            room.library.retag(LEAD, "b").unwrap();
            assert_eq!(room.index(NameKind::Date), ["1719-03 1"]);
        }
    }
}

#[test]
fn an_entry_comes_back_for_work_that_was_linked_to_it_before_it_went() {
    let room = Room::tagged(&[
        "They met Mr. John Tarrent there.",
        "And the captain spoke.",
        "Then came Mr. John Tarrant again.",
    ]);
    let link = "<persName ref=\"#pe-mr-john-tarrent\">the captain</persName>";
    room.assert_has("xml:id=\"pe-mr-john-tarrent\"");
    room.mend(1, &[(">Tarrent<", ">Tarrant<")]);
    room.mend(2, &[("the captain", link)]);
    room.assert_has("xml:id=\"pe-mr-john-tarrent\"");
    assert_eq!(room.index(NameKind::Person), ["Mr. John Tarrant 2", "Mr. John Tarrent 1"]);
}

#[test]
fn a_confirmed_link_outlasts_a_respelling() {
    let room = Room::with_sample();
    let confirm = (
        "key=\"6324729\" resp=\"#rubrica\" cert=\"high\"><settlement>Halifax",
        "key=\"6324729\" resp=\"editor:ada\"><settlement>Hallifax",
    );
    let book = room.book();
    room.mend(1, &[confirm]);
    assert_eq!(room.book(), book.replacen(confirm.0, confirm.1, 1));
}

#[test]
fn nobody_is_said_to_have_confirmed_a_place_that_they_did_not_see() {
    for (old, new) in [("Paris", "London"), ("Bolton", "Boston")] {
        let room = Room::tagged(&[&format!("They sailed from Liverpool to {old} in a brig.")]);
        room.assert_has(&format!("ref=\"#pl-{}\" key=", old.to_lowercase()));
        room.mend(1, &[(&format!(">{old}<"), &format!(">{new}<")), (UNCHECKED, CONFIRMED)]);
        let book = room.book();
        let tag = book.split(&format!("ref=\"#pl-{}\"", new.to_lowercase())).nth(1).expect(&book);
        assert!(tag.split('>').next().unwrap().contains(UNCHECKED), "{book}");
        assert_eq!(book.matches(CONFIRMED).count(), 1, "{book}");
    }
}

#[test]
fn rolling_back_tags_alone_leaves_what_followed_the_words() {
    let cases = [("date", ">1720<", ">1721<"), ("placeName", ">Paris<", ">London<")];
    for (element, old, new) in cases {
        let room = Room::with_sample();
        room.mend(1, &[(old, new)]);
        let corrected = room.book();
        let (editor, element) = (Some(LEAD.name().into()), Some(element.into()));
        let selection = Selection { editor, element, ..Selection::default() };
        let preview = room.library.preview_rollback(LEAD, &[], &selection).unwrap();
        assert_eq!(preview[0].parts, 0);
        room.run_job(Work::RollBack(selection));
        assert_eq!(room.book(), corrected);
    }
}

#[test]
fn rolling_back_tags_alone_takes_back_a_confirmation_of_corrected_words() {
    let room = Room::with("<p>In <date when=\"1720\" resp=\"#rubrica\">1720</date> it began.</p>");
    room.mend(1, &[(">1720<", ">1721<"), (UNCHECKED, CONFIRMED)]);
    let (editor, element) = (Some(LEAD.name().into()), Some("date".into()));
    room.run_job(Work::RollBack(Selection { editor, element, ..Selection::default() }));
    room.assert_has("<date when=\"1721\" resp=\"#rubrica\">1721</date>");
}

#[test]
fn an_unchecked_tag_goes_with_its_entry_when_its_words_are_no_name() {
    for first in ["They sailed from Liverpool", "In 1720 Mr. John Tarrant sailed"] {
        for (name, tagged) in [("Boston", ">Boston<"), ("1662", ">1662<")] {
            let room =
                Room::tagged(&[&format!("{first} and landed in haste that day."), "No more."]);
            let book = room.book();
            room.mend(1, &[("haste", name)]);
            room.mend(1, &[(tagged, ">haste<")]);
            assert_eq!(room.book(), book);
        }
    }
}

#[test]
fn an_entry_stays_for_its_other_mentions_when_a_tag_goes() {
    let room = Room::tagged(&["They sailed to Lisbon in a brig."; 2]);
    room.mend(1, &[(">Lisbon<", ">port<")]);
    room.assert_has("They sailed to port in a brig.");
    room.assert_has("xml:id=\"pl-lisbon\"");
}

#[test]
fn an_annotation_follows_the_entry_that_it_shows() {
    let annotated = || {
        let room = Room::with_sample();
        let drawing = json!({
            "page": 1, "layer": "Portraits", "shape": { "rectangle": [1, 1, 9, 9] },
            "subject": { "id": "pe-isaac-smith" }
        });
        room.library.annotate(LEAD, "b", None, serde_json::from_value(drawing).unwrap()).unwrap();
        room
    };
    let shown = |room: &Room| {
        room.library.annotations(LEAD, "b", None).unwrap().remove(0).subject.unwrap().name
    };
    let room = annotated();
    let index = room.index(NameKind::Person);
    room.mend(3, &[(">Smith<", ">Smythe<")]);
    assert_eq!(shown(&room), "Isaac Smythe");
    assert!(room.index(NameKind::Person).contains(&"Isaac Smythe 2".into()));
    room.restore_page(3, 1);
    assert_eq!(room.index(NameKind::Person), index);

    let room = annotated();
    room.mend(3, &[(">Isaac<", ">George<"), (">Smith<", ">Coles<")]);
    assert_eq!(shown(&room), "George Coles");
    assert!(room.index(NameKind::Person).iter().all(|name| !name.contains("Smith")));
}

#[test]
fn a_name_that_is_typed_over_gets_its_parts_again() {
    for typed in ["George Coles</forename>", "George Coles</forename><surname></surname>"] {
        let room = Room::tagged(&["It was Mr. Isaac Smith who designed it."]);
        room.mend(1, &[("Isaac</forename> <surname>Smith</surname>", typed)]);
        room.assert_has("<roleName>Mr.</roleName> <forename>George</forename> <surname>Coles</surname></persName>");
    }
}
