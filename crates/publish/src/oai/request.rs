//! Reading the arguments of a request, as strictly as the protocol asks.

use percent_encoding::percent_decode_str;
use time::{Date, Month};

use crate::{Moment, address};

/// An error's code, and its cause in words.
#[derive(Debug)]
pub(super) struct Refusal(pub &'static str, pub String);

/// Each verb, with the arguments that it needs and those that it may have.
#[rustfmt::skip]
const VERBS: [(&str, &[&str], &[&str]); 6] = [
    ("Identify", &[], &[]),
    ("ListMetadataFormats", &[], &["identifier"]),
    ("ListSets", &[], &["resumptionToken"]),
    ("GetRecord", &["identifier", "metadataPrefix"], &[]),
    ("ListIdentifiers", &["metadataPrefix"], &["from", "until", "set", "resumptionToken"]),
    ("ListRecords", &["metadataPrefix"], &["from", "until", "set", "resumptionToken"]),
];

#[derive(Debug)]
pub(super) struct Request<'r> {
    pub verb: &'static str,
    arguments: &'r [(String, String)],
}

/// Which items a list has, and how far it has got. A resumption token is all of this, so the server
/// remembers nothing and no token expires.
#[derive(Clone, Debug)]
pub(super) struct Selection {
    pub prefix: String,
    pub set: String,
    pub period: [i64; 2],
    pub cursor: usize,
    /// The id of the last item given.
    pub after: String,
}

pub(super) fn is_unreserved(c: char) -> bool {
    c.is_ascii_alphanumeric() || "-_.!~*'()".contains(c)
}

/// The first and last second of a day or of a second.
fn span(text: &str) -> Option<[i64; 2]> {
    let shape: String = text.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    let length = [("0000-00-00", 86_400), ("0000-00-00T00:00:00Z", 1)]
        .into_iter()
        .find(|known| known.0 == shape)?
        .1;
    let part = |at: usize| text.get(at..at + 2).and_then(|digits| digits.parse().ok()).unwrap_or(0);
    let year = text[..4].parse().ok().filter(|&year| year > 0)?;
    let date = Date::from_calendar_date(year, Month::try_from(part(5)).ok()?, part(8)).ok()?;
    let start = date.with_hms(part(11), part(14), part(17)).ok()?.assume_utc().unix_timestamp();
    Some([start, start + length - 1])
}

impl<'r> Request<'r> {
    pub fn read(arguments: &'r [(String, String)]) -> Result<Self, Refusal> {
        let given = |name: &str| arguments.iter().filter(|argument| argument.0 == name).count();
        let known = VERBS.iter().find(|known| {
            given("verb") == 1
                && arguments.iter().any(|(name, value)| name == "verb" && value == known.0)
        });
        let &(verb, needed, allowed) =
            known.ok_or(Refusal("badVerb", "give one of the six verbs of OAI-PMH".into()))?;
        let (request, bad) =
            (Self { verb, arguments }, |cause: String| Err(Refusal("badArgument", cause)));
        for (name, value) in request.arguments() {
            let is_well_formed = match name {
                "metadataPrefix" => value.chars().all(is_unreserved),
                "set" => {
                    value.split(':').all(|part| !part.is_empty() && part.chars().all(is_unreserved))
                }
                "from" | "until" => span(value).is_some(),
                _ => true,
            };
            if given(name) > 1 || !(needed.contains(&name) || allowed.contains(&name)) {
                return bad(format!("{name} is repeated, or is no argument of {verb}"));
            } else if value.is_empty() || !is_well_formed {
                return bad(format!("the value of {name} is not well formed"));
            }
        }
        if given("resumptionToken") > 0 {
            return if arguments.len() > 2 {
                bad("resumptionToken must stand alone".into())
            } else {
                Ok(request)
            };
        }
        match (
            needed.iter().find(|name| given(name) == 0),
            request.get("from").zip(request.get("until")),
        ) {
            (Some(name), _) => bad(format!("{verb} needs {name}")),
            (_, Some((from, until))) if from.len() != until.len() || from > until => {
                bad("from and until must be equally precise, and in order".into())
            }
            _ => Ok(request),
        }
    }

    /// All but the verb.
    pub fn arguments(&self) -> impl Iterator<Item = (&'r str, &'r str)> + use<'r> {
        self.arguments
            .iter()
            .map(|(name, value)| (&**name, &**value))
            .filter(|(name, _)| *name != "verb")
    }

    pub fn get(&self, name: &str) -> Option<&'r str> {
        self.arguments().find(|argument| argument.0 == name).map(|argument| argument.1)
    }

    pub fn selection(&self) -> Result<Selection, Refusal> {
        if let Some(token) = self.get("resumptionToken") {
            return Selection::resume(token).ok_or_else(Refusal::of_token);
        }
        let (from, until) = (self.get("from").and_then(span), self.get("until").and_then(span));
        let [prefix, set] =
            ["metadataPrefix", "set"].map(|name| self.get(name).unwrap_or_default().into());
        let period = [from.map_or(0, |span| span[0]), until.map_or(i64::MAX, |span| span[1])];
        Ok(Selection { prefix, set, period, cursor: 0, after: String::new() })
    }
}

impl Refusal {
    pub fn of_token() -> Self {
        Self("badResumptionToken", "this repository gave no such token".into())
    }
}

impl Selection {
    pub fn covers(&self, time: Moment) -> bool {
        (self.period[0]..=self.period[1]).contains(&time.0)
    }

    /// It has nothing that a careless harvester would fail to escape.
    pub fn token(&self) -> String {
        let Self { prefix, set, period: [from, until], cursor, after } = self;
        format!(
            "{prefix},{set},{from},{until},{cursor},{}",
            address::escape(after).replace('%', "~")
        )
    }

    fn resume(token: &str) -> Option<Self> {
        let [prefix, set, from, until, cursor, after] = token.split(',').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        super::FORMATS.iter().find(|format| format.0 == prefix)?;
        let after = percent_decode_str(&after.replace('~', "%")).decode_utf8().ok()?.into();
        let (period, cursor) =
            ([from.parse().ok()?, until.parse().ok()?], cursor.parse::<u32>().ok()? as usize);
        Some(Self { prefix: prefix.into(), set: set.into(), period, cursor, after })
    }
}
