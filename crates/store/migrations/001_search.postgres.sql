CREATE INDEX submission_search ON submissions USING gin (string_to_array(terms, ' '));
