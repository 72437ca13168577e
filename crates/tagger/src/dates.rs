//! Dates, and their values as XML Schema writes them.

use std::ops::Range;

use crate::Certainty;
use crate::tokens::{Sentences, Shape};
use crate::words::Cue;

/// The attributes that give a date's value.
pub(crate) type Value = Vec<(&'static str, String)>;

pub(crate) struct Date {
    pub tokens: Range<usize>,
    pub value: Value,
    pub certainty: Certainty,
}

/// A place in the text. Each method reads one thing there, and gives it with the place after it.
#[derive(Clone, Copy)]
struct Cursor<'s> {
    text: &'s Sentences<'s>,
    at: usize,
}

impl Cursor<'_> {
    fn next(self) -> Self {
        Self { at: self.at + 1, ..self }
    }

    fn sign(self, signs: &[&str]) -> Option<Self> {
        signs.contains(&self.text.word(self.at)).then(|| self.next())
    }

    fn skip(self, signs: &[&str]) -> Self {
        self.sign(signs).unwrap_or(self)
    }

    fn skip_cue(self, cue: Cue) -> Self {
        if self.text.has(self.at, cue) { self.next() } else { self }
    }

    fn digits(self, lengths: Range<usize>) -> Option<(u32, Self)> {
        let word = self.text.word(self.at);
        Some((word.parse().ok().filter(|_| lengths.contains(&word.len()))?, self.next()))
    }

    fn year(self) -> Option<(u32, Self)> {
        self.digits(4..5)
            .filter(|(year, _)| (1000..2100).contains(year))
            .or_else(|| self.roman_year())
    }

    /// "MDCCLI", or in groups as title pages have it: "M.DCC.LI" or "M, DCC, LI".
    fn roman_year(self) -> Option<(u32, Self)> {
        let group = |own: Self| {
            let word = own.text.word(own.at);
            let fits = own.text.tokens.get(own.at)?.shape != Shape::Capital || word.len() == 1;
            (fits && !word.is_empty() && word.chars().all(|c| "mdclxvij".contains(c)))
                .then_some(word)
        };
        let (mut letters, mut end, mut found) =
            (group(self).filter(|word| word.starts_with('m'))?.to_owned(), self.next(), None);
        for _ in 0..4 {
            // Shorter ones are words or initials: MD, MCC, "mix".
            let year =
                roman(&letters).filter(|year| (1450..2100).contains(year) && letters.len() > 3);
            found = year.map(|year| (year, end)).or(found);
            let next = end.skip(&[".", ","]);
            let Some(more) = group(next).filter(|_| {
                self.text.tokens[next.at].is_capitalised()
                    == self.text.tokens[self.at].is_capitalised()
            }) else {
                break;
            };
            // "I" after a whole year is the pronoun.
            if year.is_some() && more == "i" {
                break;
            }
            (letters, end) = (letters + more, next.next());
        }
        found
    }

    fn month(self) -> Option<(u32, Self)> {
        self.text
            .has(self.at, Cue::MONTH)
            .then(|| (self.text.form(self.at).listed.number.into(), self.next()))
    }

    fn day(self) -> Option<(u32, Self)> {
        let word = self.text.word(self.at);
        if let Some(tens) = ["twenty", "thirty"].iter().position(|&tens| tens == word) {
            let units = self.next().skip(&["-"]);
            let (day, end) = self.text.has(units.at, Cue::DAY).then(|| units.day())??;
            return (day < 10).then_some((20 + 10 * tens as u32 + day, end));
        }
        if self.text.has(self.at, Cue::DAY) {
            return Some((self.text.form(self.at).listed.number.into(), self.next()));
        }
        let (digits, ending) =
            word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len()));
        let day = if word == "thirtieth" {
            30
        } else {
            digits.parse().ok().filter(|_| digits.len() <= 2)?
        };
        let ordinal = ending.is_empty() || digits.is_empty() || self.text.is_ordinal_ending(ending);
        (ordinal && (1..=31).contains(&day)).then_some((day, self.next()))
    }

    /// Whether the number before this place goes on, or measures something.
    fn continues_number(self) -> bool {
        let attached = self.text.is_attached(self.at) && self.text.is_attached(self.at + 1);
        let digits = self.text.word(self.at + 1).starts_with(|c: char| c.is_ascii_digit());
        self.text.has(self.at, Cue::UNIT)
            || self.sign(&["%", "°"]).is_some()
            || (attached && digits && self.sign(&[".", ",", "/", ":", "-"]).is_some())
    }

    fn closing_year(self) -> Option<(u32, Self)> {
        self.skip(&[","])
            .skip_cue(Cue::JOINT)
            .year()
            .filter(|(_, end)| !self.text.has(end.at, Cue::UNIT))
    }

    /// "3 August", "third day of August" or "Aug. 3d", with or without a year; or "August, 1751".
    fn in_words(self) -> Option<(String, Self)> {
        let day_first = || {
            let (day, after) = self.day()?;
            let after = if self.text.english { after } else { after.skip(&["."]) };
            let (month, end) = after.skip_cue(Cue::DAY_NOUN).skip_cue(Cue::JOINT).month()?;
            // In "on page 5 August 3", the month has a day of its own.
            end.day()
                .is_none_or(|(_, after)| after.closing_year().is_none())
                .then_some((month, day, end))
        };
        let month_first = || {
            let (month, after) = self.month()?;
            let (day, end) = after.skip_cue(Cue::ARTICLE).day()?;
            let worded = self.text.has(end.at - 1, Cue::DAY) && end.closing_year().is_none();
            (!worded && !self.text.has(end.at, Cue::UNIT)).then_some((month, day, end))
        };
        let Some((month, day, end)) = day_first().or_else(month_first) else {
            let (month, after) = self.month()?;
            return after.closing_year().map(|(year, end)| (format!("{year}-{month:02}"), end));
        };
        let year = end.closing_year();
        Some((calendar(year.map(|(year, _)| year), month, day), year.map_or(end, |(_, end)| end)))
    }

    /// "1751-08-03" or "3.8.1751". With slashes, the order is known only if a number exceeds 12.
    fn in_figures(self) -> Option<(String, Self)> {
        let (first, after) = self.digits(1..5)?;
        let sign = [self.text.word(after.at)];
        let (second, after) = after.sign(&[".", "/", "-"])?.digits(1..3)?;
        let (third, end) =
            after.sign(&sign)?.digits(1..5).filter(|(_, end)| !end.continues_number())?;
        let (year, month, day) = match sign {
            _ if first > 31 => (first, second, third),
            _ if second > 12 => (third, first, second),
            _ => (third, second, first),
        };
        let sound =
            (1000..2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day);
        let unclear = first <= 12 && second <= 12 && first != second && sign != ["."];
        sound.then(|| {
            (if unclear { year.to_string() } else { calendar(Some(year), month, day) }, end)
        })
    }

    /// "1861", "1861-65" or "1880s".
    fn years(self) -> Option<(Value, Certainty, Self)> {
        let decade = |year: u32, end| {
            let value = vec![("notBefore", year.to_string()), ("notAfter", (year + 9).to_string())];
            (year.is_multiple_of(10) && (1000..2100).contains(&year)).then_some((
                value,
                Certainty::High,
                end,
            ))
        };
        if let Some(year) = self.text.word(self.at).strip_suffix('s') {
            return decade(year.parse().ok()?, self.next());
        }
        let (year, after) = self.year()?;
        let (before, earlier) = (self.at.wrapping_sub(1), self.at.wrapping_sub(2));
        let labelled = self.text.has(before, Cue::QUANTITY)
            || (self.text.word(before) == "." && self.text.has(earlier, Cue::QUANTITY));
        let within_number = self.text.is_attached(self.at)
            && self.text.is_attached(before)
            && self.text.word(earlier).starts_with(char::is_numeric);
        if labelled || within_number || ["$", "£", "€", "#", "§"].contains(&self.text.word(before))
        {
            return None;
        }
        if let Some(found) = after.sign(&["'s"]).and_then(|end| decade(year, end)) {
            return Some(found);
        }
        let cued = self.text.has(before, Cue::YEAR);
        let certainty = if cued { Certainty::High } else { Certainty::Medium };
        let last = after.sign(&["-", "–", "—", "/"]).and_then(|after| {
            let (digits, end) = after.digits(1..5)?;
            let scale = 10u32.pow(self.text.word(after.at).len() as u32);
            Some((year - year % scale + digits, end))
                .filter(|&(last, _)| year < last && last < 2100)
        });
        let (value, end) = match last {
            Some((last, end)) => (vec![("from", year.to_string()), ("to", last.to_string())], end),
            None => (vec![("when", year.to_string())], after),
        };
        ((cued || last.is_some() || (1450..2040).contains(&year)) && !end.continues_number())
            .then_some((value, certainty, end))
    }
}

/// The value of `letters`, if they are a numeral as printers wrote them.
fn roman(letters: &str) -> Option<u32> {
    #[rustfmt::skip]
    const SIGNS: [(&str, u32, usize); 13] = [
        ("m", 1000, 2), ("cm", 900, 1), ("d", 500, 1), ("cd", 400, 1), ("c", 100, 4), ("xc", 90, 1), ("l", 50, 1),
        ("xl", 40, 1), ("x", 10, 4), ("ix", 9, 1), ("v", 5, 1), ("iv", 4, 1), ("i", 1, 4),
    ];
    let (letters, mut at, mut value) = (letters.replace('j', "i"), 0, 0);
    for (sign, worth, most) in SIGNS {
        let count = (0..most)
            .take_while(|count| letters[at + count * sign.len()..].starts_with(sign))
            .count();
        (at, value) = (at + count * sign.len(), value + worth * count as u32);
    }
    (at == letters.len()).then_some(value)
}

/// A day that the calendar lacks is given as its month, since the value must be valid.
fn calendar(year: Option<u32>, month: u32, day: u32) -> String {
    let leap = year
        .is_none_or(|y| y.is_multiple_of(4) && (!y.is_multiple_of(100) || y.is_multiple_of(400)));
    let length = match month {
        2 => 28 + u32::from(leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let month = format!("{}-{month:02}", year.map_or("-".into(), |year| year.to_string()));
    if day <= length { format!("{month}-{day:02}") } else { month }
}

pub(crate) fn find(text: &Sentences<'_>) -> Vec<Date> {
    let mut dates: Vec<Date> = Vec::new();
    for (at, token) in text.tokens.iter().enumerate() {
        let possible = token.shape == Shape::Number
            || token.cue.has(Cue::MONTH | Cue::DAY)
            || matches!(text.word(at), "twenty" | "thirty" | "thirtieth")
            || (text.word(at).starts_with('m')
                && matches!(text.word(at).as_bytes().get(1), None | Some(b'd' | b'c' | b'm')));
        if !possible || dates.last().is_some_and(|date| at < date.tokens.end) {
            continue;
        }
        let cursor = Cursor { text, at };
        let whole = cursor.in_words().or_else(|| cursor.in_figures());
        let found = whole
            .map(|(when, end)| (vec![("when", when)], Certainty::High, end))
            .or_else(|| cursor.years());
        dates.extend(found.map(|(value, certainty, end)| Date {
            tokens: at..end.at,
            value,
            certainty,
        }));
    }
    dates
}
