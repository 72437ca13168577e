//! The type: Libertinus Serif, then DejaVu Sans, then whatever the machine has.

use std::sync::LazyLock;

use krilla::text::Font;
use rustc_hash::FxHashMap;
use rustybuzz::ttf_parser::{self, Permissions};

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Slant {
    #[default]
    Roman,
    Italic,
    Bold,
}

const SERIF: [&[u8]; 3] = [
    include_bytes!(concat!(env!("OUT_DIR"), "/LibertinusSerif-Regular")),
    include_bytes!(concat!(env!("OUT_DIR"), "/LibertinusSerif-Italic")),
    include_bytes!(concat!(env!("OUT_DIR"), "/LibertinusSerif-Bold")),
];

/// The place of DejaVu Sans, which stands in for letters that no face has.
pub(super) const SANS: usize = SERIF.len();

static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    fonts
});

pub(super) struct Face {
    data: std::borrow::Cow<'static, [u8]>,
    index: u32,
    pub font: Font,
}

pub(super) struct Faces {
    pub all: Vec<Face>,
    chosen: FxHashMap<(char, Slant), Option<usize>>,
}

impl Face {
    fn new(data: std::borrow::Cow<'static, [u8]>, index: u32) -> Option<Self> {
        Some(Self { font: Font::new(data.to_vec().into(), index)?, data, index })
    }

    pub fn shaper(&self) -> Option<rustybuzz::Face<'_>> {
        rustybuzz::Face::from_slice(&self.data, self.index)
    }
}

/// Whether the face has an outline for `c`, and may be embedded.
fn serves(data: &[u8], index: u32, c: char) -> bool {
    ttf_parser::Face::parse(data, index).is_ok_and(|face| {
        let tables = face.tables();
        let has_outlines = (tables.glyf.is_some() || tables.cff.is_some()) && tables.colr.is_none();
        has_outlines
            && face.permissions() != Some(Permissions::Restricted)
            && face.glyph_index(c).is_some_and(|glyph| glyph.0 != 0)
    })
}

impl Faces {
    pub fn new() -> Result<Self> {
        let all = SERIF
            .into_iter()
            .chain([dejavu::sans::regular()])
            .map(|data| Face::new(data.into(), 0))
            .collect::<Option<_>>();
        Ok(Self {
            all: all.ok_or(Error("a built-in font is damaged".into()))?,
            chosen: FxHashMap::default(),
        })
    }

    /// The place of the first face that has `c`.
    pub fn choose(&mut self, c: char, slant: Slant) -> Option<usize> {
        if let Some(&known) = self.chosen.get(&(c, slant)) {
            return known;
        }
        let mut order = [slant as usize, 0].into_iter().chain(SANS..self.all.len());
        let found = order
            .find(|&place| serves(&self.all[place].data, self.all[place].index, c))
            .or_else(|| self.install(c));
        self.chosen.insert((c, slant), found);
        found
    }

    fn install(&mut self, c: char) -> Option<usize> {
        let mut installed: Vec<_> = INSTALLED.faces().collect();
        installed.sort_by_key(|info| {
            (
                info.style != fontdb::Style::Normal,
                info.weight.0.abs_diff(400),
                &info.post_script_name,
            )
        });
        let load = |data: &[u8], index: u32| {
            serves(data, index, c).then(|| Face::new(data.to_vec().into(), index)).flatten()
        };
        self.all.push(
            installed.iter().find_map(|info| INSTALLED.with_face_data(info.id, load).flatten())?,
        );
        Some(self.all.len() - 1)
    }
}
