//! No change of structure cuts a word that the end of a line or page divides.

use editing::{Command, Page, Refusal, Shape};
use tei::ReadingText;

use crate::commands::{check, press};
use crate::open;

#[test]
fn a_heading_takes_both_halves_of_a_word() {
    check(&[
        (
            "<div><p><lb/>T|he har<lb break='no' rend='hyphen'/>bour was full</p></div>",
            &["heading"],
            "<div><head><lb/>The har<lb break='no' rend='hyphen'/>bour</head> <p>was full</p></div>",
        ),
        (
            "<div><p><lb/>a har<lb break='no'/>bour m|outh\n<lb/>b</p></div>",
            &["heading"],
            "<div><p><lb/>a</p> </div>\n<div>\n<head>har<lb break='no'/>bour mouth</head>\n<p><lb/>b</p></div>",
        ),
        (
            "<div><p><lb/>T|he har<lb break='no'/>bour</p><p>a</p></div>",
            &["heading", "paragraph"],
            "<div><p><lb/>The har<lb break='no'/>bour</p><p>a</p></div>",
        ),
    ]);
}

#[test]
fn so_do_a_note_and_a_running_head() {
    check(&[
        (
            "<p>a [see har]<lb break='no'/>bour b</p>",
            &["note"],
            "<p>a <note place=\"foot\">see har<lb break='no'/>bour</note> b</p>",
        ),
        (
            "<p><lb/>T|HE IS<lb break='no'/>LAND b</p>",
            &["running"],
            "<p><fw type=\"header\"><lb/>THE IS<lb break='no'/>LAND</fw> b</p>",
        ),
    ]);
}

#[test]
fn a_page_number_between_the_halves_leaves_them_joined() {
    check(&[(
        "<p>a har<lb break='no'/>1|2\n<lb/>bour b</p>",
        &["running"],
        "<p>a har<fw type=\"pageNum\"><lb/>12</fw>\n<lb break=\"no\"/>bour b</p>",
    )]);
}

#[test]
fn a_paragraph_is_split_after_the_word() {
    let split = "<p>a har<lb break='no'/>bour</p> <p>b</p>";
    check(&[
        ("<p>a har|<lb break='no'/>bour b</p>", &["enter"], split),
        ("<p>a har<lb break='no'/>|bour b</p>", &["enter"], split),
        // Without spaces every line runs on, and none divides a word.
        (
            "<p>山川<lb break='no'/>|草木</p>",
            &["enter"],
            "<p>山川</p>\n<p><lb break='no'/>草木</p>",
        ),
    ]);
}

#[test]
fn a_word_that_a_page_break_divides_is_refused_with_a_reason() {
    for (marked, cause) in [
        ("<div><pb/><p>a\n<lb/>T|he har<pb break='no'/>bour b</p></div>", "the next page"),
        ("<div><pb/><p>a har<pb break='no'/>bour m|outh\n<lb/>b</p></div>", "the page before"),
    ] {
        let refusal = press(marked, &["heading"]);
        assert!(
            matches!(refusal, Err(Refusal::Because(why)) if why.contains(cause)),
            "{refusal:?}"
        );
    }
}

/// The words that a reader gets, in no particular order.
fn words(page: &Page<'_>) -> Vec<String> {
    let reading = ReadingText::of(page.document);
    let all = reading.passages.iter().flat_map(|passage| passage.text.split_whitespace());
    let mut words: Vec<_> = all.map(String::from).collect();
    words.sort();
    words
}

#[test]
fn every_line_can_be_made_a_heading_or_running_head_and_no_word_is_cut() {
    let (workshop, source) = open(
        "<div><p><lb/>In the har<lb break='no' rend='hyphen'/>bour of <placeName>Char<lb break='no'/>lotte \
         Town</placeName> lay <hi>two schoo<lb break='no'/>ners</hi> from Mas<lb break='no'/>sa\
         <lb break='no'/>chusetts and\n<lb/> a well-<lb break='no'/>known brig</p></div>",
        1,
    );
    let carets = |page: &Page<'_>| -> Vec<_> {
        let middles = page.view.lines.iter().map(|line| line.text.start + 1);
        middles.map(|at| page.view.source(&(at..at))).collect()
    };
    let before = workshop.open(&source, words);
    for caret in workshop.open(&source, carets).unwrap() {
        for shape in [Shape::Heading, Shape::RunningHead] {
            let made = workshop.apply(&source, &caret, &Command::Make(shape)).unwrap().source;
            // A running head is no part of the reading text.
            let made = made.replace("<fw type=\"header\"", "<note").replace("</fw>", "</note>");
            assert_eq!(workshop.open(&made, words), before, "{made}");
        }
    }
}
