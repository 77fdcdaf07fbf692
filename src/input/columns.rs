//! Which column, or JSON key, is which field.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use anyhow::{Result, bail};
use clap::Args;

/// Each field, with its other usual names as [`plain`] gives them.
const FIELDS: &[(&str, &str)] = &[
    (
        "content",
        "text comment message description body commentcontent commenttext commentbody messagetext review reviewtext post",
    ),
    (
        "title",
        "subject headline organization organisation company companyname teamname",
    ),
    ("url", "link listingurl"),
    ("kind", ""),
    ("account", "accountid teamid"),
    ("external_id", ""),
    ("id", "commentid"),
    ("author.id", "userid"),
    (
        "author.name",
        "author name username user fullname nickname commentauthor displayname",
    ),
    ("author.email", "email emailaddress mail commentauthoremail"),
    ("author.phone", "phone phonenumber telephone"),
    (
        "author.url",
        "website homepage authorwebsite commentauthorurl",
    ),
    ("context.ip", "ip ipaddress userip authorip commentauthorip"),
    ("context.user_agent", "useragent commentagent"),
    ("context.referrer", "referrer referer"),
    ("context.page", "page pageurl permalink"),
    ("context.page_title", "pagetitle posttitle"),
    ("context.language", "language lang"),
    ("context.fingerprint", "fingerprint"),
    ("fields", ""),
    ("form.honeypot", "honeypot"),
    ("label", "spam isspam class"),
    ("status", "commentapproved"),
    (
        "created_at",
        "created date timestamp datetime commentdategmt",
    ),
];
/// What `export` adds to a submission, and so is passed over without a note.
const EXPORTED: &str = "verdict score proceed signals shadow skipped visible version updatedat decidedby openreports formtoken formcaptcha";
const MOST_NOTED: usize = 12;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading files")]
pub struct Options {
    /// Say which column holds the text (NAME), or any other field (FIELD=NAME, as in author.name=Who)
    #[arg(long, value_name = "[FIELD=]NAME")]
    pub column: Vec<String>,
    /// The kind of rows that name none
    #[arg(long)]
    pub kind: Option<String>,
    /// The label of rows that have none
    #[arg(long, value_parser = ["spam", "ham"])]
    pub label: Option<String>,
    /// The encoding of a file without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The sheet to read, if a workbook has several with text
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

/// A name without case, spaces or punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// A column's claim to a field. The lowest rank wins: `--column`, then the field's own name, then its other names.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Claim {
    field: String,
    rank: u8,
}

#[derive(Debug)]
pub(super) struct Columns {
    pub options: Options,
    claims: HashMap<String, Claim>,
    ignored: Mutex<BTreeSet<String>>,
}

impl Columns {
    pub fn new(options: &Options) -> Result<Self> {
        let mut claims = HashMap::new();
        let mut claim = |name: &str, field: &str, rank| {
            claims.insert(
                plain(name),
                Claim {
                    field: field.to_owned(),
                    rank,
                },
            )
        };
        for (field, others) in FIELDS {
            others
                .split_whitespace()
                .for_each(|name| drop(claim(name, field, 2)));
            claim(field, field, 1);
        }
        // WordPress's is in the blog's own time zone, and a table has the one in UTC beside it.
        claim("comment_date", "created_at", 3);
        // In a list of businesses, the name and the website are the business's.
        if matches!(options.kind.as_deref(), Some("listing" | "organization")) {
            claim("name", "title", 2);
            claim("website", "url", 2);
        }
        for given in &options.column {
            let (field, name) = given.split_once('=').unwrap_or(("content", given));
            if !FIELDS.iter().any(|(known, _)| *known == field) && !field.starts_with("fields.") {
                let known: Vec<&str> = FIELDS.iter().map(|(field, _)| *field).collect();
                bail!(
                    "--column: {field:?} is not a field; use one of {}, or fields.NAME",
                    known.join(", ")
                );
            }
            claim(name, field, 0);
        }
        Ok(Self {
            options: options.clone(),
            claims,
            ignored: Mutex::default(),
        })
    }

    fn claim(&self, name: &str) -> Option<Claim> {
        let other_field = || {
            name.trim().starts_with("fields.").then(|| Claim {
                field: name.trim().to_owned(),
                rank: 1,
            })
        };
        self.claims.get(&plain(name)).cloned().or_else(other_field)
    }

    /// How many of these names are known, if any holds something to judge.
    pub fn recognise(&self, names: &[String]) -> Option<usize> {
        let fields: Vec<String> = names
            .iter()
            .filter_map(|name| self.claim(name))
            .map(|claim| claim.field)
            .collect();
        fields
            .iter()
            .any(|field| {
                matches!(field.as_str(), "content" | "title" | "url")
                    || field.starts_with("author.")
                    || field.starts_with("fields")
            })
            .then_some(fields.len())
    }

    /// The field of each name. Two equal claims to one field are refused, since either could be the one meant.
    pub fn assign(&self, names: &[String]) -> Result<Vec<Option<String>>> {
        let claims: Vec<Option<Claim>> = names.iter().map(|name| self.claim(name)).collect();
        // An exported item has both a `content` and a `message` for the visitor, and may lack the first.
        let is_exported = ["verdict", "proceed"]
            .iter()
            .all(|key| names.iter().any(|name| name == key));
        let is_used = |at: usize| !(is_exported && names[at] == "message");
        let mut winners: HashMap<&str, (u8, usize, Option<usize>)> = HashMap::new();
        for (at, claim) in claims
            .iter()
            .enumerate()
            .filter_map(|(at, claim)| Some((at, claim.as_ref().filter(|_| is_used(at))?)))
        {
            let (rank, winner, rival) = winners
                .entry(&claim.field)
                .or_insert((claim.rank, at, None));
            if claim.rank < *rank {
                (*rank, *winner, *rival) = (claim.rank, at, None);
            } else if claim.rank == *rank && at != *winner {
                *rival = Some(at);
            }
        }
        let mut fields = vec![None; names.len()];
        for (field, (_, winner, rival)) in winners {
            match rival {
                // Nothing is judged by an id or a date, so the first will do.
                Some(rival) if !matches!(field, "id" | "created_at") => {
                    bail!(
                        "both {:?} and {:?} could be the {field}; choose with --column {field}=NAME",
                        names[winner],
                        names[rival]
                    );
                }
                _ => fields[winner] = Some(field.to_owned()),
            }
        }
        let unused = (0..names.len()).filter(|&at| fields[at].is_none() && is_used(at));
        unused.for_each(|at| self.note_ignored(&names[at]));
        Ok(fields)
    }

    fn note_ignored(&self, name: &str) {
        let key = plain(name);
        if !key.is_empty()
            && !EXPORTED.split(' ').any(|known| known == key)
            && let Ok(mut ignored) = self.ignored.lock()
            && ignored.len() < MOST_NOTED
        {
            ignored.insert(format!("{:?}", name.chars().take(40).collect::<String>()));
        }
    }

    pub fn ignored(&self) -> Option<String> {
        let ignored = self
            .ignored
            .lock()
            .ok()
            .filter(|ignored| !ignored.is_empty())?;
        Some(ignored.iter().cloned().collect::<Vec<_>>().join(", "))
    }

    /// A name given with `--column` that is not among these.
    pub fn missing(&self, names: &[String]) -> Option<&str> {
        let wanted = self.options.column.iter().map(|given| {
            given
                .split_once('=')
                .map_or(given.as_str(), |(_, name)| name)
        });
        wanted
            .into_iter()
            .find(|wanted| !names.iter().any(|name| plain(name) == plain(wanted)))
    }
}
