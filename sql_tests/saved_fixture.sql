\ir access_helpers.sql
\set ECHO none
-- For the saved_* tests: tasks in the tenants acme and globex. A member reads its own tasks, and a lead all of them.
CREATE TYPE stage AS ENUM ('todo', 'doing', 'done', 'void');
CREATE TABLE projects (id int PRIMARY KEY, tenant text, name text);
CREATE TABLE tasks (id int PRIMARY KEY, tenant text, assignee text, stage stage, label text, cost int, due date,
                    project_id int REFERENCES projects);
INSERT INTO projects VALUES (1, 'acme', 'Roof'), (2, 'acme', 'Cellar'), (3, 'globex', 'Secret');
INSERT INTO tasks VALUES
    (1, 'acme', 'alice', 'todo', 'red', 10, '2026-01-05', 1),
    (2, 'acme', 'alice', 'done', 'blue', 20, '2026-02-05', 1),
    (3, 'acme', 'bob', 'todo', 'red', 30, '2027-01-05', 2),
    (4, 'acme', 'bob', 'doing', '', 40, NULL, 2),
    (5, 'acme', 'alice', 'todo', NULL, 50, NULL, NULL),
    (6, 'acme', 'bob', NULL, NULL, 60, NULL, NULL),
    (7, 'globex', 'alice', 'void', 'green', 70, NULL, 3);
CALL protect('projects', '{"tenantColumn": "tenant"}');
CALL protect('tasks', '{"tenantColumn": "tenant"}');
CALL manage(
    create_role('member', '{"capabilities": ["Entities.Views.Create"]}'),
    create_role('lead', '{"capabilities": ["Entities.Views.Create"], "entities": {"*": ["read"]}}'),
    create_role('curator', '{"capabilities": ["Entities.Views.Manage"]}'),
    create_role('janitor', '{"capabilities": ["Entities.Views.Delete.Any"]}'),
    create_role('boss', '{"admin": true}'),
    create_role('sales'));
CALL allow('member', 'own', 'read', 'tasks', 'assignee == $currentUser');

-- Ids are random, so tests know a saved view by the name that it was made with.
CREATE TABLE saved_ids (name text PRIMARY KEY, id uuid NOT NULL);
CREATE FUNCTION id_of(wanted text) RETURNS uuid LANGUAGE sql STABLE RETURN (SELECT id FROM saved_ids WHERE name = wanted);

-- Saves a view on tasks and takes it to a visibility. Tenant needs a caller who is a curator too.
CREATE PROCEDURE save(name text, definition jsonb = '{}', visibility text = 'Personal') LANGUAGE plpgsql AS $$
DECLARE
    id constant uuid = create_saved_view('tasks', definition || jsonb_build_object('name', name)) ->> 'id';
BEGIN
    INSERT INTO saved_ids VALUES (name, id);
    PERFORM share_saved_view(id, '{"users": ["bob"], "roles": ["sales"]}') WHERE visibility <> 'Personal';
    PERFORM promote_saved_view(id) WHERE visibility = 'Tenant';
END
$$;

-- The value of an expression, or its error with the SQLSTATE and hint. Ids are blanked.
CREATE FUNCTION answer(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    hint text;
BEGIN
    BEGIN
        EXECUTE format('SELECT (%s)::text', expression) INTO result;
    EXCEPTION WHEN OTHERS THEN
        GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
        result = SQLSTATE || ' ' || SQLERRM || coalesce(E'\n      ' || nullif(hint, ''), '');
    END;
    RETURN regexp_replace(result, '[0-9a-f]{8}-[0-9a-f-]{27}', '<id>', 'g');
END
$$;

CREATE FUNCTION opened(name text, query jsonb = '{}') RETURNS text LANGUAGE sql
    RETURN answer(format('read_saved_view(id_of(%L), %L)::jsonb', name, query));

CREATE FUNCTION listed() RETURNS text[] LANGUAGE sql RETURN ARRAY(SELECT v ->> 'name' FROM list_saved_views('tasks') v);

SET SESSION AUTHORIZATION regress_app;
\set ECHO all
