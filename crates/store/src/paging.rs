//! Reading a long list a page at a time.

use crate::ids::Seq;
use crate::sql::{Record, Sql, sql};

/// Which end of a list comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    NewestFirst,
    OldestFirst,
}

impl Order {
    /// What follows `ORDER BY seq`.
    pub(crate) fn direction(self) -> Sql {
        match self {
            Self::NewestFirst => sql!("DESC"),
            Self::OldestFirst => sql!("ASC"),
        }
    }

    /// The comparison that holds when its left side comes later in the list than its right.
    pub(crate) fn comes_after(self) -> Sql {
        match self {
            Self::NewestFirst => sql!("<"),
            Self::OldestFirst => sql!(">"),
        }
    }
}

/// Which part of a list to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Paging {
    /// The [`Page::next`] of the page before.
    pub cursor: Option<Seq>,
    pub limit: usize,
    pub order: Order,
}

impl Paging {
    /// The first page, newest first.
    pub fn newest(limit: usize) -> Self {
        Self {
            cursor: None,
            limit,
            order: Order::NewestFirst,
        }
    }

    /// The first page, oldest first.
    pub fn oldest(limit: usize) -> Self {
        Self {
            cursor: None,
            limit,
            order: Order::OldestFirst,
        }
    }

    /// Starts after the cursor, or at the beginning if there is none.
    #[must_use]
    pub fn after(self, cursor: Option<Seq>) -> Self {
        Self { cursor, ..self }
    }

    /// The paging that reads what follows `page`, or `None` if that was the last.
    pub fn following<T>(self, page: &Page<T>) -> Option<Self> {
        let cursor = page.next?;
        Some(self.after(Some(cursor)))
    }
}

/// One part of a list.
#[derive(Clone, Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// The cursor for the next page, or `None` on the last.
    pub next: Option<Seq>,
}

impl<T> Page<T> {
    /// The same page, with each item converted.
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page {
            items: self.items.into_iter().map(convert).collect(),
            next: self.next,
        }
    }

    /// Cuts rows down to a page. A query asks for one row more than the limit, and that row's
    /// presence shows that there is a next page.
    pub(crate) fn cut(mut items: Vec<T>, limit: usize) -> Self
    where
        T: Record,
    {
        if items.len() <= limit {
            return Self { items, next: None };
        }

        items.truncate(limit);
        let next = items.last().map(T::seq);
        Self { items, next }
    }
}
