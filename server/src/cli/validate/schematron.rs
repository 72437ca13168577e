//! The Schematron rules within a schema, checked by teixml.

use std::path::Path;

use pipeline::Error;
use teixml::DiagnosticKind;
use teixml::relaxng::SchemaSyntax;
use xml::Position;

use super::finding::{Finding, Severity};
use crate::cli::warn;

pub struct Rules(teixml::Schema);

impl Rules {
    /// `text` is the content of the schema at `path`.
    pub fn load(path: &Path, text: &str) -> Result<Self, Error> {
        let is_xml = text.trim_start().starts_with('<');
        let syntax = if is_xml { SchemaSyntax::Xml } else { SchemaSyntax::Compact };
        let fault =
            |cause| Error::new(path, format!("its Schematron rules cannot be read: {cause}"));
        let schema =
            teixml::Schema::from_text(text, &path.to_string_lossy(), syntax).map_err(fault)?;
        let rules = schema.schematron().map_err(fault)?;
        match rules.unsupported_test_count() {
            0 if rules.is_empty() => {
                warn(format_args!("{} has no Schematron rules", path.display()))
            }
            0 => {}
            count => warn(format_args!(
                "{}: {count} Schematron tests cannot be evaluated, and are skipped",
                path.display()
            )),
        }
        Ok(Self(schema))
    }

    pub fn check(&self, file: &Path, text: &str) -> Result<Vec<Finding>, Error> {
        let diagnostics = self.0.validate_str_from(text, file).map_err(|cause| {
            Error::new(file, format!("the Schematron rules cannot be checked: {cause}"))
        })?;
        let finding = |diagnostic: teixml::Diagnostic| {
            let DiagnosticKind::Schematron(message) = &diagnostic.kind else { return None };
            let (line, column) =
                diagnostic.position.map_or((1, 1), |at| (at.line as usize, at.column as usize));
            let severity = if diagnostic.is_error() { Severity::Error } else { Severity::Warning };
            Some(Finding::new(
                Position { line, column },
                severity,
                "schematron",
                xml::collapse(&message.text),
            ))
        };
        Ok(diagnostics.into_iter().filter_map(finding).collect())
    }
}
