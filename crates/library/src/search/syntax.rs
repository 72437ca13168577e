//! What a reader may type: words, "phrases", AND, OR, NOT or a minus, brackets, and a star at the
//! end of a word. Nothing is a syntax error; an open quote or bracket closes at the end.

use super::words::{Token, words};
use crate::{Error, Result};

const MOST_CHARACTERS: usize = 1000;
const MOST_WORDS: usize = 40;
const DEEPEST: usize = 10;

/// Letters that OCR takes for each other, where one edit would not do or the word is short.
#[rustfmt::skip]
const CONFUSIONS: [(&str, &str); 14] = [
    ("m", "rn"), ("m", "in"), ("d", "cl"), ("h", "li"), ("u", "ii"), ("w", "vv"), ("n", "ri"),
    ("s", "f"), ("h", "b"), ("e", "c"), ("l", "1"), ("l", "i"), ("o", "0"), ("n", "u"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Pattern {
    Word(String),
    Prefix(String),
    /// A word, what lies within some edits of it, and its likely misreadings.
    Near {
        word: String,
        edits: u8,
        misread: Vec<String>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Clause {
    Phrase(Vec<Pattern>),
    All(Vec<Clause>),
    Any(Vec<Clause>),
    Not(Box<Clause>),
}

#[derive(PartialEq)]
enum Symbol {
    Phrase(Vec<Pattern>),
    Or,
    Not,
    Open,
    Close,
}

impl Pattern {
    fn near(word: String) -> Self {
        // One year is not a misreading of the next.
        let letters = word.chars().filter(|c| c.is_alphabetic()).count();
        let edits = [4, 8].into_iter().filter(|&least| letters >= least).count() as u8;
        let swaps = CONFUSIONS.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let mut misread: Vec<_> = swaps
            .flat_map(|(from, to)| word.match_indices(from).map(move |(at, _)| (at, from, to)))
            .map(|(at, from, to)| [&word[..at], to, &word[at + from.len()..]].concat())
            .collect();
        // Long s is read as f everywhere but at the end, where it was not used.
        let (stem, end) = word.strip_suffix('s').map_or((&*word, ""), |stem| (stem, "s"));
        misread.push(stem.replace('s', "f") + end);
        Self::Near { word, edits, misread }
    }

    pub fn matches(&self, token: &str) -> bool {
        match self {
            Self::Word(word) => token == word,
            Self::Prefix(prefix) => token.starts_with(prefix),
            Self::Near { word, edits, misread } => {
                let edits = usize::from(*edits);
                misread.iter().any(|own| own == token)
                    || (word.chars().count().abs_diff(token.chars().count()) <= edits
   // Counting the letters that the token lacks rules out most, and is far quicker.
   && word.chars().filter(|&c| !token.contains(c)).nth(edits).is_none()
   && strsim::levenshtein(word, token) <= edits)
            }
        }
    }
}

fn patterns(text: &str, tolerant: bool) -> Vec<Pattern> {
    let pattern = |(range, word): (std::ops::Range<usize>, String)| match text[range.end..]
        .starts_with('*')
    {
        true if word.chars().count() > 1 => Pattern::Prefix(word),
        _ if tolerant => Pattern::near(word),
        _ => Pattern::Word(word),
    };
    words(text).map(pattern).collect()
}

fn symbols(mut text: &str, tolerant: bool) -> Vec<Symbol> {
    const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
    let mut symbols = Vec::new();
    loop {
        text = text.trim_start();
        let Some(first) = text.chars().next() else { return symbols };
        let rest = &text[first.len_utf8()..];
        let (symbol, after) = match first {
            '(' => (Some(Symbol::Open), rest),
            ')' => (Some(Symbol::Close), rest),
            '-' => ((!rest.starts_with([' ', '-'])).then_some(Symbol::Not), rest),
            _ if QUOTES.contains(&first) => {
                let (phrase, after) = rest.split_once(QUOTES).unwrap_or((rest, ""));
                (Some(Symbol::Phrase(patterns(phrase, tolerant))), after)
            }
            _ => {
                let ends = |c: char| c.is_whitespace() || "()".contains(c) || QUOTES.contains(&c);
                let (word, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
                let symbol = match word {
                    "AND" | "&&" => None,
                    "OR" | "||" | "|" => Some(Symbol::Or),
                    "NOT" => Some(Symbol::Not),
                    _ => Some(Symbol::Phrase(patterns(word, tolerant))),
                };
                (symbol, after)
            }
        };
        symbols.extend(symbol.filter(|symbol| *symbol != Symbol::Phrase(Vec::new())));
        text = after;
    }
}

type Symbols = std::vec::IntoIter<Symbol>;

/// `clauses` as one, unless there are none.
fn group(mut clauses: Vec<Clause>, join: fn(Vec<Clause>) -> Clause) -> Option<Clause> {
    if clauses.len() > 1 { Some(join(clauses)) } else { clauses.pop() }
}

fn alternatives(symbols: &mut Symbols, depth: usize) -> Result<Option<Clause>> {
    if depth > DEEPEST {
        return Err(Error::Refused(format!("brackets may be nested at most {DEEPEST} deep")));
    }
    let (mut any, mut all, mut negated) = (Vec::new(), Vec::new(), false);
    while let Some(symbol) = symbols.next() {
        let clause = match symbol {
            Symbol::Close if depth > 0 => break,
            Symbol::Close => continue,
            Symbol::Not => {
                negated = !negated;
                continue;
            }
            Symbol::Or => {
                any.extend(group(std::mem::take(&mut all), Clause::All));
                continue;
            }
            Symbol::Open => alternatives(symbols, depth + 1)?,
            Symbol::Phrase(patterns) => Some(Clause::Phrase(patterns)),
        };
        let negated = std::mem::take(&mut negated);
        all.extend(clause.map(|clause| if negated { Clause::Not(clause.into()) } else { clause }));
    }
    any.extend(group(all, Clause::All));
    Ok(group(any, Clause::Any))
}

impl Clause {
    /// `None` if `text` has no words.
    pub fn parse(text: &str, tolerant: bool) -> Result<Option<Self>> {
        if text.chars().count() > MOST_CHARACTERS || words(text).count() > MOST_WORDS {
            let limit = format!(
                "a search may have at most {MOST_WORDS} words and {MOST_CHARACTERS} characters"
            );
            return Err(Error::Refused(limit));
        }
        alternatives(&mut symbols(text, tolerant).into_iter(), 0)
    }

    /// The runs of `tokens` that are what the clause looks for, as ranges of indexes.
    pub fn find(&self, tokens: &[Token]) -> Vec<std::ops::Range<usize>> {
        match self {
            Self::Phrase(patterns) => {
                let fits = |run: &[Token]| {
                    patterns.iter().zip(run).all(|(own, token)| own.matches(&token.word))
                };
                let runs = tokens.windows(patterns.len()).enumerate().filter(|(_, run)| fits(run));
                runs.map(|(start, run)| start..start + run.len()).collect()
            }
            Self::All(clauses) | Self::Any(clauses) => {
                clauses.iter().flat_map(|own| own.find(tokens)).collect()
            }
            Self::Not(_) => Vec::new(),
        }
    }

    pub fn holds_of(&self, tokens: &[Token]) -> bool {
        match self {
            Self::Phrase(_) => !self.find(tokens).is_empty(),
            Self::All(clauses) => clauses.iter().all(|own| own.holds_of(tokens)),
            Self::Any(clauses) => clauses.iter().any(|own| own.holds_of(tokens)),
            Self::Not(clause) => !clause.holds_of(tokens),
        }
    }
}
