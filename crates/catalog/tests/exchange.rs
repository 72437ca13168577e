#![allow(clippy::unwrap_used)]

use catalog::cite::{Cited, DEFAULT_STYLE, Span, Style};
use catalog::clean::{Rule, clean};
use catalog::rights::{Policy, cells};
use catalog::{Duplicates, Export, Kind, Record, read_any};
use serde_json::json;

fn cleaned(mut record: Record) -> Record {
    clean(&mut record, &|_| false);
    assert_eq!(clean(&mut record.clone(), &|_| false).len(), 0, "a second cleaning of {record:?}");
    record
}

fn only(text: &str) -> Record {
    let mut reading = read_any(text.as_bytes()).unwrap();
    assert_eq!((reading.records.len(), reading.faults), (1, vec![]), "{text}");
    cleaned(reading.records.remove(0).1)
}

fn ris(fields: &str) -> Record {
    only(&format!("TY  - JOUR\n{}\nER  -\n", fields.replace(" | ", "\n").replace(": ", "  - ")))
}

fn names(record: &Record) -> String {
    record.contributors.iter().map(|one| &*one.name).collect::<Vec<_>>().join("; ")
}

/// One article, as each format has it.
const ARTICLE: [&str; 12] = [
    "1.\r\nTY  - JOUR\r\nT1  - Marées et\r\nglaces\r\nA1  - Côté, Zoë\r\nA1  - Ann Lee\r\nJO  - Coast Papers\r\nY1  - 1998/03//\r\nDO  - https://doi.org/10.5555/tide\r\nER  - \r\n",
    r#"@string{cp = "Coast Papers"} @Article{k, title = {Mar{\'e}es et glaces}, author = {C\^{o}t\'e, Zo\"e and Ann Lee}, journal = cp, year = 1998, month = mar, doi = {10.5555/tide}}"#,
    r#"[{"type": "article-journal", "title": "Marées et glaces", "author": [{"family": "Côté", "given": "Zoë"}, {"family": "Lee", "given": "Ann"}], "container-title": ["Coast Papers"], "issued": {"date-parts": [[1998, 3]]}, "DOI": "10.5555/tide"}]"#,
    "<xml><records><record><ref-type name='Journal Article'>17</ref-type><contributors><authors><author><style>Côté, Zoë</style></author><author>Lee, Ann</author></authors></contributors>\
     <titles><title><style>Mar</style><style face='italic'>ées et glaces</style></title><secondary-title>Coast Papers</secondary-title></titles>\
     <dates><year>1998</year><pub-dates><date>Mar</date></pub-dates></dates><electronic-resource-num>doi:10.5555/tide</electronic-resource-num></record></records></xml>",
    "<refworks><reference><rt>Journal Article</rt><a1>Côté,Zoë</a1><a1>Lee,Ann</a1><t1>Mar&amp;eacute;es et glaces</t1><jf>Coast Papers</jf><yr>1998</yr><fd>Mar</fd><do>10.5555/tide</do></reference></refworks>",
    "<eprints><eprint><type>article</type><title>Marées et glaces</title><creators><item><name><family>Côté</family><given>Zoë</given></name></item>\
     <item><name><family>Lee</family><given>Ann</given></name></item></creators><publication>Coast Papers</publication><date>1998-03</date><id_number>doi:10.5555/tide</id_number></eprint></eprints>",
    "<PubmedArticleSet><PubmedArticle><MedlineCitation><Article><Journal><JournalIssue><PubDate><Year>1998</Year><Month>Mar</Month></PubDate></JournalIssue><Title>Coast Papers</Title></Journal>\
     <ArticleTitle>Marées et glaces</ArticleTitle><AuthorList><Author><LastName>Côté</LastName><ForeName>Zoë</ForeName></Author><Author><LastName>Lee</LastName><ForeName>Ann</ForeName></Author></AuthorList></Article>\
     </MedlineCitation><PubmedData><ArticleIdList><ArticleId IdType='doi'>10.5555/tide</ArticleId></ArticleIdList></PubmedData></PubmedArticle></PubmedArticleSet>",
    "<r xmlns:dc='http://purl.org/dc/elements/1.1/'><dc:title>Marées et glaces</dc:title><dc:creator>Côté, Zoë; Lee, Ann</dc:creator><dc:source>Coast Papers</dc:source>\
     <dc:date>March 1998</dc:date><dc:identifier>http://dx.doi.org/10.5555/tide</dc:identifier></r>",
    "<dublin_core><dcvalue element='title' qualifier='none'>Marées et glaces</dcvalue><dcvalue element='contributor' qualifier='author'>Côté, Zoë</dcvalue>\
     <dcvalue element='creator'>Lee, Ann</dcvalue><dcvalue element='date' qualifier='accessioned'>2020</dcvalue><dcvalue element='date' qualifier='issued'>1998-03</dcvalue>\
     <dcvalue element='relation' qualifier='ispartof'>Coast Papers</dcvalue><dcvalue element='identifier' qualifier='doi'>10.5555/tide</dcvalue></dublin_core>",
    "<mets><dmdSec ID='part'><mdWrap><xmlData><mods><titleInfo><title>A part</title></titleInfo></mods></xmlData></mdWrap></dmdSec><dmdSec ID='whole'><mdWrap><xmlData>\
     <mods xmlns='http://www.loc.gov/mods/'><titleInfo><title>Marées et glaces</title></titleInfo><name type='personal'><namePart>Côté, Zoë</namePart></name>\
     <name type='personal'><namePart type='given'>Ann</namePart><namePart type='family'>Lee</namePart></name><originInfo><dateIssued>1998-03</dateIssued></originInfo>\
     <relatedItem type='host'><titleInfo><title>Coast Papers</title></titleInfo><genre>periodical</genre></relatedItem><identifier type='doi'>10.5555/tide</identifier></mods>\
     </xmlData></mdWrap></dmdSec><structMap><div DMDID='whole'/></structMap></mets>",
    "Our articles;;;;\n\nTitle;Authors;Journal;Date;DOI\nMarées et glaces;Zoë Côté and Ann Lee;Coast Papers;March 1998;10.5555/tide\n;;;;\n",
    "dc.title[fr],dc.contributor.author,dc.relation.ispartof,dc.date.issued,dc.identifier.doi\nMarées et glaces,\"Côté, Zoë||Lee, Ann\",Coast Papers,1998-03,10.5555/tide\n",
];

#[test]
fn every_format_gives_the_same_article() {
    for text in ARTICLE {
        let record = only(text);
        let doi = record.identified_by("DOI").next().map(String::from);
        assert_eq!(
            (record.kind, &*names(&record)),
            (Kind::Article, "Côté, Zoë; Lee, Ann"),
            "{text}"
        );
        assert_eq!(
            [record.title, record.host, record.date, doi].map(Option::unwrap_or_default),
            ["Marées et glaces", "Coast Papers", "1998-03", "10.5555/tide"],
            "{text}"
        );
    }
}

#[test]
fn a_bad_record_is_placed_and_the_rest_are_read() {
    for (text, place) in [
        (
            "TY  - JOUR\nTI  - One\nER  -\nTY  - JOUR\nVL  - 2\nER  -\nTY  - JOUR\nTI  - Two\nER  -\n",
            "line 4",
        ),
        (
            "@book{a, title = {One}}\n@book{b, title = {Open,\n year = 1900\n@book{c, title = {Two}}\n",
            "line 2",
        ),
        (r#"[{"title": "One"}, 7, {"title": "Two"}]"#, "item 2"),
        ("title,date\nOne,1900\nDays,35875\nTwo,1902\n", "row 3"),
        ("title,year\nOne,1900\nFish, and ships,1901\nTwo,1902\n", "row 3"),
        (
            "<eprints>\n<eprint><title>One</title></eprint>\n<eprint><title>A & B</title></eprint>\n<eprint><title>Two</title></eprint></eprints>",
            "line 3",
        ),
    ] {
        let reading = read_any(text.as_bytes()).unwrap();
        let titles: Vec<_> =
            reading.records.iter().map(|found| found.1.title.clone().unwrap()).collect();
        assert_eq!(titles, ["One", "Two"], "{text}");
        assert!(
            reading.faults.len() == 1 && reading.faults[0].starts_with(place),
            "{:?}",
            reading.faults
        );
    }
    for (text, cause) in [
        (" \n", "empty"),
        ("a letter", "this is not RIS"),
        ("<mets/>", "no record in it"),
        ("{\"items\": []}", "no CSL item"),
        ("title\n", "no record"),
    ] {
        assert!(read_any(text.as_bytes()).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn a_stray_quotation_mark_swallows_no_row() {
    for separator in [",", "\t"] {
        let text = "title,year\n\"One,1900\n\"Two\nlines\",1901\n\"Three,1902\nFour,1903\n"
            .replace(',', separator);
        let reading = read_any(text.as_bytes()).unwrap();
        let titles =
            Vec::from_iter(reading.records.iter().map(|found| found.1.title.as_deref().unwrap()));
        assert_eq!(titles, ["\"One", "Two lines", "\"Three", "Four"]);
        assert!(
            reading.warnings[0].starts_with("row 2: a quotation mark")
                && reading.warnings[0].contains("row 4")
        );
    }
}

#[test]
fn each_source_is_read_in_its_own_terms() {
    for (text, wanted) in [
        (
            r"@misc{k, title = {$\alpha$ and $H_2O$ at $\frac12$}, author = {Wei Wang 0001 and others}, howpublished = {\url{https://example.org/~a}}}",
            &["α and H₂O at $", "\"Wang, Wei\"", "further authors", "\"https://example.org/~a\""][..],
        ),
        (
            "PT\tAU\tTI\tSO\tPY\nJ\tLee, A; Roy, B\t\"Tides\" again\tCoast Papers\t1998\n",
            &["\\\"Tides\\\" again", "\"Roy, B\"", "\"article\""],
        ),
        (
            "TY  - BOOK\nTI  - Tides\nA3  - Lee, Ann\nA4  - Roy, Bo\nER  -",
            &["[\"editor\"]", "[\"translator\"]"],
        ),
        (
            "TY  - RPRT\nTI\u{A0} – Tides\nSN  - TR-17\nER  -",
            &["Tides", "\"issue\":\"TR-17\"", "\"identifiers\":[]"],
        ),
        (
            r#"{"type": "dissertation", "title": ["Weirs"], "institution": [{"name": "Coast University"}], "degree": ["PhD"], "approved": {"date-parts": [[2001]]}}"#,
            &["\"grantor\":\"Coast University\"", "\"name\":\"PhD\"", "\"date\":\"2001\""],
        ),
        (
            r#"{"type": "book-chapter", "title": "Weirs", "container-title": ["A Series", "A Book"]}"#,
            &["\"host\":\"A Book\""],
        ),
        (
            "<r xmlns:dc='http://purl.org/dc/elements/1.1/'><dc:title>Weirs</dc:title><dc:source>Coast Papers; Vol. 3 No. 2 (1998): Spring; 4-9</dc:source>\
          <dc:source>0378-5955</dc:source><dc:relation>10.5555/a</dc:relation></r>",
            &["\"issue\":\"2\"", "\"pages\":\"4-9\"", "\"ISSN\"", "\"DOI\""],
        ),
        (
            "<mods><titleInfo><title>Weirs</title></titleInfo><originInfo><dateIssued point='start'>1400</dateIssued><dateIssued point='end'>1450</dateIssued></originInfo></mods>",
            &["1400-1450"],
        ),
    ] {
        let json = serde_json::to_string(&only(text)).unwrap();
        wanted.iter().for_each(|part| assert!(json.contains(part), "{part} in {json}"));
    }
    let warnings = |text: &str| read_any(text.as_bytes()).unwrap().warnings;
    assert_eq!(
        warnings("TY  - JOUR\nTI  - Tides\nAD  - Pictou\nER  -"),
        ["these fields were not read: AD"]
    );
    assert_eq!(
        warnings("title,isbn\nTides,9.78031E+12"),
        ["row 2: 9.78031E+12 is not a valid ISBN"]
    );
}

#[test]
fn cleaning_mends_what_is_wrong_and_no_more() {
    for (given, wanted) in [
        ("TI: THE DNA OF COD IN WORLD WAR II", "The DNA of Cod in World War II"),
        ("TI: Caf&amp;#233;s &amp; <i>inns</i>", "Cafés & inns"),
        ("TI: R & D; when x < 3", "R & D; when x < 3"),
        ("AU: Ludwig van Beethoven", "van Beethoven, Ludwig"),
        ("AU: Smith JA, Roy B", "Smith, JA; Roy, B"),
        ("AU: MCDONALD, J.R.", "McDonald, J.R."),
        ("AU: Martin Luther King Jr.", "King, Martin Luther, Jr."),
        ("AU: Fish and Wildlife Commission", "Fish and Wildlife Commission"),
        ("AU: 毛 泽东", "毛 泽东"),
        (
            "AU: World Bank | AU: Johnson & Johnson | AU: Henry VIII",
            "World Bank; Johnson & Johnson; Henry VIII",
        ),
        ("AU: William H. Press | AU: Lee, Ann, 1950-", "Press, William H.; Lee, Ann"),
        ("AU: [No author name available] | TI: 10<sup>3</sup> t of CO<sub>2</sub>", "10³ t of CO₂"),
        ("TI: IL-6 AND HIV/AIDS IN THE US", "IL-6 and HIV/AIDS in the US"),
        (
            "UR: https://example.org/?a&amp;b; https://doi.org/10.5555/a",
            "DOI 10.5555/a; URI https://example.org/?a&b",
        ),
        ("L3: 10.5555/a", "DOI 10.5555/a"),
        ("DA: 3 March 1998", "1998-03-03"),
        ("DA: 03/04/1998", "03/04/1998"),
        ("DA: [ca. 1888]", "[ca. 1888]"),
        ("LA: English; ger", "en; de"),
        ("DO: https://doi.org/10.5555/A%3Cb", "DOI 10.5555/A<b"),
        ("SN: 03785955 (ISSN); 0-306-40615-2 (ISBN)", "ISBN 0306406152; ISSN 0378-5955"),
    ] {
        let record = ris(&format!("{given} | TT: Other"));
        let ids = record.identifiers.iter().map(|id| format!("{} {}", id.kind, id.value));
        let all = [names(&record), record.languages.join("; "), Vec::from_iter(ids).join("; ")];
        assert_eq!(all.concat() + &record.title.or(record.date).unwrap_or_default(), wanted);
    }
}

#[test]
fn a_refused_change_is_listed_and_not_made() {
    let mut record = read_any(b"TY  - BOOK\nTI  - TIDES OF FUNDY\nAU  - Ann Lee\nER  -")
        .unwrap()
        .records
        .remove(0)
        .1;
    let changes = clean(&mut record, &|change| change.rule == Rule::Capitals);
    assert_eq!(
        Vec::from_iter(changes.iter().map(|change| (&*change.after, change.refused))),
        [("Tides of Fundy", true), ("Lee, Ann", false)]
    );
    assert_eq!((&*names(&record), record.title.as_deref()), ("Lee, Ann", Some("TIDES OF FUNDY")));
}

fn thesis(words: &str) -> Record {
    serde_json::from_value(json!({
        "kind": "thesis", "title": format!("Weirs {words}"), "subtitle": words, "other_titles": ["Пороги"], "responsibility": "by Ann Lee",
        "contributors": [
            { "name": "Lee, Ann", "agent": "person", "dates": "1950-", "roles": ["author", "illustrator"], "uri": "https://orcid.org/0000-0002-1825-0097" },
            { "name": format!("Board {words}"), "agent": "organisation", "roles": ["editor"] },
        ],
        "places": ["Pictou", words], "date": "[1988?]", "notes": [words], "subjects": [{ "heading": words, "scheme": "lcsh" }], "languages": ["en", "fr"],
        "identifiers": [{ "kind": "DOI", "value": "10.5555/a_b" }, { "kind": "shelfmark", "value": words }],
        "degree": { "name": "PhD", "level": "doctoral", "discipline": words, "grantor": "Coast University" }, "grants": [words],
    }))
    .unwrap()
}

#[test]
fn what_is_exported_reads_back_equal() {
    let pieces = [
        "a", "é", " b", "{", "}", "\\", "%", "$", "&", "&amp;", "<i>", "\"", "'", ";", ",", "|",
        "=", "@x{", "--", "~", "?>", ":", " and ", "海", "#", "/",
    ];
    let mut random = fastrand::Rng::with_seed(10);
    let mut words = || {
        (0..random.usize(1..6)).map(|_| random.choice(pieces).unwrap()).collect::<String>() + "z"
    };
    let records: Vec<_> =
        (0..60).map(|_| thesis(words().trim())).chain(ARTICLE.map(only)).collect();
    for format in Export::ALL {
        let reading = read_any(format.write(&records).as_bytes()).unwrap();
        assert_eq!((reading.faults, reading.records.len()), (vec![], records.len()), "{format:?}");
        for ((_, read), written) in reading.records.iter().zip(&records) {
            assert_eq!(read, written, "{format:?}");
        }
    }
}

#[test]
fn an_edit_to_an_exported_file_stands() {
    for format in Export::ALL {
        let edited = format
            .write(&[thesis("of stone")])
            .replacen("Weirs", "Dams", 1)
            .replacen("Lee", "Leigh", 1);
        let record = only(&edited);
        assert_eq!(record.full_title().unwrap(), "Dams of stone: of stone", "{edited}");
        assert_eq!(record.grants, ["of stone"]);
    }
    assert!(Export::Mods.write(&[thesis("x")]).contains("grantor>Coast University</"));
}

#[test]
fn duplicates_share_an_identifier_or_title_author_and_year() {
    let mut seen = Duplicates::default();
    seen.add(&ris("TI: Marées, et glaces | AU: Côté, Z. | PY: 1998 | VL: 3 | DO: 10.5555/TIDE | JO: Journal of Ecology"), 1);
    for (fields, shared) in [
        ("TI: Other | DO: doi:10.5555/tide", Some("DOI")),
        ("TI: MAREES ET GLACES | AU: Zoe Cote | PY: 1998", Some("title, author and year")),
        ("TI: Marées et glaces | AU: Côté, Z. | PY: 1999", None),
        ("TI: Marées et glaces | AU: Lee, A. | PY: 1998", None),
        ("TI: Marées et glaces | AU: Côté, Z. | PY: 1998 | VL: 4", None),
        ("TI: Marées et glaces | AU: Côté, Y. | PY: 1998", None),
        (
            "TI: Marées et glaces | AU: Côté, Z. | PY: 1998 | JO: J. Ecol.",
            Some("title, author and year"),
        ),
        ("TI: Marées et glaces | AU: Côté, Z. | PY: 1998 | JO: Journal of Physics", None),
    ] {
        assert_eq!(seen.find(&ris(fields)).map(|found| found.1), shared, "{fields}");
    }
}

#[test]
fn every_built_in_style_cites_a_page() {
    let text = |spans: &[Span]| spans.iter().map(|span| &*span.text).collect::<String>();
    let cited = [
        Cited { record: only(ARTICLE[0]), page: Some("77".into()) },
        Cited { record: thesis("of stone"), page: None },
    ];
    for (name, _) in Style::built_in() {
        let all = Style::named(name).unwrap().cite(&cited).unwrap();
        assert!(all.citations.len() == 2 && all.bibliography.len() == 2, "{name}");
        let record =
            Record { volume: Some("3".into()), pages: Some("4-9".into()), ..only(ARTICLE[0]) };
        let all = Style::named(name).unwrap().cite(&[Cited { record, page: None }]).unwrap();
        let list = text(&all.bibliography[0]).to_lowercase();
        assert!(
            list.contains("côté")
                && list.contains("1998")
                && !list.contains("..")
                && !list.contains("1998m"),
            "{name}: {list}"
        );
    }
    assert!(Style::built_in().any(|style| style.0 == DEFAULT_STYLE));
    let apa = Style::named("apa").unwrap().cite(&cited[..1]).unwrap();
    assert_eq!(text(&apa.citations[0]), "(Côté & Lee, 1998, p. 77)");
    assert_eq!(
        text(&apa.bibliography[0]),
        "Côté, Z., & Lee, A. (1998). Marées et glaces. Coast Papers. https://doi.org/10.5555/tide Page 77."
    );
}

#[test]
fn every_kind_of_work_is_cited_with_its_title_intact() {
    let work = ris("TI: CO2 at AT&T and O'Neill and McDonald? | AU: Lee, SD | PY: 1998");
    let entry = |name: &str, record: Record| {
        let all = Style::named(name).unwrap().cite(&[Cited { record, page: None }]).unwrap();
        all.bibliography[0].iter().map(|span| &*span.text).collect::<String>().replace('’', "'")
    };
    for name in [DEFAULT_STYLE, "chicago-author-date", "apa", "mla", "ieee", "vancouver"] {
        for kind in Kind::all() {
            let entry = entry(name, Record { kind, ..work.clone() });
            let is_whole = ["CO2 at AT&T and O'Neill and McDonald?", "Lee"]
                .iter()
                .all(|part| entry.contains(part));
            assert!(is_whole && entry.replace(['.', ' '], "").contains("SD"), "{name}: {entry}");
            assert!(
                !["?.", ",)", ",.", "  "].iter().any(|part| entry.contains(part)),
                "{name}: {entry}"
            );
        }
    }
    let edited = only("TY  - BOOK\nTI  - Tides\nED  - Lee, Ann\nPY  - 1998\nER  -");
    assert_eq!(entry(DEFAULT_STYLE, edited.clone()), "Lee, Ann, ed. Tides. 1998.");
    assert_eq!(entry("vancouver", edited), "1. Lee A, editor. Tides. 1998.");
}

#[test]
fn what_a_policy_does_not_say_is_unknown() {
    let route = |version: &str, place: &str, months: u32, fee: &str| json!({ "article_version": [version], "location": { "location": [place] }, "embargo": { "amount": months, "units": "months" }, "additional_oa_fee": fee, "conditions": ["Link to it"] });
    let row = |policy: serde_json::Value| {
        let reply = json!({ "items": [{ "system_metadata": { "uri": "https://example.org/1" }, "publisher_policy": [policy] }] });
        cells(
            &ris("TI: A | SN: 0378-5955"),
            Some(&Policy::read(reply.to_string().as_bytes()).unwrap()),
        )[..9]
            .join("|")
    };
    let routes = [
        route("submitted", "preprint_repository", 0, "no"),
        route("accepted", "institutional_website", 0, "no"),
        route("accepted", "any_repository", 0, "yes"),
        route("accepted", "institutional_repository", 12, "no"),
        route("published", "any_website", 0, "yes"),
    ];
    assert_eq!(
        row(json!({ "permitted_oa": routes })),
        "unknown|||yes|12 months|Link to it|conditional|none|An open access fee must be paid; Link to it"
    );
    assert_eq!(row(json!({ "open_access_prohibited": "yes" })), "no|||no|||no||");
    assert_eq!(
        cells(&ris("TI: A | SN: 0378-5956"), None).join("|"),
        "unknown|||unknown|||unknown|||no valid ISSN"
    );
}
