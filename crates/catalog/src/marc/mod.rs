//! MARC 21 bibliographic records.

pub(crate) mod binary;
mod crosswalk;
mod marc8;
mod unimarc;

use xml::Node;

use crate::Record;

/// One field, however it was stored. A control field has one subfield, with a blank code.
struct Field {
    tag: String,
    indicators: [char; 2],
    subfields: Vec<(char, String)>,
}

impl Field {
    fn leader(text: String) -> Self {
        Self { tag: "LDR".into(), indicators: [' '; 2], subfields: vec![(' ', text)] }
    }

    /// The subfields that have one of `codes`, in order.
    fn each(&self, codes: &str) -> impl Iterator<Item = &str> {
        let wanted = self.subfields.iter().filter(move |(code, _)| codes.contains(*code));
        wanted.map(|(_, value)| value.as_str())
    }

    fn joined(&self, codes: &str) -> String {
        self.each(codes).collect::<Vec<_>>().join(" ")
    }
}

pub(crate) fn from_xml(record: Node<'_>) -> Record {
    let letter =
        |node: Node<'_>, name| node.attribute(name).and_then(|v| v.chars().next()).unwrap_or(' ');
    let field = |node: Node<'_>| {
        let subfields = match node.name() {
            "leader" => return Some(Field::leader(node.text())),
            "controlfield" => vec![(' ', node.text())],
            _ => node.all("subfield").map(|sub| (letter(sub, "code"), sub.text())).collect(),
        };
        let indicators = [letter(node, "ind1"), letter(node, "ind2")];
        Some(Field { tag: node.attribute("tag")?.into(), indicators, subfields })
    };
    crosswalk::record(&record.elements().filter_map(field).collect::<Vec<_>>())
}
