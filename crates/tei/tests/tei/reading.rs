use tei::{Index, Markup, Pages, ReadingText, Wrapper};
use xml::Document;

use crate::book;

#[test]
fn the_text_reads_as_printed() {
    let cases = [
        ("<p>a\n  <hi> b</hi> <hi>c</hi>d<lb/>e</p><p>f</p>", "a b cd e\n\nf"),
        ("<p>har\n<pb break='no'/>\n<fw>8</fw>\n<lb break='no'/> bour</p>", "harbour"),
        ("<p>har<note>See it.</note><pb/>bour lights</p>", "harbour lights\n\nSee it."),
        ("<p><choice> <sic>teh</sic> <corr>the</corr> </choice>m <del>x</del>&amp;</p>", "them &"),
        ("<p>wo<gap><desc>blot</desc></gap>d <![CDATA[a  <b>]]></p>", "wo…d a <b>"),
        ("<p>a<list><item>b</item></list>c<ref type='noteAnchor'>1</ref></p>", "a\n\nb\n\nc"),
        (
            "<p>see <bibl>Job</bibl> i</p><listBibl><bibl>x</bibl><bibl>y</bibl></listBibl>",
            "see Job i\n\nx\n\ny",
        ),
    ];
    for (body, expected) in cases {
        let source = book(body);
        assert_eq!(ReadingText::of(&Document::parse(&source).unwrap()).to_plain_text(), expected);
    }
}

fn tagged(paragraph: &str, name: &str) -> String {
    let source = book(&format!("<p>{paragraph}</p>"));
    let document = Document::parse(&source).unwrap();
    let passage = &ReadingText::of(&document).passages[0];
    let start = passage.text.find(name).unwrap();
    let mut wrapper = Wrapper::new(&document);
    let range = start..start + name.len();
    wrapper.wrap(passage, &Markup { range, name: "persName", attributes: vec![], parts: vec![] });
    let result = wrapper.splices.apply(&source);
    result[result.find("<p>").unwrap() + 3..result.find("</p>").unwrap()].replace("persName", "N")
}

#[test]
fn tags_land_on_the_right_bytes() {
    let cases = [
        ("𝔄 e\u{301} &amp; <gap/> Ann Lee.", "𝔄 e\u{301} &amp; <gap/> <N>Ann Lee</N>."),
        (
            "Ann<note>x</note>\r\n<pb/><fw>3</fw><lb/>Lee",
            "<N>Ann<note>x</note>\r\n<pb/><fw>3</fw><lb/>Lee</N>",
        ),
        ("by <hi>Ann</hi> Lee", "by <N><hi>Ann</hi> Lee</N>"),
        ("<hi>Ann Lee</hi>", "<hi><N>Ann Lee</N></hi>"),
        ("<w>Ann</w> <w>Lee</w> <w>x</w>", "<N><w>Ann</w> <w>Lee</w></N> <w>x</w>"),
        (
            "&#65;nn <choice><sic>L</sic><corr>Lee</corr></choice>",
            "<N>&#65;nn <choice><sic>L</sic><corr>Lee</corr></choice></N>",
        ),
        (
            "<hi>by Ann</hi> Lee",
            "<hi>by <N xml:id=\"part1\" next=\"#part2\">Ann</N></hi> <N xml:id=\"part2\" prev=\"#part1\">Lee</N>",
        ),
        ("<![CDATA[by Ann Lee]]>", "<![CDATA[by Ann Lee]]>"),
        ("<idno>by Ann Lee</idno>", "<idno>by Ann Lee</idno>"),
    ];
    for (paragraph, expected) in cases {
        assert_eq!(tagged(paragraph, "Ann Lee"), expected);
    }
}

#[test]
fn the_index_unites_pieces_and_files_people_by_surname() {
    let source = book(
        "<pb n='iv'/><p><hi>by <persName ref='#a' xml:id='x' next='#y'>Ann</persName></hi> \
         <persName ref='#a' xml:id='y' prev='#x'>Lee</persName><pb/> and \
         <persName ref='#a'><surname>Lee</surname></persName> in <date from='1861' to='1865'>war</date></p>\
         <listPerson><person xml:id='a'><persName>Ann Lee</persName></person></listPerson>",
    );
    let document = Document::parse(&source).unwrap();
    let pages = Pages::of(&document);
    let index = Index::of(&document, &ReadingText::of(&document), &pages);
    let headings: Vec<_> = index.names.iter().map(|name| &*name.heading).collect();
    assert_eq!(headings, ["Lee, Ann", "1861/1865"]);
    let mentions = index.names[0].mentions.iter();
    let mentions: Vec<_> = mentions.map(|m| (&*m.snippet.text, pages.label(m.page))).collect();
    assert_eq!(mentions, [("Ann Lee", "iv".into()), ("Lee", "[2]".into())]);
}
