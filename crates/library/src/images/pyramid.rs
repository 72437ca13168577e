//! A decoded image at full size and at each half of it, from which parts are cut.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, ImageFormat, ImageResult};

use super::request::{Cutting, Quality};

#[derive(Debug)]
pub(super) struct Pyramid(Vec<DynamicImage>);

impl Pyramid {
    pub fn of(image: DynamicImage) -> Self {
        let mut levels = vec![image];
        while let Some(last) = levels.last().filter(|last| last.width().max(last.height()) > 256) {
            levels.push(last.thumbnail_exact(last.width().div_ceil(2), last.height().div_ceil(2)));
        }
        Self(levels)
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
