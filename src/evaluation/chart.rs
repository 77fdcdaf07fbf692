//! Draws spam caught against honest text held, as SVG.

use super::report::{CurvePoint, Report};
use super::text::percent;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 410.0;

// The edges of the plot within the picture.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 610.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 350.0;
const CENTRE_X: f64 = (LEFT + RIGHT) / 2.0;

// Where the text goes.
const HEADING_Y: f64 = 30.0;
const NO_CURVE_NOTE_Y: f64 = 195.0;
const HELD_TICKS_Y: f64 = 370.0;
const HELD_CAPTION_Y: f64 = 396.0;
const CAUGHT_TICKS_X: f64 = 62.0;
/// Text is placed by its baseline, so it has to be lowered to sit level with a line.
const BASELINE_DROP: f64 = 4.0;

/// The share held at the right edge.
const MAX_HELD: f64 = 0.1;
/// A step is one per cent held, and ten per cent caught.
const GRID_STEPS: u32 = 10;

impl Report {
    pub fn chart(&self) -> String {
        let mut lines = frame();
        lines.extend(grid());
        lines.push(curve(&self.curve));

        if let Some(held) = self.all.honest_held
            && let Some(caught) = self.all.spam_caught
        {
            lines.push(policy_marker(held.share, caught.share));
        } else {
            let note = "A curve needs both spam and honest rows.";
            lines.push(label(CENTRE_X, NO_CURVE_NOTE_Y, "middle", note));
        }

        lines.push("</svg>\n".to_owned());
        lines.join("\n")
    }
}

fn x_of(held: f64) -> f64 {
    LEFT + held.min(MAX_HELD) / MAX_HELD * (RIGHT - LEFT)
}

fn y_of(caught: f64) -> f64 {
    BOTTOM - caught * (BOTTOM - TOP)
}

/// `anchor` is a value of SVG's `text-anchor`.
fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

/// The opening tag, the background and the captions.
fn frame() -> Vec<String> {
    let namespace = "http://www.w3.org/2000/svg";
    let text_style = r##"font-family="sans-serif" font-size="13" fill="#18242b""##;
    let background = format!(r##"<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>"##);

    vec![
        format!(r#"<svg xmlns="{namespace}" viewBox="0 0 {WIDTH} {HEIGHT}" {text_style}>"#),
        format!("<title>Spam caught against honest text held</title>{background}"),
        label(
            LEFT,
            HEADING_Y,
            "start",
            "Spam caught, as the threshold moves",
        ),
        label(CENTRE_X, HELD_CAPTION_Y, "middle", "Honest text held"),
    ]
}

fn grid() -> Vec<String> {
    let mut lines = Vec::new();

    for step in 0..=GRID_STEPS {
        let held_percent = step;
        let caught_percent = step * 10;
        let x = x_of(f64::from(held_percent) / 100.0);
        let y = y_of(f64::from(caught_percent) / 100.0);

        let vertical = format!("M{x:.1} {TOP}V{BOTTOM}");
        let horizontal = format!("M{LEFT} {y:.1}H{RIGHT}");
        lines.push(format!(
            r##"<path d="{vertical}{horizontal}" stroke="#e1e7ea"/>"##
        ));

        let held_tick = format!("{held_percent}%");
        let caught_tick = format!("{caught_percent}%");
        lines.push(label(x, HELD_TICKS_Y, "middle", &held_tick));
        lines.push(label(
            CAUGHT_TICKS_X,
            y + BASELINE_DROP,
            "end",
            &caught_tick,
        ));
    }

    lines
}

fn curve(points: &[CurvePoint]) -> String {
    let coordinates: Vec<String> = points
        .iter()
        .map(|point| format!("{:.1},{:.1}", x_of(point.held), y_of(point.caught)))
        .collect();
    let coordinates = coordinates.join(" ");

    let style = r##"fill="none" stroke="#0b6b7d" stroke-width="2.5""##;
    format!(r#"<polyline points="{coordinates}" {style}/>"#)
}

/// A dot where the policy's own thresholds fall, with a note below it and to its right.
fn policy_marker(held: f64, caught: f64) -> String {
    const NOTE_OFFSET_X: f64 = 10.0;
    const NOTE_OFFSET_Y: f64 = 22.0;
    // The note follows the dot only this far, so that it stays within the plot.
    const MAX_FOLLOWED_X: f64 = 370.0;
    const MAX_FOLLOWED_Y: f64 = 320.0;

    let x = x_of(held);
    let y = y_of(caught);

    let text = format!(
        "the policy: {} caught, {} held",
        percent(caught),
        percent(held)
    );
    let note_x = x.min(MAX_FOLLOWED_X) + NOTE_OFFSET_X;
    let note_y = y.min(MAX_FOLLOWED_Y) + NOTE_OFFSET_Y;
    let note = label(note_x, note_y, "start", &text);

    format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="#b02a25"/>{note}"##)
}
