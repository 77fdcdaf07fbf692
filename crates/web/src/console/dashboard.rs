//! The figures, as charts.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::health::Warning;
use sluicegate_app::stats::{Figures, Stats};

use super::chart::Chart;
use super::filters;
use super::visit::{Page, Shell, Visit};
use crate::extract::Query;

#[derive(Deserialize)]
pub(super) struct Span {
    days: Option<u32>,
}

#[derive(Template)]
#[template(path = "dashboard.html")]
struct Dashboard<'a> {
    shell: &'a Shell,
    days: u32,
    stats: Stats,
    waiting: i64,
    charts: [Chart; 5],
    warnings: Vec<Warning>,
}

pub(super) async fn show(visit: Visit, Query(span): Query<Span>) -> Page {
    let days = span.days.unwrap_or(30);
    let stats = visit.app.stats(&visit.actor, days).await?;
    let daily = |values: fn(&Figures) -> Vec<i64>| {
        stats
            .days
            .iter()
            .map(|day| {
                (
                    day.date.clone(),
                    values(&day.figures)
                        .into_iter()
                        .map(|value| value as f64)
                        .collect(),
                )
            })
            .collect()
    };
    let band = |(band, &count): (usize, &i64)| {
        let sides = if band < 5 {
            vec![count as f64, 0.0]
        } else {
            vec![0.0, count as f64]
        };
        (
            format!("{:.1}–{:.1}", band as f64 / 10.0, (band + 1) as f64 / 10.0),
            sides,
        )
    };
    let charts = [
        Chart::new(
            "Submissions",
            "",
            &[("good", "allowed"), ("warn", "flagged"), ("bad", "blocked")],
            daily(|day| vec![day.allowed, day.flagged, day.blocked]),
        ),
        Chart::new(
            "Flagging rate",
            "%",
            &[("warn", "flagged or blocked")],
            daily(|day| vec![(day.flagging_rate * 100.0).round() as i64]),
        ),
        Chart::new(
            "Mistakes",
            "",
            &[("info", "false positives"), ("bad", "misses")],
            daily(|day| vec![day.false_positives, day.misses]),
        ),
        Chart::new(
            "Turned away",
            "",
            &[
                ("bad", "blocked"),
                ("warn", "rate-limited"),
                ("info", "challenged"),
            ],
            daily(|day| vec![day.blocked, day.rate_limited, day.challenged]),
        ),
        Chart::new(
            "Spread of scores",
            "",
            &[("good", "under 0.5"), ("warn", "from 0.5")],
            stats.scores.iter().enumerate().map(band).collect(),
        ),
    ];
    let waiting = ["flagged", "pending"]
        .iter()
        .filter_map(|status| stats.statuses.get(*status))
        .sum();
    let warnings = visit.app.warnings(&visit.actor).await?;
    visit.render(&Dashboard {
        shell: &visit.shell,
        days,
        stats,
        waiting,
        charts,
        warnings,
    })
}
