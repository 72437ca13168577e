use tei::html::{Link, Setting, render};
use xml::{Document, Node, Writer};

struct Linked;

impl Setting for Linked {
    fn name(&self, _: Node<'_>) -> Option<Link> {
        Some(Link { href: "#n".into(), id: None })
    }
}

fn html(body: &str) -> String {
    let source = crate::book(body);
    let document = Document::parse(&source).unwrap();
    let mut out = Writer::html();
    render(&mut out, document.root(), &tei::Pages::of(&document), &Linked);
    out.finish()
}

#[test]
fn a_divided_word_is_whole_and_its_note_follows_the_paragraph() {
    let html = html("<p>the har\n<note>A note.</note>\n<lb break='no'/> bour</p>");
    let document = Document::parse(&html).unwrap();
    assert_eq!(document.root().collapsed_text(), "the har1bour 1A note.");
    assert_eq!(document.root().search("p").next().unwrap().text(), "the har1bour");
}

#[test]
fn text_and_targets_stay_inert() {
    let html = html(
        "<p rend='x\" onload=\"y'>&lt;script> <ref target='javascript:alert(1)'>a</ref>\
         <script xmlns='http://www.w3.org/1999/xhtml'>b</script></p>",
    );
    for live in ["<script", "javascript:", "onload"] {
        assert!(!html.contains(live), "{html}");
    }
    assert!(html.contains("&lt;script&gt;"));
}

#[test]
fn links_do_not_nest_and_paragraphs_hold_no_blocks() {
    let html = html(
        "<p><orgName><placeName>A</placeName><pb/> Co.</orgName><list><item>x</item></list></p>",
    );
    assert_eq!(html.matches("<a ").count(), 1);
    assert!(!html.contains("<p "), "{html}");
}
