//! Cutting text into words and signs, and what is known of each.

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::FxHashMap;
use tei::is_unspaced;

use crate::lexicon::Known;
use crate::words::{Cue, LANGUAGES, Listed, Words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Lower,
    Capital,
    /// A word all in capitals.
    Capitals,
    /// A capital letter and its stop.
    Initial,
    /// A word in a script without capitals.
    Caseless,
    /// It begins with a digit.
    Number,
    /// The "'s" after a name.
    Possessive,
    Sign,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub range: Range<usize>,
    /// Its place among [`Sentences::forms`].
    pub form: usize,
    pub shape: Shape,
    pub cue: Cue,
    /// Whether it begins a sentence, where a capital says nothing.
    pub opening: bool,
}

impl Token {
    pub fn is_capitalised(&self) -> bool {
        matches!(self.shape, Shape::Capital | Shape::Capitals | Shape::Initial)
    }
}

/// A word without regard to case or accents, and how the book uses it.
#[derive(Debug, Default)]
pub(crate) struct Form {
    pub text: String,
    pub listed: Listed,
    pub lower: usize,
    /// How often it has a capital within a sentence.
    pub capital: usize,
    /// Looked up only for the words near a capital.
    known: OnceCell<Known>,
}

impl Form {
    pub fn known(&self) -> Known {
        *self.known.get_or_init(|| Known::of(&self.text))
    }
}

/// The tokens of a book. An empty sign ends each passage, so no pattern can match across two.
pub(crate) struct Sentences<'t> {
    pub passages: &'t [&'t str],
    pub tokens: Vec<Token>,
    pub forms: Vec<Form>,
    /// The index of each passage's first token.
    starts: Vec<usize>,
    /// Whether capitals mark names here. In German, or a language unknown to us, they may not.
    pub english: bool,
    words: &'static Words,
}

fn is_letter(c: char) -> bool {
    (c.is_alphanumeric() && !is_unspaced(c))
        || matches!(c, '\u{300}'..='\u{36F}' | '\u{94D}' | '\u{AD}')
}

/// The words and single signs of `text`. Each Chinese or Japanese character is a word.
pub(crate) fn split(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = text[at..].trim_start();
        let (start, first) = (text.len() - rest.len(), rest.chars().next()?);
        let word = |text: &str| text.find(|c| !is_letter(c)).unwrap_or(text.len());
        let mut length = word(rest);
        if let Some(after) = rest[length..].strip_prefix(['\'', '’']) {
            let possessive = matches!(&after[..word(after)], "s" | "S");
            // "O'Brien" and "don't" are one word; "Ann's" and "d'Orléans" are two and three.
            let irish = &rest[..length] == "O"
                || &rest[..length] == "M"
                || after.starts_with(char::is_lowercase);
            if (length == 0 && possessive && start == at && at > 0)
                || (length > 0 && !possessive && irish && word(after) > 0)
            {
                length = rest.len() - after.len() + word(after);
            }
        }
        at = start + length.max(first.len_utf8());
        Some(start..at)
    })
}

fn shape(word: &str) -> Shape {
    match word.chars().next().unwrap_or(' ') {
        c if c.is_lowercase() => Shape::Lower,
        c if c.is_uppercase()
            && word.len() > c.len_utf8()
            && !word.contains(char::is_lowercase) =>
        {
            Shape::Capitals
        }
        c if c.is_uppercase() => Shape::Capital,
        c if c.is_numeric() => Shape::Number,
        c if c.is_alphabetic() => Shape::Caseless,
        '\'' | '’' if word.ends_with(['s', 'S']) => Shape::Possessive,
        _ => Shape::Sign,
    }
}

impl<'t> Sentences<'t> {
    /// `cues` are a project's own cue words.
    pub fn read(passages: &'t [&'t str], cues: &Words) -> Self {
        let mut text = Self {
            passages,
            tokens: Vec::new(),
            forms: Vec::new(),
            starts: Vec::new(),
            english: true,
            words: &LANGUAGES[0].words,
        };
        let mut spellings: FxHashMap<&str, (usize, Shape)> = FxHashMap::default();
        let mut folded: FxHashMap<String, usize> = FxHashMap::default();
        let mut raw = Vec::new();
        for passage in passages {
            for range in split(passage).chain(std::iter::once(passage.len()..passage.len())) {
                let word = &passage[range.clone()];
                let (form, shape) = *spellings.entry(word).or_insert_with(|| {
                    let form = *folded.entry(fold(word)).or_insert_with_key(|key| {
                        text.forms.push(Form { text: key.clone(), ..Form::default() });
                        text.forms.len() - 1
                    });
                    (form, shape(word))
                });
                text.forms[form].lower += usize::from(shape == Shape::Lower);
                raw.push(Token { range, form, shape, cue: Cue::default(), opening: false });
            }
        }
        let uses = |signs: &[&str]| {
            signs
                .iter()
                .filter_map(|&sign| folded.get(sign))
                .map(|&form| text.forms[form].lower)
                .sum::<usize>()
        };
        // A stray "des" or "die" does not make a short text French or German.
        let likeliest = LANGUAGES.iter().rev().max_by_key(|language| uses(&language.signs));
        let language = likeliest
            .filter(|language| uses(&language.signs) * 60 > raw.len())
            .unwrap_or(&LANGUAGES[0]);
        text.words = &language.words;
        text.english = language.tag == "en"
            && (raw.len() < 60
                || uses(&language.signs) * 100 > raw.len()
                || text.has_english_words());
        for form in &mut text.forms {
            form.listed = language.words.get(&form.text).copied().unwrap_or_default();
            if let Some(own) =
                cues.get(&form.text).filter(|_| !form.listed.capital.has(Cue::FUNCTION))
            {
                form.listed.capital = form.listed.capital | own.capital;
            }
        }
        text.gather(raw);
        text
    }

    /// For a list or a heading, which may have none of the words that show a language.
    fn has_english_words(&self) -> bool {
        let words = self
            .forms
            .iter()
            .filter(|form| form.text.len() > 3 && form.text.starts_with(char::is_alphabetic))
            .take(200);
        let known = |form: &&Form| {
            form.known().part > 0 || (form.lower == 0 && form.known() != Known::default())
        };
        let uses = |form: &Form| 1 + form.lower;
        2 * words.clone().filter(known).map(uses).sum::<usize>() > words.map(uses).sum()
    }

    /// Joins abbreviations to their stops, and finds where sentences begin.
    fn gather(&mut self, raw: Vec<Token>) {
        let (mut raw, mut opening, mut fresh) = (raw.into_iter().peekable(), true, true);
        while let Some(mut token) = raw.next() {
            if std::mem::replace(&mut fresh, token.range.is_empty()) {
                self.starts.push(self.tokens.len());
            }
            let form = &self.forms[token.form];
            let single = token.shape == Shape::Capital && form.text.chars().count() == 1;
            let abbreviated = single
                || (form.listed.abbreviation
                    && (token.is_capitalised() || form.listed.lower.has(Cue::MONTH)));
            let is_stop = |next: &Token| {
                next.range.start == token.range.end && self.forms[next.form].text == "."
            };
            let stop = raw.next_if(|next| abbreviated && is_stop(next));
            token.cue =
                if token.is_capitalised() { form.listed.capital } else { form.listed.lower };
            if let Some(stop) = stop {
                token.range.end = stop.range.end;
                token.shape = if single { Shape::Initial } else { token.shape };
            }
            token.opening = opening;
            opening = match token.shape {
                Shape::Sign => {
                    opening || matches!(&*form.text, "" | "." | "!" | "?" | ":" | "\"" | "“" | "‘")
                }
                _ => false,
            };
            self.forms[token.form].capital +=
                usize::from(token.shape == Shape::Capital && !token.opening);
            self.tokens.push(token);
        }
    }

    pub fn is_ordinal_ending(&self, ending: &str) -> bool {
        self.words.get(ending).is_some_and(|listed| listed.lower.has(Cue::ORDINAL))
    }

    pub fn form(&self, index: usize) -> &Form {
        &self.forms[self.tokens[index].form]
    }

    /// The folded text of a token; empty beyond the ends.
    pub fn word(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &self.forms[token.form].text)
    }

    pub fn has(&self, index: usize, cue: Cue) -> bool {
        self.tokens.get(index).is_some_and(|token| token.cue.has(cue))
    }

    /// Whether a token follows the one before with no space between.
    pub fn is_attached(&self, index: usize) -> bool {
        let pair = self.tokens.get(index.wrapping_sub(1)).zip(self.tokens.get(index));
        pair.is_some_and(|(before, token)| {
            before.range.end == token.range.start && !token.range.is_empty()
        })
    }

    /// Whether the book mostly writes this word without a capital.
    pub fn is_common(&self, index: usize) -> bool {
        let form = self.form(index);
        form.lower > 0 && form.lower * 2 >= form.capital
    }

    /// The tokens that share a byte with `range` of a passage.
    pub fn tokens_in(&self, passage: usize, range: &Range<usize>) -> Range<usize> {
        let start = self.starts[passage];
        let own = &self.tokens
            [start..self.starts.get(passage + 1).map_or(self.tokens.len(), |&next| next)];
        let first = own.partition_point(|token| token.range.end <= range.start);
        start + first..start + own.partition_point(|token| token.range.start < range.end).max(first)
    }

    pub fn passage(&self, index: usize) -> usize {
        self.starts.partition_point(|&start| start <= index) - 1
    }

    pub fn bytes(&self, tokens: &Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].range.start..self.tokens[tokens.end - 1].range.end
    }

    pub fn text(&self, tokens: &Range<usize>) -> &'t str {
        &self.passages[self.passage(tokens.start)][self.bytes(tokens)]
    }
}

/// The form in which single tokens are compared.
pub(crate) fn fold(word: &str) -> String {
    let folded = tei::fold(word);
    if folded.is_ascii() { folded } else { folded.replace('’', "'").replace('\u{AD}', "") }
}
