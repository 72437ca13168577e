//! Input past a limit is refused, by a process that has little memory and little time.

use std::io::Write;
use std::process::Command;

use crate::{Desk, Run};

/// `middle` is repeated to about so many mebibytes. Gzip members can follow each other.
fn packed([start, middle, end]: [&str; 3], mebibytes: usize, level: u32) -> Vec<u8> {
    let member = |text: &str| {
        let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level));
        out.write_all(text.as_bytes()).and_then(|()| out.finish()).unwrap()
    };
    [member(start), member(&middle.repeat((1 << 20) / middle.len())).repeat(mebibytes), member(end)]
        .concat()
}

#[test]
fn each_is_refused_under_a_cap() {
    let tei = |prolog: &str, body: &str| {
        format!("{prolog}<TEI xmlns='http://www.tei-c.org/ns/1.0'><text><body>{body}</body></text></TEI>").into_bytes()
    };
    let laughs: String = (1..12)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    let (abbyy, line) = ("<document producer='abbyy'>", "<document producer='abbyy'><page><line>");
    let hocr = "<html><div class='ocr_page'><span class='ocr_line'>";
    let cases = [
        (
            "validate",
            tei(&format!("<!DOCTYPE TEI [<!ENTITY e0 'hahahahaha'>{laughs}]>"), "&e11;"),
            "entities",
        ),
        ("validate", tei("", &"<div>".repeat(100_000)), "nesting"),
        ("validate", packed(["<a>", " ", "</a>"], 4000, 9), "limit of 512 MiB"),
        ("validate --schema", format!("start = {}", "(".repeat(100_000)).into(), "nest"),
        ("split --out o", tei("", &"<pb/>".repeat(60_000)), "number of pages"),
        (
            "split --out o",
            tei(&format!("<!--{}-->", " ".repeat(1 << 20)), &"<pb/>".repeat(9000)),
            "would repeat",
        ),
        ("encode --out o", packed([abbyy, "<page/>", "</document>"], 2000, 1), "number of pages"),
        ("encode --out o", packed([abbyy, "<a>", ""], 2000, 1), "nesting"),
        (
            "encode --out o",
            packed([line, "a ", "</line></page></document>"], 2000, 1),
            "one tag or run of text",
        ),
        (
            "encode --out o",
            packed([line, "a ", "</line></page></document>"], 9, 1),
            "recognised text of one page",
        ),
        (
            "encode --out o",
            packed([hocr, "a ", "</span></div>"], 9, 1),
            "recognised text of one page",
        ),
        ("encode --out o", packed([hocr, "<div>", ""], 2000, 1), "nesting"),
        (
            "encode --out o",
            packed([abbyy, &format!("<!--{}-->", " ".repeat(100_000)), ""], 70, 9),
            "unpacks to more than",
        ),
    ];
    for (words, content, cause) in cases {
        let desk = Desk::plain();
        let mut capped = Command::new("prlimit");
        capped
            .args(["--as=1000000000", "--cpu=60", env!("CARGO_BIN_EXE_rubrica")])
            .args(words.split(' '));
        let run = Run::of(
            capped
                .arg(desk.write("input", content).path("input"))
                .current_dir(desk.path(""))
                .env("RAYON_NUM_THREADS", "2"),
        );
        let said = run.out + &run.err;
        assert!(
            run.status > 0 && said.contains("input") && said.contains(cause),
            "{words}, {cause}: {said}"
        );
        assert!(!desk.path("o").exists());
    }
}
