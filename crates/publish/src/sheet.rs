//! A page as it stands on paper: blocks of lines of words, each with its box.

use std::ops::Range;

use tei::{Printed, Rect, Role, Word, name_of, role};
use xml::{Node, NodeId};

use crate::Edition;

/// Of a page that has no image, no surface and no boxes.
const USUAL_SIZE: [u32; 2] = [1000, 1414];

#[derive(Debug)]
pub(crate) struct Sheet {
    pub number: usize,
    pub size: [u32; 2],
    pub blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Block {
    /// The paragraph, heading, note or running head.
    pub node: Option<NodeId>,
    pub lines: Vec<Line>,
}

#[derive(Debug)]
pub(crate) struct Line(pub Vec<Placed>);

#[derive(Debug)]
pub(crate) struct Placed {
    pub word: Word,
    pub source: Range<usize>,
    /// For half of a divided word: whether it is the second, and the whole word.
    pub half: Option<(bool, String)>,
}

impl Line {
    pub fn rect(&self) -> Option<Rect> {
        Rect::around(self.0.iter().map(|placed| placed.word.rect))
    }

    /// Whether a space stands between the word at `index` and the next.
    pub fn is_spaced(&self, index: usize) -> bool {
        let Some([before, after]) = self.0.get(index..index + 2) else { return false };
        !(before.word.text.ends_with(tei::is_unspaced)
            && after.word.text.starts_with(tei::is_unspaced))
    }

    pub fn text(&self) -> String {
        let words = self.0.iter().enumerate();
        words
            .flat_map(|(index, placed)| {
                [&*placed.word.text, if self.is_spaced(index) { " " } else { "" }]
            })
            .collect()
    }
}

impl Block {
    pub fn rect(&self) -> Option<Rect> {
        Rect::around(self.lines.iter().map(Line::rect))
    }
}

impl Sheet {
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.blocks.iter().flat_map(|block| &block.lines)
    }

    pub fn words(&self) -> impl Iterator<Item = &Placed> {
        self.lines().flat_map(|line| &line.0)
    }
}

/// For text that has no `lb`: whether `next` stands clear of the line that `last` is on.
fn is_below(last: Option<Rect>, next: Option<Rect>) -> bool {
    last.zip(next).is_some_and(|(last, next)| {
        !(last.top..=last.bottom).contains(&next.centre().1)
            && !(next.top..=next.bottom).contains(&last.centre().1)
    })
}

impl Edition<'_> {
    /// The block that each of `printed` stands in.
    fn blocks_of(&self, printed: &[Printed]) -> Vec<Option<NodeId>> {
        let texts: Vec<_> =
            self.document.root().descendants().filter(|node| node.is_text()).collect();
        let is_block = |node: &Node<'_>| {
            matches!(role(*node), Role::Block | Role::Aside) || name_of(*node) == "fw"
        };
        let block = |word: &Printed| {
            let text = texts.get(
                texts.partition_point(|text| text.span().start < word.source.end).checked_sub(1)?,
            )?;
            text.ancestors().skip(1).find(is_block).map(Node::id)
        };
        printed.iter().map(block).collect()
    }

    /// The halves of words among `printed`. A running head or a note may stand between them.
    fn halves(
        &self,
        printed: &[Printed],
        blocks: &[Option<NodeId>],
    ) -> Vec<Option<(bool, String)>> {
        let mut halves = vec![None; printed.len()];
        let mut latest = rustc_hash::FxHashMap::<_, usize>::default();
        for (index, word) in printed.iter().enumerate() {
            let Some(first) = latest.insert(blocks[index], index) else { continue };
            let joins = word.line != printed[first].line
                && word
                    .line
                    .is_some_and(|lb| self.document.node(lb).attribute("rend") == Some("hyphen"));
            if let Some(start) =
                printed[first].text.strip_suffix('-').filter(|_| joins && halves[first].is_none())
            {
                let whole = [start, &word.text].concat();
                (halves[first], halves[index]) =
                    (Some((false, whole.clone())), Some((true, whole)));
            }
        }
        halves
    }

    pub(crate) fn sheets(&self, pages: Range<usize>) -> Vec<Sheet> {
        let printed = tei::printed_words(self.document.root());
        let (blocks, surfaces) = (self.blocks_of(&printed), self.surfaces());
        let halves = self.halves(&printed, &blocks);
        let first_on =
            |page: usize| printed.partition_point(|word| self.pages.at(word.source.start) < page);
        let sheet = |number: usize| {
            let range = first_on(number)..first_on(number + 1);
            let unboxed = |word: &Printed| Word {
                text: word.text.clone(),
                rect: None,
                confidence: None,
                doubtful: false,
                estimated: false,
            };
            let words =
                match self.holding.scans.get(number - 1).filter(|scan| !scan.words.is_empty()) {
                    Some(scan) => scan.words.clone(),
                    None => printed[range.clone()].iter().map(unboxed).collect(),
                };
            // The stored words are the truth. The TEI says how they are grouped, if it has as many.
            let in_step = words.len() == range.len();
            let (mut all, mut last) = (Vec::<Block>::new(), None::<(Option<NodeId>, Option<Rect>)>);
            for (word, index) in words.into_iter().zip(range.start..) {
                let index = Some(index).filter(|_| in_step);
                let (node, lb) =
                    index.map_or((None, None), |index| (blocks[index], printed[index].line));
                if all.last().is_none_or(|block| block.node != node) {
                    all.push(Block { node, lines: Vec::new() });
                }
                let Some(Block { lines, .. }) = all.last_mut() else { continue };
                if lines.is_empty()
                    || last.is_some_and(|(before, rect)| {
                        before != lb || lb.is_none() && is_below(rect, word.rect)
                    })
                {
                    lines.push(Line(Vec::new()));
                }
                last = Some((lb, word.rect));
                let (source, half) = index.map_or((0..0, None), |index| {
                    (printed[index].source.clone(), halves[index].clone())
                });
                if let Some(line) = lines.last_mut() {
                    line.0.push(Placed { word, source, half });
                }
            }
            let corner = |name: &str| {
                surfaces[number - 1]?
                    .attribute(name)?
                    .parse::<f32>()
                    .ok()
                    .filter(|&value| value >= 1.0)
                    .map(|value| value as u32)
            };
            let framed = || Some([corner("lrx")?, corner("lry")?]);
            let around = || {
                Rect::around(all.iter().map(Block::rect)).map(|rect| {
                    [rect.left + rect.right, rect.top + rect.bottom].map(|side| side.max(1) as u32)
                })
            };
            let size =
                self.image_size(number).or_else(framed).or_else(around).unwrap_or(USUAL_SIZE);
            Sheet { number, size, blocks: all }
        };
        pages.map(sheet).collect()
    }

    /// The name under which layout files refer to the image of `page`.
    pub(crate) fn image_address(&self, page: usize) -> Option<&str> {
        self.holding.scans.get(page - 1)?.address.as_deref()
    }
}
