//! MARC-8 to Unicode. The crates we tried either stop at Latin or have wrong tables.

use std::collections::HashMap;
use std::sync::LazyLock;

const ESCAPE: u8 = 0x1B;

/// Character sets go by the last letter of the escape sequence that selects them.
const ASCII: u8 = b'B';
const ANSEL: u8 = b'E';
const EAST_ASIAN: u8 = b'1';

/// For a set and a code: the code point, and whether it is an accent.
static TABLES: LazyLock<HashMap<(u8, u32), (u32, bool)>> = LazyLock::new(|| {
    let hexadecimal = |cell: &str| u32::from_str_radix(cell.trim_end_matches('+'), 16).ok();
    let mut tables = HashMap::new();
    for row in include_str!("../../data/marc8.tsv").lines().filter(|row| !row.starts_with('#')) {
        let mut cells = row.split('\t').skip(1);
        let Some(first) = cells.next().and_then(hexadecimal) else { continue };
        for (code, cell) in (first..).zip(cells) {
            let mapping = hexadecimal(cell).map(|point| (point, cell.ends_with('+')));
            tables.extend(mapping.map(|mapping| ((row.as_bytes()[0], code), mapping)));
        }
    }
    tables
});

/// The two working sets, which last for one field.
pub(super) struct Decoder {
    sets: [u8; 2],
}

impl Default for Decoder {
    fn default() -> Self {
        Self { sets: [ASCII, ANSEL] }
    }
}

impl Decoder {
    pub fn decode(&mut self, mut bytes: &[u8]) -> String {
        let (mut text, mut accents) = (String::new(), String::new());
        while let [byte, rest @ ..] = bytes {
            let set = self.sets[usize::from(byte >> 7)];
            let mapping;
            (mapping, bytes) = match (*byte, rest) {
                (ESCAPE, _) => {
                    bytes = self.designate(rest);
                    continue;
                }
                (..=b' ' | 0x80..=0x9F, _) => (Some((u32::from(*byte), false)), rest),
                (_, [second, third, rest @ ..]) if set == EAST_ASIAN => {
                    let code = u32::from_be_bytes([0, *byte, *second, *third]) & 0x7F7F7F;
                    (TABLES.get(&(set, code)).copied(), rest)
                }
                (..=0x7F, _) if set == ASCII => (Some((u32::from(*byte), false)), rest),
                _ => (TABLES.get(&(set, u32::from(byte & 0x7F))).copied(), rest),
            };
            let (code, combining) = mapping.unwrap_or((0xFFFD, false));
            if combining {
                accents.extend(char::from_u32(code));
            } else {
                text.extend(char::from_u32(code).into_iter().chain(accents.drain(..)));
            }
        }
        character_references(&(text + &accents))
    }

    /// Follows an escape sequence, and gives the bytes after it.
    fn designate<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let length = bytes.iter().take_while(|byte| b"$(,)-!".contains(byte)).count();
        let half = usize::from(bytes[..length].iter().any(|byte| b")-".contains(byte)));
        self.sets[half] = match bytes.get(length) {
            Some(b's') => ASCII,
            Some(&last) => last,
            None => return &[],
        };
        &bytes[length + 1..]
    }
}

/// MARC-8 that has been through XML has lost its escape characters, which leaves East Asian text as `$1!2H!?5(B`.
pub(super) fn with_lost_escapes(text: String) -> String {
    if !text.contains("$1") || !text.contains("(B") {
        return text;
    }
    let (mut mended, text) = (String::new(), htmlize::unescape(text));
    let mut rest = &*text;
    while let Some((before, after)) = rest.split_once("$1") {
        let run = east_asian(after).filter(|(run, _)| !run.is_empty());
        let (run, after) = run.unwrap_or(("$1".into(), after));
        mended.extend([before, &run]);
        rest = after;
    }
    mended + rest
}

/// The characters up to `(B`, and what follows it.
fn east_asian(mut text: &str) -> Option<(String, &str)> {
    let mut run = String::new();
    while !text.starts_with("(B") {
        let (code, rest) = text.split_at_checked(if text.starts_with(' ') { 1 } else { 3 })?;
        let number = code.bytes().fold(0, |number, byte| number << 8 | u32::from(byte));
        // Taiwanese records have more characters in the first plane than MARC-8 has.
        let unknown = code.starts_with('!').then_some(0xFFFD);
        let point = TABLES.get(&(EAST_ASIAN, number)).map(|mapping| mapping.0).or(unknown);
        run.push(if code == " " { ' ' } else { char::from_u32(point?)? });
        text = rest;
    }
    Some((run, &text[2..]))
}

/// MARC-8 writes the characters it lacks as `&#xXXXX;`.
fn character_references(text: &str) -> String {
    let mut pieces = text.split("&#x");
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let character =
            |(code, rest)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest));
        match piece.split_once(';').and_then(character) {
            Some((c, rest)) => result.extend([c.encode_utf8(&mut [0; 4]), rest]),
            None => result.extend(["&#x", piece]),
        }
    }
    result
}
