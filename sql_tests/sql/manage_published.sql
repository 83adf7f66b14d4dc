\i sql_tests/prelude.sql
-- Rules can be changed and removed in a database that publishes all its tables.
SET client_min_messages = error;
CREATE PUBLICATION everything FOR ALL TABLES;
RESET client_min_messages;
CREATE TABLE notes (id int PRIMARY KEY, author text);
DO $$ BEGIN
    PERFORM register_entity('notes'), create_view('mine', 'notes', 'author == $currentUser');
    PERFORM create_role('writer', '{"entities": {"view:mine": ["read"]}}');
END $$;
SELECT update_view('mine', '{"filterDsl": "id == 1"}') ->> 'filterDsl' AS filter;
DO $$ BEGIN PERFORM delete_role('writer'), delete_view('mine'), unregister_entity('notes'); END $$;
SELECT (SELECT count(*) FROM entity_views.binding) AS bindings, (SELECT count(*) FROM entity_views.role_grant) AS grants;
