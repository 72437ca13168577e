//! Typing in other people's TEI, with its indentation, its errors and its empty pages.

use editing::{Command, Workshop};

use crate::open_book;

/// The text of the page after typing "§" at `at`, perhaps after Enter.
fn typed(workshop: &Workshop, source: &str, at: usize, enter: bool) -> Result<String, String> {
    let mut select = workshop.open(source, |page| page.view.source(&(at..at))).unwrap();
    let mut source = source.to_owned();
    if enter {
        let split =
            workshop.apply(&source, &select, &Command::Split).map_err(|why| why.to_string())?;
        (source, select) = (split.source, split.select);
    }
    let range = workshop.open(&source, |page| page.view.range(&select)).unwrap();
    let command = Command::Type { range, text: "§".into(), stay: false };
    let typed = workshop.apply(&source, &select, &command).map_err(|why| why.to_string())?;
    Ok(workshop.open(&typed.source, |page| page.view.text.clone()).unwrap())
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn empty_pages_take_text_and_enter_begins_a_line() {
    let folder = std::path::Path::new(&std::env::var("RUBRICA_CORPUS").unwrap()).join("tei");
    let (mut faults, mut splits) = (Vec::new(), 0);
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let book = xml::decode(&std::fs::read(&path).unwrap()).unwrap().text;
        let count = tei::Pages::of(&xml::Document::parse(&book).unwrap()).count();
        let pages: Vec<_> = (1..=count).collect();
        for ((workshop, source), page) in open_book(&book, &pages).iter().zip(1..) {
            let text = workshop.open(source, |page| page.view.text.clone()).unwrap();
            let place = format!("{} page {page}", path.display());
            if text.is_empty()
                && let Err(why) = typed(workshop, source, 0, false)
            {
                faults.push(format!("{place}: {why}"));
            }
            let ends = text.match_indices('\n').map(|(at, _)| at).filter(|_| page % 12 == 6);
            for at in ends.take(12) {
                // The schema may allow no second block, as after a speaker's name.
                let Ok(now) = typed(workshop, source, at, true) else { continue };
                splits += 1;
                let added = now.matches("\n§").count() > text.matches("\n§").count();
                if !added || now.replace(['§', ' ', '\n'], "") != text.replace(['§', ' ', '\n'], "")
                {
                    faults.push(format!(
                        "{place}: after {:?}",
                        &text[text.floor_char_boundary(at.saturating_sub(30))..at]
                    ));
                }
            }
        }
    }
    assert!(splits > 0 && faults.is_empty(), "{splits} splits\n{}", faults.join("\n"));
}
