//! The compact syntax: patterns and name classes.

use super::Parser;
use super::tokens::Token::{self, Identifier, Keyword, Prefixed, Sign};
use crate::Name;
use crate::datatype::{Datatype, Literal};
use crate::name::NameClass;
use crate::syntax::{Flaw, Operator, Shape, Written};

const BINARY: [(&str, Operator); 3] =
    [(",", Operator::Group), ("&", Operator::Interleave), ("|", Operator::Choice)];
const REPEATS: [(&str, Operator); 3] =
    [("?", Operator::Optional), ("*", Operator::ZeroOrMore), ("+", Operator::OneOrMore)];

impl Parser<'_, '_> {
    fn operator(&self, table: [(&'static str, Operator); 3]) -> Option<(&'static str, Operator)> {
        table.into_iter().find(|(sign, _)| *self.peek(0) == Sign(sign))
    }

    pub(super) fn pattern(&mut self) -> Result<Written, Flaw> {
        let mut first = self.particle()?;
        let place = first.place;
        if let Shape::Data(_, except) = &mut first.shape
            && self.eat("-")
        {
            self.leading_annotations()?;
            except.push(self.primary()?);
            self.following_annotations()?;
        } else if let Some((sign, operator)) = self.operator(BINARY) {
            let mut parts = vec![first];
            while self.eat(sign) {
                parts.push(self.particle()?);
            }
            first = Shape::Compound(operator, parts).at(place);
        }
        if self.operator(BINARY).is_some() || *self.peek(0) == Sign("-") {
            return self.place().flaw(format!(
                "{} needs parentheses to be mixed with another operator",
                self.peek(0)
            ));
        }
        Ok(first)
    }

    fn particle(&mut self) -> Result<Written, Flaw> {
        let leading = self.leading_annotations()?;
        let mut written = self.primary()?;
        written.document(leading);
        written.document(self.following_annotations()?);
        if let Some((_, operator)) = self.operator(REPEATS) {
            self.next += 1;
            let place = written.place;
            written = Shape::Compound(operator, vec![written]).at(place);
            self.following_annotations()?;
        }
        Ok(written)
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Result<Vec<Written>, Flaw> {
        self.expect(open)?;
        let pattern = self.pattern()?;
        self.expect(close).map(|()| vec![pattern])
    }

    fn primary(&mut self) -> Result<Written, Flaw> {
        let place = self.place();
        self.loader.enter(place)?;
        let in_parent = self.eat("parent");
        let shape = match self.peek(0) {
            Identifier(_) => Shape::Reference { name: self.word()?.into(), in_parent },
            _ if in_parent => return self.unexpected("a name"),
            Sign("(") => Shape::Compound(Operator::Group, self.enclosed("(", ")")?),
            Token::Literal(_) | Prefixed(..) | Keyword("string" | "token") => self.data()?,
            _ if self.eat("element") => {
                Shape::Element(self.name_class(true)?, self.enclosed("{", "}")?)
            }
            _ if self.eat("attribute") => {
                Shape::Attribute(self.name_class(false)?, self.enclosed("{", "}")?)
            }
            _ if self.eat("list") => Shape::Compound(Operator::List, self.enclosed("{", "}")?),
            _ if self.eat("mixed") => Shape::Compound(Operator::Mixed, self.enclosed("{", "}")?),
            _ if self.eat("grammar") => Shape::Grammar(self.block(false)?),
            _ if self.eat("external") => {
                Shape::Compound(Operator::Group, vec![self.external(place)?])
            }
            _ if self.eat("empty") => Shape::Empty,
            _ if self.eat("text") => Shape::Text,
            _ if self.eat("notAllowed") => Shape::NotAllowed,
            _ => return self.unexpected("a pattern"),
        };
        self.loader.leave(shape.at(place))
    }

    fn data(&mut self) -> Result<Shape, Flaw> {
        let place = self.place();
        let mut datatype = place.blame(match self.peek(0) {
            Prefixed(prefix, name) => {
                self.next += 1;
                let library = self
                    .libraries
                    .get(prefix)
                    .ok_or(format!("the prefix \"{prefix}\" is not declared for datatypes"));
                library.and_then(|library| Datatype::named(library, name))
            }
            Keyword(_) => Datatype::named("", self.word()?),
            _ => Ok(Datatype::token()),
        })?;
        if let Token::Literal(_) = self.peek(0) {
            let text = self.literal()?;
            let namespace = |prefix: &str| match prefix {
                "" => Some(self.default_namespace.to_string()),
                _ => self.namespaces.get(prefix).map(|namespace| namespace.to_string()),
            };
            return Ok(Shape::Value(Box::new(
                place.blame(Literal::new(&datatype, text, &namespace))?,
            )));
        }
        if self.eat("{") {
            while !self.eat("}") {
                self.leading_annotations()?;
                let (place, name) = (self.place(), self.word()?);
                self.expect("=")?;
                place.blame(datatype.restrict(name, &self.literal()?))?;
            }
        }
        Ok(Shape::Data(datatype, Vec::new()))
    }

    fn name_class(&mut self, of_element: bool) -> Result<NameClass, Flaw> {
        let mut first = self.simple_name_class(of_element)?;
        if let NameClass::Wildcard { except: except @ None, .. } = &mut first
            && self.eat("-")
        {
            *except = Some(Box::new(self.simple_name_class(of_element)?));
        } else if *self.peek(0) == Sign("|") {
            let mut classes = vec![first];
            while self.eat("|") {
                classes.push(self.simple_name_class(of_element)?);
            }
            first = NameClass::Choice(classes);
        }
        Ok(first)
    }

    fn simple_name_class(&mut self, of_element: bool) -> Result<NameClass, Flaw> {
        self.loader.enter(self.place())?;
        self.leading_annotations()?;
        let name =
            |namespace, local: &str| NameClass::Name(Name { namespace, local: local.into() });
        let unprefixed = if of_element { self.default_namespace.clone() } else { "".into() };
        let class = match self.peek(0) {
            Identifier(local) => name(unprefixed, local),
            Keyword(local) => name(unprefixed, local),
            Prefixed(prefix, local) => name(self.namespace(prefix)?, local),
            Token::Wildcard(prefix) => NameClass::Wildcard {
                namespace: Some(self.namespace(prefix)?.to_string()),
                except: None,
            },
            Sign("*") => NameClass::Wildcard { namespace: None, except: None },
            Sign("(") => {
                self.next += 1;
                let inner = self.name_class(of_element)?;
                if *self.peek(0) == Sign(")") { inner } else { return self.unexpected("\")\"") }
            }
            _ => return self.unexpected("a name"),
        };
        self.next += 1;
        self.following_annotations()?;
        self.loader.leave(class)
    }
}
