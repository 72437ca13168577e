use ocr::{Format, Page, Size};

use crate::{assert_has, body, pages, write};

fn lines(pages: &[Page]) -> Vec<String> {
    pages.iter().flat_map(Page::lines).map(|line| line.text.clone()).collect()
}

fn boxes(pages: Vec<Page>) -> Vec<(String, [i32; 4], bool)> {
    let words = write(pages).words.concat().into_iter();
    words.map(|word| (word.text, word.rect.unwrap().into(), word.estimated)).collect()
}

fn abbyy(blocks: &str) -> Vec<Page> {
    let page = format!(
        r#"<a:document xmlns:a="x"><a:page width="900" height="900">{blocks}</a:page></a:document>"#
    );
    pages(Format::Abbyy, &page)
}

fn hocr(content: &str) -> Vec<Page> {
    pages(
        Format::Hocr,
        &format!("<html><body><div class='ocr_page' title='bbox 0 0 900 900'>{content}</div>"),
    )
}

#[test]
fn abbyy_characters_make_words_whatever_the_indentation() {
    let read = abbyy(
        r#"<block blockType="Text"><text><par><line l="0" t="0" r="90" b="20">
        <formatting italic="true">
          <wordRecVariants><wordRecVariant><variantText>Ax<charParams>A</charParams></variantText></wordRecVariant></wordRecVariants>
          <charParams l="0" t="0" r="10" b="20" charConfidence="80">
            A<charRecVariants><charRecVariant>4</charRecVariant></charRecVariants></charParams>
          <charParams l="10" t="2" r="20" b="20" charConfidence="40" suspicious="1">t</charParams>
          <charParams l="20" t="0" r="50" b="20" isTab="1"/>
        </formatting>
        <formatting><charParams l="50" t="0" r="60" b="20" charConfidence="255">&amp;</charParams></formatting>
        </line></par></text></block>"#,
    );
    let written = write(read);
    assert_has(&body(&written), &[r#"<hi rend="italic">At</hi> &amp;"#]);
    let [first, second] = &written.words[0][..] else { panic!("{:?}", written.words) };
    assert_eq!(
        (first.rect.map(Into::into), first.confidence, first.doubtful),
        (Some([0, 0, 20, 20]), Some(60), true)
    );
    assert_eq!((second.confidence, second.doubtful), (None, false));
}

#[test]
fn abbyy_without_characters_gets_estimated_boxes() {
    let read = abbyy(
        r#"<block><par><line l="0" t="0" r="90" b="20"><formatting>tide</formatting><formatting> </formatting><formatting>mill</formatting></line></par></block>"#,
    );
    assert_eq!(
        boxes(read),
        [("tide".into(), [0, 0, 40, 20], true), ("mill".into(), [50, 0, 40, 20], true)]
    );
}

#[test]
fn abbyy_tables_keep_their_spans() {
    let cell = |spans: &str, text: &str| {
        format!(
            "<cell {spans}><text><par><line><formatting>{text}</formatting></line></par></text></cell>"
        )
    };
    let table = format!(
        r#"<block blockType="Table"><row>{}</row><row/><row>{}<cell/></row></block>"#,
        cell(r#"colSpan="2" rowSpan="2""#, "Ships"),
        cell("", "Ann")
    );
    let expected = r#"<table><row><cell cols="2">Ships</cell></row><row><cell>Ann</cell><cell/></row></table>"#;
    assert_has(&body(&write(abbyy(&table))), &[expected]);
}

#[test]
fn alto_words_are_not_doubled_or_run_together() {
    let read = pages(
        Format::Alto,
        r#"<alto><Styles><TextStyle ID="i" FONTSTYLE="italics"/></Styles><Layout><Page WIDTH="900.4" HEIGHT="900" PRINTED_IMG_NR="xii">
        <TextBlock><TextLine HPOS="0" VPOS="0" WIDTH="150" HEIGHT="20">
          <String CONTENT="The" HPOS="0,2" VPOS="0" WIDTH="30" HEIGHT="20" STYLEREFS="i"/><String CONTENT="old"/>
          <String CONTENT="har" SUBS_TYPE="HypPart1" SUBS_CONTENT="harbour" HPOS="80" VPOS="0" WIDTH="30" HEIGHT="20"/></TextLine>
        <TextLine><String CONTENT="bour" SUBS_TYPE="HypPart2" SUBS_CONTENT="harbour"/><String CONTENT=","/><SP/>
          <String CONTENT="fro"/><SP/><HYP CONTENT="¬"/></TextLine>
        <TextLine><String CONTENT="zen over"/></TextLine></TextBlock></Page></Layout></alto>"#,
    );
    let written = write(read);
    let divided = r#"<lb break="no" rend="hyphen"/>"#;
    let text = format!(
        r#"<pb n="xii"/><p><hi rend="italic">The</hi> old har{divided}bour, fro{divided}zen over</p>"#
    );
    assert_has(&body(&written), &[&text]);
    assert_eq!(written.words[0][1].rect.map(Into::into), Some([30, 0, 50, 20]));
}

#[test]
fn page_follows_the_reading_order_and_the_main_reading() {
    let read = pages(
        Format::Page,
        r#"<PcGts><Page imageWidth="900" imageHeight="900">
        <ReadingOrder><OrderedGroup><RegionRefIndexed index="1" regionRef="a"/>
          <UnorderedGroupIndexed index="0"><RegionRef regionRef="b"/></UnorderedGroupIndexed></OrderedGroup></ReadingOrder>
        <TextRegion id="a"><TextLine><TextEquiv index="2"><Unicode>Wrong</Unicode></TextEquiv>
          <TextEquiv index="0"><PlainText>Sec.</PlainText><Unicode>Second.</Unicode></TextEquiv></TextLine>
          <TextEquiv><Unicode>Second.</Unicode></TextEquiv></TextRegion>
        <TextRegion id="unlisted"><TextEquiv><Unicode>Third.&#10;Fourth.</Unicode></TextEquiv></TextRegion>
        <TextRegion id="b"><TextLine><Word><Coords><Point x="1" y="2"/><Point x="9" y="8"/></Coords>
          <TextEquiv><PlainText>First.</PlainText><Unicode/></TextEquiv></Word></TextLine></TextRegion></Page></PcGts>"#,
    );
    assert_eq!(lines(&read), ["First.", "Second.", "Third.", "Fourth."]);
    assert_eq!(write(read).words[0][0].rect.map(Into::into), Some([1, 2, 8, 6]));
}

#[test]
fn hocr_text_that_looks_like_markup_stays_text() {
    let words = ["<!--", "R&D", "<?x", "<a<", "<cat>", "a&notice", "&lt;", "-->"];
    let spans = words.map(|word| format!("<span class='ocrx_word'>{word}</span>")).join(" ");
    let read = hocr(&format!(
        "<!-- <b> --><span class='ocr_line'>{spans}<span class='ocrx_word'/></span>"
    ));
    assert_eq!(lines(&read), ["<!-- R&D <?x <a< <cat> a&notice < -->"]);
}

#[test]
fn hocr_dialects_give_the_same_line() {
    let dialects = [
        "<span class=ocr_header title='bbox 0 0 9 9'>Old mill</span>",
        "<SPAN CLASS='ocr_line'>Old&thinsp;mill<span class='ocr_cinfo' title='x_bboxes 1 2 3 4 5 6 7 8'></span></SPAN>",
        "<span class='ocr_line'><span class='ocrx_word'>O<em>ld</em></span><span class='ocrx_word'>mill</span></span>",
        "<span class='ocr_line'><span class='ocrx_word'><span class='alternatives'><ins>Old</ins><del>0ld</del></span></span>
         <span class='ocrx_word'>\n<span class='ocrx_cinfo' title='x_bboxes 1 1 2 2'>mi</span>\n<span class='ocrx_cinfo' title='x_bboxes 2 1 3 2'>ll</span>\n</span></span>",
        "<span class='ocr_line'><span class='ocr_word' title='bbox 1 1 9 9, x_confs 0.9'><span class='xocr_word' title='x_wconf -2'>Old</span></span> mill</span>",
    ];
    for dialect in dialects {
        assert_eq!(lines(&hocr(dialect)), ["Old mill"], "{dialect}");
    }
    let no_page = "<html><head><title>x</title></head><body><p><span title='bbox 1 1 2 2'>O</span><span title='bbox 2 1 3 2'>n</span>";
    assert_eq!(lines(&pages(Format::Hocr, no_page)), ["On"]);
}

#[test]
fn boxes_are_turned_over_scaled_and_kept_within_the_image() {
    let mut upward = pages(
        Format::Hocr,
        "<div class='ocr_page'><span class='ocr_line' title='bbox 0 80 50 90'>One</span><span class='ocr_line' title='bbox 0 60 50 70'>two</span></div>",
    );
    upward[0].fit(Size::new(100, 100));
    assert_eq!(boxes(upward)[0].1, [0, 10, 50, 10]);
    let mut outside = hocr("<span class='ocr_line' title='bbox -20 100 1000 200'>One</span>");
    outside[0].fit(Size::new(450, 450));
    assert_eq!(boxes(outside)[0].1, [0, 50, 450, 50]);
}

#[test]
fn japanese_gets_no_spaces() {
    let word = |text| format!("<span class='ocrx_word'> {text} </span> ");
    let read = hocr(&format!(
        "<span class='ocr_line'>{}{}</span><span class='ocr_line'>です</span>",
        word("港"),
        word("町")
    ));
    assert_has(&body(&write(read)), &[r#"<p>港町<lb break="no"/>です</p>"#]);
}

#[test]
fn damage_is_an_error_with_a_place() {
    let cases = [
        (
            Format::Hocr,
            "<div class='ocr_page'>\n<span class='ocr_line'>Old",
            "2:27: the file ends while <span>",
        ),
        (
            Format::Alto,
            "<alto><Page>\n<String HPOS='x'/></Page></alto>",
            "2:19: the attribute HPOS must be a number",
        ),
        (Format::Abbyy, "<document>\n<page>", "2:7: the file ends while <document>"),
        (Format::Page, "<PcGts/>", "holds no page"),
    ];
    for (format, source, message) in cases {
        assert_has(&ocr::read(format, source.as_bytes()).unwrap_err().to_string(), &[message]);
    }
}
