//! Real books in the library.

use std::collections::BTreeSet;

use serde_json::Value;
use xml::{Document, Writer};

use super::Server;
use crate::corpus::{corpus, tei_all};
use crate::{Desk, files, name};

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn every_page_of_every_tei_file_is_shown_and_saves_unchanged() {
    let (server, books) = (Server::start(Desk::new()), files(&corpus("tei")));
    server
        .desk
        .run_on("import --each --publish --schema", &[&[tei_all()], &books[..]].concat())
        .ok();
    let editor = server.user("editor");
    for path in books {
        let id = name(&path).trim_end_matches(".xml");
        let api = format!("/api/v1/books/{id}");
        let count = server.get(&api).json()["pages"].as_u64().unwrap();
        for page in 1..=count {
            server.get(&format!("/books/{id}/{page}"));
            let address = format!("{api}/pages/{page}/tei");
            assert_eq!(
                server.edit(&editor, &address, str::to_owned).json()["changed"],
                false,
                "{address}"
            );
            // A comment makes the server check and store the page, and its removal restores it.
            if page % 7 == 1 || page == count {
                let after_break = |text: &str| {
                    let at = text.rfind("<pb").unwrap();
                    let end = at + text[at..].find('>').unwrap() + 1;
                    [&text[..end], "<!--seen-->", &text[end..]].concat()
                };
                for answer in [
                    server.edit(&editor, &address, after_break),
                    server.edit(&editor, &address, |text| text.replace("<!--seen-->", "")),
                ] {
                    assert_eq!(answer.json()["changed"], true, "{address}: {}", answer.text);
                }
            }
        }
        assert!(server.get(&format!("{api}/tei")).bytes == std::fs::read(&path).unwrap(), "{id}");
        server.get(&format!("/books/{id}/read/1"));
    }
}

/// `fragment` with all its text replaced by `truth`: a running head, then a paragraph a line.
fn proofread(fragment: &str, truth: &str) -> String {
    let document = Document::parse(fragment).unwrap();
    let pb = document.root().search("pb").next().unwrap();
    let holder = pb.ancestors().find(|node| node.name() == "div").unwrap();
    let mut out = Writer::new();
    for open in pb.ancestors().skip(1).take_while(|&node| node != holder) {
        out.raw(&format!("</{}>", open.name()));
    }
    truth
        .lines()
        .filter(|line| !line.trim().is_empty())
        .for_each(|line| _ = out.element("p", line).raw("\n"));
    [&fragment[..pb.span().end], &out.finish(), &fragment[holder.inner().end..]].concat()
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn proofread_words_keep_their_boxes() {
    let (server, book) = (Server::start(Desk::new()), corpus("book/colonial-florida"));
    let editor = server.user("editor");
    for engine in ["hocr-tesseract5", "hocr-ocropus"] {
        server
            .desk
            .run_on("import --publish --images", &[book.join("images"), book.join(engine)])
            .ok();
        let (mut total, mut placed, mut measured, mut unchanged) = (0, 0, 0, 0);
        for (page, truth) in (1..).zip(files(&book.join("truth"))) {
            let (address, truth) = (
                format!("/api/v1/books/{engine}/pages/{page}"),
                std::fs::read_to_string(truth).unwrap(),
            );
            let words =
                || server.get(&format!("{address}/words")).json().as_array().unwrap().clone();
            let before = words();
            let answer = server
                .edit(&editor, &format!("{address}/tei"), |fragment| proofread(fragment, &truth));
            assert_eq!(answer.status, 200, "{address}: {}", answer.text);
            let after = words();
            assert!(
                after
                    .iter()
                    .map(|word| word["text"].as_str().unwrap().trim_end_matches('-'))
                    .eq(truth.split_whitespace().map(|word| word.trim_end_matches('-')))
            );
            total += after.len();
            placed += after.iter().filter(|word| word["box"].is_array()).count();
            measured += after
                .iter()
                .filter(|word| word["box"].is_array() && word["estimated"].is_null())
                .count();
            // A word is known to be unchanged if it stands between the same two words as before, or
            // is the only one of its spelling.
            let texts = |words: &[Value]| {
                words.iter().map(|word| word["text"].to_string()).collect::<Vec<_>>()
            };
            let (old, new) = (texts(&before), texts(&after));
            let mut pairs = BTreeSet::new();
            for width in [1, 3] {
                let places = |words: &[String], run: &[String]| {
                    (0..)
                        .zip(words.windows(width))
                        .filter(|(_, own)| *own == run)
                        .map(|(at, _)| at + width / 2)
                        .collect::<Vec<usize>>()
                };
                for run in new.windows(width).filter(|run| width > 1 || run[0].len() > 6) {
                    if let ([from], [to]) = (&places(&old, run)[..], &places(&new, run)[..]) {
                        pairs.insert((*from, *to));
                    }
                }
            }
            unchanged += pairs.len();
            pairs.into_iter().for_each(|(from, to)| {
                assert_eq!(before[from]["box"], after[to]["box"], "{address}: {}", new[to])
            });
        }
        println!(
            "{engine}: {placed} of {total} words have a box, {measured} of them no estimate; {unchanged} are unchanged"
        );
        assert!(100 * placed >= 99 * total && 2 * unchanged > total);
        // OCRopus gives boxes for lines only, so its words have estimates from the start.
        assert!(100 * measured >= 99 * total || engine == "hocr-ocropus");
    }
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn scans_of_each_kind_are_served() {
    let server = Server::start(Desk::new());
    let scans = [
        "samples/kant-0017.tif",
        "samples/kant-0020.jp2",
        "colonial-florida/images/g016.tiff",
        "henreys-grave/henreys_grave.png",
    ];
    let pages =
        scans.map(|scan| format!("<pb facs='{}'/><p/>", corpus("book").join(scan).display()));
    server
        .desk
        .write("b.xml", format!("<body>{}</body>", pages.concat()))
        .run("import b.xml --publish")
        .ok();
    for page in 1..=scans.len() {
        let info = server.get(&format!("/iiif/b/{page}/info.json")).json();
        assert!(info["width"].as_u64() > Some(1000), "{info}");
        // A blank picture of this size would take far less.
        assert!(
            server.get(&format!("/iiif/b/{page}/full/!400,400/0/default.jpg")).bytes.len() > 10_000,
            "{}",
            scans[page - 1]
        );
    }
}
