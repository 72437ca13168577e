//! The tokens of the compact syntax.

use crate::datatype::is_ncname;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Keyword(&'static str),
    Identifier(String),
    /// `prefix:local`
    Prefixed(String, String),
    /// `prefix:*`
    Wildcard(String),
    Literal(String),
    /// A line that begins with `##`.
    Documentation(String),
    Sign(&'static str),
    End,
}

const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];
const SIGNS: [&str; 18] =
    ["|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~"];

/// Stands for a line end as typed, which unlike `\x{A}` ends a comment or a literal.
const LINE_END: char = '\0';

/// An offset, and what is wrong there.
type Fault = (usize, String);

impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Keyword(word) | Self::Sign(word) => write!(f, "\"{word}\""),
            Self::Identifier(name) => write!(f, "\"{name}\""),
            Self::Prefixed(prefix, local) => write!(f, "\"{prefix}:{local}\""),
            Self::Wildcard(prefix) => write!(f, "\"{prefix}:*\""),
            Self::Literal(_) => f.write_str("a quoted text"),
            Self::Documentation(_) => f.write_str("a ## comment"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// The characters of `text` with their offsets, once escapes are replaced.
fn characters(text: &str) -> Result<Vec<(usize, char)>, Fault> {
    let (mut found, mut rest) =
        (Vec::with_capacity(text.len()), text.trim_start_matches('\u{FEFF}'));
    while let Some(mut c) = rest.chars().next() {
        let at = text.len() - rest.len();
        rest = &rest[c.len_utf8()..];
        if !xml::is_char(c) {
            return Err((at, xml::Fault::ForbiddenCharacter(c).to_string()));
        } else if c == '\r' || c == '\n' {
            rest = rest.strip_prefix('\n').filter(|_| c == '\r').unwrap_or(rest);
            c = LINE_END;
        } else if c == '\\'
            && rest.starts_with('x')
            && let Some(escape) = rest.trim_start_matches('x').strip_prefix('{')
        {
            let read = escape
                .split_once('}')
                .filter(|(digits, _)| !digits.starts_with('+'))
                .and_then(|(digits, after)| {
                    Some((
                        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
                            .filter(|&c| xml::is_char(c))?,
                        after,
                    ))
                });
            (c, rest) = read.ok_or((at, "\\x{…} must give a character in hexadecimal".into()))?;
        }
        found.push((at, c));
    }
    Ok(found)
}

struct Scanner<'c>(&'c [(usize, char)]);

impl Scanner<'_> {
    fn eat(&mut self, text: &str) -> bool {
        let found = self.0.iter().map(|c| c.1).take(text.len()).eq(text.chars());
        self.0 = &self.0[if found { text.len() } else { 0 }..];
        found
    }

    fn run(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let run;
        (run, self.0) = self.0.split_at(self.0.iter().take_while(|c| wanted(c.1)).count());
        run.iter().map(|c| c.1).collect()
    }

    fn name(&mut self) -> Result<String, String> {
        let name = self.run(|c| c != ':' && xml::is_name_char(c));
        match (name.is_empty(), self.0.first()) {
            _ if is_ncname(&name) => Ok(name),
            (true, Some((_, c))) if *c != LINE_END => Err(format!("\"{c}\" cannot stand here")),
            _ => Err(format!("\"{name}\" is not a valid name")),
        }
    }

    fn literal(&mut self, quote: &str) -> Result<Token, String> {
        let mut text = String::new();
        while !self.eat(quote) {
            match self.0.split_off_first() {
                Some((_, LINE_END)) if quote.len() > 1 => text.push('\n'),
                None | Some((_, LINE_END)) => return Err("the quotation is not closed".into()),
                Some(&(_, c)) => text.push(c),
            }
        }
        Ok(Token::Literal(text))
    }

    /// `None` for a comment.
    fn token(&mut self) -> Result<Option<Token>, String> {
        if self.eat("#") {
            let line = self.run(|c| c != LINE_END);
            return Ok(line
                .starts_with('#')
                .then(|| Token::Documentation(line.trim_start_matches('#').into())));
        } else if let Some(quote) =
            ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| self.eat(quote))
        {
            return self.literal(quote).map(Some);
        } else if let Some(sign) = SIGNS.into_iter().find(|sign| self.eat(sign)) {
            return Ok(Some(Token::Sign(sign)));
        }
        let (quoted, name) = (self.eat("\\"), self.name()?);
        Ok(Some(match KEYWORDS.into_iter().find(|&keyword| keyword == name) {
            _ if quoted => Token::Identifier(name),
            _ if self.eat(":*") => Token::Wildcard(name),
            _ if self.eat(":") => Token::Prefixed(name, self.name()?),
            keyword => keyword.map_or(Token::Identifier(name), Token::Keyword),
        }))
    }
}

/// The tokens of `text` with their offsets, ending in [`Token::End`].
pub(super) fn split(text: &str) -> Result<Vec<(usize, Token)>, Fault> {
    let (characters, mut tokens) = (characters(text)?, Vec::new());
    let mut scanner = Scanner(&characters);
    while let Some(&(at, c)) = scanner.0.first() {
        if c == LINE_END || xml::is_space(c) {
            scanner.0 = &scanner.0[1..];
        } else {
            tokens
                .extend(scanner.token().map_err(|message| (at, message))?.map(|token| (at, token)));
        }
    }
    tokens.push((text.len(), Token::End));
    Ok(tokens)
}
