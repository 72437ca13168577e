//! Real files, from the folder that `RUBRICA_CORPUS` names.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Desk, files, jing, letters, name};

pub fn corpus(path: &str) -> PathBuf {
    std::path::absolute(std::env::var_os("RUBRICA_CORPUS").unwrap()).unwrap().join(path)
}

pub fn tei_all() -> PathBuf {
    corpus("schema/tei_all-4.12.0.rng")
}

fn is_ocr(path: &Path) -> bool {
    let other = ["images", "truth", "tif"].contains(&name(path));
    !other && ![".png", ".tif", ".jp2"].iter().any(|end| name(path).ends_with(end))
}

/// Each file or folder that is one version of one book.
fn books() -> Vec<PathBuf> {
    let folders =
        ["abbyy", "hocr", "alto", "page"].map(corpus).into_iter().chain(files(&corpus("book")));
    folders.flat_map(|folder| files(&folder)).filter(|path| is_ocr(path)).collect()
}

fn source(path: &Path) -> String {
    let mut bytes = std::fs::read(path).unwrap();
    if name(path).ends_with(".gz") {
        let packed = std::mem::take(&mut bytes);
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut bytes).unwrap();
    }
    xml::decode(&bytes).unwrap().text
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn jing_accepts_every_book_and_fragment() {
    let desk = Desk::new();
    desk.run_on("encode --each --out out", &[books(), files(&corpus("book"))].concat()).ok();
    desk.run_on("encode --each --words --out words", &files(&corpus("page"))).ok();
    let mut documents = Vec::new();
    for book in [files(&desk.path("out")), files(&desk.path("words"))]
        .concat()
        .iter()
        .filter(|path| path.is_dir())
    {
        documents.push(book.join("book.xml"));
        documents.extend(files(&book.join("pages")));
    }
    assert!(documents.len() > 500);
    jing(&tei_all(), &documents).ok();
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn no_letter_is_lost_or_doubled() {
    let mut faults = Vec::new();
    for book in books() {
        let desk = Desk::new();
        desk.run_on("encode --out out", &[&book]).ok();
        let mut tally = letters::Tally::new();
        for file in if book.is_dir() { files(&book) } else { vec![book.clone()] } {
            letters::add(&mut tally, &letters::recognised(&source(&file)), -1);
        }
        let tei = desk.read("out/book.xml");
        letters::add(
            &mut tally,
            &xml::Document::parse(&tei).unwrap().root().find("text").unwrap().text(),
            1,
        );
        faults.extend((!tally.is_empty()).then(|| format!("{}: {tally:?}", name(&book))));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn every_record_gives_a_valid_header() {
    let desk = Desk::with_sample();
    let mut documents = Vec::new();
    for (index, record) in
        [files(&corpus("marc")), files(&corpus("mods"))].concat().iter().enumerate()
    {
        desk.run_on(
            &format!("encode island/page-4.hocr --no-tag --out {index} --record"),
            &[record],
        )
        .ok();
        documents.push(desk.path(&format!("{index}/book.xml")));
    }
    jing(&tei_all(), &documents).ok();
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn every_tei_file_joins_byte_for_byte() {
    for book in files(&corpus("tei")) {
        let desk = Desk::new();
        desk.run_on("split --out pages", &[&book]).ok();
        assert!(desk.run("join pages").ok().bytes == std::fs::read(&book).unwrap(), "{book:?}");
    }
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn tagging_adds_no_error_and_nothing_the_second_time() {
    let desk = Desk::new();
    let mut books = files(&corpus("tei"));
    for book in &books {
        let once = desk.run_on("tag", &[book]).ok().bytes;
        let twice = desk.write(name(book), &once).run_on("tag", &[name(book)]).ok().bytes;
        assert!(once == twice, "{book:?}");
    }
    // Jing would fetch a DTD.
    books.retain(|book| !source(book).contains("<!DOCTYPE"));
    let errors = |documents: &[PathBuf]| {
        let mut counts = BTreeMap::new();
        for line in jing(&tei_all(), documents).out.lines() {
            *counts
                .entry(name(Path::new(line.split(':').next().unwrap())).to_owned())
                .or_insert(0) += 1;
        }
        counts
    };
    assert_eq!(
        errors(&books.iter().map(|book| desk.path(name(book))).collect::<Vec<_>>()),
        errors(&books)
    );
}
