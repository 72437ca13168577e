//! Backups, and libraries of earlier formats.

use serde_json::json;

use super::Server;
use super::faults::try_save;
use crate::servers::Shared;
use crate::{Desk, assert_has, files, repository};

#[test]
fn a_backup_made_while_serving_restores_what_was_damaged() {
    let server = Server::start(Desk::plain().and_sample());
    let (desk, lead) = (&server.desk, server.user("admin"));
    desk.run("import island --publish").ok();
    assert_has(&desk.run("backup kept").ok().out, &["new there: 9"]);
    try_save(&server, &lead, 2, "zanzibar").unwrap();
    assert_has(&desk.run("backup kept").ok().out, &["new there: 0"]);
    desk.run("backup island").fails(2, "island: the folder holds other files");
    desk.run("restore kept").fails(2, "there is a library here already");

    let file = &files(&files(&desk.path("library/files"))[0])[0];
    std::fs::write(file, "rot").unwrap();
    desk.run("check").fails(1, "its bytes have changed");
    desk.run("backup other").fails(1, "the file is damaged or missing");
    desk.run("restore other --library partial").fails(1, "books 1, files 9, damaged 1");
    desk.run("book withdraw island --library kept").fails(2, "a backup cannot be changed");
    std::fs::write(&files(&files(&desk.path("kept/files"))[1])[0], "rot").unwrap();
    assert_has(&desk.run("backup kept").ok().out, &["new there: 1"]);
    let fresh = Desk::new();
    assert_has(
        &fresh.run_on("restore", &[desk.path("kept")]).ok().out,
        &["books 1, files 9, damaged 0"],
    );
    let restored = Server::start(fresh);
    assert_eq!(
        restored.get("/api/v1/books/island/tei").text,
        server.get("/api/v1/books/island/tei").text
    );
    assert_eq!(restored.call(&lead, "GET", "/search?q=zanzibar", json!({}))["total"], 1);
}

/// A fixture is never made again. Each later format gets one of its own beside it.
#[test]
fn a_library_of_format_1_opens_whole() {
    check_format_1(fixture("1"), "books 2, files 5");
}

#[test]
fn a_library_and_a_bag_of_format_2_open_whole() {
    let desk = fixture("2");
    let other = Desk::new();
    other.run_on("import", &[desk.path("bag.zip")]).ok();
    assert_has(&other.run("export leaflet --to text").ok().out, &["raffle"]);
    check_format_2(desk, "books 3, files 7");
}

#[test]
fn a_library_and_a_bag_of_format_3_open_whole() {
    let (desk, other) = (fixture("3"), Server::start(Desk::new()));
    other.desk.run_on("import --publish", &[desk.path("bag.zip")]).ok();
    assert_has(&other.desk.run("export ledger --to text").ok().out, &["Paid in full"]);
    assert_eq!(other.send("GET", "/books/ledger", &[], "").status, 404);
    check_format_3(desk);
}

/// It has a restricted book that was reopened, with overlapping assignments; one that was published in the
/// middle of correction; and one that a step of its own workflow restricted.
#[test]
fn books_in_mid_workflow_keep_their_audience_from_format_2() {
    let server = Server::start(fixture("2-workflow"));
    let lead = format!("Bearer {}", server.desk.run("user token ada").ok().out.trim());
    let ranges = server.call(&lead, "GET", "/books/restricted/assignments", json!({}));
    assert_eq!([&ranges["total"], &ranges["items"][0]["last"]], [1, 3]);
    let statuses = || {
        let read = |id| server.send("GET", &format!("/api/v1/books/{id}/tei"), &[], "").status;
        ["restricted", "unapproved", "previewed"].map(read)
    };
    assert_eq!(statuses(), [404, 200, 404]);
    let page = "/api/v1/books/unapproved/pages/1/tei";
    assert_eq!(server.edit(&lead, page, |text| text.replace("new <", "newer <")).status, 200);
    assert_has(&server.get(page).text, &["new <"]);
    for (id, steps) in [
        ("restricted", &["Submit", "Approve"][..]),
        ("unapproved", &["Submit", "Approve"]),
        ("previewed", &["Release"]),
    ] {
        for step in steps {
            server.call(
                &lead,
                "POST",
                &format!("/books/{id}/workflow"),
                json!({ "transition": step }),
            );
        }
    }
    assert_eq!(statuses(), [404, 200, 200]);
}

#[test]
fn a_library_moves_whole_to_postgresql_and_s3_and_back() {
    let (first, shared, last) =
        (fixture("3"), Desk::plain().sharing(&Shared::new()), Desk::plain());
    for (from, to) in [(&first, &shared), (&shared, &last)] {
        from.run("backup kept").ok();
        to.run_on("restore", &[from.path("kept")]).ok();
        for name in ["approved.xml", "words.json", "ledger.xml"] {
            to.write(name, first.read(name));
        }
    }
    assert!(!shared.path("library/files").exists());
    [shared, last].into_iter().for_each(check_format_3);
}

fn fixture(name: &str) -> Desk {
    let desk = Desk::plain();
    zip::ZipArchive::new(
        std::fs::File::open(repository(&format!("tests/formats/{name}.zip"))).unwrap(),
    )
    .unwrap()
    .extract(desk.path(""))
    .unwrap();
    desk
}

/// It has all that the library of format 2 has.
fn check_format_3(desk: Desk) {
    let (server, lead) = check_format_2(desk, "books 4, files 8");
    let get = |path: &str| server.call(&lead, "GET", path, json!({}));
    assert_eq!(server.send("GET", "/books/ledger", &[], "").status, 404);
    assert_eq!(get("/access?collection=family")["restricted"], true);
    assert!(get("/books/ledger/assignments")["items"][0]["submitted"].is_string());
    assert_has(&get("/names/place-mere").to_string(), &["place-tarn"]);
    server.call(&lead, "POST", "/books/ledger/order", json!({ "first": 3, "to": 2 }));
    let stored = server.send("GET", "/api/v1/books/ledger/tei", &[("authorization", &lead)], "");
    assert_eq!(stored.text, server.desk.read("ledger.xml"));
}

/// It has all that the library of format 1 has.
fn check_format_2(desk: Desk, totals: &str) -> (Server, String) {
    let (server, lead) = check_format_1(desk, totals);
    let work = "/books/lee-1998-tides-of-fundy";
    for (path, part) in [
        ("/books/leaflet/annotations", "a watermark"),
        ("/catalogue?department=History", "Coast Papers"),
        ("/deposits", "\"waiting\""),
        (&format!("{work}/files"), "accepted version, CC BY 4.0"),
        ("/usage", "\"views\":1"),
    ] {
        assert_has(&server.call(&lead, "GET", path, json!({})).to_string(), &[part]);
    }
    assert_has(&server.desk.run("catalog export --to csv").ok().out, &["yes,12 months"]);
    assert_has(&server.get(&format!("{work}/cite?style=house")).text, &["see Tides of Fundy"]);
    assert_has(
        &server.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text,
        &["2026-12-24T10:04:18Z"],
    );
    (server, lead)
}

/// Gives the server, and the token of its admin.
fn check_format_1(desk: Desk, totals: &str) -> (Server, String) {
    assert_has(&desk.run("check").ok().out, &[totals, "damaged 0"]);
    let server = Server::start(desk);
    let (lead, get) =
        (format!("Bearer {}", server.desk.run("user token ada").ok().out.trim()), |path: &str| {
            server.get(path).text
        });
    assert_eq!(
        server
            .send("POST", "/sign-in", &[], format!("name=ada&password={}", super::PASSWORD))
            .status,
        303
    );
    assert_eq!(get("/api/v1/books/leaflet/tei"), server.desk.read("approved.xml"));
    assert_eq!(get("/api/v1/books/leaflet/pages/1/words"), server.desk.read("words.json"));
    for (path, part) in [
        ("/search?q=raffle", "\"total\":1"),
        ("/books/leaflet/pages/1/revisions", "Replaced “lottery” with “raffle”"),
        ("/books/leaflet/workflow", "\"stage\":\"in correction\""),
        ("/books/leaflet/assignments", "\"user\":\"ben\""),
        (
            "/access/why?book=leaflet&user=ben",
            "Their group Students is granted editor on the collection Isles",
        ),
        ("/settings?book=leaflet", "towns.csv"),
        ("/vocabularies/subjects", "Sea -- Ships"),
        ("/jobs/1/tasks", "1 replacement"),
        ("/bin", "\"id\":\"scrap\""),
        ("/audit", "Put it in the bin"),
    ] {
        assert_has(&server.call(&lead, "GET", path, json!({})).to_string(), &[part]);
    }
    assert_has(&get("/register/csv"), &["the surveyor"]);
    assert_eq!(
        server.call(&lead, "POST", "/jobs", json!({ "action": "reindex", "books": ["leaflet"] }))["id"],
        2
    );
    (server, lead)
}
