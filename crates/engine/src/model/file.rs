//! The model file: a magic line, a line of JSON, then each view's weights and the vocabulary.

use serde::{Deserialize, Serialize};

use super::heads::{Heads, VOCABULARY_BITS};
use super::tokens::View;
use super::trees::Tree;
use super::{Calibration, FEATURES, Model, Stack};

const MAGIC: &[u8] = b"sluicegate model\n";
/// Raise this when a hash or a feature changes its meaning but not its name.
const FEATURE_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    features: Vec<String>,
    stack: Stack,
    calibration: Calibration,
}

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

impl Model {
    /// Reads what [`Model::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidModel> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(InvalidModel::NotAModel)?;
        let (header, rest) =
            rest.split_at(memchr::memchr(b'\n', rest).ok_or(InvalidModel::Damaged)?);
        let Header {
            version,
            features,
            stack,
            calibration,
        } = serde_json::from_slice(header).map_err(|_| InvalidModel::Damaged)?;
        if version != FEATURE_VERSION
            || !features
                .iter()
                .eq(FEATURES.iter().map(|feature| feature.name))
        {
            return Err(InvalidModel::OtherFeatures);
        }
        let mut tables = &rest[1..];
        let size = View::ALL.iter().map(|view| view.slots()).sum::<usize>() + VOCABULARY_BITS / 8;
        if tables.len() != size || !stack.trees.iter().all(Tree::is_well_formed) {
            return Err(InvalidModel::Damaged);
        }
        let weights = View::ALL.map(|view| {
            let table;
            (table, tables) = tables.split_at(view.slots());
            table.iter().map(|byte| byte.cast_signed()).collect()
        });
        Ok(Self::new(
            Heads {
                weights,
                vocabulary: tables.to_vec(),
            },
            stack,
            calibration,
        ))
    }

    /// The model as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let features = FEATURES
            .iter()
            .map(|feature| feature.name.to_owned())
            .collect();
        let header = Header {
            version: FEATURE_VERSION,
            features,
            stack: self.stack.clone(),
            calibration: self.calibration.clone(),
        };
        let mut bytes = MAGIC.to_vec();
        bytes.extend(serde_json::to_vec(&header).unwrap_or_default());
        bytes.push(b'\n');
        bytes.extend(
            self.heads
                .weights
                .iter()
                .flatten()
                .map(|weight| weight.cast_unsigned()),
        );
        bytes.extend(&self.heads.vocabulary);
        bytes
    }
}
