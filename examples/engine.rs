//! The engine as a library, with a site's memory: `cargo run --example engine`.
//!
//! It runs in your process, so there is no server to be out of reach. What can fail is the
//! submission itself, and the safe answer to that is the same: hold it.

use sluicegate_engine::{Engine, InvalidSubmission, Label, Lesson, Memory, Outcome, Submission};

struct Site {
    engine: Engine,
    memory: Memory,
}

impl Site {
    /// `now` is in Unix seconds.
    fn screen(&self, submission: &Submission, now: i64) -> Outcome {
        let Ok(mut analysis) = self.engine.analyse(submission) else {
            return Outcome::Review;
        };
        self.memory.consult(&mut analysis, now);
        let verdict = analysis.into_verdict();

        println!("{}: {}", verdict.outcome.as_str(), submission.content);
        for signal in &verdict.signals {
            println!("  {:+.1} {}: {}", signal.weight, signal.id, signal.evidence);
        }
        verdict.outcome
    }

    /// Store the decision too: memory is rebuilt by teaching the decisions again.
    fn teach(
        &mut self,
        id: u128,
        submission: &Submission,
        label: Label,
        now: i64,
    ) -> Result<(), InvalidSubmission> {
        let analysis = self.engine.analyse(submission)?;
        self.memory.teach(id, Lesson::new(&analysis, label, now));
        Ok(())
    }
}

fn main() -> Result<(), InvalidSubmission> {
    let mut site = Site {
        engine: Engine::new(),
        memory: Memory::new(),
    };
    let advert = Submission::comment(
        "Our neighbour got his garage door springs replaced by the crew from Halvorsen",
    );
    let copy = Submission::comment(
        "Our neighbour got his garage door springs replaced by the team from Halvorsen",
    );

    // The engine has no clock, so the caller says what time it is.
    let now = 1_800_000_000;

    // Nothing in the advert gives it away.
    assert_eq!(site.screen(&advert, now), Outcome::Allow);

    // A moderator marks it as spam, and a minute later a reworded copy is caught.
    let advert_id = 1;
    site.teach(advert_id, &advert, Label::Spam, now)?;
    assert_ne!(site.screen(&copy, now + 60), Outcome::Allow);
    Ok(())
}

#[test]
fn runs() {
    assert_eq!(main(), Ok(()));
}
