//! What is kept of a submission so that later copies of it can be noticed.

use xxhash_rust::xxh3::xxh3_64;

use super::sketch::Sketch;
use crate::analysis::Analysis;
use crate::submission::Submission;

/// What is remembered of a submission that nobody has decided on: hashes of its text, author and
/// page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trace {
    pub(super) sketch: Sketch,
    pub(super) sender: Sender,
}

impl Trace {
    /// `None` for a text too commonplace to be a campaign.
    pub fn of(analysis: &Analysis) -> Option<Self> {
        Some(Self {
            sketch: analysis.sketch()?,
            sender: Sender::of(analysis.submission()),
        })
    }

    /// For storing. Another release may hash differently, and would then merely miss a burst.
    pub fn to_bytes(&self) -> Vec<u8> {
        let author = self.sender.author.to_le_bytes();
        let page = self.sender.page.to_le_bytes();
        let sketch = self.sketch.to_bytes();
        [author.as_slice(), &page, &sketch].concat()
    }

    /// Reads what [`Trace::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (author, rest) = bytes.split_first_chunk()?;
        let (page, sketch) = rest.split_first_chunk()?;

        Some(Self {
            sketch: Sketch::from_bytes(sketch)?,
            sender: Sender {
                author: u32::from_le_bytes(*author),
                page: u32::from_le_bytes(*page),
            },
        })
    }
}

/// Hashes of who sent a text, and where. One author on two pages is two senders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sender {
    author: u32,
    page: u32,
}

impl Sender {
    pub fn of(submission: &Submission) -> Self {
        let author = &submission.author;
        let context = &submission.context;

        // The account comes first, because the members of one team all send the same invitation.
        let identities = [
            &submission.account,
            &author.id,
            &author.email,
            &author.name,
            &context.ip,
        ];
        Self {
            author: hash_first_given(&identities),
            page: hash_first_given(&[&context.page, &context.page_title]),
        }
    }
}

/// Zero if no field is given.
fn hash_first_given(fields: &[&String]) -> u32 {
    let first_given = fields.iter().find(|field| !field.is_empty());
    first_given.map_or(0, |field| xxh3_64(field.as_bytes()) as u32)
}
