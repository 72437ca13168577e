//! Uploads, jobs and files, through the API.

use std::io::Write;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::Server;
use crate::{Desk, assert_has, files, name, repository};

impl Server {
    /// The job, once `ready` holds of it.
    pub fn await_job(&self, user: &str, job: &Value, ready: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + Duration::from_secs(300);
        loop {
            let now = self.call(user, "GET", &format!("/jobs/{}", job["id"]), json!({}));
            if ready(&now) {
                return now;
            }
            assert!(Instant::now() < deadline, "{now}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Gives each book's id, state and message.
    pub fn finish(&self, user: &str, job: &Value) -> Vec<String> {
        self.await_job(user, job, |job| job["finished"] == true);
        let tasks = self.call(user, "GET", &format!("/jobs/{}/tasks", job["id"]), json!({}));
        let line = |own: &Value| {
            ["book", "state", "message"].map(|key| own[key].as_str().unwrap()).join(" ")
        };
        tasks["items"].as_array().unwrap().iter().map(line).collect()
    }
}

#[test]
fn a_job_killed_half_way_resumes_with_no_duplicate() {
    let desk = Desk::new();
    for (book, path) in (1..=12).flat_map(|book| {
        files(&repository("tests/sample/island")).into_iter().map(move |path| (book, path))
    }) {
        desk.write(&format!("shelf/book {book}/{}", name(&path)), std::fs::read(path).unwrap());
    }
    let mut server = Server::start(desk);
    let lead = server.user("approver");
    let upload = server.call(&lead, "POST", "/uploads", json!({ "folder": "shelf" }));
    // Doing this replacement twice would show.
    let orders = [
        json!({ "action": "import", "upload": upload["id"] }),
        json!({ "action": "replace", "find": "lottery", "replace": "lottery!" }),
    ];
    for order in orders {
        let job = server.call(&lead, "POST", "/jobs", order);
        let seen = server.await_job(&lead, &job, |job| job["done"].as_u64() >= Some(3));
        server.kill_and_restart();
        assert_eq!(seen["finished"], false);
        let tasks = server.finish(&lead, &job);
        assert!(tasks.len() == 12 && tasks.iter().all(|task| task.contains(" done ")), "{tasks:?}");
    }
    assert_eq!(server.call(&lead, "GET", "/books", json!({}))["total"], 12);
    for book in 1..=12 {
        let history =
            server.call(&lead, "GET", &format!("/books/book-{book}/pages/2/revisions"), json!({}));
        assert_eq!(history["revisions"].as_array().unwrap().len(), 2, "{history}");
    }
    assert_eq!(server.call(&lead, "GET", "/search?q=lottery", json!({}))["total"], 12);
    assert!(server.desk.path("shelf/book 1/page-1.hocr").exists());
}

#[test]
fn a_zip_of_books_is_recognised_and_images_go_through_tesseract() {
    let server = Server::start(Desk::with_sample());
    let (lead, mut zip) =
        (server.user("creator"), zip::ZipWriter::new(std::io::Cursor::new(Vec::new())));
    for (name, from) in [
        ("a/ocr/p1.hocr", "page-1.hocr"),
        ("a/images/p1.png", "page-1.png"),
        ("scanned/4.png", "page-4.png"),
        ("../../x/notes.txt", "record.xml"),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&std::fs::read(server.desk.path(&format!("island/{from}"))).unwrap())
            .unwrap();
    }
    let upload = format!(
        "/uploads/{}",
        server.call(&lead, "POST", "/uploads", json!({}))["id"].as_str().unwrap()
    );
    let put = |path: &str, bytes: &[u8]| {
        server
            .send(
                "PUT",
                &format!("/api/v1{upload}/files/{path}"),
                &[("authorization", &lead)],
                bytes,
            )
            .status
    };
    assert_eq!(put("shelf.zip", zip.finish().unwrap().get_ref()), 200);
    assert_eq!(
        put(
            "records.csv",
            b"Our books\r\nID;Title;Author\r\na;Caf\xE9 & <i>;Lee, A.|Roe, B.\r\nlost;X;\r\n"
        ),
        200
    );
    assert_eq!(put("..%2F..%2Fescape", b"x"), 400);

    let plan = server.call(&lead, "GET", &upload, json!({}));
    let books: Vec<_> = plan["books"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| json!([own["id"], own["texts"], own["images"]]))
        .collect();
    assert_eq!(json!(books), json!([["a", 1, 1], ["scanned", 0, 1], ["x", 0, 0]]));
    assert_has(
        &plan["remarks"].to_string(),
        &["records.csv, row 4: no book here is called “lost”"],
    );
    let tasks = server.finish(
        &lead,
        &server.call(&lead, "POST", "/jobs", json!({ "action": "import", "upload": plan["id"] })),
    );
    assert_has(
        &tasks.join("\n"),
        &[
            "x failed shelf/x: there is no",
            "a done pages 1, images 1",
            "scanned done pages 1, images 1",
        ],
    );
    let book = server.call(&lead, "GET", "/books/a", json!({}));
    assert_eq!(
        (&book["title"], &book["authors"]),
        (&json!("Café & <i>"), &json!(["Lee, A.", "Roe, B."]))
    );
    assert_eq!(
        server.call(&lead, "GET", "/search?q=confederation&book=scanned", json!({}))["total"],
        1
    );

    assert_eq!(
        put("notes.txt", &std::fs::read(server.desk.path("island/page-2.hocr")).unwrap()),
        200
    );
    let retried = server.finish(&lead, &server.call(&lead, "POST", "/jobs/1/retry", json!({})));
    assert_has(&retried.join("\n"), &["x done pages 1"]);

    let export = server.call(
        &lead,
        "POST",
        "/jobs",
        json!({ "action": "export", "format": "tei", "books": ["a", "scanned"] }),
    );
    server.finish(&lead, &export);
    let zip = server
        .send(
            "GET",
            &format!("/api/v1/jobs/{}/export", export["id"]),
            &[("authorization", &lead)],
            "",
        )
        .bytes;
    assert_eq!(zip::ZipArchive::new(std::io::Cursor::new(zip)).unwrap().len(), 2);
}

#[test]
fn files_are_put_and_linked_and_lists_are_paged() {
    let server = Server::start(Desk::with_sample());
    ["a", "b", "c"].iter().for_each(|id| {
        _ = server.desk.run(&format!("import island --id {id} --publish --collection Isles")).ok()
    });
    let (lead, file) = (server.user("approver"), "/api/v1/books/a/files/a%20note.txt");
    let put =
        |path: &str, text: &str| server.send("PUT", path, &[("authorization", &lead)], text).status;
    assert_eq!(
        [put(file, "one"), put(file, "two"), put("/api/v1/books/a/files/page-1.png", "x")],
        [201, 200, 409]
    );
    assert_eq!(server.send("GET", file, &[], "").status, 404);
    server.call(&lead, "PATCH", "/books/a/files/a%20note.txt", json!({ "public": true }));
    server.call(
        &lead,
        "PATCH",
        "/books/a/record",
        json!({ "values": { "subject": ["Ships\r\n> & boats"] } }),
    );
    assert_eq!(server.get(file).text, "two");
    let links = [
        "</collections/isles>; rel=\"collection\"",
        "a%20note.txt>; rel=\"item\"",
        "</search?subject=Ships%20%3E%20%26%20boats>; rel=\"http://purl.org/dc/terms/subject\"",
    ];
    assert_has(server.get("/api/v1/books/a").header("link"), &links);
    assert_eq!(
        server.get("/api/v1/books?offset=1&limit=1").header("link"),
        "</api/v1/books?limit=1&offset=2>; rel=\"next\", </api/v1/books?limit=1&offset=0>; rel=\"prev\""
    );
}
