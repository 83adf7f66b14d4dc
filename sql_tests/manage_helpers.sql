\set ECHO none
-- For the manage_* tests: terse output, and two functions that keep it the same from run to run.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null '(null)'

-- Runs a statement, and gives "ok" or its error with the SQLSTATE and hint.
CREATE FUNCTION try(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE statement;
    RETURN 'ok';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN SQLSTATE || ' ' || SQLERRM || coalesce(E'\n      ' || nullif(hint, ''), '');
END
$$;

-- A definition without its authorship.
CREATE FUNCTION plain(definition jsonb) RETURNS jsonb LANGUAGE sql
    RETURN definition - '{createdAt,createdBy,modifiedAt,modifiedBy}'::text[];

CREATE VIEW protection AS
SELECT c.oid::regclass::text COLLATE "C" AS tbl, c.relrowsecurity,
       ARRAY(SELECT polname FROM pg_policy WHERE polrelid = c.oid ORDER BY 1) AS policies,
       ARRAY(SELECT tgname FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal AND tgenabled <> 'D') AS triggers
FROM pg_class c WHERE c.oid >= 16384 AND c.relkind IN ('r', 'p', 'f') AND c.relnamespace <> 'entity_views'::regnamespace
ORDER BY 1;
GRANT SELECT ON protection TO PUBLIC;
\set ECHO all
