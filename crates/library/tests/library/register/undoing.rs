//! Each undo gives back the register that was, or is refused.

use library::{Actor, Error, Facet, Name, Search};
use tei::{Coordinates, Entry, NameKind};

use super::{book_with_places, place};
use crate::{LEAD, Room};

const TARN: &str = "place-tarn-54-3";
const MERE: &str = "place-mere-54-3";
const FELL: &str = "place-fell";

/// Tarn and Mere are in a book each, and agree in a spelling, their note and their coordinates.
fn room() -> Room {
    let shared =
        "<placeName>The Water</placeName><location><geo>54 -3</geo></location><note>a lake</note>";
    let room = Room::new();
    room.add("b", &book_with_places(&[place("Tarn", shared), place("Fell", "")]));
    room.add("c", &book_with_places(&[place("Mere", shared), place("Fell", "")]));
    room
}

#[derive(Debug, PartialEq)]
struct Snapshot {
    register: Vec<Name>,
    /// Each listed id, with its mentions by book.
    mentions: Vec<(String, Vec<(String, usize)>)>,
}

/// Also checks that each name of the register has a page.
fn snapshot(room: &Room) -> Snapshot {
    let register = room.library.all_names(LEAD).unwrap();
    let mentions = |name: &Name| {
        let books = room.library.mentions(LEAD, &name.id, None, 0, 9).unwrap().books;
        (name.id.clone(), books.into_iter().map(|(book, count)| (book.id, count)).collect())
    };
    Snapshot { mentions: register.iter().map(mentions).collect(), register }
}

fn shown(room: &Room, id: &str) -> Name {
    room.library.dossier(LEAD, id).unwrap().name
}

#[test]
fn the_survivor_keeps_the_details_that_equalled_the_others() {
    let room = room();
    let before = snapshot(&room);
    room.library.merge_names(LEAD, MERE, TARN).unwrap();
    assert_eq!(shown(&room, TARN).variants, ["The Water", "Mere"]);
    room.library.unmerge_name(LEAD, MERE).unwrap();
    assert_eq!(snapshot(&room), before);
}

#[test]
fn what_is_saved_between_a_merge_and_its_undoing_stays_and_no_more() {
    let room = room();
    room.library.merge_names(LEAD, TARN, FELL).unwrap();
    let mut entry = shown(&room, FELL).entry();
    assert_eq!(entry.variants, ["Tarn", "The Water"]);
    (entry.variants, entry.location) = (vec!["Tarn".into(), "High Fell".into()], None);
    room.library.describe_name(LEAD, FELL, entry).unwrap();
    let saved = shown(&room, FELL);
    assert_eq!(saved.variants, ["High Fell", "Tarn"]);
    assert_eq!((saved.note.as_deref(), saved.location), (Some("a lake"), None));
    room.library.unmerge_name(LEAD, TARN).unwrap();
    let left = shown(&room, FELL);
    assert_eq!((left.variants, left.note), (vec!["High Fell".into()], None));
    assert_eq!(shown(&room, TARN).location, Some([54.0, -3.0]));
}

#[test]
fn a_separation_that_parts_nothing_without_a_merge_is_undone_with_it() {
    for book in ["b", "c"] {
        let room = room();
        let before = snapshot(&room);
        room.library.merge_names(LEAD, MERE, TARN).unwrap();
        room.library.separate_name(LEAD, TARN, book).unwrap();
        assert_eq!(room.library.unmerge_name(LEAD, MERE).unwrap().separations, 1);
        assert_eq!(snapshot(&room), before);
    }
}

#[test]
fn an_undo_that_would_lose_a_namesakes_entry_is_refused() {
    let room = room();
    room.library.merge_names(LEAD, MERE, TARN).unwrap();
    let namesake = room.library.separate_name(LEAD, TARN, "c").unwrap();
    room.library.describe_name(LEAD, &namesake, Entry::new(NameKind::Place, "Low Tarn")).unwrap();
    let before = snapshot(&room);
    assert!(matches!(room.library.unmerge_name(LEAD, MERE), Err(Error::Conflict(_))));
    assert!(matches!(room.library.undo_separation(LEAD, &namesake), Err(Error::Conflict(_))));
    assert_eq!(snapshot(&room), before);
}

#[test]
fn undoing_the_merge_of_a_namesake_parts_it_again() {
    let room = room();
    let whole = snapshot(&room);
    let namesake = &room.library.separate_name(LEAD, FELL, "c").unwrap();
    let parted = snapshot(&room);
    for (from, into) in [(&**namesake, FELL), (FELL, namesake)] {
        room.library.merge_names(LEAD, from, into).unwrap();
        assert_eq!(snapshot(&room).register.len(), whole.register.len());
        room.library.unmerge_name(LEAD, from).unwrap();
        assert_eq!(snapshot(&room), parted);
    }
    assert_eq!(room.library.undo_separation(LEAD, namesake).unwrap(), FELL);
    assert_eq!(snapshot(&room), whole);
}

#[test]
fn a_merge_after_a_separation_brings_its_mentions_to_the_name_chosen() {
    let room = room();
    room.library.separate_name(LEAD, FELL, "c").unwrap();
    room.library.merge_names(LEAD, MERE, FELL).unwrap();
    assert_eq!(room.library.mentions(LEAD, FELL, None, 0, 9).unwrap().books.len(), 2);
}

#[test]
fn an_address_that_another_name_has_is_refused_and_one_that_is_taken_out_links_nothing() {
    let room = room();
    let address = || Some("https://example.org/water".to_owned());
    let entry = |name: &str, uri| Entry {
        uri,
        location: Coordinates::new(1.0, 2.0),
        ..Entry::new(NameKind::Place, name)
    };
    let with_address = [place("Pool", "<idno>https://example.org/pool</idno>")];
    room.add("d", &book_with_places(&with_address));
    room.library.describe_name(LEAD, TARN, entry("Tarn", address())).unwrap();
    let before = snapshot(&room);
    for (uri, holder) in
        [(address(), "Tarn"), (Some("http://www.example.org/pool/".into()), "Pool")]
    {
        let refusal = room.library.describe_name(LEAD, MERE, entry("Mere", uri)).unwrap_err();
        assert!(matches!(&refusal, Error::Conflict(cause) if cause.contains(holder)), "{refusal}");
    }
    assert_eq!(snapshot(&room), before);

    let file = room.write(
        "names.csv",
        format!("id,type,name,uri\n{MERE},place,Mere,https://example.org/pool\n"),
    );
    assert!(
        room.library
            .import_names(LEAD, &file)
            .unwrap()
            .1
            .concat()
            .contains("both have the address")
    );
    assert_eq!(snapshot(&room).mentions, before.mentions);

    room.add("e", &book_with_places(&[place("Lough", "<idno>https://example.org/water</idno>")]));
    assert_eq!(shown(&room, TARN).variants, ["Lough"]);
    room.library.describe_name(LEAD, TARN, entry("Tarn", None)).unwrap();
    assert_eq!(shown(&room, "place-example-org-water").name, "Lough");
}

#[test]
fn a_search_by_a_merged_id_finds_the_mentions_of_both() {
    let room = room();
    room.library.merge_names(LEAD, MERE, TARN).unwrap();
    let filters = vec![(Facet::Place, MERE.into())];
    let search = Search { filters, facets: true, limit: 9, ..Search::default() };
    let results = room.library.search(&Actor::Visitor, &search).unwrap();
    assert!(
        results.total == 2 && results.hits.iter().all(|hit| hit.marks.len() == 1),
        "{results:?}"
    );
    let places = results.facets.iter().filter(|choice| choice.facet == Facet::Place);
    assert_eq!(places.map(|choice| &choice.label).collect::<Vec<_>>(), ["Tarn", "Fell"]);
    let view = room.library.view(&Actor::Visitor, "c", 1, library::Highlight::Name(MERE)).unwrap();
    assert!(view.html.contains("<mark"), "{}", view.html);
}

enum Step {
    Merge(String),
    Separation(String),
}

impl Step {
    fn undo(&self, room: &Room) -> library::Result<()> {
        match self {
            Self::Merge(merged) => room.library.unmerge_name(LEAD, merged).map(drop),
            Self::Separation(namesake) => room.library.undo_separation(LEAD, namesake).map(drop),
        }
    }
}

#[test]
fn promise_7_merges_and_separations_are_undone_in_any_order() {
    let room = room();
    room.add("d", &book_with_places(&[place("Fell", ""), place("Beck", ""), place("Gill", "")]));
    let (original, mut random) = (snapshot(&room), fastrand::Rng::with_seed(7));
    let (mut undone, mut refused) = (0, 0);
    for round in 0..30 {
        let mut steps = Vec::new();
        while steps.len() < 6 {
            let before = snapshot(&room);
            let [(id, books), (other, _)] =
                [(); 2].map(|()| random.choice(&before.mentions).unwrap());
            let step = if id != other && random.bool() {
                Step::Merge(room.library.merge_names(LEAD, id, other).unwrap())
            } else {
                let (book, _) = random.choice(books).unwrap();
                Step::Separation(room.library.separate_name(LEAD, id, book).unwrap())
            };
            assert_ne!(snapshot(&room), before);
            steps.push((step, before));
        }
        let is_reversed = round % 3 == 0;
        while !steps.is_empty() {
            let place = if is_reversed { steps.len() - 1 } else { random.usize(..steps.len()) };
            let present = snapshot(&room);
            match steps[place].0.undo(&room) {
                Ok(()) => undone += 1,
                Err(Error::Conflict(_)) if !is_reversed => {
                    assert_eq!(snapshot(&room), present);
                    refused += 1;
                    continue;
                }
                // It went with a merge.
                Err(Error::NotFound(_))
                    if matches!(steps[place].0, Step::Separation(_)) && !is_reversed => {}
                Err(error) => panic!("round {round}: {error}"),
            }
            let (_, before) = steps.remove(place);
            assert!(!is_reversed || snapshot(&room) == before, "round {round}");
        }
        assert_eq!(snapshot(&room), original, "round {round}");
    }
    assert!(undone > 150 && refused > 0, "{undone} undone, {refused} refused");
}
