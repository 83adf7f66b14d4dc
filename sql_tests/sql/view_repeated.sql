\i sql_tests/prelude.sql
-- The statement of a whole view is kept between calls. It follows the caller, the view, the table and the privileges.
CREATE SCHEMA desk;
CREATE TABLE desk.notes (id int PRIMARY KEY, body text);
INSERT INTO desk.notes VALUES (1, 'b'), (2, 'a');
CREATE ROLE regress_staff;
GRANT USAGE ON SCHEMA desk TO regress_staff;
GRANT regress_staff TO regress_app;
GRANT SELECT ON desk.notes TO regress_app;
DO $$ BEGIN
    PERFORM register_entity('desk.notes');
    PERFORM create_view('{"entitySlug": "notes", "slug": "all", "sort": ["id"]}');
    PERFORM create_view('{"entitySlug": "notes", "slug": "same", "sort": ["id"]}');
    PERFORM create_role('reader', '{"entities": {"view:all": ["read"]}}');
END $$;

SET SESSION AUTHORIZATION regress_app;
SET entity_views.roles = reader;
SELECT * FROM view_records('all');
SELECT * FROM view_records('all');
SELECT * FROM view_rows(NULL::desk.notes, 'all');
SELECT * FROM view_rows(NULL::pg_am, 'all');
SELECT * FROM view_records('all', '{"fields": "id"}');
SELECT * FROM view_records('all', '[]');
SELECT * FROM view_records('same');
RESET entity_views.roles;
RESET SESSION AUTHORIZATION;

ALTER TABLE desk.notes ADD done boolean DEFAULT false;
SELECT * FROM view_records('all');
DO $$ BEGIN PERFORM update_view('all', '{"sort": ["body"], "fields": ["id", "body"]}'); END $$;
SET SESSION AUTHORIZATION regress_app;
SET entity_views.roles = reader;
SELECT * FROM view_records('all');
RESET SESSION AUTHORIZATION;

REVOKE regress_staff FROM regress_app;
SET SESSION AUTHORIZATION regress_app;
SELECT * FROM view_records('all');
