# Registering a table, changing its rules and migrating it are safe beside running queries: a statement runs wholly
# before the change or wholly after it.

setup
{
    CREATE TABLE teams (id int PRIMARY KEY, lead text, deputy text);
    CREATE TABLE tasks (id int PRIMARY KEY, team_id int REFERENCES teams, title text, note text);
    CREATE TABLE notes (id int PRIMARY KEY, author text);
    INSERT INTO teams VALUES (1, 'alice', 'bob'), (2, 'bob', 'alice');
    INSERT INTO tasks VALUES (1, 1, 'mine', 'masked'), (2, 2, 'hidden', 'hidden');
    INSERT INTO notes VALUES (1, 'alice'), (2, 'bob'), (3, 'alice');
    GRANT SELECT, UPDATE ON tasks, notes TO regress_app;
    CREATE FUNCTION allow(entity text, filter text, columns text[] = NULL) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
        PERFORM put_permission('agent', entity, jsonb_build_object(
            'entity', entity, 'actions', ARRAY['read', 'update'], 'filter', filter, 'columns', columns));
    END $$;
    DO $$ BEGIN
        PERFORM register_entity('tasks'), create_role('agent'), assign_role('agent', 'alice');
        PERFORM allow('tasks', 'team.lead == $currentUser', ARRAY['title']);
    END $$;
}

teardown
{
    DROP TABLE notes, tasks, teams;
    DROP FUNCTION allow;
    DO $$ BEGIN PERFORM delete_role('agent'); END $$;
}

session reader
setup
{
    SET ROLE regress_app;
    SET entity_views.user_id = 'alice';
    PREPARE notes AS SELECT array_agg(id ORDER BY id) AS notes FROM notes;
}
step r_begin    { BEGIN; }
step r_snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS started; }
step r_notes    { EXECUTE notes; }
step r_update   { WITH changed AS (UPDATE notes SET id = id RETURNING id) SELECT count(*) AS changed FROM changed; }
step r_cursor   { DECLARE rows CURSOR FOR SELECT id FROM notes ORDER BY id; FETCH 1 FROM rows; }
step r_fetch    { FETCH ALL FROM rows; }
step r_tasks    { SELECT t::text AS tasks FROM tasks t; }
step r_commit   { COMMIT; }
teardown        { DEALLOCATE ALL; }

session migrator
step begin      { BEGIN; }
step register   { DO $$ BEGIN PERFORM register_entity('notes'); PERFORM allow('notes', 'author == $currentUser'); END $$; }
step narrow     { DO $$ BEGIN PERFORM allow('notes', 'id == 1'); END $$; }
step swap_own   { ALTER TABLE tasks RENAME title TO x; ALTER TABLE tasks RENAME note TO title; ALTER TABLE tasks RENAME x TO note; }
step swap_far   { ALTER TABLE teams RENAME lead TO x; ALTER TABLE teams RENAME deputy TO lead; ALTER TABLE teams RENAME x TO deputy; }
step rename_far { ALTER TABLE teams RENAME lead TO chief; }
step commit     { COMMIT; }
step rollback   { ROLLBACK; }

# Registering waits for a transaction that has read the table, and the plan from before is not used again.
permutation r_begin r_notes register r_notes r_commit r_notes

# A statement that waited for the registration is filtered, also under an older snapshot; after a rollback it is not.
permutation r_notes begin register r_notes commit
permutation r_snapshot begin register r_update commit r_notes r_commit
permutation begin register r_notes rollback

# A change of rules waits for no reader, and an open cursor keeps the rules that it started with.
permutation register r_begin r_cursor narrow r_fetch r_commit r_notes

# A statement that waited for a swap of two names reads the same cells, with a cold cache and with a warm one.
permutation begin swap_own r_tasks commit
permutation r_tasks begin swap_own r_tasks commit
permutation begin swap_far r_tasks commit
permutation r_tasks begin swap_far r_tasks commit

# Nor does it trip over a name that has just gone.
permutation begin rename_far r_tasks commit
permutation r_tasks begin rename_far r_tasks commit
