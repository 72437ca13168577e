//! James Clark's suites for RELAX NG and for the XML Schema datatypes.

use std::collections::HashMap;
use std::path::Path;

use relaxng::{Matcher, Schema, validate_text};
use xml::{Document, Node, Writer};

fn suite(name: &str) -> String {
    let folder = std::env::var("RUBRICA_CORPUS").unwrap();
    xml::decode(&std::fs::read(Path::new(&folder).join("relaxng").join(name)).unwrap())
        .unwrap()
        .text
}

/// Written afresh, since the suite's own entities are not declared in a piece of it.
fn copy(out: &mut Writer, node: Node<'_>) {
    if !node.is_element() {
        match node.is_text() {
            true => out.text(node.value()),
            false => out.raw(node.source()),
        };
    } else if node.is_expanded() {
        out.start(node.qualified_name().to_owned());
        node.children().for_each(|child| copy(out, child));
        out.end();
    } else {
        out.raw(&node.document().source()[node.start_tag()]);
        node.children().for_each(|child| copy(out, child));
        out.raw(&node.document().source()[node.inner().end..node.span().end]);
    }
}

fn content(holder: Node<'_>) -> String {
    let mut out = Writer::new();
    holder.elements().for_each(|child| copy(&mut out, child));
    out.finish()
}

fn resources(parent: Node<'_>, folder: &str, files: &mut HashMap<String, String>) {
    let path = |node: Node<'_>| format!("{folder}/{}", node.attribute("name").unwrap());
    files.extend(parent.all("resource").map(|file| (path(file), content(file))));
    parent.all("dir").for_each(|inner| resources(inner, &path(inner), files));
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn the_conformance_suite_passes() {
    let text = suite("spectest.xml");
    let document = Document::parse(&text).unwrap();
    assert_eq!(document.root().search("testCase").count(), 385);
    for case in document.root().search("testCase") {
        let holder = case.find("correct").or(case.find("incorrect")).unwrap();
        let mut files = HashMap::from([("in/schema.rng".to_owned(), content(holder))]);
        resources(case, "in", &mut files);
        let schema = Schema::load("in/schema.rng", &mut |name| {
            files.get(name).cloned().ok_or("missing".into())
        });
        assert_eq!(schema.is_ok(), holder.name() == "correct", "{}: {schema:?}", holder.position());
        let Ok(schema) = schema else { continue };
        let matcher = Matcher::new(schema.into());
        for item in case.all("valid").chain(case.all("invalid")) {
            let found = validate_text(&matcher, &content(item));
            assert_eq!(found.is_empty(), item.name() == "valid", "{}: {found:?}", item.position());
        }
    }
}

/// Starts `name` with the prefixes that are declared at `source`.
fn start_as<'w>(out: &'w mut Writer, name: &'static str, source: Node<'_>) -> &'w mut Writer {
    let tags: String =
        source.ancestors().map(|node| &node.document().source()[node.start_tag()]).collect();
    let prefixes: std::collections::BTreeSet<_> =
        tags.split("xmlns:").skip(1).filter_map(|rest| rest.split('=').next()).collect();
    out.start(name);
    for prefix in prefixes {
        out.optional(&format!("xmlns:{prefix}"), source.resolve_prefix(prefix));
    }
    out
}

/// Whether `value` matches `datatype` with `facet`; the facet `value` asks for equality.
fn matches(datatype: &str, facet: Option<(&str, &str, Node<'_>)>, value: Node<'_>) -> Option<bool> {
    let mut out = Writer::new();
    out.start("element")
        .attribute("xmlns", "http://relaxng.org/ns/structure/1.0")
        .attribute("name", "v");
    out.attribute("datatypeLibrary", "http://www.w3.org/2001/XMLSchema-datatypes");
    match facet {
        Some(("value", text, node)) => {
            start_as(&mut out, "value", node).attribute("type", datatype).text(text)
        }
        Some((name, text, _)) => out
            .start("data")
            .attribute("type", datatype)
            .start("param")
            .attribute("name", name)
            .text(text),
        None => out.start("data").attribute("type", datatype),
    };
    let matcher = Matcher::new(Schema::parse("xsd.rng", &out.finish()).ok()?.into());
    let mut out = Writer::new();
    out.raw("<!DOCTYPE v [").raw(value.attribute("internalSubset").unwrap_or_default()).raw("]>");
    start_as(&mut out, "v", value).text(&value.text());
    Some(validate_text(&matcher, &out.finish()).is_empty())
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn the_datatype_suite_passes() {
    let text = suite("xsdtest.xml");
    let document = Document::parse(&text).unwrap();
    let (mut faults, mut checks) = (Vec::new(), 0);
    for datatype in document.root().all("datatype") {
        let name = datatype.attribute("name").unwrap();
        let mut check = |facet: Option<(&str, &str, Node<'_>)>, value: Node<'_>, expected| {
            checks += 1;
            if matches(name, facet, value) != Some(expected) {
                faults.push(format!(
                    "{}: {name} {:?} {:?} should be {expected}",
                    value.position(),
                    value.text(),
                    facet.map(|f| (f.0, f.1))
                ));
            }
        };
        for case in datatype.elements() {
            let values: Vec<_> = case.search("value").collect();
            match case.name() {
                "valid" | "invalid" => check(None, case, case.name() == "valid"),
                "length" => {
                    check(Some(("length", case.attribute("value").unwrap(), case)), case, true)
                }
                "equiv" => {
                    for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
                        check(Some(("value", &a.text(), a)), b, a.parent() == b.parent());
                    }
                }
                order => {
                    let ([a, b], less) = ([values[0], values[1]], order == "lessThan");
                    check(Some(("maxExclusive", &b.text(), b)), a, less);
                    check(Some(("minExclusive", &a.text(), a)), b, less);
                    check(Some(("maxExclusive", &a.text(), a)), b, false);
                }
            }
        }
    }
    assert!(checks > 1000 && faults.is_empty(), "{}", faults.join("\n"));
}
