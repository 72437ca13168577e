#![allow(clippy::unwrap_used)]

mod boxes;
mod commands;
mod compare;
mod corpus;
mod divided;
mod occurrences;
mod offers;
mod promise;
mod repair;

use editing::{Checker, DEFAULT_PALETTE, Palette, Surroundings, Swatch, Workshop};
use relaxng::Matcher;
use tei::Pages;
use tei::fragment::{Neighbours, Outline, Unbound};
use xml::Document;

fn palette() -> Palette {
    toml::from_str(DEFAULT_PALETTE).unwrap()
}

fn swatch(label: &str) -> Swatch {
    palette().tags.into_iter().find(|tag| tag.label == label).unwrap()
}

fn book(body: &str) -> String {
    format!(
        "<!DOCTYPE TEI [<!ENTITY e 'et c.'>]><TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>A book</title></titleStmt>\
         <publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader>\n\
         <text><body>{body}</body></text></TEI>\n"
    )
}

/// The fragment of `page` in a book around `body`, and a workshop for it.
fn open(body: &str, page: usize) -> (Workshop, String) {
    open_book(&book(body), &[page]).remove(0)
}

fn open_book(source: &str, pages: &[usize]) -> Vec<(Workshop, String)> {
    let document = Document::parse(source).unwrap();
    let (unbound, binding, edges) = Unbound::of(&document, &Pages::of(&document), "b").unwrap();
    let own: Vec<_> = unbound.leaves.iter().zip(&edges).collect();
    let outline = |(page, own): (usize, &_)| {
        let (text, _) = binding.excerpt(page, &[*own]);
        Outline::of(Document::parse(&text).unwrap().root(), &edges[page - 1])
    };
    let outlines: Vec<_> = (1..).zip(&own).map(outline).collect();
    let open = |&page: &usize| {
        let neighbours = Neighbours::of(&outlines, page);
        let (text, seams) = binding.fragment(page, own[page - 1], [&unbound.header, ""]).unwrap();
        let checker = Checker::new(
            Matcher::new(tei::default_schema()),
            Surroundings { seams, neighbours },
            &text,
        );
        let next =
            own.get(page).map(|&next| binding.fragment(page + 1, next, [&unbound.header, ""]));
        let ends_in_word = next.is_some_and(|next| {
            editing::begins_in_word(&Document::parse(&next.unwrap().0).unwrap())
        });
        (Workshop { checker, palette: palette(), editor: "editor:ada".into(), ends_in_word }, text)
    };
    pages.iter().map(open).collect()
}

fn body(source: &str) -> &str {
    &source[source.find("<body>").unwrap() + 6..source.rfind("</body>").unwrap()]
}
