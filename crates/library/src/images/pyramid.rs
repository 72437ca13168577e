//! A decoded image at full size and at each half of it, from which parts are cut.

use std::io::Cursor;
use std::path::Path;
use std::sync::Once;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, ImageFormat, ImageReader, ImageResult, Limits};

use super::request::{Cutting, Quality};

/// The most memory that one decoded image may take.
const MOST_BYTES: u64 = 1 << 30;

#[derive(Debug)]
pub(super) struct Pyramid(Vec<DynamicImage>);

impl Pyramid {
    pub fn read(path: &Path) -> ImageResult<Self> {
        static JPEG_2000: Once = Once::new();
        JPEG_2000.call_once(|| _ = hayro_jpeg2000::integration::register_decoding_hook());
        let bytes = pipeline::SourceFile::on_disk(path)
            .and_then(|file| file.bytes())
            .map_err(std::io::Error::other)?;
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        let mut limits = Limits::default();
        limits.max_alloc = Some(MOST_BYTES);
        reader.limits(limits);
        let mut levels = vec![plain(reader.decode()?)];
        while let Some(last) = levels.last().filter(|last| last.width().max(last.height()) > 256) {
            levels.push(last.thumbnail_exact(last.width().div_ceil(2), last.height().div_ceil(2)));
        }
        Ok(Self(levels))
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|level| level.as_bytes().len()).sum()
    }

    /// No level finer than `finest` is used, whatever size is asked for.
    pub fn cut(&self, cutting: &Cutting, finest: usize) -> ImageResult<Vec<u8>> {
        let ([x, y, w, h], [width, height]) = (cutting.region, cutting.size);
        let fits =
            |level: &usize| w.div_ceil(1 << level) >= width && h.div_ceil(1 << level) >= height;
        let level =
            (0..self.0.len()).rev().find(fits).unwrap_or(0).max(finest).min(self.0.len() - 1);
        let (source, scale) = (&self.0[level], 1 << level);
        let (left, top) =
            ((x / scale).min(source.width() - 1), (y / scale).min(source.height() - 1));
        let mut part = source.crop_imm(left, top, w.div_ceil(scale), h.div_ceil(scale));
        if [part.width(), part.height()] != cutting.size {
            part = part.resize_exact(width, height, FilterType::Triangle);
        }
        if cutting.mirrored {
            part = part.fliph();
        }
        part = (0..cutting.quarter_turns).fold(part, |part, _| part.rotate90());
        if cutting.quality != Quality::Default {
            let mut gray = part.into_luma8();
            if cutting.quality == Quality::Bitonal {
                gray.iter_mut().for_each(|value| *value = if *value < 128 { 0 } else { 255 });
            }
            part = gray.into();
        }
        let mut bytes = Cursor::new(Vec::new());
        match cutting.png {
            true => part.write_to(&mut bytes, ImageFormat::Png)?,
            false => part.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 82))?,
        }
        Ok(bytes.into_inner())
    }
}

/// `image` in eight bits, grey or colour, with anything transparent laid on white.
fn plain(image: DynamicImage) -> DynamicImage {
    let colour = image.color();
    let image = match colour.has_alpha() {
        true => {
            let mut pixels = image.into_rgba8();
            for [red, green, blue, alpha] in pixels.as_chunks_mut().0 {
                for value in [red, green, blue] {
                    *value = 255 - (u16::from(255 - *value) * u16::from(*alpha) / 255) as u8;
                }
            }
            pixels.into()
        }
        false => image,
    };
    if colour.has_color() { image.into_rgb8().into() } else { image.into_luma8().into() }
}
