//! The envelope of every list, and the query that asks for a page of one.

use serde::{Deserialize, Serialize};
use sluicegate_store::{Page, Paging, Seq};
use utoipa::{IntoParams, ToSchema};

use crate::problem::{Problem, Reply};

const DEFAULT_LIMIT: usize = 50;
const MAX_LIMIT: usize = 200;

#[derive(Serialize, ToSchema)]
pub(crate) struct List<T> {
    items: Vec<T>,
    /// Send as `cursor` for the next page; `null` on the last.
    next: Option<String>,
}

impl<T> List<T> {
    /// A list that has no further page.
    pub fn whole<Row: Into<T>>(rows: Vec<Row>) -> Self {
        Self::page(Page {
            items: rows,
            next: None,
        })
    }

    /// One page of a list, with the cursor of the next.
    pub fn page<Row: Into<T>>(page: Page<Row>) -> Self {
        Self {
            items: page.items.into_iter().map(Row::into).collect(),
            next: page.next.map(|cursor| cursor.to_string()),
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct PageQuery {
    /// The `next` of the page before.
    cursor: Option<String>,
    /// 50 unless given.
    #[param(minimum = 1, maximum = 200)]
    limit: Option<usize>,
    /// `newest` or `oldest` first; `newest` unless given.
    order: Option<String>,
}

impl PageQuery {
    /// Checks the query, and names the parameter at fault.
    pub fn paging(&self) -> Reply<Paging> {
        let limit = self.checked_limit()?;
        let cursor = self.checked_cursor()?;

        let paging = match self.order.as_deref() {
            None | Some("newest") => Paging::newest(limit),
            Some("oldest") => Paging::oldest(limit),
            Some(_) => return Err(Problem::invalid("order", "must be newest or oldest")),
        };
        Ok(paging.after(cursor))
    }

    fn checked_limit(&self) -> Reply<usize> {
        let limit = self.limit.unwrap_or(DEFAULT_LIMIT);
        if !(1..=MAX_LIMIT).contains(&limit) {
            let reason = format!("must be from 1 to {MAX_LIMIT}");
            return Err(Problem::invalid("limit", reason));
        }
        Ok(limit)
    }

    fn checked_cursor(&self) -> Reply<Option<Seq>> {
        let Some(text) = &self.cursor else {
            return Ok(None);
        };
        let cursor = text
            .parse()
            .map_err(|_| Problem::invalid("cursor", "is not the `next` of an earlier page"))?;
        Ok(Some(cursor))
    }
}

#[cfg(test)]
mod tests {
    use sluicegate_store::Order;

    use super::*;
    use crate::extract::parse_form;

    fn paging(query: &str) -> Reply<Paging> {
        parse_form::<PageQuery>(query.as_bytes())?.paging()
    }

    #[test]
    fn the_default_is_the_fifty_newest() {
        let paging = paging("").unwrap();

        assert_eq!(paging.limit, 50);
        assert_eq!(paging.cursor, None);
        assert_eq!(paging.order, Order::NewestFirst);
    }

    #[test]
    fn every_parameter_is_read() {
        let paging = paging("limit=200&cursor=17&order=oldest").unwrap();

        assert_eq!(paging.limit, 200);
        assert_eq!(paging.cursor, Some(Seq::new(17)));
        assert_eq!(paging.order, Order::OldestFirst);
    }

    #[test]
    fn a_refusal_names_the_parameter() {
        let cases = [
            ("limit=0", "limit"),
            ("limit=201", "limit"),
            ("cursor=abc", "cursor"),
            ("order=random", "order"),
        ];
        for (query, field) in cases {
            let problem = paging(query).unwrap_err();
            assert_eq!(problem.field.as_deref(), Some(field), "{query}");
        }
    }
}
