//! The sequence model: a linear-chain conditional random field over hashed features.
//!
//! Only islands of capitalised words are looked at, which are about an eighth of a text.

mod chain;
mod features;
mod islands;
mod noise;
mod predict;
mod train;

pub use noise::noised;
pub(crate) use predict::Evidence;
pub use train::{Label, Lesson};

use std::borrow::Cow;

/// A score for each label, and one to spare so that the sums vectorise.
type Scores = [f32; 8];

/// Outside any name; then the first and a later word of a person, a place and an organisation.
const LABELS: usize = 7;
const SLOTS: usize = 1 << 18;
/// A weight is kept as a whole number of these.
const STEP: f32 = 1.0 / 32.0;
/// Begins a model's file. The number changes whenever the features do.
const SIGNATURE: &[u8; 16] = b"Rubrica model 1\n";

#[derive(Clone, PartialEq)]
pub struct Model(Cow<'static, [u8]>);

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Model")
    }
}

impl Default for Model {
    /// The built-in model.
    fn default() -> Self {
        Self(Cow::Borrowed(include_bytes!("../../../../gazetteers/english.model")))
    }
}

impl Model {
    /// One that knows nothing.
    pub fn blank() -> Self {
        Self::of(&vec![Scores::default(); SLOTS])
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, &'static str> {
        match bytes.strip_prefix(SIGNATURE) {
            Some(weights) if weights.len() == SLOTS * 8 => Ok(Self(bytes.into())),
            None if bytes.starts_with(&SIGNATURE[..14]) => {
                Err("the model is from another version of Rubrica; train it again")
            }
            Some(_) => Err("the model's file is cut short"),
            None => Err("this is not a model that \"rubrica train\" wrote"),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn of(weights: &[Scores]) -> Self {
        let bytes = weights.as_flattened().iter().map(|weight| (weight / STEP).round() as i8 as u8);
        Self(SIGNATURE.iter().copied().chain(bytes).collect())
    }

    fn sum(&self, slots: &[u32]) -> Scores {
        let (weights, mut sum) = (self.0[SIGNATURE.len()..].as_chunks::<8>().0, [0i16; 8]);
        for &slot in slots {
            sum.iter_mut()
                .zip(weights[slot as usize % SLOTS])
                .for_each(|(sum, own)| *sum += i16::from(own as i8));
        }
        sum.map(|own| f32::from(own) * STEP)
    }
}
