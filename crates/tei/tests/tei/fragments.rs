use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tei::Pages;
use tei::fragment::{JoinError, Problem, Unbound, join, split};
use xml::Document;

use crate::book;

fn fragments(source: &str) -> Vec<String> {
    let document = Document::parse(source).unwrap();
    split(&document, &Pages::of(&document)).unwrap()
}

fn three_pages() -> (String, Vec<String>) {
    let surfaces: String = (1..=3).map(|n| format!("\n <surface xml:id='s{n}'/>")).collect();
    let source = book(
        "<div type='a'><pb facs='#s1'/><p>one <hi>tw<pb facs='#s2'/>o</hi></p></div>\n\
         <div> <pb facs='#s3'/><p>three</p></div>",
    )
    .replace("<text>", &format!("<facsimile>{surfaces}\n</facsimile><text>"))
    .replace("</text>", "</text><standOff/>");
    let pages = fragments(&source);
    (source, pages)
}

#[test]
fn each_page_has_the_header_its_surface_and_its_text() {
    let (_, pages) = three_pages();
    for (page, (surface, text)) in
        pages.iter().zip([("s1", "one tw"), ("s2", "o"), ("s3", "three")])
    {
        let document = Document::parse(page).unwrap();
        let root = document.root();
        let ids: Vec<_> = root.search("surface").filter_map(|s| s.attribute("xml:id")).collect();
        assert_eq!(ids, [surface]);
        assert_eq!(root.find("text").unwrap().collapsed_text(), text);
        assert_eq!(root.find("teiHeader").unwrap().text(), "A book");
        assert_eq!(root.search("div").count(), 1);
    }
    assert_eq!(pages.concat().matches("<standOff").count(), 1);
}

#[test]
fn edits_to_text_surface_and_header_join_back_in() {
    let edits = [
        (">o<", ">o, <name>2</name><"),
        ("'s2'/>", "'s2' n='2'/>"),
        ("A book", "The book"),
        ("A book", "Abook"),
    ];
    for (old, new) in edits {
        let (source, mut pages) = three_pages();
        pages[1] = pages[1].replace(old, new);
        assert_eq!(join(&pages).unwrap(), source.replace(old, new));
    }
}

#[test]
fn a_reformatted_page_joins() {
    let (source, mut pages) = three_pages();
    pages[1] =
        (pages[1].replace("<title>", "\n  <title >").replace("type='a'", "part=\"N\" type=\"a\""))
            .replace("<body>", "\n<body>\n")
            .replace("</body>", "</body>\n");
    assert_eq!(join(&pages).unwrap(), source);
}

#[test]
fn damage_is_reported_against_its_fragment() {
    let cases = [
        (1, "rubrica-page", "other", Problem::NoMarker),
        (1, "book=\"", "book=\"0", Problem::OtherBook),
        (1, "type='a'", "type='b'", Problem::Reopened),
        (1, "<body>", "<body>lost", Problem::Outside),
        (1, "</TEI>", "</TEI><!-- lost -->", Problem::Outside),
        (0, "</hi></p>", "</hi>lost</p>", Problem::RunsOn("hi".into())),
        (0, "rubrica-surfaces", "other", Problem::NoPlaceForSurface(2)),
        (2, "three", "a & b", Problem::Xml(xml::Fault::BareAmpersand)),
    ];
    for (index, old, new, expected) in cases {
        let (_, mut pages) = three_pages();
        pages[index] = pages[index].replace(old, new);
        let Err(JoinError::Damaged { fragment, problem, .. }) = join(&pages) else {
            panic!("{new}")
        };
        assert_eq!((fragment, problem), (index, expected));
    }
}

#[test]
fn missing_repeated_and_conflicting_pages_are_named() {
    let (_, mut pages) = three_pages();
    assert_eq!(join(&pages[..2]), Err(JoinError::Missing { pages: vec![3], of: 3 }));
    let twice = [&pages[0], &pages[1], &pages[1], &pages[2]];
    assert_eq!(join(&twice), Err(JoinError::Repeated { fragments: [1, 2], page: 2 }));
    pages[0] = pages[0].replace("A book", "One");
    pages[2] = pages[2].replace("A book", "Other");
    assert_eq!(join(&pages), Err(JoinError::HeaderConflict { fragments: [0, 2] }));
}

#[test]
fn one_of_two_paginations_is_followed() {
    let rivals =
        book("<pb ed='a'/><pb ed='b' facs='1'/>x<pb ed='a'/>y<pb ed='b' facs='2'/><pb ed='a'/>");
    assert_eq!(fragments(&rivals).len(), 2);
    let document = Document::parse(&rivals).unwrap();
    assert_eq!(Pages::of_edition(&document, "a").unwrap().count(), 3);
    assert_eq!(Pages::of_edition(&document, "c").unwrap_err(), ["a", "b"]);
    assert_eq!(fragments(&book("<pb ed='i'/>x<pb ed='i'/>y<pb ed='ii'/>z<pb ed='ii'/>")).len(), 4);
}

#[test]
fn size_grows_linearly_even_with_a_header_that_grows() {
    let total = |pages: usize| {
        let people = "<person><persName>Someone with a name</persName></person>".repeat(4 * pages);
        let source = book(&"<p><pb/>Some text.</p>".repeat(pages))
            .replace("</teiHeader>", &format!("<listPerson>{people}</listPerson></teiHeader>"));
        let fragments = fragments(&source);
        assert_eq!(join(&fragments).unwrap(), source);
        fragments.concat().len()
    };
    assert!(total(1200) < 4 * total(400));
}

fn content() -> impl Strategy<Value = String> {
    let leaves = [
        "<pb/>",
        "<pb n = '2' break=\"no\" ></pb>",
        "<pb ed='b'/>",
        "<pb facs='#s1'/>",
        "<pb facs='#s2'/>",
        "<pb facs='#z3'/>",
        "word",
        " ",
        "\r\n  ",
        "é𝔄",
        "&amp;",
        "&e;",
        "<!-- <pb/> -->",
        "<?pi x?>",
        "<![CDATA[<pb/>]]>",
        "<lb/>",
        "<t:pb xmlns:t='http://www.tei-c.org/ns/1.0'/>",
    ];
    let names =
        ["div", "p", "hi", "note", "l", "sp", "table", "row", "list", "item", "group", "text"];
    let leaf = prop::sample::select(leaves.to_vec()).prop_map(String::from);
    let tree = leaf.prop_recursive(5, 48, 5, move |inner| {
        (prop::sample::select(names.to_vec()), prop::collection::vec(inner, 0..5)).prop_map(
            |(name, children)| format!("<{name}  n='&lt;'>{}</{name} >", children.concat()),
        )
    });
    prop::collection::vec(tree, 0..6).prop_map(|trees| trees.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), cases: 600, failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn promise_1_join_undoes_split(body in content(), root in 0..4, order in Just(vec![1, 2, 3]).prop_shuffle()) {
        let surface = |n| format!("\n<surface xml:id='s{n}'><zone xml:id='z{n}'/></surface>");
        let facsimile = format!("<facsimile>{} </facsimile><text>", order.iter().map(surface).collect::<String>());
        let document = match root {
            0 => book(&body),
            1 => book(&body).replacen("<text>", &facsimile, 1),
            2 => format!("<TEI.2><teiHeader/><text>{body}</text></TEI.2>"),
            _ => format!("<body>{body}</body>"),
        };
        let source = format!("<?xml version='1.0'?>\r\n<!DOCTYPE x [<!ENTITY e 'a<pb/>b'>]>{document}<!--end-->");
        let mut pages = fragments(&source);
        pages.reverse();
        prop_assert_eq!(&join(&pages).unwrap(), &source);

        // The same holds of the leaves that a library keeps, and of the fragments made from them.
        let document = Document::parse(&source).unwrap();
        let (unbound, binding, edges) = Unbound::of(&document, &Pages::of(&document), "b").unwrap();
        prop_assert_eq!(&unbound.bind(), &source);
        pages.clear();
        for (page, own) in (1..).zip(unbound.leaves.iter().zip(&edges)) {
            let (text, seams) = binding.fragment(page, own, [&unbound.header, &unbound.register]).unwrap();
            let fragment = Document::parse(&text).unwrap();
            let placed = seams.place(&fragment).unwrap();
            prop_assert_eq!(&placed.leaf(&placed), own.0);
            pages.push(text);
        }
        prop_assert_eq!(join(&pages), Ok(source));
    }
}
