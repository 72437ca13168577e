#![allow(clippy::unwrap_used)]

mod completion;
mod messages;
mod schemas;
mod suites;

use std::sync::Arc;

use relaxng::{Matcher, Schema};

const BOOK: &str = r#"
start = element book { element title { text }, chapter+ }
chapter = element chapter {
  attribute id { xsd:ID }?,
  ## What it is.
  attribute kind { ## Told in order.
    "story" | "verse" },
  element head { text }?,
  (para | element list { element item { text }+ })+
}
para = ## A paragraph.
  element para { (text | name | element link { attribute to { xsd:IDREF } } | element year { xsd:gYear })* }
name = element name { (text | element surname { text })* }
"#;

fn matcher(schema: &str) -> Matcher {
    Matcher::new(Arc::new(Schema::parse("test.rnc", schema).unwrap()))
}

fn errors(matcher: &Matcher, text: &str) -> Vec<String> {
    let found = relaxng::validate_text(matcher, text).into_iter();
    found
        .map(|error| format!("{}: {}", xml::Position::of(text, error.offset), error.message))
        .collect()
}
