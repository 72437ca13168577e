//! Outside services, each a local server that answers as its documentation says.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

use serde_json::json;

use super::Server;
use crate::{Desk, assert_has};

/// Gives its origin, and each request as it comes. `answer` is given the request's decoded head, and gives the status and the body.
fn service(
    mut answer: impl FnMut(&str) -> (&'static str, String) + Send + 'static,
) -> (String, Receiver<String>) {
    let (listener, (sender, requests)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let origin = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let head = percent_encoding::percent_decode_str(&head.join("\n"))
                .decode_utf8_lossy()
                .into_owned();
            let (status, body) = answer(&head);
            _ = sender.send(head);
            _ = stream.write_all(
                format!(
                    "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                    body.len()
                )
                .as_bytes(),
            );
        }
    });
    (origin, requests)
}

fn issn(journal: u32) -> String {
    let figures = format!("{:07}", 1_000_000 + journal);
    let sum: u32 = figures
        .bytes()
        .zip((2..9).rev())
        .map(|(figure, weight)| u32::from(figure - b'0') * weight)
        .sum();
    format!(
        "{}-{}{}",
        &figures[..4],
        &figures[4..],
        b"0123456789X"[(11 - sum as usize % 11) % 11] as char
    )
}

/// Open Policy Finder. It lists no journal whose ISSN ends in X.
fn finder(head: &str) -> (&'static str, String) {
    let asked = head.strip_prefix(
        r#"GET /retrieve?item-type=publication&format=Json&filter=[["issn","equals",""#,
    );
    let Some(issn) = asked
        .filter(|_| head.lines().any(|line| line == "x-api-key: sesame"))
        .map(|rest| &rest[..9])
    else {
        return ("403 Forbidden", String::new());
    };
    let route = json!({ "article_version": ["accepted"], "location": { "location": ["institutional_repository"] }, "embargo": { "amount": 1, "units": "years" }, "conditions": ["Link to it"] });
    let journal = json!({ "issns": [{ "issn": issn }], "system_metadata": { "uri": "https://example.org/policy" }, "publisher_policy": [{ "permitted_oa": [route] }] });
    (
        "200 OK",
        json!({ "items": Vec::from_iter((!issn.ends_with('X')).then_some(journal)) }).to_string(),
    )
}

/// A desk with nine articles from each of so many journals in `articles.csv`.
fn articles(journals: u32, origin: &str, key: &str) -> Desk {
    let mut desk = Desk::new();
    desk.1.extend([
        ("RUBRICA_RIGHTS_URL", format!("{origin}/retrieve")),
        ("RUBRICA_RIGHTS_KEY", key.into()),
    ]);
    // Exports write an ISSN with and without its hyphen.
    let row = |number: u32| {
        format!(
            "Article {number},Journal,{}\n",
            issn(number % journals).replace('-', ["-", ""][(number / journals % 2) as usize])
        )
    };
    desk.write(
        "articles.csv",
        "title,journal,issn\n".to_owned() + &(0..9 * journals).map(row).collect::<String>(),
    );
    desk
}

const CONVERT: &str = "catalog convert articles.csv --to csv --rights --rights-cache cache";

#[test]
fn each_of_300_journals_is_asked_about_once() {
    let (origin, requests) = service(finder);
    let desk = articles(300, &origin, "sesame");
    let table = desk.run(CONVERT).ok().out;
    assert_eq!((table.lines().count(), requests.try_iter().count()), (2701, 300));
    let unlisted = 9 * (0..300).filter(|&journal| issn(journal).ends_with('X')).count();
    assert_eq!(
        table
            .matches(",unknown,,,yes,12 months,Link to it,unknown,,,https://example.org/policy,")
            .count(),
        2700 - unlisted
    );
    assert_eq!(
        table.matches(",unknown,,,unknown,,,unknown,,,not in Open Policy Finder,").count(),
        unlisted
    );
    assert_eq!((desk.run(CONVERT).ok().out == table, requests.try_iter().count()), (true, 0));

    assert_has(&desk.run("catalog import articles.csv").ok().err, &["2,700 records loaded"]);
    for wanted in [300, 0] {
        desk.run("catalog rights").ok();
        assert_eq!(requests.try_iter().count(), wanted);
    }
    let exported = desk.run("catalog export --to csv").ok().out;
    assert_eq!(exported.matches(",yes,12 months,Link to it,").count(), 2700 - unlisted);
}

#[test]
fn a_refusal_is_waited_out_or_ends_the_run_with_nothing_lost() {
    let mut statuses = [
        "429 Too Many Requests\r\nretry-after: 1",
        "",
        "429 Too Many Requests\r\nretry-after: 3600",
    ]
    .into_iter();
    let (origin, requests) = service(move |head| {
        statuses
            .next()
            .filter(|status| !status.is_empty())
            .map_or(finder(head), |status| (status, String::new()))
    });
    let desk = articles(3, &origin, "sesame");
    let table = desk.run(CONVERT).fails(1, "asked us to wait (status 429)").out;
    assert_eq!(
        (table.matches("unknown,,,not looked up").count(), requests.try_iter().count()),
        (18, 3)
    );
    assert!(!desk.run(CONVERT).ok().out.contains("not looked up"));
    assert_eq!(requests.try_iter().count(), 2);

    let run = articles(3, &origin, "wrong").run(CONVERT).fails(1, "refused the key");
    assert_eq!((run.err.contains("wrong"), requests.try_iter().count()), (false, 1));
    articles(3, &origin, "").run(CONVERT).fails(2, "RUBRICA_RIGHTS_KEY");
    assert_eq!(requests.try_iter().count(), 0);
}

#[test]
fn the_desk_looks_policies_up_as_a_job() {
    let (origin, requests) = service(finder);
    let server = Server::start(articles(2, &origin, "sesame"));
    server.desk.run("catalog import articles.csv").ok();
    let lead = server.user("approver");
    let rights = || server.call(&lead, "GET", "/books/article-1/rights", json!({}));
    assert_eq!(rights()["unknown"], "not looked up");
    server.finish(&lead, &server.call(&lead, "POST", "/jobs", json!({ "action": "check-rights" })));
    assert_eq!(
        rights()["versions"][1],
        json!({ "verdict": "yes", "embargo_months": 12, "conditions": ["Link to it"] })
    );
    for path in ["/desk/catalogue", "/desk/books/article-1"] {
        assert_has(
            &server.send("GET", path, &[("authorization", &lead)], "").text,
            &["12 months", "unknown"],
        );
    }
    assert_eq!(requests.try_iter().count(), 2);
}

#[test]
fn dois_and_pubmed_ids_are_looked_up_once_that_is_turned_on() {
    let (origin, requests) = service(|head| {
        match head.split(' ').nth(1).unwrap() {
        "/10.5555/a#b" => ("302 Found\r\nlocation: /agency", String::new()),
        "/agency" if head.contains("accept: application/vnd.citationstyles.csl+json") => ("200 OK", json!({ "type": "journal-article", "title": "Marées", "DOI": "10.5555/a#b" }).to_string()),
        "/efetch?db=pubmed&id=7" => (
            "200 OK",
            "<!DOCTYPE PubmedArticleSet PUBLIC 'p' 'pubmed.dtd'><PubmedArticleSet><PubmedArticle><MedlineCitation><PMID>7</PMID><Article><ArticleTitle>Scurvy</ArticleTitle></Article></MedlineCitation></PubmedArticle></PubmedArticleSet>".into(),
        ),
        "/efetch?db=pubmed&id=8" => ("200 OK", "<PubmedArticleSet/>".into()),
        _ => ("404 Not Found", String::new()),
    }
    });
    let mut desk = Desk::new();
    desk.run("catalog convert pmid:7 --to ris").fails(2, "RUBRICA_PUBMED_URL");
    desk.1.extend([
        ("RUBRICA_DOI_URL", format!("{origin}/{{id}}")),
        ("RUBRICA_PUBMED_URL", format!("{origin}/efetch?db=pubmed&id={{id}}")),
    ]);
    let run = desk
        .run("catalog convert doi:10.5555/a#b doi:10.5555/none pmid:7 pmid:8 --to ris")
        .fails(1, "doi:10.5555/none: the service does not know it");
    assert_has(
        &(run.out + &run.err),
        &["TI  - Marées", "TI  - Scurvy", "pmid:8: the service gave no record"],
    );
    assert_eq!(requests.try_iter().count(), 5);

    let server = Server::start(desk);
    let creator = server.user("creator");
    let upload = server.call(
        &creator,
        "POST",
        "/catalogue/lookups",
        json!({ "identifiers": ["10.5555/a#b", "7"] }),
    );
    let loaded = server.call(
        &creator,
        "POST",
        &format!("/catalogue/imports/{}", upload["id"].as_str().unwrap()),
        json!({}),
    );
    let ids = loaded["ids"].as_array().unwrap().iter();
    let stems = ids.map(|id| id.as_str().unwrap().rsplit_once('-').unwrap().0);
    assert_eq!(Vec::from_iter(stems), ["marees", "scurvy"]);
}
