//! Stacked bar charts, as SVG that stretches to its box.
//!
//! In the SVG's own units each column is 1 wide, and `y` runs down from 0 to [`HEIGHT`].

use askama::Template;

const HEIGHT: f64 = 100.0;
const BAR_WIDTH: f64 = 0.8;
const BAR_MARGIN: f64 = (1.0 - BAR_WIDTH) / 2.0;

/// One of the stylesheet's colours.
#[derive(Clone, Copy)]
pub(super) enum Tone {
    Good,
    Warn,
    Bad,
    Info,
}

impl Tone {
    fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
            Self::Info => "info",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Unit {
    Count,
    Percent,
}

impl Unit {
    fn format(self, value: i64) -> String {
        match self {
            Self::Count => value.to_string(),
            Self::Percent => format!("{value}%"),
        }
    }
}

pub(super) struct Series {
    name: &'static str,
    tone: Tone,
}

impl Series {
    pub fn new(name: &'static str, tone: Tone) -> Self {
        Self { name, tone }
    }
}

pub(super) struct Column {
    pub label: String,
    /// A value for each series.
    pub values: Vec<i64>,
}

impl Column {
    fn total(&self) -> i64 {
        self.values.iter().sum()
    }
}

/// One series' part of one column.
struct Bar {
    x: f64,
    y: f64,
    height: f64,
    tone: Tone,
    tooltip: String,
}

#[derive(Template)]
#[template(path = "chart.html")]
pub(super) struct Chart {
    title: &'static str,
    series: Vec<Series>,
    bars: Vec<Bar>,
    column_count: usize,
    /// The value at the top edge.
    top_label: String,
    first_label: String,
    last_label: String,
    /// What a screen reader says in place of the picture.
    summary: String,
}

impl askama::filters::HtmlSafe for Chart {}

impl Chart {
    /// The series are stacked from the bottom up, and the tallest column reaches the top.
    pub fn new(title: &'static str, unit: Unit, series: Vec<Series>, columns: &[Column]) -> Self {
        let tallest = columns.iter().max_by_key(|column| column.total());
        let top = tallest.map_or(0, Column::total).max(1);
        let bars = stack_bars(&series, columns, unit, top);

        let summary = match tallest {
            Some(column) if !bars.is_empty() => {
                let total = unit.format(column.total());
                format!("Highest at {}, with {total}.", column.label)
            }
            _ => "Nothing yet.".to_owned(),
        };

        Self {
            title,
            series,
            bars,
            column_count: columns.len(),
            top_label: unit.format(top),
            first_label: label_of(columns.first()),
            last_label: label_of(columns.last()),
            summary,
        }
    }
}

/// A bar for each value above zero, scaled so that `top` fills the height.
fn stack_bars(series: &[Series], columns: &[Column], unit: Unit, top: i64) -> Vec<Bar> {
    let mut bars = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let mut y = HEIGHT;
        for (&value, series) in column.values.iter().zip(series) {
            if value <= 0 {
                continue;
            }

            let height = value as f64 / top as f64 * HEIGHT;
            y -= height;
            bars.push(Bar {
                x: index as f64 + BAR_MARGIN,
                y,
                height,
                tone: series.tone,
                tooltip: format!("{}: {} {}", column.label, unit.format(value), series.name),
            });
        }
    }
    bars
}

fn label_of(column: Option<&Column>) -> String {
    column.map_or_else(String::new, |column| column.label.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(monday: [i64; 2], tuesday: [i64; 2]) -> Chart {
        let series = vec![
            Series::new("allowed", Tone::Good),
            Series::new("blocked", Tone::Bad),
        ];
        let columns = [("Monday", monday), ("Tuesday", tuesday)].map(|(label, values)| Column {
            label: label.to_owned(),
            values: values.to_vec(),
        });
        Chart::new("Chart", Unit::Count, series, &columns)
    }

    #[test]
    fn bars_are_stacked_and_scaled_to_the_tallest_column() {
        let chart = chart([1, 3], [0, 2]);

        let spans: Vec<_> = chart.bars.iter().map(|bar| (bar.y, bar.height)).collect();
        assert_eq!(spans, [(75.0, 25.0), (0.0, 75.0), (50.0, 50.0)]);
        assert_eq!(chart.bars[2].tooltip, "Tuesday: 2 blocked");
        assert_eq!(chart.summary, "Highest at Monday, with 4.");
    }

    #[test]
    fn a_chart_of_zeros_says_that_it_is_empty() {
        let chart = chart([0, 0], [0, 0]);

        assert_eq!(chart.summary, "Nothing yet.");
        assert_eq!(chart.top_label, "1");
    }
}
