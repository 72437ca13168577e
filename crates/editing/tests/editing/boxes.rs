use tei::{Rect, Word};
use xml::Document;

/// The words of `text` set in letters 10 wide, on lines 20 high and 30 apart.
fn set(text: &str) -> Vec<Word> {
    let mut words = Vec::new();
    for (row, line) in text.lines().enumerate() {
        let mut left = 0;
        for text in line.split(' ') {
            let width = 10 * text.chars().count() as i32;
            let rect = Some(Rect::from([left, 30 * row as i32, width, 20]));
            words.push(Word {
                text: text.into(),
                rect,
                confidence: Some(50),
                doubtful: true,
                estimated: false,
            });
            left += width + 10;
        }
    }
    words
}

/// Each word of `markup` as `text left,top,width`, with `?` if its box is an estimate.
fn realigned(ocr: &str, markup: &str) -> String {
    let source = format!("<p>{markup}</p>");
    let words = editing::realign(&set(ocr), &Document::parse(&source).unwrap(), None);
    let show = |word: &Word| {
        let rect = word.rect.unwrap();
        format!(
            "{} {},{},{}{}",
            word.text,
            rect.left,
            rect.top,
            rect.width(),
            if word.estimated { "?" } else { "" }
        )
    };
    words.iter().map(show).collect::<Vec<_>>().join("|")
}

#[test]
fn boxes_follow_corrections() {
    let cases = [
        ("tbe old ship", "the <hi>old</hi> sh<hi>ip</hi>", "the 0,0,30|old 40,0,30|ship 80,0,40"),
        ("top ofthe hill", "top of the hill", "top 0,0,30|of 40,0,20|the 60,0,30|hill 100,0,40"),
        ("a har bour lay", "a harbour lay", "a 0,0,10|harbour 20,0,80|lay 110,0,30"),
        ("the har-\nbour lay", "the harbour lay", "the 0,0,30|harbour 40,0,40|lay 50,30,30"),
        (
            "the har-\nbour",
            "the har<lb break='no' rend='hyphen'/>bour",
            "the 0,0,30|har- 40,0,40|bour 0,30,40",
        ),
        ("one ~ two", "one two", "one 0,0,30|two 60,0,30"),
        ("one two", "one and two", "one 0,0,30|and 25,0,20?|two 40,0,30"),
        ("a tbe end", "a very the end", "a 0,0,10|very 5,0,20?|the 20,0,30|end 60,0,30"),
        (
            "x 111 y",
            "x <choice><sic>ill</sic><corr>well</corr></choice> y",
            "x 0,0,10|ill 20,0,30|y 60,0,10",
        ),
        (
            "7\na b c\nd e f",
            "d e f <note>a b c</note> 7",
            "d 0,60,10|e 20,60,10|f 40,60,10|a 0,30,10|b 20,30,10|c 40,30,10|7 0,0,10",
        ),
    ];
    for (ocr, markup, expected) in cases {
        assert_eq!(realigned(ocr, markup), expected, "{markup}");
    }
}

#[test]
fn a_split_word_that_reads_leftward_begins_on_the_right() {
    assert_eq!(realigned("فيالبيت", "في البيت"), "في 50,0,20|البيت 0,0,50");
}

#[test]
fn a_corrected_word_is_no_longer_doubted() {
    let words =
        editing::realign(&set("tbe ship"), &Document::parse("<p>the ship</p>").unwrap(), None);
    assert_eq!(words.iter().map(|word| word.doubtful).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn line_zones_give_estimates_in_pixels_of_the_image() {
    let page = "<TEI><facsimile><surface ulx='0' uly='0' lrx='100' lry='100'>\
        <zone xml:id='l' ulx='10' uly='10' lrx='80' lry='20'/></surface></facsimile>\
        <text><p><lb facs='#l'/>one two</p></text></TEI>";
    let words = editing::realign(&[], &Document::parse(page).unwrap(), Rect::new(0, 0, 200, 200));
    let boxes: Vec<[i32; 4]> = words.iter().map(|word| word.rect.unwrap().into()).collect();
    assert_eq!(boxes, [[20, 20, 60, 20], [100, 20, 60, 20]]);
    assert!(words.iter().all(|word| word.estimated));
}
