use tagger::Tagger;
use tei::NameKind;

use crate::{check, read, tagger};

#[test]
fn every_format_gives_the_same_place() {
    let dump = "K1\tTarn Head\tTarn Head\t\t46.5\t-63.25\tP\tPPL\tCA\t\t09\t\t\t\t0\t\t\t\t\n"
        .replace("K1", "71");
    for (name, text) in [
        ("a.csv", "name,type,key,aliases,latitude,longitude\nTarn Head,place,71,,46.5,-63.25\n"),
        ("a.csv", "Our places\r\n\r\nKEY;Name;Lat;Long\r\n71;Tarn Head;46,5;-63,25\r\n;;;\r\n"),
        ("a.tsv", "\u{FEFF}name\tid\tcoordinates\nTarn Head\t71\t46.5 -63.25"),
        (
            "cgn.csv",
            "CGNDB ID,Geographical Name,Concise Code,Latitude,Longitude\n71,Tarn Head,CAPE,46.5,-63.25",
        ),
        ("CA.txt", &dump),
        (
            "a.xml",
            "<listPlace><place xml:id='x'><placeName>Tarn Head</placeName><idno type='key'>71</idno><location><geo>46.5 -63.25</geo></location></place></listPlace>",
        ),
    ] {
        let [listing] = &read(&[(name, text)]).unwrap().listings[..] else { panic!("{text}") };
        let (entry, point) = (&listing.entry, listing.entry.location.unwrap());
        let found =
            (entry.kind, &*entry.name, entry.key.as_deref(), point.latitude, point.longitude);
        assert_eq!(found, (NameKind::Place, "Tarn Head", Some("71"), 46.5, -63.25), "{text}");
    }
}

#[test]
fn the_longest_whole_words_win() {
    let tagger = tagger(
        "a.csv",
        "name,type,aliases\nTarn,place,\nTarn Head,place,Tarnhead\nTarn Head Rovers,org,\n",
    );
    check(
        &tagger,
        "So the [Tarn Head Rovers|org] left [Tarnhead|place] and [Tarn|place] with no tarnish.",
    );
}

#[test]
fn plain_lists_and_gate_lists_are_read() {
    check(&tagger("people.txt", "# ours\nOriel Quoin\n"), "[Oriel Quoin|person] came.");
    let gate = read(&[
        ("lists.def", "a.lst:location:city\nb.lst:title\n"),
        ("a.lst", "Quoin:size=small\n"),
        ("b.lst", "Harbourmaster\n"),
    ]);
    check(
        &Tagger::new(gate.unwrap()).unwrap(),
        "[Quoin|place] was the home of [Harbourmaster Tarrant|person].",
    );
}

#[test]
fn a_faulty_list_is_refused_with_its_line() {
    for (name, text, error) in [
        ("a.csv", "name,lat,lon\nA,1,2\nB,north,2\n", "a.csv:3: \"north 2\" is not a latitude"),
        ("a.csv", "x,y,z\n1,2,3\n", "a.csv:1: the table has no column headed \"name\""),
        ("a.csv", "name,type\n", "a.csv: the gazetteer holds no names"),
        ("lists.def", "a.lst:location\n", "lists.def:1: a.lst cannot be read"),
    ] {
        let found = read(&[(name, text)]).unwrap_err();
        assert!(found.starts_with(error), "{found}");
    }
}

#[test]
fn context_can_overrule_a_list_unless_the_entry_says_always_or_never() {
    let tagger =
        tagger("a.csv", "name,type,tag\nSouris,place,\nHope,org,always\nLiverpool,place,never\n");
    check(&tagger, "We met [Mr. Souris|person] on the road.");
    check(&tagger, "We saw [Souris|place] from the road.");
    check(&tagger, "[Hope|org] sailed from Liverpool.");
}

#[test]
fn a_list_works_in_any_script() {
    check(&tagger("a.csv", "name,type\nدمشق,place\n"), "سافر إلى [دمشق|place] أمس");
}
