//! Records without pages: loading, authors, deposits, citations and use.

use serde_json::{Value, json};

use super::rules::{RULES, address};
use super::{Answer, Server};
use crate::{Desk, assert_has};

const WORKS: &str = "type,title,authors,date,journal,doi
article,TIDES OF FUNDY,Ann Lee; Côté Z,March 1998,Coast Papers,https://doi.org/10.5555/tide
book,The island,\"Lee, A.\",1861,,
article,Tides,Someone Else,1998,,10.5555/TIDE
,,,1900,,
";
const TIDES: &str = "lee-1998-tides-of-fundy";
const ISLAND: &str = "lee-1861-island";
const BROWSER: &str = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";

fn catalogued() -> Server {
    let desk = Desk::with_sample();
    desk.write("works.csv", WORKS)
        .run("catalog import works.csv --publish --collection Works")
        .fails(1, "2 records loaded, 1 left out, 1 not read");
    Server::start(desk)
}

impl Server {
    fn send_as(&self, user: &str, method: &str, path: &str, body: impl AsRef<[u8]>) -> Answer {
        self.send(method, path, &[("authorization", user)], body)
    }

    fn record(&self, id: &str) -> Value {
        self.get(&format!("/api/v1/books/{id}/description")).json()["record"].take()
    }

    fn titles(&self, query: &str) -> Vec<String> {
        let found = self.get(&format!("/api/v1/catalogue?{query}")).json();
        found["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|item| item["record"]["title"].as_str().unwrap().into())
            .collect()
    }
}

#[test]
fn an_upload_is_previewed_and_loaded_as_the_lead_chooses() {
    let server = Server::start(Desk::new());
    let lead = server.user("approver");
    let load = |choices| {
        let upload =
            server.call(&lead, "POST", "/uploads", json!({}))["id"].as_str().unwrap().to_owned();
        server.send_as(&lead, "PUT", &format!("/api/v1/uploads/{upload}/files/works.txt"), WORKS);
        let path = format!("/catalogue/imports/{upload}");
        (server.call(&lead, "GET", &path, json!({})), server.call(&lead, "POST", &path, choices))
    };
    let (preview, loaded) = load(
        json!({ "state": "published", "keep": ["capitals"], "refuse": ["1:names-name-2"], "skip": ["2"] }),
    );
    assert_eq!(
        preview["faults"],
        json!(["works.txt: row 5: the record has no title, no author and no identifier"])
    );
    assert_eq!(preview["records"][2]["duplicate"], "It has the DOI of record 1");
    assert_eq!(loaded, json!({ "ids": [TIDES], "skipped": 2 }));
    assert_has(
        &server.record(TIDES).to_string(),
        &["TIDES OF FUNDY", "Lee, Ann", "Côté Z", "1998-03", "\"10.5555/tide\""],
    );

    let (preview, loaded) = load(json!({ "force": ["3"] }));
    assert_eq!(preview["records"][0]["original"], TIDES);
    assert_eq!(loaded["ids"], json!([ISLAND, "else-1998-tides"]));
    assert_eq!(server.titles(""), ["TIDES OF FUNDY"]);
}

#[test]
fn a_record_answers_every_route_and_becomes_a_book() {
    let server = catalogued();
    let admin = server.user("admin");
    let downloads =
        publish::Format::all().map(|format| format!("/books/{{id}}/download/{}", format.key()));
    let routes =
        RULES.iter().filter_map(|rule| Some(format!("{}{}", rule.0.strip_prefix("GET ")?, rule.1)));
    for pattern in routes.chain(downloads) {
        let answer = server.send_as(
            &admin,
            "GET",
            &address(&pattern.replace("{collection}", "works"), ISLAND),
            "",
        );
        assert!(answer.status < 500, "{pattern}: {}", answer.text);
    }
    server
        .desk
        .write("bare.xml", server.get(&format!("/api/v1/books/{TIDES}/tei")).text)
        .run("validate bare.xml")
        .ok();
    assert_has(
        &server.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text,
        &["Tides of Fundy"],
    );

    // What the record lacks is taken from the text.
    let mut before = server.record(ISLAND);
    before["languages"] = json!(["en"]);
    server.desk.run(&format!("import island --id {ISLAND}")).ok();
    let pages =
        || server.send_as("", "GET", &format!("/api/v1/books/{ISLAND}"), "").json()["pages"].take();
    assert_eq!(pages(), 0, "the pages have not been approved");
    for path in [
        "/books/{id}/1",
        "/books/{id}/download/pdf",
        "/iiif/{id}/1/full/max/0/default.jpg",
        "/api/v1/books/{id}/pages/1/tei",
    ] {
        let status = |user| server.send_as(user, "GET", &address(path, ISLAND), "").status;
        assert_eq!([status(&admin), status("")], [200, 404], "{path}");
    }
    for path in ["/api/v1/books/{id}/tei", "/api/v1/search?q=lottery"] {
        assert!(
            !server.send_as("", "GET", &address(path, ISLAND), "").text.contains("lottery"),
            "{path}"
        );
    }
    for transition in ["Submit", "Approve"] {
        server.call(
            &admin,
            "POST",
            &format!("/books/{ISLAND}/workflow"),
            json!({ "transition": transition }),
        );
    }
    assert_eq!(pages(), 4);
    server.desk.run(&format!("import island --id {ISLAND} --no-tag")).ok();
    assert_eq!(server.record(ISLAND), before);
    server.desk.run(&format!("import bare.xml --id {TIDES}")).fails(2, "it is a record");
    server.desk.run(&format!("export {TIDES} --to bagit --out bag.zip")).ok();
    assert_has(&server.get("/search?q=fundy").text, &["In the catalogue", "Tides of Fundy"]);
    assert_has(&server.get("/search?q=lottery").text, &["The island"]);
    server
        .desk
        .write("book.xml", server.get(&format!("/api/v1/books/{ISLAND}/tei")).text)
        .run("validate book.xml")
        .ok();
    server.desk.run("check").ok();
}

#[test]
fn authors_are_linked_to_people_and_through_them_to_departments_and_grants() {
    let server = catalogued();
    server
        .desk
        .write(
            "staff.csv",
            "Name;Department;Funder;Grant;Account\nLee, Ann;History;NRC;17;member\n",
        )
        .run("catalog staff staff.csv")
        .ok();
    assert_eq!(server.titles("department=History"), ["Tides of Fundy"]);
    let editor = server.user("editor");
    let prospects = server.call(&editor, "GET", "/authors/person-a-lee/prospects", json!({}));
    assert_eq!(prospects["prospects"][0]["about"], "in the register · History");
    let linked = server.call(
        &editor,
        "PUT",
        "/authors/person-a-lee/link",
        prospects["prospects"][0]["link"].clone(),
    );
    assert_eq!(linked["id"], "person-ann-lee");
    assert_eq!(server.titles("grant=NRC+17"), ["Tides of Fundy", "The island"]);
    for path in ["/authors/person-ann-lee", "/authors/person-ann-lee/feed"] {
        assert_has(&server.get(path).text, &["Tides of Fundy", "The island"]);
    }
    assert_eq!(server.call(&server.user("member"), "GET", "/usage", json!({}))["total"], 2);
    server.call(&editor, "PUT", "/authors/person-ann-lee/link", json!({ "works": [ISLAND] }));
    assert_eq!(server.titles("author=person-a-lee"), ["The island"]);
}

#[test]
fn a_deposit_reaches_readers_only_once_it_is_approved() {
    let server = catalogued();
    let (creator, lead) = (server.user("creator"), server.user("approver"));
    let deposit = |query: &str, content: &str| {
        let answer = server.send_as(
            &creator,
            "POST",
            &format!("/api/v1/deposits?version=accepted&licence=CC+BY+4.0&{query}"),
            content,
        );
        assert_eq!(answer.status, 201, "{}", answer.text);
        format!("/deposits/{}", answer.json()["id"])
    };
    let fetch = |id: &str, name: &str| {
        server.send_as("", "GET", &format!("/api/v1/books/{id}/files/{name}"), "")
    };
    let first = deposit(
        "name=paper.rtf&title=Weirs&authors=Ann+Lee&date=2001",
        r"{\rtf1 Stone weirs of the bay}",
    );
    // A creator's new work has a random ending to its id.
    let made = server.call(&creator, "GET", "/deposits", json!({}));
    let weirs = made["items"][0]["work"]["id"].as_str().unwrap();
    let (second, third) = (
        deposit(&format!("name=wrong.txt&work={TIDES}"), "a"),
        deposit(&format!("name=late.txt&work={TIDES}"), "b"),
    );
    assert_eq!([fetch(weirs, "paper.rtf").status, fetch(TIDES, "wrong.txt").status], [404; 2]);
    let waiting = format!("/api/v1/books/{TIDES}/files/late.txt");
    assert_eq!(server.send_as(&creator, "GET", &waiting, "").text, "b");
    assert_eq!(
        ["PUT", "DELETE"].map(|method| server.send_as(&lead, method, &waiting, "c").status),
        [409; 2]
    );
    let again = "/api/v1/deposits?version=accepted&licence=Any&name=a.txt&title=Tides+of+Fundy&authors=A.+Lee&date=1998";
    assert_has(
        &server.send_as(&creator, "POST", again, "d").text,
        &["has this work already", TIDES],
    );
    assert_has(&server.send_as(&lead, "GET", "/desk", "").text, &["Decide on 3 deposits"]);
    assert_eq!(
        server
            .send_as(&creator, "PATCH", &format!("/api/v1{first}"), r#"{"state":"approved"}"#)
            .status,
        403
    );

    assert_eq!(server.call(&lead, "PATCH", &first, json!({ "state": "approved" }))["remark"], "");
    server.desk.write("copy.pdf", fetch(weirs, "paper.pdf").bytes);
    let poppler = |program: &str, words: &[&str]| {
        crate::Run::of(
            std::process::Command::new(program).args(words).current_dir(server.desk.path("")),
        )
        .ok()
        .out
    };
    assert_has(&poppler("pdftotext", &["copy.pdf", "-"]), &["Stone weirs of the bay"]);
    assert_has(&poppler("pdfinfo", &["-meta", "copy.pdf"]), &["<pdfaid:part>2"]);
    assert_has(
        &server.get(&format!("/books/{weirs}")).text,
        &["paper.pdf", "ccepted version", "CC BY 4.0"],
    );

    server.call(&lead, "PATCH", &second, json!({ "state": "declined", "remark": "Not this one" }));
    server.call(&lead, "PATCH", &third, json!({ "state": "approved", "embargo": "2999-01-01" }));
    assert_eq!([fetch(TIDES, "wrong.txt").status, fetch(TIDES, "late.txt").status], [404; 2]);
    assert_has(
        &server.call(&creator, "GET", "/deposits", json!({})).to_string(),
        &["Not this one", "Readers get it from 2999-01-01"],
    );
    server.desk.run("catalog export --to dspace --out all").ok();
    assert_has(
        &server.desk.read(&format!("all/{TIDES}/contents")),
        &["permissions:-r 'Administrator'", "late.txt, accepted version, CC BY 4.0"],
    );
    let is_closed = |folder: &str| {
        server.desk.read(&format!("{folder}/lee-2001-weirs/contents")).contains("permissions:")
    };
    for (action, folder) in [("book withdraw", "withdrawn"), ("book publish", "restored")] {
        server.desk.run(&format!("{action} {weirs}")).ok();
        server.desk.run(&format!("catalog export --to dspace --out {folder}")).ok();
    }
    assert_eq!(["all", "withdrawn", "restored"].map(is_closed), [false, true, false]);
    server.desk.run(&format!("export {weirs} --to bagit --out bag.zip")).ok();
    server.desk.run("import bag.zip --id copy --publish").ok();
    assert_has(&server.get("/books/copy").text, &["CC BY 4.0"]);

    server.desk.run("catalog export --to dspace --published --out archive").ok();
    assert_eq!(server.desk.read("archive/lee-2001-weirs/contents").lines().count(), 2);
    assert_eq!(server.desk.read(&format!("archive/{TIDES}/contents")), "");
    assert_has(
        &server.desk.run("catalog import archive --dry-run").ok().out,
        &["duplicate\tlee-2001-weirs"],
    );
    server.desk.run("check").ok();
}

#[test]
fn an_admin_adds_a_style_and_makes_it_the_default() {
    let server = catalogued();
    let admin = server.user("admin");
    let style = |body: &str| {
        format!(
            "<style xmlns='http://purl.org/net/xbiblio/csl' class='in-text' version='1.0'><info><title>House</title><id>house</id></info>\
             <macro name='m'>{body}</macro><citation><layout><text macro='m'/></layout></citation></style>"
        )
    };
    let add = |text: String| server.send_as(&admin, "PUT", "/api/v1/styles/house.csl", text);
    assert_has(&add(style("<text macro='m'/>")).text, &["calls itself"]);
    assert_eq!(add(style("<text variable='title' prefix='see '/>")).json()["id"], "house");
    let mut site = server.get("/api/v1/site").json();
    site["style"] = "house".into();
    server.call(&admin, "PUT", "/site", site);
    assert_has(&server.get(&format!("/books/{TIDES}/cite")).text, &["see Tides of Fundy"]);
    assert_eq!(server.send_as(&admin, "DELETE", "/api/v1/styles/house", "").status, 409);
    assert_has(
        &server.get(&format!("/books/{TIDES}/cite?style=apa")).text,
        &["Lee, A., &amp; Côté, Z. (1998)"],
    );
}

#[test]
fn use_is_counted_without_robots_and_without_people() {
    let server = catalogued();
    let lead = server.user("approver");
    let (page, file) =
        (format!("/books/{TIDES}"), format!("/api/v1/books/{TIDES}/files/paper.txt"));
    server.send_as(&lead, "PUT", &file, "text");
    server.call(&lead, "PATCH", &file["/api/v1".len()..], json!({ "public": true }));
    for (path, agent, user) in [
        (&page, BROWSER, ""),
        (&page, BROWSER, ""),
        (&file, BROWSER, ""),
        (&page, "Mozilla/5.0 (compatible; Googlebot/2.1)", ""),
        (&file, "curl/8.5", ""),
        (&page, BROWSER, &lead),
    ] {
        let answer =
            server.send("GET", path, &[("user-agent", agent), ("authorization", user)], "");
        assert_eq!((answer.status, answer.header("set-cookie")), (200, ""));
    }
    let usage = server.call(&lead, "GET", "/usage", json!({}))["items"].take();
    assert_eq!(
        json!([
            usage[0]["views"],
            usage[0]["downloads"],
            usage[0]["last"].is_string(),
            usage[1]["last"]
        ]),
        json!([2, 1, true, null])
    );
    assert_eq!(server.call(&server.user("member"), "GET", "/usage", json!({}))["total"], 0);
    assert!(!server.get(&page).text.contains("altmetric"));
    assert_eq!(server.send_as("", "GET", &format!("{page}/altmetric"), "").status, 404);
}
