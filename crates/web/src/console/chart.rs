//! Stacked bar charts, as SVG that stretches to its box.

use askama::Template;

pub(super) struct Bar {
    x: f64,
    y: f64,
    height: f64,
    class: &'static str,
    title: String,
}

#[derive(Template)]
#[template(path = "chart.html")]
pub(super) struct Chart {
    title: &'static str,
    /// Each series' class and name, from the bottom up.
    series: Vec<(&'static str, &'static str)>,
    bars: Vec<Bar>,
    columns: usize,
    top: String,
    ends: (String, String),
    summary: String,
}

impl askama::filters::HtmlSafe for Chart {}

impl Chart {
    /// Each column has a label, and a value for each series.
    pub fn new(
        title: &'static str,
        unit: &str,
        series: &[(&'static str, &'static str)],
        columns: Vec<(String, Vec<f64>)>,
    ) -> Self {
        let total = |values: &[f64]| values.iter().sum::<f64>();
        let tallest = columns
            .iter()
            .max_by(|a, b| total(&a.1).total_cmp(&total(&b.1)));
        let top = tallest
            .map_or(0.0, |(_, values)| total(values))
            .max(1.0)
            .ceil();
        let mut bars = Vec::new();
        for (column, (label, values)) in columns.iter().enumerate() {
            let mut y = 100.0;
            for (&value, &(class, name)) in
                values.iter().zip(series).filter(|(value, _)| **value > 0.0)
            {
                let height = value / top * 100.0;
                y -= height;
                bars.push(Bar {
                    x: column as f64 + 0.1,
                    y,
                    height,
                    class,
                    title: format!("{label}: {value:.0}{unit} {name}"),
                });
            }
        }
        let label = |column: Option<&(String, _)>| {
            column.map(|(label, _)| label.clone()).unwrap_or_default()
        };
        let summary = match tallest.filter(|_| !bars.is_empty()) {
            Some((label, values)) => {
                format!("Highest at {label}, with {:.0}{unit}.", total(values))
            }
            None => "Nothing yet.".to_owned(),
        };
        let ends = (label(columns.first()), label(columns.last()));
        Self {
            title,
            series: series.to_vec(),
            bars,
            columns: columns.len(),
            top: format!("{top:.0}{unit}"),
            ends,
            summary,
        }
    }
}
