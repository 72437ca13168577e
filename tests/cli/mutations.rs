//! Rubrica and Jing must give the same verdict and the same line for the first error.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use xml::{Document, Node};

use crate::corpus::corpus;
use crate::generated::VALUES;
use crate::{Desk, files, jing, name};

/// For each file that has an error, its first: the line and the message.
fn first_errors(report: &str) -> BTreeMap<String, (usize, &str)> {
    let mut first = BTreeMap::new();
    for line in report.lines().filter(|line| !line.contains(": warning: ")) {
        let [file, number, _, message] = line.splitn(4, ':').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        first.entry(name(Path::new(file)).to_owned()).or_insert((number.parse().unwrap(), message));
    }
    first
}

/// Gives the number of invalid documents.
fn compare(desk: &Desk, schema: &Path, documents: &[PathBuf]) -> usize {
    let ours = desk.run_on("validate --schema", &[&[schema.to_owned()], documents].concat());
    let theirs = jing(schema, documents);
    let (ours, theirs) = (first_errors(&ours.out), first_errors(&theirs.out));
    let differs = |path: &PathBuf| {
        let (ours, theirs) = (ours.get(name(path)), theirs.get(name(path)));
        (ours.map(|own| own.0) != theirs.map(|own| own.0))
            .then(|| format!("{}: {ours:?}, but Jing: {:.200}", name(path), format!("{theirs:?}")))
    };
    let faults: Vec<_> = documents.iter().filter_map(differs).collect();
    assert!(faults.is_empty(), "{} under {schema:?}:\n{}", faults.len(), faults.join("\n"));
    theirs.len()
}

fn schemas() -> Vec<PathBuf> {
    let mut schemas = files(&corpus("schema"));
    schemas.retain(|path| name(path).ends_with(".rng") || name(path).ends_with(".rnc"));
    schemas
}

/// The file without what Jing would fetch and Rubrica does not: its DTD, with the entities that
/// it declares, and its XIncludes.
fn self_contained(path: &Path) -> String {
    let text = xml::decode(&std::fs::read(path).unwrap()).unwrap().text;
    let text = text.replace("http://www.w3.org/2001/XInclude", "urn:not-followed");
    let entities = regex::Regex::new(r"&[a-zA-Z]\w*;").unwrap();
    let text = entities.replace_all(&text, "&amp;");
    let root = Document::parse(&text).unwrap().root().span().start;
    "\n".repeat(text[..root].lines().count().saturating_sub(1)) + &text[root..]
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn real_files_are_judged_as_jing_judges_them() {
    let desk = Desk::new();
    let copy = |path: &PathBuf| desk.write(name(path), self_contained(path)).path(name(path));
    let documents: Vec<_> = files(&corpus("tei")).iter().map(copy).collect();
    let invalid: usize = schemas().iter().map(|schema| compare(&desk, schema, &documents)).sum();
    assert!(0 < invalid && invalid < schemas().len() * documents.len());
}

/// The document with the later children of its larger elements left out, so that thousands of
/// copies are quickly checked.
fn abridged(node: Node<'_>, out: &mut String) {
    if node.span().len() < 3000 || !node.is_element() {
        return out.push_str(node.source());
    }
    let source = node.document().source();
    out.push_str(&source[node.start_tag()]);
    let mut counts = BTreeMap::new();
    for child in node.children() {
        let count = counts.entry(child.name()).or_insert(0);
        *count += 1;
        if *count <= if child.is_element() { 2 } else { 12 } {
            abridged(child, out);
        }
    }
    out.push_str(&source[node.inner().end..node.span().end]);
}

fn mutate(document: &Document<'_>, random: &mut Rng) -> String {
    let elements: Vec<_> =
        document.root().descendants().skip(1).filter(|node| node.is_element()).collect();
    let [one, other] = [(); 2].map(|()| *random.choice(&elements).unwrap());
    let source = document.source();
    let (span, inner) = (one.span(), &source[one.inner()]);
    let after_name = span.start + 1 + one.qualified_name().len();
    let value = random.choice(VALUES).unwrap();
    let attribute = one.attributes().nth(random.usize(..2));
    let name = random
        .choice([
            "when", "type", "xml:id", "xml:lang", "ref", "cert", "rend", "rows", "dur", "colour",
        ])
        .unwrap();
    let (range, new) = match (random.u8(..10), attribute) {
        (0, _) => (span, String::new()),
        (1, _) => (span, inner.into()),
        (2, _) => (span, one.source().repeat(2)),
        (3, _) => (span, format!("<{0}\n>{inner}\n</{0}>", other.name())),
        (4, _) => (span.end..span.end, format!("\n{}", other.source())),
        (5, _) => (span.end..span.end, "\nloose words".into()),
        (6, _) => (one.inner(), String::new()),
        (7, Some(attribute)) => (attribute.span, String::new()),
        (_, Some(attribute)) if random.bool() => {
            (attribute.span, format!("{}='{value}'", attribute.qualified_name))
        }
        _ if one.attribute(name).is_none() => {
            (after_name..after_name, format!(" {name}='{value}'\n"))
        }
        _ => (span, format!("<unheard>{inner}</unheard>")),
    };
    [&source[..range.start], &new, &source[range.end..]].concat()
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn mutations_are_judged_as_jing_judges_them() {
    let (desk, mut random, mut documents) = (Desk::new(), Rng::with_seed(11), Vec::new());
    for path in files(&corpus("tei")) {
        let mut text = String::new();
        abridged(Document::parse(&self_contained(&path)).unwrap().root(), &mut text);
        let document = Document::parse(&text).unwrap();
        for number in 0..250 {
            let (name, mutated) =
                (format!("{number}-{}", name(&path)), mutate(&document, &mut random));
            // Jing stops altogether at a file that is not XML, as when a prefix loses its declaration.
            if Document::parse(&mutated).is_ok() {
                documents.push(desk.write(&name, mutated).path(&name));
            }
        }
    }
    let invalid: Vec<_> =
        schemas().iter().map(|schema| compare(&desk, schema, &documents)).collect();
    assert!(
        documents.len() > 3000 && invalid.iter().any(|&count| count < documents.len() * 3 / 4),
        "{invalid:?}"
    );
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn values_are_judged_as_jing_judges_them() {
    let desk = Desk::new();
    let mut documents = Vec::new();
    for attribute in [
        "when", "when-iso", "dur", "ref", "cert", "xml:id", "xml:lang", "type", "quantity",
        "instant",
    ] {
        for value in VALUES {
            let name = format!("{}.xml", documents.len());
            let date = format!("<p><date {attribute}='{value}'/></p>");
            documents.push(desk.write(&name, crate::validate::book(&date)).path(&name));
        }
    }
    assert!(compare(&desk, &crate::corpus::tei_all(), &documents) < documents.len());
}
