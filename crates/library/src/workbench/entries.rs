//! What a name can be linked to: the book's register, other books, and the gazetteers.

use std::cmp::Reverse;

use editing::wire::Candidate;
use tagger::{Listing, Tagger};
use tei::{Coordinates, Entry, NameKind};
use xml::Document;

use crate::names::key_of;
use crate::{Actor, Error, Library, Result, Right};

/// How many candidates each source gives.
const EACH: usize = 8;

fn words(text: &str) -> Vec<String> {
    tei::fold(text)
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// How well the best of `names` fits what was typed; `None` if none has all its words, or its last.
fn likeness<'n>(
    typed: &[String],
    names: impl Iterator<Item = &'n String>,
) -> Option<(bool, usize, Reverse<usize>)> {
    let score = |name: &String| {
        let own = words(name);
        let found =
            typed.iter().filter(|start| own.iter().any(|word| word.starts_with(*start))).count();
        (found == typed.len() || own.last() == typed.last()).then_some((
            own == typed,
            found,
            Reverse(own.len()),
        ))
    };
    names.filter_map(score).max()
}

fn pointers(entry: &Entry) -> Vec<(String, String)> {
    let target =
        if entry.id.is_empty() { entry.uri.clone() } else { Some(format!("#{}", entry.id)) };
    [("ref", target), ("key", entry.key.clone())]
        .into_iter()
        .filter_map(|(name, value)| Some((name.into(), value?)))
        .collect()
}

fn listed(listing: &Listing, source: &str) -> Candidate {
    let people = (listing.population > 0).then(|| format!("population {}", listing.population));
    let origin = [source.into()].into_iter().chain(people).collect::<Vec<_>>().join(", ");
    Candidate {
        entry: Entry { id: String::new(), ..listing.entry.clone() },
        origin,
        meaning: Vec::new(),
    }
}

fn dates(tagger: &Tagger, text: &str) -> Vec<Candidate> {
    // A bare year is taken for one only after such a word.
    let mentions = tagger
        .find(&[&format!("in {text}")])
        .mentions
        .into_iter()
        .filter(|own| !own.value.is_empty());
    let candidate = |mention: tagger::Mention| {
        let meaning: Vec<_> =
            mention.value.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        let values = meaning.iter().map(|(_, value)| &**value).collect::<Vec<_>>().join(" to ");
        Candidate {
            entry: Entry::new(NameKind::Date, values),
            origin: "read from the words".into(),
            meaning,
        }
    };
    mentions.map(candidate).collect()
}

impl Library {
    /// Whom or what `typed` may mean, the likeliest first. The entry that `target` points to leads.
    pub fn candidates(
        &self,
        actor: &Actor,
        id: &str,
        kind: NameKind,
        typed: &str,
        target: Option<&str>,
    ) -> Result<Vec<Candidate>> {
        let (typed, target) = (
            &typed[..typed.floor_char_boundary(200)],
            target.and_then(|own| own.strip_prefix('#')),
        );
        self.db.read(|db| {
            let book = db.book(actor, id, Right::Edit)?;
            let (tagger, wanted) =
                (self.tagger(|kind| db.setting_of(kind, book.key))?, words(typed));
            if kind == NameKind::Date {
                return Ok(dates(&tagger, typed));
            }
            let own =
                db.entries(book.key)?.into_iter().filter(|(_, name)| name.kind == kind).filter_map(
                    |(id, name)| {
                        let fit = likeness(&wanted, [&name.name].into_iter().chain(&name.variants));
                        (fit.is_some() || target == Some(&id))
                            .then(|| (Reverse((target == Some(&id), fit)), id, name))
                    },
                );
            let mut own: Vec<_> = own.collect();
            own.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
            let mut found = Vec::new();
            for (_, id, name) in own.into_iter().take(EACH) {
                let sql = "SELECT mentions FROM book_names WHERE book = ?1 AND name = ?2";
                let mentions =
                    db.first(sql, [book.key, key_of(&name.id)], |row| row.size(0))?.unwrap_or(0);
                let entry = Entry { id, ..name.entry() };
                found.push(Candidate {
                    meaning: pointers(&entry),
                    entry,
                    origin: format!("in this book ×{mentions}"),
                });
            }
            let Some(last) = wanted.last() else { return Ok(found) };

            let fit = |listing: &'_ Listing| {
                likeness(&wanted, [&listing.entry.name].into_iter().chain(&listing.entry.variants))
            };
            let mut project: Vec<_> = tagger
                .listings()
                .iter()
                .filter(|own| own.entry.kind == kind)
                .filter_map(|own| Some((fit(own)?, own)))
                .collect();
            project.sort_by_key(|&(fit, own)| Reverse((fit, own.population)));
            let shared = db.register_matching(actor, kind, EACH, |name| {
                likeness(&wanted, [&name.name].into_iter().chain(&name.variants)).is_some()
            })?;
            let shared = shared.into_iter().map(|name| Candidate {
                entry: name.entry(),
                origin: "the library’s register".into(),
                meaning: Vec::new(),
            });
            let mut others: Vec<_> = shared
                .chain(project.iter().take(EACH).map(|(_, own)| listed(own, "gazetteer")))
                .collect();
            others.extend(
                Tagger::world(typed, EACH)
                    .iter()
                    .filter(|_| kind == NameKind::Place)
                    .map(|own| listed(own, "GeoNames")),
            );
            let mut books = db.books(actor, Right::Read)?;
            books.retain(|other| other.key != book.key);
            let start =
                if kind == NameKind::Person { last.clone() } else { tei::fold(typed.trim()) };
            let elsewhere = db.listed(
                &books,
                kind,
                [&start, &format!("{start}\u{10FFFF}")],
                crate::names::IN_ORDER,
                EACH,
            )?;
            let elsewhere = elsewhere.into_iter().filter(|own| {
                own.name.note.is_some() || own.name.uri.is_some() || kind == NameKind::Person
            });
            others.extend(elsewhere.map(|own| Candidate {
                entry: own.name.entry(),
                origin: "in another book".into(),
                meaning: Vec::new(),
            }));
            for other in others {
                let identity = |own: &Candidate| {
                    (own.entry.name.clone(), own.entry.key.clone(), own.entry.note.clone())
                };
                if found.iter().all(|own| identity(own) != identity(&other)) {
                    found.push(other);
                }
            }
            Ok(found)
        })
    }

    /// Enters someone or something in the book's register, and says how to link to it. A book that
    /// can have no register is linked to outside identifiers alone.
    pub fn add_entry(&self, actor: &Actor, id: &str, entry: &Entry) -> Result<Candidate> {
        let placed = entry.location.is_none_or(|own| {
            entry.kind == NameKind::Place && Coordinates::new(own.latitude, own.longitude).is_some()
        });
        if entry.name.trim().is_empty() || entry.kind == NameKind::Date || !placed {
            return Err(Error::Refused("an entry is a person, place or organisation with a name, and only a place has coordinates".into()));
        }
        let no_register = || Error::Conflict("this book cannot have a register".into());
        let added = self.change_book((actor, id), "Added to the register", |_, _, before| {
            let text = before.unbound.bind();
            editing::book::add_entry(&Document::parse(&text).map_err(Error::damaged)?, entry)
                .ok_or_else(no_register)
        });
        let entry = match added {
            Ok((_, id)) => Entry { id, ..entry.clone() },
            Err(Error::Conflict(_)) => Entry {
                id: String::new(),
                key: entry.key.clone().or(Some(entry.name.clone())),
                ..entry.clone()
            },
            Err(error) => return Err(error),
        };
        Ok(Candidate { meaning: pointers(&entry), entry, origin: String::new() })
    }

    /// The ids that a pointer may name, each with what it is the id of. Zones are left out.
    pub fn ids(&self, actor: &Actor, id: &str) -> Result<Vec<(String, String)>> {
        let entries = self.db.read(|db| db.entries(db.book(actor, id, Right::Edit)?.key))?;
        let (text, _) = self.tei(actor, id)?;
        let document = Document::parse(&text).map_err(Error::damaged)?;
        let named =
            document.root().descendants().filter(|node| node.name() != "zone").filter_map(|node| {
                let id = node.attribute("xml:id").or(node.attribute("id"))?;
                let about = entries.get(id).map(|own| {
                    [&own.name].into_iter().chain(&own.note).cloned().collect::<Vec<_>>().join(", ")
                });
                Some((id.to_owned(), about.unwrap_or(node.name().into())))
            });
        Ok(named.take(20_000).collect())
    }
}
