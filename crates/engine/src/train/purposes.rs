//! Fits the model of purposes: one multinomial logistic regression, with "only talking" as the
//! class that the others are measured against.
//!
//! Only written examples come with a purpose. For the rest it is known only that the purpose is
//! among several, and such a row raises the sum of those purposes' probabilities.

use super::random::Random;
use super::row::Row;
use super::{Source, SourceStanding};
use crate::model::Setting;
use crate::model::purposes::table::{Table, WEIGHT_STEP, length_scale};
use crate::model::purposes::terms::SLOTS;
use crate::model::purposes::{Odds, PURPOSES, Purpose};

const EPOCHS: usize = 8;
const LEARNING_RATE: f32 = 1.0;
/// How much faster the weight that all purposes share learns than each one's own.
const SHARED_RATE_FACTOR: f32 = 1.5;
const BIAS_LEARNING_RATE: f32 = 0.01;
const INITIAL_BIAS: f32 = -3.0;
/// What each sum of squared gradients starts at, so that a tiny first gradient makes a tiny step.
const INITIAL_SQUARES: f32 = 0.02;
/// Each step sees only one in this many of a row's slots, so that no few of them carry it alone.
const KEEP_ONE_IN: usize = 2;

/// The weight of a row, where one with a known purpose has 1.
const WRITTEN_SPAM_WEIGHT: f32 = 0.5;
const REAL_HONEST_WEIGHT: f32 = 0.5;
/// Much real spam is stolen honest text with a link, and would teach that talk is selling.
const REAL_SPAM_WEIGHT: f32 = 0.2;
/// Spam of unknown purpose with fewer words of vice or trade is mostly praise, and is left out.
const MIN_TRADE_WORDS: usize = 2;

/// What a row is known to be doing: one of these.
#[derive(Clone, Copy)]
struct Possibilities {
    purposes: [bool; PURPOSES],
    only_talking: bool,
}

impl Possibilities {
    fn any_of(is_possible: impl Fn(Purpose) -> bool) -> Self {
        Self {
            purposes: Purpose::ALL.map(is_possible),
            only_talking: false,
        }
    }

    /// The loss's gradient by each purpose's log-odds: its probability, less what that would be if
    /// the impossible purposes were ruled out.
    fn errors(self, odds: Odds) -> [f32; PURPOSES] {
        /// Log-odds that leave no probability.
        const RULED_OUT: f32 = -1e4;
        /// Log-odds that leave none for only talking.
        const CERTAIN: f32 = 50.0;

        let mut possible = Odds(std::array::from_fn(|index| {
            if self.purposes[index] {
                odds.0[index]
            } else {
                RULED_OUT
            }
        }));
        if !self.only_talking {
            let shift = CERTAIN - possible.highest();
            possible.0 = possible.0.map(|log_odds| log_odds + shift);
        }

        let predicted = odds.probabilities();
        let wanted = possible.probabilities();
        std::array::from_fn(|index| predicted[index] - wanted[index])
    }
}

/// A row, with what it teaches and how much.
struct Example<'a> {
    slots: &'a [u32],
    possibilities: Possibilities,
    weight: f32,
}

/// Learns from every fold but `held_out`.
pub(super) fn fit(rows: &[Row], sources: &[Source], held_out: usize) -> Table {
    let mut examples: Vec<Example> = rows
        .iter()
        .filter(|row| row.fold != held_out && !row.is_altered)
        .filter_map(|row| example(row, &sources[row.source]))
        .collect();

    let mut regression = Regression::new();
    let mut random = Random::new(held_out as u64);
    let mut kept_slots = Vec::new();

    for _ in 0..EPOCHS {
        random.shuffle(&mut examples);
        for example in &examples {
            kept_slots.clear();
            for &slot in example.slots {
                if random.one_in(KEEP_ONE_IN) {
                    kept_slots.push(slot as usize);
                }
            }
            regression.step(example, &kept_slots);
        }
    }
    regression.into_table()
}

/// `None` for a row that tells nothing of purposes.
fn example<'a>(row: &'a Row, source: &Source) -> Option<Example<'a>> {
    let is_written = source.standing == SourceStanding::Written;

    let (possibilities, weight) = match (row.is_spam, source.purpose) {
        (true, Some(purpose)) => (Possibilities::any_of(|other| other == purpose), 1.0),
        (true, None) if row.trade_words < MIN_TRADE_WORDS => return None,
        (true, None) if is_written => (Possibilities::any_of(|_| true), WRITTEN_SPAM_WEIGHT),
        (true, None) => (
            Possibilities::any_of(|_| true),
            REAL_SPAM_WEIGHT * row.weight,
        ),
        (false, _) if is_written => (honest_possibilities(row), 1.0),
        (false, _) => (honest_possibilities(row), REAL_HONEST_WEIGHT * row.weight),
    };

    Some(Example {
        slots: &row.terms.slots,
        possibilities,
        weight,
    })
}

/// An honest business may advertise in its listing, so that shows only what it is not doing.
fn honest_possibilities(row: &Row) -> Possibilities {
    let may_advertise = row.setting == Setting::Listing || row.kind == "organization";

    Possibilities {
        only_talking: true,
        ..Possibilities::any_of(|purpose| may_advertise && purpose.is_ordinary_trade())
    }
}

struct Regression {
    /// By slot.
    parameters: Vec<Parameters>,
    biases: [f32; PURPOSES],
}

/// One slot's weights. Each purpose's is its own plus the shared one, so that what one family of
/// spam teaches about selling also counts against the others.
#[derive(Clone, Copy)]
struct Parameters {
    own: [f32; PURPOSES],
    shared: f32,
    /// The sum of the slot's squared gradients so far, by which AdaGrad divides its steps.
    squares: f32,
}

impl Regression {
    fn new() -> Self {
        let untouched = Parameters {
            own: [0.0; PURPOSES],
            shared: 0.0,
            squares: INITIAL_SQUARES,
        };
        Self {
            parameters: vec![untouched; SLOTS],
            biases: [INITIAL_BIAS; PURPOSES],
        }
    }

    /// Learns from one example, of which it sees only `slots`.
    fn step(&mut self, example: &Example, slots: &[usize]) {
        // The slots that are seen are scaled up to make up for the rest.
        let scale = length_scale(example.slots.len()) * KEEP_ONE_IN as f32;
        let mut log_odds = self.biases;
        for &slot in slots {
            let parameters = &self.parameters[slot];
            for (sum, own) in log_odds.iter_mut().zip(parameters.own) {
                *sum += (own + parameters.shared) * scale;
            }
        }

        let errors = example.possibilities.errors(Odds(log_odds));
        for (bias, error) in self.biases.iter_mut().zip(errors) {
            *bias -= BIAS_LEARNING_RATE * example.weight * error;
        }

        let gradients = errors.map(|error| error * example.weight * scale);
        let shared_gradient: f32 = gradients.iter().sum();
        let squares: f32 = gradients.iter().map(|gradient| gradient * gradient).sum();
        for &slot in slots {
            let parameters = &mut self.parameters[slot];
            parameters.squares += squares;
            let rate = LEARNING_RATE / parameters.squares.sqrt();

            parameters.shared -= rate * SHARED_RATE_FACTOR * shared_gradient;
            for (own, gradient) in parameters.own.iter_mut().zip(gradients) {
                *own -= rate * gradient;
            }
        }
    }

    /// A weight that is too large for a byte saturates.
    fn into_table(self) -> Table {
        let in_steps = |parameters: &Parameters| {
            let Parameters { own, shared, .. } = parameters;
            own.map(|own| ((own + shared) / WEIGHT_STEP).round() as i8)
        };
        Table {
            weights: self.parameters.iter().map(in_steps).collect(),
            biases: self.biases,
        }
    }
}

/// The mean of the folds' tables, which scores on the scale that the cuts were set on.
pub(super) fn average(folds: &[Table]) -> Table {
    let mean = |part: &dyn Fn(&Table) -> f32| {
        let sum: f32 = folds.iter().map(part).sum();
        sum / folds.len() as f32
    };
    let weights_of = |slot: usize| {
        std::array::from_fn(|index| mean(&|fold| fold.weights[slot][index].into()).round() as i8)
    };

    Table {
        weights: (0..SLOTS).map(weights_of).collect(),
        biases: std::array::from_fn(|index| mean(&|fold| fold.biases[index])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_several_possible_purposes_raises_them_in_their_present_proportions() {
        let mut odds = Odds([-50.0; PURPOSES]);
        odds.0[Purpose::Advert as usize] = 3_f32.ln();
        odds.0[Purpose::Lure as usize] = 0.0;

        // The probabilities are 0.6 and 0.2, and would be 0.75 and 0.25 without "only talking".
        let errors = Possibilities::any_of(|_| true).errors(odds);

        assert!((errors[Purpose::Advert as usize] + 0.15).abs() < 1e-4);
        assert!((errors[Purpose::Lure as usize] + 0.05).abs() < 1e-4);
    }
}
