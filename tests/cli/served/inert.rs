//! Users' text stays text, wherever it comes in and wherever it is shown.

use std::collections::BTreeSet;

use regex::Regex;
use serde_json::json;

use super::Server;
use crate::{Desk, files};

/// It would be a formula in a spreadsheet, and would break out of an attribute or a script.
const BAIT: &str = "=1+1'\"><\\script><evil onfocus=x>]]>";

fn assert_inert(place: &str, text: &str, is_table: bool) {
    let live = match is_table {
        true => r#"(?m)(^|,)"?=1\+1"#,
        false => r#"(?i)<evil|="[^"<>]*'">|<\w[^<>]* (href|src|action)="\s*(javascript|data:text)"#,
    };
    let found = Regex::new(live).unwrap().find(text);
    assert!(
        found.is_none(),
        "{place}: {}",
        &text[text.floor_char_boundary(found.unwrap().start().saturating_sub(80))
            ..found.unwrap().end()]
    );
}

fn books() -> Desk {
    let (desk, bait) = (Desk::new(), htmlize::escape_all_quotes(BAIT.replace('\\', "/")));
    let line = format!(
        "<span class='ocr_line' title='bbox 1 1 900 30'>{bait} We sailed to Xanthe Cove in 1861.</span>"
    );
    let fields = format!(
        "<titleInfo><title>{bait}</title></titleInfo><name><namePart>{bait}</namePart></name><subject><topic>{bait}</topic></subject>"
    );
    let name = BAIT.replace('\\', "");
    desk.write(&format!("ocr/{name}.hocr"), format!("<html><div class='ocr_page' title='bbox 0 0 1000 1000'>{line}</div></html>"))
        .write("ocr/record.xml", format!("<mods>{fields}<identifier type='uri'>javascript:x</identifier><accessCondition href='javascript:x'>{bait}</accessCondition></mods>"))
        .write(&format!("ocr/{name}.html"), "<evil>")
        .write("places.tsv", format!("name\taliases\tnote\turi\tlatitude\tlongitude\n{BAIT}\tXanthe Cove\t{BAIT}\tjavascript:x\t46\t-63\n"))
        .write(
            "tei/tei.xml",
            format!(
                "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>{bait}</title></titleStmt></fileDesc></teiHeader><text><body><div>\
                 <pb n='{bait}' facs='javascript:x'/><head>{bait}</head><p rend='{bait}' xml:lang='{bait}'><ref target=' java&#9;script:x'>a</ref> <ptr target='javascript:x'/> \
                 <persName ref='javascript:x' key='{bait}'>{bait}</persName> <date when='{bait}'>then</date> <graphic url='javascript:x'/><note n='{bait}'>{bait}</note>\
                 <evil xmlns='http://www.w3.org/1999/xhtml' onfocus='x'/><!--<evil>--></p></div></body></text></TEI>"
            ),
        );
    desk
}

#[test]
fn nothing_is_live_in_the_files_that_are_written() {
    let desk = books();
    desk.run("encode --each ocr --out out --gazetteer places.tsv").ok();
    let written = files(&desk.path("out/ocr")).into_iter().chain([desk.path("out/batch.csv")]);
    for path in written.filter(|own| own.extension().is_some_and(|own| own != "json")) {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains("evil"), "{path:?}");
        assert_inert(&path.to_string_lossy(), &text, path.extension().unwrap() == "csv");
    }
    for format in ["html", "csv"] {
        assert_inert(
            format,
            &desk.run(&format!("export tei/tei.xml --to {format}")).ok().out,
            format == "csv",
        );
    }
}

#[test]
fn nothing_is_live_on_any_page_that_links_lead_to() {
    let server = Server::start(books());
    server.desk.run("import --each ocr tei --publish --gazetteer places.tsv").ok();
    let lead = server.user("admin");
    let call = |method, path: &str, body| server.call(&lead, method, path, body);
    call("POST", "/books/ocr/collections", json!({ "collection": BAIT }));
    server.finish(
        &lead,
        &call("POST", "/jobs", json!({ "action": "replace", "find": "sailed", "replace": BAIT })),
    );
    let (upload, name) = (call("POST", "/uploads", json!({})), "%3D1+1'%22%3E%3Cevil%3E.svg");
    call(
        "PUT",
        &format!("/uploads/{}/files/{name}", upload["id"].as_str().unwrap()),
        json!("<evil>"),
    );
    call("PUT", &format!("/books/tei/files/{name}"), json!("<evil>"));

    let link = Regex::new(r##"href="(/[^"#]*)"##).unwrap();
    let mut waiting = ["/", "/desk", "/search?q=%22%3E%3Cevil%3E", "/map", "/register/csv"]
        .map(String::from)
        .to_vec();
    let (mut seen, mut baited) = (BTreeSet::from_iter(waiting.clone()), 0);
    while let Some(path) = waiting.pop() {
        let answer = server.send("GET", &path, &[("authorization", &lead)], "");
        assert!(answer.status < 500, "{path}");
        let (kind, policy) =
            (answer.header("content-type"), answer.header("content-security-policy"));
        if kind.starts_with("text/html") || kind.starts_with("text/csv") {
            assert_inert(&path, &answer.text, kind.starts_with("text/csv"));
            baited += usize::from(answer.text.contains("evil"));
        } else {
            assert!(
                policy.ends_with("sandbox") && answer.header("x-content-type-options") == "nosniff",
                "{path}"
            );
        }
        let links =
            link.captures_iter(&answer.text).map(|own| htmlize::unescape(&own[1]).into_owned());
        // Filters combine without end.
        waiting
            .extend(links.filter(|own| own.matches('&').count() < 2 && seen.insert(own.clone())));
    }
    assert!(baited > 30, "{baited} of {seen:#?}");
}
