\set ECHO none
-- A help desk that is large enough for indexes to pay, yet small enough for ANALYZE to read whole, so that plans are
-- the same on every run. User n is in tenant n mod 4. Include access_helpers.sql first.
CREATE EXTENSION pg_trgm;
CREATE TYPE ticket_status AS ENUM ('open', 'closed', 'escalated');
CREATE TABLE teams (id int PRIMARY KEY);
CREATE TABLE members (team_id int REFERENCES teams, user_id int, PRIMARY KEY (user_id, team_id));
CREATE TABLE tickets (id int PRIMARY KEY, tenant int, team_id int, reporter int, status ticket_status, title text,
                      cost numeric, tags jsonb, words tsvector);
INSERT INTO teams SELECT generate_series(0, 1999);
INSERT INTO members SELECT (u + 4 * k) % 2000, u FROM generate_series(0, 1999) u, generate_series(0, 49) k WHERE k < 3 OR u = 7;
INSERT INTO tickets
SELECT i, i % 4, i % 2000, i % 1000, CASE WHEN i % 1001 = 0 THEN 'escalated'::ticket_status ELSE 'closed' END,
       'ticket w' || i, i, jsonb_build_object('n', i), array_to_tsvector(ARRAY['w' || i])
FROM generate_series(1, 20000) i;
ALTER TABLE tickets ADD FOREIGN KEY (team_id) REFERENCES teams;
CREATE INDEX by_reporter ON tickets (reporter);
CREATE INDEX by_team ON tickets (team_id);
ANALYZE teams, members, tickets;

CALL protect('tickets', '{"tenantColumn": "tenant", "searchFields": ["title"]}');
CALL manage(create_view('mine', 'tickets', 'reporter == $currentUser'),
            create_view('teams', 'tickets', 'team.members.user_id == $currentUser'),
            create_role('reporter', '{"entities": {"view:mine": ["read"]}}'),
            create_role('agent', '{"entities": {"view:teams": ["read"]}}'));
CALL allow('manager', 'all', 'read', 'tickets');

CREATE FUNCTION plan_nodes(statement text) RETURNS SETOF jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (COSTS OFF, FORMAT JSON) ' || statement INTO plan;
    RETURN QUERY SELECT jsonb_path_query(plan, 'strict $.** ? (exists(@."Node Type"))');
END
$$;

-- The indexes that a statement searches.
CREATE FUNCTION indexes(statement text) RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(string_agg(DISTINCT node ->> 'Index Name', ', '), 'none') FROM plan_nodes(statement) node
    WHERE node ? 'Index Cond'
$$;

-- The columns that a statement's scans compare, once for each comparison.
CREATE FUNCTION tested(statement text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(found[1], ', ' ORDER BY found[1])
    FROM plan_nodes(statement) node,
         regexp_matches(concat(node ->> 'Index Cond', node ->> 'Filter'), '\((\w+) [=<>]', 'g') found
$$;
-- A disabled scan makes a plan look dear enough to compile.
SET jit = off;
\set ECHO all
