#![allow(clippy::unwrap_used)]

use xml::{Document, Event, Fault, Kind, Position, Stream, Writer, decode};

#[test]
fn nodes_know_their_bytes() {
    let source = "<?xml version='1.0'?>\r\n<t:a xmlns:t='urn:t' k = 'x&#10;y\tz'>é\r\n&amp;<b/><!--c--></t:a>";
    let document = Document::parse(source).unwrap();
    let root = document.root();
    assert_eq!((root.namespace(), root.prefix(), root.name()), ("urn:t", "t:", "a"));
    assert_eq!(root.attribute("k"), Some("x\ny z"));
    assert_eq!(root.text(), "é\n&");
    let pieces: Vec<_> = root.children().map(|node| node.source()).collect();
    assert_eq!(pieces, ["é\r\n", "&amp;", "<b/>", "<!--c-->"]);
    assert_eq!(&source[root.inner()], pieces.concat());
}

#[test]
fn internal_entities_and_defaults_apply() {
    let source = r#"<!DOCTYPE a [<!-- ] --><!ENTITY e "<b>x&f;</b>"><!ENTITY f "&#233;">
        <!ATTLIST b id ID #IMPLIED kind (one|two) "two">]><a t="&f;">&e;</a>"#;
    let document = Document::parse(source).unwrap();
    let b = document.root().find("b").unwrap();
    assert_eq!((b.text().as_str(), b.source(), b.is_expanded()), ("xé", "&e;", true));
    assert_eq!((b.attribute("kind"), b.attribute("id")), (Some("two"), None));
    assert_eq!(document.root().attribute("t"), Some("é"));
}

#[test]
fn external_entities_are_not_read() {
    let source =
        r#"<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e SYSTEM "Cargo.toml">]><a>&eacute;&e;&own;</a>"#;
    let document = Document::parse(source).unwrap();
    assert_eq!(document.root().text(), "é");
    let unread = document.root().children().filter(|node| node.kind() == Kind::Unread);
    assert_eq!(unread.map(|node| node.name()).collect::<Vec<_>>(), ["e", "own"]);
}

#[test]
fn faults_are_named_and_placed() {
    let cases = [
        ("<a>\nR & D</a>", "2:3: \"&\" must be written"),
        ("<a>R & D; so</a>", "1:6: \"&\" must be written"),
        ("<a b='R & D'/>", "1:9: \"&\" must be written"),
        ("<a>1 < 2</a>", "1:6: \"<\" must be written"),
        ("<a>&nbsp;</a>", "1:4: the entity \"&nbsp;\" is not declared"),
        ("<a>&#1;</a>", "1:4: \"&#1;\" is not a character"),
        ("<a>x\u{1}</a>", "1:5: the character U+0001"),
        ("<a>\n<b></a>", "2:4: found </a>, but <b> from line 2"),
        ("<a><b>", "1:7: the file ends while <b>"),
        ("<a/><b/>", "1:5: only comments"),
        ("<a b='1' b='2'/>", "1:17: the attribute \"b\" is given twice"),
        ("<a b='1'c='2'/>", "1:9: an attribute must be"),
        ("<a b=1/>", "1:6: an attribute must be"),
        ("<p:a/>", "1:7: the prefix \"p\""),
        ("<a>]]></a>", "1:4: \"]]>\" must be"),
        ("\n<?xml version='1.0'?><a/>", "2:1: the XML declaration must be the very first"),
        ("plain words", "1:1: this is not XML"),
        ("", "1:1: there is no XML element"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:36: the entity \"&e;\" contains itself"),
    ];
    for (source, expected) in cases {
        let message = Document::parse(source).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{source:?} gave {message}");
    }
}

#[test]
fn limits_refuse_deep_nesting_and_entity_floods() {
    let entities: String = (1..12)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    let flood = |body| format!("<!DOCTYPE a [<!ENTITY e0 ''>{entities}]>{body}");
    for source in ["<a>".repeat(300), flood("<a>&e11;</a>"), flood("<a b='&e11;'/>")] {
        assert!(matches!(Document::parse(&source).unwrap_err().fault, Fault::Limit { .. }));
    }
}

#[test]
fn every_encoding_is_read_and_written_back() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let long = [&vec![b' '; (1 << 16) - 4][..], "<a>é</a>".as_bytes()].concat();
    let cases = [
        ("<a>é</a>".as_bytes().to_vec(), false),
        ("\u{FEFF}<a>é</a>".as_bytes().to_vec(), false),
        (utf16("\u{FEFF}<a>é</a>"), false),
        (utf16("<a>é</a>"), false),
        (b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>".to_vec(), false),
        (b"<a>\xE9</a>".to_vec(), true),
        (long, false),
    ];
    for (bytes, guessed) in cases {
        let decoded = decode(&bytes).unwrap();
        assert!(decoded.text.ends_with("<a>é</a>"), "{}", decoded.text);
        assert_eq!(decoded.guessed.is_some(), guessed);
        assert_eq!(decoded.charset.encode(&decoded.text), bytes);
    }
}

#[test]
fn mixed_encodings_are_refused_at_their_place() {
    let error = decode(b"<a>\xC3\xA9\nx\xE9</a>").unwrap_err();
    assert_eq!(error.position, Position { line: 2, column: 2 });
}

#[test]
fn streams_drop_prefixes_and_notice_truncation() {
    let mut seen = String::new();
    let result = Stream::new(&b"<p:a p:k='&lt;'>x&amp;<b/>\n<c>"[..]).read(|event| {
        seen += &match event {
            Event::Start(tag) => format!("({}{}", tag.name, tag.get("k").unwrap_or_default()),
            Event::End(_) => ")".into(),
            Event::Text(text) => text.into(),
        };
        Ok(())
    });
    assert_eq!(seen, "(a<x&(b)\n(c");
    assert!(result.unwrap_err().to_string().starts_with("2:4: the file ends while <a>"));
}

#[test]
fn written_text_reads_back_as_text() {
    let hostile = "</a><b c=\"'\r\n\t&amp;]]>";
    let mut writer = Writer::new();
    writer.start("a").attribute("k", hostile).text(hostile).text("\u{2}");
    let source = writer.finish();
    let document = Document::parse(&source).unwrap();
    assert_eq!(document.root().attribute("k"), Some(hostile));
    assert_eq!(document.root().text(), format!("{hostile}\u{FFFD}"));
}
