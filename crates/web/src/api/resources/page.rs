//! The envelope of every list, and the query that asks for a page of one.

use serde::{Deserialize, Serialize};
use sluicegate_store::{Page, Paging};
use utoipa::{IntoParams, ToSchema};

use crate::problem::{Problem, Reply};

const LONGEST_PAGE: usize = 200;

#[derive(Serialize, ToSchema)]
pub(crate) struct List<T> {
    items: Vec<T>,
    /// Send as `cursor` for the next page; `null` on the last.
    next: Option<String>,
}

impl<T> List<T> {
    pub fn whole<U: Into<T>>(items: Vec<U>) -> axum::Json<Self> {
        Self::page(Page { items, next: None })
    }

    pub fn page<U: Into<T>>(page: Page<U>) -> axum::Json<Self> {
        axum::Json(Self {
            items: page.items.into_iter().map(U::into).collect(),
            next: page.next.map(|next| next.to_string()),
        })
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
    pub fn paging(&self) -> Reply<Paging> {
        let limit =
            Some(self.limit.unwrap_or(50)).filter(|limit| (1..=LONGEST_PAGE).contains(limit));
        let limit = limit.ok_or_else(|| {
            Problem::invalid("limit", format!("must be from 1 to {LONGEST_PAGE}"))
        })?;
        let cursor = self.cursor.as_deref().map(str::parse).transpose();
        let cursor = cursor
            .map_err(|_| Problem::invalid("cursor", "is not the `next` of an earlier page"))?;
        match self.order.as_deref() {
            None | Some("newest") => Ok(Paging::newest(limit).after(cursor)),
            Some("oldest") => Ok(Paging::oldest(limit).after(cursor)),
            Some(_) => Err(Problem::invalid("order", "must be newest or oldest")),
        }
    }
}
