CREATE EXTENSION pg_trgm;
CREATE INDEX tickets_trigrams ON tickets USING gin (title gin_trgm_ops);
