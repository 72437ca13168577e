//! The compact syntax: declarations, definitions and annotations.

mod patterns;
mod tokens;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tokens::Token::{self, Identifier, Keyword, Prefixed, Sign};

use super::{
    ANNOTATIONS, Definition, Flaw, Loader, Operator, Place, START, Shape, Source, Written, include,
};
use crate::datatype::{XSD, uri};

pub(super) fn read(loader: &mut Loader<'_>, source: Source<'_>) -> Result<Written, Flaw> {
    let tokens = tokens::split(source.text)
        .map_err(|(offset, message)| Flaw(Place { file: source.file, offset }, message))?;
    let mut parser = Parser {
        loader,
        source,
        tokens: &tokens,
        next: 0,
        default_namespace: source.namespace.into(),
        namespaces: [("xml".into(), xml::XML_NAMESPACE.into())].into_iter().collect(),
        libraries: [("xsd".into(), XSD.into())].into_iter().collect(),
    };
    parser.declarations()?;
    let place = parser.place();
    let written = if parser.begins_grammar()? {
        Shape::Grammar(parser.definitions(false)?).at(place)
    } else {
        parser.pattern()?
    };
    if *parser.peek(0) == Token::End { Ok(written) } else { parser.unexpected("a definition") }
}

struct Parser<'a, 'r> {
    loader: &'a mut Loader<'r>,
    source: Source<'a>,
    tokens: &'a [(usize, Token)],
    next: usize,
    default_namespace: Arc<str>,
    namespaces: FxHashMap<String, Arc<str>>,
    libraries: FxHashMap<String, String>,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self, ahead: usize) -> &'a Token {
        self.tokens.get(self.next + ahead).map_or(&Token::End, |token| &token.1)
    }

    fn place(&self) -> Place {
        Place {
            file: self.source.file,
            offset: self.tokens[self.next.min(self.tokens.len() - 1)].0,
        }
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T, Flaw> {
        self.place().flaw(format!("expected {wanted}, but found {}", self.peek(0)))
    }

    /// Takes a keyword or sign if it is next.
    fn eat(&mut self, word: &str) -> bool {
        let found = matches!(self.peek(0), Keyword(own) | Sign(own) if *own == word);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, word: &str) -> Result<(), Flaw> {
        if self.eat(word) { Ok(()) } else { self.unexpected(&format!("\"{word}\"")) }
    }

    /// An identifier, where a keyword will also do.
    fn word(&mut self) -> Result<&'a str, Flaw> {
        let word = match self.peek(0) {
            Identifier(name) => name.as_str(),
            Keyword(name) => name,
            _ => return self.unexpected("a name"),
        };
        self.next += 1;
        Ok(word)
    }

    fn literal(&mut self) -> Result<String, Flaw> {
        let mut text = String::new();
        loop {
            let Token::Literal(part) = self.peek(0) else {
                return self.unexpected("a quoted text");
            };
            self.next += 1;
            text += part;
            if !self.eat("~") {
                return Ok(text);
            }
        }
    }

    fn namespace(&self, prefix: &str) -> Result<Arc<str>, Flaw> {
        let known = self.namespaces.get(prefix).cloned();
        self.place().blame(known.ok_or_else(|| format!("the prefix \"{prefix}\" is not declared")))
    }

    fn declarations(&mut self) -> Result<(), Flaw> {
        let mut declared = rustc_hash::FxHashSet::default();
        while matches!(self.peek(0), Keyword("default" | "namespace" | "datatypes")) {
            let (place, is_default) = (self.place(), self.eat("default"));
            let is_library = !is_default && self.eat("datatypes");
            if !is_library {
                self.expect("namespace")?;
            }
            let prefix =
                if is_default && *self.peek(0) == Sign("=") { None } else { Some(self.word()?) };
            self.expect("=")?;
            let uri = if !is_library && self.eat("inherit") {
                self.source.namespace.into()
            } else {
                self.literal()?
            };
            if !prefix
                .into_iter()
                .chain(is_default.then_some(""))
                .all(|prefix| declared.insert((is_library, prefix)))
            {
                return place.flaw("this is declared twice");
            } else if is_library
                && !uri.is_empty()
                && (uri::scheme(&uri).is_none() || uri.contains('#'))
            {
                return place
                    .flaw("a library of datatypes is named by an absolute URI without a fragment");
            } else if is_library {
                self.libraries.extend(prefix.map(|prefix| (prefix.into(), uri)));
                continue;
            } else if prefix == Some("xmlns")
                || (prefix == Some("xml")) != (uri == xml::XML_NAMESPACE)
            {
                return place
                    .flaw("the prefixes \"xml\" and \"xmlns\" and their namespaces are reserved");
            }
            self.namespaces.extend(prefix.map(|prefix| (prefix.into(), uri.as_str().into())));
            if is_default {
                self.default_namespace = uri.into();
            }
        }
        Ok(())
    }

    fn begins_grammar(&mut self) -> Result<bool, Flaw> {
        let start = self.next;
        self.leading_annotations()?;
        let found = matches!(
            (self.peek(0), self.peek(1)),
            (Token::End | Keyword("start" | "div" | "include"), _)
                | (Identifier(_) | Prefixed(..), Sign("=" | "|=" | "&=" | "["))
        );
        self.next = start;
        Ok(found)
    }

    /// Passes the annotations before a construct, and gives the documentation among them.
    fn leading_annotations(&mut self) -> Result<String, Flaw> {
        let mut documentation = String::new();
        while let Token::Documentation(line) = self.peek(0) {
            documentation.extend([line, " "]);
            self.next += 1;
        }
        if *self.peek(0) == Sign("[") {
            self.annotation_content(false, &mut documentation)?;
        }
        Ok(xml::collapse(&documentation).into())
    }

    fn following_annotations(&mut self) -> Result<String, Flaw> {
        let mut documentation = String::new();
        while self.eat(">>") {
            self.annotation(false, &mut documentation)?;
        }
        Ok(xml::collapse(&documentation).into())
    }

    /// Reads an annotation's element or attribute. Text is kept if it lies within `a:documentation`.
    fn annotation(&mut self, mut keep: bool, documentation: &mut String) -> Result<(), Flaw> {
        if let Prefixed(prefix, local) = self.peek(0) {
            keep |= &*self.namespace(prefix)? == ANNOTATIONS && local == "documentation";
            self.next += 1;
        } else {
            self.word()?;
        }
        if self.eat("=") {
            self.literal().map(drop)
        } else {
            self.annotation_content(keep, documentation)
        }
    }

    fn annotation_content(&mut self, keep: bool, documentation: &mut String) -> Result<(), Flaw> {
        self.loader.enter(self.place())?;
        self.expect("[")?;
        while !self.eat("]") {
            match self.peek(0) {
                Token::Literal(_) => documentation.extend(Some(self.literal()?).filter(|_| keep)),
                _ => self.annotation(keep, documentation)?,
            }
        }
        self.loader.leave(())
    }

    fn external(&mut self, place: Place) -> Result<Written, Flaw> {
        let (href, mut namespace) = (self.literal()?, self.default_namespace.clone());
        if self.eat("inherit") {
            self.expect("=")?;
            let prefix = self.word()?;
            namespace = self.namespace(prefix)?;
        }
        self.loader.external(place, self.source.path, &href, &namespace)
    }

    fn block(&mut self, in_include: bool) -> Result<Vec<Definition>, Flaw> {
        self.expect("{")?;
        let definitions = self.definitions(in_include)?;
        self.expect("}").map(|()| definitions)
    }

    fn definitions(&mut self, in_include: bool) -> Result<Vec<Definition>, Flaw> {
        self.loader.enter(self.place())?;
        let mut definitions = Vec::new();
        while !matches!(self.peek(0), Token::End | Sign("}")) {
            let (documentation, place) = (self.leading_annotations()?, self.place());
            match (self.peek(0), self.peek(1)) {
                (Identifier(_) | Prefixed(..), Sign("[")) => {
                    self.annotation(false, &mut String::new())?
                }
                (Keyword("start"), _) => definitions.push(self.definition(START, documentation)?),
                (Identifier(name), _) => definitions.push(self.definition(name, documentation)?),
                _ if self.eat("div") => definitions.extend(self.block(in_include)?),
                _ if !in_include && self.eat("include") => {
                    let included = self.external(place)?;
                    let overrides =
                        if *self.peek(0) == Sign("{") { self.block(true)? } else { Vec::new() };
                    definitions.extend(include(place, included, overrides)?);
                }
                (Keyword(word), Sign("=")) => {
                    return place.flaw(format!(
                        "\"{word}\" is a keyword; as a name it is written \\{word}"
                    ));
                }
                _ => return self.unexpected("a definition"),
            }
        }
        self.loader.leave(definitions)
    }

    fn definition(&mut self, name: &str, documentation: String) -> Result<Definition, Flaw> {
        let place = self.place();
        self.next += 1;
        let combine = match () {
            () if self.eat("|=") => Some(Operator::Choice),
            () if self.eat("&=") => Some(Operator::Interleave),
            () => self.expect("=").map(|()| None)?,
        };
        let mut body = Shape::Compound(Operator::Group, vec![self.pattern()?]).at(place);
        body.document(documentation);
        Ok(Definition { name: name.into(), combine, body })
    }
}
