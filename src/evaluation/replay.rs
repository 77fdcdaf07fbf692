//! Judges a file's rows in order, on a site whose moderator decides on some of them.

use anyhow::Result;
use clap::ValueEnum;
use sluicegate_engine::{Engine, Label, Memory, Outcome, Trace};

use super::judged::Judged;
use crate::input::Labelled;

/// Every row arrives at this same moment.
const NOW: i64 = 0;
/// How many rows arrive between two visits to the queue.
const ROWS_PER_VISIT: usize = 20;

/// Which rows a moderator decides on, and when.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Habit {
    /// Every row, straight after its verdict
    Everything,
    /// After every 20 rows, those that were held and the spam that got through
    Queue,
}

impl Habit {
    fn rows_per_visit(self) -> usize {
        match self {
            Self::Everything => 1,
            Self::Queue => ROWS_PER_VISIT,
        }
    }

    fn decides(self, label: Label, outcome: Outcome) -> bool {
        match (self, outcome) {
            (Self::Everything, _) | (Self::Queue, Outcome::Review) => true,
            (Self::Queue, Outcome::Allow) => label.is_spam(),
            (Self::Queue, Outcome::Block) => false,
        }
    }
}

/// Judges as a server would, except that no rate limit or sender's record applies.
pub fn replay(engine: &Engine, rows: &[Labelled], habit: Habit) -> Result<Vec<Judged>> {
    let mut memory = Memory::new();
    let mut judged = Vec::new();

    for arrivals in rows.chunks(habit.rows_per_visit()) {
        let mut decisions = Vec::new();
        for row in arrivals {
            let id = judged.len() as u128;
            let mut analysis = engine.analyse(&row.submission)?;
            memory.consult(&mut analysis, NOW);
            if let Some(trace) = Trace::of(&analysis) {
                memory.observe(id, trace, NOW);
            }

            let verdict = analysis.into_verdict();
            if habit.decides(row.label, verdict.judged()) {
                let lesson = engine.lesson(&row.submission, row.label, NOW)?;
                decisions.push((id, Some(lesson)));
            }
            judged.push(Judged::new(row, verdict));
        }
        memory.revise(decisions);
    }

    Ok(judged)
}
