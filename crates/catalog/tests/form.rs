#![allow(clippy::unwrap_used)]

use std::io::Write;

use catalog::{DEFAULT_TEMPLATE, Template};

/// The content of a header's `fileDesc` once the field `key` has `values`.
fn write(content: &str, key: &str, values: &[&str]) -> Result<String, String> {
    let [open, close] = [
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc>",
        "</fileDesc></teiHeader></TEI>",
    ];
    let (template, values) = (
        toml::from_str::<Template>(DEFAULT_TEMPLATE).unwrap(),
        [(key.into(), values.iter().map(|&own| own.into()).collect())],
    );
    Ok(template
        .write(&[open, content, close].concat(), &values.into())?
        .replace(open, "")
        .replace(close, ""))
}

#[test]
fn a_correction_keeps_links_and_identifiers_and_another_name_does_not() {
    let author = |inner: &str| format!("<titleStmt><author key='k'>{inner}</author></titleStmt>");
    let parts = author(
        "<persName ref='#a'><forename>Ann</forename> <surname>Lee</surname></persName> <idno>Q1</idno>",
    );
    assert_eq!(write(&parts, "author", &["Anne Lee"]).unwrap(), parts.replace("Ann", "Anne"));
    assert_eq!(
        write(&parts, "author", &["Lee, Ann"]).unwrap(),
        author("<persName ref='#a'>Lee, Ann</persName> <idno>Q1</idno>")
    );
    assert_eq!(
        write(&parts, "author", &["Bob Roe"]).unwrap(),
        "<titleStmt><author>Bob Roe</author></titleStmt>"
    );
    let rights = "<publicationStmt><availability><p>Phase I, under <ref target='x'>CC0</ref>.</p></availability></publicationStmt>";
    assert_eq!(
        write(rights, "rights", &["Phase 1, under CC0."]).unwrap(),
        rights.replace("Phase I", "Phase 1")
    );
    assert!(
        write(rights, "rights", &["Under CC0, phase 1"])
            .unwrap_err()
            .contains("would lose its <ref>")
    );
    let title = "<titleStmt><title type='statement'>Plays</title></titleStmt>";
    assert_eq!(
        write(title, "title", &["Plays, 1623"]).unwrap(),
        title.replace("Plays", "Plays, 1623")
    );
}

#[test]
fn a_value_stays_in_its_own_citation() {
    let sources = "<sourceDesc><bibl><publisher>Tarn</publisher></bibl><bibl><publisher>Quoin</publisher></bibl></sourceDesc>";
    assert_eq!(
        write(sources, "publisher", &["Quoin"]).unwrap(),
        sources.replace("<publisher>Tarn</publisher>", "")
    );
}

#[test]
fn an_excel_file_gives_its_cells() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='r1' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}' Target='{target}'/></Relationships>"
        )
    };
    for (name, content) in [
        ("_rels/.rels", &*relation("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/1.xml")),
        (
            "xl/workbook.xml",
            "<workbook xmlns:r='http://schemas.openxmlformats.org/officeDocument/2006/relationships'><sheets><sheet name='A' sheetId='1' r:id='r1'/></sheets></workbook>",
        ),
        (
            "xl/worksheets/1.xml",
            "<worksheet><sheetData><row r='2'><c r='A2'><v>42</v></c><c r='B2' t='inlineStr'><is><t>Café</t></is></c></row></sheetData></worksheet>",
        ),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    assert_eq!(
        catalog::rows(zip.finish().unwrap().get_ref()).unwrap().0,
        [vec![], vec!["42", "Café"]]
    );
}
