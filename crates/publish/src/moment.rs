//! Times, as the standards write them.

use time::OffsetDateTime;

/// Seconds since 1970. It shows as in RFC 3339, in UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub i64);

impl Moment {
    pub fn now() -> Self {
        Self(OffsetDateTime::now_utc().unix_timestamp())
    }

    pub(crate) fn civil(self) -> OffsetDateTime {
        OffsetDateTime::from_unix_timestamp(self.0).unwrap_or(OffsetDateTime::UNIX_EPOCH)
    }

    pub fn day(self) -> String {
        self.civil().date().to_string()
    }

    fn clock(self) -> String {
        let (hour, minute, second) = self.civil().to_hms();
        format!("{hour:02}:{minute:02}:{second:02}")
    }

    /// As in RFC 822, which RSS follows.
    pub(crate) fn for_mail(self) -> String {
        let time = self.civil();
        let (weekday, month) = (time.weekday().to_string(), time.month().to_string());
        format!("{weekday:.3}, {:02} {month:.3} {} {} GMT", time.day(), time.year(), self.clock())
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}T{}Z", self.day(), self.clock())
    }
}
