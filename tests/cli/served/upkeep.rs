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

/// The fixture is never made again. Each later format gets one of its own beside it.
#[test]
fn a_library_of_format_1_opens_whole() {
    check_whole(format_1());
}

#[test]
fn a_library_moves_whole_to_postgresql_and_s3_and_back() {
    let (first, shared, last) = (format_1(), Desk::plain().sharing(&Shared::new()), Desk::plain());
    for (from, to) in [(&first, &shared), (&shared, &last)] {
        from.run("backup kept").ok();
        to.run_on("restore", &[from.path("kept")]).ok();
        for name in ["approved.xml", "words.json"] {
            to.write(name, first.read(name));
        }
    }
    assert!(!shared.path("library/files").exists());
    [shared, last].into_iter().for_each(check_whole);
}

fn format_1() -> Desk {
    let desk = Desk::plain();
    zip::ZipArchive::new(std::fs::File::open(repository("tests/formats/1.zip")).unwrap())
        .unwrap()
        .extract(desk.path(""))
        .unwrap();
    desk
}

fn check_whole(desk: Desk) {
    assert_has(&desk.run("check").ok().out, &["books 2, files 5, damaged 0"]);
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
}
