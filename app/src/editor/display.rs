//! Bringing the widgets and panels up to date with the source.

use std::ops::Range;
use std::time::Duration;

use editing::{Finding, Page, Underline, Units, is_unchecked};
use leptos::prelude::*;
use tei::{Rect, Role, name_of, role};
use xml::Node;

use super::host::{Display, Mark, Problem, Row, pair};
use super::state::{Analysis, Core, Editor, Located, put};

/// Finding which buttons apply means trying each, so it waits for a pause.
const PAUSE: Duration = Duration::from_millis(200);

/// The style that gives a tag its colour and line.
pub fn look(swatch: &editing::Swatch) -> String {
    let line = ["solid", "dashed", "dotted", "double", "wavy", "solid"][swatch.line as usize];
    let shown = if swatch.line == Underline::None { "none" } else { "underline" };
    format!("--hue:{};--line:{line};--lined:{shown}", swatch.colour.as_deref().unwrap_or("#665e52"))
}

fn analyse(core: &Core, page: &Page<'_>) -> Analysis {
    let (piece, document) = (core.piece(), page.document);
    let words = piece.image.is_some() || piece.words.iter().any(|word| word.doubtful);
    let words =
        if words { editing::realign(&piece.words, document, piece.image) } else { Vec::new() };
    let printed = if words.is_empty() { Vec::new() } else { tei::printed_words(document.root()) };
    let locate = |(word, own): (_, tei::Printed)| Located {
        word,
        text: page.view.range(&own.source),
        source: own.source,
    };
    Analysis {
        source: document.source().into(),
        text: page.view.text.clone(),
        findings: page.workshop.checker.check(document),
        words: words.into_iter().zip(printed).map(locate).collect(),
    }
}

fn marks(page: &Page<'_>, units: &Units<'_>) -> Vec<Mark> {
    let palette = &page.workshop.palette;
    let mark = |span: &editing::Span| {
        let node = page.node(span.node);
        let is_phrase = matches!(role(node), Role::Inline | Role::Gap)
            || matches!(name_of(node), "ref" | "del");
        let swatch = palette.find(node).filter(|_| is_phrase);
        let rend = ["rend", "rendition"]
            .into_iter()
            .filter_map(|name| node.attribute(name))
            .flat_map(tei::html::looks);
        let own = [
            swatch.map(|_| "tag"),
            is_unchecked(node).then_some("unchecked"),
            swatch.filter(|own| own.minor).map(|_| "minor"),
        ];
        let class = format!(
            "tei-{} {}",
            name_of(node),
            own.into_iter().flatten().chain(rend).collect::<Vec<_>>().join(" ")
        );
        let title = swatch.filter(|own| !own.minor).map(|own| {
            format!("{}{}", own.label, if is_unchecked(node) { ", not checked yet" } else { "" })
        });
        (is_phrase && !span.text.is_empty()).then(|| Mark {
            at: pair(units, &span.text),
            class,
            style: swatch.map(look),
            title,
        })
    };
    page.view.spans.iter().filter_map(mark).collect()
}

fn rows(page: &Page<'_>, units: &Units<'_>) -> Vec<Row> {
    let (lines, mut leftward) = (&page.view.lines, false);
    let row = |(index, line): (usize, &editing::Line)| {
        let (block, text) = (page.node(line.block), &page.view.text[line.text.clone()]);
        let next = lines[index + 1..].iter().take(40).find(|next| next.block == line.block);
        let hyphen = next
            .and_then(|next| next.lb)
            .is_some_and(|lb| page.node(lb).attribute("rend") == Some("hyphen"));
        let own = [
            line.first.then_some("first"),
            hyphen.then_some("divided"),
            page.is_reopened(block).then_some("reopened"),
        ];
        if line.first && text.contains(char::is_alphabetic) {
            leftward = tei::runs_leftward(text);
        }
        let label = (line.first && !matches!(name_of(block), "p" | "l"))
            .then(|| page.workshop.palette.label(block));
        let class = format!(
            "in-{} {}",
            name_of(block),
            own.into_iter().flatten().collect::<Vec<_>>().join(" ")
        );
        Row { at: units.utf16(line.text.start), class, label, leftward }
    };
    lines.iter().enumerate().map(row).collect()
}

/// Where an error shows in the text view: on the words of the element whose tag is at fault.
fn shown_at(page: &Page<'_>, finding: &Finding) -> Option<Range<usize>> {
    let holds = |node: &Node<'_>| node.is_element() && node.span().contains(&finding.span.start);
    let node =
        std::iter::successors(Some(page.document.root()), |node| node.children().find(holds))
            .last()?;
    if node
        .ancestors()
        .any(|outer| matches!(name_of(outer), "teiHeader" | "facsimile" | "standOff"))
    {
        return None;
    }
    let own = page.view.span_of(node.id()).filter(|_| !node.inner().contains(&finding.span.start));
    let range = own.unwrap_or(page.view.range(&finding.span));
    Some(
        range.start
            ..page
                .view
                .line_at(range.start)
                .map_or(range.end, |line| range.end.min(line.text.end))
                .max(range.start),
    )
}

/// The word at the caret, or else the nearest on its line.
pub fn word_at<'w>(page: &Page<'_>, words: &'w [Located], caret: usize) -> Option<&'w Located> {
    let line = &page.view.line_at(caret)?.text;
    let own = words.iter().filter(|own| line.start <= own.text.start && own.text.start <= line.end);
    own.min_by_key(|own| own.text.start.saturating_sub(caret) + caret.saturating_sub(own.text.end))
}

/// The boxes of the caret's line and word.
fn outline(
    core: &Core,
    page: &Page<'_>,
    words: &[Located],
    caret: usize,
) -> Option<(Option<Rect>, Option<Rect>)> {
    let (image, line) = (core.piece().image?, page.view.line_at(caret)?);
    let drawn = core.host.read_marks().boxes;
    let own = word_at(page, words, caret);
    let redrawn = own.and_then(|own| {
        drawn
            .iter()
            .rfind(|(at, _)| own.source.contains(&Units::of(page.document.source()).bytes(*at)))
    });
    let word = redrawn.map(|(_, rect)| *rect).or(own.and_then(|own| own.word.rect));
    let zone = editing::line_zones(page.document).find(|(lb, _)| Some(lb.id()) == line.lb);
    let beside =
        |rect: &Rect| word.is_some_and(|word| (rect.top..rect.bottom).contains(&word.centre().1));
    let row = words
        .iter()
        .filter(|own| line.text.contains(&own.text.start))
        .map(|own| own.word.rect.filter(beside));
    Some((
        zone.and_then(|(_, zone)| editing::rect_of(zone, Some(image))).or(Rect::around(row)),
        word,
    ))
}

impl Editor {
    /// With `moved`, the text view's selection follows the source's.
    pub fn refresh(self, moved: bool) {
        let (core, (source, select)) = (self.core(), self.core().host.read());
        let (workshop, whole) = (core.workshop(), Units::of(&source));
        let problem = |finding: &Finding, text| Problem {
            source: pair(&whole, &finding.span),
            text,
            message: finding.message.clone(),
            inherited: finding.inherited,
        };
        let is_new = core.analysis.borrow().source != source;
        let shown = workshop.open(&source, |page| {
            if is_new {
                core.analysis.replace(analyse(&core, page));
            }
            let (analysis, units, range) =
                (core.analysis.borrow(), Units::of(&page.view.text), page.view.range(&select));
            let focus = core
                .picked
                .get()
                .and_then(|offset| page.element(offset).ok())
                .or_else(|| page.focus(&range));
            let inspection = focus.map(|node| page.inspect(node, &analysis.findings));
            let mut marks = marks(page, &units);
            let plain = |range: &Range<usize>, class: &str| Mark {
                at: pair(&units, range),
                class: class.into(),
                style: None,
                title: None,
            };
            let doubts = analysis.words.iter().filter(|own| {
                own.word.doubtful && !own.text.is_empty() && !self.checked.get_untracked()
            });
            put(self.left, [page.unchecked().len(), doubts.clone().count()]);
            marks.extend(doubts.map(|own| plain(&own.text, "doubt")));
            marks.extend(
                inspection
                    .iter()
                    .filter(|own| own.is_phrase && !own.range.is_empty())
                    .map(|own| plain(&own.range, "in-hand")),
            );
            put(self.crumbs, page.crumbs(&range));
            put(self.inspection, inspection);
            let (line, word) =
                outline(&core, page, &analysis.words, range.start).unwrap_or_default();
            let problems = analysis
                .findings
                .iter()
                .take(200)
                .map(|own| problem(own, shown_at(page, own).map(|range| pair(&units, &range))));
            let select = moved.then(|| pair(&units, &range));
            Display {
                text: Some(page.view.text.clone()),
                marks,
                rows: rows(page, &units),
                problems: problems.collect(),
                select,
                line,
                word,
            }
        });
        let display = shown.unwrap_or_else(|| {
            if is_new {
                core.analysis.replace(Analysis {
                    findings: workshop.checker.check_text(&source),
                    source: source.clone(),
                    ..Analysis::default()
                });
            }
            put(self.crumbs, Vec::new());
            put(self.inspection, None);
            Display {
                problems: core
                    .analysis
                    .borrow()
                    .findings
                    .iter()
                    .map(|own| problem(own, None))
                    .collect(),
                ..Display::default()
            }
        });
        if display.text.is_none() && !self.in_source.get_untracked() {
            self.show_source(true);
        }
        core.host.display(&display);
        put(self.problems, display.problems);
        put(self.unsaved, self.is_unsaved());
        // After the key has been answered, and before the next is taken.
        set_timeout(move || _ = self.keep_draft(), Duration::ZERO);

        self.turn.update_value(|turn| *turn += 1);
        let turn = self.turn.get_value();
        let later = move || {
            if self.turn.get_value() == turn {
                put(self.barred, self.try_buttons());
            }
        };
        set_timeout(later, PAUSE);
    }
}
