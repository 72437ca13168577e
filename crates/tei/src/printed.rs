//! The words of a page as they stand on the paper, which are the words that have boxes.

use std::ops::Range;

use xml::{Kind, Node, NodeId};

use crate::vocabulary::{Role, is_chosen, role};
use crate::{is_unspaced, name_of};

/// A run of characters between spaces. Unlike in the reading text, running heads count, notes stay
/// where they are, and each half of a divided word is a word.
#[derive(Clone, Debug, PartialEq)]
pub struct Printed {
    pub text: String,
    /// From its first byte to its last, with any markup between.
    pub source: Range<usize>,
    /// The `lb` that begins its line.
    pub line: Option<NodeId>,
}

/// The printed words within `root`, in the order of the source.
pub fn printed_words(root: Node<'_>) -> Vec<Printed> {
    let mut reader = Reader::default();
    root.children().for_each(|child| reader.node(child));
    reader.words
}

#[derive(Default)]
struct Reader {
    words: Vec<Printed>,
    /// Whether the next character belongs to the last word.
    in_word: bool,
    line: Option<NodeId>,
    /// The last word outside any note or running head that has ended since.
    latest: Option<usize>,
}

impl Reader {
    fn node(&mut self, node: Node<'_>) {
        match node.kind() {
            Kind::Text => {
                for (at, c) in node.source().char_indices() {
                    let start = node.span().start + at;
                    self.character(c, start..start + c.len_utf8());
                }
            }
            Kind::Escaped => node.value().chars().for_each(|c| self.character(c, node.span())),
            Kind::Element => self.element(node),
            Kind::Unread | Kind::Document | Kind::Comment | Kind::Instruction => {}
        }
    }

    fn character(&mut self, c: char, source: Range<usize>) {
        if xml::is_space(c) {
            self.in_word = false;
            return;
        }
        match self.words.last_mut().filter(|_| self.in_word && !is_unspaced(c)) {
            Some(word) => {
                word.text.push(c);
                word.source.end = source.end;
            }
            None => {
                self.latest = Some(self.words.len());
                self.words.push(Printed { text: c.into(), source, line: self.line });
            }
        }
        self.in_word = !is_unspaced(c);
    }

    fn apart(&mut self, element: Node<'_>) {
        self.in_word = false;
        element.children().for_each(|child| self.node(child));
        self.in_word = false;
    }

    fn element(&mut self, element: Node<'_>) {
        match (role(element), name_of(element)) {
            (_, "lb") => {
                (self.in_word, self.line) = (false, Some(element.id()));
                if let Some(half) = self.latest.take()
                    && element.attribute("rend") == Some("hyphen")
                {
                    self.words[half].text.push('-');
                }
            }
            (Role::Aside, _) | (_, "fw") => {
                let outer = (self.line, self.latest.take());
                self.apart(element);
                (self.line, self.latest) = outer;
            }
            (Role::Block, _) => self.apart(element),
            (Role::Space | Role::Join, _) | (_, "pb") => self.in_word = false,
            (Role::Inline, _) | (_, "ref" | "del" | "subst") => {
                element.children().for_each(|child| self.node(child));
            }
            (Role::Choice, _) => self.choice(element),
            (Role::Silent | Role::Gap, _) => {}
        }
    }

    /// Takes the reading that was printed, and lets it stand for the others too.
    fn choice(&mut self, choice: Node<'_>) {
        let original = |child: &Node<'_>| matches!(name_of(*child), "sic" | "orig" | "abbr");
        let reading =
            choice.elements().find(original).or(choice.elements().find(|&c| is_chosen(c)));
        let first = self.words.len();
        reading.into_iter().for_each(|reading| self.node(reading));
        let span = choice.span();
        if let Some(word) = self.words.get_mut(first) {
            word.source.start = word.source.start.min(span.start);
        }
        if let Some(word) = self.words.last_mut().filter(|word| word.source.end > span.start) {
            word.source.end = span.end;
        }
    }
}
