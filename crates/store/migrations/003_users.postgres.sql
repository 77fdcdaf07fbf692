ALTER TABLE users DROP CONSTRAINT users_name_key;
CREATE UNIQUE INDEX users_by_name ON users (name, COALESCE(site, 0));
