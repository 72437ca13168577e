#![allow(clippy::unwrap_used)]

use publish::{Edition, Format};
use xml::Document;

const BOOK: &str = r##"<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt>
<title>Tides &lt;script></title></titleStmt></fileDesc></teiHeader><text><body><div><pb n="7"/><head>Shores</head>
<p>From <placeName ref="#cove">Long Cove</placeName> &lt;img> to <placeName>=Far Point</placeName>
<pb n="8"/>and back to <placeName ref="#cove">the Cove</placeName>.</p></div></body></text>
<standOff><listPlace><place xml:id="cove"><placeName>Long Cove</placeName>
<location><geo>46.2 -63.1</geo></location></place></listPlace></standOff></TEI>"##;

fn write(format: Format) -> String {
    String::from_utf8(Edition::of(&Document::parse(BOOK).unwrap()).write(format).unwrap()).unwrap()
}

#[test]
fn each_located_place_is_one_placemark() {
    let kml = write(Format::Kml);
    let document = Document::parse(&kml).unwrap();
    let [mark] = document.root().search("Placemark").collect::<Vec<_>>()[..] else {
        panic!("{kml}")
    };
    assert_eq!(mark.find("Point/coordinates").unwrap().text(), "-63.1,46.2");
    let description = mark.find("description").unwrap().text();
    assert!(description.contains("Page 7: From <b>Long Cove</b> &lt;img&gt;"), "{description}");
    assert!(description.contains("Page 8: "), "{description}");
}

#[test]
fn the_list_of_names_holds_no_formula() {
    let list = write(Format::Csv);
    let rows: Vec<_> = list.lines().skip(1).collect();
    assert_eq!(
        rows,
        ["place,'=Far Point,1,1,7,,,,,,,", "place,Long Cove,2,2,7; 8,the Cove,cove,,46.2,-63.1,,"]
    );
}

#[test]
fn every_link_in_the_edition_leads_somewhere_within_it() {
    let html = write(Format::Html);
    let targets: Vec<_> =
        html.split("href=\"#").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(targets.len() >= 9, "{targets:?}");
    for target in targets {
        assert_eq!(html.matches(&format!(" id=\"{target}\"")).count(), 1, "{target}");
    }
    assert!(!html.contains("<script") && !html.contains("<img"));
}
