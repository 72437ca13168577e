//! `split`, `join`, `tag` and `export`

use crate::{Desk, assert_has};

const BOOK: &str = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader/><text><body>\r
<p><pb n='1'/>It was in Liver<pb n='2' break='no'/>pool, at the café, <pb n='3'/>in 1851.</p></body></text></TEI>";

#[test]
fn a_book_joins_in_the_encoding_that_it_had() {
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{BOOK}");
    for bytes in [
        format!("\u{FEFF}{BOOK}").into_bytes(),
        latin.chars().map(|c| c as u8).collect(),
        format!("\u{FEFF}{BOOK}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        let desk = Desk::new();
        desk.write("book.xml", &bytes).run("split book.xml --out pages").ok();
        assert_eq!(desk.run("join pages").ok().bytes, bytes);
    }
}

#[test]
fn an_edited_page_joins_and_a_damaged_or_missing_one_is_named() {
    let desk = Desk::new();
    desk.write("book.xml", BOOK).run("split book.xml --out pages").ok();
    let page = desk.read("pages/0002.xml");
    desk.write("pages/0002.xml", page.replace("café", "<hi>inn</hi>"));
    assert_eq!(desk.run("join pages").ok().out, BOOK.replace("café", "<hi>inn</hi>"));
    desk.run("split book.xml --out pages").fails(2, "0002.xml: it differs");
    desk.write("pages/0002.xml", page.replace("café", "<hi>inn"));
    desk.run("join pages").fails(2, "0002.xml:");
    std::fs::remove_file(desk.path("pages/0002.xml")).unwrap();
    desk.run("join pages").fails(2, "missing: 0002.xml");
}

#[test]
fn a_tagged_book_is_exported() {
    let desk = Desk::new();
    desk.write("book.xml", BOOK).run("tag book.xml --out tagged.xml").ok();
    assert_has(&desk.run("export tagged.xml --to kml").ok().out, &["<name>Liverpool</name>"]);
    assert_has(&desk.run("export book.xml --to kml").ok().err, &["no place with coordinates"]);
    desk.run("export book.xml --to text --out book.xml").fails(2, "would replace the TEI");
    desk.write("other.xml", "<html/>").run("tag other.xml").fails(2, "other.xml: this is not TEI");
}

#[test]
fn json_lines_count_code_points() {
    let desk = Desk::new();
    desk.write("a.jsonl", r#"{"id": "a", "text": "𝔄é\n\nIt was in Liverpool."}"#);
    let line: serde_json::Value =
        serde_json::from_str(&desk.run("tag a.jsonl --jsonl").ok().out).unwrap();
    let entity = &line["entities"][0];
    assert_eq!(
        format!("{} {} {} {}", line["id"], entity["start"], entity["end"], entity["type"]),
        r#""a" 14 23 "place""#
    );
    desk.write("a.jsonl", "{\"text\": \"\"}\n{").run("tag a.jsonl --jsonl").fails(2, "a.jsonl:2:");
}

#[test]
fn checked_tei_trains_a_model_and_scores_it() {
    let book = |ships: &[&str]| {
        let text: String = ships
            .iter()
            .map(|ship| format!("<p>A man came in <orgName>{ship}</orgName> under sail.</p>"))
            .collect();
        format!(
            "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader/><text><body>{text}</body></text></TEI>"
        )
    };
    let desk = Desk::new();
    desk.write(
        "taught.xml",
        book(&["Abermore", "Kelvane", "Orlith", "Brindel", "Marsoon", "Veldra"]),
    );
    desk.write("held.xml", book(&["Quenby", "Tarvale"])).write("bare.xml", book(&[]));
    let f1 = |options: &str| {
        let table = desk.run(&format!("evaluate held.xml {options}")).ok().out;
        table
            .lines()
            .find(|row| row.starts_with("all"))
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .to_owned()
    };
    desk.run("train taught.xml --out ships.model").ok();
    assert_eq!([f1(""), f1("--model ships.model")], ["0.0", "100.0"]);
    desk.run("train taught.xml --out held.xml").fails(2, "held.xml: this is not a model");
    desk.run("evaluate bare.xml").fails(2, "bare.xml: it has no names that someone has checked");
    desk.run("evaluate held.xml --model bare.xml").fails(2, "bare.xml: this is not a model");
}
