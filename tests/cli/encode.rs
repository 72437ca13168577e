use std::io::Write;

use serde_json::Value;

use crate::{Desk, assert_has, files, name};

fn page(word: &str) -> String {
    format!(
        "<html><body><div class='ocr_page' title='bbox 0 0 825 1240'><span class='ocr_line' title='bbox 100 500 400 540'>{word}</span></div></body></html>"
    )
}

fn text(desk: &Desk, input: &str) -> String {
    desk.run(&format!("encode {input} --out out")).ok();
    desk.run("export out/book.xml --to text")
        .ok()
        .out
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_sample_becomes_an_edition() {
    let desk = Desk::with_sample();
    assert_has(
        &desk.run("encode island --out out").ok().out,
        &["4 pages", "4 images", "3 headings", "2 notes"],
    );
    assert_has(
        &desk.read("out/book.xml"),
        &[
            "<title type=\"main\">The Island in the Gulf</title>",
            "<graphic url=\"../island/page-2.png\"",
            "<pb n=\"3\" facs=\"#p3\"/>",
            "A SHORT HISTORY</fw>",
            "<date when=\"1873-07-01\"",
        ],
    );
    assert_has(&desk.read("out/places.kml"), &["<name>Charlottetown</name>", "Page 3: "]);
    assert_has(&desk.read("out/names.csv"), &["person,Jacques Cartier,1,"]);
    assert_has(&desk.read("out/book.html"), &["<h3>Charlottetown"]);
    assert_has(
        &text(&desk, "island"),
        &["aboard transports for", "the well-known Acadian", "Most other farmers"],
    );
    assert_eq!(desk.run("join out/pages").ok().out, desk.read("out/book.xml"));
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::with_sample();
    desk.run("encode island --out a --jobs 1").ok();
    desk.run("encode island --out b --jobs 4").ok();
    assert_eq!(desk.read("a/report.json"), desk.read("b/report.json"));
    assert_eq!(desk.read("a/book.xml"), desk.read("b/book.xml"));
}

#[test]
fn options_shape_the_tei() {
    let desk = Desk::with_sample();
    desk.write("ours.csv", "name,key,lat,lon\nLouisbourg,CAWHK,45.9,-60\n");
    desk.run("encode island --out a --gazetteer ours.csv --words").ok();
    assert_has(
        &desk.read("a/book.xml"),
        &["key=\"CAWHK\"", "<geo>45.9 -60</geo>", "type=\"word\""],
    );
    desk.run("encode island --out b --no-tag").ok();
    assert!(!desk.read("b/book.xml").contains("<placeName"));
}

#[test]
fn pages_are_ordered_however_they_are_packed() {
    let desk = Desk::new();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(page("second").as_bytes()).unwrap();
    for (name, bytes) in [
        ("é page10.HTML", page("third").into_bytes()),
        ("é page2.hocr.gz", gzip.finish().unwrap()),
        ("é page1.txt", page("first").into_bytes()),
        ("Thumbs.db", vec![0, 1]),
        ("__MACOSX/._é page1.txt", vec![0, 5]),
    ] {
        desk.write(&format!("book/{name}"), &bytes);
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    desk.write("packed.ZIP", zip.finish().unwrap().into_inner());
    assert_eq!(text(&desk, "book"), "first second third");
    assert_eq!(text(&desk, "packed.ZIP"), "first second third");
}

#[test]
fn a_mets_gives_the_order_the_numbers_and_the_record() {
    let desk = Desk::new();
    desk.write("b/ocr/a.html", page("later")).write("b/ocr/b.html", page("sooner"));
    desk.write("b/mets.xml", r#"<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink">
      <dmdSec ID="d"><mdWrap MDTYPE="MODS"><xmlData><mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo></mods></xmlData></mdWrap></dmdSec>
      <fileSec><fileGrp><file ID="a"><FLocat x:href="ocr/a.html"/></file><file ID="b"><FLocat x:href="ocr/b.html"/></file></fileGrp></fileSec>
      <structMap TYPE="PHYSICAL"><div><div ORDER="2" ORDERLABEL="iv"><fptr FILEID="a"/></div><div ORDER="1" ORDERLABEL="iii"><fptr FILEID="b"/></div></div></structMap></mets>"#);
    assert_eq!(text(&desk, "b/mets.xml"), "sooner later");
    assert_has(&desk.read("out/book.xml"), &["<pb n=\"iv\" facs=\"#p2\"", ">Tides</title>"]);
    std::fs::remove_file(desk.path("b/ocr/a.html")).unwrap();
    desk.run("encode b/mets.xml --out out").fails(2, "ocr/a.html");
}

#[test]
fn images_in_a_sibling_folder_are_matched_and_boxes_scaled_to_them() {
    let desk = Desk::with_sample();
    let image = std::fs::read(desk.path("island/page-1.png")).unwrap();
    desk.write("b/ocr/p1.hocr", page("one")).write("b/ocr/p2.hocr", page("two"));
    desk.write("b/images/p2.png", &image).write("b/images/cover.png", &image);
    desk.run("encode b/ocr --out out").ok();
    let report: Value = serde_json::from_str(&desk.read("out/report.json")).unwrap();
    assert_eq!(report["unmatched_images"].to_string(), "[\"cover.png\"]");
    assert_eq!(report["pages_without_image"].to_string(), "[1]");
    assert_has(&desk.read("out/book.xml"), &["\"p1.l1\" ulx=\"100\"", "\"p2.l1\" ulx=\"200\""]);
}

#[test]
fn a_batch_goes_past_a_bad_book_and_resumes() {
    let desk = Desk::with_sample();
    desk.write("bad.xml", "<alto><Layout><Page>\n<TextBlock></Page>")
        .write("=good.hocr", page("word"));
    let batch = "encode --each island bad.xml =good.hocr --out out";
    desk.run(batch).fails(1, "bad.xml:2:").fails(1, "2 encoded, 0 skipped, 1 failed");
    assert_eq!(
        files(&desk.path("out")).iter().map(|path| name(path)).collect::<Vec<_>>(),
        ["=good", "batch.csv", "island"]
    );
    assert_has(&desk.read("out/batch.csv"), &["\n'=good,encoded", "\nbad,failed"]);
    desk.write("bad.xml", page("mended")).write("=good.hocr", page("changed"));
    assert_has(&desk.run(batch).ok().out, &["2 encoded, 1 skipped, 0 failed"]);
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let desk = Desk::with_sample();
    desk.write("mine/notes.txt", "notes");
    desk.run("encode island --out mine --force").fails(2, "Rubrica did not write");
    desk.run("encode island --out out").ok();
    desk.write("out/pages/0002.xml", "edited");
    desk.run("encode island --out out").fails(2, "0002.xml: it has been edited");
    assert_eq!(
        (&*desk.read("mine/notes.txt"), &*desk.read("out/pages/0002.xml")),
        ("notes", "edited")
    );
    desk.run("encode island --out out --force").ok();
}

#[test]
fn bad_input_is_named_and_leaves_no_output() {
    let desk = Desk::new();
    desk.write("empty.xml", "")
        .write("a.pdf", "%PDF-1.4")
        .write("b/1.hocr", page("one"))
        .write("b/2.hocr", "");
    for (input, message) in [
        ("absent", "absent: No such file"),
        ("empty.xml", "empty.xml: the file is empty"),
        ("a.pdf", "a.pdf: this is a PDF"),
        ("b", "2.hocr: the file is empty"),
        ("b/1.hocr --record a.pdf", "a.pdf: "),
    ] {
        desk.run(&format!("encode {input} --out out")).fails(2, message);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn shards_share_out_a_batch_and_miss_nothing() {
    let desk = Desk::with_sample();
    for book in ["a", "b", "c"] {
        desk.write(&format!("{book}/1.hocr"), desk.read("island/page-4.hocr"));
    }
    assert_has(
        &desk.run("encode --each a b c --out out --shard 1/2").ok().out,
        &["2 encoded", "batch-1-of-2.csv"],
    );
    assert_has(
        &desk.run("encode --each c b a --out out --shard 0/2").ok().out,
        &["1 encoded, 0 skipped"],
    );
    assert_has(&desk.run("encode --each a b c --out out").ok().out, &["0 encoded, 3 skipped"]);
    desk.run("encode --each a --out out --shard 3/2").fails(2, "it must be like 3/8");
}
