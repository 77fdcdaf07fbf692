//! What a site learns follows from its labels alone, and can be seen and switched off.

use serde_json::{Value, json};

use crate::harness::*;

/// Spam that the shipped model misses.
const PLUGS: [&str; 3] = [
    "I slept badly for years until I started drinking Zorvex root tea every evening.",
    "My aunt gave me a tin of Zorvex root tea and my headaches were gone within a week.",
    "Funny you mention being tired. A cup of Zorvex tea before bed changed that for me.",
];
const ANOTHER_PLUG: &str = "A colleague brought Zorvex tea to the office, and we all drink it now.";

fn mark_plugs(server: &Client) -> Vec<Value> {
    let mark = |text: &str| server.submit_and_decide(text, "spam");
    PLUGS.into_iter().map(mark).collect()
}

/// Requires that a restart changes no verdict on these texts, and returns the new server.
#[track_caller]
fn assert_same_after_restart(server: Server, probes: &[Value]) -> Server {
    let verdicts = |client: &Client| -> Vec<Value> {
        let check = |probe: &Value| client.check(probe.clone());
        probes.iter().map(check).collect()
    };

    let live = verdicts(&server);
    let server = server.restart();
    assert_eq!(verdicts(&server), live);
    server
}

#[test]
fn a_list_or_a_weight_that_changed_since_does_not_change_what_was_learned() {
    let server = Server::start();
    for text in PLUGS {
        server.submit_and_decide(format!("{text} https://zorvex.example"), "spam");
    }
    server.add_list_entry(json!({"list": "deny", "type": "domain", "value": "zorvex.example"}));
    server.set_policy(json!({"added_phrases": ["root tea"], "weights": {"purpose.drugs": 3}}));

    let server = assert_same_after_restart(server, &[json!(ANOTHER_PLUG)]);

    assert_fired(&server.check(ANOTHER_PLUG), "model.learned");
}

#[test]
fn a_kind_that_now_starts_from_another_learns_as_it_would_after_a_restart() {
    let server = Server::start();
    let review = |text| json!({"kind": "review", "content": text});
    server.set_policy(json!({"kinds": {"review": {}}}));
    for text in PLUGS {
        server.submit_and_decide(review(text), "spam");
    }
    server.set_policy(json!({"kinds": {"review": {"like": "listing"}}}));

    let server = assert_same_after_restart(server, &[review(ANOTHER_PLUG)]);

    assert_fired(&server.check(review(ANOTHER_PLUG)), "model.learned");
    assert_not_fired(&server.check(ANOTHER_PLUG), "model.learned");
}

#[test]
fn a_wave_of_copies_pushes_out_no_earlier_lesson() {
    let server = Server::start();
    server.submit_and_decide(DOUBTFUL, "approve");
    let plugs = mark_plugs(&server);

    let copy = |number| format!("{number},Earn bitcoin daily with our robot {number},spam\n");
    let wave: String = (0..10_600).map(copy).collect();
    let file = server
        .installation
        .write("wave.csv", format!("id,text,label\n{wave}"));
    server.installation.run(&["import", &file]);
    // A decision returns only once the node has caught up.
    server.decide(&plugs[0], "undo");

    let probes = [
        DOUBTFUL,
        ANOTHER_PLUG,
        "Earn bitcoin daily with our robot 7",
    ];
    let server = assert_same_after_restart(server, &probes.map(Value::from));

    assert_fired(&server.check(DOUBTFUL), "campaign.known_honest");
    assert_fired(&server.check(ANOTHER_PLUG), "model.learned");
    assert_fired(&server.check(probes[2]), "campaign.known_spam");
}

#[test]
fn an_old_item_that_was_edited_counts_as_new_text_after_a_restart_too() {
    let server = Server::start();
    let history = "id,text,name,date\n1,Hello,a,2020-01-01\n2,Hello,b,2020-01-01\n";
    let file = server.installation.write("history.csv", history);
    server.installation.run(&["import", &file]);
    for item in server.list("/v1/submissions") {
        server
            .edit(&item, json!({"content": copy_by("")["content"]}))
            .ok();
    }

    let server = assert_same_after_restart(server, &[copy_by("c")]);

    assert_fired(&server.check(copy_by("c")), "campaign.burst");
}

#[test]
fn rejecting_takes_an_approval_back_and_undoing_that_restores_it() {
    let server = Server::start();
    let untaught = server.check(DOUBTFUL);
    let item = server.submit_and_decide(DOUBTFUL, "approve");

    let rejected = server.decide(&item, "reject");
    assert_eq!(rejected["label"], Value::Null);
    assert_eq!(server.check(DOUBTFUL), untaught);

    let restored = server.decide(&item, "undo");
    assert_eq!(restored["label"], "ham");
    assert_fired(&server.check(DOUBTFUL), "campaign.known_honest");
}

#[test]
fn an_item_that_an_earlier_release_left_rejected_and_honest_teaches_nothing() {
    let server = Server::start();
    let item = server.submit_and_decide(DOUBTFUL, "approve");
    server
        .installation
        .run_sql("UPDATE submissions SET status = 'rejected'");
    let server = server.restart();
    assert_not_fired(&server.check(DOUBTFUL), "campaign.known_honest");

    server.decide(&item, "approve");

    assert_fired(&server.check(DOUBTFUL), "campaign.known_honest");
}

#[test]
fn the_figures_count_what_learning_added_and_cleared() {
    let server = Server::start();
    mark_plugs(&server);
    server.submit_and_decide(DOUBTFUL, "approve");
    let before = server.get("/v1/stats")["learning"].clone();
    assert_eq!(before["cleared"], 0);

    server.submit_and_decide(ANOTHER_PLUG, "approve");
    server.submit(DOUBTFUL);
    server.submit(HONEST);

    let expected = json!({
        "enabled": true,
        "added": before["added"].as_i64().unwrap() + 1,
        "added_wrongly": 1,
        "cleared": 1,
        "cleared_wrongly": 0,
    });
    assert_eq!(server.get("/v1/stats")["learning"], expected);
}

#[test]
fn with_learning_off_a_site_judges_as_a_new_one_and_forgets_nothing() {
    let server = Server::start();
    let verdicts = || [ANOTHER_PLUG, DOUBTFUL].map(|text| server.check(text));
    let untaught = verdicts();

    server.set_policy(json!({"learning": false}));
    mark_plugs(&server);
    server.submit_and_decide(DOUBTFUL, "approve");
    assert_eq!(verdicts(), untaught);
    assert_eq!(server.get("/v1/stats")["learning"]["enabled"], false);

    server.set_policy(json!({}));
    let [plug, doubtful] = verdicts();
    assert_eq!(plug["verdict"], "review");
    assert_eq!(doubtful["verdict"], "allow");
}

#[test]
fn an_import_says_what_a_one_sided_history_can_teach() {
    let installation = Installation::new();
    let import = |rows: &str| {
        let file = installation.write("history.csv", format!("text,label\n{rows}"));
        let output = installation.command(&["import", &file]).output().unwrap();
        let notes = String::from_utf8(output.stderr.clone()).unwrap();
        (stdout(output), notes)
    };

    assert_contains(&import("One,ham\n").1, "these rows hold no spam");
    assert_contains(&import("Two,spam\n").1, "nothing that is labelled honest");
    assert_contains(&import("Three,\n").1, "teach the site nothing");

    let (summary, notes) = import("One,ham\nFour,spam\n");
    assert_contains(&summary, "Added 1 spam, 0 honest");
    assert_contains(&summary, "the rows were 1 spam, 1 honest and 0 unlabelled");
    assert_eq!(notes, "");
}
