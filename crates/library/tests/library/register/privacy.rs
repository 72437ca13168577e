//! A merge tells nobody of a book that they may not read.

use library::{
    Actor, Error, Facet, Highlight, Holder, RegisterFormat, Role, Search, State, Target, Time,
    Wants,
};
use tei::NameKind;

use super::{book_with_places, place};
use crate::{LEAD, Room, VISITOR};

const TARN: &str = "place-tarn";
const SECRET: &str = "place-example-org-secret";

fn room() -> Room {
    let details = "<placeName>Secret Pool</placeName><location><geo>12 34</geo></location>\
        <idno>https://example.org/secret</idno><note>secret note</note>";
    let room = Room::new();
    room.add("c", &book_with_places(&[place("Secret Mere", details)]));
    room.add("b", &book_with_places(&[place("Tarn", "")]));
    room
}

/// All that `actor` can get to know of names.
fn seen_by(room: &Room, actor: &Actor) -> String {
    let library = &room.library;
    let search = |id: &str| {
        let filters = vec![(Facet::Place, id.into())];
        let search = Search { filters, facets: true, limit: 9, ..Search::default() };
        let results = library.search(actor, &search).unwrap();
        format!("{:?} {:?}", results.hits, results.facets)
    };
    let wants = Wants { names: true, ..Wants::default() };
    let page = |id| library.view(actor, "b", 1, Highlight::Name(id)).unwrap().html;
    let mentions =
        |id| library.mentions(actor, id, None, 0, 9).map(|found| (found.name, found.pages));
    let index = |book| library.names(actor, book, NameKind::Place, "", 9).unwrap();
    [
        format!("{:?}", [index(None), index(Some("b"))]),
        format!("{:?}", library.commonest(actor, None, NameKind::Place, true, 9).unwrap()),
        format!("{:?}", [TARN, SECRET].map(mentions)),
        [TARN, SECRET].map(search).concat(),
        [TARN, SECRET].map(page).concat(),
        library.export_names(actor, RegisterFormat::Csv, "").unwrap(),
        library
            .with_edition(actor, "b", &wants, |edition| Ok(format!("{:?}", edition.index)))
            .unwrap(),
    ]
    .join("\n")
}

#[test]
fn a_merge_in_either_direction_changes_nothing_for_those_who_cannot_read_the_other_book() {
    let room = room();
    let lister = room.user("lee", Role::Lister);
    let draft = || room.library.set_state(LEAD, "c", State::Draft).map(drop);
    let restrict = || room.library.set_state(LEAD, "c", State::Restricted).map(drop);
    let embargo = || {
        room.library.set_state(LEAD, "c", State::Published)?;
        room.library
            .set_embargo(LEAD, &Target::book("c"), Some(Time(Time::now().0 + Time::DAY)))
            .map(drop)
    };
    for hide in [&draft as &dyn Fn() -> _, &restrict, &embargo] {
        hide().unwrap();
        let seen = || [&Actor::Visitor, &lister].map(|actor| seen_by(&room, actor));
        let before = seen();
        for (from, into) in [(SECRET, TARN), (TARN, SECRET)] {
            room.library.merge_names(LEAD, from, into).unwrap();
            assert_eq!(seen(), before);
            let dossier = room.library.dossier(LEAD, into).unwrap();
            assert!(dossier.withheld.contains(&"Secret Mere".into()), "{dossier:?}");
            room.library.unmerge_name(LEAD, from).unwrap();
        }
    }
}

#[test]
fn saving_or_importing_a_merged_entry_publishes_only_what_was_added() {
    let room = room();
    room.library.set_state(LEAD, "c", State::Draft).unwrap();
    let before = seen_by(&room, &Actor::Visitor);
    room.library.merge_names(LEAD, SECRET, TARN).unwrap();
    let file = room.library.export_names(LEAD, RegisterFormat::Csv, "").unwrap();
    assert!(file.contains("secret note"), "{file}");
    room.library.import_names(LEAD, &room.write("names.csv", file)).unwrap();
    let mut entry = room.library.dossier(LEAD, TARN).unwrap().name.entry();
    room.library.describe_name(LEAD, TARN, entry.clone()).unwrap();
    assert_eq!(seen_by(&room, &Actor::Visitor), before);
    entry.variants.push("Tarn Head".into());
    room.library.describe_name(LEAD, TARN, entry).unwrap();
    assert_eq!(room.library.all_names(&Actor::Visitor).unwrap()[0].variants, ["Tarn Head"]);
}

#[test]
fn the_details_of_a_merged_name_come_and_go_with_its_book() {
    let room = room();
    room.library.merge_names(LEAD, SECRET, TARN).unwrap();
    let note = |actor: &Actor| room.library.mentions(actor, TARN, None, 0, 0).unwrap().name.note;
    assert_eq!(note(&Actor::Visitor).unwrap(), "secret note");
    room.library.set_state(LEAD, "c", State::Restricted).unwrap();
    assert_eq!(note(&Actor::Visitor), None);
    assert_eq!(note(&room.user("vi", Role::Viewer)).unwrap(), "secret note");
}

#[test]
fn a_drafts_note_on_a_public_name_is_not_published_by_a_merge_or_the_form() {
    let room = Room::new();
    room.add("c", &book_with_places(&[place("Tarn", "<note>secret note</note>")]));
    room.library.set_state(LEAD, "c", State::Draft).unwrap();
    room.add("b", &book_with_places(&[place("Tarn", ""), place("Fell", "")]));
    room.library.merge_names(LEAD, "place-fell", TARN).unwrap();
    let entry = room.library.dossier(LEAD, TARN).unwrap().name.entry();
    room.library.describe_name(LEAD, TARN, entry).unwrap();
    assert!(!seen_by(&room, &Actor::Visitor).contains("secret note"));
}

#[test]
fn a_namesake_is_spelt_as_the_readers_of_its_book_know_it() {
    let room = room();
    room.library.set_state(LEAD, "c", State::Draft).unwrap();
    room.library.merge_names(LEAD, TARN, SECRET).unwrap();
    assert_eq!(room.library.separate_name(LEAD, SECRET, "b").unwrap(), "place-tarn-2");
    assert_eq!(room.library.all_names(&Actor::Visitor).unwrap()[0].name, "Tarn");
}

#[test]
fn a_public_author_is_not_called_by_a_name_that_only_a_draft_has() {
    let room = Room::new();
    let body = "<p><persName>Ann Lee</persName></p>";
    room.add("b", &crate::tei("B", body).replace("</title>", "</title><author>Ann Lee</author>"));
    room.add("c", &crate::tei("C", "<p><persName>Nan Secret</persName></p>"));
    room.library.set_state(LEAD, "c", State::Draft).unwrap();
    let (library, [lee, secret]) = (&room.library, ["person-ann-lee", "person-nan-secret"]);
    let seen = || {
        let (author, item) =
            (library.author(VISITOR, lee).unwrap(), library.item(VISITOR, "b").unwrap());
        format!("{author:?} {item:?}").to_lowercase()
    };
    for [from, into] in [[secret, lee], [lee, secret]] {
        library.merge_names(LEAD, from, into).unwrap();
        assert!(!seen().contains("secret"), "{}", seen());
        assert!(matches!(library.author(VISITOR, secret), Err(Error::NotFound(_))));
        assert_eq!(library.item(LEAD, "b").unwrap().people, [into]);
        library.unmerge_name(LEAD, from).unwrap();
    }
    library.merge_names(LEAD, lee, secret).unwrap();
    library.set_state(LEAD, "c", State::Published).unwrap();
    assert_eq!(library.author(VISITOR, lee).unwrap().name.name, "Nan Secret");
}

#[test]
fn someone_who_corrects_one_book_is_offered_no_name_of_another_draft() {
    let room = room();
    room.library.set_state(LEAD, "c", State::Draft).unwrap();
    let entry = room.library.dossier(LEAD, SECRET).unwrap().name.entry();
    room.library.describe_name(LEAD, SECRET, entry).unwrap();
    room.library.merge_names(LEAD, SECRET, TARN).unwrap();
    let student = room.user("sam", Role::Member);
    room.library
        .grant(LEAD, &Target::book("b"), &Holder::User("sam".into()), Some(Role::Editor))
        .unwrap();
    let offers = |actor: &Actor| {
        let found =
            room.library.candidates(actor, "b", NameKind::Place, "Secret Mere", None).unwrap();
        let from_register = found.into_iter().filter(|offer| offer.origin.contains("register"));
        from_register.map(|offer| (offer.entry.name, offer.entry.variants)).collect::<Vec<_>>()
    };
    assert_eq!(offers(&student), []);
    // What is chosen is copied into the book.
    assert_eq!(offers(LEAD), [("Tarn".into(), Vec::new())]);
}

#[test]
fn a_name_that_only_unapproved_corrections_have_is_kept_from_readers() {
    let room = Room::with("<p><placeName>Tarn</placeName> lies high.</p>");
    room.library.advance(LEAD, "b", "Reopen").unwrap();
    room.change(1, "high", "by <placeName>Secret Mere</placeName>").unwrap();
    let before = seen_by(&room, &Actor::Visitor);
    room.library.merge_names(LEAD, TARN, "place-secret-mere").unwrap();
    assert_eq!(seen_by(&room, &Actor::Visitor), before);
    assert_eq!(room.library.separate_name(LEAD, TARN, "b").unwrap(), "place-tarn-2");
    assert!(!seen_by(&room, &Actor::Visitor).contains("Secret"));
}

#[test]
fn an_entry_does_not_publish_what_it_took_from_a_draft() {
    let room = Room::new();
    let library = &room.library;
    room.add("c", &book_with_places(&[place("Tarn", "<note>secret note</note>")]));
    library.set_state(LEAD, "c", State::Draft).unwrap();
    for spelling in ["Tarne", "Tairn"] {
        let mut entry = library.dossier(LEAD, TARN).unwrap().name.entry();
        entry.variants.push(spelling.into());
        library.describe_name(LEAD, TARN, entry).unwrap();
    }
    room.add("b", &book_with_places(&[place("Tarn", "")]));
    let seen = seen_by(&room, VISITOR);
    assert!(seen.contains("Tairn") && !seen.contains("secret note"), "{seen}");
    assert_eq!(library.dossier(LEAD, TARN).unwrap().withheld, ["secret note"]);
    library.set_state(LEAD, "c", State::Published).unwrap();
    assert!(seen_by(&room, VISITOR).contains("secret note"));
}

#[test]
fn an_author_gets_nothing_of_a_draft_by_a_link_or_the_staff_table() {
    let room = Room::new();
    let library = &room.library;
    let authors = "</title><author>Ann Lee</author><author>Bob Roy</author>";
    room.add("b", &crate::tei("B", "<p>words</p>").replace("</title>", authors));
    let people = ["Ann Secret Lee", "Bob Roy"].map(|name| {
        format!(
            "<person xml:id='{}'><persName>{name}</persName><note>secret note</note></person>",
            &name[..3]
        )
    });
    let register =
        format!("</text><standOff><listPerson>{}</listPerson></standOff>", people.concat());
    let body = "<p><persName ref='#Ann'>she</persName> and <persName ref='#Bob'>he</persName></p>";
    room.add("c", &crate::tei("C", body).replace("</text>", &register));
    library.set_state(LEAD, "c", State::Draft).unwrap();

    let link = library::Link { person: Some("person-ann-secret-lee".into()), ..Default::default() };
    library.link_author(LEAD, "person-ann-lee", &link).unwrap();
    library.import_staff(LEAD, b"name,department\nBob Roy,History").unwrap();
    let seen = || {
        let authors =
            ["person-ann-lee", "person-bob-roy"].map(|id| library.author(VISITOR, id).unwrap());
        format!("{authors:?}").to_lowercase()
    };
    assert!(seen().contains("history") && !seen().contains("secret"), "{}", seen());
    library.set_state(LEAD, "c", State::Published).unwrap();
    assert!(seen().contains("ann secret lee") && seen().contains("secret note"), "{}", seen());
}
