\set ECHO none
-- For the tests of reading: a small help desk, terse output, and functions whose output is the same on every version.
--
--   alice  reporter  tickets 1 2 5      carol  triage   tickets 1 3 6 (the open ones)
--   bob    reporter  tickets 3 4        dave   manager  every ticket, but no view
--   erin   boss, an admin
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null '(null)'

CREATE ROLE regress_owner;
GRANT CREATE ON SCHEMA public TO PUBLIC;

CREATE TABLE tickets (id int PRIMARY KEY, title text, status text, priority int, reporter text, created_at timestamptz);
INSERT INTO tickets VALUES
    (1, 'Printer', 'open', 3, 'alice', '2026-01-05 10:00Z'),
    (2, 'Laptop', 'closed', 1, 'alice', '2026-01-01 10:00Z'),
    (3, 'Badge', 'open', 5, 'bob', '2026-01-03 10:00Z'),
    (4, 'Mouse', 'pending', 3, 'bob', '2026-01-06 10:00Z'),
    (5, 'Chair', 'pending', 3, 'alice', '2026-01-02 10:00Z'),
    (6, 'Window', 'open', NULL, NULL, '2026-01-04 10:00Z');

-- An entity with tenants; reporters read their own notes.
CREATE TABLE notes (id int PRIMARY KEY, org text, author text);
INSERT INTO notes VALUES (1, 'acme', 'alice'), (2, 'acme', 'bob'), (3, 'globex', 'alice'), (4, 'globex', 'bob');

-- Not an entity.
CREATE TABLE labels (ticket_id int, label text);
INSERT INTO labels VALUES (1, 'hardware'), (3, 'access'), (4, 'hardware'), (5, 'furniture');

ALTER TABLE tickets OWNER TO regress_owner;
ALTER TABLE notes OWNER TO regress_owner;
GRANT ALL ON tickets, notes, labels TO PUBLIC;

DO $$
BEGIN
    PERFORM trust_role('regress_owner');
    PERFORM register_entity('tickets');
    PERFORM register_entity('notes', '{"tenantColumn": "org"}');
    PERFORM create_view('my-tickets', 'tickets', 'reporter == $currentUser');
    PERFORM create_view('open-tickets', 'tickets', 'status == ''open''');
    PERFORM create_view('all-tickets', 'tickets');
    PERFORM create_view('my-notes', 'notes', 'author == $currentUser');
    PERFORM create_role('reporter', '{"entities": {"view:my-tickets": ["read"], "view:my-notes": ["read"]}}');
    PERFORM create_role('triage', '{"entities": {"view:open-tickets": ["read"]}}');
    PERFORM create_role('manager', '{"entities": {"tickets": ["read"]}}');
    PERFORM create_role('everything', '{"entities": {"*": ["read"]}}');
    PERFORM create_role('boss', '{"admin": true}');
    PERFORM assign_role('reporter', 'alice'), assign_role('reporter', 'bob'), assign_role('triage', 'carol'),
            assign_role('manager', 'dave'), assign_role('boss', 'erin');
END
$$;

-- The first column of a statement's rows, in the order that they come in, or its error.
CREATE FUNCTION answer(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    value text;
    result text[] = '{}';
    detail text;
    hint text;
BEGIN
    FOR value IN EXECUTE statement LOOP
        result = result || value;
    END LOOP;
    RETURN coalesce(nullif(array_to_string(result, ' ', '(null)'), ''), '(none)');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(E'\n', SQLSTATE || ' ' || SQLERRM, nullif(detail, ''), nullif(hint, ''));
END
$$;

-- The ids that plain SQL finds in a table or SQL view.
CREATE FUNCTION ids(source text) RETURNS text LANGUAGE sql
    RETURN answer(format('SELECT id FROM %s ORDER BY id', source));

-- The ids in a view, once expanded in the plan and once through the function, which must agree. Without a sort or
-- paging a view has no order, so the ids are sorted unless `in_order` is set.
CREATE FUNCTION view_ids(slug text, query jsonb = '{}', in_order boolean = false) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN expanded = called THEN expanded ELSE format('MISMATCH %s <> %s', expanded, called) END
    FROM concat('SELECT record -> ''id'' FROM view_records(%s, %L)', CASE WHEN NOT in_order THEN ' ORDER BY 1' END) AS f,
         answer(format(f, quote_nullable(slug), query)) AS expanded,
         answer(format(f, format('(SELECT %L::text)', slug), query)) AS called
$$;

-- The scans in a statement's plan, by kind and table; every way of using an index counts as "Index".
CREATE FUNCTION scans(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
    RETURN string_agg(DISTINCT regexp_replace(node ->> 'Node Type', '^(Index Only|Bitmap Heap)', 'Index')
                               || ' on ' || coalesce(node ->> 'Relation Name', node ->> 'Function Name'), ', ')
    FROM jsonb_path_query(plan, 'strict $.** ? (exists(@."Relation Name") || exists(@."Function Name"))') AS node;
END
$$;
\set ECHO all
