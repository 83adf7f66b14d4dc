\i sql_tests/prelude.sql
-- Detaching a partition must not overlook a hidden row that points into it.
GRANT CREATE ON SCHEMA public TO regress_app;
SET ROLE regress_app;
CREATE TABLE regions (id int PRIMARY KEY) PARTITION BY LIST (id);
CREATE TABLE region_1 PARTITION OF regions FOR VALUES IN (1);
INSERT INTO regions VALUES (1);
RESET ROLE;
CREATE TABLE shops (id int PRIMARY KEY, region_id int REFERENCES regions, keeper text);
INSERT INTO shops VALUES (1, 1, 'bob');
GRANT SELECT ON shops TO regress_app;
SELECT FROM register_entity('shops', '{"ownerColumn": "keeper"}'), create_role('keeper', '{"entities": {"*": ["read"]}}');
SET entity_views.user_id = 'alice';
SET entity_views.roles = 'keeper';
\set VERBOSITY sqlstate
SET ROLE regress_app;
SELECT count(*) FROM shops;
ALTER TABLE regions DETACH PARTITION region_1;
RESET ROLE;
ALTER TABLE regions DETACH PARTITION region_1;
