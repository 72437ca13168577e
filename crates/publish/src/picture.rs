//! Decoding page images.

use std::io::Cursor;
use std::sync::Once;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, ImageReader, ImageResult, Limits};

/// The most memory that one decoded image may take.
const MOST_BYTES: u64 = 1 << 30;

/// The image in eight bits, grey or colour, with anything transparent laid on white.
pub fn decode(bytes: &[u8]) -> ImageResult<DynamicImage> {
    static JPEG_2000: Once = Once::new();
    JPEG_2000.call_once(|| _ = hayro_jpeg2000::integration::register_decoding_hook());
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(MOST_BYTES);
    reader.limits(limits);
    let mut image = reader.decode()?;
    let colour = image.color();
    if colour.has_alpha() {
        let mut pixels = image.into_rgba8();
        for [red, green, blue, alpha] in pixels.as_chunks_mut().0 {
            for value in [red, green, blue] {
                *value = 255 - (u16::from(255 - *value) * u16::from(*alpha) / 255) as u8;
            }
        }
        image = pixels.into();
    }
    Ok(if colour.has_color() { image.into_rgb8().into() } else { image.into_luma8().into() })
}

/// The image as a JPEG that fits a square of `side` pixels.
pub fn jpeg(bytes: &[u8], side: u32) -> Result<Vec<u8>, String> {
    let convert = || {
        let mut image = decode(bytes)?;
        if image.width().max(image.height()) > side {
            image = image.resize(side, side, FilterType::Triangle);
        }
        let mut out = Vec::new();
        image.write_with_encoder(JpegEncoder::new_with_quality(&mut out, 72)).map(|()| out)
    };
    // A decoder may panic on a damaged file.
    let converted = std::panic::catch_unwind(convert).map_err(|_| "it is damaged")?;
    converted.map_err(|cause| cause.to_string())
}
