\set ECHO none
-- Alice may read row 1 and not row 2. Include access_helpers.sql first.
CREATE TYPE grade AS ENUM ('low', 'high');
CREATE TABLE notes (id int PRIMARY KEY, owner text, grade grade, amount numeric, body text, words tsvector, tags jsonb);
INSERT INTO notes VALUES (1, 'alice', 'low', 1, '1', 'plain', '{"kind": "plain"}'),
                         (2, 'bob', 'high', 1e100, 'secret!', 'secret', '{"kind": "secret"}');
CALL protect('notes');
-- PostgreSQL runs the cheapest of a level's conditions first. This rule is dear, so whatever is promoted precedes it.
SELECT 'owner == $currentUser or ' || string_agg(format('owner == %L', n), ' or ') AS rule
FROM generate_series(1, 150) n \gset
CALL allow('own', 'own', 'read update delete', 'notes', :'rule');

-- Whether the condition is tested before the rule.
CREATE FUNCTION is_early(statement text) RETURNS bool LANGUAGE sql AS $$
    SELECT plan_of(statement) ~ 'Filter: [^\n]*notes\.(grade|amount|body|words|tags)[^\n]*notes\.owner'
$$;

-- When a statement's condition runs, and its row count or error.
CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN is_early(statement) THEN 'early, ' ELSE 'late, ' END || try(statement)
$$;

CREATE FUNCTION given(condition text) RETURNS text LANGUAGE sql AS $$
    SELECT outcome('SELECT FROM notes WHERE ' || condition)
$$;
-- A disabled scan makes a plan look dear enough to compile.
SET jit = off;
\set ECHO all
