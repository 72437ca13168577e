//! Killing the server, damaging its files, and getting everything back.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::json;

use super::Server;
use crate::{Desk, assert_has, files, repository};

/// Adds the word `mark` to `page` of the book `island`. Says whether the server acknowledged it.
fn try_save(server: &Server, user: &str, page: usize, mark: &str) -> Option<()> {
    let url = format!("{}/api/v1/books/island/pages/{page}/tei", server.origin);
    let mut answer = server.agent.get(&url).header("authorization", user).call().ok()?;
    let text = answer.body_mut().read_to_string().ok()?;
    let (head, body) = text.split_once("<body>")?;
    let text = [head, "<body>", &body.replacen(" the ", &format!(" the {mark} "), 1)].concat();
    let saved = server
        .agent
        .put(&url)
        .header("authorization", user)
        .header("if-match", answer.headers().get("etag")?)
        .send(text)
        .ok()?;
    (saved.status() == 200).then_some(())
}

/// `RUBRICA_KILLS` says how often. Each kill falls among saves, an import and a change to all books.
#[test]
fn promise_5_no_acknowledged_save_is_lost_to_a_kill() {
    let mut server = Server::start(Desk::with_sample());
    server.desk.run("import island --publish").ok();
    let (lead, mut random, mut acknowledged) =
        (server.user("admin"), fastrand::Rng::with_seed(5), Vec::new());
    let kills = std::env::var("RUBRICA_KILLS").map_or(8, |own| own.parse().unwrap());
    for round in 0..kills {
        let upload = server.call(&lead, "POST", "/uploads", json!({ "folder": "island" }));
        server.call(&lead, "POST", "/jobs", json!({ "action": "import", "upload": upload["id"], "ids": { "island": format!("copy-{round}") } }));
        let [find, replace] = [["lottery", "raffle"], ["raffle", "lottery"]][round % 2];
        server.call(
            &lead,
            "POST",
            "/jobs",
            json!({ "action": "replace", "find": find, "replace": replace, "books": ["island"] }),
        );
        let stopped = AtomicBool::new(false);
        std::thread::scope(|threads| {
            let (server, lead, stopped) = (&server, &lead, &stopped);
            let editor = move |page: usize| {
                let marks = (0..)
                    .take_while(|_| !stopped.load(Ordering::Relaxed))
                    .map(|count| format!("r{round}p{page}n{count}x"));
                marks
                    .filter(|mark| try_save(server, lead, page, mark).is_some())
                    .collect::<Vec<_>>()
            };
            let editors = [2, 3].map(|page| threads.spawn(move || editor(page)));
            std::thread::sleep(Duration::from_millis(random.u64(20..700)));
            assert!(
                std::process::Command::new("sh")
                    .args(["-c", &format!("kill -9 {}", server.process.id())])
                    .status()
                    .unwrap()
                    .success()
            );
            stopped.store(true, Ordering::Relaxed);
            acknowledged.extend(editors.into_iter().flat_map(|editor| editor.join().unwrap()));
        });
        server.kill_and_restart();
    }
    let book = server.get("/api/v1/books/island/tei").text;
    let lost: Vec<_> = acknowledged.iter().filter(|mark| !book.contains(*mark)).collect();
    assert!(!acknowledged.is_empty() && lost.is_empty(), "{lost:?}");
    let jobs = server.call(&lead, "GET", "/jobs?limit=1000", json!({}));
    // A book that was in hand at three kills is set aside, to be retried.
    for job in jobs["items"].as_array().unwrap() {
        server.finish(&lead, job);
        let tasks = server.finish(
            &lead,
            &server.call(&lead, "POST", &format!("/jobs/{}/retry", job["id"]), json!({})),
        );
        assert!(tasks[0].contains(" done "), "{tasks:?}");
    }
    assert_has(
        &server.desk.run("check").ok().out,
        &[&format!("books {}, files 9, damaged 0", kills + 1)],
    );
    assert_eq!(
        server.get(&format!("/api/v1/search?q={}", acknowledged[acknowledged.len() - 1])).json()["total"],
        1
    );
    println!("{kills} kills, {} acknowledged saves", acknowledged.len());
}

#[test]
fn a_backup_made_while_serving_restores_what_was_damaged() {
    let server = Server::start(Desk::with_sample());
    let (desk, lead) = (&server.desk, server.user("admin"));
    desk.run("import island --publish").ok();
    assert_has(&desk.run("backup kept").ok().out, &["new there: 9"]);
    try_save(&server, &lead, 2, "zanzibar").unwrap();
    assert_has(&desk.run("backup kept").ok().out, &["new there: 0"]);
    desk.run("backup island").fails(2, "island: the folder holds other files");
    desk.run("restore kept").fails(2, "library: the folder holds other files");

    let file = &files(&files(&desk.path("library/files"))[0])[0];
    std::fs::write(file, "rot").unwrap();
    desk.run("check").fails(1, "its bytes have changed");
    desk.run("backup other").fails(2, "the file is damaged");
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
    let desk = Desk::new();
    zip::ZipArchive::new(std::fs::File::open(repository("tests/formats/1.zip")).unwrap())
        .unwrap()
        .extract(desk.path(""))
        .unwrap();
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
}
