//! The model file: a magic line, a line of JSON, each view's weights and the vocabulary. If it
//! has purposes of its own, their weights and the spelling follow. Its reference texts come last.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::features::FEATURES;
use super::heads::{Heads, VOCABULARY_BYTES};
use super::purposes::table::Table;
use super::purposes::terms::SLOTS;
use super::purposes::{PURPOSES, Purposes};
use super::reference::Reference;
use super::spelling::{SPELLING_BYTES, Spelling};
use super::tokens::View;
use super::trees::Tree;
use super::{Calibration, Model, Setting, Stack};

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    purposes: Option<PurposesHeader>,
    /// The size of the reference texts, in bytes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reference: Option<usize>,
}

#[derive(Serialize, Deserialize)]
struct PurposesHeader {
    biases: [f32; PURPOSES],
    cuts: BTreeMap<Setting, f32>,
}

impl Header {
    /// An older model knows only the first of today's features, and never looks at the rest.
    fn has_current_features(&self) -> bool {
        let same_number = feature_names().take(self.features.len());
        self.version == FEATURE_VERSION
            && !self.features.is_empty()
            && self.features.iter().eq(same_number)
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

        let mut tables = &rest[header_end + 1..];
        let heads = read_heads(&mut tables)?;
        let purposes = match header.purposes {
            Some(purposes) => Some(read_purposes(purposes, &mut tables)?),
            None => None,
        };
        let reference = match header.reference {
            Some(size) => Some(Reference::from_bytes(take(&mut tables, size)?)?),
            None => None,
        };
        if !tables.is_empty() {
            return Err(InvalidModel::Damaged);
        }

        Ok(Self::new(
            heads,
            header.stack,
            header.calibration,
            purposes,
            reference,
        ))
    }

    /// The model as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let reference = self.own_reference.as_deref().map(Reference::to_bytes);
        let header = Header {
            version: FEATURE_VERSION,
            features: feature_names().map(str::to_owned).collect(),
            stack: self.stack.clone(),
            calibration: self.calibration.clone(),
            purposes: self.own_purposes.as_ref().map(|purposes| PurposesHeader {
                biases: purposes.table.biases,
                cuts: purposes.cuts.clone(),
            }),
            reference: reference.as_ref().map(Vec::len),
        };
        let header = serde_json::to_vec(&header).expect("every key in the header is a string");
        let weights = self.heads.weights.iter().flatten();

        let mut bytes = MAGIC.to_vec();
        bytes.extend(header);
        bytes.push(b'\n');
        bytes.extend(weights.map(|weight| weight.cast_unsigned()));
        bytes.extend(&self.heads.vocabulary);

        if let Some(purposes) = &self.own_purposes {
            let weights = purposes.table.weights.as_flattened();
            bytes.extend(weights.iter().map(|weight| weight.cast_unsigned()));
            bytes.extend(&purposes.spelling.costs);
        }
        bytes.extend(reference.unwrap_or_default());
        bytes
    }
}

/// Takes `count` bytes off the front.
fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Result<&'a [u8], InvalidModel> {
    bytes.split_off(..count).ok_or(InvalidModel::Damaged)
}

fn read_heads(bytes: &mut &[u8]) -> Result<Heads, InvalidModel> {
    let mut weights: [Vec<i8>; View::ALL.len()] = Default::default();
    for (table, view) in weights.iter_mut().zip(View::ALL) {
        let stored = take(bytes, view.slots())?;
        table.extend(stored.iter().map(|byte| byte.cast_signed()));
    }

    let vocabulary = take(bytes, VOCABULARY_BYTES)?.to_vec();
    Ok(Heads {
        weights,
        vocabulary,
    })
}

fn read_purposes(header: PurposesHeader, bytes: &mut &[u8]) -> Result<Purposes, InvalidModel> {
    let (stored, _) = take(bytes, SLOTS * PURPOSES)?.as_chunks::<PURPOSES>();
    let table = Table {
        weights: stored
            .iter()
            .map(|slot| slot.map(u8::cast_signed))
            .collect(),
        biases: header.biases,
    };

    let costs = take(bytes, SPELLING_BYTES)?.to_vec();
    Ok(Purposes {
        table,
        cuts: header.cuts,
        spelling: Spelling { costs },
    })
}
