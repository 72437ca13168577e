//! ISO 2709. Real files miscount their lengths, mostly by counting characters for bytes, so
//! records and fields are found by their terminators and the numbers only put them in order.

use super::{Field, crosswalk, marc8};
use crate::Record;

const LEADER: usize = 24;
const END_OF_RECORD: u8 = 0x1D;
const END_OF_FIELD: u8 = 0x1E;
const SUBFIELD: u8 = 0x1F;

fn trimmed(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start()
}

pub(crate) fn has_leader(bytes: &[u8]) -> bool {
    let bytes = trimmed(bytes);
    let digits =
        |range| bytes.get(range).is_some_and(|run: &[u8]| run.iter().all(u8::is_ascii_digit));
    digits(0..5) && digits(LEADER + 1..LEADER + 3) && bytes.contains(&END_OF_FIELD)
}

/// Each record with any remark on it, or why it cannot be read.
pub(crate) fn read(
    bytes: &[u8],
) -> impl Iterator<Item = Result<(Record, Option<String>), &'static str>> {
    let records = bytes.split(|&byte| byte == END_OF_RECORD).map(trimmed);
    records.filter(|record| record.len() > 1).map(|record| {
        let fields = fields(record)?;
        let lossy = fields
            .iter()
            .find(|field| field.subfields.iter().any(|(_, value)| value.contains('\u{FFFD}')));
        Ok((
            crosswalk::record(&fields),
            lossy.map(|field| {
                format!("has characters in field {} that could not be decoded", field.tag)
            }),
        ))
    })
}

fn fields(record: &[u8]) -> Result<Vec<Field>, &'static str> {
    let mut pieces = record.split(|&byte| byte == END_OF_FIELD);
    let head =
        pieces.next().filter(|head| head.len() >= LEADER).ok_or("it is shorter than a leader")?;
    // Some leaders lack a character or have one too many, so the directory is measured from its end.
    let (leader, directory) = head.split_at(head.len() - (head.len() + 2 - LEADER) / 12 * 12);
    let is_aligned = || {
        directory.chunks(12).any(|entry| entry.ends_with(b"00000")) && directory.starts_with(b"00")
    };
    if directory.is_empty()
        || leader.len() != LEADER && (leader.len() > LEADER + 2 || !is_aligned())
    {
        return Err("its directory is damaged");
    }
    let mut entries: Vec<_> = directory.chunks(12).enumerate().collect();
    entries.sort_by_key(|(_, entry)| &entry[7..]);
    let data: Vec<_> = pieces.filter(|piece| !piece.is_empty()).collect();
    if data.len() < entries.len() {
        return Err("it has fewer fields than its directory lists, and may have been cut short");
    }
    // The leader's word on the encoding is often wrong. MARC-8 beyond ASCII is never valid UTF-8.
    let unicode = match std::str::from_utf8(record) {
        Ok(text) => record[9] == b'a' || !text.is_ascii(),
        Err(_) => record[9] == b'a' && record.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()),
    };
    let mut fields: Vec<_> = entries.into_iter().zip(data).collect();
    fields.sort_by_key(|((listed, _), _)| *listed);
    let fields = fields.into_iter().map(|((_, entry), data)| field(&entry[..3], data, unicode));
    Ok(fields.chain([Field::leader(String::from_utf8_lossy(leader).into())]).collect())
}

fn field(tag: &[u8], data: &[u8], unicode: bool) -> Field {
    let mut decoder = marc8::Decoder::default();
    let mut text = |bytes: &[u8]| {
        marc8::with_lost_escapes(match unicode {
            true => String::from_utf8_lossy(bytes).into_owned(),
            false => decoder.decode(bytes),
        })
    };
    let indicators = [0, 1].map(|at| data.get(at).map_or(' ', |&byte| byte.into()));
    let subfields = if tag.starts_with(b"00") {
        vec![(' ', text(data))]
    } else {
        let subfields =
            data.split(|&byte| byte == SUBFIELD).skip(1).filter_map(<[u8]>::split_first);
        subfields.map(|(&code, value)| (code.into(), text(value))).collect()
    };
    Field { tag: String::from_utf8_lossy(tag).into(), indicators, subfields }
}
