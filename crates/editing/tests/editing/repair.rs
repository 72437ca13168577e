use editing::{Pattern, Replacement, reorder, revert};
use xml::Document;

use crate::{body, book};

#[test]
fn replacing_changes_only_the_letters_that_differ() {
    let plain = |find, replace| Pattern { find, replace, ..Pattern::default() };
    for (pattern, before, after) in [
        (
            plain("tovvn", "town"),
            "<p>to<lb break='no'/>v<hi>vn</hi><fw>tovvn</fw></p>",
            "<p>to<lb break='no'/>w<hi>n</hi><fw>town</fw></p>",
        ),
        (plain("Nev Yorb", "New York"), "<p>Nev\n<lb/>Yorb</p>", "<p>New\n<lb/>York</p>"),
        (plain("to day", "today"), "<p>to\n day, to <lb/>day</p>", "<p>today, to <lb/>day</p>"),
        (plain("&", "<and> $1"), "<p>a &amp; b</p>", "<p>a &lt;and&gt; $1 b</p>"),
        (plain("et", "and"), "<p>&e; et</p>", "<p>&e; and</p>"),
        (
            plain("book", "tome"),
            "<p><hi rend='book'>a</hi><!--book--></p>",
            "<p><hi rend='book'>a</hi><!--book--></p>",
        ),
        (
            Pattern { whole_words: true, any_case: true, ..plain("tbe", "the") },
            "<p>Tbe tbem</p>",
            "<p>the tbem</p>",
        ),
        (Pattern { regex: true, ..plain(r"(\d)l", "${1}1") }, "<p>18l2 𝔄l</p>", "<p>1812 𝔄l</p>"),
        (
            Pattern { element: Some("placeName"), ..plain("St", "St.") },
            "<p>St <placeName>St</placeName></p>",
            "<p>St <placeName>St.</placeName></p>",
        ),
        (
            Pattern { attribute: Some("ref"), ..plain("#a", "#b'") },
            "<p><name ref='#a'>#a</name></p>",
            "<p><name ref='#b&apos;'>#a</name></p>",
        ),
    ] {
        let source = book(before);
        let (text, _) =
            Replacement::new(pattern).unwrap().apply(&Document::parse(&source).unwrap());
        assert_eq!(text, book(after), "{pattern:?}");
    }
    for (find, replace, cause) in [
        ("(a", "", "unclosed group"),
        ("(a)", "$1st", "no group 1st"),
        (r"\w{999}{999}", "", "size limit"),
    ] {
        let error = Replacement::new(Pattern { regex: true, ..plain(find, replace) }).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn reverting_keeps_later_edits_and_lists_clashes() {
    let clash = revert(["a b c d e", "a X c Y e", "a X c Z e!"], None);
    assert_eq!(clash, ("a b c Z e!".into(), vec!["Z".into()]));
    let versions = [
        "Jobn of <orgName>Tarn</orgName> in Lee, tbe end",
        "<persName><forename>John</forename></persName> of <persName>Tarn</persName> in <placeName>Lee</placeName>, the end",
        "<persName><forename>John</forename></persName> of <persName>Tarn</persName> in <placeName>Lee</placeName>, the close",
    ];
    let (text, clashes) = revert(versions, Some("persName"));
    assert_eq!(
        (&*text, clashes.len()),
        ("John of <orgName>Tarn</orgName> in <placeName>Lee</placeName>, the close", 0)
    );
    assert_eq!(
        revert(["a the b", "a <name>thee</name> b", "a thee b"], None),
        ("a the b".into(), vec![])
    );
    let crossed = revert(["<hi>a b</hi> c d", "a b c d", "a <name>b c</name> d"], None);
    assert_eq!((&*crossed.0, crossed.1.len()), ("a <name>b c</name> d", 1));
}

#[test]
fn pages_change_places_and_the_markup_stays_whole() {
    for (before, order, after) in [
        ("<p><pb/>a<pb/>c<pb/>b<pb/>d</p>", &[1, 3, 2, 4][..], "<p><pb/>a<pb/>b<pb/>c<pb/>d</p>"),
        (
            "<div><pb/><p>a</p></div><div><pb/><p>b</p></div>",
            &[2, 1],
            "<div><pb/><p>b</p></div><div><pb/><p>a</p></div>",
        ),
        ("<pb/><p xml:id='x'>a<pb/>b</p>", &[2, 1], "<p><pb/>b</p><pb/><p xml:id='x'>a</p>"),
    ] {
        let source = book(before);
        assert_eq!(body(&reorder(&Document::parse(&source).unwrap(), order).unwrap()[0]), after);
    }
}
