use crate::open;

/// What is offered after typing `typed` at the top of a page in the middle of a chapter.
fn offered(typed: &str) -> Vec<String> {
    let (workshop, source) = open("<div><pb/><p>a</p><pb/><p xml:id='here'>b</p></div>", 2);
    let at = source.find("<p xml:id").unwrap();
    let source = [&source[..at], typed, &source[at..]].concat();
    let found = workshop.complete(&source, at + typed.len(), &[("far".into(), String::new())]);
    found.unwrap_or_default().options.into_iter().map(|own| own.label).collect()
}

#[test]
fn completion_knows_the_schema_the_book_and_its_ids() {
    let cases: [(&str, &[&str], &[&str]); 6] = [
        ("<", &["p", "note"], &["head", "persName"]),
        ("<p>x <pe", &["persName"], &["div"]),
        ("<note n='1' pl", &["place", "xml:id"], &["n", "when"]),
        ("<lb break=\"", &["yes", "no"], &["#here"]),
        ("<note target='#here #", &["#here", "#far"], &["yes"]),
        ("<note> x", &[], &["p"]),
    ];
    for (typed, present, absent) in cases {
        let offered = offered(typed);
        let has = |label: &&str| offered.iter().any(|own| own == label);
        assert!(present.iter().all(has) && !absent.iter().any(has), "{typed}: {offered:?}");
    }
}

#[test]
fn a_form_has_the_schemas_words_and_the_errors() {
    let (workshop, source) = open("<p><date when='1751'>then</date></p>", 1);
    let source = source.replace("1751", "17x");
    let findings = workshop.checker.check_text(&source);
    let form = workshop
        .open(&source, |page| page.inspect(page.focus(&(1..1)).unwrap(), &findings))
        .unwrap();
    let when = form.fields.iter().find(|field| field.name == "when").unwrap();
    assert!(
        when.documentation.contains("standard form")
            && when.error.as_ref().unwrap().contains("17x"),
        "{when:?}"
    );
    assert_eq!((&*form.label, &*form.text), ("Date", "then"));
}
