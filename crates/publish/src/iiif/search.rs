//! IIIF Content Search, in its versions 1 and 2.

use serde_json::{Value, json};
use tei::{Rect, Snippet};

use crate::address;

/// One match.
#[derive(Clone, Debug)]
pub struct Find {
    pub page: usize,
    pub snippet: Snippet,
    /// What it has on each line, and where.
    pub parts: Vec<(String, Option<Rect>)>,
    /// Whether it is in an annotation, and not in the text.
    pub is_comment: bool,
}

/// One stretch of the matches in a book.
#[derive(Debug)]
pub struct Finds<'f> {
    pub origin: &'f str,
    pub book: &'f str,
    pub query: &'f str,
    /// Which stretch it is, from 1, and how many there are.
    pub stretch: (usize, usize),
    /// The parameters that were given and not heeded.
    pub ignored: Vec<&'f str>,
    pub finds: Vec<Find>,
}

impl Finds<'_> {
    fn address(&self, version: &str, stretch: usize) -> String {
        let path = format!("{}/iiif/{}/search{version}", self.origin, address::escape(self.book));
        address::with(
            &path,
            &[
                ("q", self.query),
                ("page", &if stretch > 1 { stretch.to_string() } else { String::new() }),
            ],
        )
    }

    /// For each part of the find at `index`: an id, its text and its target.
    fn parts(&self, version: &str, index: usize) -> impl Iterator<Item = (String, &str, String)> {
        let (find, page) = (&self.finds[index], self.address(version, self.stretch.0));
        let canvas = [self.origin, &address::canvas(self.book, find.page)].concat();
        find.parts.iter().enumerate().map(move |(serial, (text, rect))| {
            (format!("{page}#f{index}-{serial}"), &**text, address::region(&canvas, *rect))
        })
    }

    /// The stretches before and after this one.
    fn neighbours(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let (at, count) = self.stretch;
        [("prev", at - 1), ("next", at.saturating_add(1))]
            .into_iter()
            .filter(move |(_, stretch)| (1..=count).contains(stretch))
    }

    pub fn version_2(&self) -> Value {
        let (id, mut items, mut contexts) =
            (self.address("", self.stretch.0), Vec::new(), Vec::new());
        for (index, find) in self.finds.iter().enumerate() {
            let mut targets = Vec::new();
            for (serial, (id, text, target)) in self.parts("", index).enumerate() {
                let motivation = if find.is_comment { "commenting" } else { "supplementing" };
                items.push(json!({ "id": id, "type": "Annotation", "motivation": motivation, "body": { "type": "TextualBody", "value": text, "format": "text/plain" }, "target": target }));
                let mut selector = json!({ "type": "TextQuoteSelector", "exact": text });
                if serial == 0 {
                    selector["prefix"] = find.snippet.before.as_str().into();
                }
                if serial + 1 == find.parts.len() {
                    selector["suffix"] = find.snippet.after.as_str().into();
                }
                targets.push(
                    json!({ "type": "SpecificResource", "source": id, "selector": [selector] }),
                );
            }
            let target = if targets.len() == 1 { targets.remove(0) } else { targets.into() };
            contexts.push(json!({ "id": format!("{id}#c{index}"), "type": "Annotation", "motivation": "contextualizing", "target": target }));
        }
        let mut page = json!({
            "@context": "http://iiif.io/api/search/2/context.json",
            "id": id,
            "type": "AnnotationPage",
            "items": items,
            "annotations": [{ "type": "AnnotationPage", "items": contexts }],
        });
        let link =
            |stretch: usize| json!({ "id": self.address("", stretch), "type": "AnnotationPage" });
        if self.stretch.1 > 1 {
            page["partOf"] = json!({ "id": self.address("", 1) + "#all", "type": "AnnotationCollection", "first": link(1), "last": link(self.stretch.1) });
        }
        self.neighbours().for_each(|(name, stretch)| page[name] = link(stretch));
        if !self.ignored.is_empty() {
            page["ignored"] = json!(self.ignored);
        }
        page
    }

    pub fn version_1(&self) -> Value {
        let (mut resources, mut hits) = (Vec::new(), Vec::new());
        for (index, Find { snippet, is_comment, .. }) in self.finds.iter().enumerate() {
            let motivation = if *is_comment { "oa:commenting" } else { "sc:painting" };
            resources.extend(self.parts("/1", index).map(|(id, text, target)| {
                json!({ "@id": id, "@type": "oa:Annotation", "motivation": motivation, "resource": { "@type": "cnt:ContentAsText", "chars": text }, "on": target })
            }));
            let ids: Vec<_> = self.parts("/1", index).map(|part| part.0).collect();
            hits.push(json!({ "@type": "search:Hit", "annotations": ids, "before": snippet.before, "match": snippet.text, "after": snippet.after }));
        }
        let mut within = json!({ "@type": "sc:Layer", "ignored": self.ignored });
        match self.stretch.1 {
            0 | 1 => within["total"] = hits.len().into(),
            last => {
                (within["first"], within["last"]) =
                    (self.address("/1", 1).into(), self.address("/1", last).into())
            }
        }
        let mut list = json!({
            "@context": ["http://iiif.io/api/presentation/2/context.json", "http://iiif.io/api/search/1/context.json"],
            "@id": self.address("/1", self.stretch.0),
            "@type": "sc:AnnotationList",
            "within": within,
            "resources": resources,
            "hits": hits,
        });
        self.neighbours()
            .for_each(|(name, stretch)| list[name] = self.address("/1", stretch).into());
        list
    }
}
