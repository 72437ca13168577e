use std::sync::Arc;

use relaxng::{Matcher, Schema};

use crate::{BOOK, errors, matcher};

#[test]
fn a_faulty_schema_is_refused_with_its_place() {
    let deep = format!("element a {{ {}empty{} }}", "(".repeat(100_000), ")".repeat(100_000));
    let cases = [
        ("start = a\na = element a { b }", "s:2:17", "\"b\""),
        ("start = a\na = a", "s:2:", "a"),
        ("element a { xsd:colour }", "s:1:13", "colour"),
        ("element a { xsd:string { pattern = '[a' } }", "s:1:", "[a"),
        ("element a { attribute b { text }, attribute b { text } }", "s:1:", "b"),
        ("include 'http://localhost/a.rnc'", "s:1:", "http://localhost/a.rnc"),
        (&deep, "s:1:", "200"),
    ];
    for (text, place, cause) in cases {
        let error = Schema::parse("s", text).unwrap_err().to_string();
        assert!(error.starts_with(place) && error.contains(cause), "{error}");
    }
}

#[test]
fn the_two_syntaxes_include_each_other() {
    let mut read = |name: &str| {
        match name {
        "own/main.rng" => Ok("<grammar xmlns='http://relaxng.org/ns/structure/1.0'><include href='../book.rnc'/>\
            <define name='name' combine='choice'><element name='ship'><text/></element></define></grammar>".into()),
        "book.rnc" => Ok(BOOK.into()),
        _ => Err(format!("no {name}")),
    }
    };
    let schema = Matcher::new(Arc::new(Schema::load("own/main.rng", &mut read).unwrap()));
    let text =
        "<book><title/><chapter kind='story'><para><ship>Polly</ship></para></chapter></book>";
    assert_eq!(errors(&schema, text), [""; 0]);
    assert_eq!(errors(&matcher(BOOK), text).len(), 1);
}

#[test]
fn expressions_mean_what_xml_schema_says() {
    let cases = [
        ("^a$", "^a$", "a"),
        ("[a-z-[aeiou]]+", "xyz", "xa"),
        (r"\i\c*", "a-1", "1a"),
        (r"\p{IsGreek}+", "αβ", "ab"),
        (r"\w+", "é+", "a_b"),
        ("a|b", "b", "ab"),
        (r"\d{2,3}", "٣٤", "1"),
    ];
    for (pattern, good, bad) in cases {
        let schema = matcher(&format!("element a {{ xsd:string {{ pattern = '{pattern}' }} }}"));
        let counts = [good, bad].map(|value| errors(&schema, &format!("<a>{value}</a>")).len());
        assert_eq!(counts, [0, 1], "{pattern}");
    }
}

#[test]
fn a_compiled_schema_travels_as_bytes() {
    let mut bytes = Schema::parse("book.rnc", BOOK).unwrap().to_bytes();
    let received = Matcher::new(Arc::new(Schema::from_bytes(&bytes).unwrap()));
    let text = "<book><title/><chapter kind='x'><para><year>y</year></para></chapter></book>";
    assert_eq!(errors(&received, text).len(), 2);
    assert_eq!(errors(&received, text), errors(&matcher(BOOK), text));
    bytes[9] ^= 1;
    assert!(Schema::from_bytes(&bytes).is_none());
}
