//! Spam caught against honest text held, as SVG.

use super::Report;

const MOST_HELD: f64 = 0.1;

fn x(held: f64) -> f64 {
    70.0 + held.min(MOST_HELD) / MOST_HELD * 540.0
}

fn y(caught: f64) -> f64 {
    350.0 - caught * 300.0
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

impl Report {
    pub fn chart(&self) -> String {
        let mut parts = vec![
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 410" font-family="sans-serif" font-size="13" fill="#18242b">"##.to_owned(),
            r##"<title>Spam caught against honest text held</title><rect width="640" height="410" fill="#fff"/>"##.to_owned(),
            label(70.0, 30.0, "start", "Spam caught, as the threshold moves"),
            label(340.0, 396.0, "middle", "Honest text held"),
        ];
        for step in 0..=10 {
            let (held, caught) = (f64::from(step) / 100.0, f64::from(step) / 10.0);
            parts.push(format!(
                r##"<path d="M{:.1} 50V350M70 {:.1}H610" stroke="#e1e7ea"/>"##,
                x(held),
                y(caught)
            ));
            parts.push(label(x(held), 370.0, "middle", &format!("{step}%")));
            parts.push(label(
                62.0,
                y(caught) + 4.0,
                "end",
                &format!("{}%", step * 10),
            ));
        }
        let points: Vec<String> = self
            .curve
            .iter()
            .map(|&(held, caught)| format!("{:.1},{:.1}", x(held), y(caught)))
            .collect();
        parts.push(format!(
            r##"<polyline points="{}" fill="none" stroke="#0b6b7d" stroke-width="2.5"/>"##,
            points.join(" ")
        ));
        parts.push(match self.all.honest_held.zip(self.all.spam_caught) {
            Some((held, caught)) => {
                let (across, up) = (x(held.share), y(caught.share));
                let text = format!(
                    "the policy: {:.1}% caught, {:.1}% held",
                    caught.share * 100.0,
                    held.share * 100.0
                );
                let note = label(
                    across.min(370.0) + 10.0,
                    up.min(320.0) + 22.0,
                    "start",
                    &text,
                );
                format!(r##"<circle cx="{across:.1}" cy="{up:.1}" r="5" fill="#b02a25"/>{note}"##)
            }
            None => label(
                340.0,
                195.0,
                "middle",
                "A curve needs both spam and honest rows.",
            ),
        });
        parts.join("\n") + "\n</svg>\n"
    }
}
