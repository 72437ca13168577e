//! The form in which names are compared. The build script shares this file.

/// The short form of a folded word that names are written with or without.
pub fn short(word: &str) -> &str {
    match word {
        "saint" => "st",
        "sainte" => "ste",
        "mount" => "mt",
        "ft" => "fort",
        _ => word,
    }
}

/// `name` without case, accents or punctuation, with single spaces between its words.
pub fn of(name: &str) -> String {
    let mut key = String::with_capacity(name.len());
    let folded = tei::fold(name);
    for word in folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        key.extend([if key.is_empty() { "" } else { " " }, short(word)]);
    }
    key
}
