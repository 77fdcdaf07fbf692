ALTER TABLE submissions ADD COLUMN is_copy BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE submissions ADD COLUMN trace_change BIGINT;
ALTER TABLE submissions ADD COLUMN edited_at BIGINT;

CREATE INDEX submissions_labelled ON submissions (site, is_copy, lesson) WHERE label IS NOT NULL;
CREATE INDEX submissions_by_trace_change ON submissions (site, trace_change) WHERE trace_change IS NOT NULL;
