use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use relaxng::{Cursor, Cuts, ElementOffer, Fault, Name, validate};
use xml::Document;

use crate::{BOOK, matcher};

fn names(offers: Vec<ElementOffer>) -> Vec<String> {
    let mut names: Vec<_> = offers.iter().map(|offer| offer.name.local.to_string()).collect();
    names.sort();
    names
}

#[test]
fn a_place_knows_what_may_be_done_there() {
    let text = "<book><title/><chapter kind='story'><para>Ann <name>Lee</name> left</para></chapter></book>";
    let (document, schema, cuts) = (Document::parse(text).unwrap(), matcher(BOOK), Cuts::default());
    let at = |before: &str| Cursor::at(&schema, &document, &cuts, text.find(before).unwrap());
    assert_eq!(names(at("<para").elements()), ["head", "list", "para"]);
    assert!(!at("<para").allows_text() && at("Ann").allows_text());
    assert_eq!(names(at("Ann").wrappers(text.find(" <name").unwrap())), ["name"]);
    assert_eq!(names(at("Ann").wrappers(text.find(" left").unwrap())), [""; 0]);
    assert_eq!(names(at("Lee").wrappers(text.find("</name").unwrap())), ["surname"]);
    assert_eq!(at("</chapter").elements()[0].documentation, "A paragraph.");

    let attributes = at("</book").attributes(&Name::new("", "chapter"));
    let [id, kind] = &attributes[..] else { panic!("{attributes:?}") };
    assert_eq!((id.required, kind.required, &*kind.documentation), (false, true, "What it is."));
    assert_eq!(kind.values.describe(), "\"story\" or \"verse\"");
    assert_eq!(kind.values.listed[0].documentation, "Told in order.");
}

/// Content models over the empty elements `a` to `d`.
fn model() -> impl Strategy<Value = String> {
    let leaf = "[a-d]".prop_map(|name| format!("element {name} {{ empty }}"));
    leaf.prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            (inner.clone(), "[?*+]").prop_map(|(a, sign)| format!("({a}){sign}")),
            (inner.clone(), "[,,|&]", inner).prop_map(|(a, sign, b)| format!("({a} {sign} {b})")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::with_cases(400) })]

    #[test]
    fn exactly_what_is_offered_is_accepted(model in model(), choices in prop::collection::vec(0..12_usize, 6)) {
        let schema = relaxng::Schema::parse("m.rnc", &format!("element r {{ {model} }}"));
        // An interleave may not have one name on both sides.
        prop_assume!(schema.is_ok());
        let (schema, cuts) = (relaxng::Matcher::new(schema.unwrap().into()), Cuts::default());
        let mut before = "<r>".to_owned();
        for choice in choices {
            let text = format!("{before}</r>");
            let document = Document::parse(&text).unwrap();
            let offered = names(Cursor::at(&schema, &document, &cuts, before.len()).elements());
            for name in ["a", "b", "c", "d"] {
                let text = format!("{before}<{name}/></r>");
                let found = validate(&schema, &Document::parse(&text).unwrap());
                let rejected = found.iter().any(|error| error.fault != Fault::Incomplete);
                prop_assert_eq!(offered.iter().any(|own| own == name), !rejected, "{}", text);
            }
            let Some(name) = offered.get(choice % offered.len().max(1)) else { break };
            before += &format!("<{name}/>");
        }
    }
}
