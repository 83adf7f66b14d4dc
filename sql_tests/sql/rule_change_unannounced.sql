\i sql_tests/prelude.sql
-- A commit is visible a moment before its invalidations arrive. Here that moment lasts, because the triggers are off.
CREATE TABLE notes (id int PRIMARY KEY);
INSERT INTO notes VALUES (1), (2);
GRANT SELECT ON notes TO regress_app;
DO $$ BEGIN
    PERFORM register_entity('notes'), create_role('wide'), create_role('boss', '{"admin": true}');
    PERFORM put_permission('wide', 'p', '{"entity": "notes", "actions": ["read"], "filter": "id == 1"}');
    PERFORM assign_role('wide', 'dave'), assign_role('boss', 'erin');
END $$;

-- Each transaction that changes a rule counts once. Assignments do not count.
SELECT sum(counter) AS before FROM entity_views.revision \gset
DO $$ BEGIN PERFORM create_role('one'), create_role('two'); END $$;
DO $$ BEGIN PERFORM assign_role('one', 'frank'); END $$;
BEGIN;
SAVEPOINT undone;
DO $$ BEGIN PERFORM delete_role('two'); END $$;
ROLLBACK TO undone;
DO $$ BEGIN PERFORM delete_role('two'); END $$;
COMMIT;
SELECT count(*) AS counters, sum(counter) - :before AS revisions FROM entity_views.revision;

ALTER TABLE entity_views.permission DISABLE TRIGGER invalidate;
ALTER TABLE entity_views.role DISABLE TRIGGER invalidate;
ALTER TABLE entity_views.assignment DISABLE TRIGGER invalidate;

SET SESSION AUTHORIZATION regress_app;
SET entity_views.user_id = 'dave';
PREPARE everything AS SELECT id FROM notes;
EXECUTE everything;
RESET entity_views.user_id;
RESET SESSION AUTHORIZATION;

-- One commit narrows the role and gives it to Carol. She gets row 2, and never row 1.
BEGIN;
UPDATE entity_views.permission SET filter = '"id == 2"';
UPDATE entity_views.assignment SET user_id = 'carol' WHERE user_id = 'dave';
UPDATE entity_views.revision SET counter = counter + 1;
COMMIT;
SET SESSION AUTHORIZATION regress_app;
SET entity_views.user_id = 'carol';
EXECUTE everything;
SET entity_views.user_id = 'erin';
SELECT whoami() ->> 'kind' AS erin;
RESET entity_views.user_id;
RESET SESSION AUTHORIZATION;

-- One commit takes the admin flag from a role and gives the role to Gina. She is never an admin.
BEGIN;
UPDATE entity_views.role SET is_admin = false;
UPDATE entity_views.assignment SET user_id = 'gina' WHERE user_id = 'erin';
UPDATE entity_views.revision SET counter = counter + 1;
COMMIT;
SET SESSION AUTHORIZATION regress_app;
SET entity_views.user_id = 'gina';
SELECT whoami() ->> 'kind' AS gina;
