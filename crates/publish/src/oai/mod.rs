//! OAI-PMH 2.0.

mod request;

use catalog::{Record, dublin_core, mods};
use request::{Refusal, Request, Selection};
use xml::Writer;

use crate::{Moment, address};

const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd";
/// Items to an answer.
const STRETCH: usize = 50;

/// Prefix, schema, namespace and writer.
type Metadata = (&'static str, &'static str, &'static str, fn(&mut Writer, &Record, Option<&str>));

const FORMATS: [Metadata; 3] = [
    ("oai_dc", dublin_core::OAI_DC_SCHEMA, dublin_core::OAI_DC, dublin_core::write),
    ("mods", mods::SCHEMA, mods::NAMESPACE, mods::write),
    ("oai_etdms", dublin_core::ETDMS_SCHEMA, dublin_core::ETDMS, dublin_core::write_thesis),
];

/// A book that harvesters may have, or once could.
#[derive(Clone, Debug)]
pub struct Item {
    pub id: String,
    pub stamp: Moment,
    pub sets: Vec<String>,
    pub deleted: bool,
}

#[derive(Debug)]
pub struct Repository {
    pub origin: String,
    pub name: String,
    pub email: String,
    pub now: Moment,
    /// Specs and names.
    pub sets: Vec<(String, String)>,
    /// In the order of their ids.
    pub items: Vec<Item>,
}

/// The spec of the collection whose id ends `lineage`, after those above it.
pub fn set_spec<'i>(lineage: impl Iterator<Item = &'i str>) -> String {
    lineage.map(|id| address::escape(id).replace('%', "~")).collect::<Vec<_>>().join(":")
}

/// What is to be written, once the request is known to be good.
enum Answer<'r> {
    Identity,
    Formats,
    Sets,
    /// With what is needed for a resumption token: the selection, and how many items are left after these.
    Items(Vec<&'r Item>, Metadata, Option<(Selection, usize)>),
}

impl Repository {
    fn host(&self) -> &str {
        let host = self.origin.split('/').nth(2).unwrap_or_default();
        host.rsplit_once(':').map_or(host, |(host, _)| host).trim_matches(['[', ']'])
    }

    fn identifier(&self, item: &Item) -> String {
        format!("oai:{}:{}", self.host(), address::escape(&item.id))
    }

    fn item(&self, identifier: &str) -> Result<&Item, Refusal> {
        let found = self.items.iter().find(|item| self.identifier(item) == identifier);
        found.ok_or(Refusal("idDoesNotExist", "there is no such item".into()))
    }

    fn decide(&self, request: &Request<'_>) -> Result<Answer<'_>, Refusal> {
        let selection = request.selection()?;
        let known = FORMATS.into_iter().find(|format| format.0 == selection.prefix);
        let format = known.ok_or(Refusal(
            "cannotDisseminateFormat",
            "the formats are oai_dc, mods and oai_etdms".into(),
        ));
        let no_sets = || Refusal("noSetHierarchy", "there are no collections".into());
        let item = request.get("identifier").map(|identifier| self.item(identifier)).transpose()?;
        match request.verb {
            "Identify" => return Ok(Answer::Identity),
            "ListMetadataFormats" => return Ok(Answer::Formats),
            "ListSets" if request.get("resumptionToken").is_some() => {
                return Err(Refusal::of_token());
            }
            "ListSets" => {
                return if self.sets.is_empty() { Err(no_sets()) } else { Ok(Answer::Sets) };
            }
            "GetRecord" => return Ok(Answer::Items(item.into_iter().collect(), format?, None)),
            _ if request.get("set").is_some() && self.sets.is_empty() => return Err(no_sets()),
            _ => {}
        }
        let (format, set) = (format?, &selection.set);
        let is_within = |spec: &String| {
            spec.strip_prefix(set).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
        };
        let is_wanted = |item: &&Item| {
            item.id > selection.after
                && selection.covers(item.stamp)
                && (set.is_empty() || item.sets.iter().any(is_within))
        };
        let mut items: Vec<_> = self.items.iter().filter(is_wanted).collect();
        if items.is_empty() {
            return Err(Refusal("noRecordsMatch", "no item matches".into()));
        }
        let left = items.drain(STRETCH.min(items.len())..).count();
        Ok(Answer::Items(
            items,
            format,
            (left > 0 || selection.cursor > 0).then_some((selection, left)),
        ))
    }

    /// `record` gives the record of a book by its id.
    pub fn answer<E>(
        &self,
        arguments: &[(String, String)],
        record: impl Fn(&str) -> Result<Record, E>,
    ) -> Result<String, E> {
        let (mut out, request) = (Writer::document(), Request::read(arguments));
        dublin_core::declare(out.start("OAI-PMH").attribute("xmlns", NAMESPACE), NAMESPACE, SCHEMA);
        out.line().element("responseDate", &self.now.to_string()).line().start("request");
        if let Ok(request) = &request {
            out.attribute("verb", request.verb);
            // The schema wants an identifier to be a URI.
            let is_valid = |&(name, value): &(&str, &str)| {
                name != "identifier" || oxrdf::NamedNodeRef::new(value).is_ok()
            };
            request
                .arguments()
                .filter(is_valid)
                .for_each(|(name, value)| _ = out.attribute(name, value));
        }
        out.text(&format!("{}/oai", self.origin)).end();
        match request.and_then(|request| Ok((request.verb, self.decide(&request)?))) {
            Err(Refusal(code, cause)) => {
                _ = out.line().start("error").attribute("code", code).text(&cause).end()
            }
            Ok((verb, answer)) => {
                self.write(out.line().start(verb), (answer, verb != "ListIdentifiers"), record)?;
                out.end_line();
            }
        }
        out.end_line().raw("\n");
        Ok(out.finish())
    }

    fn write<E>(
        &self,
        out: &mut Writer,
        (answer, with_records): (Answer<'_>, bool),
        record: impl Fn(&str) -> Result<Record, E>,
    ) -> Result<(), E> {
        match answer {
            Answer::Identity => self.identify(out),
            Answer::Formats => {
                for (prefix, schema, namespace, _) in FORMATS {
                    out.line()
                        .start("metadataFormat")
                        .element("metadataPrefix", prefix)
                        .element("schema", schema);
                    out.element("metadataNamespace", namespace).end();
                }
            }
            Answer::Sets => {
                for (spec, name) in &self.sets {
                    out.line().start("set").element("setSpec", spec).element("setName", name).end();
                }
            }
            Answer::Items(items, (.., write), resumption) => {
                for item in &items {
                    if !with_records {
                        self.header(out, item);
                        continue;
                    }
                    self.header(out.line().start("record"), item);
                    if !item.deleted {
                        let home = self.origin.clone() + &address::book(&item.id);
                        write(out.line().start("metadata"), &record(&item.id)?, Some(&home));
                        out.end();
                    }
                    out.end_line();
                }
                if let Some(((selection, left), last)) = resumption.zip(items.last()) {
                    let next = Selection {
                        cursor: selection.cursor + items.len(),
                        after: last.id.clone(),
                        ..selection
                    };
                    out.line()
                        .start("resumptionToken")
                        .attribute("completeListSize", next.cursor + left);
                    out.attribute("cursor", selection.cursor)
                        .text(&if left > 0 { next.token() } else { String::new() })
                        .end();
                }
            }
        }
        Ok(())
    }

    fn identify(&self, out: &mut Writer) {
        let earliest = self.items.iter().map(|item| item.stamp).min().unwrap_or_default();
        // The schema wants a dot in the host.
        let fallback = format!(
            "postmaster@{}{}",
            self.host(),
            if self.host().contains('.') { "" } else { ".invalid" }
        );
        let facts = [
            ("repositoryName", &*self.name),
            ("baseURL", &format!("{}/oai", self.origin)),
            ("protocolVersion", "2.0"),
            ("adminEmail", if self.email.is_empty() { &fallback } else { &self.email }),
            ("earliestDatestamp", &earliest.to_string()),
            ("deletedRecord", "persistent"),
            ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ];
        facts.into_iter().for_each(|(name, value)| _ = out.line().element(name, value));
    }

    fn header(&self, out: &mut Writer, item: &Item) {
        out.line().start("header").optional("status", item.deleted.then_some("deleted"));
        out.element("identifier", &self.identifier(item))
            .element("datestamp", &item.stamp.to_string());
        item.sets.iter().for_each(|spec| _ = out.element("setSpec", spec));
        out.end();
    }
}
