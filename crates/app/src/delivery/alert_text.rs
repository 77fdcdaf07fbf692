//! The words of an alert.

use sluicegate_engine::is_invisible;
use sluicegate_store::{Item, Status};

use crate::ledger::excerpt;
use crate::settings::{AlertEvent, Alerts};

const MAX_SIGNALS_NAMED: usize = 3;
/// Counted after escaping. Three excerpts of this length leave room within Discord's limit.
const MAX_INERT_CHARS: usize = 250;

pub(super) fn heading(event: AlertEvent) -> &'static str {
    match event {
        AlertEvent::Escalated => "Escalated",
        AlertEvent::Report => "Reported",
        AlertEvent::HighRisk => "High-risk content",
        AlertEvent::Suspicious => "Suspicious content",
        AlertEvent::Blocked => "Blocked",
        AlertEvent::RateLimited => "Refused by a rate limit",
    }
}

/// What happened to an item, how its text begins, and where to find it.
pub(super) fn paragraph(alerts: &Alerts, event: AlertEvent, item: &Item) -> String {
    let signals: Vec<String> = item
        .verdict
        .signals
        .iter()
        .filter(|signal| signal.weight > 0.0)
        .take(MAX_SIGNALS_NAMED)
        .map(|signal| format!("`{}`", signal.id))
        .collect();
    let mut lines = vec![format!(
        "{}: {}, score {:.2}, now {} {}",
        heading(event),
        item.kind,
        item.verdict.score,
        item.status,
        signals.join(" "),
    )];

    // What is under legal hold is not spread further.
    if !matches!(item.status, Status::Erased | Status::Escalated) {
        lines.push(disarm(&excerpt(&item.body)));
    }

    if let Some(console_url) = &alerts.console_url {
        let console = console_url.trim_end_matches('/');
        lines.push(format!("{console}/sites/{}/items/{}", item.site, item.id));
    }
    lines.join("\n")
}

/// Makes text inert in both Slack and Discord. It becomes a code span that holds no mention, no
/// link and no way out.
pub(super) fn disarm(text: &str) -> String {
    let mut inert = String::new();
    let mut characters = text.chars().filter(|&c| !is_invisible(c)).peekable();
    while let Some(character) = characters.next() {
        if inert.chars().count() >= MAX_INERT_CHARS {
            inert.push('…');
            break;
        }

        // A dot or a colon can be part of a link only if something follows it directly.
        let may_link = characters.peek().is_some_and(|next| !next.is_whitespace());
        match character {
            '&' => inert.push_str("&amp;"),
            '<' => inert.push_str("&lt;"),
            '>' => inert.push_str("&gt;"),
            '`' => inert.push('\''),
            '@' => inert.push_str("[at]"),
            '.' | ':' | '。' if may_link => inert.extend(['[', character, ']']),
            _ => inert.push(character),
        }
    }
    format!("`{inert}`")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_after_it_is_escaped_and_never_within_an_escape() {
        assert_eq!(
            disarm(&"&".repeat(200)),
            format!("`{}…`", "&amp;".repeat(50))
        );
    }

    #[test]
    fn disarmed_text_has_no_mention_link_or_way_out() {
        assert_eq!(
            disarm("`<!here> @all` see https://x.example. Bye"),
            "`'&lt;!here&gt; [at]all' see https[:]//x[.]example. Bye`"
        );
    }
}
