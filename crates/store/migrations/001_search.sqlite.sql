CREATE VIRTUAL TABLE submission_search USING fts5 (
    terms, content = 'submissions', content_rowid = 'seq', detail = none, columnsize = 0, tokenize = 'ascii'
);
-- Without this, an erased submission's words would stay in the index until its next merge.
INSERT INTO submission_search (submission_search, rank) VALUES ('secure-delete', 1);

CREATE TRIGGER submission_search_insert AFTER INSERT ON submissions BEGIN
    INSERT INTO submission_search (rowid, terms) VALUES (new.seq, new.terms);
END;

CREATE TRIGGER submission_search_update AFTER UPDATE OF terms ON submissions WHEN old.terms <> new.terms BEGIN
    INSERT INTO submission_search (submission_search, rowid, terms) VALUES ('delete', old.seq, old.terms);
    INSERT INTO submission_search (rowid, terms) VALUES (new.seq, new.terms);
END;
