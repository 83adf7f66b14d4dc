-- Every kind of object that version 0.1.0 can store. The suites for backups and upgrades load it as a superuser.
-- Each table has a dropped column, so a restore shifts the numbers of the others.

CREATE TYPE stage AS ENUM ('open', 'done');
CREATE SCHEMA "Back Office";
CREATE TEXT SEARCH CONFIGURATION "Back Office".words (COPY = english);
CREATE TABLE teams (gone int, id int PRIMARY KEY, name text);
CREATE TABLE "Back Office".members (gone int, team_id int REFERENCES teams, "User" text);
CREATE TABLE tasks (gone int, id int, tenant text, team_id int REFERENCES teams, title text, secret text, stage stage)
    PARTITION BY LIST (tenant);
CREATE TABLE tasks_a PARTITION OF tasks FOR VALUES IN ('a');
CREATE TABLE tasks_old PARTITION OF tasks FOR VALUES IN ('old');
CREATE TABLE notes (gone int, id int PRIMARY KEY, author text, body text);
CREATE TABLE drafts (until date) INHERITS (notes);
CREATE TABLE settings (gone int, tenant text, theme text);
ALTER TABLE teams DROP gone;
ALTER TABLE "Back Office".members DROP gone;
ALTER TABLE tasks DROP gone;
ALTER TABLE notes DROP gone;
ALTER TABLE settings DROP gone;
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
CREATE POLICY published ON notes AS RESTRICTIVE USING (id < 100);

SELECT register_entity('tasks', '{"tenantColumn": "tenant", "searchFields": ["title"],
    "searchLanguage": "\"Back Office\".words", "relations": {"crew": "tasks.team_id"}}');
SELECT register_entity('teams', '{"slug": "crews"}');
SELECT register_entity('notes', '{"ownerColumn": "author"}');
SELECT register_entity('settings', '{"tenantColumn": "tenant", "singleton": true}');

-- A partition with its columns in another order, and one that is left locked.
CREATE TABLE tasks_b (stage stage, secret text, title text, team_id int, tenant text, id int);
ALTER TABLE tasks ATTACH PARTITION tasks_b FOR VALUES IN ('b');
INSERT INTO teams VALUES (1, 'red'), (2, 'blue');
INSERT INTO "Back Office".members VALUES (1, 'alice'), (2, 'bob');
INSERT INTO tasks VALUES (1, 'a', 1, 'printers', 's1', 'open'), (2, 'a', 2, 'cables', 's2', 'open'),
    (3, 'a', 2, 'screens', 's3', 'done'), (4, 'b', 1, 'desks', 's4', 'done'), (5, 'b', 2, 'chairs', 's5', 'open'),
    (6, 'old', 1, 'faxes', 's6', 'done');
INSERT INTO notes VALUES (1, 'alice', 'mine'), (2, 'bob', 'his'), (100, 'alice', 'unpublished');
INSERT INTO drafts VALUES (3, 'alice', 'draft', NULL);
INSERT INTO settings VALUES ('a', 'dark'), ('b', 'light');
ALTER TABLE tasks DETACH PARTITION tasks_old;
CREATE VIEW task_titles AS SELECT title FROM tasks;
GRANT ALL ON teams, tasks, tasks_a, tasks_b, tasks_old, notes, drafts, settings, task_titles TO regress_app;

SELECT create_view('{"slug": "done", "entitySlug": "tasks", "name": "Done", "description": "Finished work",
    "filterDsl": {"stage": {"_eq": "done"}}, "fields": ["id", "title", "secret"], "sort": ["-title"]}');
SELECT create_view('{"slug": "retired", "entitySlug": "tasks", "isActive": false}');
SELECT create_role('agent', '{"assignable": true, "capabilities": ["Entities.Views.Create"], "entities": {
    "view:done": ["read"], "view:retired": ["read"], "notes": ["read"], "settings": ["read", "create"]}}');
SELECT create_role('auditor', '{"entities": {"*": ["read"]}}');
SELECT create_role('boss', '{"admin": true}');
SELECT put_permission('agent', 'team', '{"name": "My team", "entity": "tasks", "actions": ["read", "update"],
    "columns": ["id", "title"], "filter": "crew.members.User == $currentUser", "check": "title != ''''"}');
SELECT assign_role('agent', 'alice'), assign_role('auditor', 'audrey'), assign_role('boss', 'bea');
ALTER TABLE tasks RENAME secret TO cost;

-- A tenant's own objects, made by its admin.
SET entity_views.user_id = 'bea';
SET entity_views.tenant_id = 'b';
SELECT create_view('done', 'tasks', 'id == 5');
SELECT create_role('local', '{"entities": {"*": ["read"]}}');
SELECT put_permission('local', 'tidy', '{"entity": "tasks", "actions": ["update"], "filter": "stage == ''open''"}');
SELECT assign_role('local', 'bob');

-- A saved view of each visibility and kind, with a default, a pin and a star.
SET entity_views.tenant_id = 'a';
DO $$
DECLARE
    board constant uuid := create_saved_view('tasks', '{"name": "Board", "kind": "kanban", "basedOn": "view:done",
        "state": {"groupBy": "title", "columns": ["id"]}}') ->> 'id';
    shared constant uuid := create_saved_view('tasks', '{"name": "Shared", "icon": "globe", "sortOrder": 1,
        "state": {"filters": "id < 3", "sort": ["-id"], "columns": ["id", "title"]}}') ->> 'id';
BEGIN
    PERFORM share_saved_view(board, '{"users": ["alice"]}'), promote_saved_view(board);
    PERFORM pin_saved_view(board), set_default_saved_view(board);
    PERFORM share_saved_view(shared, '{"roles": ["agent"]}');
    SET entity_views.user_id = 'alice';
    PERFORM star_saved_view(shared), create_saved_view('notes', '{"name": "Personal"}');
END
$$;
RESET entity_views.user_id;
RESET entity_views.tenant_id;
