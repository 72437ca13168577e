//! From a schema as written to simplified patterns: section 4 of the specification.

use rustc_hash::FxHashMap;

use crate::Schema;
use crate::name::NameClass;
use crate::pattern::{EMPTY, Id, NOT_ALLOWED, Pattern, TEXT};
use crate::schema::Declaration;
use crate::syntax::{Definition, Flaw, Operator, Place, START, Shape, Written, label};

#[derive(Clone, Copy)]
enum State {
    Waiting,
    Begun,
    Done(Id),
}

/// All the definitions of one name in one grammar.
struct Combined<'w> {
    parts: Vec<&'w Definition>,
    grammar: usize,
    state: State,
}

struct Grammar<'w> {
    parent: Option<usize>,
    names: FxHashMap<&'w str, usize>,
}

struct Compiler<'w> {
    schema: Schema,
    grammars: Vec<Grammar<'w>>,
    definitions: Vec<Combined<'w>>,
    /// The content of each element, with its grammar. It waits its turn, as it may refer to the element.
    contents: Vec<(&'w [Written], Option<usize>, Place)>,
    finished: usize,
    /// A definition that nothing uses must have its references defined, but may refer to itself.
    in_unused: bool,
    depth: usize,
}

pub(crate) fn compile(root: &Written) -> Result<Schema, Flaw> {
    let schema = Schema {
        patterns: Default::default(),
        start: NOT_ALLOWED,
        elements: Vec::new(),
        attributes: Vec::new(),
        datatypes: Vec::new(),
        values: Vec::new(),
        used: Vec::new(),
        usual: Vec::new(),
    };
    let mut compiler = Compiler {
        schema,
        grammars: Vec::new(),
        definitions: Vec::new(),
        contents: Vec::new(),
        finished: 0,
        in_unused: false,
        depth: 0,
    };
    compiler.schema.start = compiler.pattern(root, None)?;
    compiler.finish_elements()?;
    compiler.in_unused = true;
    let mut next = 0;
    while next < compiler.definitions.len() {
        compiler.definition(next, root.place)?;
        compiler.finish_elements()?;
        next += 1;
    }
    let Compiler { mut schema, contents, .. } = compiler;
    let place = |element: Option<usize>| element.map_or(root.place, |index| contents[index].2);
    schema.used = crate::restrictions::check(&schema)
        .map_err(|(element, message)| Flaw(place(element), message))?;
    schema.used.retain(|&index| schema.elements[index].content != NOT_ALLOWED);
    Ok(schema)
}

fn check_names(names: &NameClass, of_attribute: bool, place: Place) -> Result<(), Flaw> {
    let excepts_too_much = names.any(&mut |class| {
        let NameClass::Wildcard { namespace: own, except: Some(except) } = class else { return false };
        except.any(&mut |inner| matches!(inner, NameClass::Wildcard { namespace, .. } if own.is_some() || namespace.is_none()))
    });
    let reserved =
        |namespace: &str| namespace.trim_end_matches('/') == "http://www.w3.org/2000/xmlns";
    let declares = names.any(&mut |class| match class {
        NameClass::Name(name) => {
            reserved(&name.namespace) || (name.namespace.is_empty() && &*name.local == "xmlns")
        }
        NameClass::Wildcard { namespace, .. } => namespace.as_deref().is_some_and(reserved),
        NameClass::Choice(_) => false,
    });
    if excepts_too_much {
        place.flaw("a wildcard can except only what is narrower than itself")
    } else if of_attribute && declares {
        place.flaw("a namespace declaration is not an attribute, and a schema cannot name it")
    } else {
        Ok(())
    }
}

impl<'w> Compiler<'w> {
    fn finish_elements(&mut self) -> Result<(), Flaw> {
        while let Some(&(content, grammar, _)) = self.contents.get(self.finished) {
            self.schema.elements[self.finished].content =
                self.compound(Operator::Group, content, grammar)?;
            self.finished += 1;
        }
        Ok(())
    }

    fn pattern(&mut self, written: &'w Written, grammar: Option<usize>) -> Result<Id, Flaw> {
        self.depth += 1;
        let place = written.place;
        place.check_depth(self.depth)?;
        let id = match &written.shape {
            Shape::Compound(operator, parts) => self.compound(*operator, parts, grammar)?,
            Shape::Reference { name, in_parent } => {
                let grammar = if *in_parent {
                    grammar.and_then(|own| self.grammars[own].parent)
                } else {
                    grammar
                };
                self.reference(name, grammar, place)?
            }
            Shape::Grammar(definitions) => {
                let own = self.grammar(definitions, grammar)?;
                self.reference(START, Some(own), place)?
            }
            _ => self.leaf(written, grammar)?,
        };
        self.depth -= 1;
        place.check_depth(self.schema.patterns.depth(id)).map(|()| id)
    }

    fn leaf(&mut self, written: &'w Written, grammar: Option<usize>) -> Result<Id, Flaw> {
        let documentation = written.documentation.clone();
        Ok(match &written.shape {
            Shape::Element(names, content) => {
                check_names(names, false, written.place)?;
                self.contents.push((content, grammar, written.place));
                let leaf =
                    self.schema.patterns.intern(Pattern::Element(self.schema.elements.len()));
                self.schema.elements.push(Declaration {
                    names: names.clone(),
                    content: NOT_ALLOWED,
                    leaf,
                    documentation,
                });
                leaf
            }
            Shape::Attribute(names, content) => {
                check_names(names, true, written.place)?;
                let content = self.compound(Operator::Group, content, grammar)?;
                let leaf =
                    self.schema.patterns.intern(Pattern::Attribute(self.schema.attributes.len()));
                self.schema.attributes.push(Declaration {
                    names: names.clone(),
                    content,
                    leaf,
                    documentation,
                });
                if content == NOT_ALLOWED { content } else { leaf }
            }
            Shape::Value(literal) => {
                self.schema.values.push(((**literal).clone(), documentation));
                self.schema.patterns.intern(Pattern::Value(self.schema.values.len() - 1))
            }
            Shape::Data(own, except) => {
                let except = self.compound(Operator::Choice, except, grammar)?;
                // Equal datatypes share one entry, so that a regular expression is compiled once.
                let datatypes = &mut self.schema.datatypes;
                let datatype =
                    datatypes.iter().take(256).position(|known| known == own).unwrap_or_else(
                        || {
                            datatypes.push(own.clone());
                            datatypes.len() - 1
                        },
                    );
                self.schema.patterns.intern(Pattern::Data { datatype, except })
            }
            Shape::Empty => EMPTY,
            Shape::Text => TEXT,
            _ => NOT_ALLOWED,
        })
    }

    fn compound(
        &mut self,
        operator: Operator,
        parts: impl IntoIterator<Item = &'w Written>,
        grammar: Option<usize>,
    ) -> Result<Id, Flaw> {
        let mut ids = Vec::new();
        for part in parts {
            ids.push(self.pattern(part, grammar)?);
        }
        let patterns = &mut self.schema.patterns;
        let inner = match operator {
            Operator::Choice => patterns.choice(&ids),
            Operator::Interleave => patterns.chain(Pattern::Interleave, &ids),
            _ => patterns.chain(Pattern::Group, &ids),
        };
        Ok(match operator {
            Operator::Optional => patterns.optional(inner),
            Operator::ZeroOrMore => patterns.zero_or_more(inner),
            Operator::OneOrMore => patterns.one_or_more(inner),
            Operator::Mixed => patterns.interleave(inner, TEXT),
            Operator::List if inner != NOT_ALLOWED => patterns.intern(Pattern::List(inner)),
            _ => inner,
        })
    }

    fn grammar(
        &mut self,
        definitions: &'w [Definition],
        parent: Option<usize>,
    ) -> Result<usize, Flaw> {
        let (grammar, mut names) = (self.grammars.len(), FxHashMap::default());
        for definition in definitions {
            let index = *names.entry(&*definition.name).or_insert_with(|| {
                self.definitions.push(Combined {
                    parts: Vec::new(),
                    grammar,
                    state: State::Waiting,
                });
                self.definitions.len() - 1
            });
            let parts = &mut self.definitions[index].parts;
            for earlier in parts.iter() {
                let fault = match (earlier.combine, definition.combine) {
                    (None, None) => "is defined twice, and neither says how to combine them",
                    (Some(a), Some(b)) if a != b => "is combined both by choice and by interleave",
                    _ => continue,
                };
                return definition.body.place.flaw(format!("{} {fault}", label(&definition.name)));
            }
            parts.push(definition);
        }
        self.grammars.push(Grammar { parent, names });
        Ok(grammar)
    }

    fn reference(&mut self, name: &str, grammar: Option<usize>, place: Place) -> Result<Id, Flaw> {
        let names = grammar.map(|grammar| &self.grammars[grammar].names);
        if let Some(&index) = names.and_then(|names| names.get(name)) {
            return self.definition(index, place);
        }
        let close = crate::message::closest(
            name,
            names.into_iter().flat_map(|names| names.keys().copied()),
        );
        let hint =
            close.map(|close| format!("; did you mean {}?", label(close))).unwrap_or_default();
        place.flaw(format!("{} is not defined{hint}", label(name)))
    }

    fn definition(&mut self, index: usize, place: Place) -> Result<Id, Flaw> {
        let Combined { parts, grammar, state } = &mut self.definitions[index];
        match *state {
            State::Done(id) => Ok(id),
            State::Begun if self.in_unused => Ok(NOT_ALLOWED),
            State::Begun => place.flaw(format!(
                "{} refers to itself without an element between",
                label(&parts[0].name)
            )),
            State::Waiting => {
                *state = State::Begun;
                let operator =
                    parts.iter().find_map(|part| part.combine).unwrap_or(Operator::Group);
                let (parts, grammar) = (parts.clone(), Some(*grammar));
                let id =
                    self.compound(operator, parts.into_iter().map(|part| &part.body), grammar)?;
                self.definitions[index].state = State::Done(id);
                Ok(id)
            }
        }
    }
}
