-- A name is unique only within its site. SQLite drops a constraint only with its table, and would
-- take the sessions along.
CREATE TABLE kept_users AS SELECT * FROM users;
CREATE TABLE kept_sessions AS SELECT * FROM sessions;
DROP TABLE users;

CREATE TABLE users (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    site BIGINT REFERENCES sites (seq),
    password_hash TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE UNIQUE INDEX users_by_name ON users (name, COALESCE(site, 0));

INSERT INTO users SELECT * FROM kept_users;
INSERT OR IGNORE INTO sessions SELECT * FROM kept_sessions;
DROP TABLE kept_users;
DROP TABLE kept_sessions;
