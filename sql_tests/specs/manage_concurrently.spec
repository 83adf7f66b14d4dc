# Concurrent management gives the documented errors, and leaves nothing dangling or unprotected.

setup
{
    CREATE TABLE notes (id int) PARTITION BY LIST (id);
    SELECT FROM register_entity('notes'), create_role('agent');
    CREATE FUNCTION put(filter text) RETURNS text LANGUAGE sql RETURN put_permission(
        'agent', 'p', jsonb_build_object('entity', 'notes', 'actions', ARRAY['read'], 'filter', filter)) ->> 'filter';
}

teardown
{
    SET client_min_messages = warning;
    DROP TABLE IF EXISTS notes;
    DROP FUNCTION put;
    DO $$ BEGIN PERFORM delete_role(name) FROM list_roles(); END $$;
}

session first
setup               { BEGIN; }
step assign         { SELECT assign_role('agent', 'alice') ->> 'role' AS role; }
step create_view    { SELECT create_view('low', 'notes', 'id < 5') ->> 'slug' AS slug; }
step put            { SELECT put('id < 5'); }
step delete_role    { SELECT delete_role('agent'); }
step drop_table     { DROP TABLE notes; }
step add_partition  { CREATE TABLE notes_1 PARTITION OF notes FOR VALUES IN (1); }
step commit         { COMMIT; }

session second
step snapshot       { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM list_roles(); }
step assign2        { SELECT assign_role('agent', 'alice') ->> 'role' AS role; }
step create_view2   { SELECT create_view('low', 'notes') ->> 'slug' AS slug; }
step put2           { SELECT put('id > 5'); }
step delete_role2   { SELECT delete_role('agent'); }
step unregister2    { SELECT unregister_entity('notes'); }
step drop_table2    { DROP TABLE notes; }
step rollback2      { ROLLBACK; }
step count
{
    SELECT (SELECT count(*) FROM entity_views.assignment) AS assignments,
           (SELECT count(*) FROM entity_views.permission) AS permissions,
           (SELECT count(*) FROM entity_views.view) AS views,
           (SELECT count(*) FROM entity_views.binding) AS bindings,
           (SELECT count(*) FROM pg_policy) AS policies;
}

# The same thing twice.
permutation assign assign2 commit count
permutation create_view create_view2 commit count
permutation put put2 commit count

# A child and the removal of its parent, in either order.
permutation assign put delete_role2 commit count
permutation delete_role assign2 commit count
permutation create_view unregister2 commit count
permutation create_view drop_table2 commit count
permutation drop_table create_view2 commit count
permutation add_partition unregister2 commit count

# A snapshot that cannot see the child.
permutation snapshot assign commit delete_role2 rollback2 count
permutation snapshot create_view commit drop_table2 rollback2 count
permutation snapshot add_partition commit unregister2 rollback2 count
