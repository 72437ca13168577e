//! Dates, times and durations, which are only partly ordered.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// Time is counted in nanoseconds.
const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;
/// How far a time zone may lie from UTC.
const WIDEST_ZONE: i128 = 14 * HOUR;

/// The days from a fixed one to the first of a month, which is counted from January of year 0.
fn days_before(months: i128) -> i128 {
    // A year that begins in March ends with its leap day.
    let (year, month) = ((months - 2).div_euclid(12), (months - 2).rem_euclid(12));
    365 * year + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
}

fn digits<'t>(text: &mut &'t str) -> &'t str {
    let run;
    (run, *text) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    run
}

fn two_digits(text: &mut &str) -> Option<i128> {
    Some(digits(text)).filter(|run| run.len() == 2)?.parse().ok()
}

fn eat(text: &mut &str, sign: char) -> bool {
    text.strip_prefix(sign).inspect(|rest| *text = rest).is_some()
}

/// The nanoseconds of a decimal fraction, if one follows.
fn fraction(text: &mut &str) -> Option<i128> {
    if !eat(text, '.') {
        return Some(0);
    }
    format!("{:0<9.9}", Some(digits(text)).filter(|run| !run.is_empty())?).parse().ok()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Moment {
    time: i128,
    has_zone: bool,
}

impl Moment {
    pub fn parse(mut text: &str, layout: &str) -> Option<Self> {
        let text = &mut text;
        // A leap year, so that "--02-29" is valid.
        let (mut year, mut month, mut day, mut time) = (2000, 1, 1, 0);
        for field in layout.chars() {
            match field {
                'Y' => {
                    let (before_era, run) = (eat(text, '-'), digits(text));
                    let written = run.len() == 4 || (run.len() > 4 && !run.starts_with('0'));
                    year = i128::from(run.parse::<u32>().ok().filter(|&year| written && year > 0)?);
                    // There is no year 0, so 1 BC is a leap year.
                    year = if before_era { 1 - year } else { year };
                }
                'M' => month = two_digits(text).filter(|month| (1..=12).contains(month))?,
                'D' => day = two_digits(text)?,
                'h' => time += HOUR * two_digits(text).filter(|&hour| hour < 24)?,
                'm' => time += MINUTE * two_digits(text).filter(|&minute| minute < 60)?,
                's' => {
                    time +=
                        SECOND * two_digits(text).filter(|&second| second <= 60)? + fraction(text)?
                }
                sign => eat(text, sign).then_some(())?,
            }
        }
        let first = days_before(12 * year + month - 1);
        if day < 1 || first + day > days_before(12 * year + month) {
            return None;
        }
        let has_zone = !text.is_empty();
        if has_zone && !eat(text, 'Z') {
            let sign = if eat(text, '+') { 1 } else { eat(text, '-').then_some(-1)? };
            let hours = two_digits(text).filter(|_| eat(text, ':'))?;
            let zone = HOUR * hours + MINUTE * two_digits(text).filter(|&minutes| minutes < 60)?;
            time -= sign * Some(zone).filter(|&zone| zone <= WIDEST_ZONE)?;
        }
        text.is_empty().then_some(Self { time: (first + day - 1) * DAY + time, has_zone })
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let certain =
            self.has_zone == other.has_zone || (self.time - other.time).abs() > WIDEST_ZONE;
        certain.then(|| self.time.cmp(&other.time))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Duration {
    months: i128,
    time: i128,
}

impl Duration {
    pub fn parse(mut text: &str) -> Option<Self> {
        let sign = if eat(&mut text, '-') { -1 } else { 1 };
        let text =
            text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?;
        let (date, clock) = text.split_once('T').unwrap_or((text, ""));
        let (mut months, mut time) = (0, 0);
        for (mut text, units) in [
            (date, [('Y', 12, 0), ('M', 1, 0), ('D', 0, DAY)]),
            (clock, [('H', 0, HOUR), ('M', 0, MINUTE), ('S', 0, SECOND)]),
        ] {
            for (letter, in_months, in_time) in units {
                let mut rest = text;
                let Ok(count) = digits(&mut rest).parse::<u64>().map(i128::from) else { continue };
                let part = if letter == 'S' { fraction(&mut rest)? } else { 0 };
                if eat(&mut rest, letter) {
                    (months, time, text) =
                        (months + count * in_months, time + count * in_time + part, rest);
                }
            }
            text.is_empty().then_some(())?;
        }
        Some(Self { months: sign * months, time: sign * time })
    }

    /// One duration is the shorter if it is so from each of the four days that XML Schema names.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let [first, rest @ ..] =
            [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
                let end = |duration: &Self| {
                    days_before(12 * year + month - 1 + duration.months) * DAY + duration.time
                };
                end(self).cmp(&end(other))
            });
        rest.iter().all(|&order| order == first).then_some(first)
    }
}
