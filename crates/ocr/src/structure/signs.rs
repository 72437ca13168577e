//! What the wording of a line suggests.

use std::sync::LazyLock;

use regex::Regex;

pub(super) fn starts_lower(text: &str) -> bool {
    text.starts_with(char::is_lowercase)
}

pub(super) fn ends_sentence(text: &str) -> bool {
    let text = text.trim_end_matches(|c: char| " \"'’”»«“)]*†‡¹²³」".contains(c));
    text.ends_with(['.', '!', '?', ':', '…', '。', '؟', '।'])
}

pub(super) fn letters(text: &str) -> usize {
    text.chars().filter(|c| c.is_alphabetic()).count()
}

/// Allows for OCR, which reads some small capitals as lower case.
pub(super) fn is_capitals(text: &str) -> bool {
    let upper = text.chars().filter(|c| c.is_uppercase()).count();
    upper >= 3 && upper * 5 >= letters(text) * 4
}

/// The letters alone, in lower case: what two readings of one phrase have in common.
pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

pub(super) fn are_alike(a: &str, b: &str) -> bool {
    let close = a.len().abs_diff(b.len()) * 3 <= a.len() && a.len() < 200;
    a == b || (close && strsim::normalized_levenshtein(a, b) >= 0.72)
}

/// Whether `text` is made of words, not of what OCR sees in a picture.
pub(super) fn is_legible(text: &str) -> bool {
    let long = |word: &str| letters(word) >= 3;
    let in_words: usize = text.split(' ').filter(|word| long(word)).map(letters).sum();
    let signs = text.chars().filter(|c| !c.is_alphanumeric() && !" .".contains(*c)).count();
    in_words * 2 > letters(text)
        && signs * 4 <= in_words
        && !text.split(' ').any(crate::line::is_garbled)
}

/// The rank of a line such as "CHAPTER IV." or "Erstes Buch": 0 for a part, 1 for a chapter.
pub(super) fn numbered_division(text: &str) -> Option<u8> {
    const PARTS: [&str; 11] = [
        "book", "part", "livre", "partie", "buch", "teil", "theil", "libro", "parte", "liber",
        "deel",
    ];
    const CHAPTERS: [&str; 15] = [
        "chapter",
        "chap",
        "chapitre",
        "kapitel",
        "capitel",
        "capitolo",
        "capitulo",
        "caput",
        "cap",
        "hoofdstuk",
        "letter",
        "lecture",
        "canto",
        "abschnitt",
        "hauptstuck",
    ];
    static NUMBER: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let words = "one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|[a-z]+(teen|th)|\
            (twenty|thirty|forty|fifty)[a-z-]*|first|second|third|last|premi[a-z]+|[a-z]+ieme|[a-z]+te[sr]";
        Regex::new(&format!("^([0-9]{{1,3}}|[ivxlc1]{{1,8}}|{words})$")).ok()
    });
    if text.len() > 90 || starts_lower(text) {
        return None;
    }
    let rank = |word: &str| {
        let known = |list: &[&str]| {
            list.iter().any(|&k| k == word || (k.len() > 6 && strsim::levenshtein(k, word) == 1))
        };
        if known(&PARTS) { Some(0) } else { known(&CHAPTERS).then_some(1) }
    };
    let is_number = |word: &str| NUMBER.as_ref().is_some_and(|number| number.is_match(word));
    let folded = tei::fold(text);
    let words =
        folded.split([' ', '.', ':', '—']).filter(|word| !matches!(*word, "" | "the" | "das"));
    match words.take(3).collect::<Vec<_>>()[..] {
        [name, number] if rank(name).is_some() && is_number(number) => rank(name),
        [number, name] if rank(name).is_some() && is_number(number) => rank(name),
        // A sentence may begin "Chapter 3 shows", so a title on the line must be in capitals.
        [name, number, _] if is_capitals(text) && rank(name).is_some() && is_number(number) => {
            rank(name)
        }
        _ => None,
    }
}

/// Whether `text` is a title such as "Preface", which stands beside the chapters.
pub(super) fn is_standard_title(text: &str) -> bool {
    const TITLES: &str = "preface foreword introduction contents tableofcontents index appendix \
        bibliography acknowledgments acknowledgements conclusion prologue epilogue errata glossary \
        dedication listofillustrations avantpropos avertissement tabledesmatieres vorwort vorrede \
        einleitung inhalt anhang register";
    text.len() < 40 && !starts_lower(text) && {
        let key = key(&tei::fold(text));
        TITLES.split(' ').any(|title| title == key)
    }
}

/// Whether `text` begins like "Fig. 3".
pub(super) fn is_figure_label(text: &str) -> bool {
    let mut words = text.split([' ', '.']).filter(|word| !word.is_empty());
    let names = [
        "fig",
        "figure",
        "figur",
        "plate",
        "pl",
        "no",
        "abb",
        "abbildung",
        "tafel",
        "planche",
        "map",
    ];
    words.next().is_some_and(|word| names.iter().any(|name| name.eq_ignore_ascii_case(word)))
        && words.next().is_some_and(|word| {
            word.starts_with(|c: char| c.is_ascii_digit() || "IVXL".contains(c))
        })
}
