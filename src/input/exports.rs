//! The comments in a WordPress (WXR) or Disqus export.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use quick_xml::events::Event;

use super::columns::Columns;
use super::decode::Text;
use super::row::{Cells, Content, Place, RawRow};
use super::{LARGEST_ROW, Rows};

const DEEPEST: usize = 32;

pub(super) fn rows(text: Text, columns: &Arc<Columns>) -> Rows {
    let mut reader = quick_xml::Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let mut export = Export {
        reader,
        path: Vec::new(),
        values: HashMap::new(),
        threads: HashMap::new(),
        finished: false,
    };
    let (columns, mut row) = (Arc::clone(columns), 0);
    Box::new(std::iter::from_fn(move || {
        row += 1;
        let found = export
            .next_comment()
            .map_err(|cause| anyhow!("near byte {}: {cause}", export.reader.buffer_position()));
        let raw = |cells| RawRow {
            place: Place { row, line: None },
            content: Content::Cells(cells),
            columns: Arc::clone(&columns),
        };
        found.map(|cells| cells.map(raw)).transpose()
    }))
}

struct Export {
    reader: quick_xml::Reader<Text>,
    /// The open elements' names, without their namespaces.
    path: Vec<String>,
    /// The text of the elements read since their record began, by path.
    values: HashMap<String, String>,
    /// Each Disqus thread's link and title, by id.
    threads: HashMap<String, (String, String)>,
    finished: bool,
}

const WORDPRESS_POST: &str = "rss/channel/item";
const WORDPRESS_COMMENT: &str = "rss/channel/item/comment";
const DISQUS_THREAD: &str = "disqus/thread";
const DISQUS_POST: &str = "disqus/post";

impl Export {
    fn next_comment(&mut self) -> Result<Option<Cells>> {
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            match self.reader.read_event_into(&mut buffer)? {
                Event::Start(element) => {
                    self.path.push(element.local_name().as_ref().to_owned());
                    ensure!(
                        matches!(self.path[0].as_str(), "rss" | "disqus"),
                        "this XML is not a WordPress or Disqus export"
                    );
                    ensure!(
                        self.path.len() <= DEEPEST,
                        "elements are nested more than {DEEPEST} deep"
                    );
                    let id = element
                        .attributes()
                        .flatten()
                        .find(|attribute| attribute.key.local_name().as_ref() == "id");
                    self.values.extend(
                        id.map(|id| (format!("{}@id", self.path.join("/")), id.value.into_owned())),
                    );
                }
                Event::Text(text) => self.append(&text)?,
                Event::CData(text) => self.append(&text)?,
                Event::GeneralRef(name) => {
                    self.append(&htmlize::unescape(format!("&{};", &*name)))?
                }
                Event::End(_) => {
                    let closed = self.path.join("/");
                    self.path.pop();
                    self.finished = self.path.is_empty();
                    if let Some(cells) = self.close(&closed) {
                        return Ok(Some(cells));
                    }
                }
                Event::Eof if self.finished => return Ok(None),
                Event::Eof => bail!("the XML ends early"),
                _ => {}
            }
        }
    }

    fn append(&mut self, text: &str) -> Result<()> {
        let path = self.path.join("/");
        let wanted = [WORDPRESS_COMMENT, DISQUS_THREAD, DISQUS_POST]
            .iter()
            .any(|record| path.starts_with(record));
        if wanted || matches!(path.strip_prefix(WORDPRESS_POST), Some("/title" | "/link")) {
            ensure!(self.values.len() < 1000, "a record has too many elements");
            let value = self.values.entry(path).or_default();
            ensure!(
                value.len() + text.len() <= LARGEST_ROW,
                "an element is larger than 8 MiB"
            );
            value.push_str(text);
        }
        Ok(())
    }

    fn close(&mut self, path: &str) -> Option<Cells> {
        let value = |name: &str| {
            self.values
                .get(&format!("{path}{name}"))
                .map_or("", |value| value.trim())
                .to_owned()
        };
        let cells = match path {
            WORDPRESS_COMMENT => {
                let post = |name| {
                    self.values
                        .get(&format!("{WORDPRESS_POST}/{name}"))
                        .cloned()
                        .unwrap_or_default()
                };
                wordpress_comment(
                    |name| value(&format!("/comment_{name}")),
                    (post("link"), post("title")),
                )
            }
            DISQUS_POST => Some(disqus_post(
                value,
                self.threads
                    .get(&value("/thread@id"))
                    .cloned()
                    .unwrap_or_default(),
            )),
            DISQUS_THREAD => {
                self.threads
                    .insert(value("@id"), (value("/link"), value("/title")));
                None
            }
            WORDPRESS_POST => None,
            _ => return None,
        };
        self.values.retain(|name, _| !name.starts_with(path));
        cells
    }
}

fn cells(
    page: (String, String),
    ip: String,
    named: impl IntoIterator<Item = (&'static str, String)>,
) -> Cells {
    // Old and anonymised comments have all sorts of things for an address.
    let ip = Some(ip)
        .filter(|ip| ip.parse::<std::net::IpAddr>().is_ok())
        .unwrap_or_default();
    let context = [
        ("context.page", page.0),
        ("context.page_title", page.1),
        ("context.ip", ip),
    ];
    context
        .into_iter()
        .chain(named)
        .map(|(field, value)| (field.to_owned(), value))
        .collect()
}

fn wordpress_comment(value: impl Fn(&str) -> String, page: (String, String)) -> Option<Cells> {
    // Plugins keep their own notes, such as on orders, as comments of other types.
    if !matches!(
        value("type").as_str(),
        "" | "comment" | "review" | "pingback" | "trackback"
    ) {
        return None;
    }
    let (label, status) = match value("approved").as_str() {
        "1" => ("ham", ""),
        "spam" => ("spam", ""),
        "0" => ("", "pending"),
        _ => ("", "rejected"),
    };
    let date = [value("date_gmt"), value("date")]
        .into_iter()
        .find(|date| !date.is_empty() && !date.starts_with("0000"));
    let named = [
        ("external_id", value("id")),
        ("content", value("content")),
        (
            "author.id",
            Some(value("user_id"))
                .filter(|id| id != "0")
                .unwrap_or_default(),
        ),
        ("author.name", value("author")),
        ("author.email", value("author_email")),
        ("author.url", value("author_url")),
        ("created_at", date.unwrap_or_default()),
        ("label", label.to_owned()),
        ("status", status.to_owned()),
    ];
    Some(cells(page, value("author_IP"), named))
}

fn disqus_post(value: impl Fn(&str) -> String, page: (String, String)) -> Cells {
    let (label, status) = match (value("/isSpam") == "true", value("/isDeleted") == "true") {
        (true, _) => ("spam", ""),
        (false, true) => ("", "rejected"),
        (false, false) => ("ham", ""),
    };
    let named = [
        ("external_id", value("@id")),
        ("content", value("/message")),
        ("author.name", value("/author/name")),
        ("author.email", value("/author/email")),
        ("created_at", value("/createdAt")),
        ("label", label.to_owned()),
        ("status", status.to_owned()),
    ];
    cells(page, value("/ipAddress"), named)
}
