//! A template's fields, read from a TEI header and written into it. The rest of the header stays as
//! it is, whoever made it.

mod wording;

use tei::{Splices, describes_agent, name_of};
use xml::{Document, Node, Writer, is_space};

use crate::{Field, Template, Values};

/// Where TEI fixes the order of a header's elements, it is this.
#[rustfmt::skip]
const ORDER: [&str; 22] = [
    "fileDesc", "encodingDesc", "profileDesc", "xenoData", "revisionDesc", "titleStmt", "editionStmt",
    "title", "author", "editor", "respStmt", "pubPlace", "publisher", "date", "extent", "publicationStmt",
    "seriesStmt", "notesStmt", "sourceDesc", "abstract", "langUsage", "textClass",
];

#[derive(Clone, Copy)]
struct Step<'p> {
    name: &'p str,
    attribute: Option<(&'p str, &'p str)>,
}

pub(crate) struct Path<'p> {
    steps: Vec<Step<'p>>,
    /// The attribute that holds the value, if the text does not.
    attribute: Option<&'p str>,
}

impl Step<'_> {
    fn fits(self, node: Node<'_>) -> bool {
        // A title of no type is the main one.
        let has = |(name, value)| {
            node.attribute(name).map_or(value == "main", |own| {
                own == value || (value, own) == ("sub", "subordinate")
            })
        };
        let is_licence = self.name == "p" && name_of(node) == "licence";
        (name_of(node) == self.name || is_licence)
            && self.attribute.is_none_or(has)
            && !describes_agent(node)
    }

    fn start<'w>(self, out: &'w mut Writer, prefix: &str) -> &'w mut Writer {
        let (name, value) = self.attribute.unzip();
        out.start([prefix, self.name].concat()).optional(name.unwrap_or_default(), value)
    }
}

impl<'p> Path<'p> {
    pub fn parse(text: &'p str) -> Option<Self> {
        let is_name = |name: &str| {
            name.starts_with(char::is_alphabetic) && name.chars().all(xml::is_name_char)
        };
        let (steps, attribute) =
            text.split_once("/@").map_or((text, None), |(steps, name)| (steps, Some(name)));
        let step = |text: &'p str| {
            let (name, test) =
                text.split_once('[').map_or((text, None), |(name, test)| (name, Some(test)));
            let attribute = match test {
                Some(test) => Some(test.strip_suffix(']')?.split_once('=')?),
                None => None,
            };
            let attribute = attribute.map(|(name, value)| {
                (name.trim_start_matches('@'), value.trim_matches(['"', '\'']))
            });
            (is_name(name) && attribute.is_none_or(|own| is_name(own.0)))
                .then_some(Step { name, attribute })
        };
        Some(Self { steps: steps.split('/').map(step).collect::<Option<_>>()?, attribute })
            .filter(|_| attribute.is_none_or(is_name))
    }

    /// The elements that the first `depth` steps lead to.
    fn reach<'d>(&self, header: Node<'d>, depth: usize) -> Vec<Node<'d>> {
        let next = |nodes: Vec<Node<'d>>, &step: &Step<'_>| {
            // A source that is described in prose holds its `bibl` in a paragraph.
            let within =
                |node: Node<'d>| node.elements().chain(node.all("p").flat_map(Node::elements));
            nodes.into_iter().flat_map(within).filter(|&node| step.fits(node)).collect()
        };
        self.steps[..depth].iter().fold(vec![header], next)
    }

    /// Other headers describe their source in `biblFull`, `biblStruct` or `msDesc`.
    fn find<'d>(&self, header: Node<'d>) -> Vec<Node<'d>> {
        let (exact, last) =
            (self.reach(header, self.steps.len()), self.steps[self.steps.len() - 1]);
        if exact.is_empty() && last.attribute == Some(("type", "main")) {
            let others = self
                .reach(header, self.steps.len() - 1)
                .into_iter()
                .flat_map(|parent| parent.all(last.name));
            return others
                .filter(|own| own.attribute("type").is_none_or(|own| !own.starts_with("sub")))
                .take(1)
                .collect();
        }
        if !exact.is_empty()
            || self.steps.get(2).is_none_or(|step| step.name != "bibl")
            || last.name == "title"
        {
            return exact;
        }
        let sources = self
            .reach(header, 2)
            .into_iter()
            .flat_map(Node::elements)
            .filter(|node| node.name() != "bibl");
        sources.flat_map(Node::descendants).filter(|&node| last.fits(node)).collect()
    }

    fn value(&self, node: Node<'_>) -> String {
        self.attribute.map_or_else(
            || wording::of(node),
            |name| node.attribute(name).unwrap_or_default().into(),
        )
    }

    fn values(&self, header: Node<'_>) -> Vec<String> {
        self.find(header)
            .into_iter()
            .map(|node| self.value(node))
            .filter(|value| !value.is_empty())
            .collect()
    }

    /// The element for `value`. If that is a correction of `old`, it keeps the markup of that.
    fn element(&self, prefix: &str, value: &str, old: Option<Node<'_>>) -> Result<String, String> {
        let (mut out, last) = (Writer::new(), self.steps[self.steps.len() - 1]);
        let year =
            value.split(|c: char| !c.is_ascii_digit()).find(|run| run.len() == 4 && *run != "0000");
        match (
            self.attribute,
            old.filter(|&old| last.name != "date" && wording::is_akin(&wording::of(old), value)),
        ) {
            (None, Some(old)) => return wording::correct(old, value),
            (None, None) => last
                .start(&mut out, prefix)
                .optional("when", year.filter(|_| last.name == "date"))
                .text(value),
            (Some(name), _) => last.start(&mut out, prefix).attribute(name, value).text(
                tei::language_name(value).filter(|_| last.name == "language").unwrap_or_default(),
            ),
        };
        Ok(out.finish())
    }

    /// Adds `markup` for the last step, in whatever elements must be made to hold it.
    fn create(&self, splices: &mut Splices, header: Node<'_>, markup: &str) {
        let reached = (0..self.steps.len())
            .rev()
            .find_map(|depth| Some((depth, *self.reach(header, depth).first()?)));
        let (depth, parent) = reached.unwrap_or((0, header));
        let (mut out, name, prefix) = (Writer::new(), self.steps[depth].name, header.prefix());
        let is_prose = name != "p" && parent.all("p").next().is_some();
        let mut replaces = false;
        if is_prose && name_of(parent) == "publicationStmt" {
            // Prose cannot stand beside the statement's parts, so it becomes one of them.
            let said = parent
                .all("p")
                .filter(|own| !["", "Unpublished."].contains(&&*own.collapsed_text()));
            let said: Vec<_> = said.map(Node::collapsed_text).collect();
            out.element([prefix, "publisher"].concat(), &said.join(" "));
            replaces = true;
        } else if is_prose {
            out.start([prefix, "p"].concat());
        }
        self.steps[depth..self.steps.len() - 1]
            .iter()
            .for_each(|step| _ = step.start(&mut out, prefix));
        out.raw(markup);
        let rank = |name: &str| ORDER.iter().position(|own| *own == name);
        let later =
            parent.elements().find(|&own| rank(name).is_some() && rank(name_of(own)) > rank(name));
        let last = parent.elements().last().map_or(parent.inner().end, |last| last.span().end);
        match later {
            _ if !parent.has_end_tag() => {
                splices.replace(parent.span(), wording::filled(parent, &out.finish()));
            }
            _ if replaces => splices.replace(parent.inner(), out.finish()),
            Some(later) if name_of(parent) != "publicationStmt" => {
                splices.insert(later.span().start, out.finish())
            }
            _ => splices.insert(last, out.finish()),
        }
    }

    fn write(
        &self,
        splices: &mut Splices,
        header: Node<'_>,
        values: &[String],
    ) -> Result<(), String> {
        let (places, mut gone) = (self.find(header), self.find(header));
        let mut take = |fits: &dyn Fn(&str) -> bool| {
            gone.iter().position(|&node| fits(&self.value(node))).map(|at| gone.remove(at))
        };
        // Each value has the element that says it, or else one that it corrects, or else any that is spare.
        let mut own: Vec<_> = values.iter().map(|value| take(&|old| old == value)).collect();
        for is_strict in [true, false] {
            for (value, own) in values.iter().zip(&mut own).filter(|(_, own)| own.is_none()) {
                *own = take(&|old| !is_strict || wording::is_akin(old, value));
            }
        }
        let element = |(value, own): (&String, &Option<Node<'_>>)| match own {
            Some(node) if self.value(*node) == *value => Ok(node.source().to_owned()),
            _ => self.element(header.prefix(), value, *own),
        };
        let elements = values.iter().zip(&own).map(element).collect::<Result<Vec<_>, _>>()?;
        let Some(last) = places.last() else {
            self.create(splices, header, &elements.concat());
            return Ok(());
        };
        // The order is the form's only among siblings. Values in two citations stay in their own.
        if places.iter().all(|node| node.parent() == last.parent()) {
            own.sort_by_key(|node| node.map_or(usize::MAX, |node| node.span().start));
        }
        for (own, markup) in own.iter().zip(elements) {
            splices.replace(own.map_or(last.span().end..last.span().end, Node::span), markup);
        }
        while let Some(node) =
            gone.iter().find_map(|node| node.parent().filter(|parent| is_emptied(*parent, &gone)))
        {
            gone.push(node);
        }
        for node in gone {
            let start =
                node.document().source()[..node.span().start].trim_end_matches(is_space).len();
            splices.remove(start..node.span().end);
        }
        Ok(())
    }
}

/// Whether `parent` holds nothing but what is `gone`, and may go too.
fn is_emptied(parent: Node<'_>, gone: &[Node<'_>]) -> bool {
    let is_needed = ["teiHeader", "fileDesc", "titleStmt", "publicationStmt", "sourceDesc", "bibl"]
        .contains(&name_of(parent));
    !is_needed
        && !gone.contains(&parent)
        && parent.children().all(|own| own.is_blank() || gone.contains(&own))
}

impl Field {
    /// `source` with `values` in this field.
    fn write(&self, source: &str, values: &[String]) -> Result<String, String> {
        let document = Document::parse(source).map_err(|cause| cause.to_string())?;
        let header = document
            .root()
            .find("teiHeader")
            .ok_or("the book has no TEI header to hold a record")?;
        let (path, mut splices) =
            (Path::parse(&self.path).ok_or("the template has a faulty path")?, Splices::default());
        let old = path.values(header);
        if old != values {
            let follows = |copy: &Path<'_>| {
                copy.values(header) == old && !copy.reach(header, copy.steps.len() - 1).is_empty()
            };
            for path in
                [path].into_iter().chain(self.copy.as_deref().and_then(Path::parse).filter(follows))
            {
                path.write(&mut splices, header, values)
                    .map_err(|cause| format!("{}: {cause}", self.label))?;
            }
        }
        Ok(splices.apply(source))
    }
}

impl Template {
    pub fn read(&self, document: &Document<'_>) -> Values {
        let header = document.root().find("teiHeader");
        let values = |field: &Field| {
            header.zip(Path::parse(&field.path)).map(|(header, path)| path.values(header))
        };
        self.fields
            .iter()
            .map(|field| (field.key.clone(), values(field).unwrap_or_default()))
            .collect()
    }

    /// The book `source` with `values` in its header, whose other fields stay.
    pub fn write(&self, source: &str, values: &Values) -> Result<String, String> {
        let mut given =
            self.fields.iter().filter_map(|field| Some((field, values.get(&field.key)?)));
        given.try_fold(source.to_owned(), |source, (field, values)| field.write(&source, values))
    }

    /// As [`Self::write`], for values from someone who has not seen the header. If that has several
    /// where the field takes one, such as a title in two languages, only the first is replaced.
    pub fn overlay(&self, source: &str, values: &Values) -> Result<String, String> {
        let (old, mut values) = (
            self.read(&Document::parse(source).map_err(|cause| cause.to_string())?),
            values.clone(),
        );
        for field in self.fields.iter().filter(|field| !field.repeats) {
            values
                .entry(field.key.clone())
                .and_modify(|own| own.extend(old[&field.key].iter().skip(1).cloned()));
        }
        self.write(source, &values)
    }
}
