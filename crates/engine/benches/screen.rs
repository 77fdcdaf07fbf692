//! Measures comments a second on one core, and how time grows with length on the worst inputs.
//!
//! Run it as `cargo bench -p sluicegate-engine -- [FILE.jsonl...]`. Without files it uses
//! model-written examples.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use serde_json::{Map, Value};
use sluicegate_engine::{Engine, Submission};

// The binary uses this allocator, so the figures should too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const DEFAULT_FILE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../model/examples/comments-quiet.jsonl"
);
const COMMENT_RUNS: usize = 9;
const SHAPE_RUNS: usize = 5;
const MICROSECONDS_PER_SECOND: f64 = 1e6;

/// Each is repeated to make a long comment. If time is linear in length, ten times the bytes take
/// about ten times as long.
const SHAPES: &[&str] = &[
    "an ordinary sentence about nothing much. ",
    "a",
    "a ",
    "a.",
    "a..",
    "a.b@",
    ".",
    "http://",
    "http://a.com ",
    "a.com ",
    "www.a",
    "<",
    "<a ",
    "<a x=\"",
    "<a href=http://a.com>x",
    "<code>",
    "<code><a ",
    "<!--",
    "[",
    "[url=",
    "[url]",
    "[a](",
    "](",
    "(",
    "`",
    "``` ",
    "&",
    "&amp;",
    "\n\n    a",
    "a\n\n",
    "casino ",
    "$1",
    "bitcoin ",
    "call me ",
    "中文",
    "ไทย",
    "а.a",
    "𝐚",
    "a\u{200b}",
    "e\u{301}",
    "😀",
    "ﷺ",
    "1 ",
    "303-555-0117 ",
    "1O★",
    "blue shed ",
    "<a href=http://a.com>.</a>",
    "a.info ",
    "a.py/(",
    "a[.]",
    "xn--a[.]com/",
    "abc dot ",
    "abc . com ",
    "jo at abc dot com ",
    "v1agra ",
    "a$",
    "g4dg3t ",
    "%61",
    "%61%62[",
    "中*",
    "1\u{fe0f}\u{20e3}",
    "ɓ",
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut comments = Vec::new();
    for file in files() {
        comments.extend(read_comments(&file)?);
    }

    let engine = Engine::new();
    report_throughput(&engine, comments);
    report_growth(&engine);
    Ok(())
}

fn files() -> Vec<String> {
    // Cargo passes flags of its own, such as `--bench`.
    let arguments = std::env::args().skip(1);
    let files: Vec<String> = arguments.filter(|text| !text.starts_with("--")).collect();

    if files.is_empty() {
        vec![DEFAULT_FILE.to_owned()]
    } else {
        files
    }
}

fn read_comments(file: &str) -> Result<Vec<Submission>, Box<dyn Error>> {
    let mut comments = Vec::new();
    for line in std::fs::read_to_string(file)?.lines() {
        let mut row: Map<String, Value> = serde_json::from_str(line)?;
        row.remove("label");
        comments.push(serde_json::from_value(row.into())?);
    }
    Ok(comments)
}

fn report_throughput(engine: &Engine, mut comments: Vec<Submission>) {
    let count = comments.len();
    let mean = mean_seconds(engine, &comments);
    println!(
        "{count} comments: {:.1} µs each, {:.0} a second",
        mean * MICROSECONDS_PER_SECOND,
        mean.recip()
    );

    // A few long comments sway the mean, so typical ones are also timed alone.
    comments.sort_by_key(|comment| comment.content.len());
    let middle_fifth = &comments[count * 2 / 5..=count * 3 / 5];
    let median_bytes = middle_fifth[middle_fifth.len() / 2].content.len();
    println!(
        "the middle fifth by length, about {median_bytes} bytes: {:.1} µs each",
        mean_seconds(engine, middle_fifth) * MICROSECONDS_PER_SECOND
    );
}

fn report_growth(engine: &Engine) {
    println!(
        "\n{:30} {:>9} {:>9} {:>6}",
        "shape, repeated", "100 kB", "1 MB", "ratio"
    );

    for shape in SHAPES {
        let time_at = |bytes: usize| {
            let comment = Submission::comment(shape.repeat(bytes / shape.len()));
            quickest_time(engine, &[comment], SHAPE_RUNS)
        };
        let short = time_at(100_000);
        let long = time_at(1_000_000);

        let label = format!("{shape:.24?}");
        let ratio = long.as_secs_f64() / short.as_secs_f64();
        println!("{label:30} {short:>9.1?} {long:>9.1?} {ratio:>6.1}");
    }
}

fn mean_seconds(engine: &Engine, comments: &[Submission]) -> f64 {
    let total = quickest_time(engine, comments, COMMENT_RUNS);
    total.as_secs_f64() / comments.len() as f64
}

/// The time to check all the comments, in the quickest of several runs, which is the least
/// disturbed.
fn quickest_time(engine: &Engine, comments: &[Submission], runs: usize) -> Duration {
    let mut quickest = Duration::MAX;
    for _ in 0..runs {
        let start = Instant::now();
        for comment in comments {
            drop(black_box(engine.check(comment)));
        }
        quickest = quickest.min(start.elapsed());
    }
    quickest
}
