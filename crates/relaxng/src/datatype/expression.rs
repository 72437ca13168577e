//! The regular expressions of XML Schema, translated for the `regex` crate.
//!
//! They match a whole value, `^` and `$` are ordinary characters, classes subtract, and `\d`, `\s`,
//! `\w`, `\i`, `\c` and `.` each have a meaning of their own.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;
use std::sync::OnceLock;

use regex::Regex;
use serde::{Deserialize, Serialize};

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";
const NAME_START: &str =
    r"[\p{Lu}\p{Ll}\p{Lt}\p{Lo}\p{Nl}_:\x{2BB}-\x{2C1}]&&[\x{0}-\x{A9}\x{C0}-\x{D7FF}]";
const NAME: &str =
    r"[\p{L}\p{M}\p{Nd}\p{Nl}_:.\-\x{B7}\x{387}]&&[\x{0}-\x{A9}\x{B7}\x{C0}-\x{D7FF}]";
const NOTHING: &str = "[a&&b]";
const DEEPEST: usize = 50;
/// An expression of up to this many characters, with repeats counted, is sure to compile.
const SMALL: u64 = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Expression {
    pub source: String,
    translated: String,
    /// Compiled when first used: a schema has many that a document never needs.
    #[serde(skip)]
    regex: OnceLock<Option<Regex>>,
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Expression {
    pub fn new(source: &str) -> Result<Self, String> {
        let mut translator =
            Translator { source: source.chars().peekable(), out: String::new(), depth: 0 };
        let fault = |cause| format!("the regular expression \"{source}\" {cause}");
        let size = translator.alternatives().map_err(fault)?;
        if translator.source.next().is_some() {
            return Err(fault("has a \")\" that closes nothing"));
        }
        let expression = Self {
            source: source.into(),
            translated: format!("^(?:{})$", translator.out),
            regex: OnceLock::new(),
        };
        if size > SMALL && expression.regex().is_none() {
            Err(fault("is too large"))
        } else {
            Ok(expression)
        }
    }

    fn regex(&self) -> Option<&Regex> {
        self.regex
            .get_or_init(|| {
                regex::RegexBuilder::new(&self.translated).size_limit(64 << 20).build().ok()
            })
            .as_ref()
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex().is_some_and(|regex| regex.is_match(text))
    }
}

type Translated<T> = Result<T, &'static str>;

enum Escape {
    Character(char),
    Class(String),
}

struct Translator<'s> {
    source: Peekable<Chars<'s>>,
    out: String,
    depth: usize,
}

/// The ranges of a Unicode block, by its name in XML Schema 1.0 or its present one.
fn block(name: &str) -> Option<String> {
    let present = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return Some(r"\p{Co}".into()),
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => {
            return Some(NOTHING.into());
        }
        name => name,
    };
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let block =
        blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(present.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
}

impl Translator<'_> {
    fn eat(&mut self, sign: char) -> bool {
        self.source.next_if_eq(&sign).is_some()
    }

    fn character(&mut self, c: char) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, r"\x{{{:X}}}", u32::from(c));
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Translated<T>) -> Translated<T> {
        self.depth += 1;
        let result = if self.depth > DEEPEST { Err("is nested too deeply") } else { read(self) };
        self.depth -= 1;
        result
    }

    /// Gives the size.
    fn alternatives(&mut self) -> Translated<u64> {
        let mut size = 0u64;
        while let Some(c) = self.source.next_if(|&c| c != ')') {
            let mut own = 1;
            match c {
                '|' => {
                    self.out.push('|');
                    continue;
                }
                '(' => {
                    self.out += "(?:";
                    own = self.nested(Self::alternatives)?.max(1);
                    self.eat(')').then_some(()).ok_or("has a \"(\" that is not closed")?;
                    self.out.push(')');
                }
                '[' => self.class()?,
                '.' => self.out += r"[^\n\r]",
                '\\' => match self.escape()? {
                    Escape::Character(c) => self.character(c),
                    Escape::Class(class) => self.out += &class,
                },
                '?' | '*' | '+' | '{' => return Err("has a quantifier that follows nothing"),
                ']' | '}' => return Err("has a bracket that needs a backslash"),
                c => self.character(c),
            }
            size = size.saturating_add(own.saturating_mul(self.quantifier()?));
        }
        Ok(size)
    }

    /// Gives how many copies of the atom it needs.
    fn quantifier(&mut self) -> Translated<u64> {
        if !self.eat('{') {
            self.out.extend(self.source.next_if(|c| "?*+".contains(*c)));
            return Ok(1);
        }
        let counts: String =
            std::iter::from_fn(|| self.source.next_if(|&c| c.is_ascii_digit() || c == ','))
                .collect();
        let (least, most) =
            counts.split_once(',').filter(|(_, most)| !most.is_empty()).unwrap_or_else(|| {
                let only = counts.strip_suffix(',').unwrap_or(&counts);
                (only, only)
            });
        match (least.parse::<u64>(), most.parse::<u64>()) {
            (Ok(least), Ok(most)) if least <= most && self.eat('}') => {
                self.out.extend(["{", &counts, "}"]);
                Ok(most.max(1))
            }
            _ => Err("has a faulty count in braces"),
        }
    }

    fn escape(&mut self) -> Translated<Escape> {
        let letter = self.source.next().ok_or("ends in a backslash")?;
        let members = match letter.to_ascii_lowercase() {
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Escape::Character(letter)),
            _ if letter == 'n' => return Ok(Escape::Character('\n')),
            _ if letter == 'r' => return Ok(Escape::Character('\r')),
            _ if letter == 't' => return Ok(Escape::Character('\t')),
            's' => r"\x20\t\n\r".into(),
            'd' => r"\p{Nd}".into(),
            'w' => r"[^\p{P}\p{Z}\p{C}]".into(),
            'i' => NAME_START.into(),
            'c' => NAME.into(),
            'p' if self.eat('{') => {
                let name: String =
                    std::iter::from_fn(|| self.source.next_if(|&c| c != '}')).collect();
                let category = CATEGORIES
                    .split(' ')
                    .any(|known| known == name)
                    .then(|| format!(r"\p{{{name}}}"));
                let members = category.or_else(|| block(name.strip_prefix("Is")?));
                members.filter(|_| self.eat('}')).ok_or("names an unknown category or block")?
            }
            _ => return Err("has an escape that XML Schema does not know"),
        };
        Ok(Escape::Class(format!(
            "[{}{members}]",
            if letter.is_ascii_uppercase() { "^" } else { "" }
        )))
    }

    fn member(&mut self) -> Translated<Escape> {
        match self.source.next() {
            Some('\\') => self.escape(),
            Some('[' | ']') => Err("has a bracket that needs a backslash"),
            Some(c) => Ok(Escape::Character(c)),
            None => Err("has a \"[\" that is not closed"),
        }
    }

    /// The character after a hyphen, if a hyphen is next.
    fn after_hyphen(&self) -> Option<char> {
        let mut ahead = self.source.clone();
        ahead.next_if_eq(&'-').and_then(|_| ahead.next())
    }

    fn class(&mut self) -> Translated<()> {
        let opening = if self.eat('^') { "[[^" } else { "[[" };
        self.out += opening;
        loop {
            match self.member()? {
                Escape::Class(class) => self.out += &class,
                Escape::Character(first) => {
                    self.character(first);
                    if self.after_hyphen().is_some_and(|c| c != '[' && c != ']') && self.eat('-') {
                        self.out.push('-');
                        match self.member()? {
                            Escape::Character(last) if first <= last => self.character(last),
                            _ => return Err("has a faulty range"),
                        }
                    }
                }
            }
            if self.after_hyphen() == Some('[') {
                self.source.nth(1);
                self.out += "]--";
                self.nested(Self::class)?;
                self.out.push(']');
                return self
                    .eat(']')
                    .then_some(())
                    .ok_or("has a subtraction that does not end its class");
            } else if self.eat(']') {
                self.out += "]]";
                return Ok(());
            }
        }
    }
}
