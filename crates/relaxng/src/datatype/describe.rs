//! Datatypes in an editor's words.

use super::{Datatype, Facet, Form};

/// The ways in which TEI's schemas say "no spaces".
const ONE_WORD: [&str; 3] = [r"\S+", r"[^\p{C}\p{Z}]+", r"(\p{L}|\p{N}|\p{P}|\p{S})+"];

impl Datatype {
    pub fn describe(&self) -> String {
        let is_word = |facet: &Facet| matches!(facet, Facet::Pattern(own) if ONE_WORD.contains(&&*own.source));
        let mut text = match (self.name(), self.form()) {
            ("anyURI", _) => "a pointer or web address",
            _ if self.facets.iter().any(is_word) => "one word without spaces",
            ("language", _) => "a language code such as en or fr-CA",
            ("ID" | "IDREF" | "NCName" | "Name", _) => {
                "a name that begins with a letter and has no spaces"
            }
            ("NMTOKEN", _) => "one word of letters and digits",
            ("time", _) => "a time such as 14:30:00",
            ("dateTime", _) => "a date and time such as 1751-08-03T14:30:00",
            ("date", _) => "a date such as 1751-08-03",
            ("gYearMonth", _) => "a month such as 1751-08",
            ("gYear", _) => "a year such as 1751",
            ("gMonthDay", _) => "a day of the year such as --08-03",
            ("gMonth", _) => "a month of the year such as --08",
            ("gDay", _) => "a day of the month such as ---03",
            (_, Form::Duration) => "a duration such as P3Y2M",
            (_, Form::Tokens(_)) => "names with spaces between",
            (_, Form::Entity | Form::Entities) => "the name of an unparsed entity",
            (_, Form::QName) => "a name, with a declared prefix if any",
            (_, Form::Boolean) => "true or false",
            (_, Form::Integer(..)) => "a whole number",
            (_, Form::Decimal | Form::Float | Form::Double) => "a number",
            (_, Form::Base64) => "data in Base64",
            (_, Form::Hexadecimal) => "pairs of hexadecimal digits",
            _ => "text",
        }
        .to_owned();
        let mut limits = Vec::new();
        if let Form::Integer(least, most) = self.form() {
            limits.extend(least.map(|least| format!("at least {least}")));
            limits.extend(most.map(|most| format!("at most {most}")));
        }
        limits.extend(self.facets.iter().filter(|facet| !is_word(facet)).map(
            |facet| match facet {
                Facet::Pattern(expression) => format!("matching {}", expression.source),
                Facet::Length { least, most } if least == most => format!("of length {least}"),
                Facet::Length { least: 0, most } => format!("of length {most} or less"),
                Facet::Length { least, .. } => format!("of length {least} or more"),
                Facet::Bound { upper, inclusive, text, .. } => {
                    format!(
                        "{} {text}",
                        [["above", "at least"], ["below", "at most"]][usize::from(*upper)]
                            [usize::from(*inclusive)]
                    )
                }
                Facet::TotalDigits(most) => format!("of at most {most} digits"),
                Facet::FractionDigits(most) => format!("of at most {most} decimal places"),
            },
        ));
        if !limits.is_empty() {
            text += &format!(" ({})", limits.join(", "));
        }
        text
    }
}
