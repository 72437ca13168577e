//! Printed page numbers, which are told from other numbers by counting up with the pages.

use crate::Line;

/// A number that may be that of its page.
#[derive(Clone, Debug)]
pub(super) struct Folio {
    pub value: i64,
    pub roman: bool,
    /// The word that holds it, if the line holds more than the number.
    pub word: Option<usize>,
    pub printed: String,
}

const NUMERALS: [(&str, i64); 9] = [
    ("c", 100),
    ("xc", 90),
    ("l", 50),
    ("xl", 40),
    ("x", 10),
    ("ix", 9),
    ("v", 5),
    ("iv", 4),
    ("i", 1),
];

fn roman(mut value: i64) -> String {
    let mut text = String::new();
    for (numeral, worth) in NUMERALS {
        text += &numeral.repeat((value / worth).max(0) as usize);
        value %= worth;
    }
    text
}

impl Folio {
    /// The readings of `line` as a number alone, or with one at either end.
    pub fn within(line: &Line) -> Vec<Self> {
        let prefixes = ["Page ", "PAGE ", "page ", "Seite ", "p. "];
        let bare = prefixes.iter().find_map(|prefix| line.text.strip_prefix(prefix));
        let digits = line.text.len() < 12 && line.text.bytes().any(|b| b.is_ascii_digit());
        let whole = bare.unwrap_or(&line.text);
        let whole = if digits { &whole.replace(' ', "") } else { whole };
        if let Some(folio) = Self::parse(whole, None) {
            return vec![folio];
        }
        let ends = [0, line.words.len() - 1].into_iter().filter(|_| line.words.len() > 1);
        ends.filter_map(|index| Self::parse(line.word(index), Some(index))).collect()
    }

    fn parse(text: &str, word: Option<usize>) -> Option<Self> {
        let core = text.trim_matches(|c: char| " -–—[](){}.,·•~=_|".contains(c));
        if core.is_empty() || core.chars().count() > 8 {
            return None;
        }
        let digit = |c: char| match c {
            // Old-style figures are read as letters.
            'I' | 'l' | 'i' => Some(1),
            'O' | 'o' => Some(0),
            '٠'..='٩' | '۰'..='۹' => Some(u32::from(c) % 16),
            _ => c.to_digit(10),
        };
        if core.chars().any(char::is_numeric) {
            let value = core.chars().try_fold(0, |sum, c| Some(sum * 10 + i64::from(digit(c)?)))?;
            let printed = if core.is_ascii() { value.to_string() } else { core.into() };
            return (1..10_000).contains(&value).then_some(Self {
                value,
                roman: false,
                word,
                printed,
            });
        }
        let lower = core.to_ascii_lowercase();
        let (mut rest, mut value) = (&*lower, 0);
        for (numeral, worth) in NUMERALS {
            while let Some(after) = rest.strip_prefix(numeral) {
                (rest, value) = (after, value + worth);
            }
        }
        (roman(value) == lower).then(|| Self { value, roman: true, word, printed: core.into() })
    }

    /// Whether this on page `own` and `other` on page `theirs` belong to one sequence.
    pub fn agrees(&self, own: usize, other: &Self, theirs: usize) -> bool {
        self.roman == other.roman && self.value - own as i64 == other.value - theirs as i64
    }
}

/// Gives the pages between two numbers of one sequence the numbers that they must have.
pub(super) fn interpolate(folios: &[Option<Folio>]) -> Vec<Option<String>> {
    let read: Vec<_> =
        folios.iter().enumerate().filter_map(|(i, f)| Some((i, f.as_ref()?))).collect();
    // OCR repeats its mistakes, so 31, 34 and 35 may make a false sequence as 81, 84 and 85.
    let is_outvoted = |place: usize| {
        let (before, after) =
            (&read[place.saturating_sub(8)..place], &read[place + 1..read.len().min(place + 9)]);
        let votes = |side: &[(usize, &Folio)], (page, folio): (usize, &Folio)| {
            side.iter().filter(|other| folio.agrees(page, other.1, other.0)).count()
        };
        let own = votes(before, read[place]) + votes(after, read[place]);
        before.iter().any(|&rival| {
            votes(after, rival) > 0 && votes(before, rival) + votes(after, rival) > own
        })
    };
    let known: Vec<_> =
        (0..read.len()).filter(|&place| !is_outvoted(place)).map(|place| read[place]).collect();
    let mut labels = vec![None; folios.len()];
    known.iter().for_each(|(page, folio)| labels[*page] = Some(folio.printed.clone()));
    for pair in known.windows(2) {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        if from.agrees(first, to, last) {
            for (label, value) in labels[first + 1..last].iter_mut().zip(from.value + 1..) {
                *label = Some(match from.roman {
                    true if from.printed.starts_with(char::is_uppercase) => {
                        roman(value).to_uppercase()
                    }
                    true => roman(value),
                    false => value.to_string(),
                });
            }
        }
    }
    labels
}
