//! What a contributor did.

use crate::isbd::tidy;

/// Codes of the Library of Congress's MARC relator list, and the abbreviations of older rules.
const ROLES: [(&str, &[&str]); 24] = [
    ("annotator", &["ann"]),
    ("artist", &["art"]),
    ("author", &["aut", "cre", "creator", "joint author", "jt. auth", "auth"]),
    ("author of introduction", &["aui", "win", "wpr"]),
    ("bookseller", &["bsl"]),
    ("cartographer", &["ctg"]),
    ("commentator", &["cmm", "cwt"]),
    ("compiler", &["com", "comp"]),
    ("composer", &["cmp"]),
    ("contributor", &["ctb", "oth"]),
    ("dedicatee", &["dte"]),
    ("donor", &["dnr"]),
    ("editor", &["edt", "ed", "eds", "joint ed", "hrsg"]),
    ("engraver", &["egr", "engr"]),
    ("former owner", &["fmo"]),
    ("funder", &["fnd"]),
    ("illustrator", &["ill", "illus"]),
    ("issuing body", &["isb"]),
    ("photographer", &["pht", "photog"]),
    ("printer", &["prt"]),
    ("publisher", &["pbl", "pub"]),
    ("scribe", &["scr"]),
    ("sponsor", &["spn"]),
    ("translator", &["trl", "tr", "trans"]),
];

/// Plain words for the roles `given` as terms, codes or relator URIs; `usual` if there are none.
pub(crate) fn roles<'t>(given: impl IntoIterator<Item = &'t str>, usual: &str) -> Vec<String> {
    let role = |term: &str| {
        let term =
            tidy(term.rsplit('/').next()?.trim_matches([' ', '.', ',', ';']))?.to_lowercase();
        let known = ROLES.iter().find(|(_, short)| short.contains(&&*term));
        Some(known.map_or(term, |(word, _)| word.to_string()))
    };
    let mut roles = Vec::new();
    crate::record::add(&mut roles, given.into_iter().filter_map(role));
    if roles.is_empty() {
        roles.push(usual.into());
    }
    roles
}
