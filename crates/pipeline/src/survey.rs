//! Telling what a file is from its first bytes. Names are no guide: hOCR comes as `.xml`, ALTO as
//! `.txt`.

use crate::{Error, SourceFile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ocr(ocr::Format),
    Image,
    Record,
    Mets,
    Tei,
    Other,
}

/// The name of the first element, without its prefix.
fn root_name(mut text: &str) -> Option<&str> {
    loop {
        text = text.trim_start().strip_prefix('<')?;
        let end = match text.as_bytes() {
            [b'!', b'-', b'-', ..] => "-->",
            [b'!', ..] if text.find('[').is_some_and(|at| Some(at) < text.find('>')) => "]>",
            [b'!' | b'?', ..] => ">",
            _ => {
                return text
                    .split(|c: char| c.is_whitespace() || c == '>' || c == '/')
                    .next()?
                    .rsplit(':')
                    .next();
            }
        };
        text = text.split_once(end)?.1;
    }
}

pub(crate) fn kind_of(file: &SourceFile) -> Result<Kind, Error> {
    let head = file.head(32 << 10)?;
    if catalog::is_binary_marc(&head) {
        return Ok(Kind::Record);
    }
    let signatures: [&[u8]; 8] = [
        b"\xFF\xD8\xFF",
        b"\x89PNG",
        b"II*\0",
        b"MM\0*",
        b"II+\0",
        b"\0\0\0\x0CjP",
        b"\xFF\x4F\xFF\x51",
        b"GIF8",
    ];
    if signatures.iter().any(|signature| head.starts_with(signature))
        || head.get(8..12) == Some(b"WEBP")
    {
        return Ok(Kind::Image);
    }
    let mut decoder = xml::Decoder::new(&head[..]);
    let lossy = || String::from_utf8_lossy(&head).into_owned();
    let text = decoder.next_chunk().map_or_else(|_| lossy(), str::to_owned);
    let Some(root) = root_name(&text) else { return Ok(Kind::Other) };
    Ok(match root {
        "mets" => Kind::Mets,
        "TEI" | "TEI.2" | "teiCorpus" => Kind::Tei,
        "mods" | "modsCollection" => Kind::Record,
        "record" | "collection" | "OAI-PMH"
            if text.contains("datafield") || text.contains("titleInfo") =>
        {
            Kind::Record
        }
        _ => match ocr::Format::recognise(root, &text) {
            Some(format) => Kind::Ocr(format),
            None if ["text", "group", "front", "body", "back", "div", "div1"].contains(&root) => {
                Kind::Tei
            }
            None => Kind::Other,
        },
    })
}
