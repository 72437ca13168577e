//! TEI as HTML. Every element becomes the nearest HTML one, with a class named after it, and the
//! look is left to `style/text.css`.

mod contents;
mod inline;

pub use contents::{Chapter, contents};
pub use inline::looks;

use std::ops::Range;

use xml::{Kind, Node, Writer, is_space};

use crate::vocabulary::{Role, is_chosen, role};
use crate::{Pages, name_of};

/// Where a name leads.
#[derive(Clone, Debug)]
pub struct Link {
    pub href: String,
    /// An id by which the mention itself can be reached.
    pub id: Option<String>,
}

/// What the surrounding page or site adds to the text.
pub trait Setting {
    /// The link for a tagged name or date.
    fn name(&self, node: Node<'_>) -> Option<Link>;

    /// The link for the break that begins page `number`.
    fn page(&self, number: usize) -> Link {
        Link { href: format!("#page-{number}"), id: Some(format!("page-{number}")) }
    }

    /// The address of the element that has the `xml:id` given.
    fn cross_reference(&self, _: &str) -> Option<String> {
        None
    }

    /// Source bytes to mark, such as search hits: in order, and not overlapping.
    fn highlights(&self) -> &[Range<usize>] {
        &[]
    }

    /// Whether notes and page breaks are marked as EPUB's readers want them.
    fn is_epub(&self) -> bool {
        false
    }

    /// The source bytes to show. What lies wholly outside them is left out.
    fn window(&self) -> Range<usize> {
        0..usize::MAX
    }
}

/// Writes `element` and its content.
pub fn render(out: &mut Writer, element: Node<'_>, pages: &Pages, setting: &dyn Setting) {
    let mut renderer = Renderer {
        out,
        pages,
        setting,
        window: setting.window(),
        asides: Vec::new(),
        called: Default::default(),
        notes: 0,
        divisions: 0,
        flowing: false,
        linking: false,
        space: false,
        joining: true,
        hyphenated: false,
    };
    renderer.node(element);
    renderer.flush_asides();
}

/// The id of the HTML for a division or note.
pub fn anchor(node: Node<'_>) -> String {
    format!("at-{}", node.span().start)
}

/// For each `xml:id` within `root`, the nearest division or note, as those have an [`anchor`].
pub fn anchored<'d>(root: Node<'d>) -> rustc_hash::FxHashMap<&'d str, Node<'d>> {
    let is_hidden = |node: Node<'_>| {
        node.is_element()
            && (matches!(role(node), Role::Silent | Role::Choice | Role::Gap) || node.is_expanded())
    };
    let holder = |node: Node<'d>| {
        let id = node.attribute("xml:id").or(node.attribute("id"))?;
        let holder =
            node.ancestors().find(|&outer| is_division(outer) || name_of(outer) == "note")?;
        (!holder.ancestors().any(is_hidden)).then_some((id, holder))
    };
    root.descendants().filter_map(holder).collect()
}

struct Renderer<'a, 'd> {
    out: &'a mut Writer,
    pages: &'a Pages,
    setting: &'a dyn Setting,
    window: Range<usize>,
    /// Notes and figures that wait for the end of the paragraph, with the labels that call them.
    asides: Vec<(Node<'d>, Option<String>)>,
    /// The notes that a link in an EPUB leads to.
    called: rustc_hash::FxHashSet<xml::NodeId>,
    notes: usize,
    divisions: usize,
    /// Whether we are inside an element that HTML lets hold no blocks.
    flowing: bool,
    linking: bool,
    /// White space is held back, since a divided word may swallow it.
    space: bool,
    joining: bool,
    /// Whether the text so far ends with a letter and a hyphen.
    hyphenated: bool,
}

/// Whether `node` is a `div`, numbered or not.
pub fn is_division(node: Node<'_>) -> bool {
    name_of(node).strip_prefix("div").is_some_and(|level| level.len() <= 1)
}

impl<'d> Renderer<'_, 'd> {
    fn children(&mut self, parent: Node<'d>) {
        parent.children().for_each(|child| self.node(child));
    }

    fn node(&mut self, node: Node<'d>) {
        if node.span().end <= self.window.start || self.window.end <= node.span().start {
            return self.cut_word(node);
        }
        match node.kind() {
            Kind::Text | Kind::Escaped | Kind::Unread => self.text(node),
            Kind::Element => match (role(node), name_of(node)) {
                (_, "lb" | "pb" | "cb" | "milestone" | "gb") => self.milestone(node),
                (_, "fw" | "del" | "ref" | "figDesc") | (Role::Inline, _) => self.phrase(node),
                (Role::Block, _) => self.block(node),
                (Role::Aside, _) => self.aside(node),
                (Role::Choice, _) => self.choice(node),
                (Role::Gap, _) => self.gap(node),
                (Role::Space, _) => self.space = true,
                (Role::Silent | Role::Join, _) => {}
            },
            Kind::Document | Kind::Comment | Kind::Instruction => {}
        }
    }

    fn text(&mut self, node: Node<'_>) {
        let span = node.span();
        let hits = self.setting.highlights();
        let hits = hits[hits.partition_point(|hit| hit.end <= span.start)..].iter();
        let mut hits = hits.take_while(|hit| hit.start < span.end);
        if node.kind() != Kind::Text {
            let text = if node.is_text() { node.value() } else { node.source() };
            return self.words(text, hits.next().is_some());
        }
        let (source, mut written) = (node.document().source(), span.start);
        for hit in hits {
            let marked = hit.start.max(written)..hit.end.min(span.end);
            self.words(&source[written..marked.start], false);
            written = marked.end;
            self.words(&source[marked], true);
        }
        self.words(&source[written..span.end], false);
    }

    fn words(&mut self, text: &str, marked: bool) {
        let trimmed = text.trim_matches(is_space);
        self.space |= text.starts_with(is_space);
        if !trimmed.is_empty() {
            self.flush_space();
            self.joining = false;
            self.hyphenated = trimmed
                .strip_suffix(crate::HYPHENS)
                .is_some_and(|rest| !rest.ends_with([' ', '-']));
            match marked {
                true => self.out.element("mark", trimmed),
                false => self.out.text(&xml::collapse(trimmed)),
            };
            self.space = text.ends_with(is_space);
        }
    }

    fn flush_space(&mut self) {
        if std::mem::take(&mut self.space) && !self.joining {
            self.out.text(" ");
        }
    }

    /// Starts an HTML element with the classes and language of `node`.
    fn start(&mut self, tag: &'static str, node: Node<'_>, class: &str) {
        let rend = [node.attribute("rend"), node.attribute("rendition"), node.attribute("style")];
        let mut classes: Vec<&str> = rend.into_iter().flatten().flat_map(inline::looks).collect();
        classes.insert(0, class);
        classes.extend(node.attribute("type").filter(|&kind| kind == "sub"));
        self.out.start(tag).attribute("class", classes.join(" "));
        let language = node.attribute("xml:lang").or(node.attribute("lang"));
        self.out.optional("lang", language.filter(|tag| crate::is_language_tag(tag)));
    }

    fn block(&mut self, node: Node<'d>) {
        let name = name_of(node);
        let parent = node.parent().unwrap_or(node);
        let tag = match name {
            _ if self.flowing => "span",
            _ if is_division(node) => "section",
            "table" => return self.table(node),
            "row" if name_of(parent) == "table" => "tr",
            "cell" if name_of(parent) == "row" => {
                let label = |node: Node<'_>| node.attribute("role") == Some("label");
                if label(node) || label(parent) { "th" } else { "td" }
            }
            "head" if is_division(parent) && node.attribute("type") != Some("sub") => {
                ["h2", "h3", "h4", "h5", "h6"][self.divisions.clamp(1, 5) - 1]
            }
            "quote" | "epigraph" => "blockquote",
            "p" | "ab" | "head" if !holds_blocks(node) => "p",
            _ => "div",
        };
        let level = usize::from(is_division(node) && node.find("head").is_some());
        let flowing = self.flowing || tag == "p" || tag.starts_with('h');
        let outer = std::mem::replace(&mut self.flowing, flowing);
        self.start(tag, node, &["tei-", if is_division(node) { "div" } else { name }].concat());
        if is_division(node) {
            self.out.attribute("id", anchor(node));
        } else if node.children().any(|child| child.is_text() && !child.is_blank()) {
            self.out.attribute("dir", "auto");
        }
        for (own, html) in [("cols", "colspan"), ("rows", "rowspan")] {
            let span = node
                .attribute(own)
                .and_then(|count| count.parse::<u16>().ok())
                .filter(|count| (1..=1000).contains(count));
            self.out.optional(html, span.filter(|_| matches!(tag, "td" | "th")));
        }
        (self.space, self.joining) = (false, true);
        self.divisions += level;
        match tag {
            "tr" => self.cells(node),
            _ => self.children(node),
        }
        self.divisions -= level;
        self.out.end().text(if tag == "span" { "" } else { "\n" });
        (self.flowing, self.space, self.joining) = (outer, false, true);
        if !outer && !matches!(tag, "td" | "th" | "tr") && name != "l" {
            self.flush_asides();
        }
    }

    /// HTML allows only rows in a table, so a heading or page break among them gets its own.
    fn table(&mut self, table: Node<'d>) {
        self.out.start("div").attribute("class", "table-frame").attribute("tabindex", 0);
        self.start("table", table, "tei-table");
        let columns = table.all("row").map(|row| row.all("cell").count()).max().unwrap_or(1);
        for child in table.elements() {
            if name_of(child) == "row" {
                self.block(child);
            } else {
                self.out.start("tr").start("td").attribute("class", "between");
                self.out.attribute("colspan", columns);
                self.node(child);
                self.out.end().end();
            }
        }
        self.out.end().end();
        self.flush_asides();
    }

    fn cells(&mut self, row: Node<'d>) {
        for child in row.elements() {
            if name_of(child) == "cell" {
                self.block(child);
            } else {
                self.out.start("td").attribute("class", "between");
                self.node(child);
                self.out.end();
            }
        }
    }

    /// Shows the chosen reading, and the others on hovering.
    fn choice(&mut self, node: Node<'d>) {
        let others = node.elements().filter(|&child| !is_chosen(child)).map(Node::collapsed_text);
        let others: Vec<_> = others.filter(|text| !text.is_empty()).collect();
        self.flush_space();
        self.start("span", node, "tei-choice");
        self.out.optional(
            "title",
            (!others.is_empty()).then(|| format!("Source: {}", others.join("; "))),
        );
        for child in node.elements() {
            match is_chosen(child) {
                true => self.node(child),
                false => child.search("pb").for_each(|pb| self.milestone(pb)),
            }
        }
        self.out.end();
    }

    fn aside(&mut self, node: Node<'d>) {
        if name_of(node) == "figure" {
            self.asides.push((node, None));
        } else {
            let in_text = self.flowing || !self.joining;
            let label = (in_text && !inline::is_called(node)).then(|| {
                self.notes += 1;
                let own = node.attribute("n").filter(|n| n.chars().count() <= 4);
                own.map_or(self.notes.to_string(), str::to_owned)
            });
            if let Some(label) = &label {
                self.call(node);
                self.out.text(label).end();
            }
            self.asides.push((node, label));
        }
        if !self.flowing && self.joining {
            self.flush_asides();
        }
    }

    fn flush_asides(&mut self) {
        for (node, label) in std::mem::take(&mut self.asides) {
            if name_of(node) == "figure" {
                self.start("figure", node, "tei-figure");
            } else {
                // A reader hides a footnote until it is called, so one that nothing calls stays in the text.
                let is_footnote = self.called.contains(&node.id());
                self.start(if is_footnote { "aside" } else { "div" }, node, "tei-note");
                self.out
                    .optional("epub:type", is_footnote.then_some("footnote"))
                    .attribute("role", if is_footnote { "doc-footnote" } else { "note" });
                self.out.attribute("id", anchor(node)).attribute("dir", "auto");
            }
            if let Some(label) = label {
                self.out.start("span").attribute("class", "note-label").text(&label).end();
            }
            (self.space, self.joining) = (false, true);
            self.children(node);
            self.out.end();
            (self.space, self.joining) = (false, true);
            self.flush_asides();
        }
    }
}

fn holds_blocks(node: Node<'_>) -> bool {
    node.elements().any(|child| match role(child) {
        Role::Block => true,
        Role::Inline => holds_blocks(child),
        _ => false,
    })
}
