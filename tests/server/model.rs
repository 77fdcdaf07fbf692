//! Plays random sequences against the server and against a simple model of its rules.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use crate::harness::*;

const SEEDS: u64 = 3;
const STEPS: usize = 160;
const AUTHORS: [&str; 3] = ["ann", "bob", "cy"];
const ACTIONS: [&str; 12] = [
    "approve",
    "approve",
    "approve",
    "spam",
    "spam",
    "reject",
    "suspend",
    "reinstate",
    "escalate",
    "undo",
    "undo",
    "undo",
];

/// A text, and who wrote it.
#[derive(Clone, Debug, PartialEq)]
struct Text {
    author: &'static str,
    content: String,
}

#[derive(Clone, Debug, PartialEq)]
struct Label {
    is_spam: bool,
    text: Text,
    is_on_current_text: bool,
    /// The life of its author's record in which it was given. An erasure starts a new one.
    life: u32,
}

/// What a decision changes, and an undo brings back.
#[derive(Clone, Debug)]
struct Standing {
    status: String,
    label: Option<Label>,
}

struct Item {
    stored: Value,
    /// The current one is last.
    texts: Vec<Text>,
    standing: Standing,
    open_reports: u64,
    /// Each with the number of reports that its decision closed.
    undo: Vec<(Standing, u64)>,
}

impl Item {
    fn is(&self, statuses: &[&str]) -> bool {
        statuses.contains(&self.standing.status.as_str())
    }

    fn allows(&self, action: &str) -> bool {
        match action {
            _ if self.is(&["erased"]) => false,
            "approve" => !self.is(&["suspended", "escalated"]),
            "reject" => !self.is(&["rejected"]),
            "suspend" => self.is(&["approved"]),
            "reinstate" => self.is(&["suspended", "escalated"]),
            "escalate" | "erase" | "edit" => !self.is(&["escalated"]),
            "undo" => !self.undo.is_empty(),
            _ => true,
        }
    }

    fn decide(&mut self, action: &str, lives: &HashMap<&str, u32>) {
        if action == "undo" {
            let (standing, reopened) = self.undo.pop().unwrap();
            self.standing = standing;
            self.open_reports += reopened;
            return;
        }

        let (status, closes_reports) = match action {
            "approve" | "reinstate" => ("approved", true),
            "spam" | "reject" => ("rejected", true),
            "suspend" => ("suspended", false),
            _ => ("escalated", false),
        };
        let closed = if closes_reports { self.open_reports } else { 0 };
        self.undo.push((self.standing.clone(), closed));
        self.open_reports -= closed;
        self.standing.status = status.to_owned();

        let is_spam = action == "spam";
        if action == "reject" && self.current_label() == Some(false) {
            self.standing.label = None;
        } else if matches!(action, "approve" | "spam") && self.current_label() != Some(is_spam) {
            let text = self.texts.last().unwrap().clone();
            self.standing.label = Some(Label {
                is_spam,
                life: lives[text.author],
                text,
                is_on_current_text: true,
            });
        }
    }

    /// Whether the current text is labelled spam, if it has a label.
    fn current_label(&self) -> Option<bool> {
        let label = self.standing.label.as_ref()?;
        label.is_on_current_text.then_some(label.is_spam)
    }
}

struct Game {
    server: Server,
    random: fastrand::Rng,
    items: Vec<Item>,
    lives: HashMap<&'static str, u32>,
    /// Every text that was ever sent.
    texts: Vec<Text>,
}

impl Game {
    fn new(seed: u64) -> Self {
        let server = Server::start();
        // Reports hide nothing, since how much they weigh has tests of its own.
        server.set_policy(json!({"kinds": {"comment": {"reports_to_hide": 0}}}));

        Self {
            server,
            random: fastrand::Rng::with_seed(seed),
            items: Vec::new(),
            lives: AUTHORS.map(|author| (author, 0)).into(),
            texts: Vec::new(),
        }
    }

    /// Made-up words, so that no text is a near-copy of another.
    fn new_text(&mut self) -> Text {
        let mut word = || (0..7).map(|_| self.random.lowercase()).collect::<String>();
        let words: Vec<String> = (0..9).map(|_| word()).collect();
        let text = Text {
            author: AUTHORS[self.random.usize(..AUTHORS.len())],
            content: words.join(" "),
        };
        self.texts.push(text.clone());
        text
    }

    fn step(&mut self, number: usize) {
        if self.items.is_empty() {
            return self.submit();
        }

        // Few items get most of the play, so that their histories grow deep.
        let index = self
            .random
            .usize(self.items.len().saturating_sub(6)..self.items.len());
        match self.random.usize(..100) {
            0..14 => self.submit(),
            14..26 => self.edit(index),
            26..36 => self.report(index, number),
            36..39 => self.erase(index),
            39 => self.erase_person(),
            _ => self.decide(index),
        }
    }

    fn submit(&mut self) {
        let text = self.new_text();
        let stored = self.server.submit(as_json(&text));
        self.items.push(Item {
            standing: Standing {
                status: status_for(&stored),
                label: None,
            },
            stored,
            texts: vec![text],
            open_reports: 0,
            undo: Vec::new(),
        });
    }

    fn edit(&mut self, index: usize) {
        let text = self.new_text();
        let item = &mut self.items[index];
        let reply = self.server.edit(&item.stored, as_json(&text));
        if !is_accepted(&reply, item.allows("edit")) {
            return;
        }

        item.texts.push(text);
        item.undo.clear();
        if let Some(label) = &mut item.standing.label {
            label.is_on_current_text = false;
        }
        if !item.is(&["rejected", "suspended"]) {
            item.standing.status = status_for(&reply.json);
        }
    }

    fn report(&mut self, index: usize, reporter: usize) {
        let item = &mut self.items[index];
        let report = json!({"reason": "rude", "reporter": {"id": reporter}});
        let reply = self.server.report(&item.stored, report);

        if is_accepted(&reply, item.allows("report")) && !item.is(&["rejected"]) {
            item.open_reports += 1;
        }
    }

    fn decide(&mut self, index: usize) {
        let action = ACTIONS[self.random.usize(..ACTIONS.len())];
        let item = &mut self.items[index];
        let reply = self
            .server
            .try_decide(&item.stored, json!({"action": action}));

        if is_accepted(&reply, item.allows(action)) {
            item.decide(action, &self.lives);
        }
    }

    fn erase(&mut self, index: usize) {
        let item = &self.items[index];
        let erasure = json!({"action": "erase", "reason": "asked"});
        if is_accepted(
            &self.server.try_decide(&item.stored, erasure),
            item.allows("erase"),
        ) {
            self.note_erased(index);
        }
    }

    fn erase_person(&mut self) {
        let author = AUTHORS[self.random.usize(..AUTHORS.len())];
        let is_theirs = |index: &usize| {
            self.items[*index]
                .texts
                .iter()
                .any(|text| text.author == author)
        };
        let theirs: Vec<usize> = (0..self.items.len()).filter(is_theirs).collect();
        let is_held = theirs
            .iter()
            .any(|&index| self.items[index].is(&["escalated"]));

        let erasure = json!({"author_id": author, "email": email_of(author), "reason": "asked"});
        if is_accepted(&self.server.post("/v1/people/erase", erasure), !is_held) {
            *self.lives.get_mut(author).unwrap() += 1;
            theirs.into_iter().for_each(|index| self.note_erased(index));
        }
    }

    fn note_erased(&mut self, index: usize) {
        let item = &mut self.items[index];
        for text in item.texts.drain(..) {
            *self.lives.get_mut(text.author).unwrap() += 1;
        }
        item.open_reports = 0;
        item.standing = Standing {
            status: "erased".to_owned(),
            label: None,
        };
    }

    fn labels(&self) -> impl Iterator<Item = &Label> {
        self.items
            .iter()
            .filter_map(|item| item.standing.label.as_ref())
    }

    fn assert_items_and_totals_agree(&self) {
        let stored = self.server.list("/v1/submissions?order=oldest&limit=200");
        assert_eq!(stored.len(), self.items.len());

        let mut totals = BTreeMap::new();
        for (stored, item) in stored.iter().zip(&self.items) {
            let label = item
                .current_label()
                .map(|is_spam| if is_spam { "spam" } else { "ham" });
            let shown = json!([stored["status"], stored["label"], stored["open_reports"]]);
            assert_eq!(
                shown,
                json!([item.standing.status, label, item.open_reports])
            );
            *totals.entry(item.standing.status.as_str()).or_insert(0) += 1;
        }

        let stats = self.server.get("/v1/stats");
        for (status, total) in stats["statuses"].as_object().unwrap() {
            if status != "reported" {
                assert_eq!(total, totals.get(status.as_str()).unwrap_or(&0), "{status}");
            }
        }
    }

    fn assert_reputations_agree(&self) {
        for author in AUTHORS {
            let counts =
                |label: &&Label| label.text.author == author && label.life == self.lives[author];
            let points = |label: &Label| if label.is_spam { -20 } else { 10 };
            let score: i32 = self.labels().filter(counts).map(points).sum();

            let probe = Text {
                author,
                content: "Hello there".to_owned(),
            };
            let verdict = self.server.check(as_json(&probe));
            let evidence = |id| signal(&verdict, id).map(|signal| text_of(&signal["evidence"]));

            let trust = format!("the author stands at {}", score.min(100));
            assert_eq!(
                evidence("reputation.trusted_author"),
                (score > 0).then_some(trust.as_str())
            );
            let is_repeated = evidence("reputation.spam_email").map(|text| text.ends_with("once"));
            assert_eq!(
                is_repeated,
                (score < 0).then_some(score < -20),
                "{author}: {score}"
            );
        }
    }

    fn assert_learning_agrees(&self) {
        for text in &self.texts {
            let verdict = self.server.check(as_json(text));
            let label = self.labels().find(|label| label.text == *text);
            let is_spam = label.map(|label| label.is_spam);

            assert_eq!(
                fired(&verdict, "campaign.known_spam"),
                is_spam == Some(true),
                "{label:?}"
            );
            assert_eq!(
                fired(&verdict, "campaign.known_honest"),
                is_spam == Some(false),
                "{label:?}"
            );
        }
    }

    fn scores(&self) -> Vec<Value> {
        let score = |text| self.server.check(as_json(text))["score"].take();
        self.texts.iter().map(score).collect()
    }
}

fn email_of(author: &str) -> String {
    format!("{author}@a.example")
}

fn as_json(text: &Text) -> Value {
    json!({"content": text.content, "author": {"id": text.author, "email": email_of(text.author)}})
}

/// The model does not judge texts, but knows what each verdict leads to.
fn status_for(verdict: &Value) -> String {
    let status = match text_of(&verdict["verdict"]) {
        "allow" => "approved",
        "review" => "flagged",
        _ => "blocked",
    };
    status.to_owned()
}

#[track_caller]
fn is_accepted(reply: &Reply, should_be: bool) -> bool {
    let expected = if should_be { 200..300 } else { 409..410 };
    assert!(
        expected.contains(&reply.status),
        "{} {}",
        reply.status,
        reply.text
    );
    should_be
}

#[test]
fn statuses_totals_reputations_and_learning_follow_the_model() {
    for seed in 0..SEEDS {
        let mut game = Game::new(seed);

        for number in 0..STEPS {
            println!("seed {seed}, step {number}");
            game.step(number);
            game.assert_items_and_totals_agree();
            game.assert_reputations_agree();

            if game.random.usize(..40) == 0 || number + 1 == STEPS {
                game.assert_learning_agrees();
                let before = game.scores();
                game.server = game.server.restart();
                assert_eq!(game.scores(), before);
            }
        }
    }
}
