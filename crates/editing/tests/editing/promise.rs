//! Promise 2: an edit changes only the bytes that it is about.

use editing::{Command, Shape, Units};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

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

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::with_cases(1500) })]

    #[test]
    fn promise_2_an_edit_keeps_to_its_bytes(texts in [paragraph(), paragraph()], steps in prop::collection::vec(any::<(Index, Index, Index)>(), 1..5)) {
        let far = "<p  n = \"far\"\r\n>&#x41;&e;<![CDATA[&]]></p >";
        let (workshop, mut source) = open(&format!("<div><pb/><p>a <pb/>{}</p>\n<p>{}</p><p>stop</p>{far}<p>b<pb/></p></div>", texts[0], texts[1]), 2);
        let (head, relics) = (source[..source.find("<div>").unwrap()].to_owned(), RELICS.map(|relic| source.matches(relic).count()));
        for (from, length, kind) in steps {
            let (command, select, before) = workshop.open(&source, |page| {
                let text = &page.view.text;
                let places: Vec<_> = (0..text.rfind("stop").unwrap()).filter(|&at| text.is_char_boundary(at)).chain([0]).collect();
                let start = *from.get(&places);
                let range = start..*length.get(&places.iter().copied().filter(|&at| at >= start).take(6).collect::<Vec<_>>());
                let element = page.focus(&range).map_or(0, |node| node.span().start);
                let typed = |text: &str| Command::Type { range: range.clone(), text: text.into(), stay: false };
                let commands = [
                    typed("x"), typed(""), typed("<&>"), Command::Split, Command::Join, Command::Gap, Command::Correct, Command::LineBreak,
                    Command::Make(Shape::Heading), Command::Make(Shape::Note), Command::Make(Shape::RunningHead), Command::Make(Shape::Paragraph),
                    Command::Tag(swatch("Person")), Command::Tag(swatch("Italic")), Command::Tag(swatch("Surname")), Command::Confirm(element),
                    Command::Retype(element, swatch("Place")), Command::Resize { element, end: true, outward: true },
                ];
                (kind.get(&commands).clone(), page.view.source(&range), page.document.root().text())
            }).unwrap();
            let Ok(outcome) = workshop.apply(&source, &select, &command) else { continue };
            source = outcome.source;
            prop_assert!(source.starts_with(&head) && source.contains(far), "{source}");
            prop_assert_eq!(RELICS.map(|relic| source.matches(relic).count()), relics, "{:?} {}", command, source);
            prop_assert!(workshop.checker.check_text(&source).iter().all(|finding| finding.inherited), "{source}");
            prop_assert!(source.get(outcome.select).is_some());
            if matches!(command, Command::Tag(_) | Command::Confirm(_) | Command::Retype(..) | Command::Resize { .. }) {
                prop_assert_eq!(workshop.open(&source, |page| page.document.root().text()), Some(before));
            }
        }
    }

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
