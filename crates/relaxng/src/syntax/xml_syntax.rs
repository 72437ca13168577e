//! The XML syntax.

use std::sync::Arc;

use xml::{Document, Limits, Node, is_space};

use super::{
    ANNOTATIONS, Definition, Flaw, Loader, Operator, Place, START, Shape, Source, Written, include,
};
use crate::Name;
use crate::datatype::{Datatype, Literal, is_ncname, uri};
use crate::name::NameClass;

const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

pub(super) fn read(loader: &mut Loader<'_>, source: Source<'_>) -> Result<Written, Flaw> {
    let (document, fault) = Document::parse_partly(source.text, Limits::default());
    if let Some((offset, fault)) = fault {
        return Place { file: source.file, offset }.flaw(fault.to_string());
    }
    let mut reader = Reader { loader, source, shared: "".into() };
    let root = document.root();
    if root.namespace() != NAMESPACE {
        let what = match (root.name(), root.namespace()) {
            ("schema", "http://www.w3.org/2001/XMLSchema") => "it is an XML Schema".into(),
            ("TEI", _) => "it is TEI; if it is an ODD, export it as RELAX NG".into(),
            (name, _) => format!("its root, <{name}>, is not in the namespace {NAMESPACE}"),
        };
        return reader.place(root).flaw(format!("this is not RELAX NG: {what}"));
    }
    reader.pattern(root)
}

struct Reader<'a, 'r> {
    loader: &'a mut Loader<'r>,
    source: Source<'a>,
    /// The namespace last used, so that names share one copy of it.
    shared: Arc<str>,
}

fn trimmed<'d>(node: Node<'d>, attribute: &str) -> Option<&'d str> {
    node.attribute(attribute).map(|value| value.trim_matches(is_space))
}

fn inherited<'d>(node: Node<'d>, attribute: &str) -> Option<&'d str> {
    node.ancestors().find_map(|outer| outer.attribute(attribute))
}

fn documentation(node: Option<Node<'_>>) -> String {
    let own = node.filter(|node| node.name() == "documentation" && node.namespace() == ANNOTATIONS);
    own.map(Node::collapsed_text).unwrap_or_default()
}

impl<'a> Reader<'a, '_> {
    fn place(&self, node: Node<'_>) -> Place {
        Place { file: self.source.file, offset: node.span().start }
    }

    fn flaw<T>(&self, node: Node<'_>, what: &str) -> Result<T, Flaw> {
        self.place(node).flaw(format!("<{}> {what}", node.name()))
    }

    fn namespace<'d>(&self, node: Node<'d>) -> &'d str
    where
        'a: 'd,
    {
        inherited(node, "ns").unwrap_or(self.source.namespace)
    }

    fn check_attributes(&self, node: Node<'_>) -> Result<(), Flaw> {
        let own: &[&str] = match node.name() {
            "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
            "define" => &["name", "combine"],
            "start" => &["combine"],
            "value" | "data" => &["type"],
            "externalRef" | "include" => &["href"],
            _ => &[],
        };
        for attribute in node.attributes() {
            let (name, value) = (attribute.qualified_name, attribute.value);
            let known = own.contains(&name) || name == "ns" || name == "datatypeLibrary";
            if !known && matches!(attribute.namespace, "" | NAMESPACE) {
                return self.flaw(node, &format!("cannot have the attribute \"{name}\""));
            }
            let absolute =
                || uri::scheme(value).is_some() && !value.contains('#') && uri::is_valid(value);
            if name == "datatypeLibrary" && !value.is_empty() && !absolute() {
                return self.flaw(
                    node,
                    "must name its datatypeLibrary by an absolute URI without a fragment",
                );
            }
        }
        Ok(())
    }

    /// The children that are not annotations.
    fn children<'d>(&self, node: Node<'d>) -> Result<Vec<Node<'d>>, Flaw> {
        self.check_attributes(node)?;
        if node.children().any(|child| child.is_text() && !child.is_blank()) {
            return self.flaw(node, "cannot hold text");
        }
        Ok(node.elements().filter(|child| child.namespace() == NAMESPACE).collect())
    }

    fn text(&self, node: Node<'_>) -> Result<String, Flaw> {
        self.check_attributes(node)?;
        if node.elements().next().is_some() {
            self.flaw(node, "can hold only text")
        } else {
            Ok(node.text())
        }
    }

    fn required<'d>(&self, node: Node<'d>, attribute: &str) -> Result<&'d str, Flaw> {
        match trimmed(node, attribute) {
            None => self.flaw(node, &format!("lacks the attribute \"{attribute}\"")),
            Some(name) if attribute != "href" && !is_ncname(name) => {
                self.place(node).flaw(format!("\"{name}\" is not a valid name"))
            }
            Some(value) => Ok(value),
        }
    }

    fn patterns(&mut self, parent: Node<'_>, nodes: &[Node<'_>]) -> Result<Vec<Written>, Flaw> {
        if nodes.is_empty() {
            return self.flaw(parent, "must hold a pattern");
        }
        nodes.iter().map(|&node| self.pattern(node)).collect()
    }

    fn pattern(&mut self, node: Node<'_>) -> Result<Written, Flaw> {
        let place = self.place(node);
        self.loader.enter(place)?;
        let mut written = match node.name() {
            "value" => self.value(node)?,
            _ => self.shape(node, &self.children(node)?)?.at(place),
        };
        written.document(documentation(node.elements().next()));
        self.loader.leave(written)
    }

    fn shape(&mut self, node: Node<'_>, children: &[Node<'_>]) -> Result<Shape, Flaw> {
        let operator = match node.name() {
            "element" | "attribute" => return self.declaration(node, children),
            "data" => return self.data(node, children),
            "grammar" => return self.definitions(children, false).map(Shape::Grammar),
            "group" => Operator::Group,
            "interleave" => Operator::Interleave,
            "choice" => Operator::Choice,
            "optional" => Operator::Optional,
            "zeroOrMore" => Operator::ZeroOrMore,
            "oneOrMore" => Operator::OneOrMore,
            "list" => Operator::List,
            "mixed" => Operator::Mixed,
            _ => return self.childless(node, children),
        };
        Ok(Shape::Compound(operator, self.patterns(node, children)?))
    }

    fn childless(&mut self, node: Node<'_>, children: &[Node<'_>]) -> Result<Shape, Flaw> {
        let shape = match node.name() {
            "ref" | "parentRef" => Shape::Reference {
                name: self.required(node, "name")?.into(),
                in_parent: node.name() != "ref",
            },
            "empty" => Shape::Empty,
            "text" => Shape::Text,
            "notAllowed" => Shape::NotAllowed,
            "externalRef" => Shape::Compound(Operator::Group, vec![self.external(node)?]),
            _ => return self.flaw(node, "is not a pattern"),
        };
        if children.is_empty() { Ok(shape) } else { self.flaw(node, "must be empty") }
    }

    fn declaration(&mut self, node: Node<'_>, children: &[Node<'_>]) -> Result<Shape, Flaw> {
        let is_element = node.name() == "element";
        let (names, content) = match (trimmed(node, "name"), children) {
            (Some(name), _) => {
                let namespace = if is_element {
                    self.namespace(node)
                } else {
                    node.attribute("ns").unwrap_or("")
                };
                (self.name(node, name, namespace)?, children)
            }
            (None, [first, rest @ ..]) => (self.name_class(*first)?, rest),
            (None, []) => return self.flaw(node, "has no name"),
        };
        match content {
            _ if is_element => Ok(Shape::Element(names, self.patterns(node, content)?)),
            [] => Ok(Shape::Attribute(names, vec![Shape::Text.at(self.place(node))])),
            [_] => Ok(Shape::Attribute(names, self.patterns(node, content)?)),
            _ => self.flaw(node, "can hold only one pattern"),
        }
    }

    fn name(&mut self, node: Node<'_>, written: &str, namespace: &str) -> Result<NameClass, Flaw> {
        let (prefix, local) =
            written.split_once(':').map_or((None, written), |(p, l)| (Some(p), l));
        if !is_ncname(local) || !prefix.is_none_or(is_ncname) {
            return self.place(node).flaw(format!("\"{written}\" is not a valid name"));
        }
        let Some(namespace) = prefix.map_or(Some(namespace), |prefix| node.resolve_prefix(prefix))
        else {
            return self.place(node).flaw(format!("the prefix of \"{written}\" is not declared"));
        };
        if *self.shared != *namespace {
            self.shared = namespace.into();
        }
        Ok(NameClass::Name(Name { namespace: self.shared.clone(), local: local.into() }))
    }

    fn name_class(&mut self, node: Node<'_>) -> Result<NameClass, Flaw> {
        match node.name() {
            "name" => {
                self.name(node, self.text(node)?.trim_matches(is_space), self.namespace(node))
            }
            "choice" => self.name_classes(node),
            "anyName" | "nsName" => {
                let except = match self.children(node)?[..] {
                    [] => None,
                    [except] if except.name() == "except" => {
                        Some(Box::new(self.name_classes(except)?))
                    }
                    _ => return self.flaw(node, "can hold only one <except>"),
                };
                let namespace = (node.name() == "nsName").then(|| self.namespace(node).into());
                Ok(NameClass::Wildcard { namespace, except })
            }
            _ => self.flaw(node, "stands where a name is needed"),
        }
    }

    fn name_classes(&mut self, parent: Node<'_>) -> Result<NameClass, Flaw> {
        let classes = self.children(parent)?.into_iter().map(|child| self.name_class(child));
        let classes = classes.collect::<Result<Vec<_>, _>>()?;
        if classes.is_empty() {
            self.flaw(parent, "must hold a name")
        } else {
            Ok(NameClass::Choice(classes))
        }
    }

    fn datatype(&self, node: Node<'_>) -> Result<Datatype, Flaw> {
        let library = inherited(node, "datatypeLibrary").unwrap_or("");
        self.place(node).blame(Datatype::named(library, self.required(node, "type")?))
    }

    fn value(&self, node: Node<'_>) -> Result<Written, Flaw> {
        let datatype =
            if node.attribute("type").is_some() { self.datatype(node)? } else { Datatype::token() };
        let namespace = |prefix: &str| match prefix {
            "" => Some(self.namespace(node).to_owned()),
            _ => node.resolve_prefix(prefix).map(String::from),
        };
        let literal =
            self.place(node).blame(Literal::new(&datatype, self.text(node)?, &namespace))?;
        let mut written = Shape::Value(Box::new(literal)).at(self.place(node));
        // A value can hold no annotation, so its documentation follows it.
        let following = std::iter::successors(node.next_sibling(), |node| node.next_sibling());
        written.document(documentation(following.into_iter().find(|node| node.is_element())));
        Ok(written)
    }

    fn data(&mut self, node: Node<'_>, children: &[Node<'_>]) -> Result<Shape, Flaw> {
        let (mut datatype, mut except) = (self.datatype(node)?, Vec::new());
        for &child in children {
            match child.name() {
                "param" if except.is_empty() => {
                    self.place(child).blame(
                        datatype.restrict(self.required(child, "name")?, &self.text(child)?),
                    )?;
                }
                "except" if except.is_empty() => {
                    except = self.patterns(child, &self.children(child)?)?
                }
                _ => {
                    return self.flaw(node, "can hold only <param> elements and then one <except>");
                }
            }
        }
        Ok(Shape::Data(datatype, except))
    }

    fn external(&mut self, node: Node<'_>) -> Result<Written, Flaw> {
        let bases: Vec<_> =
            node.ancestors().filter_map(|outer| outer.attribute("xml:base")).collect();
        let base =
            bases.iter().rfold(self.source.path.to_owned(), |base, href| uri::resolve(&base, href));
        let (href, namespace) = (self.required(node, "href")?, self.namespace(node));
        self.loader.external(self.place(node), &base, href, namespace)
    }

    fn definitions(
        &mut self,
        nodes: &[Node<'_>],
        in_include: bool,
    ) -> Result<Vec<Definition>, Flaw> {
        let mut definitions = Vec::new();
        for &node in nodes {
            let (children, place) = (self.children(node)?, self.place(node));
            self.loader.enter(place)?;
            match node.name() {
                "start" if children.len() > 1 => {
                    return self.flaw(node, "can hold only one pattern");
                }
                "start" | "define" => definitions.push(self.definition(node, &children)?),
                "div" => definitions.extend(self.definitions(&children, in_include)?),
                "include" if !in_include => {
                    definitions.extend(include(
                        place,
                        self.external(node)?,
                        self.definitions(&children, true)?,
                    )?);
                }
                _ => return self.flaw(node, "cannot stand among definitions"),
            }
            self.loader.leave(())?;
        }
        Ok(definitions)
    }

    fn definition(&mut self, node: Node<'_>, children: &[Node<'_>]) -> Result<Definition, Flaw> {
        let name = if node.name() == "start" { START } else { self.required(node, "name")? };
        let combine = match trimmed(node, "combine") {
            None => None,
            Some("choice") => Some(Operator::Choice),
            Some("interleave") => Some(Operator::Interleave),
            Some(_) => return self.flaw(node, "can combine only by \"choice\" or \"interleave\""),
        };
        let mut body =
            Shape::Compound(Operator::Group, self.patterns(node, children)?).at(self.place(node));
        body.document(documentation(node.elements().next()));
        Ok(Definition { name: name.into(), combine, body })
    }
}
