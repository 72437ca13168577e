//! Distributed Text Services 1.0. A book is cited by page, and in a second tree by division.

mod passage;
mod tree;

pub use tree::{Query, Refusal};

use serde_json::{Value, json};
use tei::Summary;

use crate::address;

/// The name of the second tree.
const DIVISIONS: &str = "divisions";
/// Members to an answer.
const STRETCH: usize = 100;

/// The API of the site at an origin.
#[derive(Clone, Copy, Debug)]
pub struct Service<'s>(pub &'s str);

fn in_context(mut object: Value) -> Value {
    (object["@context"], object["dtsVersion"]) =
        ("https://dtsapi.org/context/v1.0.json".into(), "1.0".into());
    object
}

impl Service<'_> {
    /// The address of `endpoint` for what is at `path`.
    pub fn address(self, endpoint: &str, path: &str) -> String {
        let name = if endpoint == "collection" { "id" } else { "resource" };
        address::with(
            &format!("{}/api/dts/{endpoint}", self.0),
            &[(name, &[self.0, path].concat())],
        )
    }

    /// The id in an identifier of ours whose path begins with `start`. A bare id is taken too.
    pub fn id_in(self, identifier: &str, start: &str) -> String {
        match identifier.strip_prefix(self.0).and_then(|path| path.strip_prefix(start)) {
            Some(id) => percent_encoding::percent_decode_str(id).decode_utf8_lossy().into(),
            None => identifier.into(),
        }
    }

    pub fn entry_point(self) -> Value {
        let api = format!("{}/api/dts", self.0);
        in_context(json!({
            "@id": api,
            "@type": "EntryPoint",
            "collection": format!("{api}/collection{{?id,page,nav}}"),
            "navigation": format!("{api}/navigation{{?resource,ref,start,end,down,tree,page}}"),
            "document": format!("{api}/document{{?resource,ref,start,end,tree,mediaType}}"),
        }))
    }

    /// `relatives` are the numbers of its parents and of its children.
    pub fn collection(
        self,
        path: &str,
        [title, description]: [&str; 2],
        relatives: [usize; 2],
    ) -> Value {
        let mut object = json!({
            "@id": format!("{}{path}", self.0),
            "@type": "Collection",
            "title": title,
            "totalParents": relatives[0],
            "totalChildren": relatives[1],
            "collection": self.address("collection", path) + "{&page,nav}",
        });
        if !description.is_empty() {
            object["description"] = description.into();
        }
        object
    }

    pub fn resource(self, id: &str, summary: &Summary, parents: usize) -> Value {
        let path = address::book(id);
        let mut object = self.collection(
            &path,
            [&summary.title, summary.subtitle.as_deref().unwrap_or_default()],
            [parents, 0],
        );
        let level = |inner: Option<Value>| {
            let mut level = json!({ "@type": "CiteStructure", "citeType": "division" });
            inner.into_iter().for_each(|inner| level["citeStructure"] = json!([inner]));
            Some(level)
        };
        let divisions = (0..tree::DEEPEST).fold(None, |inner, _| level(inner));
        let terms = [
            ("creator", summary.authors.clone()),
            ("subject", summary.subjects.clone()),
            ("language", summary.language.iter().cloned().collect()),
            ("date", summary.year.iter().map(i32::to_string).collect()),
            ("rights", summary.rights.iter().cloned().collect()),
        ];
        object["@type"] = "Resource".into();
        object["dublinCore"] = Value::Object(
            terms
                .into_iter()
                .filter(|term| !term.1.is_empty())
                .map(|(name, values)| (name.into(), values.into()))
                .collect(),
        );
        object["navigation"] =
            (self.address("navigation", &path) + "{&ref,start,end,down,tree,page}").into();
        object["document"] =
            (self.address("document", &path) + "{&ref,start,end,tree,mediaType}").into();
        object["download"] =
            format!("{}{}", self.0, address::download(id, crate::Format::Tei)).into();
        object["mediaTypes"] = json!(["application/tei+xml", "text/plain"]);
        object["citationTrees"] = json!([
            { "@type": "CitationTree", "citeStructure": [{ "@type": "CiteStructure", "citeType": "page" }] },
            { "@type": "CitationTree", "identifier": DIVISIONS, "citeStructure": [divisions] },
        ]);
        object
    }

    /// `object` with a stretch of its `members`, if there is such a stretch. `asked` is the address
    /// of the request, without its page.
    pub fn with_members(
        self,
        mut object: Value,
        members: Vec<Value>,
        (asked, stretch): (&str, usize),
    ) -> Option<Value> {
        let last = members.len().div_ceil(STRETCH).max(1);
        let page = |number: usize| {
            format!("{asked}{}page={number}", if asked.contains('?') { '&' } else { '?' })
        };
        (1..=last).contains(&stretch).then_some(())?;
        if last > 1 {
            let mut view = json!({ "@id": page(stretch), "@type": "Pagination", "first": page(1), "last": page(last) });
            for (name, number) in [("previous", stretch - 1), ("next", stretch + 1)] {
                if (1..=last).contains(&number) {
                    view[name] = page(number).into();
                }
            }
            object["view"] = view;
        }
        object["member"] =
            members.into_iter().skip((stretch - 1) * STRETCH).take(STRETCH).collect();
        Some(in_context(object))
    }
}
