//! Moments, to the second.

use std::fmt;

use serde::{Serialize, Serializer};
use time::{Date, Month, OffsetDateTime};

use crate::{Error, Result};

/// Seconds since 1970. It is written as in RFC 3339, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, schemars::JsonSchema)]
pub struct Time(#[schemars(with = "String")] pub i64);

impl Time {
    pub const DAY: i64 = 24 * 60 * 60;

    /// The first and last second of a day, minute or second in UTC, such as `2031-05-28T14:30`.
    pub fn span(text: &str) -> Result<[Self; 2]> {
        let read = || {
            let numbers = text
                .trim()
                .trim_end_matches('Z')
                .split(['-', 'T', ' ', ':'])
                .map(|part| part.parse::<u16>().ok());
            let numbers = numbers.collect::<Option<Vec<_>>>()?;
            let length = *[0, 0, 0, Self::DAY, 0, 60, 1]
                .get(numbers.len())
                .filter(|&&own| own > 0 && numbers[0] >= 1000)?;
            let part = |index: usize| u8::try_from(numbers.get(index).copied().unwrap_or(0)).ok();
            let date = Date::from_calendar_date(
                numbers[0].into(),
                Month::try_from(part(1)?).ok()?,
                part(2)?,
            )
            .ok()?;
            let start =
                date.with_hms(part(3)?, part(4)?, part(5)?).ok()?.assume_utc().unix_timestamp();
            Some([start, start + length - 1].map(Self))
        };
        read().ok_or_else(|| Error::Refused(format!("\"{text}\" is not a date such as 2031-05-28")))
    }

    /// The seconds from the beginning of `since` to the end of `until`, either of which may be open.
    pub(crate) fn period(since: Option<&str>, until: Option<&str>) -> Result<[i64; 2]> {
        let [since, until] = [since, until].map(|own| own.map(Self::span).transpose());
        Ok([since?.map_or(0, |own| own[0].0), until?.map_or(i64::MAX, |own| own[1].0)])
    }

    pub fn date(self) -> String {
        self.to_string().chars().take(10).collect()
    }

    pub fn now() -> Self {
        Self(OffsetDateTime::now_utc().unix_timestamp())
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&publish::Moment(self.0), f)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
