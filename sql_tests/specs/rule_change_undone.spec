# A rule change that is rolled back, wholly or to a savepoint, leaves no trace in either connection.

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
teardown            { DEALLOCATE ALL; }

session manager
setup               { BEGIN; }
step narrow         { DO $$ BEGIN PERFORM update_view('mine', jsonb_build_object('filterDsl', 'id == 3')); END $$; }
step promote        { DO $$ BEGIN PERFORM assign_role('manager', 'alice'); END $$; }
step savepoint      { SAVEPOINT s; }
step undo           { ROLLBACK TO s; }
step commit         { COMMIT; }
step rollback       { ROLLBACK; }
step own_read
{
    SET entity_views.user_id = 'alice';
    SELECT array_agg(id ORDER BY id) AS own FROM tickets;
    RESET entity_views.user_id;
}

permutation plain narrow own_read plain rollback own_read plain of_view
permutation promote own_read plain rollback own_read plain
permutation plain narrow savepoint promote own_read undo own_read commit own_read plain of_view
