//! The default customisation, and what makes any schema's messages suit TEI.

use std::sync::{Arc, LazyLock};

use relaxng::Schema;

/// The default customisation, in the compact syntax.
pub const DEFAULT_SCHEMA: &str = include_str!("../../../schemas/rubrica.rnc");

/// The elements and attributes that an editor most likely means, likeliest first.
#[rustfmt::skip]
pub const USUAL_NAMES: &[&str] = &[
    "p", "div", "head", "persName", "placeName", "orgName", "date", "hi", "note", "l", "lg", "item",
    "teiHeader", "text", "body", "type", "ref", "when", "n", "rend",
];

/// [`DEFAULT_SCHEMA`], compiled.
pub fn default_schema() -> Arc<Schema> {
    static COMPILED: LazyLock<Arc<Schema>> = LazyLock::new(|| {
        let schema = Schema::parse("rubrica.rnc", DEFAULT_SCHEMA);
        Arc::new(schema.expect("the tests compile the default schema").prefer(USUAL_NAMES))
    });
    COMPILED.clone()
}
