//! Names that an earlier release published.

use sluicegate_engine::{MAX_LESSONS, MAX_TRACES};

#[test]
#[expect(deprecated)]
fn the_limits_keep_their_earlier_names() {
    assert_eq!(sluicegate_engine::MOST_LESSONS, MAX_LESSONS);
    assert_eq!(sluicegate_engine::MOST_TRACES, MAX_TRACES);
}
