//! `rubrica validate`, and the validation in `encode`.

use crate::{Desk, assert_has};

/// A whole document with `body` on its second line.
pub fn book(body: &str) -> String {
    format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>T</title></titleStmt>\
        <publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader><text><body>\n{body}</body></text></TEI>"
    )
}

#[test]
fn the_default_schema_is_used_and_named() {
    let desk = Desk::new();
    desk.write("good.xml", book("<p><date when='--05-28'>28 May</date></p>"));
    desk.write("bad.xml", book("<p><persname>Ann</persname> <date when='3 Aug'/><msDesc/></p>"));
    let run = desk.run("validate good.xml").ok();
    assert!(run.out.is_empty() && !run.err.contains("tei_all"));
    assert_has(&run.err, &["good.xml", "the default schema is used"]);
    let run = desk.run("validate good.xml bad.xml").fails(1, "--schema tei_all.rng");
    assert_eq!(run.out.lines().count(), 3);
    assert_has(
        &run.out,
        &[
            "bad.xml:2:4: error: <persname> is not in the schema; did you mean <persName>?",
            "expected a date such as 1751, 1751-08 or 1751-08-03",
        ],
    );
}

#[test]
fn the_default_schema_takes_verse_drama_letters_and_corrections() {
    let body = "<div type='poem'><head>Song</head><lg><l>One<note place='foot'>A note.</note></l><pb/><l>Two</l></lg></div>\
        <div type='scene'><stage>A shore.</stage><sp><speaker>Pilot</speaker><p>Land!</p></sp></div>\
        <div type='letter'><opener><dateline>At sea</dateline><salute>Sir,</salute></opener>\
        <p><choice><sic>teh</sic><corr>the</corr></choice> <unclear>ship</unclear><gap reason='illegible'/></p>\
        <closer><signed>A.</signed></closer><postscript><p>Write.</p></postscript></div>";
    Desk::new().write("a.xml", book(body)).run("validate a.xml").ok();
}

#[test]
fn a_local_model_is_followed_and_can_extend_the_default() {
    let desk = Desk::new();
    desk.write("rules/rubrica.rnc", desk.run("schema").ok().out);
    desk.write("rules/my own.rnc", "default namespace = 'http://www.tei-c.org/ns/1.0'\ninclude 'rubrica.rnc'\nname |= element ship { phrases }");
    let with_model =
        |href: &str| format!("<?xml-model href='{href}'?>{}", book("<p><ship>Polly</ship></p>"));
    desk.write("books/a.xml", with_model("../rules/my%20own.rnc"))
        .write("books/b.xml", with_model("https://example.org/a.rng"));
    assert_eq!(desk.run("validate books/a.xml").ok().err, "");
    desk.run("validate books/b.xml").fails(1, "is not downloaded");
}

#[test]
fn what_cannot_be_read_is_status_two() {
    let desk = Desk::new();
    desk.write("bad.rnc", "start =\n missing")
        .write("a.xml", "<a>")
        .write("a.rnc", "element a { empty }");
    desk.run("validate --schema a.rnc").ok();
    desk.run("validate --schema bad.rnc").fails(2, "bad.rnc:2:2");
    assert_eq!(
        desk.run("validate --schema bad.rnc a.xml a.xml")
            .fails(2, "bad.rnc:2:2")
            .err
            .lines()
            .count(),
        1
    );
    desk.run("validate --schema a.rnc a.xml").fails(1, "a.xml:1:4: error: the file ends");
    desk.run("validate --schema a.rnc none.xml a.xml").fails(2, "none.xml").fails(2, "a.xml:1:4");
}

#[test]
fn an_external_entity_is_reported_and_not_read() {
    let desk = Desk::new();
    desk.write("secret.txt", "<wrong/>").write("a.rnc", "element a { text }");
    desk.write("a.xml", "<!DOCTYPE a [<!ENTITY s SYSTEM 'secret.txt'>]><a>&s;</a>");
    assert_has(
        &desk.run("validate --schema a.rnc a.xml").ok().out,
        &["warning: \"&s;\" stands for another file"],
    );
}

#[test]
fn schematron_rules_are_checked_on_request_and_json_lists_them() {
    let desk = Desk::new();
    desk.write("a.xml", "<span\nfrom='9' to='2'/>").write("a.rng", "<element name='span' xmlns='http://relaxng.org/ns/structure/1.0' \
        xmlns:s='http://purl.oclc.org/dsdl/schematron'><s:pattern><s:rule context='span'><s:assert test='@from &lt; @to'>It runs backwards.\
        </s:assert></s:rule></s:pattern><attribute name='from'/><attribute name='to'/></element>");
    desk.run("validate --schema a.rng a.xml").ok();
    let run =
        desk.run("validate --schema a.rng --schematron --format json a.xml").fails(1, "backwards");
    let expected = serde_json::json!([{"file": "a.xml", "schema": "a.rng", "valid": false, "findings": [
        {"line": 1, "column": 1, "severity": "error", "code": "schematron", "message": "It runs backwards."}
    ]}]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&run.out).unwrap(), expected);
}

#[test]
fn encode_keeps_an_invalid_book_and_says_so() {
    let desk = Desk::with_sample();
    desk.write("strict.rnc", tei::DEFAULT_SCHEMA.replace("element fw {", "element other {"));
    desk.run("encode island --out out --schema strict.rnc")
        .fails(1, "error: <fw> is not in the schema");
    assert_has(&desk.read("out/report.json"), &["<fw> is not in the schema"]);
    desk.run("encode --each island --out all").ok();
    desk.run("encode --each island --out all --schema strict.rnc").fails(1, "1 invalid");
    assert_has(&desk.read("all/batch.csv"), &["island,invalid"]);
}
