//! Ordinary texts of both labels, as hashes. A site's learning is kept from moving them.
//!
//! Only the cues that several of the texts share are kept, without their order, so a text cannot
//! be read back and holds nothing that is particular to its writer.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use foldhash::HashMap;

use super::InvalidModel;
use super::cues::{Cue, CueCounts, Cues};
use super::setting::Setting;
use crate::submission::Label;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ReferenceText {
    pub setting: Setting,
    pub label: Label,
    pub cues: Cues,
}

#[derive(Default)]
pub(crate) struct Reference {
    pools: BTreeMap<Setting, Pool>,
}

/// The texts of one setting.
#[derive(Default)]
struct Pool {
    spam: Vec<Cues>,
    honest: Vec<Cues>,
    /// How many of the honest texts have each cue.
    honest_counts: HashMap<Cue, u16>,
}

impl Pool {
    fn texts(&self, label: Label) -> &[Cues] {
        match label {
            Label::Spam => &self.spam,
            Label::Ham => &self.honest,
        }
    }

    fn honest_share(&self, cue: Cue) -> f32 {
        match self.honest_counts.get(&cue) {
            Some(&count) => f32::from(count) / self.honest.len() as f32,
            None => 0.0,
        }
    }
}

impl Reference {
    pub fn new(texts: impl IntoIterator<Item = ReferenceText>) -> Self {
        let mut pools: BTreeMap<Setting, Pool> = BTreeMap::new();
        for text in texts {
            let pool = pools.entry(text.setting).or_default();
            if text.label.is_spam() {
                pool.spam.push(text.cues);
                continue;
            }

            for &cue in text.cues.all() {
                let count = pool.honest_counts.entry(cue).or_default();
                *count = count.saturating_add(1);
            }
            pool.honest.push(text.cues);
        }
        Self { pools }
    }

    /// The text whose turn it is. Turns alternate between the setting's own texts and the
    /// comments, of which there are most.
    pub fn text(&self, setting: Setting, label: Label, turn: usize) -> Option<&Cues> {
        let (setting, turn) = match (setting, turn % 2) {
            (Setting::Comment, _) => (setting, turn),
            (_, 0) => (setting, turn / 2),
            _ => (Setting::Comment, turn / 2),
        };

        let texts = self.pools.get(&setting)?.texts(label);
        texts.get(turn.checked_rem(texts.len())?)
    }

    /// The share of honest texts that have a cue: of the setting's, or of comments if that is more.
    pub fn commonness(&self, setting: Setting, cue: Cue) -> f32 {
        let share_in = |setting| match self.pools.get(&setting) {
            Some(pool) => pool.honest_share(cue),
            None => 0.0,
        };
        share_in(setting).max(share_in(Setting::Comment))
    }

    fn texts(&self) -> impl Iterator<Item = (Setting, Label, &Cues)> {
        self.pools.iter().flat_map(|(&setting, pool)| {
            [Label::Ham, Label::Spam]
                .into_iter()
                .flat_map(move |label| {
                    let texts = pool.texts(label).iter();
                    texts.map(move |cues| (setting, label, cues))
                })
        })
    }

    /// The number of distinct cues, and those cues. Then for each text its setting, its label, its
    /// counts, its length and its cues' places in that list. All are little-endian.
    ///
    /// There must be fewer than 2^16 distinct cues.
    pub fn to_bytes(&self) -> Vec<u8> {
        let all_cues = self.texts().flat_map(|(_, _, cues)| cues.all());
        let distinct: BTreeSet<Cue> = all_cues.copied().collect();
        let places: HashMap<Cue, u16> = distinct.iter().copied().zip(0..).collect();

        let mut bytes = Vec::new();
        bytes.extend((distinct.len() as u16).to_le_bytes());
        bytes.extend(distinct.iter().flat_map(|cue| cue.to_bits().to_le_bytes()));

        for (setting, label, cues) in self.texts() {
            bytes.extend([setting as u8, u8::from(label.is_spam())]);

            let mut numbers = cues.counts().to_vec();
            numbers.push(cues.all().len() as u16);
            numbers.extend(cues.all().iter().map(|cue| places[cue]));
            bytes.extend(numbers.into_iter().flat_map(u16::to_le_bytes));
        }
        bytes
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, InvalidModel> {
        read_texts(&mut bytes)
            .map(Self::new)
            .ok_or(InvalidModel::Damaged)
    }
}

/// Every lesson holds the reference, and would otherwise print all of it.
impl fmt::Debug for Reference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Reference({} texts)", self.texts().count())
    }
}

fn read_texts(bytes: &mut &[u8]) -> Option<Vec<ReferenceText>> {
    let mut distinct = Vec::new();
    for _ in 0..read_number(bytes)? {
        let bits = u32::from_le_bytes(read_array(bytes)?);
        distinct.push(Cue::from_bits(bits)?);
    }

    let mut texts = Vec::new();
    while !bytes.is_empty() {
        texts.push(read_text(bytes, &distinct)?);
    }
    Some(texts)
}

fn read_text(bytes: &mut &[u8], distinct: &[Cue]) -> Option<ReferenceText> {
    let [setting, is_spam] = read_array(bytes)?;

    let mut counts = CueCounts::default();
    for count in &mut counts {
        *count = read_number(bytes)?;
    }

    let mut cues = Vec::new();
    for _ in 0..read_number(bytes)? {
        let place = read_number(bytes)?;
        cues.push(*distinct.get(usize::from(place))?);
    }

    Some(ReferenceText {
        setting: *Setting::ALL.get(usize::from(setting))?,
        label: if is_spam == 0 {
            Label::Ham
        } else {
            Label::Spam
        },
        cues: Cues::from_parts(cues, counts),
    })
}

fn read_number(bytes: &mut &[u8]) -> Option<u16> {
    read_array(bytes).map(u16::from_le_bytes)
}

fn read_array<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn the_shipped_model_has_texts_of_every_setting_and_label() {
        let reference = Model::shipped().reference();

        for setting in Setting::ALL {
            for label in [Label::Ham, Label::Spam] {
                let text = reference.text(setting, label, 0);
                assert!(text.is_some(), "{setting:?}, {label:?}");
            }
        }
    }

    #[test]
    fn it_is_read_back_from_its_bytes_unless_they_are_cut_short() {
        let shipped = Model::shipped().reference();
        let bytes = shipped.to_bytes();

        let read = Reference::from_bytes(&bytes).unwrap();

        assert!(read.texts().eq(shipped.texts()));
        assert!(Reference::from_bytes(&bytes[..bytes.len() - 1]).is_err());
    }
}
