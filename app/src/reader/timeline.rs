//! Dates in the order of time.

use std::ops::RangeInclusive;

use leptos::prelude::*;
use library::{Book, Listed, address};

use super::Screen;
use super::frame::{nothing, scope};
use super::index::entry;
use super::wording::{count, first_year, spoken};

const MOST_BARS: u16 = 24;

/// A run of years, and how many mentions fall in it.
#[derive(Clone, Debug)]
pub struct Period {
    pub years: RangeInclusive<u16>,
    pub mentions: usize,
}

impl Period {
    /// Equal periods that cover `years`, which are in order and each have a count. A few stray
    /// dates far from the rest go into a longer period at either end. The year 0, which stands for
    /// all before the common era, is a period by itself.
    pub fn cover(years: &[(u16, usize)]) -> Vec<Self> {
        if let [(0, mentions), later @ ..] = years {
            return [Self { years: 0..=0, mentions: *mentions }]
                .into_iter()
                .chain(Self::cover(later))
                .collect();
        }
        let strays = years.iter().map(|(_, count)| count).sum::<usize>() / 20;
        let past_strays = |seen: &mut usize, &(year, count): &(u16, usize)| {
            *seen += count;
            Some((*seen > strays).then_some(year))
        };
        let first = years.iter().scan(0, past_strays).flatten().next();
        let last = years.iter().rev().scan(0, past_strays).flatten().next();
        let Some((first, last)) = first.zip(last) else { return Vec::new() };
        let span = [1, 5, 10, 25, 50, 100]
            .into_iter()
            .find(|span| last / span - first / span < MOST_BARS)
            .unwrap_or(500);
        let steps = (first / span..=last / span)
            .map(|step| (step * span).max(1)..=step * span + (span - 1));
        let earlier = years[0].0..=(first / span * span).saturating_sub(1);
        let later = (last / span + 1) * span..=years[years.len() - 1].0;
        let period = |own: RangeInclusive<u16>| {
            let mentions =
                years.iter().filter(|(year, _)| own.contains(year)).map(|(_, count)| count).sum();
            Self { years: own, mentions }
        };
        [earlier]
            .into_iter()
            .chain(steps)
            .chain([later])
            .filter(|own| !own.is_empty())
            .map(period)
            .collect()
    }

    fn beginning(&self) -> String {
        if *self.years.start() == 0 { "BC".into() } else { self.years.start().to_string() }
    }

    fn label(&self) -> String {
        let (from, to) = (self.beginning(), self.years.end());
        if self.years.start() == to { from } else { format!("{from}–{to}") }
    }
}

/// `dates` are those within `shown`, and with `cut` only the first of them.
pub fn timeline(
    periods: &[Period],
    shown: &RangeInclusive<u16>,
    (dates, cut): (&[Listed], bool),
    book: Option<&Book>,
) -> Screen {
    let id = book.map_or("", |book| &book.id);
    let at = |from: &str, to: u16| {
        address::with("/timeline", &[("book", id), ("from", from), ("to", &to.to_string())])
    };
    let most = periods.iter().map(|period| period.mentions).max().unwrap_or(1) as f64;
    let bar = |period: &Period| {
        // The square root keeps a quiet period visible beside a busy one.
        let height = format!("height:{:.0}%", (period.mentions as f64 / most).sqrt() * 100.0);
        let label = format!("{}: {}", period.label(), count(period.mentions, "mention"));
        let href = (period.mentions > 0)
            .then(|| at(&period.years.start().to_string(), *period.years.end()));
        view! {
            <li>
                <a aria-label=href.as_ref().map(|_| label.clone()) href=href title=label aria-current=(period.years == *shown).then_some("true")>
                    <span class="column"><span style=height></span></span>
                    <span class="year">{period.beginning()}</span>
                </a>
            </li>
        }
    };
    let year_of = |date: &Listed| first_year(&date.name);
    let year = |dates: &[Listed]| {
        let entries = dates.iter().map(|own| entry(own, spoken(&own.name), id)).collect_view();
        view! { <li><h2>{year_of(&dates[0])}</h2><ul>{entries}</ul></li> }
    };
    let next = dates.last().and_then(|date| date.name.name.get(..4)?.parse::<u16>().ok());
    let next = next.filter(|last| cut && last != shown.start()).map(|last| format!("{last:04}"));
    let content = match periods {
        [] => nothing("No dates yet", "Dates appear here once they are tagged with a year."),
        _ => view! {
            <nav aria-label="Periods"><ol class="bars">{periods.iter().map(bar).collect_view()}</ol></nav>
            <ol class="years">{dates.chunk_by(|a, b| year_of(a) == year_of(b)).map(year).collect_view()}</ol>
            {next.map(|from| view! { <p class="onward"><a class="button" rel="next" href=at(&from, *shown.end())>"Later"</a></p> })}
        }
        .into_any(),
    };
    let body = view! { <main id="main" class="wide"><h1>"Timeline"</h1>{scope(book, "/timeline")}{content}</main> };
    Screen::new("Timeline", body.into_any())
}
