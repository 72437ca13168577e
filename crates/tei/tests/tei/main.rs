#![allow(clippy::unwrap_used)]

mod fragments;
mod html;
mod reading;

/// A TEI document around `body`.
fn book(body: &str) -> String {
    format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0'><teiHeader><fileDesc><titleStmt><title>A book\
         </title></titleStmt></fileDesc></teiHeader><text><body>{body}</body></text></TEI>\n"
    )
}
