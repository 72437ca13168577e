//! The declarations of an internal DTD subset that change what a document says: entities and
//! default attributes. The external subset is never read.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::chars::{builtin_reference, is_name_char, is_space};
use crate::{Fault, Limits};

#[derive(Default)]
pub(crate) struct Dtd {
    /// Replacement texts; an external entity has none.
    pub entities: FxHashMap<String, Option<Rc<str>>>,
    pub unparsed: Vec<String>,
    /// For an element name, its attributes' names and default values.
    pub defaults: FxHashMap<String, Vec<(String, String)>>,
    /// Whether some declarations lie in files that were not read.
    pub incomplete: bool,
    /// Bytes produced by entities so far.
    expanded: usize,
    parameters: FxHashMap<String, Option<Rc<str>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Word<'t> {
    Bare(&'t str),
    Quoted(&'t str),
}

fn broken() -> Fault {
    Fault::Syntax("the DOCTYPE declaration is malformed".into())
}

/// The words of a declaration up to `[` or `>`, and the text from that character on.
fn words(mut text: &str) -> Result<(Vec<Word<'_>>, &str), Fault> {
    let mut words = Vec::new();
    loop {
        text = text.trim_start_matches(is_space);
        let first = text.chars().next().ok_or_else(broken)?;
        let (word, rest) = match first {
            '>' | '[' => return Ok((words, text)),
            '"' | '\'' => {
                let (value, rest) = text[1..].split_once(first).ok_or_else(broken)?;
                (Word::Quoted(value), rest)
            }
            _ => {
                let end = match first {
                    '(' => text.find(')').map(|at| at + 1),
                    _ => text.find(|c| is_space(c) || "\"'>[(".contains(c)),
                };
                let (word, rest) = text.split_at(end.ok_or_else(broken)?);
                (Word::Bare(word), rest)
            }
        };
        words.push(word);
        text = rest;
    }
}

impl Dtd {
    /// Reads a whole `<!DOCTYPE …>`.
    pub fn parse(doctype: &str, limits: Limits) -> Result<Self, Fault> {
        let (head, rest) = words(doctype)?;
        let mut dtd = Self { incomplete: head.len() > 2, ..Self::default() };
        if let Some(subset) = rest.strip_prefix('[') {
            dtd.declarations(subset, limits, 0)?;
        }
        Ok(dtd)
    }

    /// Counts one expansion of `bytes` at nesting `depth` against the limits.
    pub fn spend(&mut self, bytes: usize, depth: usize, limits: Limits) -> Result<(), Fault> {
        // The surcharge bounds the work done for entities that expand to nothing.
        self.expanded += bytes + 16;
        if self.expanded > limits.entity_bytes {
            let what = "the text produced by entities, in bytes,";
            Err(Fault::Limit { what, limit: limits.entity_bytes })
        } else if depth >= limits.entity_depth {
            Err(Fault::Limit { what: "the nesting of entities", limit: limits.entity_depth })
        } else {
            Ok(())
        }
    }

    fn declarations(&mut self, mut text: &str, limits: Limits, depth: usize) -> Result<(), Fault> {
        loop {
            text = text.trim_start_matches(is_space);
            text = if text.is_empty() || text.starts_with(']') {
                return Ok(());
            } else if text.starts_with("<!--") {
                text.split_once("-->").ok_or_else(broken)?.1
            } else if text.starts_with("<?") {
                text.split_once("?>").ok_or_else(broken)?.1
            } else if let Some(reference) = text.strip_prefix('%') {
                let (name, rest) = reference.split_once(';').ok_or_else(broken)?;
                match self.parameters.get(name).cloned().flatten() {
                    Some(inner) => {
                        self.spend(inner.len(), depth, limits)?;
                        self.declarations(&inner, limits, depth + 1)?;
                    }
                    None => self.incomplete = true,
                }
                rest
            } else {
                let (words, rest) = words(text.strip_prefix("<!").ok_or_else(broken)?)?;
                self.declare(&words);
                &rest[1..]
            };
        }
    }

    fn declare(&mut self, words: &[Word<'_>]) {
        use Word::{Bare, Quoted};
        let (table, name, definition) = match words {
            [Bare("ENTITY"), Bare("%"), Bare(name), value, ..] => {
                (&mut self.parameters, name, value)
            }
            [Bare("ENTITY"), Bare(name), value, rest @ ..] => {
                self.unparsed.extend(rest.contains(&Bare("NDATA")).then(|| name.to_string()));
                (&mut self.entities, name, value)
            }
            [Bare("ATTLIST"), Bare(element), rest @ ..] => {
                let last =
                    |word: &Word<'_>| matches!(word, Quoted(_) | Bare("#IMPLIED" | "#REQUIRED"));
                for definition in rest.split_inclusive(last) {
                    if let [Bare(name), .., Quoted(value)] = definition {
                        let defaults = self.defaults.entry(element.to_string()).or_default();
                        defaults.push((name.to_string(), value.to_string()));
                    }
                }
                return;
            }
            _ => return,
        };
        table.entry(name.to_string()).or_insert(match definition {
            Quoted(value) => Some(replacement_text(value).into()),
            Bare(_) => None,
        });
    }
}

/// Character references are replaced when an entity is declared, all others when it is used.
fn replacement_text(value: &str) -> String {
    let value = value.replace("\r\n", "\n");
    let mut pieces = value.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let numeric = split_reference(piece).filter(|(name, _)| name.starts_with('#'));
        match numeric.and_then(|(name, rest)| Some((builtin_reference(name)?, rest))) {
            Some((c, rest)) => text.extend([c.encode_utf8(&mut [0; 4]), rest]),
            None => text.extend(["&", piece]),
        }
    }
    text
}

/// Splits what follows `&` into the reference's name and the text after its `;`.
pub(crate) fn split_reference(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once(';')?;
    let body = name.strip_prefix('#').unwrap_or(name);
    (!body.is_empty() && body.chars().all(is_name_char)).then_some((name, rest))
}
