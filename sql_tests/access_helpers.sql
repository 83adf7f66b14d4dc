\set ECHO none
-- For the tests of filters and permissions: one line per row, and shorthands for rules, identities and errors.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null '(null)'
ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO regress_app;
ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO regress_app;

CREATE PROCEDURE protect(tbl regclass, options jsonb = '{}') LANGUAGE sql AS 'SELECT register_entity(tbl, options)';

-- Swallows the results of management calls.
CREATE PROCEDURE manage(VARIADIC results jsonb[]) LANGUAGE sql AS '';

-- Text that starts like JSON is JSON; any other is an expression.
CREATE FUNCTION as_filter(filter text) RETURNS jsonb LANGUAGE plpgsql STRICT AS $$
BEGIN
    RETURN CASE WHEN left(filter, 1) IN ('{', '[') THEN filter::jsonb ELSE to_jsonb(filter) END;
END
$$;

-- Puts a permission, and makes its role if need be. Actions and columns are separated by spaces.
CREATE PROCEDURE allow(role text, permission text, actions text, entity text, filter text = NULL,
                       checks text = NULL, columns text = NULL)
LANGUAGE plpgsql SET search_path = public AS $$
BEGIN
    PERFORM create_role(role) WHERE NOT EXISTS (SELECT FROM list_roles() r WHERE r.name = role);
    PERFORM put_permission(role, permission, jsonb_object_agg(key, value)) FROM (VALUES
        ('entity', to_jsonb(entity)), ('actions', to_jsonb(string_to_array(actions, ' '))),
        ('filter', as_filter(filter)), ('check', as_filter(checks)),
        ('columns', to_jsonb(string_to_array(columns, ' ')))) d (key, value)
    WHERE value IS NOT NULL;
END
$$;

-- Until the next call, the session is regress_app with this identity.
CREATE PROCEDURE become(user_id text, roles text = NULL, tenant text = NULL, claims text = NULL) LANGUAGE sql AS $$
    SELECT set_config('role', 'regress_app', false);
    SELECT set_config('entity_views.user_id', coalesce(user_id, ''), false),
           set_config('entity_views.roles', coalesce(roles, ''), false),
           set_config('entity_views.tenant_id', coalesce(tenant, ''), false),
           set_config('entity_views.claims', coalesce(claims, ''), false);
$$;

CREATE PROCEDURE become_operator() LANGUAGE sql AS $$
    CALL public.become(NULL);
    SELECT set_config('role', 'none', false);
$$;

-- Runs a statement, and gives its row count, or its error with the SQLSTATE and detail.
CREATE FUNCTION try(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    count bigint;
    detail text;
BEGIN
    EXECUTE statement;
    GET DIAGNOSTICS count = ROW_COUNT;
    RETURN 'rows: ' || count;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN SQLSTATE || ' ' || SQLERRM || coalesce(E'\n' || nullif(detail, ''), '');
END
$$;

-- The ids that regress_app reads with plain SQL when its only permission has this filter, or the error. Leaves no trace.
CREATE FUNCTION matching(entity text, filter text, claims text = NULL, user_id text = 'alice', tenant text = NULL)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    ids text;
    hint text;
BEGIN
    CALL public.allow('probe', 'probe', 'read', entity, filter);
    CALL public.become(user_id, 'probe', tenant, claims);
    EXECUTE format('SELECT ARRAY(SELECT id FROM public.%I ORDER BY id)', entity) INTO ids;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION
    WHEN SQLSTATE 'UNDO0' THEN
        RETURN ids;
    WHEN OTHERS THEN
        GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
        RETURN SQLSTATE || ' ' || SQLERRM || coalesce(E'\n      ' || nullif(hint, ''), '');
END
$$;

-- A plan as one text, to be searched: its exact form differs between versions.
CREATE FUNCTION plan_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    plan text = '';
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (VERBOSE, COSTS OFF) ' || statement LOOP
        plan = plan || line || E'\n';
    END LOOP;
    RETURN plan;
END
$$;
\set ECHO all
