//! Promise 4: encoding loses no recognised character and invents none, and is repeatable.

use ocr::Format;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{pages, typeset, write};

fn line() -> impl Strategy<Value = String> {
    let words = [
        "the",
        "har-",
        "bour",
        "well-known",
        "12",
        "13",
        "iv",
        "*",
        "salt*",
        "net.2",
        "2",
        "Done.",
        "THE",
        "YEAR",
        "CHAPTER",
        "I.",
        "B",
        "<!--",
        "&",
        "ſhip",
        "港",
        "שלום",
        "𝔄",
        "e\u{301}-",
    ];
    let text = prop::collection::vec(prop::sample::select(words.to_vec()), 0..9);
    let (indent, ends) = (prop::sample::select(vec![0, 0, 0, 2, 20, 40]), prop::bool::ANY);
    (prop::bool::weighted(0.2), indent, text, ends).prop_map(|(small, indent, text, full)| {
        match text.is_empty() {
            true => String::new(),
            false => [
                if small { "~" } else { "" },
                &" ".repeat(indent),
                &text.join(" "),
                if full { "|" } else { "" },
            ]
            .concat(),
        }
    })
}

fn sorted(text: impl Iterator<Item = char>) -> Vec<char> {
    let mut characters: Vec<_> = text.filter(|c| !c.is_whitespace()).collect();
    characters.sort_unstable();
    characters
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::with_cases(300) })]

    #[test]
    fn promise_4_every_character_is_written_once(typed in prop::collection::vec(prop::collection::vec(line(), 0..16), 1..5)) {
        let typed: Vec<_> = typed.iter().map(|lines| lines.join("\n")).collect();
        let source = typeset(&typed.iter().map(String::as_str).collect::<Vec<_>>());
        let written = write(pages(Format::Hocr, &source));
        let document = xml::Document::parse(&written.tei).unwrap();
        let text = document.root().find("text").unwrap();
        let hyphens = text.search("lb").filter(|lb| lb.attribute("rend") == Some("hyphen")).map(|_| '-');
        let given = sorted(typed.concat().chars().filter(|c| !"~|".contains(*c)));
        prop_assert_eq!(&sorted(text.text().chars().chain(hyphens)), &given);
        prop_assert_eq!(&sorted(written.words.iter().flatten().flat_map(|word| word.text.chars())), &given);
        prop_assert_eq!(text.search("pb").count(), typed.len());
        prop_assert_eq!(write(pages(Format::Hocr, &source)).tei, written.tei.clone());
    }
}
