//! SQL that cannot hold text from outside the program.

use super::column::Bind;
use crate::driver::{Dialect, Statement, Value};

/// Builds a [`Sql`] from a literal, in which each `:name` stands for the argument of that name.
///
/// ```text
/// sql!("SELECT * FROM jobs WHERE site = :site AND id = :id", site, id = job.id)
/// ```
///
/// [`Argument`] says what each type of argument becomes. A name without an argument, or an
/// argument without its name in the text, does not compile.
macro_rules! sql {
    ($text:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        const {
            assert!(
                $crate::sql::names_match($text, &[$(stringify!($name)),*]),
                "the names in the statement are not those of its arguments",
            );
        }
        $crate::sql::Sql::fill(
            $text,
            &[$((stringify!($name), &$crate::sql::sql!(@argument $name $(= $value)?))),*],
        )
    }};
    (@argument $name:ident) => { $name };
    (@argument $name:ident = $value:expr) => { $value };
}
pub(crate) use sql;

/// A statement or a clause. Its text comes from `&'static str` alone, and everything else is sent
/// as a value, so nothing that a visitor wrote can become SQL.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sql(Vec<Part>);

#[derive(Clone, Debug)]
enum Part {
    Text(&'static str),
    Number(usize),
    Value(Value),
}

/// Something that can take the place of a `:name`.
pub(crate) trait Argument {
    fn append_to(&self, sql: &mut Sql);
}

/// A value is sent beside the text.
impl<T: Bind> Argument for T {
    fn append_to(&self, sql: &mut Sql) {
        sql.0.push(Part::Value(self.bind()));
    }
}

/// A clause becomes part of the text, and brings its own values.
impl Argument for Sql {
    fn append_to(&self, sql: &mut Sql) {
        sql.0.extend_from_slice(&self.0);
    }
}

/// A number of rows is written into the text, so that PostgreSQL can plan for it.
impl Argument for usize {
    fn append_to(&self, sql: &mut Sql) {
        sql.0.push(Part::Number(*self));
    }
}

impl Sql {
    /// The name of a table or a column.
    pub fn identifier(name: &'static str) -> Self {
        Self(vec![Part::Text(name)])
    }

    /// A string literal. A partial index serves a query only if both spell its condition out.
    pub fn literal(text: &'static str) -> Self {
        Self(vec![Part::Text("'"), Part::Text(text), Part::Text("'")])
    }

    /// One placeholder.
    pub fn value(value: Value) -> Self {
        Self(vec![Part::Value(value)])
    }

    /// Values in brackets: `(?, ?, ?)`.
    pub fn tuple(values: impl IntoIterator<Item = Value>) -> Self {
        let mut parts = vec![Part::Text("(")];
        for (index, value) in values.into_iter().enumerate() {
            if index > 0 {
                parts.push(Part::Text(", "));
            }
            parts.push(Part::Value(value));
        }
        parts.push(Part::Text(")"));
        Self(parts)
    }

    /// Clauses with commas between them.
    pub fn list(clauses: impl IntoIterator<Item = Self>) -> Self {
        Self::join(clauses, ", ")
    }

    /// Conditions that must all hold.
    pub fn all_of(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::join(conditions, " AND ")
    }

    fn join(clauses: impl IntoIterator<Item = Self>, separator: &'static str) -> Self {
        let mut parts = Vec::new();
        for (index, clause) in clauses.into_iter().enumerate() {
            if index > 0 {
                parts.push(Part::Text(separator));
            }
            parts.extend(clause.0);
        }
        Self(parts)
    }

    /// What [`sql!`] calls, once it has checked the names.
    pub fn fill(text: &'static str, arguments: &[(&str, &dyn Argument)]) -> Self {
        let mut sql = Self::default();
        let mut rest = text;
        while let Some(found) = split_at_name(rest) {
            let (_, argument) = arguments
                .iter()
                .find(|(name, _)| *name == found.name)
                .expect("the names were checked at compile time");

            sql.0.push(Part::Text(found.before));
            argument.append_to(&mut sql);
            rest = found.after;
        }
        sql.0.push(Part::Text(rest));
        sql
    }

    /// Writes the text out with the dialect's own placeholders.
    pub fn into_statement(self, dialect: Dialect) -> Statement {
        let mut statement = Statement::default();
        for part in self.0 {
            match part {
                Part::Text(text) => statement.text.push_str(text),
                Part::Number(number) => statement.text.push_str(&number.to_string()),
                Part::Value(value) => {
                    statement.values.push(value);
                    match dialect {
                        Dialect::Sqlite => statement.text.push('?'),
                        Dialect::Postgres => {
                            statement.text.push('$');
                            statement.text.push_str(&statement.values.len().to_string());
                        }
                    }
                }
            }
        }
        statement
    }
}

// The functions below run at compile time, where iterators and `==` on text are not available.

/// A text, cut around a `:name`.
struct Split<'a> {
    before: &'a str,
    name: &'a str,
    after: &'a str,
}

/// Finds the first colon that is followed by a name.
const fn split_at_name(text: &str) -> Option<Split<'_>> {
    let bytes = text.as_bytes();
    let mut colon = 0;
    while colon + 1 < bytes.len() {
        if bytes[colon] == b':' && bytes[colon + 1].is_ascii_lowercase() {
            let mut end = colon + 1;
            while end < bytes.len() && (bytes[end].is_ascii_lowercase() || bytes[end] == b'_') {
                end += 1;
            }

            let (through_name, after) = text.split_at(end);
            let (before, with_colon) = through_name.split_at(colon);
            let (_, name) = with_colon.split_at(1);
            return Some(Split {
                before,
                name,
                after,
            });
        }
        colon += 1;
    }
    None
}

const fn position(name: &str, names: &[&str]) -> Option<usize> {
    let mut index = 0;
    while index < names.len() {
        if name.eq_ignore_ascii_case(names[index]) {
            return Some(index);
        }
        index += 1;
    }
    None
}

/// Whether the text uses every one of the names, and no other.
pub(crate) const fn names_match(text: &str, names: &[&str]) -> bool {
    let mut unused: u64 = (1 << names.len()) - 1;
    let mut rest = text;
    while let Some(found) = split_at_name(rest) {
        let Some(index) = position(found.name, names) else {
            return false;
        };
        unused &= !(1 << index);
        rest = found.after;
    }
    unused == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(value: &str) -> Value {
        Value::Text(Some(value.to_owned()))
    }

    #[test]
    fn values_are_numbered_through_clauses_and_never_become_text() {
        let name = "'; DROP TABLE sites; -- :limit ?";
        let condition = sql!("name = :name", name);
        let query = sql!(
            "SELECT 'a:%?' WHERE role = :role AND :condition OR role = :role LIMIT :limit",
            role = "admin",
            condition,
            limit = 5_usize,
        );

        let postgres = query.clone().into_statement(Dialect::Postgres);
        let sqlite = query.into_statement(Dialect::Sqlite);

        assert_eq!(
            postgres.text,
            "SELECT 'a:%?' WHERE role = $1 AND name = $2 OR role = $3 LIMIT 5"
        );
        assert_eq!(
            sqlite.text,
            "SELECT 'a:%?' WHERE role = ? AND name = ? OR role = ? LIMIT 5"
        );
        assert_eq!(postgres.values, [text("admin"), text(name), text("admin")]);
    }

    #[test]
    fn a_missing_or_unused_argument_is_noticed() {
        assert!(names_match("a = :a AND b = :b_id", &["b_id", "a"]));
        assert!(!names_match("a = :a AND b = :b", &["a"]));
        assert!(!names_match("a = :a", &["a", "b"]));
    }
}
