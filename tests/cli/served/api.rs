use super::{PASSWORD, Server};
use crate::{Desk, assert_has};

const PAGE: &str = "/api/v1/books/island/pages/2/tei";

fn island() -> Server {
    let server = Server::start(Desk::with_sample());
    server.desk.run("import island --publish").ok();
    server
}

#[test]
fn a_page_is_saved_found_and_joined_while_commands_run() {
    let server = island();
    let editor = server.user("editor");
    let words = || server.get("/api/v1/books/island/pages/2/words").json();
    let before = words();
    let saved = server.edit(&editor, PAGE, |page| page.replace("lottery in", "raffle in"));
    assert_eq!((saved.status, saved.header("etag")), (200, server.get(PAGE).header("etag")));

    let found = server.get("/api/v1/search?q=raffle").json();
    assert_eq!(
        (&found["total"], &found["hits"][0]["book"], &found["hits"][0]["page"]),
        (&1.into(), &"island".into(), &2.into())
    );
    assert_has(found["hits"][0]["snippet"].as_str().unwrap(), &["by raffle in London"]);
    let boxes = |words: serde_json::Value| {
        words.as_array().unwrap().iter().map(|word| word["box"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(boxes(words()), boxes(before));
    assert_eq!(server.get(PAGE).status, 200);

    for page in 1..=4 {
        server.desk.write(
            &format!("pages/{page}.xml"),
            server.get(&format!("/api/v1/books/island/pages/{page}/tei")).bytes,
        );
    }
    assert_eq!(server.desk.run("join pages").ok().out, server.get("/api/v1/books/island/tei").text);
    server.desk.run("import island --no-tag").fails(2, "corrections");
    server.desk.run("reindex").ok();
    assert_eq!(server.get("/api/v1/search?q=raffle").json()["total"], 1);
}

#[test]
fn a_save_that_cannot_be_taken_is_a_problem() {
    let server = island();
    let (editor, page) = (server.user("editor"), server.get(PAGE));
    let invalid = page.text.replace("lottery in", "<raffle/> in");
    let cases: [(&str, &[u8], u16); 5] = [
        ("", &page.bytes, 428),
        ("\"0\"", &page.bytes, 412),
        (page.header("etag"), b"", 422),
        (page.header("etag"), b"<a>\xE9</a>", 422),
        (page.header("etag"), invalid.as_bytes(), 422),
    ];
    for (etag, body, status) in cases {
        let answer =
            server.send("PUT", PAGE, &[("authorization", &editor), ("if-match", etag)], body);
        assert_eq!(
            (answer.status, answer.header("content-type")),
            (status, "application/problem+json")
        );
    }
    let line = invalid.lines().position(|line| line.contains("<raffle")).unwrap() + 1;
    assert_eq!(server.edit(&editor, PAGE, |_| invalid.clone()).json()["errors"][0]["line"], line);
    assert_eq!(server.send("GET", PAGE, &[("if-none-match", page.header("etag"))], "").status, 304);
}

#[test]
fn of_saves_at_one_moment_only_one_wins() {
    let server = island();
    let (editor, page) = (server.user("editor"), server.get(PAGE));
    let save = |n: usize| {
        let headers = [("authorization", &*editor), ("if-match", page.header("etag"))];
        server
            .send(
                "PUT",
                PAGE,
                &headers,
                page.text.replace("lottery in", &format!("lottery {n} in")),
            )
            .status
    };
    let mut statuses = std::thread::scope(|scope| {
        [1, 2, 3, 4].map(|n| scope.spawn(move || save(n))).map(|own| own.join().unwrap())
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412]);
}

#[test]
fn a_session_changes_nothing_without_proof_that_this_site_asked() {
    let server = island();
    server.user("editor");
    let form =
        format!("name=editor&password={}&next=//elsewhere.example", PASSWORD.replace(' ', "+"));
    assert_eq!(
        server.send("POST", "/sign-in", &[("origin", "http://elsewhere.example")], &form).status,
        403
    );
    let entered = server.send("POST", "/sign-in", &[("origin", &server.origin)], &form);
    assert_eq!(entered.header("location"), "/");
    assert_has(entered.header("set-cookie"), &["HttpOnly", "SameSite=Lax"]);
    let cookie = entered.header("set-cookie").split(';').next().unwrap();
    let session = server.send("GET", "/api/v1/session", &[("cookie", cookie)], "").json();
    let (token, page) = (session["csrf_token"].as_str().unwrap(), server.get(PAGE));
    for (token, site, status) in
        [("", "", 403), ("wrong", "", 403), (token, "cross-site", 403), (token, "same-origin", 200)]
    {
        let headers = [
            ("cookie", cookie),
            ("if-match", "*"),
            ("x-csrf-token", token),
            ("sec-fetch-site", site),
        ];
        assert_eq!(server.send("PUT", PAGE, &headers, &page.text).status, status);
    }
    server.send("POST", "/sign-out", &[("cookie", cookie), ("x-csrf-token", token)], "");
    assert!(
        server.send("GET", "/api/v1/session", &[("cookie", cookie)], "").json()["user"].is_null()
    );
    let statuses =
        [(); 6].map(|()| server.send("POST", "/sign-in", &[], "name=editor&password=guess").status);
    assert_eq!(statuses, [401, 401, 401, 401, 401, 429]);
}

#[test]
fn what_a_book_says_stays_text() {
    let server = Server::start(Desk::new());
    let evil = "\"'&gt;&lt;/title&gt;&lt;script&gt;x&lt;/script&gt;";
    let book = format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>{evil}</title><author>{evil}</author></titleStmt></fileDesc></teiHeader>\
         <text><body><div><pb n='&lt;script&gt;x'/><head>{evil}</head><p><placeName ref='#p'>{evil}</placeName><ref target='javascript:x'>a</ref>\
         <script xmlns='http://www.w3.org/1999/xhtml'>x</script></p></div></body></text><standOff><listPlace><place xml:id='p'><placeName>{evil}</placeName>\
         <location><geo>1 1</geo></location><idno>javascript://x</idno><note>{evil}</note></place></listPlace></standOff></TEI>"
    );
    server.desk.write("b.xml", book).run("import b.xml --publish --collection <script>x").ok();
    let paths = [
        "/",
        "/books/b",
        "/books/b/1?q=%3Cscript%3Ex",
        "/books/b/read/1",
        "/books/b/pages",
        "/search?q=%3Cscript%3Ex",
        "/places",
        "/map",
        "/names/place-x",
    ];
    for path in paths {
        let page = server.get(path);
        assert!(
            page.text.contains("&lt;script&gt;")
                && !page.text.contains("<script>")
                && !page.text.contains("href=\"javascript"),
            "{path}"
        );
        assert_has(
            page.header("content-security-policy"),
            &["default-src 'self'", "frame-ancestors 'none'"],
        );
    }
    assert_has(server.get("/api/v1/books/b/tei").header("content-security-policy"), &["sandbox"]);
}
