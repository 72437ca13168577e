//! What validation found, as text and as JSON.

use std::fmt::{Display, Write};
use std::path::{Path, PathBuf};

use relaxng::Diagnostic;
use serde::Serialize;
use xml::{Lines, Position};

/// How many characters of a source line are shown on each side of the place.
const AROUND: usize = 48;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Serialize)]
pub struct Finding {
    line: usize,
    column: usize,
    severity: Severity,
    code: &'static str,
    message: String,
    /// The source, and under it the marks that point to the place.
    #[serde(skip)]
    excerpt: Option<[String; 2]>,
}

impl Finding {
    pub fn new(
        Position { line, column }: Position,
        severity: Severity,
        code: &'static str,
        message: impl Display,
    ) -> Self {
        Self { line, column, severity, code, message: message.to_string(), excerpt: None }
    }

    pub fn of(diagnostic: &Diagnostic, lines: &Lines<'_>) -> Self {
        let (start, end) =
            (lines.position(diagnostic.span.start), lines.position(diagnostic.span.end));
        let skipped = (start.column - 1).saturating_sub(AROUND);
        let before = start.column - 1 - skipped;
        let shown = lines.line(start.line).chars().skip(skipped).take(before + AROUND);
        let shown: String = shown.map(|c| if c == '\t' { ' ' } else { c }).collect();
        let length = if end.line == start.line { end.column - start.column } else { AROUND };
        let length = length.min(shown.chars().count().saturating_sub(before)).max(1);
        Self {
            excerpt: Some([shown, " ".repeat(before) + &"^".repeat(length)]),
            ..Self::new(
                lines.position(diagnostic.offset),
                Severity::Error,
                diagnostic.fault.key(),
                &diagnostic.message,
            )
        }
    }
}

/// The outcome for one file.
#[derive(Serialize)]
pub struct Verdict {
    file: String,
    /// `None` for the default schema.
    schema: Option<String>,
    pub valid: bool,
    findings: Vec<Finding>,
    #[serde(skip)]
    pub beyond_default: bool,
}

impl Verdict {
    pub fn new(file: &Path, schema: &Option<PathBuf>, findings: Vec<Finding>) -> Self {
        Self {
            file: file.display().to_string(),
            schema: schema.as_ref().map(|path| path.display().to_string()),
            valid: findings.iter().all(|finding| finding.severity != Severity::Error),
            findings,
            beyond_default: false,
        }
    }

    pub fn text(&self, with_source: bool) -> String {
        let mut text = String::new();
        for Finding { line, column, severity, message, excerpt, .. } in &self.findings {
            let severity = ["error", "warning"][*severity as usize];
            // Writing to a string cannot fail.
            let _ = writeln!(text, "{}:{line}:{column}: {severity}: {message}", self.file);
            if let Some([source, marks]) = excerpt.as_ref().filter(|_| with_source) {
                let _ = writeln!(text, "  | {source}\n  | {marks}");
            }
        }
        text
    }
}
