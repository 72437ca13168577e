//! What editors and leads do to a text.

use std::sync::LazyLock;

use editing::{
    Checker, Command, Page, Palette, Pattern, Replacement, Shape, Surroundings, Workshop,
};
use tei::Pages;
use tei::fragment::{Neighbours, Outline, Unbound};
use xml::Document;

use crate::{matcher, parts};

static PALETTE: LazyLock<Palette> =
    LazyLock::new(|| toml::from_str(editing::DEFAULT_PALETTE).unwrap());

fn book(body: &str) -> String {
    let header = "<teiHeader><fileDesc><titleStmt><title/></titleStmt><publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader>";
    format!(
        "<!DOCTYPE TEI [<!ENTITY e 'et c.'>]><TEI xmlns='{}'>{header}<text><body>{body}</body></text></TEI>",
        tei::NAMESPACE
    )
}

/// The second page of the book, or its only one.
fn open(document: &Document<'_>) -> Option<(Workshop, String)> {
    let (unbound, binding, edges) = Unbound::of(document, &Pages::of(document), "b").ok()?;
    let (own, page): (Vec<_>, _) =
        (unbound.leaves.iter().zip(&edges).collect(), binding.pages.min(2));
    let outline = |(page, own): (usize, &_)| {
        Outline::of(
            Document::parse(&binding.excerpt(page, &[*own]).0).unwrap().root(),
            &edges[page - 1],
        )
    };
    let neighbours = Neighbours::of(&(1..).zip(&own).map(outline).collect::<Vec<_>>(), page);
    let (text, seams) = binding.fragment(page, own[page - 1], [&unbound.header, ""]).ok()?;
    let checker = Checker::new(matcher(), Surroundings { seams, neighbours }, &text);
    let (palette, editor) = (PALETTE.clone(), "editor:a".into());
    Some((Workshop { checker, palette, editor, ends_in_word: false }, text))
}

fn choose(page: &Page<'_>, step: [u8; 4]) -> (Command, std::ops::Range<usize>) {
    let ([kind, start, length, option], text) = (step.map(usize::from), &page.view.text);
    let start = text.floor_char_boundary(start % (text.len() + 1));
    let range = start..text.floor_char_boundary(start + length % 16);
    let (element, swatch) = (
        page.focus(&range).map_or(0, |node| node.span().start),
        PALETTE.tags[option % PALETTE.tags.len()].clone(),
    );
    _ = (page.crumbs(&range), page.unchecked());
    let command = match kind % 11 {
        0 => Command::Type {
            range: range.clone(),
            text: ["", "x", " ", "<&]]>"][option % 4].into(),
            stay: false,
        },
        1 => Command::Tag(swatch),
        2 => Command::Retype(element, swatch),
        3 => Command::Remove(element),
        4 => Command::Confirm(element),
        5 => Command::Resize { element, end: option & 1 == 0, outward: option & 2 == 0 },
        6 => Command::Link(element, vec![("key".into(), "a\"'".into())]),
        7 => Command::Split,
        8 => Command::Join,
        9 => Command::Make(
            [Shape::Heading, Shape::Note, Shape::RunningHead, Shape::Paragraph][option % 4],
        ),
        _ => [Command::Correct, Command::Gap, Command::LineBreak][option % 3].clone(),
    };
    (command, page.view.source(&range))
}

/// A book's body, and then four bytes for each command. None may add an error.
pub fn edit(input: &[u8]) -> Option<()> {
    let [body, steps] = parts(input)?;
    let whole = book(body);
    let document = Document::parse(&whole).ok()?;
    let backwards: Vec<_> = (1..=Pages::of(&document).count()).rev().collect();
    _ = editing::reorder(&document, &backwards);
    let (workshop, mut source) = open(&document)?;
    for &step in steps.as_bytes().as_chunks().0.iter().take(6) {
        let (command, select) = workshop.open(&source, |page| choose(page, step))?;
        _ = workshop.complete(
            &source,
            source.floor_char_boundary(select.start.saturating_sub(step[3].into())),
            &[],
        );
        if let Ok(outcome) = workshop.apply(&source, &select, &command) {
            assert!(
                workshop.checker.check_text(&outcome.source).iter().all(|own| own.inherited),
                "{command:?}\n{source}\n{}",
                outcome.source
            );
            assert!(outcome.source.get(outcome.select).is_some(), "{command:?}\n{source}");
            source = outcome.source;
        }
    }
    Some(())
}

/// Three versions of a text. The first two also serve as a pattern and its replacement.
pub fn merge(input: &[u8]) -> Option<()> {
    let [base, mine, theirs] = parts(input)?;
    assert_eq!(editing::merge_cleanly(base, mine, base).as_deref(), Some(mine));
    assert_eq!(editing::revert([base, mine, mine], None).0, base);
    _ = (
        editing::merge(base, mine, theirs),
        editing::revert([base, mine, theirs], Some("persName")),
        editing::differences(base, mine, &PALETTE),
    );
    let [old, new] = [mine, theirs].map(book);
    let (old, new) = (Document::parse(&old).ok()?, Document::parse(&new).ok()?);
    _ = editing::realign(&editing::realign(&[], &old, None), &new, tei::Rect::new(0, 0, 900, 900));
    let pattern = Pattern {
        find: base,
        replace: mine,
        regex: base.len() < 12,
        any_case: false,
        whole_words: false,
        element: None,
        attribute: None,
    };
    Document::parse(&Replacement::new(pattern).ok()?.apply(&new).0).unwrap();
    Some(())
}
