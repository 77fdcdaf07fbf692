//! Picks the reference texts, by which a site's learning is kept from moving ordinary text.

use foldhash::HashMap;

use super::random::Random;
use super::row::Row;
use crate::model::Setting;
use crate::model::cues::{Cue, Cues};
use crate::model::reference::{Reference, ReferenceText};
use crate::policy::logit;
use crate::submission::Label;
use crate::verdict::Verdict;

/// With fewer real honest rows than this, the shipped model's reference is the better one.
const MIN_HONEST_ROWS: usize = 5000;
/// A cue is kept if this many texts have it. With the limits below, that leaves fewer than the 2^16
/// distinct cues that a model file can hold.
const MIN_TEXTS_PER_CUE: usize = 3;
/// A text with more cues would take the room of several.
const MAX_CUES_PER_TEXT: usize = 200;
const MAX_CUES: usize = MIN_TEXTS_PER_CUE * u16::MAX as usize;
/// A row that is this many log-odds further from being misjudged is drawn about a third as often.
const SPAM_REACH: f32 = 2.5;
const HONEST_REACH: f32 = 1.7;
const SEED: u64 = 1;

/// `verdicts` has the held-out verdict on each row. The result is `None` if there is too little to pick from.
pub(super) fn pick(rows: &[Row], verdicts: &[Verdict]) -> Option<Reference> {
    let real_honest = rows.iter().filter(|row| row.is_real_honest());
    if real_honest.count() < MIN_HONEST_ROWS {
        return None;
    }

    let mut random = Random::new(SEED);
    let mut texts = Vec::new();
    for setting in Setting::ALL {
        for label in [Label::Ham, Label::Spam] {
            let drawn = draw(rows, verdicts, setting, label, &mut random);
            texts.extend(drawn.into_iter().map(|row| ReferenceText {
                setting,
                label,
                cues: row.cues.clone(),
            }));
        }
    }

    drop_rare_cues(&mut texts);
    Some(Reference::new(texts))
}

fn wanted_count(setting: Setting, label: Label) -> usize {
    match (setting, label) {
        (Setting::Comment, Label::Ham) => 1000,
        (Setting::Comment, Label::Spam) => 900,
        (_, Label::Ham) => 250,
        (_, Label::Spam) => 100,
    }
}

/// Draws rows by their weights, so that no campaign, site or language speaks for the rest, and by
/// their [`closeness`].
fn draw<'a>(
    rows: &'a [Row],
    verdicts: &[Verdict],
    setting: Setting,
    label: Label,
    random: &mut Random,
) -> Vec<&'a Row> {
    let is_candidate = |row: &&Row| {
        let is_wanted = row.setting == setting && row.is_spam == label.is_spam();
        is_wanted && !row.is_altered && row.cues.all().len() <= MAX_CUES_PER_TEXT
    };

    // Each row waits a random time that is shorter the more it weighs, and the first are taken.
    let mut waits: Vec<(f32, &Row)> = rows
        .iter()
        .zip(verdicts)
        .filter(|(row, _)| is_candidate(row))
        .map(|(row, verdict)| {
            let rate = row.weight * closeness(verdict, label);
            (-random.fraction().ln() / rate, row)
        })
        .collect();
    waits.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    waits.truncate(wanted_count(setting, label));
    waits.into_iter().map(|(_, row)| row).collect()
}

/// From 0 to 1: how near a row is to being misjudged. Moving such a text does the most harm.
fn closeness(verdict: &Verdict, label: Label) -> f32 {
    let log_odds = logit(verdict.score) as f32;
    let distance = match label {
        Label::Spam => log_odds / SPAM_REACH,
        Label::Ham => -log_odds / HONEST_REACH,
    };
    (-distance.max(0.0)).exp()
}

fn drop_rare_cues(texts: &mut [ReferenceText]) {
    let mut counts: HashMap<Cue, usize> = HashMap::default();
    for &cue in texts.iter().flat_map(|text| text.cues.all()) {
        *counts.entry(cue).or_default() += 1;
    }

    let mut room = MAX_CUES;
    for text in texts {
        let is_shared = |cue: &Cue| counts[cue] >= MIN_TEXTS_PER_CUE;
        let shared = text.cues.all().iter().copied().filter(is_shared);
        let kept: Vec<Cue> = shared.take(room).collect();

        room -= kept.len();
        text.cues = Cues::from_parts(kept, text.cues.counts());
    }
}
