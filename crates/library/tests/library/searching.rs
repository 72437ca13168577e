use library::{Actor, Facet, Highlight, Library, Search};
use tei::NameKind;

use crate::{LEAD, Room, tei};

const BODY: &str = "<pb/><p><persName>John Maſon</persName> sailed from the Île and reached the har\
    <pb break='no'/><fw>Running head</fw>bour at dawn. Tbe rnorning was ſtill.</p>\
    <pb/><p><persName>Mary Mason</persName> kept the harbour light at <placeName>Souris</placeName> on \
    <date when='1861-05-02'>2 May</date>, in ſtor-<lb/>my weather. 東京へ</p>";

fn pages(library: &Library, search: Search) -> Vec<usize> {
    let results = library.search(&Actor::Visitor, &Search { limit: 20, ..search }).unwrap();
    let mut pages: Vec<_> = results.hits.iter().map(|hit| hit.page).collect();
    assert_eq!(pages.len(), results.total);
    pages.sort_unstable();
    pages
}

fn find(library: &Library, text: &str) -> Vec<usize> {
    pages(library, Search { text: text.into(), ..Search::default() })
}

#[test]
fn queries() {
    let room = Room::with(BODY);
    let cases: [(&str, &[usize]); 18] = [
        ("MASON", &[1, 3]),
        ("ile", &[1]),
        ("harbour", &[1, 3]),
        ("running", &[]),
        ("stormy", &[3]),
        ("\"the harbour at dawn\"", &[1]),
        ("\"at dawn\"", &[2]),
        ("“harbour light", &[3]),
        ("\"light harbour\"", &[]),
        ("mason AND light", &[3]),
        ("mason -light", &[1]),
        ("NOT mason", &[2]),
        ("dawn OR (mason sailed)", &[1, 2]),
        ("harb*", &[1, 3]),
        ("\"the harb* light\"", &[3]),
        ("東京", &[3]),
        ("morning", &[]),
        (") title:* \\ [ ( OR", &[]),
    ];
    for (text, expected) in cases {
        assert_eq!(find(&room.library, text), expected, "{text}");
    }
    for text in ["morning", "\"the morning was\"", "dewn"] {
        assert_eq!(
            pages(&room.library, Search { text: text.into(), tolerant: true, ..Search::default() }),
            [2],
            "{text}"
        );
    }
    for text in ["(".repeat(50), "a ".repeat(50)] {
        assert!(room.library.search(LEAD, &Search { text, ..Search::default() }).is_err());
    }
}

#[test]
fn hits_are_marked_in_snippets_and_on_both_sides_of_a_page_break() {
    let room = Room::with(BODY);
    let search = Search {
        text: "\"the harbour\"".into(),
        book: Some("b".into()),
        limit: 1,
        ..Search::default()
    };
    let hit = &room.library.search(LEAD, &search).unwrap().hits[0];
    assert_eq!(&hit.snippet[hit.marks[0].clone()], "the harbour");
    let html = |page| {
        room.library
            .view(LEAD, "b", page, Highlight::Words { query: "harbour", tolerant: false })
            .unwrap()
            .html
    };
    assert!(html(1).contains("the <mark>har</mark>") && html(2).contains("<mark>bour</mark> at"));
}

#[test]
fn facets_count_and_narrow() {
    let room = Room::with(BODY);
    let other =
        tei("Other", "<p>A harbour.</p>").replace("</title>", "</title><author>Anon</author>");
    room.add("c", &other.replace("<sourceDesc><p/>", "<sourceDesc><bibl><date>1851</date></bibl>"));
    room.library.add_to_collection(LEAD, "b", "Sea/North").unwrap();
    let search = Search { text: "harbour".into(), facets: true, ..Search::default() };
    let facets = room.library.search(LEAD, &search).unwrap().facets;
    let shown: Vec<_> =
        facets.iter().map(|own| format!("{} {} {}", own.facet, own.label, own.pages)).collect();
    let expected = "collection Sea 2|collection North 2|author Anon 1|year 1851 1|person John Maſon 1|person Mary Mason 1|place Souris 1";
    assert_eq!(shown.join("|"), expected);
    for choice in facets {
        let filters = vec![(choice.facet, choice.value)];
        assert_eq!(pages(&room.library, Search { filters, ..search.clone() }).len(), choice.pages);
    }
    assert_eq!(
        pages(&room.library, Search { filters: vec![(Facet::Year, "1800-1850".into())], ..search }),
        [0; 0]
    );
}

#[test]
fn search_and_names_follow_a_save_at_once() {
    let room = Room::with(BODY);
    assert_eq!(find(&room.library, "harbour"), [1, 3]);
    room.change(2, "bour at", "vest at <persName>John Mason</persName>").unwrap();
    room.change(3, "<persName>Mary Mason</persName>", "She").unwrap();
    assert_eq!(
        (find(&room.library, "harbour"), find(&room.library, "harvest")),
        (vec![3], vec![1])
    );
    let people = room.library.names(LEAD, None, NameKind::Person, "", 10).unwrap().names;
    assert_eq!(
        people.iter().map(|own| (own.name.heading(), own.mentions)).collect::<Vec<_>>(),
        [("Maſon, John".into(), 2)]
    );
}

#[test]
fn a_name_is_followed_across_books_and_to_its_family() {
    let room = Room::with(BODY);
    let register = "</text><standOff><listPerson><person xml:id='jm'><persName>John Mason</persName></person></listPerson></standOff>";
    room.add(
        "c",
        &tei("Other", "<p>Old <persName ref='#jm'>Jack</persName> rowed.</p>")
            .replace("</text>", register),
    );
    let found = room.library.mentions(LEAD, "person-john-mason", None, 0, 10).unwrap();
    let pages: Vec<_> =
        found.pages.iter().map(|own| (&*own.book, &*own.snippets[0].text)).collect();
    assert_eq!(pages, [("b", "John Maſon"), ("c", "Jack")]);
    assert_eq!(found.family[0].name.name, "Mary Mason");
    assert_eq!(room.library.years(LEAD, None).unwrap(), [(1861, 1)]);
}

#[test]
fn an_index_that_is_lost_damaged_or_foreign_is_built_again() {
    let (room, other) = (Room::with(BODY), Room::with("<p>harbour</p>"));
    for room in [&room, &other] {
        assert!(!find(&room.library, "harbour").is_empty());
        room.library.release_index(std::time::Duration::ZERO).unwrap();
    }
    let index = room.library.folder().join("index");
    let lose = || std::fs::remove_dir_all(&index).unwrap();
    let damage = || std::fs::write(index.join("meta.json"), "{").unwrap();
    let swap = || {
        lose();
        std::fs::rename(other.library.folder().join("index"), &index).unwrap();
    };
    let rot = || {
        for path in index
            .read_dir()
            .unwrap()
            .map(|own| own.unwrap().path())
            .filter(|own| own.extension().is_some_and(|own| own == "idx"))
        {
            let mut bytes = std::fs::read(&path).unwrap();
            bytes[8..40].fill(0xFF);
            std::fs::write(path, bytes).unwrap();
        }
    };
    for harm in [&lose as &dyn Fn(), &damage, &rot, &swap] {
        harm();
        assert_eq!(find(&Library::open(room.place.clone()).unwrap(), "harbour"), [1, 3]);
    }
}

#[test]
fn a_name_that_books_spell_in_several_ways_is_listed_once() {
    let place = |id: &str, name: &str| {
        format!("<place xml:id='{id}'><placeName>{name}</placeName></place>")
    };
    let lisbon =
        |name: &str| format!("<placeName ref='https://example.org/lisbon'>{name}</placeName>");
    let room =
        Room::with(&format!("<p><placeName>West Indies</placeName> {}</p>", lisbon("Lisbon")));
    let body = format!(
        "<p><placeName ref='#a'>there</placeName> <placeName ref='#b'>here</placeName> <placeName>Madeira</placeName> {}</p>",
        lisbon("Olisipo")
    );
    let places = place("a", "West-Indies") + &place("b", "West. Indies");
    let register = format!("</text><standOff><listPlace>{places}</listPlace></standOff>");
    room.add("c", &tei("C", &body).replace("</text>", &register));
    // One name at a time, so that a second listing on a later page of the index shows too.
    let (mut listed, mut from) = (Vec::new(), Some(String::new()));
    while let Some(start) = from {
        let listing = room.library.names(LEAD, None, NameKind::Place, &start, 1).unwrap();
        listed.extend(
            listing.names.into_iter().map(|place| (place.name.name, place.mentions, place.books)),
        );
        from = listing.next;
    }
    assert_eq!(
        listed,
        [("Lisbon".into(), 2, 2), ("Madeira".into(), 1, 1), ("West Indies".into(), 3, 2)]
    );
}

#[test]
fn a_corrected_spelling_is_listed_even_where_it_gives_the_same_id() {
    let room = Room::with("<p><placeName>West-indies</placeName></p>");
    room.change(1, "West-indies", "West Indies").unwrap();
    assert_eq!(room.library.all_names(LEAD).unwrap()[0].name, "West Indies");
}

#[test]
fn dates_that_differ_in_a_sign_are_different_dates() {
    let values = [
        "when='0043'",
        "when='-0043'",
        "when='-0300'",
        "from='0043'",
        "to='0043'",
        "when='--12'",
        "when='---12'",
    ];
    let room = Room::with(&format!(
        "<p>{}</p>",
        values.map(|value| format!("<date {value}>then</date> ")).concat()
    ));
    let all = room.library.names(LEAD, None, NameKind::Date, "", 99).unwrap().names;
    assert_eq!(all.iter().map(|date| date.mentions).collect::<Vec<_>>(), [1; 7]);
    let dates = room.library.dates(LEAD, None, 0..=9999, 99).unwrap();
    let dates: Vec<_> = dates.iter().map(|date| &date.name.name).collect();
    assert_eq!(dates, ["-0300", "-0043", "0043", "0043/.."]);
    assert_eq!(room.library.years(LEAD, None).unwrap(), [(0, 2), (43, 2)]);
}

#[test]
fn every_contents_entry_opens_a_section_that_has_it() {
    // The first part is long enough to be cut, with a heading on every third page.
    let page = |number: usize| match number % 3 {
        0 => format!("</div><div><pb/><head>Heading {number}.</head><p>Text.</p>"),
        _ => "<pb/><p>Text.</p>".into(),
    };
    let long: String = (2..=100).map(page).collect();
    let parts: String = (2..=4)
        .map(|part| format!("<div><pb/><head>Part {part}.</head><p>Text.</p></div>"))
        .collect();
    let room = Room::with(&format!(
        "<div><pb/><head>Part 1.</head><div><head>Opening.</head>{long}</div></div>{parts}"
    ));
    let contents = room.library.contents(LEAD, "b").unwrap();
    assert_eq!((contents.len(), contents[contents.len() - 1].section), (38, 6));
    for chapter in contents {
        let section = room.library.section(LEAD, "b", chapter.section).unwrap();
        assert!(section.html.contains(&chapter.title), "{chapter:?}");
    }
}
