-- Keeps the protection and the catalog in step with DDL. The triggers run for every table's owner, whatever identity
-- is set: PostgreSQL has already decided that the command is allowed.

-- The tables that a command created under a parent, attached to one, or made inherit or stop inheriting.
CREATE FUNCTION entity_views.reparented_tables(command pg_ddl_command) RETURNS regclass[]
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'ev_reparented_tables';

CREATE FUNCTION entity_views.follow_parents(tbl regclass) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    tables constant regclass[] := entity_views.lineage(tbl);
    root regclass;
BEGIN
    PERFORM entity_views.require_current(format(
        'SELECT FROM entity_views.protected_table WHERE relid = ANY (%1$L)
         UNION ALL SELECT FROM pg_inherits WHERE inhrelid = ANY (%1$L)', tables::oid[]));
    root := (entity_views.entity_of(tbl)).relid;
    IF root IS NOT NULL OR EXISTS (SELECT FROM entity_views.protected_table t WHERE t.relid = ANY (tables)) THEN
        PERFORM entity_views.protect_family(root, tbl, '2BP01');
        PERFORM entity_views.invalidate_table(ancestor) FROM unnest(tables) ancestor;
    ELSE
        -- A foreign table that has left an entity bears no mark of it.
        PERFORM entity_views.invalidate_table(tbl);
    END IF;
END
$$;

-- It adds policies only when a table's parents change. A restore sets those before it loads the catalog, and so is
-- left to create the policies itself.
CREATE FUNCTION entity_views.after_ddl() RETURNS event_trigger
    LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    tbl regclass;
BEGIN
    IF TG_TAG = 'CREATE POLICY' THEN
        FOR tbl IN
            SELECT p.polrelid FROM pg_event_trigger_ddl_commands() c
            JOIN pg_policy p ON c.classid = 'pg_policy'::regclass AND p.oid = c.objid
            JOIN entity_views.protected_table t ON t.relid = p.polrelid
            WHERE p.polpermissive AND NOT entity_views.is_own_policy(p)
        LOOP
            RAISE WARNING 'a permissive policy has no effect on the protected table %', tbl
                USING HINT = 'Write it as a permission, or make it AS RESTRICTIVE.';
        END LOOP;
        RETURN;
    END IF;
    FOREACH tbl IN ARRAY ARRAY(SELECT unnest(entity_views.reparented_tables(c.command))
                               FROM pg_event_trigger_ddl_commands() c)
    LOOP
        PERFORM entity_views.follow_parents(tbl);
    END LOOP;
END
$$;

CREATE FUNCTION entity_views.after_drop() RETURNS event_trigger
    LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    dropped constant regclass[] := ARRAY(SELECT d.objid FROM pg_event_trigger_dropped_objects() d
                                         WHERE d.object_type = 'table' AND NOT d.is_temporary);
BEGIN
    IF dropped = '{}' THEN
        RETURN;
    END IF;
    PERFORM entity_views.require_current(format(
        'SELECT FROM entity_views.protected_table WHERE relid = ANY (%1$L)
         UNION ALL SELECT FROM entity_views.relation_name WHERE key_table = ANY (%1$L)', dropped::oid[]));
    PERFORM entity_views.remove_entity(e.id) FROM entity_views.entity e WHERE e.relid = ANY (dropped) ORDER BY e.id;
    DELETE FROM entity_views.relation_name r WHERE r.key_table = ANY (dropped);
    DELETE FROM entity_views.protected_table t WHERE t.relid = ANY (dropped);
END
$$;

CREATE EVENT TRIGGER entity_views_ddl ON ddl_command_end
    WHEN TAG IN ('CREATE TABLE', 'CREATE FOREIGN TABLE', 'CREATE SCHEMA', 'IMPORT FOREIGN SCHEMA',
                 'ALTER TABLE', 'ALTER FOREIGN TABLE', 'CREATE POLICY')
    EXECUTE FUNCTION entity_views.after_ddl();
CREATE EVENT TRIGGER entity_views_drop ON sql_drop EXECUTE FUNCTION entity_views.after_drop();
ALTER EVENT TRIGGER entity_views_ddl ENABLE ALWAYS;
ALTER EVENT TRIGGER entity_views_drop ENABLE ALWAYS;
