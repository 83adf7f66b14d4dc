-- User n moves to tenant n mod 1,000.
UPDATE tickets SET tenant_id = reporter % 1000;
VACUUM FULL tickets;
VACUUM ANALYZE tickets;
