//! The figures, as charts.

use askama::Template;
use serde::Deserialize;
use sluicegate_app::admin;
use sluicegate_app::figures::{self, Figures, Stats, Warning};
use sluicegate_store::Status;

use super::chart::{Chart, Column, Series, Tone, Unit};
use super::failure::Page;
use super::filters;
use super::posted::Posted;
use super::shell::Shell;
use super::signed_in::SignedIn;
use crate::extract::Query;

const DEFAULT_DAYS: u32 = 30;

/// The score at which the chart of scores changes colour.
const SUSPICIOUS_SCORE: f64 = 0.5;

#[derive(Deserialize)]
pub(super) struct Period {
    days: Option<u32>,
}

#[derive(Template)]
#[template(path = "dashboard.html")]
struct DashboardPage<'a> {
    shell: &'a Shell,
    days: u32,
    stats: Stats,
    /// How many items wait for a moderator.
    waiting: i64,
    charts: Vec<Chart>,
    warnings: Vec<Warning>,
}

pub(super) async fn show(signed_in: SignedIn, Query(period): Query<Period>) -> Page {
    let days = period.days.unwrap_or(DEFAULT_DAYS);
    let stats = figures::stats(&signed_in.app, &signed_in.actor, days).await?;
    let warnings = figures::warnings(&signed_in.app, &signed_in.actor).await?;

    let waiting = [Status::Flagged, Status::Pending]
        .iter()
        .filter_map(|status| stats.statuses.get(status.as_str()))
        .sum();
    let charts = vec![
        submissions_chart(&stats),
        flagging_rate_chart(&stats),
        mistakes_chart(&stats),
        turned_away_chart(&stats),
        scores_chart(&stats),
    ];

    signed_in.render(&DashboardPage {
        shell: &signed_in.shell,
        days,
        stats,
        waiting,
        charts,
        warnings,
    })
}

pub(super) async fn switch_learning(Posted(signed_in, form): Posted) -> Page {
    let is_on = form.get("learning") == "on";
    admin::switch_learning(&signed_in.app, &signed_in.actor, is_on).await?;

    let notice = if is_on {
        "Learning is on again, with every decision so far."
    } else {
        "Learning is off. Decisions are still kept."
    };
    signed_in.redirect("/dashboard", notice)
}

fn submissions_chart(stats: &Stats) -> Chart {
    let series = vec![
        Series::new("allowed", Tone::Good),
        Series::new("flagged", Tone::Warn),
        Series::new("blocked", Tone::Bad),
    ];
    let columns = daily(stats, |day| vec![day.allowed, day.flagged, day.blocked]);
    Chart::new("Submissions", Unit::Count, series, &columns)
}

fn flagging_rate_chart(stats: &Stats) -> Chart {
    let series = vec![Series::new("flagged or blocked", Tone::Warn)];
    let percent = |day: &Figures| (day.flagging_rate * 100.0).round() as i64;
    let columns = daily(stats, |day| vec![percent(day)]);
    Chart::new("Flagging rate", Unit::Percent, series, &columns)
}

fn mistakes_chart(stats: &Stats) -> Chart {
    let series = vec![
        Series::new("false positives", Tone::Info),
        Series::new("misses", Tone::Bad),
    ];
    let columns = daily(stats, |day| vec![day.false_positives, day.misses]);
    Chart::new("Mistakes", Unit::Count, series, &columns)
}

fn turned_away_chart(stats: &Stats) -> Chart {
    let series = vec![
        Series::new("blocked", Tone::Bad),
        Series::new("rate-limited", Tone::Warn),
        Series::new("challenged", Tone::Info),
    ];
    let columns = daily(stats, |day| {
        vec![day.blocked, day.rate_limited, day.challenged]
    });
    Chart::new("Turned away", Unit::Count, series, &columns)
}

/// A column for each band of scores. The bands share the range from 0 to 1 equally.
fn scores_chart(stats: &Stats) -> Chart {
    let series = vec![
        Series::new("under 0.5", Tone::Good),
        Series::new("from 0.5", Tone::Warn),
    ];

    let bands = stats.scores.len() as f64;
    let mut columns = Vec::new();
    for (band, &count) in stats.scores.iter().enumerate() {
        let from = band as f64 / bands;
        let to = (band + 1) as f64 / bands;
        let label = format!("{from:.1}–{to:.1}");

        // The whole count goes to one series, which gives the column its colour.
        let values = if from < SUSPICIOUS_SCORE {
            vec![count, 0]
        } else {
            vec![0, count]
        };
        columns.push(Column { label, values });
    }

    Chart::new("Spread of scores", Unit::Count, series, &columns)
}

/// A column for each day, holding the figures that `values` picks.
fn daily(stats: &Stats, values: impl Fn(&Figures) -> Vec<i64>) -> Vec<Column> {
    stats
        .days
        .iter()
        .map(|day| Column {
            label: day.date.clone(),
            values: values(&day.figures),
        })
        .collect()
}
