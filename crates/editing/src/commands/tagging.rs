//! Adding, changing and removing tags.

use std::ops::Range;

use tei::{NameKind, Rect, Splices, name_of};
use xml::Node;

use super::typing::is_phrase;
use super::wrap::NOTHING;
use super::{Outcome, Page, Proposal, Proposals, Refusal, Select};
use crate::markup::{self, MEANING, is_unchecked, parts, pieces};
use crate::{Swatch, frame_of, line_zones};

impl<'d> Page<'d> {
    /// The phrases that share a character with `range`, outer ones first, with their places.
    fn phrases(&self, range: &Range<usize>) -> impl Iterator<Item = (Node<'d>, Range<usize>)> {
        let spans = self
            .view
            .spans
            .iter()
            .filter(|span| span.text.start < range.end && range.start < span.text.end);
        spans
            .map(|span| (self.node(span.node), span.text.clone()))
            .filter(|&(node, _)| is_phrase(node))
    }

    /// Proposals that do `change` to each piece of `node` and confirm it: in the editor's name, or
    /// where the schema has no place for that, in nobody's.
    fn confirmed(
        &self,
        node: Node<'_>,
        select: &Range<usize>,
        change: impl Fn(&mut Splices, Node<'_>),
    ) -> Proposals {
        let propose = |editor: Option<&str>| {
            let mut splices = Splices::default();
            for piece in pieces(node).into_iter().filter(|&piece| !self.is_reopened(piece)) {
                change(&mut splices, piece);
                markup::confirm(&mut splices, piece, editor);
            }
            Proposal { splices, select: Select::Text(select.clone()) }
        };
        Ok(vec![propose(Some(&self.workshop.editor)), propose(None)])
    }

    pub(super) fn link(
        &self,
        node: Node<'_>,
        meaning: Option<&Vec<(String, String)>>,
        select: &Range<usize>,
    ) -> Proposals {
        self.confirmed(node, select, |splices, piece| {
            for (meaning, name) in
                meaning.into_iter().flat_map(|meaning| MEANING.map(|name| (meaning, name)))
            {
                markup::set(
                    splices,
                    piece,
                    name,
                    meaning.iter().find(|(own, _)| own == name).map(|(_, value)| &**value),
                );
            }
        })
    }

    pub(super) fn retype(
        &self,
        node: Node<'_>,
        swatch: &Swatch,
        select: &Range<usize>,
    ) -> Proposals {
        if swatch.describes(node) {
            return self.link(node, None, select);
        }
        self.confirmed(node, select, |splices, piece| {
            markup::retype(splices, piece, self.workshop.palette.find(piece), swatch, &[])
        })
    }

    pub(super) fn remove(&self, node: Node<'_>, select: &Range<usize>) -> Proposals {
        let mut splices = Splices::default();
        let choice = node.ancestors().take(2).find(|&own| name_of(own) == "choice");
        if let Some(choice) =
            choice.filter(|&choice| choice == node || choice.elements().count() == 2)
        {
            // What was printed stays.
            let printed =
                choice.elements().find(|&own| ["sic", "orig", "abbr"].contains(&name_of(own)));
            let kept = printed.or(choice.elements().next()).map_or(choice.inner(), Node::inner);
            splices.remove(choice.span().start..kept.start);
            splices.remove(kept.end..choice.span().end);
            return Ok(vec![Proposal { splices, select: Select::After(kept.end) }]);
        }
        match node.has_end_tag() {
            true => {
                pieces(node).into_iter().for_each(|piece| markup::unwrap_name(&mut splices, piece))
            }
            false => splices.remove(node.span()),
        }
        Ok(vec![Proposal { splices, select: Select::Text(select.clone()) }])
    }

    /// Tags the selection. On a tag's own words that retypes it, and on words that overlap a tag of
    /// the same kind it resizes that.
    pub(super) fn tag(&self, range: &Range<usize>, swatch: &Swatch) -> Result<Outcome, Refusal> {
        let words = self.words(range);
        let name = self.phrases(&words).filter(|&(node, _)| self.is_name(node) && !swatch.minor);
        let name = name
            .filter(|(_, own)| {
                *own == words
                    || (range.is_empty() && own.start <= words.start && words.end <= own.end)
            })
            .last();
        if let Some((node, own)) = name {
            return if self.is_reopened(node) {
                Err(Refusal::BegunEarlier)
            } else {
                self.choose(self.retype(node, swatch, &own))
            };
        }
        let alike: Vec<_> =
            self.phrases(&words).filter(|&(node, _)| swatch.describes(node)).collect();
        match &alike[..] {
            [(node, own)] if *own == words => self.choose(self.remove(*node, &words)),
            _ => self.retag(
                &words,
                swatch,
                &alike.into_iter().map(|(node, _)| node).collect::<Vec<_>>(),
            ),
        }
    }

    /// Tags `range` in place of `old`, the first of which gives the new tag its attributes.
    fn retag(
        &self,
        range: &Range<usize>,
        swatch: &Swatch,
        old: &[Node<'_>],
    ) -> Result<Outcome, Refusal> {
        let range = &self.within_block(range);
        let mut splices = Splices::default();
        let covers = |own: Range<usize>| range.start <= own.start && own.end <= range.end;
        for piece in old.iter().flat_map(|&node| pieces(node)) {
            markup::unwrap(&mut splices, piece);
            // A part that marks the whole of a name, as `settlement` does, would no longer.
            let whole = self.view.span_of(piece.id());
            let fits = |part: &Node<'_>| {
                self.view.span_of(part.id()).is_some_and(|own| {
                    (Some(&own) != whole.as_ref() || name_of(*part) == "surname") && covers(own)
                })
            };
            parts(piece)
                .into_iter()
                .filter(|part| !fits(part))
                .for_each(|part| markup::unwrap(&mut splices, part));
        }
        // A guess of the machine's that the editor's own tag runs over was wrong.
        for (node, own) in self
            .phrases(range)
            .filter(|&(node, _)| is_unchecked(node) && !swatch.minor && !old.contains(&node))
        {
            if !(own.start <= range.start && range.end <= own.end) {
                pieces(node).into_iter().for_each(|piece| markup::unwrap_name(&mut splices, piece));
            }
        }
        let own = old
            .first()
            .into_iter()
            .flat_map(|node| node.attributes().filter(|own| own.span != node.start_tag()));
        let checked = |name: &str, value: &str| match name {
            "next" | "prev" => None,
            "cert" if is_unchecked(old[0]) => None,
            "resp" if is_unchecked(old[0]) => Some(self.workshop.editor.clone()),
            _ => Some(value.to_owned()),
        };
        let attributes: Vec<_> = own
            .filter_map(|own| {
                Some((own.qualified_name.to_owned(), checked(own.qualified_name, own.value)?))
            })
            .collect();
        self.then(splices, |page| {
            let within = |at: usize| page.view.text.floor_char_boundary(at);
            let range = page.adjust(&(within(range.start)..within(range.end)));
            page.choose(page.wrap(
                &range,
                &|parent| markup::tags(parent, swatch, &attributes),
                false,
            ))
        })
    }

    pub(super) fn resize(
        &self,
        node: Node<'_>,
        end: bool,
        outward: bool,
    ) -> Result<Outcome, Refusal> {
        let (own, text) = (
            self.view.span_of(node.id()).filter(|_| is_phrase(node)).ok_or(NOTHING)?,
            &self.view.text,
        );
        let word = |at: usize| self.view.word_at(at, |line| self.runs_on(line));
        let next = |from: usize| text[from..].find(char::is_alphanumeric).map(|at| word(from + at));
        let previous = |from: usize| text[..from].rfind(char::is_alphanumeric).map(word);
        let range = match (end, outward) {
            (true, true) => next(own.end).map(|word| own.start..word.end),
            (false, true) => previous(own.start).map(|word| word.start..own.end),
            (true, false) => previous(own.end)
                .and_then(|last| previous(last.start))
                .map(|word| own.start..word.end),
            (false, false) => {
                next(own.start).and_then(|first| next(first.end)).map(|word| word.start..own.end)
            }
        };
        let fits =
            |range: &Range<usize>| range.start < range.end && self.within_block(range) == *range;
        let range =
            range.filter(fits).ok_or(Refusal::Because("The tag cannot go further that way."))?;
        let swatch = self.workshop.palette.find(node).cloned();
        let swatch = swatch.unwrap_or(Swatch {
            minor: NameKind::of(node).is_none(),
            ..Swatch::plain(node.name())
        });
        self.retag(&range, &swatch, &[node])
    }

    pub(super) fn zone(&self, select: &Range<usize>, rect: Rect, image: Rect) -> Proposals {
        let lb = self.view.line_at(select.start).and_then(|line| line.lb).map(|lb| self.node(lb));
        let lb = lb.ok_or(Refusal::Because("This text is not divided into printed lines."))?;
        let corners = |node: Node<'_>| {
            let own = frame_of(node).map_or(rect, |frame| rect.project(image, frame));
            [("ulx", own.left), ("uly", own.top), ("lrx", own.right), ("lry", own.bottom)]
                .map(|(name, at)| (name.to_owned(), at.to_string()))
        };
        let mut splices = Splices::default();
        if let Some((_, zone)) = line_zones(self.document).find(|&(own, _)| own == lb) {
            corners(zone)
                .iter()
                .for_each(|(name, value)| markup::set(&mut splices, zone, name, Some(value)));
            markup::set(&mut splices, zone, "points", None);
        } else {
            let surface = self
                .document
                .root()
                .find("facsimile/surface")
                .filter(|surface| surface.has_end_tag());
            let surface =
                surface.ok_or(Refusal::Because("This page has no surface to keep boxes in."))?;
            let id = tei::Ids::of(self.document)
                .next(&format!("{}.d", surface.attribute("xml:id").unwrap_or("line")));
            let attributes: Vec<_> =
                [("xml:id".into(), id.clone())].into_iter().chain(corners(surface)).collect();
            splices.insert(
                surface.inner().end,
                markup::tags(surface, &Swatch::plain("zone"), &attributes).concat(),
            );
            markup::set(&mut splices, lb, "facs", Some(&format!("#{id}")));
        }
        Ok(vec![Proposal { splices, select: Select::Text(select.clone()) }])
    }
}
