CREATE INDEX tickets_words ON tickets USING gin (to_tsvector('english', title));
ANALYZE tickets;
