# A committed rule change reaches another connection's prepared statements, by its next transaction at the latest.

setup
{
    CREATE TABLE tickets (id int PRIMARY KEY, reporter text);
    INSERT INTO tickets VALUES (1, 'alice'), (2, 'bob'), (3, 'alice');
    GRANT SELECT ON tickets TO regress_app;
    DO $$ BEGIN
        PERFORM register_entity('tickets');
        PERFORM create_view('mine', 'tickets', 'reporter == $currentUser');
        PERFORM create_role('reporter', jsonb_build_object('entities', jsonb_build_object('view:mine', ARRAY['read'])));
        PERFORM create_role('manager', jsonb_build_object('entities', jsonb_build_object('tickets', ARRAY['read'])));
        PERFORM assign_role('reporter', 'alice');
    END $$;
}

teardown
{
    DROP TABLE tickets;
    DO $$ BEGIN PERFORM delete_role(name) FROM list_roles(); END $$;
}

session reader
setup
{
    SET ROLE regress_app;
    SET entity_views.user_id = 'alice';
    PREPARE plain AS SELECT array_agg(id ORDER BY id) AS plain FROM tickets;
    PREPARE of_view AS SELECT array_agg(id ORDER BY id) AS of_view FROM view_rows(NULL::tickets, 'mine');
}
step plain          { EXECUTE plain; }
step of_view        { EXECUTE of_view; }
step snapshot       { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS started; }
step finish         { COMMIT; }
teardown            { DEALLOCATE ALL; }

session manager
step begin          { BEGIN; }
step narrow         { DO $$ BEGIN PERFORM update_view('mine', jsonb_build_object('filterDsl', 'id == 3')); END $$; }
step deactivate     { DO $$ BEGIN PERFORM update_view('mine', jsonb_build_object('isActive', false)); END $$; }
step promote        { DO $$ BEGIN PERFORM assign_role('manager', 'alice'); END $$; }
step dismiss        { DO $$ BEGIN PERFORM unassign_role('reporter', 'alice'); END $$; }
step commit         { COMMIT; }

permutation plain of_view narrow plain of_view
permutation plain of_view deactivate plain of_view
permutation plain promote plain dismiss plain of_view

# Until the commit the old rules hold, and the reader does not wait.
permutation plain begin narrow plain of_view commit plain of_view
permutation begin dismiss plain commit plain

# Rules that are first read under an old snapshot are not kept as current.
permutation snapshot dismiss plain finish plain
