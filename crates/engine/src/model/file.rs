//! The model file: a magic line, a line of JSON, then each view's weights and the vocabulary.

use serde::{Deserialize, Serialize};

use super::features::FEATURES;
use super::heads::{Heads, VOCABULARY_BYTES};
use super::tokens::View;
use super::trees::Tree;
use super::{Calibration, Model, Stack};

const MAGIC: &[u8] = b"sluicegate model\n";
/// Raise this when a hash or a feature changes its meaning but not its name.
const FEATURE_VERSION: u32 = 1;

/// Why bytes are not a model that this version can use.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidModel {
    /// It is some other file.
    #[error("it is not a Sluicegate model")]
    NotAModel,
    /// It is cut short or garbled.
    #[error("the model is damaged")]
    Damaged,
    /// It reads other features than this version measures.
    #[error("the model was trained by another version of Sluicegate; train it again")]
    OtherFeatures,
}

/// The line of JSON.
#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    features: Vec<String>,
    stack: Stack,
    calibration: Calibration,
}

impl Header {
    fn has_current_features(&self) -> bool {
        self.version == FEATURE_VERSION && self.features.iter().eq(feature_names())
    }
}

fn feature_names() -> impl Iterator<Item = &'static str> {
    FEATURES.iter().map(|feature| feature.name)
}

impl Model {
    /// Reads what [`Model::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Fails if the bytes are some other file, are damaged, or hold a model that was trained on
    /// other features than this version measures.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidModel> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(InvalidModel::NotAModel)?;
        let header_end = memchr::memchr(b'\n', rest).ok_or(InvalidModel::Damaged)?;

        let header: Header =
            serde_json::from_slice(&rest[..header_end]).map_err(|_| InvalidModel::Damaged)?;
        if !header.has_current_features() {
            return Err(InvalidModel::OtherFeatures);
        }
        if !header.stack.trees.iter().all(Tree::is_well_formed) {
            return Err(InvalidModel::Damaged);
        }

        let heads = read_heads(&rest[header_end + 1..])?;
        Ok(Self::new(heads, header.stack, header.calibration))
    }

    /// The model as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = Header {
            version: FEATURE_VERSION,
            features: feature_names().map(str::to_owned).collect(),
            stack: self.stack.clone(),
            calibration: self.calibration.clone(),
        };
        let header = serde_json::to_vec(&header).expect("every key in the header is a string");
        let weights = self.heads.weights.iter().flatten();

        let mut bytes = MAGIC.to_vec();
        bytes.extend(header);
        bytes.push(b'\n');
        bytes.extend(weights.map(|weight| weight.cast_unsigned()));
        bytes.extend(&self.heads.vocabulary);
        bytes
    }
}

fn read_heads(mut bytes: &[u8]) -> Result<Heads, InvalidModel> {
    let weight_count: usize = View::ALL.iter().map(|view| view.slots()).sum();
    if bytes.len() != weight_count + VOCABULARY_BYTES {
        return Err(InvalidModel::Damaged);
    }

    let weights = View::ALL.map(|view| {
        let (table, rest) = bytes.split_at(view.slots());
        bytes = rest;
        table.iter().map(|byte| byte.cast_signed()).collect()
    });
    Ok(Heads {
        weights,
        vocabulary: bytes.to_vec(),
    })
}
