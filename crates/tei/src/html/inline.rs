//! Phrases, names, links and milestones.

use xml::Node;

use super::{Renderer, anchor, holds_blocks};
use crate::vocabulary::{Role, role};
use crate::{NameKind, UNCHECKED, name_of};

/// Projects spell `rend` and `rendition` in many ways; these are the classes we have styles for.
pub fn looks(rend: &str) -> impl Iterator<Item = &'static str> {
    rend.split([' ', '(', ')', ':', ';', ',']).filter_map(|word| {
        Some(match word.trim_start_matches('#').to_ascii_lowercase().as_str() {
            "i" | "it" | "ital" | "italic" | "italics" => "italic",
            "b" | "bold" => "bold",
            "k" | "sc" | "smallcaps" | "small-caps" | "smallcap" => "smallcaps",
            "sup" | "super" | "superscript" | "above" => "sup",
            "sub" | "subscript" => "subscript",
            "u" | "underline" | "underlined" => "underline",
            "strikethrough" | "strikeout" => "struck",
            "g" | "spaced" | "letterspaced" => "spaced",
            "c" | "center" | "centre" | "centered" | "centred" => "center",
            "right" | "rightjustified" => "right",
            "et" | "indent" | "indented" | "blockquote" => "indent",
            "lineated" => "lineated",
            "aq" | "roman" | "normal" | "decorinit" | "in" | "fr" => "plain",
            _ => return None,
        })
    })
}

/// `target` as a link to the web or to a mailbox, if it is one.
fn outside(target: &str) -> Option<String> {
    let rest = ["https://", "http://", "mailto:"]
        .into_iter()
        .find_map(|scheme| target.strip_prefix(scheme))?;
    let escape = |c: char| {
        if "<>\"|\\^`{}".contains(c) { format!("%{:02X}", u32::from(c)) } else { c.into() }
    };
    (rest.starts_with(char::is_alphanumeric) && !rest.contains(' '))
        .then(|| target.chars().map(escape).collect())
}

/// The note that directly follows the printed mark that calls it.
fn called_note(mark: Node<'_>) -> Option<Node<'_>> {
    let note = mark.next_sibling().filter(|&next| name_of(next) == "note")?;
    (mark.attribute("type") == Some("noteAnchor")).then_some(note)
}

/// Whether `note` shows its own mark, as a footnote from a printed page does.
pub(super) fn is_called(note: Node<'_>) -> bool {
    let text = note.text();
    let marked = note.attribute("n").is_some_and(|n| text.trim_start().starts_with(n));
    marked || note.attribute("anchored") == Some("false")
}

impl<'d> Renderer<'_, 'd> {
    /// Starts a link, or a span where HTML allows no further link.
    pub(super) fn link(&mut self, href: &str, class: &str) {
        self.out.start(if self.linking { "span" } else { "a" }).attribute("class", class);
        self.out.optional("href", (!self.linking).then_some(href));
    }

    /// Starts the link to `note`.
    pub(super) fn call(&mut self, note: Node<'_>) {
        self.link(&format!("#{}", anchor(note)), "note-call");
        if self.setting.is_epub() && !self.linking {
            self.called.insert(note.id());
            self.out.attribute("epub:type", "noteref").attribute("role", "doc-noteref");
        }
    }

    pub(super) fn phrase(&mut self, node: Node<'d>) {
        let name = name_of(node);
        if name == "fw" {
            // A running head must not disturb the word or the space that it interrupts.
            self.out.start("span").attribute("class", "tei-fw").text(&node.collapsed_text()).end();
            return;
        }
        let plain = ["w", "c", "pc", "s", "g", "seg", "forename", "surname", "roleName", "num"];
        if name.is_empty() || (plain.contains(&name) && node.attribute("rend").is_none()) {
            return self.children(node);
        }
        self.flush_space();
        let outer = (self.linking, self.flowing);
        let block = !self.flowing && holds_blocks(node);
        let address = |target: &str| {
            target
                .strip_prefix('#')
                .map_or_else(|| outside(target), |id| self.setting.cross_reference(id))
        };
        let target = node
            .attribute("target")
            .filter(|_| !block)
            .and_then(|target| Some((target, address(target)?)));
        if let Some(kind) = NameKind::of(node) {
            self.name(node, kind);
        } else if let Some(note) = called_note(node) {
            self.call(note);
        } else if let Some((target, address)) = target {
            self.link(&address, "tei-ref");
            self.out.optional(
                "rel",
                (!target.starts_with('#') && !self.linking).then_some("nofollow noreferrer"),
            );
            self.linking = true;
            if node.children().next().is_none() {
                self.words(
                    if target.starts_with('#') {
                        node.attribute("n").unwrap_or("→")
                    } else {
                        target
                    },
                    false,
                );
            }
        } else {
            let unspecified =
                name == "hi" && node.attribute("rend").or(node.attribute("rendition")).is_none();
            let class = if unspecified { "italic".into() } else { ["tei-", name].concat() };
            self.start(if block { "div" } else { "span" }, node, &class);
        }
        self.flowing = !block;
        self.children(node);
        self.out.end();
        (self.linking, self.flowing) = outer;
    }

    fn name(&mut self, node: Node<'_>, kind: NameKind) {
        let unchecked = node.attribute("resp") == Some(UNCHECKED);
        let class = ["name ", kind.key(), if unchecked { " unchecked" } else { "" }].concat();
        match self.setting.name(node) {
            Some(link) => {
                self.link(&link.href, &class);
                self.out.optional("id", link.id);
                self.linking = true;
            }
            None => self.start("span", node, &class),
        }
    }

    pub(super) fn milestone(&mut self, node: Node<'_>) {
        let begun = !self.joining;
        match role(node) {
            Role::Join => self.joining = true,
            // Some projects keep the printed hyphen, and do not say that the word goes on.
            Role::Space if self.hyphenated && node.attribute("break").is_none() => {
                self.joining = true
            }
            Role::Space => self.space = true,
            _ => {}
        }
        if let Some(number) = self.pages.begun_by(node.id()) {
            let (link, label) = (self.setting.page(number), self.pages.label(number));
            if self.setting.is_epub() {
                self.out
                    .start("span")
                    .attribute("epub:type", "pagebreak")
                    .attribute("role", "doc-pagebreak");
                self.out.optional("id", link.id).attribute("aria-label", label).end();
                return;
            }
            self.link(&link.href, "tei-pb");
            self.out.optional("id", link.id).attribute("data-n", &label);
            self.out.optional("aria-label", (!self.linking).then(|| format!("Page {label}"))).end();
        } else if name_of(node) == "lb" && (begun || self.hyphenated || role(node) == Role::Join) {
            let hyphen = node.attribute("rend") == Some("hyphen");
            let class = if hyphen { "tei-lb hyphen" } else { "tei-lb" };
            self.out.start("span").attribute("class", class).end();
        }
    }

    /// Shows the hyphen of a word that `node` divides, if the window ends there.
    pub(super) fn cut_word(&mut self, node: Node<'_>) {
        if node.span().start == self.window.end && role(node) == Role::Join {
            let after = std::iter::successors(Some(node), |node| node.next_sibling());
            let mut breaks = after.take_while(|node| !node.is_text() || node.is_blank());
            if breaks.any(|node| node.attribute("rend") == Some("hyphen")) {
                self.out.text("-");
            }
        }
    }

    pub(super) fn gap(&mut self, node: Node<'_>) {
        self.flush_space();
        self.start("span", node, "tei-gap");
        self.out.optional("title", node.attribute("reason")).text("[…]").end();
        self.joining = false;
    }
}
