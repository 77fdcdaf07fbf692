//! Reads the comments in a WordPress (WXR) or Disqus export.
//!
//! The XML is streamed. The text of the wanted elements is gathered by path, and becomes a row when
//! the comment's own element closes.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use quick_xml::events::{BytesStart, Event};

use super::columns::Columns;
use super::decode::{Text, replace_bad_bytes};
use super::field::Field;
use super::raw::{Cells, Content, Found, MAX_ROW_BYTES, Rows, number_rows};
use super::wordpress::{self, Details};

const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 1000;

// The paths of the elements that are records. Disqus calls a page a thread, and a comment a post.
const WORDPRESS_POST: &str = "rss/channel/item";
const WORDPRESS_COMMENT: &str = "rss/channel/item/comment";
const DISQUS_THREAD: &str = "disqus/thread";
const DISQUS_POST: &str = "disqus/post";

pub(super) fn rows(text: Text, columns: &Arc<Columns>) -> Rows {
    // One bad byte, perhaps in a post's title, must not end the whole export.
    let mut reader = quick_xml::Reader::from_reader(replace_bad_bytes(text));
    reader.config_mut().expand_empty_elements = true;
    // WordPress writes an author's website as it is stored, which may be with a bare `&`.
    reader.config_mut().allow_dangling_amp = true;

    let export = Export {
        reader,
        path: Vec::new(),
        values: HashMap::new(),
        disqus_threads: HashMap::new(),
        is_root_closed: false,
        is_feed: false,
        columns: Arc::clone(columns),
    };

    number_rows(export, columns)
}

/// The page that a comment was written on.
#[derive(Clone, Default)]
struct Page {
    url: String,
    title: String,
}

struct Export {
    reader: quick_xml::Reader<Text>,
    /// The names of the open elements, without their namespaces.
    path: Vec<String>,
    /// The text of the elements in the open records, by path. An id attribute is at `PATH@id`.
    values: HashMap<String, String>,
    /// By id. Disqus lists all threads first, and its posts refer to them.
    disqus_threads: HashMap<String, Page>,
    is_root_closed: bool,
    /// Whether it is RSS, with nothing so far that only an export has.
    is_feed: bool,
    columns: Arc<Columns>,
}

impl Iterator for Export {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.next_comment().transpose()? {
            Ok(cells) => Some(Ok(Found {
                line: None,
                content: Content::Cells(cells),
            })),
            Err(cause) => {
                let offset = self.reader.buffer_position();
                Some(Err(anyhow!("near byte {offset}: {cause}")))
            }
        }
    }
}

impl Export {
    fn next_comment(&mut self) -> Result<Option<Cells>> {
        let mut buffer = Vec::new();

        loop {
            buffer.clear();

            match self.reader.read_event_into(&mut buffer)? {
                Event::Start(element) => self.open_element(&element)?,
                Event::Text(text) => self.append_text(&text)?,
                Event::CData(text) => self.append_text(&text)?,
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", &*name);
                    self.append_text(&htmlize::unescape(entity))?;
                }
                Event::End(_) => {
                    if let Some(comment) = self.close_element() {
                        return Ok(Some(comment));
                    }
                }
                Event::Eof if self.is_root_closed && self.is_feed => {
                    bail!("it is an RSS feed, not a WordPress export")
                }
                Event::Eof if self.is_root_closed => return Ok(None),
                Event::Eof => bail!("the XML ends early"),
                _ => {}
            }
        }
    }

    fn open_element(&mut self, element: &BytesStart) -> Result<()> {
        self.path.push(element.local_name().as_ref().to_owned());
        ensure!(
            matches!(self.path[0].as_str(), "rss" | "disqus"),
            "this XML is not a WordPress or Disqus export"
        );
        ensure!(
            self.path.len() <= MAX_DEPTH,
            "elements are nested more than {MAX_DEPTH} deep"
        );

        if self.path == ["rss"] {
            self.is_feed = true;
        } else if element.name().as_ref().starts_with("wp:") {
            self.is_feed = false;
        }

        // A malformed attribute is passed over, since only the id is needed.
        let mut attributes = element.attributes().flatten();
        if let Some(id) = attributes.find(|attribute| attribute.key.local_name().as_ref() == "id") {
            let path = self.path.join("/");
            self.values
                .insert(format!("{path}@id"), id.value.into_owned());
        }

        Ok(())
    }

    /// An element's text comes in pieces, because each entity and CDATA section is an event.
    fn append_text(&mut self, text: &str) -> Result<()> {
        let path = self.path.join("/");
        if !is_wanted(&path) {
            return Ok(());
        }

        ensure!(
            self.values.len() < MAX_VALUES,
            "a record has too many elements"
        );
        let value = self.values.entry(path).or_default();

        ensure!(
            value.len() + text.len() <= MAX_ROW_BYTES,
            "an element is larger than 8 MiB"
        );
        value.push_str(text);

        Ok(())
    }

    /// Returns the comment, if the element was one.
    fn close_element(&mut self) -> Option<Cells> {
        let path = self.path.join("/");
        self.path.pop();
        self.is_root_closed = self.path.is_empty();

        let comment = match path.as_str() {
            WORDPRESS_COMMENT => self.wordpress_comment(),
            WORDPRESS_POST => None,
            DISQUS_POST => Some(self.disqus_post()),
            DISQUS_THREAD => {
                self.remember_disqus_thread();
                None
            }
            // It is only a part of a record, so its text is still needed.
            _ => return None,
        };

        self.values.retain(|name, _| !name.starts_with(&path));
        comment
    }

    /// The trimmed text at a path within a record, which is empty if there is none.
    fn value(&self, record: &str, within: &str) -> String {
        match self.values.get(&format!("{record}{within}")) {
            Some(text) => text.trim().to_owned(),
            None => String::new(),
        }
    }

    fn wordpress_comment(&self) -> Option<Cells> {
        let value = |name: &str| self.value(WORDPRESS_COMMENT, &format!("/comment_{name}"));

        let page = Page {
            url: self.value(WORDPRESS_POST, "/link"),
            title: self.value(WORDPRESS_POST, "/title"),
        };
        let mut cells = context_cells(page, value("author_IP"));
        cells.extend([
            (Field::ExternalId, value("id")),
            (Field::Content, value("content")),
            (Field::AuthorName, value("author")),
            (Field::AuthorEmail, value("author_email")),
            (Field::AuthorUrl, value("author_url")),
            (Field::AuthorId, value("user_id")),
            (Field::CreatedAt, value("date_gmt")),
        ]);

        // Plugins have statuses of their own, and none of those is published.
        let approved = value("approved");
        let status = match approved.as_str() {
            "1" | "0" | "spam" => approved,
            _ => "rejected".to_owned(),
        };
        cells.push((Field::Status, status));

        let details = Details {
            comment_type: value("type"),
            local_date: value("date"),
            is_published_honest: true,
        };
        wordpress::interpret(cells, &details, &self.columns)
    }

    fn remember_disqus_thread(&mut self) {
        let id = self.value(DISQUS_THREAD, "@id");
        let page = Page {
            url: self.value(DISQUS_THREAD, "/link"),
            title: self.value(DISQUS_THREAD, "/title"),
        };

        self.disqus_threads.insert(id, page);
    }

    fn disqus_post(&self) -> Cells {
        let value = |within: &str| self.value(DISQUS_POST, within);

        let thread = self.disqus_threads.get(&value("/thread@id"));
        let page = thread.cloned().unwrap_or_default();
        let mut cells = context_cells(page, value("/ipAddress"));
        cells.extend([
            (Field::ExternalId, value("@id")),
            (Field::Content, value("/message")),
            (Field::AuthorName, value("/author/name")),
            (Field::AuthorEmail, value("/author/email")),
            (Field::CreatedAt, value("/createdAt")),
        ]);

        let (field, decision) = if value("/isSpam") == "true" {
            (Field::Label, "spam")
        } else if value("/isDeleted") == "true" {
            (Field::Status, "rejected")
        } else {
            (Field::Label, "ham")
        };
        cells.push((field, decision.to_owned()));

        cells
    }
}

/// Whether the text at this path is kept. Of a WordPress post, only the title and the link are.
fn is_wanted(path: &str) -> bool {
    let is_in_record = [WORDPRESS_COMMENT, DISQUS_THREAD, DISQUS_POST]
        .iter()
        .any(|record| path.starts_with(record));

    is_in_record || matches!(path.strip_prefix(WORDPRESS_POST), Some("/title" | "/link"))
}

fn context_cells(page: Page, ip: String) -> Cells {
    vec![
        (Field::Page, page.url),
        (Field::PageTitle, page.title),
        (Field::Ip, ip),
    ]
}
