//! Turns the trees' raw estimate into a weight on the policy's scale.
//!
//! The setting's offset is added first. The sum goes through [`temper`], and then [`limit`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::setting::Setting;
use crate::policy::Profile;

/// The share of an estimate that is kept for a text in a wholly unfamiliar language.
const MIN_KEPT_SHARE: f32 = 0.8;
/// An estimate is left as it is up to this share of the profile's ceiling.
const KNEE_SHARE: f32 = 0.9;

/// What training chose so that few honest texts are held, and fewer blocked.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Calibration {
    /// Added to the estimate, so that only the wanted share of honest text is held for review.
    pub offsets: BTreeMap<Setting, f32>,
    /// The score from which two independent signals block, for every profile but names.
    pub block_threshold: f64,
}

impl Calibration {
    /// Zero for a setting that the model was not calibrated for.
    pub fn offset(&self, setting: Setting) -> f32 {
        let offset = match self.offsets.get(&setting) {
            // An older model file has one offset for names, with or without a bio.
            None if setting == Setting::Bio => self.offsets.get(&Setting::Name),
            offset => offset,
        };
        offset.copied().unwrap_or_default()
    }
}

/// Shrinks an estimate as `familiarity` falls from 1 to 0.
///
/// Where the model has seen little honest text in a language, it cannot tell the unusual from the
/// unwanted, and so says less. Names are in no language.
pub(crate) fn temper(estimate: f32, familiarity: f32, profile: Profile) -> f32 {
    if profile == Profile::Name {
        return estimate;
    }
    let kept_share = MIN_KEPT_SHARE + (1.0 - MIN_KEPT_SHARE) * familiarity;
    estimate * kept_share
}

/// Squeezes an estimate into the profile's range. The ends are soft, so that scores keep their
/// order.
pub(crate) fn limit(estimate: f32, profile: Profile) -> f32 {
    let (floor, ceiling) = profile.model_range();
    let knee = ceiling * KNEE_SHARE;

    if estimate < 0.0 {
        -squeeze(-estimate, -floor)
    } else if estimate > knee {
        knee + squeeze(estimate - knee, ceiling - knee)
    } else {
        estimate
    }
}

/// Close to `distance` while that is small. It then approaches `room`, and never reaches it.
fn squeeze(distance: f32, room: f32) -> f32 {
    room * distance / (distance + room)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfamiliar_language_shrinks_every_estimate_but_a_names() {
        assert_eq!(temper(5.0, 1.0, Profile::Comment), 5.0);
        assert_eq!(temper(5.0, 0.0, Profile::Comment), 4.0);
        assert_eq!(temper(5.0, 0.0, Profile::Name), 5.0);
    }

    #[test]
    fn a_moderate_estimate_is_not_limited() {
        assert_eq!(limit(4.0, Profile::Comment), 4.0);
    }

    #[test]
    fn extreme_estimates_stay_in_range_and_in_order() {
        let (floor, ceiling) = Profile::Comment.model_range();
        let estimates = [-100.0, -10.0, 0.0, 11.0, 20.0, 100.0];

        let limited = estimates.map(|estimate| limit(estimate, Profile::Comment));

        assert!(limited.is_sorted_by(|a, b| a < b), "{limited:?}");
        assert!(limited[0] > floor, "{limited:?}");
        assert!(limited[5] < ceiling, "{limited:?}");
    }
}
