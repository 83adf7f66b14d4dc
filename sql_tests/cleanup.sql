-- Removes the test database, the prelude's roles, and every role named regress_* that was made after them.
SET client_min_messages = warning;
DROP DATABASE IF EXISTS regress_entity_views WITH (FORCE);

DO $$
DECLARE
    test_role regrole;
BEGIN
    FOR test_role IN
        SELECT oid FROM pg_roles
        WHERE starts_with(rolname, 'regress_')
          AND oid >= (SELECT min(oid) FROM pg_roles WHERE rolname IN ('regress_app', 'regress_other'))
    LOOP
        -- DROP OWNED also revokes grants on settings, which outlive the database.
        EXECUTE format('DROP OWNED BY %1$s; DROP ROLE %1$s', test_role);
    END LOOP;
END
$$;
