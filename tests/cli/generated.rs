//! Random documents, made by taking only what completion offers.

use std::collections::BTreeSet;
use std::path::PathBuf;

use fastrand::Rng;
use relaxng::{Matcher, Name, Problem};
use xml::Writer;

use crate::{Desk, corpus, jing, repository};

#[rustfmt::skip]
pub const VALUES: &[&str] = &[
    "word", "two words", "", " ", "#a", "#a #b", "http://a.example/b?c=d", "a:b", "%zz", "a#b#c", "é", "0", "1",
    "-3", "0.5", "1e2", "1/2", "INF", "+7", "true", "en", "fr-CA", "en_GB", "1751", "0000", "-0044", "12345",
    "1751-08", "1751-13", "1751-08-03", "1751-02-29", "1752-02-29", "--05-28", "--05", "---28", "1751-8-3",
    "14:30:00", "24:00:00", "23:59:60", "1751-08-03T14:30:00Z", "1751-08-03+15:00", "P3Y", "a\u{a0}b",
];

struct Author {
    random: Rng,
    out: Writer,
    ids: usize,
    seen: BTreeSet<String>,
}

impl Author {
    fn element(&mut self, matcher: &mut Matcher, name: &Name, depth: usize) {
        matcher.start(&name.namespace, &name.local).unwrap();
        self.seen.insert(name.local.to_string());
        self.out
            .start(name.local.to_string())
            .optional("xmlns", (depth == 0).then_some(&name.namespace));
        for offer in matcher.attributes() {
            if !offer.required && self.random.u8(..6) > 0 {
                continue;
            }
            self.ids += 1;
            let mut values: Vec<_> = VALUES.iter().map(|&value| value.to_owned()).collect();
            values.extend(offer.values.listed.iter().map(|listed| listed.value.clone()));
            self.random.shuffle(&mut values);
            if &*offer.name.local == "id" {
                values = vec![format!("id{}", self.ids)];
            }
            let Name { namespace, local } = &offer.name;
            let value = values
                .iter()
                .find(|value| matcher.clone().attribute(namespace, local, value, &()).is_ok())
                .unwrap();
            matcher.attribute(namespace, local, value, &()).unwrap();
            self.out.attribute(&offer.name.as_attribute(), value);
        }
        matcher.close().unwrap();
        let mut wishes = self.random.usize(..=[6, 6, 6, 6, 4, 3, 2, 1, 0][depth.min(8)]);
        loop {
            if matcher.allows_text() && self.random.bool() {
                matcher.text("Some text", &()).unwrap();
                self.out.text("Some text");
            }
            let offered: Vec<_> = matcher.elements().into_iter().map(|offer| offer.name).collect();
            let names = match matcher.clone().end() {
                _ if wishes > 0 && !offered.is_empty() => offered,
                Err(Problem::Incomplete(expected)) => expected.awaited,
                other => break other.unwrap(),
            };
            wishes = wishes.saturating_sub(1);
            // Rare elements are favoured until each has been met.
            let new = names.iter().find(|name| !self.seen.contains(&*name.local));
            let name = new.or(self.random.choice(&names)).unwrap().clone();
            self.element(matcher, &name, depth + 1);
        }
        matcher.end().unwrap();
        self.out.end().raw(if depth < 4 { "\n" } else { "" });
    }
}

/// The files, and the elements that occur in them.
fn write_documents(desk: &Desk, count: u64) -> (Vec<PathBuf>, BTreeSet<String>) {
    let start = Matcher::new(tei::default_schema());
    let mut author =
        Author { random: Rng::with_seed(5), out: Writer::new(), ids: 0, seen: BTreeSet::new() };
    let write = |number| {
        author.element(&mut start.clone(), &Name::new(tei::NAMESPACE, "TEI"), 0);
        let name = format!("{number}.xml");
        desk.write(&name, std::mem::take(&mut author.out).finish()).path(&name)
    };
    ((0..count).map(write).collect(), author.seen)
}

#[test]
fn jing_accepts_whatever_completion_offers() {
    let desk = Desk::new();
    jing(&repository("schemas/rubrica.rnc"), &write_documents(&desk, 30).0).ok();
}

#[test]
#[ignore = "needs RUBRICA_CORPUS"]
fn the_default_schema_is_a_subset_of_tei_all() {
    let desk = Desk::new();
    let (documents, seen) = write_documents(&desk, 400);
    let rules = tei::DEFAULT_SCHEMA.lines().filter(|line| !line.contains('#'));
    let declared = rules
        .flat_map(|line| line.split("element ").skip(1))
        .filter_map(|rest| rest.split_once(" {"));
    let unseen: Vec<_> = declared.filter(|(name, _)| !seen.contains(*name)).collect();
    assert!(unseen.is_empty(), "{unseen:?}");
    jing(&corpus::tei_all(), &documents).ok();
}
