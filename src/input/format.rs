//! Tells a text's format from its start. The file's name decides only where that is in doubt.

use std::io::BufRead;
use std::sync::Arc;

use anyhow::{Result, bail};
use memchr::memmem;

use super::columns::Columns;
use super::decode::Text;
use super::raw::Rows;
use super::{exports, json, table};

const XML_OPENINGS: [&[u8]; 3] = [b"<?xml", b"<rss", b"<disqus"];
/// This many stray bytes before XML cannot be a table's header.
const MAX_STRAY_BYTES: usize = 4;

pub(super) fn rows(name: &str, mut text: Text, columns: &Arc<Columns>) -> Result<Rows> {
    let name = name.to_ascii_lowercase();
    let name = name.trim_end_matches(".gz");
    let is_named = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    let is_named_as_table = is_named(&[".csv", ".tsv", ".tab"]);

    let head = text.fill_buf()?;
    if !is_named_as_table && let Some(start) = xml_start(head, is_named(&[".xml"])) {
        text.consume(start);
        return Ok(exports::rows(text, columns));
    }
    if is_sql(head) {
        bail!("it is an SQL dump; export the table as CSV, with the column names in the first row");
    }

    match head.trim_ascii_start() {
        [] => Ok(Box::new(std::iter::empty())),
        [b'{', b'"', ..] | [b'[', b'{', ..] => json::rows(text, columns),
        [b'{' | b'[', ..] if !is_named_as_table => json::rows(text, columns),
        [b'<', ..] if !is_named_as_table => Ok(exports::rows(text, columns)),
        _ if is_named(&[".jsonl", ".ndjson"]) => json::rows(text, columns),
        _ => table::rows(text, columns),
    }
}

/// Where an export begins. A stray character or a PHP warning may come before it.
fn xml_start(head: &[u8], is_named_as_xml: bool) -> Option<usize> {
    let openings = XML_OPENINGS.map(|opening| memmem::find(head, opening));
    let start = openings.into_iter().flatten().min()?;

    let is_markup = head.trim_ascii_start().starts_with(b"<");
    (is_named_as_xml || is_markup || start <= MAX_STRAY_BYTES).then_some(start)
}

fn is_sql(head: &[u8]) -> bool {
    const OPENINGS: [&[u8]; 5] = [b"-- ", b"--\n", b"/*", b"INSERT INTO ", b"CREATE TABLE "];
    const STATEMENTS: [&[u8]; 2] = [b"INSERT INTO ", b"CREATE TABLE "];

    let head = head.trim_ascii_start();
    let has = |statement: &&[u8]| memmem::find(head, statement).is_some();
    OPENINGS.iter().any(|opening| head.starts_with(opening)) && STATEMENTS.iter().any(has)
}
