//! Books, pages, collections and names as RDF, in the terms of schema.org.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term, Triple};
use serde_json::{Map, Value as Json, json};
use tei::{Entry, NameKind};

use crate::{Edition, Error, Format, Result, address};

const SCHEMA: &str = "http://schema.org/";

#[derive(Clone, Debug)]
enum Value {
    Iri(String),
    Text(String),
    Integer(usize),
    Degrees(f64),
}

#[derive(Debug)]
struct Resource {
    iri: String,
    class: &'static str,
    facts: Vec<(&'static str, Value)>,
}

#[derive(Debug)]
pub struct Graph {
    origin: String,
    resources: Vec<Resource>,
}

impl Resource {
    fn say(
        &mut self,
        property: &'static str,
        values: impl IntoIterator<Item = Value>,
    ) -> &mut Self {
        self.facts.extend(values.into_iter().map(|value| (property, value)));
        self
    }

    fn texts(
        &mut self,
        property: &'static str,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> &mut Self {
        self.say(
            property,
            values
                .into_iter()
                .map(|text| text.to_string())
                .filter(|text| !text.is_empty())
                .map(Value::Text),
        )
    }

    /// What is no IRI is given as an identifier.
    fn same_as<'u>(&mut self, uris: impl IntoIterator<Item = &'u String>) -> &mut Self {
        let (iris, others): (Vec<_>, Vec<_>) =
            uris.into_iter().partition(|uri| NamedNode::new(*uri).is_ok());
        self.say("sameAs", iris.into_iter().cloned().map(Value::Iri)).texts("identifier", others)
    }
}

impl Graph {
    pub fn new(origin: &str) -> Self {
        Self { origin: origin.into(), resources: Vec::new() }
    }

    fn iri(&self, path: String) -> Value {
        Value::Iri(self.origin.clone() + &path)
    }

    fn add(&mut self, path: String, class: &'static str) -> &mut Resource {
        self.resources.push(Resource {
            iri: self.origin.clone() + &path,
            class,
            facts: Vec::new(),
        });
        let last = self.resources.len() - 1;
        &mut self.resources[last]
    }

    /// The book, its pages and its names.
    pub(crate) fn of_book(edition: &Edition<'_>) -> Self {
        let mut graph = Self::new(&edition.holding.origin);
        graph.add_record(&edition.holding.id, &edition.record(), &edition.holding.collections);
        graph.add_pages(edition, 1..edition.pages.count() + 1);
        graph
    }

    pub fn add_record(
        &mut self,
        id: &str,
        record: &catalog::Record,
        collections: &[(String, String)],
    ) {
        let path = address::book(id);
        let agents = || {
            record
                .contributors
                .iter()
                .zip(1..)
                .map(|(agent, serial)| (agent, format!("{path}#agent-{serial}")))
        };
        let roles: Vec<_> = agents()
            .map(|(agent, path)| {
                (if agent.has_role("author") { "author" } else { "contributor" }, self.iri(path))
            })
            .collect();
        let holders: Vec<_> =
            collections.iter().map(|(id, _)| self.iri(address::collection(id))).collect();
        let class = match record.kind {
            catalog::Kind::Book => "Book",
            catalog::Kind::Article | catalog::Kind::Paper => "ScholarlyArticle",
            catalog::Kind::Chapter => "Chapter",
            catalog::Kind::Thesis => "Thesis",
            _ => "CreativeWork",
        };
        let book = self.add(path.clone(), class);
        book.texts("name", record.full_title())
            .texts("alternateName", &record.other_titles)
            .facts
            .extend(roles);
        book.texts("datePublished", record.iso_date())
            .texts("publisher", &record.publishers)
            .texts("inLanguage", &record.languages);
        book.texts("keywords", record.subjects.iter().map(|subject| &subject.heading))
            .texts("abstract", &record.summary);
        book.texts("identifier", record.identifiers.iter().map(catalog::Identifier::labelled));
        book.texts("copyrightNotice", &record.rights).say("isPartOf", holders);
        for (agent, path) in agents() {
            let class =
                if agent.agent == catalog::Agent::Person { "Person" } else { "Organization" };
            self.add(path, class).texts("name", [&agent.name]).same_as(&agent.uri);
        }
    }

    /// `pages` and the names on them.
    pub fn add_pages(&mut self, edition: &Edition<'_>, pages: std::ops::Range<usize>) {
        let (id, mut mentioned) = (&edition.holding.id, vec![Vec::new(); pages.len()]);
        for name in &edition.index.names {
            let mut slots: Vec<_> = name
                .mentions
                .iter()
                .filter(|mention| pages.contains(&mention.page))
                .map(|mention| mention.page - pages.start)
                .collect();
            slots.sort_unstable();
            slots.dedup();
            let name_id = edition.name_id(name);
            slots.iter().for_each(|&slot| mentioned[slot].push(self.iri(address::name(&name_id))));
            if !slots.is_empty() {
                let words = if name.entry.kind == NameKind::Date {
                    &name.heading
                } else {
                    &name.entry.name
                };
                self.add_name(
                    &Entry { id: name_id, name: words.clone(), ..name.entry.clone() },
                    &[],
                );
            }
        }
        for (page, names) in pages.zip(mentioned) {
            let book = self.iri(address::book(id));
            let image = edition.image_size(page).map(|_| self.iri(address::full_picture(id, page)));
            let resource = self.add(address::page(id, page), "WebPage");
            resource
                .texts("name", [format!("Page {}", edition.pages.label(page))])
                .say("position", [Value::Integer(page)]);
            resource.say("isPartOf", [book]).say("image", image).say("mentions", names);
        }
    }

    /// `books` are the ids of those that mention it.
    pub fn add_name(&mut self, entry: &Entry, books: &[&str]) {
        let path = address::name(&entry.id);
        let name = self.iri(path.clone());
        books.iter().for_each(|book| {
            _ = self.add(address::book(book), "CreativeWork").say("mentions", [name.clone()])
        });
        let resource =
            self.add(path, ["Person", "Place", "Organization", "DefinedTerm"][entry.kind as usize]);
        resource
            .texts("name", [&entry.name])
            .texts("alternateName", &entry.variants)
            .texts("description", &entry.note);
        resource.same_as(entry.uri.iter().chain(&entry.also));
        resource.say("latitude", entry.location.map(|point| Value::Degrees(point.latitude)));
        resource.say("longitude", entry.location.map(|point| Value::Degrees(point.longitude)));
    }

    /// `parts` are the paths and titles of the books and collections in it.
    pub fn add_collection(
        &mut self,
        path: String,
        [title, description]: [&str; 2],
        parts: &[(String, String)],
    ) {
        let members: Vec<_> = parts.iter().map(|(path, _)| self.iri(path.clone())).collect();
        self.add(path, "Collection")
            .texts("name", [title])
            .texts("description", [description])
            .say("hasPart", members);
        for (path, title) in parts {
            self.add(
                path.clone(),
                if path.starts_with("/books/") { "CreativeWork" } else { "Collection" },
            )
            .texts("name", [title]);
        }
    }

    /// As Turtle, or else as JSON-LD.
    pub fn write(&self, format: Format) -> Result<String> {
        if format == Format::Turtle { self.turtle() } else { Ok(format!("{:#}\n", self.json_ld())) }
    }

    fn turtle(&self) -> Result<String> {
        let node = |iri: &str| {
            NamedNode::new(iri)
                .map_err(|cause| Error(format!("\"{iri}\" is not an address: {cause}")))
        };
        let term = |name: &str| NamedNode::new_unchecked([SCHEMA, name].concat());
        let mut out = oxttl::TurtleSerializer::new()
            .with_prefix("schema", SCHEMA)
            .map_err(Error::of)?
            .for_writer(Vec::new());
        for Resource { iri, class, facts } in &self.resources {
            let subject = node(iri)?;
            out.serialize_triple(&Triple::new(subject.clone(), rdf::TYPE, term(class)))
                .map_err(Error::of)?;
            for (property, value) in facts {
                let object: Term = match value {
                    Value::Iri(iri) => node(iri)?.into(),
                    Value::Text(text) => Literal::new_simple_literal(text).into(),
                    Value::Integer(number) => {
                        Literal::new_typed_literal(number.to_string(), xsd::INTEGER).into()
                    }
                    Value::Degrees(degrees) => {
                        Literal::new_typed_literal(format!("{degrees:.5}"), xsd::DECIMAL).into()
                    }
                };
                out.serialize_triple(&Triple::new(subject.clone(), term(property), object))
                    .map_err(Error::of)?;
            }
        }
        String::from_utf8(out.finish().map_err(Error::of)?).map_err(Error::of)
    }

    /// Its context is written out, so that reading it needs no network.
    fn json_ld(&self) -> Json {
        let describe = |resource: &Resource| {
            let mut object = Map::from_iter([
                ("@id".into(), json!(resource.iri)),
                ("@type".into(), json!(resource.class)),
            ]);
            for (property, value) in &resource.facts {
                let value = match value {
                    Value::Iri(iri) => json!({ "@id": iri }),
                    Value::Text(text) => json!(text),
                    Value::Integer(number) => json!(number),
                    Value::Degrees(degrees) => {
                        json!({ "@value": format!("{degrees:.5}"), "@type": xsd::DECIMAL.as_str() })
                    }
                };
                match object.get_mut(*property) {
                    Some(Json::Array(values)) => values.push(value),
                    Some(first) => *first = json!([first.take(), value]),
                    None => _ = object.insert(property.to_string(), value),
                }
            }
            object
        };
        json!({ "@context": { "@vocab": SCHEMA }, "@graph": self.resources.iter().map(describe).collect::<Vec<_>>() })
    }
}
