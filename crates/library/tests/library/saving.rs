use library::{Error, Save};
use relaxng::Matcher;

use crate::{LEAD, Room, tei};

const BODY: &str = "<div><pb n='1'/><head>One</head><p xml:id='first'>It was\n<!-- so --> a dark ni<pb n='2' break='no'/>ght.</p>\n\
    <p>Rain fell.</p>\n<pb n='3'/><p>It cleared.</p></div>\n<div><pb n='4'/><p>The end.</p></div>";

fn errors(book: &str) -> usize {
    relaxng::validate_text(&Matcher::new(tei::default_schema()), book).len()
}

#[test]
fn a_save_changes_its_own_bytes_and_is_a_revision() {
    let room = Room::with(BODY);
    let (before, third) = (room.book(), room.library.fragment(LEAD, "b", 3).unwrap().etag);
    assert!(!room.put(2, &room.page(2)).unwrap().changed);
    assert!(room.change(2, "Rain", "<hi>Snow</hi>").unwrap().changed);
    assert_eq!(room.book(), before.replace("Rain", "<hi>Snow</hi>"));
    assert_eq!(room.library.fragment(LEAD, "b", 3).unwrap().etag, third);

    let history = room.library.history(LEAD, "b", 2).unwrap();
    assert_eq!(
        history.iter().map(|own| (own.number, &*own.note)).collect::<Vec<_>>(),
        [(2, ""), (1, "Imported")]
    );
    room.put(2, &room.library.revision(LEAD, "b", 2, 1).unwrap()).unwrap();
    assert_eq!(room.book(), before);
}

#[test]
fn a_stale_save_is_refused() {
    let room = Room::with(BODY);
    let old = room.library.fragment(LEAD, "b", 2).unwrap();
    room.change(2, "Rain", "Snow").unwrap();
    let save = Save { text: &old.text, etags: &[&old.etag], ..Save::default() };
    assert!(matches!(room.library.save(LEAD, "b", 2, &save), Err(Error::Stale)));
}

#[test]
fn an_error_is_refused_at_its_place_even_if_only_the_book_shows_it() {
    let cases = [
        (2, "<p>Rain", "<p>Rain <ship/>", "<ship", "not"),
        (2, "Rain", "Rain & snow", "& snow", "&amp;"),
        (3, "<p>It cleared", "<head>Late</head><p>It cleared", "<head>Late", "not allowed"),
        (3, "<p>It", "<p xml:id='first'>It", "xml:id='first'", "elsewhere in the book"),
        (2, "fell.</p>", "fell.</p><div><p/></div>", "</div></body>", "goes on with <p>"),
        (2, "Rain", "Ra<pb/>in", "<pb/>", "page break cannot be added"),
        (3, "<pb n='3'/>", "", "<p>It cleared", "missing"),
        (2, "<p xml:id='first'>", "<p>", "<p><pb", "where they begin"),
        (1, " ni</p></div>", " ni</p></div><ab/>", "<ab/>", "runs on"),
    ];
    for (page, old, new, place, message) in cases {
        let room = Room::with(BODY);
        let (before, sent) = (room.book(), room.page(page).replacen(old, new, 1));
        let Err(Error::Invalid(flaws)) = room.change(page, old, new) else {
            panic!("{new} was not refused")
        };
        let line: String = sent
            .lines()
            .nth(flaws[0].line - 1)
            .unwrap()
            .chars()
            .skip(flaws[0].column - 1)
            .collect();
        assert!(
            line.starts_with(place) && flaws[0].message.contains(message),
            "{flaws:?} at {line}"
        );
        assert_eq!(room.book(), before);
    }
}

#[test]
fn errors_that_the_book_came_with_do_not_block_but_are_not_copied() {
    let room = Room::with(&BODY.replace("Rain", "<ship>Rain</ship>").replace("The end", "<ship/>"));
    room.change(2, "<ship>Rain</ship> fell", "Then <hi><ship>hail</ship></hi> fell").unwrap();
    let Err(Error::Invalid(flaws)) = room.change(2, "ght.", "ght<ship/>.") else { panic!() };
    assert_eq!(flaws.len(), 1);
    assert_eq!(
        room.page(2).lines().nth(flaws[0].line - 1).unwrap().find("ght."),
        Some(flaws[0].column - 4)
    );
    assert_eq!(
        room.library.pages(LEAD, "b").unwrap().iter().map(|page| page.errors).collect::<Vec<_>>(),
        [0, 1, 0, 1]
    );
}

#[test]
fn what_pages_share_is_kept_once() {
    let room = Room::with(BODY);
    room.change(3, "A book", "A new title").unwrap();
    assert!(room.page(1).contains("A new title") && room.page(4).contains("A new title"));
    assert_eq!(room.library.book(LEAD, "b").unwrap().summary.title, "A new title");
    room.change(1, "<div>", "<div n='i'>").unwrap();
    assert!(room.page(3).contains("<div n='i'><pb n='3'/>"));
    assert_eq!(room.book(), tei("A new title", &BODY.replacen("<div>", "<div n='i'>", 1)));
}

#[test]
fn a_paragraph_that_an_edit_takes_off_the_edge_of_a_page_ends_or_begins_there() {
    let cases = [
        (1, " ni</p>", " ni</p><ab/>", "ni</p><ab/><p><pb n='2' break='no'/>ght.</p>"),
        (
            2,
            "<p xml:id='first'><pb n='2' break='no'/>",
            "<pb n='2'/><p>",
            "ni</p><pb n='2'/><p>ght.</p>",
        ),
    ];
    for (page, old, new, expected) in cases {
        let room = Room::with(BODY);
        room.change(page, old, new).unwrap();
        assert_eq!(
            room.book(),
            tei("A book", &BODY.replace("ni<pb n='2' break='no'/>ght.</p>", expected))
        );
    }
}

#[test]
fn an_entity_that_only_one_fragment_declares_is_refused() {
    let room = Room::with(BODY);
    let text =
        format!("<!DOCTYPE TEI [<!ENTITY r 'Rain'>]>{}", room.page(2).replace("Rain", "&r;"));
    assert!(matches!(room.put(2, &text), Err(Error::Invalid(_))));
}

/// The verdict on each random edit is compared with that of validating the whole joined book.
#[test]
fn promise_5_a_save_adds_no_error_and_is_not_lost() {
    let pieces = [
        "word ",
        "<hi>x</hi>",
        "<p>x</p>",
        "</p><p>",
        "<head>x</head>",
        "<div><p/></div>",
        "</div><div><p/>",
        "<lb/>",
        "<trailer/>",
        "<note xml:id='n'/>",
        "<ship/>",
        "<l>x</l>",
        "<!--c-->",
        "",
    ];
    let (mut random, mut verdicts) = (fastrand::Rng::with_seed(5), [0, 0]);
    for _ in 0..12 {
        let room = Room::with(&format!(
            "{BODY}<div><p>a<note><p>b<pb n='5'/>c</p></note></p><pb n='6'/><trailer/></div>"
        ));
        for _ in 0..40 {
            let mut pages: Vec<_> = (1..=6).map(|page| room.page(page)).collect();
            let before = room.book();
            assert_eq!(tei::fragment::join(&pages).unwrap(), before);
            let page = random.usize(..6);
            let text = &mut pages[page];
            let places: Vec<_> = text
                .match_indices('<')
                .map(|(at, _)| at)
                .filter(|&at| at > text.find("<pb").unwrap())
                .collect();
            text.insert_str(random.choice(places).unwrap(), random.choice(pieces).unwrap());
            let (joined, saved) = (tei::fragment::join(&pages), room.put(page + 1, &pages[page]));
            // The library takes some edits at the end of a page that `join` does not.
            if joined.is_err() && saved.is_ok() {
                assert!(errors(&room.book()) == 0 && room.book().len() > before.len());
                continue;
            }
            let expected = joined.ok().filter(|book| errors(book) == 0);
            assert_eq!(saved.is_ok(), expected.is_some(), "{}\n{saved:?}", pages[page]);
            verdicts[usize::from(saved.is_ok())] += 1;
            assert_eq!(room.book(), expected.unwrap_or(before));
        }
    }
    assert!(verdicts[0] > 50 && verdicts[1] > 50, "{verdicts:?}");
}
