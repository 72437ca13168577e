//! A TrueType font whose glyphs draw nothing. With one glyph for each character of a book, the
//! unseen text can be in any script, and needs no font that has the letters.

pub(super) const EM: u16 = 1000;
/// How wide every glyph is.
pub(super) const ADVANCE: u16 = 500;
pub(super) const ASCENT: u16 = 800;

fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn names() -> Vec<u8> {
    let name: Vec<_> = "RubricaBlank".encode_utf16().collect();
    let record = |id: u16| [3, 1, 0x409, id, 2 * name.len() as u16, 0];
    bytes(&[&[0, 2, 6 + 2 * 12][..], &record(1), &record(6), &name].concat())
}

/// The tables are those of the OpenType specification, in the order of their tags.
pub(super) fn font(glyphs: u16) -> Vec<u8> {
    let descent = ASCENT.wrapping_sub(EM);
    let tables = [
        (b"glyf", vec![0; 4]),
        (
            b"head",
            bytes(&[
                1, 0, 1, 0, 0, 0, 0x5F0F, 0x3CF5, 0, EM, 0, 0, 0, 0, 0, 0, 0, 0, 0, descent,
                ADVANCE, ASCENT, 0, 8, 2, 0, 0,
            ]),
        ),
        (
            b"hhea",
            bytes(&[1, 0, ASCENT, descent, 0, ADVANCE, 0, 0, ADVANCE, 1, 0, 0, 0, 0, 0, 0, 0, 1]),
        ),
        (b"hmtx", [bytes(&[ADVANCE]), vec![0; 2 * usize::from(glyphs)]].concat()),
        (b"loca", vec![0; 2 * (usize::from(glyphs) + 1)]),
        (b"maxp", bytes(&[1, 0, glyphs, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0])),
        (b"name", names()),
        (b"post", bytes(&[3, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0])),
    ];
    let (mut directory, mut content) = (bytes(&[1, 0, tables.len() as u16, 128, 3, 0]), Vec::new());
    for (tag, table) in &tables {
        // The checksum is left at 0: the font is only read here, and a subset is what gets embedded.
        let place = [0, 12 + 16 * tables.len() + content.len(), table.len()];
        directory.extend(
            tag.iter()
                .copied()
                .chain(place.into_iter().flat_map(|value| (value as u32).to_be_bytes())),
        );
        content.extend(table);
        content.resize(content.len().next_multiple_of(4), 0);
    }
    [directory, content].concat()
}
