//! Bytes to text and back. Every text file that a user gives is decoded here.

use std::io::{self, BufRead, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Fault, Position};

const CHUNK: usize = 1 << 16;
/// A stream holds one tag, comment or run of text at a time, and so at most this much.
const LONGEST_TOKEN: usize = 16 << 20;

/// How a file's text is stored, so that it can be written back the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset {
    encoding: &'static Encoding,
    bom: bool,
}

impl Charset {
    fn declared_by(text: &str, bom: bool) -> Self {
        let encoding = declared(text.as_bytes()).ok().flatten().unwrap_or(UTF_8);
        Self { encoding, bom: bom && encoding == UTF_8 }
    }

    /// The charset that [`Self::signature`] gave, with `text` to declare any other.
    pub fn of(text: &str, signature: &str) -> Self {
        match signature {
            "UTF-16LE" => Self { encoding: UTF_16LE, bom: true },
            "UTF-16BE" => Self { encoding: UTF_16BE, bom: true },
            _ => Self::declared_by(text, signature == "UTF-8"),
        }
    }

    /// The encoding that the file's byte-order mark names; empty if it has none.
    pub fn signature(self) -> &'static str {
        if self.bom { self.name() } else { "" }
    }

    pub fn name(self) -> &'static str {
        self.encoding.name()
    }

    /// Encodes `text`. Characters that the encoding lacks become character references.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let bom = if self.bom { "\u{FEFF}" } else { "" };
        let units = bom.encode_utf16().chain(text.encode_utf16());
        if self.encoding == UTF_16LE {
            units.flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            units.flat_map(u16::to_be_bytes).collect()
        } else {
            [bom.as_bytes(), &self.encoding.encode(text).0].concat()
        }
    }
}

/// A whole file as text, without its byte-order mark.
#[derive(Clone, Debug)]
pub struct Decoded {
    pub text: String,
    pub charset: Charset,
    /// Where the file proved not to be the UTF-8 it should be, and was read as Windows-1252.
    pub guessed: Option<Position>,
}

/// Decodes a whole file by the rules of [`Decoder`].
pub fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let mut decoder = Decoder::new(bytes);
    let mut text = String::with_capacity(bytes.len());
    loop {
        match decoder.refill() {
            Ok(()) if decoder.text.is_empty() => break,
            Ok(()) => text.push_str(&decoder.text),
            Err(error) => return Err(decoder.error(Fault::from(&error))),
        }
    }
    Ok(Decoded { text, charset: decoder.charset, guessed: decoder.guessed })
}

/// Reads any text file as UTF-8, and keeps count of lines.
///
/// A byte-order mark decides the encoding, else a declaration (XML or HTML), else the first bytes
/// beyond ASCII: UTF-8 if they are valid as that, otherwise Windows-1252.
pub struct Decoder<R> {
    source: R,
    raw: Vec<u8>,
    started: bool,
    exhausted: bool,
    charset: Charset,
    /// Absent while the file has been plain ASCII, which fits either candidate.
    decoder: Option<encoding_rs::Decoder>,
    guessed: Option<Position>,
    malformed: bool,
    text: String,
    consumed: usize,
    text_start: Position,
    /// How much has been buffered since a stream last finished a token.
    pub(crate) pending: usize,
}

impl<R> std::fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder").field("charset", &self.charset).finish_non_exhaustive()
    }
}

impl<R: Read> Decoder<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            raw: Vec::with_capacity(CHUNK),
            started: false,
            exhausted: false,
            charset: Charset { encoding: UTF_8, bom: false },
            decoder: None,
            guessed: None,
            malformed: false,
            text: String::new(),
            consumed: 0,
            text_start: Position::START,
            pending: 0,
        }
    }

    /// The position of the next unread character.
    pub fn position(&self) -> Position {
        self.text_start.after(&self.text.as_bytes()[..self.consumed])
    }

    /// What has been decoded and not yet consumed.
    #[inline]
    pub(crate) fn unread(&self) -> &str {
        self.text.get(self.consumed..).unwrap_or_default()
    }

    /// `fault`, placed at the next unread character.
    pub fn error(&self, fault: Fault) -> Error {
        Error { position: self.position(), fault }
    }

    /// See [`Decoded::guessed`].
    pub fn guessed(&self) -> Option<Position> {
        self.guessed
    }

    /// The next piece of text, which is empty at the end of the file.
    pub fn next_chunk(&mut self) -> Result<&str, Error> {
        self.refill().map_err(|error| self.error(Fault::from(&error)))?;
        Ok(&self.text)
    }

    fn refill(&mut self) -> io::Result<()> {
        self.text_start = self.text_start.after(self.text.as_bytes());
        self.text.clear();
        self.consumed = 0;
        while self.text.is_empty() && !self.malformed && !self.exhausted {
            let wanted = CHUNK - self.raw.len();
            let read = self.source.by_ref().take(wanted as u64).read_to_end(&mut self.raw)?;
            self.exhausted = read < wanted;
            if !std::mem::replace(&mut self.started, true) {
                self.read_signature().map_err(io::Error::other)?;
            }
            self.decode_raw();
        }
        if self.text.is_empty() && self.malformed {
            return Err(io::Error::other(Fault::Undecodable(self.charset.name())));
        }
        Ok(())
    }

    fn read_signature(&mut self) -> Result<(), Fault> {
        let encoding = if let Some((encoding, length)) = Encoding::for_bom(&self.raw) {
            self.raw.drain(..length);
            self.charset.bom = true;
            Some(encoding)
        } else {
            match self.raw[..] {
                [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
                [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
                _ => declared(&self.raw)?,
            }
        };
        if let Some(encoding) = encoding {
            self.choose(encoding);
        }
        Ok(())
    }

    fn choose(&mut self, encoding: &'static Encoding) {
        self.charset.encoding = encoding;
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
    }

    fn decode_raw(&mut self) {
        if self.decoder.is_none() {
            let ascii = if self.raw.is_ascii() {
                self.raw.len()
            } else {
                Encoding::ascii_valid_up_to(&self.raw)
            };
            // A character cut by the end of the chunk is judged with the next one.
            if ascii == self.raw.len() || (ascii + 4 > self.raw.len() && !self.exhausted) {
                self.text.push_str(std::str::from_utf8(&self.raw[..ascii]).unwrap_or_default());
                self.raw.drain(..ascii);
                return;
            }
            if Encoding::utf8_valid_up_to(&self.raw[ascii..]) > 0 {
                self.choose(UTF_8);
            } else {
                self.guessed = Some(self.text_start.after(&self.raw[..ascii]));
                self.choose(WINDOWS_1252);
            }
        }
        if self.charset.encoding == UTF_8 {
            let (text, fault) = match str::from_utf8(&self.raw) {
                Ok(text) => (text, None),
                Err(fault) => (
                    str::from_utf8(&self.raw[..fault.valid_up_to()]).unwrap_or_default(),
                    Some(fault),
                ),
            };
            self.malformed = fault.is_some_and(|own| own.error_len().is_some() || self.exhausted);
            self.text.push_str(text);
            return drop(self.raw.drain(..text.len()));
        }
        let Some(decoder) = &mut self.decoder else { return };
        self.text.reserve(3 * self.raw.len() + 16);
        let (result, _) =
            decoder.decode_to_string_without_replacement(&self.raw, &mut self.text, self.exhausted);
        self.malformed = result != DecoderResult::InputEmpty;
        self.raw.clear();
    }
}

/// The encoding other than UTF-8 that an XML declaration or an HTML `meta` names.
fn declared(bytes: &[u8]) -> Result<Option<&'static Encoding>, Fault> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(2048)]).to_ascii_lowercase();
    let label = match head.trim_start().strip_prefix("<?xml") {
        Some(declaration) => declaration.split("?>").next().and_then(|d| value_of("encoding", d)),
        None if head.trim_start().starts_with('<') => {
            head.split("<meta").skip(1).find_map(|meta| value_of("charset", meta))
        }
        None => None,
    };
    let Some(label) = label else { return Ok(None) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration of UTF-16 that could be read as ASCII is left over from a conversion.
        Some(encoding) => Ok(Some(encoding).filter(|e| ![UTF_8, UTF_16LE, UTF_16BE].contains(e))),
        None => Err(Fault::UnknownEncoding(label.to_owned())),
    }
}

fn value_of<'t>(key: &str, text: &'t str) -> Option<&'t str> {
    let value = text.split_once(key)?.1.trim_start().strip_prefix('=')?;
    value.trim_start_matches([' ', '"', '\'']).split(['"', '\'', ' ', ';', '>', '/']).next()
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.text.len() {
            self.pending += self.text.len();
            if self.pending > LONGEST_TOKEN {
                return Err(io::Error::other(Fault::Limit {
                    what: "one tag or run of text, in bytes,",
                    limit: LONGEST_TOKEN,
                }));
            }
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}
