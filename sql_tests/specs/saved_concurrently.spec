# One default and one star hold under concurrent calls, and nothing is left pointing at a deleted saved view.

setup
{
    CREATE TABLE notes (id int, tenant text);
    GRANT SELECT ON notes TO regress_app;
    SELECT FROM register_entity('notes', jsonb_build_object('tenantColumn', 'tenant')),
                create_role('boss', jsonb_build_object('admin', true));
    CREATE FUNCTION id_of(name text) RETURNS uuid LANGUAGE sql RETURN md5(name)::uuid;
    SELECT FROM act_as('alice', 'acme', ARRAY['boss']);
    SELECT count(create_saved_view('notes', jsonb_build_object('name', n)))
    FROM unnest(ARRAY['a', 'b', 'c', 'shared', 'personal']) n;
    -- Errors print ids, so they must be the same in every run.
    UPDATE entity_views.saved_view SET id = id_of(name);
    SELECT count(share_saved_view(id_of(n), jsonb_build_object('users', ARRAY['bob'])))
    FROM unnest(ARRAY['a', 'b', 'c', 'shared']) n;
    SELECT count(promote_saved_view(id_of(n))) FROM unnest(ARRAY['a', 'b', 'c']) n;
    SELECT FROM act_as(NULL);
    DELETE FROM entity_views.audit;
}

teardown
{
    DROP FUNCTION id_of;
    DROP TABLE IF EXISTS notes;
    DO $$ BEGIN PERFORM delete_role('boss'); END $$;
}

session first
setup               { SET ROLE regress_app; BEGIN; DO $$ BEGIN PERFORM act_as('alice', 'acme', ARRAY['boss']); END $$; }
step default_c      { SELECT set_default_saved_view(id_of('c')) ->> 'name' AS name; }
step default_a      { SELECT set_default_saved_view(id_of('a')) ->> 'name' AS name; }
step star_a         { SELECT star_saved_view(id_of('a')) ->> 'name' AS name; }
step promote        { SELECT promote_saved_view(id_of('shared')) ->> 'visibility' AS visibility; }
step unshare        { SELECT share_saved_view(id_of('shared'), jsonb_build_object('users', ARRAY['cy'])) ->> 'name' AS name; }
step rename_a       { SELECT update_saved_view(id_of('a'), jsonb_build_object('name', 'renamed')) ->> 'name' AS name; }
step touch_personal { SELECT update_saved_view(id_of('personal'), jsonb_build_object('icon', 'x')) ->> 'name' AS name; }
step delete_a       { SELECT delete_saved_view(id_of('a')) ->> 'name' AS name; }
step create         { SELECT create_saved_view('notes', jsonb_build_object('name', 'new')) ->> 'name' AS name; }
step next           { COMMIT; BEGIN; DO $$ BEGIN PERFORM act_as('alice', 'acme', ARRAY['boss']); END $$; }
step commit         { COMMIT; }
step rollback       { ROLLBACK; }

session second
setup
{
    SET ROLE regress_app;
    SET entity_views.user_id = 'bob';
    SET entity_views.tenant_id = 'acme';
    SET entity_views.roles = 'boss';
}
step as_alice       { SET entity_views.user_id = 'alice'; }
step snapshot       { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM list_saved_views('notes'); }
step default_b2     { SELECT set_default_saved_view(id_of('b')) ->> 'name' AS name; }
step default_a2     { SELECT set_default_saved_view(id_of('a')) ->> 'name' AS name; }
step star_a2        { SELECT star_saved_view(id_of('a')) ->> 'name' AS name; }
step star_b2        { SELECT star_saved_view(id_of('b')) ->> 'name' AS name; }
step promote2       { SELECT promote_saved_view(id_of('shared')) ->> 'visibility' AS visibility; }
step sort_a2        { SELECT update_saved_view(id_of('a'), jsonb_build_object('state', jsonb_build_object('sort', ARRAY['id']))) ->> 'name' AS name; }
step delete_a2      { SELECT delete_saved_view(id_of('a')) ->> 'name' AS name; }
step pin_personal2  { SELECT pin_saved_view(id_of('personal')); }
step rollback2      { ROLLBACK; }

session operator
step lock_table     { BEGIN; LOCK notes; }
step drop_table     { DROP TABLE notes; }
step commit3        { COMMIT; }
step choices
{
    SELECT coalesce(nullif(c.user_id, ''), '(default)') AS chooser, s.name
    FROM entity_views.saved_view_choice c LEFT JOIN entity_views.saved_view s ON s.id = c.saved_view_id ORDER BY c.user_id;
}
step trail
{
    SELECT user_id, action, before ->> 'name' AS name, before -> 'isDefault' AS was_default, after -> 'isDefault' AS is_default
    FROM audit_log();
}
step deleted
{
    SELECT string_agg(before ->> 'name', ' ' ORDER BY before ->> 'name') AS deleted,
           (SELECT count(*) FROM entity_views.saved_view) AS remaining
    FROM audit_log() WHERE object_kind = 'saved_view' AND action = 'delete';
}

# Two defaults: the later one stays, whether there was one before or not.
permutation default_a default_b2 commit choices trail
permutation default_c next default_a default_b2 commit choices trail
permutation default_a default_b2 rollback choices
permutation default_a default_a2 commit choices trail
permutation snapshot default_a default_b2 commit rollback2 choices

# Two stars of one user. Two users do not wait for each other.
permutation as_alice star_a star_b2 commit choices
permutation as_alice snapshot star_a star_b2 commit rollback2 choices
permutation star_a star_a2 commit choices

# Promotion happens once, and only for a caller who still sees the saved view.
permutation promote promote2 commit trail
permutation unshare promote2 commit trail

# Two updates keep each other's keys.
permutation rename_a sort_a2 commit

# Waiting would show that a hidden saved view exists.
permutation touch_personal pin_personal2 commit

# A deletion and a choice, in either order.
permutation delete_a default_a2 commit choices
permutation delete_a star_a2 commit choices
permutation delete_a delete_a2 commit trail
permutation default_a star_a delete_a2 commit choices
permutation default_a next delete_a default_b2 commit choices
permutation snapshot star_a commit delete_a2 rollback2 choices

# Dropping the table records each saved view once, as it last was.
permutation create drop_table commit deleted
permutation rename_a drop_table commit deleted
permutation delete_a drop_table commit deleted
permutation commit lock_table sort_a2 drop_table commit3 deleted
