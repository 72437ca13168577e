#![allow(clippy::unwrap_used)]

use catalog::{Agent, Record, read};
use tei::language_tag;

/// A binary record; `$` stands for the subfield delimiter. The leader's length is left wrong.
fn binary(encoding: char, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (tag, value) in fields {
        directory += &format!("{tag}{:04}{:05}", value.len() + 1, data.len());
        data.extend(value.iter().map(|&byte| if byte == b'$' { 0x1F } else { byte }).chain([0x1E]));
    }
    [format!("00099nam {encoding}2200000   4500{directory}\x1E").as_bytes(), &data, b"\x1D"]
        .concat()
}

fn only(bytes: &[u8]) -> Record {
    let mut found = read(bytes).unwrap();
    assert_eq!((found.records.len(), found.warnings), (1, vec![]));
    found.records.remove(0)
}

#[test]
fn marc_fields_lose_their_punctuation() {
    let record = only(&binary(
        'a',
        &[
            ("008", b"950306 1901"),
            ("020", b"  $a0123456789 (pbk.) :"),
            ("041", b"0 $aengfre"),
            ("100", b"1 $aLee, Ann B.,$d1850-1920."),
            ("245", b"10$6880-01$aTides :$ba history /$cby Ann Lee."),
            ("250", b"  $a2nd ed."),
            ("264", " 4$c©1900".as_bytes()),
            ("264", b" 1$a[Pictou :$bTide & Co.,$c1901]"),
            ("490", b"1 $aCoast papers ;$vno. 4"),
            ("650", b" 0$aTides$zNova Scotia$xHistory."),
            ("653", b"  $aships$aweirs"),
            ("700", b"1 $aRoy, Jean,$etr.$4trl"),
            ("710", b"2 $aTide Society."),
            ("880", "10$6245-01$aПриливы".as_bytes()),
        ],
    ));
    assert_eq!(
        (record.title.as_deref(), record.subtitle.as_deref()),
        (Some("Tides"), Some("a history"))
    );
    assert_eq!(record.other_titles, ["Приливы"]);
    let people: Vec<_> =
        record.contributors.iter().map(|c| (&*c.name, c.roles.join("+"))).collect();
    let expected =
        [("Lee, Ann B.", "author"), ("Roy, Jean", "translator"), ("Tide Society", "contributor")];
    assert_eq!(people, expected.map(|(name, role)| (name, role.to_owned())));
    assert_eq!(record.contributors[2].agent, Agent::Organisation);
    assert_eq!(
        (&*record.places[0], &*record.publishers[0], record.year()),
        ("[Pictou]", "Tide & Co.", Some(1901))
    );
    assert_eq!(record.edition.as_deref(), Some("2nd ed."));
    assert_eq!(
        (&*record.series[0].title, record.series[0].number.as_deref()),
        ("Coast papers", Some("no. 4"))
    );
    let subjects: Vec<_> = record.subjects.iter().map(|s| &*s.heading).collect();
    assert_eq!(subjects, ["Tides -- Nova Scotia -- History", "ships", "weirs"]);
    assert_eq!(record.languages, ["en", "fr"]);
    assert_eq!(record.identifiers[0].value, "0123456789");
}

#[test]
fn marc8_accents_and_scripts_are_decoded() {
    let title: &[u8] = b"10$aM\xE2emoires de \xA1\xE2od\xE2z \x1B(NmIR\x1B(B &#x017F;.";
    for leader in [' ', 'a'] {
        assert_eq!(
            only(&binary(leader, &[("245", title)])).title.unwrap(),
            "Mémoires de Łódź Мир ſ."
        );
    }
}

#[test]
fn a_broken_record_is_named_and_the_others_are_read() {
    let good = binary('a', &[("245", b"10$aTides")]);
    let found =
        read(&[&good[..], b"00050nam a2200000   45002450\x1E\x1D\r\n", &good].concat()).unwrap();
    assert_eq!(found.records.len(), 2);
    assert_eq!(found.warnings, ["record 2 cannot be read: its directory is damaged"]);
    assert!(read(b"<html/>").is_err());
}

#[test]
fn mods_and_marcxml_give_the_same_header() {
    let marc = r#"<m:record xmlns:m="urn:any"><m:datafield tag="100"><m:subfield code="a">Lee, Ann.</m:subfield></m:datafield>
        <m:datafield tag="245"><m:subfield code="a">The tides.</m:subfield></m:datafield>
        <m:datafield tag="260"><m:subfield code="a">[S.l.] :</m:subfield><m:subfield code="c">1901.</m:subfield></m:datafield>
        <m:datafield tag="540"><m:subfield code="a">Public domain.</m:subfield></m:datafield></m:record>"#;
    let mods = r#"<mods xmlns="http://www.loc.gov/mods/"><titleInfo><nonSort>The </nonSort><title>tides</title></titleInfo>
        <name><namePart type="given">Ann</namePart><namePart type="family">Lee</namePart><role><text>creator</text></role></name>
        <originInfo><place><placeTerm type="code">nsc</placeTerm></place><dateIssued>1901</dateIssued></originInfo>
        <accessCondition>Public domain.</accessCondition></mods>"#;
    let record = only(marc.as_bytes());
    assert_eq!(record, only(mods.as_bytes()));
    let mut out = xml::Writer::new();
    catalog::write_header(&mut out, &record, "unused", "By OCR.");
    let header = out.finish();
    for expected in
        [">The tides<", "<author><persName>Lee, Ann<", "<date when=\"1901\">", "<p>Public domain."]
    {
        assert!(header.contains(expected), "{header}");
    }
}

#[test]
fn languages_are_named_in_many_ways() {
    let given = ["ger", "deu_frak", "OldGerman", "GermanNewSpelling", "de-AT", "German"];
    assert_eq!(given.map(language_tag), [Some("de"); 6]);
    assert_eq!(["unknown", "und", "", "|||"].map(language_tag), [None; 4]);
}

#[test]
fn text_encoded_twice_and_unbreakable_spaces_are_mended() {
    let title = |text: &str| {
        let mods = format!("<mods><titleInfo><title>{text}</title></titleInfo></mods>");
        catalog::read(mods.as_bytes()).unwrap().records.remove(0).title.unwrap()
    };
    assert_eq!(title("Die HÃ¤fen"), "Die Häfen");
    assert_eq!(title("Les\u{A0}châteaux\u{A0}"), "Les châteaux");
}

#[test]
fn unimarc_is_not_taken_for_marc_21() {
    let record = only(&binary(
        'a',
        &[
            ("010", b"  $a0306406152"),
            ("100", b"  $a19990827d1993    m  y0frey50      ba"),
            ("101", b"0 $afre"),
            ("200", "1 $aMarées$eune histoire$fAnn Lee".as_bytes()),
            ("210", b"  $aBrest$cLe Phare$d1993"),
            ("700", b" 1$aLee$bAnn$f1950-"),
        ],
    ));
    assert_eq!(record.handle(), "lee-1993-marees-une-histoire");
    assert_eq!(
        [&record.contributors[0].name, &record.publishers[0], &record.languages[0]],
        ["Lee, Ann", "Le Phare", "fr"]
    );
    assert_eq!((record.contributors.len(), &*record.identifiers[0].kind), (1, "ISBN"));
}

#[test]
fn a_short_leader_and_lost_escapes_are_made_good() {
    let mut bytes = binary(
        ' ',
        &[("001", b"7"), ("245", b"10$a#1!0!!0-(B for #15 (Bound)"), ("773", b"0 $tCoast papers")],
    );
    bytes.iter_mut().filter(|byte| **byte == b'#').for_each(|byte| *byte = b'$');
    bytes[7] = b'b';
    bytes.remove(19);
    let record = only(&bytes);
    assert_eq!(
        [record.title.unwrap(), record.host.unwrap()],
        ["一世 for $15 (Bound)", "Coast papers"]
    );
}
