use library::{Actor, Facet, Role, Search, Sieve};
use serde_json::json;

use super::body;
use crate::{LEAD, Room};

const WORKS: &str = "title,authors,doi
Tides of Fundy,\"Lee, Ann\",10.5555/tide
Fundy of tides,\"Sleeman, Bo\",10.5555/tide.2
Art of weirs,\"Côté, Zoé\",10.5555/w(1)
Martial parts,\"Roy, Jo\",
";

fn searched(room: &Room, search: &Search) -> Vec<String> {
    let books = room.library.matching_records(&Actor::Visitor, search).unwrap();
    let mut titles: Vec<_> = books.into_iter().map(|book| book.summary.title).collect();
    titles.sort();
    titles
}

#[test]
fn the_catalogue_and_the_sites_search_find_records_alike() {
    let room = Room::with_records(WORKS);
    for (text, titles) in [
        ("https://doi.org/10.5555/TIDE", &["Tides of Fundy"][..]),
        ("http://dx.doi.org/10.5555%2Ftide.2", &["Fundy of tides"]),
        ("doi: 10.5555/w(1)", &["Art of weirs"]),
        ("Sleeman doi:10.5555/tide.2", &["Fundy of tides"]),
        ("\"Tides of Fundy\"", &["Tides of Fundy"]),
        ("“Ann Lee”", &["Tides of Fundy"]),
        ("fundy tides", &["Fundy of tides", "Tides of Fundy"]),
        ("art", &["Art of weirs"]),
        ("lee", &["Tides of Fundy"]),
        ("mart*", &["Martial parts"]),
        ("cote OR roy", &["Art of weirs", "Martial parts"]),
        ("fundy -sleeman", &["Tides of Fundy"]),
        ("%", &[]),
    ] {
        let sieve = Sieve { q: Some(text.into()), ..Sieve::default() };
        assert_eq!(room.work_titles(&Actor::Visitor, &sieve), titles, "{text}");
        assert_eq!(
            searched(&room, &Search { text: text.into(), ..Search::default() }),
            titles,
            "{text}"
        );
    }
}

#[test]
fn a_search_of_a_collection_finds_its_records() {
    let room = Room::with_records(WORKS);
    room.library.add_to_collection(LEAD, "lee-tides-of-fundy", "Sea/Bays").unwrap();
    let filters = vec![(Facet::Collection, "sea".into())];
    let search = Search { text: "fundy".into(), filters, ..Search::default() };
    assert_eq!(searched(&room, &search), ["Tides of Fundy"]);
}

#[test]
fn an_export_can_be_kept_to_what_the_desk_lists() {
    let room = Room::with_records(WORKS);
    let ann = room.user("ann", Role::Creator);
    room.load_table(&ann, "title\nDykes\n", &Default::default()).unwrap();
    assert_eq!(room.work_titles(&ann, &body(json!({ "editable": true }))), ["Dykes"]);
    assert_eq!(room.work_titles(&ann, &Sieve::default()).len(), 5);
}
