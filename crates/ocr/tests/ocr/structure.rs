use crate::{assert_has, encode};

const PROSE: &str = "  The boats went out before it was light, and|
the men did not expect to see their homes until|
the tide had turned again in the late afternoon|
and the wind had fallen.";

#[test]
fn a_word_runs_on_past_a_note_and_a_running_head() {
    let first = format!(
        "12           THE FISHING YEAR\n\n{PROSE}\n  They took salt* and bread, and by noon all of|
them had come safe within the mouth of the har-|\n\n~* The salt came from the south."
    );
    let second = format!(
        "             THE FISHING YEAR                   13\n\nbour, where the carts were waiting for the catch|\nas they always did.\n{PROSE}"
    );
    assert_has(
        &encode(&[&first, &second]),
        &[
            r#"<pb n="12"/><fw type="pageNum">12</fw><fw type="header">THE FISHING YEAR</fw><p>The boats"#,
            r#"salt<ref type="noteAnchor">*</ref><note place="foot" n="*">* The salt came from the south.</note> and bread"#,
            r#"har<pb n="13" break="no"/><fw type="header">THE FISHING YEAR</fw><fw type="pageNum">13</fw><lb break="no" rend="hyphen"/>bour,"#,
            "always did.</p><p>The boats",
        ],
    );
}

#[test]
fn a_note_is_known_though_its_figure_is_misread() {
    let page = format!("{PROSE}\n{PROSE}\n\n~| The salt came from the south.");
    assert_has(&encode(&[&page]), &["| The salt came from the south.</note>"]);
}

#[test]
fn chapters_enclose_their_sections() {
    let first = format!(
        "                    CHAPTER I.\n\n                     THE BOATS\n\n{PROSE}\n\nNets and Lines\n\n{PROSE}"
    );
    let second = format!("                    CHAPTER II.\n\n{PROSE}");
    assert_has(
        &encode(&[&first, &second]),
        &[
            r#"<div type="chapter"><pb/><head>CHAPTER I.</head><head type="sub">THE BOATS</head><p>"#,
            "<div><head>Nets and Lines</head><p>",
            r#"</p></div></div><div type="chapter"><pb/><head>CHAPTER II.</head>"#,
        ],
    );
}

#[test]
fn doubtful_lines_stay_paragraphs() {
    let contents = "Chapter I.\n\nChapter II.\n\nChapter III.".to_owned();
    let signed = format!("{PROSE}\n\n                                      JOHN ROWE.\n\n{PROSE}");
    let listed = format!("{PROSE}\n\n1. Salt for the season.\n2. Bread for the day.");
    let body = encode(&[&contents, &signed, &listed]);
    assert!(!["<head", "<note", "<fw"].iter().any(|tag| body.contains(tag)), "{body}");
    assert_has(&body, &[r#"<p rend="right">JOHN ROWE.</p>"#]);
}

#[test]
fn hyphens_follow_the_books_own_spelling() {
    let body = encode(&[
        "A well-known cove, a seaweed bed, and a well-|\nknown rock lie by the shore, where the sea-|\nweed is cut by twenty-|\nfive men of Anglo-|\nNorman stock for the gar-|\ndens.",
    ]);
    let kept = r#"-<lb break="no"/>"#;
    let dropped = r#"<lb break="no" rend="hyphen"/>"#;
    let expected = [
        format!("well{kept}known"),
        format!("sea{dropped}weed"),
        format!("twenty{kept}five"),
        format!("Anglo{kept}Norman"),
        format!("gar{dropped}dens"),
    ];
    assert_has(&body, &expected.each_ref().map(String::as_str));
}

#[test]
fn misread_and_missing_page_numbers_take_their_place_in_the_sequence() {
    let numbers = ["30", "81", "32", "", "84", "35", "36"];
    let pages = numbers.map(|number| {
        format!("{PROSE}\n{PROSE}\n{PROSE}\n\n\n\n\n                        {number}")
    });
    let body = encode(&pages.each_ref().map(String::as_str));
    let labels: Vec<_> = body.split(r#"<pb n=""#).skip(1).map(|rest| &rest[..2]).collect();
    assert_eq!(labels, ["30", "31", "32", "33", "34", "35", "36"]);
    assert_has(&body, &[r#"<fw type="pageNum">81</fw>"#]);
}

#[test]
fn the_direction_line_is_furniture() {
    let first = format!(
        "{PROSE}\n{PROSE}\n{PROSE}\n{PROSE}\n                       B 2                   Then"
    );
    let body =
        encode(&[&first, &format!("  Then came the frost, and no boat could stir.|\n{PROSE}")]);
    assert_has(&body, &[r#"<fw type="sig">B 2</fw><fw type="catch">Then</fw>"#]);
}

#[test]
fn a_caption_joins_its_picture() {
    let page = crate::typeset(&["\n\n\n\n\n\n\n\n              Fig. 2. The old wharf."]).replacen(
        r#"<span class="ocr_line""#,
        r#"<div class="ocr_photo" title="bbox 100 20 1100 330"/><span class="ocr_line""#,
        1,
    );
    let written = crate::write(crate::pages(ocr::Format::Hocr, &page));
    assert_has(&crate::body(&written), &["<figure><head>Fig. 2. The old wharf.</head></figure>"]);
}
