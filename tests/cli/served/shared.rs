//! Several servers and workers on one PostgreSQL and one bucket, each with a folder of its own.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

use super::Server;
use super::faults::try_save;
use crate::servers::Shared;
use crate::{Desk, assert_has, files, name, repository};

impl Desk {
    pub fn sharing(self, shared: &Shared) -> Self {
        let variables = [
            ("RUBRICA_DATABASE_URL", &*shared.database),
            ("RUBRICA_FILES_URL", &shared.files),
            ("AWS_ENDPOINT_URL_S3", &shared.endpoint),
            ("AWS_ACCESS_KEY_ID", "key"),
            ("AWS_SECRET_ACCESS_KEY", "secret"),
        ];
        Self(self.0, variables.map(|(name, value)| (name, value.into())).into())
    }
}

struct Worker(Child, Desk);

impl Worker {
    fn start(shared: &Shared) -> Self {
        let desk = Desk::plain().sharing(shared);
        Self(
            desk.command("worker").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(),
            desk,
        )
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn wait_until(holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn two_servers_and_two_workers_import_each_book_once_though_a_worker_is_killed() {
    let shared = Shared::new();
    let servers = [(); 2].map(|()| Server::start_with(Desk::plain().sharing(&shared), "--no-jobs"));
    let ([first, second], lead) = (&servers, servers[0].user("admin"));
    let upload =
        first.call(&lead, "POST", "/uploads", json!({}))["id"].as_str().unwrap().to_owned();
    let books =
        || ["island".into()].into_iter().chain((2..=12).map(|number| format!("book-{number}")));
    for book in books() {
        for (path, server) in
            files(&repository("tests/sample/island")).iter().zip(servers.iter().cycle())
        {
            let address = format!("/api/v1/uploads/{upload}/files/{book}/{}", name(path));
            assert_eq!(
                server
                    .send(
                        "PUT",
                        &address,
                        &[("authorization", &lead)],
                        std::fs::read(path).unwrap()
                    )
                    .status,
                200
            );
        }
    }
    let job = second.call(&lead, "POST", "/jobs", json!({ "action": "import", "upload": upload }));

    let mut workers = [(); 2].map(|()| Worker::start(&shared));
    let signal = |name: &str| {
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", workers[0].0.id())])
            .status()
            .unwrap()
    };
    let count =
        |condition: &str| shared.sql(&format!("SELECT COUNT(*) FROM tasks WHERE {condition}"));
    wait_until(|| {
        workers.iter().all(|own| own.1.path("library/uploads").exists())
            && count("state = 'done'") != "0"
    });
    // It is held still for the count, so that it surely dies with a book in hand.
    wait_until(|| {
        signal("STOP");
        count("state = 'running'") == "2" || !signal("CONT").success()
    });
    workers[0].0.kill().unwrap();

    let tasks = first.finish(&lead, &job);
    assert!(tasks.len() == 12 && tasks.iter().all(|task| task.contains(" done ")), "{tasks:?}");
    assert_eq!(
        shared.sql("SELECT COUNT(*), COUNT(DISTINCT book) FROM revisions WHERE part = 1"),
        "12|12"
    );
    assert!(["0", "1"].contains(&&*count("starts > 1")));

    try_save(first, &lead, 2, "zanzibar").unwrap();
    let present = |server: &Server, window: &str| {
        server.call(
            &lead,
            "POST",
            "/books/island/pages/2/presence",
            json!({ "window": window, "leaving": false }),
        )
    };
    assert_eq!(
        [present(first, "a"), present(second, "b")].map(|own| own["others"].clone()),
        [json!([]), json!(["admin"])]
    );
    let export = first.call(
        &lead,
        "POST",
        "/jobs",
        json!({ "action": "export", "format": "tei", "books": Vec::from_iter(books()) }),
    );
    first.finish(&lead, &export);
    for server in &servers {
        let get = |path: &str| server.send("GET", path, &[("authorization", &lead)], "");
        assert_eq!(
            ["lottery", "zanzibar"]
                .map(|word| get(&format!("/api/v1/search?q={word}")).json()["total"].clone()),
            [12, 1]
        );
        assert_eq!(
            get("/iiif/book-7/2/full/!200,200/0/default.jpg").header("content-type"),
            "image/jpeg"
        );
        assert_eq!(
            zip::ZipArchive::new(std::io::Cursor::new(get("/api/v1/jobs/2/export").bytes))
                .unwrap()
                .len(),
            12
        );
        assert_has(&server.desk.run("check").ok().out, &["books 12, files 9, damaged 0"]);
    }
    // A worker sweeps when it starts.
    let _sweeper = Worker::start(&shared);
    wait_until(|| shared.sql("SELECT COUNT(*) FROM transit") == "12");
    assert_eq!(files(&shared.objects.join("transit")).len(), 12);
}
