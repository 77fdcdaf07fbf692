//! `cargo bench -p sluicegate-engine -- [FILE.jsonl...]`: comments a second on one core, and how time grows with
//! length on the worst shapes of input. Without files it uses the model-written examples.

use std::hint::black_box;
use std::time::{Duration, Instant};

use sluicegate_engine::{Engine, Submission};

// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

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
];

/// The quickest of several runs, which is the least disturbed.
fn time(runs: usize, work: impl Fn()) -> Duration {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed()
    };
    (0..runs).map(once).min().unwrap_or_default()
}

fn read(file: &str) -> Outcome<Vec<Submission>> {
    let row = |line| {
        let mut row: serde_json::Map<String, serde_json::Value> = serde_json::from_str(line)?;
        row.remove("label");
        Ok(serde_json::from_value(row.into())?)
    };
    std::fs::read_to_string(file)?.lines().map(row).collect()
}

fn main() -> Outcome<()> {
    let mut files: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    if files.is_empty() {
        files.push(
            concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/../../model/examples/comments-quiet.jsonl"
            )
            .to_owned(),
        );
    }
    let mut comments = files
        .iter()
        .map(|file| read(file))
        .collect::<Outcome<Vec<_>>>()?
        .concat();
    let engine = Engine::new();
    let each = |comments: &[Submission]| {
        time(9, || {
            comments
                .iter()
                .for_each(|comment| drop(black_box(engine.check(comment))))
        })
        .as_secs_f64()
            / comments.len() as f64
    };
    let mean = each(&comments);
    println!(
        "{} comments: {:.1} µs each, {:.0} a second",
        comments.len(),
        mean * 1e6,
        mean.recip()
    );
    comments.sort_by_key(|comment| comment.content.len());
    let middle = &comments[comments.len() * 2 / 5..=comments.len() * 3 / 5];
    println!(
        "the middle fifth by length, about {} bytes: {:.1} µs each",
        middle[middle.len() / 2].content.len(),
        each(middle) * 1e6
    );

    println!(
        "\n{:30} {:>9} {:>9} {:>6}",
        "shape, repeated", "100 kB", "1 MB", "ratio"
    );
    for shape in SHAPES {
        let [short, long] = [100_000, 1_000_000].map(|bytes| {
            let comment = Submission::comment(shape.repeat(bytes / shape.len()));
            time(5, || drop(black_box(engine.check(&comment))))
        });
        println!(
            "{:30} {short:>9.1?} {long:>9.1?} {:>6.1}",
            format!("{shape:.24?}"),
            long.as_secs_f64() / short.as_secs_f64()
        );
    }
    Ok(())
}
