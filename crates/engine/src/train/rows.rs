//! Turns examples into weighted rows, dealt into folds.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;

use super::{Random, Source, SourceStanding, TrainingError};
use crate::document::Document;
use crate::engine::Engine;
use crate::memory::sketch::Sketch;
use crate::model::tokens::Tokens;
use crate::model::{heads, structure};
use crate::policy::Profile;
use crate::signal::Finding;
use crate::submission::{Author, InvalidSubmission, Submission};

pub(super) const FOLDS: usize = 7;
const COPY_LIKENESS: f32 = 0.6;
/// Keeps the few rows of a small source from weighing too much each.
const SMALL_SOURCE: f32 = 30.0;
const ALTERED_WEIGHT: f32 = 0.3;
/// For padded spam, which real data hardly have.
const PADDED_WEIGHT: f32 = 1.1;

pub(super) struct Row {
    pub source: usize,
    pub fold: usize,
    pub spam: bool,
    pub weight: f32,
    pub representative: bool,
    /// Made from another row by padding it or dropping a field. Only the trees learn from these.
    pub altered: bool,
    pub profile: Profile,
    /// The first row that this one is a near-copy of, or itself.
    pub cluster: usize,
    pub tokens: Tokens,
    pub vocabulary: Vec<u32>,
    /// Under the linear models that did not see its fold.
    pub familiarity: f32,
    pub structure: Vec<f32>,
    pub findings: Vec<Finding>,
    pub has_link: bool,
    length: usize,
    sketch: Option<Sketch>,
    language: &'static str,
}

pub(super) fn prepare(sources: &[Source]) -> Result<Vec<Row>, TrainingError> {
    let engine = Engine::new();
    let mut rows = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let read: Vec<_> = source
            .examples
            .par_iter()
            .map(|(submission, _)| read(&engine, submission))
            .collect();
        for (number, (row, (_, label))) in (1..).zip(read.into_iter().zip(&source.examples)) {
            let row = row.map_err(|cause| TrainingError::InvalidExample {
                name: source.name.clone(),
                number,
                cause,
            })?;
            rows.push(Row {
                source: index,
                spam: label.is_spam(),
                representative: source.standing == SourceStanding::Representative,
                ..row
            });
        }
    }
    cluster(&mut rows);
    deal(&mut rows, sources);
    weigh(&mut rows, sources);
    let submissions: Vec<&Submission> = sources
        .iter()
        .flat_map(|s| &s.examples)
        .map(|(s, _)| s)
        .collect();
    let altered = alterations(&engine, &rows, &submissions);
    rows.extend(altered);
    Ok(rows)
}

fn read(engine: &Engine, submission: &Submission) -> Result<Row, InvalidSubmission> {
    let kind = engine.kind_of(submission)?;
    let document = Document::parse(submission, kind.profile);
    let mut structure = Vec::new();
    structure::measure(&document, &mut structure);
    Ok(Row {
        source: 0,
        fold: 0,
        spam: false,
        weight: 1.0,
        representative: false,
        altered: false,
        cluster: 0,
        familiarity: 1.0,
        profile: kind.profile,
        tokens: Tokens::of(&document),
        vocabulary: heads::vocabulary_bits(&document).collect(),
        findings: engine.run_rules(&document, kind),
        has_link: document.links().next().is_some(),
        length: submission.content.len(),
        sketch: Sketch::of(&document),
        language: language(&document.content.folded),
        structure,
    })
}

/// The language, where it is clearly not English; used only to balance the labels.
fn language(text: &str) -> &'static str {
    match whatlang::detect(text) {
        Some(found) if found.script() != whatlang::Script::Latin => match found.script() {
            whatlang::Script::Cyrillic => "cyrillic",
            _ => found.lang().code(),
        },
        Some(found) if found.is_reliable() && found.lang() != whatlang::Lang::Eng => {
            found.lang().code()
        }
        _ => "",
    }
}

fn cluster(rows: &mut [Row]) {
    let mut leaders: HashMap<(u32, bool), (usize, Sketch)> = HashMap::default();
    for (index, row) in rows.iter_mut().enumerate() {
        row.cluster = index;
        let Some(sketch) = row.sketch else { continue };
        let keys = sketch.bands().map(|band| (band, row.spam));
        match keys
            .iter()
            .filter_map(|key| leaders.get(key))
            .find(|(_, other)| other.likeness(&sketch) >= COPY_LIKENESS)
        {
            Some(&(leader, _)) => row.cluster = leader,
            None => leaders.extend(keys.map(|key| (key, (index, sketch)))),
        }
    }
}

/// Representative sources go to folds whole, largest first. The rest are spread, so every fold learns from them.
fn deal(rows: &mut [Row], sources: &[Source]) {
    let mut order: Vec<usize> = (0..sources.len())
        .filter(|&index| sources[index].standing == SourceStanding::Representative)
        .collect();
    order.sort_by_key(|&index| std::cmp::Reverse(sources[index].examples.len()));
    let mut folds = vec![None; sources.len()];
    if order.len() >= FOLDS {
        order
            .into_iter()
            .enumerate()
            .for_each(|(rank, index)| folds[index] = Some(rank % FOLDS));
    }
    for row in rows {
        row.fold = folds[row.source].unwrap_or(row.cluster % FOLDS);
    }
}

/// No campaign, site or language may speak for the rest.
fn weigh(rows: &mut [Row], sources: &[Source]) {
    let copies = totals(rows, |row| row.cluster);
    rows.iter_mut()
        .for_each(|row| row.weight = copies[&row.cluster].sqrt().recip());

    let sizes = totals(rows, |row| (row.source, row.spam));
    for row in rows.iter_mut() {
        let trust = match sources[row.source].standing {
            SourceStanding::Representative => 1.0,
            SourceStanding::Written => 0.6,
            SourceStanding::Background => 0.2,
        };
        row.weight *= trust / (sizes[&(row.source, row.spam)] + SMALL_SOURCE).sqrt();
    }

    let labels = totals(rows, |row| row.spam);
    let languages = totals(rows, |row| (row.language, row.spam));
    let unit = rows.iter().map(|row| row.weight).sum::<f32>() / rows.len() as f32;
    for row in rows.iter_mut().filter(|row| !row.language.is_empty()) {
        // Scale the label that is over-represented in this language down to the other's share.
        let share = |spam| {
            (languages.get(&(row.language, spam)).unwrap_or(&0.0) + 5.0 * unit) / labels[&spam]
        };
        row.weight *= (share(!row.spam) / share(row.spam)).min(1.0);
    }

    let mean = rows.iter().map(|row| row.weight).sum::<f32>() / rows.len() as f32;
    rows.iter_mut().for_each(|row| row.weight /= mean);
}

fn totals<K: Ord>(rows: &[Row], key: impl Fn(&Row) -> K) -> BTreeMap<K, f32> {
    let mut totals = BTreeMap::new();
    rows.iter()
        .for_each(|row| *totals.entry(key(row)).or_default() += row.weight);
    totals
}

/// Copies of some comments with honest text or an honest website added, or optional fields left out, under their own label, so that the
/// trees take none of these for evidence.
fn alterations(engine: &Engine, rows: &[Row], submissions: &[&Submission]) -> Vec<Row> {
    let comments = || {
        rows.iter()
            .zip(submissions)
            .filter(|(row, _)| row.representative && row.profile == Profile::Comment)
    };
    let mut padding: [Vec<&str>; FOLDS] = Default::default();
    for (row, submission) in
        comments().filter(|(row, s)| !row.spam && (100..900).contains(&s.content.len()))
    {
        padding[row.fold].push(&submission.content);
    }
    let mut websites: [Vec<&Author>; FOLDS] = Default::default();
    for (row, submission) in rows
        .iter()
        .zip(submissions)
        .filter(|(row, s)| !row.spam && !s.author.url.is_empty())
    {
        websites[row.fold].push(&submission.author);
    }
    let mut random = Random(1);
    let mut alter = |row: &Row, submission: &Submission| {
        let mut submission = submission.clone();
        let pads = &padding[row.fold];
        let pad = if pads.is_empty() {
            ""
        } else {
            pads[random.below(pads.len())]
        };
        match random.below(12) {
            0 | 1 => submission.content = format!("{pad}\n\n{}", submission.content),
            2 => submission.content = format!("{}\n\n{pad}", submission.content),
            3 => submission.context = Default::default(),
            4 => (submission.context, submission.author.name) = Default::default(),
            // Many sites lost their honest commenters' websites in an import, and none lost the spammers'.
            5..8 if !row.spam && !websites[row.fold].is_empty() => {
                submission.author =
                    websites[row.fold][random.below(websites[row.fold].len())].clone();
            }
            _ => return None,
        }
        Some(submission)
    };
    let altered: Vec<_> = comments()
        .filter_map(|(row, submission)| Some((row, alter(row, submission)?)))
        .collect();
    let reread = |(original, submission): &(&Row, Submission)| {
        let &&Row {
            source,
            fold,
            spam,
            cluster,
            weight,
            ..
        } = original;
        let row = read(engine, submission).ok()?;
        Some(Row {
            source,
            fold,
            spam,
            cluster,
            weight: weight
                * if spam && submission.content.len() > original.length {
                    PADDED_WEIGHT
                } else {
                    ALTERED_WEIGHT
                },
            altered: true,
            ..row
        })
    };
    altered.par_iter().filter_map(reread).collect()
}
