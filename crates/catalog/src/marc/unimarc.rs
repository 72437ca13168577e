//! UNIMARC and its national kin, which share MARC 21's structure but give the tags other meanings.

use super::Field;

/// A tag, the MARC 21 tag for it, and pairs of subfield codes: its own, and that of MARC 21.
#[rustfmt::skip]
const TAGS: [(&str, &str, &str); 28] = [
    ("001", "001", "  "), ("010", "020", "aa"), ("011", "022", "aa"), ("101", "041", "aa"), ("200", "245", "aahnipebfcgc"), ("205", "250", "aa"),
    ("210", "260", "aacbdc"), ("214", "260", "aacbdc"), ("215", "300", "aacbdc"), ("225", "490", "aavv"), ("300", "500", "aa"), ("328", "502", "aabbec"),
    ("330", "520", "aa"), ("454", "246", "aata"), ("500", "240", "aa"), ("510", "246", "aa"), ("517", "246", "aa"), ("600", "600", "aabbfdxx"),
    ("606", "650", "aaxxyzzy22"), ("607", "651", "aaxxyzzy22"), ("610", "653", "aa"), ("700", "100", "aabbfd"), ("701", "100", "aabbfd"),
    ("702", "700", "aabbfd"), ("710", "110", "aabb"), ("711", "110", "aabb"), ("712", "710", "aabb"), ("856", "856", "uu"),
];

/// MARC 21 has no field 200, and UNIMARC no 245.
pub(super) fn is_unimarc(fields: &[Field]) -> bool {
    let has = |tag: &str| fields.iter().any(|field| field.tag == tag);
    has("200") && !has("245")
}

pub(super) fn as_marc21(field: &Field) -> Option<Field> {
    let (_, tag, codes) = TAGS.iter().find(|known| known.0 == field.tag)?;
    let recoded = |(code, value): &(char, String)| {
        let pair = codes.as_bytes().chunks(2).find(|pair| char::from(pair[0]) == *code)?;
        Some((char::from(pair[1]), value.clone()))
    };
    let mut subfields: Vec<_> = field.subfields.iter().filter_map(recoded).collect();
    // A person's given names have a subfield of their own, and no comma before them.
    if tag.ends_with("00")
        && let [('a', family), ('b', _), ..] = &mut subfields[..]
        && !family.ends_with(',')
    {
        family.push(',');
    }
    Some(Field { tag: (*tag).into(), indicators: [' '; 2], subfields })
}
