//! How likely each purpose is, and what follows from that for a kind.

use super::purpose::{PURPOSES, Purpose};
use crate::model::features::{Aspect, Sink, Trend};

/// For each purpose, the log-odds that a text is doing that rather than only talking.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Odds(pub [f32; PURPOSES]);

impl Odds {
    pub fn highest(&self) -> f32 {
        self.0.into_iter().fold(f32::MIN, f32::max)
    }

    /// Each purpose's probability. What they leave of 1 is that of only talking.
    pub fn probabilities(&self) -> [f32; PURPOSES] {
        // Counting from the highest keeps the exponentials finite.
        let highest = self.highest().max(0.0);
        let odds = self.0.map(|log_odds| (log_odds - highest).exp());
        let total = (-highest).exp() + odds.iter().sum::<f32>();
        odds.map(|odds| odds / total)
    }

    /// The likeliest of the unwanted purposes, with the log-odds that the text has any of them
    /// rather than another or none. `None` if no purpose is unwanted.
    pub fn of_any(&self, is_unwanted: impl Fn(Purpose) -> bool) -> Option<(Purpose, f32)> {
        let log_odds = |purpose: Purpose| self.0[purpose as usize];
        let unwanted = || Purpose::ALL.into_iter().filter(|&p| is_unwanted(p));
        let accepted = Purpose::ALL.into_iter().filter(|&p| !is_unwanted(p));

        let likeliest = unwanted().max_by(|&a, &b| log_odds(a).total_cmp(&log_odds(b)))?;
        let only_talking = 0.0;
        let against = unwanted().map(log_odds).fold(f32::MIN, add_odds);
        let in_favour = accepted.map(log_odds).fold(only_talking, add_odds);
        Some((likeliest, against - in_favour))
    }

    /// The log-odds that the text is doing anything but talking.
    pub fn of_doing_anything(&self) -> f32 {
        self.0.into_iter().fold(f32::MIN, add_odds)
    }

    /// Puts what the trees see of the purposes.
    pub fn measure(&self, out: &mut impl Sink) {
        let forbidden = self.of_any(|purpose| !purpose.is_ordinary_trade());
        let forbidden = forbidden.map_or(0.0, |(_, log_odds)| log_odds);

        let anything = self.of_doing_anything();
        out.put("any_purpose", Aspect::Words, Trend::Rising, anything);
        out.put("forbidden_purpose", Aspect::Words, Trend::Rising, forbidden);
    }
}

/// The logarithm of the sum of two odds, given their logarithms.
fn add_odds(a: f32, b: f32) -> f32 {
    /// Past this difference, the smaller adds less than a thousandth.
    const NEGLIGIBLE: f32 = 7.0;

    let difference = (a - b).abs();
    if difference > NEGLIGIBLE {
        return a.max(b);
    }
    a.max(b) + (1.0 + (-difference).exp()).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Advertising is six times as likely as only talking, and betting three times.
    fn advert_or_betting() -> Odds {
        let mut odds = Odds([-50.0; PURPOSES]);
        odds.0[Purpose::Advert as usize] = 6_f32.ln();
        odds.0[Purpose::Gambling as usize] = 3_f32.ln();
        odds
    }

    #[test]
    fn an_accepted_purpose_counts_in_the_texts_favour() {
        let odds = advert_or_betting();

        let (purpose, log_odds) = odds.of_any(|_| true).unwrap();
        assert_eq!(purpose, Purpose::Advert);
        assert!((log_odds.exp() - 9.0).abs() < 1e-3);

        let (purpose, log_odds) = odds.of_any(|p| p != Purpose::Advert).unwrap();
        assert_eq!(purpose, Purpose::Gambling);
        assert!((log_odds.exp() - 3.0 / 7.0).abs() < 1e-3);

        assert!(odds.of_any(|_| false).is_none());
    }

    #[test]
    fn probabilities_leave_room_for_only_talking_and_stay_finite() {
        let probabilities = advert_or_betting().probabilities();
        assert!((probabilities[Purpose::Advert as usize] - 0.6).abs() < 1e-5);

        assert_eq!(Odds([500.0; PURPOSES]).probabilities(), [0.125; PURPOSES]);
    }
}
