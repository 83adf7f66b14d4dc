\set ECHO none
-- For the tests of queries and items, after access_helpers.sql: a small blog, and functions that put an answer or an
-- error on one line. The session ends up as regress_app with the role editor, which may do everything.
CREATE TABLE teams (id int PRIMARY KEY, name text);
CREATE TABLE authors (id int PRIMARY KEY, name text, email text, team_id int REFERENCES teams);
CREATE TABLE posts (id serial PRIMARY KEY, title text NOT NULL, status text DEFAULT 'draft', views int CHECK (views >= 0),
                    author_id int REFERENCES authors, published date);
CREATE TABLE comments (id int PRIMARY KEY, post_id int REFERENCES posts ON DELETE CASCADE, body text, stars int);
CREATE TABLE tags (id int PRIMARY KEY, label text);
CREATE TABLE post_tags (post_id int REFERENCES posts ON DELETE CASCADE, tag_id int REFERENCES tags,
                        PRIMARY KEY (post_id, tag_id));

INSERT INTO teams VALUES (1, 'Core'), (2, 'Docs');
INSERT INTO authors VALUES (3, 'Cy', NULL, NULL), (2, 'Bob', 'bob@example.com', 2), (1, 'Ann', 'zed@example.com', 1);
-- Out of key order, so that an answer in key order was sorted.
INSERT INTO posts VALUES (4, 'Delta', 'draft', 10, 2, NULL), (2, 'Beta', 'open', 30, 1, '2026-02-01'),
                         (5, 'Echo', 'closed', NULL, NULL, '2026-02-09'), (1, 'Alpha', 'open', 10, 1, '2025-12-31'),
                         (3, 'Gamma', 'open', 20, 2, '2026-01-15');
ALTER SEQUENCE posts_id_seq RESTART 6;
INSERT INTO comments VALUES (3, 1, 'Good', 5), (1, 1, 'Good', 1), (2, 1, 'Bad', 5), (5, 2, 'Bad', 4), (4, 2, 'Good', 2);
INSERT INTO tags VALUES (1, 'sql'), (2, 'web');
INSERT INTO post_tags VALUES (3, 2), (1, 2), (1, 1);

-- The value of an expression, or its error with the SQLSTATE, detail and hint.
CREATE FUNCTION outcome(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
    hint text;
BEGIN
    EXECUTE 'SELECT (' || expression || ')::text' INTO result;
    RETURN replace(result, E'\n ', '');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(E'\n      ', SQLSTATE || ' ' || SQLERRM, nullif(detail, ''), nullif(hint, ''));
END
$$;

-- The outcome of calling a function with these literals.
CREATE FUNCTION api(function text, VARIADIC arguments text[]) RETURNS text LANGUAGE sql
    RETURN outcome(format('public.%I(%s)', function,
                          (SELECT string_agg(quote_nullable(a), ', ') FROM unnest(arguments) AS a)));

CREATE FUNCTION items(source text, query text = '{}') RETURNS text LANGUAGE sql RETURN api('read_items', source, query);

-- Only the ids of read_items' records, in order.
CREATE FUNCTION ids(source text, query jsonb = '{}') RETURNS text LANGUAGE sql
    RETURN outcome(format('jsonb_path_query_array(public.read_items(%L, %L)::jsonb, ''$.data[*].id'')', source, query));

DO $$
BEGIN
    PERFORM register_entity(t) FROM unnest('{teams,authors,posts,comments,tags,post_tags}'::regclass[]) AS t;
    PERFORM create_role('editor', '{"entities": {"*": ["read", "create", "update", "delete"]}}');
END
$$;
CALL become('eve', 'editor');
\set ECHO all
