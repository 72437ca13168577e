//! Finding the records in XML, of whichever kind, and writing MODS and Dublin Core.

use xml::{Document, Limits, Lines, Node, Writer};

use super::{Reading, dspace, remainder, vendors};
use crate::{Error, Record, dublin_core, marc, mods};

/// The target of the instruction that holds a remainder.
const REMAINDER: &str = "rubrica";

type Reader = (&'static str, fn(Node<'_>) -> Record);

/// The format of `node`, if it is a record.
fn reader(node: Node<'_>) -> Option<Reader> {
    let has = |names: &[&str]| node.elements().any(|child| names.contains(&child.name()));
    let is_dublin_core = |child: Node<'_>| {
        child.namespace().starts_with("http://purl.org/dc/")
            || child.namespace().contains("/etdms/")
    };
    Some(match node.name() {
        "mods" => ("MODS", mods::read),
        "record" if has(&["leader", "controlfield", "datafield"]) => ("MARCXML", marc::from_xml),
        "record" if has(&["ref-type", "titles", "rec-number", "database", "contributors"]) => {
            ("EndNote XML", vendors::endnote)
        }
        "reference" if has(&["rt", "t1", "a1"]) => ("RefWorks XML", vendors::refworks),
        "eprint" => ("EPrints XML", vendors::eprint),
        "PubmedArticle" => ("PubMed XML", vendors::pubmed),
        "dublin_core" => ("DSpace Simple Archive", |node| dspace::read(&[node])),
        "TEI" | "TEI.2" => ("TEI", |node| crate::read_header(node.document())),
        _ if node.elements().any(is_dublin_core)
            && !node.elements().any(|child| child.name() == "thesis") =>
        {
            ("Dublin Core", dspace::read_plain)
        }
        _ => return None,
    })
}

/// The records at or within `node`. In a METS, those after the work's own describe its chapters.
fn find<'d>(node: Node<'d>, found: &mut Vec<(Node<'d>, Reader)>) {
    if let Some(reader) = reader(node) {
        found.push((node, reader));
    } else if node.name() == "mets" {
        let named =
            node.search("div").find_map(|division| division.attribute("DMDID")).unwrap_or_default();
        let (mut sections, start): (Vec<_>, _) = (node.all("dmdSec").collect(), found.len());
        sections
            .sort_by_key(|section| !named.split(' ').any(|id| section.attribute("ID") == Some(id)));
        sections.into_iter().for_each(|section| find(section, found));
        found.truncate(start + 1);
    } else {
        node.elements().for_each(|child| find(child, found));
    }
}

pub(super) fn remainder_in(node: Node<'_>) -> Option<String> {
    let instruction = node
        .children()
        .find(|child| child.kind() == xml::Kind::Instruction && child.name() == REMAINDER)?;
    xml::pseudo_attribute(instruction.value(), "rest").map(String::from)
}

fn record((node, (_, read)): (Node<'_>, Reader)) -> Record {
    remainder::restore(read(node), remainder_in(node).as_deref())
}

/// Reads the records of XML that is not well formed one at a time, each within the tags that enclose `first`.
fn salvage(text: &str, first: Node<'_>, reading: &mut Reading) {
    let (name, lines) = (first.qualified_name(), Lines::new(text));
    let (opening, closing) = (["<", name].concat(), xml::end_tag(name));
    let before = &text[..first.span().start];
    let after: String = first
        .ancestors()
        .skip(1)
        .filter(|outer| outer.is_element())
        .map(|outer| xml::end_tag(outer.qualified_name()))
        .collect();
    let starts = text.match_indices(&opening).map(|(at, _)| at).filter(|&at| {
        at >= before.len()
            && text[at + opening.len()..].starts_with(|c: char| c == '>' || c.is_whitespace())
    });
    let bounds: Vec<_> = starts.chain([text.len()]).collect();
    for piece in bounds.windows(2) {
        let (line, source) = (lines.position(piece[0]).line, &text[piece[0]..piece[1]]);
        let Some(end) = source.find(&closing) else {
            reading.add(format!("line {line}"), Err("the record has no end tag".into()));
            continue;
        };
        let alone = [before, &source[..end], &closing, &after].concat();
        match Document::parse(&alone) {
            Ok(document) => {
                let mut found = Vec::new();
                find(document.root(), &mut found);
                reading
                    .add(format!("line {line}"), Ok(found.pop().map(record).unwrap_or_default()));
            }
            Err(error) => reading.add(
                format!(
                    "line {}",
                    line + error.position.line.saturating_sub(lines.position(before.len()).line)
                ),
                Err(error.fault.to_string()),
            ),
        }
    }
}

pub(super) fn read(whole: &str) -> Result<Reading, Error> {
    // Lines keep their numbers, though a declaration may not follow anything.
    let text =
        &match whole.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")) {
            Some((declaration, rest)) if !whole.starts_with('<') => format!(
                "<?xml{declaration}?>{}{rest}",
                &whole[..whole.len() - whole.trim_start().len()]
            ),
            _ => whole.into(),
        };
    let ((document, fault), mut found) =
        (Document::parse_partly(text, Limits::default()), Vec::new());
    find(document.root(), &mut found);
    let Some(&(first, (format, _))) = found.first() else {
        Document::parse(text)?;
        return Err(match document.root().name() {
            "mets" => Error::Broken("this METS has no record in it; it lists files, or points to a record kept elsewhere".into()),
            "mads" | "madsCollection" => Error::Broken("this is MADS, which describes names and not works; see \"rubrica register import\"".into()),
            _ => super::unknown(),
        });
    };
    let (mut reading, lines) = (Reading::of(format), Lines::new(text));
    match fault {
        Some((at, fault)) if first.span().start < 1 << 16 && document.root().name() != "mets" => {
            salvage(text, first, &mut reading);
            reading.warnings.extend(reading.faults.is_empty().then(|| {
                format!(
                    "line {}: {fault}; the file may have been cut short",
                    lines.position(at).line
                )
            }));
        }
        Some(_) => _ = Document::parse(text)?,
        None => found.into_iter().for_each(|found| {
            reading.add(
                format!("line {}", lines.position(found.0.span().start).line),
                Ok(record(found)),
            )
        }),
    }
    Ok(reading)
}

/// `element`, with `rest` before its end tag.
pub(super) fn with_remainder(mut element: String, rest: Option<&str>) -> String {
    if let Some((rest, end)) = rest.zip(element.rfind("</")) {
        let mut out = Writer::new();
        out.raw("  ").instruction(REMAINDER, |out| _ = out.attribute("rest", rest)).raw("\n");
        element.insert_str(end, &out.finish());
    }
    element
}

pub(super) fn write<'r>(
    is_mods: bool,
    records: impl ExactSizeIterator<Item = (&'r Record, Option<&'r str>)>,
) -> String {
    let mut out = Writer::document();
    // Dublin Core has no element for several records.
    match (is_mods, records.len()) {
        (true, _) => _ = out.start("modsCollection").attribute("xmlns", mods::NAMESPACE).raw("\n"),
        (false, 1) => {}
        (false, _) => _ = out.start("records").raw("\n"),
    }
    for (record, rest) in records {
        let mut one = Writer::new();
        (if is_mods { mods::write } else { dublin_core::write })(&mut one, record, None);
        out.raw(&with_remainder(one.finish(), rest)).raw("\n");
    }
    out.finish().trim_end().to_owned() + "\n"
}
