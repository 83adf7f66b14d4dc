# Changing saved views makes no connection load its rules or plan its statements again. Changing a permission does,
# which shows that the probe can tell.

setup
{
    CREATE TABLE notes (id int);
    GRANT SELECT ON notes TO regress_app;
    SELECT FROM register_entity('notes'),
                create_role('member', jsonb_build_object('capabilities', ARRAY['Entities.Views.Create', 'Entities.Views.Manage']));
    SELECT FROM put_permission('member', 'low',
        jsonb_build_object('entity', 'notes', 'actions', ARRAY['read'], 'filter', 'id < 5'));

    -- The planner folds this call, so it runs once for each plan.
    CREATE FUNCTION planned() RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$
    BEGIN
        PERFORM set_config('test.planned', 'true', true);
        RETURN 0;
    END $$;
    CREATE FUNCTION catalog_scans() RETURNS numeric LANGUAGE sql RETURN (
        SELECT sum(seq_scan + coalesce(idx_scan, 0)) FROM pg_stat_xact_user_tables WHERE schemaname = 'entity_views');
    CREATE FUNCTION probe(OUT planned boolean, OUT loaded_rules boolean) LANGUAGE plpgsql AS $$
    DECLARE
        before constant numeric = catalog_scans();
    BEGIN
        PERFORM set_config('test.planned', 'false', true);
        PERFORM count(*) FROM notes WHERE id > planned();
        planned = current_setting('test.planned');
        loaded_rules = catalog_scans() > before;
    END $$;
    CREATE PROCEDURE use_saved_views() LANGUAGE plpgsql AS $$
    DECLARE
        id constant uuid = create_saved_view('notes', jsonb_build_object('name', 'x')) ->> 'id';
    BEGIN
        PERFORM update_saved_view(id, jsonb_build_object('state', jsonb_build_object('filters', 'id > 1'))),
                share_saved_view(id, jsonb_build_object('users', ARRAY['bob'])),
                promote_saved_view(id), pin_saved_view(id), set_default_saved_view(id), star_saved_view(id),
                delete_saved_view(id), create_saved_view('notes', jsonb_build_object('name', 'y'));
    END $$;
}

session saver
setup               { SET ROLE regress_app; SET entity_views.user_id = 'alice'; SET entity_views.roles = 'member'; }
step probe_saver    { SELECT * FROM probe(); }
step save           { CALL use_saved_views(); }

session reader
setup               { SET ROLE regress_app; SET entity_views.user_id = 'bob'; SET entity_views.roles = 'member'; }
step probe_reader   { SELECT * FROM probe(); }

session operator
step change_rule
{
    SELECT put_permission('member', 'low',
        jsonb_build_object('entity', 'notes', 'actions', ARRAY['read'], 'filter', 'id < 3')) ->> 'name' AS name;
}

permutation probe_saver probe_reader save probe_saver probe_reader change_rule probe_saver probe_reader
