//! What editors draw on a page's image.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::address;

/// In pixels of the image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// Left, top, width and height.
    Rectangle([u32; 4]),
    Polygon(Vec<[u32; 2]>),
}

/// The person, place or organisation that a shape shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Subject {
    pub id: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Annotation {
    pub id: i64,
    pub page: usize,
    pub layer: String,
    pub shape: Shape,
    pub comment: String,
    pub subject: Option<Subject>,
    /// Rises with each change.
    pub version: i64,
}

impl Shape {
    pub fn corners(&self) -> Vec<[u32; 2]> {
        match *self {
            Self::Rectangle([x, y, width, height]) => {
                let (right, bottom) = (x.saturating_add(width), y.saturating_add(height));
                vec![[x, y], [right, y], [right, bottom], [x, bottom]]
            }
            Self::Polygon(ref corners) => corners.clone(),
        }
    }

    /// Left, top, width and height.
    pub fn bounds(&self) -> [u32; 4] {
        let corners = self.corners();
        let along = |axis: usize| corners.iter().map(move |corner| corner[axis]);
        let [x, y] = [0, 1].map(|axis| along(axis).min().unwrap_or(0));
        [x, y, along(0).max().unwrap_or(0) - x, along(1).max().unwrap_or(0) - y]
    }

    /// The same place on an image of the size `new`.
    pub fn scaled(&self, old: [u32; 2], new: [u32; 2]) -> Self {
        let scale = |value: u32, axis: usize| {
            (u64::from(value) * u64::from(new[axis]) / u64::from(old[axis].max(1))) as u32
        };
        match self {
            Self::Rectangle(sides) => Self::Rectangle(std::array::from_fn(|side| {
                scale(sides[side], side % 2).max((side > 1).into())
            })),
            Self::Polygon(corners) => {
                Self::Polygon(corners.iter().map(|&[x, y]| [scale(x, 0), scale(y, 1)]).collect())
            }
        }
    }
}

impl Annotation {
    /// What a search looks through.
    pub fn text(&self) -> String {
        let parts = self.subject.iter().map(|subject| &*subject.name).chain([&*self.comment]);
        parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
    }

    /// As a W3C Web Annotation on its page's canvas.
    pub fn for_the_web(&self, origin: &str, book: &str) -> Value {
        let canvas = [origin, &address::canvas(book, self.page)].concat();
        let [x, y, width, height] = self.shape.bounds();
        let target = match &self.shape {
            Shape::Rectangle(_) => format!("{canvas}#xywh={x},{y},{width},{height}").into(),
            Shape::Polygon(corners) => {
                // Viewers draw a path, and few draw SVG's polygon.
                let path: Vec<_> = corners.iter().map(|[x, y]| format!("{x},{y}")).collect();
                let mut svg = xml::Writer::new();
                svg.start("svg").attribute("xmlns", "http://www.w3.org/2000/svg");
                svg.start("path")
                    .attribute("d", format_args!("M{}z", path.join(" L")))
                    .attribute("fill", "none");
                json!({ "type": "SpecificResource", "source": canvas, "selector": { "type": "SvgSelector", "value": svg.finish() } })
            }
        };
        let text = |purpose: &str, format: &str, value: &str| json!({ "type": "TextualBody", "purpose": purpose, "format": format, "value": value });
        // Viewers take plain text for HTML too, so what looks like a tag is sent as HTML that shows it.
        let comment = match self.text() {
            words if words.contains('<') => text("commenting", "text/html", &xml::escape(&words)),
            words => text("commenting", "text/plain", &words),
        };
        let mut bodies = vec![comment, text("tagging", "text/plain", &self.layer)];
        bodies.extend(self.subject.iter().map(|subject| {
            json!({ "type": "SpecificResource", "purpose": "identifying", "source": format!("{origin}{}", address::name(&subject.id)) })
        }));
        json!({
            "id": format!("{origin}{}/annotations#a{}", address::image(book, self.page), self.id),
            "type": "Annotation",
            "motivation": "commenting",
            "body": bodies,
            "target": target,
        })
    }
}
