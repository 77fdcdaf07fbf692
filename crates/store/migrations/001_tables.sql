-- {serial}, {json} and {bytes} stand for the types that SQLite and PostgreSQL spell differently.
-- Times are Unix milliseconds.

CREATE TABLE sites (
    seq {serial},
    name TEXT NOT NULL UNIQUE,
    public_key TEXT NOT NULL UNIQUE,
    policy {json} NOT NULL,
    settings {json} NOT NULL,
    version BIGINT NOT NULL,
    lessons BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE api_keys (
    seq {serial},
    site BIGINT NOT NULL REFERENCES sites (seq),
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    hint TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE users (
    seq {serial},
    name TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    site BIGINT REFERENCES sites (seq),
    password_hash TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE sessions (
    seq {serial},
    hash TEXT NOT NULL UNIQUE,
    user_seq BIGINT NOT NULL REFERENCES users (seq) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL
);

CREATE TABLE submissions (
    seq {serial},
    id TEXT NOT NULL UNIQUE,
    site BIGINT NOT NULL REFERENCES sites (seq),
    kind TEXT NOT NULL,
    status TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    label TEXT,
    lesson BIGINT,
    labelled_at BIGINT,
    decided_by TEXT,
    open_reports BIGINT NOT NULL,
    has_address BOOLEAN NOT NULL,
    author_id TEXT,
    email TEXT,
    account TEXT,
    external_id TEXT,
    idempotency_key TEXT,
    request_hash TEXT,
    match_key TEXT,
    node BIGINT NOT NULL,
    trace {bytes},
    verdict {json} NOT NULL,
    extras {json} NOT NULL,
    body {json} NOT NULL,
    terms TEXT NOT NULL
);
CREATE INDEX submissions_by_site ON submissions (site, seq);
CREATE INDEX submissions_by_status ON submissions (site, status, seq);
CREATE INDEX submissions_by_kind ON submissions (site, kind, seq);
CREATE INDEX submissions_by_status_and_kind ON submissions (site, status, kind, seq);
CREATE INDEX submissions_by_lesson ON submissions (site, lesson) WHERE lesson IS NOT NULL;
CREATE INDEX submissions_reported ON submissions (site, seq) WHERE open_reports > 0;
CREATE INDEX submissions_with_address ON submissions (site, created_at) WHERE has_address;
CREATE INDEX submissions_by_author ON submissions (site, author_id, seq) WHERE author_id IS NOT NULL;
CREATE INDEX submissions_by_email ON submissions (site, email, seq) WHERE email IS NOT NULL;
CREATE INDEX submissions_by_account ON submissions (site, account, seq) WHERE account IS NOT NULL;
CREATE INDEX submissions_by_external_id ON submissions (site, external_id, seq) WHERE external_id IS NOT NULL;
CREATE INDEX submissions_by_match_key ON submissions (site, match_key, seq) WHERE match_key IS NOT NULL;
CREATE UNIQUE INDEX submissions_once ON submissions (site, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE revisions (
    seq {serial},
    submission TEXT NOT NULL,
    version BIGINT NOT NULL,
    author_id TEXT,
    email TEXT,
    body {json} NOT NULL,
    replaced_at BIGINT NOT NULL
);
CREATE INDEX revisions_by_submission ON revisions (submission);

CREATE TABLE audit (
    seq {serial},
    site BIGINT NOT NULL,
    subject_type TEXT NOT NULL,
    subject TEXT NOT NULL,
    action TEXT NOT NULL,
    actor TEXT NOT NULL,
    from_status TEXT,
    to_status TEXT,
    reason TEXT,
    detail {json},
    idempotency_key TEXT,
    at BIGINT NOT NULL
);
CREATE INDEX audit_by_subject ON audit (subject, site);
CREATE INDEX audit_changes ON audit (site, seq) WHERE action <> 'submit';

CREATE TABLE reports (
    seq {serial},
    site BIGINT NOT NULL,
    submission TEXT NOT NULL,
    reporter TEXT NOT NULL,
    reason TEXT NOT NULL,
    details TEXT NOT NULL,
    status TEXT NOT NULL,
    weight DOUBLE PRECISION NOT NULL,
    created_at BIGINT NOT NULL,
    reviewed_by TEXT,
    reviewed_at BIGINT,
    closed_in BIGINT,
    UNIQUE (submission, reporter)
);
CREATE INDEX reports_by_reporter ON reports (site, reporter, status);

CREATE TABLE accounts (
    seq {serial},
    site BIGINT NOT NULL,
    id TEXT NOT NULL,
    status TEXT NOT NULL,
    suspended_until BIGINT,
    version BIGINT NOT NULL,
    decided_at BIGINT,
    created_at BIGINT NOT NULL,
    UNIQUE (site, id)
);
CREATE INDEX accounts_by_status ON accounts (site, status, seq);
CREATE INDEX accounts_by_return ON accounts (suspended_until) WHERE suspended_until IS NOT NULL;

CREATE TABLE list_entries (
    seq {serial},
    site BIGINT NOT NULL,
    entry {json} NOT NULL,
    note TEXT NOT NULL,
    expires_at BIGINT,
    created_by TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX list_entries_by_site ON list_entries (site);

CREATE TABLE jobs (
    seq {serial},
    id TEXT NOT NULL UNIQUE,
    site BIGINT NOT NULL,
    queue TEXT NOT NULL,
    status TEXT NOT NULL,
    task {json} NOT NULL,
    attempts BIGINT NOT NULL,
    outcome TEXT NOT NULL,
    run_at BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX jobs_due ON jobs (queue, run_at) WHERE status = 'queued';
CREATE INDEX jobs_by_site ON jobs (site, seq);

CREATE TABLE counts (
    seq {serial},
    site BIGINT NOT NULL,
    day BIGINT NOT NULL,
    name TEXT NOT NULL,
    total BIGINT NOT NULL,
    UNIQUE (site, day, name)
);

CREATE TABLE reputations (
    seq {serial},
    site BIGINT NOT NULL,
    subject TEXT NOT NULL,
    score BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    UNIQUE (site, subject)
);
CREATE INDEX reputations_by_expiry ON reputations (expires_at);
