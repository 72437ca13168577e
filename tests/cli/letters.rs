//! Counts the letters of an OCR file by patterns alone, sharing no code with the readers.

use std::collections::BTreeMap;

use regex::Regex;

pub type Tally = BTreeMap<char, i64>;

pub fn add(tally: &mut Tally, text: &str, weight: i64) {
    for letter in text.chars().filter(|c| c.is_alphanumeric()) {
        *tally.entry(letter).or_default() += weight;
    }
    tally.retain(|_, count| *count != 0);
}

fn all<'t>(pattern: &str, text: &'t str) -> Vec<&'t str> {
    let pattern = Regex::new(&format!("(?s){pattern}")).unwrap();
    pattern.captures_iter(text).map(|groups| groups.get(1).unwrap().as_str()).collect()
}

fn without(pattern: &str, text: &str) -> String {
    Regex::new(&format!("(?s){pattern}")).unwrap().replace_all(text, "").into()
}

/// The best reading of an OCR file, in any order.
pub fn recognised(source: &str) -> String {
    let markup = if source.contains("FineReader") && source.contains("<document") {
        let best = without(
            "<wordRecVariants>.*?</wordRecVariants>|<charRecVariants>.*?</charRecVariants>",
            source,
        );
        all("<line (.*?)</line>", &best)
            .iter()
            .map(|line| line.split_once('>').unwrap().1)
            .collect()
    } else if source.contains("PcGts") {
        let lines = all(r"<(?:\w+:)?TextLine (.*?)</(?:\w+:)?TextLine>", source).into_iter();
        lines.map(page_line).collect()
    } else if source.contains("PrintSpace") || source.contains(" CONTENT=") {
        all(r#"<(?:\w+:)?String[^>]*?\sCONTENT=("[^"]*"|'[^']*')"#, source).concat()
    } else {
        without(
            "<del .*?</del>|<!-- [^<]* -->",
            source.split_once("</head>").map_or(source, |parts| parts.1),
        )
    };
    htmlize::unescape(without(r#"</?[a-zA-Z]\w*(?:\s(?:"[^"<]*"|[^<>])*)?/?>"#, &markup)).into()
}

fn page_line(line: &str) -> String {
    let own = without("<Word .*</Word>", line);
    let readings = all("<TextEquiv(.*?)</TextEquiv>", &own).into_iter();
    let best = readings.min_by_key(|reading| all(r#"index="(\d+)""#, reading).concat());
    best.map(|reading| all("<Unicode>(.*?)</Unicode>", reading).concat()).unwrap_or_default()
}
