-- Closes the schema entity_views, and has pg_dump save its tables. This part comes last and works by loops, so that
-- it covers whatever the others create.

-- Members of pg_write_all_data pass every privilege check; they must not write their own rules.
CREATE FUNCTION entity_views.guard_catalog() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT pg_has_role((SELECT c.relowner FROM pg_class c WHERE c.oid = TG_RELID), 'USAGE') THEN
        RAISE insufficient_privilege USING
            MESSAGE = format('permission denied to change table %s', TG_RELID::regclass),
            HINT = 'Use the management functions.';
    END IF;
    RETURN NULL;
END
$$;

CREATE FUNCTION entity_views.close_schema() RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own constant regnamespace := 'entity_views';
    item record;
BEGIN
    -- ALTER DEFAULT PRIVILEGES may have granted anything to anybody.
    FOR item IN
        SELECT DISTINCT o.label, CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END AS grantee
        FROM (SELECT 'SCHEMA entity_views', n.nspowner, n.nspacl FROM pg_namespace n WHERE n.oid = own
              UNION ALL
              SELECT format('TABLE %s', c.oid::regclass), c.relowner, c.relacl
              FROM pg_class c WHERE c.relnamespace = own
              UNION ALL
              SELECT format('ROUTINE %s', p.oid::regprocedure), p.proowner,
                     coalesce(p.proacl, acldefault('f', p.proowner))
              FROM pg_proc p WHERE p.pronamespace = own) o (label, owner, acl),
             aclexplode(o.acl) a
        WHERE a.grantee <> o.owner
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %s', item.label, item.grantee);
    END LOOP;

    FOR item IN
        SELECT c.oid::regclass AS relation, c.relkind FROM pg_class c
        WHERE c.relnamespace = own AND c.relkind IN ('r', 'S') ORDER BY c.oid
    LOOP
        IF item.relation <> 'entity_views.revision'::regclass THEN
            PERFORM pg_extension_config_dump(item.relation, '');
        END IF;
        EXECUTE format('GRANT SELECT ON %s TO pg_database_owner', item.relation);
        IF item.relkind = 'r' THEN
            EXECUTE format('CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON %s
                            EXECUTE FUNCTION entity_views.guard_catalog()', item.relation);
            -- A publication FOR ALL TABLES forbids changing a table whose rows it cannot identify.
            IF NOT EXISTS (SELECT FROM pg_index i WHERE i.indrelid = item.relation AND i.indisprimary) THEN
                EXECUTE format('ALTER TABLE %s REPLICA IDENTITY FULL', item.relation);
            END IF;
        END IF;
    END LOOP;
END
$$;
SELECT entity_views.close_schema();
DROP FUNCTION entity_views.close_schema();

GRANT USAGE ON SCHEMA entity_views TO pg_database_owner;

-- These run as the caller, from policies, triggers and plans.
GRANT EXECUTE ON FUNCTION
    entity_views.tripwire, entity_views.guard_truncate, entity_views.refuse, entity_views.remember,
    entity_views.recall, entity_views.checked_operand, entity_views.locally
TO PUBLIC;

SELECT entity_views.warn_unless_preloaded();
