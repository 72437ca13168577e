//! Promise 2: an edit changes only the bytes that it is about.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use editing::{Command, Page, Shape, Units};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{open, swatch};

/// What no edit of the words beside it may disturb.
const RELICS: [&str; 3] = [
    "<!-- a <b> -->",
    "<?keep  it?>",
    "<t:milestone xmlns:t='http://www.tei-c.org/ns/1.0'  unit = 'x' />",
];

fn paragraph() -> impl Strategy<Value = String> {
    let leaves = [
        "one",
        "two ",
        " ",
        "\r\n  ",
        "é𝔄",
        "بحر ",
        "&amp;",
        "&#233;",
        "&e;",
        "<![CDATA[<x>]]>",
        "<lb/>",
        "<lb facs='#l' break='no'/>",
        "<gap/>",
    ];
    let leaf = select([&leaves[..], &RELICS].concat()).prop_map(String::from);
    let tags = [
        "hi  rend='italic'",
        "persName resp='#rubrica'",
        "placeName",
        "surname",
        "note",
        "fw",
        "date\nwhen='1751'",
    ];
    let tree = leaf.prop_recursive(3, 20, 4, move |inner| {
        (select(tags.to_vec()), prop::collection::vec(inner, 1..4)).prop_map(|(tag, children)| {
            format!("<{tag}>{}</{} >", children.concat(), tag.split_whitespace().next().unwrap())
        })
    });
    prop::collection::vec(tree, 1..7).prop_map(|trees| trees.concat())
}

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1500)
    }
}

/// How often each kind of edit must have been accepted and have changed the page. An editor that
/// refused everything would otherwise keep the promise.
const MIN_ACCEPTED: usize = 15;

/// Every kind of edit, as it would be asked for at `range` of the view.
fn edits(page: &Page<'_>, range: &Range<usize>) -> Vec<(&'static str, Command)> {
    let element = page.focus(range).map_or(0, |node| node.span().start);
    let typed = |text: &str| Command::Type { range: range.clone(), text: text.into(), stay: false };
    vec![
        ("type", typed("x")),
        ("delete", typed("")),
        ("type markup", typed("<&>")),
        ("split", Command::Split),
        ("join", Command::Join),
        ("gap", Command::Gap),
        ("correct", Command::Correct),
        ("line break", Command::LineBreak),
        ("heading", Command::Make(Shape::Heading)),
        ("note", Command::Make(Shape::Note)),
        ("running head", Command::Make(Shape::RunningHead)),
        ("paragraph", Command::Make(Shape::Paragraph)),
        ("person", Command::Tag(swatch("Person"))),
        ("italic", Command::Tag(swatch("Italic"))),
        ("surname", Command::Tag(swatch("Surname"))),
        ("confirm", Command::Confirm(element)),
        ("retype", Command::Retype(element, swatch("Place"))),
        ("resize", Command::Resize { element, end: true, outward: true }),
    ]
}

/// Where an edit begins, how far it reaches, and its kind.
type Step = (Index, Index, Index);

/// Does `steps` on a page of two paragraphs, and counts in `accepted` those that changed it.
fn edit_page(
    texts: &[String; 2],
    steps: &[Step],
    accepted: &mut BTreeMap<&'static str, usize>,
) -> Result<(), TestCaseError> {
    let far = "<p  n = \"far\"\r\n>&#x41;&e;<![CDATA[&]]></p >";
    let [first, second] = texts;
    let body = format!(
        "<div><pb/><p>a <pb/>{first}</p>\n<p>{second}</p><p>stop</p>{far}<p>b<pb/></p></div>"
    );
    let (workshop, mut source) = open(&body, 2);
    let head = source[..source.find("<div>").unwrap()].to_owned();
    let relics = RELICS.map(|relic| source.matches(relic).count());
    for (from, length, kind) in steps {
        let choose = |page: &Page<'_>| {
            let text = &page.view.text;
            let places = (0..text.rfind("stop").unwrap()).filter(|&at| text.is_char_boundary(at));
            let places: Vec<_> = places.chain([0]).collect();
            let start = *from.get(&places);
            let ends: Vec<_> = places.into_iter().filter(|&at| at >= start).take(6).collect();
            let range = start..*length.get(&ends);
            (edits(page, &range), page.view.source(&range), page.document.root().text())
        };
        let (edits, select, before) = workshop.open(&source, choose).unwrap();
        for (name, _) in &edits {
            accepted.entry(name).or_default();
        }
        let (name, command) = kind.get(&edits);
        let Ok(outcome) = workshop.apply(&source, &select, command) else { continue };
        *accepted.entry(name).or_default() += usize::from(outcome.source != source);
        source = outcome.source;
        prop_assert!(source.starts_with(&head) && source.contains(far), "{source}");
        prop_assert_eq!(
            RELICS.map(|relic| source.matches(relic).count()),
            relics,
            "{:?} {}",
            command,
            source
        );
        let findings = workshop.checker.check_text(&source);
        prop_assert!(findings.iter().all(|finding| finding.inherited), "{source}");
        prop_assert!(source.get(outcome.select).is_some());
        if matches!(
            command,
            Command::Tag(_) | Command::Confirm(_) | Command::Retype(..) | Command::Resize { .. }
        ) {
            prop_assert_eq!(
                workshop.open(&source, |page| page.document.root().text()),
                Some(before)
            );
        }
    }
    Ok(())
}

#[test]
fn promise_2_an_edit_keeps_to_its_bytes() {
    let accepted = RefCell::default();
    let cases = ([paragraph(), paragraph()], prop::collection::vec(any::<Step>(), 1..5));
    TestRunner::new(config())
        .run(&cases, |(texts, steps)| edit_page(&texts, &steps, &mut accepted.borrow_mut()))
        .unwrap();
    let accepted = accepted.into_inner();
    println!("{accepted:?}");
    let fewest = accepted.values().min();
    assert!(fewest >= Some(&MIN_ACCEPTED), "too few edits were accepted: {accepted:?}");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_letter_typed_is_the_only_change_and_shows_at_the_caret(text in paragraph(), at: Index) {
        let (workshop, source) = open(&format!("<p>{text}</p>"), 1);
        let (shown, at, select) = workshop.open(&source, |page| {
            let places = (0..=page.view.text.len()).filter(|&at| page.view.text.is_char_boundary(at));
            // An entity cannot be entered.
            let places: Vec<_> = places.filter(|&at| page.view.position(page.view.source(&(at..at)).start) == at).collect();
            let at = *at.get(&places);
            (page.view.text.clone(), at, page.view.source(&(at..at)))
        }).unwrap();
        let outcome = workshop.apply(&source, &select, &Command::Type { range: at..at, text: "Z".into(), stay: false }).unwrap();
        prop_assert_eq!(outcome.source.replacen('Z', "", 1), source);
        let (now, caret) = workshop.open(&outcome.source, |page| (page.view.text.clone(), page.view.position(outcome.select.end))).unwrap();
        let letters = |text: &str| text.split_whitespace().collect::<String>();
        prop_assert_eq!([letters(&now[..caret]), letters(&now[caret..])], [letters(&shown[..at]) + "Z", letters(&shown[at..])]);
    }

    #[test]
    fn offsets_convert_both_ways(text in "[aé€𝔄]{0,8}") {
        let units = Units::of(&text);
        for (at, _) in text.char_indices().chain([(text.len(), ' ')]) {
            prop_assert_eq!(units.utf16(at).0, text[..at].encode_utf16().count());
            prop_assert_eq!(units.bytes(units.utf16(at)), at);
        }
    }
}
