//! Holds this crate to its layout, which `docs/architecture.md` describes.
//!
//! These tests read the source as text. That is enough, because every path to another module must
//! be written as `crate::room::…`, and every path within a room as `super::file::…`.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;
use std::path::Path;

type TestResult = Result<(), Box<dyn Error>>;

/// The top-level modules, called rooms, floor by floor from the ground up.
const FLOORS: &[&[&str]] = &[
    &["support"],
    &["settings"],
    &["outside"],
    &["site"],
    &["ledger"],
    &["app"],
    &[
        "access",
        "admin",
        "delivery",
        "figures",
        "moderation",
        "screening",
    ],
    &["flows"],
];

/// One file of one room.
struct Source {
    room: String,
    file: String,
    /// Without its comments and its unit tests.
    code: String,
}

impl Source {
    fn read(room: &Path, file: &Path) -> Result<Self, Box<dyn Error>> {
        let text = fs::read_to_string(file).map_err(|error| format!("{file:?}: {error}"))?;
        let code: Vec<&str> = text
            .lines()
            .take_while(|&line| line != "mod tests {")
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();

        Ok(Self {
            room: stem(room),
            file: stem(file),
            code: code.join("\n"),
        })
    }

    /// The name that follows each occurrence of a prefix. It is empty for a group in braces.
    fn names_after(&self, prefix: &str) -> BTreeSet<&str> {
        let is_end_of_name = |c: char| !c.is_alphanumeric() && c != '_';
        self.code
            .split(prefix)
            .skip(1)
            .filter_map(|rest| rest.split(is_end_of_name).next())
            .collect()
    }

    fn path(&self) -> String {
        format!("{}/{}", self.room, self.file)
    }
}

fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

/// Every file but `lib.rs`. A room is one file, or a folder with no further folders.
fn sources() -> Result<Vec<Source>, Box<dyn Error>> {
    let mut sources = Vec::new();
    for room in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"))? {
        let room = room?.path();
        if room.is_dir() {
            for file in fs::read_dir(&room)? {
                sources.push(Source::read(&room, &file?.path())?);
            }
        } else if stem(&room) != "lib" {
            sources.push(Source::read(&room, &room)?);
        }
    }
    Ok(sources)
}

fn floor_of(room: &str) -> Option<usize> {
    FLOORS.iter().position(|rooms| rooms.contains(&room))
}

/// The files whose code holds any of the phrases.
fn files_with(phrases: &[&str]) -> Result<BTreeSet<String>, Box<dyn Error>> {
    let mut sources = sources()?;
    sources.retain(|source| phrases.iter().any(|phrase| source.code.contains(phrase)));
    Ok(sources.iter().map(Source::path).collect())
}

#[test]
fn a_room_imports_only_from_lower_floors() -> TestResult {
    for source in sources()? {
        let path = source.path();
        let own_floor = floor_of(&source.room).ok_or(format!("{path} is on no floor"))?;

        for room in source.names_after("crate::") {
            let floor = floor_of(room).ok_or(format!("{path}: crate::{room} names no room"))?;
            assert!(
                floor < own_floor,
                "{path}, on floor {own_floor}, imports {room} from floor {floor}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_files_of_a_room_import_each_other_in_no_circle() -> TestResult {
    let sources = sources()?;
    let paths: BTreeSet<String> = sources.iter().map(Source::path).collect();

    let mut imports: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for source in &sources {
        let path = source.path();
        let mut imported = Vec::new();
        for file in source.names_after("super::") {
            let sibling = format!("{}/{file}", source.room);
            assert!(paths.contains(&sibling), "{path}: super::{file} is no file");
            imported.push(sibling);
        }
        imports.insert(path, imported);
    }

    // Take away the files whose imports are all gone, for as long as there are any. What is left
    // is in a circle, or imports from one.
    loop {
        let remaining: BTreeSet<String> = imports.keys().cloned().collect();
        imports.retain(|_, imported| imported.iter().any(|path| remaining.contains(path)));
        if imports.len() == remaining.len() {
            break;
        }
    }
    assert!(imports.is_empty(), "a circle is among {imports:#?}");
    Ok(())
}

#[test]
fn app_gets_no_methods_from_other_files() -> TestResult {
    let files = files_with(&["impl App", "for App"])?;

    assert_eq!(Vec::from_iter(files), ["app/app"]);
    Ok(())
}

#[test]
fn only_the_clock_reads_the_time() -> TestResult {
    let files = files_with(&["Timestamp::now", "Instant::now", "SystemTime", ".elapsed()"])?;

    assert_eq!(Vec::from_iter(files), ["support/clock"]);
    Ok(())
}

#[test]
fn only_the_ledger_writes_items_and_accounts() -> TestResult {
    let files = files_with(&["Writes", ".update_item(", ".update_account("])?;

    assert!(files.contains("ledger/change"), "{files:?}");
    for file in files {
        assert!(file.starts_with("ledger/"), "{file} writes by itself");
    }
    Ok(())
}
