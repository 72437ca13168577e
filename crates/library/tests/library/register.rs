mod privacy;
mod undoing;
mod upgrading;

use library::{Actor, Name, RegisterFormat};
use tei::{Coordinates, Entry, NameKind};

use crate::{LEAD, Room, tei};

/// Two books that both name Ann Lee. One also spells her otherwise.
fn room() -> Room {
    let room = Room::with("<p><persName>Ann Lee</persName> of <placeName>Tarn</placeName></p>");
    room.add("c", &tei("C", "<p><persName>Ann Lee</persName>, <persName>Anne Leigh</persName>, <orgName>=Guild</orgName></p>"));
    room
}

/// The content of a `place`.
fn place(name: &str, details: &str) -> String {
    format!("<placeName>{name}</placeName>{details}")
}

/// A book that mentions each of `places` once.
fn book_with_places(places: &[String]) -> String {
    let (mut body, mut register) = (String::new(), String::new());
    for (number, place) in places.iter().enumerate() {
        body += &format!("<p><placeName ref='#p{number}'>there</placeName></p>");
        register += &format!("<place xml:id='p{number}'>{place}</place>");
    }
    let register = format!("</text><standOff><listPlace>{register}</listPlace></standOff>");
    tei("Places", &body).replace("</text>", &register)
}

fn people(room: &Room) -> Vec<(String, usize)> {
    let all = room.library.names(LEAD, None, NameKind::Person, "", 99).unwrap().names;
    all.into_iter().map(|own| (own.name.name, own.mentions)).collect()
}

fn id(room: &Room, name: &str) -> String {
    room.library.all_names(LEAD).unwrap().into_iter().find(|own| own.name == name).unwrap().id
}

#[test]
fn mentions_follow_a_merge_and_its_undoing_and_no_book_changes() {
    let room = room();
    let (before, text, [lee, leigh]) = (
        people(&room),
        room.library.tei(LEAD, "c").unwrap().0,
        ["Ann Lee", "Anne Leigh"].map(|name| id(&room, name)),
    );
    room.library.merge_names(LEAD, &leigh, &lee).unwrap();
    assert_eq!(people(&room), [("Ann Lee".into(), 3)]);
    assert_eq!(room.library.dossier(LEAD, &leigh).unwrap().name.variants, ["Anne Leigh"]);
    assert!(room.library.merge_names(LEAD, &lee, &leigh).is_err());
    assert!(room.library.merge_names(LEAD, &lee, &id(&room, "Tarn")).is_err());
    assert_eq!(room.library.tei(LEAD, "c").unwrap().0, text);
    room.library.unmerge_name(LEAD, &leigh).unwrap();
    assert_eq!(people(&room), before);
}

#[test]
fn a_namesake_is_parted_and_stays_so_when_its_page_is_saved() {
    let room = room();
    let (before, lee) = (people(&room), id(&room, "Ann Lee"));
    let other = room.library.separate_name(LEAD, &lee, "b").unwrap();
    room.change(1, " of ", " from ").unwrap();
    assert_eq!(people(&room).iter().filter(|own| **own == ("Ann Lee".into(), 1)).count(), 2);
    room.library.merge_names(LEAD, &other, &lee).unwrap();
    assert_eq!(people(&room), before);
}

#[test]
fn every_format_carries_the_register_whole_to_another_library() {
    let room = room();
    let entry = Entry {
        variants: vec!["Tarn, Old".into(), "-Tärn <&>".into()],
        note: Some("=1+1, \"the\" mere".into()),
        location: Coordinates::new(-46.5, -63.25),
        uri: Some("https://example.org/a".into()),
        also: vec!["https://example.org/b".into()],
        ..Entry::new(NameKind::Place, "Tarn Head")
    };
    room.library.describe_name(LEAD, &id(&room, "Tarn"), entry).unwrap();
    let details = |room: &Room| {
        let own = |Name { id, kind, name, variants, note, location, uri, also, .. }| {
            (id, kind, name, variants, note, location, uri, also)
        };
        room.library.all_names(LEAD).unwrap().into_iter().map(own).collect::<Vec<_>>()
    };
    let before = details(&room);
    for (format, file) in [
        (RegisterFormat::Csv, "a.csv"),
        (RegisterFormat::Tei, "a.xml"),
        (RegisterFormat::Mads, "a.mads"),
    ] {
        let text = room.library.export_names(LEAD, format, "").unwrap();
        assert!(!text.contains(",=") && !text.contains(",\"="), "{text}");
        for room in [&Room::new(), &room] {
            assert_eq!(room.library.import_names(LEAD, &room.write(file, &text)).unwrap().0, 4);
            assert_eq!(details(room), before, "{text}");
        }
    }
}

#[test]
fn a_visitor_gets_no_name_from_a_book_that_is_not_published() {
    let room = room();
    room.library.set_state(LEAD, "c", library::State::Draft).unwrap();
    let text = room.library.export_names(&Actor::Visitor, RegisterFormat::Csv, "").unwrap();
    assert!(text.contains("Ann Lee") && !text.contains("Leigh"), "{text}");
}

#[test]
fn the_mentions_in_a_work_go_with_its_author_to_a_namesake_and_back() {
    let room = room();
    let work = tei("D", "<p><persName>Ann Lee</persName></p>");
    room.add("d", &work.replace("</title>", "</title><author>Ann Lee</author>"));
    let lee = &id(&room, "Ann Lee");
    room.library.describe_name(LEAD, lee, Entry::new(NameKind::Person, "Ann Lee")).unwrap();
    let namesake = room.library.link_author(LEAD, lee, &library::Link::default()).unwrap();
    let listed = room.library.names(&Actor::Visitor, Some("d"), NameKind::Person, "", 9).unwrap();
    assert_eq!([&listed.names[0].name.id, &namesake], ["person-ann-lee-2"; 2]);
    assert_eq!(room.library.mentions(&Actor::Visitor, &namesake, None, 0, 9).unwrap().total, 1);
    room.library.merge_names(LEAD, &namesake, lee).unwrap();
    assert_eq!(room.library.author(&Actor::Visitor, lee).unwrap().works.len(), 1);
    assert_eq!(people(&room)[0], ("Ann Lee".into(), 3));
}
