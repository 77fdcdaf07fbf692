//! Converts between log-odds, in which weights add up, and probabilities, which scores are.

/// The log-odds of spam before any signal: a score of about 0.047.
pub const BASE_LOG_ODDS: f64 = -3.0;

/// What signals must add up to for the default review threshold, a score of one half.
pub(crate) const REVIEW_WEIGHT: f32 = -BASE_LOG_ODDS as f32;

/// How close to 0 or 1 a probability is taken to be at most, so that its log-odds are finite.
const MIN_PROBABILITY: f64 = 1e-9;

/// The probability that has these log-odds.
pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// The log-odds of a probability.
pub(crate) fn logit(probability: f64) -> f64 {
    let probability = probability.clamp(MIN_PROBABILITY, 1.0 - MIN_PROBABILITY);
    (probability / (1.0 - probability)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logit_undoes_logistic() {
        assert_eq!(logistic(0.0), 0.5);
        assert!((logit(logistic(BASE_LOG_ODDS)) - BASE_LOG_ODDS).abs() < 1e-12);
    }

    #[test]
    fn certainty_has_finite_log_odds() {
        assert!(logit(0.0).is_finite());
        assert!(logit(1.0).is_finite());
    }
}
