use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tagger::Tagger;
use tei::ReadingText;
use xml::Document;

fn book(body: &str) -> String {
    format!(
        "<!DOCTYPE TEI [<!ENTITY e 'Nova Scotia'>]><TEI xmlns='{}'><teiHeader/><text><body><p>It was {body}</p></body></text></TEI>",
        tei::NAMESPACE
    )
}

fn tag(source: &str) -> String {
    Tagger::default().tag(&Document::parse(source).unwrap())
}

#[test]
fn a_name_runs_across_a_page_break() {
    let tagged = tag(&book("in Liver<pb break='no'/><fw>London</fw><lb break='no'/>pool."));
    assert!(tagged.contains("<settlement>Liver<pb break='no'/><fw>London</fw><lb break='no'/>pool</settlement></placeName>."), "{tagged}");
    assert!(tagged.contains("<placeName ref=\"#pl-liverpool\" key=\"2644210\" resp=\"#rubrica\""));
    assert!(tagged.contains("<place xml:id=\"pl-liverpool\""));
}

#[test]
fn a_person_has_parts() {
    let parts = "><roleName>Capt.</roleName> <forename>James</forename> <surname>Kelly</surname></persName>";
    assert!(tag(&book("Capt. James Kelly")).contains(parts));
}

#[test]
fn tags_that_are_there_are_respected() {
    let source =
        book("in <name type='ship'>Nova Scotia</name> with <orgName>John Brown</orgName>.");
    assert_eq!(tag(&source), source);
}

fn content() -> impl Strategy<Value = String> {
    let leaves = vec![
        "Mr. ",
        "John ",
        "Brown",
        " ",
        "\r\n",
        "in ",
        "Nova ",
        "Scotia",
        "Lon",
        "don",
        "3 August ",
        "1751",
        " River",
        " Company",
        ". ",
        "&e;",
        "&amp;",
        "&#66;rown",
        "e\u{301}𝔄",
        "<lb/>",
        "<lb break='no'/>",
        "<pb/><fw>London</fw>",
        "<!-- c -->",
        "<gap/>",
        "<![CDATA[ Paris ]]>",
        "<choice><sic>Jhon</sic><corr>John</corr></choice>",
    ];
    let leaf = prop::sample::select(leaves).prop_map(String::from);
    let tree = leaf.prop_recursive(3, 12, 4, |inner| {
        let name = prop::sample::select(vec!["hi", "hi", "note", "persName", "q", "l"]);
        (name, prop::collection::vec(inner, 0..4))
            .prop_map(|(name, within)| format!("<{name}>{}</{name}>", within.concat()))
    });
    prop::collection::vec(tree, 0..24).prop_map(|trees| trees.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn promise_3_tagging_only_adds_tags_and_only_once(body in content()) {
        let source = book(&body);
        let tagged = tag(&source);
        let (before, after) = (Document::parse(&source).unwrap(), Document::parse(&tagged).unwrap());
        let text = |document: &Document<'_>| {
            (document.root().find("text").unwrap().text(), ReadingText::of(document).to_plain_text())
        };
        prop_assert_eq!(text(&before), text(&after));
        let mut rest = tagged.chars();
        prop_assert!(source.chars().all(|c| rest.any(|own| own == c)), "bytes were lost");
        prop_assert_eq!(tag(&tagged), tagged);
    }
}

#[test]
fn new_entries_join_the_register_that_is_there() {
    let tagged =
        tag(&tag(&book("in Liverpool.")).replace("It was", "Mr. Tarrant was in Nova Scotia and"));
    let counts = ["<standOff", "<listPlace", "<listPerson", "<place ", "xml:id=\"rubrica\""];
    assert_eq!(counts.map(|part| tagged.matches(part).count()), [1, 1, 1, 2, 1], "{tagged}");
}
