//! A site's own correction to the model, for one kind.
//!
//! It is a sparse logistic regression over a submission's cues, and its output is added to the
//! engine's log-odds. Lessons are taken in order, and each does three things:
//!
//! 1. It moves its cues' weights until the corrected answer is safely on its label's side. So a
//!    lesson that the engine already gets right changes little.
//! 2. It gives most of that move to the cues that are particular to it: those that are rare in
//!    ordinary text, and above all those that earlier mistakes had too, such as a spammer's brand.
//! 3. It takes the move back wherever that reaches the model's reference texts of the other label.
//!    They stand in for the decisions that moderators never make, so one-sided labels do not shift
//!    the whole site.

use foldhash::HashMap;

use super::boldness::Boldness;
use super::lesson::{Lesson, Tally};
use crate::model::cues::{Cue, Cues, Source};
use crate::policy::{Profile, logistic};
use crate::submission::Label;

/// How readily a rare cue's weight moves at first.
const LEARNING_RATE: f32 = 20.0;
/// A cue that this share of honest texts has moves half as readily.
const HALVING_COMMONNESS: f32 = 0.0125;
/// How quickly a lesson's error fades around its margin.
const STEEPNESS: f32 = 0.7;
/// No lesson moves its own log-odds further than this.
const MAX_MOVE: f32 = 50.0;
/// How often the interval is halved in which a step's size is sought.
const BISECTIONS: usize = 16;
/// A lesson that would move its own log-odds less than this is skipped.
const MIN_MOVE: f32 = 0.05;
/// A cue gains nothing from more earlier mistakes than this.
const MAX_RECURRENCES: f32 = 2.0;
/// A cue must recur this many times more often than chance would have it.
const CHANCE_ALLOWANCE: f32 = 2.5;
/// Each mistake of the other label cancels this many.
const CONTRADICTION: f32 = 2.0;
/// The share of honest texts that is taken to have a cue which no reference text has.
const MIN_COMMONNESS: f32 = 0.0005;
/// How readily spam teaches a word of its page's title, which honest people use too.
const PAGE_SUBJECT_READINESS: f32 = 0.1;
/// How readily even the least safe cue is learned.
const MIN_READINESS: f32 = 0.02;
/// Keeps a reference text that shares little with the lessons from taking all of that back.
const ANCHOR_SLACK: f32 = 0.02;

/// How a label teaches.
struct Teaching {
    /// The way in which it moves log-odds.
    sign: f32,
    /// It teaches until it is on the right side by about this many log-odds.
    margin: f32,
    /// The largest step that it takes.
    cost: f32,
    /// How many times more readily a cue is learned for each earlier mistake that had it.
    recurrence_gain: f32,
    /// How many reference texts are held still after it.
    anchors: usize,
    /// How far it may move a reference text, in log-odds.
    tolerance: f32,
}

impl Teaching {
    /// Holding an honest submission is the worse mistake, so an approval teaches more.
    fn of(label: Label, boldness: f32) -> Self {
        match label {
            Label::Spam => Self {
                sign: 1.0,
                margin: 2.5 + 5.0 * boldness,
                cost: 1.0,
                recurrence_gain: 25.0,
                anchors: 24,
                tolerance: 2.0 * boldness,
            },
            Label::Ham => Self {
                sign: -1.0,
                margin: 4.5,
                cost: 10.0,
                recurrence_gain: 35.0,
                anchors: 48,
                tolerance: 0.0,
            },
        }
    }

    /// The step whose size equals the error that is left after it, so that it never overshoots.
    /// `lead` is how far the answer is on the right side, and a step of 1 adds `reach` to it.
    fn step(&self, lead: f32, reach: f32) -> f32 {
        let error_after = |step: f32| {
            let shortfall = (self.margin - lead - step * reach) * STEEPNESS;
            self.cost * logistic(f64::from(shortfall)) as f32
        };

        let mut short = 0.0;
        let mut far = self.cost.min(MAX_MOVE / reach);
        for _ in 0..BISECTIONS {
            let middle = f32::midpoint(short, far);
            if middle > error_after(middle) {
                far = middle;
            } else {
                short = middle;
            }
        }
        short
    }
}

#[derive(Debug, Default)]
pub(super) struct Learner {
    parameters: HashMap<Cue, Parameter>,
    /// How many lessons the engine by itself had got wrong.
    mistakes: Tally,
    boldness: Boldness,
    /// How many reference texts of each label have had their turn.
    turns: Tally,
}

#[derive(Clone, Copy, Debug, Default)]
struct Parameter {
    weight: f32,
    /// Grows with each lesson that moves the weight, and makes later ones move it less.
    certainty: f32,
    /// How many of the engine's mistakes had this cue.
    mistakes: Tally,
}

/// What to add to the engine's log-odds, by the source of the cues.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Correction([f32; Source::ALL.len()]);

impl Correction {
    pub fn total(&self) -> f32 {
        self.0.iter().sum()
    }

    pub fn from(&self, source: Source) -> f32 {
        self.0[source as usize]
    }

    pub fn without_links(mut self) -> Self {
        self.0[Source::Host as usize] = 0.0;
        self.0[Source::LinkPart as usize] = 0.0;
        self
    }
}

impl Learner {
    /// From 0 to 1.
    pub fn boldness(&self, profile: Profile) -> f32 {
        self.boldness.level(profile)
    }

    pub fn weight(&self, cue: Cue) -> f32 {
        self.parameters.get(&cue).map_or(0.0, |found| found.weight)
    }

    pub fn correction(&self, cues: &Cues) -> Correction {
        let mut correction = Correction::default();
        for (cue, input) in cues.inputs() {
            correction.0[cue.source() as usize] += self.weight(cue) * input;
        }
        correction
    }

    pub fn learn(&mut self, lesson: &Lesson) {
        let teaching = Teaching::of(lesson.label, self.boldness(lesson.profile));
        let inputs = lesson.cues.inputs();
        let rates: Vec<f32> = inputs
            .clone()
            .map(|(cue, _)| self.rate(cue, lesson, &teaching))
            .collect();
        self.boldness.note(lesson);
        if lesson.is_mistake {
            self.count_mistake(lesson);
        }

        let corrected = lesson.log_odds + self.correction(&lesson.cues).total();
        let reach: f32 = (inputs.clone().zip(&rates))
            .map(|((_, input), rate)| rate * input * input)
            .sum();
        let step = teaching.step(teaching.sign * corrected, reach);
        if step * reach < MIN_MOVE {
            return;
        }

        let curvature = step * (1.0 - step / teaching.cost);
        for ((cue, input), rate) in inputs.zip(rates) {
            let parameter = self.parameters.entry(cue).or_default();
            parameter.weight += teaching.sign * step * rate * input;
            parameter.certainty += curvature * input * input;
        }

        self.hold_reference_still(lesson, &teaching);
    }

    /// How readily this lesson moves this cue's weight.
    fn rate(&self, cue: Cue, lesson: &Lesson, teaching: &Teaching) -> f32 {
        let parameter = self.parameters.get(&cue).copied().unwrap_or_default();
        let commonness = lesson.reference.commonness(lesson.setting, cue);

        let readiness = readiness(cue, lesson);
        let prior = readiness * LEARNING_RATE / (1.0 + commonness / HALVING_COMMONNESS);
        let rate = prior / (1.0 + prior * parameter.certainty);
        if !lesson.is_mistake || !cue.source().is_whole() {
            return rate;
        }

        // Among many mistakes, a common word recurs by chance.
        let all_mistakes = self.mistakes.get(lesson.label) as f32;
        let by_chance = CHANCE_ALLOWANCE * all_mistakes * (commonness + MIN_COMMONNESS);
        let agreeing = parameter.mistakes.get(lesson.label) as f32;
        let contrary = parameter.mistakes.get(other(lesson.label)) as f32;
        let recurrences = agreeing - by_chance - contrary * CONTRADICTION;

        let gain = readiness * teaching.recurrence_gain;
        rate * (1.0 + gain * recurrences.clamp(0.0, MAX_RECURRENCES))
    }

    fn count_mistake(&mut self, lesson: &Lesson) {
        self.mistakes.add(lesson.label);

        let cues = lesson.cues.all().iter();
        for &cue in cues.filter(|cue| cue.source().is_whole()) {
            let parameter = self.parameters.entry(cue).or_default();
            parameter.mistakes.add(lesson.label);
        }
    }

    /// Gives the next reference texts of the other label their turn.
    fn hold_reference_still(&mut self, lesson: &Lesson, teaching: &Teaching) {
        let label = other(lesson.label);
        for _ in 0..teaching.anchors {
            let turn = self.turns.get(label) as usize;
            self.turns.add(label);

            if let Some(text) = lesson.reference.text(lesson.setting, label, turn) {
                self.take_back(text, teaching);
            }
        }
    }

    /// Shrinks the weights that have moved a reference text towards the lesson's label. None passes
    /// zero, so approvals can never raise a score, nor spam lower one.
    fn take_back(&mut self, text: &Cues, teaching: &Teaching) {
        let sign = teaching.sign;
        let mut drift = -teaching.tolerance;
        let mut reach = 0.0;
        for (cue, input) in text.inputs() {
            let weight = sign * self.weight(cue);
            drift += weight * input;
            if weight > 0.0 {
                reach += input * input;
            }
        }
        if drift <= 0.0 {
            return;
        }

        let step = drift / (reach + ANCHOR_SLACK);
        for (cue, input) in text.inputs() {
            if let Some(parameter) = self.parameters.get_mut(&cue)
                && sign * parameter.weight > 0.0
            {
                let shrunk = sign * parameter.weight - step * input;
                parameter.weight = sign * shrunk.max(0.0);
            }
        }
    }
}

/// From 0 to 1: how safe it is to learn this cue from this lesson.
fn readiness(cue: Cue, lesson: &Lesson) -> f32 {
    if !lesson.label.is_spam() || !cue.source().is_wording() {
        1.0
    } else if lesson.page_subject.contains(&cue) {
        PAGE_SUBJECT_READINESS
    } else if lesson.proper_nouns.contains(&cue) {
        1.0
    } else {
        // In a language that the model hardly knows, the commonest words look rare.
        lesson.familiarity.powi(3).max(MIN_READINESS)
    }
}

fn other(label: Label) -> Label {
    match label {
        Label::Spam => Label::Ham,
        Label::Ham => Label::Spam,
    }
}
