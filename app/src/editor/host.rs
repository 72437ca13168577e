//! The widgets, as Rust sees them. Every offset that passes here counts UTF-16 units.

use std::ops::Range;

use editing::{Units, Utf16};
use serde::{Deserialize, Serialize};
use tei::Rect;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[derive(Debug)]
    #[wasm_bindgen(typescript_type = "object")]
    pub type Host;

    #[wasm_bindgen(method)]
    pub fn source(this: &Host) -> String;
    #[wasm_bindgen(method)]
    fn marks(this: &Host) -> String;
    /// The index of the way in which the source is cut from the book.
    #[wasm_bindgen(method)]
    pub fn cut(this: &Host) -> usize;
    #[wasm_bindgen(method)]
    fn change(this: &Host, change: &str);
    #[wasm_bindgen(method)]
    fn show(this: &Host, display: &str);
    /// Shows the source view or the text view, which with `locked` takes no typing.
    #[wasm_bindgen(method)]
    pub fn arrange(this: &Host, source: bool, locked: bool);
    #[wasm_bindgen(method)]
    pub fn focus(this: &Host);
    #[wasm_bindgen(method)]
    pub fn undo(this: &Host);
    #[wasm_bindgen(method)]
    pub fn redo(this: &Host);
    /// How many steps can be undone.
    #[wasm_bindgen(method)]
    pub fn depth(this: &Host) -> usize;
    /// Lets the editor drag out a box on the image. Gives it as JSON, or `null` if they give up.
    #[wasm_bindgen(method)]
    pub async fn draw(this: &Host) -> JsValue;
    /// Gives a status and a body; the status is 0 if the server cannot be reached.
    #[wasm_bindgen(method)]
    pub async fn request(
        this: &Host,
        method: &str,
        address: &str,
        headers: &str,
        body: Option<String>,
    ) -> JsValue;

    #[wasm_bindgen(js_name = reportError)]
    pub fn crashed(cause: &str);
}

/// How a change enters the undo history.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    /// Together with the typing before it.
    Typing,
    Command,
    /// As part of the step before it.
    Joined,
    /// Not at all: it is someone else's, or only moves the caret.
    Outside,
}

/// A box drawn by hand for the word at an offset of the source.
pub type Drawn = (Utf16, Rect);

/// What the widget keeps beside the source.
#[derive(Debug, Default, Deserialize)]
pub struct Marks {
    pub select: [Utf16; 2],
    pub boxes: Vec<Drawn>,
}

#[derive(Serialize)]
struct Change<'c> {
    changes: Vec<(Utf16, Utf16, &'c str)>,
    select: Option<[Utf16; 2]>,
    boxes: Option<&'c [Drawn]>,
    cut: Option<usize>,
    step: Step,
}

#[derive(Debug, Serialize)]
pub struct Mark {
    pub at: [Utf16; 2],
    pub class: String,
    pub style: Option<String>,
    pub title: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    pub at: Utf16,
    pub class: String,
    pub label: Option<String>,
    pub leftward: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    pub source: [Utf16; 2],
    pub text: Option<[Utf16; 2]>,
    pub message: String,
    pub inherited: bool,
}

/// All that the widgets show.
#[derive(Debug, Default, Serialize)]
pub struct Display {
    /// `None` while the source is not well formed.
    pub text: Option<String>,
    pub marks: Vec<Mark>,
    pub rows: Vec<Row>,
    pub problems: Vec<Problem>,
    /// `None` to leave the text view's selection as it is.
    pub select: Option<[Utf16; 2]>,
    pub line: Option<Rect>,
    pub word: Option<Rect>,
}

pub fn pair(units: &Units<'_>, range: &Range<usize>) -> [Utf16; 2] {
    [range.start, range.end].map(|at| units.utf16(at))
}

impl Host {
    pub fn read_marks(&self) -> Marks {
        serde_json::from_str(&self.marks()).unwrap_or_default()
    }

    /// The source, and the selection in it.
    pub fn read(&self) -> (String, Range<usize>) {
        let source = self.source();
        let [start, end] = self.read_marks().select.map(|at| Units::of(&source).bytes(at));
        (source, start..end)
    }

    fn send(&self, change: &Change<'_>) {
        self.change(&serde_json::to_string(change).unwrap_or_default());
    }

    /// Makes the source `new`, by changing only what differs.
    pub fn write(&self, old: &str, new: &str, select: Option<&Range<usize>>, step: Step) {
        let units = Units::of(old);
        let changes = editing::changes(old, new).into_iter();
        let changes = changes
            .map(|own| (units.utf16(own.range.start), units.utf16(own.range.end), own.text))
            .collect();
        self.send(&Change {
            changes,
            select: select.map(|range| pair(&Units::of(new), range)),
            boxes: None,
            cut: None,
            step,
        });
    }

    pub fn select(&self, select: [Utf16; 2]) {
        self.send(&Change {
            changes: Vec::new(),
            select: Some(select),
            boxes: None,
            cut: None,
            step: Step::Outside,
        });
    }

    pub fn set_boxes(&self, boxes: &[Drawn], step: Step) {
        self.send(&Change {
            changes: Vec::new(),
            select: None,
            boxes: Some(boxes),
            cut: None,
            step,
        });
    }

    pub fn set_cut(&self, cut: usize, step: Step) {
        self.send(&Change { changes: Vec::new(), select: None, boxes: None, cut: Some(cut), step });
    }

    pub fn display(&self, display: &Display) {
        self.show(&serde_json::to_string(display).unwrap_or_default());
    }
}
