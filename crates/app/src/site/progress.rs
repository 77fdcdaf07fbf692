//! A site's place in the changes that its memory follows.

use std::collections::BTreeMap;

use sluicegate_store::{LessonNumber, Seq};

use super::window::Window;

/// How far into the database a site's memory has read.
pub(super) struct Progress {
    pub newest_item: Seq,
    pub trace_change: LessonNumber,
    pub lesson: LessonNumber,
    /// `None` until the lessons have been read.
    pub basis: Option<Basis>,
}

impl Progress {
    pub const START: Self = Self {
        newest_item: Seq::NONE,
        trace_change: LessonNumber::NONE,
        lesson: LessonNumber::NONE,
        basis: None,
    };
}

/// What the lessons were read under. When it changes, they are all read again.
#[derive(PartialEq)]
pub(super) struct Basis {
    pub window: Window,
    pub kind_bases: BTreeMap<String, String>,
}
