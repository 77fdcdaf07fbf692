//! Decides which column, or JSON key, is which field.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use anyhow::{Result, bail};

use super::field::{Field, plain};
use super::options::Options;
use super::wordpress::BOOKKEEPING_COLUMNS;
use crate::output::quoted;

/// What `export` adds to a submission, and so is passed over without a note.
const EXPORTED_NAMES: &[&str] = &[
    "verdict",
    "score",
    "proceed",
    "signals",
    "shadow",
    "skipped",
    "visible",
    "version",
    "updatedat",
    "decidedby",
    "openreports",
    "formtoken",
    "formcaptcha",
];

const MAX_NOTED_NAMES: usize = 12;
const KINDS_WITHOUT_TEXT: [&str; 3] = ["signup", "organization", "invitation"];

/// Why a column is taken for a field, from the strongest reason to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It was named with `--column`.
    Chosen,
    OwnName,
    Alias,
    LastResort,
}

/// A column's claim to be a field.
#[derive(Clone, Debug)]
struct Claim {
    field: Field,
    rank: Rank,
}

/// A column that claims some field.
struct Claimant {
    index: usize,
    rank: Rank,
}

/// The names that are known for one file, shared by all of its rows.
#[derive(Debug)]
pub(super) struct Columns {
    pub options: Options,
    /// By [`plain`] name.
    claims: HashMap<String, Claim>,
    /// The names that were met and not read, in quotes, for a note at the end.
    ignored: Mutex<BTreeSet<String>>,
    notes_left_out: AtomicUsize,
    /// The keys that more rows have than have a text, by [`plain`] name. Unset if no row has one.
    pub common_keys: OnceLock<HashSet<String>>,
}

impl Columns {
    pub fn new(options: &Options) -> Result<Self> {
        let mut columns = Self {
            options: options.clone(),
            claims: HashMap::new(),
            ignored: Mutex::default(),
            notes_left_out: AtomicUsize::default(),
            common_keys: OnceLock::new(),
        };

        for field in Field::FIXED {
            for name in field.last_resorts() {
                columns.set_claim(name, field.clone(), Rank::LastResort);
            }
            for alias in field.aliases() {
                columns.set_claim(alias, field.clone(), Rank::Alias);
            }
            columns.set_claim(field.name(), field.clone(), Rank::OwnName);
        }

        // In a list of businesses, the name and the website are the business's.
        if matches!(options.kind.as_deref(), Some("listing" | "organization")) {
            columns.set_claim("name", Field::Title, Rank::Alias);
            columns.set_claim("website", Field::Url, Rank::Alias);
        }

        for choice in &options.column {
            let (field_name, column_name) = split_choice(choice);
            columns.set_claim(column_name, chosen_field(field_name)?, Rank::Chosen);
        }

        Ok(columns)
    }

    fn set_claim(&mut self, name: &str, field: Field, rank: Rank) {
        self.claims.insert(plain(name), Claim { field, rank });
    }

    fn claim_of(&self, name: &str) -> Option<Claim> {
        if self.is_to_be_ignored(name) {
            return None;
        }
        if let Some(claim) = self.claims.get(&plain(name)) {
            return Some(claim.clone());
        }

        Some(Claim {
            field: Field::custom(name.trim())?,
            rank: Rank::OwnName,
        })
    }

    fn is_to_be_ignored(&self, name: &str) -> bool {
        let mut ignored = self.options.ignore.iter();
        ignored.any(|ignored| plain(ignored) == plain(name))
    }

    pub fn could_be_content(&self, name: &str) -> bool {
        let claim = self.claim_of(name);
        claim.is_some_and(|claim| claim.field == Field::Content)
    }

    /// Whether the user has named it with `--column`.
    pub fn is_chosen(&self, name: &str) -> bool {
        let claim = self.claim_of(name);
        claim.is_some_and(|claim| claim.rank == Rank::Chosen)
    }

    /// Whether a column that is not read may hold something that the user would miss.
    pub fn would_be_missed(&self, name: &str) -> bool {
        let plain_name = plain(name);
        let mut expected = EXPORTED_NAMES.iter().chain(&BOOKKEEPING_COLUMNS);
        let is_expected = plain_name.is_empty() || expected.any(|name| *name == plain_name);

        !is_expected && !self.is_to_be_ignored(name)
    }

    /// Fails if rows of this kind have a text, and it seems to be under one of the `unread` names.
    /// `kind` is empty where the row names none.
    pub fn require_text(&self, kind: &str, fields: &[Field], unread: &[&String]) -> Result<()> {
        let kind = match (kind, &self.options.kind) {
            ("", Some(default)) => default,
            _ => kind,
        };
        let is_text =
            |field| matches!(field, &Field::Content | Field::AllCustom | Field::Custom(_));
        let needs_none = KINDS_WITHOUT_TEXT.contains(&plain(kind).as_str());
        if unread.is_empty() || needs_none || fields.iter().any(is_text) {
            return Ok(());
        }

        let shown = unread.iter().take(MAX_NOTED_NAMES);
        let names: Vec<String> = shown.map(|name| quoted(name)).collect();
        bail!(
            "no column is called content, text, comment or the like, and these are not read: {}; \
             name the text's with --column, or each of them with --ignore",
            names.join(", ")
        )
    }

    pub fn count_note_left_out(&self) {
        self.notes_left_out.fetch_add(1, Ordering::Relaxed);
    }

    /// How many of WordPress's rows were no visitor's comment.
    pub fn notes_left_out(&self) -> usize {
        self.notes_left_out.load(Ordering::Relaxed)
    }

    /// How many of these names are known, or `None` if none of them holds something to judge.
    pub fn recognise(&self, names: &[String]) -> Option<usize> {
        let claims: Vec<Claim> = names
            .iter()
            .filter_map(|name| self.claim_of(name))
            .collect();
        let can_be_judged = claims
            .iter()
            .any(|claim| claim.field.is_something_to_judge());

        can_be_judged.then_some(claims.len())
    }

    /// The field of each name, or `None` for a name that is not read.
    pub fn assign(&self, names: &[String]) -> Result<Vec<Option<Field>>> {
        let mut claimants: BTreeMap<Field, Vec<Claimant>> = BTreeMap::new();
        for (index, name) in readable_names(names) {
            if let Some(Claim { field, rank }) = self.claim_of(name) {
                claimants
                    .entry(field)
                    .or_default()
                    .push(Claimant { index, rank });
            }
        }

        let mut fields = vec![None; names.len()];
        for (field, claimants) in claimants {
            let winner = choose_column(&field, &claimants, names)?;
            fields[winner] = Some(field);
        }

        for (index, name) in readable_names(names) {
            if fields[index].is_none() {
                self.note_ignored(name);
            }
        }

        Ok(fields)
    }

    /// A name given with `--column` that is not present.
    pub fn missing(&self, is_present: impl Fn(&str) -> bool) -> Option<&str> {
        self.options
            .column
            .iter()
            .map(|choice| split_choice(choice))
            .map(|(_, column_name)| column_name)
            .find(|column_name| !is_present(column_name))
    }

    /// The names that have not been read so far, in quotes.
    pub fn ignored(&self) -> Vec<String> {
        self.lock_ignored().iter().cloned().collect()
    }

    pub fn note_ignored(&self, name: &str) {
        if !self.would_be_missed(name) {
            return;
        }

        let mut ignored = self.lock_ignored();
        if ignored.len() < MAX_NOTED_NAMES {
            ignored.insert(quoted(name));
        }
    }

    fn lock_ignored(&self) -> MutexGuard<'_, BTreeSet<String>> {
        // A panic on another thread cannot leave a set of names half changed.
        self.ignored.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The field and the column in a value of `--column`, which is `FIELD=NAME` or only `NAME`.
fn split_choice(choice: &str) -> (&str, &str) {
    choice.split_once('=').unwrap_or(("content", choice))
}

fn chosen_field(name: &str) -> Result<Field> {
    let Some(field) = Field::named(name) else {
        let known: Vec<&str> = Field::FIXED.iter().map(Field::name).collect();
        let known = known.join(", ");
        bail!("--column: {name:?} is not a field; use one of {known}, or fields.NAME");
    };

    Ok(field)
}

/// Whether these are the keys of an item that `export` wrote.
pub(super) fn is_exported(names: &[String]) -> bool {
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    has("verdict") && has("proceed")
}

/// Each name with its index, except for the `message` of an exported item.
///
/// That is what the visitor was told. It would be taken for the content of an item that has none.
fn readable_names(names: &[String]) -> impl Iterator<Item = (usize, &String)> {
    let is_exported = is_exported(names);

    names
        .iter()
        .enumerate()
        .filter(move |(_, name)| !(is_exported && *name == "message"))
}

/// The index of the column with the strongest claim. A tie is refused, since either column could
/// be the one meant.
fn choose_column(field: &Field, claimants: &[Claimant], names: &[String]) -> Result<usize> {
    let winner = claimants
        .iter()
        .min_by_key(|claimant| claimant.rank)
        .expect("a field is listed only when a column claims it");
    let rival = claimants
        .iter()
        .rfind(|other| other.rank == winner.rank && other.index != winner.index);

    // Nothing is judged by an id or a date, so the first will do.
    let first_will_do = matches!(field, Field::Id | Field::CreatedAt);

    if let Some(rival) = rival
        && !first_will_do
    {
        bail!(
            "both {:?} and {:?} could be the {field}; choose with --column {field}=NAME",
            names[winner.index],
            names[rival.index],
            field = field.name(),
        );
    }

    Ok(winner.index)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns_with(choices: &[&str]) -> Columns {
        let options = Options {
            column: strings(choices),
            ..Options::default()
        };

        Columns::new(&options).unwrap()
    }

    fn strings(texts: &[&str]) -> Vec<String> {
        texts.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn a_fields_own_name_beats_an_alias_and_a_choice_beats_both() {
        let names = strings(&["Body", "Content", "Blurb"]);

        let by_name = columns_with(&[]).assign(&names).unwrap();
        assert_eq!(by_name, [None, Some(Field::Content), None]);

        let by_choice = columns_with(&["blurb"]).assign(&names).unwrap();
        assert_eq!(by_choice, [None, None, Some(Field::Content)]);
    }

    #[test]
    fn a_tie_is_refused_unless_it_is_for_a_date() {
        let columns = columns_with(&[]);

        let error = columns.assign(&strings(&["text", "body"])).unwrap_err();
        assert_eq!(
            error.to_string(),
            r#"both "text" and "body" could be the content; choose with --column content=NAME"#
        );

        let dates = columns.assign(&strings(&["date", "created"])).unwrap();
        assert_eq!(dates, [Some(Field::CreatedAt), None]);
    }

    #[test]
    fn only_names_that_an_export_does_not_add_are_noted() {
        let columns = columns_with(&[]);
        let names = strings(&["title", "verdict", "proceed", "message", "Colour"]);

        let fields = columns.assign(&names).unwrap();

        assert_eq!(fields, [Some(Field::Title), None, None, None, None]);
        assert_eq!(columns.ignored(), [r#""Colour""#]);
    }
}
