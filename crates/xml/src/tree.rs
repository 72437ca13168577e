//! A parsed document: a flat vector of nodes in document order that borrows its source.

use std::ops::Range;

use crate::{Position, XML_NAMESPACE, collapse, is_blank};

/// Bytes of the source or, past its end, of the document's store of derived text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slice {
    pub start: u32,
    pub end: u32,
}

impl From<Range<usize>> for Slice {
    fn from(range: Range<usize>) -> Self {
        // The size limits keep every offset within 32 bits.
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

impl Slice {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The parent of the root element.
    Document,
    Element,
    /// Text that stands in the source as itself, and may be cut anywhere.
    Text,
    /// Text written as a reference or a CDATA section, which markup cannot enter.
    Escaped,
    /// A reference to an entity whose text lies in another file.
    Unread,
    Comment,
    Instruction,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub qualified: Slice,
    /// The length of the prefix with its colon.
    pub prefix: u32,
    pub namespace: u32,
}

#[derive(Debug)]
pub(crate) struct NodeData {
    pub kind: Kind,
    pub expanded: bool,
    pub closed: bool,
    pub parent: u32,
    /// The index after the last descendant.
    pub after: u32,
    pub span: Slice,
    /// The source between an element's tags; the value of any other node.
    pub content: Slice,
    pub name: Name,
    pub attributes: Slice,
}

#[derive(Debug)]
pub(crate) struct AttributeData {
    pub name: Name,
    pub value: Slice,
    pub span: Slice,
    pub declares: bool,
}

/// A well-formed XML document, or as much of one as could be read.
#[derive(Debug)]
pub struct Document<'s> {
    pub(crate) source: &'s str,
    pub(crate) derived: String,
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) attributes: Vec<AttributeData>,
    pub(crate) namespaces: Vec<String>,
    pub(crate) unparsed_entities: Vec<String>,
}

/// Names a node of one document. Ids ascend in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl<'s> Document<'s> {
    pub fn source(&self) -> &'s str {
        self.source
    }

    /// Whether the DOCTYPE declares `name` as an entity that is not XML, such as a picture.
    pub fn has_unparsed_entity(&self, name: &str) -> bool {
        self.unparsed_entities.iter().any(|own| own == name)
    }

    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, index: id.0 }
    }

    /// The parent of the root element and of the comments and instructions around it.
    pub fn top(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    /// The root element. A partly read document that has none gives [`Self::top`].
    pub fn root(&self) -> Node<'_> {
        self.top().elements().next().unwrap_or(self.top())
    }

    #[inline]
    pub(crate) fn str(&self, slice: Slice) -> &str {
        let Range { start, end } = slice.range();
        match start.checked_sub(self.source.len()) {
            Some(start) => &self.derived[start..end - self.source.len()],
            None => &self.source[start..end],
        }
    }

    #[inline]
    pub(crate) fn local(&self, name: Name) -> &str {
        self.str(Slice { start: name.qualified.start + name.prefix, ..name.qualified })
    }
}

/// An attribute with its value normalised and its references replaced.
#[derive(Clone, Debug)]
pub struct Attribute<'d> {
    pub namespace: &'d str,
    pub name: &'d str,
    pub qualified_name: &'d str,
    pub value: &'d str,
    /// From the name to the closing quote; the whole start tag for a default from the DTD.
    pub span: Range<usize>,
}

/// A handle on one node.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    document: &'d Document<'d>,
    index: u32,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.document, other.document)
    }
}

impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} {} at {:?}", self.kind(), self.name(), self.span())
    }
}

impl<'d> Node<'d> {
    #[inline]
    fn data(self) -> &'d NodeData {
        &self.document.nodes[self.index as usize]
    }

    fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    pub fn document(self) -> &'d Document<'d> {
        self.document
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.data().kind
    }

    #[inline]
    pub fn is_element(self) -> bool {
        self.kind() == Kind::Element
    }

    pub fn is_text(self) -> bool {
        matches!(self.kind(), Kind::Text | Kind::Escaped)
    }

    /// Whether this is text made of white space alone.
    pub fn is_blank(self) -> bool {
        self.is_text() && is_blank(self.value())
    }

    /// Whether the node comes from an entity's text. Its span is then that of the reference.
    pub fn is_expanded(self) -> bool {
        self.data().expanded
    }

    /// False for an element of a partly read document whose end tag was never reached.
    pub fn is_closed(self) -> bool {
        self.data().closed
    }

    /// An element's name without its prefix, an instruction's target or an unread entity's name.
    #[inline]
    pub fn name(self) -> &'d str {
        self.document.local(self.data().name)
    }

    pub fn qualified_name(self) -> &'d str {
        self.document.str(self.data().name.qualified)
    }

    /// The prefix with its colon, or nothing.
    pub fn prefix(self) -> &'d str {
        &self.qualified_name()[..self.data().name.prefix as usize]
    }

    /// An element's namespace; empty if it has none.
    #[inline]
    pub fn namespace(self) -> &'d str {
        &self.document.namespaces[self.data().name.namespace as usize]
    }

    /// The text of a text node, comment or instruction; nothing for an element.
    #[inline]
    pub fn value(self) -> &'d str {
        if self.is_element() { "" } else { self.document.str(self.data().content) }
    }

    /// All text within the node.
    pub fn text(self) -> String {
        self.descendants().filter(|node| node.is_text()).map(Self::value).collect()
    }

    /// All text within the node, trimmed and with single spaces.
    pub fn collapsed_text(self) -> String {
        collapse(&self.text()).into_owned()
    }

    /// The node's bytes in the source, tags included.
    pub fn span(self) -> Range<usize> {
        self.data().span.range()
    }

    pub fn source(self) -> &'d str {
        &self.document.source[self.span()]
    }

    /// The bytes between an element's tags. For `<a/>` it is the empty range after the tag.
    pub fn inner(self) -> Range<usize> {
        if self.is_element() { self.data().content.range() } else { self.span() }
    }

    pub fn start_tag(self) -> Range<usize> {
        self.span().start..self.inner().start
    }

    /// The bytes of the element's end tag, which are none if it is empty.
    pub fn end_tag(self) -> Range<usize> {
        self.inner().end..self.span().end
    }

    /// Whether the element has an end tag of its own in the source, so that content can be added.
    pub fn has_end_tag(self) -> bool {
        self.inner().end < self.span().end
    }

    /// Where the node begins. This counts lines afresh, so keep it for errors.
    pub fn position(self) -> Position {
        Position::of(self.document.source, self.span().start)
    }

    #[inline]
    fn attribute_data(self) -> &'d [AttributeData] {
        &self.document.attributes[self.data().attributes.range()]
    }

    /// The attributes, without namespace declarations.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'d>> + Clone {
        let document = self.document;
        self.attribute_data().iter().filter(|data| !data.declares).map(move |data| Attribute {
            namespace: &document.namespaces[data.name.namespace as usize],
            name: document.local(data.name),
            qualified_name: document.str(data.name.qualified),
            value: document.str(data.value),
            span: data.span.range(),
        })
    }

    /// The value of the attribute written as `name`, such as `type` or `xml:id`.
    #[inline]
    pub fn attribute(self, name: &str) -> Option<&'d str> {
        let named = |data: &&AttributeData| self.document.str(data.name.qualified) == name;
        self.attribute_data().iter().find(named).map(|data| self.document.str(data.value))
    }

    /// The namespace bound here to `prefix`; the empty prefix gives the default namespace.
    pub fn resolve_prefix(self, prefix: &str) -> Option<&'d str> {
        let (name, unbound) = match prefix {
            "xml" => return Some(XML_NAMESPACE),
            "" => ("xmlns".to_owned(), Some("")),
            _ => (format!("xmlns:{prefix}"), None),
        };
        self.ancestors().find_map(|node| node.attribute(&name)).or(unbound)
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.data().parent))
    }

    /// This node, then its parent, and so on up to the document node.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// Whether `other` is this node or lies within it.
    pub fn contains(self, other: Self) -> bool {
        (self.index..self.data().after).contains(&other.index)
    }

    pub fn next_sibling(self) -> Option<Self> {
        let next = self.data().after;
        (next < self.parent()?.data().after).then(|| self.at(next))
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let end = self.data().after;
        let within = move |index: u32| (index < end).then(|| self.at(index));
        std::iter::successors(within(self.index + 1), move |child| within(child.data().after))
    }

    /// The child elements.
    #[inline]
    pub fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|node| node.is_element())
    }

    /// The child elements called `name`, in any namespace.
    pub fn all(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.elements().filter(move |node| node.name() == name)
    }

    /// The first element down a path of names such as `fileDesc/titleStmt`, in any namespace.
    pub fn find(self, path: &str) -> Option<Self> {
        match path.split_once('/') {
            Some((name, rest)) => self.all(name).find_map(|child| child.find(rest)),
            None => self.all(path).next(),
        }
    }

    /// This node and everything within it, in document order.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (self.index..self.data().after).map(move |index| self.at(index))
    }

    /// The elements called `name` at any depth, this one included, in any namespace.
    pub fn search(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.descendants().filter(move |node| node.is_element() && node.name() == name)
    }
}
