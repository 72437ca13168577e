//! One name throughout a book.

use editing::Swatch;
use editing::book::{apply_batch, occurrences};
use editing::wire::{Batch, Changed, Extent, Occurrence, Wanted};
use xml::Document;

use crate::{body, book, palette};

fn wanted(text: &str) -> Wanted {
    Wanted { text: text.into(), target: None }
}

fn find(content: &str, text: &str) -> Vec<Occurrence> {
    let source = book(content);
    occurrences(&Document::parse(&source).unwrap(), &wanted(text), Some("placeName"), &palette())
}

/// Tags every occurrence of `text` as a place.
fn tag_all(content: &str, text: &str) -> (String, Changed) {
    let batch = Batch {
        wanted: wanted(text),
        keys: find(content, text).into_iter().map(|found| found.key).collect(),
        tag: Swatch::plain("placeName"),
        untag: false,
        meaning: Vec::new(),
    };
    let source = book(content);
    let (tagged, changed) =
        apply_batch(&Document::parse(&source).unwrap(), &batch, "editor:ada", &palette());
    (body(&tagged).into(), changed)
}

#[test]
fn no_tag_is_put_inside_a_longer_name() {
    for tag in ["orgName resp='#rubrica'", "persName", "geogName", "name", "placeName"] {
        let element = tag.split(' ').next().unwrap();
        let longer = format!("<{tag}>Pensacola Bay</{element}>");
        let content = format!("<p>Pensacola and {longer}</p>");
        let extents: Vec<_> =
            find(&content, "Pensacola").iter().map(|found| found.extent).collect();
        assert_eq!(extents, [None, Some(Extent::Longer)], "{tag}");
        let (tagged, changed) = tag_all(&content, "Pensacola");
        assert_eq!(tagged, format!("<p><placeName>Pensacola</placeName> and {longer}</p>"));
        assert_eq!(changed.done - changed.already, 1, "{tag}");
    }
}

#[test]
fn a_longer_name_takes_the_place_of_a_guess_at_a_part_of_it() {
    let content = "<p>in <persName resp='#rubrica'>Pensacola</persName> Bay.</p>";
    assert_eq!(find(content, "Pensacola Bay")[0].extent, Some(Extent::Shorter));
    assert_eq!(
        tag_all(content, "Pensacola Bay").0,
        "<p>in <placeName>Pensacola Bay</placeName>.</p>"
    );
}

#[test]
fn a_batch_tells_what_was_so_already_from_what_it_left_out() {
    let content = "<p>Souris, <placeName>Souris</placeName>, <orgName>Souris Bank</orgName></p>";
    let expected = Changed { change: None, done: 2, already: 1, skipped: 1 };
    assert_eq!(tag_all(content, "Souris").1, expected);
}
