//! Dates as catalogues and reference managers write them.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

fn month(word: &str) -> Option<u16> {
    let word = word.to_lowercase();
    (1..)
        .zip(MONTHS)
        .find(|(_, name)| word.len() >= 3 && name.starts_with(&word))
        .map(|(number, _)| number)
}

/// The year, and the month and day as far as they are given. `None` for anything that is in doubt,
/// such as `[ca. 1888]`, a range, or `03/04/2001`.
pub fn parts(date: &str) -> Option<Vec<u16>> {
    let day = date
        .split_once('T')
        .filter(|(day, _)| day.len() == 10 && day.starts_with(|c: char| c.is_ascii_digit()));
    let words: Vec<_> = day
        .map_or(date, |(day, _)| day)
        .split([' ', '-', '/', '.', ','])
        .filter(|word| !word.is_empty())
        .collect();
    let number = |word: &&str| {
        word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse::<u16>().ok()).flatten()
    };
    let year = words.iter().position(|word| word.len() == 4 && number(word).is_some())?;
    let named = words.iter().position(|word| month(word).is_some());
    let rest = words.iter().enumerate().filter(|&(at, _)| at != year && Some(at) != named);
    let mut rest = rest.map(|(_, word)| number(word)).collect::<Option<Vec<_>>>()?;
    match (named, &rest[..]) {
        (Some(at), _) => rest.insert(0, month(words[at])?),
        // "1909-10" in an old book's record is two years; a reference manager writes the month so too.
        (None, _) if year == 0 => {}
        (None, &[day, month]) if day > 12 || day == month => rest.swap(0, 1),
        (None, &[_, day]) if day <= 12 => return None,
        (None, _) => {}
    }
    let year = number(&words[year]).filter(|year| (1000..2200).contains(year))?;
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = |month: u16| {
        [31, 28 + u16::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
            .get(usize::from(month).checked_sub(1)?)
            .copied()
    };
    match rest[..] {
        [] => Some(vec![year]),
        [month] => days(month).map(|_| vec![year, month]),
        [month, day] => (1..=days(month)?).contains(&day).then(|| vec![year, month, day]),
        _ => None,
    }
}

/// `date` as ISO 8601 writes it, unless it is in doubt.
pub fn iso(date: &str) -> Option<String> {
    Some(parts(date)?.iter().map(|part| format!("{part:02}")).collect::<Vec<_>>().join("-"))
}
