\set ECHO none
-- For the schema_* tests. The tables belong to regress_migrator, which is no superuser and no operator. As ('alice',
-- 'agent', 'a'), a caller reads id and title of task 1 through its team, and id, title and note of task 3 through a view.
CREATE ROLE regress_migrator;
GRANT CREATE ON SCHEMA public TO regress_migrator;
GRANT CREATE ON DATABASE regress_entity_views TO regress_migrator;
SET ROLE regress_migrator;
CREATE TYPE stage AS ENUM ('open', 'done', 'spare');
CREATE TABLE teams (id int PRIMARY KEY, name text, rank int);
CREATE TABLE members (team_id int REFERENCES teams, user_id text);
CREATE TABLE tasks (id int PRIMARY KEY, tenant text, team_id int REFERENCES teams, title text, note text, stage stage, size int);
GRANT ALL ON tasks TO regress_app;
INSERT INTO teams VALUES (1, 'red', 2), (2, 'blue', 1);
INSERT INTO members VALUES (1, 'alice'), (2, 'bob');
INSERT INTO tasks VALUES (1, 'a', 1, 'one', 'masked', 'open', 1), (2, 'a', 2, 'two', 'hidden', 'open', 2),
    (3, 'a', 2, 'three', 'shown', 'done', 3), (4, 'b', 1, 'four', 'hidden', 'done', 4);
RESET ROLE;
CALL protect('tasks', '{"tenantColumn": "tenant"}');
CALL allow('agent', 'team', 'read update', 'tasks', 'team.members.user_id == $currentUser', 'size > 0', 'id title');
CALL manage(create_view('{"slug": "done", "entitySlug": "tasks", "filterDsl": {"stage": {"_eq": "done"}},
                          "fields": ["id", "title", "note"], "sort": ["-title", "id"]}'));
CALL manage(update_role('agent', '{"entities": {"view:done": ["read"]}}'));

-- Runs DDL as the tables' owner with an identity set, and gives "ok" or the error.
CREATE FUNCTION migrate(statement text) RETURNS text LANGUAGE sql
    SET entity_views.user_id = 'mallory' SET role = regress_migrator
    RETURN regexp_replace(try(statement), '^rows: \d+$', 'ok');

-- The rows that alice reads, or the error.
CREATE FUNCTION seen(tbl text = 'tasks', OUT result text) LANGUAGE plpgsql
    SET entity_views.user_id = 'alice' SET entity_views.roles = 'agent' SET entity_views.tenant_id = 'a'
    SET role = regress_app AS $$
BEGIN
    EXECUTE format($query$SELECT string_agg(t::text, ' ' ORDER BY t::text) FROM %s t$query$, tbl) INTO result;
EXCEPTION WHEN OTHERS THEN
    result := SQLSTATE || ' ' || SQLERRM;
END
$$;

CREATE VIEW rules AS
SELECT name, filter, check_filter AS check_or_sort, columns FROM list_permissions()
UNION ALL SELECT slug, filter, sort, fields FROM list_views();

-- The audit entries since the last call, each with the keys that changed.
CREATE TABLE entries_read AS SELECT count(*) FROM audit_log();
CREATE FUNCTION audited() RETURNS SETOF text LANGUAGE sql AS $$
    WITH entries AS (SELECT * FROM audit_log() OFFSET (TABLE entries_read)),
         counted AS (UPDATE entries_read SET count = count + (SELECT count(*) FROM entries))
    SELECT concat_ws(' ', db_role, action, object_kind, object_key,
                     (SELECT jsonb_object_agg(key, value) FROM jsonb_each(after) WHERE value <> before -> key))
    FROM entries
$$;
\set ECHO all
