//! A request in the syntax of the IIIF Image API 3.0, at level 2.

use crate::{Error, Result};

/// The most pixels that one request may ask for.
pub const MOST_AREA: u64 = 25_000_000;
/// The side of a tile.
pub const TILE: u32 = 512;

/// The size of an image in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
pub struct Image {
    pub width: u32,
    pub height: u32,
}

impl Image {
    pub const TILE: u32 = TILE;
    pub const MOST_AREA: u64 = MOST_AREA;

    /// The factors by which it is reduced for tiles, up to the one that makes it a single tile.
    pub fn scales(self) -> impl Iterator<Item = u32> {
        let longest = self.width.max(self.height);
        std::iter::successors(Some(1), move |scale| {
            (longest.div_ceil(*scale) > Self::TILE).then(|| scale * 2)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quality {
    Default,
    Gray,
    Bitonal,
}

/// The four parameters, as they are written in the address.
#[derive(Clone, Copy, Debug)]
pub struct ImageRequest<'r> {
    pub region: &'r str,
    pub size: &'r str,
    pub rotation: &'r str,
    /// The quality, a full stop, and the format.
    pub file: &'r str,
}

/// What a request comes to for one image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cutting {
    /// Left, top, width and height.
    pub region: [u32; 4],
    pub size: [u32; 2],
    pub mirrored: bool,
    pub quarter_turns: u8,
    pub quality: Quality,
    pub png: bool,
}

fn numbers<const N: usize, T: std::str::FromStr>(text: &str) -> Option<[T; N]> {
    let plain = text.chars().all(|c| c.is_ascii_digit() || c == ',' || c == '.');
    let values = text.split(',').map(|part| part.parse().ok()).collect::<Option<Vec<T>>>()?;
    values.try_into().ok().filter(|_| plain)
}

impl ImageRequest<'_> {
    fn region(&self, Image { width, height }: Image) -> Option<[u32; 4]> {
        let side = width.min(height);
        let [x, y, w, h] = match (self.region, self.region.strip_prefix("pct:")) {
            ("full", _) => [0, 0, width, height],
            ("square", _) => [(width - side) / 2, (height - side) / 2, side, side],
            (_, Some(shares)) => {
                let shares: [f64; 4] = numbers(shares)?;
                std::array::from_fn(|at| {
                    (shares[at] * f64::from([width, height][at % 2]) / 100.0).round() as u32
                })
            }
            (pixels, None) => numbers(pixels)?,
        };
        (x < width && y < height && w > 0 && h > 0)
            .then(|| [x, y, w.min(width - x), h.min(height - y)])
    }

    fn size(&self, [width, height]: [f64; 2]) -> Option<[f64; 2]> {
        let (text, larger) =
            self.size.strip_prefix('^').map_or((self.size, false), |rest| (rest, true));
        let largest = (MOST_AREA as f64 / (width * height)).sqrt();
        let one = |text: &str| numbers::<1, u32>(text).map(|[value]| f64::from(value));
        let scale = if text == "max" {
            largest.min(1.0)
        } else if let Some(share) = text.strip_prefix("pct:") {
            numbers::<1, f64>(share)?[0] / 100.0
        } else if let Some(bounds) = text.strip_prefix('!') {
            let [w, h] = numbers::<2, u32>(bounds)?.map(f64::from);
            (w / width).min(h / height).min(if larger { largest } else { largest.min(1.0) })
        } else {
            match text.split_once(',')? {
                (w, "") => one(w)? / width,
                ("", h) => one(h)? / height,
                (w, h) => return Some([one(w)?, one(h)?]),
            }
        };
        let round = if scale == largest { f64::floor } else { f64::round };
        (scale > 0.0).then(|| [width, height].map(|side| round(side * scale).max(1.0)))
    }

    pub(super) fn cutting(&self, image: Image) -> Result<Cutting> {
        let wrong = |what: &str, text: &str| {
            Error::Refused(format!("\"{text}\" is not a {what} that this image can have"))
        };
        let region = self.region(image).ok_or_else(|| wrong("region", self.region))?;
        let whole = [region[2], region[3]].map(f64::from);
        let [width, height] = self
            .size(whole)
            .filter(|size| size[0] * size[1] >= 1.0)
            .ok_or_else(|| wrong("size", self.size))?;
        if width > whole[0] || height > whole[1] {
            let cause = "images are not made larger than they are".into();
            return Err(if self.size.starts_with('^') {
                Error::Unsupported(cause)
            } else {
                Error::Refused(cause)
            });
        }
        if width * height > MOST_AREA as f64 {
            return Err(Error::Refused(format!("an image may have at most {MOST_AREA} pixels")));
        }
        let (angle, mirrored) =
            self.rotation.strip_prefix('!').map_or((self.rotation, false), |rest| (rest, true));
        let [angle] = numbers::<1, f64>(angle)
            .filter(|[angle]| *angle <= 360.0)
            .ok_or_else(|| wrong("rotation", self.rotation))?;
        if angle % 90.0 != 0.0 {
            return Err(Error::Unsupported(
                "images are turned only by multiples of 90 degrees".into(),
            ));
        }
        let (quality, format) = self.file.split_once('.').unwrap_or((self.file, ""));
        let quality = match quality {
            "default" | "color" => Quality::Default,
            "gray" => Quality::Gray,
            "bitonal" => Quality::Bitonal,
            _ => return Err(wrong("quality", quality)),
        };
        let png = ["jpg", "png"]
            .iter()
            .position(|&own| own == format)
            .ok_or_else(|| wrong("format", format))?
            == 1;
        let (size, quarter_turns) = ([width as u32, height as u32], (angle / 90.0) as u8 % 4);
        Ok(Cutting { region, size, mirrored, quarter_turns, quality, png })
    }
}

impl Cutting {
    /// A file name, if this is a tile or a picture that our own pages use. There are few enough of
    /// those to keep them all.
    pub fn cache_name(&self, image: Image, size: &str) -> Option<String> {
        let ([x, y, w, h], [width, height]) = (self.region, self.size);
        let is_tile = image.scales().any(|scale| {
            let side = TILE * scale;
            (x % side, y % side) == (0, 0)
                && (w, h) == (side.min(image.width - x), side.min(image.height - y))
                && width.abs_diff(w / scale) <= 1
                && height.abs_diff(h / scale) <= 1
        });
        let is_picture = (w, h) == (image.width, image.height)
            && ["!200,200", "!400,400", "!1600,1600"].contains(&size);
        let plain = !self.mirrored
            && self.quarter_turns == 0
            && self.quality == Quality::Default
            && !self.png;
        (plain && (is_tile || is_picture)).then(|| format!("{x},{y},{w},{h}-{width},{height}.jpg"))
    }
}
