//! Each case is a body with the selection marked by `[` and `]`, or the caret by `|`.

use editing::{Command, Refusal, Shape};

use crate::{body, open, swatch};

/// Does each of `keys` in turn. A key that is no command's name is typed.
pub fn press(marked: &str, keys: &[&str]) -> Result<String, Refusal> {
    let marked = marked.replace('|', "[]");
    let plain = marked.replace(['[', ']'], "");
    let page = marked[..marked.find('[').unwrap()].matches("<pb").count().max(1);
    let (workshop, mut source) = open(&plain, page);
    let from = marked[..marked.find('[').unwrap()].rfind("<pb").filter(|_| page > 1).unwrap_or(0);
    let start = source
        .rfind(&plain[from..plain.len().min(from + 9)])
        .filter(|_| page > 1)
        .unwrap_or(source.find("<body>").unwrap() + 6)
        - from;
    let (mut select, mut stay) =
        (start + marked.find('[').unwrap()..start + marked.find(']').unwrap() - 1, false);
    for &key in keys {
        let command = workshop.open(&source, |page| {
            let range = page.view.range(&select);
            let element = page.focus(&range).map_or(0, |node| node.span().start);
            match key {
                "Person" | "Place" | "Forename" | "Italic" | "Unclear" => Command::Tag(swatch(key)),
                "remove" => Command::Remove(element),
                "confirm" => Command::Confirm(element),
                "longer" => Command::Resize { element, end: true, outward: true },
                "later" => Command::Resize { element, end: false, outward: false },
                "link" => Command::Link(element, vec![("ref".into(), "#a'b".into())]),
                "enter" => Command::Split,
                "join" => Command::Join,
                "heading" => Command::Make(Shape::Heading),
                "paragraph" => Command::Make(Shape::Paragraph),
                "note" => Command::Make(Shape::Note),
                "running" => Command::Make(Shape::RunningHead),
                "correct" => Command::Correct,
                "gap" => Command::Gap,
                "back" if range.is_empty() => Command::Type {
                    range: page.view.text.floor_char_boundary(range.start - 1)..range.end,
                    text: String::new(),
                    stay,
                },
                _ => Command::Type { range, text: key.replace("back", ""), stay },
            }
        });
        let command = command.unwrap();
        stay |= matches!(&command, Command::Type { range, .. } if !range.is_empty());
        let outcome = workshop.apply(&source, &select, &command)?;
        (source, select) = (outcome.source, outcome.select);
    }
    Ok(body(&source).into())
}

#[track_caller]
pub fn check(cases: &[(&str, &[&str], &str)]) {
    let wrong =
        cases.iter().map(|&(marked, keys, expected)| (marked, keys, press(marked, keys), expected));
    let wrong: Vec<_> = wrong
        .filter(|(_, _, got, expected)| got.as_deref() != Ok(expected))
        .map(|case| format!("{case:?}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn typing() {
    check(&[
        ("<p>a|b</p>", &["&", "<", "𝔄\u{1}"], "<p>a&amp;&lt;𝔄b</p>"),
        (
            "<p><persName>Jo|</persName> ran</p>",
            &["e", ",", " ", "x"],
            "<p><persName>Joe</persName>, x ran</p>",
        ),
        ("<p>by <persName>|Jo</persName></p>", &["old "], "<p>by old <persName>Jo</persName></p>"),
        ("<p>by <persName>I|o</persName></p>", &["back", "J"], "<p>by <persName>Jo</persName></p>"),
        ("<p><persName>[Jo]</persName>.</p>", &["A", " ", "B"], "<p><persName>A B</persName>.</p>"),
        (
            "<p>a[b <hi>c</hi> <persName>d]e</persName></p>",
            &["x"],
            "<p>ax<persName>e</persName></p>",
        ),
        ("<p>a <hi>b|</hi><!--k--> c</p>", &["back"], "<p>a <!--k--> c</p>"),
        ("<p>a &amp;| b &e;</p>", &["back"], "<p>a  b &e;</p>"),
        ("<p>a\n   |b</p>", &["back"], "<p>ab</p>"),
        ("<p>a <hi>\n |b</hi></p>", &["back"], "<p>a<hi>b</hi></p>"),
        ("<p>a|\n<lb/>b</p>", &[" ", "c"], "<p>a c\n<lb/>b</p>"),
        ("<p>a [b\n<lb n='2'/>c] d</p>", &["x"], "<p>a x\n<lb n='2'/> d</p>"),
        ("<p>[a]</p>", &["back", "b"], "<p>b</p>"),
        ("<p>a[b</p><p><lb/>c</p><p>d]e</p>", &["back"], "<p>a</p><p>e</p>"),
        (
            "<p><choice><sic>a</sic><corr>b|</corr></choice></p>",
            &["back", "c"],
            "<p><choice><sic>a</sic><corr>c</corr></choice></p>",
        ),
        ("<div><pb/><p>a</p><pb/>|<pb/><p>b</p></div>", &["x", "y"], "<div><pb/><p>xy</p></div>"),
    ]);
}

#[test]
fn divided_words() {
    check(&[
        (
            "<p>har-\n<lb n='2'/>|bour</p>",
            &["back"],
            "<p>har<lb n='2' break=\"no\" rend=\"hyphen\"/>bour</p>",
        ),
        (
            "<p>well|<lb break='no' rend='hyphen'/>known</p>",
            &["-"],
            "<p>well-<lb break='no'/>known</p>",
        ),
        ("<p>the|<lb break='no' rend='hyphen'/>end</p>", &[" "], "<p>the\n<lb/>end</p>"),
        (
            "<p>at Char|<lb break='no'/>lotte.</p>",
            &["Place"],
            "<p>at <placeName>Char<lb break='no'/>lotte</placeName>.</p>",
        ),
    ]);
}

#[test]
fn tagging() {
    let guess = "<p>a <persName ref='#x' resp='#rubrica' cert='low'><surname>B|ay</surname></persName> Road</p>";
    check(&[
        ("<p>𝔄[ Jo\n<lb/>Li ]x</p>", &["Person"], "<p>𝔄 <persName>Jo\n<lb/>Li</persName> x</p>"),
        (
            "<p><persName>[Jo] Li</persName></p>",
            &["Forename"],
            "<p><persName><forename>Jo</forename> Li</persName></p>",
        ),
        (
            "<p><hi xml:id='h'>a [Jo</hi> Li]</p>",
            &["Person"],
            "<p><hi xml:id='h'>a </hi><persName><hi>Jo</hi> Li</persName></p>",
        ),
        (
            "<p><date>May [1861</date> Bay]</p>",
            &["Place"],
            "<p><placeName><date>May 1861</date> Bay</placeName></p>",
        ),
        ("<p>a [b</p><p>c] d</p>", &["Place"], "<p>a <placeName>b</placeName></p><p>c d</p>"),
        (
            "<p>[a<note>n</note> b]</p>",
            &["Place"],
            "<p><placeName>a<note>n</note> b</placeName></p>",
        ),
        (
            "<p><persName n='1'>Mr [Li</persName> Jr]</p>",
            &["Person"],
            "<p>Mr <persName n=\"1\">Li Jr</persName></p>",
        ),
        (
            "<p>[<persName resp='#rubrica'>St John</persName>'s Bay]</p>",
            &["Place"],
            "<p><placeName>St John's Bay</placeName></p>",
        ),
        (
            "<p>a\n<lb/> [Jo] b</p>",
            &["Person", "link"],
            "<p>a\n<lb/> <persName ref=\"#a'b\">Jo</persName> b</p>",
        ),
        ("<p> [Jo] b</p>", &["Person", "remove"], "<p> Jo b</p>"),
        ("<p>[a]</p>", &["Italic", "Italic"], "<p>a</p>"),
        (
            guess,
            &["confirm"],
            "<p>a <persName ref='#x' resp='editor:ada'><surname>Bay</surname></persName> Road</p>",
        ),
        (
            guess,
            &["link"],
            "<p>a <persName ref='#a&apos;b' resp='editor:ada'><surname>Bay</surname></persName> Road</p>",
        ),
        (guess, &["remove"], "<p>a Bay Road</p>"),
        (
            guess,
            &["Place", "longer"],
            "<p>a <placeName resp=\"editor:ada\">Bay Road</placeName></p>",
        ),
        ("<p><persName>Mr. |Li</persName></p>", &["later"], "<p>Mr. <persName>Li</persName></p>"),
        (
            "<p>a tb|e b</p>",
            &["correct", "the"],
            "<p>a <choice><sic>tbe</sic><corr>the</corr></choice> b</p>",
        ),
        ("<p>a tb|e b</p>", &["correct", "remove"], "<p>a tbe b</p>"),
        ("<p>a [x~x ]b</p>", &["gap"], "<p>a <gap reason=\"illegible\"/> b</p>"),
        ("<p>a x|x</p>", &["Unclear"], "<p>a <unclear>xx</unclear></p>"),
    ]);
}

#[test]
fn blocks() {
    check(&[
        ("<p xml:id='p'>a\n<lb/>|b</p>", &["enter"], "<p xml:id='p'>a</p>\n<p><lb/>b</p>"),
        ("<p>a|\n<lb/>b</p>", &["enter", "back"], "<p>a\n<lb/>b</p>"),
        ("<p><hi>a |b</hi></p>", &["enter", "x"], "<p><hi>a</hi></p> <p><hi>xb</hi></p>"),
        ("<p>a|</p>", &["enter", "b"], "<p>a</p>\n<p>b</p>"),
        (
            "<p><placeName>\n<hi>a|</hi>\n</placeName>\n<lb/>\n</p>",
            &["enter", "b"],
            "<p><placeName>\n<hi>a</hi>\n</placeName>\n<lb/></p>\n<p>b</p>",
        ),
        ("<p>a|<note>n</note>b</p>", &["enter", "x"], "<p>a<note>n</note></p>\n<p>xb</p>"),
        ("<lg><l bad='x'>a |b</l></lg>", &["enter"], "<lg><l bad='x'>a</l> <l>b</l></lg>"),
        (
            "<p><fw type='header'>H [11]</fw>a</p>",
            &["running"],
            "<p><fw type='header'>H</fw> <fw type='pageNum'>11</fw>a</p>",
        ),
        ("<p>a</p><note>n</note><p>b|</p>", &["join"], "<p>a <note>n</note>b</p>"),
        ("<div><p>T|</p><p>a</p></div>", &["heading"], "<div><head>T</head><p>a</p></div>"),
        (
            "<div n='1'><p>a\n<lb/>T|\n<lb/>b</p></div>",
            &["heading"],
            "<div n='1'><p>a</p>\n</div>\n<div>\n<head><lb/>T</head>\n<p><lb/>b</p></div>",
        ),
        ("<p>a</p><p>T|</p><p>b</p>", &["heading"], "<p>a</p><div><head>T</head><p>b</p></div>"),
        (
            "<div><p>a</p></div><div><head>T|</head><p>b</p></div>",
            &["paragraph"],
            "<div><p>a</p><p>T</p><p>b</p></div>",
        ),
        ("<p>a</p><p><lb/>n|</p>", &["note"], "<p>a</p><note place=\"foot\"><lb/>n</note>"),
        ("<p><lb/>H|\n<lb/>a</p>", &["running"], "<p><fw type=\"header\"><lb/>H</fw>\n<lb/>a</p>"),
        ("<p>a <fw type='header'>b|</fw></p>", &["paragraph"], "<p>a b</p>"),
        (
            "<div><pb/><p>a <pb/><fw>H</fw>\n<lb/>|b</p></div>",
            &["enter"],
            "<div><pb/><fw>H</fw>\n<p><lb/>b</p></div>",
        ),
        (
            "<div><pb/><p>a <pb/>\n<lb/>T|\n<lb/>b</p></div>",
            &["heading"],
            "<div><pb/>\n</div>\n<div>\n<head><lb/>T</head>\n<p><lb/>b</p></div>",
        ),
    ]);
}

#[test]
fn what_cannot_be_done_is_refused_with_a_reason() {
    assert!(matches!(press("<p>[a]</p>", &["note"]), Err(Refusal::Invalid(_))));
    assert_eq!(press("<div><pb/><p>a</p><pb/><p>|b</p></div>", &["join"]), Err(Refusal::PageTop));
    assert_eq!(
        press("<p><pb/><persName>a <pb/>|b</persName></p>", &["Place"]),
        Err(Refusal::BegunEarlier)
    );
    assert!(matches!(press("<p>a | b</p>", &["Person"]), Err(Refusal::Because(_))));
}
