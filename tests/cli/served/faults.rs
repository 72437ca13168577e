//! Killing the server, filling its disk and damaging its index.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::json;

use super::Server;
use crate::{Desk, Run, assert_has};

/// Adds the word `mark` to `page` of the book `island`. Says whether the server acknowledged it.
pub fn try_save(server: &Server, user: &str, page: usize, mark: &str) -> Option<()> {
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

/// `RUBRICA_KILLS` says how often. Each kill falls among saves, an import and a replacement.
/// After some, the search index is deleted or damaged too.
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
        let index = server.desk.path("library/index");
        match round % 8 {
            2 => _ = std::fs::remove_dir_all(index),
            5 => _ = std::fs::write(index.join("meta.json"), "{"),
            _ => {}
        }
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

/// No file of the server's may be written to for a while. `RUBRICA_SMALL_DISK` names a folder on a
/// file system of some 100 MB, to be filled instead.
#[test]
#[cfg(target_os = "linux")]
fn promise_5_no_acknowledged_save_is_lost_to_a_full_disk() {
    let small =
        std::env::var_os("RUBRICA_SMALL_DISK").map(|folder| tempfile::tempdir_in(folder).unwrap());
    let is_small = small.is_some();
    let mut server =
        Server::start(small.map_or_else(Desk::plain, |own| Desk(own, Vec::new())).and_sample());
    server.desk.run("import island --publish").ok();
    let (lead, mut acknowledged, mut refused) = (server.user("admin"), Vec::new(), 0);
    let set_full = |server: &Server, full: bool| match (is_small, server.desk.path("ballast")) {
        (true, path) if full => {
            _ = std::io::copy(&mut std::io::repeat(1), &mut std::fs::File::create(path).unwrap())
        }
        (true, path) => std::fs::remove_file(path).unwrap(),
        _ => {
            let limit = format!("--fsize={}:", if full { "0" } else { "unlimited" });
            Run::of(
                std::process::Command::new("prlimit")
                    .args([limit, format!("--pid={}", server.process.id())]),
            )
            .ok();
        }
    };
    for round in 0..4 {
        assert_eq!(server.get("/api/v1/search?q=lottery&book=island").json()["total"], 1);
        let upload = server.call(&lead, "POST", "/uploads", json!({ "folder": "island" }));
        let job = server.call(&lead, "POST", "/jobs", json!({ "action": "import", "upload": upload["id"], "ids": { "island": format!("copy-{round}") } }));
        for count in 0..40 {
            if count == round {
                set_full(&server, true);
            }
            let mark = format!("r{round}n{count}x");
            match try_save(&server, &lead, 2, &mark) {
                Some(()) => acknowledged.push(mark),
                None => refused += 1,
            }
        }
        server.get("/books/island/2");
        assert_eq!(server.get("/api/v1/search?q=lottery&book=island").json()["total"], 1);
        set_full(&server, false);
        if round % 2 == 1 {
            server.kill_and_restart();
        }
        acknowledged.push(format!("r{round}after"));
        try_save(&server, &lead, 2, &format!("r{round}after")).unwrap();
        server.finish(&lead, &job);
        let tasks = server.finish(
            &lead,
            &server.call(&lead, "POST", &format!("/jobs/{}/retry", job["id"]), json!({})),
        );
        assert!(tasks[0].contains(" done "), "{tasks:?}");
    }
    let book = server.get("/api/v1/books/island/tei").text;
    assert!(refused > 0 && acknowledged.iter().all(|mark| book.contains(mark)), "{refused}");
    assert_has(&server.desk.run("check").ok().out, &["books 5, files 9, damaged 0"]);
    assert_eq!(server.get("/api/v1/search?q=r3after").json()["total"], 1);
}
