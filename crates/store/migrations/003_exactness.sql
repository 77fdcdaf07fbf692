-- Scores were cut off at their bounds, so an undo gave back more than its decision had taken.
-- Whatever opens the database next works them out again from the items.
CREATE TABLE recounts (
    seq {serial},
    site BIGINT NOT NULL
);
INSERT INTO recounts (site) SELECT DISTINCT site FROM reputations;

-- An edit without an address hid the addresses in earlier texts from retention.
UPDATE submissions SET has_address = TRUE WHERE id IN (SELECT submission FROM revisions);

ALTER TABLE jobs ADD COLUMN lane TEXT NOT NULL DEFAULT '';
CREATE INDEX jobs_by_lane ON jobs (queue, site, lane, run_at) WHERE status = 'queued';
