//! What may be typed next in the source.

use relaxng::{AttributeOffer, Cursor, Cuts, Name};
use serde::Serialize;
use xml::{Document, Limits, is_name_char, is_space};

use crate::Workshop;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Completion {
    pub label: String,
    pub documentation: String,
    /// What to insert, and how many of its characters come after the caret.
    pub insert: String,
    pub back: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Completions {
    /// Where the word that they replace begins.
    pub from: usize,
    pub options: Vec<Completion>,
}

fn option(label: &str, documentation: &str, [before, after]: [&str; 2]) -> Completion {
    Completion {
        label: label.into(),
        documentation: documentation.into(),
        insert: [label, before, after].concat(),
        back: after.len(),
    }
}

fn values(offer: &AttributeOffer, ids: impl Iterator<Item = (String, String)>) -> Vec<Completion> {
    let listed =
        offer.values.listed.iter().map(|own| option(&own.value, &own.documentation, ["", ""]));
    let mark = offer.values.datatypes.iter().find_map(|&datatype| match datatype {
        "anyURI" => Some("#"),
        "IDREF" | "IDREFS" => Some(""),
        _ => None,
    });
    let pointers =
        ids.filter_map(|(id, about)| Some(option(&[mark?, &id].concat(), &about, ["", ""])));
    let mut options: Vec<_> = listed.chain(pointers).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    options.retain(|own| seen.insert(own.label.clone()));
    options
}

impl Workshop {
    /// For a caret in a start tag of `source`, which need not be well formed. `ids` are those in the
    /// rest of the book, each with what it names.
    pub fn complete(
        &self,
        source: &str,
        caret: usize,
        ids: &[(String, String)],
    ) -> Option<Completions> {
        let start =
            source[..caret].rfind(['<', '>']).filter(|&at| source[at..].starts_with('<'))?;
        let typed = &source[start + 1..caret];
        let (name, rest) = typed.split_at(typed.find(|c| !is_name_char(c)).unwrap_or(typed.len()));
        // The page as it would be without the unfinished tag, if that is well formed.
        let end = source[caret..]
            .find(['<', '>'])
            .filter(|&at| source[caret + at..].starts_with('>'))
            .map_or(caret, |at| caret + at + 1);
        let without = [&source[..start], &source[end..]].concat();
        let whole = Document::parse(source).or_else(|_| Document::parse(&without));
        let document =
            whole.unwrap_or_else(|_| Document::parse_partly(&source[..start], Limits::default()).0);
        let cuts = self
            .checker
            .surroundings
            .seams
            .place(&document)
            .map_or(Cuts::default(), |page| self.checker.cuts(&page));
        let cursor = Cursor::at(&self.checker.matcher, &document, &cuts, start);
        let (prefix, local) = name.rsplit_once(':').unwrap_or(("", name));
        let namespace = cursor.parent().resolve_prefix(prefix)?;
        if rest.is_empty() {
            let offers =
                cursor.elements().into_iter().filter(|offer| *offer.name.namespace == *namespace);
            let options = offers
                .map(|offer| option(&offer.name.local, &offer.documentation, ["", ""]))
                .collect();
            return Some(Completions { from: caret - local.len(), options });
        }
        let offers =
            Some(cursor.attributes(&Name::new(namespace, local))).filter(|_| !name.is_empty())?;
        let (mut quote, mut opened) = (None, 0);
        for (at, c) in rest.char_indices().filter(|(_, c)| matches!(c, '"' | '\'')) {
            if quote.is_none_or(|quote| quote == c) {
                (quote, opened) = (quote.xor(Some(c)), at);
            }
        }
        let word = rest.rsplit(|c| is_space(c) || c == '"' || c == '\'').next().unwrap_or_default();
        let options = if quote.is_some() {
            let attribute = rest[..opened]
                .trim_end_matches(|c| is_space(c) || c == '=')
                .rsplit(is_space)
                .next()?;
            let own = document.root().descendants().filter_map(|node| {
                Some((node.attribute("xml:id")?.to_owned(), node.name().to_owned()))
            });
            values(
                offers.iter().find(|offer| offer.name.as_attribute() == attribute)?,
                ids.iter().cloned().chain(own),
            )
        } else if rest[..rest.len() - word.len()].ends_with(is_space) {
            let given = |name: &str| {
                source[start..end]
                    .split(is_space)
                    .any(|own| own.split('=').next() == Some(name) && own.contains('='))
            };
            let offers = offers
                .iter()
                .map(|offer| (offer.name.as_attribute(), offer))
                .filter(|(name, _)| !given(name) && !name.starts_with('{'));
            offers.map(|(name, offer)| option(&name, &offer.documentation, ["=\"", "\""])).collect()
        } else {
            return None;
        };
        Some(Completions { from: caret - word.len(), options })
    }
}
