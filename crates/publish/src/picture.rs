//! Decoding page images.

use std::io::Cursor;
use std::panic::{UnwindSafe, catch_unwind};
use std::sync::Once;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, ImageResult, Limits};
use tei::Rect;

/// The most memory that one decoded image may take.
const MOST_BYTES: u64 = 1 << 30;
/// Four channels of floating point.
const LARGEST_PIXEL: u64 = 16;

fn reader(bytes: &[u8]) -> ImageResult<ImageReader<Cursor<&[u8]>>> {
    static JPEG_2000: Once = Once::new();
    JPEG_2000.call_once(|| _ = hayro_jpeg2000::integration::register_decoding_hook());
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(MOST_BYTES);
    reader.limits(limits);
    Ok(reader)
}

fn too_large() -> String {
    format!("it would take more than {} GiB decoded, so a smaller copy is needed", MOST_BYTES >> 30)
}

/// Whether an image of this size is worth reading for [`excess`].
pub fn may_be_too_large(size: Rect) -> bool {
    size.width() as u64 * size.height() as u64 > MOST_BYTES / LARGEST_PIXEL
}

/// Why the image is too large to be decoded, if its header shows that it is.
pub fn excess(bytes: &[u8]) -> Option<String> {
    let is_too_large = || match reader(bytes).and_then(ImageReader::into_decoder) {
        Ok(decoder) => decoder.total_bytes() > MOST_BYTES,
        Err(cause) => matches!(cause, ImageError::Limits(_)),
    };
    catch_unwind(is_too_large).unwrap_or(false).then(too_large)
}

/// Gives `work` the image in eight bits, grey or colour, with anything transparent laid on white. An error
/// says what is wrong with the image.
pub fn decode<T>(
    bytes: &[u8],
    work: impl FnOnce(DynamicImage) -> T + UnwindSafe,
) -> Result<T, String> {
    // A damaged file may make a decoder panic, or whatever is given its pixels.
    match catch_unwind(|| reader(bytes)?.decode().map(flatten).map(work)) {
        Ok(Ok(made)) => Ok(made),
        Ok(Err(ImageError::Limits(_))) => Err(too_large()),
        Ok(Err(cause @ ImageError::Unsupported(_))) => Err(cause.to_string()),
        Ok(Err(cause)) => Err(format!("it is damaged: {cause}")),
        Err(_) => Err("it is damaged".into()),
    }
}

fn flatten(mut image: DynamicImage) -> DynamicImage {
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
    if colour.has_color() { image.into_rgb8().into() } else { image.into_luma8().into() }
}

/// The image as a JPEG that fits a square of `side` pixels.
pub fn jpeg(bytes: &[u8], side: u32) -> Result<Vec<u8>, String> {
    let encode = |mut image: DynamicImage| {
        if image.width().max(image.height()) > side {
            image = image.resize(side, side, FilterType::Triangle);
        }
        let mut out = Vec::new();
        image.write_with_encoder(JpegEncoder::new_with_quality(&mut out, 72)).map(|()| out)
    };
    decode(bytes, encode)?.map_err(|cause| cause.to_string())
}
