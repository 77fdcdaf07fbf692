//! How people spell: the chance of each Latin letter after the two before it, in any language.

/// The letters, and one more symbol for the place before a word.
pub(crate) const SYMBOLS: usize = 27;
/// One byte for each letter after each pair of symbols.
pub(crate) const SPELLING_BYTES: usize = SYMBOLS * SYMBOLS * LETTERS;
pub(crate) const LETTERS: usize = 26;
/// A cost is stored as one byte, in multiples of this.
pub(crate) const COST_STEP: f32 = 0.05;

/// The two symbols before a letter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context(usize);

impl Context {
    pub const WORD_START: Self = Self(SYMBOLS * SYMBOLS - 1);

    /// Where the table holds the cost of `letter` here. It must be an ASCII letter.
    pub fn index_of(self, letter: u8) -> usize {
        self.0 * LETTERS + place_in_alphabet(letter)
    }

    pub fn followed_by(self, letter: u8) -> Self {
        Self(self.0 % SYMBOLS * SYMBOLS + place_in_alphabet(letter))
    }
}

fn place_in_alphabet(letter: u8) -> usize {
    usize::from(letter.to_ascii_lowercase() - b'a')
}

#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    /// The negative logarithm of each chance, in multiples of [`COST_STEP`].
    pub costs: Vec<u8>,
}

impl Spelling {
    /// Finds nothing surprising.
    pub fn empty() -> Self {
        Self {
            costs: vec![0; SPELLING_BYTES],
        }
    }

    /// How surprising `letter` is in this context, in nats. It must be an ASCII letter.
    pub fn cost(&self, context: Context, letter: u8) -> f32 {
        f32::from(self.costs[context.index_of(letter)]) * COST_STEP
    }
}
