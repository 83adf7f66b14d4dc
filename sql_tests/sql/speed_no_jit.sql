\i sql_tests/prelude.sql
-- The subqueries of a rule must not set off JIT compilation; other statements keep it.
CREATE TABLE teams (id int PRIMARY KEY, lead text);
CREATE TABLE tasks (id int PRIMARY KEY, team_id int REFERENCES teams, assignee text);
GRANT SELECT ON tasks TO regress_app;
DO $$ BEGIN
PERFORM register_entity('tasks'), create_role('lead'), create_role('worker');
PERFORM put_permission('lead', 'led', '{"entity": "tasks", "actions": ["read"], "filter": "team.lead == $currentUser"}'),
        put_permission('worker', 'own', '{"entity": "tasks", "actions": ["read"], "filter": "assignee == $currentUser"}');
END $$;
CREATE FUNCTION is_compiled() RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) SELECT * FROM tasks' INTO plan;
    RETURN plan -> 0 ? 'JIT';
END
$$;
SET jit = on;
SET jit_above_cost = 0;
SELECT pg_jit_available() AS available \gset
SET ROLE regress_app;
SET entity_views.user_id = 'alice';
SET entity_views.roles = 'lead';
SELECT is_compiled();
SET entity_views.roles = 'worker';
SELECT is_compiled() = :'available' AS as_usual;
