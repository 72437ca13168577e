//! `rubrica validate`

mod finding;
mod schematron;

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use pipeline::Error;
use relaxng::{Diagnostic, Fault, Matcher, Schema};
use xml::{Document, Kind, Limits, Lines, pseudo_attribute};

use super::{Status, deliver, printable, read_bytes, say, warn};
use finding::{Finding, Severity, Verdict};
use schematron::Rules;

const BEYOND_DEFAULT: &str = "note: the default schema is a small part of TEI. For all of it, save https://tei-c.org/release/xml/tei/custom/schema/relaxng/tei_all.rng and add --schema tei_all.rng";

#[derive(clap::Args)]
pub struct Arguments {
    /// The documents; - is standard input. With none, the schema alone is checked
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// RELAX NG, in XML or compact syntax [default: the document's xml-model, else Rubrica's own]
    #[arg(long, value_name = "FILE")]
    schema: Option<PathBuf>,
    /// Check the Schematron rules within the schema too, which is slower
    #[arg(long)]
    schematron: bool,
    /// How to write the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

struct Checker {
    matcher: Matcher,
    rules: Option<Rules>,
}

type Loaded = Result<(Arc<Schema>, Option<Rules>), Error>;

/// The schemas of one run, by path; the default one has none.
struct Checkers {
    schematron: bool,
    ready: HashMap<Option<PathBuf>, Checker>,
    /// The schema that was named is compiled while the first document is parsed.
    loading: Option<JoinHandle<Loaded>>,
}

fn load(path: Option<&Path>, schematron: bool) -> Loaded {
    let Some(path) = path else {
        if schematron {
            warn("the default schema has no Schematron rules");
        }
        return Ok((tei::default_schema(), None));
    };
    let (schema, files) = pipeline::load_schema(path)?;
    let rules = schematron.then(|| Rules::load(path, &files[0].1)).transpose()?;
    Ok((schema.into(), rules))
}

impl Checkers {
    fn new(arguments: &Arguments) -> Self {
        let schematron = arguments.schematron;
        let start = |path: PathBuf| {
            let thread = std::thread::Builder::new().stack_size(8 << 20);
            thread.spawn(move || load(Some(&path), schematron)).ok()
        };
        Self {
            schematron,
            ready: HashMap::new(),
            loading: arguments.schema.clone().and_then(start),
        }
    }

    fn get(&mut self, path: &Option<PathBuf>) -> Result<&Checker, Error> {
        if !self.ready.contains_key(path) {
            let loaded = self.loading.take().and_then(|thread| thread.join().ok());
            let (schema, rules) =
                loaded.unwrap_or_else(|| load(path.as_deref(), self.schematron))?;
            self.ready.insert(path.clone(), Checker { matcher: Matcher::new(schema), rules });
        }
        Ok(&self.ready[path])
    }
}

/// The local RELAX NG schema that `document` names. If there is none, says why.
fn model(file: &Path, document: &Document<'_>) -> Option<PathBuf> {
    let mut why = "it names no schema".to_owned();
    let is_model =
        |node: &xml::Node<'_>| node.kind() == Kind::Instruction && node.name() == "xml-model";
    for instruction in document.top().children().filter(is_model) {
        let value = |name| pseudo_attribute(instruction.value(), name);
        let Some(href) = value("href") else { continue };
        let is_relaxng = value("schematypens").map_or_else(
            || [".rng", ".rnc"].iter().any(|end| href.to_lowercase().ends_with(end)),
            |namespace| namespace.starts_with("http://relaxng.org/"),
        );
        if !is_relaxng {
            continue;
        }
        let local = href.strip_prefix("file://").or(href.strip_prefix("file:")).unwrap_or(&href);
        let name = percent_encoding::percent_decode_str(local).decode_utf8_lossy();
        let path = file.parent().unwrap_or(Path::new("")).join(&*name);
        if local.contains("://") {
            why = format!("its schema {href} is not downloaded");
        } else if path.is_file() {
            return Some(path);
        } else {
            why = format!("its schema {} is missing", path.display());
        }
    }
    say(format_args!("note: {}: {why}, so the default schema is used", file.display()));
    None
}

fn check(
    file: &Path,
    bytes: &[u8],
    named: &Option<PathBuf>,
    checkers: &mut Checkers,
) -> Result<Verdict, Error> {
    let decoded = match xml::decode(bytes) {
        Ok(decoded) => decoded,
        Err(error) => {
            let finding = Finding::new(error.position, Severity::Error, "syntax", error.fault);
            return Ok(Verdict::new(file, named, vec![finding]));
        }
    };
    let text = &decoded.text;
    let (document, stop) = Document::parse_partly(text, Limits::default());
    let schema = named.clone().or_else(|| model(file, &document));
    let checker = checkers.get(&schema)?;
    let mut diagnostics = relaxng::validate(&checker.matcher, &document);
    diagnostics
        .extend(stop.as_ref().map(|(offset, fault)| Diagnostic::syntax(text, *offset, fault)));

    let lines = std::cell::LazyCell::new(|| Lines::new(text));
    let mut findings = Vec::from_iter(decoded.guessed.map(|position| {
        Finding::new(position, Severity::Error, "syntax", xml::Fault::Undecodable("UTF-8"))
    }));
    findings.extend(diagnostics.iter().map(|diagnostic| Finding::of(diagnostic, &lines)));
    for entity in document.top().descendants().filter(|node| node.kind() == Kind::Unread).take(20) {
        let message = format!("\"{}\" stands for another file, which is not read", entity.source());
        findings.push(Finding::new(
            lines.position(entity.span().start),
            Severity::Warning,
            "unread-entity",
            message,
        ));
    }
    if let Some(rules) = checker.rules.as_ref().filter(|_| stop.is_none()) {
        findings.extend(rules.check(file, text)?);
    }
    let beyond = |found: &Diagnostic| {
        matches!(
            found.fault,
            Fault::UnknownElement | Fault::UnknownAttribute | Fault::MisplacedElement
        )
    };
    let mut verdict = Verdict::new(file, &schema, findings);
    verdict.beyond_default = schema.is_none() && diagnostics.iter().any(beyond);
    Ok(verdict)
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let mut checkers = Checkers::new(arguments);
    let on_terminal = std::io::stdout().is_terminal();
    let mut verdicts = Vec::new();
    let mut status = Status::Done;
    for file in &arguments.files {
        match read_bytes(file)
            .and_then(|bytes| check(file, &bytes, &arguments.schema, &mut checkers))
        {
            Ok(verdict) => {
                status = status.max(Status::faulty_if(!verdict.valid));
                if arguments.format == Format::Text {
                    deliver(printable(verdict.text(on_terminal)).as_bytes(), None)?;
                }
                verdicts.push(verdict);
            }
            Err(error) => {
                // A fault of the schema that was named would only be repeated for each file.
                if arguments.schema.is_some() {
                    checkers.get(&arguments.schema)?;
                }
                say(format_args!("error: {error}"));
                status = Status::Unreadable;
            }
        }
    }
    if arguments.schema.is_some() || arguments.files.is_empty() {
        checkers.get(&arguments.schema)?;
    }
    if arguments.format == Format::Json {
        let json =
            serde_json::to_string_pretty(&verdicts).map_err(|cause| Error(cause.to_string()))?;
        deliver((json + "\n").as_bytes(), None)?;
    }
    if verdicts.iter().any(|verdict| verdict.beyond_default) {
        say(BEYOND_DEFAULT);
    }
    if std::io::stderr().is_terminal() {
        let valid = verdicts.iter().filter(|verdict| verdict.valid).count();
        match arguments.files.len() {
            0 => say("The schema is sound."),
            files => say(format_args!("{valid} of {files} valid.")),
        }
    }
    // Freeing a large schema takes a tenth of a short run.
    std::mem::forget(checkers);
    Ok(status)
}
