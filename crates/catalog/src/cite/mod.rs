//! Citations and bibliographies in CSL styles.

mod mending;

use std::sync::LazyLock;

use hayagriva::archive::{self, ArchivedStyle};
use hayagriva::citationberg::json::Item;
use hayagriva::citationberg::taxonomy::Locator;
use hayagriva::citationberg::{
    self, FontStyle, FontVariant, FontWeight, IndependentStyle, Locale, VerticalAlign,
};
use hayagriva::{
    BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, ElemChild, Formatting,
    LocatorPayload, SpecificLocator,
};
use serde::Serialize;

use crate::{Kind, Record};

pub const DEFAULT_STYLE: &str = "chicago-notes";
const LARGEST_STYLE: usize = 1 << 20;

static LOCALES: LazyLock<Vec<Locale>> = LazyLock::new(archive::locales);

#[derive(Clone, Debug)]
pub struct Style(IndependentStyle);

/// Text in one type face.
#[derive(Clone, Debug, Default, PartialEq, Serialize, schemars::JsonSchema)]
pub struct Span {
    pub text: String,
    pub italic: bool,
    pub bold: bool,
    pub small_caps: bool,
    pub raised: bool,
}

/// A work, and perhaps the page of it that is meant.
#[derive(Clone, Debug)]
pub struct Cited {
    pub record: Record,
    pub page: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, schemars::JsonSchema)]
pub struct Citations {
    /// For the text or a note: one for each that was cited, in order.
    pub citations: Vec<Vec<Span>>,
    /// One for each work, in the style's order.
    pub bibliography: Vec<Vec<Span>>,
}

fn flatten(children: &[ElemChild], spans: &mut Vec<Span>) {
    for child in children {
        let (text, formatting) = match child {
            ElemChild::Text(text) | ElemChild::Link { text, .. } => (&text.text, text.formatting),
            ElemChild::Markup(text) => (text, Formatting::default()),
            ElemChild::Elem(inner) => {
                // Some styles set a part on a line of its own.
                spans
                    .last_mut()
                    .filter(|_| inner.display.is_some())
                    .into_iter()
                    .for_each(|last| last.text.push(' '));
                flatten(&inner.children.0, spans);
                continue;
            }
            ElemChild::Transparent { .. } => continue,
        };
        let face = Span {
            text: String::new(),
            italic: formatting.font_style == FontStyle::Italic,
            bold: formatting.font_weight == FontWeight::Bold,
            small_caps: formatting.font_variant == FontVariant::SmallCaps,
            raised: formatting.vertical_align == VerticalAlign::Sup,
        };
        match spans.last_mut().filter(|last| Span { text: String::new(), ..**last } == face) {
            Some(last) => last.text.push_str(text),
            None => spans.push(Span { text: text.clone(), ..face }),
        }
    }
}

fn spans(children: &[ElemChild], record: &Record) -> Vec<Span> {
    let mut spans = Vec::new();
    flatten(children, &mut spans);
    mending::tidied(spans, record)
}

/// A style would take the "SD" of "Lee, SD" for a name, and keep its first letter.
fn spaced_initials(name: &str) -> String {
    match name.rsplit_once(", ") {
        Some((family, given))
            if !family.contains(',')
                && given.chars().count() < 4
                && given.chars().all(char::is_uppercase) =>
        {
            given.chars().fold(format!("{family},"), |name, letter| format!("{name} {letter}."))
        }
        _ => name.into(),
    }
}

fn item(record: &Record, id: usize) -> Option<Item> {
    let mut record = record.clone();
    // Catalogues spell out initials in brackets, and keep notes that no citation wants.
    record.contributors.iter_mut().filter(|one| one.parted().is_some()).for_each(|one| {
        one.name = spaced_initials(one.name.split(" (").next().unwrap_or_default())
    });
    if record.kind == Kind::Thesis {
        let level = record.degree.level.as_deref().unwrap_or_default().to_lowercase();
        let known = [("doc", "PhD thesis"), ("phd", "PhD thesis"), ("mast", "Master’s thesis")];
        record.degree.name.get_or_insert(
            known
                .iter()
                .find(|known| level.starts_with(known.0))
                .map_or("Thesis", |known| known.1)
                .into(),
        );
    }
    (record.notes, record.extent, record.summary) = (Vec::new(), None, None);
    record.date = record.iso_date();
    record.places.truncate(1);
    serde_json::from_value(crate::exchange::csl::write(&record, &id.to_string(), None)).ok()
}

impl Style {
    /// The names and titles of those that are built in.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        // That one gives only labels, which need a field that records lack.
        ArchivedStyle::all().iter().filter(|&&style| style != ArchivedStyle::Alphanumeric).map(
            |style| {
                (
                    style.names().iter().min_by_key(|name| name.len()).copied().unwrap_or_default(),
                    style.display_name(),
                )
            },
        )
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::of(ArchivedStyle::by_name(name)?.get())
    }

    fn of(style: citationberg::Style) -> Option<Self> {
        match style {
            citationberg::Style::Independent(style) => Some(Self(mending::spelt_out(style))),
            citationberg::Style::Dependent(style) => {
                Self::of(ArchivedStyle::by_id(&style.parent_link.href)?.get())
            }
        }
    }

    /// From a CSL file. A style that only points to another needs that one to be built in.
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > LARGEST_STYLE {
            return Err("a style may have at most 1 MiB".into());
        }
        let document = xml::Document::parse(text)
            .map_err(|error| format!("line {}: {}", error.position.line, error.fault))?;
        check_macros(document.root())?;
        let style = citationberg::Style::from_xml(text)
            .map_err(|cause| format!("this is not a CSL style that can be used: {cause}"))?;
        let style = Self::of(style)
            .ok_or("this style only points to another, which is not built in; add that one")?;
        let sample = Record {
            title: Some("A title".into()),
            date: Some("1900".into()),
            ..Record::default()
        };
        style.cite(&[Cited { record: sample, page: None }]).map(|_| style)
    }

    pub fn title(&self) -> &str {
        &self.0.info.title.value
    }

    pub fn cite(&self, cited: &[Cited]) -> Result<Citations, String> {
        let firsts: Vec<_> = cited
            .iter()
            .map(|one| cited.iter().position(|other| other.record == one.record).unwrap_or(0))
            .collect();
        let items: Vec<_> = cited
            .iter()
            .enumerate()
            .map(|(id, one)| item(&one.record, id))
            .collect::<Option<_>>()
            .ok_or("a record cannot be cited")?;
        let render = || {
            let mut driver = BibliographyDriver::new();
            for (one, &first) in cited.iter().zip(&firsts) {
                let locator = one
                    .page
                    .as_deref()
                    .map(|page| SpecificLocator(Locator::Page, LocatorPayload::Str(page)));
                driver.citation(CitationRequest::from_items(
                    vec![CitationItem::with_locator(&items[first], locator)],
                    &self.0,
                    &LOCALES,
                ));
            }
            driver.finish(BibliographyRequest::new(&self.0, None, &LOCALES))
        };
        // The processor trusts its styles and its input.
        let rendered = std::panic::catch_unwind(std::panic::AssertUnwindSafe(render))
            .map_err(|_| format!("the style {} cannot cite this", self.title()))?;
        let citations: Vec<_> = rendered
            .citations
            .iter()
            .zip(cited)
            .map(|(citation, one)| spans(&citation.citation.0, &one.record))
            .collect();
        let entry = |item: hayagriva::BibliographyItem| {
            let first = item.key.parse().unwrap_or(0);
            // Chicago cites what is unpublished in notes alone.
            if spans(&item.content.0, &cited[first].record).is_empty() {
                return citations[first].clone();
            }
            let number = item
                .first_field
                .into_iter()
                .flat_map(|field| [field, ElemChild::Markup(" ".into())]);
            // A style puts no page in a bibliography, and whoever listed one wants to find it again.
            let pages = cited
                .iter()
                .zip(&firsts)
                .filter(|(_, other)| **other == first)
                .filter_map(|(one, _)| one.page.as_deref())
                .collect::<Vec<_>>();
            let pages = (!pages.is_empty()).then(|| {
                ElemChild::Markup(format!(
                    " {} {}.",
                    if pages.len() > 1 { "Pages" } else { "Page" },
                    pages.join(", ")
                ))
            });
            spans(
                &number.chain(item.content.0).chain(pages).collect::<Vec<_>>(),
                &cited[first].record,
            )
        };
        let bibliography = rendered
            .bibliography
            .map_or(citations.clone(), |list| list.items.into_iter().map(entry).collect());
        Ok(Citations { citations, bibliography })
    }
}

/// A macro that calls itself would overflow the stack, and macros that each call the next twice would never end.
fn check_macros(style: xml::Node<'_>) -> Result<(), String> {
    fn walk(
        style: xml::Node<'_>,
        within: xml::Node<'_>,
        depth: usize,
        budget: &mut usize,
    ) -> Option<()> {
        for node in within.descendants().filter(|node| node.is_element()) {
            *budget = budget.checked_sub(1).filter(|_| depth < 24)?;
            if let Some(name) = node.attribute("macro") {
                walk(
                    style,
                    style.all("macro").find(|called| called.attribute("name") == Some(name))?,
                    depth + 1,
                    budget,
                )?;
            }
        }
        Some(())
    }
    let mut budget = 3_000_000;
    let mut parts =
        style.elements().filter(|part| matches!(part.name(), "citation" | "bibliography"));
    parts
        .try_for_each(|part| walk(style, part, 0, &mut budget))
        .ok_or("a macro of this style is missing, calls itself, or nests too deeply".into())
}
