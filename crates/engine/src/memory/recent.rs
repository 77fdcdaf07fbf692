//! The submissions that a site saw lately, for noticing a burst of one text.

use xxhash_rust::xxh3::xxh3_64;

use super::index::Index;
use super::sketch::Sketch;
use crate::analysis::Analysis;
use crate::signal::{Finding, SignalId};

/// How many of a site's latest submissions are compared with a new one.
pub const MAX_TRACES: usize = 20_000;
const BURST_SECONDS: i64 = 86_400;
/// With the new submission, three make a burst.
const FEWEST_EARLIER: usize = 2;

/// What is remembered of a submission that nobody has decided on: hashes of its text, author and page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trace {
    sketch: Sketch,
    sender: Sender,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Sender {
    author: u32,
    page: u32,
}

impl Sender {
    fn of(analysis: &Analysis) -> Self {
        let (author, context) = (
            &analysis.submission().author,
            &analysis.submission().context,
        );
        let first_given = |fields: &[&String]| {
            fields
                .iter()
                .find(|f| !f.is_empty())
                .map_or(0, |f| xxh3_64(f.as_bytes()) as u32)
        };
        // One invitation goes to many people, and one team's members send the same one.
        let account = &analysis.submission().account;
        Self {
            author: first_given(&[
                account,
                &author.id,
                &author.email,
                &author.name,
                &context.ip,
            ]),
            page: first_given(&[&context.page, &context.page_title]),
        }
    }
}

impl Trace {
    /// `None` for a text too commonplace to be a campaign.
    pub fn of(analysis: &Analysis) -> Option<Self> {
        Some(Self {
            sketch: analysis.sketch()?,
            sender: Sender::of(analysis),
        })
    }

    /// For storing. Another release may hash differently, and would then merely miss a burst.
    pub fn to_bytes(&self) -> Vec<u8> {
        [
            &self.sender.author.to_le_bytes()[..],
            &self.sender.page.to_le_bytes(),
            &self.sketch.to_bytes(),
        ]
        .concat()
    }

    /// Reads what [`Trace::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (author, rest) = bytes.split_first_chunk()?;
        let (page, sketch) = rest.split_first_chunk()?;
        let sender = Sender {
            author: u32::from_le_bytes(*author),
            page: u32::from_le_bytes(*page),
        };
        Some(Self {
            sketch: Sketch::from_bytes(sketch)?,
            sender,
        })
    }
}

#[derive(Debug)]
pub(super) struct Recent(Index<(u128, i64, Sender)>);

impl Default for Recent {
    fn default() -> Self {
        Self(Index::new(MAX_TRACES))
    }
}

impl Recent {
    pub fn observe(&mut self, id: u128, trace: Trace, at: i64) {
        self.0.insert(trace.sketch, (id, at, trace.sender));
    }

    pub fn remove(&mut self, id: u128) {
        self.0.remove(|&(other, ..)| other == id);
    }

    pub fn similar(&self, analysis: &Analysis, most: usize) -> Vec<u128> {
        let Some(sketch) = analysis.sketch() else {
            return Vec::new();
        };
        self.0
            .all_copies(&sketch)
            .map(|&(id, ..)| id)
            .take(most)
            .collect()
    }

    pub fn burst(&self, analysis: &Analysis, now: i64) -> Option<Finding> {
        let sender = Sender::of(analysis);
        let copies = self
            .0
            .copies(&analysis.sketch()?)
            .into_iter()
            .map(|(_, &copy)| copy);
        let others = copies
            .filter(|&(_, at, other)| now.saturating_sub(at) <= BURST_SECONDS && other != sender);
        let mut senders: Vec<Sender> = others.map(|(.., other)| other).collect();
        senders.sort_unstable();
        senders.dedup();
        (senders.len() >= FEWEST_EARLIER).then(|| {
            let evidence = format!(
                "{} or more near-copies within a day, from other authors or pages",
                senders.len()
            );
            Finding::new(SignalId::Burst, evidence).with_strength(senders.len().min(4) as f32 / 4.0)
        })
    }
}
